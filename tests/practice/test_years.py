"""What the years of a history mean: their ends, their gaps, their growth and their limits."""

import re

import numpy as np
import pytest
from reinsurance.data import DANISH_FIRE
from test_portfolio import steady

from places import HISTORIES
from reinsurance import Claims, portfolio, read_claims
from reinsurance.streams import stream

DANISH = read_claims(DANISH_FIRE)


def predict(*arguments, **options):
    return portfolio.predict(*arguments, **{"simulations": 16_000, **options})


both_models = pytest.mark.parametrize("model", [portfolio.fit, predict], ids=["fit", "predict"])


def history(name):
    return read_claims(HISTORIES / f"{name}.csv", claim_id=False)


def said(book):
    return " ".join(book.warnings)


@both_models
def test_years_that_may_be_unreported_are_named(model):
    warnings = said(model(history("immature_years")))
    assert "2021 and 2022 may not all be reported" in warnings
    assert "10,666.7 on average, and their median is 12,000" in warnings


def test_leaving_those_years_out_restores_the_level():
    book = predict(history("immature_years"), exposure=dict.fromkeys([*range(2016, 2021), 2023], 1))
    assert book.total.mean == pytest.approx(12_000, rel=0.01)
    assert book.year_labels.tolist() == [*range(2016, 2021)]
    assert "reported" not in said(book)
    assert "no volume to 2015, 2021 and 2022" in said(book)


def test_steady_books_are_seldom_called_unreported():
    rng, alarms = stream(0), 0
    for mean in np.repeat([3, 8, 30, 200], 40):
        years = np.repeat(np.arange(10), rng.negative_binomial(mean, 0.5, 10))
        claims = Claims(np.ones(years.size), years.astype("datetime64[Y]"))
        alarms += "reported" in said(portfolio.fit(claims, 10))
    assert alarms <= 10


def test_end_years_that_are_nearly_whole_are_checked_and_can_be_counted():
    claims = history("edge_years")
    assert re.search("set years=3.*vary far more than the model", said(portfolio.fit(claims)))
    for book in (portfolio.fit(claims, 3), predict(claims), predict(claims, 3)):
        assert book.total.std > 0.7 * 30_542


@both_models
def test_growth_is_stated_as_a_compound_rate(model):
    assert "rises by about 25% a year" in said(model(history("steep_growth")))


@both_models
@pytest.mark.parametrize("slip", ["2001-06-01", "2029-06-01", "1915-06-01"])
def test_one_mistyped_year_is_named_and_changes_nothing(model, slip):
    rng = stream(1)
    dates = np.datetime64("2010-01-01") + rng.randint(3652, size=10_000).astype("timedelta64[D]")
    amounts, mistyped = rng.lognormal(size=dates.size), dates.copy()
    mistyped[7] = slip
    right, wrong = (model(Claims(amounts, days)) for days in (dates, mistyped))
    assert wrong.counts.mean() == pytest.approx(right.counts.mean())
    assert wrong.total.var(0.01) == pytest.approx(right.total.var(0.01), rel=0.01)
    assert slip in said(wrong)
    assert "trend" not in said(wrong)


@both_models
def test_rounding_the_years_up_invents_no_variance(model):
    book = model(steady("2010-01-01", "2015-07-01", every=1), years=6)
    assert book.counts.var() / book.counts.mean() < 2
    assert "years is 6, but the dates cover about 5.5" in said(book)


def test_a_seasonal_book_has_whole_years():
    dates = steady("2010-01-01", "2016-01-01").dates
    summer = dates[np.isin(dates.astype("datetime64[M]").astype(int) % 12, [5, 6, 7])]
    assert portfolio.fit(Claims(np.ones(summer.size), summer), 6).whole_years.all()


@pytest.mark.parametrize(("first", "back"), [("2020-01", 0), ("2020-04", 1)])
def test_dates_that_name_quarters_cover_them(first, back):
    quarters = np.datetime64(first) + np.arange(12) * np.timedelta64(3, "M")
    dates = quarters.astype("datetime64[D]") - np.timedelta64(back, "D")
    assert portfolio.observed_years(Claims(np.ones(12), dates)) == 3


