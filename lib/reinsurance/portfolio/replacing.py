"""What becomes of a book's total when `dataclasses.replace` changes its other fields."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..loss import Loss
from ..loss.counts import Counts
from .total import CompoundTotal, NoTotal
from .wording import money

Fields = Mapping[str, Any]
# The model was learnt from these, and would not follow them to other values.
_LEARNT = (
    "amounts",
    "period",
    "yearly_totals",
    "at_limit",
    "attritional",
    "drift",
    "tail_threshold",
)
WATCHED = ("counts", "severity", "total", "simulations", *_LEARNT)
_MEAN_TOLERANCE = 0.01


def total_after(before: Fields, now: Fields, is_predicted: bool) -> Loss:
    """The total that goes with the fields as they are now, or a ValueError if there is none."""
    for name in _LEARNT:
        if not np.array_equal(now[name], before[name]):
            raise ValueError(
                f"{name} cannot be replaced, as the model would not follow: call fit or predict "
                "again"
            )
    if now["total"] is not before["total"]:
        if is_predicted:
            raise ValueError("total cannot be replaced in a book from predict")
        if mismatch(now):
            raise ValueError(mismatch(now))
        return now["total"]
    if now["counts"] is before["counts"] and now["severity"] is before["severity"]:
        return now["total"]
    if is_predicted:
        return NoTotal()
    return CompoundTotal(Counts.read(now["counts"]), now["severity"])


def mismatch(book: Fields) -> str:
    """Why a total cannot be that of the counts and the severity, or an empty string."""
    expected = book["counts"].mean() * book["severity"].mean
    if np.isclose(book["total"].mean, expected, rtol=_MEAN_TOLERANCE, atol=0):
        return ""
    return (
        f"total must be that of counts and severity, whose mean is {money(expected)}; got one "
        f"with a mean of {money(book['total'].mean)}"
    )
