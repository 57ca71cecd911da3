"""The time that a file of claims covers, and its division into years."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import Array, number
from ..claims import Claims
from ._given import as_claims

# A claimless stretch this many mean gaps long has a chance of 1% under a steady rate.
_PLAUSIBLE_GAP = 4.6
_DATES_A_STRAY = 200  # at most one date in so many is taken for a slip
_DAYS_A_YEAR = 366  # at most
_NEARLY_WHOLE = 0.9  # so much of a year stands for the whole, once it is scaled up
_PLAUSIBLE_CHANCE = 0.01
_FIRST_YEAR = 1970  # from which NumPy counts years and months
Dates = NDArray[np.datetime64]


class Years(NamedTuple):
    """The years of a file: calendar years, unless it covers whole years from another month."""

    labels: NDArray[np.int64]  # the calendar year in which each starts
    exposure: Array  # the share of each that the file covers, or its volume over next year's
    whole: NDArray[np.bool_]  # whether it can stand for a year as it is, or scaled by its volume
    of_claim: NDArray[np.intp]  # the position of each claim's year
    dates: Dates


def observed_years(claims: Claims | ArrayLike, years: float | None = None) -> float:
    """`years` if given; else the time from the first claim to the last.

    Each end is moved out to the turn of the year, or else of the month, if chance explains the
    lack of claims in between. Dates that are only years, quarters or months count in whole. A few
    dates that lie more than a year from all the rest are taken for slips, and do not count.
    Bare amounts, as `fit` takes them, have no dates and so need `years`.

    Examples
    --------
    >>> from reinsurance import read_claims
    >>> from reinsurance.data import DANISH_FIRE
    >>> observed_years(read_claims(DANISH_FIRE))
    11.0
    """
    if years is not None:
        return number("years", years, above=0)
    dates = as_claims(claims).dates
    if dates is None:
        raise ValueError(
            "the claims have no dates: set years to the number of years that they cover"
        )
    start, stop = _span(without_strays(dates))
    return float(stop - start) / 12


def without_strays(dates: Dates) -> Dates:
    """The dates, with up to 1 in 200 that lie over a year from the rest moved to the nearer end."""
    days = dates.astype("datetime64[D]")
    in_order = np.sort(days)
    few = days.size // _DATES_A_STRAY
    before_gap = np.flatnonzero(np.diff(in_order).astype(int) > _DAYS_A_YEAR)
    first = before_gap[before_gap < few].max(initial=-1) + 1
    last = before_gap[before_gap >= days.size - 1 - few].min(initial=days.size - 1)
    return np.clip(days, in_order[first], in_order[last])


def calendar_years(dates: Dates) -> NDArray[np.int64]:
    """The year of each date, as a number."""
    return dates.astype("datetime64[Y]").astype(np.int64) + _FIRST_YEAR


def divide(dates: Dates, years: float | None) -> Years:
    """The years of these dates. If `years` exceeds them, empty ones are put before the first."""
    dates = without_strays(dates)
    start, stop = _span(dates)
    covers_whole_years = (stop - start) % 12 == 0
    origin = start if covers_whole_years else start // 12 * 12
    of_claim, month = np.divmod((_months(dates) - origin).astype(np.intp), 12)
    edges = origin + 12 * np.arange(np.ceil((stop - origin) / 12) + 1)
    exposure = np.diff(np.clip(edges, start, stop)) / 12

    empty = 0
    if years is not None and years >= exposure.size:
        empty = int(years) - exposure.size
        # With the months reversed, a late start is an early stop.
        if empty or not _stops_early(-month, in_year=of_claim == 0):
            exposure[0] = 1
        if not _stops_early(month, in_year=of_claim == of_claim.max()):
            exposure[-1] = 1
        exposure = np.append(np.ones(empty), exposure)
    first_label = _FIRST_YEAR + int(origin // 12) - empty
    return Years(
        labels=first_label + np.arange(exposure.size),
        exposure=exposure,
        whole=exposure >= _NEARLY_WHOLE,
        of_claim=of_claim + empty,
        dates=dates,
    )


def _stops_early(month: NDArray[np.intp], in_year: NDArray[np.bool_]) -> bool:
    """Whether one year's claims stop dead, before months in which the other years have claims."""
    share_later = np.sum(month > month[in_year].max()) / max(np.sum(~in_year), 1)
    chance_of_none = (1 - share_later) ** in_year.sum()
    return bool(chance_of_none <= _PLAUSIBLE_CHANCE)


def _months(dates: Dates) -> NDArray[np.int64]:
    return dates.astype("datetime64[M]").astype(np.int64)


def _first_days(months: NDArray[np.int64]) -> Dates:
    return months.astype("datetime64[M]").astype("datetime64[D]")


def _span(dates: Dates) -> tuple[float, float]:
    """The two ends, in months since 1970."""
    months = _months(dates)
    day = (dates.astype("datetime64[D]") - _first_days(months)).astype(int)
    length = (_first_days(months + 1) - _first_days(months)).astype(int)
    # Dates that are all on one day of the month, or all on its last, name a longer period.
    name_days = np.ptp(day) and np.ptp(length - day)
    if name_days:
        start = (months + day / length).min()
        stop = (months + (day + 1) / length).max()
    elif np.ptp(months % 12):
        name_quarters = not np.ptp(months % 3) and np.unique(months).size >= 4
        start, stop = _whole_periods(months, length=3 if name_quarters else 1)
    else:
        return _whole_periods(months, length=12)
    mean_gap = (stop - start) / dates.size
    return -_moved_later(-start, mean_gap), _moved_later(stop, mean_gap)


def _whole_periods(months: NDArray[np.int64], length: int) -> tuple[float, float]:
    """From the start of the first month's period to the end of the last month's."""
    return months.min() // length * length, months.max() // length * length + length


def _moved_later(end: float, mean_gap: float) -> float:
    """The turn of the year, or else of the month, if chance explains no claim before it."""
    for turn in (np.ceil(end / 12) * 12, np.ceil(end)):
        if turn - end <= _PLAUSIBLE_GAP * mean_gap:
            return turn
    return end + mean_gap
