"""Tell totals, footnotes and repeated headers from the claims around them."""

import re
from math import isclose

import numpy as np

from . import _words as words
from ._cells import NUMBER, kind, kinds
from ._table import Question, Row, Table, filled, is_blank, show

# A cell that starts with a word for a total (perhaps after a year), ends with "total", or has such
# a word in Chinese among its first characters.
# Matched against raw cells, where folding each of a million would be slow.
_LABEL = re.compile(
    rf"\W*(?:\d{{4}}\W+)?(?:{words.KINDS['summary'].pattern}|s(?:ous|ub)-total)|.*\btotal\W*$"
    rf"|.{{0,8}}(?![\0-\xff])(?:{words.KINDS['summary'].pattern})",
    re.IGNORECASE,
)
_FOOTNOTE_MARK = re.compile(r"```|\*+ ?\w|(?i:source|note|quelle|kilde|备?注|来源)s? ?[:：]")
_ROUNDING = 1e-4  # how far a total may be from amounts that were rounded on saving
_LARGEST_SUMMED = 1e300  # larger amounts would overflow a running sum
_TOTAL = "a total"


class _Sums:
    """The sum of the claims since the last row that was passed over, and that of all of them."""

    def __init__(self, table: Table) -> None:
        self._amounts = table.amounts
        summable = np.where(abs(table.amounts) < _LARGEST_SUMMED, table.amounts, 0.0)
        self._running = np.append(0.0, summable.cumsum())
        self._earlier_sections = 0.0
        self._section_start = 0

    def match(self, index: int) -> bool:
        """Tell whether a row's amount is either sum of the claims above it."""
        section = self._section(index)
        sums = (section, self._earlier_sections + section)
        amount = self._amounts[index]
        return any(total > 0 and isclose(amount, total, rel_tol=_ROUNDING) for total in sums)

    def rows_in_section(self, index: int) -> int:
        """Count the rows between the last that was passed over and this one."""
        return index - self._section_start

    def end_section(self, index: int) -> None:
        """Leave a row out of the sums, and start a section below it."""
        self._earlier_sections += self._section(index)
        self._section_start = index + 1

    def _section(self, index: int) -> float:
        return self._running[index] - self._running[self._section_start]


def drop_totals(table: Table, totals: bool | None) -> None:
    """Drop the rows that are not claims, and note each."""
    labels = _summary_labels(table)
    last = _drop_footnotes(table, labels)
    headers = _repeated_headers(table)
    is_claim = np.arange(len(table.rows)) <= last
    sums = _Sums(table)
    headings = {index - 1 for index in headers if index > 0 and _is_lone_text(table, index - 1)}
    bare = _bare_rows(table, last, ends_in_label=last in labels)
    suspects = {*labels, *headers, *headings, *bare, last}
    for index in sorted(i for i in suspects if i <= last):
        adds_up = sums.match(index)
        role: str | None
        if index in headers:
            role = "a repeated header"
        elif index == last and totals is not None:
            role = _TOTAL if totals else None
        elif index in labels:
            role = _role_of_labelled(table, index, labels[index], adds_up, is_last=index == last)
        elif index in headings:
            starts_section = sums.rows_in_section(index) == 0 or table.follows_gap(index)
            role = "a heading" if starts_section else None
        elif adds_up and index == last and is_claim[:index].sum() > 1:
            role = _role_of_last(table, index)
        elif adds_up and index < last:
            role = _role_of_bare(table, index, rows_above=sums.rows_in_section(index))
        else:
            role = None
        if role:
            table.pass_over(index, role)
            is_claim[index] = False
            sums.end_section(index)
        elif index == last and totals is None and (adds_up or index in labels):
            table.notes.append(f"Kept line {table.lines[index]}; pass totals=True for a total.")
    table.keep(is_claim)


def _repeated_headers(table: Table) -> set[int]:
    unread = np.flatnonzero(np.isnan(table.amounts)).tolist()
    return {index for index in unread if _repeats_header(table, table.rows[index])}


def _repeats_header(table: Table, row: Row) -> bool:
    """Exactly, or in the amount's name and most others, whatever their case."""
    texts = [str(cell).strip() for cell in row]
    if texts == table.header:
        return True
    if table.amount_at >= len(texts) or not texts[table.amount_at]:
        return False
    if not words.same_name(texts[table.amount_at], table.name(table.amount_at)):
        return False
    return sum(map(words.same_name, texts, table.header)) > len(table.header) / 2


def _is_lone_text(table: Table, index: int) -> bool:
    row = table.rows[index]
    return len(filled(row)) == 1 and np.isnan(table.amounts[index]) and not any(kinds(row))


