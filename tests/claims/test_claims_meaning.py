"""read_claims asks what a row means, asks once, and offers only settings that work."""

import re
from functools import partial

import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from scipy import stats

from claims_messages import choices, first_answer, pasted, stop, write_csv
from places import CLAIMS_FILES
from reinsurance import Loss, portfolio, read_claims
from reinsurance.claims import _frame

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def save(tmp_path):
    return partial(write_csv, tmp_path / "claims.csv")


def years(claims):
    return None if claims.dates is None else sorted({day.year for day in claims.dates.tolist()})


@pytest.mark.parametrize(
    ("name", "options", "count", "total", "span"),
    [
        ("valuation_snapshots", {}, 12, 30_000, [2020, 2021, 2022]),
        ("valuation_snapshots", {"claim_id": "Claim No"}, 12, 30_000, [2020, 2021, 2022]),
        ("cumulative", {}, 2, 980, None),
        ("cumulative", {"claim_id": 0}, 2, 980, None),
        ("policy_year", {}, 36, 83_400, [2023]),
    ],
)
def test_the_pasted_line_gives_the_right_claims(name, options, count, total, span):
    path = CLAIMS_FILES / f"{name}.csv"
    claims = read_claims(path, **pasted(stop(path, **options)))
    assert (claims.amounts.size, claims.amounts.sum(), years(claims)) == (count, total, span)


@pytest.mark.parametrize("options", [{}, {"claim_id": "Claim No"}])
def test_rows_with_different_loss_dates_are_different_claims(options):
    amounts = read_claims(CLAIMS_FILES / "sequence_as_id.csv", **options).amounts
    assert (amounts.size, amounts.sum()) == (36, 87_100)


def test_a_blank_or_corrected_loss_date_does_not_split_a_claim(save):
    rows = [(k, f"2020-01-1{k}", paid) for k in range(4) for paid in (9, 2)]
    blank = save("Claim,Loss date,Paid", [*rows, (3, "", 1)])
    assert read_claims(blank, claim_id=0).amounts.tolist() == [11, 11, 11, 12]
    corrected = save("Claim,Loss date,Paid", [*rows, (3, "2020-02-02", 1)])
    with pytest.warns(UserWarning, match="different loss dates"):
        assert read_claims(corrected, claim_id=0).amounts.tolist() == [11, 11, 11, 12]


def test_grouped_rows_stop_with_their_count():
    assert "1,192 in all, so single claims are unknown" in stop(CLAIMS_FILES / "grouped_rows.csv")


@pytest.mark.parametrize("name", ["grouped_rows", "event_loss_table", "year_loss_samples"])
def test_an_answer_that_only_denies_a_sign_is_no_line_to_paste(name):
    message = stop(CLAIMS_FILES / f"{name}.csv")
    assert "Only if this alarm is false: ignore=" in message
    assert pasted(message) is None


def test_round_amounts_on_different_days_are_not_copies(save):
    rows = [(f"2020-0{1 + k // 12}-{10 + k % 12}", size) for k, size in enumerate(SIZES * 3)]
    assert read_claims(save("DateTimeOfAccident,Loss", rows)).amounts.size == 36


def test_currencies_are_compared_below_a_blank_cell(save):
    with pytest.raises(ValueError, match="mixed currencies.*line 3.*line 4"):
        read_claims(save("x,Loss", [("", 5), ("EUR", 7), ("USD", 9)]))


def test_the_lines_for_an_event_loss_table_make_its_book():
    message = stop(CLAIMS_FILES / "event_loss_table.csv")
    assert "0.452 events a year, which cost 24,664" in message
    scope = {"claims_file": CLAIMS_FILES / "event_loss_table.csv", "read_claims": read_claims}
    scope |= {"portfolio": portfolio, "stats": stats, "Loss": Loss}
    exec(re.search(r"^rates, .*\nbook = .*", message, re.MULTILINE)[0], scope)
    assert scope["book"].counts.mean() == pytest.approx(0.452, abs=5e-4)
    assert scope["book"].total.mean == pytest.approx(24_664, abs=0.5)


