"""Treaties bought together, and what they pay on a table of years."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import RandomState

from .._arguments import Array
from ..portfolio import Book
from ..portfolio.refining import refined
from ..portfolio.simulation import YearTable
from .inuring import counted_behind, in_cover, left_by
from .outcome import TIE
from .treaties import Aggregate, Layer, QuotaShare, Treaty

Stage = tuple[Treaty, ...]


@dataclass(frozen=True, init=False)
class Programme(Treaty):
    """Stages of cover in order. Each covers what the earlier ones leave.

    A stage is a treaty, or a list of covers that stand side by side: layers that see the same
    claims (a tower), or else quota shares or aggregate covers that see the same total. A layer's
    limits go to the claims in the order in which they happen. Each cover carries its own price.

    Parameters
    ----------
    share_premiums
        Whether a quota share bears its share of what the earlier stages cost the insurer: their
        prices, and each year's reinstatement premiums. They protect it too, so this is the usual
        reading of a quota share that is quoted as a share of the gross income. It also holds if
        one of the stages is a programme for which it holds. `Part` says how it is booked.

    Examples
    --------
    >>> print(Programme([Layer(10, 10), Layer(20, 30)], Aggregate(500, 100)))
    per-claim layer 10 xs 10 + per-claim layer 30 xs 20; then aggregate cover 100 xs 500
    >>> print(Programme(Layer(10, 10), QuotaShare(0.3), share_premiums=True))
    per-claim layer 10 xs 10; then quota share ceding 30%, bearing its share of the earlier premiums
    """

    kind = "programme"
    stages: tuple[Stage, ...]
    share_premiums: bool = False

    def __init__(
        self,
        *given: Treaty | Sequence[Treaty],
        stages: Sequence[Stage] = (),
        price: None = None,
        name: str = "",
        share_premiums: bool = False,
    ) -> None:
        if price is not None:
            raise ValueError(f"price must be None: give each cover its own; got {price!r}")
        if not isinstance(share_premiums, bool | np.bool_):
            raise ValueError(f"share_premiums must be True or False; got {share_premiums!r}")
        read: list[Stage] = []
        for item in (*stages, *given):
            covers = tuple(item) if isinstance(item, list | tuple) else (item,)
            if len(covers) == 1 and isinstance(covers[0], Programme):
                read += covers[0].stages
                share_premiums = share_premiums or covers[0].share_premiums
            elif covers:
                read.append(_checked_stage(covers))
        object.__setattr__(self, "stages", tuple(read))
        object.__setattr__(self, "share_premiums", bool(share_premiums))
        object.__setattr__(self, "price", None)
        object.__setattr__(self, "name", name)
        if any(isinstance(stage[0], Aggregate) for stage in self._early_stages):
            raise ValueError(
                "an aggregate cover must come after every per-claim cover, as its recoveries "
                "belong to no single claim"
            )

    def _wording(self) -> str:
        wordings = []
        for place, stage in enumerate(self.stages):
            wording = " + ".join(map(str, stage))
            if self._bears_premiums(place):
                who = "bearing" if len(stage) == 1 else "each bearing"
                wording += f", {who} its share of the earlier premiums"
            wordings.append(wording)
        return "; then ".join(wordings) or "no cover"

    def _bears_premiums(self, place: int) -> bool:
        """Whether the covers of a stage bear their shares of the premiums of those before it."""
        return self.share_premiums and place > 0 and isinstance(self.stages[place][0], QuotaShare)

    @property
    def caps_the_year(self) -> bool:
        """Whether one of its stages leaves the insurer a bounded amount, whatever the claims."""
        shares = (sum(cover._share_of_extremes for cover in stage) for stage in self.stages)
        return any(share > 1 - TIE for share in shares)

    @property
    def covers(self) -> tuple[Treaty, ...]:
        """The single treaties, in order."""
        return tuple(cover for stage in self.stages for cover in stage)

    @property
    def _early_stages(self) -> tuple[Stage, ...]:
        """Those that a per-claim stage follows, which must know what they leave of each claim."""
        per_claim = [place for place, stage in enumerate(self.stages) if stage[0].per_claim]
        return self.stages[: max(per_claim, default=0)]

    @property
    def floor(self) -> float:
        """The size above which the order of the claims matters."""
        attachments = [
            cover.attachment
            for stage in self._early_stages
            for cover in stage
            if isinstance(cover, Layer) and not cover.band.is_proportional
        ]
        return min(attachments, default=np.inf)

    def _fine_enough(self, table: YearTable, rng: RandomState) -> YearTable:
        """The same years, in cells that keep the spread of every per-claim cover."""
        for place, stage in enumerate(self.stages):
            for cover in stage:
                if cover.per_claim:
                    table = refined(table, partial(counted_behind, self.stages[:place], cover), rng)
        return table

    def totals(self, table: YearTable) -> Iterator[Array]:
        """For each cover, the yearly totals that count toward it."""
        left = table.gross
        for place, stage in enumerate(self.stages):
            totals = [in_cover(table, cover) if cover.per_claim else left for cover in stage]
            yield from totals
            if place == len(self.stages) - 1:
                return
            paid = sum(cover.band.pays(total) for cover, total in zip(stage, totals, strict=True))
            left = np.maximum(left - paid, 0)
            if place < len(self._early_stages):
                table = left_by(stage, table)


def overlap(layers: Sequence[Layer | Aggregate]) -> bool:
    """Whether layers, or aggregate covers, that stand side by side would pay some amount twice."""
    # The share that is paid can only rise where a layer starts.
    for layer in layers:
        paid = sum(other.placed for other in layers if _pays_at_the_start_of(layer, other))
        if paid > 1 + TIE:
            return True
    return False


def cede_too_much(quota_shares: Sequence[QuotaShare]) -> bool:
    """Whether quota shares that stand side by side would pay more than the claims."""
    return sum(cover.ceded for cover in quota_shares) > 1 + TIE


def past_recoveries(book: Book, treaty: Treaty) -> Array:
    """What each cover would have paid in each past year: a row a cover, by `book.year_labels`.

    The claims are indexed, but not scaled to next year's volume, nor moved by any drift. Each year
    gets the mean of the book's attritional claims.
    """
    table = _past_years(book)
    programme = Programme(treaty)
    totals = zip(programme.covers, programme.totals(table), strict=True)
    recoveries = [cover.band.pays(total) for cover, total in totals]
    return np.reshape(recoveries, (-1, table.weights.size))


def _past_years(book: Book) -> YearTable:
    """The history as a table in which every claim stands singly."""
    years = book._years
    if book.amounts is None or not years:
        raise ValueError("past recoveries need a book made from claims with dates")
    count = years.labels.size
    return YearTable(
        weights=np.full(count, 1 / count),
        year=years.of_claim,
        when=years.dates,
        large=book.amounts,
        counts=np.zeros((count, 0)),
        small=np.zeros(0),
        cell=np.zeros(0, dtype=int),
        within=np.zeros(0),
        attritional=np.full(count, book.attritional[0]) if book.attritional else None,
    )


def _pays_at_the_start_of(layer: Layer | Aggregate, other: Layer | Aggregate) -> bool:
    """Whether `other` pays for the first amount that `layer` pays for."""
    start = layer.attachment + TIE * min(layer.limit, layer.attachment)
    if not 0 <= start - other.attachment < other.limit:
        return False
    if (other.attachment, other.limit) == (layer.attachment, layer.limit):
        # A layer may stand behind its twin, with a deductible as large as the twin's cover.
        return 0 <= layer.band.deductible - other.band.deductible < other.band.most
    return True


def _checked_stage(covers: tuple[Any, ...]) -> Stage:
    if len(covers) == 1 and isinstance(covers[0], Treaty):
        return covers
    wordings = [str(cover) for cover in covers]
    if all(isinstance(cover, Layer) for cover in covers):
        if overlap(covers):
            raise ValueError(f"the layers of a tower must not overlap; got {wordings}")
    elif all(isinstance(cover, Aggregate) for cover in covers):
        if overlap(covers):
            raise ValueError(f"the aggregate covers of a stage must not overlap; got {wordings}")
    elif all(isinstance(cover, QuotaShare) for cover in covers):
        if cede_too_much(covers):
            raise ValueError(f"the quota shares of a stage must cede at most 100%; got {wordings}")
    else:
        raise ValueError(
            "a stage must be a treaty, or a list of layers, of quota shares or of aggregate "
            f"covers; got {wordings}"
        )
    return covers
