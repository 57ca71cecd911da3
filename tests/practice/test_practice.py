"""The two practice chapters, run as a reader would: with other settings and other claims."""

import re

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from reinsurance.data import DANISH_FIRE
from scipy import stats

from places import CLAIMS_FILES, HISTORIES
from reinsurance import read_claims, report
from reinsurance.renewal import Aggregate, Layer, QuotaShare
from running import code_cells, run_with

DANISH, CHECKS = read_claims(DANISH_FIRE), "practice-checks"


pytestmark = pytest.mark.slow


def run_chapter(chapter="practice", **settings):
    """Run a chapter with some settings changed; give its variables, and all that it shows."""
    cells, quick = code_cells(chapter), {"simulations": 8000}
    if chapter == CHECKS:  # what stands before its settings does not depend on them
        del cells[1 : next(n for n, cell in enumerate(cells) if "claims_file" in cell.inputs)]
        quick = {"resamples": 3}
    session = run_with(cells, **{**quick, **settings})
    text = session.text.replace("\\", "")
    assert not re.findall(r"\b(?:nan|inf)\b|0\.0{9}|does not hold for yours", text)
    return session.scope, text


def undated(amounts, years=1):
    return {"claims_file": pd.DataFrame({"amount": amounts}), "years": years}


def test_the_papers_give_the_same_answers_in_any_unit():
    (small, text), (large, _) = (
        run_chapter(CHECKS, **undated(DANISH.amounts[:300] * unit)) for unit in (1e-3, 1e6)
    )
    assert len(small["found"].given) == 4
    for a, b in zip(*([s["best"], *s["found"].given] for s in (small, large)), strict=True):
        assert type(a.treaty) is type(b.treaty)
        assert (b.profit, b.capital) == pytest.approx((1e9 * a.profit, 1e9 * a.capital), rel=1e-3)
    assert not re.search("kroner|Copenhagen", text)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"claims_file": CLAIMS_FILES / "few_large.csv"}, r"loses [\d.]+ a year on average"),
        (
            {"claims_file": CLAIMS_FILES / "large_book.csv", "insurer_loading": 1},
            "with this income the portfolio needs no capital",
        ),
        ({"claims_file": CLAIMS_FILES / "overdispersed.csv"}, "negative binomial"),
        ({"claims_file": CLAIMS_FILES / "two_months.csv"}, "Too few years"),
        ({"claims_file": CLAIMS_FILES / "year_only.csv"}, "There are 10 claims in 5 years"),
        ({"claims_file": CLAIMS_FILES / "mostly_zero.csv", "years": 1}, "There are 10 claims"),
        ({"claims_file": None}, "There is no history to check"),
        ({"claims_file": None, "severity": stats.lomax(1.6)}, "No answer for quota share"),
        (undated(np.full(30, 7.0)), "no claim exceeds 7.000"),
        (undated(np.linspace(0.01, 1, 60) ** -1.8), "An infinite variance cannot be ruled out"),
        (
            {**undated(DANISH.amounts[:50]), "capital": 0.01},
            "fits a capital of 0.01000|loses money",
        ),
        ({**undated(DANISH.amounts[:50]), "capital": 1e6}, "Buy no cover: a capital of"),
        (
            {**undated(DANISH.amounts[:50]), "reinsurer_loading": 4, "std_loading": 4},
            "No treaty that we tried fits|loses money",
        ),
        ({**undated(DANISH.amounts[:50]), "measure": "CTE"}, "covers the CTE at 99%.*capital of"),
        ({"std_loading": 0, "insurer_loading": 0.14}, "too low to be real"),
        ({"quotes": [QuotaShare(0.01, price=9)]}, "no treaty that we tried fits.*Worth asking for"),
    ],
)
def test_the_chapter_says_why_and_goes_on(settings, expected):
    _, text = run_chapter(**settings)
    assert re.search(expected, text)
    assert "What was assumed" in text


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (
            {"claims_file": None, "severity": stats.lomax(1.6), "std_loading": 0},
            "Wang & Rong: no answer",
        ),
        ({"claims_file": CLAIMS_FILES / "few_large.csv"}, "every figure is a sketch"),
        (undated(np.full(30, 7.0)), "The Pareto tail: no answer"),
        ({**undated(DANISH.amounts[:50]), "capital": 0.01}, "no share both fits the capital"),
        ({**undated(DANISH.amounts[:50]), "insurer_loading": 0.6}, "cheap reinsurance"),
    ],
)
@pytest.mark.filterwarnings("ignore:many claims stand")
def test_a_paper_that_has_no_answer_says_why(settings, expected):
    assert re.search(expected, run_chapter(CHECKS, **settings)[1])


def test_a_treaty_that_loses_money_is_not_called_the_best():
    _, text = run_chapter(claims_file=HISTORIES / "loss_making_best.csv")
    assert re.search(
        r"What was assumed[^*]*\*\*[^*]*\*\*Every [^*]*our assumption\) loses money", text
    )
    assert "best treaty" not in text


