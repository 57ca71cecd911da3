"""The game between the insurer, who picks the curve, and nature, who picks the intensity.

All three problems of the paper reduce, at an aversion α, to the least value over g of
α P + U + ζ U² / 2. Here P is the reinsurance premium per claim, and U is E[exp(α g) - 1] for jumps
or E[α g + (α g)² / 2] for a diffusion. At the optimum the paper's multiplier ℓ equals the
distortion ζ U, so its search over ℓ becomes one increasing equation.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._arguments import Array
from ..loss import Loss
from ..premium import Premium
from .curve import Curve, jump_tilt
from .numerics import increasing_root

_LARGEST_TERM = 1e150  # the product of two is still a float


class MomentOverflow(ValueError):
    """The retained claims' exponential moment is beyond the range of a float."""


class Saddle(NamedTuple):
    """The value of the game per expected claim, and what the outer searches need."""

    distortion: float
    premium: float  # P
    strain: float  # U
    strain_slope: float  # dU/dℓ
    bend: float  # α dU/dα - U, at a fixed curve

    @property
    def cost(self) -> float:
        """U + ζ U² / 2."""
        return self.strain * (1 + self.distortion / 2)


@dataclass
class Game:
    """Solves the game at one aversion after another, each from the last solution."""

    claims: Loss
    premium: Premium
    ambiguity: float
    jump: bool
    _last_distortion: float = field(default=0.0, init=False)

    def solve(self, aversion: float) -> Saddle:
        """The saddle point at an aversion α."""
        if not (self.ambiguity and self._last_distortion):
            saddle = self._respond(aversion, 0.0)
            if not (self.ambiguity and saddle.strain):
                return self._checked(saddle, aversion)
            self._last_distortion = min(self.ambiguity * saddle.strain, 1.0)

        def mismatch(log_multiplier: float) -> tuple[float, float]:
            """log(ℓ / ζ U), and its slope."""
            nonlocal saddle
            multiplier = np.exp(log_multiplier)
            saddle = self._respond(aversion, multiplier)
            if not saddle.strain:
                return np.inf, 1.0
            if not 0 < saddle.strain < np.inf:
                return -np.inf, 1.0
            gap = log_multiplier - np.log(self.ambiguity * saddle.strain)
            slope = 1 - multiplier * saddle.strain_slope / saddle.strain
            return gap, slope

        ceiling = self._log_ceiling()
        start = min(np.log(self._last_distortion), ceiling - 1e-3)
        self._last_distortion = np.exp(increasing_root(mismatch, start, ceiling))
        return self._checked(saddle, aversion)

    def _log_ceiling(self) -> float:
        """Under the expected-value principle nothing is kept once ℓ reaches θ."""
        if self.premium.exponent or self.premium.variance_loading:
            return np.inf
        return np.log(self.premium.mean_loading)

    def _respond(self, aversion: float, multiplier: float) -> Saddle:
        """The insurer's best curve against a multiplier, integrated over the claims."""
        curve = Curve(self.premium, self.jump, aversion, multiplier)
        tilt = jump_tilt(self.premium.exponent, aversion) if self.jump else 0.0
        kinks = [curve.kink(), *curve.bend()]
        claims, logs = self.claims.law.quadrature(kinks, tilt=tilt, growth=aversion)
        kept, ceded, slope = curve.split(claims)
        is_shared = (kept > 0) & (ceded > 0)  # only these claims' split moves with ℓ
        strain_terms = _jump_strain if self.jump else _diffusion_strain
        with np.errstate(over="ignore"):
            strain, bend, response = strain_terms(aversion * kept, logs)
            strain_slope = -np.sum(response / (1 + slope), where=is_shared) / (1 + multiplier)
            price = self._price(ceded, logs)
        return Saddle(
            distortion=multiplier,
            premium=price,
            strain=strain,
            strain_slope=strain_slope,
            bend=bend,
        )

    def _price(self, ceded: Array, logs: Array) -> float:
        """P, from the ceded amounts and the logs of their probabilities."""
        premium = self.premium
        a = premium.exponent
        probabilities = np.exp(logs)
        unloaded = _expm1_mean(a * ceded, logs) / a if a else probabilities @ ceded
        second_moment = probabilities @ ceded**2
        return (1 + premium.mean_loading) * unloaded + premium.variance_loading * second_moment

    def _checked(self, saddle: Saddle, aversion: float) -> Saddle:
        if not max(saddle.premium, saddle.strain, saddle.distortion) < _LARGEST_TERM:
            raise MomentOverflow(
                f"the exponential moment of the retained claim overflows at an aversion of "
                f"{aversion:g}: risk_aversion and exponent are per unit of money, and must be "
                "small beside 1 / the largest claim"
            )
        return saddle


def _jump_strain(scaled: Array, logs: Array) -> tuple[float, float, Array]:
    """U, its bend, and each claim's part in its response to ℓ, from α g and log-probabilities."""
    response = np.exp(scaled + logs)
    bend = float(response @ (scaled + np.expm1(-scaled)))
    return _expm1_mean(scaled, logs), bend, response


def _diffusion_strain(scaled: Array, logs: Array) -> tuple[float, float, Array]:
    """Like `_jump_strain`, with the exponential cut off after its square."""
    probabilities = np.exp(logs)
    bend = float(probabilities @ scaled**2) / 2
    strain = float(probabilities @ scaled) + bend
    response = probabilities * (1 + scaled) ** 2
    return strain, bend, response


def _expm1_mean(powers: Array, logs: Array) -> float:
    """E[exp(power) - 1], safe where the power overflows and its probability underflows."""
    return float(np.exp(powers + logs) @ -np.expm1(-powers))
