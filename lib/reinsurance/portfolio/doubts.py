"""What a history of claims says against the model fitted to it, in plain words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..claims import Claims
from .period import calendar_years, observed_years, without_strays
from .record import Record
from .wording import joined, money
from .year_doubts import about_years as about_years  # released at this path

_FEW_CLAIMS = 30
_LARGE_RATE = 0.5  # inflation from here on was probably meant as a percentage
_FLOOR_OVER_MEDIAN = 0.3  # a smallest claim above this share of the median is a reporting limit
_CHANCE_OF_NO_CLAIM = 0.01  # an empty year that is less likely than this is named
_DAYS_A_YEAR = 365
_LEAST_SHARE_CARRIED = 0.5  # of what the threshold leaves out; less is surely too little
# `years` should lie within these multiples of the time that the dates cover.
_YEARS_OVER_SEEN = (0.75, 1.5)
_ROUNDING_UP = 0.03  # of that time, however many the claims
_SPARE_GAPS = 20  # or so many mean gaps between claims
_IF_EMPTY = (
    "An empty year lowers the average and widens the spread, and a model that learns a trend "
    "takes an empty early year for growth."
)


def about_amounts(record: Record, claims: Claims, inflation: float, above: float) -> Iterator[str]:
    """Doubts about the sizes of the claims. `above` is the threshold."""
    if record.amounts.size < _FEW_CLAIMS:
        yield f"There are only {record.amounts.size} claims, so every figure is a sketch."
    if inflation >= _LARGE_RATE:
        yield f"inflation is a rate: {inflation:g} means {inflation:.0%} a year."
    positive = claims.amounts[claims.amounts > 0]
    floor = positive.min()
    indexed = floor * record.largest_index
    if inflation > 0 and floor > _FLOOR_OVER_MEDIAN * np.median(positive) and above < indexed:
        yield (
            f"Claims seem to be recorded from {money(floor)} upward, which indexing makes "
            f"{money(indexed)} in the first year. Set threshold to that, or the early "
            "years lack their small claims."
        )
    piled = record.at_limit().sum()
    if piled:
        yield (
            f"{piled} claims stand at the largest amount, {money(record.recorded.max())}, which "
            "looks like a policy limit. Taken as they are, they make the tail seem too light; "
            "predict takes them as losses of at least that much."
        )


def about_left_out(
    record: Record, attritional: tuple[float, float] | None, can_carry: bool
) -> Iterator[str]:
    """An income for the whole portfolio must not be set against its large claims alone."""
    if record.left_out is None:
        return
    left_out = record.left_out.amounts
    yearly = left_out.sum() / record.period
    share = left_out.sum() / (left_out.sum() + record.amounts.sum())
    fact = (
        f"The threshold leaves out {left_out.size:,} of the claims, which cost about "
        f"{money(yearly, 3)} a year: {share:.0%} of the total."
    )
    if attritional is None:
        setting = "attritional" if can_carry else "attritional in predict"
        yield (
            f"{fact} They are not in the model, so an income that must pay for them too makes the "
            f"profit too high and the capital too low. To carry them, set {setting}."
        )
    elif attritional[0] < _LEAST_SHARE_CARRIED * yearly:
        yield f"{fact} attritional must include them, but its mean is only {money(attritional[0])}."


def about_dispersion(ratio: float) -> str:
    """Why `fit` takes a negative binomial count."""
    return (
        f"The variance of the yearly counts is {ratio:.1f} times their mean. That is too much for "
        "a Poisson count, so the model has a negative binomial one."
    )


def about_exposure(record: Record, claims: Claims) -> Iterator[str]:
    """Years that have claims but no volume, and years that have a volume but no claim."""
    assert record.years
    assert claims.dates is not None
    year = calendar_years(claims.dates)
    unused = year[~np.isin(year, record.years.labels)]
    if unused.size:
        yield (
            f"exposure gives no volume to {joined(np.unique(unused))}, so the model leaves out "
            f"{unused.size:,} of the claims."
        )
    yield from _about_empty_years(record)


def _about_empty_years(record: Record) -> Iterator[str]:
    """Those that chance does not explain."""
    assert record.years
    counts, _ = record.by_year()
    volume = record.years.exposure
    is_empty = counts == 0
    if record.left_out:
        is_empty &= record.left_out.by_year()[0] == 0
    rate = counts.sum() / volume[~is_empty].sum()
    # The years before the first claim are judged together, as the record may start later.
    is_early = np.logical_and.accumulate(is_empty)
    stretch = np.where(is_early, volume[is_early].sum(), volume)
    unlikely = record.years.labels[is_empty & (np.exp(-rate * stretch) < _CHANCE_OF_NO_CLAIM)]
    if unlikely.size:
        yield (
            f"exposure gives a volume to {joined(unlikely)}, but the file has no claim then. The "
            f"model takes that as real. {_IF_EMPTY} If the record does not cover a year, leave "
            "that year out of exposure."
        )


def about_short_record(record: Record) -> str:
    """Why a few days cannot be made into a year."""
    days = round(record.period * _DAYS_A_YEAR)
    if record.years:
        dates = record.years.dates.astype("datetime64[D]")
        days = int(np.ptp(dates.astype(np.int64))) + 1
    what = "the dates cover" if record.years else "years stands for"
    length = "1 day" if days == 1 else f"{days} days"
    return (
        f"{what} only {length}, which is too short to model a year on: at that rate a year would "
        f"have {record.amounts.size / record.period:,.0f} claims. If the claims are those of a "
        "longer time, set years to it. If they come from one event, they are no history of a year"
    )


def about_largest(assumed: float, seen: float, years: int) -> str:
    """What is assumed of the largest claim, where the user names none."""
    expected = f"the size that it expects once in {years:,} years"
    why = expected if assumed > seen else "the largest seen"
    return (
        f"The model lets no claim exceed {money(assumed, 4)}, {why}. That bears most "
        "on a CTE and on the price of high cover. Set largest to your policy limit."
    )


def about_period(claims: Claims, years: float | None) -> Iterator[str]:
    """Doubts about the time that the claims cover, where no exposure settles it."""
    if claims.dates is None:
        yield (
            "The claims have no dates, so the model cannot be checked against the years, and its "
            "count may vary too little."
        )
        return
    strays = claims.dates[without_strays(claims.dates) != claims.dates]
    if strays.size:
        yield (
            f"{strays.size} of the dates, such as {strays[0]}, lie more than a year from all the "
            "rest. We take them for slips, and count their claims in the nearest year. Check them."
        )
    seen = observed_years(claims)
    count = claims.dates.size
    if years is None and 1 < count < seen:
        yield (
            f"With less than one claim a year, the dates do not show when the record starts and "
            f"ends. They span {seen:.3g} years, which suggests a record of about "
            f"{(seen - 1) * (count + 1) / (count - 1):.0f}. Set years, or the count is too high."
        )
    elif years and not _dates_allow(years / seen, count):
        fact = f"years is {years:g}, but the dates cover about {seen:.3g}."
        if years >= seen + 1:
            fact += f" The other years are taken as empty ones before the first claim. {_IF_EMPTY}"
        yield fact


def _dates_allow(years_over_seen: float, count: int) -> bool:
    least, most = _YEARS_OVER_SEEN
    spare = max(_ROUNDING_UP, _SPARE_GAPS / count)
    return least < years_over_seen < most and years_over_seen <= 1 + spare
