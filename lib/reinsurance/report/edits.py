"""Tell whether a notebook still runs the book's own code.

A verdict on a paper holds for the chapter as it was published. After any other code has run, a
disagreement may be the reader's and not the paper's. So `make record` notes a fingerprint of each
cell in `data/printed/cells/`, and the ledger holds the notebook's history against those.
"""

import ast
import hashlib
from importlib.resources import files

from IPython import get_ipython

_FINGERPRINT_LENGTH = 12  # hexadecimal digits: enough to tell a few hundred cells apart


def fingerprint(code: str) -> str:
    """A short digest of a cell, whatever its blank lines and line endings."""
    lines = [line.rstrip() for line in code.splitlines() if line.strip()]
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:_FINGERPRINT_LENGTH]


def assigned_names(code: str) -> set[str] | None:
    """The names that a cell sets, or None if it does anything but set names."""
    try:
        statements = ast.parse(code).body
    except SyntaxError:
        return None
    names = set()
    for statement in statements:
        if not isinstance(statement, ast.Assign):
            return None
        for target in statement.targets:
            parts = target.elts if isinstance(target, ast.Tuple) else [target]
            for part in parts:
                if not isinstance(part, ast.Name):
                    return None
                names.add(part.id)
    return names


def cells_run() -> list[str]:
    """The code of each cell that this notebook has run, the running one last."""
    shell = get_ipython()
    return list(shell.history_manager.input_hist_raw) if shell else []


class Watch:
    """Follows the cells that a paper's chapter runs, from the running one on."""

    def __init__(self, paper: str) -> None:
        listing = files("reinsurance.data").joinpath(f"printed/cells/{paper}.txt")
        entries = [line.split() for line in listing.read_text("utf-8").splitlines()]
        self._published = {value for kind, value in entries if kind == "cell"}
        self._readers_inputs = {value for kind, value in entries if kind == "input"}
        self._first = max(len(cells_run()) - 1, 0)

    def has_seen_an_edit(self) -> bool:
        """Whether any cell was new or changed, apart from setting the inputs of "Try it"."""
        cells = cells_run()
        for position in range(self._first, len(cells)):
            if not self._is_harmless(cells[position]):
                return True
            self._first = position + 1  # the ledger asks once for each of its rows
        return False

    def _is_harmless(self, code: str) -> bool:
        if fingerprint(code) in self._published:
            return True
        names = assigned_names(code)
        return names is not None and names <= self._readers_inputs
