"""The claims that a user gives to a model: from the reader, or as bare amounts."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._arguments import numbers, warn
from ..claims import Claims


def as_claims(claims: Claims | ArrayLike) -> Claims:
    """`Claims` as they are, and an array, a list or a Series of amounts as claims with no dates."""
    if isinstance(claims, Claims):
        return claims
    is_column = isinstance(claims, list | tuple) or getattr(claims, "ndim", None) == 1
    if not is_column and not hasattr(claims, "to_frame"):  # a polars Series has no ndim
        raise _refusal(f"a {type(claims).__name__}")
    amounts = numbers("each amount", claims, at_least=0)
    if amounts.ndim != 1 or not amounts.size:
        raise _refusal(f"a {type(claims).__name__} of shape {amounts.shape}")
    if _has_dates_as_index(claims):
        warn("the dates in the index of claims are not used. Pass read_claims(claims) to use them")
    return Claims(amounts)


def _refusal(got: str) -> ValueError:
    return ValueError(
        f"claims must come from read_claims, or be one column of amounts as an array, a list or a "
        f"Series; got {got}"
    )


def _has_dates_as_index(claims: object) -> bool:
    index = getattr(claims, "index", None)
    return hasattr(index, "year")  # as pandas' indexes of dates and of periods have
