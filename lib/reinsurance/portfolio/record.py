"""The claims that count, indexed and sorted into years: what `fit` and `predict` start from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array, number, numbers
from ..claims import Claims
from .period import Dates, Years, calendar_years, divide, observed_years, without_strays

# A pile is so many claims on the largest amount, and so many times more than on the next few.
_LEAST_PILE = 3
_PILE_OVER_NEIGHBOURS = 1.5
_NEIGHBOURS = 5
_UNUSED = -1  # the position of a claim whose year has no exposure


class Record(NamedTuple):
    """A history at one level of prices."""

    amounts: Array
    recorded: Array  # the same claims before indexing
    period: float  # in years of next year's volume
    years: Years | None
    largest_index: float
    next_year: int = 0  # in the calendar, if there are years
    left_out: Record | None = None  # the claims that do not pass the threshold, if any cost money

    def only(self, which: NDArray[np.bool_]) -> Record:
        """The record of some of the claims, over the same years."""
        years = self.years
        if years:
            years = years._replace(of_claim=years.of_claim[which], dates=years.dates[which])
        return self._replace(
            amounts=self.amounts[which], recorded=self.recorded[which], years=years
        )

    def by_year(self) -> tuple[Array, Array]:
        """The count and the total of each year."""
        assert self.years
        size = self.years.labels.size
        counts = np.bincount(self.years.of_claim, minlength=size)
        totals = np.bincount(self.years.of_claim, weights=self.amounts, minlength=size)
        return counts.astype(float), totals.astype(float)

    def at_limit(self) -> NDArray[np.bool_]:
        """The claims that seem to have been cut off by a policy limit."""
        return (self.recorded == self.recorded.max()) & is_piled(self.recorded)


def is_piled(amounts: Array) -> bool:
    """Whether more claims stand on the largest amount than rounding puts on the others."""
    ties = np.unique_counts(amounts).counts
    on_largest = ties[-1]
    on_neighbours = ties[-1 - _NEIGHBOURS : -1].max(initial=0)
    return bool(on_largest >= _LEAST_PILE and on_largest > _PILE_OVER_NEIGHBOURS * on_neighbours)


def read_record(
    claims: Claims,
    years: float | None,
    inflation: float,
    threshold: float,
    exposure: Mapping[int, float] | None = None,
    *,
    ahead: bool = False,
) -> Record:
    """Check the arguments, and index the claims to their last year or, `ahead`, to the next."""
    inflation = number("inflation", inflation, above=-1)
    threshold = number("threshold", threshold, at_least=0)
    recorded = numbers("each amount", claims.amounts, at_least=0)
    if exposure is not None and (years is not None or claims.dates is None):
        raise ValueError("exposure needs claims with dates, and years must then be None")

    if claims.dates is None:
        period = observed_years(claims, years)
        if inflation:
            raise ValueError(f"inflation must be 0, as the claims have no dates; got {inflation:g}")
        return _above(Record(recorded, recorded, period, years=None, largest_index=1.0), threshold)

    if exposure is None:
        period = observed_years(claims, years)
        calendar = divide(claims.dates, years)
        next_year = calendar.labels[-1] + 1
    else:
        calendar, next_year = _by_exposure(claims.dates, exposure)
        period = float(calendar.exposure.sum())
    target = next_year if ahead else calendar.labels[-1]
    age = target - calendar.labels[calendar.of_claim]
    index = np.where(calendar.of_claim == _UNUSED, 0, (1 + inflation) ** age)
    record = Record(
        amounts=recorded * index,
        recorded=recorded,
        period=period,
        years=calendar,
        largest_index=index.max(),
        next_year=int(next_year),
    )
    return _above(record, threshold, where="" if exposure is None else " in the years of exposure")


def _above(record: Record, threshold: float, where: str = "") -> Record:
    """The claims above a threshold, with those that it leaves out."""
    counted = record.amounts > threshold
    if not counted.any():
        raise ValueError(
            f"threshold must leave at least one claim above it; {threshold:g} leaves none{where}"
        )
    left_out = ~counted & (record.amounts > 0)
    return record.only(counted)._replace(left_out=record.only(left_out) if left_out.any() else None)


def _by_exposure(dates: Dates, exposure: Mapping[int, float]) -> tuple[Years, int]:
    """The past calendar years that have a volume, and next year."""
    labels, volumes = _read_exposure(exposure)
    past = labels[:-1]
    next_year = labels[-1]
    last_seen = calendar_years(without_strays(dates)).max()
    if next_year <= last_seen:
        raise ValueError(
            f"exposure must hold next year, after {last_seen}; it ends with {next_year}"
        )
    year = calendar_years(dates)
    calendar = Years(
        labels=past,
        exposure=volumes[:-1] / volumes[-1],
        whole=np.ones(past.size, bool),
        of_claim=np.where(np.isin(year, past), np.searchsorted(labels, year), _UNUSED),
        dates=dates,
    )
    return calendar, next_year


def _read_exposure(exposure: Mapping[int, float]) -> tuple[NDArray[np.int64], Array]:
    """The years in order, and their volumes."""
    if not hasattr(exposure, "items") or len(exposure) < 2:
        raise ValueError(f"exposure must give past years and next year a volume; got {exposure!r}")
    given = list(exposure.items())  # a pandas Series has items too
    labels = numbers("each year of exposure", [year for year, _ in given])
    fractional = labels[labels % 1 > 0]
    if fractional.size:
        raise ValueError(f"each year of exposure must be a whole number; got {fractional}")
    volumes = numbers("each volume of exposure", [volume for _, volume in given], above=0)
    order = np.argsort(labels)
    return labels[order].astype(np.int64), volumes[order]
