"""Put a date together from columns for its year, its month and its day."""

import numpy as np

from . import _words as words
from ._dates import YEAR, month_number
from ._table import Table

_DAY_NUMBER = r"0?[1-9]|[12]\d|3[01]"
_DAYS_IN_A_WEEK = 7
_PLAIN_WORDS = ("period", "plain_period", "plain_date", "of_loss")


def names_period(name: str) -> bool:
    """Tell whether a header names a year or a month that may be that of the loss."""
    return words.says(name, "period") and words.only_has(name, *_PLAIN_WORDS)


def add_months_and_days(table: Table) -> None:
    """If the dates are years, take the months and days of the same event from other columns."""
    years_at = table.date_at
    if table.dates is None or years_at is None or table.says(years_at, "fiscal"):
        return
    if not table.holds(years_at, rf"{YEAR}|\d\d|"):
        return
    for position in _siblings(table, years_at, "month"):
        cells = table.column(position)
        numbers = {cell: month_number(cell) or 0 for cell in set(cells)}
        if all(numbers.values()):
            offsets = np.array([numbers[cell] - 1 for cell in cells], dtype="timedelta64[M]")
            table.dates = (table.dates.astype("datetime64[Y]") + offsets).astype("datetime64[D]")
            _use(table, position, "months")
            _add_days(table, years_at, months_at=position)
            return


def _add_days(table: Table, years_at: int, months_at: int) -> None:
    assert table.dates is not None
    for position in _siblings(table, years_at, "day"):
        is_of_that_month = _event(table.name(position)) == _event(table.name(months_at))
        if not is_of_that_month or not table.holds(position, _DAY_NUMBER, rows=None):
            continue
        days = np.array([int(float(str(cell))) for cell in table.column(position)])
        dates = table.dates + (days - 1).astype("timedelta64[D]")
        all_exist = (dates.astype("datetime64[M]") == table.dates.astype("datetime64[M]")).all()
        may_be_weekdays = days.max() <= _DAYS_IN_A_WEEK
        if all_exist and not may_be_weekdays:
            table.dates = dates
            _use(table, position, "days")
            return


def _siblings(table: Table, years_at: int, kind: str) -> list[int]:
    """The columns of this kind whose headers may speak of the same event as that of the years."""
    return [
        i
        for i in table.unused
        if table.says(i, kind) and _may_share_event(table.name(years_at), table.name(i))
    ]


def _may_share_event(year: str, other: str) -> bool:
    is_bare = not words.other_words(other, "period", "day")
    if is_bare:
        return True
    if words.says(year, "underwriting") != words.says(other, "underwriting"):
        return False
    are_plain = names_period(year) and words.only_has(other, "day", *_PLAIN_WORDS)
    return are_plain or _event(year) == _event(other)


def _event(name: str) -> list[str]:
    """The words that say what a year, month or day is of; none, if it is of the loss."""
    return words.other_words(name, "of_loss", "period", "day", "plain_date", "claim")


def _use(table: Table, position: int, what: str) -> None:
    table.notes.append(f"Took the {what} from column {table.key(position)!r}.")
    table.unused.remove(position)
