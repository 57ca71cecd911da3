"""How many of a paper's rows agree, as numbers and as sentences."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from .printed import Row


@dataclass(frozen=True)
class Score:
    """The count of a paper's rows.

    Attributes
    ----------
    checked
        The rows with a verdict, less the restated ones. Each agrees, is minor or is weighty.
    agree
        Those that agree.
    minor
        Those that differ by rounding or a slip.
    weighty
        Those for which we reach another answer.
    causes
        The errata that the weighty rows cite.
    restated
        The rows that agree, but only repeat an input or another row.
    """

    checked: int
    agree: int
    minor: int
    weighty: int
    causes: int
    restated: int

    def in_words(self) -> str:
        """The sentences that end a chapter's verdict."""
        agreed = "all of them" if self.agree == self.checked else self.agree
        sentences = [
            f"We checked {self.checked} of the paper's numbers and statements,"
            f" and confirm {agreed}."
        ]
        if self.minor:
            subject = "One other differs" if self.minor == 1 else f"Another {self.minor} differ"
            sentences.append(f"{subject} only by rounding or a slip of the pen.")
        if self.weighty == 1:
            sentences.append("For one we reach a different answer.")
        elif self.weighty:
            causes = "a single cause" if self.causes == 1 else f"{self.causes} causes"
            sentences.append(
                f"For {self.weighty} we reach a different answer, which we trace to {causes}."
            )
        return " ".join(sentences)


def count(rows: Sequence[Row], restated: Collection[str], matters: Callable[[Row], bool]) -> Score:
    """The score of the rows. `restated` holds ids, and `matters` grades a disputed row."""
    agreeing = [row for row in rows if row.verdict == "agrees"]
    repeats = sum(row.id in restated for row in agreeing)
    disputed = [row for row in rows if row.disputed]
    weighty = [row for row in disputed if matters(row)]
    return Score(
        checked=len(agreeing) - repeats + len(disputed),
        agree=len(agreeing) - repeats,
        minor=len(disputed) - len(weighty),
        weighty=len(weighty),
        causes=len({row.erratum for row in weighty}),
        restated=repeats,
    )


def gaps(rows: Sequence[Row]) -> list[str]:
    """Sentences on the rows that have come or gone since a reader's notebook was written."""
    sentences = []
    new = [row.id for row in rows if not row.recomputed]
    if new:
        sentences.append(f"This notebook does not recompute {len(new)} of the library's rows.")
    gone = [row.id for row in rows if not row.printed]
    if gone:
        sentences.append(f"The library has no printed value for {', '.join(gone)}.")
    return sentences
