"""The yearly drift in the number and the size of claims, and what it leaves in doubt.

Each is a straight line through logarithms, one to a year. A year misses the line by its sampling
error and by a noise of its own. Given the size of that noise, and a normal prior for the slope,
the posterior of the slope is normal. So we weigh such cases on a grid.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from .._arguments import Array, Numbers, numbers, plain
from .._values import Value
from .posterior import SWINGS, USUAL_SWING, log_prior_of_swings
from .record import Record


class _Prior(NamedTuple):
    """Student's t with three degrees of freedom for a slope, and the usual noise of a year."""

    centre: float
    scale: float
    noise: float

    def given(self, inflation: float) -> _Prior:
        """No longer expecting the inflation that the user has named."""
        return self._replace(centre=float(np.clip(self.centre - inflation, 0, self.centre)))


# Both expect some inflation, which also lifts more claims over a fixed reporting limit.
_COUNT_PRIOR = _Prior(centre=0.02, scale=0.05, noise=USUAL_SWING)
_SIZE_PRIOR = _Prior(centre=0.02, scale=0.03, noise=0.05)
# That t is a normal whose variance is stretched by one of these, each as likely as the next.
_STRETCHES = 3 / stats.chi2.ppf((np.arange(100) + 0.5) / 100, 3)
_STEEPEST = 2.0  # bounds the search for a first slope of the counts


@dataclass(frozen=True, eq=False, repr=False)
class Trend(Value):
    """A yearly rate of change, such as 0.04 for a rise of 4% a year.

    Attributes
    ----------
    found
        The estimate: the mean of the posterior.
    error
        Its standard deviation.
    used
        The rate that the model applies. It is the posterior mean when every fall counts as 0, so
        it is never negative, nor below `found`.
    """

    found: float
    error: float
    used: float


@dataclass(frozen=True, eq=False, repr=False)
class Drift(Value):
    """What `predict(trend=True)` learnt, beyond the exposure and the inflation that it was given.

    Attributes
    ----------
    count
        The `Trend` of the number of claims.
    size
        That of their size.
    next_year
        The calendar year to which both are carried.
    """

    count: Trend
    size: Trend
    next_year: int
    # What the drift adds to the relative variance of next year's frequency, and of its prices.
    _count_doubt: float = field(default=0.0, repr=False)
    _size_doubt: float = field(default=0.0, repr=False)

    def factor(self, years: ArrayLike) -> Numbers:
        """By how much the two trends raise the total of a past year, to make it next year's."""
        age = self.next_year - numbers("years", years)
        return plain(((1 + self.count.used) * (1 + self.size.used)) ** age)


class _Line(NamedTuple):
    """The posterior of a line through logarithms."""

    trend: Trend
    noise: float  # the variance of a year's own noise


def learn_drift(record: Record, inflation: float) -> Drift:
    """From a record with dates, whose claims are already indexed at `inflation`."""
    assert record.years
    time = (record.years.labels - record.next_year).astype(float)
    counts, _ = record.by_year()
    of_counts = _line_of_counts(time, counts, record.years.exposure, _COUNT_PRIOR.given(inflation))
    of_sizes = _line_of_sizes(time, record, _SIZE_PRIOR.given(inflation))

    shares = counts / counts.sum()
    distance = -float(shares @ time)  # from the middle of the claims to next year
    # Next year has a noise of its own, and the past years' noises have not quite averaged out.
    size_noise = of_sizes.noise * (1 + shares @ shares)
    return Drift(
        count=of_counts.trend,
        size=of_sizes.trend,
        next_year=record.next_year,
        _count_doubt=float(np.expm1((distance * of_counts.trend.error) ** 2)),
        _size_doubt=float(np.expm1((distance * of_sizes.trend.error) ** 2 + size_noise)),
    )


def carried_forward(record: Record, drift: Drift) -> Record:
    """The record at next year's level: larger claims, and years that count for less volume."""
    assert record.years
    age = drift.next_year - record.years.labels
    exposure = record.years.exposure / (1 + drift.count.used) ** age
    return record._replace(
        amounts=record.amounts * (1 + drift.size.used) ** age[record.years.of_claim],
        period=record.period * exposure.sum() / record.years.exposure.sum(),
        years=record.years._replace(exposure=exposure),
    )


def _line_of_counts(time: Array, counts: Array, volume: Array, prior: _Prior) -> _Line:
    """A year with no claim has no logarithm, so counts are linearised about a Poisson fit."""

    def expected(slope: float) -> Array:
        return counts.sum() * special.softmax(np.log(volume) + slope * time)

    def score(slope: float) -> float:
        # The penalty only keeps this first slope finite. The prior itself enters in `_fit_line`.
        return float((counts - expected(slope)) @ time) - slope / prior.scale**2

    first_slope = _STEEPEST * np.sign(score(0))
    if score(-_STEEPEST) > 0 > score(_STEEPEST):
        first_slope = optimize.brentq(score, -_STEEPEST, _STEEPEST)
    fitted = np.maximum(expected(first_slope), 1e-12)
    logs = first_slope * time + counts / fitted - 1
    return _fit_line(time, logs, sampling=1 / fitted, prior=prior)


def _line_of_sizes(time: Array, record: Record, prior: _Prior) -> _Line:
    """Through each year's mean logarithm, which one huge claim hardly moves."""
    assert record.years
    logs = np.log(record.amounts)
    counts, _ = record.by_year()
    sums = np.bincount(record.years.of_claim, weights=logs, minlength=time.size)
    some = counts > 0
    means = sums[some] / counts[some]
    return _fit_line(time[some], means, sampling=logs.var() / counts[some], prior=prior)


def _fit_line(time: Array, logs: Array, sampling: Array, prior: _Prior) -> _Line:
    """Weighted least squares for each noise (rows), then each stretch of the prior (columns).

    With weights w, centred times x, and y what the prior's slope leaves of the centred logarithms,
    the slope has the variance 1 / (Σ w x² + 1 / prior variance). It lies that times Σ w x y from
    the prior's.
    """
    noise = SWINGS[:, None] ** 2
    precision = 1 / (sampling + noise)
    all_years = precision.sum(axis=1, keepdims=True)

    def weighted_sum(values: Array) -> Array:
        return (precision * values).sum(axis=1, keepdims=True)

    x = time - weighted_sum(time) / all_years
    y = logs - weighted_sum(logs) / all_years - prior.centre * x
    prior_variance = prior.scale**2 * _STRETCHES
    variance = 1 / (weighted_sum(x * x) + 1 / prior_variance)
    shift = variance * weighted_sum(x * y)

    # Twice the log-likelihood of each case, with the level and the slope integrated out.
    evidence = np.log(precision).sum(axis=1, keepdims=True) - np.log(all_years)
    evidence = evidence + np.log(variance / prior_variance)
    evidence = evidence + shift**2 / variance - weighted_sum(y * y)
    weights = special.softmax(evidence / 2 + log_prior_of_swings(prior.noise)[:, None])
    trend = _summarise(weights, prior.centre + shift, np.sqrt(variance))
    return _Line(trend, noise=float(np.sum(weights * noise)))


def _summarise(weights: Array, slope: Array, error: Array) -> Trend:
    """From the weight of each case, and the mean and standard deviation of its normal slope."""
    mean = np.sum(weights * slope)
    variance = np.sum(weights * (error**2 + (slope - mean) ** 2))
    rise = slope * stats.norm.cdf(slope / error) + error * stats.norm.pdf(slope / error)
    return Trend(
        found=float(np.expm1(mean)),
        error=float(np.sqrt(variance)),
        used=float(np.expm1(np.sum(weights * rise))),
    )
