"""How a year's claims come about: what a table of years is drawn from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import RandomState

from .._arguments import Array
from .._values import Value
from ..loss import Loss
from ..loss.mapping import resolved
from ..streams import draw
from ._lookup import look_up
from .attritional import Attritional
from .prices import PriceLevels
from .table import Integers

# About so many claims a year are drawn singly. Not whole, or rounding would decide the ties.
SINGLE_A_YEAR = 8.001


@dataclass(frozen=True, eq=False, repr=False)
class Process(Value):
    """How a year's claims come about: a count, the sizes of a body, and a tail above them."""

    frequency: float
    mean_claim: float
    draw_counts: Callable[[RandomState, int], Integers]
    sizes: Array
    chances: Array  # of those sizes; the tail has the rest
    tail: Callable[[Array, Integers, Array], Array]  # by the years' ranks, and each claim's level
    seen: int = 0  # the claims behind the chances; 0 if those are known
    seed: int = 0
    prices: PriceLevels | None = None  # a year draws one, which multiplies all its claims
    attritional: Attritional | None = None

    @property
    def mean_total(self) -> float:
        """The expected total of a year."""
        rest = self.attritional.mean if self.attritional else 0.0
        return self.frequency * self.mean_claim + rest

    @classmethod
    def known(cls, counts: Any, severity: Loss) -> Process:
        """Years that all have the same parameters."""
        sizes, chances = resolved(severity.law)
        from_the_top = np.cumsum(chances[::-1])
        in_tail = int(np.sum(from_the_top * counts.mean() <= SINGLE_A_YEAR))
        in_body = sizes.size - in_tail
        return cls(
            frequency=counts.mean(),
            mean_claim=severity.mean,
            draw_counts=partial(_draw_counts, counts),
            sizes=sizes[:in_body],
            chances=chances[:in_body],
            tail=_KnownTail(sizes[::-1], from_the_top, chance=from_the_top[in_tail - 1]).at,
        )


class _KnownTail(NamedTuple):
    """The largest sizes of a known distribution, which are the same in every year."""

    sizes: Array  # from the largest down
    reached: Array  # the chance of each size or a larger one
    chance: float  # that a claim is in the tail

    def at(self, rank: Array, year: Integers, level: Array) -> Array:
        return self.sizes[look_up(self.reached, level * self.chance)]


def _draw_counts(counts: Any, rng: RandomState, years: int) -> Integers:
    return draw(counts, years, rng)
