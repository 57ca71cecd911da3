"""Tables, shown as Markdown and saved as CSV and LaTeX. Every cell is plain text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from html import escape
from inspect import cleandoc

from pylatexenc.latexencode import RULE_DICT, UnicodeToLatexConversionRule, UnicodeToLatexEncoder

from . import exhibits
from .prose import as_text

_NUMBER = re.compile(r"[-+]?[\d,]*\.?\d+(e[-+]?\d+)?%?( ± [\d.]+)?")
_NUMBER_START = re.compile(r"[-<∞\d]|[TF]\b")  # the papers' T and F stand among numbers
_LONGEST_NUMBER = 23  # characters; a longer cell is a sentence that starts with a number
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SUBSCRIPTS = {ord("₀") + digit: rf"\textsubscript{{{digit}}}" for digit in range(10)}


class Marked(str):
    """A cell that disagrees with the paper; it is set in bold."""


class Minor(str):
    """A cell that differs from the paper by rounding or a slip; it is set in italics."""


class Heading(str):
    """A cell in a second row of headings, further down a table; it is set in bold italics."""


_STARS: dict[type, str] = {Marked: "**", Minor: "*", Heading: "***"}


def show_table(
    name: str,
    caption: str,
    header: Sequence[object],
    rows: Iterable[Sequence[object]],
    *,
    folded: bool = False,
) -> None:
    """Show a table under a Markdown caption. `name` becomes its anchor and its file name.

    A folded table shows only the bold start of its caption until it is opened.
    """
    cells = [list(header), *map(list, rows)]
    text = f"{cleandoc(caption).strip()}\n\n{to_markdown(cells)}"
    if exhibits.building():
        exhibits.save(f"tables/{name}.csv", to_csv(cells))
        exhibits.save(f"tables/{name}.tex", to_latex(cells))
    title = escape(lead(caption))
    description = {"kind": "table", "text": text, "caption": caption, "fold": False}
    if folded:
        description["fold"] = title
        text = f"<details><summary>{title}: row by row</summary>\n\n{text}\n\n</details>"
    exhibits.publish(name, [exhibits.markdown(text)], description)


def lead(caption: str) -> str:
    """The bold start of a caption, or else all of it, as plain text."""
    bold = re.match(r"\s*\*\*(.+?)\*\*", caption, re.DOTALL)
    text = bold[1] if bold else caption
    return " ".join(text.split()).rstrip(".:")


def plain(caption: str) -> str:
    """A caption on one line, without its Markdown, for a citation or a file's metadata."""
    text = re.sub(r"\*\*|`|</?span>", "", " ".join(caption.split()))
    text = re.sub(r"(?<![\w\\*])\*(\w[^*]*?)\*(?!\w)", r"\1", text)  # italics, but not k* or q*
    return re.sub(r"\\(\W|_)", r"\1", text)  # escapes


def to_markdown(cells: Sequence[Sequence[object]]) -> str:
    """A pipe table whose first row is the header. Columns of numbers are aligned right."""
    rule = [_alignment(column[1:]) for column in zip(*cells, strict=True)]
    header, *body = cells
    rows = [_markdown_cells(header), rule, *map(_markdown_cells, body)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def to_csv(cells: Iterable[Sequence[object]]) -> str:
    """CSV in which no text can pass for a formula in a spreadsheet."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for row in cells:
        writer.writerow([_inert(str(cell)) for cell in row])
    return stream.getvalue()


def to_latex(cells: Sequence[Sequence[object]]) -> str:
    """A `tabular` that needs the booktabs package alone."""
    encoder = UnicodeToLatexEncoder(
        conversion_rules=[UnicodeToLatexConversionRule(RULE_DICT, _SUBSCRIPTS), "defaults"],
        unknown_char_warning=False,
    )

    def typeset(cell: object) -> str:
        text = encoder.unicode_to_latex(str(cell))
        text = re.sub(r"^([\[*])", r"{\1}", text)  # or the \\ before it would take it as an option
        return rf"\textbf{{{text}}}" if isinstance(cell, Marked) else text

    def line(row: Sequence[object]) -> str:
        return " & ".join(map(typeset, row)) + r" \\"

    header, *body = cells
    alignments = "l" * len(header)
    lines = [
        r"% \usepackage{booktabs}",
        rf"\begin{{tabular}}{{{alignments}}}",
        r"\toprule",
        line(header),
        r"\midrule",
        *map(line, body),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _alignment(column: Sequence[object]) -> str:
    texts = [str(cell) for cell in column if str(cell)]
    numbers = [text for text in texts if _NUMBER_START.match(text)]
    mostly_numbers = len(numbers) > len(texts) / 2
    all_short = all(len(text) <= _LONGEST_NUMBER for text in texts)
    return "--:" if mostly_numbers and all_short else ":--"


def _markdown_cells(row: Sequence[object]) -> list[str]:
    texts = []
    for cell in row:
        stars = _STARS.get(type(cell), "")
        texts.append(f"{stars}{as_text(cell)}{stars}")
    return texts


def _inert(text: str) -> str:
    looks_like_a_formula = text.startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text)
    return f"'{text}" if looks_like_a_formula else text
