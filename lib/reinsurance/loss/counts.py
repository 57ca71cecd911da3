"""The number of claims in a year: Poisson, negative binomial or binomial."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._arguments import Array, Numbers, number


class Counts(NamedTuple):
    """A count whose generating function at 1 + w is (1 + mean w / size) ** size.

    The size is n for a binomial, -n for a negative binomial and infinite for a Poisson count.
    """

    mean: float
    size: float = np.inf

    @classmethod
    def read(cls, counts: Any) -> Counts:
        """From a frozen `scipy.stats` poisson, nbinom or binom."""
        family = getattr(getattr(counts, "dist", None), "name", None)
        if family not in ("poisson", "nbinom", "binom"):
            raise ValueError(
                "counts must be a frozen scipy.stats poisson, nbinom or binom, such as "
                f"stats.poisson(100); got {family or repr(counts)[:80]}"
            )
        names = [*counts.dist.shapes.split(", "), "loc"]
        given = {"loc": 0, **dict(zip(names, counts.args, strict=False)), **counts.kwds}
        if number("the loc of counts", given["loc"]):
            raise ValueError(f"the loc of counts must be 0; got {given['loc']}")
        if family == "poisson":
            return cls(number("the mu of counts", given["mu"], at_least=0))
        n = number("the n of counts", given["n"], above=0)
        if family == "nbinom":
            p = number("the p of counts", given["p"], above=0, at_most=1)
            return cls(n * (1 - p) / p, -n)
        if n % 1:
            raise ValueError(f"the n of binomial counts must be a whole number; got {n:g}")
        return cls(n * number("the p of counts", given["p"], at_least=0, at_most=1), n)

    @property
    def is_negative_binomial(self) -> bool:
        """Whether the count varies more than a Poisson one."""
        return self.size < 0

    def log_pgf(self, w: Numbers) -> Numbers:
        """log E (1 + w)^N, for real or complex w."""
        if np.isinf(self.size):
            return self.mean * w
        # SciPy's log1p, unlike NumPy's, keeps the digits of a small complex argument.
        logs = special.log1p(self.mean * w / self.size)
        return self.size * np.where(np.isneginf(logs.real), -1e4, logs)

    def log_pgf_ratio(self, w: Numbers, more: Numbers) -> Numbers:
        """log_pgf(w + more) - log_pgf(w), without the cancellation."""
        return self.log_pgf(more / (1 + self.mean * w / self.size))

    def total_variance(self, sizes: Array, chances: Array) -> float:
        """The variance of a total of claims with these sizes and chances."""
        mean = float(chances @ sizes)
        square = float(chances @ sizes**2)
        return max(self.mean * square - (self.mean * mean) ** 2 / self.size, 0.0)

    def others(self) -> Counts:
        """The number of other claims in a year that is known to hold a certain rare one."""
        return Counts(self.mean * (1 - 1 / self.size), self.size - 1)

    def median(self) -> float:
        """Roughly the median: a negative binomial's can lie far below its mean."""
        if self.size > 0:
            return self.mean
        return self.mean * special.gammaincinv(-self.size, 0.5) / -self.size
