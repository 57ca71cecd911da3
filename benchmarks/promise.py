"""How often does a promised 1% really fail? Histories are drawn from books whose truth is known.

`make study` rewrites data/promise-0.4.csv, which the chapter "Checking the advice" draws. Each
row is one history, and can be recomputed alone.
"""

import csv
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from reinsurance import Claims, Loss, Premium, portfolio, renewal
from reinsurance.loss.atoms import Atoms
from reinsurance.streams import draw, stream

RESULTS = Path(__file__).parent.parent / "data/promise-0.4.csv"
HISTORIES = 300
SEARCHED = 80
SIMULATIONS = 16_000
ALPHA = 0.01
PRICES = Premium(mean_loading=0.15, std_loading=0.35)
Results = dict[str, tuple[float, float]]  # the chance of failing, and the VaR over the true one


class Known(NamedTuple):
    """A book whose truth we know, and the length of the history that the model gets to see."""

    counts: Any
    severity: Any
    years: int
    held_back: bool = True  # not looked at until the model was settled


def dispersed(mean: float, ratio: float) -> Any:
    """A negative binomial count whose variance is `ratio` times its mean."""
    return stats.nbinom(mean / (ratio - 1), 1 / ratio)


BOOKS = {
    "Pareto 1.7, 11 years of 197 (dispersed)": Known(
        dispersed(197, 4.9), stats.pareto(1.7), 11, False
    ),
    "Pareto 1.8, 10 years of 20": Known(stats.poisson(20), stats.pareto(1.8), 10, False),
    "lognormal 1.2, 8 years of 200": Known(stats.poisson(200), stats.lognorm(1.2), 8, False),
    "lognormal 1.5, 25 years of 4": Known(stats.poisson(4), stats.lognorm(1.5), 25, False),
    "gamma 2, 5 years of 100": Known(stats.poisson(100), stats.gamma(2), 5, False),
    "Pareto 1.5, 10 years of 50": Known(stats.poisson(50), stats.pareto(1.5), 10, False),
    "Pareto 1.6, 8 years of 6": Known(stats.poisson(6), stats.pareto(1.6), 8, False),
    "gamma 3, 6 years of 8": Known(stats.poisson(8), stats.gamma(3), 6, False),
    "Pareto 1.5, 5 years of 2,000": Known(stats.poisson(2000), stats.pareto(1.5), 5),
    "Pareto 1.5, 5 years of 4": Known(stats.poisson(4), stats.pareto(1.5), 5),
    "Lomax 2.5, 15 years of 10 (dispersed)": Known(dispersed(10, 2), stats.lomax(2.5), 15),
    "Burr 1.8, 20 years of 80": Known(stats.poisson(80), stats.burr12(2, 0.9), 20),
    "lognormal 2, 7 years of 30": Known(stats.poisson(30), stats.lognorm(2), 7),
    "Weibull 0.5, 6 years of 500 (dispersed)": Known(dispersed(500, 20), stats.weibull_min(0.5), 6),
    "exponential, 10 years of 2,000": Known(stats.poisson(2000), stats.expon(), 10),
    "exponential, 8 years of 6": Known(stats.poisson(6), stats.expon(), 8),
}


@cache
def truth(known: Known) -> renewal.Terms:
    """The true book, on which a treaty that has been signed is judged."""
    book = portfolio.assume(known.counts, known.severity)
    atoms = book.total.law.as_atoms()  # merged once here, and not for every treaty
    book = replace(book, total=Loss(Atoms.binned(atoms.knots, atoms.probabilities, atoms.tail)))
    return renewal.Terms(book, book.total.mean, PRICES, ALPHA)


def history(name: str, number: int) -> Claims:
    """The claims of one history, dated by their year."""
    known = BOOKS[name]
    rng = stream([list(BOOKS).index(name), number])
    counts = draw(known.counts, known.years, rng)
    dates = np.repeat(np.arange(known.years), counts).astype("datetime64[Y]")
    return Claims(draw(known.severity, dates.size, rng), dates)


def trial(name: str, number: int, search: bool) -> dict[str, object]:
    """For each promise, the true chance that it fails, and the promised VaR over the true one."""
    claims = history(name, number)
    years = BOOKS[name].years
    true = truth(BOOKS[name]).book.total
    book = portfolio.predict(claims, years, seed=number, simulations=SIMULATIONS)
    promises = {
        "fit": (portfolio.fit(claims, years).total.var(ALPHA), ALPHA),
        "predict": (book.total.var(ALPHA), ALPHA),
        "predict_half": (book.total.var(ALPHA / 2), ALPHA / 2),
    }
    results = {key: (true.survival(x), x / true.var(a)) for key, (x, a) in promises.items()}
    if search:
        results |= under_treaties(book, truth(BOOKS[name]))
    row = {"book": name, "held_back": int(BOOKS[name].held_back), "history": number}
    return row | as_columns(results, ways=(*promises, "best", "layer"))


def as_columns(results: Results, ways: tuple[str, ...]) -> dict[str, object]:
    """Two columns of text for each way, which are blank if it has no result."""
    columns: dict[str, object] = {}
    for way in ways:
        texts = [f"{value:.4g}" for value in results[way]] if way in results else ["", ""]
        columns[f"{way}_fails"], columns[f"{way}_ratio"] = texts
    return columns


def store(table: list[dict[str, object]], path: Path) -> None:
    """Write a study's rows."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(table[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(table)


def under_treaties(book: portfolio.Book, true: renewal.Terms) -> Results:
    """The same for the year's cost under the best treaty, and under the best per-claim layer."""
    mean = book.total.mean
    income = mean + min(0.1 * mean, 0.25 * (book.total.var(ALPHA) - mean))
    terms = renewal.Terms(book, income, PRICES, ALPHA)
    results = {}
    capital = 0.75 * terms.assess(renewal.QuotaShare(0)).capital
    found = renewal.compare(terms, capital, reinstatement_rate=1)
    for key, best in (("best", found.best()), ("layer", found.best(renewal.Layer))):
        if best:
            signed = replace(best.treaty, price=best.price)
            promised = income + best.capital
            # With this income, a loss is a failure of the promise; with none, capital is the VaR.
            fails = _judge(true, promised, signed).chance_of_loss
            results[key] = fails, promised / _judge(true, 1e-9 * mean, signed).capital
    return results


def _judge(true: renewal.Terms, income: float, treaty: renewal.Treaty) -> renewal.Outcome:
    return replace(true, income=income).assess(treaty, quick=True)


def _run(name: str) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", UserWarning)
    rows = [trial(name, number, number < SEARCHED) for number in range(HISTORIES)]
    fails = np.mean([float(str(row["predict_fails"])) for row in rows])
    print(f"{name}: a promised 1% fails in {fails:.2%} of years", flush=True)
    return rows


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        store([row for rows in pool.map(_run, BOOKS) for row in rows], RESULTS)
