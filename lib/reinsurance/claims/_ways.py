"""Weigh what the rows of one claim are: payments, valuations, or copies of its whole size."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._amounts import numbers_in
from ._cells import DATE, kind
from ._dates import parse_dates
from ._table import Codes, Settings, Table, first_rows

SUMMED: Settings = {"repeated": False}
REPEATED: Settings = {"repeated": True}
_FEWEST_TELLING_MOVES = 6  # fewer changes of amount show no pattern
_FEWEST_TELLING_COPIES = 3
_SMALL_FALL = 0.75  # a new estimate is seldom below this share of the last
_NEARLY_ALL = 0.9
_MOST = 0.6
_DOUBLED = 1.9  # with room for rounding
_ROUNDING = 1e-2  # of parts that were rounded one by one


class Ways(NamedTuple):
    """The settings that may join a claim's rows, and whether the file speaks for the first."""

    answers: list[Settings]
    likely: bool
    remark: str = ""


class _Moves(NamedTuple):
    """The amounts before and after each step from a row of a claim to its next."""

    before: NDArray[np.float64]
    after: NDArray[np.float64]

    @property
    def changes(self) -> int:
        return int((self.before != self.after).sum())

    @property
    def are_telling(self) -> bool:
        return self.changes >= _FEWEST_TELLING_MOVES

    @property
    def often_still(self) -> bool:
        """An estimate often stands still."""
        return bool(np.mean(self.before == self.after) > 1 / 3)

    @property
    def seldom_fall(self) -> bool:
        """A running total seldom falls by much."""
        holds_up = (self.after > _SMALL_FALL * self.before)[self.before != self.after]
        return self.are_telling and bool(holds_up.mean() > _NEARLY_ALL)

    def share_keeping(self, fraction: float) -> float:
        """The share of the steps from a positive amount that keep this fraction of it."""
        keeps = (self.after >= fraction * self.before)[self.before > 0]
        return float(keeps.mean()) if keeps.size else 0.0


class _Valuations(NamedTuple):
    """Each claim at each of its times, in that order."""

    claim: Codes
    amounts: NDArray[np.float64]
    rows: Codes  # how many rows it has


