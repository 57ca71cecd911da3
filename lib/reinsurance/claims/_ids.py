"""Find the column that names one claim on several rows, and tell which rows those are."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from . import _words as words
from ._amounts import is_number
from ._cells import DATE, kind
from ._table import SAMPLE_ROWS, Codes, Objection, Question, Table, first_rows, is_blank, show
from ._ways import SUMMED, ClaimRows, Ways

_FEWEST_DATES_OF_A_PLACEHOLDER = 3  # two dates may be one and its correction
_MOST_PLACEHOLDERS = 0.1  # as a share of the ids
_FAR_MORE_ROWS = 3  # times those of any other id
_FEWEST_IDS = 3
_FEWEST_DAYS = 4
_NAMES_OF_ANY_ID = ("id", "ref", "reference")  # these may be of a policy
_FILLER_ID = re.compile(r"\D*(?:0+|9{3,})|-1")


class Groups(NamedTuple):
    """The rows of each claim."""

    claim: Codes  # of each row, numbered in file order
    mixed: int = 0  # how many claims have more than one date of loss
    has_placeholder_ties: bool = False  # rows were joined only because their dates agree


def group_rows(table: Table, ids: int) -> Groups:
    """Group the rows by their id, unless it is only a placeholder or counts within a policy."""
    by_id = _without_unknown_ids(table, ids)
    of_loss = [i for i in table.others() if words.dates_loss(table.name(i)) == words.SURELY]
    complete = [i for i in of_loss if "" not in table.column(i)]
    if not complete:
        return Groups(by_id)
    day = table.codes(*complete)
    by_id_and_date = _split(by_id, by=day)
    dates_of_id = np.bincount(by_id[first_rows(by_id_and_date)])
    mixed = int((dates_of_id > 1).sum())
    repeated = (np.bincount(by_id) > 1).sum()
    is_placeholder = dates_of_id >= _FEWEST_DATES_OF_A_PLACEHOLDER
    if is_placeholder.sum() > max(1, _MOST_PLACEHOLDERS * dates_of_id.size):
        is_placeholder[:] = False
    # If most that repeat do so with another date, they only count the claims of a policy or year.
    if mixed > repeated / 2:
        claim = by_id_and_date
        mixed = 0
    else:
        claim = _split(by_id, by=np.where(is_placeholder[by_id], day, 0))
        mixed -= int(is_placeholder.sum())
    under_placeholder = claim[is_placeholder[by_id]]
    has_ties = np.unique(under_placeholder).size < under_placeholder.size
    return Groups(claim, mixed, has_placeholder_ties=has_ties)


def _without_unknown_ids(table: Table, ids: int) -> Codes:
    """Each row under an id such as "n/a" or "TBC" is a claim of its own."""
    by_id = table.codes(ids)
    cells = table.column(ids)
    firsts = first_rows(by_id)
    is_unknown = np.zeros(firsts.size, dtype=bool)
    for code in np.flatnonzero(np.bincount(by_id) > 1):
        cell = str(cells[firsts[code]])
        is_unknown[code] = not re.search(r"\d", cell) and words.is_just(cell, "missing")
    if not is_unknown.any():
        return by_id
    return _split(by_id, by=np.where(is_unknown[by_id], np.arange(by_id.size), 0))


def _split(codes: Codes, by: Codes) -> Codes:
    """Number the different pairs of two codes, in file order."""
    pairs = codes.astype(np.int64) * (by.max() + 1) + by
    _, first, pair = np.unique(pairs, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[pair]


def doubt_ids(table: Table) -> None:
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
    groups = group_rows(table, position)
    if groups.claim.max() + 1 == groups.claim.size:
        return None
    key = table.key(position)
    has_id = [not is_blank(cell) for cell in table.column(position)]
    ids = table.codes(position)[has_id]
    count = np.unique(ids).size
    rows = ClaimRows(table, groups.claim)
    ways = rows.ways()
    if groups.mixed and ways.answers[0] == {}:
        ways = Ways([SUMMED, *ways.answers[1:]], likely=False)
    placeholder = _suspect_placeholder(table, position, groups)
    are_classes = ids.size > 4 * count**2  # a few values, each on very many rows
    is_clean = not (groups.mixed or groups.has_placeholder_ties or placeholder or are_classes)
    likely = ways.likely and is_clean and _names_claims(table, position, rows, ways)
    answers = [{"claim_id": key, **way} for way in ways.answers]
    # Valuations are never claims of their own.
    if not all("latest" in answer for answer in answers):
        answers.insert(0 if are_classes else len(answers), {"claim_id": False})
    is_split = np.unique(groups.claim[has_id]).size > count
    sentences = [
        f"Column {key!r} has {count:,} different values on {ids.size:,} rows.",
        "Does one claim stand on several?",
        "Rows with different loss dates, or no real id, stay apart." if is_split else "",
        placeholder,
        ways.remark,
    ]
    return Question(" ".join(filter(None, sentences)), *answers, likely=likely)


def _names_claims(table: Table, position: int, rows: ClaimRows, ways: Ways) -> bool:
    """Rows that only share an event or a policy may be claims of their own: the user knows."""
    label = table.name(position)
    is_named = words.is_just(label, "claim_id")
    if is_named and words.fold(label) not in _NAMES_OF_ANY_ID:
        return not rows.span_policies
    if "latest" in ways.answers[0]:
        return is_named or rows.share_a_date
    if ways.answers[0].get("repeated"):
        return is_named or words.says(label, "numbering")
    return is_named and rows.share_a_date


def _suspect_placeholder(table: Table, position: int, groups: Groups) -> str:
    """A sentence on the commonest id, if it may stand for claims that have no number."""
    rows_of_claim = np.bincount(groups.claim)
    if rows_of_claim.size < _FEWEST_IDS:
        return ""
    next_most, most = np.sort(rows_of_claim)[-2:]
    ids = table.column(position)
    commonest = str(ids[first_rows(groups.claim)[rows_of_claim.argmax()]]).strip()
    commonest = commonest.removesuffix(".0")
    usual_length = np.median([len(str(cell).removesuffix(".0")) for cell in ids[:SAMPLE_ROWS]])
    looks_odd = _FILLER_ID.fullmatch(commonest) or len(commonest) < usual_length / 2
    if most > _FAR_MORE_ROWS * next_most or (looks_odd and most > next_most):
        return f"If {show(commonest)}, on {most:,} rows, is a placeholder, give each its own id."
    return ""


def _doubt_valuations(table: Table) -> None:
    for position in table.others():
        is_named = words.names(table.name(position), "valuation", "date", "period")
        if is_named and kind(table.column(position, rows=1)[0]) and table.codes(position).any():
            doubt = f"Column {table.key(position)!r} may tell valuations of one claim apart."
            table.doubts.append(Objection(f"{doubt} If so, keep one.", {"claim_id": False}))


def _acts_as_id(table: Table, position: int) -> bool:
    """Tell whether rows that share a value also share their day, or else their amount."""
    if not _may_hold_ids(table, position):
        return False
    cells = table.column(position)
    if "" in cells:
        return False
    if table.dates is not None and not table.says(position, "period"):
        count = len(set(cells))
        if not _FEWEST_IDS <= count <= min(0.9 * len(cells), len(cells) - _FEWEST_IDS):
            return False
        days = table.dates.tolist()
        return len(set(zip(cells, days, strict=True))) == count and len(set(days)) >= _FEWEST_DAYS
    if len(set(cells)) > len(cells) / 2:
        return False
    # Rows without a loss share their amount, and whatever is worked out from it.
    losses = [pair for pair in zip(cells, table.amounts.tolist(), strict=True) if pair[1] != 0]
    count = len({cell for cell, _ in losses})
    return _FEWEST_IDS <= count <= len(losses) / 2 and len(set(losses)) == count


def _may_hold_ids(table: Table, position: int) -> bool:
    """An id is no date, amount or other measure, and has no decimals."""
    label = table.name(position)
    sample = table.column(position, SAMPLE_ROWS)
    if kind(sample[0]) == DATE or words.names_amount(label) or words.says(label, "date"):
        return False
    if words.says(label, "numbering"):
        return True
    if words.says(label, "measure"):
        return False
    return not any(is_number(cell) and re.search(r"[.,]\d*[1-9]", str(cell)) for cell in sample)
