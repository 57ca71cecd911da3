import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from reinsurance import Premium, stop_loss
from reinsurance.checks import stop_loss as check

# Tiny samples are used on purpose here; test_refusals.py checks their warning.
pytestmark = pytest.mark.filterwarnings("ignore:.* values say nothing about a tail")

EXPONENTIAL = stats.expon(scale=10)


def optimum(loss, measure="VaR", alpha=0.01, **loadings):
    return stop_loss.Model(loss, Premium(**loadings)).optimize(measure, alpha)


@pytest.mark.parametrize("measure", ["VaR", "CTE"])
def test_the_three_principles_meet_their_closed_forms(measure):
    variance = optimum(EXPONENTIAL, measure, variance_loading=0.3)
    assert variance.retention == pytest.approx(10 * np.log(6), rel=1e-10)
    assert variance.risk == pytest.approx(10 * np.log(6) + 10 + 1 / 1.2, rel=1e-10)
    deviation = optimum(EXPONENTIAL, measure, std_loading=2)
    assert deviation.retention == pytest.approx(10 * np.log(2.5), rel=1e-10)
    assert deviation.premium == pytest.approx(20, rel=1e-10)
    mixed = optimum(EXPONENTIAL, measure, variance_loading=0.2, std_loading=0.9)
    reach = np.exp(-mixed.retention / 10)
    assert 1 - 4 * reach == pytest.approx(0.9 / np.sqrt(2 / reach - 1), rel=1e-10)


@pytest.mark.parametrize(
    "loss", [stats.expon(scale=1000), stats.lomax(3, scale=2000), stats.lomax(1.5)]
)
def test_expected_value_principle_retains_a_quantile(loss):
    best = optimum(loss, mean_loading=0.2)
    assert best.retention == pytest.approx(loss.isf(1 / 1.2), rel=1e-10)


@pytest.mark.parametrize(
    ("loading", "decision", "retention", "risk"),
    [(0.04, "cede everything", 0, 14), (2, "buy no cover", np.inf, 10 * np.log(100))],
)
def test_the_ends_are_told_apart(loading, decision, retention, risk):
    best = optimum(EXPONENTIAL, variance_loading=loading)
    assert (best.decision, best.retention, best.exists) == (decision, retention, False)
    assert best.risk == pytest.approx(risk)


def test_the_cte_optimum_can_lie_beyond_the_var():
    best = optimum(stats.uniform(0, 100), "CTE", 0.1, variance_loading=1.5)
    assert best.retention == pytest.approx(50 + np.sqrt(1900), rel=1e-10)


@pytest.mark.parametrize("loss", [stats.uniform(0, 100), [1, 20, 100]])
@pytest.mark.parametrize("measure", ["VaR", "CTE"])
def test_a_retention_at_the_largest_loss_is_no_cover(loss, measure):
    assert optimum(loss, measure, 0.1, mean_loading=50).retention == np.inf


def test_ties_go_to_the_smallest_retention():
    assert optimum(stats.uniform(50, 10), variance_loading=0.001).retention == 0
    assert optimum([1, 2, 3, 4, 5], mean_loading=0.25).retention == 1
    flat_tail = optimum(EXPONENTIAL, "CTE", 0.2, mean_loading=4)
    assert flat_tail.retention == pytest.approx(EXPONENTIAL.isf(0.2))


def test_cte_of_claims_is_expected_shortfall():
    model = stop_loss.Model([1, 2, 2, 10], Premium())
    assert model.risk(6, "CTE", 0.4) == pytest.approx((0.25 * 6 + 0.15 * 2) / 0.4 + 1)


def test_a_table_is_one_call_and_equals_its_cells():
    rows, columns, alphas = np.array([0.01, 0.3, 3]), np.array([0, 1.5]), np.array([0.01, 0.1])
    table = optimum(
        EXPONENTIAL,
        "CTE",
        alphas[:, None, None],
        variance_loading=rows[:, None],
        std_loading=columns,
    )
    for (k, i, j), retention in np.ndenumerate(table.retention):
        cell = optimum(
            EXPONENTIAL, "CTE", alphas[k], variance_loading=rows[i], std_loading=columns[j]
        )
        assert retention == pytest.approx(cell.retention, rel=1e-10)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize("alpha", [0.1, 1e-6])
@pytest.mark.parametrize("measure", ["VaR", "CTE"])
@pytest.mark.parametrize(
    ("family", "shapes", "loc", "premium"),
    [
        (stats.lomax, (2.2,), 0, (0.1, 0.1, 0.2)),
        (stats.lognorm, (2,), 0, (0.3, 0.01, 0)),
        (stats.gamma, (0.5,), 0, (0, 2, 0.5)),
        (stats.pareto, (3,), 2, (0.2, 0, 0.7)),
        (stats.uniform, (), 0, (0, 150, 0)),
    ],
)
def test_brute_force_agrees(family, shapes, loc, premium, measure, alpha, unit):
    _, risk = check.brute_force(family(*shapes, loc), Premium(*premium), measure, alpha)
    scaled = Premium(premium[0], premium[1] / unit, premium[2])
    best = stop_loss.Model(family(*shapes, loc * unit, unit), scaled).optimize(measure, alpha)
    assert_allclose(best.risk / unit, risk, rtol=1e-8)


@pytest.mark.parametrize("retention", [15, 40, np.inf])
@pytest.mark.parametrize("measure", ["VaR", "CTE"])
def test_simulation_agrees(retention, measure):
    premium = Premium(0.1, 0.2, 0.5)
    risk = stop_loss.Model(EXPONENTIAL, premium).risk(retention, measure, 0.05)
    estimate = check.simulate(EXPONENTIAL, premium, retention, measure, 0.05)
    assert estimate.covers(risk)
    assert not estimate.covers(1.03 * risk)


@pytest.mark.parametrize("name", ["TVaR", "tvar"])
def test_tvar_is_another_name_for_the_cte(name):
    model = stop_loss.Model(stats.expon(scale=10), Premium(variance_loading=2))
    assert model.risk(60, name) == model.risk(60, "CTE") > model.risk(60, "VaR")
    assert model.optimize(name).risk == model.optimize("CTE").risk > model.optimize("VaR").risk
