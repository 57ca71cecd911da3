"""The numerical side of the stop-loss solver: where a slope turns, for many cases at once.

A slope is a function of an `Excess` and of `terms`, which hold one entry a case.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, elementwise

from .._arguments import Array
from ..loss.law import Law

Slope = Callable[..., Array]
Cases = NDArray[np.intp]

TIE = 1e-12  # risks that are this close, relatively, count as equal
_BLOCK = 1_000_000  # slopes scanned at once, to bound memory
_NEGLIGIBLE = 1e-16  # cover that is reached this much more rarely than alpha changes no digit
_FEW_ROOTS = 4  # the array solver repays its overhead only on more roots than this


def only_turn(law: Law, slope: Slope, terms: Sequence[Array]) -> Array:
    """Where a slope that changes sign once at most stops being negative."""
    low = np.full(terms[0].size, -1)
    high = np.full(terms[0].size, law.knots.size - 1)
    while (high - low > 1).any():
        middle = (low + high + 1) // 2
        rising = slope(law.at_knots.at(middle), *terms) >= 0
        low = np.where(rising, low, middle)
        high = np.where(rising, middle, high)
    return _roots(law, slope, law.knots[np.maximum(low, 0)], law.knots[high], terms)


def turns_beyond(
    law: Law, slope: Slope, start: Array, terms: Sequence[Array]
) -> tuple[Cases, Array]:
    """Every local minimum above `start`, with the number of its case. The first term is alpha."""
    first = max(int(np.searchsorted(law.knots, start.min(), side="right")) - 1, 0)
    negligible = _NEGLIGIBLE * terms[0].min()
    # The first knot that is passed so rarely. To count such knots would read the whole table.
    last = bisect_left(law.at_knots.above, True, key=lambda above: above <= negligible)
    grid = law.scan(first, min(last, law.knots.size - 1))
    excess = law.excess(grid)
    cases_at_once = max(_BLOCK // max(grid.size, 1), 1)
    found = []
    for first_case in range(0, start.size, cases_at_once):
        block = slice(first_case, first_case + cases_at_once)
        falling = slope(excess, *(a[block, None] for a in terms)) < 0
        turning = falling[:, :-1] & ~falling[:, 1:] & (grid[1:] > start[block, None])
        found.append(np.argwhere(turning) + [first_case, 0])
    cases, at = np.concatenate(found).T
    return cases, _roots(law, slope, grid[at], grid[at + 1], [a[cases] for a in terms])


def least_of_each(cases: Cases, retention: Array, risk: Array, count: int) -> Cases:
    """The position of each case's least risk; of tied retentions, that of the smallest."""
    least = np.full(count, np.inf)
    np.minimum.at(least, cases, risk)
    order = np.lexsort((retention, risk > least[cases] * (1 + TIE), cases))
    return order[np.searchsorted(cases[order], np.arange(count))]


def _roots(law: Law, slope: Slope, left: Array, right: Array, terms: Sequence[Array]) -> Array:
    """Where a slope turns non-negative in each interval: inside, or by a jump at an end."""
    if not left.size:  # even an empty question to SciPy takes time
        return left
    inner = np.nextafter(right, 0)
    at_left, at_inner = slope(law.excess(np.stack([left, inner])), *terms)
    roots = np.where(at_left >= 0, left, right)
    inside = np.flatnonzero((at_left < 0) & (at_inner >= 0))
    if inside.size > _FEW_ROOTS:
        result = elementwise.find_root(
            lambda retention, *terms: slope(law.excess(retention), *terms),
            (left[inside], inner[inside]),
            args=tuple(a[inside] for a in terms),
            tolerances={"xrtol": 1e-13},
        )
        if not result.success.all():
            raise RuntimeError("the search for the optimal retention did not converge")
        roots[inside] = result.x
    else:
        for i in inside:
            arguments = (law, slope, [a[i] for a in terms])
            roots[i] = brentq(_slope_at, left[i], inner[i], arguments, xtol=1e-14 * right[i])
    return roots


def _slope_at(retention: Array, law: Law, slope: Slope, terms: Sequence[Array]) -> Array:
    # Not a closure: brentq leaves its function in a cycle of references, which would keep the
    # tables of a large law in memory until the next garbage collection.
    return slope(law.excess(retention), *terms)