def test_a_doubt_keeps_the_reading_that_programs_rely_on():
    with pytest.warns(UserWarning, match="latest='Valuation Date'") as caught:
        claims = read_claims(CLAIMS_FILES / "valuation_snapshots.csv", claim_id="Claim No")
    assert (claims.amounts.sum(), len(caught)) == (84_000, 1)


def test_an_answer_that_needs_another_is_offered_with_it():
    message = stop(CLAIMS_FILES / "skip_hides_column.csv")
    assert re.search(r"column='Original damage', skip=\('missing',\) \(28 claims", message)
    assert "column='Indexed 2024' (35 claims, sum 79,000, 1990 to 2024" in message
    assert pasted(message) is None


def test_a_setting_that_fails_is_not_offered_but_its_fault_is_named(save):
    assert choices(stop(CLAIMS_FILES / "period_numbers.csv")) == [{"date_column": False}]
    message = stop(save("paid,incurred", [(1, 2), (3, "4x"), (5, 60)]))
    assert "line 3: the amount '4x' is not a number" in message
    assert pasted(message) is None
    assert "column='paid'" not in message


def test_six_questions_come_in_one_message_and_every_answer_works(tmp_path):
    rows = [
        f"K{k};0{k}/02/2020;0{k}/03/2021;{paid};{k}.{'5' if k < 7 else '7'}00"
        for k in range(1, 8)
        for paid in (f"{k}.100", "" if k == 2 else "-9.000" if k == 3 else "1.300")
    ]
    path = tmp_path / "claims.csv"
    path.write_text("\n".join(["Claim No;Opened;Closed;Paid;Reserve", *rows]))
    message = stop(path, column="Paid", encoding="ascii")
    assert "6 questions are open" in message
    assert pasted(message) is None
    form = re.search(r"set read_options to (dict\(.*)<your choices>\)", message)
    options = eval(f"{form[1]})") | {"date_column": "Opened", "decimal": ",", "dayfirst": True}
    assert options["encoding"] == "ascii"
    assert read_claims(path, **options).amounts.tolist() == [2400, 2100, 5400, 6400, 7400, 8400]
    assert len(choices(message)) >= 4
    for choice in choices(message):
        assert read_claims(path, **options | choice).amounts.size


def test_a_header_with_quotes_and_code_stays_text_in_the_line(save):
    path = save("it's (a\\b) loss,Paid {0}", [(1, 2), (3, 5)])
    readings = [read_claims(path, **choice).amounts.tolist() for choice in choices(stop(path))]
    assert sorted(readings) == [[1, 3], [2, 5]]


SIZES = [1300, 420, 9800, 2750, 610, 15200, 880, 4400, 3100, 720, 6600, 1900]
COUNTS = [3, 41, 7, 18, 60, 2, 25, 11, 34, 5, 52, 9]


