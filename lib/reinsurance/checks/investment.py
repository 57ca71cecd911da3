"""The investment policies against their HJB equation, and against simulated wealth."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from .._arguments import Array
from ..streams import stream


def _insurance_flows(model: Any, party: str, ceded: float) -> tuple[float, float]:
    """The premium income and the share of the claims paid, from (2) and (5)."""
    reinsurance = (1 + model.reinsurer_loading) * model.claim_mean * ceded
    if party == "reinsurer":
        return reinsurance, ceded
    return (1 + model.insurer_loading) * model.claim_mean - reinsurance, 1 - ceded


def hjb_residual(strategy: Any, t: float, x: float) -> float:
    """The left side of (8) or (22) over `|V|`, by finite differences and numerical maximisation."""
    model = strategy.model
    value = strategy.value
    dt = 1e-5 * model.horizon
    dx = 2e-4 / strategy.risk_aversion
    v = value(t, x)
    v_t = (value(t + dt, x) - value(t - dt, x)) / (2 * dt * -v)
    v_x = (value(t, x + dx) - value(t, x - dx)) / (2 * dx * -v)
    v_xx = (value(t, x + dx) - 2 * v + value(t, x - dx)) / (dx**2 * -v)

    def insurance(ceded: float) -> float:
        income, paid = _insurance_flows(model, strategy.party, ceded)
        return (income - paid * model.claim_mean) * v_x + (paid * model.claim_std) ** 2 * v_xx / 2

    def stock(amount: float) -> float:
        gain = (model.stock_return - model.interest) * amount
        return gain * v_x + (model.stock_volatility * amount) ** 2 * v_xx / 2

    inside = minimize_scalar(lambda q: -insurance(q), bounds=(0, 1), options={"xatol": 1e-9})
    best_insurance = max(-inside.fun, insurance(0), insurance(1))
    unbounded = minimize_scalar(lambda amount: -stock(amount))
    best_stock = -unbounded.fun if unbounded.x > 0 else 0.0  # no short sale
    return float(v_t + model.interest * x * v_x + best_insurance + best_stock)


def simulate_utility(
    strategy: Any,
    wealth: float,
    changes: Sequence[tuple[float, float]] = ((0, 1),),
    *,
    paths: int = 40_000,
    steps: int = 50,
    seed: int = 0,
) -> Array:
    """Terminal utilities, a row a change and a column a path, all rows on the same shocks.

    A change is (a shift of the ceded share, a factor on the stock); (0, 1) is the policy itself.
    """
    model = strategy.model
    rng = stream(seed)
    dt = model.horizon / steps
    half_step_growth = np.exp(model.interest * dt / 2)
    x = np.full((len(changes), paths), float(wealth))
    for t in (np.arange(steps) + 0.5) * dt:
        claim_shock, stock_shock = rng.normal(0, dt**0.5, (2, paths))
        claims = model.claim_mean * dt - model.claim_std * claim_shock
        excess_return = (model.stock_return - model.interest) * dt
        excess_return = excess_return + model.stock_volatility * stock_shock
        for row, (shift, factor) in enumerate(changes):
            ceded = min(max(strategy.ceded_share(t) + shift, 0), 1)
            income, paid = _insurance_flows(model, strategy.party, ceded)
            gain = income * dt - paid * claims + factor * strategy.stock_amount(t) * excess_return
            x[row] = (x[row] * half_step_growth + gain) * half_step_growth
    return -np.exp(-strategy.risk_aversion * x) / strategy.risk_aversion
