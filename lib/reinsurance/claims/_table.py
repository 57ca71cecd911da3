"""The grid of cells that every file format is turned into, and the limits on its size."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import compress
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._words import same_name, says

MAX_CELLS = 25_000_000
SAMPLE_ROWS = 200  # enough to tell what a column holds
MOST_CHOICES = 4  # columns offered in one question
_LISTED = 5  # line numbers in one message
_LONGEST_QUOTE = 80
_LARGEST_EXACT_INTEGER = 2**53  # of a float

Cell = str | float | date
Row = tuple[Cell, ...]
Codes = NDArray[np.intp]  # a number for each row, which rows of one group share
Settings = dict[str, Any]  # arguments of read_claims, without those that are None


class Question(ValueError):
    """What the file leaves open, and the settings that may answer it.

    `likely` says that the file speaks for the first answer. Otherwise the user must choose.
    """

    def __init__(
        self, text: str, *answers: Settings, likely: bool = False, below: str = ""
    ) -> None:
        super().__init__(text)
        self.answers = answers
        self.likely = likely
        self.below = below


class Objection(Question):
    """A sign that the rows are not claims. Its one answer mends nothing, and only denies it."""


@dataclass
class Table:
    """Rows that are not blank, each with its line in the file, and what is known of them so far."""

    rows: list[Row]
    lines: list[int]
    delimiter: str | None = None
    header: list[str] = field(default_factory=list)
    indexes: int = 0  # how many of the last columns are a DataFrame's index
    epoch: date = date(1899, 12, 30)  # day 0 of a spreadsheet's serial numbers
    notes: list[str] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)  # these do not stop the reading
    unused: list[int] = field(default_factory=list)  # neither read, nor ignored by the caller
    amount_at: int = 0
    date_at: int | None = None
    amounts: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    dates: NDArray[np.datetime64] | None = None

    @property
    def width(self) -> int:
        """The number of columns."""
        return max(len(self.header), *map(len, self.rows[:SAMPLE_ROWS]))

    def column(self, position: int, rows: int | None = None) -> list[Cell]:
        """Return a column, or its first rows, with empty text where a row is too short."""
        return [row[position] if position < len(row) else "" for row in self.rows[:rows]]

    def holds(self, position: int, form: str, rows: int | None = SAMPLE_ROWS) -> bool:
        """Tell whether all the first cells of a column have this form."""
        cells = set(self.column(position, rows))
        return all(re.fullmatch(rf"\s*(?:{form})(?:\.0)?\s*", str(cell)) for cell in cells)

    def codes(self, *positions: int) -> Codes:
        """Number the different values of these columns in file order. 1001 and "1001" are one."""
        columns = [map(_spelling, self.column(position)) for position in positions]
        numbers: dict[tuple[str, ...], int] = {}
        keys = zip(*columns, strict=True)
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])

    def others(self) -> list[int]:
        """Return the unused columns, and that of the dates."""
        return self.unused + ([] if self.date_at is None else [self.date_at])

    def doubt(self, text: str, *answers: Settings) -> None:
        """Keep a question for later, and read on."""
        self.doubts.append(Question(text, *answers))

    def keep(self, wanted: NDArray[np.bool_]) -> None:
        """Drop the rows that are not wanted."""
        if not wanted.all():
            self.rows = list(compress(self.rows, wanted.tolist()))
            self.lines = list(compress(self.lines, wanted.tolist()))
            self.amounts = self.amounts[wanted]
            self.dates = None if self.dates is None else self.dates[wanted]
        if not self.rows:
            raise ValueError("no claims are left. At least one is needed.")

    def follows_gap(self, index: int) -> bool:
        """Tell whether a blank line stands just above a row."""
        return index > 0 and self.lines[index] - self.lines[index - 1] > 1

    def name(self, position: int) -> str:
        """Return the header of a column, or empty text if it has none."""
        return self.header[position] if position < len(self.header) else ""

    def says(self, position: int, *kinds: str) -> bool:
        """Tell whether the header of a column has a word of any of these kinds."""
        return says(self.name(position), *kinds)

    def key(self, position: int) -> str | int:
        """Return what a caller would pass to select this column."""
        name = self.name(position)
        return name if name and sum(same_name(n, name) for n in self.header) == 1 else position

    def cite(self, position: int, index: int) -> str:
        """Quote a cell, with its line."""
        return f"{show(self.rows[index][position])} on line {self.lines[index]}"

    def list_lines(self, where: NDArray[np.bool_]) -> str:
        """List the first few of these lines."""
        more = f" and {where.sum() - _LISTED:,} more" if where.sum() > _LISTED else ""
        return ", ".join(str(self.lines[i]) for i in np.flatnonzero(where)[:_LISTED]) + more

    def faults(self, position: int, bad: NDArray[np.bool_], what: str, cause: str) -> str:
        """Describe the first bad cell of a column, and list the lines of the others."""
        first = int(bad.argmax())
        cell = self.amounts[first] if cause == "negative" else self.column(position)[first]
        fault = "is missing" if is_blank(cell) else f"{show(cell)} is {cause}"
        more = f" (all such lines: {self.list_lines(bad)})" if bad.sum() > 1 else ""
        place = f"In column {self.key(position)!r}, line {self.lines[first]}"
        return f"{place}: the {what} {fault}{more}."

    def pass_over(self, index: int, role: str) -> None:
        """Tell the caller that a row was not read as a claim."""
        self.notes.append(f"Passed over line {self.lines[index]}, {role}: {show(self.rows[index])}")


def first_rows(codes: Codes) -> Codes:
    """Return the first row of each group."""
    return np.unique(codes, return_index=True)[1]


def _spelling(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else str(cell).removesuffix(".0")


def to_cell(value: Any) -> Cell:
    """Turn a value of a workbook or a DataFrame into a number, a date or text."""
    if type(value) is float or (isinstance(value, Real | Decimal) and not isinstance(value, bool)):
        if isinstance(value, Integral) and abs(int(value)) > _LARGEST_EXACT_INTEGER:
            return str(value)  # an id, whose digits all matter
        is_nan = value != value
        return "" if is_nan else float(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    return str(value).replace("\0", " ")


def is_blank(cell: Cell) -> bool:
    """Tell whether a cell holds nothing but white space."""
    return isinstance(cell, str) and not cell.strip()


def filled(row: Row | list[Cell]) -> list[Cell]:
    """Return the cells that are not blank."""
    return [cell for cell in row if not is_blank(cell)]


def show(content: Row | Cell) -> str:
    """Quote a row or a cell, shortened to fit a message."""
    cells = filled(content) if isinstance(content, tuple) else [content]
    text = " | ".join(str(cell).strip() for cell in cells)
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - len("...")] + "..."
    return repr(text)


def check_limit(size: int, limit: int, unit: str) -> None:
    """Refuse a file that is past one of the limits."""
    if size > limit:
        advice = "Save only the date and amount columns, or split the file."
        raise ValueError(f"too large: {size:,} {unit}, and the limit is {limit:,}. {advice}")
