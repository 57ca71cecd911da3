"""Join the rows that belong to one claim."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from . import _words as words
from ._columns import locate
from ._ids import Groups, doubt_ids, group_rows
from ._table import Codes, Objection, Question, Settings, Table, first_rows, is_blank
from ._ways import REPEATED, SUMMED, ClaimRows, times, ways_for_ties

_MOST_TYPES = 19  # a column with more values does not sort rows into types
_ROUNDING = 1e-12


def settle_ids(table: Table, given: Settings) -> Codes:
    """Join the rows of each claim, or ask whether to. Return how many rows each claim had."""
    if given.get("claim_id", False) is not False:
        return np.bincount(_join_rows(table, given))
    if "claim_id" not in given:
        doubt_ids(table)
    return np.ones(len(table.rows), dtype=np.intp)


def _join_rows(table: Table, given: Settings) -> Codes:
    """Make each claim one row, and return the claim of each former row."""
    ids = locate(table, "claim_id", given["claim_id"])
    blanks = list(map(is_blank, table.column(ids)))
    if any(blanks):
        line = table.lines[blanks.index(True)]
        raise ValueError(f"line {line}: the claim_id is missing. Give every row its claim's id.")
    groups = group_rows(table, ids)
    claim = groups.claim
    if claim.max() + 1 > len(set(table.column(ids))):
        table.notes.append("Rows with different loss dates, or no real id, were kept apart.")
    first = first_rows(claim)
    if "latest" in given:
        sizes = _latest(table, claim, given)
        order = "in the file" if given["latest"] is True else f"by {given['latest']!r}"
        how = f"the sum of the latest {order}" if "repeated" in given else f"the latest {order}"
    elif given.get("repeated"):
        sizes = _repeated_amounts(table, claim)
        how = "the amount that they repeat"
    else:
        sizes = _sums(claim, table.amounts)
        how = "their sum"
        if first.size < claim.size:
            _doubt_types(table)
            if "repeated" not in given:
                _doubt_sum(table, groups)
    joined = f"Joined {claim.size:,} rows into {first.size:,} claims by {table.key(ids)!r}"
    table.notes.append(f"{joined}, and took {how}.")
    _fill_dates(table, claim)
    table.keep(np.arange(claim.size) == first[claim])
    table.amounts = sizes
    return claim


def _fill_dates(table: Table, claim: Codes) -> None:
    """Date each claim by its first row that has a date."""
    if table.dates is None or not np.isnat(table.dates).any():
        return
    dated = np.flatnonzero(~np.isnat(table.dates))
    first_dated = dated[first_rows(claim[dated])]
    firsts = first_rows(claim)[claim[first_dated]]
    undated = int((firsts != first_dated).sum())
    if undated:
        table.notes.append(f"Dated {undated:,} claims by a later row, as their first has no date.")
    table.dates[firsts] = table.dates[first_dated]


def _repeated_amounts(table: Table, claim: Codes) -> NDArray[np.float64]:
    sizes = table.amounts[first_rows(claim)]
    differs = table.amounts != sizes[claim]
    if differs.any():
        doubt = f"line {table.lines[differs.argmax()]} does not repeat its claim's amount."
        raise Question(f"{doubt} Are the rows payments?", {"repeated": False})
    return sizes


def _sums(claim: Codes, amounts: NDArray[np.float64]) -> NDArray[np.float64]:
    sums = np.bincount(claim, weights=amounts).astype(float)
    turnover = np.bincount(claim, weights=abs(amounts))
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


def _doubt_sum(table: Table, groups: Groups) -> None:
    """Ask before adding up rows that may not be payments."""
    rows = ClaimRows(table, groups.claim)
    if rows.may_be_whole:
        ways = rows.ways()
        doubt = f"Does each row give its claim's whole size, or a payment? {ways.remark}"
        question = Question(doubt.strip(), *ways.answers, likely=ways.likely)
        if REPEATED in ways.answers and table.says(table.amount_at, "whole_claim"):
            raise question
        table.doubts.append(question)
    elif groups.mixed:
        doubt = f"{groups.mixed:,} claims have rows with different loss dates. Are these payments?"
        table.doubt(doubt, SUMMED)


def _latest(table: Table, claim: Codes, given: Settings) -> NDArray[np.float64]:
    """Return the amount on each claim's last row, or with repeated=False the sum of its last."""
    if given["latest"] is True:
        when = np.arange(claim.size, dtype=float)
    else:
        position = locate(table, "latest", given["latest"])
        when = times(table, position, given.get("dayfirst"))
        if np.isnan(when).any():
            faults = table.faults(position, np.isnan(when), "valuation", "not a date or number")
            raise ValueError(f"{faults} Without it, the claim's latest row is unknown.")
    order = np.lexsort((when, claim))
    last = order[np.bincount(claim).cumsum() - 1]
    is_latest = when == when[last][claim]
    if "repeated" in given:
        _doubt_types(table)
        return _sums(claim[is_latest], table.amounts[is_latest])
    if (is_latest & (table.amounts != table.amounts[last][claim])).any():
        ties = ways_for_ties(table, claim, when)
        raise Question(ties.remark, SUMMED, likely=ties.likely)
    return table.amounts[last]
