"""A simulated number with its sampling error."""

from __future__ import annotations

from dataclasses import dataclass

from scipy import stats

from .._arguments import Array
from .._values import Value

CONFIDENCE = 0.999


@dataclass(frozen=True, repr=False)
class Estimate(Value):
    """A mean and the half-width of its 99.9% confidence interval."""

    value: float
    margin: float

    @classmethod
    def from_sample(cls, sample: Array) -> Estimate:
        """From independent draws, or from the results of independent batches."""
        factor = stats.t.isf((1 - CONFIDENCE) / 2, sample.size - 1)
        return cls(float(sample.mean()), float(factor * stats.sem(sample)))

    def covers(self, value: float) -> bool:
        """Whether a value lies in the interval."""
        return bool(abs(value - self.value) <= self.margin)

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} ± {self.margin:{spec}}"
