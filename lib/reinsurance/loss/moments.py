"""What a law reports of its moments: those of an excess, and which are finite."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array


class Excess(NamedTuple):
    """What a stop-loss treaty needs to know at a retention d."""

    below: Array  # P(X <= d)
    above: Array  # P(X > d)
    mean: Array  # of (X - d)+
    variance: Array

    def at(self, i: NDArray[np.intp] | np.intp) -> Excess:
        """The entries at these positions of a table."""
        return Excess(self.below[i], self.above[i], self.mean[i], self.variance[i])


class Tail(NamedTuple):
    """Which moments are finite. No finite table can tell, so this travels beside it."""

    power: float = np.inf  # E X^k is finite for k < power
    rate: float = np.inf  # E exp(r X) is finite for r < rate
    reach: float = np.inf  # from this order on, a finite moment lies beyond the table

    def allows_exponent(self, exponent: float) -> bool:
        """Whether E exp(exponent X) is finite. On the border, within rounding, it is not."""
        return not exponent or exponent < self.rate * (1 - 1e-12)
