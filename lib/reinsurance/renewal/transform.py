"""The net and the ceded total by Fourier transform, for a book whose parameters are known."""

from __future__ import annotations

import numpy as np

from ..loss import Loss
from ..loss.counts import Counts
from ..loss.mapping import Function, mapped
from ..portfolio import Book, split
from .outcome import Part
from .reinstatements import Reinstated, bounded_total, chance_above
from .treaties import Band, Curve, Layer, Treaty

_SPARE_REACH = 1.05  # the net total's lattice runs a little beyond what is asked of it
_SPARE_FINER_REACH = 1.1  # more, where that was read from a coarse lattice
_WIDE_LIMIT = 4  # times the reach; the joint lattice would resolve such a layer poorly
_NEGLIGIBLE_CTE = 1e-5  # of the reach: the most that ignoring a yearly bound may take off the CTE


def can_do(cover: Treaty) -> bool:
    """Whether `net_total` can do a cover: not a layer with premiums, a share or a deductible."""
    if not isinstance(cover, Layer):
        return True
    return cover.placed == 1 and not cover.aggregate_deductible and not cover.reinstatement_rate


def counted_total(book: Book, cover: Treaty) -> Loss:
    """The year's total that counts toward a cover which sees the gross claims."""
    if not cover.per_claim:
        return book.total
    if not isinstance(cover, Layer):
        return _total_of(book, cover.counted)
    in_layer = book.severity.layer(cover.attachment, cover.limit)
    if in_layer.mean and cover.band.top < np.inf:
        counts = Counts.read(book.counts)
        return Loss(bounded_total(counts, in_layer.law, cover.limit, most=cover.band.top))
    return Loss.compound(book.counts, in_layer)


def chance_hit(book: Book, part: Part) -> float:
    """That a cover which sees the gross claims pays anything.

    The lattice behind `part` rounds a claim that only just reaches the cover down to nothing.
    """
    cover = part.treaty
    if not part.ceded_mean:
        return 0.0
    counts = Counts.read(book.counts)
    deductible = cover.band.deductible
    if not deductible:
        no_such_claim = counts.log_pgf(-_chance_of_counting(book, cover))
        return float(-np.expm1(no_such_claim))
    if not isinstance(cover, Layer):
        return part.chance_hit
    in_layer = book.severity.layer(cover.attachment, cover.limit)
    return chance_above(counts, in_layer.law, cover.limit, deductible)


def net_total(book: Book, part: Part, alpha: float, left: float, gross: Loss | None = None) -> Loss:
    """The year's net claims. Beyond their VaR and `left`, they may only have the right mean.

    `gross` stands in for the book's total.
    """
    cover = part.treaty
    gross = gross or book.total
    if not part.ceded_mean:
        return gross
    if isinstance(cover, Curve):
        retained, _ = split(book.severity, cover.retention)
        return Loss.compound(book.counts, retained)
    if not isinstance(cover, Layer):
        return Loss(mapped(gross.law, cover.band.leaves))

    gross_var = float(gross.law.quantile(np.array(alpha)))
    break_even = min(left, gross.law.knots[-1])
    reach = _SPARE_REACH * max(gross_var, break_even, book.severity.mean)
    is_wide = cover.limit > _WIDE_LIMIT * reach
    never_used_up = part.chance_exhausted < _NEGLIGIBLE_CTE * alpha * reach / cover.limit
    if cover.band.most == np.inf or (is_wide and never_used_up):
        of_each_claim = Band(deductible=cover.attachment, most=cover.limit)
        return _total_of(book, of_each_claim.leaves)

    layer = _bounded(book, cover)
    net = layer.net(gross, reach)
    finer_reach = _SPARE_FINER_REACH * max(float(net.quantile(np.array(alpha))), left)
    if 0 < finer_reach < reach / 2:  # far below the gross VaR, where the lattice was too coarse
        net = layer.net(gross, finer_reach)
    return Loss(net)


def _chance_of_counting(book: Book, cover: Treaty) -> float:
    """That some of a claim counts toward a cover."""
    if isinstance(cover, Layer):
        return book.severity.survival(cover.attachment)
    if cover.per_claim:
        return Loss(mapped(book.severity.law, cover.counted)).survival(0)
    return book.severity.survival(0)


def _total_of(book: Book, part: Function) -> Loss:
    """The year's total of a part of each claim."""
    return Loss.compound(book.counts, Loss(mapped(book.severity.law, part)))


def _bounded(book: Book, layer: Layer) -> Reinstated:
    return Reinstated(
        counts=Counts.read(book.counts),
        severity=book.severity,
        attachment=layer.attachment,
        limit=layer.limit,
        limits=round(layer.band.most / layer.limit),
    )
