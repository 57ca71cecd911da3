"""Tests for patterns in the past years: late reporting, and trends."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from .._arguments import Array

_MOST_LATE_YEARS = 3
_LEAST_SETTLED_YEARS = 3
_LATE_SHARE = 0.5  # a late year has less than this share of the earlier rate of claims
_LATE_TEST_LEVEL = 0.025
_TREND_TEST_LEVEL = 0.05
_LEAST_YEARS_FOR_TREND = 4


def unreported_years(counts: Array, volume: Array) -> int:
    """How many of the last years, up to three, each have far fewer claims than those before."""
    most = min(counts.size - _LEAST_SETTLED_YEARS, _MOST_LATE_YEARS)
    chances = {0: _LATE_TEST_LEVEL}
    for late in range(1, most + 1):
        earlier_rates = counts[:-late] / volume[:-late]
        if np.all(counts[-late:] < _LATE_SHARE * volume[-late:] * np.median(earlier_rates)):
            chances[late] = _chance_of_so_few(counts, volume, late)
    return min(chances, key=lambda late: chances[late])


def _chance_of_so_few(counts: Array, volume: Array, late: int) -> float:
    """That the last years have so small a share of the claims, if their rate is the same."""
    # Years that vary more than Poisson's count as fewer claims. A trend is no variation.
    roots = np.sqrt(counts[:-late] / volume[:-late] * volume.mean())  # of variance 1/4, if Poisson
    dispersion = max(2 * np.mean(np.diff(roots) ** 2), 1)
    in_late = counts[-late:].sum() / dispersion
    in_earlier = counts[:-late].sum() / dispersion
    fair_share = volume[-late:].sum() / volume.sum()
    return stats.beta.sf(fair_share, in_late + 0.5, in_earlier + 0.5)  # with Jeffreys' prior


def yearly_change(labels: NDArray[Any], values: Array) -> float | None:
    """The compound rate at which yearly values change, if Kendall's test finds that they do."""
    if labels.size < _LEAST_YEARS_FOR_TREND or np.ptp(values) <= 1e-9 * values.max():
        return None
    test = stats.kendalltau(labels, values)
    if not test.pvalue < _TREND_TEST_LEVEL:
        return None
    logs = np.log(values) if values.all() else values / values.mean()
    rate = np.expm1(stats.theilslopes(logs, labels).slope)
    return float(np.copysign(rate, test.statistic))
