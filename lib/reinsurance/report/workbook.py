"""Tables as an Excel workbook, in which text stays text whatever it looks like."""

import math
import os
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

_AUTHOR = "Optimal Reinsurance, Reproduced"
# Fixed times make a workbook repeatable, and tell ours from one that somebody has saved.
_CREATED = datetime(2000, 1, 1)
_ZIP_TIME = (1980, 1, 1, 0, 0, 0)  # what XlsxWriter gives each part
_HEADER_STYLE = {"bold": True, "text_wrap": True, "valign": "top"}
# A column's width, in characters. A heading wraps, so it needs less.
_NARROWEST = 11
_WIDEST = 70
_WIDEST_HEADING = 18
_PADDING = 2
_ROWS_MEASURED = 100


class Digits(str):
    """A number as a table shows it: it is saved as a number, with the same decimals."""

    FORM = re.compile(r"-?\d[\d,]{0,14}(?:\.(\d+))?(e[-+]\d+)?(%?)")


def write_workbook(
    path: str | os.PathLike[str], sheets: Mapping[str, Iterable[Sequence[object]]]
) -> None:
    """Write a sheet for each table, whose first row is its header. None is an empty cell.

    An existing file is replaced only if this function wrote it, and nobody has saved it since.
    """
    if os.path.exists(path) and not _is_ours(path):
        raise ValueError(f"{os.fspath(path)} is not ours, or has been edited: choose another name")
    with open(path, "wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"author": _AUTHOR, "created": _CREATED})
        writer = _Writer(book)
        for title, rows in sheets.items():
            writer.add_sheet(title, rows)


class _Writer:
    """Fills the sheets of one workbook, which share its formats."""

    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._header_format = book.add_format(_HEADER_STYLE)
        self._number_formats: dict[str, Any] = {}

    def add_sheet(self, title: str, rows: Iterable[Sequence[object]]) -> None:
        sheet = self._book.add_worksheet(title)
        widths: dict[int, int] = {}
        for row, cells in enumerate(rows):
            widest = _WIDEST_HEADING if row == 0 else _WIDEST
            for column, cell in enumerate(cells):
                self._write(sheet, row, column, cell)
                if row < _ROWS_MEASURED and isinstance(cell, str):
                    needed = min(len(cell), widest)
                    widths[column] = max(widths.get(column, _NARROWEST), needed)
        for column, width in widths.items():
            sheet.set_column(first_col=column, last_col=column, width=width + _PADDING)
        sheet.freeze_panes(row=1, col=0)

    def _write(self, sheet: Any, row: int, column: int, cell: object) -> None:
        in_header = row == 0
        digits = Digits.FORM.fullmatch(cell) if isinstance(cell, Digits) else None
        if digits and not in_header:
            sheet.write_number(row, column, _value(digits[0]), self._number_format(digits))
        elif isinstance(cell, int | float) and math.isfinite(cell):
            sheet.write_number(row, column, cell)
        elif cell not in (None, ""):
            sheet.write_string(row, column, str(cell), self._header_format if in_header else None)

    def _number_format(self, digits: re.Match[str]) -> Any:
        code = _format_code(digits)
        if code not in self._number_formats:
            self._number_formats[code] = self._book.add_format({"num_format": code})
        return self._number_formats[code]


def _value(digits: str) -> float:
    number = float(digits.replace(",", "").rstrip("%"))
    return number / 100 if digits.endswith("%") else number


def _format_code(digits: re.Match[str]) -> str:
    """Excel's code for a number that looks like this one, such as #,##0.00 for 1,067.90."""
    decimals, exponent, percent_sign = digits.groups(default="")
    code = "#,##0" if "," in digits[0] else "0"
    if decimals:
        code += "." + "0" * len(decimals)
    if exponent:
        code += "E+00"
    return code + percent_sign


def _is_ours(path: str | os.PathLike[str]) -> bool:
    """Our files bear fixed times. A program that saves one may keep the author, but not these."""
    try:
        with zipfile.ZipFile(path) as archive:
            times = {member.date_time for member in archive.infolist()}
            core = archive.read("docProps/core.xml").decode(errors="replace")
    except (KeyError, OSError, zipfile.BadZipFile):
        return False
    last_saved_by_us = f"<cp:lastModifiedBy>{_AUTHOR}<" in core
    never_modified = f">{_CREATED.isoformat()}Z</dcterms:modified>" in core
    return times == {_ZIP_TIME} and last_saved_by_us and never_modified
