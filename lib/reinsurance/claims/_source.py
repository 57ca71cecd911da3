"""Turn what the caller passed into a table, as often as the answers to questions need it."""

import os
from dataclasses import replace
from functools import cached_property
from typing import Any

from ._frame import read_frame
from ._table import Settings, Table, check_limit
from ._text import read_text
from ._workbook import read_workbook

MAX_FILE_BYTES = 100_000_000
_ZIP_SIGNATURE = b"PK\x03\x04"
_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FORM_SETTINGS = ("sheet", "encoding", "delimiter", "decimal")  # these change the cells


class Source:
    """A file or a DataFrame, with the table that was last made of it."""

    def __init__(self, path: Any) -> None:
        self._is_frame = hasattr(path, "iter_rows") or hasattr(path, "itertuples")
        if self._is_frame:
            self.name = "DataFrame (line 1 is its first row)"
        elif isinstance(path, str | bytes | os.PathLike):
            self.name = str(os.path.basename(path))
        else:
            raise ValueError(f"path must be a file or a DataFrame, not a {type(path).__name__}.")
        self._path = path
        self._form: Settings | None = None
        self._table = Table([], [])

    def table(self, given: Settings) -> Table:
        """Return a table for one reading, which may change it."""
        form = {name: given.get(name) for name in _FORM_SETTINGS}
        if form != self._form:
            self._table = read_frame(self._path) if self._is_frame else self._split(**form)
            self._form = form
        return replace(self._table, notes=list(self._table.notes), doubts=[])

    @cached_property
    def _content(self) -> bytes:
        """The file's bytes. They are kept, since a pipe can be opened only once."""
        if os.path.isdir(self._path):
            raise ValueError("this is a folder. CSV, TSV and xlsx files are allowed.")
        with open(self._path, "rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
        check_limit(len(content), MAX_FILE_BYTES, "bytes or more")
        return content

    def _split(
        self,
        sheet: str | int | None,
        encoding: str | None,
        delimiter: str | None,
        decimal: str | None,
    ) -> Table:
        if self._content.startswith(_ZIP_SIGNATURE):
            return read_workbook(self._content, sheet)
        if self._content.startswith(_OLD_OFFICE_SIGNATURE):
            raise ValueError("an old xls file, or one with a password. Save as plain xlsx or CSV.")
        if sheet is not None:
            raise ValueError("sheet= is for xlsx workbooks, and this file is not one.")
        return read_text(self._content, encoding=encoding, delimiter=delimiter, decimal=decimal)
