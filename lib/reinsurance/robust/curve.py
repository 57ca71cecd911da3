"""The optimal split of one claim, for a given multiplier (Lemmas 3.1 and 4.1).

A claim z is split into a kept part g and a ceded part y so that their marginal costs are equal:
(1 + ℓ) m(α g) = (1 + θ) exp(a y) + 2 γ y, with m(x) = exp(x) for jumps and 1 + x for a diffusion.
That gives g in closed form from y, which leaves y + g(y) = z for Newton's method.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from .._arguments import Array, Numbers
from ..premium import Premium

_MOST_STEPS = 200
_LAST_STEP = 1e-8  # relative; Newton's method leaves an error of its square
_ROUNDING = 1e-15
_SHARP_BEND = 100  # the ratio of the slopes after and before it, from which a quadrature needs help
_AROUND_BEND = -12, -4, 0, 2, 3, 4  # ceded amounts from its middle, in units of 1 / a


@dataclass(frozen=True, eq=False)
class Curve:
    """The retention function at an aversion α and a multiplier ℓ, which may be arrays."""

    premium: Premium
    jump: bool
    aversion: Numbers
    multiplier: Numbers

    def kept(self, ceded: Array) -> tuple[Array, Array]:
        """g(y) and its slope, ignoring the bound g >= 0."""
        if self.jump:
            return self._kept_with_jumps(ceded)
        return self._kept_by_diffusion(ceded)

    def _kept_with_jumps(self, ceded: Array) -> tuple[Array, Array]:
        theta, gamma, a = _terms(self.premium)
        damped = 2 * gamma * np.exp(-a * ceded)
        # The constant comes first, so that its rounding cannot swallow a tiny claim.
        kept = np.log1p(theta) - np.log1p(self.multiplier) + a * ceded
        kept = kept + np.log1p(damped * ceded / (1 + theta))
        slope = ((1 + theta) * a + damped) / (1 + theta + damped * ceded)
        return kept / self.aversion, slope / self.aversion

    def _kept_by_diffusion(self, ceded: Array) -> tuple[Array, Array]:
        theta, gamma, a = _terms(self.premium)
        growth = (1 + theta) * np.expm1(a * ceded)
        kept = theta - self.multiplier + growth + 2 * gamma * ceded
        slope = a * (1 + theta + growth) + 2 * gamma
        scale = self.aversion * (1 + self.multiplier)
        return kept / scale, slope / scale

    def split(self, claims: Array) -> tuple[Array, Array, Array]:
        """The kept part, the ceded part, and the slope of g(y) at that point."""
        ceded = self._first_guess(claims)
        for _ in range(_MOST_STEPS):
            kept, slope = self.kept(ceded)
            previous = ceded
            ceded = np.clip(ceded - (ceded + kept - claims) / (1 + slope), 0, claims)
            tolerance = _LAST_STEP * ceded + _ROUNDING * claims / (1 + slope)
            if np.all(np.abs(ceded - previous) <= tolerance):
                kept, slope = self.kept(ceded)
                return np.clip(kept, 0, claims), ceded, slope
        raise RuntimeError("the retention curve did not converge")

    def _first_guess(self, claims: Array) -> Array:
        """The ceded part, were g(y) its tangent at zero."""
        theta, _, a = _terms(self.premium)
        kept, slope = self.kept(np.zeros(()))
        ceded = np.clip((claims - kept) / (1 + slope), 0, claims)
        if self.jump or not a:
            return ceded
        # g(y) is convex here; a start above the root, yet near it, converges from one side.
        bound = np.log1p(self.multiplier) + np.log1p(self.aversion * claims) - np.log1p(theta)
        return np.clip(bound / a, 0, ceded)

    def kink(self) -> float:
        """The claim size up to which a claim is kept whole (ℓ < θ) or ceded whole (ℓ > θ)."""
        theta, gamma, a = _terms(self.premium)
        gap = self.multiplier - theta
        if gap <= 0:
            kept, _ = self.kept(np.zeros(()))
            return float(kept)
        by_exponent = np.log1p(gap / (1 + theta)) / a if a else np.inf
        by_variance = gap / (2 * gamma) if gamma else np.inf
        bound = min(by_exponent, by_variance)
        if not (a and gamma):
            return float(bound)

        def price_gap(y: float) -> float:
            return (1 + theta) * np.expm1(a * y) + 2 * gamma * y - gap

        past_bound = 1.001 * bound  # where rounding cannot hide the change of sign
        return brentq(price_gap, 0, past_bound, xtol=_ROUNDING * bound)

    def bend(self) -> list[float]:
        """Claim sizes around the turn from ceding most to keeping most, where that is sharp."""
        theta, gamma, a = _terms(self.premium)
        steepness = self.aversion * (1 + self.multiplier) + 2 * gamma
        is_sharp = 0 < _SHARP_BEND * a * (1 + theta) < steepness
        if self.jump or not is_sharp:
            return []
        middle = np.log(steepness / (a * (1 + theta)))
        ceded = (middle + np.array(_AROUND_BEND)) / a
        kept, _ = self.kept(ceded)
        return list(ceded + kept)


def jump_tilt(exponent: float, aversion: float) -> float:
    """The rate r at which the jump model's costs grow, like exp(r z), in a large claim z."""
    return exponent * aversion / (exponent + aversion)


def _terms(premium: Premium) -> tuple[float, float, float]:
    """θ, γ and a."""
    return premium.mean_loading, premium.variance_loading, premium.exponent
