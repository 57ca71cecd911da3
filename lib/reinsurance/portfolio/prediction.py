"""A model of next year that carries the uncertainty of its own fit."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy import stats

from .._arguments import number, whole_number
from ..claims import Claims
from ..loss import Loss
from . import doubts
from .book import Book, with_history
from .posterior import Frequency
from .process import Process
from .record import Record, read_record
from .simulation import LEAST_YEARS, YEARS, simulate
from .sizes import RETURN_PERIOD, Sizes


def predict(
    claims: Claims,
    years: float | None = None,
    inflation: float = 0,
    threshold: float = 0,
    *,
    exposure: Mapping[int, float] | None = None,
    largest: float | None = None,
    seed: int = 0,
    simulations: int = YEARS,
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

    Examples
    --------
    >>> from reinsurance import read_claims
    >>> from reinsurance.data import DANISH_FIRE
    >>> round(predict(read_claims(DANISH_FIRE)).total.var(0.01), -2)
    1300.0
    """
    seed = whole_number("seed", seed)
    simulations = whole_number("simulations", simulations, at_least=LEAST_YEARS)
    record = read_record(claims, years, inflation, threshold, exposure, ahead=True)
    cap = _cap(record, largest, threshold)
    frequency = Frequency.learn(record)
    sizes = Sizes.learn(record, threshold, cap, frequency.mean)
    process = Process(
        frequency=frequency.mean,
        mean_claim=sizes.severity.mean,
        draw_counts=frequency.draw,
        sizes=sizes.body,
        chances=sizes.chances,
        tail=sizes.tail,
        seen=record.amounts.size,
        seed=seed,
    )
    table = simulate(process, 0, np.inf, simulations)
    excess = frequency.excess_variance
    book = Book(
        counts=stats.nbinom(1 / excess, 1 / (1 + excess * frequency.mean)),
        severity=sizes.severity,
        total=Loss(table.gross, table.weights),
        simulations=simulations,
        _process=process,
    )

    said = [*claims.warnings, *doubts.about_amounts(record, claims, inflation, threshold)]
    if exposure is None:
        said += doubts.about_period(claims, years)
    seen = record.recorded.max()
    if seen > cap:
        said.append(f"Past claims reach {seen:,.8g}, but next year's are cut off at {cap:,.8g}.")
    elif largest is None:
        said.append(doubts.about_largest(book.largest, seen, RETURN_PERIOD))
    return with_history(book, record, said)


def _cap(record: Record, largest: float | None, threshold: float) -> float:
    """The most that a claim can cost, as far as the user or a pile of claims at a limit says."""
    if largest is not None:
        return number("largest", largest, above=threshold)
    return record.recorded.max() if record.at_limit().any() else np.inf
