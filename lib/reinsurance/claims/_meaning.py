"""Signs, in names and in values, that a row is not one claim. Each becomes a question."""

import re

import numpy as np
from numpy.typing import NDArray

from . import _words as words
from ._amounts import is_number, numbers_in
from ._date_column import has_calendar_years
from ._dates import QUARTER, YEAR, parse_periods
from ._table import SAMPLE_ROWS, Objection, Table, filled

_BOOK = """If {columns[0]!r} holds yearly rates, there are {count:,.3g} events a year, which cost \
{cost:,.12g}. These two lines make a book of them. In the practice chapter, the arguments of \
assume are counts and severity, with claims_file = None.
rates, losses = (read_claims(claims_file, **<options> | dict(column=c)).amounts for c in {columns})
book = portfolio.assume(stats.poisson(rates.sum()), Loss(losses, rates))"""

_FEWEST_IN_A_SERIES = 6  # so many rising numbers number the rows, and count nothing
_FEWEST_IN_PROPORTION = 10
_LEAST_LOG_CLAIM = 3  # amounts below about 20 times a column are not its claims' total
_SPREAD_LEFT = 0.6  # dividing by a true count leaves less than this of the amounts' spread
_LARGEST_USUAL_RATE = 0.1
_FEWEST_SIZES_COPIED = 10
_FEWEST_PERIODS = 8
_FEWEST_PERIODS_WITH_EXPOSURE = 3
_FEWEST_ROWS_IN_A_GRID = 15
_FEWEST_REGULAR_DAYS = 20
_LONGEST_BEAT = 14  # days; longer periods go by the calendar
_LONGEST_PAUSE = 7  # beats
_ON_THE_BEAT = 0.75  # of the steps; the rest skip weekends, or periods without claims
_PERIOD_MONTHS = ({1}, {3}, {12})


def doubt_columns(table: Table) -> None:
    """Ask about each unused column that may count, weigh, repeat or scale the rows."""
    for position in table.unused:
        label = table.name(position)
        cells = filled(table.column(position, SAMPLE_ROWS))
        if _may_weigh_rows(label) and any(map(is_number, cells)):
            values = numbers_in(table, position)
        else:
            values = np.full(len(table.rows), np.nan)
        below = ""
        if _counts_claims(table, label, values):
            doubt = f"count claims, {np.nansum(values):,.0f} in all, so single claims are unknown"
        elif cells and _holds_rates(table, label, values):
            doubt = "say how often each row happens, so the rows are not a history"
            below = _lines_for_a_book(table, position, values)
        elif words.names(label, "sample") and table.codes(position).any():
            doubt = "number samples, so an event stands once in each: keep the rows of one sample"
        elif _scales_amounts(table, position, set(map(words.fold, cells))):
            doubt = "give each amount's unit or sign: write the amounts out in full"
        else:
            continue
        key = table.key(position)
        text = f"Column {key!r} seems to {doubt}."
        table.doubts.append(Objection(text, {"ignore": (key,)}, below=below))


def _may_weigh_rows(label: str) -> bool:
    if words.says(label, "count", "rate") or words.is_just(label, "numbering"):
        return True
    return not words.says(label, "not_amount") and not words.is_just(label, "claim_id")


def _lines_for_a_book(table: Table, position: int, rates: NDArray[np.float64]) -> str:
    """Say how to model an event loss table, if the column may hold yearly rates."""
    is_exceedance = re.search(r"(?i)period|exceed|ep\b", table.name(position))
    if is_exceedance or not (rates >= 0).all():
        return ""
    columns = (table.key(position), table.key(table.amount_at))
    rounded_cost = float(f"{rates @ table.amounts:.5g}")
    return _BOOK.format(columns=columns, count=rates.sum(), cost=rounded_cost)


def _counts_claims(table: Table, label: str, values: NDArray[np.float64]) -> bool:
    """Whole numbers that are named as counts, or to which the amounts are in proportion."""
    both_positive = (values > 0) & (table.amounts > 0)
    counts = values[both_positive]
    amounts = table.amounts[both_positive]
    is_serial = counts.size >= _FEWEST_IN_A_SERIES and (np.diff(counts) > 0).all()
    if is_serial or (counts % 1).any() or not (counts > 1).any():
        return False
    if words.names(label, "count"):
        return True
    if words.names_amount(label) or counts.size < _FEWEST_IN_PROPORTION:
        return False
    log_claims = np.log(amounts / counts)
    is_steadier = log_claims.std() < _SPREAD_LEFT * np.log(amounts).std()
    return is_steadier and log_claims.mean() > _LEAST_LOG_CLAIM