class ClaimRows:
    """The rows of a table, grouped into claims of which some have several."""

    def __init__(self, table: Table, claim: Codes) -> None:
        self._table = table
        self._claim = claim
        order = np.argsort(claim, kind="stable")
        same_claim = np.diff(claim[order]) == 0
        self._moves = _moves(claim[order], table.amounts[order])
        self._changing = [
            i for i in table.others() if np.diff(table.codes(i)[order])[same_claim].any()
        ]
        self._dates = [i for i in table.others() if kind(table.column(i, rows=1)[0]) == DATE]
        self._changing_dates = [i for i in self._dates if i in self._changing]
        self._valuations = [i for i in self._changing if table.says(i, "valuation")]

    @property
    def share_a_date(self) -> bool:
        """Whether some column gives all the rows of each claim one date."""
        return len(self._dates) > len(self._changing_dates)

    @property
    def span_policies(self) -> bool:
        """Whether one claim's rows name different policies, as if each numbered its own claims."""
        return any(self._table.says(i, "policy") for i in self._changing)

    @property
    def may_be_whole(self) -> bool:
        """Whether anything suggests that a row gives its claim's whole size."""
        return self._look_whole or self._amounts_say("whole_claim")

    def ways(self) -> Ways:
        """The ways to join the rows. A wrong sum does most harm, so it has most to prove."""
        ways = self._ways_by_amounts()
        is_sum = ways.answers[0] in ({}, SUMMED)
        if not is_sum or not ways.likely or self._are_parts():
            return ways
        answers = ways.answers
        if len(answers) == 1:
            answers = [*answers, *self._ways_for_valuations().answers]
        return Ways(answers, likely=False)

    def _are_parts(self) -> bool:
        """Tell whether the other columns fit rows that add up to their claim."""
        table = self._table
        has_copies = len(set(table.rows)) < _NEARLY_ALL * len(table.rows)
        if has_copies or self._hold_their_total():
            return False
        if self._amounts_say("payment", "change"):
            return True
        if any(table.says(i, "history") for i in self._changing):
            return False
        if self._amounts_say("paid") or any(table.says(i, "head") for i in self._changing):
            return True
        return all(table.says(i, "payment", "paid", "amount") for i in self._changing)

    def _hold_their_total(self) -> bool:
        """Tell whether most claims of three or more rows have one that is the sum of the rest."""
        amounts = self._table.amounts
        sums = np.bincount(self._claim, weights=amounts)
        is_total = (amounts > 0) & np.isclose(2 * amounts, sums[self._claim], rtol=_ROUNDING)
        has_total = np.bincount(self._claim, weights=is_total) > 0
        has_parts = np.bincount(self._claim) >= 3
        return bool(has_parts.any() and has_total[has_parts].mean() > _MOST)

    def _ways_by_amounts(self) -> Ways:
        if not self.may_be_whole:
            return self._ways_for_payments()
        if self._moves.changes == 0:
            return Ways([REPEATED, SUMMED], likely=self._repeat_whole_size())
        latest = self._ways_for_valuations()
        if self._amounts_say("change"):
            return Ways([SUMMED, latest.answers[0]], likely=True)
        if self._are_valued_whole():
            return latest
        # Amounts that go up and down at random, on one date, are parts whatever their header says.
        are_random = self._moves.are_telling and not self._look_whole
        if are_random and not self._amounts_say("cumulative"):
            return Ways([SUMMED, *latest.answers], likely=not self._changing_times())
        return Ways([*latest.answers, SUMMED], likely=False)

    @property
    def _look_whole(self) -> bool:
        is_estimate = self._moves.often_still and not self._amounts_say("payment")
        return is_estimate or self._moves.seldom_fall or bool(self._valuations)

    def _amounts_say(self, *kinds: str) -> bool:
        return self._table.says(self._table.amount_at, *kinds)

    def _changing_times(self) -> list[int]:
        periods = [i for i in self._changing if self._table.says(i, "period")]
        return self._changing_dates + periods

    def _ways_for_payments(self) -> Ways:
        """Nothing speaks against payments, but that is not yet a reason to add the rows."""
        if self._moves.changes == 0 and not self._changing:
            return Ways([SUMMED, REPEATED], likely=False)  # the rows may be copies
        in_time = self._moves_in_time()
        never_fall = in_time.are_telling and in_time.share_keeping(1) > _NEARLY_ALL
        only_fall = self._moves.are_telling and self._moves.share_keeping(1) == 0
        timed_by = self._changing_times()
        are_named = self._amounts_say("payment") or any(
            self._table.says(i, "payment", "paid") for i in timed_by
        )
        is_paid_on_one_loss = self._amounts_say("paid") and self.share_a_date
        if never_fall or (only_fall and not timed_by and not are_named):
            return Ways([SUMMED, *self._ways_for_valuations().answers], likely=False)
        if are_named or is_paid_on_one_loss or not timed_by:
            return Ways([{}], likely=True)
        return Ways([{}, *self._ways_for_valuations().answers], likely=False)

    def _repeat_whole_size(self) -> bool:
        if self._amounts_say("whole_claim") and not self._amounts_say("payment"):
            return True
        may_be_instalments = self._amounts_say("paid", "payment") or self._changing_times()
        return not may_be_instalments and self._moves.before.size >= _FEWEST_TELLING_COPIES

    def _are_valued_whole(self) -> bool:
        """Both a header and the course of the amounts must say so."""
        moves = self._moves_in_time()
        if self._amounts_say("cumulative"):
            return moves.share_keeping(_SMALL_FALL) > _NEARLY_ALL
        if self._amounts_say("whole_claim") and self._valuations:
            return moves.share_keeping(_SMALL_FALL) > _MOST
        if self._amounts_say("incurred") and self._changing_dates:
            return moves.are_telling and moves.share_keeping(_SMALL_FALL) > _NEARLY_ALL
        if not self._valuations or not moves.are_telling:
            return False
        # Payments may grow too, but a running total levels off.
        levels_off = moves.share_keeping(_DOUBLED) < _MOST
        return levels_off and moves.share_keeping(1) > _NEARLY_ALL

    def _ways_for_valuations(self) -> Ways:
        position = self._time_column()
        if position is None:
            return Ways([{"latest": True}], likely=True)
        latest = {"latest": self._table.key(position)}
        when = self._times()
        if np.isnan(when).any():
            return Ways([latest], likely=True)  # which fails, and says why
        ties = ways_for_ties(self._table, self._claim, when)
        answers = [latest | answer for answer in ties.answers]
        is_only_time = bool(self._valuations) or len(self._changing_dates) == 1
        return Ways(answers, likely=ties.likely and is_only_time, remark=ties.remark)

    def _time_column(self) -> int | None:
        return next(iter(self._valuations + self._changing_dates), None)

    def _times(self) -> NDArray[np.float64]:
        position = self._time_column()
        if position is None:
            return np.arange(self._claim.size, dtype=float)
        # The order of day and month is asked about when the column is used.
        readings = [times(self._table, position, dayfirst) for dayfirst in (True, False)]
        return min(readings, key=lambda when: np.isnan(when).sum())

    def _moves_in_time(self) -> _Moves:
        valuations = _valuations(self._table, self._claim, self._times())
        return _moves(valuations.claim, valuations.amounts)


