"""The search over the sets of quotes that can be bought together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

from .comparison import Comparison, Origin, Progress, assess_each, before_search, for_search
from .programme import Programme, overlap
from .terms import Terms
from .treaties import Aggregate, Layer, Treaty

_MOST_QUOTES = 10  # they make 1,023 sets


def choose(
    terms: Terms, capital: float, quotes: Iterable[Treaty], progress: Progress = iter
) -> Comparison:
    """Try every set of up to ten quotes. `best()` is then the set to buy, as a `Programme`.

    A set applies its layers first, as a tower; then its curves, its quota shares, and its
    aggregate covers from the highest down. Each keeps its price. Layers that overlap are
    alternatives, and so are whole programmes.
    """
    quotes = tuple(quotes)
    found = before_search(terms, capital, quotes)
    offers = [outcome.treaty for outcome in found.given]
    if len(offers) > _MOST_QUOTES:
        raise ValueError(f"quotes must be at most {_MOST_QUOTES} treaties; got {len(offers)}")
    searched, failures = assess_each(for_search(terms), progress(_sets(offers)), quick=True)
    return replace(
        found,
        searched=searched,
        given=(),
        failures=found.failures + failures,
        _origin=Origin(terms, capital=None, given=(), repeat=partial(choose, quotes=quotes)),
    )


def _sets(offers: Sequence[Treaty]) -> list[Programme]:
    """Each offer alone, and then every set of single covers that can be bought."""
    sets = [Programme(offer) for offer in offers]
    covers = sorted((offer for offer in offers if not isinstance(offer, Programme)), key=_place)
    for size in range(2, len(covers) + 1):
        for chosen in combinations(covers, size):
            tower = [cover for cover in chosen if isinstance(cover, Layer)]
            if not overlap(tower):
                sets.append(Programme(tower, *chosen[len(tower) :]))
    return sets


def _place(cover: Treaty) -> tuple[int, float]:
    """Where a cover stands in a set."""
    if isinstance(cover, Layer):
        return 0, cover.attachment
    if isinstance(cover, Aggregate):
        return 3, -cover.attachment
    return 1 if cover.per_claim else 2, 0
