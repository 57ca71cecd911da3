"""Tables as an Excel workbook, in which text stays text whatever it looks like."""

import os
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache

import xlsxwriter

_AUTHOR = "Optimal Reinsurance, Reproduced"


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
        book.set_properties({"author": _AUTHOR, "created": datetime(2000, 1, 1)})  # repeatable
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        number_format = cache(lambda form: book.add_format({"num_format": form}))
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            widths: dict[int, int] = {}
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    if i and isinstance(cell, Digits) and (parts := Digits.FORM.fullmatch(cell)):
                        decimals, exponent, sign = parts.groups("")
                        form = "#,##0" if "," in cell else "0"
                        form += f".{'0' * len(decimals)}".rstrip(".")
                        form += "E+00" * bool(exponent) + sign
                        value = float(cell.replace(",", "").rstrip("%")) / (100 if sign else 1)
                        sheet.write_number(i, j, value, number_format(form))
                    elif isinstance(cell, int | float) and abs(cell) < float("inf"):
                        sheet.write_number(i, j, cell)
                    elif cell not in (None, ""):
                        sheet.write_string(i, j, str(cell), None if i else bold)
                    if i < 100 and isinstance(cell, str):
                        widths[j] = max(widths.get(j, 11), min(len(cell), 70 if i else 18))
            for j, width in widths.items():
                sheet.set_column(j, j, width + 2)
            sheet.freeze_panes(1, 0)


def _is_ours(path: str | os.PathLike[str]) -> bool:
    """Our files bear fixed times. A program that saves one may keep the author, but not these."""
    try:
        with zipfile.ZipFile(path) as archive:
            times = {member.date_time for member in archive.infolist()}
            core = archive.read("docProps/core.xml").decode(errors="replace")
    except (KeyError, OSError, zipfile.BadZipFile):
        return False
    marks = f"<cp:lastModifiedBy>{_AUTHOR}<", ">2000-01-01T00:00:00Z</dcterms:modified>"
    return times == {(1980, 1, 1, 0, 0, 0)} and all(mark in core for mark in marks)
