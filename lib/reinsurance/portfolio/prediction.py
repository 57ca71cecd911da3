"""A model of next year that carries the uncertainty of its own fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._arguments import number, whole_number
from ..claims import Claims
from ..loss import Loss
from . import doubts
from ._given import as_claims
from .attritional import Attritional
from .book import Book, with_history
from .drift import carried_forward, learn_drift
from .posterior import Frequency
from .prices import PriceLevels
from .process import Process
from .record import Record, read_record
from .simulation import LEAST_YEARS, YEARS, simulate
from .sizes import RETURN_PERIOD, Sizes, tail_start
from .table import YearTable
from .wording import money

_VERY_SHORT = 0.25  # of a year


def predict(
    claims: Claims | ArrayLike,
    years: float | None = None,
    inflation: float = 0,
    threshold: float = 0,
    *,
    exposure: Mapping[int, float] | None = None,
    largest: float | None = None,
    seed: int = 0,
    simulations: int = YEARS,
    trend: bool = False,
    attritional: tuple[float, float] | None = None,
    tail_threshold: float | None = None,
) -> Book:
    """Model next year, with all that the history leaves uncertain.

    Each simulated year draws its own frequency, its own mix of the ordinary claims, and its own
    generalised Pareto tail. So `total` is wider than a compound of `counts` and `severity`.

    Parameters
    ----------
    claims, years, inflation, threshold
        As for `fit`, but amounts are indexed to next year.
    exposure
        The volume of each calendar year, such as its policies, with next year's as the last. A
        part year has the volume of its part. A year that is left out is not used.
    largest
        The most that one claim can cost. By default it is the limit on which claims are piled, or
        else the claim that the model expects once in 1,000 years.
    seed, simulations
        Of the table of years.
    trend
        Learn the yearly drift in count and size that `exposure` and `inflation` leave unexplained,
        and carry both to next year with their uncertainty. A fall earns no credit. The result is
        in `Book.drift`. It needs dates; without them there is a warning, and no drift.
    attritional
        The mean and the standard deviation of next year's total of the claims that are not among
        those used: the ones not listed, and any that `threshold` leaves out (`below_threshold`
        estimates those). That total is gamma, and independent of the other claims. Quota shares
        and aggregate covers take their part of it; per-claim covers do not.
    tail_threshold
        Where the Pareto tail starts, at next year's prices. By default it holds 2.5 √n of the n
        claims.

    Examples
    --------
    >>> from reinsurance import read_claims
    >>> from reinsurance.data import DANISH_FIRE
    >>> claims = read_claims(DANISH_FIRE)
    >>> round(predict(claims).total.var(0.01), -2)
    1300.0
    >>> round(predict(claims, trend=True).drift.count.found, 2)
    0.04
    """
    seed = whole_number("seed", seed)
    simulations = whole_number("simulations", simulations, at_least=LEAST_YEARS)
    if not isinstance(trend, bool | np.bool_):
        raise ValueError(f"trend must be True or False; got {trend!r}")
    rest = None if attritional is None else Attritional.read(attritional)
    claims = as_claims(claims)
    record = read_record(claims, years, inflation, threshold, exposure, ahead=True)
    cap = _cap(record, largest, threshold)

    drift = learn_drift(record, inflation) if trend and record.years else None
    carried = carried_forward(record, drift) if drift else record
    frequency = Frequency.learn(carried)
    start = tail_start(carried, threshold, cap, tail_threshold)
    sizes = Sizes.learn(carried, start, cap, frequency.mean, coarse=drift is not None)
    severity = sizes.severity
    prices = None
    if drift:
        frequency = frequency.widened(drift._count_doubt)
        prices = PriceLevels.lognormal(drift._size_doubt, sizes.cap)
        severity = prices.mixed(severity)

    process = Process(
        frequency=frequency.mean,
        mean_claim=severity.mean,
        draw_counts=frequency.draw,
        sizes=sizes.body,
        chances=sizes.chances,
        tail=sizes.tail,
        seen=record.amounts.size,
        seed=seed,
        prices=prices,
        attritional=rest,
    )
    table = _first_table(process, simulations, record)
    excess = frequency.excess_variance
    book = Book(
        counts=stats.nbinom(1 / excess, 1 / (1 + excess * frequency.mean)),
        severity=severity,
        total=Loss(table.gross, table.weights),
        simulations=simulations,
        attritional=(rest.mean, rest.std) if rest else None,
        drift=drift,
        tail_threshold=float(start),
        _process=process,
    )

    said = [*claims.warnings, *doubts.about_amounts(record, claims, inflation, threshold)]
    if exposure is None:
        said += doubts.about_period(claims, years)
    else:
        said += doubts.about_exposure(record, claims)
    if trend and not drift:
        said.append("With no dates no drift can be learnt, so the model has none.")
    said += doubts.about_left_out(record, book.attritional, can_carry=True)
    said += _about_cap(record, cap, book.largest, is_given=largest is not None)
    book = with_history(book, record, said)
    book._tables.keep((0, np.inf), table)  # `Terms` asks for this one first
    return book


def _first_table(process: Process, simulations: int, record: Record) -> YearTable:
    """The table behind the book's total. A very short record makes a year too large for one."""
    try:
        return simulate(process, seed=0, floor=np.inf, years=simulations)
    except ValueError as reason:
        if record.period >= _VERY_SHORT:
            raise
        raise ValueError(doubts.about_short_record(record)) from reason


def _about_cap(record: Record, cap: float, largest: float, is_given: bool) -> Iterator[str]:
    seen = record.recorded.max()
    if seen > cap:
        yield f"Past claims reach {money(seen, 8)}, but next year's are cut off at {money(cap, 8)}."
    elif not is_given:
        yield doubts.about_largest(largest, seen, RETURN_PERIOD)


def _cap(record: Record, largest: float | None, threshold: float) -> float:
    """The most that a claim can cost, as far as the user or a pile of claims at a limit says."""
    if largest is not None:
        return number("largest", largest, above=threshold)
    return record.recorded.max() if record.at_limit().any() else np.inf
