"""The search over treaties for the most profit that a capital allows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from .._arguments import number
from ..loss import Loss
from .outcome import Outcome
from .programme import Programme, overlap
from .terms import Terms
from .treaties import Aggregate, Layer, QuotaShare, Treaty

# Treaties that differ in one number: how to make one, the numbers to try first, and their digits.
Family = tuple[Callable[[float], Treaty], Sequence[float], int]
Progress = Callable[[Sequence[Any]], Iterable[Any]]
_MOST_QUOTES = 10


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare` or `choose` found.

    Attributes
    ----------
    terms
        As given.
    capital
        As given.
    gross
        The outcome with no cover.
    searched
        Every treaty that the search tried. If simulated, they stand on years kept for the search.
    given
        The treaties passed in, such as quotes.
    failures
        For each treaty or kind that has no outcome, the reason.
    margin
        The capital that a simulated search leaves unused, against its own error.
    """

    terms: Terms
    capital: float
    gross: Outcome
    searched: tuple[Outcome, ...]
    given: tuple[Outcome, ...]
    failures: tuple[tuple[str, str], ...]
    margin: float = 0.0
    _judged: dict[tuple[Terms, Outcome], Outcome] = field(default_factory=dict, repr=False)

    @property
    def frontier(self) -> list[Outcome]:
        """By rising capital, the treaties that no other beats on both capital and profit."""
        efficient: list[Outcome] = []
        for outcome in sorted(self._credible, key=lambda o: (o.capital, -o.profit)):
            if not efficient or outcome.profit > efficient[-1].profit:
                efficient.append(outcome)
        return efficient

    def best(self, kind: type[Treaty] = Treaty) -> Outcome | None:
        """The most profitable treaty of a kind within the capital; None if there is none.

        Treaties that make a sure profit are passed over, as their price cannot be real. A treaty
        of the search is assessed afresh, on years that did not choose it, and must fit there too.
        """
        for outcome in sorted(self._credible, key=lambda o: -o.profit):
            room = self.capital - self.margin * (outcome in self.searched)
            if isinstance(outcome.treaty, kind) and outcome.capital <= room:
                judged = self._judge(outcome) if outcome in self.searched else outcome
                if judged.capital <= self.capital:
                    return judged
        return None

    def _judge(self, outcome: Outcome) -> Outcome:
        if (self.terms, outcome) not in self._judged:  # copies of a comparison share these
            self._judged[self.terms, outcome] = self.terms.assess(outcome.treaty)
        return self._judged[self.terms, outcome]

    @property
    def _credible(self) -> list[Outcome]:
        return [o for o in (self.gross, *self.given, *self.searched) if not o.sure_profit]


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
    found, trial = _begin(terms, capital, treaties), replace(terms, seed=terms.seed + 1)
    searched, failures = [], list(found.failures)
    margin = min(2 * found.gross.errors.get("capital", 0), 0.02 * found.capital)
    for make, grid, digits in progress(list(_families(trial, layer))):
        try:
            searched += _follow(trial, found.capital - margin, (make, grid, digits))
        except ValueError as reason:
            failures.append((make(grid[0]).kind, str(reason)))
    useful = tuple(outcome for outcome in searched if outcome.ceded_mean)
    return replace(found, searched=useful, failures=tuple(dict.fromkeys(failures)), margin=margin)


def choose(
    terms: Terms, capital: float, quotes: Iterable[Treaty], progress: Progress = iter
) -> Comparison:
    """Try every set of up to ten quotes. `best()` is then the set to buy, as a `Programme`.

    A set applies its layers first, as a tower; then its curves, its quota shares, and its
    aggregate covers from the highest down. Each keeps its price. Layers that overlap are
    alternatives, and so are whole programmes.
    """
    found, trial = _begin(terms, capital, quotes), replace(terms, seed=terms.seed + 1)
    offers = [outcome.treaty for outcome in found.given]
    if len(offers) > _MOST_QUOTES:
        raise ValueError(f"quotes must be at most {_MOST_QUOTES} treaties; got {len(offers)}")
    sets = [Programme(offer) for offer in offers]
    single = sorted((o for o in offers if not isinstance(o, Programme)), key=_place)
    for size in range(2, len(single) + 1):
        for chosen in combinations(single, size):
            if not overlap(tower := [offer for offer in chosen if isinstance(offer, Layer)]):
                sets.append(Programme(tower, *chosen[len(tower) :]))
    searched, failures = _assess_each(trial, progress(sets), quick=True)
    return replace(found, searched=searched, given=(), failures=found.failures + failures)


