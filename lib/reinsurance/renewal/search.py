"""The search over treaties for the most profit that a capital allows."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import pairwise

from .comparison import Comparison, Origin, Progress, before_search, for_search
from .families import Family, families, rounded
from .outcome import Outcome
from .quotes import choose
from .terms import Terms
from .treaties import Layer, Treaty

__all__ = ["Comparison", "Family", "Progress", "choose", "compare"]

_MARGIN_IN_ERRORS = 2  # standard errors of the capital that a simulated search leaves unused,
_LARGEST_MARGIN = 0.02  # but at most this share of the capital
_AS_GOOD_AS_ZERO = 1e-3  # of its neighbour on the grid; halving toward zero would never end


def compare(
    terms: Terms,
    capital: float,
    treaties: Iterable[Treaty] = (),
    reinstatements: int | None = 2,
    progress: Progress = iter,
    *,
    reinstatement_rate: float = 0,
) -> Comparison:
    """Search quota shares, per-claim layers and aggregate covers, and assess `treaties` too.

    Each kind is tried on a grid of limits and attachments. Where the capital binds between two
    neighbours, the attachment or share is then bisected to three or four digits.

    Parameters
    ----------
    terms
        The book, the income and the prices.
    capital
        What the insurer can put behind the year.
    treaties
        Quotes, or any others.
    reinstatements, reinstatement_rate
        Of the layers searched.
    progress
        Wraps the steps of the search, as `tqdm` does.
    """
    layer = partial(Layer, reinstatements=reinstatements, reinstatement_rate=reinstatement_rate)
    layer(0, 1)  # refuses a bad number before the search begins
    treaties = tuple(treaties)
    found = before_search(terms, capital, treaties)
    error = found.gross.errors.get("capital", 0)
    margin = min(_MARGIN_IN_ERRORS * error, _LARGEST_MARGIN * found.capital)

    trial = for_search(terms)
    searched = []
    failures = list(found.failures)
    for family in progress(families(trial, layer)):
        try:
            searched += _follow(trial, found.capital - margin, family)
        except ValueError as reason:
            failures.append((family.make(family.grid[0]).kind, str(reason)))

    repeat = partial(
        compare,
        treaties=treaties,
        reinstatements=reinstatements,
        reinstatement_rate=reinstatement_rate,
    )
    return replace(
        found,
        searched=tuple(outcome for outcome in searched if outcome.ceded_mean),
        failures=tuple(dict.fromkeys(failures)),
        margin=margin,
        _origin=Origin(terms, capital=found.capital, given=found.given, repeat=repeat),
    )


def _follow(terms: Terms, capital: float, family: Family) -> list[Outcome]:
    """A family's outcomes on its grid, and on the way to each place where the capital binds."""
    tried = {number: terms.assess(family.make(number), quick=True) for number in family.grid}
    for neighbours in pairwise(family.grid):
        inside, outside = sorted(neighbours, key=lambda number: tried[number].capital)
        if not tried[inside].capital <= capital < tried[outside].capital:
            continue
        while tried[outside].profit > tried[inside].profit:
            middle = rounded((inside + outside) / 2, family.digits)
            if middle in tried or middle < _AS_GOOD_AS_ZERO * max(neighbours):
                break
            tried[middle] = terms.assess(family.make(middle), quick=True)
            if tried[middle].capital <= capital:
                inside = middle
            else:
                outside = middle
    return list(tried.values())
