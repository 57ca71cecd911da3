"""The treaty that follows the surplus, read off the grids on which it was found."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..._arguments import Array, Numbers, number, numbers, plain
from ..inputs import Inputs
from ..solved import Solved, surplus_argument
from .forms import Indices, Policy
from .hjb import ValueFunction


@dataclass(frozen=True, eq=False, repr=False)
class TrueRuinSolution(Solved):
    """The policy that minimises the penalised probability of ruin, with real jumps."""

    model: Inputs = field(repr=False)
    form: str
    _coarse: ValueFunction = field(repr=False)
    _fine: ValueFunction = field(repr=False)
    _policy: Policy = field(repr=False)

    def value(self, surplus: ArrayLike | None = None, *, x: ArrayLike | None = None) -> Numbers:
        """The least probability of ruin V from a `surplus`; with ambiguity, the penalised one."""
        x = surplus_argument(surplus, x)
        # A grid errs by the square of its step, which two grids remove.
        depth = (4 * self._fine.depth(x) - self._coarse.depth(x)) / 3
        return plain(np.where(x < np.inf, np.exp(-depth), 0))

    def surplus_for(self, chance: float) -> float:
        """The least surplus whose value is at most `chance`."""
        chance = number("chance", chance, above=0, below=1)
        if self.value(0) <= chance:
            return 0.0
        high = self._fine.grid[1]
        while self.value(high) > chance:
            high *= 2
        return brentq(lambda x: self.value(x) - chance, 0, high, xtol=1e-12 * high)

    def retention(self, z: ArrayLike, surplus: ArrayLike) -> Numbers:
        """The part of a claim z that the insurer keeps, at the surplus just before it."""
        z = numbers("z", z, at_least=0)
        x = numbers("surplus", surplus, at_least=0)
        z, x, nodes = np.broadcast_arrays(z, x, self._node(x))
        if self.form == "quota share":
            return plain(self._policy.terms[nodes] * z)
        if self.form == "excess of loss":
            return plain(self._kept_by_excess_of_loss(z, x, nodes))
        return plain(self._kept_by_path(z, x, nodes))

    def reinsurance_rate(self, surplus: ArrayLike) -> Numbers:
        """The reinsurance premium per unit of time."""
        return plain(self.model.intensity * self._policy.price[self._node(surplus)])

    def distortion(self, surplus: ArrayLike) -> Numbers:
        """φ*(x): in the worst case claims arrive 1 + φ* times as often."""
        return plain(self._fine.distortion[self._node(surplus)])

    def _node(self, surplus: ArrayLike) -> Numbers:
        """The node whose treaty serves a surplus, which must survive the same claims as the node.

        That is the one below for a quota share, and else the one above, with its cap lowered.
        """
        grid = self._fine.grid
        x = numbers("surplus", surplus, at_least=0)
        if self.form == "quota share":
            return np.searchsorted(grid[1:], x, side="right")
        return np.searchsorted(grid[:-1], x)

    def _kept_by_excess_of_loss(self, z: Array, x: Array, nodes: Indices) -> Array:
        retention = self._policy.terms[nodes]
        has_cover = retention <= self._fine.grid[nodes]
        cap = np.minimum(retention, x)
        return np.where(has_cover, np.minimum(z, cap), z)

    def _kept_by_path(self, z: Array, x: Array, nodes: Indices) -> Array:
        """The slices that a claim reaches, up to the surplus, and all that passes the cover."""
        grid = self._fine.grid
        ceded_before = self._policy.terms
        last = self._last_slice(z, nodes)
        end_of_slice = grid[np.minimum(last + 1, nodes)]
        kept = np.clip(z - ceded_before[nodes, last], 0, np.minimum(end_of_slice, x))

        limit = ceded_before[nodes, nodes]
        shortfall = np.maximum(grid[nodes] - x, 0)  # which a cover makes up, below its node
        limit = np.where(limit > 0, limit + shortfall, 0)
        return np.maximum(kept, z - limit)

    def _last_slice(self, z: Array, nodes: Indices) -> Indices:
        """The last slice that each claim reaches, by bisection."""
        grid = self._fine.grid
        last = np.zeros_like(nodes)
        for bit in reversed(range(grid.size.bit_length())):
            later = np.minimum(last + 2**bit, nodes)
            is_reached = grid[later] + self._policy.terms[nodes, later] <= z
            last = np.where(is_reached, later, last)
        return last
