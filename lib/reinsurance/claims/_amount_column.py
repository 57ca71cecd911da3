"""Choose the column that holds the amounts."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from . import _words as words
from ._amounts import numbers_in
from ._cells import MOSTLY, NUMBER, kind
from ._table import MOST_CHOICES, SAMPLE_ROWS, Cell, Question, Settings, Table, show

_FIRST_YEAR = 1900
_LAST_YEAR = 2100
_FEWEST_TO_JUDGE = 10  # fewer numbers say nothing by their shape
_LEAST_SKEW = 3  # the largest claim over the median; codes and readings spread less
_LEAST_CORRELATION = 0.6  # of the logarithms of one loss in two measures
_LEAST_SHARE_OF_A_PART = 0.8  # recoveries may bring the incurred below the paid
_ROUNDING = 1e-3


@dataclass(eq=False)
class _Column:
    """What the first rows show of a column."""

    sample: Table
    position: int
    name: str
    numbers: list[Cell]
    is_numeric: bool

    @cached_property
    def values(self) -> NDArray[np.float64]:
        return numbers_in(self.sample, self.position)

    def says(self, *kinds: str) -> bool:
        return words.says(self.name, *kinds)


class _Fit(IntEnum):
    """How well a column fits the size of a claim, the best first."""

    WHOLE = auto()
    PAID = auto()
    NAMED = auto()
    PART = auto()
    UNNAMED = auto()
    UNLIKE_MONEY = auto()
    COVER = auto()


def find_amounts(table: Table, samples: dict[int, list[Cell]], given: Settings) -> int:
    """Return the position of the amounts, given the first filled cells of each free column."""
    sample = replace(table, rows=table.rows[:SAMPLE_ROWS])
    columns = [_summarise(sample, position, cells) for position, cells in samples.items()]
    best = _named_as_amounts(columns) or _unnamed_candidates(columns)
    if not best:
        doubt = (
            f"No column of amounts found; the header is {table.header or 'absent'} and line "
            f"{table.lines[0]} is {show(table.rows[0])}. Are the columns told apart (delimiter=)? "
            "If so, and one holds the amounts, name it by column=."
        )
        numeric = [column for column in columns if column.is_numeric]
        raise _which(table, doubt, [column for column in numeric if _fit(column) <= _Fit.UNNAMED])
    others = [column for column in columns if column not in best]
    candidates = best + [column for column in others if _is_rival(column, best[0], given)]
    if len(candidates) == 1:
        return best[0].position
    incurred = _incurred_beside_parts(candidates)
    if incurred and any(_is_reserve(column) for column in columns):
        table.notes.append(f"Took {incurred.name!r} for the whole claim, and not its parts.")
        return incurred.position
    likely = incurred or _sum_of_parts(candidates, columns) or _only_cost(candidates)
    doubt = "Which column holds the amounts?"
    if not likely:
        doubt += " If a claim is the sum of several, add a column for that."
    question = _which(table, doubt, candidates, likely=likely)
    if len(best) > 1:  # no column stands out, so there is no reading to return with a warning
        raise question
    table.doubts.append(question)
    return best[0].position


def _summarise(table: Table, position: int, cells: list[Cell]) -> _Column:
    numbers = [cell for cell in cells if kind(cell) == NUMBER]
    is_numeric = len(numbers) > MOSTLY * len(cells)
    return _Column(table, position, table.name(position), numbers, is_numeric)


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
    ruled_out = column.says("not_amount") and not column.says("insured")
    return column.is_numeric and not ruled_out


def _is_rival(column: _Column, chosen: _Column, given: Settings) -> bool:
    """Another column may be the same loss in another measure, or fill the gaps of this one."""
    if not _is_possible(column) or words.is_just(column.name, "claim_id"):
        return False
    shared_words = set(words.fold(column.name).split()) & set(words.fold(chosen.name).split())
    if shared_words or column.says("restated"):
        return True
    if chosen.says("claimed"):  # what was asked for is seldom what it cost
        return _goes_with(column, chosen)
    if "missing" in given.get("skip", ()) or not column.name:
        return False
    return len(column.numbers) > len(chosen.numbers) > 0 and _goes_with(column, chosen)


def _goes_with(column: _Column, chosen: _Column) -> bool:
    """Tell whether a column rises and falls with the chosen one, as far as the rows can show."""
    if _is_counter_or_year(column.numbers):
        return False
    both = (column.values > 0) & (chosen.values > 0) & np.isfinite(column.values * chosen.values)
    if both.sum() < _FEWEST_TO_JUDGE:
        return _is_like_money(column)
    logarithms = np.log([column.values[both], chosen.values[both]])
    vary = (np.ptp(logarithms, axis=1) > 0).all()
    return bool(vary and np.corrcoef(logarithms)[0, 1] > _LEAST_CORRELATION)


def _is_like_money(column: _Column) -> bool:
    positive = column.values[column.values > 0]
    return positive.size < _FEWEST_TO_JUDGE or positive.max() > _LEAST_SKEW * np.median(positive)


def _is_reserve(column: _Column) -> bool:
    return _is_possible(column) and column.says("reserve")


def _is_part(column: _Column) -> bool:
    return column.says("paid", "reserve", "other_part") and not column.says("restated")


def _incurred_beside_parts(candidates: list[_Column]) -> _Column | None:
    """The column that is plainly the incurred amount, if every other is a part of it."""
    wholes = [c for c in candidates if not _is_part(c) and _fit(c) != _Fit.COVER]
    if len(wholes) != 1:
        return None
    whole = wholes[0]
    if not whole.says("incurred") or not words.only_has(whole.name, "incurred", "plain_size"):
        return None
    has_incurred_parts = any(c.says("incurred") for c in candidates if c is not whole)
    if has_incurred_parts and not whole.says("total"):
        return None
    largest_part = max((np.nansum(c.values) for c in candidates if _is_part(c)), default=0)
    return whole if np.nansum(whole.values) >= _LEAST_SHARE_OF_A_PART * largest_part else None


def _sum_of_parts(candidates: list[_Column], columns: list[_Column]) -> _Column | None:
    """The one column that is the paid plus the reserve, or is named as the total of the rest."""
    if any(column.says("restated", "other_measure", "claimed") for column in candidates):
        return None
    paid = [column for column in candidates if column.says("paid")]
    reserves = [column for column in candidates if column.says("reserve")]
    found = []
    for column in columns:
        if not _is_possible(column) or _is_part(column):
            continue
        ways = [list(pair) for pair in product(paid, reserves)]
        if column.says("total") and not paid:  # others may have paid a part of the total
            ways.append([c for c in candidates if c is not column and _fit(c) != _Fit.COVER])
        if any(_is_sum(column, parts) for parts in ways):
            found.append(column)
    if len(found) != 1:
        return None
    others = [column for column in candidates if column is not found[0]]
    return None if any(column.says("incurred") for column in others) else found[0]


def _is_sum(column: _Column, parts: list[_Column]) -> bool:
    known = np.isfinite(column.values)
    if len(parts) < 2 or not known.any():
        return False
    sums = np.nansum([part.values for part in parts], axis=0)
    return np.allclose(column.values[known], sums[known], rtol=_ROUNDING)


def _only_cost(candidates: list[_Column]) -> _Column | None:
    """The column of a claim's cost, if all the others give the size of the cover."""
    costs = [column for column in candidates if _fit(column) != _Fit.COVER]
    if len(costs) == 1 and costs[0].says("cost") and _fit(costs[0]) <= _Fit.PAID:
        return costs[0]
    return None


