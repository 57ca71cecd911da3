"""The robust model and its solutions are values."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from reinsurance import Premium, robust

MODEL = robust.Model(stats.expon(), Premium(0.7), 1.5, ambiguity=0.1)
SOLVERS = {
    "ruin": lambda: MODEL.minimize_ruin([0, 0.1]),
    "adjustment": MODEL.maximize_adjustment_coefficient,
    "utility": lambda: MODEL.maximize_utility([0.1, 0.2], 0.05, 2),
    "true ruin": lambda: MODEL.minimize_true_ruin("excess of loss"),
}


@cache
def solved(name):
    return SOLVERS[name]()


def test_utility_keeps_its_own_copy_of_each_array():
    given = np.array([[0.1, 0.2], [0.05, 0.1], [2, 3]])
    best = MODEL.maximize_utility(*given)
    before = best.retention(5, 0)
    given *= 10
    assert np.array_equal(best.retention(5, 0), before)
    with pytest.raises(ValueError, match="read-only"):
        best.horizon[0] = 1


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("ruin", lambda best: best.value(2)),
        ("adjustment", lambda best: best.retention(5)),
        ("utility", lambda best: best.value(1, 2)),
        ("true ruin", lambda best: [best.value(2), best.retention(5, 2)]),
    ],
)
def test_a_solution_in_use_survives_a_pickle_and_prints_in_a_line_or_two(name, answer):
    expected = answer(solved(name))
    copy = pickle.loads(pickle.dumps(solved(name)))
    assert np.array_equal(answer(copy), expected)
    assert len(repr(copy)) < 200


def test_a_long_array_prints_as_its_shape():
    assert "(500,)" in repr(MODEL.maximize_utility(np.linspace(0.1, 0.2, 500), 0, 1))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("ruin", {"decay_rate": 1}),
        ("ruin", {"model": replace(MODEL, premium=Premium(0.9))}),
        ("adjustment", {"distortion": 0}),
        ("true ruin", {"form": "quota share"}),
    ],
)
def test_fields_that_were_found_together_cannot_be_replaced(name, change):
    with pytest.raises(ValueError, match="solve that again"):
        replace(solved(name), **change)


def test_utility_follows_a_replaced_field_and_checks_it():
    best = solved("utility")
    best.value(0, 1)
    expected = MODEL.maximize_utility([0.1, 0.2], 0.05, 3).value(0, 1)
    assert np.array_equal(replace(best, horizon=3).value(0, 1), expected)
    with pytest.raises(ValueError, match="dynamics must be"):
        replace(best, dynamics="levy")
    with pytest.raises(ValueError, match="infinite exponential moment"):
        replace(best, model=robust.Model(stats.lognorm(1), Premium(exponent=0.1), 2))


@pytest.mark.parametrize("name", ["ruin", "true ruin"])
def test_value_takes_the_surplus_under_either_name(name):
    best = solved(name)
    assert np.array_equal(best.value(surplus=2), best.value(2))
    assert np.array_equal(best.value(x=2), best.value(2))
    with pytest.raises(TypeError, match="only one"):
        best.value(x=1, surplus=2)
    with pytest.raises(TypeError, match="needs a surplus"):
        best.value()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], 0, 1), "risk_aversion must hold at least one number"),
        ((1, 0, []), "horizon must hold at least one number"),
        (([1, 2], [0, 0, 0], 1), "must broadcast together"),
    ],
)
def test_utility_names_an_array_of_the_wrong_shape(arguments, message):
    with pytest.raises(ValueError, match=message):
        MODEL.maximize_utility(*arguments)
