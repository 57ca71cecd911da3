"""Rows that belong to one claim."""

import numpy as np
from numpy.typing import NDArray

from . import _words as words
from ._amounts import numbers_in
from ._columns import locate
from ._dates import parse_dates
from ._layout import DATE, kind
from ._table import Objection, Question, Settings, Table, is_blank

Codes = NDArray[np.intp]
_MEASURES = "paid", "estimate"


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
    unnamed = all(words.fold(table.name(i)) == "id" for i in named)  # which may only number rows
    numbered = [i for i in table.unused if table.says(i, "numbering")]
    suspects = dict.fromkeys(numbered + (table.unused if unnamed else []))
    for position in named + [i for i in suspects if _acts_as_id(table, i)]:
        claim, key = _claims(table, position)[0], table.key(position)
        ids = claim[[not is_blank(cell) for cell in table.column(position)]]
        if (count := np.unique(ids).size) < ids.size:
            answers = [{"claim_id": key, **way} for way in _ways_to_join(table, claim) or [{}]]
            answers.insert(0 if ids.size > 4 * count**2 else len(answers), {"claim_id": False})
            doubt = f"Column {key!r} has {count:,} different values on {ids.size:,} rows."
            return table.doubt(f"{doubt} Does one claim stand on several?", *answers)
    for position in table.others() if unnamed else ():
        valued = words.names(table.name(position), "valuation", "date", "period")
        if valued and kind(table.column(position, 1)[0]) and table.codes(position).any():
            doubt = f"Column {table.key(position)!r} may tell valuations of one claim apart."
            table.doubts.append(Objection(f"{doubt} If so, keep one.", {"claim_id": False}))


def _acts_as_id(table: Table, position: int) -> bool:
    """Tell whether rows that share a value also share their day, or else their amount."""
    cells, label = table.column(position), table.name(position)
    count = len(set(cells))
    if "" in cells or not 3 <= count <= min(0.9 * len(cells), len(cells) - 3):
        return False
    if kind(cells[0]) == DATE or words.names_amount(label) or words.says(label, "date"):
        return False
    if table.dates is not None and not words.says(label, "period"):
        days = table.dates.tolist()
        return len(set(zip(cells, days, strict=True))) == count and len(set(days)) > 3
    return count <= len(cells) / 2 and len(set(zip(cells, table.amounts, strict=True))) == count


def _claims(table: Table, ids: int) -> tuple[Codes, int]:
    """Return each row's claim, and how many of these have more than one date of loss."""
    dated = [i for i in table.others() if words.dates_loss(table.name(i)) == words.SURELY]
    dated = [i for i in dated if "" not in table.column(i)]
    claim, by_date = table.codes(ids), table.codes(ids, *dated)
    mixed = int((np.bincount(claim[np.unique(by_date, return_index=True)[1]]) > 1).sum())
    # If most that repeat do so with another date, they only count the claims of a policy or year.
    return (by_date, 0) if mixed > (np.bincount(claim) > 1).sum() / 2 else (claim, mixed)


def _ways_to_join(table: Table, claim: Codes) -> list[Settings]:
    """Return what a claim's rows may be; nothing, if nothing speaks against payments."""
    order, label = np.argsort(claim, kind="stable"), table.name(table.amount_at)
    within = np.diff(claim[order]) == 0
    before, after = table.amounts[order][:-1][within], table.amounts[order][1:][within]
    moved = before != after
    # An estimate often stands still, and a running total seldom falls by much.
    still = np.mean(~moved) > 1 / 3 and not words.says(label, "payment")
    running = moved.sum() > 5 and np.mean((after > 0.75 * before)[moved]) > 0.9
    changing = [i for i in table.others() if np.diff(table.codes(i)[order])[within].any()]
    valued = [i for i in changing if table.says(i, "valuation")]
    if not (still or running or valued or words.says(label, "whole_claim")):
        return []
    dated = [table.key(i) for i in changing if kind(table.column(i, 1)[0]) == DATE]
    latest = [{"latest": key} for key in [*map(table.key, valued)] or [*dated, True]]
    whole, summed = latest if moved.any() else [{"repeated": True}], [{"repeated": False}]
    # Amounts that go up and down at random speak for parts, whatever their header says.
    return whole + summed if still or running or valued or moved.sum() <= 5 else summed + whole


