"""Decode a text file and split it into cells."""

import csv
import io
import re
from itertools import islice

from ._amounts import is_number
from ._cells import kinds
from ._encodings import decode
from ._header import HINT, KNOWN_NAME, header_score
from ._table import MAX_CELLS, SAMPLE_ROWS, Question, Row, Table, check_limit, show
from ._words import is_just, names_currency, only_has

MAX_LINES = 5_000_000
_ONE_COLUMN = "\x1f"  # a delimiter that no text holds
_DELIMITERS = "\t;|,"  # the comma last, since numbers hold it too
_SAMPLE_CHARACTERS = 1_000_000
_END_OF_DOS_FILE = "\x1a"
_OTHER_FORMAT = re.compile(r"\s*(?:%PDF|<[?!a-zA-Z][^\n]*>|[{\[]\s*[\"{\[])")
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def read_text(
    content: bytes, encoding: str | None, delimiter: str | None, decimal: str | None
) -> Table:
    """Read delimited text, finding the encoding and delimiter unless they are given."""
    table = Table([], [])
    text = decode(content, encoding, table.notes).replace("\ufeff", "").rstrip(_END_OF_DOS_FILE)
    _check_is_table(text)
    declared = _DECLARED_DELIMITER.match(text)
    if declared:
        text = text[declared.end() :]
        delimiter = delimiter or declared[1]
    delimiter = delimiter or _find_delimiter(text, decimal)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +(?=\r?$)", "", text.replace("\t", " "))
    check_limit(text.count(delimiter), MAX_CELLS, "cells")
    table.delimiter = delimiter
    _add_rows(table, text, delimiter)
    return table


def _check_is_table(text: str) -> None:
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"not a table: line {line} has a NUL byte. CSV, TSV and xlsx are allowed.")
    if _OTHER_FORMAT.match(text):
        raise ValueError("not a table, but PDF, HTML, XML or JSON. CSV, TSV and xlsx are allowed.")
    check_limit(max(text.count("\n"), text.count("\r")), MAX_LINES, "lines")


def _add_rows(table: Table, text: str, delimiter: str) -> None:
    several = delimiter != _ONE_COLUMN
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=several, strict=True)
    line = 1
    try:
        for cells in reader:
            # In a single column, "" is how a missing amount is written.
            if "".join(cells).strip() or (not several and cells == [""]):
                table.rows.append(tuple(cells))
                table.lines.append(line)
            if reader.line_num > line:  # two stray quotes would hide the claims between them
                table.notes.append(f"Read lines {line} to {reader.line_num} as one quoted row.")
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"line {line} is not valid CSV ({error}). A quote that opens a cell must close it, "
            "and a quote inside one must be doubled."
        ) from None


def _sample(lines: list[str], delimiter: str) -> list[Row]:
    try:
        return [tuple(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True)]
    except csv.Error:
        return []


def _find_delimiter(text: str, decimal: str | None) -> str:
    """Choose the delimiter that cuts a number or date out of most lines."""
    stream = io.StringIO(text[:_SAMPLE_CHARACTERS], newline="")
    lines = list(islice(filter(str.strip, stream), SAMPLE_ROWS))
    lines_cut = {}
    under_header = []
    for delimiter in _DELIMITERS:
        rows = [row for row in _sample(lines, delimiter) if len(row) > 1]
        lines_cut[delimiter] = sum(any(kinds(row)) for row in rows)
        if any(header_score(row) > KNOWN_NAME for row in rows):
            under_header.append(delimiter)
    lone_numbers = sum(is_number(line.strip()) and "," not in line for line in lines)
    enough = max(lone_numbers, *lines_cut.values(), 1) / 2
    fitting = [delimiter for delimiter, count in lines_cut.items() if count >= enough]
    proven = [delimiter for delimiter in under_header if lines_cut[delimiter]]
    best = proven or fitting or under_header
    if not best or (best[0] == "," and _commas_are_in_numbers(lines, decimal)):
        return " " if _splits_at_spaces(lines) else _ONE_COLUMN
    return best[0]


def _splits_at_spaces(lines: list[str]) -> bool:
    """Tell columns that spaces divide from one column of amounts such as ``1 234 EUR``."""
    has_quoted_header = lines and re.fullmatch(r'(?:"[^"]*"\s+){2,}', lines[0])
    if has_quoted_header:
        return True
    rows = _sample([line.strip() for line in lines], " ")
    split = [row for row in rows if _is_several_values(row)]
    end_in_scales = all(is_just(row[-1], "scale") for row in split)  # such as 500 k
    if end_in_scales and '"' not in "".join(lines):
        return False
    return len(split) > len(lines) / 2


def _is_several_values(row: Row) -> bool:
    return len(row) > 1 and any(kinds(row)) and not is_number(" ".join(map(str, row)))


def mend_spaces(table: Table) -> None:
    """Allow for R's unnamed column of row names, and for spaces typed in place of a tab."""
    widths = set(map(len, table.rows))
    if table.delimiter == " " and table.header and widths == {len(table.header) + 1}:
        table.header.insert(0, "")
    if table.delimiter == "\t" and len(widths) > 1:
        full = kinds(max(table.rows, key=len))
        for index, row in enumerate(table.rows):
            if len(row) < len(full) and not is_number(row[-1]):
                cells = tuple(cell for text in row for cell in re.split(" +", str(text).strip()))
                table.rows[index] = cells if kinds(cells) == full else row


def _commas_are_in_numbers(lines: list[str], decimal: str | None) -> bool:
    """Tell one column of numbers such as ``1,5`` from two columns."""
    lines = [line.strip() for line in lines]
    numbers = [line for line in lines if is_number(line)]
    split = [line for line in numbers if "," in line]
    if len(numbers) < sum(any(kinds(row)) for row in _sample(lines, ",")) / 2 or not split:
        return False
    above = _sample(lines[: lines.index(numbers[0])], ",")
    header = next((row for row in reversed(above) if not any(kinds(row))), ())
    if len(header) > 1:
        # In "Schaden, EUR" the comma is punctuation.
        return names_currency(header[-1]) and only_has(header[-1])
    if decimal or header_score(header) > HINT:
        return True
    widths_differ = len({line.count(",") for line in numbers}) > 1
    only_fits_a_number = any(re.search(r",0\d|\.\d{3},", line) for line in split)
    if widths_differ or only_fits_a_number:
        return True
    doubt = f"{show(split[0])} may be one amount or two columns."
    raise Question(doubt, {"decimal": ","}, {"decimal": "."}, {"delimiter": ","})
