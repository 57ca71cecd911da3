"""What a treaty does to a year, as a whole and cover by cover."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from .._arguments import Array
from .._values import Value
from ..loss import Loss
from ..loss.atoms import Atoms
from ..loss.law import Tail
from ..premium import Premium
from .treaties import Aggregate, Band, Treaty, money

TIE = 1e-9  # amounts this close, relative to their size, differ only by rounding
_LEAST_CREDIBLE_PRICE = 1 / 3  # of the mean recovery
_NEARLY_ALWAYS = 0.99


@dataclass(frozen=True, eq=False, repr=False)
class Part(Value):
    """One cover of a treaty, with the same meanings as in `Outcome`.

    The parts' prices, mean recoveries and reinstatement premiums add up to those of the outcome.
    So a quota share that bears its share of earlier premiums shows its price less its share of
    their prices, and its share of their reinstatement premiums as a negative amount.

    If such a quota share has no quote, the price shown is the rule's for its share of the claims
    and of the reinstatement premiums. Its share of the earlier prices is not credited again.

    Attributes
    ----------
    chance_hit
        That it pays anything in a year.
    chance_exhausted
        That it pays all that it can.
    """

    treaty: Treaty
    price: float
    ceded_mean: float
    ceded_std: float
    reinstatement_premium: float
    chance_hit: float
    chance_exhausted: float
    errors: Mapping[str, float] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "errors", dict(self.errors))
        super().__post_init__()

    @classmethod
    def of(cls, cover: Treaty, totals: Array, weights: Array, tail: Tail, rule: Premium) -> Part:
        """From the yearly totals that count toward the cover, and their probabilities."""
        recoveries = cover.band.pays(totals)
        tail = _tail_of_recoveries(cover.band, tail)
        reinstated = float(weights @ cover.reinstated(totals))
        if cover.price is None:
            ceded = Loss(Atoms.binned(recoveries, weights, tail))
            mean = ceded.mean
            std = ceded.std
            # The rule prices the whole cover, and the reinstatement premiums pay a part of that.
            price = float(rule.price(ceded)) / (1 + reinstated)
        else:
            mean, std = mean_and_std(recoveries, weights, tail)
            price = cover.price
        is_hit = recoveries > TIE * cover.band.share * cover.band.deductible
        is_exhausted = totals >= cover.band.top * (1 - TIE)
        return cls(
            treaty=cover,
            price=price,
            ceded_mean=mean,
            ceded_std=std,
            reinstatement_premium=price * reinstated,
            chance_hit=float(weights @ is_hit),
            chance_exhausted=float(weights @ is_exhausted),
        )

    @property
    def rate_on_line(self) -> float | None:
        """The price over the limit that is placed; None for a cover with no limit."""
        limit = getattr(self.treaty, "limit", np.inf)
        if limit == np.inf:
            return None
        return self.price / (self.treaty.band.share * limit)

    @property
    def doubt(self) -> str:
        """Why the cover is probably not what the user meant, or an empty string."""
        if self.treaty.band.share and not self.ceded_mean:
            return "no claim of the model reaches this cover: check its amounts and their unit"
        if self.chance_exhausted > _NEARLY_ALWAYS and isinstance(self.treaty, Aggregate):
            return (
                "the claims use up this cover in nearly every year. Its attachment and limit are "
                "amounts of money, and not loss ratios"
            )
        quote = self.treaty.price
        if not quote:  # the rule charges for all that a layer pays, however low it is
            return ""
        if self.chance_exhausted > _NEARLY_ALWAYS:
            return (
                "the claims use up this cover in nearly every year: check its amounts, their unit "
                "and its reinstatements"
            )
        if quote + max(self.reinstatement_premium, 0) < _LEAST_CREDIBLE_PRICE * self.ceded_mean:
            return (
                f"its price of {money(quote)} is far below the {money(self.ceded_mean)} that it is "
                "expected to pay. A price is an amount of money, and not a rate on line"
            )
        return ""


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Value):
    """One year under a treaty.

    Attributes
    ----------
    treaty
        As given.
    price
        What the insurer pays for it at the start of the year.
    ceded_mean
        The mean of the reinsurer's payments.
    ceded_std
        Their standard deviation.
    net_std
        That of the claims that the insurer keeps; None where the transform bounds reinstatements.
    net_var
        The VaR of those claims.
    net_cte
        Their CTE.
    profit
        The income, less the price, the mean reinstatement premium and the mean net claims.
    capital
        The VaR or CTE of the year's loss: net claims, price and that year's reinstatement
        premium, less income. It is 0 if even a bad year makes a profit.
    chance_of_loss
        That the year's loss is above 0.
    sure_profit
        Whether the treaty caps the year's cost below the income. No reinsurer would sell that.
    reinstatement_premium
        The mean of what the insurer pays later, less any share that a quota share bears.
    parts
        The covers one by one.
    errors
        The standard error of each simulated figure, by its name. Empty if none was simulated.
    """

    treaty: Treaty
    price: float
    ceded_mean: float
    ceded_std: float
    net_std: float | None
    net_var: float
    net_cte: float
    profit: float
    capital: float
    chance_of_loss: float
    sure_profit: bool
    reinstatement_premium: float = 0.0
    parts: tuple[Part, ...] = field(default=(), repr=False)
    errors: Mapping[str, float] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", tuple(self.parts))
        object.__setattr__(self, "errors", dict(self.errors))
        super().__post_init__()

    @property
    def return_on_capital(self) -> float | None:
        """Profit over capital, or None if no capital is needed."""
        return self.profit / self.capital if self.capital else None


def mean_and_std(amounts: Array, weights: Array, tail: Tail) -> tuple[float, float]:
    """Two moments of weighted amounts, without the cost of their law where the tail allows."""
    if min(tail.power, tail.reach) <= 2:
        law = Loss(Atoms.binned(amounts, weights, tail))
        return law.mean, law.std
    # Measured from one of them, amounts that are all alike have no spread, even by rounding.
    gaps = amounts - amounts[weights.argmax()]
    mean_gap = weights @ gaps
    return float(weights @ amounts), float(np.sqrt(weights @ (gaps - mean_gap) ** 2))


def _tail_of_recoveries(band: Band, tail: Tail) -> Tail:
    """Which moments of a cover's recoveries are finite, given those of the total that counts."""
    if band.most < np.inf or not band.share:
        return Tail()
    return tail._replace(rate=tail.rate / band.share)
