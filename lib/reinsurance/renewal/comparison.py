"""The outcomes of many treaties on one footing, and the best of them for a capital."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from .._arguments import number
from .outcome import Outcome
from .terms import Terms
from .treaties import QuotaShare, Treaty

Progress = Callable[[Sequence[Any]], Iterable[Any]]
Failures = tuple[tuple[str, str], ...]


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
            if not isinstance(outcome.treaty, kind):
                continue
            if outcome in self.searched:
                if outcome.capital > self.capital - self.margin:
                    continue
                outcome = self._judge(outcome)
            if outcome.capital <= self.capital:
                return outcome
        return None

    def _judge(self, outcome: Outcome) -> Outcome:
        if (self.terms, outcome) not in self._judged:  # copies of a comparison share these
            self._judged[self.terms, outcome] = self.terms.assess(outcome.treaty)
        return self._judged[self.terms, outcome]

    @property
    def _credible(self) -> list[Outcome]:
        return [o for o in (self.gross, *self.given, *self.searched) if not o.sure_profit]


def before_search(terms: Terms, capital: float, treaties: Iterable[Treaty]) -> Comparison:
    """No cover and the given treaties."""
    capital = number("capital", capital, at_least=0)
    gross = terms.assess(QuotaShare(0))
    given, failures = assess_each(terms, treaties, quick=False)
    return Comparison(terms, capital, gross, searched=(), given=given, failures=failures)


def for_search(terms: Terms) -> Terms:
    """The same terms on other simulated years, as a search flatters the years that it sees."""
    return replace(terms, seed=terms.seed + 1)


def assess_each(
    terms: Terms, treaties: Iterable[Treaty], quick: bool
) -> tuple[tuple[Outcome, ...], Failures]:
    """The outcomes, and the reason for each treaty that has none."""
    outcomes = []
    failures = []
    for treaty in treaties:
        try:
            outcomes.append(terms.assess(treaty, quick=quick))
        except ValueError as reason:
            if not isinstance(treaty, Treaty):
                raise
            failures.append((str(treaty), str(reason)))
    return tuple(outcomes), tuple(failures)
