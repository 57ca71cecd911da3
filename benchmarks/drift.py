"""The promised 1% again, on books that drift at rates that the user does not name.

`make study` rewrites data/drift-0.4.csv, which the chapter "Checking the advice" draws. Each row
is one history, and can be recomputed alone. A book's name describes next year: its past years had
fewer or smaller claims.
"""

import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

import promise
from promise import ALPHA, Known
from reinsurance import Claims, portfolio
from reinsurance.streams import draw, stream

RESULTS = Path(__file__).parent.parent / "data/drift-0.4.csv"
HISTORIES = 60
MORE_HISTORIES = 240  # with the trend, for a book so small that its histories differ widely
SMALL_BOOK = 50  # claims a year
SIMULATIONS = 8_000


class Rates(NamedTuple):
    """By how much the claims' sizes, and their number, rise each year."""

    inflation: float = 0.0
    growth: float = 0.0


DRIFTS = {
    "none": Rates(),
    "inflation 4%": Rates(inflation=0.04),
    "inflation 8%": Rates(inflation=0.08),
    "growth 8%": Rates(growth=0.08),
    "both 8%": Rates(inflation=0.08, growth=0.08),
}
SEARCHED_DRIFT = "inflation 8%"  # under which half the histories get a search for treaties
_FROM_THE_STEADY_STUDY = (
    "lognormal 1.2, 8 years of 200",
    "Pareto 1.7, 11 years of 197 (dispersed)",
    "gamma 2, 5 years of 100",
    "Pareto 1.6, 8 years of 6",
    "gamma 3, 6 years of 8",
    "Pareto 1.5, 5 years of 4",
    "Lomax 2.5, 15 years of 10 (dispersed)",
    "Burr 1.8, 20 years of 80",
    "lognormal 2, 7 years of 30",
    "Weibull 0.5, 6 years of 500 (dispersed)",
    "exponential, 10 years of 2,000",
)
BOOKS = {
    "lognormal 1.2, 5 years of 1,000": Known(
        stats.poisson(1000), stats.lognorm(1.2), years=5, held_back=False
    ),
    **{name: promise.BOOKS[name] for name in _FROM_THE_STEADY_STUDY},
}


def history(name: str, drift: str, number: int) -> Claims:
    """The claims of one history, dated by their year."""
    known = BOOKS[name]
    rates = DRIFTS[drift]
    rng = stream([list(BOOKS).index(name), list(DRIFTS).index(drift), number])
    age = np.arange(known.years, 0, -1)
    counts = rng.binomial(draw(known.counts, known.years, rng), (1 + rates.growth) ** -age)
    year = np.repeat(np.arange(known.years), counts)
    amounts = draw(known.severity, year.size, rng) / (1 + rates.inflation) ** age[year]
    return Claims(amounts, year.astype("datetime64[Y]"))


def trial(name: str, drift: str, number: int, search: bool) -> dict[str, object]:
    """For each promise, the true chance that it fails, and the promised VaR over the true one."""
    claims = history(name, drift, number)
    true = promise.truth(BOOKS[name])
    # An equal volume names no growth. It only says which years the record covers, empty or not.
    exposure = dict.fromkeys(range(1970, 1971 + BOOKS[name].years), 1)
    results = {}
    for way in ("plain", "trend") if number < HISTORIES else ("trend",):
        book = portfolio.predict(
            claims, exposure=exposure, trend=way == "trend", seed=number, simulations=SIMULATIONS
        )
        var = book.total.var(ALPHA)
        results[way] = true.book.total.survival(var), var / true.book.total.var(ALPHA)
    if search:
        results |= promise.under_treaties(book, true)
    row = {"book": name, "drift": drift, "held_back": int(BOOKS[name].held_back), "history": number}
    columns = promise.as_columns(results, ways=("plain", "trend", "best", "layer"))
    return row | columns | {"mean_ratio": mean_ratio(name)}


def mean_ratio(name: str) -> str:
    """The true mean total over the true VaR, which turns a ratio of VaRs into one of capitals."""
    total = promise.truth(BOOKS[name]).book.total
    return f"{total.mean / total.var(ALPHA):.4g}"


def histories(name: str) -> int:
    """How many histories the study draws of a book, under each drift."""
    return MORE_HISTORIES if BOOKS[name].counts.mean() < SMALL_BOOK else HISTORIES


def _run(case: tuple[str, str]) -> list[dict[str, object]]:
    warnings.simplefilter("ignore", UserWarning)
    name, drift = case
    searched = histories(name) // 2 if drift == SEARCHED_DRIFT else 0
    rows = [trial(name, drift, number, number < searched) for number in range(histories(name))]
    fails = np.mean([float(str(row["trend_fails"])) for row in rows])
    print(f"{name}, {drift}: a promised 1% fails in {fails:.2%} of years", flush=True)
    return rows


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        cases = pool.map(_run, product(BOOKS, DRIFTS))
        promise.store([row for rows in cases for row in rows], RESULTS)