def _join_rows(table: Table, given: Settings) -> Codes:
    """Make each claim one row, and return the claim of each former row."""
    ids = locate(table, "claim_id", given["claim_id"])
    if any(blanks := list(map(is_blank, table.column(ids)))):
        raise ValueError(f"line {table.lines[blanks.index(True)]}: the claim_id is missing.")
    claim, mixed = _claims(table, ids)
    if claim.max() > table.codes(ids).max():
        table.notes.append("Rows with different loss dates were kept as different claims.")
    first = np.unique(claim, return_index=True)[1]
    if "latest" in given:
        by = "in the file" if given["latest"] is True else f"by {given['latest']!r}"
        sizes, how = _latest(table, claim, given), f"the latest {by}"
    elif given.get("repeated"):
        sizes, how = table.amounts[first], "the amount that they repeat"
        if (differs := table.amounts != sizes[claim]).any():
            doubt = f"line {table.lines[differs.argmax()]} does not repeat its claim's amount."
            raise Question(f"{doubt} Are the rows payments?", {"repeated": False})
    else:
        sizes, how = np.bincount(claim, table.amounts).astype(float), "their sum"
        # A claim that was recovered in full is 0, and not a rounding error of either sign.
        sizes[abs(sizes) <= 1e-12 * np.bincount(claim, abs(table.amounts))] = 0
        if first.size < claim.size:
            _doubt_sum(table, claim, mixed, answered="repeated" in given)
    joined = f"Joined {claim.size:,} rows into {first.size:,} claims by {table.key(ids)!r}"
    table.notes.append(f"{joined}, and took {how}.")
    table.keep(np.arange(claim.size) == first[claim])
    table.amounts = sizes
    return claim


def _doubt_sum(table: Table, claim: Codes, mixed: int, answered: bool) -> None:
    """Ask before adding up rows that may not all be payments."""
    for position in table.unused:
        types, key = set(table.column(position)), table.key(position)
        if len(types) < 20 and all(any(words.is_just(t, k) for t in types) for k in _MEASURES):
            doubt = f"Column {key!r} seems to mix payments with reserves or their total."
            advice = "Keep only the rows that add up to a claim."
            table.doubts.append(Objection(f"{doubt} {advice}", {"ignore": (key,)}))
    if not answered and (ways := _ways_to_join(table, claim)):
        table.doubt("Does each row give its claim's whole size, or a payment?", *ways)
        if {"repeated": True} in ways and table.says(table.amount_at, "whole_claim"):
            raise table.doubts[-1]
    elif not answered and mixed:
        doubt = f"{mixed:,} claims have rows with different loss dates. Are these payments?"
        table.doubt(doubt, {"repeated": False})


def _latest(table: Table, claim: Codes, given: Settings) -> NDArray[np.float64]:
    """Return the amount on each claim's last row."""
    when = np.arange(claim.size, dtype=float)
    if given["latest"] is not True:
        position = locate(table, "latest", given["latest"])
        when = numbers_in(table, position)
        days = parse_dates(table, position, given.get("dayfirst"))
        # Numbers win a tie, since 12 is no year here; but 12.2020 is a month.
        if np.isnat(days).sum() < np.isnan(when).sum() + (when % 1 > 0).any():
            when = np.where(np.isnat(days), np.nan, days.astype(float))
    last = np.lexsort((when, claim))[np.bincount(claim).cumsum() - 1]
    tied = (when == when[last][claim]) & (table.amounts != table.amounts[last][claim])
    if (unclear := tied | np.isnan(when)).any():
        line = table.lines[unclear.argmax()]
        raise ValueError(f"line {line}: latest= needs a date or number, and one last row a claim.")
    return table.amounts[last]
