"""Real terms and programmes, against their wording applied claim by claim."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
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
    past_recoveries,
)
from reinsurance.streams import draw, stream

FIRES = read_claims(DANISH_FIRE)
DANISH = replace(portfolio.fit(FIRES), simulations=48_000)
PRICES = Premium(mean_loading=0.15, std_loading=0.35)
TERMS = Terms(DANISH, 1.1 * DANISH.total.mean, PRICES)


def by_wording(programme, claims):
    """Each cover's recoveries and reinstatement premiums; `claims` has a row a year, in order."""
    paid, premiums, left = [], [], claims
    for stage in programme.stages:
        seen = left
        for cover in stage:
            again = np.zeros(len(claims))
            if isinstance(cover, Layer):
                inside = np.minimum(seen, cover.attachment + cover.limit) - cover.attachment
                run = (inside * (inside > 0)).cumsum(axis=1) - cover.aggregate_deductible
                spare = (
                    np.inf if cover.reinstatements is None else cover.reinstatements * cover.limit
                )
                run = np.minimum(run * (run > 0), spare + cover.limit)
                got = cover.placed * np.diff(run, axis=1, prepend=0)
                again = np.minimum(run[:, -1], spare) / cover.limit * cover.reinstatement_rate
            elif isinstance(cover, Aggregate):
                run = np.minimum(np.maximum(seen.cumsum(axis=1) - cover.attachment, 0), cover.limit)
                got = cover.placed * np.diff(run, axis=1, prepend=0)
            else:
                got = (
                    seen * cover.ceded
                    if isinstance(cover, QuotaShare)
                    else seen - cover.retention(seen)
                )
            left = left - got
            paid.append(got.sum(axis=1))
            premiums.append(again * cover.price)
    return np.array(paid), np.array(premiums)


PAID = {"reinstatement_rate": 1, "price": 5}
PROGRAMMES = [
    Programme(Layer(5, 10, 2, aggregate_deductible=6, placed=0.7, **PAID)),
    Programme(
        [Layer(2, 3, 5, **PAID), Layer(5, 20, None, **PAID)], Aggregate(60, 30, placed=0.5, price=3)
    ),
    Programme(QuotaShare(0.3, price=20), [Layer(4, 4, 1, **PAID), Layer(8, 30, 0, price=2)]),
    Programme(
        Layer(1, 4, 1, aggregate_deductible=3, **PAID),
        Layer(3, 20, 1, **PAID),
        QuotaShare(0.2, price=9),
    ),
    Programme(Curve(lambda z: np.minimum(z, 2 + z / 2), price=9), Layer(4, 6, 1, **PAID)),
    Programme([Layer(4, 4, 0, price=3), Layer(4, 4, 1, aggregate_deductible=4, **PAID)]),
]


@pytest.mark.parametrize("programme", PROGRAMMES, ids=range(len(PROGRAMMES)))
@pytest.mark.parametrize("counts", [stats.nbinom(10, 0.25), stats.poisson(4)], ids=["30", "4"])
@pytest.mark.slow
def test_a_programme_meets_plain_years(programme, counts):
    severity, rng, alpha = stats.lomax(3.5, scale=6), stream(5), 0.02
    numbers = draw(counts, 40_000, rng)[:, None]
    claims = draw(severity, (numbers.size, numbers.max()), rng)
    claims *= np.arange(numbers.max()) < numbers
    paid, premiums = by_wording(programme, claims)
    book = replace(portfolio.assume(counts, severity), simulations=48_000)
    terms = Terms(book, book.total.mean, PRICES, alpha, "CTE")
    outcome = terms.assess(programme, quick=False)

    def agrees(result, name, sample):
        error = np.hypot(stats.sem(sample), result.errors.get(name, 0))
        assert abs(getattr(result, name) - sample.mean()) <= 4 * error + 1e-4, name

    loss = (
        claims.sum(axis=1) - paid.sum(axis=0) + premiums.sum(axis=0) + outcome.price - terms.income
    )
    var = np.quantile(loss, 1 - alpha)
    agrees(outcome, "profit", -loss)
    agrees(outcome, "capital", var + np.maximum(loss - var, 0) / alpha)
    agrees(outcome, "chance_of_loss", loss > 0)
    for part, recoveries, again in zip(outcome.parts, paid, premiums, strict=True):
        agrees(part, "ceded_mean", recoveries)
        agrees(part, "reinstatement_premium", again)
        agrees(part, "chance_hit", recoveries > 0)
        if isinstance(cover := part.treaty, Layer) and cover.reinstatements is not None:
            most = cover.placed * cover.limit * (cover.reinstatements + 1)
            agrees(part, "chance_exhausted", recoveries > most - 1e-9)
            assert part.rate_on_line == pytest.approx(cover.price / cover.limit / cover.placed)


