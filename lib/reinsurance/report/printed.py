"""What the papers print, as it is transcribed in `data/printed/`."""

import csv
from dataclasses import dataclass
from importlib.resources import files

PAPERS = {
    "yang-wu-2016": "Yang & Wu",
    "yang-liang-zhang-2016": "Yang, Liang & Zhang",
    "wang-rong": "Wang & Rong",
    "meng-wei-zhou": "Meng, Wei & Zhou",
}


@dataclass(frozen=True)
class Row:
    """One line of `ledger.csv`."""

    id: str
    paper: str
    location: str
    quantity: str
    printed: str
    recomputed: str = ""
    verdict: str = ""
    erratum: str = ""

    @property
    def disputed(self) -> bool:
        """Whether the row has a verdict, and another than "agrees"."""
        return self.verdict not in ("agrees", "")


def read_rows(paper: str) -> dict[str, Row]:
    """The rows of `data/printed/<paper>.csv` by their ids, with nothing recomputed yet."""
    text = files("reinsurance.data").joinpath(f"printed/{paper}.csv").read_text("utf-8")
    records = csv.DictReader(text.splitlines())
    return {record["id"]: Row(paper=paper, **record) for record in records}


def published(id: str) -> Row:
    """A figure printed by a source other than the four papers, to compare against."""
    return read_rows("others/published")[id]
