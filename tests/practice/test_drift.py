"""The drift that `predict` learns, the doubt that it carries, and the promise that it keeps."""

import csv
from collections import defaultdict

import numpy as np
import pytest
from reinsurance.data import DANISH_FIRE
from scipy import stats

import drift as study
from reinsurance import Claims, Premium, portfolio, read_claims
from reinsurance.renewal import Layer, Terms
from reinsurance.streams import stream

DANISH = read_claims(DANISH_FIRE)


def predict(*arguments, **options):
    return portfolio.predict(*arguments, **{"simulations": 4000, "trend": True, **options})


def noiseless(growth=0.0, inflation=0.0, years=8, count=400):
    """Each year has the quantiles of one lognormal, so next year's has `count` of mean e^(1/2)."""
    amounts = []
    dates = []
    for age in range(years, 0, -1):
        claims = round(count / (1 + growth) ** age)
        sizes = stats.lognorm(1).ppf((np.arange(claims) + 0.5) / claims)
        amounts.append(sizes / (1 + inflation) ** age)
        dates += [str(2030 - age)] * claims
    return Claims(np.concatenate(amounts), np.array(dates, dtype="datetime64[Y]"))


def test_both_drifts_are_found_and_carried_to_next_year():
    claims = noiseless(growth=0.06, inflation=0.04)
    book = predict(claims)
    assert (book.drift.count.found, book.drift.size.found) == pytest.approx((0.06, 0.04), abs=4e-3)
    assert book.counts.mean() == pytest.approx(400, rel=0.02)
    assert book.severity.mean == pytest.approx(np.exp(0.5), rel=0.03)
    moved = book.yearly_totals * book.drift.factor(book.year_labels)
    assert moved.mean() == pytest.approx(400 * np.exp(0.5), rel=0.03)
    assert (book.period, book.amounts.tolist()) == (8, claims.amounts.tolist())
    assert not any("trend" in warning or "beyond" in warning for warning in book.warnings)


def test_what_the_user_names_is_not_counted_again():
    exposure = {year: 1.06**year for year in range(2022, 2031)}
    book = predict(noiseless(growth=0.06, inflation=0.04), inflation=0.04, exposure=exposure)
    assert (book.drift.count.found, book.drift.size.found) == pytest.approx((0, 0), abs=2e-3)


def test_a_fall_earns_no_credit_and_is_named():
    claims = noiseless(growth=-0.08, inflation=-0.08)
    book, plain = predict(claims), predict(claims, trend=False)
    assert max(book.drift.count.found, book.drift.size.found) < -0.07
    assert min(book.drift.count.used, book.drift.size.used) >= 0
    assert book.total.mean == pytest.approx(plain.total.mean, rel=2e-3)
    assert "number of claims has been falling by about 8% a year" in " ".join(book.warnings)


def test_latest_years_far_below_the_line_are_named():
    def said(counts):
        dates = np.repeat(np.arange(len(counts)), counts).astype("datetime64[Y]")
        return " ".join(predict(Claims(1 + np.arange(dates.size) % 7, dates)).warnings)

    rising = np.round(100 * 1.15 ** np.arange(20)).astype(int)
    assert "the totals of 1988 and 1989 lie among" in said([*rising[:18], rising[14], rising[14]])
    assert "lie among" not in said(rising)


def test_one_year_leaves_the_priors():
    found = predict(noiseless(years=1)).drift
    assert (found.count.found, found.size.found) == pytest.approx((np.expm1(0.02),) * 2)


@pytest.mark.slow
def test_the_stated_error_covers_the_true_slope():
    """Poisson counts with no growth, and sizes with a noise of their own in each year."""
    rng, scores = stream(5), []
    for _ in range(200):
        year = np.repeat(np.arange(8), rng.poisson(60, 8))
        logs = rng.normal(size=year.size) + 0.03 * year + rng.normal(0, 0.05, 8)[year]
        claims = Claims(np.exp(logs), year.astype("datetime64[Y]"))
        found = portfolio.drift.learn_drift(portfolio.record.read_record(claims, 8, 0, 0), 0)
        scores.append(
            [found.count.found / found.count.error, (found.size.found - 0.03) / found.size.error]
        )
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx([0.85, 0.85], abs=0.2)