@pytest.mark.filterwarnings("ignore:.*not a rate on line")
def test_the_answer_doubts_a_rate_on_line_given_as_a_price():
    _, text = run_chapter(quotes=[Layer(50, 200, 1, price=0.31)])
    assert re.search("Before you act.*not a rate on line", text)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("file", "setting"),
    [
        ("transactions.csv", "claim_id"),
        ("sibling_columns.csv", "column"),
        ("blank_amounts.csv", "skip"),
        ("negative_recoveries.csv", "skip"),
    ],
)
def test_a_doubtful_reading_stops_the_chapter_and_names_the_setting(file, setting):
    with pytest.raises(ValueError, match=rf"\b{setting}="):
        run_chapter(claims_file=CLAIMS_FILES / file)


def test_a_filtered_frame_is_modelled_as_the_same_rows_in_a_file(tmp_path):
    frame = pl.DataFrame({"date": DANISH.dates, "loss": DANISH.amounts}).filter(pl.col("loss") > 2)
    frame.write_csv(tmp_path / "large.csv")
    direct, saved = (run_chapter(claims_file=c)[0] for c in (frame, tmp_path / "large.csv"))
    assert direct["book"].amounts.size == np.sum(DANISH.amounts > 2)
    assert direct["found"].best().treaty == saved["found"].best().treaty


def test_capped_claims_get_no_picture_of_their_tail():
    _, text = run_chapter(**undated(np.minimum(DANISH.amounts, 50), years=11))
    assert "cut off at a limit" in text
    assert "The estimated shape" not in text


def test_a_dollar_in_a_name_cannot_open_mathematics():
    assert report.as_text("$5m_a") == r"<span>\$</span>5m\_a"


def test_a_cheap_quote_wins_and_its_name_stays_text_in_the_workbook(tmp_path):
    name = "=1+1 <b>$x_$</b>"
    quotes = [QuotaShare(0.5, price=335, name=name), Layer(50, 200, reinstatements=1, price=900)]
    scope, text = run_chapter(quotes=quotes, workbook=tmp_path / "renewal.xlsx")
    assert scope["best"].treaty.covers == (quotes[0],)
    assert "loses money" in text
    rows = list(openpyxl.load_workbook(tmp_path / "renewal.xlsx")["Comparison"].rows)
    (label, price, profit, *_) = next(row for row in rows if row[0].value.startswith(name))
    assert (label.data_type, price.value) == ("s", 335)
    assert profit.value == pytest.approx(0.6 * scope["book"].total.mean - 335)


def test_a_threshold_changes_neither_the_profit_nor_the_capital():
    settings = {"largest": 300, "income": 740, "capital": 250, "trend": False}
    whole, _ = run_chapter(simulations=32_000, **settings)
    large, text = run_chapter(simulations=32_000, threshold=5, **settings)
    assert large["bare"].profit == pytest.approx(whole["bare"].profit, abs=2)
    assert large["bare"].capital == pytest.approx(whole["bare"].capital, rel=0.05)
    assert "Buy no cover" not in text
    assert "pays for the claims used and the attritional ones" in text


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"income": 2000}, "claims take only 4.* of the income.*set attritional"),
        ({"claims_file": None, "attritional": (300, 30)}, "attritional is used only with a"),
        ({"claims_file": None, "largest": 50}, "largest is used only with a"),
        ({"exposure": pd.Series(1, range(1982, 1992))}, "no volume to 1980 and 1981"),
        ({"threshold": 5, "quotes": Layer(2, 8)}, "8 xs 2 starts below the threshold"),
        ({"quotes": [Aggregate(110, 40, price=25)]}, "not loss ratios"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*not loss ratios")
def test_the_answer_cautions(settings, expected):
    assert re.search(f"Before you act.*{expected}", run_chapter(**settings)[1])


def test_a_better_quota_share_on_original_terms_is_pointed_out():
    _, text = run_chapter(reinsurer_loading=4, std_loading=4, alpha=1e-4)
    assert "original terms, which does better" in text
    assert "Loss once in" not in text  # no table of years reaches further


def figures(table):
    """Each row of a table by its label, with its numbers read back."""

    def read(cell):
        text = str(cell).replace(",", "")
        return float(text) if re.fullmatch(r"-?[\d.]+", text) else cell

    return {str(label): [read(cell) for cell in cells] for label, *cells in table[1:]}


def test_the_two_tables_of_the_answer():
    scope, _ = run_chapter(simulations=32_000)
    total, income = scope["book"].total, scope["earned"]
    options = figures(scope["options"])
    price, _, *losses = options["no cover"]
    bad_years = np.array([total.var(0.01), total.cte(0.01), total.var(0.001)])
    assert (price, losses) == (0, pytest.approx(bad_years - income, rel=2e-3))
    # On original terms, a quota share scales every year alike.
    (shared,) = (row for label, row in options.items() if "original terms" in label)
    assert shared[1:] == pytest.approx(0.75 * np.array(options["no cover"][1:]), rel=3e-3)
    # The aggregate cover earns most, and leaves more in the worst years than the layer does.
    aggregate, layer = (
        next(row for label, row in options.items() if label.startswith(kind))
        for kind in ("aggregate", "per-claim")
    )
    assert aggregate[1] > layer[1]
    assert aggregate[3] > layer[3]

    base, higher, lower, spared, drifted, dearer = figures(scope["sensitivity"]).values()
    assert min(higher[0], lower[0], drifted[0]) > 1.1 * base[0]
    assert spared[0] < 0.8 * base[0]
    assert dearer[0] == base[0]
    assert dearer[1] < base[1]
    assert base[1] - drifted[1] == pytest.approx((1.02**6 - 1) * total.mean, rel=0.05)
