"""A reader who changes an input meets no traceback and no false sentence.

A cell tagged `inputs` invites a change, which must leave the chapter's verdict as it is. A cell
tagged `paper-inputs` holds a paper's own values, and a change there must withdraw the verdict.
`inputs/CHAPTER.toml` lists the changes to try; `docs/maintaining.md` gives its format.
"""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import jupytext
import nbformat
import pytest

from places import HISTORIES, SITE
from recordings import FIGURES, contents, each_chapter
from reinsurance.report.edits import assigned_names
from reinsurance.report.printed import read_rows
from running import Cell, Session, code_cells, with_change

PLANS = Path(__file__).with_name("inputs")
FALSE_SENTENCE = r"does not hold for yours|do not bear it out|\b(?:nan|inf)\b"
SIGNS_OF_A_VERDICT = r".{0,80}(?:→|\bexplained \(|\bdiffers\b|We checked \d+|, redrawn\.\*\*)"
WITHDRAWN = "no longer the paper's inputs"


class Run(NamedTuple):
    text: str
    verdict: list[str]
    rows: list


def plan(chapter):
    file = PLANS / f"{chapter}.toml"
    listed = tomllib.loads(file.read_text("utf-8")) if file.exists() else {}
    changes = [{"set": c} if isinstance(c, str) else c for c in listed.pop("changes", [])]
    return {"always": "", "verdict_follows_inputs": False, **listed, "changes": changes}


class Chapter:
    """A chapter that has run once, and can run again from any of its cells of inputs."""

    def __init__(self, name):
        self.cells = [with_change(cell, plan(name)["always"]) for cell in code_cells(name)]
        self.session, self.checkpoints = Session(HISTORIES=HISTORIES), {}
        for number, cell in enumerate(self.cells):
            if cell.inputs:
                self.checkpoints[number] = self.session.save()
            self.session.run([cell])
        self.unchanged = self.result()

    def cells_that_set(self, change):
        names = assigned_names(change)
        return [number for number, cell in enumerate(self.cells) if names & cell.inputs]

    def run_from(self, first, change="", then=()):
        """From a cell of inputs to the end. The cells of `then` run after the next cell."""
        cells = [with_change(cell, change) for cell in self.cells[first:]]
        self.session.restore(self.checkpoints[first]).run([*cells[:2], *then, *cells[2:]])
        return self.result()

    def result(self):
        ledger = self.session.scope.get("ledger")
        return Run(self.session.text, list(self.session.verdict), ledger.rows() if ledger else [])

    @property
    def papers_inputs(self):
        (number,) = (n for n, cell in enumerate(self.cells) if "paper-inputs" in cell.tags)
        return number


load = cache(Chapter)


def assert_no_verdict(after, before):
    assert not re.findall(SIGNS_OF_A_VERDICT, after.text)
    assert before.verdict[-1].partition("\n")[0] not in after.text
    assert not any(row.verdict for row in after.rows)


@each_chapter
def test_every_input_is_a_plain_assignment_and_has_an_alternative(source):
    cells = code_cells(source.stem)
    inputs = [name for cell in cells for name in cell.inputs]
    assert len(inputs) == len(set(inputs)), "two cells of inputs set the same name"
    if re.search(r"^#+ (Try it|Your settings)", source.read_text("utf-8"), re.MULTILINE):
        assert any("inputs" in cell.tags for cell in cells), "tag the invitation"
    listed = plan(source.stem)
    assert set(listed) == {"always", "verdict_follows_inputs", "changes"}
    assert all(set(change) <= {"set", "shows"} for change in listed["changes"])
    changed = assigned_names("\n".join(change["set"] for change in listed["changes"]))
    assert changed == set(inputs), f"see tests/book/inputs/{source.stem}.toml"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "change"),
    [
        pytest.param(file.stem, change, id=f"{file.stem}: {' '.join(change['set'].split())[:60]}")
        for file in sorted(PLANS.glob("*.toml"))
        for change in plan(file.stem)["changes"]
    ],
)
def test_a_changed_input_gives_no_traceback_and_no_false_sentence(name, change):
    chapter = load(name)
    numbers = chapter.cells_that_set(change["set"])
    before, after = chapter.unchanged, chapter.run_from(numbers[0], change["set"])

    assert not re.findall(rf".{{0,200}}(?:{FALSE_SENTENCE})", after.text)
    assert after.text != before.text, "the chapter ignores this change"
    assert change.get("shows", "") in after.text
    if any("paper-inputs" in chapter.cells[number].tags for number in numbers):
        assert WITHDRAWN in after.verdict[-1]
        assert_no_verdict(after, before)
    elif not plan(name)["verdict_follows_inputs"]:
        assert (after.verdict, after.rows) == (before.verdict, before.rows)


@pytest.mark.slow
@pytest.mark.parametrize("paper", FIGURES)
def test_any_other_edit_withdraws_the_verdict_until_the_chapter_is_rerun(paper):
    """The reader then reruns in the live notebook, where the cells have left their variables."""
    chapter = load(paper)
    assert chapter.cells[chapter.papers_inputs].inputs == set(read_rows(f"inputs/{paper}"))
    after = chapter.run_from(chapter.papers_inputs, then=[Cell("a_name_of_my_own = 1", set())])
    assert "This notebook was edited" in after.verdict[-1]
    assert not re.findall(rf".{{0,200}}(?:{FALSE_SENTENCE})", after.text)
    assert_no_verdict(after, chapter.unchanged)

    chapter.session.run(chapter.cells)
    again = chapter.result()
    assert (again.verdict[-1], again.rows) == (
        chapter.unchanged.verdict[-1],
        chapter.unchanged.rows,
    )


@pytest.mark.site
@each_chapter
def test_the_download_has_the_cells_that_are_tried_here(source):
    def code(notebook):
        return [(text, tags) for kind, text, tags in contents(notebook) if kind == "code"]

    download = nbformat.read(SITE / f"notebooks/{source.stem}.ipynb", 4)
    del download.cells[0]  # it installs the library
    assert code(download) == code(jupytext.read(source))
