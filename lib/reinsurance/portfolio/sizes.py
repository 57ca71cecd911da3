"""The sizes of next year's claims: those seen, up to a point, and Pareto tails above it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array, number
from ..loss import Loss
from .posterior import Excesses
from .record import Record
from .table import Integers

RETURN_PERIOD = 1000  # of the largest claim, where nothing else bounds it
_TAIL_PER_ROOT = 2.5  # of n claims, the tail holds 2.5 √n
_TAIL_A_YEAR = 20  # but no more than so many for each year, as they are drawn singly
_ALWAYS_AFFORDABLE = 30  # a tail of so many claims is allowed, however short the history
_MOST_IN_TAIL = 5_000  # the posterior's grid takes memory for each
_MOST_COARSE_SIZES = 3_000
_EXCESS_GRID = np.geomspace(1e-3, 1e12, 1200)  # in units of the smallest scale


class Sizes(NamedTuple):
    """The body's sizes with their chances, and the tail that has the rest."""

    body: Array
    chances: Array
    start: float  # of the tail
    laws: Excesses | None  # None if no claim lies above the start
    cap: float
    severity: Loss  # one claim, over all the laws

    @classmethod
    def learn(
        cls, record: Record, start: float, cap: float, frequency: float, coarse: bool
    ) -> Sizes:
        """From a record, with the tail above `start`.

        An infinite cap becomes the claim expected once in `RETURN_PERIOD` years. A `coarse` body
        merges sizes that are nearly equal, if it has very many.
        """
        censored = _censored(record, cap)
        capped = np.minimum(record.amounts, cap)
        in_tail = capped > start
        body, ties = np.unique(capped[~in_tail], return_counts=True)
        chances = ties / capped.size
        if coarse and body.size > _MOST_COARSE_SIZES:
            body, chances = _merged(body, chances)
        if not in_tail.any():
            return cls(
                body, chances, start, None, cap, Loss(body, chances) if coarse else Loss(capped)
            )

        laws = Excesses.learn(record.amounts[in_tail] - start, censored[in_tail])
        excesses = np.append(0, laws.scale.min() * _EXCESS_GRID)
        above = in_tail.mean() * laws.survival(excesses)
        if cap == np.inf:
            # The signs make the yearly rates rise, as interpolation needs.
            rare_excess = np.interp(-1 / RETURN_PERIOD, -frequency * above, excesses)
            cap = max(start + rare_excess, record.amounts.max())
        middles = np.minimum(start + (excesses[:-1] + excesses[1:]) / 2, cap)
        severity = Loss(np.append(body, middles), np.append(chances, np.abs(np.diff(above))))
        return cls(body, chances, start, laws, cap, severity)

    def tail(self, rank: Array, year: Integers, level: Array) -> Array:
        """The claims at these tail probabilities. A year's rank picks its law."""
        if self.laws is None:
            return np.zeros(year.size)
        return np.minimum(self.start + self.laws.at(rank, year, level), self.cap)


def tail_start(record: Record, threshold: float, cap: float, given: float | None) -> float:
    """The largest claim of the body. Claims at a limit that is now higher are in the tail too."""
    if given is not None:
        return min(_checked_start(record, number("tail_threshold", given, at_least=threshold)), cap)
    censored = _censored(record, cap)
    count = np.sum(~censored | (record.recorded >= cap))
    affordable = max(_TAIL_A_YEAR * record.period, _ALWAYS_AFFORDABLE)
    in_tail = int(np.ceil(min(count / 2, _TAIL_PER_ROOT * np.sqrt(count), affordable)))
    rising = np.append(threshold, np.sort(record.amounts))
    return min(rising[count - in_tail], cap)


def _checked_start(record: Record, start: float) -> float:
    above = np.sum(record.amounts > start)
    if not 1 <= above <= _MOST_IN_TAIL:
        raise ValueError(
            f"tail_threshold must leave from 1 to {_MOST_IN_TAIL:,} claims above it; "
            f"{start:g} leaves {above:,}"
        )
    return start


def _censored(record: Record, cap: float) -> NDArray[np.bool_]:
    return record.at_limit() | (record.recorded == cap)


def _merged(sizes: Array, chances: Array) -> tuple[Array, Array]:
    """Sorted sizes, in groups that are equally wide on a logarithmic scale. The mean is kept."""
    edges = np.geomspace(sizes[0], sizes[-1], _MOST_COARSE_SIZES)
    firsts = np.unique(np.searchsorted(sizes, edges[:-1]))
    masses = np.add.reduceat(chances, firsts)
    return np.add.reduceat(chances * sizes, firsts) / masses, masses
