"""Check that the cells of each row stand in their columns."""

from collections import Counter

import numpy as np

from ._table import Table, filled, show


def check_widths(table: Table) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    widths = Counter(map(len, table.rows))
    usual = widths.most_common(1)[0][0]
    width = len(table.header) or usual
    if table.delimiter is None or set(widths) == {width}:
        return
    for row, line in zip(table.rows, table.lines, strict=True):
        # An unquoted 1,234 can push an empty last cell out and leave digits in its place.
        pushed = len(row) > max(width, usual) and str(row[width - 1]).isdigit()
        if pushed or filled(row[width:]):
            raise ValueError(
                f"line {line} has {len(row)} cells where {width} are expected: {show(row)}. "
                f"A cell that holds {table.delimiter!r} must be in quotes."
            )
    is_short = np.array([len(row) < width for row in table.rows])
    if is_short.any():
        table.notes.append(f"Lines with too few cells: {table.list_lines(is_short)}.")


def note_gaps(table: Table) -> None:
    """Note blank lines, which may be missing amounts."""
    follows_gap = np.diff(table.lines, prepend=table.lines[0]) > 1
    if follows_gap.any():
        table.notes.append(f"Lines that follow a gap: {table.list_lines(follows_gap)}.")


def check_split_amounts(table: Table) -> None:
    """Refuse the tail of an unquoted ``1,234``."""
    if table.delimiter != "," or not table.header or table.name(table.amount_at + 1):
        return
    for index, cell in enumerate(table.column(table.amount_at + 1)):
        if str(cell)[:1].isdigit():
            raise ValueError(
                f"line {table.lines[index]} has digits after the amount, in a column without a "
                "header. Put an amount that holds a comma in quotes, or name the column."
            )
