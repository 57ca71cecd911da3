"""Read the cells of one sheet of an xlsx workbook."""

import io
import re
import zipfile
import zlib
from datetime import date
from typing import Any
from xml.etree import ElementTree

from ._amounts import is_number
from ._table import MAX_CELLS, SAMPLE_ROWS, Question, Table, check_limit, filled, to_cell
from ._words import same_name

MAX_UNPACKED_BYTES = 500_000_000
_DAMAGE = ElementTree.ParseError, EOFError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error
_REFERENCE = rb"""\sr=["']([A-Z]+)(\d+)["']"""
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c(?=\s)[^>]*?" + _REFERENCE + rb"[^>]*(?<!/)>(?!</)")
_PAST_COLUMN_T = re.compile(rb"""r=["'](?:[U-Z]|[A-Z]{2,})\d""")
_ERROR_OR_FORMULA = re.compile(
    rb"""<(?:\w+:)?c\b(?:(?P<error>[^>]*t=["']e["'][^>]*)>|(?P<formula>[^>]*)>\s*"""
    rb"<(?:\w+:)?f(?:\s[^>]*)?(?:/>|>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v>(?P<value>[^<]*))?)"
)
_HINT_OF_ERROR_OR_FORMULA = re.compile(rb"""f[ >/]|=["']e""")  # far quicker to rule out
_UNCALCULATED = "#formula with no saved value (open and save the workbook)"


def read_workbook(content: bytes, sheet: str | int | None) -> Table:
    """Read the given sheet, or else the only visible sheet that holds numbers."""
    from python_calamine import CalamineError

    try:
        workbook = _Workbook(content)
        if sheet is None:
            return _only_sheet_with_numbers(workbook)
        return workbook.read(_sheet_name(workbook.names, sheet))
    except (CalamineError, *_DAMAGE) as error:
        raise ValueError(f"not a readable xlsx workbook ({error}). Save as xlsx or CSV.") from None


class _Workbook:
    """The parser's view of a workbook, with the raw XML for what the parser leaves out."""

    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self._archive = _open_archive(content)
        self._parts = _sheet_parts(self._archive)
        self._settings = self._archive.read("xl/workbook.xml")
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.names = self._book.sheet_names
        sheets = self._book.sheets_metadata
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def read(self, name: str) -> Table:
        xml = self._archive.read(self._parts[name])
        _check_extent(xml, name)
        rows = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        is_stale = re.search(rb'fullCalcOnLoad="(?:1|true)"', self._settings)
        _mark_unreadable(rows, xml, stale=bool(is_stale))
        table = _to_table(rows)
        if re.search(rb"date1904=.(?:1|true)", self._settings):
            table.epoch = date(1904, 1, 1)
        if len(self.names) > 1:
            table.notes.append(f"Read sheet {name!r} of {self.names}.")
        return table


def _open_archive(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(member.file_size for member in archive.infolist())
    check_limit(unpacked, MAX_UNPACKED_BYTES, "bytes unpacked")
    damaged = archive.testzip()  # also catches a member larger than it claims to be
    if damaged:
        raise zipfile.BadZipFile(damaged)
    return archive


def _only_sheet_with_numbers(workbook: _Workbook) -> Table:
    chosen = None
    for name in workbook.visible:
        table = workbook.read(name)
        if len(workbook.visible) > 1 and not _holds_numbers(table):
            continue
        if chosen is not None:
            doubt = "Several sheets hold numbers. Only one is read: put all claims on one."
            raise Question(doubt, *({"sheet": visible} for visible in workbook.visible))
        chosen = table
    if chosen is None:
        advice = f"Pass sheet= with one of {workbook.names}."
        raise ValueError(f"no visible sheet holds numbers. {advice}")
    return chosen


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Map each sheet's name to its member of the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("*/{*}sheet"):
        for attribute, link in sheet.items():
            if attribute.endswith("}id"):
                target = targets[link].removeprefix("/").removeprefix("xl/")
                parts[sheet.attrib["name"]] = f"xl/{target}"
    return parts


def _sheet_name(names: list[str], sheet: str | int) -> str:
    for position, name in enumerate(names):
        if same_name(name, sheet) if isinstance(sheet, str) else position == sheet:
            return name
    raise ValueError(f"sheet={sheet!r} is not one of {names}, nor a position counted from 0.")


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _check_extent(xml: bytes, name: str) -> None:
    """Refuse a far-off cell before the parser allocates the whole rectangle up to it."""
    if not _PAST_COLUMN_T.search(xml):  # 20 columns of Excel's 1,048,576 rows are within the limit
        return
    height = 0
    last_column = b""
    for cell in _FILLED_CELL.finditer(xml):
        height = max(height, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(last_column), last_column):
            last_column = cell[1]
    unit = f"cells in the range A1:{last_column.decode()}{height} of sheet {name!r}"
    check_limit(height * _column_number(last_column), MAX_CELLS, unit)


def _mark_unreadable(rows: list[list[Any]], xml: bytes, *, stale: bool) -> None:
    """Write in the errors and uncalculated formulas, which the parser gives as blanks or zeros."""
    if not _HINT_OF_ERROR_OR_FORMULA.search(xml):
        return
    for cell in _ERROR_OR_FORMULA.finditer(xml):
        if not cell["error"] and _has_saved_value(cell, stale=stale):
            continue
        fault = "#error in the cell" if cell["error"] else _UNCALCULATED
        reference = re.search(_REFERENCE, cell["error"] or cell["formula"])
        if not reference:
            raise ValueError(f"a cell without an address holds {fault!r}. Save the sheet as CSV.")
        row = int(reference[2])
        column = _column_number(reference[1])
        rows.extend([] for _ in range(row - len(rows)))
        cells = rows[row - 1]
        cells.extend([""] * (column - len(cells)))
        cells[column - 1] = fault


def _has_saved_value(cell: re.Match[bytes], *, stale: bool) -> bool:
    if stale:  # libraries that write formulas store a zero and ask Excel to calculate
        return cell["value"] not in (None, b"", b"0")
    may_be_empty_text = b't="str"' in cell["formula"]
    return bool(cell["value"]) or may_be_empty_text


def _to_table(rows: list[list[Any]]) -> Table:
    table = Table([], [])
    for line, values in enumerate(rows, start=1):
        if values.count("") == len(values):
            continue
        cells = tuple([v if type(v) in (float, date) else to_cell(v) for v in values])
        if float in map(type, cells) or filled(cells):
            table.rows.append(cells)
            table.lines.append(line)
    return table


def _holds_numbers(table: Table) -> bool:
    sample = table.rows[:SAMPLE_ROWS]
    return any(is_number(cell) or cell == _UNCALCULATED for row in sample for cell in row)
