"""Turn a column of cells into amounts, under one decimal mark and one currency, and check them."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from math import nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _words as words
from ._table import SAMPLE_ROWS, Cell, Question, Settings, Table, filled

_FULL_WIDTH = dict(zip("０１２３４５６７８９．，－（）", "0123456789.,-()", strict=True))
_GROUP_SEPARATORS = dict.fromkeys("\u00a0\u202f\u2009\u3000’'", " ")
_MINUS_SIGNS = dict.fromkeys("−–", "-")
_PLAIN = _FULL_WIDTH | _GROUP_SEPARATORS | _MINUS_SIGNS
_TO_PLAIN = str.maketrans(_PLAIN)
# A million amounts have few shapes, so each shape is checked only once.
_TO_SHAPE = str.maketrans("12345678", "99999999")
_BYTES_TO_SHAPE = bytes.maketrans(b"12345678", b"99999999")
_LONGEST_AMOUNT = 99  # characters; longer text would make the patterns slow
# What stands before the number, the number, and what stands after it.
_PARTS = re.compile(
    r"(\D*?)((?:[09]|(?<![^\W\d])[.,][09])(?:[09., ]*[09])?(?:[eE][-+]?[09]+)?)(\D*)"
)
# A well-formed number under each decimal mark.
_NUMBER = {
    mark: re.compile(
        rf"(?:[09]*|9[09]{{0,2}}(?:(?:[{group}][09]{{2,3}})*[{group}][09]{{3}}|(?: [09]{{3}})+))"
        rf"(?:[{mark}][09]+)?(?:[eE][-+]?[09]+)?"
    )
    for mark, group in (".,", ",.")
}


class _Shape(NamedTuple):
    """An amount with each digit but 0 written as 9, taken apart."""

    digits: slice
    marks: str  # the decimal marks under which it is well formed
    sign: int
    currency: str | None


def _read_shape(shape: str) -> _Shape | None:
    """Find the number in an amount, and the decimal marks under which it is well formed."""
    parts = _PARTS.fullmatch(shape) if len(shape) <= _LONGEST_AMOUNT else None
    if not parts:
        return None
    before, number, after = parts.groups()
    marks = "".join(mark for mark, form in _NUMBER.items() if form.fullmatch(number))
    whole = re.match(r"([.,])-+", after)  # "1.200,-" has no cents and no sign
    if whole:
        marks = whole[1] if whole[1] in marks else ""
        after = after[whole.end() :]
    if "." in marks:
        after = after.removeprefix(".")
    bracketed = "(" in before and ")" in after
    if bracketed:
        before = before.replace("(", "", 1)
        after = after.replace(")", "", 1)
    around = f"{before} {after}"
    unit = re.sub(r"[-+]", "", around, count=1).strip()
    if not marks or (unit and not words.currency(unit)):
        return None
    sign = -1 if bracketed or "-" in around else 1
    return _Shape(
        digits=slice(*parts.span(2)), marks=marks, sign=sign, currency=words.currency(unit)
    )


def is_number(cell: Cell) -> bool:
    """Tell whether a cell reads as a number under either decimal mark."""
    if isinstance(cell, str):
        return _read_shape(cell.translate(_TO_PLAIN).translate(_TO_SHAPE)) is not None
    return isinstance(cell, float)


def parse_amounts(table: Table, position: int, decimal: str | None) -> NDArray[np.float64]:
    """Return the signed numbers of a column, with NaN where a cell is not one."""
    cells = table.column(position)
    joined = _join_as_plain_text(cells)
    outlines = joined.encode().translate(_BYTES_TO_SHAPE).decode().split("\0")
    shapes = _read_shapes(outlines)
    _refuse_currencies(table, position, _currency_examples(shapes, outlines))
    mark = decimal or _decimal_mark(table, _mark_examples(table, position, shapes, outlines))
    usable = {outline: shape for outline, shape in shapes.items() if mark in shape.marks}
    texts = _as_python_numbers(joined, mark).split("\0")
    amounts = []
    for cell, text, shape in zip(cells, texts, map(usable.get, outlines), strict=True):
        if shape:
            amounts.append(shape.sign * float(text[shape.digits]))
        else:
            amounts.append(cell if isinstance(cell, float) else nan)
    return np.array(amounts)


def _join_as_plain_text(cells: list[Cell]) -> str:
    """One translation of the whole column is far quicker than one for each cell."""
    joined = "\0".join([cell if isinstance(cell, str) else "" for cell in cells])
    for special, plain in _PLAIN.items():
        joined = joined.replace(special, plain)
    return joined


def _read_shapes(outlines: list[str]) -> dict[str, _Shape]:
    """The outlines that are amounts, in the order in which they first appear."""
    shapes = {outline: _read_shape(outline) for outline in dict.fromkeys(outlines)}
    return {outline: shape for outline, shape in shapes.items() if shape}


def _currency_examples(shapes: dict[str, _Shape], outlines: list[str]) -> list[int]:
    """The first row in each currency."""
    firsts: dict[str, str] = {}
    for outline, shape in shapes.items():
        if shape.currency:
            firsts.setdefault(shape.currency, outline)
    return [outlines.index(outline) for outline in firsts.values()]


def _mark_examples(
    table: Table, position: int, shapes: dict[str, _Shape], outlines: list[str]
) -> dict[str, str]:
    """For each set of possible decimal marks, quote the first amount with a point or comma."""
    examples = {}
    for outline, shape in shapes.items():
        is_telling = re.search("[.,]", outline[shape.digits]) or len(shape.marks) == 1
        if is_telling and shape.marks not in examples:
            examples[shape.marks] = table.cite(position, outlines.index(outline))
    return examples


def _as_python_numbers(text: str, mark: str) -> str:
    """Separators become underscores, which float() skips, so the slices stay in place."""
    separator = "," if mark == "." else "."
    return text.replace(separator, "_").replace(" ", "_").replace(",", ".")


def numbers_in(table: Table, position: int) -> NDArray[np.float64]:
    """Return the numbers of a column that is only looked at: none, if they are in doubt."""
    usual_mark = "," if table.delimiter == ";" else "."
    for decimal in (None, usual_mark):
        with suppress(ValueError):
            return parse_amounts(replace(table, notes=[]), position, decimal)
    return np.full(len(table.rows), nan)


def _decimal_mark(table: Table, examples: dict[str, str]) -> str:
    """Choose the mark that the column proves, given an example for each set of possible marks."""
    if "." in examples and "," in examples:
        raise ValueError(f"both decimal marks are in use: {examples['.']} and {examples[',']}.")
    if "," in examples:
        return ","
    if "." in examples or ".," not in examples:
        return "."
    if table.delimiter == "," and "," not in examples[".,"]:
        table.notes.append(f"Took the point in {examples['.,']} as the decimal mark.")
        return "."
    doubt = f"{examples['.,']} may have a decimal mark or a thousands separator."
    marks = ",." if table.delimiter == ";" else ".,"
    raise Question(doubt, *({"decimal": mark} for mark in marks))


def check_currency_column(table: Table) -> None:
    """Refuse amounts that another column puts in more than one currency."""
    if words.names_currency(table.name(table.amount_at)):  # already converted
        return
    for position in table.unused:
        is_named = table.says(position, "currency")
        sample = filled(table.column(position, SAMPLE_ROWS))
        starts_with_currency = sample and words.currency(str(sample[0]))
        if is_named or starts_with_currency:
            _refuse_currencies(table, position, _currency_rows(table.column(position), is_named))


def _currency_rows(cells: list[Cell], is_named: bool) -> list[int]:
    """A row in each currency. In a column that is named for them, unknown ones count too."""
    spellings = {}
    for cell in dict.fromkeys(cells):
        currency = words.currency(str(cell))
        if not currency and is_named:
            currency = words.fold(cell)
        if currency:
            spellings[currency] = cell
    return [cells.index(cell) for cell in spellings.values()]


def _refuse_currencies(table: Table, position: int, examples: list[int]) -> None:
    """Refuse a column if there is an example of more than one currency in it."""
    if len(examples) > 1:
        quotes = " and ".join(table.cite(position, index) for index in sorted(examples)[:2])
        raise ValueError(f"mixed currencies: {quotes}. Convert them to one currency.")


def check_numbers(table: Table, given: Settings) -> None:
    """Refuse amounts that are not numbers. Missing ones may be skipped."""
    bad = ~np.isfinite(table.amounts)
    if not bad.any():
        return
    cells = table.column(table.amount_at)
    garbled = bad.copy()
    garbled[bad] = [not words.is_just(cells[index], "missing") for index in np.flatnonzero(bad)]
    if garbled.any():
        faults = table.faults(table.amount_at, garbled, "amount", "not a number")
        raise ValueError(f"{faults} Write each like 1234{given.get('decimal', '.')}5.")
    skip_rows(table, given, bad, "missing")


def skip_rows(table: Table, given: Settings, bad: NDArray[np.bool_], cause: str) -> None:
    """Leave out the amounts that are "missing" or "negative", or ask whether to."""
    if not bad.any():
        return
    if cause not in given.get("skip", ()):
        fault = "not a number" if cause == "missing" else cause
        faults = table.faults(table.amount_at, bad, "amount", fault)
        doubt = f"{faults} May these rows be left out?"
        raise Question(doubt, {"skip": (cause,)}, likely=_are_strays(table.amounts, bad))
    total = f", which sum to {table.amounts[bad].sum():,.10g}" if cause == "negative" else ""
    lines = table.list_lines(bad)
    table.notes.append(f"Left out {bad.sum():,} {cause} amounts{total}: lines {lines}.")
    table.keep(~bad)


def _are_strays(amounts: NDArray[np.float64], bad: NDArray[np.bool_]) -> bool:
    """Tell whether bad amounts are the exception, and do not mostly reverse good ones."""
    reverses_another = np.isin(-amounts[bad], amounts[~bad])
    return bool(bad.mean() <= 1 / 2 and reverses_another.mean() <= 1 / 2)
