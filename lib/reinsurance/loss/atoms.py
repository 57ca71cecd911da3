"""A loss that takes finitely many values: claims, or a total computed on a lattice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array
from .._values import Value, sealed
from .moments import Excess, Tail
from .table import look_up, tabulate

_FEWEST_TO_BIN = 5000  # for fewer values a sort is the quicker
_BINS_A_UNIT = 2e4  # of arcsinh(value / mean), which makes a bin 0.005% wide


@dataclass(frozen=True, eq=False, repr=False)
class Atoms(Value):
    """Sorted values with positive weights, or with equal ones if `weights` is None.

    An array is copied unless it is sealed, so seal one that nobody else holds.
    """

    values: Array
    weights: Array | None
    tail: Tail = Tail()
    sample_size: int | None = None  # set if the values are observations

    def __post_init__(self) -> None:
        object.__setattr__(self, "tail", self.tail or Tail())  # a caller may pass None
        super().__post_init__()

    @property
    def knots(self) -> Array:
        """The values."""
        return self.values

    @property
    def probabilities(self) -> Array:
        """The probability of each knot."""
        if self.weights is None:
            return np.full(self.values.size, 1 / self.values.size)
        return self.weights / self.weights.sum()

    @cached_property
    def at_knots(self) -> Excess:
        """Probabilities and excess moments at each knot."""
        below, above, mean, variance = self._table
        return Excess(below[1:], above[1:], mean[:-1], variance[:-1])

    @cached_property
    def _table(self) -> Excess:
        return tabulate(self.values, self.weights)

    @classmethod
    def counted(cls, claims: Array) -> Atoms:
        """From equally likely claims in any order."""
        values = sealed(np.sort(claims))
        if _is_rising(values):
            return cls(values, None, sample_size=claims.size)
        first = _first_of_each(values)
        counts = np.diff(first, append=values.size).astype(float)
        return cls(sealed(values[first]), sealed(counts), sample_size=claims.size)

    @classmethod
    def merged(cls, values: Array, weights: Array, tail: Tail | None = None) -> Atoms:
        """From values in any order, with ties and zero weights."""
        present = weights > 0
        if not present.all():
            values = sealed(values[present])
            weights = sealed(weights[present])
        if _is_rising(values):
            return cls(values, weights, tail or Tail())
        if np.any(values[1:] < values[:-1]):
            order = np.argsort(values, kind="stable")
            values = sealed(values[order])
            weights = sealed(weights[order])
        if not _is_rising(values):
            first = _first_of_each(values)
            values = sealed(values[first])
            weights = sealed(np.add.reduceat(weights, first))
        return cls(values, weights, tail or Tail())

    @classmethod
    def binned(cls, values: Array, weights: Array, tail: Tail | None = None) -> Atoms:
        """From many values, with no sort: those within 0.005% of each other or the mean merge."""
        if values.size < _FEWEST_TO_BIN:
            return cls.merged(values, weights, tail)
        mean = weights @ values + 1e-300
        bins = np.ceil(_BINS_A_UNIT * np.arcsinh(values / mean)).astype(np.intp)
        masses = np.bincount(bins, weights).astype(float, copy=False)
        sums = np.bincount(bins, weights * values)
        filled = masses > 0
        return cls.merged(sealed(sums[filled] / masses[filled]), sealed(masses[filled]), tail)

    def excess(self, retention: Array) -> Excess:
        """Exact probabilities and excess moments at each retention."""
        return look_up(self._table, self.values, retention)

    def quantile(self, alpha: Array) -> Array:
        """The smallest x with P(X > x) <= alpha."""
        # The slack keeps an exact tie, such as 1 claim in 100 at 0.01, safe from rounding.
        rank = self.at_knots.above[::-1].searchsorted(alpha * (1 + 1e-12), side="right")
        return self.knots[self.knots.size - rank]

    def scan(self, first: int, last: int) -> Array:
        """Both ends of each gap between two knots, where a slope may jump."""
        knots = self.knots[first : last + 1]
        return np.column_stack([knots[:-1], np.nextafter(knots[1:], 0)]).ravel()

    def quadrature(
        self, kinks: Sequence[float] = (), tilt: float = 0.0, growth: float = 0.0
    ) -> tuple[Array, Array]:
        """Points and log-probabilities for expectations; sums are exact, whatever the integrand."""
        return self.knots, np.log(self.probabilities)

    def fine_points(self, cuts: Array) -> tuple[Array, Array]:
        """Points and probabilities of the part at or below the last cut."""
        count = np.searchsorted(self.knots, cuts[-1], side="right")
        return self.knots[:count], self.probabilities[:count]

    def layer(self, attachment: float, limit: float) -> Atoms:
        """The law of min((X - attachment)+, limit)."""
        values = np.clip(self.knots - attachment, 0, limit)
        layer = Atoms.merged(values, self.probabilities, self.tail if limit == np.inf else None)
        if values[-1] < limit:  # the largest value is still that of a sample
            return replace(layer, sample_size=self.sample_size)
        return layer

    def as_atoms(self) -> Atoms:
        """This law itself."""
        return self


def _is_rising(values: Array) -> bool:
    """Whether the values are sorted and have no tie."""
    return bool((values[1:] > values[:-1]).all())


def _first_of_each(values: Array) -> NDArray[np.intp]:
    """Where each run of equal values starts."""
    is_first = np.ones(values.size, dtype=bool)
    is_first[1:] = values[1:] != values[:-1]
    return np.flatnonzero(is_first)