def _place(cover: Treaty) -> tuple[int, float]:
    """Where a cover stands in a set."""
    if isinstance(cover, Layer | Aggregate):
        return (0, cover.attachment) if cover.per_claim else (3, -cover.attachment)
    return 1 if cover.per_claim else 2, 0


def _begin(terms: Terms, capital: float, treaties: Iterable[Treaty]) -> Comparison:
    """No cover and the given treaties, before any search."""
    capital, gross = number("capital", capital, at_least=0), terms.assess(QuotaShare(0))
    return Comparison(terms, capital, gross, (), *_assess_each(terms, treaties, quick=False))


def _assess_each(
    terms: Terms, treaties: Iterable[Treaty], quick: bool
) -> tuple[tuple[Outcome, ...], tuple[tuple[str, str], ...]]:
    """The outcomes, and the reason for each treaty that has none."""
    outcomes, failures = [], []
    for treaty in treaties:
        try:
            outcomes.append(terms.assess(treaty, quick=quick))
        except ValueError as reason:
            if not isinstance(treaty, Treaty):
                raise
            failures.append((str(treaty), str(reason)))
    return tuple(outcomes), tuple(failures)


def _families(terms: Terms, layer: Callable[..., Layer]) -> Iterator[Family]:
    yield QuotaShare, [k / 10 for k in range(11)], 3
    book, alpha = terms.book, terms.alpha
    severity, frequency = book.severity.law, book.counts.mean()
    positive = float(severity.excess(np.zeros(())).above)
    if not positive * frequency:
        return
    # Under VaR, cover beyond the VaR frees no capital. Under CTE, cover however remote does.
    rarer = np.array([] if terms.measure == "VaR" else [0.3, 0.1, 1e-2, 1e-3, 1e-5])
    levels = positive * np.append(0.5, min(0.2 * alpha / frequency, 0.01) * np.append(1, rarer))
    typical, largest, *remote = severity.quantile(levels)
    attachments = _rounded(np.geomspace(min(typical, largest / 8), 0.8 * largest, 9), 2)
    for limit in _rounded([*remote, *largest * np.array([1, 0.8, 0.6, 0.4, 0.2, 0.1])], 2):
        yield partial(layer, limit=limit), attachments, 3
    total = Loss(terms.table().gross, terms.table().weights) if book._process else book.total
    first, *_ = tops = total.law.quantile(alpha * np.append(1, rarer))
    for top in _rounded(tops[tops > 0] * 1.0005, 4):
        steps = np.linspace(min(total.mean, top) / 2, first or top, 13)[:-1]
        beyond = np.geomspace(first, top, 5)[:-1] if 0 < 1.01 * first < top else steps[:0]
        yield partial(_aggregate_up_to, top), [*_rounded([*steps, *beyond], 3), top], 4


def _aggregate_up_to(top: float, attachment: float) -> Treaty:
    (limit,) = _rounded([top - attachment], 4)
    return Aggregate(attachment, limit) if limit > 0 else QuotaShare(0)


def _follow(terms: Terms, capital: float, family: Family) -> list[Outcome]:
    """A family's outcomes on its grid, and on the way to each place where the capital binds."""
    make, grid, digits = family
    tried = {x: terms.assess(make(x), quick=True) for x in grid}
    for pair in pairwise(grid):
        inside, outside = sorted(pair, key=lambda x: tried[x].capital)
        binds = tried[inside].capital <= capital < tried[outside].capital
        while binds and tried[outside].profit > tried[inside].profit:
            (middle,) = _rounded([(inside + outside) / 2], digits)
            if middle in tried or middle < 1e-3 * max(pair):
                break
            tried[middle] = terms.assess(make(middle), quick=True)
            fits = tried[middle].capital <= capital
            inside, outside = (middle, outside) if fits else (inside, middle)
    return list(tried.values())


def _rounded(values: Iterable[float], digits: int) -> list[float]:
    """Round figures, as in a treaty, without repeats."""
    return list(dict.fromkeys(float(f"{value:.{digits}g}") for value in values))
