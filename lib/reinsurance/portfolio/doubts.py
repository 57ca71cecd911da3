"""What a history of claims says against the model fitted to it, in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from .._arguments import Array
from ..claims import Claims
from ..loss import Loss
from .patterns import unreported_years, yearly_change
from .period import observed_years, without_strays
from .record import Record

_FEW_YEARS = 5
_FEW_CLAIMS = 30
_ALPHA = 0.01  # of the VaR that past years are set against
_POISSON_TEST_LEVEL = 0.01
_LARGE_RATE = 0.5  # inflation from here on was probably meant as a percentage
_FLOOR_OVER_MEDIAN = 0.3  # a smallest claim above this share of the median is a reporting limit
_LEAST_SHARE_OF_YEAR = 0.5  # a shorter part of a year is not set beside the others
# `years` should lie within these multiples of the time that the dates cover.
_YEARS_OVER_SEEN = (0.75, 1.5)
_ROUNDING_UP = 0.03  # of that time, however many the claims
_SPARE_GAPS = 20  # or so many mean gaps between claims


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
            f"Claims seem to be recorded from {floor:,.6g} upward, which indexing makes "
            f"{indexed:,.6g} in the first year. Set threshold to that, or the early "
            "years lack their small claims."
        )
    piled = record.at_limit().sum()
    if piled:
        yield (
            f"{piled} claims stand at the largest amount, {record.recorded.max():,.6g}, which "
            "looks like a policy limit. Taken as they are, they make the tail seem too light; "
            "predict takes them as losses of at least that much."
        )


def about_largest(assumed: float, seen: float, years: int) -> str:
    """What is assumed of the largest claim, where the user names none."""
    expected = f"the size that it expects once in {years:,} years"
    why = expected if assumed > seen else "the largest seen"
    return (
        f"The model lets no claim exceed {float(f'{assumed:.4g}'):,.12g}, {why}. That bears most "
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
        yield f"years is {years:g}, but the dates cover about {seen:.3g}."


def _dates_allow(years_over_seen: float, count: int) -> bool:
    least, most = _YEARS_OVER_SEEN
    spare = max(_ROUNDING_UP, _SPARE_GAPS / count)
    return least < years_over_seen < most and years_over_seen <= 1 + spare


class _Past(NamedTuple):
    """The years that can be set beside each other."""

    labels: NDArray[np.int64]
    counts: Array
    totals: Array
    volume: Array
    whole: NDArray[np.bool_]

    def only(self, which: Any) -> _Past:
        return _Past(*(column[which] for column in self))


def about_years(record: Record, model: Any, total: Loss) -> Iterator[str]:
    """Doubts from setting the years beside each other, and beside the model."""
    if record.years is None:
        return
    counts, totals = record.by_year()
    past = _Past(record.years.labels, counts, totals, record.years.exposure, record.years.whole)
    yield from _about_coverage(past)

    long_enough = past.whole | (past.volume >= _LEAST_SHARE_OF_YEAR)
    begun = np.cumsum(past.counts) > 0
    past = past.only(long_enough & begun)
    if model.dist.name == "poisson":
        yield from _about_poisson(past)
    late = unreported_years(past.counts, past.volume)
    if late:
        yield _about_late_years(past, late)
    yield from _about_trends(past.only(slice(past.labels.size - late)))
    yield from _about_bad_years(past, total)


def _about_coverage(past: _Past) -> Iterator[str]:
    parts = past.only(~past.whole)
    for label, share in zip(parts.labels, parts.volume, strict=True):
        yield (
            f"The year {label} is incomplete: the claims cover about {share:.0%} of it, and it "
            f"counts for that much. If the record covers all of it, set years={past.whole.size}, "
            "or give predict the exposure."
        )
    whole = past.whole.sum()
    if whole < _FEW_YEARS:
        counted = "1 whole year" if whole == 1 else f"{whole} whole years"
        yield (
            f"Too few years: with {counted}, the file says little about how much years differ, "
            "and the model may vary too little."
        )


def _about_poisson(past: _Past) -> Iterator[str]:
    if past.counts.size > 1:
        steady = past.counts.sum() * past.volume / past.volume.sum()
        if stats.chisquare(past.counts, steady).pvalue < _POISSON_TEST_LEVEL:
            yield (
                "With the incomplete years counted, the yearly counts vary far more than the "
                "model's Poisson count, so its spread is too small."
            )


def _about_late_years(past: _Past, late: int) -> str:
    named = " and ".join(map(str, past.labels[-late:]))
    earlier_cost = np.median((past.totals / past.volume)[:-late])
    return (
        f"The claims of {named} may not all be reported yet: there are "
        f"{past.counts[-late:].sum():.0f}, under half the earlier rate. That lowers the model, as "
        f"the earlier years cost about {earlier_cost:,.9g} each. To leave a year out, give predict "
        "an exposure without it."
    )


def _about_trends(past: _Past) -> Iterator[str]:
    """In the count and in the mean claim; in the total if neither has one."""
    in_count = yearly_change(past.labels, past.counts / past.volume)
    if in_count is not None:
        advice = "If the portfolio has changed, give predict its exposure."
        yield _trend("number of claims", in_count, advice)
    with_claims = past.only(past.counts > 0)
    in_size = yearly_change(with_claims.labels, with_claims.totals / with_claims.counts)
    if in_size is not None:
        yield _trend("mean claim", in_size, "Check the setting inflation.")
    if in_count is None and in_size is None:
        in_total = yearly_change(past.labels, past.totals / past.volume)
        if in_total is not None:
            advice = "Check the setting inflation, or use recent years."
            yield _trend("yearly total", in_total, advice)


def _trend(name: str, change: float, advice: str) -> str:
    direction = "falls" if np.signbit(change) else "rises"
    return (
        f"The {name} has a trend: it {direction} by about {abs(change):.0%} a year. The model "
        f"describes an average past year, not the next one. {advice}"
    )


def _about_bad_years(past: _Past, total: Loss) -> Iterator[str]:
    var = total.var(_ALPHA)
    beyond = past.labels[past.totals / np.where(past.whole, past.volume, 1) > var]
    if beyond.size:
        chance = stats.binom.sf(beyond.size - 1, past.labels.size, _ALPHA)
        how_likely = f"{chance:.0%}" if chance > 0.01 else "below 1%"
        yield (
            f"{beyond.size} of the {past.labels.size} years ({', '.join(map(str, beyond))}) went "
            f"beyond the model's 99% VaR of {var:,.6g}. If the model were right, the chance of "
            f"that would be {how_likely}."
        )
