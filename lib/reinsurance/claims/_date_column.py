"""Choose the column that dates the losses, be it one of days, months or years."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from . import _words as words
from ._calendar import add_months_and_days, names_period
from ._cells import DATE, MOSTLY, NUMBER, kind
from ._dates import (
    YEAR,
    are_fiscal_years,
    has_short_years,
    is_date,
    parse_dates,
    parse_periods,
    span,
)
from ._table import MOST_CHOICES, SAMPLE_ROWS, Cell, Question, Settings, Table, filled

_LONGEST_HISTORY = np.timedelta64(80 * 365, "D")  # longer, and the years may be of birth
_LONGEST_ABBREVIATION = 2  # letters, as in "Incident D" and "Occurred on"
_FEW_MISSING = 1 / 4  # with fewer dates missing, the rest are too good to give up for fiscal years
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


def _which_dates(table: Table, doubt: str, positions: list[int], likely: bool = False) -> Question:
    """Ask which of these columns dates the claims. One that alone names the loss is likely."""
    of_loss = [i for i in positions if _names_the_loss(table.name(i))]
    ranked = sorted(positions, key=lambda i: (i not in of_loss, -words.dates_loss(table.name(i))))
    answers = [{"date_column": table.key(i)} for i in ranked[:MOST_CHOICES]]
    if likely or len(of_loss) == 1:
        return Question(doubt, *answers, likely=True)
    return Question(doubt, *answers, {"date_column": False})


def _names_the_loss(name: str) -> bool:
    """Tell "Incident D" from "Incident reported"."""
    rest = words.other_words(name, "of_loss", "date", "period", "plain_date", "day", "claim")
    return words.says(name, "of_loss") and all(len(word) <= _LONGEST_ABBREVIATION for word in rest)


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
    if columns_differ or np.isnat(dates).any():
        table.doubts.append(_which_dates(table, _UNCLEAR_YEARS, found))
        return
    if np.ptp(dates) > _LONGEST_HISTORY:
        doubt = f"Column {table.key(position)!r} runs from {span(dates)}. Does it date the losses?"
        is_past = bool(dates.max() <= np.datetime64("today"))
        is_plain = words.dates_loss(table.name(position)) >= words.PLAINLY
        table.doubts.append(_which_dates(table, doubt, found[:1], likely=is_past and is_plain))
        return
    if _may_only_number_periods(table, position, dates):
        table.doubt(_UNCLEAR_YEARS, {"date_column": False}, {"date_column": table.key(position)})
    table.date_at = position
    table.dates = dates
    table.unused.remove(position)
    add_months_and_days(table)


def has_calendar_years(table: Table) -> bool:
    """Tell whether a column will date the rows by years that have passed."""
    for position in _period_columns(table):
        dates = parse_periods(table, position)
        if not np.isnat(dates).any() and not _may_only_number_periods(table, position, dates):
            return bool(dates.max() <= np.datetime64("today"))
    return False


def _period_columns(table: Table) -> list[int]:
    """The columns that are named as years or periods, or else those that start with one."""
    named = [i for i in table.unused if names_period(table.name(i))]
    found = [i for i in named if not _counts_months(table, i)]
    unnamed = [i for i in table.unused if _starts_with_period(table, i)]
    return found or unnamed or [i for i in table.unused if table.says(i, "fiscal")]


def _counts_months(table: Table, position: int) -> bool:
    """Months of the year, or a duration: neither dates a loss by itself."""
    if not table.holds(position, _SHORT_NUMBER, rows=None):
        return table.says(position, "month") and table.holds(position, r"[^\W\d]+\.?")
    return table.says(position, "month") or table.holds(position, _MONTH_NUMBER, rows=None)


def _starts_with_period(table: Table, position: int) -> bool:
    # Under an unknown header, a bare year may be any number.
    month = r"-\d\d" if table.name(position) else r"(?:-\d\d)?"
    return table.holds(position, YEAR + month, rows=1) and not table.says(position, "not_amount")


def _may_only_number_periods(table: Table, position: int, dates: NDArray[np.datetime64]) -> bool:
    """Two digits may as well number periods, or the years of a simulation."""
    is_unlikely = dates.max() > np.datetime64("today") or "period" in table.name(position).lower()
    return is_unlikely and table.holds(position, _SHORT_NUMBER, rows=None)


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


def settle_missing_dates(table: Table, given: Settings) -> NDArray[np.bool_]:
    """Leave out the claims without a date, or ask what to do. Return which were kept."""
    if table.dates is None or table.date_at is None:
        return np.ones(len(table.rows), dtype=bool)
    bad = np.isnat(table.dates)
    if not bad.any():
        return ~bad
    cells = table.column(table.date_at)
    garbled = bad.copy()
    garbled[bad] = [not words.is_just(cells[index], "missing") for index in np.flatnonzero(bad)]
    if garbled.any() or "undated" not in given.get("skip", ()):
        faults = table.faults(
            table.date_at, garbled if garbled.any() else bad, "date", "not a date"
        )
        years = [i for i in _period_columns(table) if not np.isnat(parse_periods(table, i)).any()]
        agreeing = [i for i in years if _agrees(table, i, table.dates)]
        answers: list[Settings] = [{"date_column": table.key(i)} for i in (agreeing or years)[:1]]
        if not garbled.any():
            answers.append({"skip": ("undated",)})
        likely = bool(agreeing) and "date_column" not in given
        if not likely:
            answers.append({"date_column": False})
        raise Question(
            f"{faults} Mend that, or date the claims otherwise.", *answers, likely=likely
        )
    total = table.amounts[bad].sum()
    lines = table.list_lines(bad)
    table.notes.append(
        f"Left out {bad.sum():,} claims without a date, which sum to {total:,.10g}: lines {lines}."
    )
    table.keep(~bad)
    return ~bad


def _agrees(table: Table, position: int, dates: NDArray[np.datetime64]) -> bool:
    """Tell whether a column of years may stand in for the dates, by those that are known."""
    known = ~np.isnat(dates)
    if not known.any():
        return False
    years = parse_periods(table, position).astype("datetime64[Y]")
    years_apart = abs(years - dates.astype("datetime64[Y]"))[known].astype(int)
    if table.says(position, "fiscal") or are_fiscal_years(set(table.column(position))):
        return bool(years_apart.max() <= 1 and np.mean(~known) > _FEW_MISSING)
    return years_apart.max() == 0


def note_spelling(table: Table) -> None:
    """Say how fiscal years and two-digit years were read."""
    if table.date_at is None:
        return
    spellings = set(table.column(table.date_at))
    first = table.column(table.date_at, rows=1)[0]
    if not is_date(first) and are_fiscal_years(spellings):
        table.notes.append("Dated each fiscal year by 1 January of the first year that it names.")
    if has_short_years(spellings):
        table.notes.append("Read two-digit years as 1969 to 2068.")
