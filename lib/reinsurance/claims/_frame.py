"""Read the cells of a pandas or polars DataFrame or Series, without importing either."""

from typing import Any

from ._table import MAX_CELLS, Table, check_limit, to_cell


def is_frame(source: object) -> bool:
    """Tell a DataFrame or a Series from a file."""
    return any(hasattr(source, method) for method in ("iter_rows", "itertuples", "to_frame"))


def as_frame(source: Any) -> Any:
    """A Series as a DataFrame of one column, with the dates of its index if it has any."""
    if not hasattr(type(source), "to_frame"):
        return source
    name = source.name if isinstance(source.name, str) and source.name else "amount"
    frame = source.to_frame(name=name)
    index = getattr(frame, "index", None)
    if index is not None and index.dtype.kind == "M" and not index.name:
        return frame.rename_axis("date")
    return frame


def read_frame(frame: Any) -> Table:
    """A table whose line 1 is the first row. A named pandas index comes after the columns."""
    check_limit(len(frame) * len(frame.columns), MAX_CELLS, "cells")
    if hasattr(frame, "iter_rows"):
        indexes = []
        rows = frame.iter_rows()
    else:
        indexes = [name for name in frame.index.names if name and name not in frame.columns]
        flat = frame.reset_index(indexes) if indexes else frame
        rows = flat.itertuples(index=False, name=None)
    count = len(indexes)
    cells = [tuple(map(to_cell, row[count:] + row[:count])) for row in rows]
    if not cells:
        raise ValueError("there are no rows. At least one claim is needed.")
    return Table(
        rows=cells,
        lines=list(range(1, len(cells) + 1)),
        header=[str(name) for name in [*frame.columns, *indexes]],
        indexes=count,
    )
