"""Sets of quotes as the market reads them, against their wording applied claim by claim."""

from dataclasses import replace
from itertools import product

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
    choose,
    compare,
    past_recoveries,
)
from reinsurance.streams import draw, stream

FIRES = read_claims(DANISH_FIRE)
DANISH = replace(portfolio.fit(FIRES), simulations=8000)
PRICES = Premium(mean_loading=0.15, std_loading=0.35)
TERMS = Terms(DANISH, 739.6, PRICES)

COUNTS = stats.poisson(6)
SEVERITY = stats.lomax(4, scale=15)
SMALL = Terms(replace(portfolio.assume(COUNTS, SEVERITY), simulations=32_000), 40, PRICES, 0.05)
HISTORY = Claims(draw(SEVERITY, 120, stream(0)))
SIMULATED = replace(SMALL, book=portfolio.predict(HISTORY, years=20, simulations=4000))
LOW = Layer(5, 5, 2, reinstatement_rate=1, price=3)
HIGH = Layer(10, 30, 1, reinstatement_rate=1.5, placed=0.8, price=4)
CURVE = Curve(lambda z: np.minimum(z, 3 + z / 2), price=6)
SETS = {
    "a layer and a share": [QuotaShare(0.3, price=12), HIGH],
    "two shares": [QuotaShare(0.25, price=10), QuotaShare(0.25, price=11)],
    "halves": [Aggregate(40, 30, placed=0.5, price=2), Aggregate(40, 30, placed=0.5, price=3)],
    "a curve": [QuotaShare(0.4, price=16), CURVE, HIGH],
    "all kinds": [
        Aggregate(20, 10, placed=0.6, price=1.5),
        QuotaShare(0.2, price=8),
        HIGH,
        Aggregate(15, 10, placed=0.4, price=1.6),
        LOW,
        QuotaShare(0.3, price=12),
    ],
}


def one_year(quotes, claims):
    """What each quote recovers, and all the premiums that the insurer bears."""
    layers, curves, shares, aggregates = (
        [k for k, quote in enumerate(quotes) if isinstance(quote, kind)]
        for kind in (Layer, Curve, QuotaShare, Aggregate)
    )
    paid = [0.0] * len(quotes)
    used = [0.0] * len(quotes)
    protection = sum(quotes[k].price for k in layers + curves)
    retained = 0.0
    for claim in claims:
        left = claim
        for k in layers:
            layer = quotes[k]
            restorable = layer.reinstatements * layer.limit - used[k]
            loss = min(max(claim - layer.attachment, 0), layer.limit, restorable + layer.limit)
            restored = min(loss, max(restorable, 0))
            protection += layer.price * layer.reinstatement_rate * restored / layer.limit
            used[k] += loss
            paid[k] += layer.placed * loss
            left -= layer.placed * loss
        for k in curves:
            paid[k] += left - quotes[k].retention(left)
            left = quotes[k].retention(left)
        for k in shares:
            paid[k] += quotes[k].ceded * left
        retained += left
    kept = 1 - sum(quotes[k].ceded for k in shares)
    for k in aggregates:
        cover = quotes[k]
        paid[k] = cover.placed * min(max(kept * retained - cover.attachment, 0), cover.limit)
    return paid, kept * protection + sum(quotes[k].price for k in shares + aggregates)


def whole_set(quotes):
    """The programme that `choose` makes of all the quotes."""
    searched = choose(SIMULATED, 0, quotes).searched
    (outcome,) = [o for o in searched if len(o.parts) == len(quotes)]
    return outcome.treaty


@pytest.fixture(scope="module")
def years():
    rng = stream(3)
    counts = draw(COUNTS, 20_000, rng)
    claims = draw(SEVERITY, counts.sum(), rng)
    return [year.tolist() for year in np.split(claims, np.cumsum(counts)[:-1])]


def assert_agrees(result, name, sample):
    error = np.hypot(stats.sem(sample), result.errors[name])
    assert abs(getattr(result, name) - np.mean(sample)) <= 4 * error + 1e-9, name


