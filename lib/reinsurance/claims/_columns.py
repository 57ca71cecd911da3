"""Choose the columns that hold the amounts and the dates."""

import re
from collections import Counter

import numpy as np

from . import _words as words
from ._dates import YEAR, is_date, parse_dates, parse_periods, span
from ._layout import DATE, NUMBER, kind
from ._table import SAMPLE_ROWS, Cell, Question, Settings, Table, filled, show


def choose_columns(table: Table, given: Settings) -> None:
    """Settle the positions of the amounts and of the dates, if there are any."""
    ignored = [locate(table, "ignore", wanted) for wanted in given.get("ignore", ())]
    free = [i for i in range(table.width) if i not in ignored]
    cells = {i: filled(table.column(i, SAMPLE_ROWS)) for i in free}
    amounts = locate(table, "column", given["column"]) if "column" in given else None
    if given.get("date_column", False) is False:
        dated = [i for i in free if i != amounts and _holds_dates(table.name(i), cells[i])]
    else:
        dated = [locate(table, "date_column", given["date_column"])]
    if amounts is None:
        amounts = _find_amounts(table, {i: cells[i] for i in free if i not in dated}, given)
    elif amounts in dated:
        raise ValueError("column= and date_column= must be different columns.")
    table.amount_at = amounts
    if dated and given.get("date_column") is not False:
        table.date_at = _pick_dates(table, dated)
    table.unused = [i for i in free if i not in (amounts, table.date_at)]


def locate(table: Table, argument: str, wanted: object) -> int:
    """Return the position of the column that an argument names."""
    positions = range(table.width - table.indexes)
    if isinstance(wanted, str):
        found = [i for i in range(table.width) if words.same_name(table.name(i), wanted)]
    else:
        found = [i for i in positions if i == wanted and not isinstance(wanted, bool)]
    if len(found) != 1:
        headers = f"one of {table.header}, or " if table.header and not found else ""
        raise ValueError(
            f"{argument}={wanted!r} matches {len(found) or 'no'} columns. "
            f"Pass {headers}a position from 0 to {len(positions) - 1}."
        )
    return found[0]


def describe(table: Table, given: Settings) -> tuple[str, str]:
    """Say which columns were read, and which were not."""
    joins = [name for name in ("claim_id", "latest") if type(given.get(name, False)) is not bool]
    read = [locate(table, name, given[name]) for name in joins]
    keys = [*given.get("ignore", ()), *(table.key(i) for i in table.unused if i not in read)]
    ignored = ", ".join(repr(key) if isinstance(key, str) else f"position {key}" for key in keys)
    dates = "none" if table.date_at is None else f"column {table.key(table.date_at)!r}"
    amounts = f"column {table.key(table.amount_at)!r}"
    return f"Amounts: {amounts}. Dates: {dates}.", f"Columns ignored: {ignored or 'none'}."


def _which_dates(table: Table, doubt: str, positions: list[int]) -> Question:
    """Ask which of these columns dates the claims."""
    ranked = sorted(positions, key=lambda i: -words.dates_loss(table.name(i)))
    return Question(doubt, *({"date_column": key} for key in [*map(table.key, ranked), False]))


def _holds_dates(name: str, cells: list[Cell]) -> bool:
    counts = Counter(map(kind, cells))
    if words.says(name, "date"):
        plain = words.only_has(name, "date", "amount", "claim", "plain_date")
        return bool(counts[DATE] or counts[NUMBER] or (plain and cells))
    return counts[DATE] > len(cells) / 3 and not _is_plain_amount(name)


def _is_plain_amount(name: str) -> bool:
    return words.names_amount(name) and words.only_has(name, "amount", "claim")


def _pick_dates(table: Table, dated: list[int]) -> int:
    plain = [
        i
        for i in dated
        if table.says(i, "date")
        and words.only_has(re.sub("(?i)loss", "", table.name(i)), "date", "plain_date")
    ]
    best = plain or [i for i in dated if words.dates_loss(table.name(i)) == words.SURELY] or dated
    if len(best) > 1:
        raise _which_dates(table, "Several columns hold dates. Which is that of the loss?", dated)
    return best[0]


