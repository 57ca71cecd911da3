"""Class cells as numbers, dates or neither."""

import re

from ._amounts import is_number
from ._dates import is_date
from ._table import Cell, Row

NUMBER = "number"
DATE = "date"
OTHER = ""
MOSTLY = 1 / 3  # a column with a larger share of one kind is of that kind, with bad cells


def kind(cell: Cell) -> str:
    """Class a cell as a number, a date or neither."""
    if isinstance(cell, str) and not re.search(r"\d", cell):
        return OTHER
    if is_number(cell):
        return NUMBER
    return DATE if is_date(cell) else OTHER


def kinds(row: Row) -> list[str]:
    """Class each cell of a row."""
    return [kind(cell) for cell in row]
