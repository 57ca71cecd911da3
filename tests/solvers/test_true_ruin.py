"""The treaty that follows the surplus: the solver, against what is known by other means."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reinsurance.data import DANISH_FIRE
from scipy import stats
from scipy.optimize import brentq, minimize, minimize_scalar
from scipy.special import exprel

from reinsurance import Loss, Premium, read_claims, robust, ruin
from reinsurance.checks.estimate import Estimate
from reinsurance.robust import true_ruin
from reinsurance.streams import draw, stream

FIRES = read_claims(DANISH_FIRE).amounts
CASES = {  # claims, premium, income, intensity, ambiguity
    "plain": (stats.expon(), Premium(0.7), 1.5),
    "dear": (stats.expon(scale=2), Premium(0.5), 2.4),
    "base": (stats.expon(scale=2), Premium(exponent=0.4), 3.8),
    "doubt": (stats.expon(scale=2), Premium(exponent=0.4), 3.8, 1, 0.1),
    "mixed": (stats.gamma(2), Premium(0.1, 0.05, exponent=0.2), 9, 3, 1),
    "heavy": (stats.lomax(2.5, scale=1.5), Premium(0.5, 0.02), 1.3),
    "limited": (stats.lognorm(1), Premium(0.2, exponent=0.05), 2.1),
    "danish": (FIRES, Premium(0.3, 0.002), 1.15 * 197 * FIRES.mean(), 197),
    # One of the short grids on the way ends in a gap between two large claims, and has no solution.
    "gap": (FIRES, Premium(2, exponent=0.00202), 2.25 * FIRES.mean(), 1, 0.1),
    # At a low surplus the best treaty has a limit, and is the cheapest at no weight.
    "fat": (stats.expon(), Premium(0.3), 1.28, 1, 0.5),
}


@cache
def solved(name, form):
    return robust.Model(*CASES[name]).minimize_true_ruin(form)


# Unpublished figures, from a separate march of the equation up from zero on two grids.
@pytest.mark.parametrize(
    ("name", "form", "surplus", "expected"),
    [
        ("plain", "excess of loss", [0, 1, 5], [0.47817, 0.21318, 0.008171]),
        ("plain", "quota share", [0, 1, 5], [0.62801, 0.41712, 0.06675]),
        ("base", "quota share", [0, 4.09, 7.83], [0.39546, 0.04388, 0.005]),
        ("doubt", "quota share", [0, 4.09], [0.42291, 0.05145]),
    ],
)
@pytest.mark.slow
def test_values_meet_a_separate_march(name, form, surplus, expected):
    assert_allclose(solved(name, form).value(surplus), expected, rtol=2e-3)


def test_an_excess_of_loss_goes_bare_then_caps_then_settles():
    x = np.linspace(0, 5, 5001)
    kept = solved("plain", "excess of loss").retention(1000, x)
    stages = x[kept < 1000][0], x[kept == x][-1], kept[-1]
    assert_allclose(stages, [3 * np.log(1.7 / 1.5), 0.797, 0.6507], rtol=4e-3)


def test_a_retention_that_is_never_reached_is_no_cover():
    x = np.linspace(0, 5, 501)
    bare = solved("dear", "excess of loss").retention(1000, x) == 1000
    assert_allclose(x[~bare][0], 12 * np.log(1.5 / 1.2), rtol=1e-2)
    assert np.all(np.diff(bare.astype(int)) <= 0)


def test_a_quota_share_starts_where_it_first_beats_the_uninsured_curve():
    def advantage(x):
        def slope(b):  # of u = 1 - (2/3) exp(-x/3), were a share b kept at x alone
            harm = np.exp(-x / b) + 2 / 3 * (np.exp(-x / 3) - np.exp(-x / b)) / (1 - b / 3)
            return (harm - 2 / 3 * np.exp(-x / 3)) / (1.7 * b - 0.2)

        return slope(1) - minimize_scalar(slope, bounds=(0.15, 0.7)).fun

    x = np.linspace(0, 20, 20_001)
    shares = solved("plain", "quota share").retention(1, x)
    assert_allclose([x[shares < 1][0], shares[-1]], [brentq(advantage, 1, 3), 0.505], rtol=5e-3)


def test_the_general_form_has_a_closed_form_in_the_base_case():
    best, rate, share = solved("base", "any"), 18 / 31, 31 / 76
    odds, x = 0.775**5 / (1.55 * rate), np.array([0, 0.3, 2, 6.62, 15])
    assert_allclose(best.value(x), odds / (1 + odds) * np.exp(-rate * x), rtol=2e-4)
    z, x = np.linspace(0.5, 30, 60), x[:, None]
    limit = x / share - x - 10 * np.log(0.775)
    expected = np.maximum(np.minimum(share * z, x), z - limit)
    assert np.all(np.abs(best.retention(z, x) - expected) < 0.01 * z + 0.005)
    assert_allclose(best.reinsurance_rate(x), 2.25, rtol=1e-2)


@pytest.mark.parametrize(
    ("claims", "form", "tolerance"),
    [
        (stats.gamma(0.3), "any", 2e-3),
        (stats.lognorm(1), "excess of loss", 2e-3),
        (FIRES, "quota share", 2e-3),
        ([1.0], "quota share", 2e-3),
        (Loss([1, 2, 300], [300, 200, 1]), "quota share", 1e-2),
        (stats.lomax(2.5), "quota share", 1e-2),
        (stats.lomax(1.5), "quota share", 2e-2),
    ],
)
@pytest.mark.slow
def test_cover_too_dear_to_buy_leaves_the_classical_probability(claims, form, tolerance):
    loss = Loss(claims)
    best = robust.Model(loss, Premium(1e9), 1.25 * loss.mean).minimize_true_ruin(form)
    x = [0, *map(best.surplus_for, (0.3, 0.05, 0.005, 1e-4))]
    assert_allclose(best.value(x), ruin.probability(loss, 1, 1.25 * loss.mean, x), rtol=tolerance)


@cache
def quantiles(name):
    """Claims and probabilities, fine enough to see where ruin starts."""
    claims = CASES[name][0]
    if isinstance(claims, np.ndarray):
        return claims, np.full(claims.size, 1 / claims.size)
    logit = np.linspace(-12, 60, 40_001)
    weights = np.cosh(logit / 2) ** -2
    return claims.isf(1 / (1 + np.exp(logit))), weights / weights.sum()


def net_income(model, ceded, weights):
    p = model.premium
    charge = (1 + p.mean_loading) * ceded * exprel(p.exponent * ceded)
    return model.premium_rate - model.intensity * (charge + p.variance_loading * ceded**2) @ weights


def drift(name, best, x):
    """The HJB equation's bracket at a treaty, as a share of the harm of claims under the best."""
    (z, weights), model = quantiles(name), best.model
    levels = np.linspace(0, x, 2001)
    values, here = best.value(levels), best.value(x)
    slope = (best.value(1.002 * x) - best.value(0.998 * x)) / (0.004 * x)

    def terms(kept):
        harm = weights @ np.interp(x - kept, levels, values, left=1) - here
        phi = model.ambiguity * harm / here
        claims = model.intensity * harm * (1 + phi / 2)
        return net_income(model, z - kept, weights) * slope, claims

    scale = terms(best.retention(z, x))[1]
    return lambda kept: sum(terms(kept)) / scale


