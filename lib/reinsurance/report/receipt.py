"""What was read from a claims file, short enough that a misreading shows at a glance."""

import math
import re
from itertools import chain, zip_longest

import numpy as np

from ..claims import Claims
from .prose import as_text, significant
from .tables import to_markdown

_NOTES_OF_A_KIND = 3
_YEARS_IN_A_COLUMN = 15
_MOST_COLUMNS = 3
_DIGITS_OF_A_SUM = 6
_YEAR = np.timedelta64(1, "Y")


def receipt(claims: Claims) -> str:
    """Markdown: the columns used and ignored, the rows used and left out, and each year's sum."""
    amounts = claims.amounts
    decimals = _decimals(amounts)
    total = f"Claims: {amounts.size:,}, which sum to {amounts.sum():,.{decimals}f}."
    items = [*claims.source, *_shortened(claims.notes), total]
    text = "\n".join(f"- {as_text(item)}" for item in items)
    if claims.dates is None or not amounts.size:
        return text
    rows = _by_year(claims.dates, amounts, decimals)
    return f"{text}\n\n{to_markdown(_side_by_side(rows))}"


def _decimals(amounts: np.ndarray) -> int:
    """Every whole unit is shown, so that the sums can be held against the user's own."""
    most = len(significant(amounts.sum(), _DIGITS_OF_A_SUM).partition(".")[2])
    for decimals in range(most):
        if (amounts.round(decimals) == amounts).all():
            return decimals
    return most


def _side_by_side(rows: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """A long table of years as a few short ones, each under the header."""
    columns = min(math.ceil(len(rows) / _YEARS_IN_A_COLUMN), _MOST_COLUMNS)
    height = math.ceil(len(rows) / columns)
    header = ("Year", "Claims", "Sum")
    blocks = [[header, *rows[start : start + height]] for start in range(0, len(rows), height)]
    return [tuple(chain(*parts)) for parts in zip_longest(*blocks, fillvalue=("", "", ""))]


def _shortened(notes: tuple[str, ...]) -> list[str]:
    """The notes, with only the first few of a kind: a file may have hundreds of subtotals."""
    kinds: dict[str, list[str]] = {}
    for note in notes:
        kind = re.sub(r"\d", "", note.partition(":")[0])
        kinds.setdefault(kind, []).append(note)
    shown = []
    for alike in kinds.values():
        shown += alike[:_NOTES_OF_A_KIND]
        more = len(alike) - _NOTES_OF_A_KIND
        if more > 0:
            shown[-1] += f" (and {more:,} more)"
    return shown


def _by_year(dates: np.ndarray, amounts: np.ndarray, decimals: int) -> list[tuple[str, ...]]:
    """A row for each calendar year with claims, and one for each run of years without."""
    years, of_claim = np.unique(dates.astype("datetime64[Y]"), return_inverse=True)
    counts = np.bincount(of_claim)
    sums = np.bincount(of_claim, weights=amounts)
    rows: list[tuple[str, ...]] = []
    expected = years[0]
    for year, count, total in zip(years, counts, sums, strict=True):
        if expected < year:
            last_empty = year - _YEAR
            label = str(expected) if expected == last_empty else f"{expected}–{last_empty}"
            rows.append((label, "0", "0"))
        label = "no date" if np.isnat(year) else str(year)
        rows.append((label, f"{count:,}", f"{total:,.{decimals}f}"))
        expected = year + _YEAR
    return rows
