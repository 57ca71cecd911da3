"""The kinds of treaty. Each is its wording: what counts of a claim, and what a year pays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, check_field
from ..portfolio.parts import ceded

_MOST_REINSTATEMENTS = 100
_HIGHEST_RATE = 10  # a higher reinstatement rate is surely a percentage


class Band(NamedTuple):
    """Of the year's total that counts, a cover pays a share above a deductible, up to a most."""

    share: float = 1.0
    deductible: float = 0.0
    most: float = np.inf

    @property
    def is_proportional(self) -> bool:
        """Whether it pays the same share of every total, so that no claim affects another."""
        return self.deductible == 0 and self.most == np.inf

    @property
    def top(self) -> float:
        """The total that exhausts the cover."""
        return self.deductible + self.most

    def pays(self, total: Array) -> Array:
        """The recovery of a year."""
        return self.share * np.clip(total - self.deductible, 0, self.most)

    def leaves(self, total: Array) -> Array:
        """The rest, added up so that a huge total cancels nothing."""
        below = np.minimum(total, self.deductible)
        inside = np.clip(total - self.deductible, 0, self.most)
        above = np.maximum(total - self.deductible - self.most, 0)
        return below + (1 - self.share) * inside + above


@dataclass(frozen=True)
class Treaty:
    """What every kind of treaty takes, by keyword.

    Parameters
    ----------
    price
        A quoted premium for the share placed, paid at the start of the year and net of any
        commission. By default `Terms` prices the treaty.
    name
        What to call it in tables.
    """

    kind: ClassVar[str] = "treaty"
    per_claim: ClassVar[bool] = False  # whether it looks at single claims, or only at their total
    _: KW_ONLY
    price: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if self.price is not None:
            check_field(self, "price", at_least=0)

    def __str__(self) -> str:
        return f"{self.name}: {self._wording()}" if self.name else self._wording()

    def _wording(self) -> str:
        return self.kind

    def counted(self, claims: Array) -> Array:
        """The part of each claim that counts toward the cover."""
        return claims

    @property
    def band(self) -> Band:
        """What it pays of the year's total of those parts."""
        return Band()

    def reinstated(self, total: Array) -> Array:
        """The reinstatement premium of a year with that total, as a multiple of the price."""
        return np.zeros_like(total)

    @property
    def caps_the_year(self) -> bool:
        """Whether it leaves the insurer a bounded amount, whatever the claims."""
        return self._share_of_extremes == 1

    @property
    def _share_of_extremes(self) -> float:
        """What it pays of any further claim, once the year is bad enough."""
        if self._counts_whole_claims and self.band.most == np.inf:
            return self.band.share
        return 0.0

    @property
    def _counts_whole_claims(self) -> bool:
        return not self.per_claim


@dataclass(frozen=True)
class QuotaShare(Treaty):
    """The reinsurer pays the share `ceded` of every claim. A share of 0 is no cover."""

    kind = "quota share"
    ceded: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_field(self, "ceded", at_least=0, at_most=1)

    def _wording(self) -> str:
        return f"quota share ceding {100 * self.ceded:.3g}%" if self.ceded else "no cover"

    @property
    def band(self) -> Band:
        return Band(share=self.ceded)


@dataclass(frozen=True)
class _Excess(Treaty):
    attachment: float
    limit: float = np.inf
    _: KW_ONLY
    placed: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_field(self, "attachment", at_least=0)
        check_field(self, "limit", above=0, finite=False)
        check_field(self, "placed", above=0, at_most=1)

    def _wording(self) -> str:
        limit = money(self.limit) if self.limit < np.inf else "unlimited"
        cover = f"{limit} xs {money(self.attachment)}"
        if self.placed < 1:
            cover = f"{100 * self.placed:.3g}% of {cover}"
        return f"{self.kind} {cover}"


@dataclass(frozen=True)
class Aggregate(_Excess):
    """A stop-loss: the share `placed` of the year's total above `attachment`, up to `limit`."""

    kind = "aggregate cover"

    @property
    def band(self) -> Band:
        return Band(share=self.placed, deductible=self.attachment, most=self.limit)


@dataclass(frozen=True)
class Layer(_Excess):
    """The reinsurer pays each claim above `attachment`, up to `limit`: an excess of loss.

    Parameters
    ----------
    reinstatements
        With n of them it pays at most n + 1 limits in the year. None is no such bound.
    reinstatement_rate
        What it costs to restore a whole limit, as a multiple of the price: 1 is 100%. It is paid
        in proportion to the amount restored, whatever the time of year.
    aggregate_deductible
        The insurer keeps this much of the year's total in the layer.
    placed
        The share of the layer that is bought. All other amounts but the price are for 100%.
    """

    kind = "per-claim layer"
    per_claim = True
    reinstatements: int | None = None
    _: KW_ONLY
    reinstatement_rate: float = 0.0
    aggregate_deductible: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_field(self, "reinstatement_rate", at_least=0, at_most=_HIGHEST_RATE)
        check_field(self, "aggregate_deductible", at_least=0)
        if self.reinstatements is not None:
            object.__setattr__(self, "reinstatements", _read_reinstatements(self.reinstatements))
        if self.reinstatement_rate and self.limit == np.inf:
            raise ValueError("reinstatement_rate must be 0 for a layer with no limit to restore")

    def _wording(self) -> str:
        clauses = [super()._wording()]
        if self.reinstatement_rate or self.band.most < np.inf:
            clauses.append(self._reinstatement_clause())
        if self.aggregate_deductible:
            clauses.append(f"aggregate deductible {money(self.aggregate_deductible)}")
        return ", ".join(clauses)

    def _reinstatement_clause(self) -> str:
        if self.reinstatements == 0:
            return "no reinstatements"
        if self.reinstatements is None:
            clause = "unlimited reinstatements"
        elif self.reinstatements == 1:
            clause = "1 reinstatement"
        else:
            clause = f"{self.reinstatements} reinstatements"
        if self.reinstatement_rate:
            clause += f" at {100 * self.reinstatement_rate:g}%"
        return clause

    def counted(self, claims: Array) -> Array:
        return np.clip(claims - self.attachment, 0, self.limit)

    @property
    def band(self) -> Band:
        limits = np.inf if self.reinstatements is None else self.reinstatements + 1
        return Band(
            share=self.placed, deductible=self.aggregate_deductible, most=limits * self.limit
        )

    def reinstated(self, total: Array) -> Array:
        limits_used = (total - self.aggregate_deductible) / self.limit
        limits_restored = np.clip(limits_used, 0, self.reinstatements)
        return self.reinstatement_rate * limits_restored

    @property
    def _counts_whole_claims(self) -> bool:
        return self.attachment == 0 and self.limit == np.inf


@dataclass(frozen=True)
class Curve(Treaty):
    """The insurer keeps `retention(z)` of each claim z, as in Meng, Wei & Zhou."""

    kind = "per-claim curve"
    per_claim = True
    retention: Callable[[Array], ArrayLike]

    def counted(self, claims: Array) -> Array:
        return ceded(self.retention, claims)


def money(amount: float) -> str:
    """An amount as a treaty states it: at least four digits, and never an exponent."""
    if amount >= 1000:
        return f"{amount:,.0f}"
    return np.format_float_positional(amount, precision=4, fractional=False, trim="-")


def _read_reinstatements(count: int) -> int:
    if isinstance(count, int | np.integer) and 0 <= count <= _MOST_REINSTATEMENTS:
        return int(count)
    raise ValueError(
        f"reinstatements must be a whole number from 0 to {_MOST_REINSTATEMENTS}, or None; "
        f"got {count!r}"
    )
