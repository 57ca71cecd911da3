"""An array, a list or a Series of amounts stands for claims with no dates."""

import numpy as np
import pandas as pd
import pytest
from reinsurance.data import DANISH_FIRE

from reinsurance import Claims, portfolio

AMOUNTS = np.geomspace(1, 50, 40)


def figures(claims):
    fitted = portfolio.fit(claims, years=4)
    predicted = portfolio.predict(claims, years=4, simulations=4000)
    return [
        fitted.total.mean,
        fitted.warnings,
        predicted.total.var(0.01),
        predicted.warnings,
        portfolio.below_threshold(claims, years=4, threshold=5),
        portfolio.observed_years(claims, years=4),
    ]


@pytest.mark.parametrize("form", [np.array, list, tuple, pd.Series])
def test_amounts_give_the_model_of_undated_claims(form):
    assert figures(form(AMOUNTS)) == figures(Claims(AMOUNTS))


@pytest.mark.parametrize(
    "call", [portfolio.fit, portfolio.predict, portfolio.below_threshold, portfolio.observed_years]
)
@pytest.mark.parametrize(
    ("claims", "message"),
    [
        (AMOUNTS, "no dates: set years"),
        (DANISH_FIRE, "must come from read_claims"),
        ("claims.csv", "must come from read_claims.*got a str"),
        (pd.DataFrame({"amount": AMOUNTS}), "must come from read_claims.*got a DataFrame"),
        ([[2020, 5], [2021, 7]], r"one column.*shape \(2, 2\)"),
        ([], r"one column.*shape \(0,\)"),
        ([1, -2], "each amount must be.*-2.0 at position 1"),
        (pd.Series([1, None]), "each amount must be.*nan at position 1"),
    ],
)
def test_a_refusal_says_what_is_needed(call, claims, message):
    with pytest.raises(ValueError, match=message):
        call(claims)


def test_dates_in_the_index_are_not_dropped_in_silence():
    dated = pd.Series(AMOUNTS, pd.date_range("2020-01-01", periods=AMOUNTS.size, freq="30D"))
    with pytest.warns(UserWarning, match=r"Pass read_claims\(claims\)"):
        assert portfolio.fit(dated, years=4).yearly_totals is None
