"""A loss with a density, integrated on Gauss-Legendre panels. A layer has an atom at each end."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.optimize import brentq

from .._arguments import Array
from .._values import Value, sealed
from .atoms import Atoms
from .interpolation import Interpolated
from .law import Excess, Law, Tail
from .table import look_up, tabulate

ORDER = 16
ROOTS, _ROOT_WEIGHTS = legendre.leggauss(ORDER)
NODES = (ROOTS + 1) / 2  # on the interval from 0 to 1
WEIGHTS = _ROOT_WEIGHTS / 2
_LOG_WEIGHTS = np.log(WEIGHTS)
_TWO_NODES = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # of the Gauss rule of order 2
_SCANS_A_PANEL = 8
_NOTHING = sealed(np.empty(0))


@dataclass(frozen=True, eq=False, repr=False)
class Panels(Value):
    """A `Law` whose knots are the edges of panels on which the density is smooth.

    `isf` need only be a good guess. `end_masses` are the probabilities of the first and the last
    knot, `far` has values and probabilities that stand for what lies beyond the last, and
    `at_nodes` is the log-density at the panels' nodes, if it is already known.
    """

    knots: Array
    log_density: Callable[[Array], Array] = field(repr=False)
    isf: Callable[[Array], Array] = field(repr=False)
    tail: Tail
    _: KW_ONLY
    end_masses: tuple[float, float] = (0.0, 0.0)
    far: tuple[Array, Array] = field(default=(_NOTHING, _NOTHING), repr=False)
    at_nodes: InitVar[Array | None] = None
    mass: float = field(init=False, repr=False)
    at_knots: Excess = field(init=False, repr=False)
    _points: Array = field(init=False, repr=False)  # a row a panel, and a column a node
    _log_masses: Array = field(init=False, repr=False)

    def __post_init__(self, at_nodes: Array | None) -> None:
        super().__post_init__()  # first, as what follows is sealed already
        width = np.diff(self.knots)[:, None]
        nodes = self.knots[:-1, None] + width * NODES
        if at_nodes is None:
            at_nodes = self.log_density(nodes)
        log_masses = at_nodes + np.log(width) + _LOG_WEIGHTS
        points, masses = self._with_atoms(nodes, np.exp(log_masses))
        at_knots = look_up(tabulate(points, masses), points, self.knots)
        vars(self).update(
            mass=float(masses.sum()),
            at_knots=Excess(*map(sealed, at_knots)),
            _points=sealed(nodes),
            _log_masses=sealed(log_masses),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        state = self.__getstate__()
        try:
            pickle.dumps((self.log_density, self.isf))
        except (pickle.PicklingError, AttributeError, TypeError):
            at_nodes = self.log_density(self._points)
            stand_in = Interpolated.through(self.knots, self.at_knots.above, ROOTS, at_nodes)
            state.update(log_density=stand_in.log_density, isf=stand_in.isf)
        return object.__new__, (type(self),), state

    def _with_atoms(
        self, points: Array, masses: Array, form: Callable[[Array], Array] = np.asarray
    ) -> tuple[Array, Array]:
        """Points and probabilities of the density, joined by those of the atoms in this form."""
        bottom, top = self.end_masses
        far_values, far_masses = self.far
        all_points = [points.ravel()]
        all_masses = [masses.ravel()]
        if bottom:
            all_points.insert(0, self.knots[:1])
            all_masses.insert(0, form(np.array([bottom])))
        if top:
            all_points.append(self.knots[-1:])
            all_masses.append(form(np.array([top])))
        all_points.append(far_values)
        all_masses.append(form(far_masses))
        return np.concatenate(all_points), np.concatenate(all_masses)

    def _gauss(self, left: Array, right: Array) -> tuple[Array, Array]:
        """Offsets from `left` and log-probabilities of the nodes of each interval."""
        width = (right - left)[..., None]
        offsets = width * NODES
        with np.errstate(divide="ignore"):
            log_width = np.log(width)
        logs = self.log_density(left[..., None] + offsets) + log_width
        logs += _LOG_WEIGHTS
        return offsets, logs

    def excess(self, retention: Array) -> Excess:
        """Probabilities and excess moments: the table at the next edge, plus a part of a panel."""
        retention = np.asarray(retention)
        if not retention.ndim and retention in self.knots:
            return self.at_knots.at(np.searchsorted(self.knots, retention))
        bottom, top = self.end_masses
        first = self.knots[0]
        last = self.knots[-1]
        inside = retention.clip(first, last)
        i = np.minimum(np.searchsorted(self.knots, inside, side="right"), self.knots.size - 1)
        gap = self.knots[i] - inside
        offsets, logs = self._gauss(inside, self.knots[i])
        masses = np.exp(logs)
        edge = self.at_knots.at(i)
        mass = masses @ np.ones(ORDER)
        on_edge = np.where((self.knots[i] == last) & (retention < last), top, 0.0)
        reaching = edge.above + on_edge
        below = np.maximum(edge.below - on_edge - mass, bottom)
        below_at_start = np.where(retention == first, bottom, 0.0)
        below = np.where(retention > first, below, below_at_start)
        # The excess is the excess over the edge plus a layer up to the edge.
        layer = np.vecdot(masses, offsets) + reaching * gap
        layer_variance = (
            below * layer**2
            + np.vecdot(masses, (offsets - layer[..., None]) ** 2)
            + reaching * (gap - layer) ** 2
        )
        above = reaching + mass + np.where(retention < first, bottom, 0.0)
        mean = edge.mean + layer + np.maximum(first - retention, 0)
        variance = edge.variance + layer_variance + 2 * edge.mean * (gap - layer)
        finite = retention < np.inf
        return Excess(below, above * finite, mean * finite, variance * finite)

    def quantile(self, alpha: Array) -> Array:
        """SciPy's quantile where the density confirms it, and a root of our own elsewhere."""
        levels, position = np.unique(alpha, return_inverse=True)
        values = np.nan_to_num(self.isf(levels))
        at_bottom = levels >= self.at_knots.above[0]
        at_top = levels <= self.end_masses[1]
        values[at_bottom] = self.knots[0]
        values[at_top] = self.knots[-1]
        unconfirmed = np.abs(self.excess(values).above / levels - 1) > 1e-9
        for k in np.flatnonzero(unconfirmed & ~at_bottom & ~at_top):
            values[k] = self._own_quantile(levels[k])
        return values[position].reshape(np.shape(alpha))

    def _own_quantile(self, level: float) -> float:
        i = int(np.searchsorted(-self.at_knots.above, -level))
        left, right = self.knots.take([i - 2, i + 1], mode="clip")
        return brentq(lambda x: self.excess(x).above - level, left, right, xtol=1e-300)

    def scan(self, first: int, last: int) -> Array:
        """A few points in each panel between two knots."""
        positions = np.arange(_SCANS_A_PANEL * first, _SCANS_A_PANEL * last + 1) / _SCANS_A_PANEL
        points = np.interp(positions, np.arange(self.knots.size), self.knots)
        return np.minimum(points, np.nextafter(self.knots[-1], 0))  # short of an atom at the top

    def quadrature(
        self, kinks: Sequence[float] = (), tilt: float = 0.0, growth: float = 0.0
    ) -> tuple[Array, Array]:
        """Points and log-probabilities, without the panels that cannot matter."""
        count = self._panels_that_matter(tilt, growth)
        points = self._points[:count]
        logs = self._log_masses[:count]
        inside = [kink for kink in kinks if self.knots[0] < kink < self.knots[count]]
        cuts = sorted(kink for kink in inside if kink not in self.knots)
        if cuts:
            first = np.searchsorted(self.knots, cuts[0], side="right") - 1
            last = np.searchsorted(self.knots, cuts[-1], side="right")
            graded = cuts[-1] + (self.knots[last] - cuts[-1]) * np.array([1 / 16, 1 / 4])
            edges = np.sort(np.concatenate([self.knots[first : last + 1], cuts, graded]))
            offsets, new_logs = self._gauss(edges[:-1], edges[1:])
            points = np.vstack([points[:first], edges[:-1, None] + offsets, points[last:]])
            logs = np.vstack([logs[:first], new_logs, logs[last:]])
        return self._with_atoms(points, logs, np.log)  # the logs may be below any float's log

    def _panels_that_matter(self, tilt: float, growth: float) -> int:
        """How many panels hold all but a vanishing part of an integrand that grows so fast."""
        z = self._points[:, ORDER // 2]
        mean = max(self.at_knots.mean[0], 1e-200)  # that of a remote layer underflows
        log_masses = self._log_masses[:, ORDER // 2]
        log_terms = log_masses + tilt * z + 2 * np.log1p(z * (growth + 1 / mean))
        vanishing = min(log_terms.max() - 40, -60)  # both beside the largest term and in itself
        last = int(np.flatnonzero(log_terms > vanishing)[-1])
        return min(last + 2, z.size)

    def fine_points(self, cuts: Array) -> tuple[Array, Array]:
        """Points and probabilities of the part up to the last cut, two between any two cuts."""
        panels = min(max(int(np.searchsorted(self.knots, cuts[-1])), 1), self.knots.size - 1)
        knots = self.knots[: panels + 1]
        edges = np.unique(np.concatenate([knots, self._points[:panels].ravel(), cuts]))
        edges = edges[(edges >= knots[0]) & (edges <= knots[-1])]
        width = np.diff(edges)[:, None]
        points = edges[:-1, None] + width * _TWO_NODES
        masses = np.exp(self.log_density(points)) * width / 2
        # Each panel keeps its exact mass: a total of many claims multiplies any that is lost.
        panel = np.searchsorted(knots, edges[:-1], side="right") - 1
        found = np.maximum(np.bincount(panel, masses[:, 0] + masses[:, 1]), 1e-300)
        masses *= (np.exp(self._log_masses[:panels]).sum(axis=1) / found)[panel, None]
        points, masses = self._with_atoms(points, masses)
        count = np.searchsorted(points, cuts[-1], side="right")
        return points[:count], masses[:count] / self.mass

    def layer(self, attachment: float, limit: float) -> Law:
        """The same panels, cut at both ends of the layer and moved down by the attachment."""
        start = max(attachment, self.knots[0])
        stop = min(attachment + limit, self.knots[-1])
        if start >= stop:  # the layer is never reached, or always exhausted
            return Atoms(np.array([limit if attachment < self.knots[0] else 0.0]), None)
        exhausted = attachment + limit <= self.knots[-1]
        bottom = start - attachment
        top = limit if exhausted else stop - attachment
        inner = self.knots[(self.knots > start) & (self.knots < stop)] - attachment
        ends = self.excess(np.array([start, stop]))
        top_mass = ends.above[1] if exhausted else 0.0
        if stop == self.knots[-1]:
            top_mass += self.end_masses[1]
        far_values, far_masses = (_NOTHING, _NOTHING) if exhausted else self.far
        moved = _Moved(self.log_density, self.isf, attachment, limit)
        return Panels(
            np.unique(np.concatenate([[bottom], inner[inner < top], [top]])),
            moved.log_density,
            moved.isf,
            self.tail if limit == np.inf else Tail(),
            end_masses=(float(ends.below[0]), float(top_mass)),
            far=(np.minimum(far_values - attachment, limit), far_masses),
        )

    def as_atoms(self) -> Atoms:
        """Closely spaced atoms with the same moments."""
        cuts = np.append(self.scan(0, self.knots.size - 1)[:-1], [self.knots[-1], np.inf])
        return Atoms.merged(*self.fine_points(cuts), self.tail)


class _Moved(NamedTuple):
    """The two functions of a layer, from those of the whole loss. Unlike closures, they pickle."""

    whole_log_density: Callable[[Array], Array]
    whole_isf: Callable[[Array], Array]
    attachment: float
    limit: float

    def log_density(self, x: Array) -> Array:
        return self.whole_log_density(x + self.attachment)

    def isf(self, level: Array) -> Array:
        return np.clip(self.whole_isf(level) - self.attachment, 0, self.limit)
