"""Numbers and lists as they stand in a warning."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np


def money(amount: float | np.floating, digits: int = 6) -> str:
    """An amount to so many significant digits, with commas and never with an exponent."""
    text = np.format_float_positional(amount, digits, fractional=False, trim="-")
    whole, point, decimals = text.partition(".")
    return f"{int(whole):,}{point}{decimals}" if np.isfinite(amount) else text


def joined(items: Iterable[object]) -> str:
    """Items as a phrase, such as "1, 2 and 3"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last
