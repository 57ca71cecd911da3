"""Turn what the caller passed into a table, as often as the answers to questions need it."""

import os
from dataclasses import replace
from functools import cached_property
from typing import Any

from ._frame import as_frame, is_frame, read_frame
from ._table import Settings, Table, check_limit
from ._text import read_text
from ._workbook import read_workbook

MAX_FILE_BYTES = 100_000_000
_ZIP_SIGNATURE = b"PK\x03\x04"
_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FORM_SETTINGS = ("sheet", "encoding", "delimiter", "decimal")  # these change the cells


class Source:
    """A path, an open file or a DataFrame, with the table that was last made of it."""

    def __init__(self, path: Any) -> None:
        self.name = _name(path)
        self._path = path
        self._form: Settings | None = None
        self._table = Table([], [])

    def table(self, given: Settings) -> Table:
        """Return a table for one reading, which may change it."""
        form = {name: given.get(name) for name in _FORM_SETTINGS}
        if form != self._form:
            if is_frame(self._path):
                self._table = read_frame(as_frame(self._path))
            else:
                self._table = self._split(**form)
            self._form = form
        return replace(self._table, notes=list(self._table.notes), doubts=[])

    @cached_property
    def _content(self) -> bytes | str:
        """What the file holds. It is kept, since a pipe can be read only once."""
        if hasattr(self._path, "read"):
            content = _read_and_rewind(self._path)
        elif os.path.isdir(self._path):
            raise ValueError("this is a folder. CSV, TSV and xlsx files are allowed.")
        else:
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
        content = self._content
        if isinstance(content, str):  # whoever opened the file has decoded it
            content = content.encode("utf-8", "replace")
            encoding = "utf-8"
        if content.startswith(_ZIP_SIGNATURE):
            return read_workbook(content, sheet)
        if content.startswith(_OLD_OFFICE_SIGNATURE):
            raise ValueError("an old xls file, or one with a password. Save as plain xlsx or CSV.")
        if sheet is not None:
            raise ValueError("sheet= is for xlsx workbooks, and this file is not one.")
        return read_text(content, encoding=encoding, delimiter=delimiter, decimal=decimal)


def _name(path: Any) -> str:
    """What to call the source in a message."""
    if is_frame(path):
        return f"{type(path).__name__} (line 1 is its first row)"
    if isinstance(path, str | bytes | os.PathLike):
        return str(os.path.basename(path))
    if not hasattr(path, "read"):
        allowed = "a path, an open file, a DataFrame or a Series"
        raise ValueError(f"path must be {allowed}, not a {type(path).__name__}.")
    name = getattr(path, "name", None)
    return os.path.basename(name) if isinstance(name, str) else type(path).__name__


def _read_and_rewind(file: Any) -> bytes | str:
    """Leave an open file where it was, so that it can be read again with an answer."""
    can_rewind = hasattr(file, "seekable") and file.seekable()
    start = file.tell() if can_rewind else 0
    try:
        return _read_up_to_limit(file)
    except UnicodeDecodeError as error:
        raise ValueError(f"not {error.encoding} text. Open the file with mode 'rb'.") from None
    finally:
        if can_rewind:
            file.seek(start)


def _read_up_to_limit(file: Any) -> bytes | str:
    """An unbuffered file may give less than it is asked for."""
    pieces = [file.read(MAX_FILE_BYTES + 1)]
    room = MAX_FILE_BYTES + 1 - len(pieces[0])
    while pieces[-1] and room > 0:
        pieces.append(file.read(room))
        room -= len(pieces[-1])
    return "".join(pieces) if isinstance(pieces[0], str) else b"".join(pieces)