@pytest.mark.parametrize("quotes", SETS.values(), ids=SETS)
@pytest.mark.slow
def test_a_set_meets_plain_years(quotes, years):
    terms = replace(SMALL, measure="CTE")
    outcome = terms.assess(whole_set(quotes))
    results = [one_year(quotes, claims) for claims in years]
    paid = np.array([recoveries for recoveries, _ in results])
    premiums = np.array([premium for _, premium in results])
    loss = np.array([sum(claims) for claims in years]) - paid.sum(axis=1) + premiums - terms.income
    var = np.quantile(loss, 1 - terms.alpha)

    assert_agrees(outcome, "profit", -loss)
    assert_agrees(outcome, "capital", var + np.maximum(loss - var, 0) / terms.alpha)
    assert_agrees(outcome, "chance_of_loss", loss > 0)
    assert outcome.price == pytest.approx(one_year(quotes, [])[1])
    assert_agrees(outcome, "reinstatement_premium", premiums - outcome.price)
    for part in outcome.parts:
        assert_agrees(part, "ceded_mean", paid[:, quotes.index(part.treaty)])


@pytest.mark.parametrize("quotes", SETS.values(), ids=SETS)
def test_the_past_recoveries_of_a_set_follow_its_wording(quotes):
    days = np.datetime64("2001-01-01") + np.arange(36) * np.timedelta64(30, "D")
    amounts = draw(SEVERITY, days.size, stream(1))
    book = portfolio.fit(Claims(amounts, days))
    programme = whole_set(quotes)
    order = [quotes.index(cover) for cover in programme.covers]
    calendar = days.astype("datetime64[Y]")
    expected = [one_year(quotes, amounts[calendar == year])[0] for year in np.unique(calendar)]
    assert past_recoveries(book, programme) == pytest.approx(np.array(expected).T[order])


def test_a_quota_share_on_original_terms_scales_the_year_under_a_layer():
    layer = Layer(50, 200, 1, reinstatement_rate=1, price=50)
    share = QuotaShare(0.3, price=0.3 * TERMS.income)
    alone = TERMS.assess(layer)
    best = choose(TERMS, 0.85 * alone.capital, [share, layer]).best()
    assert best.treaty == Programme(layer, share, share_premiums=True)
    assert str(best.treaty).endswith("ceding 30%, bearing its share of the earlier premiums")
    assert best.profit == pytest.approx(0.7 * alone.profit, abs=4 * best.errors["profit"])
    assert best.capital == pytest.approx(0.7 * alone.capital, rel=1e-3)
    assert [part.price for part in best.parts] == pytest.approx([50, share.price - 15])

    again = TERMS.assess(Programme(best.treaty))
    assert (again.profit, again.capital) == (best.profit, best.capital)
    written = TERMS.assess(Programme(layer, share))
    assert written.price == pytest.approx(50 + share.price)
    assert written.reinstatement_premium == alone.reinstatement_premium


def test_a_quota_share_priced_by_the_rule_gets_no_double_credit():
    fair = replace(SMALL, premium=Premium())
    shared = fair.assess(Programme(HIGH, QuotaShare(0.4), share_premiums=True))
    assert shared.profit == pytest.approx(fair.assess(HIGH).profit, abs=0.01)

    free = Programme(replace(HIGH, reinstatement_rate=0), QuotaShare(0.4))
    assert SMALL.assess(replace(free, share_premiums=True)).price == SMALL.assess(free).price


def test_the_rule_prices_all_that_a_quota_share_pays(years):
    results = [one_year([HIGH], claims) for claims in years]
    net = np.array([sum(claims) for claims in years]) - [paid[0] for paid, _ in results]
    pays = 0.4 * (net + [premium - HIGH.price for _, premium in results])
    part = SMALL.assess(Programme(HIGH, QuotaShare(0.4), share_premiums=True)).parts[1]
    price = 1.15 * pays.mean() + 0.35 * pays.std()
    assert part.price == pytest.approx(price, abs=6 * stats.sem(pays))


def test_covers_that_would_pay_twice_are_alternatives():
    def sets(*quotes):
        return {len(o.parts) for o in choose(TERMS, 0, quotes).searched}

    assert sets(QuotaShare(0.6), QuotaShare(0.5)) == {1}
    assert sets(QuotaShare(0.1), QuotaShare(0.2), QuotaShare(0.7)) == {1, 2, 3}
    assert sets(Aggregate(800, 200), Aggregate(900, 200, placed=0.1)) == {1}
    assert sets(Aggregate(800, 100), Aggregate(900, 200)) == {1, 2}
    assert sets(*[Aggregate(800, 200, placed=0.5)] * 3) == {1, 2}


