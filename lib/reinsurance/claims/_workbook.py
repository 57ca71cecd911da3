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
_UNCALCULATED = "#formula with no saved value (open and save the workbook)"


def read_workbook(content: bytes, sheet: str | int | None) -> Table:
    """Read the given sheet, or else the only visible sheet that holds numbers."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(member.file_size for member in archive.infolist())
        check_limit(unpacked, MAX_UNPACKED_BYTES, "bytes unpacked")
        if damaged := archive.testzip():  # also catches a member larger than it claims to be
            raise zipfile.BadZipFile(damaged)
        parts = _sheet_parts(archive)
        settings = archive.read("xl/workbook.xml")
        stale = re.search(rb'fullCalcOnLoad="(?:1|true)"', settings)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        chosen = None
        for name in names if sheet is None else [_sheet_name(book.sheet_names, sheet)]:
            xml = archive.read(parts[name])
            _check_extent(xml, name)
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            _mark_unreadable(rows, xml, stale=bool(stale))
            table = _to_table(rows)
            if sheet is None and len(names) > 1 and not _holds_numbers(table):
                continue
            if chosen:
                doubt = "Several sheets hold numbers. Only one is read: put all claims on one."
                raise Question(doubt, *({"sheet": n} for n in names))
            chosen = table
            if re.search(rb"date1904=.(?:1|true)", settings):
                table.epoch = date(1904, 1, 1)
            if len(parts) > 1:
                table.notes.append(f"Read sheet {name!r} of {list(parts)}.")
    except (CalamineError, *_DAMAGE) as error:
        raise ValueError(f"not a readable xlsx workbook ({error}). Save as xlsx or CSV.") from None
    if not chosen:
        raise ValueError(f"no visible sheet holds numbers. Pass sheet= with one of {list(parts)}.")
    return chosen


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Map each sheet's name to its member of the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    return {
        sheet.attrib["name"]: "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("*/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _sheet_name(names: list[str], sheet: str | int) -> str:
    for position, name in enumerate(names):
        if same_name(name, sheet) if isinstance(sheet, str) else position == sheet:
            return name
    raise ValueError(f"sheet={sheet!r} is not one of {names}, nor a position counted from 0.")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_extent(xml: bytes, name: str) -> None:
    """Refuse a far-off cell before the parser allocates the whole rectangle up to it."""
    if not _PAST_COLUMN_T.search(xml):  # 20 columns of Excel's 1,048,576 rows are within the limit
        return
    height, last_column = 0, b""
    for cell in _FILLED_CELL.finditer(xml):
        height = max(height, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(last_column), last_column):
            last_column = cell[1]
    unit = f"cells in the range A1:{last_column.decode()}{height} of sheet {name!r}"
    check_limit(height * _column_number(last_column), MAX_CELLS, unit)


def _mark_unreadable(rows: list[list[Any]], xml: bytes, *, stale: bool) -> None:
    """Write in the errors and uncalculated formulas, which the parser gives as blanks or zeros."""
    for cell in _ERROR_OR_FORMULA.finditer(xml) if re.search(rb"""f[ >/]|=["']e""", xml) else ():
        tag, fault = cell["error"] or cell["formula"], _UNCALCULATED
        if cell["error"]:
            fault = "#error in the cell"
        elif stale:  # libraries that write formulas store a zero and ask Excel to calculate
            if cell["value"] not in (None, b"", b"0"):
                continue
        elif cell["value"] or b't="str"' in tag:  # the result may be empty text
            continue
        if not (reference := re.search(_REFERENCE, tag)):
            raise ValueError(f"a cell without an address holds {fault!r}. Save the sheet as CSV.")
        row, column = int(reference[2]), _column_number(reference[1])
        rows.extend([] for _ in range(row - len(rows)))
        rows[row - 1].extend([""] * (column - len(rows[row - 1])))
        rows[row - 1][column - 1] = fault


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
