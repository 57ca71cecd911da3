"""Treaties bought together, and what they pay on a table of years."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._arguments import Array
from ..portfolio import Book
from ..portfolio.simulation import YearTable
from .treaties import Aggregate, Layer, Treaty

Stage = tuple[Treaty, ...]


@dataclass(frozen=True, init=False)
class Programme(Treaty):
    """Stages of cover in order. Each covers what the earlier ones leave.

    A stage is a treaty, or a list of layers that see the same claims: a tower. A layer's limits go
    to the claims in the order in which they happen. Each cover carries its own price.

    Examples
    --------
    >>> print(Programme([Layer(10, 10), Layer(20, 30)], Aggregate(500, 100)))
    per-claim layer 10 xs 10 + per-claim layer 30 xs 20; then aggregate cover 100 xs 500
    """

    kind = "programme"
    stages: tuple[Stage, ...]

    def __init__(
        self,
        *given: Treaty | Sequence[Treaty],
        stages: Sequence[Stage] = (),
        price: None = None,
        name: str = "",
    ) -> None:
        if price is not None:
            raise ValueError(f"price must be None: give each cover its own; got {price!r}")
        read = tuple(stage for item in (*stages, *given) for stage in _stages(item))
        vars(self).update(stages=read, price=None, name=name)
        if any(isinstance(stage[0], Aggregate) for stage in self._early_stages):
            raise ValueError(
                "an aggregate cover must come after every per-claim cover, as its recoveries "
                "belong to no single claim"
            )

    def _wording(self) -> str:
        return "; then ".join(" + ".join(map(str, stage)) for stage in self.stages) or "no cover"

    @property
    def covers(self) -> tuple[Treaty, ...]:
        """The single treaties, in order."""
        return tuple(cover for stage in self.stages for cover in stage)

    @property
    def _early_stages(self) -> tuple[Stage, ...]:
        """Those that a per-claim stage follows, which must know what they leave of each claim."""
        last = max((k for k, stage in enumerate(self.stages) if stage[0].per_claim), default=0)
        return self.stages[:last]

    @property
    def floor(self) -> float:
        """The size above which the order of the claims matters."""
        layers = (c for stage in self._early_stages for c in stage if isinstance(c, Layer))
        return min((c.attachment for c in layers if c.band[1:] != (0, np.inf)), default=np.inf)

    def totals(self, table: YearTable) -> Iterator[Array]:
        """For each cover, the yearly totals that count toward it."""
        left = table.gross
        for k, stage in enumerate(self.stages):
            totals = [_in_cover(table, cover) if cover.per_claim else left for cover in stage]
            yield from totals
            paid = sum(cover.band.pays(t) for cover, t in zip(stage, totals, strict=True))
            left = np.maximum(left - paid, 0)
            if k < len(self._early_stages):
                table = _after(stage, table)


def overlap(layers: Sequence[Layer]) -> bool:
    """Whether layers that see the same claims would together pay some amount twice."""
    for layer in layers:
        amount, shares = layer.attachment + 1e-9 * min(layer.limit, layer.attachment), 0.0
        for other in layers:
            # A layer may stand behind its twin, with a deductible as large as the twin's cover.
            twin = (other.attachment, other.limit) == (layer.attachment, layer.limit)
            apart = (
                twin and not 0 <= layer.band.deductible - other.band.deductible < other.band.most
            )
            shares += other.placed * (0 <= amount - other.attachment < other.limit and not apart)
        if shares > 1 + 1e-9:
            return True
    return False


def past_recoveries(book: Book, treaty: Treaty) -> Array:
    """What each cover would have paid in each past year: a row a cover, by `book.year_labels`.

    The claims are indexed, but not scaled to next year's volume.
    """
    if book.amounts is None or not (years := book._years):
        raise ValueError("past recoveries need a book made from claims with dates")
    count, none, programme = years.labels.size, np.zeros(0), Programme(treaty)
    single = np.full(count, 1 / count), years.of_claim, years.dates, book.amounts
    table = YearTable(*single, np.zeros((count, 0)), none, none.astype(int), none)
    totals = zip(programme.covers, programme.totals(table), strict=True)
    return np.reshape([cover.band.pays(total) for cover, total in totals], (-1, count))


def _stages(item: object) -> tuple[Stage, ...]:
    listed = list(item) if isinstance(item, list | tuple) else [item]
    if len(listed) == 1 and isinstance(treaty := listed[0], Treaty):
        return treaty.stages if isinstance(treaty, Programme) else ((treaty,),)
    if len(layers := [layer for layer in listed if isinstance(layer, Layer)]) < len(listed):
        raise ValueError(f"a stage must be a treaty, or a list of layers; got {item!r}")
    if overlap(layers):
        raise ValueError(f"the layers of a tower must not overlap; got {list(map(str, layers))}")
    return (tuple(layers),) if layers else ()


def _in_cover(table: YearTable, cover: Treaty) -> Array:
    if isinstance(cover, Layer):
        return table.in_layer(cover.attachment, cover.limit)
    return table.total(cover.counted)


def _after(stage: Stage, table: YearTable) -> YearTable:
    """The table of what a stage leaves of each claim."""
    large, small = table.large.copy(), table.small.copy()
    for cover in stage:
        small -= cover.band.share * cover.counted(table.small)
        parts = cover.counted(table.large)
        if cover.band[1:] == (0, np.inf):
            large -= cover.band.share * parts
            continue
        hits = np.flatnonzero(parts)
        hits = hits[np.lexsort((table.when[hits], table.year[hits]))]
        so_far = np.zeros(table.weights.size)
        rank = np.arange(hits.size) - np.searchsorted(table.year[hits], table.year[hits])
        for turn in range(rank.max(initial=-1) + 1):  # every year's first claim, then its second
            claims = hits[rank == turn]
            before = so_far[table.year[claims]]
            so_far[table.year[claims]] = after = before + parts[claims]
            large[claims] -= cover.band.pays(after) - cover.band.pays(before)
    return replace(table, large=np.maximum(large, 0), small=np.maximum(small, 0))
