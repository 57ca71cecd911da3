"""The search over the sets of quotes that can be bought together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from operator import attrgetter

from .comparison import Comparison, Origin, Progress, assess_each, before_search, for_search
from .programme import Programme, cede_too_much, overlap
from .terms import Terms
from .treaties import Aggregate, Layer, QuotaShare, Treaty

_MOST_QUOTES = 10  # they make 1,023 sets


def choose(
    terms: Terms, capital: float, quotes: Iterable[Treaty], progress: Progress = iter
) -> Comparison:
    """Try every set of up to ten quotes. `best()` is then the set to buy, as a `Programme`.

    A set applies its layers first, then its curves one after another, then its quota shares, and
    last its aggregate covers. Layers stand side by side, and so do quota shares and aggregate
    covers: two quota shares of 25% cede 50%. Covers that together would pay some amount twice are
    alternatives, and so are whole programmes.

    A quota share bears its share of the premiums of the layers and curves before it, so quote its
    price as if it stood alone. Such a set is a `Programme` with ``share_premiums=True``.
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
    covers = [offer for offer in offers if not isinstance(offer, Programme)]
    for size in range(2, len(covers) + 1):
        for chosen in combinations(covers, size):
            programme = _together(chosen)
            if programme is not None:
                sets.append(programme)
    return sets


def _together(covers: Sequence[Treaty]) -> Programme | None:
    """The programme that the covers make; None if they would pay some amount twice."""
    upward = attrgetter("attachment")
    layers = sorted((cover for cover in covers if isinstance(cover, Layer)), key=upward)
    curves = [cover for cover in covers if cover.per_claim and not isinstance(cover, Layer)]
    quota_shares = [cover for cover in covers if isinstance(cover, QuotaShare)]
    aggregates = sorted((cover for cover in covers if isinstance(cover, Aggregate)), key=upward)
    if overlap(layers) or cede_too_much(quota_shares) or overlap(aggregates):
        return None
    protected = bool(quota_shares and (layers or curves))
    return Programme(layers, *curves, quota_shares, aggregates, share_premiums=protected)
