"""A narrow layer among the claims that a table only counts keeps its spread."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from reinsurance import Claims, Loss, Premium, portfolio
from reinsurance.renewal import Layer, Programme, QuotaShare, Terms
from reinsurance.streams import draw

COUNTS, SIZES = stats.poisson(2000), stats.pareto(1.5)


@pytest.fixture(scope="module")
def terms():
    return Terms(replace(portfolio.assume(COUNTS, SIZES), simulations=48_000), 7000, Premium())


@pytest.mark.slow
@pytest.mark.parametrize(("attachment", "limit", "deductible"), [(20, 2, 51), (3, 0.2, 78)])
@pytest.mark.parametrize("kept", [1, 0.5])
def test_the_table_agrees_with_the_transform(terms, attachment, limit, deductible, kept):
    """Behind a quota share, a layer sees smaller claims."""
    exact = Loss.compound(COUNTS, Loss(SIZES).layer(attachment, limit)).layer(deductible)
    layer = Layer(kept * attachment, kept * limit, aggregate_deductible=kept * deductible)
    part = terms.simulate(Programme(QuotaShare(1 - kept), layer)).parts[1]
    error = part.errors["ceded_mean"]
    assert abs(part.ceded_mean - kept * exact.mean) < 3.5 * error < 0.06 * kept * exact.mean
    assert part.ceded_std == pytest.approx(kept * exact.std, rel=0.025)


@pytest.mark.slow
def test_with_levels_of_prices_it_agrees_with_drawing_every_claim_singly():
    dates = np.repeat(np.arange(10), 2000).astype("datetime64[Y]")
    claims = Claims(draw(stats.lognorm(1.5), dates.size, 0), dates)
    terms = Terms(portfolio.predict(claims, trend=True, simulations=32_000), 7000, Premium())
    coarse = terms.table()
    last_cell = coarse.cell == coarse.counts.shape[1] * (coarse.levels // 2 + 1) - 1
    layer = Layer(np.median(coarse.small[last_cell]), 0.5)  # amid the largest of the counted claims
    table = terms.table(floor=0.8 * layer.attachment)
    totals = table.total(layer.counted)
    singly = np.sqrt(table.weights @ (totals - table.weights @ totals) ** 2)
    assert terms.assess(layer).ceded_std == pytest.approx(singly, rel=0.007)
    assert terms.assess(layer, quick=True).ceded_std < 0.99 * singly
