"""From the covers' prices and the law of what the insurer keeps, to its profit and capital."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..loss import Loss
from .outcome import Outcome, Part
from .treaties import Treaty

_NEGLIGIBLE = 1e-7  # of the income: a smaller profit, loss or capital is rounding
_NEVER = 1e-12  # the chance that stands for the worst year of all


class Risk(NamedTuple):
    """Two measures of a bad year."""

    var: float
    cte: float


class Accounts(NamedTuple):
    """The insurer's year before any treaty, and its rule for capital."""

    income: float
    mean_claims: float
    alpha: float
    measure: str

    def outcome(
        self,
        treaty: Treaty,
        parts: Sequence[Part],
        *,
        net: Loss,
        cost: Loss,
        ceded_std: float,
        net_std: float | None,
    ) -> Outcome:
        """`net` is the net claims, and `cost` adds the year's reinstatement premium to them."""
        price = float(sum(part.price for part in parts))
        ceded_mean = float(sum(part.ceded_mean for part in parts))
        reinstatement_premium = float(sum(part.reinstatement_premium for part in parts))
        left = self.income - price

        net_risk = self._risk(net)
        cost_risk = net_risk if cost is net else self._risk(cost)
        bad_year = cost_risk.var if self.measure == "VaR" else cost_risk.cte
        return Outcome(
            treaty=treaty,
            price=price,
            ceded_mean=ceded_mean,
            ceded_std=ceded_std,
            net_std=net_std,
            net_var=net_risk.var,
            net_cte=net_risk.cte,
            profit=self._clean(left - reinstatement_premium - self.mean_claims + ceded_mean),
            capital=max(self._clean(bad_year - left), 0.0),
            chance_of_loss=cost.survival(left + _NEGLIGIBLE * self.income),
            sure_profit=treaty.caps_the_year and self._clean(left - cost.var(_NEVER)) > 0,
            reinstatement_premium=reinstatement_premium,
            parts=tuple(parts),
        )

    def _risk(self, loss: Loss) -> Risk:
        var = loss.law.quantile(np.array(self.alpha))
        cte = var + loss.law.excess(np.array(var)).mean / self.alpha
        return Risk(float(var), float(cte))

    def _clean(self, amount: float) -> float:
        return float(amount) if abs(amount) > _NEGLIGIBLE * self.income else 0.0
