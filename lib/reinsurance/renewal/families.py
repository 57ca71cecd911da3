"""The grids of quota shares, layers and aggregate covers on which a search begins."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._arguments import Array
from ..loss import Loss
from .terms import Terms
from .treaties import Aggregate, Layer, QuotaShare, Treaty

# Under VaR, cover beyond the VaR frees no capital. Under CTE, cover however remote does.
_RARITIES = {"VaR": (1.0,), "CTE": (1.0, 0.3, 0.1, 1e-2, 1e-3, 1e-5)}  # as multiples of alpha

_LARGE_CLAIM_RARITY = 0.2  # a large claim comes in this multiple of alpha of the years,
_LARGE_CLAIM_SHARE = 0.01  # and is at most this share of the claims
_LIMITS = (1, 0.8, 0.6, 0.4, 0.2, 0.1)  # as multiples of a large claim
_LOWEST_ATTACHMENT = 1 / 8  # likewise, unless the median claim is lower
_HIGHEST_ATTACHMENT = 0.8
_LAYER_ATTACHMENTS = 9

_AGGREGATE_ATTACHMENTS = 12  # below the VaR
_REMOTE_ATTACHMENTS = 4  # above it
_ROUND_UP = 1.0005  # so that a top of four digits is not below its quantile
_CLEARLY_ABOVE = 1.01


class Family(NamedTuple):
    """Treaties that differ in one number."""

    make: Callable[[float], Treaty]
    grid: Sequence[float]  # the numbers to try first
    digits: int  # to which the search refines them


def families(terms: Terms, layer: Callable[..., Layer]) -> list[Family]:
    """All that a search tries. `layer` makes a layer from its attachment and limit."""
    quota_shares = Family(QuotaShare, grid=[tenths / 10 for tenths in range(11)], digits=3)
    if not terms.book.counts.mean() * terms.book.severity.survival(0):
        return [quota_shares]
    return [quota_shares, *_layers(terms, layer), *_aggregate_covers(terms)]


def rounded(value: float, digits: int) -> float:
    """A round figure, as in a treaty."""
    return float(f"{value:.{digits}g}")


def _layers(terms: Terms, layer: Callable[..., Layer]) -> Iterator[Family]:
    """A family for each limit, with attachments from an ordinary claim to a large one."""
    severity = terms.book.severity
    large_share = _LARGE_CLAIM_RARITY * terms.alpha / terms.book.counts.mean()
    shares = min(large_share, _LARGE_CLAIM_SHARE) * _rarities(terms)
    median, large, *remote = severity.law.quantile(severity.survival(0) * np.append(0.5, shares))

    lowest = min(median, _LOWEST_ATTACHMENT * large)
    attachments = np.geomspace(lowest, _HIGHEST_ATTACHMENT * large, _LAYER_ATTACHMENTS)
    grid = _round_figures(attachments, digits=2)
    limits = [*remote, *(large * multiple for multiple in _LIMITS)]
    for limit in _round_figures(limits, digits=2):
        yield Family(partial(layer, limit=limit), grid=grid, digits=3)


def _aggregate_covers(terms: Terms) -> Iterator[Family]:
    """A family for each top, with attachments from half the mean total up to that top."""
    total = _yearly_total(terms)
    tops = total.law.quantile(terms.alpha * _rarities(terms))
    var = tops[0]
    for top in _round_figures(tops[tops > 0] * _ROUND_UP, digits=4):
        lowest = min(total.mean, top) / 2
        attachments = np.linspace(lowest, var or top, _AGGREGATE_ATTACHMENTS, endpoint=False)
        if 0 < _CLEARLY_ABOVE * var < top:
            remote = np.geomspace(var, top, _REMOTE_ATTACHMENTS, endpoint=False)
            attachments = np.append(attachments, remote)
        grid = [*_round_figures(attachments, digits=3), top]
        yield Family(partial(_aggregate_up_to, top), grid=grid, digits=4)


def _yearly_total(terms: Terms) -> Loss:
    """The total on which these terms assess an aggregate cover."""
    if terms._has_transform:
        return terms.book.total
    table = terms.table()
    return Loss(table.gross, table.weights)


def _aggregate_up_to(top: float, attachment: float) -> Treaty:
    limit = rounded(top - attachment, digits=4)
    return Aggregate(attachment, limit) if limit > 0 else QuotaShare(0)


def _rarities(terms: Terms) -> Array:
    return np.array(_RARITIES[terms.measure])


def _round_figures(values: Iterable[float], digits: int) -> list[float]:
    """Rounded, and without repeats."""
    return list(dict.fromkeys(rounded(value, digits) for value in values))
