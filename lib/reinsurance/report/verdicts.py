"""When a recomputed value counts as the printed one, and how much a difference matters."""

from __future__ import annotations

from decimal import Decimal, InvalidOperation
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

VERDICTS = ("agrees", "explained", "differs")
_FLAT = 1e-10  # of the largest value: a smaller step is rounding noise
_DECIMALS_OF_A_WHOLE_NUMBER = 2
_EXTRA_DECIMALS = 2  # shown beyond the printed ones
_TIE = 1 + 1e-9  # exactly half a unit matches, whichever way the last bit falls


class Severity(Enum):
    """How much an erratum matters, from most to least."""

    RESULT = "Changes a printed result"
    STATEMENT = "Changes a theorem or a formula"
    SLIP = "Slip of the pen, or a gap that changes no result"
    ROUNDING = "Rounding"
    NOTE = "An observation of ours, and no error"

    @property
    def matters(self) -> bool:
        """Whether a reader who follows the paper would be led to another answer."""
        return self in (Severity.RESULT, Severity.STATEMENT)


def trend(values: ArrayLike, axis: int = 0) -> str:
    """``rises``, ``falls``, ``constant`` or ``mixed`` along an axis. Flat stretches are allowed."""
    array = np.asarray(values, dtype=float)
    if not (array.size and np.isfinite(array).all()):
        return "undefined"
    steps = np.diff(array, axis=axis)
    noise = _FLAT * np.abs(array).max()
    rises = np.any(steps > noise)
    falls = np.any(steps < -noise)
    if rises and falls:
        return "mixed"
    if rises:
        return "rises"
    return "falls" if falls else "constant"


def decimals_of(printed: str) -> int | None:
    """The number of printed decimals, or None for a word."""
    try:
        return -int(Decimal(printed).as_tuple().exponent)
    except InvalidOperation:
        return None


def spell(value: Any, printed: str) -> str:
    """A recomputed value in the terms of the printed one, with two more digits."""
    if isinstance(value, bool | np.bool_):
        if printed in ("T", "F"):
            return "T" if value else "F"
        return "holds" if value else "fails"
    if isinstance(value, str):
        return value
    decimals = max(decimals_of(printed) or 0, _DECIMALS_OF_A_WHOLE_NUMBER)
    return f"{value:.{decimals + _EXTRA_DECIMALS}f}"


def matches(value: Any, printed: str) -> bool:
    """Whether a value is within half a unit of the last printed digit, or is the printed word.

    A whole number is read as if it had two decimals, so that 0.68 cannot pass for a printed 1.
    """
    decimals = decimals_of(printed)
    if decimals is None or isinstance(value, str | bool | np.bool_):
        return spell(value, printed) == printed
    last_digit = 10.0 ** -(decimals or _DECIMALS_OF_A_WHOLE_NUMBER)
    return bool(abs(value - float(printed)) <= last_digit / 2 * _TIE)
