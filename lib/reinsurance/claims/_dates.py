"""Turn a column of cells into dates, under one order of day and month."""

from __future__ import annotations

import re
import unicodedata
from datetime import date
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from ._table import Cell, Question, Table
from ._words import fold

YEAR = r"(?:19|20)\d\d"
QUARTER = r"[- ]?[Qq]([1-4])"
_FILLER = re.compile(
    r"st|nd|rd|th|er|of|den|le|(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|\w+(?:tag|dag|di)|mittwoch|dimanche"
)
_TIME = re.compile(
    r"[T ]\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AaPp][Mm])? ?(?:Z|UTC|GMT)?(?:[-+]\d\d:?\d*)?\s*$"
)
_NUMERIC = re.compile(r"(\d{1,4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d{1,4}) ?[日.]?", re.ASCII)
_SHORT_YEAR = re.compile(r"\D*(?:\d\d?\D+){0,2}\d\d(?:\.0|\W*)")
_FISCAL_YEAR = re.compile(
    rf"(?P<mark>FY[- ']?)?(?P<first>{YEAR}|\d\d)(?: ?[-/–] ?(?P<second>{YEAR}|\d\d))?",
    re.IGNORECASE,
)
_EPOCH = date(1970, 1, 1).toordinal()
_NO_DAY = np.iinfo(np.int64).min  # NumPy's NaT
_FIRST_SHORT_YEAR = "69"  # as in POSIX: 69 is 1969, and 68 is 2068
_LOCALES = ("en", "de", "de_AT", "fr", "da", "nb", "sv", "nl", "es", "it")
_SPELLINGS_OF_MARCH = ("mrz", "mae", "maer", "maerz")  # German, and not in the locale data


@cache
def _months() -> dict[str, int]:
    """The months' names and their abbreviations, in Unicode's locale data."""
    from babel.dates import get_month_names

    months = dict.fromkeys(_SPELLINGS_OF_MARCH, 3)
    for locale in _LOCALES:
        for number, name in get_month_names("wide", locale=locale).items():
            for length in range(3, len(name) + 1):
                months[fold(name)[:length]] = number
    del months["jui"]  # juin or juillet
    return months


def _day(year: str, month: str | int, day: str) -> int:
    """Count the days since 1970, or return the mark for a day that does not exist."""
    if len(year) == 2:
        century = "19" if year >= _FIRST_SHORT_YEAR else "20"
        year = century + year
    if len(year) < 4:
        return _NO_DAY
    try:
        return date(int(year), int(month), int(day)).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return _NO_DAY


def _day_with_month_name(text: str) -> int:
    words = [word for word in fold(text).split() if not _FILLER.fullmatch(word)]
    numbers = [word for word in words if word.isdecimal()]
    if len(words) != 3 or len(numbers) != 2:
        return _NO_DAY
    months = [_months()[word] for word in words if word in _months()]
    if not months:
        return _NO_DAY
    if len(numbers[0]) == 4:
        return _day(year=numbers[0], month=months[0], day=numbers[1])
    return _day(year=numbers[1], month=months[0], day=numbers[0])


def _readings(cell: Cell, epoch: date = Table.epoch) -> tuple[int, int]:
    """Return the day that a cell means with the day first, and with the month first."""
    if isinstance(cell, date):
        day = cell.toordinal() - _EPOCH
        return day, day
    text = unicodedata.normalize("NFKC", str(cell)).strip()
    if parts := _NUMERIC.fullmatch(text):
        first, second, third = parts.groups()
        if len(first) < 4 and "年" not in text:
            return _day(third, second, first), _day(third, first, second)
        day = _day(first, second, third)
    elif parts := re.fullmatch(rf"({YEAR})(\d\d)(\d\d)(?:\.0)?", text):
        day = _day(*parts.groups())
    elif re.fullmatch(r"[1-7]\d{4}(?:[.,]\d+)?", text):  # a spreadsheet's serial number
        day = int(text[:5]) + epoch.toordinal() - _EPOCH
    else:
        day = _day_with_month_name(text)
    return day, day


