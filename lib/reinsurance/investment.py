"""Reinsurance and investment for an insurer and a reinsurer with exponential utility.

Source: Wang & Rong, Theorems 1 and 2. Claims are a Brownian motion with drift, independent of the
stock. Both companies solve one problem: how much of the claims risk to hold for a margin of ηa.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from ._arguments import (
    Array,
    Numbers,
    check_dearer_reinsurance,
    check_field,
    choice,
    numbers,
    plain,
)
from ._values import Value

__all__ = ["Bargain", "Model", "Strategy"]


@dataclass(frozen=True, eq=False, repr=False)
class Bargain(Value):
    """The two wishes of Section 4.1, side by side.

    Attributes
    ----------
    offered
        The share q₁* that the insurer wants to cede.
    accepted
        The share q₂* that the reinsurer wants to take.
    case
        1 if they agree, 2 if the reinsurer wants more, 3 if the insurer wants to cede more.
    unplaced
        What the insurer must take to other reinsurers.
    """

    offered: Numbers
    accepted: Numbers
    case: Numbers
    unplaced: Numbers


@dataclass(frozen=True, repr=False)
class Model(Value):
    """The insurance and financial markets.

    Parameters
    ----------
    claim_mean, claim_std
        The drift a and volatility b of the claims.
    insurer_loading, reinsurer_loading
        θ and η, with η > θ.
    interest
        The risk-free rate r₀, of either sign.
    stock_return, stock_volatility
        r₁ and σ. A stock that earns no more than the bank is not held.
    horizon
        The terminal time T.

    Examples
    --------
    >>> model = Model(4, 1, 0.1, 0.2, 0.05, 0.1, 0.3, horizon=20)
    >>> round(model.insurer(0.8).ceded_share(0), 5), round(model.reinsurer(0.6).ceded_share(0), 5)
    (0.63212, 0.49051)
    >>> round(model.agreed_loading(0.8, 0.6, t=0), 5)
    0.233
    """

    claim_mean: float
    claim_std: float
    insurer_loading: float
    reinsurer_loading: float
    interest: float
    stock_return: float
    stock_volatility: float
    horizon: float

    def __post_init__(self) -> None:
        for name in ("claim_mean", "claim_std", "stock_volatility", "horizon"):
            check_field(self, name, above=0)
        check_dearer_reinsurance(self)
        check_field(self, "interest")
        check_field(self, "stock_return")
        super().__post_init__()

    def insurer(self, risk_aversion: ArrayLike) -> Strategy:
        """The insurer's optimum (Theorem 1) for a risk aversion m₁, in 1 / money."""
        return Strategy(self, "insurer", risk_aversion)

    def reinsurer(self, risk_aversion: ArrayLike) -> Strategy:
        """The reinsurer's optimum (Theorem 2) for a risk aversion m₂, in 1 / money."""
        return Strategy(self, "reinsurer", risk_aversion)

    def agreed_loading(
        self, insurer_aversion: ArrayLike, reinsurer_aversion: ArrayLike, t: ArrayLike
    ) -> Numbers:
        """The loading η at which both want the share m₁ / (m₁ + m₂) to be ceded at time t.

        It can fall below the insurer's own loading, where the paper's assumption η > θ fails.
        """
        first, second = _aversions(insurer_aversion, reinsurer_aversion)
        return self._loading_for(first / (first + second), first, t)

    def leader_loading(
        self, insurer_aversion: ArrayLike, reinsurer_aversion: ArrayLike, t: ArrayLike
    ) -> Numbers:
        """The loading that is best for a reinsurer who sets it, knowing the insurer's reply.

        The insurer then cedes m₁ / (2 m₁ + m₂). This is the book's own result, not the paper's.

        Examples
        --------
        >>> round(Model(4, 1, 0.1, 0.2, 0.05, 0.1, 0.3, 20).leader_loading(0.8, 0.6, t=0), 6)
        0.345963
        """
        first, second = _aversions(insurer_aversion, reinsurer_aversion)
        return self._loading_for(first / (2 * first + second), first, t)

    def _loading_for(self, ceded: Array, insurer_aversion: Array, t: ArrayLike) -> Numbers:
        """The loading at which the insurer wants to cede this share: (16), solved for η."""
        growth = np.exp(self.interest * self._time_left(t))
        return plain((1 - ceded) * insurer_aversion * self.claim_std**2 * growth / self.claim_mean)

    def bargain(
        self, insurer_aversion: ArrayLike, reinsurer_aversion: ArrayLike, t: ArrayLike
    ) -> Bargain:
        """Which of the three cases of Section 4.1 holds at time t."""
        first, second = _aversions(insurer_aversion, reinsurer_aversion)
        offered = self.insurer(first).ceded_share(t)
        accepted = self.reinsurer(second).ceded_share(t)
        gap = np.subtract(offered, accepted)
        case = np.select([np.abs(gap) < 1e-12, gap < 0], [1, 2], 3)
        return Bargain(offered, accepted, plain(case), plain(np.where(case == 3, gap, 0)))

    @property
    def _excess_return(self) -> float:
        """r₁ - r₀, or nothing if that is negative: the paper allows no short sale."""
        return max(self.stock_return - self.interest, 0.0)

    def _time_left(self, t: ArrayLike) -> Array:
        return self.horizon - numbers("t", t, at_least=0, at_most=self.horizon)