@pytest.mark.parametrize("programme", PROGRAMMES, ids=range(len(PROGRAMMES)))
def test_past_years_follow_the_wording_in_the_order_of_the_dates(programme):
    order = stream(0).permutation(FIRES.amounts.size)
    days = np.datetime64("2001-01-01") + np.arange(365 * 3)
    amounts = FIRES.amounts[order[: days.size]]
    shuffled = stream(1).permutation(days.size)
    book = portfolio.fit(Claims(amounts[shuffled], days[shuffled]))
    expected, _ = by_wording(programme, amounts.reshape(3, 365))
    assert past_recoveries(book, programme) == pytest.approx(expected)


def test_the_published_prices():
    book = portfolio.assume(stats.poisson(0.5), stats.lomax(1.2, scale=100))
    layer = Layer(0, 100, 2, reinstatement_rate=1, aggregate_deductible=100)
    assert Terms(book, 300, Premium()).assess(layer).price == pytest.approx(4.319350, abs=1e-6)
    book = portfolio.assume(stats.poisson(2), stats.genpareto(0.33, 1e6, 1e5))
    paid = [(1e6, 1e6, 3, 8e4), (2e6, 1e6, 2, 4e4), (3e6, 2e6, 1, 25e3)]
    tower = [Layer(*terms, reinstatement_rate=1, price=price) for *terms, price in paid]
    outcome = Terms(book, 3e6, Premium()).assess(Programme([*tower, Layer(5e6, 5e6, price=1e4)]))
    assert (outcome.ceded_mean, outcome.reinstatement_premium) == pytest.approx(
        (298_222, 23_112), abs=1
    )


def test_a_reinstatement_premium_falls_in_the_bad_years():
    terms = replace(TERMS, book=replace(DANISH, simulations=320_000))
    outcome = terms.assess(Layer(50, 200, 1, price=62, reinstatement_rate=1))
    assert outcome.profit == pytest.approx(32.2, abs=0.05)
    assert outcome.capital == pytest.approx(304.3, abs=4 * outcome.errors["capital"])
    assert outcome.capital > 299.5


@pytest.mark.parametrize(
    ("counts", "severity"),
    [
        (stats.poisson(50_000), stats.lognorm(1.8)),
        (stats.poisson(20), stats.lomax(1.2)),
        (stats.nbinom(2, 0.8), stats.lognorm(1.5)),
        (stats.binom(300, 0.4), [1, 2, 3, 10] * 10),
    ],
    ids=["many", "heavy", "few", "atoms"],
)
@pytest.mark.slow
def test_the_table_and_the_transform_check_each_other(counts, severity):
    book = replace(portfolio.assume(counts, severity), simulations=64_000)
    terms, large = Terms(book, book.total.mean, Premium(0.2)), 5 * book.severity.var(0.3)
    bad = book.total.var([0.2, 0.02])
    for treaty in (
        QuotaShare(0.4),
        Layer(large / 2),
        Layer(large / 2, large, 1),
        Aggregate(bad[0], bad[1] - bad[0]),
    ):
        exact, table = terms.assess(treaty), terms.simulate(treaty)
        assert not exact.errors
        for name in ("ceded_mean", "net_var", "net_cte"):
            allowed = 4 * table.errors[name] + 1e-3 * getattr(exact, name)
            assert abs(getattr(table, name) - getattr(exact, name)) <= allowed, (str(treaty), name)
            assert table.errors[name] < 0.05 * getattr(exact, name)


def test_no_table_gives_a_price_to_an_infinite_variance():
    terms = Terms(portfolio.assume(stats.poisson(5), stats.pareto(1.5)), 18, PRICES)
    with pytest.raises(ValueError, match="infinite variance"):
        terms.assess(Programme(Layer(2, 5), QuotaShare(0.5)))
    assert terms.assess(Programme(Layer(5, price=4), QuotaShare(0.5))).net_std < np.inf


layers = st.builds(
    Layer,
    st.floats(0, 60),
    st.floats(1, 300),
    st.integers(0, 3),
    aggregate_deductible=st.sampled_from([0, 15]),
    placed=st.sampled_from([1, 0.6]),
)
PREDICTED = Terms(portfolio.predict(FIRES, simulations=16_000), TERMS.income, PRICES)
either_book = st.sampled_from([TERMS, PREDICTED])


@given(either_book, st.floats(1, 200), st.floats(4, 12))
@pytest.mark.slow
def test_cover_that_is_never_exhausted_equals_unlimited_cover(terms, attachment, power):
    bounded, free = (
        terms.assess(t, quick=True) for t in (Layer(attachment, 10**power, 2), Layer(attachment))
    )
    for name in ("price", "net_var", "net_cte", "capital"):
        assert getattr(bounded, name) == pytest.approx(getattr(free, name), rel=1e-3)


@given(either_book, layers)
@pytest.mark.slow
def test_more_cover_never_raises_the_net_loss(terms, layer):
    less = terms.assess(layer, quick=True)
    for treaty in (
        replace(layer, limit=2 * layer.limit),
        replace(layer, reinstatements=layer.reinstatements + 1),
        replace(layer, attachment=layer.attachment / 2),
        Programme(layer, QuotaShare(0.1)),
    ):
        more = terms.assess(treaty, quick=True)
        assert more.ceded_mean >= less.ceded_mean * (1 - 1e-5)
        assert more.net_var <= less.net_var * (1 + 1e-3)
        assert more.net_cte <= less.net_cte * (1 + 1e-3)


