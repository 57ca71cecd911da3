"""A model of one year's claims, fitted to a history or assumed."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from .._arguments import Array, warn, whole_number
from .._values import Value, frozen
from ..claims import Claims
from ..loss import Loss, LossLike, as_loss
from ..loss.counts import Counts
from ..streams import stream
from . import doubts, replacing, year_doubts
from ._given import as_claims
from ._recent import Recent
from .drift import Drift
from .period import Years
from .process import Process
from .record import Record, read_record
from .simulation import SMALLEST_TABLE, YEARS, simulate
from .table import YearTable
from .total import CompoundTotal, NoTotal

_LEAST_YEARS_TO_RESAMPLE = 3
_DISPERSION_TEST_LEVEL = 0.05
_TABLES_KEPT = 3  # one to search on, one to judge on, and one with more claims drawn singly


@dataclass(frozen=True, eq=False, repr=False)
class Book(Value):
    """A portfolio's claims in one year, from `predict`, `fit` or `assume`.

    With `dataclasses.replace`, a book from `fit` or `assume` takes other `counts` or another
    `severity`, and its total follows. One from `predict` then refuses to give a total. Any book
    takes another number of `simulations`, and none takes another history.

    Attributes
    ----------
    counts
        The number of claims: a frozen SciPy distribution.
    severity
        The size of one claim.
    total
        The year's total.
    amounts
        The claims that count, after indexing; None for an assumed book.
    period
        The years that they cover.
    yearly_totals
        The observed total of each year, after indexing, and at next year's volume if the exposure
        is given; None without dates.
    warnings
        What the history says against the model, in sentences.
    simulations
        The most years in a simulated table.
    at_limit
        How many of the claims seem to have been cut off by a policy limit.
    attritional
        The mean and the standard deviation of the claims that are only a yearly total, if any.
        They are in `total`, but not in `counts`, `severity` or the history.
    drift
        The `Drift` that `predict(trend=True)` learnt, if any. It is in the model of next year, but
        `amounts` and `yearly_totals` are without it.
    tail_threshold
        Where the Pareto tail of a book from `predict` starts, at next year's prices.
    """

    counts: Any
    severity: Loss
    total: Loss
    amounts: Array | None = field(default=None, repr=False)
    period: float | None = None
    yearly_totals: Array | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()
    _years: Years | None = field(default=None, repr=False)
    simulations: int = YEARS
    at_limit: int = 0
    _process: Process | None = field(default=None, repr=False)
    attritional: tuple[float, float] | None = None
    drift: Drift | None = field(default=None, repr=False)
    tail_threshold: float | None = None
    # The fields as they were. `replace` hands them on, which shows the new book what has changed.
    _before: dict[str, Any] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        before = self._before or {}
        object.__setattr__(self, "severity", as_loss("severity", self.severity))
        object.__setattr__(self, "total", as_loss("total", self.total))
        whole_number("simulations", self.simulations, at_least=SMALLEST_TABLE)
        if self.counts is not before.get("counts"):
            object.__setattr__(self, "counts", _own_copy(self.counts))

        is_predicted = self._process is not None
        if before:
            total = replacing.total_after(before, self._watched(), is_predicted)
            object.__setattr__(self, "total", total)
            if is_predicted and self.simulations != before["simulations"]:
                self._simulate_total_again()
        elif not is_predicted:
            self._check_built_by_hand()
        super().__post_init__()
        object.__setattr__(self, "_before", frozen(self._watched()))

    def _watched(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in replacing.WATCHED}

    def _simulate_total_again(self) -> None:
        """The total of a predicted book is that of its first table."""
        if not isinstance(self.total, NoTotal):
            table = self._table(seed=0, floor=np.inf)
            object.__setattr__(self, "total", Loss(table.gross, table.weights))

    def _check_built_by_hand(self) -> None:
        if self.attritional or self.drift:
            raise ValueError("attritional and drift must be None, unless predict sets them")
        mismatch = replacing.mismatch(self._watched())
        if mismatch:
            warn(mismatch)

    def _table(self, seed: int, floor: float) -> YearTable:
        """One of the book's independent tables, in which every claim above `floor` is single."""
        if isinstance(self.total, NoTotal):
            raise ValueError(NoTotal.REASON)
        process = self._process or self._known_process
        return self._tables.get(
            (seed, floor), lambda: simulate(process, seed, floor, self.simulations)
        )

    @cached_property
    def _known_process(self) -> Process:
        return Process.known(self.counts, self.severity)

    @cached_property
    def _tables(self) -> Recent[YearTable]:
        return Recent(_TABLES_KEPT)

    @property
    def largest(self) -> float:
        """The most that one claim can cost in a model that was made from claims."""
        return float(self.severity.law.knots[-1])

    @property
    def year_labels(self) -> NDArray[np.int64] | None:
        """The calendar year in which each of `yearly_totals` starts."""
        return self._years.labels if self._years else None

    @property
    def whole_years(self) -> NDArray[np.bool_] | None:
        """Which of `yearly_totals` cover a whole year."""
        return self._years.whole if self._years else None

    @property
    def resamples_years(self) -> bool:
        """Whether `resample` draws whole years, which needs three of them."""
        return bool(self._years and np.sum(self._years.exposure == 1) >= _LEAST_YEARS_TO_RESAMPLE)

    def resample(self, rng: np.random.Generator | np.random.RandomState) -> Book:
        """The model of a history drawn from this one.

        Whole years are drawn with replacement, which carries the variation between them. If there
        are too few, a Poisson number of single claims is drawn.
        """
        if self.amounts is None or self.period is None:
            raise ValueError("an assumed book has no history to resample")
        rng = stream(rng)
        if self._years and self.resamples_years:
            whole = np.flatnonzero(self._years.exposure == 1)
            history = [self.amounts[self._years.of_claim == year] for year in whole]
            if any(year.size for year in history):
                return _from_drawn_years(history, rng)
        count = max(rng.poisson(self.amounts.size), 1)
        return assume(stats.poisson(count / self.period), rng.choice(self.amounts, count))