def _which(
    table: Table, doubt: str, columns: list[_Column], likely: _Column | None = None
) -> Question:
    """Offer the few columns that fit best, and the full before the sparse."""
    others = [column for column in columns if column is not likely]
    others.sort(key=lambda column: (_fit(column), -np.count_nonzero(column.values > 0)))
    ranked = [likely, *others] if likely else others
    plausible = [column for column in ranked if column is likely or _fit(column) <= _Fit.UNNAMED]
    offered = (plausible or ranked)[:MOST_CHOICES]
    if len(offered) < len(ranked) and not likely:
        doubt += f" Of {len(ranked)} columns, these fit best:"
    answers = [{"column": table.key(column.position)} for column in offered]
    return Question(doubt, *answers, likely=likely is not None)


def _fit(column: _Column) -> _Fit:
    if column.says("cover") and not column.says("cost"):
        return _Fit.COVER
    if column.says("reserve", "other_part"):
        return _Fit.PART
    if column.says("paid"):
        return _Fit.PAID
    if column.says("whole_claim", "restated", "insured") or words.is_plain_amount(column.name):
        return _Fit.WHOLE
    if words.names_amount(column.name):
        return _Fit.NAMED
    if _are_digits(column.numbers):
        return _Fit.UNLIKE_MONEY
    return _Fit.UNNAMED if column.says("claim") or _is_like_money(column) else _Fit.UNLIKE_MONEY


def _are_digits(numbers: list[Cell]) -> bool:
    """Single digits are flags, classes or counts."""
    return all(re.fullmatch(r"\d(?:\.0)?", str(cell).strip()) for cell in numbers)


def _are_whole(numbers: list[Cell]) -> bool:
    return all(re.fullmatch(r"\d{1,15}(?:\.0)?", str(cell).strip()) for cell in numbers)


def _is_counter_or_year(numbers: list[Cell]) -> bool:
    if len(numbers) < 3 or not _are_whole(numbers):
        return False
    values = np.array([float(str(cell)) for cell in numbers])
    is_counter = (np.diff(values) == 1).all()
    are_years = ((values >= _FIRST_YEAR) & (values <= _LAST_YEAR)).all()
    return bool(is_counter or are_years)