@pytest.mark.parametrize(
    ("header", "rows", "sign"),
    [
        ("x,Loss", [(n, n * (900 + s % 300)) for n, s in zip(COUNTS, SIZES, strict=True)], "count"),
        ("Number,Loss", [(n, n * 900) for n in COUNTS], "267 in all"),
        ("No. of claims,Average cost", list(zip(COUNTS, SIZES, strict=True)), "267 in all"),
        ("x,Loss", [(round(20 / s, 4), s) for s in SIZES], "how often"),
        ("Return period,Loss", [(10, 5), (100, 40), (250, 90)], "how often"),
        ("x,Loss", [(f"e{k}", s) for k, s in enumerate(SIZES)] * 2, "12 different values"),
        (
            "x,Date,Loss",
            [(f"e{k % 6}", f"2020-01-1{k % 6}", s) for k, s in enumerate(SIZES)],
            "6 d",
        ),
        ("id,x,Loss", [(k, f"e{k % 6}", SIZES[k % 6]) for k in range(12)], "6 different values"),
        ("File no,Paid", [("a", 5), ("a", 2), ("b", 4)], "2 different values"),
        ("Simulation,Loss", [(k // 4, s) for k, s in enumerate(SIZES)], "one sample"),
        ("As at,Loss", [(f"202{k // 6}-12-31", s) for k, s in enumerate(SIZES)], "valuations"),
        ("Year,Loss", list(enumerate(SIZES, 2001)), "If these are totals"),
        (
            "Year,x,Loss",
            [(2001 + y, d, 9 + d + y * y) for y in range(5) for d in range(5 - y)],
            "totals",
        ),
        ("Date of birth,Accident year,Loss", [("1950-03-14", 2020, 5)], "from 2020 to 2020"),
        ("Year,Loss", [(41, 5), (45, 7)], "which years"),
        ("Loss,x", [(500, "k"), (1.2, "m")], "unit or sign"),
        ("Policies,Claim size", list(zip(COUNTS, SIZES, strict=True)), "267 in all"),
        ("Weight,Loss", list(zip(COUNTS, SIZES, strict=True)), "267 in all"),
        ("Return period (yrs),Loss", [(10, 5), (100, 40), (250, 90)], "how often"),
        ("Year,Earned premium,Loss", [(2001 + k, 9000, SIZES[k]) for k in range(5)], "totals"),
        ("x,Loss", [(f"{2001 + k // 4}Q{k % 4 + 1}", s) for k, s in enumerate(SIZES)], "totals"),
        ("Date,Loss", [(f"2020-01-{k}", s) for k, s in enumerate(SIZES, 10)] * 2, "12 of 24 rows"),
    ],
)
def test_a_sign_is_found_by_values_or_by_name(save, header, rows, sign):
    path = save(header, rows)
    message = stop(path)
    assert sign in message
    assert read_claims(path, **first_answer(message)).warnings == ()


def test_a_likely_answer_that_fails_is_not_replaced_by_another(save):
    message = stop(save("Claim No,Paid", [("a", 5), ("a", 2), ("", 4)]))
    assert "With claim_id='Claim No' it still fails: line 4: the claim_id is missing" in message
    assert (pasted(message), choices(message)) == (None, [])


def test_running_totals_are_found_by_their_values(save):
    path = save("id,Paid", [(k, size * share) for k, size in enumerate(SIZES) for share in (1, 3)])
    claims = read_claims(path, **first_answer(stop(path, claim_id="id")))
    assert claims.amounts.tolist() == [3 * size for size in SIZES]


def test_an_ordinary_register_needs_no_setting(save):
    header = (
        "Claim No,Policy,Date of Loss,Reported,UW Year,Valuation Date,Vehicle year,Claim count,"
        "Witness count,Report lag,Exchange rate,Class,Deductible,Days to settlement,Incurred"
    )
    rows = [
        (f"C{k}", f"P{k % 5}", f"202{k % 3}-03-1{k % 9}", "2023-01-20", 2019 + k % 3, "2023-12-31")
        + (2000 + k, 1, k % 4, COUNTS[k], 0.9 + k / 200, "KM"[k % 2], 250, 30 + k % 5, size)
        for k, size in enumerate(SIZES)
    ]
    claims = read_claims(save(header, rows))
    assert (claims.amounts.tolist(), years(claims)) == (SIZES, [2020, 2021, 2022])


@pytest.mark.parametrize(
    "order",
    [(3, 12, 120), ("31/12/2019", "30/06/2020", "01/01/2021"), ("12.2019", "06.2020", "01.2021")],
)
def test_latest_goes_by_its_column_and_not_by_the_order_of_rows(save, order):
    rows = [("A", order[1], 9), ("B", order[0], 4), ("A", order[2], 7), ("A", order[0], 8)]
    path, options = (
        save("Claim,Seen,Loss", rows),
        {"column": 2, "date_column": False, "claim_id": 0},
    )
    assert read_claims(path, latest="Seen", **options).amounts.tolist() == [7, 4]
    assert read_claims(path, latest=True, **options).amounts.tolist() == [8, 4]


@pytest.mark.parametrize(
    ("last", "options", "message"),
    [
        (1, {"claim_id": 0, "latest": 1}, "Lines 2, 3 give one claim at the same valuation"),
        ("", {"claim_id": 0, "latest": 1}, "line 3: the valuation is missing"),
        (2, {"latest": 1}, "needs claim_id="),
        (2, {"claim_id": 0, "latest": 1, "repeated": True}, "only one of them"),
        (2, {"claim_id": 0, "latest": "when"}, "latest='when' matches no"),
        (2, {"ignore": ["Seen", "when"]}, "ignore='when' matches no"),
    ],
)
def test_bad_latest_and_ignore(save, last, options, message):
    with pytest.raises(ValueError, match=message):
        read_claims(save("Claim,Seen,Loss", [("A", 1, 5), ("A", last, 7)]), **options)


@pytest.mark.parametrize("ignore", ["count", 0, ["Count"]])
def test_ignore_settles_its_own_column_and_no_other(save, ignore):
    path = save("Count,Rate,Loss", [(2, 0.1, 5), (3, 0.2, 7)])
    message = stop(path, ignore=ignore)
    assert ("'Rate' seems" in message, "'Count' seems" in message) == (True, False)


def test_durations_are_not_years():
    assert read_claims(CLAIMS_FILES / "durations.csv").dates is None


def test_units_and_credits_are_refused(read):
    for content in ((CLAIMS_FILES / "units.csv").read_text(), "Loss\n20.25 CR\n7.50 CR\n3.00 DR\n"):
        with pytest.raises(ValueError, match="line 2: the amount .* is not a number"):
            read(content)


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-16-le"])
def test_short_utf_16_without_a_mark(read, encoding):
    content = "Loss\r\n41.87\r\n79.58\r\n154.67\r\n".encode(encoding)
    assert read(content).amounts.tolist() == [41.87, 79.58, 154.67]


def test_gbk_that_first_appears_late(read):
    content = "name,loss\n" + f"{'x' * 100},5\n" * 2100 + "小计,10500\nx,7\n小计,7\n"
    assert read(content.encode("gbk")).amounts.tolist() == [5] * 2100 + [7]


def test_gbk_of_two_characters(read):
    assert read("金额\t金额\nEUR\t45.37\nEUR\t27.13\n".encode("gbk")).amounts.tolist() == [
        45.37,
        27.13,
    ]


def test_accents_that_are_valid_gbk_stay_accents(read):
    assert read("générés;x\n5;a\n7;b\n".encode("cp1252"), column="générés").amounts.tolist() == [
        5,
        7,
    ]


def test_a_claim_number_is_the_same_as_a_number_and_as_text(tmp_path):
    path = tmp_path / "claims.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([("Claim No", "Paid"), (1001, 5), ("1001", 2), (1002, 4)]):
            sheet.write_row(index, 0, row)
    assert read_claims(path, **pasted(stop(path))).amounts.tolist() == [7, 4]


def test_positions_in_a_frame_do_not_count_its_index():
    frame = pd.DataFrame({"id": [71, 72], "loss": [5, 7]}).set_index("id")
    assert read_claims(frame, column=0).amounts.tolist() == [5, 7]
    with pytest.raises(ValueError, match="column=2 matches no columns"):
        read_claims(frame, column=2)


@pytest.mark.parametrize("library", [pd, pl])
def test_a_frame_is_held_to_the_limit_on_cells(monkeypatch, library):
    monkeypatch.setattr(_frame, "MAX_CELLS", 3)
    with pytest.raises(ValueError, match="too large: 4 cells"):
        read_claims(library.DataFrame({"id": [1, 2], "loss": [5, 7]}))


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("Paid to date,Case reserve,Loss", "Loss"),
        ("Gesamtzahlung,Reserve,Schadenhöhe", "Schadenhöhe"),
        ("Building loss,Contents loss,Total", "Total"),
    ],
)
def test_the_whole_claim_is_offered_before_its_parts(save, header, first):
    message = stop(save(header, [(size, 100, size + 100) for size in SIZES]))
    assert pasted(message) == {"column": first}


@pytest.mark.parametrize(
    ("header", "day"),
    [("Inception,DOL", "{}-03-14"), ("RPT_DT,LOSS_DT", "{}-03-14"), ("RPT_DT,LOSS_DT", "{}0314")],
)
def test_the_short_names_of_the_date_of_loss(save, header, day):
    rows = [(day.format(2019), day.format(2020 + k % 2), size) for k, size in enumerate(SIZES)]
    claims = read_claims(save(f"{header},Amount", rows))
    assert (claims.amounts.tolist(), years(claims)) == (SIZES, [2020, 2021])


@pytest.mark.parametrize("types", [("Paid", "Reserve", "Incurred"), ("Payment", "Case reserve")])
def test_payments_are_not_added_to_estimates_in_silence(save, types):
    rows = [(f"K{k}", name, size) for name in types for k, size in enumerate(SIZES)]
    path = save("Claim No,Type,Amount", rows)
    for options in ({"claim_id": "Claim No"}, {"claim_id": 0, "repeated": False}):
        assert "'Type' seems to mix payments with reserves" in stop(path, **options)
    settled = read_claims(path, claim_id=0, repeated=False, ignore="Type")
    assert settled.amounts.sum() == len(types) * sum(SIZES)


def test_a_status_or_a_recovery_is_no_estimate(save):
    rows = [(f"K{k}", ("Paid", "Outstanding")[k % 2], size) for k, size in enumerate(SIZES)]
    for options in ({}, {"claim_id": 0}):
        assert read_claims(save("Claim No,Status,Amount", rows), **options).amounts.size == 12
    rows = [(k, *row) for k in "ABC" for row in (("Payment", 9), ("Recovery", -2))]
    assert read_claims(save("Claim,Type,Amount", rows), claim_id=0).amounts.tolist() == [7] * 3


def test_a_large_yearly_cost_is_written_in_full(save):
    path = save("Rate,Loss", [(0.01, 5e7), (0.002, 3e8), (0.05, 1e6)])
    assert "which cost 1,150,000." in stop(path)


def test_the_user_chooses_whether_to_sum_the_claims_of_one_occurrence(save):
    rows = [(k, f"E{k // 2}", f"2020-03-1{k // 2}", size) for k, size in enumerate(SIZES)]
    path = save("Claim ID,Occurrence No,Accident Date,Incurred", rows)
    message = stop(path)
    assert "claim_id=False (12 claims" in message
    pairs = [a + b for a, b in zip(SIZES[::2], SIZES[1::2], strict=True)]
    assert read_claims(path, **first_answer(message)).amounts.tolist() == pairs
    assert pasted(message) is None


def test_a_year_is_not_offered_before_a_paid_amount_with_a_gap(save):
    rows = [(2001 + k % 3, size if k else "") for k, size in enumerate(SIZES)]
    assert pasted(stop(save("AY,Paid", rows))) == {"skip": ("missing",)}


@pytest.mark.parametrize(
    "header",
    [
        "Claims Reported,Insured Loss",
        "Initial Loss Estimate,Final Settlement",
        "totalBuildingInsuranceCoverage,amountPaid",
    ],
)
def test_the_cost_is_offered_before_a_count_an_estimate_or_the_cover(save, header):
    path = save(header, [(10 * (k % 3 + 1), size) for k, size in enumerate(SIZES)])
    assert first_answer(stop(path))["column"] == header.split(",")[1]


def test_heads_of_damage_are_summed_whatever_the_header(save):
    path = save("Claim Ref,Incurred", [(k // 3, size) for k, size in enumerate(SIZES)])
    assert pasted(stop(path)) == {"claim_id": "Claim Ref", "repeated": False}
