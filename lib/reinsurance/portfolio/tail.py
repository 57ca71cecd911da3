"""A generalised Pareto law for the largest claims, and how sure its shape is."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.optimize import fmin

from .._arguments import Array, number, numbers, warn
from .._values import FoundTogether, Value
from ..loss import Loss
from .record import is_piled

_LEAST_EXCEEDANCES = 10
_CLAIMS_AN_EXCEEDANCE = 20  # by default the tail holds the largest 5%
_SHAPES = np.arange(-0.995, 3, 0.01)
_THRESHOLDS = 20  # that `tail_shapes` tries, with from _FEWEST_ABOVE to _MOST_ABOVE claims above
_FEWEST_ABOVE = 15
_MOST_ABOVE = 2000
_INTERVAL_DROP = stats.chi2.isf(0.05, 1) / 2  # of the log-likelihood, at a 95% interval's ends
# Grids for the ratio of shape to scale. A negative ratio ends the law beyond the largest excess.
_END_OVER_LARGEST = 1 + np.geomspace(1e-6, 1e3, 300)
_RATIO_TIMES_MEDIAN = np.geomspace(1e-3, 1e2, 600)


@dataclass(frozen=True, eq=False, repr=False)
class ParetoTail(FoundTogether):
    """A generalised Pareto law for the claims above a threshold.

    Attributes
    ----------
    threshold
        Where the tail starts.
    exceedances
        The number of claims above it.
    shape
        The maximum-likelihood shape. From 0.5 the variance is infinite.
    scale
        The maximum-likelihood scale.
    loss
        The claims themselves up to the threshold, and the fitted law above it.
    """

    _instead = "call fit_pareto_tail again, or build another law with Loss.mixture"
    threshold: float
    exceedances: int
    shape: float
    scale: float
    loss: Loss


def fit_pareto_tail(amounts: ArrayLike, threshold: float | None = None) -> ParetoTail:
    """Fit the tail above a threshold: by default, to the largest 5% of claims and ten at least.

    Examples
    --------
    >>> from reinsurance import read_claims
    >>> from reinsurance.data import DANISH_FIRE
    >>> tail = fit_pareto_tail(read_claims(DANISH_FIRE).amounts, threshold=10)
    >>> tail.exceedances, round(tail.shape, 3), round(tail.scale, 3)
    (109, 0.497, 6.975)
    """
    claims = np.sort(numbers("each of the amounts", amounts, at_least=0), axis=None)
    if threshold is None:
        threshold = _default_threshold(claims)
    threshold = number("threshold", threshold, at_least=0)
    body = claims[claims <= threshold]
    excesses = claims[claims > threshold] - threshold
    if excesses.size < _LEAST_EXCEEDANCES:
        raise ValueError(
            f"threshold must leave at least {_LEAST_EXCEEDANCES} claims above it; "
            f"{threshold:g} leaves {excesses.size}"
        )

    if is_piled(claims):
        warn(
            f"many claims stand at {claims[-1]:g}. If that is a limit, the tail fitted is too light"
        )

    precise = partial(fmin, xtol=1e-9, ftol=1e-11, maxiter=2000)
    unit = np.median(excesses)  # so that the fit is the same in any currency
    shape, _, scale = stats.genpareto.fit(excesses / unit, 0.1, floc=0, scale=1, optimizer=precise)
    if shape <= -1:
        raise ValueError(
            f"the {excesses.size} claims above {threshold:g} end so abruptly that a Pareto tail "
            "has no maximum-likelihood fit"
        )
    tail = stats.genpareto(shape, threshold, scale * unit)
    loss = Loss.mixture([body, tail], [body.size, excesses.size]) if body.size else Loss(tail)
    return ParetoTail(threshold, excesses.size, float(shape), float(scale * unit), loss)


def _default_threshold(claims: Array) -> float:
    """The largest of the sorted claims that leaves enough above it; else the largest of all."""
    wanted = max(claims.size // _CLAIMS_AN_EXCEEDANCE, _LEAST_EXCEEDANCES)
    if claims.size > wanted:
        lower = claims[claims < claims[-wanted]]
        if lower.size:
            return lower[-1]
    return claims.max(initial=0)


@dataclass(frozen=True, eq=False, repr=False)
class TailShapes(Value):
    """The fitted `shape` at each `threshold`, with its 95% interval from `lower` to `upper`."""

    threshold: Array
    exceedances: Array
    shape: Array
    lower: Array
    upper: Array


def tail_shapes(amounts: ArrayLike) -> TailShapes:
    """The Pareto shape over thresholds that leave from 15 claims to half of them (2,000 at most).

    The intervals come from the profile likelihood, on a grid of shapes from -1 to 3 in steps of
    0.01. With fewer than 30 claims the arrays are empty.
    """
    claims = np.sort(numbers("each of the amounts", amounts, at_least=0), axis=None)
    rows = []
    for threshold in _thresholds(claims):
        excesses = claims[claims > threshold] - threshold
        if excesses.size >= _LEAST_EXCEEDANCES:
            likelihood = _profile(excesses)
            best = _SHAPES[likelihood.argmax()]
            likely = _SHAPES[likelihood > likelihood.max() - _INTERVAL_DROP]
            rows.append([threshold, excesses.size, best, likely[0], likely[-1]])
    columns = np.reshape(rows, (-1, len(fields(TailShapes)))).T
    return TailShapes(*columns)


def _thresholds(claims: Array) -> Array:
    """Some of the sorted claims, closer together toward the largest."""
    most = min(claims.size // 2, _MOST_ABOVE)
    if most < _FEWEST_ABOVE:
        return np.zeros(0)
    above = np.geomspace(_FEWEST_ABOVE, most, _THRESHOLDS).round().astype(int)
    return np.unique(claims[-1 - above])


def _profile(excesses: Array) -> Array:
    """The greatest log-likelihood at each shape, over a grid of the ratio of shape to scale."""
    negative = -1 / excesses.max() / _END_OVER_LARGEST
    positive = _RATIO_TIMES_MEDIAN / np.median(excesses)
    ratios = np.append(negative, positive)
    sums = np.log1p(ratios[:, None] * excesses).sum(axis=1)
    shapes = _SHAPES[:, None]
    scales = shapes / ratios
    likelihood = -excesses.size * np.log(np.abs(scales)) - (1 / shapes + 1) * sums
    return np.where(scales > 0, likelihood, -np.inf).max(axis=1)
