"""Next year's level of prices, which is uncertain and multiplies every claim of the year."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from .._arguments import Array
from ..loss import Loss

_NORMAL_STEPS = np.linspace(-4, 4, 17)  # in standard deviations of the logarithm


class PriceLevels(NamedTuple):
    """A few factors with their chances, and the cap that no factor lifts a claim above."""

    factors: Array
    chances: Array
    cap: float

    @classmethod
    def lognormal(cls, variance: float, cap: float) -> PriceLevels:
        """Factors with a mean of 1, and about that variance."""
        chances = special.softmax(-(_NORMAL_STEPS**2) / 2)
        factors = np.exp(np.sqrt(np.log1p(variance)) * _NORMAL_STEPS)
        return cls(factors / (chances @ factors), chances, cap)

    def applied(self, claims: Array, factors: Array) -> Array:
        """Claims at other prices. One at the cap stays there, as the loss behind it is larger."""
        return np.where(claims < self.cap, np.minimum(claims * factors, self.cap), self.cap)

    def at_each(self, claims: Array) -> Array:
        """The claims at the first level, then at the second, and so on."""
        return self.applied(claims, self.factors[:, None]).ravel()

    def mixed(self, severity: Loss) -> Loss:
        """The size of one claim, over all the levels."""
        atoms = severity.law.as_atoms()
        return Loss(self.at_each(atoms.knots), np.outer(self.chances, atoms.probabilities).ravel())
