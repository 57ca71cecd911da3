"""Give each column its part: the amounts, the dates, or none."""

from . import _words as words
from ._amount_column import find_amounts
from ._cells import NUMBER, kind
from ._date_column import holds_dates, pick_dates
from ._settings import names_column
from ._table import SAMPLE_ROWS, Settings, Table, filled


def choose_columns(table: Table, given: Settings) -> None:
    """Settle the positions of the amounts and of the dates, if there are any."""
    ignored = [locate(table, "ignore", wanted) for wanted in given.get("ignore", ())]
    free = [i for i in range(table.width) if i not in ignored]
    samples = {i: filled(table.column(i, SAMPLE_ROWS)) for i in free}
    amounts = locate(table, "column", given["column"]) if "column" in given else None
    names_dates = given.get("date_column", False) is not False  # 0 is a position
    if not names_dates:
        dated = [i for i in free if i != amounts and holds_dates(table.name(i), samples[i])]
    else:
        dated = [locate(table, "date_column", given["date_column"])]
    if amounts is None:
        amounts = find_amounts(table, {i: samples[i] for i in free if i not in dated}, given)
    elif amounts in dated:
        raise ValueError("column= and date_column= must be different columns.")
    table.amount_at = amounts
    if dated and given.get("date_column") is not False:
        table.date_at = pick_dates(table, dated)
    table.unused = [i for i in free if i not in (amounts, table.date_at)]


def settle_frame_positions(table: Table, given: Settings) -> Settings:
    """Name the columns that a DataFrame's positions mean, and ask if its index may count.

    One release counted a named index as the first columns, and the next did not count it.
    """
    if not table.indexes:
        return given
    columns = list(range(table.width - table.indexes))
    index_first = list(range(len(columns), table.width)) + columns
    settled = dict(given)
    for name in ("column", "date_column", "claim_id"):
        if not names_column(given, name) or given[name] not in range(table.width):
            continue
        position = int(given[name])
        with_index = index_first[position]
        is_plausible = name != "column" or _may_hold_amounts(table, with_index)
        if not is_plausible:
            continue
        meanings = [position, with_index] if position in columns else [with_index]
        settled[name] = table.key(meanings[0])
        doubt = f"{name}={position} was taken as {table.key(meanings[0])!r}"
        if position in columns:
            doubt += f", but is {table.key(with_index)!r} if the index counts as a column."
        else:
            doubt += ", by counting the index as a column."
        table.doubt(f"{doubt} Give the column's name.", *({name: table.key(i)} for i in meanings))
    return settled


def _may_hold_amounts(table: Table, position: int) -> bool:
    is_numeric = NUMBER in map(kind, table.column(position, SAMPLE_ROWS))
    is_key = table.says(position, "numbering", "date", "period")
    return is_numeric and (words.names_amount(table.name(position)) or not is_key)


def locate(table: Table, argument: str, wanted: object) -> int:
    """Return the position of the column that an argument names."""
    positions = range(table.width - table.indexes)
    if isinstance(wanted, str):
        found = [i for i in range(table.width) if words.same_name(table.name(i), wanted)]
    else:
        found = [i for i in positions if i == wanted and not isinstance(wanted, bool)]
    if len(found) != 1:
        headers = f"one of {table.header}, or " if table.header and not found else ""
        raise ValueError(
            f"{argument}={wanted!r} matches {len(found) or 'no'} columns. "
            f"Pass {headers}a position from 0 to {len(positions) - 1}."
        )
    return found[0]


def describe(table: Table, given: Settings) -> tuple[str, str]:
    """Say which columns were read, and which were not."""
    joins = [name for name in ("claim_id", "latest") if names_column(given, name)]
    joined_by = [locate(table, name, given[name]) for name in joins]
    unread = [table.key(i) for i in table.unused if i not in joined_by]
    ignored = ", ".join(map(_spell_key, [*given.get("ignore", ()), *unread]))
    amounts = f"column {table.key(table.amount_at)!r}"
    dates = "none" if table.date_at is None else f"column {table.key(table.date_at)!r}"
    return f"Amounts: {amounts}. Dates: {dates}.", f"Columns ignored: {ignored or 'none'}."


def _spell_key(key: str | int) -> str:
    return repr(key) if isinstance(key, str) else f"position {key}"