@dataclass(frozen=True, eq=False, repr=False)
class Strategy(Value):
    """One company's optimal policy and its value, from `Model.insurer` or `Model.reinsurer`."""

    model: Model
    party: str
    risk_aversion: Numbers

    def __post_init__(self) -> None:
        if not isinstance(self.model, Model):
            raise ValueError(f"model must be an investment.Model; got {self.model!r}")
        party = choice("party", self.party, ("insurer", "reinsurer"))
        aversion = numbers("risk_aversion", self.risk_aversion, above=0)
        vars(self).update(party=party, risk_aversion=plain(aversion))
        super().__post_init__()

    @property
    def _appetite(self) -> Array:
        """aη / (m b²): the share of the risk that the company would hold at T, with no cap."""
        m = self.model
        aversion = np.asarray(self.risk_aversion)
        return m.claim_mean * m.reinsurer_loading / (aversion * m.claim_std**2)

    @property
    def regime(self) -> Numbers:
        """Whether the share held is capped at 1 never (1), always (2) or part of the time (3)."""
        at_end = np.log(self._appetite)
        at_start = at_end - self.model.interest * self.model.horizon
        never = np.maximum(at_start, at_end) <= 0
        always = np.minimum(at_start, at_end) > 0
        return plain(np.select([never, always], [1, 2], 3))

    @property
    def switching_time(self) -> Numbers:
        """The time from which the company holds the whole risk (T in regime 1, 0 in regime 2).

        With negative interest it is the time until which it does (0 in regime 1, T in regime 2).
        """
        m = self.model
        log_appetite = np.log(self._appetite)
        # Without interest the wish never changes, so the cap binds always or never.
        capped = log_appetite / m.interest if m.interest else np.where(log_appetite > 0, np.inf, 0)
        return plain(m.horizon - np.clip(capped, 0, m.horizon))

    def ceded_share(self, t: ArrayLike) -> Numbers:
        """The share q* of the claims that this company wants the reinsurer to carry."""
        held = np.minimum(self._appetite * self._discount(t), 1)
        return plain(1 - held if self.party == "insurer" else held)

    def stock_amount(self, t: ArrayLike) -> Numbers:
        """The money π* held in the stock."""
        m = self.model
        merton = m._excess_return / (self.risk_aversion * m.stock_volatility**2)
        return plain(merton * self._discount(t))

    def certainty_equivalent(self, t: ArrayLike, x: ArrayLike) -> Numbers:
        """The sure terminal wealth that is as good as following the policy from wealth x at t."""
        m = self.model
        aversion = self.risk_aversion
        left = m._time_left(t)
        # The cap binds for a time `capped`, which ends a time `later` before the horizon.
        turn = np.minimum(left, m.horizon - self.switching_time)
        later = turn if m.interest < 0 else 0
        capped = left - turn if m.interest < 0 else turn
        margin = m.claim_mean * m.reinsurer_loading

        def accumulated(rate: float, duration: Array, idle: ArrayLike = 0) -> Array:
            return duration * exprel(rate * duration) * np.exp(np.multiply(rate, idle))

        sharpe = m._excess_return / m.stock_volatility
        wealth = (
            numbers("x", x) * np.exp(m.interest * left)
            + (sharpe**2 * left + (margin / m.claim_std) ** 2 * (left - capped)) / (2 * aversion)
            + margin * accumulated(m.interest, capped, later)
            - aversion * m.claim_std**2 * accumulated(2 * m.interest, capped, later) / 2
        )
        if self.party == "insurer":
            cession_cost = (m.reinsurer_loading - m.insurer_loading) * m.claim_mean
            wealth = wealth - cession_cost * accumulated(m.interest, left)
        return plain(wealth)

    def value(self, t: ArrayLike, x: ArrayLike) -> Numbers:
        """The value function for the utility -exp(-m x) / m: the paper's, with λ₀ = 0 and γ = 1."""
        aversion = self.risk_aversion
        with np.errstate(over="ignore"):
            return plain(-np.exp(-aversion * self.certainty_equivalent(t, x)) / aversion)

    def _discount(self, t: ArrayLike) -> Array:
        return np.exp(-self.model.interest * self.model._time_left(t))


def _aversions(insurer_aversion: ArrayLike, reinsurer_aversion: ArrayLike) -> tuple[Array, Array]:
    return (
        numbers("insurer_aversion", insurer_aversion, above=0),
        numbers("reinsurer_aversion", reinsurer_aversion, above=0),
    )
