"""What a cover sees of a table of years, and what a stage leaves of each claim for the next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._arguments import Array
from ..portfolio.simulation import YearTable
from .treaties import Layer, Treaty


def in_cover(table: YearTable, cover: Treaty) -> Array:
    """Each year's total of the parts of its claims that count toward a per-claim cover."""
    if isinstance(cover, Layer):
        return table.in_layer(cover.attachment, cover.limit)
    return table.total(cover.counted)


def counted_behind(stages: Sequence[Sequence[Treaty]], cover: Treaty, claims: Array) -> Array:
    """What counts toward a cover of what earlier stages leave, while their yearly limits last."""
    for stage in stages:
        paid = sum(earlier.band.share * earlier.counted(claims) for earlier in stage)
        claims = np.maximum(claims - paid, 0)
    return cover.counted(claims)


def left_by(stage: Sequence[Treaty], table: YearTable) -> YearTable:
    """The table of what a stage leaves of each claim.

    A cover with yearly bounds must reach none of the small claims, as those have no order.
    """
    large = table.large.copy()
    small = table.small.copy()
    for cover in stage:
        small -= cover.band.share * cover.counted(table.small)
        large -= _recoveries_by_claim(cover, table)
    return replace(table, large=np.maximum(large, 0), small=np.maximum(small, 0))


def _recoveries_by_claim(cover: Treaty, table: YearTable) -> Array:
    """Each large claim recovers what it adds to the recovery of its year so far."""
    band = cover.band
    counted = cover.counted(table.large)
    if band.is_proportional:
        return band.share * counted

    hits = np.flatnonzero(counted)
    hits = hits[np.lexsort((table.when[hits], table.year[hits]))]
    first_of_its_year = np.searchsorted(table.year[hits], table.year[hits])
    place_in_year = np.arange(hits.size) - first_of_its_year

    recoveries = np.zeros(counted.size)
    so_far = np.zeros(table.weights.size)
    for place in range(place_in_year.max(initial=-1) + 1):  # all first claims, then all second ones
        claims = hits[place_in_year == place]
        years = table.year[claims]
        before = so_far[years]
        after = before + counted[claims]
        recoveries[claims] = band.pays(after) - band.pays(before)
        so_far[years] = after
    return recoveries
