"""The quota-share optimum by trying every share, and the normal constants by simulation."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats

from ..streams import stream
from .estimate import Estimate


def brute_force(model: Any, criterion: str, beta: float, points: int = 100_001) -> float:
    """The best feasible share on a grid, or NaN. Only the model's inputs are read.

    The net loss is built from its cash flows, and its risk measures come from SciPy's normal law.
    """
    expected = model.claim_mean * model.horizon
    claims = stats.norm(expected, model.claim_std * model.horizon**0.5)
    bad_year = claims.isf(model.alpha)
    overshoot = claims.expect(lambda s: s - bad_year, lb=bad_year, ub=claims.isf(1e-16))

    share = np.linspace(0, 1, points)[1:]
    income = (1 + model.insurer_loading) * expected
    net_income = income - (1 + model.reinsurer_loading) * (1 - share) * expected
    profit = net_income - share * expected
    var = share * bad_year - net_income
    allowed = (profit >= 0) & (var > 0) & (var <= model.capital)
    if not allowed.any():
        return np.nan
    share = share[allowed]
    risk = var[allowed] if criterion == "RORAC" else share * claims.std()
    reward = profit[allowed] / risk
    return float(share[np.argmax(reward - beta * share * overshoot / model.alpha)])


def simulate_constants(
    horizon: int, alpha: float, *, paths: int = 10_000, batches: int = 20, seed: int = 0
) -> tuple[Estimate, Estimate]:
    """V₁ and C₁ from Brownian paths that are built one unit of time after another."""
    rng = stream(seed)
    ends = np.zeros((batches, paths))
    for _ in range(horizon):
        ends += rng.standard_normal(ends.shape)
    worst = np.sort(ends, axis=1)[:, -round(alpha * paths) :]
    return Estimate.from_sample(worst[:, 0]), Estimate.from_sample(worst.mean(axis=1) - worst[:, 0])