def _find_amounts(table: Table, columns: dict[int, list[Cell]], given: Settings) -> int:
    numbers = {i: [cell for cell in cells if kind(cell) == NUMBER] for i, cells in columns.items()}
    numeric = [i for i in columns if len(numbers[i]) > len(columns[i]) / 3]
    possible = [i for i in numeric if not table.says(i, "not_amount") or table.says(i, "insured")]
    named = [i for i in columns if words.names_amount(table.name(i))]
    # A column plainly named as the amount is the amount, even if all its cells are bad.
    best = [i for i in named if numbers[i]] or [i for i in named if _is_plain_amount(table.name(i))]
    if best:
        claims = [i for i in numeric if words.names_amount(table.name(i), "claim")]
        best += [i for i in claims if i not in named and not _are_whole(numbers[i])]
    else:
        best = [i for i in possible if len(columns) == 1 or not _is_counter_or_year(numbers[i])]

    def rank(i: int) -> tuple[int, ...]:
        """A claim's whole size comes before its parts, and a full column before a sparse one."""
        whole, part = table.says(i, "whole_claim", "restated"), table.says(i, "paid", "reserve")
        unlikely = table.says(i, "cover") or not (whole or i in best)
        return unlikely, part, not whole, -len(numbers[i]), -len(set(numbers[i]))

    def which(doubt: str, positions: list[int]) -> Question:
        return Question(doubt, *({"column": table.key(i)} for i in sorted(positions, key=rank)))

    if not best:
        raise which(
            f"No column of amounts found; the header is {table.header or 'absent'} and line "
            f"{table.lines[0]} is {show(table.rows[0])}. Are the columns told apart (delimiter=)?",
            numeric,
        )
    # Another column may be the same loss in another measure, or fill the gaps of this one.
    shared = set(words.fold(table.name(best[0])).split())
    has_gaps = "missing" not in given.get("skip", ())
    rivals = [
        i
        for i in possible
        if i not in best and not words.is_just(table.name(i), "claim_id")
        if shared & set(words.fold(table.name(i)).split())
        or table.says(i, "restated")
        or (has_gaps and len(numbers[i]) > len(numbers[best[0]]) > 0 and table.name(i))
    ]
    doubt = "Several columns may hold the amounts. If a claim is their sum, add a column for that."
    question = which(doubt, sorted(best + rivals))
    if len(best) > 1:
        raise question
    if rivals:
        table.doubts.append(question)
    return best[0]


def _are_whole(numbers: list[Cell]) -> bool:
    return all(re.fullmatch(r"\d{1,15}(?:\.0)?", str(cell).strip()) for cell in numbers)


def _is_counter_or_year(numbers: list[Cell]) -> bool:
    if len(numbers) < 3 or not _are_whole(numbers):
        return False
    values = np.array([float(str(cell)) for cell in numbers])
    return bool((np.diff(values) == 1).all() or ((values >= 1900) & (values <= 2100)).all())


def find_periods(table: Table) -> None:
    """Take the dates from a column of years or months, if one settles them."""
    labels = {i: table.name(i) for i in table.unused if table.dates is None}
    kinds = "period", "plain_period", "plain_date", "of_loss"
    named = [i for i, n in labels.items() if words.says(n, "period") and words.only_has(n, *kinds)]
    short = [i for i in named if table.holds(i, r"\d{1,3}", None)]
    months = [i for i in short if table.holds(i, r"0?[1-9]|1[012]", None)]
    in_months = [i for i in short if words.says(labels[i], "month")]
    found = [i for i in named if i not in months + in_months] or [
        i
        for i, label in labels.items()
        if table.holds(i, YEAR + (r"-\d\d" if label else r"(?:-\d\d)?"), 1)
        and not words.says(label, "not_amount")
    ]
    if not found:
        return
    dates, doubt = parse_periods(table, found[0]), "It is not plain which years the losses are of."
    differ = len({tuple(table.column(i)) for i in found}) > 1
    if differ or np.isnat(dates).any() or np.ptp(dates).astype(int) > 80 * 365:
        return table.doubts.append(_which_dates(table, doubt, found))
    # Two digits may as well number periods, or the years of a simulation.
    unlikely = dates.max() > np.datetime64("today") or "period" in labels[found[0]].lower()
    if found[0] in short and unlikely:
        table.doubt(doubt, {"date_column": False}, {"date_column": table.key(found[0])})
    for position in [i for i in months if i in in_months][:1]:
        table.notes.append(f"Took the months from column {table.key(position)!r}.")
        offsets = np.array([float(str(cell)) - 1 for cell in table.column(position)])
        dates = dates.astype("datetime64[Y]") + offsets.astype("timedelta64[M]")
        table.unused.remove(position)
    table.date_at, table.dates = found[0], dates.astype("datetime64[D]")
    table.unused.remove(found[0])


def doubt_dates(table: Table) -> None:
    """Ask if a column with as good a claim to date the losses gives another period."""
    if table.dates is None or table.date_at is None:
        return
    rank = words.dates_loss(table.name(table.date_at))
    for position in table.unused if rank < words.SURELY else ():
        other, cells = words.dates_loss(table.name(position)), table.column(position, SAMPLE_ROWS)
        years = table.holds(position, f"{YEAR}|") and len(set(filled(cells))) > (other == rank)
        if (years and other >= rank) or (other > rank and is_date(cells[0])):
            dates = np.fmax(*(parse_dates(table, position, order) for order in (True, False)))
            ours, its = span(table.dates), span(dates)
            doubt = f"Column {table.key(table.date_at)!r} dates the losses from {ours}, but"
            if ours != its and np.nanmax(dates) <= np.datetime64("today"):
                doubt = f"{doubt} {table.key(position)!r} from {its}."
                table.doubts.append(_which_dates(table, doubt, [position, table.date_at]))
