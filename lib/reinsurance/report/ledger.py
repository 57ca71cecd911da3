"""Compare what a paper prints with what a chapter recomputes, and derive each verdict.

The build of the book is strict: every printed row must be recomputed, and no other. A reader's
notebook may be older or newer than the library's rows, so there the score only reports the gap.
"""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from inspect import cleandoc
from typing import Any

import numpy as np

from . import exhibits
from .edits import Watch
from .printed import PAPERS, Row, published, read_rows
from .prose import Opening, guarded, say
from .score import Score, count, gaps
from .tables import Marked, Minor, show_table
from .verdicts import VERDICTS, Severity, decimals_of, matches, spell, trend

__all__ = ["PAPERS", "VERDICTS", "Ledger", "Row", "Severity", "matches", "published", "trend"]

_EDITED = """**This notebook was edited, so it gives no verdict on the paper.** The results follow
your code, and the text still describes the paper. For the verdict, undo the edits and run all the
cells from the first."""
_CONTRADICTED = "*A sentence on the paper is left out here, as these results do not bear it out.*"


class Ledger:
    """The rows of `data/printed/<paper>.csv`, each waiting for its recomputed value.

    `causes` grades the errata that rows may cite. `restated` lists the rows that only repeat an
    input or another row, which the score counts apart. With `watch_edits`, every verdict is
    withheld once the notebook has run a cell that is not the book's.
    """

    def __init__(
        self,
        paper: str,
        causes: Mapping[str, Severity] | None = None,
        restated: Iterable[str] = (),
        *,
        watch_edits: bool = False,
    ) -> None:
        self.paper = paper
        self._rows = read_rows(paper)
        self._causes = dict(causes or {})
        self._restated = set(restated)
        self._reconstructed: dict[str, str] = {}
        self._errata: dict[str, dict[str, Any]] = {}
        self._opening: Opening | None = None
        self._watch = Watch(paper) if watch_edits and not exhibits.building() else None
        self._judging = True

    @property
    def judging(self) -> bool:
        """Whether the chapter is as published, so that its results can speak of the paper."""
        if self._judging and self._watch and self._watch.has_seen_an_edit():
            self._withdraw(_EDITED)
        return self._judging

    @judging.setter
    def judging(self, value: bool) -> None:
        self._judging = value

    def confirm_inputs(self, values: Mapping[str, Any]) -> None:
        """Start afresh, and give no verdict unless the values of these names are the paper's."""
        changed = ", ".join(f"`{name}`" for name in _changed_inputs(self.paper, values))
        self._rows = read_rows(self.paper)
        self._judging = True
        if changed:
            notice = f"""**These are no longer the paper's inputs: you changed {changed}.** The
            results follow your values, with no verdict. The text still describes the paper."""
            self._withdraw(notice)

    def caption(self, number: int, text: str) -> str:
        """The caption of one of the paper's figures, led by whose figure it is."""
        figure = f"Figure {number} of {PAPERS[self.paper]}"
        if self.judging:
            return f"**{figure}, redrawn.** {text}"
        return f"**Not {figure}: the notebook was edited.** The values may be yours. {text}"

    def say(self, text: str, *, holds: object = True) -> None:
        """Show a sentence about the paper, unless its inputs were changed."""
        if self.judging:
            say(_CONTRADICTED if self._refuses(holds) else guarded(text, holds))

    def rows(self, prefix: str | tuple[str, ...] = "") -> list[Row]:
        """The rows whose id starts with the prefix, in the order of the printed file."""
        return [self._shown(row) for row in self._rows.values() if row.id.startswith(prefix)]

    def check(
        self,
        id: str,
        value: Any,
        reconstructions: Mapping[str, Any] | None = None,
        erratum: str = "",
    ) -> None:
        """Record what the paper's stated inputs and definitions give.

        `reconstructions` maps an erratum to the value under that erratum's reconstruction; the
        first that matches explains the row. `erratum` is cited if the row differs all the same.
        """
        if id not in self._rows and exhibits.building():
            raise ValueError(f"data/printed/{self.paper}.csv has no row {id}")
        unknown = Row(id, self.paper, location="not in this ledger", quantity=id, printed="")
        row = self._rows.get(id, unknown)
        row = replace(row, recomputed=spell(value, row.printed), verdict="", erratum="")
        self._reconstructed[id] = ""
        if row.printed and self.judging:
            row = self._judged(row, value, reconstructions or {}, erratum)
        self._rows[id] = row

    def check_all(self, prefix: str, values: Mapping[str, Any], erratum: str = "") -> None:
        """`check` several rows, each named by what follows the prefix."""
        for name, value in values.items():
            self.check(f"{prefix}{name}", value, erratum=erratum)

    def cell(self, id: str) -> str:
        """The printed text if it agrees, and otherwise "printed → recomputed"."""
        row = self._shown(self._rows[id])
        if not self.judging:
            return row.recomputed
        if not row.disputed:
            return row.printed or row.recomputed
        numeric = decimals_of(row.recomputed) is not None
        ours = f"{float(row.recomputed):.2f}" if numeric else row.recomputed
        return self._graded(row, f"{row.printed} → {ours}")

    def tally(self, prefix: str | tuple[str, ...] = "") -> Counter[str]:
        """The number of rows with each verdict."""
        return Counter(row.verdict for row in self.rows(prefix) if row.verdict)

    def agrees(self, prefix: str | tuple[str, ...]) -> bool:
        """Whether every row with the prefix agrees."""
        return {row.verdict for row in self.rows(prefix)} == {"agrees"}

    def cited(self, erratum: str, prefix: str = "") -> int:
        """The number of rows that cite an erratum."""
        return sum(row.erratum == erratum for row in self.rows(prefix))

    def show(
        self,
        name: str,
        caption: str,
        prefix: str | tuple[str, ...],
        *,
        folded: bool = False,
        empty_columns: bool = False,
    ) -> None:
        """Show rows as a table: printed beside recomputed, and beside any reconstruction.

        `empty_columns` keeps a column with no entry, for a CSV that was released with it.
        """
        rows = [row for row in self.rows(prefix) if row.recomputed or exhibits.building()]
        columns: dict[str, list[str]] = {
            "Where": [row.location for row in rows],
            "What": [row.quantity for row in rows],
            "Printed": [row.printed if self.judging else "" for row in rows],
            "Recomputed": [row.recomputed for row in rows],
            "Reconstructed": [self._reconstructed[row.id] if row.verdict else "" for row in rows],
            "Verdict": [self._verdict_with_cause(row) for row in rows],
        }
        if not empty_columns:
            columns = {title: cells for title, cells in columns.items() if any(cells)}
        body = zip(*columns.values(), strict=True)
        show_table(f"{self.paper}-{name}", caption, list(columns), body, folded=folded)

    def finding(self, id: str, text: str, *, holds: object = True) -> None:
        """Give the outcome of an erratum's counterexample, under the erratum's own heading.

        The site's page of errata repeats that heading and the prose between it and this cell.
        """
        self._file(id, "", text, holds)
        self.say(f"{cleandoc(text).strip()} *{self._causes[id].value}.*", holds=holds)

    def erratum(
        self, id: str, severity: Severity, title: str, text: str, *, holds: object = True
    ) -> None:
        """Show a whole erratum, title and all. `holds` is the outcome of its counterexample."""
        self._causes[id] = severity
        self._file(id, title, text, holds)
        self.say(f"**{title}.** *{severity.value}.*\n\n{cleandoc(text).strip()}", holds=holds)

    def reserve_verdict(self) -> None:
        """Keep a place at the top of the chapter, which `close` fills."""
        self._opening = Opening("verdict")

    def close(self, headline: str, detail: str, *, holds: object = True) -> None:
        """Give the verdict and the score."""
        if self.judging and self._refuses(holds):
            self._withdraw("**These results differ from the book's, so there is no verdict.**")
        if not self.judging:
            say("There is no verdict, as this is no longer the chapter as published.")
            return
        headline = " ".join(headline.split())
        score = count(self.rows(), self._restated, self._matters)
        sentences = " ".join([score.in_words(), *gaps(self.rows())])
        if exhibits.building():
            self._check_complete()
            self._save(headline, score, sentences)
        verdict = f"**{headline}**\n\n{guarded(detail, holds)}\n\n{sentences}"
        summary = guarded(f"{headline} {sentences}", holds)
        self._announce(verdict, summary)

    def _judged(
        self, row: Row, value: Any, reconstructions: Mapping[str, Any], erratum: str
    ) -> Row:
        if matches(value, row.printed):
            return replace(row, verdict="agrees")
        for cause, reconstructed in reconstructions.items():
            if matches(reconstructed, row.printed):
                self._reconstructed[row.id] = spell(reconstructed, row.printed)
                return replace(row, verdict="explained", erratum=cause)
        return replace(row, verdict="differs", erratum=erratum)

    def _announce(self, text: str, summary: str) -> None:
        opening = self._opening or Opening("verdict")
        opening.fill(text, summary)

    def _withdraw(self, notice: str) -> None:
        self._judging = False
        notice = guarded(notice, holds=not exhibits.building())  # the build stops here
        self._announce(notice, summary=notice)

    def _refuses(self, holds: object) -> bool:
        """Whether a sentence is false, and must not be shown even with a flag."""
        return self._watch is not None and not holds

    def _shown(self, row: Row) -> Row:
        """A row that was checked before an edit loses its verdict too."""
        return row if self.judging else replace(row, verdict="", erratum="")

    def _file(self, id: str, title: str, text: str, holds: object) -> None:
        severity = self._causes[id]
        self._errata[id] = {
            "id": id,
            "title": title,
            "text": guarded(text, holds),
            "label": f"*{severity.value}.*",
            "severity": severity.name,
        }

    def _matters(self, row: Row) -> bool:
        return self._causes.get(row.erratum, Severity.RESULT).matters

    def _graded(self, row: Row, text: str) -> str:
        return Marked(text) if self._matters(row) else Minor(text)

    def _verdict_with_cause(self, row: Row) -> str:
        if not row.disputed:
            return row.verdict
        cause = row.erratum.partition("-")[2]
        return self._graded(row, f"{row.verdict} ({cause})" if cause else row.verdict)

    def _check_complete(self) -> None:
        forgotten = [row.id for row in self.rows() if not row.verdict]
        if forgotten:
            raise ValueError(f"no cell recomputes these printed rows: {', '.join(forgotten)}")
        bare = [row.id for row in self.rows() if row.disputed and row.erratum not in self._errata]
        if bare:
            raise ValueError(f"these rows disagree and cite no erratum: {', '.join(bare)}")

    def _save(self, headline: str, score: Score, sentences: str) -> None:
        """Leave all that the site's summaries say of this paper."""
        record = {
            "headline": headline,
            "score": asdict(score),
            "count": sentences,
            "rows": [asdict(row) for row in self.rows()],
            "errata": [{**erratum, "rows": self.cited(id)} for id, erratum in self._errata.items()],
        }
        exhibits.save(f"ledgers/{self.paper}.json", json.dumps(record))


def _changed_inputs(paper: str, values: Mapping[str, Any]) -> list[str]:
    """The names among `values` for which the paper states another value."""
    changed = []
    for name, stated in read_rows(f"inputs/{paper}").items():
        if name in values:
            given = [f"{number:.9g}" for number in np.ravel(values[name])]
            if given != stated.printed.split():
                changed.append(name)
    return changed
