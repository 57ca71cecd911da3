"""The footing on which a treaty is assessed: by transform where one exists, else by simulation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from .._arguments import check_field, risk_measure, tail_probability, warn, whole_number
from .._values import Value
from ..loss import Loss
from ..loss.atoms import Atoms
from ..loss.law import Tail
from ..portfolio import Book
from ..portfolio.simulation import YearTable
from ..premium import Premium
from ..streams import stream
from . import transform
from .accounts import Accounts
from .outcome import Outcome, Part
from .programme import Programme
from .simulated import Assessment, Result, Years, with_errors
from .treaties import Layer, Treaty

__all__ = ["Result", "Terms"]

LEAST_ALPHA = 1e-4  # a table of years says too little about rarer ones
_HIGHEST_LIKELY_LOADING = 4  # a higher one is probably a percentage
_REFINING_STREAM = (0, 1)  # a seed of three numbers, which no table has
_MOST_ATOMS = 100_000  # a total with more is merged, or it would slow every treaty of a search


@dataclass(frozen=True, eq=False, repr=False)
class Terms(Value):
    """The footing on which treaties are compared.

    Parameters
    ----------
    book
        From `portfolio.predict`, `fit` or `assume`.
    income
        The year's premium for these claims, after expenses.
    premium
        How the reinsurer prices the ceded total of a treaty that has no quote. Each of its
        loadings must be a single number.
    alpha, measure
        The tail probability, and ``"VaR"`` or ``"CTE"`` (also called ``"TVaR"``), that set the
        capital.
    seed
        Picks one of the book's independent tables of simulated years.

    Examples
    --------
    >>> from scipy import stats
    >>> from reinsurance import portfolio, renewal
    >>> book = portfolio.assume(stats.poisson(10), stats.lomax(3, scale=10))
    >>> terms = Terms(book, income=60, premium=Premium(mean_loading=0.4))
    >>> outcome = terms.assess(renewal.Layer(10, 10, reinstatements=1))
    >>> round(outcome.ceded_mean, 3), round(outcome.profit, 2)
    (6.615, 7.35)
    """

    book: Book
    income: float
    premium: Premium
    alpha: float = 0.01
    measure: str = "VaR"
    seed: int = 0

    def __post_init__(self) -> None:
        for name, kind in (("book", Book), ("premium", Premium)):
            if not isinstance(getattr(self, name), kind):
                raise ValueError(f"{name} must be a {kind.__name__}; got {getattr(self, name)!r}")
        check_field(self, "income", above=0)
        check_field(self, "alpha", at_least=LEAST_ALPHA)
        tail_probability(self.alpha)
        object.__setattr__(self, "measure", risk_measure(self.measure))
        object.__setattr__(self, "seed", whole_number("seed", self.seed))
        _check_loadings(self.premium)
        super().__post_init__()

    def assess(self, treaty: Treaty, *, quick: bool = False) -> Outcome:
        """The outcome of a treaty; a ValueError says why if it has no price.

        It is simulated if the book comes from `predict`, or if the treaty has several covers, or a
        layer with paid reinstatements, a deductible or a share. Otherwise it comes by transform.
        For a search, `quick` leaves out the standard errors and the warnings, and the finer cells
        that a narrow layer among the small claims needs.
        """
        if not isinstance(treaty, Treaty):
            kinds = "QuotaShare, Layer, Aggregate, Curve or Programme"
            raise ValueError(f"a treaty must be a {kinds}; got {treaty!r}")
        outcome = self._outcome(treaty, quick)
        if not quick:
            for part in outcome.parts:
                if part.doubt:
                    warn(f"{part.treaty}: {part.doubt}")
        return outcome

    def simulate(self, treaty: Treaty) -> Outcome:
        """The outcome from simulated years alone, as a check on the transform."""
        return self._simulated(treaty, known=(), quick=False)

    def table(self, floor: float = np.inf) -> YearTable:
        """The simulated years, in which every claim above `floor` stands singly."""
        return self.book._table(self.seed, floor)

    def _outcome(self, treaty: Treaty, quick: bool) -> Outcome:
        programme = Programme(treaty)
        covers = programme.covers
        if quick and len(covers) > 1 and isinstance(covers[0], Layer):
            known = [self._layer_alone(layer) for layer in programme.stages[0]]
            return self._simulated(treaty, known=known, quick=quick)
        if not (covers and self._has_transform):
            return self._simulated(treaty, known=(), quick=quick)

        # The first stage sees the gross claims, so its prices need no simulation.
        known = [self._part_by_transform(cover) for cover in programme.stages[0]]
        if len(covers) == 1 and transform.can_do(covers[0]):
            return self._by_transform(treaty, known[0])
        return self._simulated(treaty, known=known, quick=quick)

    def _simulated(self, treaty: Treaty, known: Sequence[Part], quick: bool) -> Outcome:
        assessment = Assessment(treaty, known, self.premium, self._accounts)
        programme = assessment.programme
        table = self.table(programme.floor)
        if not quick:
            table = programme._fine_enough(table, stream([self.seed, *_REFINING_STREAM]))
        years = Years.under(programme, table, self._gross_tail)
        whole = assessment.on(years.sample(slice(None)))
        if quick:
            return whole
        return with_errors(whole, [assessment.on(batch) for batch in years.batches()])

    def _by_transform(self, treaty: Treaty, part: Part) -> Outcome:
        left = self.income - part.price
        net = transform.net_total(self.book, part, self.alpha, left, gross=self._gross)
        # Under a layer with a yearly bound, the far tail of the net total has only the right mean.
        is_bounded_layer = isinstance(part.treaty, Layer) and part.treaty.band.most < np.inf
        net_std = None if is_bounded_layer else net.std
        return self._accounts.outcome(
            treaty, [part], net=net, cost=net, ceded_std=part.ceded_std, net_std=net_std
        )

    def _part_by_transform(self, cover: Treaty) -> Part:
        """A cover that sees the gross claims."""
        total = transform.counted_total(self.book, cover) if cover.per_claim else self._gross
        atoms = total.law.as_atoms()
        part = Part.of(cover, atoms.knots, atoms.probabilities, atoms.tail, self.premium)
        return replace(part, chance_hit=transform.chance_hit(self.book, part))

    def _layer_alone(self, layer: Treaty) -> Part:
        """A layer on the gross claims, which is the same in every set of quotes that holds it."""
        if layer not in self._layers_seen:
            self._layers_seen[layer] = self._outcome(layer, quick=True).parts[0]
        return self._layers_seen[layer]

    @cached_property
    def _layers_seen(self) -> dict[Treaty, Part]:
        return {}

    @cached_property
    def _accounts(self) -> Accounts:
        return Accounts(
            income=self.income,
            mean_claims=self.book.total.mean,
            alpha=self.alpha,
            measure=self.measure,
        )

    @property
    def _has_transform(self) -> bool:
        """Whether the year's total is a compound of the book's count and its severity."""
        return self.book._process is None

    @cached_property
    def _gross(self) -> Loss:
        """The law of the year's total. On an assumed book, asking for it costs a transform."""
        atoms = self.book.total.law.as_atoms()
        if self._has_transform and atoms.knots.size > _MOST_ATOMS:
            atoms = Atoms.binned(atoms.knots, atoms.probabilities, atoms.tail)
        return Loss(atoms)

    @property
    def _gross_tail(self) -> Tail:
        """Which moments of the year's total are finite, of those that an outcome needs."""
        if self.premium.exponent:  # a wide count can end the exponential moments early
            return self._gross.law.tail
        return self.book.severity.law.tail


def _check_loadings(premium: Premium) -> None:
    for term in fields(premium):
        shape = np.shape(getattr(premium, term.name))
        if shape:
            raise ValueError(
                f"premium must give a treaty one price, so its {term.name} must be a single "
                f"number; got an array of shape {shape}. Make one Terms for each value"
            )
    loading = max(premium.mean_loading, premium.std_loading)
    if loading > _HIGHEST_LIKELY_LOADING:
        warn(f"a loading is a rate: {loading:g} means {loading:.0%}")