SOLVED = [
    *(("mixed", form) for form in true_ruin.FORMS),
    *(("danish", form) for form in true_ruin.FORMS),
    ("dear", "excess of loss"),
    ("gap", "quota share"),
    ("heavy", "any"),
    ("limited", "any"),
    ("base", "any"),
]


@pytest.mark.parametrize(("name", "form"), SOLVED)
@pytest.mark.slow
def test_the_treaty_is_of_its_class_and_attains_the_value(name, form):
    best, z = solved(name, form), np.sort(quantiles(name)[0])
    for x in best.surplus_for(0.005) * np.array([0.013, 0.05, 0.14, 0.4, 1]):
        # A sample's slope jumps at each claim, which the grid smooths over.
        tolerance = 2e-2 if CASES[name][0] is FIRES else 3e-3
        assert abs(drift(name, best, x)(best.retention(quantiles(name)[0], x))) < tolerance
        steps = np.diff(best.retention(z[z < 1e4], x), prepend=0)
        assert np.all((steps > -1e-9) & (steps < np.diff(z[z < 1e4], prepend=0) + 1e-9))


@pytest.mark.parametrize("name", ["mixed", "heavy", "limited"])
def test_no_other_treaty_beats_the_general_form(name):
    """Rivals have a free slope on each of eight bands, and then a cap at the surplus."""
    best, z, rng = solved(name, "any"), quantiles(name)[0], stream(0)
    for x in best.surplus_for(0.005) * np.array([0.05, 0.4]):
        bracket, edges = drift(name, best, x), np.append(0, np.geomspace(0.3, 100, 8))

        def rival(p, bracket=bracket, edges=edges, x=x):
            kept = np.interp(z, edges, np.append(0, np.cumsum(p[:-1] * np.diff(edges))))
            return bracket(np.maximum(np.minimum(kept, x), z - np.expm1(6 * p[-1])))

        options = {"bounds": [(0, 1)] * 9, "options": {"maxfun": 250, "eps": 2e-3}}
        least = minimize(rival, rng.uniform(0.3, 0.6, 9), **options).fun
        assert -3e-3 < least < 0.05  # the search comes close, and no closer


