"""Treaties on one footing, against simulated years, published prices and a denser search."""

import gc
import pickle
import weakref
from dataclasses import replace

import numpy as np
import pytest
from reinsurance.data import DANISH_FIRE
from scipy import stats

from places import CLAIMS_FILES
from reinsurance import Loss, Premium, portfolio, read_claims
from reinsurance.checks.renewal import Years
from reinsurance.renewal import (
    Aggregate,
    Comparison,
    Curve,
    Layer,
    QuotaShare,
    Terms,
    choose,
    compare,
)
from reinsurance.streams import draw, stream

DANISH = portfolio.fit(read_claims(DANISH_FIRE))
PRICES = Premium(mean_loading=0.15, std_loading=0.35)
TERMS = Terms(DANISH, 1.1 * DANISH.total.mean, PRICES)
LOMAX = stats.lomax(4.5, scale=10)


def draw_lomax(rng, count):
    return draw(LOMAX, count, rng)


@pytest.mark.parametrize(
    ("book", "draw", "years"),
    [
        (DANISH, lambda rng, n: stream(rng).choice(DANISH.amounts, n), 3_000),
        (portfolio.assume(stats.poisson(3), LOMAX), draw_lomax, 50_000),
        (portfolio.assume(stats.binom(40, 0.5), LOMAX), draw_lomax, 20_000),
    ],
    ids=["danish", "few claims", "binomial"],
)
@pytest.mark.slow
def test_net_and_ceded_totals_meet_simulation(book, draw, years):
    terms = Terms(book, 1.3 * book.total.mean, Premium(0.1), alpha=0.02)
    simulated, mean = Years(book.counts, draw, years=years), book.total.mean
    # A layer that every simulated year exhausts has no spread. At the same 99.9%, a year in which
    # it pays less may still have a chance of 7 / n.
    missed = 7 / (20 * years)
    unseen = {"ceded_mean": missed, "ceded_std": missed**0.5}
    for treaty in [
        QuotaShare(0.3),
        Aggregate(mean, 0.5 * mean),
        Layer(5, 10),
        Layer(5, 10, reinstatements=0),
        Layer(11.7, 6.1, reinstatements=3),
        Layer(8, 150, reinstatements=1),
        Layer(0, 0.3 * mean, reinstatements=1),
        Curve(np.log1p),
    ]:
        outcome = terms.assess(treaty)
        for name, estimate in simulated.under(treaty, 0.02, terms.income - outcome.price).items():
            if estimate.margin == 0 and name in unseen:
                estimate = replace(estimate, margin=unseen[name] * treaty.limit)
            assert estimate.covers(getattr(outcome, name)), (str(treaty), name, outcome, estimate)


@pytest.mark.parametrize("counts", [stats.poisson(0.4), stats.nbinom(3, 0.1), stats.poisson(3e4)])
def test_the_joint_transform_meets_both_of_its_limits(counts):
    """A bound that is never reached, or always, leaves a total in one variable."""
    book = portfolio.assume(counts, DANISH.amounts)
    terms = Terms(book, 1.02 * book.total.mean, Premium(0.1))
    never, free = (terms.assess(Layer(200, 70, count)) for count in (40, None))
    for name in ("ceded_mean", "ceded_std", "net_var", "net_cte"):
        assert getattr(never, name) == pytest.approx(getattr(free, name), rel=1e-3)
    always = terms.assess(Layer(0, 1, reinstatements=0))
    assert always.net_var == pytest.approx(book.total.var(0.01) - 1, rel=1e-3)
    assert always.net_cte == pytest.approx(book.total.cte(0.01) - 1, rel=1e-3)


def test_the_net_total_meets_an_exact_enumeration():
    sizes, counts = np.array([1, 3, 4, 9]), stats.poisson(4)
    each = np.indices([14] * 4).reshape(4, -1)
    net = sizes @ each - np.minimum(np.clip(sizes - 2, 0, 5) @ each, 10)
    exact = Loss(net, stats.poisson(1).pmf(each).prod(axis=0))
    outcome = Terms(portfolio.assume(counts, sizes), 20.5, Premium()).assess(
        Layer(2, 5, 1, price=5)
    )
    assert (outcome.net_var, outcome.net_cte) == pytest.approx(
        (exact.var(0.01), exact.cte(0.01)), 1e-3
    )
    assert outcome.chance_of_loss == pytest.approx(exact.survival(15.5), rel=1e-4)


@pytest.mark.parametrize(
    ("attachment", "limit", "price"), [(10, 10, 6.61506), (20, 10, 2.41212), (10, 20, 9.22139)]
)
def test_the_layers_of_mata(attachment, limit, price):
    terms = Terms(portfolio.assume(stats.poisson(10), stats.lomax(3, scale=10)), 60, Premium())
    assert terms.assess(Layer(attachment, limit, 1)).price == pytest.approx(price, abs=1e-5)


