"""`np.searchsorted` for very many random levels, on which a binary search is slow."""

from __future__ import annotations

import numpy as np

from .._arguments import Array
from .table import Integers

_BUCKETS_EXPONENT = 15  # 2¹⁵ buckets: far more than a distribution's edges, so few hold one


def look_up(edges: Array, levels: Array) -> Integers:
    """For each level, which is not negative, how many of the sorted edges lie below it.

    The levels are put in equal buckets. All in a bucket with no edge have the same answer, so
    only the others are searched for.
    """
    _, exponent = np.frexp(levels.max(initial=0))
    width = np.ldexp(1.0, exponent - _BUCKETS_EXPONENT)  # a power of 2, so that nothing is rounded
    below_bucket = np.searchsorted(edges, width * np.arange(2**_BUCKETS_EXPONENT + 1))
    holds_an_edge = np.diff(below_bucket) > 0

    bucket = (levels / width).astype(np.intp)
    below = below_bucket[bucket]
    unsure = np.flatnonzero(holds_an_edge[bucket])
    below[unsure] = np.searchsorted(edges, levels[unsure])
    return below