def _holds_rates(table: Table, label: str, values: NDArray[np.float64]) -> bool:
    """Events that a model made have rates, mostly small ones, in place of dates."""
    is_undated = table.dates is None
    are_fractions = bool(((values >= 0) & (values < 1)).all())
    if words.names(label, "rate"):
        return (is_undated or are_fractions) and not (values == 1).all()
    if not is_undated or not are_fractions or words.names_amount(label):
        return False
    are_small = np.unique(values).size > 2 and float(np.median(values)) < _LARGEST_USUAL_RATE
    return are_small and not has_calendar_years(table)


def _scales_amounts(table: Table, position: int, spellings: set[str]) -> bool:
    """Words such as "k" and "CR", or any word that only a space parts from the amount."""
    beside = position == table.amount_at + 1
    if beside and table.delimiter == " " and not table.name(position):
        return any(word.isalpha() and not words.currency(word) for word in spellings)
    scales = len(spellings) > 1 and all(words.is_just(word, "scale") for word in spellings)
    return scales and (beside or table.says(position, "unit"))


def doubt_rows(table: Table) -> None:
    """Ask if the rows seem to be totals of periods, or to have been exported twice."""
    beat = _beat_in_days(table)
    if beat:
        period = "day" if beat == 1 else f"{beat} days"
        doubt = (
            f"There is one row every {period}, or one for each class. "
            "If these are totals, single claims are unknown."
        )
    elif _one_row_a_period(table):
        doubt = (
            "Each period has one row, or one for each class. "
            "If these are totals, single claims are unknown."
        )
    elif _has_many_copies(table):
        different = len(set(table.rows))
        doubt = f"Only {different:,} of {len(table.rows):,} rows differ: delete the copies."
    else:
        return
    table.doubts.append(Objection(doubt, {"claim_id": False}))


def _beat_in_days(table: Table) -> int | None:
    """The days from each date to the next, if they keep a beat with one row to each class."""
    if table.dates is None:
        return None
    days, rows_of_day = np.unique(table.dates, return_counts=True)
    if days.size < _FEWEST_REGULAR_DAYS or np.ptp(rows_of_day) > 0:
        return None
    steps = np.diff(days).astype(int)
    beat = int(steps.min())
    if beat > _LONGEST_BEAT or (steps % beat).any() or steps.max() > _LONGEST_PAUSE * beat:
        return None
    if np.mean(steps == beat) < _ON_THE_BEAT:
        return None
    classes = rows_of_day[0]
    has_classes = any(len(set(table.column(i))) == classes for i in table.unused)
    return beat if classes == 1 or has_classes else None


def _has_many_copies(table: Table) -> bool:
    """A quarter of the rows repeat an amount, and nearly all of those repeat the whole row."""
    sizes = np.unique(table.amounts).size
    if table.dates is None or not _FEWEST_SIZES_COPIED <= sizes <= 0.75 * len(table.rows):
        return False
    # Round amounts repeat too, but then on other days.
    days_tell_rows_apart = sizes <= 2 * np.unique(table.dates).size
    return days_tell_rows_apart and len(set(table.rows)) <= 1.05 * sizes


def _one_row_a_period(table: Table) -> bool:
    """Each period has just one row, or one for each class: chance seldom does that."""
    classes = [i for i in table.unused if not table.says(i, "numbering")]
    dates = _first_periods(table, classes) if table.dates is None else table.dates
    has_exposure = any(table.says(i, "exposure") for i in classes)
    fewest = _FEWEST_PERIODS_WITH_EXPOSURE if has_exposure else _FEWEST_PERIODS
    if dates is None or dates.size < fewest or not _are_at_turns_of_months(dates):
        return False
    periods, period = np.unique(dates.astype("datetime64[M]"), return_inverse=True)
    if set(np.diff(periods).astype(int)) not in _PERIOD_MONTHS:
        return False
    if _fills_grid(period):
        return True
    if dates.size < _FEWEST_ROWS_IN_A_GRID:
        return False
    return any(_fills_grid(table.codes(i) * periods.size + period) for i in classes)


def _first_periods(table: Table, positions: list[int]) -> NDArray[np.datetime64] | None:
    """The first of these columns that holds years or quarters, whatever its header."""
    for position in positions:
        if table.holds(position, f"{YEAR}(?:{QUARTER})?"):
            return parse_periods(table, position)
    return None


def _are_at_turns_of_months(dates: NDArray[np.datetime64]) -> bool:
    """All are the first day of a month, or all the last."""
    next_days = dates + np.timedelta64(1, "D")
    return any((days == days.astype("datetime64[M]")).all() for days in (dates, next_days))


def _fills_grid(places: NDArray[np.intp]) -> bool:
    """No place is taken twice, and over half are taken, as in a triangle of development."""
    return np.unique(places).size == places.size and places.size > places.max() / 2
