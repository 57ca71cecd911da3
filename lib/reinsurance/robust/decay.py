"""The rate α at which ruin grows rarer with the surplus: the root of δ + c α = λ J(α), (3.43)."""

import numpy as np

from .numerics import increasing_root
from .saddle import Game, MomentOverflow, Saddle

_STEEPEST = 1e50  # the largest decay rate that we look for, per mean claim
_ROOT_TOLERANCE = 1e-8  # a larger gap means that the search stopped at its ceiling, short of a root


def decay_rate(
    game: Game, premium_rate: float, intensity: float, discount: float
) -> tuple[float, Saddle]:
    """The root, and the saddle point there."""
    income = premium_rate / intensity
    impatience = discount / intensity
    saddles = []
    gaps = []

    def hjb(log_rate: float) -> tuple[float, float]:
        """The log of the ratio of outgo to income, with its slope by the envelope theorem."""
        rate = np.exp(log_rate)
        try:
            saddle = game.solve(rate)
        except MomentOverflow:  # far above the root
            return np.inf, 1.0
        outgo = saddle.premium + saddle.cost / rate
        budget = income + impatience / rate
        by_distortion = saddle.distortion * saddle.strain / 2
        by_bend = (1 + saddle.distortion) * saddle.bend
        growth = (by_distortion + by_bend) / rate
        gap = np.log(outgo / budget)
        saddles.append(saddle)
        gaps.append(gap)
        return gap, growth / outgo + impatience / rate / budget

    ceiling = np.log(_ceiling(game))
    start = min(-np.log(game.claims.mean), ceiling - 0.1)
    rate = np.exp(increasing_root(hjb, start, ceiling))
    _check_root(game, premium_rate, rate, gap=gaps[-1] if gaps else np.inf)
    return rate, saddles[-1]


def _check_root(game: Game, premium_rate: float, rate: float, gap: float) -> None:
    """Refuse a search that ended at its ceiling."""
    if rate * game.claims.mean > 0.99 * _STEEPEST:
        raise ValueError(
            f"premium_rate must be lower; got {premium_rate:g}, which pays for ceding all "
            "but claims so rare that the probability of ruin is zero to machine precision"
        )
    if game.jump and not abs(gap) < _ROOT_TOLERANCE:
        raise ValueError(
            "no treaty has a largest adjustment coefficient: the claims' exponential moments end "
            f"at a decay rate of {rate:g}, before they outgrow premium_rate"
        )


def _ceiling(game: Game) -> float:
    """With jumps, the rate at which `jump_tilt` leaves the claims' finite exponential moments."""
    a = game.premium.exponent
    finite = game.claims.law.tail.rate * (1 - 1e-9)  # just inside the border
    if game.jump and a > finite:
        return a * finite / (a - finite)
    return _STEEPEST / game.claims.mean
