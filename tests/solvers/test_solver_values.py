"""Losses, premiums and the solvers' results keep their meaning, whatever the caller does later."""

import gc
import pickle
import weakref
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from reinsurance import Loss, Premium, investment, quota_share, stop_loss
from reinsurance.checks.renewal import Years
from reinsurance.loss.atoms import Atoms
from reinsurance.renewal import Curve

UNIFORM = stats.Uniform(a=0, b=4)
LOSSES = {
    "claims": lambda: Loss([3, 1, 2, 10]),
    "tied claims": lambda: Loss([1, 1, 2, 10]),
    "weighted claims": lambda: Loss([1, 2, 10], [3, 2, 1]),
    "frozen": lambda: Loss(stats.genpareto(0.3, 1.0, 1.3)),
    "continued tail": lambda: Loss(stats.burr12(30, 0.1)),
    "histogram": lambda: Loss(stats.rv_histogram(([1, 3], [0, 1, 2]))),
    "new style": lambda: Loss(stats.Mixture([UNIFORM, 3 * UNIFORM])),
    "layer of a layer": lambda: Loss(stats.lomax(3)).layer(0.5).layer(0.1, 8),
    "mixture": lambda: Loss.mixture([[1, 3], stats.pareto(3)], [0.9, 0.1]),
    "total": lambda: Loss.compound(stats.nbinom(5, 0.5), stats.expon()),
}


def figures(loss):
    """Numbers that need the density between the knots, and not only the table."""
    return [loss.mean, *loss.excess_moments(1.234), loss.cte(0.3), loss.layer(0.77, 1.1).std]


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


def test_a_loss_does_not_follow_the_callers_arrays():
    claims = np.array([1.0, 2, 3, 10])
    weights = np.ones(4)
    loss = Loss(claims, weights)
    claims *= 1000
    weights[0] = 50
    assert loss.mean == 4
    assert replace(loss, source=[1, 1, 1, 5]).mean == 2


@pytest.mark.parametrize("build", [Atoms, Atoms.merged, Atoms.binned])
def test_atoms_leave_the_callers_arrays_writable_and_share_sealed_ones(build):
    values = np.array([1.0, 3.0])
    weights = np.array([0.5, 0.5])
    atoms = build(values, weights)
    values *= 2
    weights[0] = 9
    assert Loss(atoms).mean == 2
    assert build(atoms.knots, atoms.weights).knots is atoms.knots


def test_a_loss_does_not_follow_the_callers_distribution():
    scale = np.array(2.0)
    edges = np.array([0.0, 1, 2])
    gamma = stats.gamma(3, scale=scale)
    lomax = stats.lomax(4)
    histogram = stats.rv_histogram(([1, 3], edges))
    losses = [Loss(gamma), Loss(lomax), Loss(histogram), Loss(histogram())]
    before = [figures(loss) for loss in losses]
    scale *= 10
    edges[1] = 1.9
    lomax.args = (9,)
    lomax.kwds["scale"] = 5
    assert [figures(loss) for loss in losses] == before


@pytest.mark.parametrize("kind", LOSSES)
def test_a_pickled_loss_gives_the_same_numbers_and_neither_can_be_changed(kind):
    loss = LOSSES[kind]()
    twin = copied(loss)
    assert figures(twin) == figures(loss)
    for law in (loss.law, twin.law):
        assert not any(array.flags.writeable for array in (law.knots, *law.at_knots))
        with pytest.raises(FrozenInstanceError):
            law.tail = None


def test_replacing_the_claims_keeps_their_weights():
    loss = Loss([0, 10], [0.9, 0.1])
    assert replace(loss, source=[0, 20]).mean == pytest.approx(2)
    assert replace(loss, source=[0, 20], weights=None).mean == 10
    with pytest.raises(ValueError, match="weights must be 3 numbers"):
        replace(loss, source=[1, 2, 3])
    with pytest.raises((TypeError, ValueError), match="source"):  # which, depends on the Python
        replace(loss, weights=[1, 1])


