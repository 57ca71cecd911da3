"""Stop-loss risk without the solver: by simulation, and by searching a grid of retentions."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.integrate import tanhsinh

from .._arguments import Array
from ..premium import Premium
from ..streams import draw, stream
from .estimate import Estimate


def _price(premium: Premium, mean: Array, variance: Array) -> Array:
    risk_load = premium.variance_loading * variance + premium.std_loading * variance**0.5
    return mean + premium.mean_loading * mean + risk_load


def simulate(
    distribution: Any,
    premium: Premium,
    retention: float,
    measure: str,
    alpha: float,
    *,
    years: int = 50_000,
    batches: int = 20,
    seed: int = 0,
) -> Estimate:
    """Draw losses, price the treaty on the draws, and read the risk off the sorted costs."""
    losses = draw(distribution, (batches, years), stream(seed))
    kept = np.minimum(losses, retention)
    ceded = losses - kept
    price = _price(premium, ceded.mean(axis=1), ceded.var(axis=1, ddof=1))
    worst = np.sort(kept + price[:, None], axis=1)[:, -round(alpha * years) :]
    return Estimate.from_sample(worst[:, 0] if measure == "VaR" else worst.mean(axis=1))


def brute_force(
    distribution: Any, premium: Premium, measure: str, alpha: float
) -> tuple[float, float]:
    """The best (retention, risk) on a grid that zooms in on its lowest point.

    Every expectation is a tanh-sinh integral of the quantile function; no density is used.
    """
    quantile = distribution.isf

    def integral(function: Any, start: Any, stop: Any, *arguments: Array) -> Array:
        return tanhsinh(function, start, stop, args=arguments, rtol=1e-11, minlevel=3).integral

    def risk(retention: Array) -> Array:
        reached = distribution.sf(retention)
        mean = integral(lambda u, d: quantile(u) - d, 0, reached, retention)
        square = integral(lambda u, d: (quantile(u) - d) ** 2, 0, reached, retention)
        price = _price(premium, mean, np.maximum(square - mean**2, 0))
        if measure == "VaR":
            return np.minimum(quantile(alpha), retention) + price
        capped = np.minimum(reached, alpha)
        return (capped * retention + integral(quantile, capped, alpha)) / alpha + price

    levels = np.concatenate([np.linspace(1, alpha, 40)[1:-1], alpha * np.geomspace(1, 1e-6, 40)])
    grid = np.append(0, quantile(levels))
    for _ in range(7):
        risks = risk(grid)
        i = int(np.argmin(risks))
        best_retention = float(grid[i])
        least_risk = float(risks[i])
        grid = np.linspace(grid[max(i - 1, 0)], grid[min(i + 1, grid.size - 1)], 17)
    uncovered = quantile(alpha) if measure == "VaR" else integral(quantile, 0, alpha) / alpha
    if least_risk < uncovered * (1 - 1e-10):
        return best_retention, least_risk
    return np.inf, float(uncovered)
