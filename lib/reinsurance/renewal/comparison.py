"""The outcomes of many treaties on one footing, and the best of them for a capital."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from .._arguments import check_field, number
from .._values import Value
from .outcome import Outcome
from .terms import Terms
from .treaties import QuotaShare, Treaty, money

Progress = Callable[[Sequence[Any]], Iterable[Any]]
Failures = tuple[tuple[str, str], ...]


@dataclass(frozen=True, eq=False)
class Origin:
    """How a comparison came about. Its copies share this while their footing is the same."""

    terms: Terms
    capital: float | None  # None if what was searched does not depend on it
    given: tuple[Outcome, ...]
    repeat: Callable[[Terms, float], Comparison]
    judged: dict[Outcome, Outcome] = field(default_factory=dict)

    def holds_for(self, terms: Terms, capital: float) -> bool:
        """Whether the search would find the same again."""
        return terms is self.terms and self.capital in (None, capital)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Value):
    """What `compare` or `choose` found.

    With other terms or another capital, `dataclasses.replace` repeats the search.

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
    _origin: Origin = field(default=None, repr=False)  # type: ignore[assignment]

    def __post_init__(self) -> None:
        check_field(self, "capital", at_least=0)
        for name in ("searched", "given", "failures"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if self._origin is None:
            object.__setattr__(self, "_origin", self._as_listed())
        elif not self._origin.holds_for(self.terms, self.capital):
            self.__setstate__(self._repeated().__getstate__())
        super().__post_init__()

    def __repr__(self) -> str:
        return (
            f"<Comparison for a capital of {money(self.capital)}: {len(self.searched)} searched, "
            f"{len(self.given)} given, {len(self.failures)} with no answer>"
        )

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
        judged = self._origin.judged
        if outcome not in judged:
            judged[outcome] = self.terms.assess(outcome.treaty)
        return judged[outcome]

    def _as_listed(self) -> Origin:
        """The origin of a comparison that was put together from outcomes."""
        repeat = partial(
            _assess_listed,
            searched=[outcome.treaty for outcome in self.searched],
            given=[outcome.treaty for outcome in self.given],
            margin=self.margin,
        )
        return Origin(self.terms, capital=None, given=self.given, repeat=repeat)

    def _repeated(self) -> Comparison:
        """What the same search finds on this footing, beside the treaties that are now given."""
        found = self._origin.repeat(self.terms, self.capital)
        if self.given == self._origin.given:
            return found
        treaties = [outcome.treaty for outcome in self.given]
        given, failures = assess_each(self.terms, treaties, quick=False)
        return replace(found, given=given, failures=tuple(dict.fromkeys(found.failures + failures)))

    @property
    def _credible(self) -> list[Outcome]:
        return [o for o in (self.gross, *self.given, *self.searched) if not o.sure_profit]


def before_search(terms: Terms, capital: float, treaties: Iterable[Treaty]) -> Comparison:
    """No cover and the given treaties."""
    if not isinstance(terms, Terms):
        raise ValueError(f"terms must be a Terms; got {terms!r}")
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


def _assess_listed(
    terms: Terms, capital: float, searched: Sequence[Treaty], given: Sequence[Treaty], margin: float
) -> Comparison:
    found = before_search(terms, capital, given)
    outcomes, failures = assess_each(for_search(terms), searched, quick=True)
    failures = found.failures + failures
    return Comparison(terms, capital, found.gross, outcomes, found.given, failures, margin)
