"""The steps from a file to its claims."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, Literal

from .._arguments import warn
from . import _amounts, _columns, _dates, _layout, _meaning, _payments, _text, _totals
from ._claims import Claims
from ._frame import read_frame
from ._questions import ask_once
from ._table import Question, Settings, Table, check_limit
from ._workbook import read_workbook

MAX_FILE_BYTES = 100_000_000
Column = str | int
_FLAG = (True, False)
_ALLOWED = {"decimal": (".", ","), "dayfirst": _FLAG, "totals": _FLAG, "repeated": _FLAG}


def read_claims(
    path: str | os.PathLike[str] | Any,
    column: Column | None = None,
    *,
    date_column: Column | Literal[False] | None = None,
    decimal: Literal[".", ","] | None = None,
    dayfirst: bool | None = None,
    totals: bool | None = None,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    claim_id: Column | Literal[False] | None = None,
    repeated: bool | None = None,
    skip: str | Iterable[str] = (),
    latest: Column | Literal[True] | None = None,
    ignore: Column | Iterable[Column] = (),
) -> Claims:
    """Read claim amounts, and their dates if any, from a text or xlsx file or a DataFrame.

    The file's form is worked out; what a row means is never guessed. All open questions
    come in one message, with a line of settings that answers them: a UserWarning if the
    file can be read as it is, or else a ValueError. So does a bad cell, with its line.

    Parameters
    ----------
    path
        The file, of at most 100 MB, or a pandas or polars DataFrame.
    column, date_column
        A header in any case, or a position counted from 0. False ignores dates.
    decimal
        The decimal mark of amounts written as text.
    dayfirst
        Whether 03/01/1980 is 3 January (True) or 1 March (False).
    totals
        Whether the last row is a total (True) or a claim (False).
    sheet
        The sheet of a workbook: its name, or a position counted from 0.
    delimiter, encoding
        Those of a text file, such as ``";"`` and ``"cp1251"``.
    claim_id
        The column by which rows are summed into claims, each dated
        by its first row. False says that every row is a claim.
    repeated
        Whether each row of a claim repeats its whole size (True) or is a payment (False).
    skip
        Any of ``"missing"`` and ``"negative"``: the amounts to leave out, with a note.
    latest
        The column, such as a valuation date, by which each claim's last row is
        taken in place of the sum. True takes its last row in the file.
    ignore
        Columns that you have looked at, and that do not change what a row means.
    """
    given = _check_settings({k: v for k, v in locals().items() if k != "path"})
    is_frame = hasattr(path, "iter_rows") or hasattr(path, "itertuples")
    if not is_frame and not isinstance(path, str | bytes | os.PathLike):
        raise ValueError(f"path must be a file or a DataFrame, not a {type(path).__name__}.")
    name = "DataFrame (line 1 is its first row)" if is_frame else str(os.path.basename(path))
    # Trying the answers reads the table again and again, but a pipe can be opened only once.
    content = cache(lambda: _read_bytes(path))
    load = lru_cache(1)(lambda *form: read_frame(path) if is_frame else _split(content(), *form))
    claims, first = _attempt(load, given)
    if claims and isinstance(first, str):
        return claims
    message = f"{name}: " + ask_once(lambda s: first if s == given else _attempt(load, s)[1], given)
    if not claims:
        raise ValueError(message)
    warn(message)
    return replace(claims, warnings=(message,))


def _check_settings(settings: Settings) -> Settings:
    """Return the settings that were given, with tuples for those that may name several things."""
    for name in ("skip", "ignore"):
        several = isinstance(settings[name], Iterable) and not isinstance(settings[name], str)
        settings[name] = (tuple(settings[name]) if several else (settings[name],)) or None
    given = {name: value for name, value in settings.items() if value is not None}
    for name, allowed in _ALLOWED.items():
        if name in given and given[name] not in allowed:
            raise ValueError(f"{name} must be one of {allowed}, not {given[name]!r}.")
    if not set(given.get("skip", ())) <= {"missing", "negative"}:
        raise ValueError(f"skip must hold 'missing', 'negative' or both, not {given['skip']!r}.")
    if len(delimiter := given.get("delimiter", ",")) != 1 or delimiter in '"\r\n':
        raise ValueError(f"delimiter must be one character, such as ';', not {delimiter!r}.")
    joins = given.keys() & {"repeated", "latest"}
    if len(joins) > (given.get("claim_id", False) is not False):
        raise ValueError("repeated= or latest= needs claim_id=, and only one of them can hold.")
    return given


def _read_bytes(path: Any) -> bytes:
    if os.path.isdir(path):
        raise ValueError("this is a folder. CSV, TSV and xlsx files are allowed.")
    with open(path, "rb") as file:
        content = file.read(MAX_FILE_BYTES + 1)
    check_limit(len(content), MAX_FILE_BYTES, "bytes or more")
    return content


def _split(content: bytes, sheet: Column | None, *text_form: str | None) -> Table:
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("an old xls file, or one with a password. Save as plain xlsx or CSV.")
    if sheet is not None:
        raise ValueError("sheet= is for xlsx workbooks, and this file is not one.")
    return _text.read_text(content, *text_form)


def _attempt(load: Callable[..., Table], given: Settings) -> tuple[Claims | None, Question | str]:
    """Return the claims, if they can be read, and the first question or else their summary."""
    doubts: list[Question] = []
    try:
        table = load(*map(given.get, ("sheet", "encoding", "delimiter", "decimal")))
        claims = _read(replace(table, notes=[*table.notes], doubts=doubts), given)
    except ValueError as error:
        return None, [*doubts, error if isinstance(error, Question) else Question(str(error))][0]
    period = "no dates, so set years too" if claims.dates is None else _dates.span(claims.dates)
    summary = f"{claims.amounts.size:,} claims, sum {claims.amounts.sum():,.13g}, {period}"
    return claims, doubts[0] if doubts else summary


def _read(table: Table, given: Settings) -> Claims:
    # The form: which rows and columns hold the claims, and how they are spelled.
    if not table.header:
        _layout.split_header(table, [given.get("column"), given.get("date_column")])
        _text.mend_spaces(table)
    _layout.check_widths(table)
    rows = len(table.rows)
    _columns.choose_columns(table, given)
    _layout.check_gaps_and_splits(table)
    table.amounts = _amounts.parse_amounts(table, table.amount_at, given.get("decimal"))
    if table.date_at is not None:
        table.dates = _dates.parse_dates(table, table.date_at, given.get("dayfirst"))
    _totals.drop_totals(table, given.get("totals"))
    _amounts.check_numbers(table, given)
    _amounts.check_currency_column(table)

    # The meaning: whether a row is one claim, and a date that of its loss.
    _meaning.doubt_columns(table)
    rows_of_claim = _payments.settle_ids(table, given)
    used = int(rows_of_claim[table.amounts >= 0].sum())
    _amounts.skip_rows(table, given, table.amounts < 0, "negative")
    if "date_column" not in given:
        _columns.find_periods(table)
    _dates.check_dates(table)
    if "date_column" not in given:
        _columns.doubt_dates(table)
    if "claim_id" not in given:
        _meaning.doubt_rows(table)
    source = (*_columns.describe(table, given), f"Rows used: {used:,}. Left out: {rows - used:,}.")
    return Claims(table.amounts + 0.0, table.dates, tuple(table.notes), (), source)  # mends a -0
