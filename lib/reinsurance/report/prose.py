"""Sentences that hold computed results."""

import re
import time
from collections.abc import Iterator, Sequence
from inspect import cleandoc
from typing import TypeVar

import numpy as np
from IPython.display import display

from .exhibits import building, save

Step = TypeVar("Step")

_QUIET_SECONDS = 1  # quicker work needs no count
_SECONDS_BETWEEN_COUNTS = 0.2
_WRAPPED_LINE = re.compile(r"(?<!\n)\n(?!\n|- ) *")  # a break that starts no paragraph or item
_MARKUP = re.compile(r"[\\`*_\[\]<>|$&~{]")
_LEAST_SHARE_SHOWN = 1e-5


def say(text: str, *, holds: object = True) -> None:
    """Show Markdown. `holds` is the computed condition on which its wording rests."""
    display({"text/markdown": guarded(text, holds)}, raw=True)


class Opening:
    """A place at the top of a chapter for the conclusion that its last cells reach."""

    def __init__(self, what: str) -> None:
        self._what = what
        waiting = {"text/markdown": f"*The {what} appears here once every cell has run.*"}
        self._handle = display(waiting, raw=True, display_id=True)

    def fill(self, text: str, summary: str) -> None:
        """Put the text in its place, and show a summary here."""
        if self._handle:
            self._handle.update({"text/markdown": text}, raw=True)
        # nbval cannot follow the update above, so it compares the text here, unshown.
        display({"text/markdown": summary, "text/plain": text}, raw=True)

    def conclude(self, headline: str, detail: str, *, holds: object = True) -> None:
        """Fill the place with a headline, which the front page can quote, and its detail."""
        headline = guarded(headline, holds=True)
        self.fill(f"**{headline}**\n\n{guarded(detail, holds)}", headline)
        if building():
            save(f"headlines/{self._what}.md", headline)


def share(**texts: object) -> None:
    """Hand computed values to the book's other pages, which quote them as {value}`name`."""
    if building():
        for name, text in texts.items():
            save(f"values/{name}.txt", str(text))


def progress(steps: Sequence[Step], what: str = "Working") -> Iterator[Step]:
    """Yield the steps. After a second, a line counts them; it goes when they are done."""
    line = display({"text/markdown": ""}, raw=True, display_id=True)
    next_count = time.monotonic() + _QUIET_SECONDS
    counted = False
    for done, step in enumerate(steps):
        if line and time.monotonic() > next_count:
            line.update({"text/markdown": f"*{what}: {done} of {len(steps)}*"}, raw=True)
            next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
            counted = True
        yield step
    if counted:
        line.update({"text/markdown": ""}, raw=True)


def guarded(text: str, holds: object) -> str:
    """The text, flagged if its condition is false. The book refuses to build with such a text."""
    # Unwrap lines, so that a number at the start of one cannot begin a list.
    text = _WRAPPED_LINE.sub(" ", cleandoc(text).strip())
    if holds:
        return text
    if building():
        raise ValueError(f"the computed results contradict this text: {text}")
    return f"{text}\n\n**This was written for the paper's inputs, and does not hold for yours.**"


def as_text(value: object) -> str:
    """Escape a value so that Markdown shows it as it is, never as markup or mathematics."""
    one_line = re.sub(r"[\r\n]+", " ", str(value))
    return _MARKUP.sub(_escaped, one_line)


def _escaped(match: re.Match[str]) -> str:
    character = match[0]
    if character in "$\\":
        # JupyterLab looks for mathematics again after the escapes are gone, but not across a tag.
        return f"<span>\\{character}</span>"
    return f"\\{character}"


def significant(value: float, digits: int = 4) -> str:
    """A number in any unit, to so many significant digits, without an exponent."""
    if np.isnan(value):
        return "none"
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")  # first, as 9.99996 gains a digit before the point
    magnitude = int(np.floor(np.log10(abs(rounded))))
    decimals = digits - 1 - magnitude
    return f"{round(float(value), decimals):,.{max(decimals, 0)}f}"


def percent(share: float) -> str:
    """A chance or a return, with two significant digits at least and no false zero."""
    if 0 < abs(share) < _LEAST_SHARE_SHOWN:
        return f"below {_LEAST_SHARE_SHOWN:.3%}"
    digits = 3 if abs(share) >= 0.1 else 2
    return f"{significant(100 * share, digits)}%"


def error_text(error: float, floor: float = 1e-9) -> str:
    """The size of an error. Below the floor it is rounding noise, which differs by machine."""
    return f"< {floor:.0e}" if abs(error) < floor else f"{abs(error):.0e}"
