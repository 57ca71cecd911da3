"""A table of years, past or simulated, on which a treaty is its wording.

A year holds its few large claims one by one, and of the rest only how many fall in each cell of
sizes.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array
from .._values import Value, sealed
from ..loss.mapping import Function
from ._recent import Recent

Integers = NDArray[np.intp]
_LAYERS_KEPT = 10  # as many as `choose` takes quotes


@dataclass(frozen=True, eq=False, repr=False)
class YearTable(Value):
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
        return sealed(self.total(lambda claims: claims))

    def in_layer(self, attachment: float, limit: float) -> Array:
        """Each year's total in a layer; kept for sets of quotes."""

        def part(claims: Array) -> Array:
            return (claims - attachment).clip(0, limit)

        return self._layers.get((attachment, limit), lambda: sealed(self.total(part, attachment)))

    @cached_property
    def _layers(self) -> Recent[Array]:
        return Recent(_LAYERS_KEPT)