def test_rare_claims_hide_the_ends_of_the_record_and_the_warning_estimates_them():
    rng, guesses = stream(2), []
    for count in np.maximum(rng.poisson(6, 200), 2):
        dates = np.datetime64("2000-01-01") + rng.randint(7305, size=count).astype("timedelta64[D]")
        guess = re.search(
            r"record of about (\d+)", said(portfolio.fit(Claims(np.ones(count), dates)))
        )
        guesses += [int(guess[1])] if guess else []
    assert len(guesses) > 180
    assert np.mean(guesses) == pytest.approx(20, abs=1.2)


@both_models
def test_a_threshold_that_leaves_a_few_claims_is_doubted(model):
    assert "only 3 claims" in said(model(DANISH, threshold=100))


CAPPED = Claims(np.minimum(DANISH.amounts, 50), DANISH.dates)


@both_models
def test_a_policy_limit_is_noticed(model):
    capped, rounded = model(CAPPED), model(history("immature_years"))
    assert "7 claims stand at the largest amount, 50" in said(capped)
    assert "policy limit. Taken" not in said(rounded)
    assert (capped.at_limit, rounded.at_limit) == (7, 0)


def test_a_pareto_fit_to_capped_claims_warns():
    with pytest.warns(UserWarning, match="limit"):
        portfolio.fit_pareto_tail(CAPPED.amounts, 10)


def test_claims_at_a_limit_are_censored():
    """Capping the history must not thin the tail, whether or not the limit stays."""
    same, raised = predict(CAPPED), predict(CAPPED, largest=500)
    whole = predict(DANISH, largest=500)
    assert same.largest == 50
    assert same.severity.survival(49.9) == pytest.approx(whole.severity.survival(49.9), rel=0.2)
    # Taken at face value, with a jitter that hides the pile, the same claims thin it far more.
    jitter = 1 + 1e-9 * np.arange(CAPPED.amounts.size)
    naive = predict(Claims(CAPPED.amounts * jitter, CAPPED.dates), largest=500)
    chances = [book.severity.survival(200) for book in (naive, raised, whole)]
    assert 2 * chances[0] < chances[1]
    assert chances[1] > chances[2] / 2


def test_earlier_years_are_given_by_their_mean():
    assert "cost 398,030 on average" in said(portfolio.fit(history("earlier_years_cost")))


def test_a_few_days_are_refused_as_a_few_days():
    with pytest.raises(ValueError, match="the dates cover only 3 days"):
        predict(history("one_event"))


def test_a_year_of_exposure_before_the_first_claim_is_named():
    def book(first):
        return predict(DANISH, exposure=dict.fromkeys(range(first, 1992), 1), simulations=4000)

    assert "a volume to 1978 and 1979, but the file has no claim then" in said(book(1978))
    assert "no claim then" not in said(book(1980))


def test_an_empty_year_of_a_small_book_is_chance():
    claims = Claims(np.arange(1.0, 7), np.array([0, 0, 1, 3, 3, 4]).astype("datetime64[Y]"))
    assert "no claim then" not in said(
        predict(claims, exposure=dict.fromkeys(range(1970, 1976), 1))
    )


@both_models
def test_a_year_that_is_nearly_covered_counts_as_whole(model):
    book = model(steady("2010-01-01", "2014-12-16", every=1))
    assert book.whole_years.all()
    assert book.yearly_totals[-1] == pytest.approx(book.yearly_totals[0], rel=0.02)
    assert book.counts.var() / book.counts.mean() < 2
    assert not re.search("incomplete|Too few", said(book))


@pytest.mark.slow
@both_models
def test_no_warning_has_an_exponent_or_names_a_call(model):
    growing = history("steep_growth")
    for claims in (growing, history("immature_years"), CAPPED):
        for unit in (1e-9, 1e12):
            scaled = Claims(claims.amounts * unit, claims.dates)
            book = model(scaled, inflation=0.01, threshold=scaled.amounts.min() * 1.2)
            assert not re.search(r"\de[-+]\d|give predict", said(book))
