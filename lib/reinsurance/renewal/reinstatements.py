"""A per-claim layer that pays only so many limits a year.

Let C be the year's total in the layer, R the rest of the claims and M the most that is paid. The
net total is R + (C - M)+. The same claims feed R and C, so it takes their joint law: a Fourier
transform in two variables. Damping keeps each lattice from wrapping around.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import fft

from .._arguments import Array, Numbers
from ..loss import Loss
from ..loss.atoms import Atoms
from ..loss.compound import compound, on_lattice
from ..loss.counts import Counts
from ..loss.law import Law
from .outcome import TIE
from .treaties import money

_DAMPING = 16  # what wraps around is scaled by exp(-16)
_DIED_OUT = -25  # the logarithm of a transform that no longer matters
_BLOCK = 2**15  # entries of the joint transform at a time, so that they stay in the cache

# The lattice of C alone.
_CELLS_A_TYPICAL_CLAIM = 100
_LEAST_LAYER_CELLS = 4096
_CELLS_FOR_A_CHANCE = 2**15  # rounding keeps a mean, but moves a chance by that of a cell
_LEAST_CELLS_A_LIMIT = 512
_MOST_LAYER_CELLS = 2**17
_FEW_SIZES = 100

# The joint lattice, where each cell of C costs a transform of R.
_NET_CELLS = 3000
_MOST_NET_CELLS = 2**22
_JOINT_CELLS_A_TYPICAL_CLAIM = 10
_JOINT_CELLS_A_LIMIT = (20, 300)  # the least and the most
_COARSEST_STEP = 0.05  # of the spread that one claim adds to the total
_MOST_CUTS = 4000  # of the severity, outside the layer
_LEAST_CHANCE_BEYOND = 1e-12  # of the atom that keeps the mean


class _Lattice(NamedTuple):
    """The cells of the net total, and those of C."""

    step: float  # of the net total
    first: int  # its lowest cell, in steps from zero
    cells: int
    size: int  # of its transform
    per_limit: int  # cells of C to a limit
    stride: int  # steps to a cell of C
    beyond: int  # cells of C past M; 0 if M is so small that none is needed


class _Claim(NamedTuple):
    """One claim: transforms of what the insurer keeps, by where the claim ends."""

    below: Numbers  # the layer, with the chance of that
    attachment: Numbers  # what is kept of a claim that ends inside the layer
    above: Numbers  # the layer, with the chance of that
    inside: Array  # not a transform: the chance of ending at each cell of the layer


class Reinstated(NamedTuple):
    """A layer that pays `limits` limits a year at most, on a count and a size of claims."""

    counts: Counts
    severity: Loss
    attachment: float
    limit: float
    limits: int

    def in_layer(self, most: float, per_limit: int | None = None) -> Atoms:
        """The law of min(C, most), on a lattice with so many cells to a limit."""
        return bounded_total(self.counts, self._layer(), self.limit, most, per_limit)

    def net(self, gross: Loss, reach: float) -> Atoms:
        """The law of R + (C - M)+ up to `reach`, with one atom beyond that keeps the mean."""
        lattice = self._lattice(gross, reach)
        cells = np.arange(lattice.cells)
        damped = fft.irfft(self._spectrum(lattice), lattice.size)[: lattice.cells]
        masses = damped * np.exp(_DAMPING / lattice.size * cells)
        values = (lattice.first + cells) * lattice.step
        possible = values >= 0
        values = values[possible]
        masses = np.maximum(masses[possible], 0)

        ceded = Loss(self.in_layer(self._most, lattice.per_limit))
        mean = gross.mean - ceded.mean
        rest = max(1 - masses.sum(), _LEAST_CHANCE_BEYOND)
        far = max((mean - values @ masses) / rest, values[-1] + lattice.step)
        return Atoms.merged(np.append(values, far), np.append(masses, rest))

    @property
    def _most(self) -> float:
        return self.limit * self.limits

    def _layer(self) -> Law:
        return self.severity.layer(self.attachment, self.limit).law

    def _lattice(self, gross: Loss, reach: float) -> _Lattice:
        # The net total is never below the gross less M. Only a small M needs cells below zero.
        is_small_cover = reach > 2 * self._most
        start = gross.law.knots[0] - self._most if is_small_cover else 0.0
        step = min((reach - max(start, 0)) / _NET_CELLS, self._coarsest_step(reach))

        # One cell of C is a whole number of cells of R, so that adding the two smears nothing.
        wanted = _JOINT_CELLS_A_TYPICAL_CLAIM * self.limit / _typical(self._layer())
        per_limit = int(min(np.clip(wanted, *_JOINT_CELLS_A_LIMIT), np.ceil(self.limit / step)))
        stride = int(np.ceil(self.limit / per_limit / step))
        step = self.limit / per_limit / stride

        first = int(np.floor(start / step))
        cells = int(reach / step) + 2 - first
        if cells > _MOST_NET_CELLS:
            raise ValueError(f"a limit of {money(self.limit)} is too small to resolve in this book")
        return _Lattice(
            step=step,
            first=first,
            cells=cells,
            size=fft.next_fast_len(3 * cells // 2, real=True),
            per_limit=per_limit,
            stride=stride,
            beyond=0 if is_small_cover else cells // stride + 1,
        )

    def _coarsest_step(self, reach: float) -> float:
        """Rounding must add little to the variance, of which a wide count is a large part."""
        claim = self.severity.layer(0, reach)
        from_count = np.sqrt(max(-self.counts.mean / self.counts.size, 0)) * claim.mean
        return _COARSEST_STEP * np.hypot(_typical(claim.law), from_count)

    def _spectrum(self, lattice: _Lattice) -> Numbers:
        """E exp(-u (net / step - first)) at the damped frequencies u.

        It is a sum over the cells of C, up to `beyond` cells past M. If there are none, the sum
        stops at M and corrects the transform of R + C - M.
        """
        claim = self._one_claim(lattice)
        top = lattice.per_limit * self.limits  # the cell of M
        cells = np.arange(top + 1 + lattice.beyond)
        width = fft.next_fast_len(3 * cells.size // 2 + 1)
        u = _damped_frequencies(lattice.size // 2 + 1, lattice.size)  # of R
        v = _damped_frequencies(width, width)  # of C
        inside_at_v = fft.fft(
            claim.inside * np.exp(-v[0].real * np.arange(claim.inside.size)), width
        )
        limit_at_v = np.exp(-v * lattice.per_limit)
        undamping = np.exp(v[0].real * cells)
        shift_by_most = lattice.first + top * lattice.stride

        def year(rows: Numbers, inside: Numbers, limit: Numbers, shift: int) -> Numbers:
            """The transform of a year, given those of a claim's part in the layer."""
            one = claim.below[rows] + claim.attachment[rows] * inside + claim.above[rows] * limit
            return np.exp(self.counts.log_pgf(one - 1) + u[rows] * shift)

        alive = self._alive(claim, u, shift=lattice.first if lattice.beyond else shift_by_most)
        spectrum = np.zeros_like(u)
        for rows in np.array_split(alive[:, None], alive.size * width // _BLOCK + 1):
            joint = fft.ifft(year(rows, inside_at_v, limit_at_v, lattice.first))[:, : cells.size]
            joint *= undamping  # E[exp(-u R); C = each cell]
            spectrum[rows] = joint[:, : top + 1].sum(axis=1, keepdims=True)
            per_cell = np.exp(-u[rows] * lattice.stride)
            if lattice.beyond:
                spectrum[rows] += per_cell * _series(joint[:, top + 1 :], per_cell)
            else:
                inside_at_u = _series(claim.inside, per_cell)
                all_years = year(rows, inside_at_u, per_cell**lattice.per_limit, shift_by_most)
                not_exhausted = _series(joint[:, ::-1], 1 / per_cell)
                spectrum[rows] += all_years - not_exhausted
        return spectrum

    def _alive(self, claim: _Claim, u: Numbers, shift: int) -> Numbers:
        """The frequencies that matter. Most have died out, whatever C is."""
        largest = np.abs(claim.below) + np.abs(claim.above) + claim.inside.sum()
        return np.flatnonzero(self.counts.log_pgf(largest - 1) + u.real * shift > _DIED_OUT)

    def _one_claim(self, lattice: _Lattice) -> _Claim:
        step = lattice.step
        size = lattice.size
        damping = np.exp(-_DAMPING / size * np.arange(size))

        def transform(kept: Array, chances: Array) -> Numbers:
            near = kept < (size - 1) * step  # a larger claim takes the year beyond the lattice
            return fft.rfft(on_lattice(kept[near], chances[near], step, size) * damping)

        bottom = self.attachment
        top = self.attachment + self.limit
        kept = np.linspace(0, size * step, min(size, _MOST_CUTS))
        cuts_inside = np.linspace(bottom, top, lattice.per_limit + 1)
        cuts = np.concatenate([kept, cuts_inside, kept[kept > bottom] + self.limit])
        claims, chances = self.severity.law.fine_points(np.sort(cuts))
        below = claims <= bottom
        above = claims >= top
        inside = ~below & ~above
        layer_step = self.limit / lattice.per_limit
        return _Claim(
            below=transform(claims[below], chances[below]),
            attachment=transform(np.array([bottom]), np.ones(1)),
            above=transform(claims[above] - self.limit, chances[above]),
            inside=on_lattice(
                claims[inside] - bottom, chances[inside], layer_step, lattice.per_limit + 2
            ),
        )


def bounded_total(
    counts: Counts, layer: Law, limit: float, most: float, per_limit: int | None = None
) -> Atoms:
    """The law of min(C, most), where `layer` is that of one claim's part in a layer."""
    per_limit = per_limit or _cells_to_a_limit(layer, limit, most, _LEAST_LAYER_CELLS)
    step = limit / per_limit
    top = int(np.ceil(per_limit * most / limit - TIE))
    if top > _MOST_LAYER_CELLS:  # a wide layer needs several lattices
        return compound(counts, layer).layer(0, most)

    size = fft.next_fast_len(4 * top + 2, real=True)
    values = step * np.arange(top + 2, dtype=float)
    points, chances = layer.fine_points(values[: per_limit + 2])
    claim = on_lattice(points, chances, step, size)
    claim[0] = -claim[1:].sum()  # the generating function takes the transform less 1
    damping = np.exp(-2 * _DAMPING / size * np.arange(size))
    spectrum = np.exp(counts.log_pgf(fft.rfft(claim * damping)))
    masses = fft.irfft(spectrum, size) / damping
    masses = np.maximum(masses[:top], 0)
    return Atoms.merged(values[:-1], np.append(masses, 1 - masses.sum()))


def chance_above(counts: Counts, layer: Law, limit: float, deductible: float) -> float:
    """P(C > deductible), on a lattice of its own, however wide the layer is."""
    most = 2 * deductible
    limit = min(limit, most)  # a claim that passes the deductible alone may as well be smaller
    claim = layer.layer(0, limit)
    per_limit = _cells_to_a_limit(claim, limit, most, _CELLS_FOR_A_CHANCE)
    total = bounded_total(counts, claim, limit, most, per_limit)
    return Loss(total).survival(deductible * (1 + TIE))


def _cells_to_a_limit(layer: Law, limit: float, most: float, least_cells: int) -> int:
    density = max(_CELLS_A_TYPICAL_CLAIM / _typical(layer), least_cells / most)
    cells = int(limit * density + _LEAST_CELLS_A_LIMIT)
    parts = _common_denominator(layer, limit)
    return parts * math.ceil(cells / parts)


def _common_denominator(layer: Law, limit: float) -> int:
    """Into how many parts the limit divides so that each of a few round claims is whole; or 1.

    Such claims often add up to exactly M, and a lattice that smeared them would miss those years.
    """
    if not isinstance(layer, Atoms) or layer.knots.size > _FEW_SIZES:
        return 1
    parts = 1
    for share in layer.knots / limit:
        fraction = Fraction(share).limit_denominator(_LEAST_LAYER_CELLS)
        parts = math.lcm(parts, fraction.denominator)
        if parts > _LEAST_LAYER_CELLS or abs(float(fraction) - share) > TIE * share:
            return 1
    return parts


def _damped_frequencies(count: int, size: int) -> Numbers:
    return (_DAMPING + 2j * np.pi * np.arange(count)) / size


def _series(terms: Numbers, x: Numbers) -> Numbers:
    """terms[0] + terms[1] x + ..., along the last axis, for a column of x."""
    powers = np.cumprod(np.broadcast_to(x, (x.size, terms.shape[-1])), axis=1) / x
    return (terms * powers).sum(axis=1, keepdims=True)


def _typical(law: Law) -> float:
    """The root mean square of the values above zero: the scale that a lattice must resolve."""
    excess = law.excess(np.zeros(()))
    return float(np.sqrt((excess.variance + excess.mean**2) / excess.above))