def ways_for_ties(table: Table, claim: Codes, when: NDArray[np.float64]) -> Ways:
    """What to add to latest= for claims that have several rows at one time."""
    valuations = _valuations(table, claim, when)
    if valuations.rows.max() == 1:
        return Ways([{}], likely=True)
    first_tied = claim == valuations.claim[(valuations.rows > 1).argmax()]
    tied_times, counts = np.unique(when[first_tied], return_counts=True)
    lines = table.list_lines(first_tied & (when == tied_times[counts > 1][-1]))
    remark = (
        f"Lines {lines} give one claim at the same valuation. "
        "If they are its parts, such as two claimants, repeated=False adds them."
    )
    if len(set(table.rows)) < len(table.rows):
        return Ways([{}, SUMMED], likely=False, remark=remark)  # some are copies
    # Parts stand at every valuation of their claim. A correction stands at one.
    rows = _moves(valuations.claim, valuations.rows.astype(float))
    are_parts = rows.changes == 0 and bool((rows.before > 1).any())
    return Ways([SUMMED], likely=are_parts, remark=remark)


def times(table: Table, position: int, dayfirst: bool | None) -> NDArray[np.float64]:
    """A column of dates or numbers as numbers that put the rows in order."""
    numbers = numbers_in(table, position)
    days = parse_dates(table, position, dayfirst)
    bad_numbers = np.isnan(numbers).sum()
    bad_days = np.isnat(days).sum()
    # Numbers win a tie, since 12 is no year here; but 12.2020 is a month.
    has_fractions = (numbers % 1 > 0).any()
    if bad_days < bad_numbers or (bad_days == bad_numbers and has_fractions):
        return np.where(np.isnat(days), np.nan, days.astype(float))
    return numbers


def _moves(sorted_claim: Codes, amounts: NDArray[np.float64]) -> _Moves:
    same_claim = np.diff(sorted_claim) == 0
    return _Moves(before=amounts[:-1][same_claim], after=amounts[1:][same_claim])


def _valuations(table: Table, claim: Codes, when: NDArray[np.float64]) -> _Valuations:
    moments, moment = np.unique(when, return_inverse=True)
    valuation = np.unique(claim * moments.size + moment, return_inverse=True)[1]
    return _Valuations(
        claim=claim[first_rows(valuation)],
        amounts=np.bincount(valuation, weights=table.amounts).astype(float),
        rows=np.bincount(valuation),
    )