def simulate(name, best, start, paths):
    """Penalised ruin in the worst case. A path that climbs to a value of 3% is credited with it."""
    rng, model, claims = stream(1), best.model, CASES[name][0]
    z, weights = (v[::40] if v.size > 1e4 else v for v in quantiles(name))
    levels = best.surplus_for(0.03) * np.linspace(0, 1, 400) ** 2
    switch = np.abs(np.diff(best.reinsurance_rate(levels))).argmax()  # where the speed jumps most
    levels = np.union1d(levels, np.linspace(*levels[switch : switch + 2], 100))
    kept = best.retention(z, levels[:, None])
    speeds = net_income(model, z - kept, weights / weights.sum()) / model.intensity
    phis = best.distortion(levels)
    penalties = phis**2 / (2 * model.ambiguity) if model.ambiguity else 0 * phis
    # Along a climb: the claims to be expected, and the penalty that builds up.
    hazard, charge = (
        np.append(0, np.cumsum((v[1:] + v[:-1]) / 2 * np.diff(levels)))
        for v in ((1 + phis) / speeds, penalties / speeds)
    )
    x, paid, payoffs = np.full(paths, start), np.zeros(paths), []
    while x.size:
        due = np.interp(x, levels, hazard) + rng.exponential(size=x.size)
        reached = np.interp(due, hazard, levels)
        paid += np.interp(reached, levels, charge) - np.interp(x, levels, charge)
        sizes = rng.choice(claims, x.size) if name == "danish" else draw(claims, x.size, rng)
        x, safe = reached - best.retention(sizes, reached), due > hazard[-1]
        payoffs.append((np.exp(-paid) * np.where(safe, 0.03, 1))[safe | (x < 0)])
        x, paid = (v[(x >= 0) & ~safe] for v in (x, paid))
    return Estimate.from_sample(np.concatenate(payoffs))


