"""The one way in which a test runs a chapter: in this process, with its outputs as text."""

import ast
import copy
import io
import sys
from contextlib import chdir, contextmanager, redirect_stdout
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import NamedTuple

import jupytext
import numpy as np
import pytest
from IPython.display import display

from places import CHAPTERS
from reinsurance.report import Ledger, Opening, edits, figures

INPUT_TAGS = {"inputs", "paper-inputs"}
_DEFINITIONS = ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef


class Cell(NamedTuple):
    source: str
    tags: set[str]

    @property
    def inputs(self):
        """The names that the cell invites a reader to set."""
        if not self.tags & INPUT_TAGS:
            return set()
        names = edits.assigned_names(self.source)
        assert names is not None, f"a cell of inputs must only assign:\n{self.source}"
        return names


def code_cells(chapter):
    return [
        Cell(cell.source, set(cell.metadata.get("tags", [])))
        for cell in jupytext.read(CHAPTERS / f"{chapter}.md").cells
        if cell.cell_type == "code"
    ]


def with_change(cell, change):
    """The cell with each assignment of `change` right after the line that it overrules."""

    def names(statement):
        return edits.assigned_names(ast.unparse(statement))

    overruling = [edit for edit in ast.parse(change).body if names(edit) & cell.inputs]
    if not overruling:
        return cell
    statements = []
    for statement in ast.parse(cell.source).body:
        statements.append(statement)
        statements += [edit for edit in overruling if names(edit) & names(statement)]
    return Cell(ast.unparse(ast.Module(statements, [])), cell.tags)


class Session:
    """What a kernel keeps while a reader runs cells: variables, history and outputs."""

    def __init__(self, draw_figures=False, **variables):
        self.module = ModuleType("chapter")
        self.scope = vars(self.module)
        self.scope.update(variables)
        self.history, self.verdict, self._page = [], [], ""
        self._draw_figures = draw_figures

    @property
    def text(self):
        """All that was shown, on one line."""
        return " ".join(self._page.split())

    def run(self, cells):
        with self.as_a_notebook():
            for cell in cells:
                self.history.append(cell.source)
                self._execute(cell.source)
        return self

    def save(self):
        """A state to return to, which later cells cannot alter by filling a list or the ledger."""
        return _copied(self.scope), list(self.history), self._page

    def restore(self, state):
        scope, history, self._page = state
        # Refill the same dictionary, as the functions of earlier cells hold on to it.
        self.scope.clear()
        self.scope.update(_copied(scope))
        self.history, self.verdict = list(history), []
        return self

    def _execute(self, source):
        label = f"<code cell {len(self.history)}>"
        statements = ast.parse(source).body
        shows_a_value = statements and isinstance(statements[-1], ast.Expr)
        last = statements.pop().value if shows_a_value else None
        exec(compile(ast.Module(statements, []), label, "exec"), self.scope)
        value = last and eval(compile(ast.Expression(last), label, "eval"), self.scope)
        if value is not None:
            print(repr(value))

    @contextmanager
    def as_a_notebook(self):
        """Print what a notebook would show, with a figure's numbers in place of its picture."""

        def print_text(data, **_):
            print(*(text for kind, text in data.items() if kind.startswith("text/")))

        def fill(_, text, summary):
            self.verdict.append(text)
            print(text, summary)

        def finish(figure, _):
            if self._draw_figures:
                figure.draw_without_rendering()
            return b""

        page = io.StringIO()
        with pytest.MonkeyPatch.context() as patch, TemporaryDirectory() as folder:
            for name, module in list(sys.modules.items()):
                if name.startswith("reinsurance") and getattr(module, "display", None) is display:
                    patch.setattr(module, "display", print_text)
            patch.setattr(figures, "_finish", finish)
            patch.setattr(Opening, "fill", fill)
            patch.setattr(edits, "cells_run", lambda: self.history)
            patch.setitem(sys.modules, self.module.__name__, self.module)  # for dataclasses
            try:
                with chdir(folder), redirect_stdout(page):
                    yield
            finally:
                self._page += page.getvalue()


def _copied(scope):
    def fresh(value):
        if isinstance(value, Ledger):
            return copy.deepcopy(value)
        return copy.copy(value) if isinstance(value, list | dict | set | np.ndarray) else value

    return {name: value if name[:2] == "__" else fresh(value) for name, value in scope.items()}


def run_up_to(chapter, text):
    """Run the chapter up to and with the first cell that holds this text."""
    cells = code_cells(chapter)
    last = next(number for number, cell in enumerate(cells) if text in cell.source)
    return Session().run(cells[: last + 1])


def run_with(cells, **settings):
    """Run the cells, and draw their figures, with some of their inputs set to these values."""
    assert set(settings) <= {name for cell in cells for name in cell.inputs}, "no such setting"
    change = "\n".join(f"{name} = SETTINGS[{name!r}]" for name in settings)
    session = Session(draw_figures=True, SETTINGS=settings)
    return session.run(with_change(cell, change) for cell in cells)


def definitions(chapter):
    """The chapter's imports, constants, functions and classes, without its computations."""
    tree = ast.parse("\n".join(cell.source for cell in code_cells(chapter)))
    tree.body = [node for node in tree.body if _is_a_definition(node)]
    return Session().run([Cell(ast.unparse(tree), set())]).module


def _is_a_definition(statement):
    if not isinstance(statement, ast.Assign):
        return isinstance(statement, _DEFINITIONS)
    in_capitals = ast.unparse(statement.targets[0]).isupper()
    uses_a_name = any(isinstance(node, ast.Name) for node in ast.walk(statement.value))
    return in_capitals and not uses_a_name
