"""The table of probabilities and excess moments of finitely many values.

Entry i has the probabilities in the gap that ends at value i, and the moments at that value. One
more entry stands for what lies beyond the last.

The moments come from dE/dd = -P(X > d) and dVar/dd = -2 P(X <= d) E, summed from the right. Every
term is positive, so no digit is lost to cancellation.
"""

from __future__ import annotations

import numpy as np

from .._arguments import Array
from .._values import sealed
from .moments import Excess

_BLOCK = 2**15  # entries worked on at once, so that they stay in the processor's cache


def tabulate(values: Array, weights: Array | None) -> Excess:
    """The read-only table of sorted values, which are equally likely if `weights` is None."""
    # One block, filled in place: on a million claims fresh memory costs as much as the arithmetic.
    table = np.empty((3 if weights is None else 4, values.size + 1))
    below = table[2]
    if weights is None:
        above = below[::-1]
        _fill_with_ranks(below)
    else:
        above = table[3]
        _fill_with_chances(below, above, weights)
    table[:2, -2:] = 0  # nothing exceeds the last value
    _fill_with_moments(table[0, :-1], table[1, :-1], values, below[1:-1], above[1:-1])
    sealed(table)
    return Excess(sealed(below), sealed(above), mean=table[0], variance=table[1])


def look_up(table: Excess, values: Array, retention: Array) -> Excess:
    """Exact probabilities and excess moments at each retention."""
    i = values.searchsorted(retention, side="right")
    gap = np.maximum(values.take(i, mode="clip") - retention, 0)
    below, above, mean_at_value, variance_at_value = table.at(i)
    mean = mean_at_value + above * gap
    variance = variance_at_value + below * gap * (mean + mean_at_value)
    return Excess(below, above, mean, variance)


def _fill_with_ranks(below: Array) -> None:
    """The chance of a value below each gap, if all are equally likely."""
    chance = 1 / (below.size - 1)
    for block in _blocks(below.size):
        np.multiply(np.arange(block.start, block.stop, dtype=float), chance, out=below[block])
    below[-1] = 1


def _fill_with_chances(below: Array, above: Array, weights: Array) -> None:
    """The chances of a value below each gap and above it, each summed from its own end."""
    below[0] = above[-1] = 0
    weights.cumsum(out=below[1:])
    weights[::-1].cumsum(out=above[-2::-1])
    total = above[0]
    below /= total
    above /= total


def _fill_with_moments(
    mean: Array, variance: Array, values: Array, below: Array, above: Array
) -> None:
    """The moments at each value but the last, from the chances in the gap that follows it."""
    blocks = _blocks(values.size - 1)
    for block in blocks:
        gaps = values[1:][block] - values[block]
        np.multiply(gaps, above[block], out=mean[block])
        np.multiply(gaps, below[block], out=variance[block])
    _sum_from_right(mean)
    for block in blocks:
        variance[block] *= mean[block] + mean[1:][block]
    _sum_from_right(variance)


def _blocks(size: int) -> list[slice]:
    return [slice(start, min(start + _BLOCK, size)) for start in range(0, size, _BLOCK)]


def _sum_from_right(terms: Array) -> None:
    """Replace each term by the sum from it to the end."""
    backwards = terms[::-1]
    backwards.cumsum(out=backwards)
