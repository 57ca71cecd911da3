"""Forecast each year of six public claims files from the years before it.

The files are under the GPL, so they are not in the project. Save each data set from R with
`write.csv` under the name below, and pass their folder: `python benchmarks/forecasts.py FOLDER`.
"""

import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reinsurance import Claims, portfolio, read_claims
from reinsurance.portfolio.period import calendar_years

LEAST_YEARS = 5
SIMULATIONS = 16_000
ALPHAS = (0.1, 0.01)


class Source(NamedTuple):
    """A data set of an R package, its last complete year, and how to read it."""

    origin: str
    last_year: int
    options: dict[str, Any]


FILES = {
    "secura": Source("ReIns: secura", 2001, {}),
    "norwegian_fire": Source("ReIns: norwegianfire", 1992, {}),
    "australian_catastrophes": Source("CASdatasets: auscathist", 2013, {"column": "NormCost2014"}),
    "french_fire": Source("CASdatasets: frecomfire", 1996, {"column": "ClaimCost2007"}),
    "italian_motor": Source("CASdatasets: itamtplcost", 2011, {}),
    "us_hurricanes": Source(
        "CASdatasets: ushu17stormloss",
        2017,
        {"column": "Normalized PL 2018", "date_column": "Year"},
    ),
}


def passed(claims: Claims, last_year: int, trend: bool) -> NDArray[np.bool_]:
    """For each year that is forecast, whether its total passed the VaR at each of `ALPHAS`."""
    assert claims.dates is not None
    year = calendar_years(claims.dates)
    rows = []
    for target in range(year.min() + LEAST_YEARS, last_year + 1):
        before = Claims(claims.amounts[year < target], claims.dates[year < target])
        steady = dict.fromkeys(range(year.min(), target + 1), 1)  # so that empty years count
        book = portfolio.predict(before, exposure=steady, trend=trend, simulations=SIMULATIONS)
        rows.append(claims.amounts[year == target].sum() > book.total.var(ALPHAS))
    return np.array(rows)


def main(folder: Path) -> None:
    """Print, for each file, the years beyond each VaR without the trend and with it."""
    for name, source in FILES.items():
        claims = read_claims(folder / f"{name}.csv", claim_id=False, **source.options)
        plain = passed(claims, source.last_year, trend=False)
        learnt = passed(claims, source.last_year, trend=True)
        print(
            f"{source.origin}: of {len(plain)} years, {plain.sum(axis=0)} passed the 90% and the "
            f"99% VaR; with the trend, {learnt.sum(axis=0)}",
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
