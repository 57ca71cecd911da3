"""The portfolio, and the problems that can be posed for it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import choice, numbers, plain
from ..premium import NO_EXPONENT
from .decay import decay_rate
from .inputs import Inputs
from .saddle import Game
from .solutions import AdjustmentSolution, RuinSolution, UtilitySolution
from .true_ruin import FORMS, TrueRuinSolution, minimize_true_ruin

_ROUNDING = 1e-12  # an income this close to a bound of (3.10) counts as on it


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Model(Inputs):
    """A compound Poisson portfolio, a reinsurer's price and a degree of distrust.

    Parameters
    ----------
    claims
        The size Z of one claim: a `Loss`, a frozen SciPy distribution or an array.
    premium
        The reinsurer's principle (θ, γ, a), with single numbers and no ``std_loading``.
    premium_rate
        The insurer's premium income c per unit of time.
    intensity
        The expected number λ of claims per unit of time.
    ambiguity
        ζ >= 0. At 0 the insurer trusts the intensity.

    Examples
    --------
    >>> from scipy import stats
    >>> from reinsurance import Premium
    >>> model = Model(stats.expon(scale=2), Premium(exponent=0.4), 3.8, ambiguity=0.1)
    >>> best = model.minimize_ruin()
    >>> round(best.decay_rate, 6), round(best.distortion, 6), round(best.retention(5), 4)
    (1.127652, 0.149606, 1.8417)
    """

    @property
    def full_cession_rate(self) -> float:
        """The premium rate for ceding every claim, which bounds c in (3.10). It may be ``inf``."""
        claims = self.claims
        a = self.premium.exponent
        with np.errstate(over="ignore"):
            price = np.expm1(claims.log_mgf(a)) / a if a else claims.mean
            price *= 1 + self.premium.mean_loading
            if self.premium.variance_loading:
                price += self.premium.variance_loading * (claims.std**2 + claims.mean**2)
            return float(self.intensity * price)

    def minimize_ruin(self, discount: ArrayLike = 0) -> RuinSolution:
        """Minimise the probability of ruin of the diffusion, discounted at a rate δ (Theorem 3.5).

        The premium rate must satisfy (3.10): below `full_cession_rate`, and above the expected
        claims unless the discount is positive.
        """
        discount = numbers("discount", discount, at_least=0)
        self._check_income(discounted=bool(discount.all()))
        solve_each = np.vectorize(self._solve, otypes=[float, float, float])
        rate, distortion, reinsurance_rate = solve_each(jump=False, discount=discount)
        return RuinSolution(
            model=self,
            decay_rate=plain(rate),
            distortion=plain(distortion),
            reinsurance_rate=plain(reinsurance_rate),
        )

    def maximize_adjustment_coefficient(self) -> AdjustmentSolution:
        """The treaty with the best Lundberg bound on ruin, for the true jumps.

        It is the game of `minimize_ruin` with the jumps' cost in place of the diffusion's. It
        optimises the bound exp(-R x), not the probability itself; `ruin.probability` gives that.

        Examples
        --------
        >>> from scipy import stats
        >>> from reinsurance import Premium
        >>> best = Model(stats.expon(), Premium(0.3), 2.4, 2).maximize_adjustment_coefficient()
        >>> round(best.decay_rate, 6), round(best.retention(10), 6)
        (0.315273, 0.832182)
        """
        self._check_income(discounted=False)
        if self.premium.exponent and not self.claims.law.tail.rate:
            raise ValueError(f"no treaty has an adjustment coefficient, as {NO_EXPONENT}")
        rate, distortion, reinsurance_rate = self._solve(jump=True, discount=0.0)
        return AdjustmentSolution(
            model=self, decay_rate=rate, distortion=distortion, reinsurance_rate=reinsurance_rate
        )

    def minimize_true_ruin(self, form: str = "any") -> TrueRuinSolution:
        """Minimise the probability of ruin with real jumps, by a treaty that follows the surplus.

        Parameters
        ----------
        form
            ``"quota share"``, ``"excess of loss"``, or ``"any"`` treaty of which both parts rise
            with the claim.

        Examples
        --------
        >>> from scipy import stats
        >>> from reinsurance import Premium
        >>> best = Model(stats.expon(), Premium(0.7), 1.5).minimize_true_ruin("excess of loss")
        >>> best.value([0, 1]).round(3), best.retention(9, surplus=[0.2, 0.5, 5]).round(2)
        (array([0.478, 0.213]), array([9.  , 0.5 , 0.65]))
        """
        form = choice("form", form, FORMS)
        self._check_income(discounted=False)
        try:
            guess = self.maximize_adjustment_coefficient().decay_rate
        except ValueError:  # the tail is too heavy for any treaty to have such a rate
            guess = 1 / self.claims.mean
        return minimize_true_ruin(self, form, guess)

    def _solve(self, jump: bool, discount: float) -> tuple[float, float, float]:
        """The decay rate, the distortion and the reinsurance rate."""
        game = Game(self.claims, self.premium, self.ambiguity, jump)
        rate, saddle = decay_rate(game, self.premium_rate, self.intensity, discount)
        return float(rate), float(saddle.distortion), float(self.intensity * saddle.premium)

    def _check_income(self, discounted: bool) -> None:
        least = 0.0 if discounted else self.intensity * self.claims.mean
        most = self.full_cession_rate
        if not least * (1 + _ROUNDING) < self.premium_rate < most * (1 - _ROUNDING):
            raise ValueError(
                f"premium_rate must satisfy (3.10): {least:g} < premium_rate < {most:g}; got "
                f"{self.premium_rate:g}. At or below the expected claims ruin is certain; at or "
                "above the price of ceding everything it can be avoided for sure"
            )

    def maximize_utility(
        self,
        risk_aversion: ArrayLike,
        interest: ArrayLike,
        horizon: ArrayLike,
        dynamics: str = "jump",
    ) -> UtilitySolution:
        """Maximise the exponential utility of wealth at a horizon. (3.10) is not required.

        Parameters
        ----------
        risk_aversion
            η, in 1 / money.
        interest
            r, of either sign.
        horizon
            The terminal time T.
        dynamics
            ``"jump"`` (Theorem 4.4) or ``"diffusion"`` (Theorem 4.5).
        """
        return UtilitySolution(
            model=self,
            risk_aversion=risk_aversion,
            interest=interest,
            horizon=horizon,
            dynamics=dynamics,
        )