@pytest.mark.parametrize("measure", ["VaR", "CTE"])
@pytest.mark.slow
def test_a_denser_search_finds_little_better(measure):
    terms = replace(TERMS, measure=measure)
    found = compare(terms, 350)
    rng = stream(0)
    rivals = {
        QuotaShare: [QuotaShare(q) for q in rng.random(40)],
        Layer: [Layer(a, m, 2) for a, m in rng.uniform([1, 10], [80, 270], (80, 2))],
        Aggregate: [Aggregate(a, m) for a, m in rng.uniform([700, 10], [1200, 500], (150, 2))],
    }
    for kind, treaties in rivals.items():
        fitting = [o.profit for o in map(terms.assess, treaties) if o.capital <= 350]
        assert found.best(kind).capital <= 350
        assert found.best(kind).profit > max(fitting) - 0.01 * found.gross.profit
    assert found.best().profit == max(o.profit for o in found.frontier if o.capital <= 350)
    assert np.all(np.diff([(o.capital, o.profit) for o in found.frontier], axis=0) > 0)


@pytest.mark.slow
def test_quotes_compete_unless_their_profit_is_sure():
    cheap, too_cheap = Layer(10, 260, 5, price=130, name="A"), Aggregate(600, price=100)
    found = compare(TERMS, 300, [cheap, too_cheap])
    assert [o.sure_profit for o in found.given] == [False, True]
    assert found.best().treaty is cheap
    assert compare(TERMS, 1e4).best().treaty == QuotaShare(0)
    assert compare(replace(TERMS, premium=Premium(4)), 1).best() is None


@pytest.mark.slow
def test_an_infinite_variance_leaves_the_limited_treaties():
    book = portfolio.assume(stats.poisson(5), stats.pareto(1.5))
    found = compare(Terms(book, 18, PRICES), 40, [Layer(5)])
    assert [name for name, _ in found.failures] == ["per-claim layer unlimited xs 5", "quota share"]
    assert all("infinite variance" in reason for _, reason in found.failures)
    assert found.best(Layer) is not None


def test_no_capital_and_no_profit_are_plain_zeros():
    book = portfolio.fit(read_claims(CLAIMS_FILES / "large_book.csv"))
    gross = Terms(book, 1.15 * book.total.mean, PRICES).assess(QuotaShare(0))
    assert (gross.capital, gross.return_on_capital, gross.sure_profit) == (0, None, False)
    even = Terms(DANISH, 1.1 * DANISH.total.mean, Premium(0.2)).assess(QuotaShare(0.5))
    assert str(even.profit) == "0.0"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: QuotaShare(30), "ceded must be .* <= 1"),
        (lambda: Layer(5, 0), "limit must"),
        (lambda: Layer(5, 5, 1.5), "reinstatements must"),
        (lambda: Aggregate(5, price=-1), "price must"),
        (lambda: compare(TERMS, 1, [(10, 20)]), "a treaty must"),
        (lambda: compare(TERMS, 1, reinstatements=-1), "reinstatements must"),
        (lambda: replace(TERMS, measure="ES"), "measure must"),
        (lambda: replace(TERMS, premium=Premium([0.1, 0.2])), "mean_loading must be a single"),
        (lambda: replace(TERMS, premium=Premium(exponent=[0.1])), "exponent must be a single"),
        (lambda: compare(DANISH, 1), "terms must be a Terms"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def terms_of(counts, severity, premium=PRICES, loading=0.02, alpha=0.01):
    book = portfolio.assume(counts, severity)
    return Terms(book, (1 + loading) * book.total.mean, premium, alpha)


def test_many_claims_multiply_no_lost_mass():
    terms = terms_of(stats.poisson(50_000), stats.lognorm(1.8, scale=1000), alpha=0.001)
    for count in (1, 5):
        assert terms.assess(Layer(1e6, 1e7, count)).capital == pytest.approx(12.3e6, rel=3e-3)


@pytest.mark.parametrize("limit", [1e6, 1e7, 1e8, 1e15])
def test_a_limit_far_above_every_claim_costs_nothing_more(limit):
    assert TERMS.assess(Layer(10, limit, 2)).price == pytest.approx(198.34, abs=0.005)


@pytest.mark.parametrize("count", [0, 5])
def test_a_net_var_far_below_the_gross_one(count):
    outcome = terms_of(stats.poisson(0.3), stats.lognorm(1.5, scale=1e6)).assess(
        Layer(1e5, 1e9, count)
    )
    assert outcome.net_var == pytest.approx(200_000, rel=1e-3)


@pytest.mark.slow
def test_under_cte_the_search_reaches_remote_cover():
    book = portfolio.assume(stats.poisson(20), stats.lomax(1.5, scale=1e6))
    found = compare(Terms(book, 52e6, Premium(0.5), measure="CTE"), 70e6)
    assert found.best(Aggregate).profit > 8.30e6
    assert found.best(Layer).profit > found.terms.assess(Layer(1.3e7, 1.4e10, 2)).profit
    book = portfolio.assume(DANISH.counts, portfolio.fit_pareto_tail(DANISH.amounts, 10).loss)
    found = compare(Terms(book, 1.1 * book.total.mean, Premium(0.3), measure="CTE"), 430)
    assert found.best(Layer).profit > 62.9


def test_a_part_of_a_loss_knows_its_own_exponential_moments():
    heavy = terms_of(stats.poisson(5), stats.lomax(3), Premium(exponent=0.05))
    for keep in (lambda z: z / 2, lambda z: np.minimum(z, 1)):
        with pytest.raises(ValueError, match="exponential moment"):
            heavy.assess(Curve(keep))
    capped = heavy.assess(Curve(lambda z: z - np.minimum(z, 2))).price
    assert capped == pytest.approx(heavy.assess(Layer(0, 2)).price, rel=1e-4)
    light = terms_of(stats.nbinom(5, 0.05), [1, 2, 3], Premium(exponent=0.05))
    growth = np.exp(0.005 * np.array([1, 2, 3])).mean()
    exact = 5 * np.log(0.05 / (1 - 0.95 * growth)) / 0.05
    assert light.assess(QuotaShare(0.1)).price == pytest.approx(exact, rel=1e-6)


def test_a_curve_may_jump():
    terms = terms_of(stats.poisson(50), stats.lognorm(1, scale=10))
    exact = 50 * 10 * np.exp(0.5) * stats.norm.sf(np.log(10) - 1)
    outcome = terms.assess(Curve(lambda z: np.where(z > 100, 0, z)))
    assert outcome.ceded_mean == pytest.approx(exact, rel=1e-5)


def test_a_small_integer_type_counts_reinstatements():
    assert TERMS.assess(Layer(50, 200, np.int8(2))).price == TERMS.assess(Layer(50, 200, 2)).price


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TERMS.assess(Layer(50, 200, 1, price=0.31)), "not a rate on line"),
        (lambda: compare(TERMS, 300, [Layer(5e6, 5e6, price=9)]), "no claim of the model reaches"),
        (lambda: replace(TERMS, premium=Premium(15)), "15 means 1500%"),
    ],
)
def test_a_likely_mistake_gets_a_warning(call, message):
    with pytest.warns(UserWarning, match=message):
        call()


