"""A loss that takes finitely many values: claims, or a total computed on a lattice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array
from .._values import Value, sealed
from .moments import Excess, Tail

_BLOCK = 2**15  # entries worked on at once, so that they stay in the processor's cache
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
        weights = np.ones(self.knots.size) if self.weights is None else self.weights
        return weights / weights.sum()

    @cached_property
    def at_knots(self) -> Excess:
        """Probabilities and excess moments at each knot."""
        below, above, mean, variance = self._gaps
        return Excess(below[1:], above[1:], mean[:-1], variance[:-1])

    @cached_property
    def _gaps(self) -> Excess:
        """Entry i has the probabilities in the gap that ends at knot i, and the moments at it."""
        return _tabulate(self.values, self.weights)

    @classmethod
    def counted(cls, claims: Array) -> "Atoms":
        """From equally likely claims in any order."""
        values = sealed(np.sort(claims))
        if np.all(values[1:] > values[:-1]):
            return cls(values, None, sample_size=claims.size)
        first = _first_of_each(values)
        counts = np.diff(first, append=values.size).astype(float)
        return cls(sealed(values[first]), sealed(counts), sample_size=claims.size)

    @classmethod
    def merged(cls, values: Array, weights: Array, tail: Tail | None = None) -> "Atoms":
        """From values in any order, with ties and zero weights."""
        present = weights > 0
        if not present.all():
            values = sealed(values[present])
            weights = sealed(weights[present])
        if np.any(values[1:] < values[:-1]):
            order = np.argsort(values, kind="stable")
            values = sealed(values[order])
            weights = sealed(weights[order])
        if not np.all(values[1:] > values[:-1]):
            first = _first_of_each(values)
            values = sealed(values[first])
            weights = sealed(np.add.reduceat(weights, first))
        return cls(values, weights, tail or Tail())

    @classmethod
    def binned(cls, values: Array, weights: Array, tail: Tail | None = None) -> "Atoms":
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
        i = np.searchsorted(self.knots, retention, side="right")
        gap = np.maximum(self.knots.take(i, mode="clip") - retention, 0)
        below, above, mean_at_knot, variance_at_knot = self._gaps.at(i)
        mean = mean_at_knot + above * gap
        variance = variance_at_knot + below * gap * (mean + mean_at_knot)
        return Excess(below, above, mean, variance)

    def quantile(self, alpha: Array) -> Array:
        """The smallest x with P(X > x) <= alpha."""
        # The slack keeps an exact tie, such as 1 claim in 100 at 0.01, safe from rounding.
        rank = np.searchsorted(self.at_knots.above[::-1], alpha * (1 + 1e-12), side="right")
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

    def layer(self, attachment: float, limit: float) -> "Atoms":
        """The law of min((X - attachment)+, limit)."""
        values = np.clip(self.knots - attachment, 0, limit)
        layer = Atoms.merged(values, self.probabilities, self.tail if limit == np.inf else None)
        if values[-1] < limit:  # the largest value is still that of a sample
            return replace(layer, sample_size=self.sample_size)
        return layer

    def as_atoms(self) -> "Atoms":
        """This law itself."""
        return self


def _first_of_each(values: Array) -> NDArray[np.intp]:
    """Where each run of equal values starts."""
    return np.flatnonzero(np.diff(values, prepend=-1.0))


def _tabulate(values: Array, weights: Array | None) -> Excess:
    """The table `Atoms._gaps`, with a last entry for what lies beyond the last knot.

    The moments come from dE/dd = -P(X > d) and dVar/dd = -2 P(X <= d) E, summed from the right.
    Every term is positive, so no digit is lost to cancellation. The work is done in place and in
    one block of memory, because on a million claims fresh memory costs as much as the arithmetic.
    """
    if weights is None:
        table = np.empty((3, values.size + 1))
        below = table[2]
        above = below[::-1]
        _fill_with_ranks(below)
    else:
        table = np.empty((4, values.size + 1))
        below, above = table[2:]
        _fill_with_chances(below, above, weights)

    table[:2, -2:] = 0  # nothing exceeds the last knot
    mean, variance = table[:2, :-2]
    next_mean = table[0, 1:-1]
    for block in _blocks(mean.size):
        gaps = values[1:][block] - values[:-1][block]
        mean[block] = gaps * above[1:-1][block]
        variance[block] = gaps * below[1:-1][block]
    _sum_from_right(mean)
    for block in _blocks(mean.size):
        variance[block] *= mean[block] + next_mean[block]
    _sum_from_right(variance)
    sealed(table)
    return Excess(sealed(below), sealed(above), mean=table[0], variance=table[1])


def _fill_with_ranks(below: Array) -> None:
    """The chance of a value below each gap, if all are equally likely."""
    for block in _blocks(below.size):
        below[block] = np.arange(block.start, block.stop, dtype=float) * (1 / (below.size - 1))
    below[-1] = 1


def _fill_with_chances(below: Array, above: Array, weights: Array) -> None:
    """The chances of a value below each gap and above it, each summed from its own end."""
    below[0] = above[-1] = 0
    np.cumsum(weights, out=below[1:])
    np.cumsum(weights[::-1], out=above[-2::-1])
    total = above[0]
    below /= total
    above /= total


def _blocks(size: int) -> list[slice]:
    return [slice(start, min(start + _BLOCK, size)) for start in range(0, size, _BLOCK)]


def _sum_from_right(terms: Array) -> None:
    """Replace each term by the sum from it to the end."""
    np.cumsum(terms[::-1], out=terms[::-1])
