"""A table of years, past or simulated, on which a treaty is its wording.

A year holds its few large claims one by one, and of the rest only how many fall in each cell of
sizes.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array
from ..loss.mapping import Function

Integers = NDArray[np.intp]
_LAYERS_KEPT = 10  # as many as `choose` takes quotes


@dataclass(frozen=True, eq=False)
class YearTable:
    """Years of claims, past or simulated."""

    weights: Array  # the probability of each year
    year: Integers  # of each large claim
    when: NDArray[Any]  # puts the large claims of a year in order
    large: Array
    counts: Array  # of the small claims, for each year and cell
    small: Array  # the sizes that a small claim can have
    cell: Integers  # of each size
    within: Array  # the chance of each size within its cell

    def total(self, part: Function, above: float = 0.0) -> Array:
        """Each year's sum of a part of the claims above a size. Small ones count as averages."""
        years, cells = self.counts.shape
        average = np.bincount(self.cell, weights=self.within * part(self.small), minlength=cells)
        hit = np.flatnonzero(self.large > above)
        large = np.bincount(self.year[hit], weights=part(self.large[hit]), minlength=years)
        return self.counts @ average + large

    @cached_property
    def gross(self) -> Array:
        """Each year's total."""
        return self.total(lambda claims: claims)

    @cached_property
    def in_layer(self) -> Callable[[float, float], Array]:
        """Each year's total in a layer, by attachment and limit; kept for sets of quotes."""
        table = replace(self)  # a copy, so that no cycle keeps a dropped table in memory

        @lru_cache(_LAYERS_KEPT)
        def total(attachment: float, limit: float) -> Array:
            return table.total(lambda claims: (claims - attachment).clip(0, limit), attachment)

        return total