@settings(max_examples=10)
@given(layers, st.floats(-6, 9), st.booleans())
def test_no_result_depends_on_the_currency(layer, power, predicted):
    def outcomes(unit):
        claims = Claims(FIRES.amounts * unit, FIRES.dates)
        book = portfolio.predict(claims, simulations=8000) if predicted else portfolio.fit(claims)
        terms = Terms(replace(book, simulations=8000), 700 * unit, PRICES)
        amounts = {
            k: unit * getattr(layer, k) for k in ("attachment", "limit", "aggregate_deductible")
        }
        paid = replace(layer, reinstatement_rate=1, **amounts)
        for treaty in (
            replace(layer, **amounts),
            Programme(paid, Aggregate(700 * unit, 90 * unit)),
        ):
            o = terms.assess(treaty, quick=True)
            yield from (o.price / unit, o.profit / unit, o.capital / unit, 100 * o.chance_of_loss)

    assert list(outcomes(10**power)) == pytest.approx(list(outcomes(1)), rel=1e-3, abs=0.05)


def test_the_best_set_is_the_best_of_all_that_can_be_bought():
    quotes = [
        Layer(20, 30, 2, reinstatement_rate=1, price=30),
        Layer(50, 200, 1, reinstatement_rate=1, price=40),
        Layer(100, 200, 1, price=28),
        QuotaShare(0.2, price=150),
        Aggregate(850, 100, price=22),
    ]
    found = choose(TERMS, 240, quotes[::-1])
    fitting = []
    for chosen in (c for size in range(1, 6) for c in combinations(quotes, size)):
        if not (quotes[1] in chosen and quotes[2] in chosen):
            tower = [q for q in chosen if isinstance(q, Layer)]
            shares = bool(tower) and quotes[3] in chosen
            programme = Programme(tower, *chosen[len(tower) :], share_premiums=shares)
            outcome = TERMS.assess(programme, quick=True)
            fitting += [outcome] * (outcome.capital <= 240)
    assert len(found.searched) == 23
    assert len(found.best().parts) > 1
    assert found.best().treaty == max(fitting, key=lambda o: o.profit).treaty
    assert choose(TERMS, 1e4, quotes).best().treaty == QuotaShare(0)
    assert choose(TERMS, 1, quotes).best() is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Layer(5, 5, 1, reinstatement_rate=100), "reinstatement_rate must .* <= 10"),
        (lambda: Layer(5, reinstatement_rate=1), "no limit to restore"),
        (lambda: Layer(5, 5, placed=80), "placed must"),
        (lambda: Layer(5, 5, aggregate_deductible=-1), "aggregate_deductible must"),
        (lambda: Programme([Layer(5, 10), Layer(10, 10)]), "must not overlap"),
        (lambda: Programme([Layer(5, 5, placed=0.6), Layer(5, 5, placed=0.6)]), "must not overlap"),
        (lambda: Programme([Layer(5, 5), QuotaShare(0.1)]), "a stage must"),
        (lambda: Programme(0.3), "a stage must"),
        (lambda: Programme(Aggregate(5, 5), Layer(1, 1)), "must come after"),
        (lambda: Programme(Layer(1, 1), price=3), "give each cover its own"),
        (lambda: choose(TERMS, 1, [Layer(k, 1) for k in range(11)]), "at most 10"),
        (lambda: past_recoveries(portfolio.assume(stats.poisson(1), [1]), Layer(1)), "with dates"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_layers_may_touch_or_share():
    assert (
        len(
            Programme(
                [Layer(0.1, 0.2), Layer(0.3, 1, placed=0.5), Layer(0.3, 2, placed=0.5)]
            ).covers
        )
        == 3
    )
    assert str(replace(Programme(QuotaShare(0.5)), name="A")) == "A: quota share ceding 50%"


def test_a_set_with_no_answer_is_listed_and_the_rest_are_tried():
    book = portfolio.assume(stats.poisson(20_000), stats.lognorm(1))
    terms = Terms(book, 1.05 * book.total.mean, Premium(0.1))
    found = choose(terms, 10, [Layer(1, 1, 2), Curve(lambda z: 0.9 * z)])
    ((what, why),) = found.failures
    assert ("; then per-claim curve" in what, "too many" in why) == (True, True)
    assert len(found.searched) == 2


def test_a_copy_of_a_comparison_judges_afresh_only_on_other_terms():
    found = choose(TERMS, 240, [QuotaShare(0.2), QuotaShare(0.6)])
    assert replace(found, failures=()).best() is found.best()
    richer = replace(found, terms=replace(TERMS, income=TERMS.income + 1))
    assert richer.best().profit == pytest.approx(found.best().profit + 1)
