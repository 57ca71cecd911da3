"""Ruin by following the surplus from one claim to the next."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._arguments import Array
from ..streams import stream
from .estimate import Estimate


def simulate(
    draw: Callable[[np.random.Generator, int], Array],
    intensity: float,
    premium_rate: float,
    surplus: float,
    *,
    escape: float,
    horizon: float = np.inf,
    paths: int = 40_000,
    seed: int = 0,
) -> Estimate:
    """The share of paths that fall below zero before they reach `escape`, where ruin is remote.

    `draw(rng, n)` gives n retained claims. It is handed a `Generator`, and gives the same claims on
    every NumPy if it draws from `streams.stream(rng)`. Ruin after the `horizon` does not count.
    """
    rng = np.random.Generator(np.random.PCG64(seed))
    x = np.full(paths, float(surplus))
    time = np.zeros(paths)
    ruined = 0
    while x.size:
        income = stream(rng).exponential(premium_rate / intensity, x.size)
        x = x + income - draw(rng, x.size)
        time = time + income / premium_rate
        ruined += int(np.count_nonzero((x < 0) & (time <= horizon)))
        running = (x >= 0) & (x < escape) & (time <= horizon)
        x = x[running]
        time = time[running]
    return Estimate.from_sample((np.arange(paths) < ruined).astype(float))