def _bare_rows(table: Table, last: int, ends_in_label: bool) -> list[int]:
    """The rows that lack the date, or in an undated table the first cell, that most rows have."""
    if table.dates is not None:
        is_bare = np.isnat(table.dates)
    else:
        first_row = table.rows[0]
        keys = [
            i for i, cell in enumerate(first_row) if i != table.amount_at and not is_blank(cell)
        ]
        # Blank names are common, but a table with subtotals also ends in one.
        if not keys or not (ends_in_label or _is_sparse(table, last)):
            return []
        is_bare = np.array([cell == "" for cell in table.column(keys[0])])
    return np.flatnonzero(is_bare).tolist() if is_bare.mean() <= 1 / 2 else []


def _summary_labels(table: Table) -> dict[int, str]:
    """Map rows to the cell that may label them as a total or another summary."""
    labels: dict[int, str] = {}
    for position in set(range(max(map(len, table.rows)))) - {table.amount_at}:
        cells = table.column(position)
        found = {cell for cell in set(cells) if isinstance(cell, str) and _LABEL.match(cell)}
        if found:
            labels = {i: str(cell) for i, cell in enumerate(cells) if cell in found} | labels
    return labels


def _is_summary(label: str) -> bool:
    """Tell "Total" or "Total claims 1980" from a total loss or an insured called Total SA."""
    text = words.fold(re.sub(r"\d", "", label))
    return text != "total loss" and words.only_has(text, "summary", "amount", "claim")


def _drop_footnotes(table: Table, labels: dict[int, str]) -> int:
    """Note the remarks that stand apart below the table, and return the last row above them."""
    last = len(table.rows) - 1
    for index in reversed(range(1, len(table.rows))):
        row = table.rows[index]
        text = "".join(map(str, row)).strip()
        is_marked = _FOOTNOTE_MARK.match(text)
        is_in_amounts = filled(row[table.amount_at : table.amount_at + 1])
        if len(filled(row)) != 1 or any(kinds(row)) or (is_in_amounts and not is_marked):
            break
        is_set_apart = table.follows_gap(index) and len(text.split()) > 2
        follows_total = index - 1 in labels and _is_summary(labels[index - 1])
        if is_marked or is_set_apart or follows_total:
            last = index - 1
    for index in range(last + 1, len(table.rows)):
        table.pass_over(index, "below the claims")
    return last


def _role_of_last(table: Table, index: int) -> str | None:
    """Judge a last row that equals the sum above it."""
    if _has_date(table, index):
        return None
    only_amount = _is_sparse(table, index) and len(filled(table.rows[index])) == 1
    if table.dates is not None or only_amount:
        return _TOTAL
    if index > 2:  # 1, 2, 3 is too common to doubt
        raise _total_or_claim(table, index, is_last=True, adds_up=True)
    return None


def _role_of_bare(table: Table, index: int, rows_above: int) -> str | None:
    """Judge a row among the claims that lacks their date or id, and equals the sum above it."""
    holds_only_numbers = all(kind(cell) == NUMBER for cell in filled(table.rows[index]))
    repeats_one_claim = rows_above == 1  # which may be chance, where a sum of several is not
    if table.dates is None:
        is_total = holds_only_numbers and not repeats_one_claim
    else:
        # Two claims in a row may be equal, but then both have more than their amount.
        lacks_more_than_date = len(filled(table.rows[index])) < len(filled(table.rows[0])) - 1
        is_total = not repeats_one_claim or (holds_only_numbers and lacks_more_than_date)
    return _TOTAL if is_total else None


def _role_of_labelled(
    table: Table, index: int, label: str, adds_up: bool, is_last: bool
) -> str | None:
    """Judge a row with a word such as "Total", which may also name an insured."""
    is_plain = _is_summary(label)
    is_sparse = _is_sparse(table, index)
    if _has_date(table, index):
        perhaps = adds_up and is_plain
        surely = perhaps and is_sparse
    elif _replaces_value(table, index, label):
        return _TOTAL if adds_up else "a summary that is not the sum of the claims above it"
    else:
        sums_several = adds_up and index > 1
        perhaps = is_plain or sums_several
        surely = (is_plain and adds_up) or (is_sparse and sums_several)
    if surely:
        return _TOTAL
    if perhaps:
        raise _total_or_claim(table, index, is_last=is_last, adds_up=adds_up)
    return None


def _has_date(table: Table, index: int) -> bool:
    return table.dates is not None and not np.isnat(table.dates[index])


def _is_sparse(table: Table, index: int) -> bool:
    return len(filled(table.rows[index])) < len(filled(table.rows[0]))


def _replaces_value(table: Table, index: int, label: str) -> bool:
    """No claim has a label where the first has a date or a number."""
    position = table.rows[index].index(label)
    return any(kinds(table.rows[0][position : position + 1]))


def _total_or_claim(table: Table, index: int, is_last: bool, adds_up: bool) -> Question:
    doubt = f"line {table.lines[index]} may be a total or a claim: {show(table.rows[index])}."
    if not is_last:
        return Question(f"{doubt} Delete or relabel it.")
    return Question(doubt, {"totals": True}, {"totals": False}, likely=adds_up)
