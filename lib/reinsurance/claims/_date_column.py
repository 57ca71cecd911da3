"""Choose the column that dates the losses, be it one of days, months or years."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from . import _words as words
from ._cells import DATE, MOSTLY, NUMBER, kind
from ._dates import YEAR, is_date, parse_dates, parse_periods, span
from ._table import SAMPLE_ROWS, Cell, Question, Table, filled

_LONGEST_HISTORY = np.timedelta64(80 * 365, "D")  # longer, and the years may be of birth
_SHORT_NUMBER = r"\d{1,3}"
_MONTH_NUMBER = r"0?[1-9]|1[012]"
_UNCLEAR_YEARS = "It is not plain which years the losses are of."


def holds_dates(name: str, cells: list[Cell]) -> bool:
    """Tell whether a column with this header and these first filled cells is one of dates."""
    counts = Counter(map(kind, cells))
    if words.says(name, "date"):
        is_plain = words.only_has(name, "date", "amount", "claim", "plain_date")
        return bool(counts[DATE] or counts[NUMBER] or (is_plain and cells))
    return counts[DATE] > MOSTLY * len(cells) and not words.is_plain_amount(name)


def pick_dates(table: Table, dated: list[int]) -> int:
    """Return the one of these columns that dates the losses."""
    plain = [i for i in dated if _is_plain_date(table.name(i))]
    sure = [i for i in dated if words.dates_loss(table.name(i)) == words.SURELY]
    best = plain or sure or dated
    if len(best) > 1:
        raise _which_dates(table, "Several columns hold dates. Which is that of the loss?", dated)
    return best[0]


def _is_plain_date(name: str) -> bool:
    rest = re.sub("(?i)loss", "", name)
    return words.says(name, "date") and words.only_has(rest, "date", "plain_date")


def _which_dates(table: Table, doubt: str, positions: list[int]) -> Question:
    """Ask which of these columns dates the claims."""
    ranked = sorted(positions, key=lambda i: -words.dates_loss(table.name(i)))
    answers = [{"date_column": table.key(i)} for i in ranked]
    return Question(doubt, *answers, {"date_column": False})


def find_periods(table: Table) -> None:
    """Take the dates from a column of years or months, if one settles them."""
    if table.dates is not None:
        return
    found = _period_columns(table)
    if not found:
        return
    position = found[0]
    dates = parse_periods(table, position)
    columns_differ = len({tuple(table.column(i)) for i in found}) > 1
    if columns_differ or np.isnat(dates).any() or np.ptp(dates) > _LONGEST_HISTORY:
        table.doubts.append(_which_dates(table, _UNCLEAR_YEARS, found))
        return
    if _may_only_number_periods(table, position, dates):
        table.doubt(_UNCLEAR_YEARS, {"date_column": False}, {"date_column": table.key(position)})
    table.date_at = position
    table.dates = dates
    table.unused.remove(position)
    _add_months(table, dates)


def _period_columns(table: Table) -> list[int]:
    """The columns that are named as years or periods, or else those that start with one."""
    named = [i for i in table.unused if _names_period(table.name(i))]
    found = [i for i in named if not _counts_months(table, i)]
    return found or [i for i in table.unused if _starts_with_period(table, i)]


def _names_period(name: str) -> bool:
    is_plain = words.only_has(name, "period", "plain_period", "plain_date", "of_loss")
    return words.says(name, "period") and is_plain


def _counts_months(table: Table, position: int) -> bool:
    """Months of the year, or a duration: neither dates a loss by itself."""
    if not table.holds(position, _SHORT_NUMBER, rows=None):
        return False
    return table.says(position, "month") or table.holds(position, _MONTH_NUMBER, rows=None)


def _starts_with_period(table: Table, position: int) -> bool:
    # Under an unknown header, a bare year may be any number.
    month = r"-\d\d" if table.name(position) else r"(?:-\d\d)?"
    return table.holds(position, YEAR + month, rows=1) and not table.says(position, "not_amount")


def _may_only_number_periods(table: Table, position: int, dates: NDArray[np.datetime64]) -> bool:
    """Two digits may as well number periods, or the years of a simulation."""
    is_unlikely = dates.max() > np.datetime64("today") or "period" in table.name(position).lower()
    return is_unlikely and table.holds(position, _SHORT_NUMBER, rows=None)


def _add_months(table: Table, years: NDArray[np.datetime64]) -> None:
    for position in table.unused:
        is_named = _names_period(table.name(position)) and table.says(position, "month")
        if is_named and table.holds(position, _MONTH_NUMBER, rows=None):
            table.notes.append(f"Took the months from column {table.key(position)!r}.")
            offsets = np.array([float(str(cell)) - 1 for cell in table.column(position)])
            months = years.astype("datetime64[Y]") + offsets.astype("timedelta64[M]")
            table.dates = months.astype("datetime64[D]")
            table.unused.remove(position)
            return


def doubt_dates(table: Table) -> None:
    """Ask if a column with as good a claim to date the losses gives another period."""
    if table.dates is None or table.date_at is None:
        return
    rank = words.dates_loss(table.name(table.date_at))
    if rank == words.SURELY:
        return
    for position in table.unused:
        if not _may_date_losses(table, position, rank_to_match=rank):
            continue
        day_first = parse_dates(table, position, dayfirst=True)
        month_first = parse_dates(table, position, dayfirst=False)
        dates = np.fmax(day_first, month_first)
        if span(dates) != span(table.dates) and np.nanmax(dates) <= np.datetime64("today"):
            doubt = (
                f"Column {table.key(table.date_at)!r} dates the losses from {span(table.dates)}, "
                f"but {table.key(position)!r} from {span(dates)}."
            )
            table.doubts.append(_which_dates(table, doubt, [position, table.date_at]))


def _may_date_losses(table: Table, position: int, rank_to_match: int) -> bool:
    rank = words.dates_loss(table.name(position))
    if rank < rank_to_match:
        return False
    cells = table.column(position, SAMPLE_ROWS)
    holds_years = table.holds(position, f"{YEAR}|")
    different = len(set(filled(cells)))
    if rank == rank_to_match:
        return holds_years and different > 1
    return (holds_years and different > 0) or is_date(cells[0])