def test_the_doubt_about_prices_moves_single_claims_and_not_only_the_total():
    """Every claim seen is 10 or 30, so only a higher level of prices can reach a layer at 31."""
    dates = np.repeat(np.arange(4), 40).astype("datetime64[Y]")
    claims = Claims(np.tile([10.0, 30.0], 80), dates)
    settings = {"largest": 100, "tail_threshold": 29.99, "simulations": 16_000}
    for trend in (False, True):
        book = predict(
            Claims(claims.amounts + np.arange(160) * 1e-9, dates), trend=trend, **settings
        )
        outcome = Terms(book, 1000, Premium()).assess(Layer(31, 5), quick=True)
        expected = book.counts.mean() * book.severity.layer(31, 5).mean
        assert outcome.ceded_mean == pytest.approx(expected, rel=0.03, abs=0.01)
        assert (outcome.ceded_mean > 10) == trend


@pytest.mark.slow
def test_the_simulated_claims_follow_the_stated_severity():
    book = predict(DANISH, simulations=160_000)
    terms = Terms(book, 900, Premium())
    for attachment, limit in [(0, 2), (3, 4), (10, 40), (100, 100), (500, 2000)]:
        outcome = terms.assess(Layer(attachment, limit))
        expected = book.counts.mean() * book.severity.layer(attachment, limit).mean
        error = outcome.errors["ceded_mean"]
        assert abs(outcome.ceded_mean - expected) < 4 * error < 0.08 * expected


@pytest.mark.parametrize("largest", [5, 100])
def test_no_drift_lifts_a_claim_above_the_largest(largest):
    book = predict(DANISH, largest=largest)
    table = Terms(book, 900, Premium()).table()
    assert book.largest == max(table.large.max(initial=0), table.small.max()) == largest


def test_very_many_sizes_are_merged_and_keep_their_mean():
    book = predict(noiseless(inflation=0.05, count=5000))
    assert book.severity.law.knots.size < 100_000
    assert book.severity.mean == pytest.approx(np.exp(0.5), rel=0.01)


def test_without_dates_there_is_no_drift_and_a_warning():
    book = predict(Claims(DANISH.amounts), 11)
    assert book.drift is None
    assert "no drift can be learnt" in " ".join(book.warnings)


@pytest.mark.parametrize(
    ("amounts", "years"),
    [([7], [0]), ([7, 7], [0, 9]), ([1, 1e9], [3, 3]), ([5] * 200 + [9], [0] * 200 + [30])],
)
@pytest.mark.parametrize("period", [None, 60])
def test_odd_histories_give_a_model(amounts, years, period):
    book = predict(Claims(amounts, np.array(years).astype("datetime64[Y]")), period)
    # With a claim or two, so few simulated years can only come near the mean.
    assert book.total.mean == pytest.approx(book.counts.mean() * book.severity.mean, rel=0.1)
    assert book.total.cte(0.01) >= book.total.var(0.01) > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": 0.05}, "trend must be True or False"),
        ({"tail_threshold": 300}, "300 leaves 0"),
        ({"tail_threshold": 2, "threshold": 3}, "tail_threshold must be a finite number >= 3"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        predict(DANISH, **options)


def stored_study():
    cases = defaultdict(list)
    with study.RESULTS.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            cases[row.pop("book"), row.pop("drift")].append(row)
    return cases


@pytest.mark.slow
@pytest.mark.parametrize("name", study.BOOKS)
def test_the_stored_study_is_what_the_library_gives(name):
    rows = stored_study()[name, study.SEARCHED_DRIFT]
    assert len(rows) == study.histories(name)
    fresh = study.trial(name, study.SEARCHED_DRIFT, 3, search=True)
    for key, stored in rows[3].items():
        slack = 1e-4 if key.endswith("fails") else 0
        expected = pytest.approx(float(stored or 0), rel=2e-3, abs=slack)
        assert float(fresh[key] or 0) == expected, f"{key}: run `make study`"


@pytest.mark.slow
def test_fresh_histories_keep_the_promise_with_the_trend_and_break_it_without(monkeypatch):
    monkeypatch.setattr(study, "HISTORIES", np.inf)  # so that each history gets both models
    name = "lognormal 1.2, 8 years of 200"
    rows = [study.trial(name, "inflation 8%", 5000 + k, search=False) for k in range(20)]
    assert np.mean([float(row["trend_fails"]) for row in rows]) < 0.015
    assert np.mean([float(row["plain_fails"]) for row in rows]) > 0.05
