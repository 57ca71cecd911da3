"""Checks of numeric arguments, so that every refusal reads the same way."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Numbers = Any  # a float for scalar arguments, otherwise an array of their broadcast shape


def numbers(
    name: str,
    value: ArrayLike,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
    finite: bool = True,
) -> Array:
    """Return `value` as floats, or raise a ValueError that names the first offender."""
    limits = [
        (">", above, np.greater),
        (">=", at_least, np.greater_equal),
        ("<", below, np.less),
        ("<=", at_most, np.less_equal),
    ]
    try:
        if np.ma.is_masked(value) or np.asarray(value).dtype.kind not in "iufO":
            raise TypeError
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        offender = repr(value)[:80]
    else:
        valid = np.isfinite(array) if finite else ~np.isnan(array)
        for _, limit, holds in limits:
            if limit is not None:
                valid = valid & holds(array, limit)
        if valid.all():
            return array
        position = int(np.argmin(valid))
        offender = f"{array.flat[position]} at position {position}" if array.ndim else str(value)
    rules = " and ".join(f"{sign} {limit:g}" for sign, limit, _ in limits if limit is not None)
    kind = "a finite number" if finite else "a number"
    allowed = f"{kind} {rules}".strip()
    raise ValueError(f"{name} must be {allowed}; got {offender}")


def number(name: str, value: ArrayLike, **limits: Any) -> float:
    """Like `numbers`, for a parameter that takes a single value."""
    array = numbers(name, value, **limits)
    if array.ndim:
        raise ValueError(f"{name} must be a single number; got an array of shape {array.shape}")
    return float(array)


def whole_number(name: str, value: int, at_least: int = 0) -> int:
    """Return a count or a seed as a Python integer."""
    if not isinstance(value, int | np.integer) or value < at_least:
        raise ValueError(f"{name} must be a whole number >= {at_least}; got {value!r}")
    return int(value)


def tail_probability(alpha: ArrayLike) -> Array:
    """Check alpha, and warn if it looks like a confidence level."""
    levels = numbers("alpha", alpha, above=0, below=1)
    if levels.size and levels.min() > 0.5:
        level = levels.max()
        warn(
            f"alpha is the tail probability, so {level:g} asks about all but the best "
            f"{100 * (1 - level):g}% of outcomes. For {100 * level:g}% confidence you probably "
            f"want alpha={1 - level:g}"
        )
    return levels


def warn(message: str) -> None:
    """Issue a UserWarning that points at the caller's own line."""
    frame = sys._getframe()
    level = 1
    inside = ("reinsurance", "dataclasses")
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in inside:
        frame = frame.f_back
        level += 1
    warnings.warn(message, UserWarning, stacklevel=level)


def check_field(model: object, name: str, **limits: Any) -> None:
    """Check a field of a frozen dataclass and store it as a float."""
    object.__setattr__(model, name, number(name, getattr(model, name), **limits))


def choice(name: str, value: str, options: Sequence[str]) -> str:
    """Return the option that `value` spells, in any case."""
    for option in options:
        if isinstance(value, str) and value.lower() == option.lower():
            return option
    raise ValueError(f"{name} must be {' or '.join(map(repr, options))}; got {value!r}")


def risk_measure(value: str) -> str:
    """Return "VaR" or "CTE", from either in any case. "TVaR" is another name for the CTE."""
    if isinstance(value, str) and value.lower() == "tvar":
        return "CTE"
    return choice("measure", value, ("VaR", "CTE"))


def plain(array: ArrayLike) -> Numbers:
    """Turn a 0-d result into a Python scalar."""
    array = np.asarray(array)
    return array.item() if array.ndim == 0 else array


def check_dearer_reinsurance(model: Any) -> None:
    """Both proportional models assume that the reinsurer loads more than the insurer."""
    check_field(model, "insurer_loading", at_least=0)
    check_field(model, "reinsurer_loading")
    if model.reinsurer_loading <= model.insurer_loading:
        raise ValueError(
            f"reinsurer_loading must be > insurer_loading ({model.insurer_loading:g}), as the "
            f"paper excludes cheap reinsurance; got {model.reinsurer_loading:g}"
        )
