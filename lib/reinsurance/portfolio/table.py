"""A table of years, past or simulated, on which a treaty is its wording.

A year holds its few large claims one by one, and of the rest only how many fall in each cell of
sizes. If years differ in their level of prices, each level has its own run of cells.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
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
    price_level: Integers | None = None  # of each year; level k has the k-th run of cells
    attritional: Array | None = None  # each year's total of the claims that are in no cell

    def total(self, part: Function, above: float = 0.0) -> Array:
        """Each year's sum of a part of the claims above a size. Small ones count as averages."""
        hit = np.flatnonzero(self.large > above)
        large = np.bincount(self.year[hit], part(self.large[hit]), minlength=self.weights.size)
        return self._over_small_claims(self.cell_means(part(self.small))) + large

    def cell_means(self, values: Array) -> Array:
        """The mean in each cell, of values that go with the sizes in `small`."""
        cells = self.levels * self.counts.shape[1]
        return np.bincount(self.cell, self.within * values, minlength=cells).astype(float)

    @cached_property
    def levels(self) -> int:
        """The number of levels of prices."""
        return int(self.cell.max()) // self.counts.shape[1] + 1 if self.cell.size else 1

    def _over_small_claims(self, of_cell: Array) -> Array:
        """Each year's sum over its small claims, of a value that goes with their cell."""
        if not of_cell.any():
            return np.zeros(self.weights.size)
        if self.price_level is None:
            return self.counts @ of_cell
        by_level = of_cell.reshape(self.levels, -1)
        return np.vecdot(self.counts, by_level[self.price_level])

    @cached_property
    def gross(self) -> Array:
        """Each year's total."""
        total = self.total(lambda claims: claims)
        return sealed(total if self.attritional is None else total + self.attritional)

    def reweighted(self, weights: Array) -> YearTable:
        """The same years with other probabilities."""
        table = replace(self, weights=weights)
        vars(table)["gross"] = self.gross  # which does not depend on them
        return table

    def in_layer(self, attachment: float, limit: float) -> Array:
        """Each year's total in a layer; kept for sets of quotes."""

        def part(claims: Array) -> Array:
            return (claims - attachment).clip(0, limit)

        return self._layers.get((attachment, limit), lambda: sealed(self.total(part, attachment)))

    @cached_property
    def _layers(self) -> Recent[Array]:
        return Recent(_LAYERS_KEPT)