@pytest.mark.parametrize(
    ("name", "form", "rival", "paths"),
    [
        ("plain", "excess of loss", "quota share", 200_000),
        ("mixed", "any", "quota share", 200_000),
        ("danish", "any", "excess of loss", 30_000),
    ],
)
@pytest.mark.slow
def test_simulation_meets_the_value_and_a_rival_does_worse(name, form, rival, paths):
    best = solved(name, form)
    start = best.surplus_for(0.2)
    assert simulate(name, best, start, paths).covers(0.2)
    other = solved(name, rival)
    worse = simulate(name, other, start, paths // 10)
    assert worse.covers(other.value(start))
    assert worse.value - worse.margin > 0.2


@pytest.mark.parametrize(
    ("name", "form"),
    [("plain", "excess of loss"), ("base", "quota share"), ("mixed", "any"), ("danish", "any")],
)
def test_far_out_the_policy_is_the_treaty_with_the_largest_adjustment_coefficient(name, form):
    best = solved(name, form)
    fixed = best.model.maximize_adjustment_coefficient()
    near, far = map(best.surplus_for, (1e-5, 1e-6))
    assert np.log(10) / (far - near) == pytest.approx(fixed.decay_rate, rel=2e-3)
    assert best.distortion(far) == pytest.approx(fixed.distortion, rel=1e-2)
    assert_allclose(best.retention([1, 4, 10], far), fixed.retention([1, 4, 10]), rtol=2e-2)


def test_a_limit_on_the_cover_of_a_heavy_tail_brings_that_rate_only_slowly():
    best = solved("heavy", "any")
    rates = np.log(10) / np.diff([best.surplus_for(10.0**-k) for k in range(2, 8)])
    excess = rates / best.model.maximize_adjustment_coefficient().decay_rate - 1
    assert np.all((excess[1:] > 0) & (excess[1:] < 0.7 * excess[:-1]))


@pytest.mark.parametrize("form", true_ruin.FORMS)
@pytest.mark.slow
def test_neither_the_currency_nor_the_unit_of_time_matters(form):
    unit, time = 1e9, 1e-4
    premium = Premium(0.1, 0.05 / unit, exponent=0.2 / unit)
    model = robust.Model(stats.gamma(2, scale=unit), premium, 9 * unit * time, 3 * time, 1)
    best, other, x = solved("mixed", form), model.minimize_true_ruin(form), np.array([0, 1, 9])
    assert_allclose(other.value(x * unit), best.value(x), rtol=1e-6)
    assert_allclose(other.retention(5 * unit, x * unit) / unit, best.retention(5, x), rtol=1e-6)
    assert_allclose(other.reinsurance_rate(x * unit) / unit / time, best.reinsurance_rate(x), 1e-6)


def test_no_unlimited_cover_of_a_heavy_tail_has_a_finite_exponential_premium():
    assert np.all(solved("limited", "excess of loss").retention(50, [0, 1, 10, 100]) == 50)


@pytest.mark.parametrize(("name", "form"), [("gap", "quota share"), ("danish", "any")])
def test_between_two_nodes_no_claim_of_a_sample_tips_into_ruin(name, form):
    best = solved(name, form)
    grid = best._fine.grid[best._fine.grid < 100]
    ruinous = [
        np.sum(best.retention(FIRES, x[:, None]) > x[:, None], axis=1)
        for x in (grid, (grid[1:] + grid[:-1]) / 2)
    ]
    assert np.all(ruinous[1] <= np.maximum(ruinous[0][1:], ruinous[0][:-1]))


@pytest.mark.slow
def test_with_ambiguity_and_a_fat_margin_a_limited_cover_beats_all_or_nothing():
    best, unlimited = solved("fat", "any"), solved("fat", "excess of loss")
    simulated = simulate("fat", best, start=0.0, paths=100_000)
    assert simulated.covers(best.value(0))
    assert simulated.value + simulated.margin < unlimited.value(0)

    z = quantiles("fat")[0]
    for x in (0.02, 0.1):
        bracket = drift("fat", best, x)
        layers = [np.maximum(np.minimum(z, x), z - limit) for limit in np.linspace(0, 6, 61)]
        assert min(map(bracket, layers)) == pytest.approx(0, abs=3e-3)


def test_a_search_that_cannot_settle_raises(monkeypatch):
    monkeypatch.setattr(true_ruin.Family, "rate", lambda self, price, strain: 1e300 + 0 * strain)
    with pytest.raises(RuntimeError, match="did not converge"):
        robust.Model(*CASES["plain"]).minimize_true_ruin("quota share")


def test_arguments_broadcast_and_reach_beyond_the_grid():
    best = solved("base", "any")
    assert best.retention([[1], [9]], [0, 2, 1e9]).shape == (2, 3)
    assert best.retention(9, 2) == best.retention([[1], [9]], [0, 2])[1, 1]
    assert best.value([1e300, np.inf]).tolist() == [0, 0]
    assert best.surplus_for(0.9) == 0
    assert best.value(best.surplus_for(1e-30)) == pytest.approx(1e-30, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda best: best.model.minimize_true_ruin("stop loss"), "form must be 'any' or"),
        (lambda best: replace(best.model, premium_rate=2).minimize_true_ruin(), "premium_rate"),
        (lambda best: replace(best.model, premium_rate=10).minimize_true_ruin(), "premium_rate"),
        (lambda best: best.value(-1), "surplus must be"),
        (lambda best: best.retention(1, "much"), "surplus must be"),
        (lambda best: best.retention(-1, 1), "z must be"),
        (lambda best: best.distortion(np.nan), "surplus must be"),
        (lambda best: best.surplus_for(0), "chance must be"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call(solved("base", "any"))


def test_grids_that_disagree_raise(monkeypatch):
    def drifting(form, guess, solve=true_ruin.solve):
        value, policy = solve(form, guess)
        return replace(value, start=value.start + 1e-4 * form.grid.size), policy

    monkeypatch.setattr(true_ruin.search, "solve", drifting)
    with pytest.raises(RuntimeError, match="did not converge"):
        robust.Model(*CASES["plain"]).minimize_true_ruin("excess of loss")
