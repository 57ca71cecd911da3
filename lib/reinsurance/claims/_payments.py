"""Rows that belong to one claim."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _words as words
from ._amounts import numbers_in
from ._cells import DATE, kind
from ._columns import locate
from ._dates import parse_dates
from ._table import Objection, Question, Settings, Table, is_blank

Codes = NDArray[np.intp]
_FEWEST_TELLING_MOVES = 6  # fewer changes of amount show no pattern
_MOST_TYPES = 19  # a column with more values does not sort rows into types
_ROUNDING = 1e-12


def settle_ids(table: Table, given: Settings) -> Codes:
    """Join the rows of each claim, or ask whether to. Return how many rows each claim had."""
    if given.get("claim_id", False) is not False:
        return np.bincount(_join_rows(table, given))
    if "claim_id" not in given:
        _doubt_ids(table)
    return np.ones(len(table.rows), dtype=np.intp)


def _doubt_ids(table: Table) -> None:
    """Ask about a column that names one claim on several rows, or valuations with no such name."""
    named = [i for i in table.unused if words.is_just(table.name(i), "claim_id")]
    # A bare "id" may only number the rows.
    lacks_id = all(words.fold(table.name(i)) == "id" for i in named)
    suspects = [i for i in table.unused if table.says(i, "numbering")]
    if lacks_id:
        suspects += [i for i in table.unused if i not in suspects]
    for position in named + [i for i in suspects if _acts_as_id(table, i)]:
        question = _ask_about_id(table, position)
        if question:
            table.doubts.append(question)
            return
    if lacks_id:
        _doubt_valuations(table)


def _ask_about_id(table: Table, position: int) -> Question | None:
    """The question to ask if a claim stands on several rows."""
    claim = _group_rows(table, position).claim
    ids = claim[[not is_blank(cell) for cell in table.column(position)]]
    count = np.unique(ids).size
    if count == ids.size:
        return None
    key = table.key(position)
    joined = [{"claim_id": key, **way} for way in _ways_to_join(table, claim) or [{}]]
    apart = [{"claim_id": False}]
    are_classes = ids.size > 4 * count**2  # a few values, each on very many rows
    answers = apart + joined if are_classes else joined + apart
    doubt = f"Column {key!r} has {count:,} different values on {ids.size:,} rows."
    return Question(f"{doubt} Does one claim stand on several?", *answers)


def _doubt_valuations(table: Table) -> None:
    for position in table.others():
        is_named = words.names(table.name(position), "valuation", "date", "period")
        if is_named and _first_kind(table, position) and table.codes(position).any():
            doubt = f"Column {table.key(position)!r} may tell valuations of one claim apart."
            table.doubts.append(Objection(f"{doubt} If so, keep one.", {"claim_id": False}))


def _first_kind(table: Table, position: int) -> str:
    return kind(table.column(position, rows=1)[0])


def _acts_as_id(table: Table, position: int) -> bool:
    """Tell whether rows that share a value also share their day, or else their amount."""
    cells = table.column(position)
    label = table.name(position)
    count = len(set(cells))
    if "" in cells or not 3 <= count <= min(0.9 * len(cells), len(cells) - 3):
        return False
    if kind(cells[0]) == DATE or words.names_amount(label) or words.says(label, "date"):
        return False
    if table.dates is not None and not words.says(label, "period"):
        days = table.dates.tolist()
        return len(set(zip(cells, days, strict=True))) == count and len(set(days)) > 3
    return count <= len(cells) / 2 and len(set(zip(cells, table.amounts, strict=True))) == count


class _Groups(NamedTuple):
    claim: Codes  # of each row
    mixed: int  # how many claims have more than one date of loss


def _group_rows(table: Table, ids: int) -> _Groups:
    of_loss = [i for i in table.others() if words.dates_loss(table.name(i)) == words.SURELY]
    complete = [i for i in of_loss if "" not in table.column(i)]
    by_id = table.codes(ids)
    by_id_and_date = table.codes(ids, *complete)
    dates_of_id = np.bincount(by_id[_first_rows(by_id_and_date)])
    mixed = int((dates_of_id > 1).sum())
    repeated = (np.bincount(by_id) > 1).sum()
    # If most that repeat do so with another date, they only count the claims of a policy or year.
    if mixed > repeated / 2:
        return _Groups(by_id_and_date, mixed=0)
    return _Groups(by_id, mixed)


def _first_rows(codes: Codes) -> Codes:
    return np.unique(codes, return_index=True)[1]


class _Moves(NamedTuple):
    """What changes from each row of a claim to its next."""

    before: NDArray[np.float64]
    after: NDArray[np.float64]
    changing_columns: list[int]

    @property
    def changes(self) -> int:
        return int((self.before != self.after).sum())

    @property
    def often_still(self) -> bool:
        """An estimate often stands still."""
        return bool(np.mean(self.before == self.after) > 1 / 3)

    @property
    def seldom_fall(self) -> bool:
        """A running total seldom falls by much."""
        holds_up = (self.after > 0.75 * self.before)[self.before != self.after]
        return self.changes >= _FEWEST_TELLING_MOVES and bool(holds_up.mean() > 0.9)


def _moves(table: Table, claim: Codes) -> _Moves:
    order = np.argsort(claim, kind="stable")
    same_claim = np.diff(claim[order]) == 0
    amounts = table.amounts[order]
    changing = [i for i in table.others() if np.diff(table.codes(i)[order])[same_claim].any()]
    return _Moves(amounts[:-1][same_claim], amounts[1:][same_claim], changing)


def _ways_to_join(table: Table, claim: Codes) -> list[Settings]:
    """Return what a claim's rows may be; nothing, if nothing speaks against payments."""
    moves = _moves(table, claim)
    valuations = [i for i in moves.changing_columns if table.says(i, "valuation")]
    is_estimate = moves.often_still and not table.says(table.amount_at, "payment")
    looks_whole = is_estimate or moves.seldom_fall or valuations
    if not looks_whole and not table.says(table.amount_at, "whole_claim"):
        return []
    whole: list[Settings]
    if moves.changes == 0:
        whole = [{"repeated": True}]
    elif valuations:
        whole = [{"latest": table.key(i)} for i in valuations]
    else:
        dated = [i for i in moves.changing_columns if _first_kind(table, i) == DATE]
        whole = [{"latest": table.key(i)} for i in dated] + [{"latest": True}]
    summed: Settings = {"repeated": False}
    # Amounts that go up and down at random speak for parts, whatever their header says.
    if looks_whole or moves.changes < _FEWEST_TELLING_MOVES:
        return [*whole, summed]
    return [summed, *whole]


