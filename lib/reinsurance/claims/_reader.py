"""The steps from a file to its claims."""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from .._arguments import warn
from . import (
    _amounts,
    _calendar,
    _columns,
    _date_column,
    _dates,
    _header,
    _layout,
    _meaning,
    _payments,
    _text,
    _totals,
)
from ._claims import Claims
from ._questions import End, ask_once
from ._settings import check_settings
from ._source import Source
from ._table import Question, Settings, Table

Column = str | int
_LEAST_SUM_IN_WHOLE_UNITS = 100_000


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
    come in one message: a UserWarning if the file can be read as it is, or else a ValueError.
    It ends in a line of settings if the file speaks for them, and otherwise lists the choices.
    A bad cell raises a ValueError with its line.

    Parameters
    ----------
    path
        A path or an open file, of at most 100 MB, or a pandas or polars DataFrame or Series.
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
        Any of ``"missing"``, ``"negative"`` and ``"undated"``: the amounts to leave out,
        with a note.
    latest
        The column, such as a valuation date, by which each claim's last row is
        taken in place of the sum. True takes its last row in the file.
        With ``repeated=False``, rows that tie for the last are added.
    ignore
        Columns that you have looked at, and that do not change what a row means.
    """
    given = check_settings(
        column=column,
        date_column=date_column,
        decimal=decimal,
        dayfirst=dayfirst,
        totals=totals,
        sheet=sheet,
        delimiter=delimiter,
        encoding=encoding,
        claim_id=claim_id,
        repeated=repeated,
        skip=skip,
        latest=latest,
        ignore=ignore,
    )
    source = Source(path)
    reading = _attempt(source, given)
    if reading.claims is not None and isinstance(reading.end, str):
        return reading.claims

    def end_with(settings: Settings) -> End:
        return reading.end if settings == given else _attempt(source, settings).end

    message = f"{source.name}: {ask_once(end_with, given)}"
    if reading.claims is None:
        raise ValueError(message)
    warn(message)
    return replace(reading.claims, warnings=(message,))


class _Reading(NamedTuple):
    """The claims, if they can be read, and the first question or else their summary."""

    claims: Claims | None
    end: End


def _attempt(source: Source, given: Settings) -> _Reading:
    doubts: list[Question] = []
    try:
        table = source.table(given)
        doubts = table.doubts
        claims = _read(table, given)
    except ValueError as error:
        stop = error if isinstance(error, Question) else Question(str(error))
        return _Reading(None, doubts[0] if doubts else stop)
    return _Reading(claims, doubts[0] if doubts else _summary(claims))


def _summary(claims: Claims) -> str:
    noun = "claim" if claims.amounts.size == 1 else "claims"
    size = f"{claims.amounts.size:,} {noun}, sum {_rounded_sum(claims)}"
    if claims.dates is None:
        return f"{size}, no dates, so set years too"
    first = claims.dates.min()
    last = claims.dates.max()
    are_years = (claims.dates == claims.dates.astype("datetime64[Y]")).all()
    return f"{size}, {_dates.span(claims.dates)}" if are_years else f"{size}, {first} to {last}"


def _rounded_sum(claims: Claims) -> str:
    total = claims.amounts.sum()
    return f"{total:,.0f}" if total >= _LEAST_SUM_IN_WHOLE_UNITS else f"{total:,.6g}"


def _read(table: Table, given: Settings) -> Claims:
    if not table.header:
        _header.split_header(table, wanted=[given.get("column"), given.get("date_column")])
        _text.mend_spaces(table)
    _layout.check_widths(table)
    given = _columns.settle_frame_positions(table, given)
    rows = len(table.rows)
    _read_form(table, given)
    used = _read_meaning(table, given)
    row_counts = f"Rows used: {used:,}. Left out: {rows - used:,}."
    return Claims(
        amounts=table.amounts + 0.0,  # mends a -0
        dates=table.dates,
        notes=tuple(table.notes),
        source=(*_columns.describe(table, given), row_counts),
    )


def _read_form(table: Table, given: Settings) -> None:
    """Settle which rows and columns hold the claims, and how they are spelled."""
    _columns.choose_columns(table, given)
    _layout.note_gaps(table)
    _layout.check_split_amounts(table)
    table.amounts = _amounts.parse_amounts(table, table.amount_at, given.get("decimal"))
    if table.date_at is not None:
        table.dates = _dates.parse_dates(table, table.date_at, given.get("dayfirst"))
    _totals.drop_totals(table, given.get("totals"))
    _amounts.check_numbers(table, given)
    _amounts.check_currency_column(table)


def _read_meaning(table: Table, given: Settings) -> int:
    """Settle whether a row is one claim, and a date that of its loss. Count the rows used."""
    _meaning.doubt_columns(table)
    rows_of_claim = _payments.settle_ids(table, given)
    is_negative = table.amounts < 0
    _amounts.skip_rows(table, given, is_negative, "negative")
    if "date_column" in given:
        _calendar.add_months_and_days(table)
    else:
        _date_column.find_periods(table)
    is_dated = _date_column.settle_missing_dates(table, given)
    _date_column.note_spelling(table)
    if "date_column" not in given:
        _date_column.doubt_dates(table)
    if "claim_id" not in given:
        _meaning.doubt_rows(table)
    return int(rows_of_claim[~is_negative][is_dated].sum())