def test_stages_that_are_written_out_still_stack():
    share = QuotaShare(0.25, price=184.9)
    stacked = TERMS.assess(Programme(share, share))
    assert stacked.ceded_mean == pytest.approx(0.4375 * DANISH.total.mean, rel=1e-3)
    assert stacked.price == 2 * share.price
    shared = TERMS.assess(Programme(share, share, share_premiums=True))
    assert shared.price == pytest.approx(0.4375 * TERMS.income)


def test_halves_that_together_cap_the_year_can_make_a_sure_profit():
    half = Aggregate(600, placed=0.5, price=50)
    assert TERMS.assess(Programme([half, half])).sure_profit
    assert not TERMS.assess(half).sure_profit


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Programme([QuotaShare(0.6), QuotaShare(0.5)]), "at most 100%"),
        (lambda: Programme([Aggregate(5, 5), Aggregate(8, 5)]), "must not overlap"),
        (lambda: Programme([Aggregate(5, 5), QuotaShare(0.1)]), "a stage must"),
        (lambda: Programme([Aggregate(5, 5), Aggregate(10)], Layer(1)), "must come after"),
        (lambda: Programme(share_premiums="no"), "share_premiums must"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("cover", "message"),
    [
        (Aggregate(110, 40, price=25), "nearly every year.*not loss ratios"),
        (Aggregate(1.1, 0.4), "nearly every year.*not loss ratios"),
        (Layer(0.5, 2, 1, price=3), "nearly every year.*their unit"),
    ],
)
def test_a_cover_that_is_always_used_up_gets_a_remark(cover, message):
    with pytest.warns(UserWarning, match=message):
        TERMS.assess(cover)


@pytest.mark.slow
def test_a_working_layer_and_the_search_get_no_remark():
    (working,) = TERMS.assess(Layer(10, 10, 3, price=42)).parts
    assert working.chance_exhausted > 0.5
    assert not working.doubt
    predicted = replace(TERMS, book=portfolio.predict(FIRES, simulations=4000))
    parts = [
        part
        for outcome in compare(predicted, 300, reinstatements=0).searched
        for part in outcome.parts
    ]
    assert max(part.chance_exhausted for part in parts) > 0.99
    assert not any(part.doubt for part in parts)


def test_a_remark_writes_large_amounts_out():
    terms = Terms(portfolio.assume(stats.poisson(1), [2e12]), 3e12, PRICES)
    (part,) = terms.assess(Layer(1e12, price=2e7), quick=True).parts
    assert "20,000,000 is far below the 1,000,000,000,000 that" in part.doubt


@pytest.mark.parametrize(
    "cover",
    [Layer(50, 20, 1), Layer(50, 2000, 1), Curve(lambda z: z - np.clip(z - 50, 0, 20))],
    ids=str,
)
def test_a_claim_that_only_just_reaches_a_layer_hits_it(cover):
    counts = np.arange(2000)
    missed = DANISH.counts.pmf(counts) @ np.mean(FIRES.amounts <= 50) ** counts
    assert TERMS.assess(cover).parts[0].chance_hit == pytest.approx(1 - missed, rel=1e-9)


@pytest.mark.parametrize(
    ("sizes", "layer"),
    [
        ([1, 3, 4, 20], Layer(2, 7, 1, aggregate_deductible=3)),
        ([1, 3, 4, 20], Layer(2, 7, 0)),
        ([0.1, 0.3, 0.4, 2], Layer(0.2, 0.7, 0, aggregate_deductible=0.7)),
        ([1, 5.01, 700 / 3, 900], Layer(2, 5000, 0, aggregate_deductible=3)),
    ],
)
def test_the_chances_of_a_layer_meet_an_exact_enumeration(sizes, layer):
    numbers = np.array(list(product(range(12), repeat=len(sizes))))
    chances = stats.poisson(0.75).pmf(numbers).prod(axis=1)
    in_layer = numbers @ np.clip(np.array(sizes) - layer.attachment, 0, layer.limit)
    claimed = np.round(in_layer - layer.aggregate_deductible, 9)
    book = replace(portfolio.assume(stats.poisson(3), sizes), simulations=4000)
    (part,) = Terms(book, 1, PRICES).assess(layer).parts
    most = (layer.reinstatements + 1) * layer.limit
    assert part.chance_hit == pytest.approx(chances @ (claimed > 0), abs=1e-6)
    assert part.chance_exhausted == pytest.approx(chances @ (claimed >= most), abs=1e-6)
