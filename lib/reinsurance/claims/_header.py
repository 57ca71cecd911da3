"""Find where the claims begin, below any titles, header and units."""

import re
from collections import Counter

from . import _words as words
from ._cells import DATE, NUMBER, OTHER, kind, kinds
from ._table import SAMPLE_ROWS, Question, Row, Table, filled, is_blank, show

# The scores of a row as a header. Those of its cells add up.
HINT = 1  # a known word among unknown ones
KNOWN_NAME = 2
_NAMED_BY_CALLER = 1000
_HEADER_WORDS = ("amount", "claim", "date", "not_amount")

# Where the numbers and dates of a row stand, and which each is.
Pattern = tuple[tuple[int, str], ...]


def header_score(row: Row, names: tuple[str, ...] = ()) -> int:
    """Rate a row as a header. It scores most if it has one of the names that the caller gave."""
    if any(words.same_name(cell, name) for cell in row for name in names):
        return _NAMED_BY_CALLER if DATE not in kinds(row) else 0
    labels = [cell for cell in row if words.says(cell, *_HEADER_WORDS)]
    if not labels or any(kinds(row)):
        return 0
    return sum(KNOWN_NAME if words.only_has(label, *_HEADER_WORDS) else HINT for label in labels)


def split_header(table: Table, wanted: list[object]) -> None:
    """Move the header out of the rows, and drop the rows above the first claim."""
    head = table.rows[:SAMPLE_ROWS]
    if not head:
        raise ValueError("the file is empty. At least one claim amount is needed.")
    patterns = [_pattern(row) for row in head]
    usual = _usual_pattern(patterns)
    names = tuple(name for name in wanted if isinstance(name, str))
    scores = _score_candidates(table, patterns, usual, names)
    header = _find_header(table, scores, usual)
    if header is None:
        start = _first_claim(table, usual)
    else:
        table.header = [str(cell).strip().removesuffix(".0") for cell in head[header]]
        start = header + 1
        if start < len(head) and _is_units(head[start]):
            start += 1
    for index in range(start):
        if index != header:
            table.pass_over(index, "above the claims")
    table.rows = table.rows[start:]
    table.lines = table.lines[start:]
    if not table.rows:
        raise ValueError("there are no claims below the header. At least one is needed.")


def _pattern(row: Row) -> Pattern:
    return tuple((position, found) for position, found in enumerate(kinds(row)) if found)


def _usual_pattern(patterns: list[Pattern]) -> Pattern:
    """The commonest pattern with a number, which is that of the claims. A tie goes to the lower."""
    counts = Counter(pattern for pattern in reversed(patterns) if NUMBER in dict(pattern).values())
    return counts.most_common(1)[0][0] if counts else ()


def _score_candidates(
    table: Table, patterns: list[Pattern], usual: Pattern, names: tuple[str, ...]
) -> dict[int, int]:
    """Score the rows above the claims that may be the header."""
    head = table.rows[: len(patterns)]
    first_usual = patterns.index(usual) if usual else len(head) - 1
    has_columns = len(filled(head[first_usual])) != 1
    scores = {}
    for index, row in enumerate(head):
        score = header_score(row, names)
        # A lone cell at the left of a wider table is a title.
        is_title = has_columns and len(filled(row)) <= 1 and not is_blank(row[0])
        if score == _NAMED_BY_CALLER and not is_title:
            return {index: score}
        if usual and patterns[index] == usual and not _is_detail(row):
            break
        # Export details can look like claims, but only a plain header outranks them.
        plain_score = KNOWN_NAME if table.follows_gap(index) else 2 * KNOWN_NAME
        is_in_place = index <= first_usual or score >= plain_score
        if is_in_place and not is_title and not patterns[index]:
            scores[index] = score
    return scores


def _find_header(table: Table, scores: dict[int, int], usual: Pattern) -> int | None:
    """Pick the row that looks most like a header, if there is one."""
    if not scores:
        return None
    best = max(scores.values())
    tied = [index for index, score in scores.items() if score == best]
    if best >= KNOWN_NAME:
        return tied[-1]
    # A row that only mentions losses, and stands apart from a later one, is a title.
    stands_apart = any(table.follows_gap(index) for index in scores if index > tied[0])
    if best == HINT and not stands_apart:
        index = tied[0]
    elif usual and _is_unknown_header(table, max(scores), usual):
        index = max(scores)
    else:
        return None
    table.notes.append(f"Took line {table.lines[index]} as the header: {show(table.rows[index])}")
    return index


def _is_unknown_header(table: Table, index: int, usual: Pattern) -> bool:
    """Accept a row of unfamiliar words as the header, unless it may be a bad claim."""
    row = table.rows[index]
    label = _text_at(row, position=usual[-1][0])
    above = [earlier for earlier in table.rows[: index + 1] if not _is_detail(earlier)]
    if not label or any(_may_be_claim(earlier, usual) for earlier in above):
        return False
    if len(usual) == 1 and not header_score(row) and not words.only_has(label):
        doubt = f"{show(label)} on line {table.lines[index]} is no number. Is it the header?"
        raise Question(doubt, {"column": label}, likely=True)
    return True


def _first_claim(table: Table, usual: Pattern) -> int:
    """Find where a table without a header starts."""
    if not usual:
        first = f"line {table.lines[0]} is {show(table.rows[0])}"
        raise ValueError(f"no amounts found; {first}. Pass delimiter= if it holds columns.")
    start = next(index for index, row in enumerate(table.rows) if _may_be_claim(row, usual))
    # Where claims begin with a name, a name just above them is a claim without its amount.
    begin_with_name = 0 not in dict(usual)
    while begin_with_name and start > 0 and not table.follows_gap(start):
        if header_score(table.rows[start - 1]):
            break
        start -= 1
    return start


def _text_at(row: Row, position: int) -> str:
    return str(row[position]).strip() if position < len(row) else ""


def _is_detail(row: Row) -> bool:
    """Tell whether a row has the form of an export detail, such as ``Rows: | 39``."""
    cells = filled(row)
    return len(cells) == 2 and kind(cells[0]) == OTHER and kind(cells[1]) != OTHER


def _may_be_claim(row: Row, usual: Pattern) -> bool:
    """Tell whether a row has a value, or a failed try at one, where claims have theirs."""
    for position, usual_kind in usual:
        text = _text_at(row, position)
        if not text or text.startswith("```"):
            continue
        mistyped = re.search(r"\d", text) and not re.search(r"[^\W\d]{3}|^[^\W\d]|年", text)
        missing = re.match(r"#\w", text) or words.is_just(text, "missing", "no_number")
        if kind(row[position]) == usual_kind or mistyped or missing:
            return True
    return False


def _is_units(row: Row) -> bool:
    """Tell whether a row holds only units, such as ``dd.mm.yyyy | EUR``, and dashes."""
    labels = [cell for cell in row if words.fold(cell)]
    return bool(labels) and not any(kinds(row)) and all(map(words.only_has, labels))
