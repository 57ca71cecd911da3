"""The optimal policies and value functions of Theorems 3.5, 4.4 and 4.5."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from operator import call

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, Numbers, choice, numbers, plain
from .._values import Value, sealed
from ..premium import NO_EXPONENT
from .curve import Curve, jump_tilt
from .inputs import Inputs
from .numerics import antiderivative
from .saddle import Game
from .solved import Solved, surplus_argument

_VALUE_TOLERANCE = 1e-10
_ROUNDING = 1e-12  # of a saddle point, relative


@dataclass(frozen=True, eq=False, repr=False)
class RuinSolution(Solved):
    """The policy that minimises the penalised, discounted probability of ruin.

    Attributes
    ----------
    decay_rate
        α*: the value falls like exp(-α* x) in the surplus x.
    distortion
        φ*: in the worst case claims arrive 1 + φ* times as often. It is also the multiplier ℓ*.
    reinsurance_rate
        The reinsurance premium per unit of time.
    """

    model: Inputs = field(repr=False)
    decay_rate: Numbers
    distortion: Numbers
    reinsurance_rate: Numbers

    def retention(self, z: ArrayLike) -> Numbers:
        """The part g*(z) of a claim z that the insurer keeps."""
        curve = Curve(
            self.model.premium, jump=False, aversion=self.decay_rate, multiplier=self.distortion
        )
        return _retention(curve, z)

    def value(self, x: ArrayLike | None = None, *, surplus: ArrayLike | None = None) -> Numbers:
        """The penalised, discounted probability of ruin V from a `surplus`."""
        return plain(np.exp(-self.decay_rate * surplus_argument(surplus, x)))


@dataclass(frozen=True, eq=False, repr=False)
class AdjustmentSolution(Solved):
    """The treaty with the largest adjustment coefficient, for the true jumps.

    Attributes
    ----------
    decay_rate
        R: ruin from a surplus x has a probability of at most exp(-R x). With ambiguity, that
        bounds the penalised probability in the worst case.
    distortion
        φ*: in the worst case claims arrive 1 + φ* times as often.
    reinsurance_rate
        The reinsurance premium per unit of time.
    """

    model: Inputs = field(repr=False)
    decay_rate: float
    distortion: float
    reinsurance_rate: float

    def retention(self, z: ArrayLike) -> Numbers:
        """The part of a claim z that the insurer keeps."""
        curve = Curve(
            self.model.premium, jump=True, aversion=self.decay_rate, multiplier=self.distortion
        )
        return _retention(curve, z)


@dataclass(frozen=True, eq=False, repr=False)
class UtilitySolution(Value):
    """The policy that maximises the penalised expected utility of terminal wealth."""

    model: Inputs = field(repr=False)
    risk_aversion: Numbers
    interest: Numbers
    horizon: Numbers
    dynamics: str

    def __post_init__(self) -> None:
        if not isinstance(self.model, Inputs):
            raise ValueError(f"model must be a robust.Model; got {self.model!r}")
        vars(self).update(
            risk_aversion=plain(numbers("risk_aversion", self.risk_aversion, above=0)),
            interest=plain(numbers("interest", self.interest)),
            horizon=plain(numbers("horizon", self.horizon, above=0)),
            dynamics=choice("dynamics", self.dynamics, ("jump", "diffusion")),
        )
        self._check_shapes()
        if self.dynamics == "jump":
            self._check_tilt()
        super().__post_init__()

    def _check_shapes(self) -> None:
        names = "risk_aversion", "interest", "horizon"
        shapes = {name: np.shape(getattr(self, name)) for name in names}
        try:
            np.broadcast_shapes(*shapes.values())
        except ValueError:
            raise ValueError(
                f"risk_aversion, interest and horizon must broadcast together; got shapes {shapes}"
            ) from None
        for name, shape in shapes.items():
            if 0 in shape and self.dynamics == "jump":  # `_check_tilt` needs a largest aversion
                raise ValueError(f"{name} must hold at least one number; got an empty array")

    def _check_tilt(self) -> None:
        """With jumps, the claims need an exponential moment at the largest aversion."""
        most_growth = np.exp(np.maximum(self.interest, 0) * self.horizon)
        a = self.model.premium.exponent
        needed = jump_tilt(a, aversion=np.max(self.risk_aversion * most_growth))
        tail = self.model.claims.law.tail
        if tail.allows_exponent(needed):
            return
        advice = NO_EXPONENT
        if tail.rate:
            advice = f"such moments are finite only below {tail.rate:g}: lower the exponent"
        raise ValueError(
            f"the claims have an infinite exponential moment E exp({needed:g} Z), which the "
            f"jump model needs with exponent {a:g} and this risk_aversion; {advice}"
        )

    def distortion(self, t: ArrayLike) -> Numbers:
        """φ*(t): in the worst case claims arrive 1 + φ* times as often."""
        aversion = self._aversion(t)
        game = self._game()
        levels, position = np.unique(aversion, return_inverse=True)
        distortions = np.array([game.solve(level).distortion for level in levels])
        return plain(distortions[position].reshape(aversion.shape))

    def retention(self, z: ArrayLike, t: ArrayLike) -> Numbers:
        """The part g*(z, t) of a claim z at time t that the insurer keeps."""
        curve = Curve(
            self.model.premium,
            jump=self.dynamics == "jump",
            aversion=self._aversion(t),
            multiplier=self.distortion(t),
        )
        return _retention(curve, z)

    def certainty_equivalent(self, t: ArrayLike, x: ArrayLike) -> Numbers:
        """The sure terminal wealth that is as good as following the policy from wealth x at t."""
        wealth = numbers("x", x)
        left = self._time_left(t)
        h = np.vectorize(call, otypes=[float])(self._offsets, left)
        return plain(wealth * np.exp(self.interest * left) - h / self.risk_aversion)

    def value(self, t: ArrayLike, x: ArrayLike) -> Numbers:
        """V(t, x) for the utility -exp(-η x) / η; ``-inf`` if it is beyond the range of a float."""
        exponent = -self.risk_aversion * self.certainty_equivalent(t, x)
        with np.errstate(over="ignore"):
            return plain(-np.exp(exponent - np.log(self.risk_aversion)))

    def _game(self) -> Game:
        model = self.model
        return Game(model.claims, model.premium, model.ambiguity, jump=self.dynamics == "jump")

    def _time_left(self, t: ArrayLike) -> Array:
        times = numbers("t", t, at_least=0)
        if np.any(times > self.horizon):
            raise ValueError(f"t must be between 0 and the horizon ({self.horizon}); got {times}")
        return self.horizon - times

    def _aversion(self, t: ArrayLike) -> Array:
        """α(t) = η exp(r (T - t))."""
        return np.asarray(self.risk_aversion * np.exp(self.interest * self._time_left(t)))

    @cached_property
    def _offsets(self) -> Numbers:
        """h of the time left, for each case: one integration over the horizon serves every t."""
        integrate = np.vectorize(self._integrate, otypes=[object])
        return sealed(np.asarray(integrate(self.risk_aversion, self.interest, self.horizon)))

    def _integrate(
        self, risk_aversion: float, interest: float, horizon: float
    ) -> Callable[[float], float]:
        model = self.model
        game = self._game()

        def rate(left: float) -> float:
            aversion = risk_aversion * np.exp(interest * left)
            saddle = game.solve(aversion)
            outgo = model.intensity * (aversion * saddle.premium + saddle.cost)
            return outgo - model.premium_rate * aversion

        # The relative error of the value is the absolute error of h, which rounding limits.
        size = horizon * (abs(rate(horizon)) + model.premium_rate * risk_aversion)
        tolerance = np.clip(_VALUE_TOLERANCE, _ROUNDING * size, _VALUE_TOLERANCE * size)
        return antiderivative(rate, stop=horizon, tolerance=tolerance)


def _retention(curve: Curve, z: ArrayLike) -> Numbers:
    kept, _, _ = curve.split(numbers("z", z, at_least=0))
    return plain(kept)
