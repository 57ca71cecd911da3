"""Choose the column that holds the amounts."""

import re
from typing import NamedTuple

import numpy as np

from . import _words as words
from ._cells import MOSTLY, NUMBER, kind
from ._table import Cell, Question, Settings, Table, show

_FIRST_YEAR = 1900
_LAST_YEAR = 2100


class _Column(NamedTuple):
    """What the first rows show of a column."""

    position: int
    name: str
    numbers: list[Cell]
    is_numeric: bool


def find_amounts(table: Table, samples: dict[int, list[Cell]], given: Settings) -> int:
    """Return the position of the amounts, given the first filled cells of each free column."""
    columns = [_summarise(table, position, cells) for position, cells in samples.items()]
    best = _named_as_amounts(columns) or _unnamed_candidates(columns)
    if not best:
        doubt = (
            f"No column of amounts found; the header is {table.header or 'absent'} and line "
            f"{table.lines[0]} is {show(table.rows[0])}. Are the columns told apart (delimiter=)?"
        )
        raise _which(table, doubt, [column for column in columns if column.is_numeric], best)
    others = [column for column in columns if column not in best]
    rivals = [column for column in others if _is_rival(column, best[0], given)]
    if len(best) > 1 or rivals:
        doubt = (
            "Several columns may hold the amounts. If a claim is their sum, add a column for that."
        )
        question = _which(table, doubt, best + rivals, best)
        if len(best) > 1:
            raise question
        table.doubts.append(question)
    return best[0].position


def _summarise(table: Table, position: int, cells: list[Cell]) -> _Column:
    numbers = [cell for cell in cells if kind(cell) == NUMBER]
    is_numeric = len(numbers) > MOSTLY * len(cells)
    return _Column(position, table.name(position), numbers, is_numeric)


def _named_as_amounts(columns: list[_Column]) -> list[_Column]:
    named = [column for column in columns if words.names_amount(column.name)]
    best = [column for column in named if column.numbers]
    if not best:
        # A column plainly named as the amount is the amount, even if all its cells are bad.
        best = [column for column in named if words.is_plain_amount(column.name)]
    if not best:
        return []
    return best + [column for column in columns if column not in named and _is_claim_size(column)]


def _is_claim_size(column: _Column) -> bool:
    """Under a header such as "Claim", whole numbers may as well be ids."""
    named = words.names_amount(column.name, "claim")
    return column.is_numeric and named and not _are_whole(column.numbers)


def _unnamed_candidates(columns: list[_Column]) -> list[_Column]:
    possible = [column for column in columns if _is_possible(column)]
    if len(columns) == 1:
        return possible
    return [column for column in possible if not _is_counter_or_year(column.numbers)]


def _is_possible(column: _Column) -> bool:
    ruled_out = words.says(column.name, "not_amount") and not words.says(column.name, "insured")
    return column.is_numeric and not ruled_out


def _is_rival(column: _Column, chosen: _Column, given: Settings) -> bool:
    """Another column may be the same loss in another measure, or fill the gaps of this one."""
    if not _is_possible(column) or words.is_just(column.name, "claim_id"):
        return False
    shared_words = set(words.fold(column.name).split()) & set(words.fold(chosen.name).split())
    if shared_words or words.says(column.name, "restated"):
        return True
    if "missing" in given.get("skip", ()) or not column.name:
        return False
    return len(column.numbers) > len(chosen.numbers) > 0


def _which(table: Table, doubt: str, columns: list[_Column], best: list[_Column]) -> Question:
    ranked = sorted(columns, key=lambda column: _rank(column, is_best=column in best))
    return Question(doubt, *({"column": table.key(column.position)} for column in ranked))


def _rank(column: _Column, is_best: bool) -> tuple[int, ...]:
    """A claim's whole size comes before its parts, and a full column before a sparse one."""
    is_whole = words.says(column.name, "whole_claim", "restated")
    is_part = words.says(column.name, "paid", "reserve")
    is_unlikely = words.says(column.name, "cover") or not (is_whole or is_best)
    count = len(column.numbers)
    different = len(set(column.numbers))
    return is_unlikely, is_part, not is_whole, -count, -different, column.position


def _are_whole(numbers: list[Cell]) -> bool:
    return all(re.fullmatch(r"\d{1,15}(?:\.0)?", str(cell).strip()) for cell in numbers)


def _is_counter_or_year(numbers: list[Cell]) -> bool:
    if len(numbers) < 3 or not _are_whole(numbers):
        return False
    values = np.array([float(str(cell)) for cell in numbers])
    is_counter = (np.diff(values) == 1).all()
    are_years = ((values >= _FIRST_YEAR) & (values <= _LAST_YEAR)).all()
    return bool(is_counter or are_years)