def assume(counts: Any, severity: LossLike) -> Book:
    """A book with no history: a frozen ``poisson``, ``nbinom`` or ``binom``, and a claim size.

    Examples
    --------
    >>> round(assume(stats.poisson(50), stats.lognorm(1, scale=10)).total.mean, 1)
    824.4
    """
    claim = as_loss("severity", severity)
    return Book(counts, claim, CompoundTotal(Counts.read(counts), claim))


def fit(
    claims: Claims | ArrayLike,
    years: float | None = None,
    inflation: float = 0,
    threshold: float = 0,
) -> Book:
    """Model a year on a history of claims, taken as the truth. `predict` is safer for capital.

    A claim is like one of those observed. The count is Poisson, or negative binomial with the
    observed ratio of variance to mean if the whole years reject Poisson at the 5% level.

    Parameters
    ----------
    claims
        From `read_claims`; or an array, a list or a Series of amounts, which then have no dates.
    years
        The years that the claims cover. By default `observed_years` takes them from the dates,
        so claims with no dates need it.
    inflation
        The yearly rate, such as 0.04, at which amounts are indexed to the last year.
    threshold
        Only claims above it count, after indexing. So zeros never do.

    Examples
    --------
    >>> from reinsurance import read_claims
    >>> from reinsurance.data import DANISH_FIRE
    >>> book = fit(read_claims(DANISH_FIRE))
    >>> book.counts.dist.name, round(float(book.counts.var() / book.counts.mean()), 1)
    ('nbinom', 4.9)
    >>> float(fit([1, 2, 3, 10], years=2).total.mean)
    8.0
    """
    claims = as_claims(claims)
    record = read_record(claims, years, inflation, threshold)
    yearly = np.zeros(0)
    if record.years:
        all_years, _ = record.by_year()
        yearly = (all_years / record.years.exposure)[record.years.whole]
    counts = _counts(record.amounts.size / record.period, yearly)
    said = [*claims.warnings, *doubts.about_amounts(record, claims, inflation, threshold)]
    said += doubts.about_period(claims, years)
    said += doubts.about_left_out(record, attritional=None, can_carry=False)
    if counts.dist.name == "nbinom":
        said.append(doubts.about_dispersion(counts.var() / counts.mean()))
    return with_history(assume(counts, record.amounts), record, said)


def with_history(book: Book, record: Record, said: list[str]) -> Book:
    """A model with the record behind it, and with what its years say against it."""
    rest, _ = book.attritional or (0.0, 0.0)
    capped = record._replace(amounts=np.minimum(record.amounts, book.largest))
    of_years = year_doubts.about_years(capped, book.counts, book.total, book.drift, rest)
    yearly_totals = None
    if record.years:
        _, totals = record.by_year()
        yearly_totals = totals / np.where(record.years.whole, record.years.exposure, 1)
    return replace(
        book,
        amounts=record.amounts,
        period=record.period,
        yearly_totals=yearly_totals,
        warnings=(*said, *of_years),
        at_limit=int(record.at_limit().sum()),
        _years=record.years,
        _before=None,
    )


def _own_copy(counts: Any) -> Any:
    """A frozen SciPy distribution whose parameters its giver cannot change."""
    if not hasattr(counts, "kwds"):
        raise ValueError(f"counts must be a frozen SciPy distribution; got {counts!r}")
    own = copy(counts)
    own.args = frozen(counts.args)
    own.kwds = frozen(counts.kwds)
    return own


def _from_drawn_years(history: list[Array], rng: np.random.RandomState) -> Book:
    """The model of as many years, drawn with replacement until some have a claim."""
    while True:
        drawn = [history[year] for year in rng.randint(len(history), size=len(history))]
        yearly = np.array([year.size for year in drawn])
        if yearly.any():
            return assume(_counts(yearly.mean(), yearly), np.concatenate(drawn))


def _counts(mean: float, yearly: NDArray[Any]) -> Any:
    """Poisson, unless Fisher's dispersion test rejects it."""
    if yearly.size > 1 and yearly.any():
        dispersion = yearly.var(ddof=1) / yearly.mean()
        freedom = yearly.size - 1
        if dispersion * freedom > stats.chi2.isf(_DISPERSION_TEST_LEVEL, freedom):
            return stats.nbinom(mean / (dispersion - 1), 1 / dispersion)
    return stats.poisson(mean)
