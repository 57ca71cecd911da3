"""A line that the reader offers is right when it is pasted unread. Otherwise the user chooses."""

import re
import warnings
from datetime import date, timedelta
from functools import partial

import pytest

import claims_families as families
from claims_messages import choices, pasted, stop, write_csv
from places import CLAIMS_FILES
from reinsurance import read_claims

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SIZES = [1300, 420, 9800, 2750, 610, 15200, 880, 4400, 3100, 720, 6600, 1900]
DAYS = [date(2015, 1, 20) + timedelta(17 * k * k) for k in range(12)]


@pytest.fixture
def save(tmp_path):
    return partial(write_csv, tmp_path / "claims.csv")


def outline(claims):
    period = None if claims.dates is None else f"{claims.dates.min()} {claims.dates.max()}"
    return claims.amounts.size, claims.amounts.sum(), period


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("valuations_two_claimants", (12, 52_440, "2020-01-09 2020-11-01")),
        ("placeholder_id", (40, 295_480, "2016-01-09 2021-01-15")),
        ("one_missing_date", (24, 150_640, "2016-01-01 2023-01-01")),
        ("fiscal_years", (24, 77_740, "2014-01-01 2019-01-01")),
        ("day_month_year", (30, 130_390, "2020-01-01 2020-02-28")),
        ("received_before_incident", (24, 96_770, "2016-01-09 2018-12-25")),
    ],
)
def test_the_pasted_line_is_right(name, right):
    path = CLAIMS_FILES / f"{name}.csv"
    message = stop(path)
    assert outline(read_claims(path, **pasted(message))) == right
    assert f"paste this line ({right[0]} claims, sum {right[1]:,}" in message
    assert len(message.split()) < 80


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("unlabelled_totals", (12, 80_360, "2016-01-09 2017-06-09")),
        ("ratio_as_id", (60, 103_800, None)),
        ("fraction_not_rate", (45, 238_500, "2000-01-01 2014-01-01")),
    ],
)
def test_files_that_need_no_question(name, right):
    assert outline(read_claims(CLAIMS_FILES / f"{name}.csv")) == right


def test_the_claimed_and_the_paid_amount_are_both_choices():
    path = CLAIMS_FILES / "claimed_before_paid.csv"
    message = stop(path)
    assert pasted(message) is None
    sums = [read_claims(path, **choice).amounts.sum() for choice in choices(message)]
    assert sorted(sums) == [124_070, 165_550]


def test_one_row_every_three_days_is_asked_about():
    message = stop(CLAIMS_FILES / "three_day_totals.csv")
    assert "one row every 3 days" in message
    assert pasted(message) is None


@pytest.mark.parametrize(
    "options",
    [{}, {"claim_id": "claim_number"}, {"claim_id": "claim_number", "latest": "evaluation_date"}],
)
def test_a_tie_is_named_and_the_sum_of_valuations_is_never_offered(options):
    path = CLAIMS_FILES / "valuations_two_claimants.csv"
    message = stop(path, **options)
    assert "Lines 15, 16" in message
    assert "131,100" not in message
    assert read_claims(path, **pasted(message)).amounts.sum() == 52_440


def test_a_tie_at_one_valuation_only_may_be_a_correction(save):
    rows = [(f"K{k}", year, size * year) for k, size in enumerate(SIZES) for year in (1, 2)]
    message = stop(save("Claim No,Dev year,Incurred", [*rows, ("K0", 2, 2700)]))
    assert "Lines 3, 26" in message
    assert pasted(message) is None


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("Status", ["Open", "Closed"]),
        ("Version", [1, 2]),
        ("x", ["first", "second"]),
        ("Head", ["Building", "Contents", "All"]),
    ],
)
def test_no_line_adds_rows_that_may_tell_one_claim_again(save, header, labels):
    rows = [
        (f"K{k}", DAYS[k], label, amount)
        for k, size in enumerate(SIZES)
        for label, amount in zip(labels, (size, SIZES[-k - 1], size + SIZES[-k - 1]), strict=False)
    ]
    message = stop(save(f"Claim No,Loss Date,{header},Amount", rows))
    assert pasted(message) is None
    assert {"claim_id": "Claim No", "latest": True} in choices(message)


