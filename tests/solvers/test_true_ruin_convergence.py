"""The solver with jumps converges on ordinary cases, and otherwise says what to try."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from reinsurance import Premium, robust, ruin
from reinsurance.robust.true_ruin import hjb
from reinsurance.streams import draw, stream

GRID_ERROR = 2e-3
CASES = {  # claims, premium, income, intensity, ambiguity
    "light claims, fat margin": (stats.uniform(0, 2), Premium(0.5), 1.47, 1, 1),
    "thin margin, strong ambiguity": (stats.expon(), Premium(0.3), 1.02, 1, 10),
    "sample": (draw(stats.lognorm(1), 200, stream(0)), Premium(0.1, 0.02, exponent=0.05), 2.3),
    # On the way the value falls too low, and then almost any weight buys more than the income.
    "income pays for nearly every claim": (
        stats.lognorm(0.67, scale=0.799),
        Premium(0.221, 0.0805, exponent=0.145),
        1.5,
    ),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_the_general_form_is_no_worse_than_a_simpler_one_or_no_cover(name):
    model = robust.Model(*CASES[name])
    best = model.minimize_true_ruin("any")
    simpler = model.minimize_true_ruin("excess of loss")
    x = [0, *map(simpler.surplus_for, (0.3, 0.05, 0.005))]
    assert np.all(best.value(x) < simpler.value(x) * (1 + GRID_ERROR))
    if not model.ambiguity:
        bare = ruin.probability(model.claims, 1, model.premium_rate, x)
        assert np.all(best.value(x) < bare)


@pytest.mark.slow
def test_too_strong_an_ambiguity_is_named_before_the_general_form_is_tried(monkeypatch):
    monkeypatch.delattr(hjb.AnyTreaty, "best")
    model = robust.Model(stats.expon(), Premium(0.3), 1.2, ambiguity=100)
    with pytest.raises(RuntimeError, match="Try an ambiguity of 3 or less, in place of 100"):
        model.minimize_true_ruin()


def test_a_search_that_goes_in_circles_stops_early(monkeypatch):
    steps = []

    def to_and_fro(self, value, ratio, policy):
        steps.append(value)
        return replace(value, start=value.start * 1.5 ** (-1) ** len(steps)), 0.4

    monkeypatch.setattr(hjb._Equation, "newton_step", to_and_fro)
    model = robust.Model(stats.expon(), Premium(0.7), 1.001)
    with pytest.raises(RuntimeError, match=r"Try a premium_rate further from .* claims \(1\)"):
        model.minimize_true_ruin("excess of loss")
    assert len(steps) < 20