def _join_rows(table: Table, given: Settings) -> Codes:
    """Make each claim one row, and return the claim of each former row."""
    ids = locate(table, "claim_id", given["claim_id"])
    blanks = list(map(is_blank, table.column(ids)))
    if any(blanks):
        raise ValueError(f"line {table.lines[blanks.index(True)]}: the claim_id is missing.")
    groups = _group_rows(table, ids)
    claim = groups.claim
    if claim.max() > table.codes(ids).max():
        table.notes.append("Rows with different loss dates were kept as different claims.")
    first = _first_rows(claim)
    if "latest" in given:
        sizes = _latest(table, claim, given)
        order = "in the file" if given["latest"] is True else f"by {given['latest']!r}"
        how = f"the latest {order}"
    elif given.get("repeated"):
        sizes = _repeated_amounts(table, claim)
        how = "the amount that they repeat"
    else:
        sizes = _sums(table, claim)
        how = "their sum"
        if first.size < claim.size:
            _doubt_types(table)
            if "repeated" not in given:
                _doubt_sum(table, groups)
    joined = f"Joined {claim.size:,} rows into {first.size:,} claims by {table.key(ids)!r}"
    table.notes.append(f"{joined}, and took {how}.")
    table.keep(np.arange(claim.size) == first[claim])
    table.amounts = sizes
    return claim


def _repeated_amounts(table: Table, claim: Codes) -> NDArray[np.float64]:
    sizes = table.amounts[_first_rows(claim)]
    differs = table.amounts != sizes[claim]
    if differs.any():
        doubt = f"line {table.lines[differs.argmax()]} does not repeat its claim's amount."
        raise Question(f"{doubt} Are the rows payments?", {"repeated": False})
    return sizes


def _sums(table: Table, claim: Codes) -> NDArray[np.float64]:
    sums = np.bincount(claim, weights=table.amounts).astype(float)
    turnover = np.bincount(claim, weights=abs(table.amounts))
    # A claim that was recovered in full is 0, and not a rounding error of either sign.
    sums[abs(sums) <= _ROUNDING * turnover] = 0
    return sums


def _doubt_types(table: Table) -> None:
    """Ask before adding payments to reserves."""
    for position in table.unused:
        types = set(table.column(position))
        if len(types) > _MOST_TYPES:
            continue
        has_payments = any(words.is_just(name, "paid") for name in types)
        has_estimates = any(words.is_just(name, "estimate") for name in types)
        if has_payments and has_estimates:
            key = table.key(position)
            doubt = f"Column {key!r} seems to mix payments with reserves or their total."
            advice = "Keep only the rows that add up to a claim."
            table.doubts.append(Objection(f"{doubt} {advice}", {"ignore": (key,)}))


def _doubt_sum(table: Table, groups: _Groups) -> None:
    """Ask before adding up rows that may not be payments."""
    ways = _ways_to_join(table, groups.claim)
    if ways:
        question = Question("Does each row give its claim's whole size, or a payment?", *ways)
        if {"repeated": True} in ways and table.says(table.amount_at, "whole_claim"):
            raise question
        table.doubts.append(question)
    elif groups.mixed:
        doubt = f"{groups.mixed:,} claims have rows with different loss dates. Are these payments?"
        table.doubt(doubt, {"repeated": False})


def _latest(table: Table, claim: Codes, given: Settings) -> NDArray[np.float64]:
    """Return the amount on each claim's last row."""
    if given["latest"] is True:
        when = np.arange(claim.size, dtype=float)
    else:
        when = _times(table, locate(table, "latest", given["latest"]), given.get("dayfirst"))
    order = np.lexsort((when, claim))
    last = order[np.bincount(claim).cumsum() - 1]
    tied = (when == when[last][claim]) & (table.amounts != table.amounts[last][claim])
    unclear = tied | np.isnan(when)
    if unclear.any():
        line = table.lines[unclear.argmax()]
        raise ValueError(f"line {line}: latest= needs a date or number, and one last row a claim.")
    return table.amounts[last]


def _times(table: Table, position: int, dayfirst: bool | None) -> NDArray[np.float64]:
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
