"""The quota share that best trades return against tail risk, under a capital limit.

Source: Yang, Liang & Zhang (2016). Claims over the horizon are normal, both companies charge by
the expected-value principle, and the insurer keeps a share k of every claim.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ._arguments import (
    Array,
    Numbers,
    check_dearer_reinsurance,
    check_field,
    choice,
    number,
    numbers,
    plain,
    tail_probability,
)
from ._values import Value

__all__ = ["Feasible", "Frontier", "Model", "Optimum"]

_CRITERIA = ("RORAC", "MSD")
_ROUNDING = 1e-13  # numbers that are this close, relatively, count as equal


@dataclass(frozen=True, repr=False)
class Feasible(Value):
    """The retained shares with an expected profit >= 0 and 0 < VaR <= capital (Lemma 2).

    Attributes
    ----------
    lower
        The lower end m of the interval; NaN if it is empty.
    upper
        The upper end n; NaN if it is empty.
    case
        The case of Lemma 2, from 1 to 4. In case 4 the VaR is 0 at `upper`, which is excluded.
    """

    lower: float
    upper: float
    case: int

    @property
    def empty(self) -> bool:
        """Whether no share is feasible."""
        return bool(np.isnan(self.lower))


@dataclass(frozen=True, eq=False, repr=False)
class Optimum(Value):
    """The best retained share.

    Attributes
    ----------
    status
        ``"optimal"``; ``"infeasible"`` if no share is allowed; ``"unbounded"`` if the objective
        keeps rising towards the excluded share at which the VaR is 0, so that no share is best.
    share
        The retained share k*, the smallest of any tie; NaN unless the status is ``"optimal"``.
    objective
        The criterion less beta times CVaR. If unbounded it is the supremum (``inf`` for RORAC,
        finite for MSD); if infeasible, NaN.
    """

    status: Numbers
    share: Numbers
    objective: Numbers


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Value):
    """Pareto-optimal shares, with the `reward` (RORAC or MSD) and the `cvar` of each."""

    share: Array
    reward: Array
    cvar: Array


@dataclass(frozen=True, repr=False)
class Model(Value):
    """A Brownian portfolio under a quota share.

    Parameters
    ----------
    claim_mean, claim_std
        The mean a and standard deviation b of the claims in one unit of time.
    horizon
        The length t of the contract.
    insurer_loading, reinsurer_loading
        ξ and η, with η > ξ.
    capital
        U₀, the limit on the VaR.
    alpha
        The tail probability α.
    normal_quantile
        Overrides the standard normal quantile z, so that V₁ = z √t. The paper uses 1.28.
    tail_constant
        Overrides C₁ = E[B_t - V₁ | B_t >= V₁]. It is used as given, whatever the horizon.

    Examples
    --------
    >>> model = Model(0.05, 0.1, 36, 0.05, 0.07, capital=1, alpha=0.1)
    >>> best = model.optimize("MSD", beta=0.5)
    >>> best.status, round(best.share, 4)
    ('optimal', 0.65)
    """

    claim_mean: float
    claim_std: float
    horizon: float
    insurer_loading: float
    reinsurer_loading: float
    capital: float
    alpha: float
    normal_quantile: float | None = None
    tail_constant: float | None = None

    def __post_init__(self) -> None:
        for name in ("claim_mean", "claim_std", "horizon", "capital"):
            check_field(self, name, above=0)
        check_dearer_reinsurance(self)
        check_field(self, "alpha")
        tail_probability(self.alpha)
        for name in ("normal_quantile", "tail_constant"):
            if getattr(self, name) is not None:
                check_field(self, name, above=0)
        super().__post_init__()

    @property
    def brownian_var(self) -> float:
        """V₁, the VaR of a standard Brownian motion at the horizon."""
        return float((self.normal_quantile or -ndtri(self.alpha)) * np.sqrt(self.horizon))

    @property
    def brownian_cvar(self) -> float:
        """C₁, its mean excess over V₁, as (5) defines it."""
        z = -ndtri(self.alpha)
        mean_excess = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) / self.alpha - z
        return self.tail_constant or float(mean_excess * np.sqrt(self.horizon))

    @property
    def _margin(self) -> float:
        """The reinsurer's loading on all the claims, ηat."""
        return self.reinsurer_loading * self.claim_mean * self.horizon

    @property
    def _cession_cost(self) -> float:
        """The certain loss from ceding everything, (η - ξ)at."""
        return (self.reinsurer_loading - self.insurer_loading) * self.claim_mean * self.horizon

    @property
    def var_slope(self) -> float:
        """bV₁ - ηat, the rise of the VaR per unit of retained share."""
        slope = self.claim_std * self.brownian_var - self._margin
        return 0.0 if abs(slope) < _ROUNDING * self._margin else slope

    def profit(self, share: ArrayLike) -> Numbers:
        """The expected profit."""
        return plain(self._margin * _shares(share) - self._cession_cost)

    def var(self, share: ArrayLike) -> Numbers:
        """The value at risk (2) of the net loss: the capital that the business ties up."""
        return plain(self.var_slope * _shares(share) + self._cession_cost)

    def rorac(self, share: ArrayLike) -> Numbers:
        """Return on risk-adjusted capital (3): expected profit over VaR."""
        with np.errstate(divide="ignore"):
            return plain(np.divide(self.profit(share), self.var(share)))

    def msd(self, share: ArrayLike) -> Numbers:
        """Expected profit per standard deviation (4); ``-inf`` at a share of 0."""
        std = self.claim_std * np.sqrt(self.horizon) * _shares(share)
        with np.errstate(divide="ignore"):
            return plain(np.divide(self.profit(share), std))

    def cvar(self, share: ArrayLike) -> Numbers:
        """The paper's CVaR (5): the mean excess of the loss over its VaR, without the VaR."""
        return plain(self.claim_std * self.brownian_cvar * _shares(share))

    def objective(
        self, share: ArrayLike, criterion: str = "RORAC", beta: ArrayLike = 0.5
    ) -> Numbers:
        """The criterion less beta times CVaR: f(k) for RORAC and g(k) for MSD."""
        reward = self.rorac if choice("criterion", criterion, _CRITERIA) == "RORAC" else self.msd
        return plain(reward(share) - numbers("beta", beta, at_least=0) * self.cvar(share))

    def feasible(self) -> Feasible:
        """The feasible shares. Unlike Lemma 2, this also detects an empty set in cases 2 and 3."""
        slope = self.var_slope
        cost = self._cession_cost
        lower = 1 - self.insurer_loading / self.reinsurer_loading
        if slope > 0:
            case = 1
            upper = min((self.capital - cost) / slope, 1.0)
        elif slope == 0:
            case = 2
            upper = 1.0 if cost <= self.capital * (1 + _ROUNDING) else -np.inf
        else:
            lower = max(lower, (self.capital - cost) / slope)
            case = 3 if slope + cost > _ROUNDING * cost else 4
            upper = min(-cost / slope, 1.0)
        if lower > upper + _ROUNDING or self.brownian_var <= 0:
            return Feasible(np.nan, np.nan, case)
        return Feasible(min(lower, upper), upper, case)

    def peak(self, criterion: str = "RORAC", beta: ArrayLike = 0.5) -> Numbers:
        """The objective's local maximum with no constraint: k₂ for RORAC, k₄ for MSD."""
        if choice("criterion", criterion, _CRITERIA) == "RORAC":
            return self.turning_points(beta)[1]
        std = self.claim_std * np.sqrt(self.horizon)
        penalty = numbers("beta", beta, at_least=0) * self.cvar(1)
        with np.errstate(divide="ignore"):
            return plain(np.sqrt(self._cession_cost / (std * penalty)))

    def turning_points(self, beta: ArrayLike = 0.5) -> tuple[Numbers, Numbers]:
        """The roots k₁ <= k₂ of (6); NaN where the RORAC objective is linear."""
        spread = self._stationary_var(beta)
        slope = self.var_slope or np.nan
        first = (-spread - self._cession_cost) / slope
        second = (spread - self._cession_cost) / slope
        return plain(np.minimum(first, second)), plain(np.maximum(first, second))

    def _stationary_var(self, beta: ArrayLike) -> Array:
        """The RORAC objective rises exactly where the VaR is smaller than this in size."""
        weight = numbers("beta", beta, at_least=0) * self.brownian_cvar
        with np.errstate(divide="ignore"):
            return np.sqrt(self._cession_cost * max(self.brownian_var, 0) / weight)

    def shape(self, beta: ArrayLike = 0.5) -> Numbers:
        """The case of Theorem 1: flat (1), falling (2), rising (3), peak (4), trough first (5)."""
        if self.var_slope == 0:
            ratio = self._stationary_var(beta) / self._cession_cost
            return plain(np.select([np.abs(ratio - 1) < 1e-12, ratio < 1], [1, 2], 3))
        trough, peak = self.turning_points(beta)
        return plain(np.select([peak <= 0, trough <= 0], [2, 4], 5))

    def optimize(self, criterion: str = "RORAC", beta: ArrayLike = 0.5) -> Optimum:
        """Maximise `objective` over the feasible shares. The unit of beta is 1 / money."""
        criterion = choice("criterion", criterion, _CRITERIA)
        peak = np.asarray(self.peak(criterion, beta))
        feasible = self.feasible()
        if feasible.empty:
            return _no_optimum("infeasible", objective=np.nan, shape=peak.shape)
        if feasible.case == 4 and criterion == "RORAC":
            return _no_optimum("unbounded", objective=np.inf, shape=peak.shape)
        if criterion == "MSD" or self.var_slope > 0:  # concave
            share = np.clip(peak, feasible.lower, feasible.upper)
        else:  # linear or convex
            share = self._better_end(feasible, beta)
        excluded = (feasible.case == 4) & (share >= feasible.upper)
        return Optimum(
            plain(np.where(excluded, "unbounded", "optimal")),
            plain(np.where(excluded, np.nan, share)),
            self.objective(share, criterion, beta),
        )

    def _better_end(self, feasible: Feasible, beta: ArrayLike) -> Array:
        """The end with the higher RORAC objective; the lower one if they tie within rounding."""
        low = self.objective(feasible.lower, "RORAC", beta)
        high = self.objective(feasible.upper, "RORAC", beta)
        return np.where(high - low > 1e-12 * (1 + np.abs(low)), feasible.upper, feasible.lower)

    def frontier(self, criterion: str = "RORAC", points: int = 101) -> Frontier:
        """The Pareto frontier. Reward and CVaR both rise, so every feasible share lies on it."""
        points = int(number("points", points, at_least=2))
        feasible = self.feasible()
        count = 0 if feasible.empty else points
        shares = np.linspace(feasible.lower, feasible.upper, count, endpoint=feasible.case != 4)
        return Frontier(shares, self.objective(shares, criterion, 0), self.cvar(shares))


def _no_optimum(status: str, objective: float, shape: tuple[int, ...]) -> Optimum:
    return Optimum(
        status=plain(np.full(shape, status)),
        share=plain(np.full(shape, np.nan)),
        objective=plain(np.full(shape, objective)),
    )


def _shares(share: ArrayLike) -> Array:
    return numbers("share", share, at_least=0, at_most=1)
