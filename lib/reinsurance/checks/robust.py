"""The robust problems without the multiplier: by direct minimisation, and by simulation.

`claims` is a frozen SciPy distribution; of `model`, only the inputs are read.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import exprel

from .._arguments import Array
from ..streams import draw, stream
from .estimate import Estimate

_LOWEST_LOGIT = -14  # smaller claims add nothing
_LOGIT_RANGE = 50  # up to a tail probability of 2e-16
_RESCALINGS = 3
_FADED = 14  # a path stops once what it can still add is below exp(-14)
_STEP = 0.02  # of the shortest time scale of the diffusion


def discretise(claims: Any, points: int = 400) -> tuple[Array, Array]:
    """Claim sizes and probabilities, by the midpoint rule in the logit of the quantile level."""
    logit = _LOWEST_LOGIT + _LOGIT_RANGE * (np.arange(points) + 0.5) / points
    weights = 1 / np.cosh(logit / 2) ** 2
    return claims.isf(1 / (1 + np.exp(logit))), weights / weights.sum()


def _price(model: Any, ceded: Array) -> Array:
    """What each ceded amount adds to the premium (2.9)."""
    premium = model.premium
    charge = (1 + premium.mean_loading) * ceded * exprel(premium.exponent * ceded)
    return charge + premium.variance_loading * ceded**2


def minimise_directly(
    model: Any, sizes: Array, weights: Array, aversion: float, dynamics: str = "diffusion"
) -> tuple[Array, float]:
    """The retention of each size, and the least worst-case bracket of (3.14) or (4.9) per claim.

    L-BFGS-B treats every retention as an unknown of its own, between 0 and the claim.
    """
    steepness = max(aversion, model.premium.exponent)

    def terms(kept: Array) -> Array:
        x = aversion * kept
        exposure = np.expm1(x) if dynamics == "jump" else x + x * x / 2
        return np.stack([aversion * _price(model, sizes - kept), exposure])

    def objective(scaled: Array) -> tuple[float, Array]:
        kept = scaled / scale
        h = 1e-6 / steepness
        price, exposure = terms(kept) @ weights
        by_price, by_exposure = (terms(kept + h) - terms(kept - h)) / (2 * h) * weights / scale
        bracket = price + exposure + model.ambiguity * exposure**2 / 2
        return bracket, by_price + (1 + model.ambiguity * exposure) * by_exposure

    kept = sizes / 2
    for _ in range(_RESCALINGS):  # rescaling by the curvature lets rare, large claims converge too
        h = 1e-2 / steepness
        curvature = (terms(kept + h) - 2 * terms(kept) + terms(kept - h)).sum(axis=0) / h**2
        scale = np.sqrt(weights * curvature)
        bounds = np.column_stack([np.zeros(sizes.size), sizes * scale])
        options = {"ftol": 1e-15, "gtol": 1e-12, "maxiter": 60}
        result = minimize(objective, kept * scale, jac=True, bounds=bounds, options=options)
        kept = result.x / scale
    return kept, float(result.fun)


def direct_decay_rate(model: Any, sizes: Array, weights: Array, discount: float = 0) -> float:
    """The root of the HJB equation (3.14), with its right side minimised directly."""

    def gap(log_rate: float) -> float:
        rate = np.exp(log_rate)
        _, bracket = minimise_directly(model, sizes, weights, aversion=rate)
        outgo = model.intensity * bracket
        return (outgo - discount) / rate - model.premium_rate

    unit = -np.log(weights @ sizes)
    return float(np.exp(brentq(gap, unit - 4, unit + 4, xtol=1e-9)))


def _surplus_terms(
    model: Any, claims: Any, retention: Callable[[Array], Array], distortion: float
) -> tuple[float, float, float, float]:
    """Net income, mean and variance of retained claims, and the penalty, per unit of time."""
    sizes, weights = discretise(claims)
    kept = retention(sizes)
    arrivals = model.intensity * (1 + distortion)
    income = model.premium_rate - model.intensity * (weights @ _price(model, sizes - kept))
    penalty = model.intensity * distortion**2 / (2 * model.ambiguity) if distortion else 0.0
    return income, arrivals * (weights @ kept), arrivals * (weights @ kept**2), penalty


def simulate_ruin(
    model: Any,
    claims: Any,
    solution: Any,
    surplus: float,
    discount: float = 0,
    *,
    paths: int = 20_000,
    seed: int = 0,
) -> Estimate:
    """The expectation (3.4) along paths of the diffusion (2.11) under the worst-case intensity."""
    income, mean, variance, penalty = _surplus_terms(
        model, claims, solution.retention, solution.distortion
    )
    rng = stream(seed)
    drift = income - mean
    rate = discount + penalty
    dt = _STEP / max(rate, drift**2 / variance)
    t = 0.0
    x = np.full(paths, float(surplus))
    payoffs = np.zeros(paths)
    running = np.arange(paths)
    while running.size:
        moved = x + rng.normal(drift * dt, (variance * dt) ** 0.5, x.size)
        # A Brownian bridge tells whether the path touched zero between the two times.
        ruined = rng.random(x.size) < np.exp(-2 * x * np.maximum(moved, 0) / (variance * dt))
        payoffs[running[ruined]] = np.exp(-rate * (t + dt / 2))
        t += dt
        faded = 2 * max(drift, 0) * moved / variance + rate * t
        goes_on = ~ruined & (faded < _FADED)
        x = moved[goes_on]
        running = running[goes_on]
    return Estimate.from_sample(payoffs)


def simulate_utility(
    model: Any,
    claims: Any,
    solution: Any,
    wealth: float,
    *,
    paths: int = 100_000,
    steps: int = 20,
    seed: int = 0,
) -> Estimate:
    """Penalised terminal utility along paths of (2.12) or (2.13) under the worst-case intensity."""
    rng = stream(seed)
    dt = solution.horizon / steps
    half_step_growth = np.exp(solution.interest * dt / 2)
    x = np.full(paths, float(wealth))
    total_penalty = 0.0
    for t in (np.arange(steps) + 0.5) * dt:
        retention = partial(solution.retention, t=t)
        distortion = solution.distortion(t)
        income, mean, variance, penalty = _surplus_terms(model, claims, retention, distortion)
        if solution.dynamics == "jump":
            count = rng.poisson(model.intensity * (1 + distortion) * dt * paths)
            kept = retention(draw(claims, count, rng))
            paid: Any = np.bincount(rng.randint(paths, size=count), kept, paths)
        else:
            paid = rng.normal(mean * dt, (variance * dt) ** 0.5, paths)
        x = (x * half_step_growth + income * dt - paid) * half_step_growth
        total_penalty += penalty * dt
    aversion = solution.risk_aversion
    return Estimate.from_sample(-np.exp(-aversion * x - total_penalty) / aversion)
