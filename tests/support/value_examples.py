"""A small example of each public model and result."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from scipy import stats

from reinsurance import (
    Claims,
    Loss,
    Premium,
    checks,
    investment,
    portfolio,
    quota_share,
    renewal,
    robust,
    stop_loss,
)
from reinsurance.checks.renewal import Years
from reinsurance.loss.atoms import Atoms
from reinsurance.loss.moments import Excess, Tail
from reinsurance.loss.panels import Panels
from reinsurance.portfolio.table import YearTable
from reinsurance.renewal import Aggregate, Curve, Layer, Programme, QuotaShare, Terms
from reinsurance.renewal.treaties import Band
from reinsurance.streams import stream


@dataclass
class Example:
    """How to make an object, and what to ask of it beyond its fields and properties."""

    shows: list[type]  # its class, and any that it stands for because it holds or returns them
    make: Callable
    arguments: dict = field(default_factory=dict)
    ask: Callable = lambda thing: None
    others: dict = field(default_factory=dict)  # for a model, another value of each field
    refuses: dict = field(default_factory=dict)  # the same, where `replace` must raise
    slow: bool = False

    def build(self, **changes):
        return self.make(**self.arguments | changes)


def model(kind, ask, *, also=(), refuses=None, slow=False, **pairs):
    """The example of a class whose fields are its arguments, from two values of each."""
    arguments = {name: pair[0] for name, pair in pairs.items()}
    others = {name: pair[1] for name, pair in pairs.items()}
    return Example([kind, *also], kind, arguments, ask, others, refuses or {}, slow)


YEARS = 4_000
PAIR = np.array([0.1, 0.2])
SIZES = np.array([1.0, 2, 3, 10])
AMOUNTS = (1 + 4 * stream(1).standard_exponential(60)).round(2)
DATES = np.datetime64("2015-01-10") + np.arange(60) * np.timedelta64(30, "D")
LAYER = Layer(5, 20, 1, reinstatement_rate=1, price=15)
MARKET = investment.Model(4, 1, 0.1, 0.2, 0.05, 0.1, 0.3, horizon=20)
BROWNIAN = quota_share.Model(0.05, 0.1, 36, 0.05, 0.07, capital=1, alpha=0.1)
DOUBTED = robust.Model(SIZES, Premium(0.7), 6, ambiguity=0.1)


def assumed(counts, severity, simulations=YEARS):
    return replace(portfolio.assume(counts, severity), simulations=simulations)


def fitted(amounts, dates, simulations=YEARS):
    return replace(portfolio.fit(Claims(amounts, dates)), simulations=simulations)


def predicted(amounts, dates, simulations=YEARS, **options):
    return portfolio.predict(Claims(amounts, dates), simulations=simulations, **options)


@cache
def small_terms(income=120):
    return Terms(predicted(AMOUNTS, DATES), income, Premium(0.2))


def ask_loss(loss):
    return [loss.var(PAIR), loss.cte(0.1), loss.layer(1, 4).mean, loss.law.excess(SIZES)]


def ask_terms(terms):
    return [terms.simulate(LAYER), terms.table(), terms.table().in_layer(5, 20)]


def ask_book(book):
    return ask_terms(Terms(book, 120, Premium(0.2)))


def ask_treaty(treaty):
    return [str(treaty), treaty.counted(SIZES.copy()), treaty.reinstated(SIZES)]


def ask_comparison(comparison):
    return comparison.best()


def draw_claims(rng, size):
    return stream(rng).standard_exponential(size)


SOLVERS = {
    "claims as a loss": Example(
        [Loss, Atoms, Excess, Tail],
        Loss,
        {"source": SIZES, "weights": np.array([4.0, 3, 2, 1])},
        ask_loss,
        others={"source": 2 * SIZES},
        refuses={"weights": SIZES},  # which needs the source again
    ),
    "density": Example([Loss, Panels], Loss, {"source": stats.gamma(2.0, scale=3.0)}, ask_loss),
    "mixture": Example([Loss], Loss.mixture, {"losses": [SIZES, PAIR], "weights": PAIR}, ask_loss),
    "premium": model(
        Premium,
        lambda premium: premium.price(Loss(SIZES)),
        mean_loading=(PAIR, 0.3),
        variance_loading=(0.1, PAIR),
        std_loading=(0.0, 0.1),
        refuses={"exponent": -1},
    ),
    "stop-loss model": model(
        stop_loss.Model,
        lambda model: [model.price(2), model.optimize(alpha=0.1)],
        loss=(AMOUNTS, 2 * AMOUNTS),
        premium=(Premium(0.2), Premium(0.1, PAIR)),
    ),
    "stop-loss optimum": Example(
        [stop_loss.Optimum], stop_loss.Model(AMOUNTS, Premium(0.2)).optimize, {"alpha": PAIR}
    ),
    "quota share model": model(
        quota_share.Model,
        lambda model: [model.feasible(), model.cvar(PAIR), model.rorac(PAIR)],
        claim_mean=(0.05, 0.06),
        claim_std=(0.1, 0.2),
        horizon=(36.0, 12),
        insurer_loading=(0.05, 0.04),
        reinsurer_loading=(0.07, 0.08),
        capital=(1.0, 0.3),
        alpha=(0.1, 0.05),
        normal_quantile=(None, 1.28),
        tail_constant=(None, 2),
    ),
    "feasible shares": Example([quota_share.Feasible], BROWNIAN.feasible),
    "quota share optimum": Example(
        [quota_share.Optimum], BROWNIAN.optimize, {"criterion": "MSD", "beta": PAIR}
    ),
    "frontier": Example([quota_share.Frontier], BROWNIAN.frontier),
    "market": model(
        investment.Model,
        lambda model: [model.insurer(0.8).value(0, 1), model.bargain(0.8, 0.6, 0)],
        claim_mean=(4.0, 5),
        claim_std=(1.0, 2),
        insurer_loading=(0.1, 0.15),
        reinsurer_loading=(0.2, 0.3),
        interest=(0.05, 0.02),
        stock_return=(0.1, 0.2),
        stock_volatility=(0.3, 0.4),
        horizon=(20.0, 5),
    ),
    "strategy": model(
        investment.Strategy,
        lambda strategy: [strategy.ceded_share(0), strategy.value(0, 1)],
        model=(MARKET, replace(MARKET, horizon=5)),
        party=("insurer", "reinsurer"),
        risk_aversion=(PAIR, 2),
    ),
    "bargain": Example(
        [investment.Bargain],
        MARKET.bargain,
        {"insurer_aversion": PAIR, "reinsurer_aversion": 0.6, "t": PAIR},
    ),
    "robust model": model(
        robust.Model,
        lambda model: model.minimize_ruin().decay_rate,
        claims=(SIZES, 1.1 * SIZES),
        premium=(Premium(0.7), Premium(0.9)),
        premium_rate=(6.0, 5),
        intensity=(1.0, 1.1),
        ambiguity=(0.1, 0),
    ),
    "least ruin": Example(
        [robust.RuinSolution],
        DOUBTED.minimize_ruin,
        {"discount": PAIR},
        lambda best: [best.value(2), best.retention(5)],
        refuses={"decay_rate": 1},
    ),
    "adjustment coefficient": Example(
        [robust.AdjustmentSolution],
        DOUBTED.maximize_adjustment_coefficient,
        ask=lambda best: best.retention(SIZES),
        refuses={"distortion": 1},
    ),
    "utility": model(
        robust.UtilitySolution,
        lambda best: [best.retention(5, 0), best.distortion(0)],
        model=(DOUBTED, replace(DOUBTED, ambiguity=0)),
        risk_aversion=(PAIR, 0.3),
        interest=(0.05, 0),
        horizon=(2.0, 3),
        dynamics=("jump", "diffusion"),
    ),
    "true ruin": Example(
        [robust.TrueRuinSolution],
        lambda: robust.Model(stats.expon(), Premium(0.7), 1.5).minimize_true_ruin("excess of loss"),
        ask=lambda best: [best.value(SIZES), best.retention(5, SIZES), best.distortion(SIZES)],
        refuses={"form": "quota share"},
        slow=True,
    ),
    "estimate": Example([checks.Estimate], checks.Estimate, {"value": 1.0, "margin": 0.1}),
    "checked years": Example(
        [Years],
        Years,
        {"counts": stats.poisson(2.0), "draw": draw_claims, "years": 20, "batches": 5},
        lambda years: years.under(QuotaShare(0.3), alpha=0.1, left=5),
    ),
}

HISTORY = {"amounts": AMOUNTS, "dates": DATES}
EXPOSURE = dict.fromkeys(range(2015, 2021), 1.0)
BOOKS = {
    "assume": Example(
        [portfolio.Book],
        assumed,
        {"counts": stats.poisson(10.0), "severity": SIZES},
        ask_book,
    ),
    "fit": Example([portfolio.Book], fitted, HISTORY, ask_book, slow=True),
    "predict": Example([portfolio.Book], predicted, HISTORY, ask_book),
    "predict with everything": Example(
        [portfolio.Book, portfolio.Drift, portfolio.Trend],
        predicted,
        HISTORY | {"trend": True, "attritional": np.array([20.0, 4.0]), "exposure": EXPOSURE},
        ask_book,
        slow=True,
    ),
}

TREND = portfolio.Trend(0.04, 0.02, 0.05)
PORTFOLIOS = {
    "claims": model(
        Claims,
        lambda claims: portfolio.observed_years(claims),
        amounts=(AMOUNTS, 2 * AMOUNTS),
        dates=(DATES, DATES + np.timedelta64(400, "D")),
        notes=(["a note"], ()),
        warnings=(["a doubt"], ()),
        source=(["a column"], ()),
    ),
    "trend": Example([portfolio.Trend], portfolio.Trend, {"found": 0.1, "error": 0.1, "used": 0.2}),
    "drift": model(
        portfolio.Drift,
        lambda drift: drift.factor([2018, 2019]),
        count=(TREND, replace(TREND, used=0.1)),
        size=(TREND, replace(TREND, used=0.2)),
        next_year=(2020, 2021),
    ),
    "Pareto tail": Example(
        [portfolio.ParetoTail],
        portfolio.fit_pareto_tail,
        {"amounts": AMOUNTS, "threshold": 3.0},
        refuses={"threshold": 1, "shape": 0.9, "scale": 9},
        slow=True,
    ),
    "tail shapes": Example([portfolio.TailShapes], portfolio.tail_shapes, {"amounts": AMOUNTS}),
}

QUOTE = {"price": (3.0, None), "name": ("A", "B")}
EXCESS = QUOTE | {"attachment": (2.0, 1), "limit": (4.0, 5), "placed": (0.5, 1)}
RENEWALS = {
    "treaty": Example([renewal.Treaty, Band], renewal.Treaty, {"price": 3.0}),
    "quota share": model(QuotaShare, ask_treaty, ceded=(0.3, 0.4), **QUOTE),
    "aggregate": model(Aggregate, ask_treaty, **EXCESS),
    "layer": model(
        Layer,
        ask_treaty,
        reinstatements=(1, 2),
        reinstatement_rate=(1.0, 0.5),
        aggregate_deductible=(1.0, 0),
        **EXCESS,
    ),
    "curve": model(Curve, ask_treaty, retention=(np.log1p, np.tanh), **QUOTE),
    "programme": model(
        Programme,
        lambda programme: small_terms().assess(programme, quick=True),
        stages=([[Layer(2, 3), LAYER], [QuotaShare(0.3)]], [[LAYER]]),
        share_premiums=(True, False),
        name=("A", "B"),
        refuses={"price": 3},
    ),
    "terms": model(
        Terms,
        ask_terms,
        book=(assumed(stats.poisson(10), SIZES), assumed(stats.poisson(5), SIZES)),
        income=(60.0, 50),
        premium=(Premium(0.2), Premium(0.3)),
        alpha=(0.01, 0.05),
        measure=("VaR", "CTE"),
        seed=(0, 1),
    ),
    "table": Example(
        [YearTable],
        lambda: small_terms().table(),
        ask=lambda table: table.in_layer(1, 2),
        slow=True,
    ),
    "outcome": Example([renewal.Outcome], lambda: small_terms().assess(LAYER)),
    "part": Example([renewal.Part], lambda: small_terms().assess(LAYER).parts[0]),
    "choice": Example(
        [renewal.Comparison],
        lambda **changes: renewal.choose(**{"terms": small_terms()} | changes),
        {"capital": 60.0, "quotes": [LAYER, QuotaShare(0.3, price=36)]},
        ask_comparison,
    ),
    "search": Example(
        [renewal.Comparison],
        lambda: renewal.compare(small_terms(), 20, [LAYER]),
        ask=ask_comparison,
        slow=True,
    ),
}

EXAMPLES = SOLVERS | BOOKS | PORTFOLIOS | RENEWALS