def test_tvar_is_the_cte():
    assert replace(TERMS, measure="TVaR").measure == "CTE"


@pytest.fixture(scope="module")
def small_terms():
    book = portfolio.predict(read_claims(DANISH_FIRE), simulations=4000)
    return Terms(book, TERMS.income, PRICES)


def figures(found):
    outcomes = (found.gross, *found.searched, *found.given, found.best())
    return found.margin, found.failures, [(o.treaty, o.profit, o.capital) for o in outcomes]


def test_an_outcome_cannot_be_changed_even_after_a_pickle(small_terms):
    outcome = small_terms.assess(Layer(50, 200, 1))
    copy = pickle.loads(pickle.dumps(outcome))
    assert copy.errors == outcome.errors
    for result in (outcome, outcome.parts[0], copy, copy.parts[0]):
        with pytest.raises(TypeError, match="read-only"):
            result.errors["price"] = 0


@pytest.mark.parametrize("search", [compare, choose])
@pytest.mark.slow
def test_a_comparison_on_another_footing_is_that_of_a_new_search(small_terms, search):
    quotes = [Layer(50, 200, 1, price=60), Aggregate(800, 600, price=70)]
    found = search(small_terms, 400, iter(quotes))
    dearer = replace(small_terms, premium=Premium(0.4), income=800)
    assert figures(replace(found, terms=dearer)) == figures(search(dearer, 400, quotes))
    assert figures(replace(found, capital=330)) == figures(search(small_terms, 330, quotes))
    assert len(repr(found)) < 200

    other = replace(found, given=[small_terms.assess(QuotaShare(0.1))])
    (given,) = replace(other, terms=dearer).given
    assert given.profit == dearer.assess(QuotaShare(0.1)).profit
    with pytest.raises(ValueError, match="capital must"):
        replace(found, capital=-1)


def test_a_comparison_made_from_outcomes_follows_its_terms():
    bare, share, cover = map(TERMS.assess, [QuotaShare(0), QuotaShare(0.5), Aggregate(800, 300)])
    found = Comparison(TERMS, 300, bare, (share,), (cover,), ())
    richer = replace(found, terms=replace(TERMS, income=TERMS.income + 1))
    profits = [outcome.profit for outcome in (richer.gross, *richer.searched, *richer.given)]
    assert profits == pytest.approx([bare.profit + 1, share.profit + 1, cover.profit + 1])


def test_terms_and_their_book_go_without_the_garbage_collector():
    gc.disable()
    try:
        book = replace(portfolio.assume(stats.poisson(5), [1, 2, 9]), simulations=4000)
        terms = Terms(book, 25, PRICES)
        found = choose(terms, 20, [Layer(1, 1, 1), Layer(2, 5, 1), QuotaShare(0.2), Aggregate(30)])
        assert found.best()
        references = [weakref.ref(thing) for thing in (book, terms, found)]
        del book, terms, found
        assert [reference() for reference in references] == [None, None, None]
    finally:
        gc.enable()
