"""What the past years say against a model, when they are set beside each other and beside it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from .._arguments import Array
from ..loss import Loss
from .drift import Drift
from .patterns import unreported_years, yearly_change
from .record import Record
from .wording import joined, money

_FEW_YEARS = 5
_ALPHA = 0.01  # of the VaR that past years are set against
_POISSON_TEST_LEVEL = 0.01
_LEAST_SHARE_OF_YEAR = 0.5  # a shorter part of a year is not set beside the others
# The drift is doubted if it is this large, and the latest years all fall short of this quantile.
_LARGE_DRIFT = 0.02
_LATEST_YEARS = 2
_LOW_QUANTILE = 0.1
_CLEAR_FALL = 2  # standard deviations below 0


class _Past(NamedTuple):
    """The years that can be set beside each other."""

    labels: NDArray[np.int64]
    counts: Array
    totals: Array
    volume: Array
    whole: NDArray[np.bool_]

    def only(self, which: Any) -> _Past:
        return _Past(*(column[which] for column in self))


def about_years(
    record: Record, model: Any, total: Loss, drift: Drift | None = None, attritional: float = 0.0
) -> Iterator[str]:
    """`model` is the count. `total` holds the drift, and attritional claims with that mean."""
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
    if drift:
        yield from _about_falls(drift)
    else:
        yield from _about_trends(past.only(slice(past.labels.size - late)))

    as_next_year = past.totals / np.where(past.whole, past.volume, 1)
    if drift:
        as_next_year *= drift.factor(past.labels)
        if not late:
            yield from _about_slowing(past, as_next_year + attritional, total, drift)
    yield from _about_bad_years(past.labels, as_next_year + attritional, total)


def _about_coverage(past: _Past) -> Iterator[str]:
    parts = past.only(~past.whole)
    for label, share in zip(parts.labels, parts.volume, strict=True):
        yield (
            f"The year {label} is incomplete: the claims cover about {share:.0%} of it, and it "
            f"counts for that much. If the record covers all of it, set years={past.whole.size}, "
            "or give each year's volume in exposure."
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
    earlier = (past.totals / past.volume)[:-late]
    return (
        f"The claims of {joined(past.labels[-late:])} may not all be reported yet: there are "
        f"{past.counts[-late:].sum():.0f}, under half the earlier rate. That lowers the model: the "
        f"earlier years cost {money(earlier.mean())} on average, and their median is "
        f"{money(np.median(earlier))}. To leave a year out, set exposure to the volumes of the "
        "other years and of next year."
    )


def _about_falls(drift: Drift) -> Iterator[str]:
    for name, trend in (("number of claims", drift.count), ("typical claim", drift.size)):
        if trend.found < -_CLEAR_FALL * trend.error:
            yield (
                f"The {name} has been falling by about {-trend.found:.0%} a year. The model takes "
                "no credit for a fall, so it may overstate next year's claims."
            )


def _about_slowing(past: _Past, moved: Array, total: Loss, drift: Drift) -> Iterator[str]:
    """A line through the whole history overshoots if growth has stopped."""
    latest = np.flatnonzero(past.whole)[-_LATEST_YEARS:]
    if latest.size < _LATEST_YEARS or drift.count.found + drift.size.found < _LARGE_DRIFT:
        return
    if np.all(total.survival(moved[latest]) > 1 - _LOW_QUANTILE):
        yield (
            f"Even when moved forward by the drift, the totals of {joined(past.labels[latest])} "
            f"lie among the model's lowest {_LOW_QUANTILE:.0%} of years. If the rise has stopped, "
            "the model is too high. Give the volumes in exposure, or only the recent years."
        )


def _about_trends(past: _Past) -> Iterator[str]:
    """In the count and in the mean claim; in the total if neither has one."""
    in_count = yearly_change(past.labels, past.counts / past.volume)
    if in_count is not None:
        advice = "If the portfolio has changed, set exposure to each year's volume."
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
    learn = " Or let predict learn the trend, with trend=True." if change > 0 else ""
    return (
        f"The {name} has a trend: it {direction} by about {abs(change):.0%} a year. The model "
        f"describes an average past year, not the next one. {advice}{learn}"
    )


def _about_bad_years(labels: NDArray[np.int64], totals: Array, total: Loss) -> Iterator[str]:
    var = total.var(_ALPHA)
    beyond = labels[totals > var]
    if beyond.size:
        chance = stats.binom.sf(beyond.size - 1, labels.size, _ALPHA)
        how_likely = f"{chance:.0%}" if chance > 0.01 else "below 1%"
        yield (
            f"{beyond.size} of the {labels.size} years ({', '.join(map(str, beyond))}) went "
            f"beyond the model's 99% VaR of {money(var)}. If the model were right, the chance of "
            f"that would be {how_likely}."
        )
