"""Claims that are known only as a yearly total, and those that a threshold leaves out."""

import numpy as np
import pytest
from reinsurance.data import DANISH_FIRE
from scipy import stats

from reinsurance import Claims, Premium, portfolio, read_claims
from reinsurance.renewal import (
    Aggregate,
    Curve,
    Layer,
    Programme,
    QuotaShare,
    Terms,
    past_recoveries,
)
from reinsurance.streams import draw, stream

DANISH = read_claims(DANISH_FIRE)


def predict(*arguments, **options):
    return portfolio.predict(*arguments, **{"simulations": 16_000, **options})


@pytest.fixture(scope="module")
def without_and_with():
    return [predict(DANISH, threshold=5, largest=300, attritional=a) for a in (None, (340, 60))]


def test_the_total_gains_their_mean_and_their_variance(without_and_with):
    large, whole = (book.total for book in without_and_with)
    assert whole.mean == pytest.approx(large.mean + 340)
    assert whole.std == pytest.approx(np.hypot(large.std, 60), rel=0.01)


def test_the_var_is_that_of_a_convolution(without_and_with):
    large, whole = (book.total for book in without_and_with)
    small = stats.gamma((340 / 60) ** 2, scale=60**2 / 340).ppf((np.arange(2000) + 0.5) / 2000)
    assert large.survival(whole.var(0.01) - small).mean() == pytest.approx(0.01, rel=0.06)


@pytest.mark.parametrize(
    ("treaty", "share"),
    [
        (QuotaShare(0.3), 0.3),
        (Aggregate(0, placed=0.5), 0.5),
        (Layer(0), 0),
        (Curve(lambda claims: claims / 2), 0),
        (Programme(QuotaShare(0.2), Layer(10, 20), Aggregate(0, placed=0.5)), 0.2 + 0.8 * 0.5),
    ],
)
def test_only_quota_shares_and_aggregate_covers_take_a_part(without_and_with, treaty, share):
    before, after = (Terms(book, 740, Premium()).assess(treaty) for book in without_and_with)
    assert after.ceded_mean - before.ceded_mean == pytest.approx(340 * share, abs=1)
    before, after = (past_recoveries(book, treaty).sum(axis=0) for book in without_and_with)
    assert after - before == pytest.approx(340 * share)


def test_a_total_with_no_spread_shifts_every_year(without_and_with):
    shifted = predict(DANISH, threshold=5, largest=300, attritional=(100, 0))
    assert shifted.total.var(0.01) == pytest.approx(
        without_and_with[0].total.var(0.01) + 100, abs=2
    )


@pytest.mark.parametrize("trend", [False, True])
def test_carrying_what_a_threshold_leaves_out_gives_the_whole_portfolio(trend):
    whole = predict(DANISH, largest=300, trend=trend).total
    left_out = portfolio.below_threshold(DANISH, threshold=5, trend=trend)
    parts = predict(DANISH, threshold=5, largest=300, trend=trend, attritional=left_out).total
    assert (parts.mean, parts.var(0.01)) == pytest.approx((whole.mean, whole.var(0.01)), rel=0.03)


def test_a_busy_year_is_busy_in_both_kinds_of_claim():
    """The counts vary widely, so two independent parts would have far too little spread."""
    counts, sizes, rng = stats.nbinom(25, 1 / 21), stats.expon(), stream(3)
    dates = np.repeat(np.arange(100), draw(counts, 100, rng)).astype("datetime64[Y]")
    claims = Claims(draw(sizes, dates.size, rng), dates)
    left_out = portfolio.below_threshold(claims, threshold=1.7)
    book = predict(claims, threshold=1.7, attritional=left_out)
    assert book.total.std == pytest.approx(portfolio.assume(counts, sizes).total.std, rel=0.12)


def test_the_claims_left_out_are_indexed_and_at_next_years_volume():
    claims = Claims([1, 9, 2, 9, 0], np.array(["2020"] * 2 + ["2021"] * 3, dtype="datetime64[Y]"))
    exposure = {2020: 1, 2021: 1, 2022: 4}
    mean, _ = portfolio.below_threshold(claims, inflation=0.1, threshold=5, exposure=exposure)
    assert mean == pytest.approx(4 * (1.21 + 2.2) / 2)
    assert portfolio.below_threshold(claims) is None


def test_a_threshold_is_never_silent(without_and_with):
    bare, carried = (" ".join(book.warnings) for book in without_and_with)
    fact = "leaves out 1,913 of the claims, which cost about 342 a year: 51% of the total"
    assert fact in bare
    assert "leaves out" not in carried
    assert fact in " ".join(portfolio.fit(DANISH, threshold=5).warnings)
    too_little = predict(DANISH, threshold=5, attritional=(50, 5))
    assert "its mean is only 50" in " ".join(too_little.warnings)


@pytest.mark.parametrize("given", [340, (340,), (1, 2, 3), (-1, 2), (1, np.nan), (0, 5), "340, 60"])
def test_refusals(given):
    with pytest.raises(ValueError, match="attritional"):
        predict(DANISH, attritional=given)