def test_premiums_are_equal_by_value():
    same = [Premium(0.2, [0, 1]), Premium(np.array(0.2), np.array([-0.0, 1.0]))]
    assert len({*same, copied(same[0])}) == 1
    assert Premium(0.2) == Premium(0.2)
    different = [Premium(0.2), Premium(0.3), Premium(0, 0.2), Premium([0.2]), Premium([[0.2]]), 0.2]
    assert [different.count(premium) for premium in different] == [1] * len(different)


def test_a_premium_does_not_follow_the_callers_array():
    loadings = np.array([0.1, 0.2])
    premium = Premium(loadings)
    loadings *= 10
    assert_array_equal(premium.mean_loading, [0.1, 0.2])
    assert not copied(premium).mean_loading.flags.writeable


@pytest.mark.parametrize(
    "build",
    [
        lambda: stats.exp(stats.Normal(mu=0, sigma=1.5)),
        lambda: stats.make_distribution(stats.gamma)(a=0.4),
        lambda: stats.Mixture([UNIFORM**2, UNIFORM + 30]),
    ],
    ids=["lognormal", "gamma", "with a gap"],
)
def test_a_loss_pickles_even_if_its_distribution_does_not(build):
    whole = Loss(build())
    alphas = [0.4, 0.01, 1e-9]
    for loss in (whole, whole.layer(0.2, 31)):
        twin = copied(copied(loss))
        assert_allclose(figures(twin), figures(loss), rtol=1e-9)
        assert_allclose(twin.var(alphas), loss.var(alphas), rtol=1e-8)
        assert_allclose(twin.survival([0, 20, 500]), loss.survival([0, 20, 500]), rtol=1e-9)


MARKET = investment.Model(4, 1, 0.1, 0.2, 0.05, 0.1, 0.3, horizon=20)
PORTFOLIO = quota_share.Model(0.05, 0.1, 36, 0.05, 0.07, capital=1, alpha=0.1)
MANY = np.linspace(0.1, 2, 500)


@pytest.mark.parametrize(
    ("solve", "name"),
    [
        (lambda: stop_loss.Model(stats.expon(), Premium(MANY)).optimize(), "retention"),
        (lambda: PORTFOLIO.optimize("MSD", beta=MANY), "share"),
        (PORTFOLIO.frontier, "reward"),
        (lambda: MARKET.bargain(MANY, 0.6, t=0), "offered"),
        (lambda: MARKET.insurer(MANY), "risk_aversion"),
    ],
)
def test_a_result_of_many_cases_is_read_only_and_prints_briefly(solve, name):
    result = solve()
    assert not getattr(result, name).flags.writeable
    assert not getattr(copied(result), name).flags.writeable
    assert len(repr(result)) < 300


def test_a_strategy_does_not_follow_the_callers_array():
    aversions = np.array([0.8, 1.6])
    strategy = MARKET.insurer(aversions)
    before = strategy.ceded_share(0)
    aversions *= 10
    assert_array_equal(strategy.ceded_share(0), before)


def test_a_replaced_strategy_is_right_or_refused():
    strategy = MARKET.insurer(0.8)
    several = replace(strategy, party="Insurer", risk_aversion=[0.8, 2])
    assert_array_equal(several.value(0, 1), MARKET.insurer([0.8, 2]).value(0, 1))
    for name, bad in {"risk_aversion": -1, "party": "cedant", "model": PORTFOLIO}.items():
        with pytest.raises(ValueError, match=f"{name} must"):
            replace(strategy, **{name: bad})


def test_simulated_years_keep_their_claims():
    pool = np.linspace(1, 9, 1000)
    years = Years(stats.poisson(2), lambda rng, n: pool[:n], years=20, batches=5)
    in_place = Curve(lambda claims: np.minimum(claims, 1.5, out=claims))
    before = years.under(in_place, alpha=0.1, left=5)
    pool *= 10
    assert before["ceded_mean"].value > 0
    assert years.under(in_place, alpha=0.1, left=5) == before


def test_a_solved_loss_is_freed_without_the_garbage_collector():
    loss = Loss(np.arange(1000.0))
    law = weakref.ref(loss.law)
    gc.disable()
    try:
        assert stop_loss.Model(loss, Premium(variance_loading=0.01)).optimize().exists
        del loss
        assert law() is None
    finally:
        gc.enable()
