"""What the reader returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._arguments import warn
from .._values import Value


@dataclass(frozen=True, eq=False, repr=False)
class Claims(Value):
    """The claims in a file, in file order. The arrays are read-only copies.

    Attributes
    ----------
    amounts
        Finite and not negative, in the file's own unit.
    dates
        One for each amount, or None. A longer period is given as its first day.
    notes
        The rows that were passed over and the choices that were made.
    warnings
        Empty, or one message with every doubt about what the rows mean.
    source
        The columns and rows that were used, in words.
    """

    amounts: NDArray[np.float64]
    dates: NDArray[np.datetime64] | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    source: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # A list or a Series would stay the caller's to change.
        object.__setattr__(self, "amounts", np.asarray(self.amounts, dtype=float))
        if self.dates is not None:
            object.__setattr__(self, "dates", _as_dates(self.dates))
            if self.dates.size != self.amounts.size:
                warn(
                    f"dates has {self.dates.size:,} entries and amounts {self.amounts.size:,}. "
                    "There must be one date for each amount: filter both alike."
                )
        for name in ("notes", "warnings", "source"):
            texts = getattr(self, name)
            object.__setattr__(self, name, (texts,) if isinstance(texts, str) else tuple(texts))
        super().__post_init__()


def _as_dates(dates: object) -> NDArray[np.datetime64]:
    array = np.asarray(dates)
    return array if array.dtype.kind == "M" else array.astype("datetime64[D]")