def _without_time(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return cell // 1
    return _TIME.sub("", cell) if isinstance(cell, str) and ":" in cell else cell


@lru_cache(maxsize=1024)
def is_date(cell: Cell) -> bool:
    """Tell whether a cell reads as a date in either order."""
    return max(_readings(_without_time(cell))) != _NO_DAY


def parse_dates(table: Table, position: int, dayfirst: bool | None) -> NDArray[np.datetime64]:
    """Return the dates of a column, with NaT where a cell is not one."""
    cells = table.column(position)
    # Claims share few days, so each spelling is parsed only once.
    spellings: dict[Cell, int] = {}
    codes = [spellings.setdefault(cell, len(spellings)) for cell in map(_without_time, cells)]
    readings = np.array([_readings(cell, table.epoch) for cell in spellings])[codes]
    if readings.max() == _NO_DAY:
        return parse_periods(table, position)
    by_day = readings[:, 0]
    by_month = readings[:, 1]
    if dayfirst is None and (by_day != by_month).any():
        dayfirst = _is_day_first(table, position, by_day, by_month)
    return (by_day if dayfirst else by_month).astype("datetime64[D]")


def _is_day_first(
    table: Table, position: int, by_day: NDArray[np.int64], by_month: NDArray[np.int64]
) -> bool:
    """Choose the order that the column proves, by a date that exists in only one."""
    differ = by_day != by_month
    only_day_first = differ & (by_month == _NO_DAY)
    only_month_first = differ & (by_day == _NO_DAY)
    if only_day_first.any() and only_month_first.any():
        day = table.cite(position, int(only_day_first.argmax()))
        month = table.cite(position, int(only_month_first.argmax()))
        doubt = f"{day} has the day first, but {month} the month. Mend that, or do without."
        raise Question(doubt, {"date_column": False})
    if not only_day_first.any() and not only_month_first.any():
        doubt = f"{table.cite(position, int(differ.argmax()))} may have the day or the month first."
        raise Question(doubt, {"dayfirst": True}, {"dayfirst": False})
    return bool(only_day_first.any())


def span(dates: NDArray[np.datetime64]) -> str:
    """Name the first and the last year."""
    return f"{np.nanmin(dates)!s:.4} to {np.nanmax(dates)!s:.4}"


def month_number(cell: Cell) -> int | None:
    """Return the month that a number from 1 to 12 or a name stands for."""
    text = fold(str(cell).strip().removesuffix(".0"))
    if re.fullmatch(r"0?[1-9]|1[012]", text):
        return int(text)
    return _months().get(text) if text.isalpha() else None


def _period_start(cell: Cell) -> int:
    """Return the first day of a period, such as 1980, 80, 1980Q1, 1980-03 or Mar 1980."""
    text = str(cell).strip().removesuffix(".0")
    if parts := re.fullmatch(r"((?:19|20)?\d\d)年?", text):
        return _day(parts[1], 1, "1")
    if parts := re.fullmatch(rf"({YEAR})(?:[-/年Mm]|(?=\d\d$))(\d\d?)月?", text):
        return _day(parts[1], parts[2], "1")
    if parts := re.fullmatch(f"({YEAR}){QUARTER}", text):
        return _day(parts[1], 3 * int(parts[2]) - 2, "1")
    if parts := re.fullmatch(rf"(\d\d?)[-/.]({YEAR})", text):
        return _day(parts[2], parts[1], "1")
    return _day_with_month_name(f"1 {text}")


def parse_periods(table: Table, position: int) -> NDArray[np.datetime64]:
    """Return the first day of each period in a column, with NaT where a cell is not one."""
    cells = table.column(position)
    spellings = set(cells)
    start_of = _fiscal_start if are_fiscal_years(spellings) else _period_start
    starts = {cell: start_of(cell) for cell in spellings}
    return np.array([starts[cell] for cell in cells]).astype("datetime64[D]")


def are_fiscal_years(spellings: set[Cell]) -> bool:
    """Tell FY2015 and 2014/15 from months. By itself, 2011/12 is December."""
    months = set()
    fiscal = set()
    for cell in spellings:
        if _period_start(cell) != _NO_DAY:
            months.add(cell)
        if _fiscal_start(cell) != _NO_DAY:
            fiscal.add(cell)
    return months <= fiscal and (len(fiscal) > 1 or fiscal != months)


def _fiscal_start(cell: Cell) -> int:
    """Return 1 January of the first year that a fiscal year names."""
    parts = _FISCAL_YEAR.fullmatch(str(cell).strip())
    if not parts:
        return _NO_DAY
    if parts["second"]:
        is_next_year = (int(parts["second"]) - int(parts["first"])) % 100 == 1
        is_fiscal = is_next_year and bool(parts["mark"] or len(parts["first"]) == 4)
    else:
        is_fiscal = bool(parts["mark"])
    return _day(parts["first"], 1, "1") if is_fiscal else _NO_DAY


def has_short_years(spellings: set[Cell]) -> bool:
    """Tell whether any of these dates gives its year in two digits."""
    days = set(map(_without_time, spellings))
    return any(_SHORT_YEAR.fullmatch(str(cell)) for cell in days)
