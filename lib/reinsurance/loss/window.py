"""The range that holds a compound total of bounded claims, by Chernoff's inequality.

For every slope s > 0, P(S > x) <= exp(-s x) E exp(s S) and P(S < x) <= exp(s x) E exp(-s S). We try
a few slopes, and keep the best bound on each side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arguments import Array
from .counts import Counts
from .lattice import Band, Points, on_lattice

_LOG_WRAP = np.log(1e13)  # less than 1e-13 of a band's probability lies outside its window
_SLOPE_FACTORS = 0.6 ** np.arange(14)  # from the steepest slope down to a thousandth of it
_MOST_EXPONENT = 200  # of a slope times a claim, to stay far from overflow
_MOST_SIZES = 400  # of claims; more would only cost time
_MARGIN = 0.02  # of the width, on each side, for the spread that rounding adds


class Window(NamedTuple):
    """The least and the greatest total that a lattice must hold."""

    low: float
    high: float

    @property
    def width(self) -> float:
        """The length of the lattice."""
        return self.high - self.low


def chernoff_window(counts: Counts, claims: Points, band: Band) -> Window:
    """Bounds on the total in the years of a band, from the claims up to its ceiling."""
    sizes, chances = _coarsened(claims)
    if band.is_lowest:
        sure_claim = 0.0
        fewer = more = counts
    else:  # the year is sure to hold one claim in the band, beside the others
        sure_claim = band.ceiling
        fewer, more = sorted([counts, counts.others()])
    slopes = _steepest_slope(more, sizes, chances) * _SLOPE_FACTORS
    growth = np.expm1(slopes[:, None] * sizes)  # exp(s X) - 1
    decay = -(growth / (1 + growth))  # exp(-s X) - 1

    low = _lower_bound(fewer, decay @ chances - band.above_ceiling, slopes)
    high = max(_upper_bound(more, growth @ chances, slopes), sizes[-1]) + sure_claim
    margin = _MARGIN * (high - low)
    return Window(low=max(low - margin, 0.0), high=high + margin)


def _coarsened(claims: Points) -> Points:
    """The claims on a coarse lattice, which can only widen the bounds, if it does so by little."""
    sizes, chances = claims
    if sizes.size <= _MOST_SIZES:
        return claims
    step = sizes[-1] / (_MOST_SIZES - 2)
    if step**2 < 0.1 * (chances @ sizes**2) or step < 0.1 * (chances @ sizes):
        return Points(step * np.arange(_MOST_SIZES), on_lattice(sizes, chances, step, _MOST_SIZES))
    return claims


def _steepest_slope(counts: Counts, sizes: Array, chances: Array) -> float:
    """The slope that is best for a normal total, unless the moments end or overflow before it."""
    variance = max(counts.total_variance(sizes, chances), 1e-300)
    slope = min(np.sqrt(2 * _LOG_WRAP / variance), _MOST_EXPONENT / sizes[-1])
    if counts.is_negative_binomial:
        return min(slope, -counts.size / (counts.mean * float(chances @ sizes)))
    return slope


def _upper_bound(counts: Counts, mean_growth: Array, slopes: Array) -> float:
    with np.errstate(invalid="ignore"):  # NaN where the total has no exponential moment
        bounds = (counts.log_pgf(mean_growth) + _LOG_WRAP) / slopes
    return np.nanmin(np.append(bounds, np.inf))


def _lower_bound(counts: Counts, mean_decay: Array, slopes: Array) -> float:
    if not counts.size:  # a binomial count of no claims
        return 0.0
    log_moments = counts.log_pgf(np.maximum(mean_decay, 1e-12 - 1))
    bounds = -(log_moments + _LOG_WRAP) / slopes
    return max(bounds.max(), 0.0)
