"""Changed histories and prices, on which the practice chapter tries its advice again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..claims import Claims
from ..portfolio import Book
from ..portfolio.period import calendar_years
from ..renewal import Programme, Treaty

_MOST_IN_TAIL = 0.75  # of the claims


def without_largest(
    claims: Claims, inflation: float = 0, exposure: Mapping[int, float] | None = None
) -> Claims:
    """The history as if the largest claim that is used, after indexing, had cost nothing.

    Its date stays, so that the record covers the same time.
    """
    indexed = claims.amounts
    if claims.dates is not None:
        year = calendar_years(claims.dates)
        indexed = claims.amounts * (1.0 + inflation) ** (year.max() - year)
        if exposure is not None:
            indexed = np.where(np.isin(year, list(exposure.keys())), indexed, 0)
    amounts = claims.amounts.copy()
    amounts[indexed.argmax()] = 0
    return Claims(amounts, claims.dates)


def tail_start(book: Book, times_as_many: float) -> float | None:
    """Where a tail starts that holds so many times the claims of the book's; None if nowhere."""
    if book.tail_threshold is None:
        return None
    share = min(times_as_many * book.severity.survival(book.tail_threshold), _MOST_IN_TAIL)
    if not share:
        return None
    start = float(book.severity.law.quantile(np.array(share)))
    return start if start < book.largest else None


def with_prices(treaty: Treaty, factor: float) -> Treaty:
    """A treaty whose quoted prices are multiplied by a factor."""
    if isinstance(treaty, Programme):
        stages = [tuple(with_prices(cover, factor) for cover in stage) for stage in treaty.stages]
        return replace(treaty, stages=tuple(stages))
    return treaty if treaty.price is None else replace(treaty, price=factor * treaty.price)
