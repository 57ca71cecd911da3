"""The outcome of a treaty on a table of simulated years, and its standard errors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from .._arguments import Array
from ..loss import Loss
from ..loss.atoms import Atoms
from ..loss.law import Tail
from ..portfolio.simulation import BATCHES, YearTable
from ..premium import Premium
from .accounts import Accounts
from .outcome import TIE, Outcome, Part, mean_and_std
from .programme import Programme
from .treaties import Treaty

Result = TypeVar("Result", Outcome, Part)
_SHARE_THAT_GROWS = 1e-6  # of the worst year's claims; an amount that is smaller there is bounded


@dataclass(frozen=True, eq=False)
class Years:
    """Simulated years, with the totals that count toward each cover of a programme."""

    weights: Array
    gross: Array
    totals: Sequence[Array]
    gross_tail: Tail

    @classmethod
    def under(cls, programme: Programme, table: YearTable, gross_tail: Tail) -> Years:
        """All the years of a table."""
        return cls(table.weights, table.gross, list(programme.totals(table)), gross_tail)

    def sample(self, years: slice) -> Years:
        """Some of the years, with weights that add up to 1."""
        weights = self.weights[years]
        totals = [total[years] for total in self.totals]
        return Years(weights / weights.sum(), self.gross[years], totals, self.gross_tail)

    def batches(self) -> list[Years]:
        """The independent samples of which the table is made."""
        size = self.weights.size // BATCHES
        return [self.sample(slice(k * size, (k + 1) * size)) for k in range(BATCHES)]

    def tail(self, amounts: Array) -> Tail:
        """No table shows an infinite moment. What grows with the worst year has the book's."""
        if self.gross_tail == Tail():
            return self.gross_tail
        worst = self.gross.argmax()
        grows = amounts[worst] > _SHARE_THAT_GROWS * self.gross[worst]
        return self.gross_tail if grows else Tail()

    def law(self, amounts: Array) -> Loss:
        """The distribution of a yearly amount."""
        return Loss(Atoms.binned(amounts, self.weights, self.tail(amounts)))

    def std(self, amounts: Array) -> float:
        """The standard deviation of a yearly amount."""
        _, std = mean_and_std(amounts, self.weights, self.tail(amounts))
        return std


class Premiums(NamedTuple):
    """What some covers cost the insurer: at the start, and later in each year."""

    price: float
    reinstatement: Array

    def plus(self, price: float, reinstatement: Array) -> Premiums:
        """With one more cover."""
        return Premiums(self.price + price, self.reinstatement + reinstatement)


@dataclass(frozen=True, eq=False)
class Assessment:
    """A treaty and its footing. `known` holds the parts of its first covers, if those are known."""

    treaty: Treaty
    known: Sequence[Part]
    premium: Premium
    accounts: Accounts

    @cached_property
    def programme(self) -> Programme:
        """The treaty as stages."""
        return Programme(self.treaty)

    def on(self, years: Years) -> Outcome:
        """The outcome on a sample of years."""
        programme = self.programme
        parts: list[Part] = []
        ceded = np.zeros(years.gross.size)
        premiums = Premiums(price=0.0, reinstatement=np.zeros(years.gross.size))
        for place, stage in enumerate(programme.stages):
            earlier = premiums
            for cover in stage:
                total = years.totals[len(parts)]
                if programme._bears_premiums(place):
                    part = self._sharing_part(cover, total, years, earlier)
                    reinstatement = -cover.band.share * earlier.reinstatement
                else:
                    part = self._part(cover, total, years, number=len(parts))
                    reinstatement = part.price * cover.reinstated(total)
                parts.append(part)
                ceded += cover.band.pays(total)
                premiums = premiums.plus(part.price, reinstatement)

        kept = np.maximum(years.gross - ceded, 0)
        net = years.law(kept)
        cost = net
        if premiums.reinstatement.any():
            # Quota shares that take all of a premium may leave a rounding error below zero.
            cost = years.law(np.maximum(kept + premiums.reinstatement, 0))
        ceded_std = parts[0].ceded_std if len(parts) == 1 else years.std(ceded)
        return self.accounts.outcome(
            self.treaty, parts, net=net, cost=cost, ceded_std=ceded_std, net_std=net.std
        )

    def _part(self, cover: Treaty, total: Array, years: Years, number: int) -> Part:
        if number < len(self.known):
            return self.known[number]
        return Part.of(cover, total, years.weights, years.tail(total), self.premium)

    def _sharing_part(self, cover: Treaty, total: Array, years: Years, earlier: Premiums) -> Part:
        """A quota share that bears its share of the earlier premiums."""
        share = cover.band.share
        if cover.price is None:
            # The rule prices what is uncertain; a share of the prices would pass at cost.
            uncertain = np.maximum(total + earlier.reinstatement, 0)
            price = Part.of(cover, uncertain, years.weights, years.tail(total), self.premium).price
        else:
            price = cover.price - share * earlier.price
        mean_reinstatement = float(years.weights @ earlier.reinstatement)
        return replace(
            Part.of(cover, total, years.weights, years.tail(total), self.premium),
            price=price,
            reinstatement_premium=0.0 - share * mean_reinstatement,  # never prints as -0.0
        )


def with_errors(whole: Outcome, batches: Sequence[Outcome]) -> Outcome:
    """An outcome and its parts with their standard errors, from the spread over the batches."""
    parts = []
    for place, part in enumerate(whole.parts):
        in_batches = [batch.parts[place] for batch in batches]
        parts.append(replace(part, errors=_standard_errors(part, in_batches)))
    return replace(whole, parts=tuple(parts), errors=_standard_errors(whole, batches))


def _standard_errors(whole: Result, batches: Sequence[Result]) -> dict[str, float]:
    errors = {}
    for field in fields(whole):
        figure = getattr(whole, field.name)
        if not isinstance(figure, float):
            continue
        samples = np.array([getattr(batch, field.name) for batch in batches])
        if np.isfinite(samples).all():
            error = float(samples.std(ddof=1) / np.sqrt(BATCHES))
            errors[field.name] = error if error > TIE * abs(figure) else 0.0
    return errors
