"""The sizes of next year's claims: those seen, up to a point, and Pareto tails above it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array
from ..loss import Loss
from .posterior import Excesses
from .record import Record
from .table import Integers

RETURN_PERIOD = 1000  # of the largest claim, where nothing else bounds it
_TAIL_PER_ROOT = 2.5  # of n claims, the tail holds 2.5 √n
_TAIL_A_YEAR = 20  # but no more than so many for each year, as they are drawn singly
_ALWAYS_AFFORDABLE = 30  # a tail of so many claims is allowed, however short the history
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
    def learn(cls, record: Record, threshold: float, cap: float, frequency: float) -> Sizes:
        """From a record. An infinite cap becomes the claim expected once in `RETURN_PERIOD`."""
        censored = record.at_limit() | (record.recorded == cap)
        start = _tail_start(record, censored, threshold, cap)
        capped = np.minimum(record.amounts, cap)
        in_tail = capped > start
        body, ties = np.unique(capped[~in_tail], return_counts=True)
        chances = ties / capped.size
        if not in_tail.any():
            return cls(body, chances, start, None, cap, Loss(capped))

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


def _tail_start(record: Record, censored: NDArray[np.bool_], threshold: float, cap: float) -> float:
    """The largest claim of the body. Claims at a limit that is now higher are in the tail too."""
    count = np.sum(~censored | (record.recorded >= cap))
    affordable = max(_TAIL_A_YEAR * record.period, _ALWAYS_AFFORDABLE)
    in_tail = int(np.ceil(min(count / 2, _TAIL_PER_ROOT * np.sqrt(count), affordable)))
    rising = np.append(threshold, np.sort(record.amounts))
    return min(rising[count - in_tail], cap)
