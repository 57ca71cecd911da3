"""Years of claims drawn one by one, with a treaty applied to each as its wording says."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import streams
from .._arguments import Array
from .estimate import Estimate


class Years:
    """Simulated years, in batches that give each figure its interval.

    `counts` is a frozen SciPy distribution, and `draw(rng, n)` gives n claims. It is handed a
    `Generator`, and gives the same claims on every NumPy if it draws from `streams.stream(rng)`.
    """

    def __init__(
        self,
        counts: Any,
        draw: Callable[[np.random.Generator, int], Array],
        *,
        years: int = 2_000,
        batches: int = 20,
        seed: int = 0,
    ) -> None:
        rng = np.random.Generator(np.random.PCG64(seed))
        self._shape = (batches, years)
        self._counts = streams.draw(counts, batches * years, rng)
        self._claims = np.array(draw(rng, self._counts.sum()))
        self._gross = self._by_year(self._claims)

    def __repr__(self) -> str:
        batches, years = self._shape
        return f"<Years: {batches} batches of {years:,}, with {self._claims.size:,} claims>"

    def _by_year(self, amounts: Array) -> Array:
        totals = np.zeros(self._counts.size)
        has_claims = self._counts > 0
        first_claims = np.cumsum(self._counts) - self._counts
        totals[has_claims] = np.add.reduceat(amounts, first_claims[has_claims])
        return totals.reshape(self._shape)

    def under(self, treaty: Any, alpha: float, left: float) -> dict[str, Estimate]:
        """Estimates of the fields of an `Outcome`. `left` is the income less the price."""
        if treaty.kind == "quota share":
            ceded = treaty.ceded * self._gross
        elif treaty.kind == "aggregate cover":
            ceded = np.clip(self._gross - treaty.attachment, 0, treaty.limit)
        elif treaty.kind == "per-claim curve":
            kept = treaty.retention(self._claims.copy())  # it may work in place
            ceded = self._by_year(self._claims - kept)
        else:
            ceded = self._by_year(np.clip(self._claims - treaty.attachment, 0, treaty.limit))
            if treaty.reinstatements is not None:
                ceded = np.minimum(ceded, (treaty.reinstatements + 1) * treaty.limit)
        net = self._gross - ceded
        worst = np.sort(net, axis=1)[:, -round(alpha * net.shape[1]) - 1 :]
        samples = {
            "ceded_mean": ceded.mean(axis=1),
            "ceded_std": ceded.std(axis=1, ddof=1),
            "net_var": worst[:, :2].mean(axis=1),
            "net_cte": worst[:, 1:].mean(axis=1),
            "chance_of_loss": (net > left).mean(axis=1),
        }
        return {name: Estimate.from_sample(sample) for name, sample in samples.items()}