def test_no_line_adds_payments_that_were_exported_twice(save):
    rows = [(f"K{k // 2}", DAYS[k // 2], size) for k, size in enumerate(SIZES)]
    assert pasted(stop(save("Claim No,Loss Date,Paid", rows))) == {"claim_id": "Claim No"}
    assert pasted(stop(save("Claim No,Loss Date,Paid", rows * 2))) is None


def test_unlabelled_subtotals_of_undated_claims(save):
    rows = [(5, "A"), (7, "B"), (12, ""), (3, "C"), (8, "D"), (11, "")]
    assert read_claims(save("Loss,Name", rows)).amounts.tolist() == [5, 7, 3, 8]
    assert read_claims(save("Loss,Name", rows[:5])).amounts.tolist() == [5, 7, 12, 3, 8]


@pytest.mark.parametrize(
    "header",
    ["Insurer paid,Customer paid,Total cost", "Loss Reserve,Expense Incurred,Loss Incurred"],
)
def test_a_sum_of_columns_need_not_be_the_insurers_whole_cost(save, header):
    assert pasted(stop(save(header, [(size, 100, size + 100) for size in SIZES]))) is None


def test_claims_without_a_date_can_be_left_out(save):
    path = save("Date,Loss", [*zip(DAYS, SIZES, strict=True), ("", 77), (DAYS[1], 5)])
    message = stop(path)
    assert pasted(message) is None
    assert choices(message) == [{"skip": ("undated",)}, {"date_column": False}]
    claims = read_claims(path, skip="undated")
    assert claims.amounts.tolist() == [*SIZES, 5]
    assert "Left out 1 claims without a date, which sum to 77: lines 14." in claims.notes
    assert "Rows used: 13. Left out: 1." in claims.source
    with pytest.raises(ValueError, match="'2020-02-30' is not a date"):
        read_claims(save("Date,Loss", [(DAYS[0], 5), ("2020-02-30", 7)]), skip="undated")


def test_a_claim_takes_the_first_date_that_its_rows_have(save):
    path = save("Claim,Date,Paid", [("A", "", 5), ("A", DAYS[1], 2), ("B", DAYS[2], 4)])
    assert read_claims(path, claim_id=0).dates.tolist() == DAYS[1:3]


@pytest.mark.parametrize(
    "amounts", [[-size for size in SIZES] + [50], [*SIZES, -SIZES[0], -SIZES[3]]]
)
def test_no_line_leaves_out_most_of_the_amounts_or_only_their_reversals(save, amounts):
    assert pasted(stop(save("Loss", [(amount,) for amount in amounts]))) is None


@pytest.mark.parametrize(
    ("cells", "months"),
    [
        (["2010/11", "2011/12"], ["2010-01", "2011-01"]),
        (["2010/11", "2010/12"], ["2010-11", "2010-12"]),
        (["2011-12", "2011-12"], ["2011-12", "2011-12"]),
        (["1999/00", "FY01"], ["1999-01", "2001-01"]),
    ],
)
def test_fiscal_years_are_told_from_months(save, cells, months):
    claims = read_claims(save("Period,Loss", zip(cells, (5, 7), strict=True)))
    assert claims.dates.astype("datetime64[M]").astype(str).tolist() == months


@pytest.mark.parametrize(
    ("header", "cells", "day"),
    [
        ("Year,Month,Day", (2020, "March", 14), "2020-03-14"),
        ("Year,Month,Day", (2020, 3, 5), "2020-03-01"),  # perhaps a day of the week
        ("Year,Month,Day", (2020, 2, 30), "2020-02-01"),
        ("Policy year,Accident month,Accident day", (2020, 3, 14), "2020-01-01"),
        ("Fiscal year,Month,Day", (2020, 3, 14), "2020-01-01"),
    ],
)
def test_a_year_takes_only_the_month_and_day_that_belong_to_it(save, header, cells, day):
    assert str(read_claims(save(f"{header},Loss", [(*cells, 5)])).dates[0]) == day


@pytest.mark.parametrize(
    "header",
    [
        "Total Paid,Outstanding Reserve,Total Incurred",
        "Paid,Outstanding,Incurred",
        "Zahlung,Reserve,Schadenaufwand",
    ],
)
def test_the_incurred_amount_beside_reserves_needs_no_question(save, header):
    claims = read_claims(save(header, [(size - 100, 100, size) for size in SIZES]))
    assert claims.amounts.tolist() == SIZES


@pytest.mark.parametrize("other", ["Net Incurred", "Indexed Incurred", "Ultimate loss"])
def test_another_measure_of_the_whole_claim_is_for_the_user_to_choose(save, other):
    rows = [(size - 100, 100, size, 0.9 * size) for size in SIZES]
    message = stop(save(f"Paid,Reserve,Total Incurred,{other}", rows))
    assert pasted(message) is None
    assert {choice["column"] for choice in choices(message)[:2]} == {"Total Incurred", other}


def test_a_wide_file_gets_a_short_question_without_codes_and_readings(save):
    costs = ["buildingDamageAmount", "amountPaidOnBuildingClaim", "amountPaidOnContentsClaim"]
    others = ["magnitude", "censusGeoid", "totalBuildingInsuranceCoverage", "buildingPropertyValue"]
    rows = [
        (size if k else "", size // 2, size // 5, 40 + k % 5, 10**10 + 7 * k * k, 50_000, 9 * size)
        for k, size in enumerate(SIZES)
    ]
    message = stop(save(",".join(costs + others), rows))
    assert {choice["column"] for choice in choices(message)} == set(costs)
    assert len(message.split()) < 80


def test_figures_that_rest_on_a_later_choice_name_it(save):
    rows = [(f"K{k}", DAYS[k], "Ann", size, size + 90) for k, size in enumerate(SIZES)]
    rows.append(("K0", DAYS[0], "Bob", 50, 50))
    path = save("Claim No,Loss Date,Plaintiff,Amount awarded,Total cost", rows)
    offers = re.findall(r"   (.*) \((\d+) claims, sum (\S+), .* assume (.*)\)", stop(path))
    assert offers
    for choice, count, total, assumed in offers:
        claims = read_claims(path, **eval(f"dict({choice}, {assumed})"))
        assert claims.amounts.size == int(count)
        assert f"{claims.amounts.sum():,.0f}" == total


def test_flags_classes_and_premiums_are_not_offered_as_amounts(save):
    rows = [(size, int(k == 3), k % 4, 7 * size, SIZES[-k]) for k, size in enumerate(SIZES)]
    message = stop(save("totmed,construc,Fire5,EarnedPremNet,wage", rows))
    assert {choice["column"] for choice in choices(message)} == {"totmed", "wage"}


def test_a_count_is_not_offered_for_want_of_amounts(save):
    rows = [(30 + 7 * k % 11, "Urban", k % 3) for k in range(12)]
    message = stop(save("age_of_driver,region,number_of_claims", rows))
    assert "No column of amounts found" in message
    assert choices(message) == []


def test_true_claims_at_a_fixed_interval_are_read_once_the_alarm_is_overruled(save):
    rows = [(DAYS[0] + timedelta(7 * k), size + k) for k, size in enumerate(SIZES * 2)]
    path = save("Date of loss,Amount", rows)
    assert choices(stop(path)) == [{"claim_id": False}]
    assert read_claims(path, claim_id=False).amounts.tolist() == [size for _, size in rows]


def message_or_claims(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            claims = read_claims(path)
        except ValueError as error:
            return str(error)
    return claims.warnings[0] if claims.warnings else claims


@pytest.mark.slow
@pytest.mark.parametrize("family", families.FAMILIES, ids=lambda family: family.__name__)
def test_no_line_is_wrong_in_any_language_order_or_size(family, tmp_path):
    path = tmp_path / "claims.csv"
    for seed in range(2 * len(families.HEADERS)):
        case = families.write(family, seed, path)
        outcome = message_or_claims(path)
        if isinstance(outcome, str):
            assert family is not families.clean, outcome
            assert len(outcome.split()) < 120, outcome
            if pasted(outcome) is None:
                assert choices(outcome), outcome
            else:
                assert families.is_right(case, read_claims(path, **pasted(outcome))), outcome
        elif not is_past_the_known_limits(family, seed, outcome):
            assert families.is_right(case, outcome), seed


def is_past_the_known_limits(family, seed, claims):
    """Under a header in an unknown language, a year or a rarely repeated id goes unnoticed."""
    is_foreign = families.HEADERS[seed % len(families.HEADERS)].id in ("Siniestro", "Szkoda")
    return is_foreign and (family is families.placeholder or claims.dates is None)
