"""The stop-loss model and its rule; `search` holds the numerical work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, Numbers, numbers, plain, risk_measure
from .._values import Value
from ..loss import Loss, LossLike, as_loss
from ..loss.law import Excess
from ..premium import Premium, check_premium, loaded
from . import search

_FLAT = 1e-14  # a slope of zero that rounding made negative still counts as zero


@dataclass(frozen=True, eq=False, repr=False)
class Optimum(Value):
    """The best stop-loss treaty.

    Attributes
    ----------
    retention
        The global minimiser d*: 0 is "cede everything" and ``inf`` is "buy no cover". Of tied
        retentions it is the smallest, except that one which cedes nothing is always ``inf``.
    risk
        The VaR or CTE of the total cost at that retention.
    premium
        The reinsurance premium δ(d*).
    """

    retention: Numbers
    risk: Numbers
    premium: Numbers

    @property
    def exists(self) -> Numbers:
        """Whether an optimum exists in the paper's sense, with 0 < retention < inf."""
        return plain(np.greater(self.retention, 0) & np.isfinite(self.retention))

    @property
    def decision(self) -> Numbers:
        """``"retain"``, ``"buy no cover"`` or ``"cede everything"``."""
        ends = np.where(np.isinf(self.retention), "buy no cover", "cede everything")
        return plain(np.where(self.exists, "retain", ends))


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Model(Value):
    """A loss and the price of stop-loss cover on it.

    Parameters
    ----------
    loss
        The total loss X: a `Loss`, a frozen SciPy distribution or an array.
    premium
        The reinsurer's principle, with no exponent. Its loadings may be arrays.

    Examples
    --------
    >>> from scipy import stats
    >>> model = Model(stats.expon(scale=10), Premium(variance_loading=[0.01, 0.1, 2]))
    >>> best = model.optimize("VaR", alpha=0.01)
    >>> best.retention.round(2).tolist(), best.decision.tolist()
    ([0.0, 6.93, inf], ['cede everything', 'retain', 'buy no cover'])
    """

    loss: Loss
    premium: Premium

    def __init__(self, loss: LossLike, premium: Premium) -> None:
        vars(self).update(loss=as_loss("loss", loss), premium=premium)
        check_premium(self.premium, without="exponent", paper="Yang & Wu")
        self.premium.require_moments(self.loss)

    @property
    def _loadings(self) -> tuple[Array, Array, Array]:
        return self.premium.mean_loading, self.premium.variance_loading, self.premium.std_loading

    def price(self, retention: ArrayLike) -> Numbers:
        """The premium δ(d) for cover above a retention."""
        excess = self.loss.law.excess(numbers("retention", retention, at_least=0, finite=False))
        return plain(loaded(excess.mean, excess.variance, *self._loadings))

    def risk(self, retention: ArrayLike, measure: str = "VaR", alpha: ArrayLike = 0.01) -> Numbers:
        """The VaR (2.4) or CTE (3.5), also called TVaR, of the total cost at a tail probability."""
        retention = numbers("retention", retention, at_least=0, finite=False)
        measure = risk_measure(measure)
        quantile = self.loss.var(alpha)
        risk, _ = self._risk(retention, measure, np.asarray(alpha), quantile, self._loadings)
        return plain(risk)

    def stationary_retention(self) -> Numbers:
        """The minimiser of d + δ(d): the paper's d*, which is optimal only for small alpha."""
        loadings = np.broadcast_arrays(*self._loadings)
        return plain(self._stationary([a.ravel() for a in loadings]).reshape(loadings[0].shape))

    def optimize(self, measure: str = "VaR", alpha: ArrayLike = 0.01) -> Optimum:
        """The global minimum of `risk` over retentions from 0 to ``inf``."""
        measure = risk_measure(measure)
        arrays = np.broadcast_arrays(self.loss.var(alpha), np.asarray(alpha), *self._loadings)
        quantile = arrays[0].ravel()
        alpha = arrays[1].ravel()
        loadings = [loading.ravel() for loading in arrays[2:]]
        count = quantile.size

        # The candidates: no cover, full cover, d* if it is below the quantile, and for the CTE
        # every local minimum beyond it. `cases` says to which inputs each belongs.
        stationary = self._stationary(loadings)
        stationary[stationary > quantile * (1 + 1e-9)] = np.inf
        cases = np.tile(np.arange(count), 3)
        candidates = np.concatenate([np.full(count, np.inf), np.zeros(count), stationary])
        basic_count = candidates.size
        if measure == "CTE" and count:
            turn_cases, turns = search.turns_beyond(
                self.loss.law, _slope_beyond, start=quantile, terms=[alpha, *loadings]
            )
            cases = np.append(cases, turn_cases)
            candidates = np.append(candidates, turns)
        risk, price = self._risk(
            candidates, measure, alpha[cases], quantile[cases], [a[cases] for a in loadings]
        )
        # Cover so remote that it gains nothing measurable is no cover.
        remote = risk[basic_count:]
        uncovered = risk[cases[basic_count:]]
        remote[remote > uncovered * (1 - search.TIE)] = np.inf

        best = search.least_of_each(cases, candidates, risk, count).reshape(arrays[0].shape)
        return Optimum(plain(candidates[best]), plain(risk[best]), plain(price[best]))

    def _risk(
        self,
        retention: Array,
        measure: str,
        alpha: Array,
        quantile: Array,
        loadings: Sequence[Array],
    ) -> tuple[Array, Array]:
        law = self.loss.law
        excess = law.excess(retention)
        price = loaded(excess.mean, excess.variance, *loadings)
        risk = np.minimum(retention, quantile) + price
        if measure == "CTE":
            layer = law.excess(np.asarray(quantile)).mean - excess.mean
            risk = risk + np.where(retention > quantile, layer / alpha, 0)
        return risk, price

    def _stationary(self, loadings: list[Array]) -> Array:
        law = self.loss.law
        roots = search.only_turn(law, _slope_below, loadings)
        # Without a mean loading, keeping less than the smallest loss changes nothing.
        roots[(roots <= law.knots[0]) & (loadings[0] == 0)] = 0
        roots[roots >= law.knots[-1]] = np.inf
        return roots


def _risk_charge(excess: Excess, variance_loading: Array, std_loading: Array) -> Array:
    """How fast the two risk loadings fall with the retention, per unit of P(X <= d)."""
    std = np.sqrt(excess.variance)
    return excess.mean * (2 * variance_loading + std_loading / np.where(std > 0, std, np.inf))


def _slope_below(excess: Excess, mean_loading: Array, *risk_loadings: Array) -> Array:
    """A function with the sign of the slope of d + δ(d); it changes sign once at most."""
    gain = 1 + mean_loading - _risk_charge(excess, *risk_loadings)
    return np.where(mean_loading > 0, excess.below * gain - mean_loading, gain) + _FLAT


def _slope_beyond(
    excess: Excess, alpha: Array, mean_loading: Array, *risk_loadings: Array
) -> Array:
    """The slope of the CTE at a retention above the quantile."""
    gain = excess.above * (1 / alpha - 1 - mean_loading)
    return gain - excess.below * _risk_charge(excess, *risk_loadings)
