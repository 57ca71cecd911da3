"""A loss that takes finitely many values: claims, or a total computed on a lattice."""

from collections.abc import Sequence

import numpy as np

from .._arguments import Array
from .moments import Excess, Tail

_BLOCK = 2**15  # entries worked on at once, so that they stay in the processor's cache
_FEWEST_TO_BIN = 5000  # for fewer values a sort is the quicker
_BINS_A_UNIT = 2e4  # of arcsinh(value / mean), which makes a bin 0.005% wide


def _sum_from_right(terms: Array) -> None:
    """Replace each term by the sum from it to the end."""
    np.cumsum(terms[::-1], out=terms[::-1])


class Atoms:
    """Sorted values with positive weights, or with equal ones if `weights` is None.

    The excess moments come from dE/dd = -P(X > d) and dVar/dd = -2 P(X <= d) E, summed from the
    right. Every term is positive, so no digit is lost to cancellation.
    """

    def __init__(self, values: Array, weights: Array | None, tail: Tail | None = None) -> None:
        self.knots = values
        self.tail = tail or Tail()
        self.sample_size: int | None = None  # set if the values are observations
        self._weights = weights
        # Entry i describes the gap that ends at knot i. The work is done in place, because on a
        # million claims fresh memory costs more than the arithmetic.
        if weights is None:
            self._below = np.linspace(0, 1, values.size + 1)
            self._above = self._below[::-1]
        else:
            self._below = np.zeros(values.size + 1)
            self._above = np.append(weights, 0.0)
            np.cumsum(weights, out=self._below[1:])
            _sum_from_right(self._above)
            self._below /= self._above[0]
            self._above /= self._above[0]
        self._mean = np.zeros(values.size + 1)
        self._variance = np.zeros(values.size + 1)
        mean = self._mean[:-2]
        variance = self._variance[:-2]
        np.subtract(values[1:], values[:-1], out=variance)
        np.multiply(variance, self._above[1:-1], out=mean)
        _sum_from_right(mean)
        variance *= self._below[1:-1]
        for start in range(0, mean.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            variance[block] *= mean[block] + self._mean[1:-1][block]
        _sum_from_right(variance)
        self.at_knots = Excess(
            self._below[1:], self._above[1:], self._mean[:-1], self._variance[:-1]
        )

    @property
    def probabilities(self) -> Array:
        """The probability of each knot."""
        weights = np.ones(self.knots.size) if self._weights is None else self._weights
        return weights / weights.sum()

    @classmethod
    def counted(cls, claims: Array) -> "Atoms":
        """From equally likely claims in any order."""
        values = np.sort(claims)
        if np.all(values[1:] > values[:-1]):
            atoms = cls(values, None)
        else:
            first = np.flatnonzero(np.diff(values, prepend=-1.0))
            atoms = cls(values[first], np.diff(first, append=values.size).astype(float))
        atoms.sample_size = claims.size
        return atoms

    @classmethod
    def merged(cls, values: Array, weights: Array, tail: Tail | None = None) -> "Atoms":
        """From values in any order, with ties and zero weights."""
        present = weights > 0
        if not present.all():
            values = values[present]
            weights = weights[present]
        if np.any(values[1:] < values[:-1]):
            order = np.argsort(values, kind="stable")
            values = values[order]
            weights = weights[order]
        if np.all(values[1:] > values[:-1]):
            return cls(values, weights, tail)
        first = np.flatnonzero(np.diff(values, prepend=-1.0))
        return cls(values[first], np.add.reduceat(weights, first), tail)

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
        return cls.merged(sums[filled] / masses[filled], masses[filled], tail)

    def excess(self, retention: Array) -> Excess:
        """Exact probabilities and excess moments at each retention."""
        i = np.searchsorted(self.knots, retention, side="right")
        gap = np.maximum(self.knots.take(i, mode="clip") - retention, 0)
        below = self._below[i]
        above = self._above[i]
        mean_at_knot = self._mean[i]
        mean = mean_at_knot + above * gap
        variance = self._variance[i] + below * gap * (mean + mean_at_knot)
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
            layer.sample_size = self.sample_size
        return layer

    def as_atoms(self) -> "Atoms":
        """This law itself."""
        return self
