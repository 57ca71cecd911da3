"""read_claims on periods, payments, like columns, gaps, spaces and DataFrames."""

from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from places import CLAIMS_FILES
from reinsurance import portfolio, read_claims

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    ("name", "options", "count", "total", "years"),
    [
        ("year_only.csv", {}, 10, 25_995, 5),
        ("year_month.csv", {}, 12, 8_706, 2),
        ("year_month.csv", {"date_column": "AccYrMo"}, 12, 8_706, 2),
        ("transactions.csv", {"claim_id": "claim_no"}, 6, 6_300, None),
        ("transactions.csv", {"claim_id": False}, 18, 6_300, None),
        ("sibling_columns.csv", {"column": "Fire_Claim"}, 6, 14_550, None),
        ("blank_amounts.csv", {"skip": "missing"}, 6, 27_000, None),
        ("negative_recoveries.csv", {"skip": ["negative"]}, 6, 9_650, None),
        ("mixed_whitespace.txt", {}, 6, 24, None),
        ("r_write_table.txt", {}, 6, 25_500, 6),
    ],
)
def test_the_right_values(name, options, count, total, years):
    claims = read_claims(CLAIMS_FILES / name, **options)
    assert (claims.amounts.size, claims.amounts.sum()) == (count, total)
    assert years is None or portfolio.observed_years(claims) == years


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("transactions.csv", "(?s)6 different values on 18 rows.*claim_id='claim_no'"),
        ("sibling_columns.csv", "(?s)Damage_Claim.*Fire_Claim.*Thief_Claim"),
    ],
)
def test_a_doubtful_reading_warns(name, message):
    with pytest.warns(UserWarning, match=message) as caught:
        claims = read_claims(CLAIMS_FILES / name)
    assert claims.warnings == (str(caught[0].message),)


@pytest.mark.parametrize(
    ("name", "cause", "note"),
    [
        ("blank_amounts.csv", "missing", "Left out 3 missing amounts: lines 2, 5, 8."),
        ("negative_recoveries.csv", "negative", "2 negative amounts, which sum to -650"),
    ],
)
def test_a_refusal_names_skip_and_the_notes_count(name, cause, note):
    with pytest.raises(ValueError, match=rf"skip=\('{cause}',\)"):
        read_claims(CLAIMS_FILES / name)
    assert note in " ".join(read_claims(CLAIMS_FILES / name, skip=cause).notes)


def test_skip_leaves_out_nothing_else(read):
    both = ("missing", "negative")
    assert read("id,loss\n1,NA\n2,-3\n3,5\n4,\n5,NaN\n", skip=both).amounts.tolist() == [5]
    for content, message in [("1,12x\n2,5", "not a number"), ("1,\n2,-5", "no claims")]:
        with pytest.raises(ValueError, match=message):
            read(f"id,loss\n{content}", skip=both)
    with pytest.raises(ValueError, match="skip must"):
        read("loss\n1", skip="zeros")


@pytest.mark.parametrize(
    ("header", "cells", "days"),
    [
        ("year", ["72", "92"], ["1972-01-01", "1992-01-01"]),
        ("Schadenjahr", ["2011", "2012"], ["2011-01-01", "2012-01-01"]),
        ("date", ["2011", "2012"], ["2011-01-01", "2012-01-01"]),
        ("Accident month", ["202003", "202111"], ["2020-03-01", "2021-11-01"]),
        ("period", ["03/2020", "Nov 2021"], ["2020-03-01", "2021-11-01"]),
        ("when", ["2020-03", "2021-11"], ["2020-03-01", "2021-11-01"]),
        ("year;month", ["2020;3", "2021;11"], ["2020-03-01", "2021-11-01"]),
        ("year of birth", ["1950", "1960"], None),
        ("vehicle year", ["2011", "2012"], None),
        ("policy year", ["1", "2"], None),
    ],
)
def test_periods(read, header, cells, days):
    claims = read(f"{header};loss\n{cells[0]};5\n{cells[1]};7\n")
    assert claims.amounts.tolist() == [5, 7]
    assert (claims.dates if days is None else claims.dates.astype(str).tolist()) == days


@pytest.mark.parametrize(
    "content",
    [
        "year,loss\n2011,5\n,7\n",
        "year,loss\n65,5\n75,7\n",
        "accident year,policy year,loss\n2011,2010,5\n2012,2012,7\n",
    ],
)
def test_unclear_periods_still_read_with_a_warning(read, content):
    with pytest.warns(UserWarning, match="date_column="):
        claims = read(content)
    assert (claims.amounts.tolist(), claims.dates) == ([5, 7], None)


def test_payments_are_netted_and_dated_by_the_first_row(read):
    rows = "B,2020-05-01,0.3\nA,2019-01-01,9\nB,2020-01-01,-0.1\nA,2021-01-01,-2\nB,2022-01-01,-0.2"
    claims = read(f"claim,date,paid\n{rows}", claim_id="claim")
    assert claims.amounts.tolist() == [0, 7]
    assert claims.dates.astype(str).tolist() == ["2020-05-01", "2019-01-01"]
    with pytest.raises(ValueError, match="line 3: the amount '-4.0' is negative"):
        read("claim,paid\nA,5\nB,1\nB,-5\n", claim_id=0)
    with pytest.raises(ValueError, match="line 3: the claim_id is missing"):
        read("claim,paid\nA,5\n,1\n", claim_id=0)


def test_a_size_repeated_on_each_row_is_not_summed_in_silence(read):
    rows = "\nA,5\nA,5\nB,7\nB,7\nB,7\n"
    with pytest.raises(ValueError, match="repeated=True"):
        read("claim,claim_size" + rows, claim_id="claim")
    with pytest.warns(UserWarning, match="repeated=True"):
        read("claim,amount" + rows, claim_id="claim")
    for repeated, amounts in [(True, [5, 7]), (False, [10, 21])]:
        claims = read("claim,claim_size" + rows, claim_id="claim", repeated=repeated)
        assert claims.amounts.tolist() == amounts
    with pytest.raises(ValueError, match="line 3 does not repeat"):
        read("claim,amount\nA,5\nA,6\n", claim_id="claim", repeated=True)


@pytest.mark.parametrize(
    "content",
    [
        '"year" "size"\n"1" 2001 150\n"2" 2002 260\n',
        "  Date        Loss\n  2001-01-20   150  \n  2002-01-20   260\n",
        "2001-01-20 150\r\n2002-01-20 260\r\n",
        '"id" "loss"\n1 150\n2 260\n',
        "Claim amount\n150 EUR\n260 EUR\n",
    ],
)
def test_columns_split_by_spaces(read, content):
    assert read(content).amounts.tolist() == [150, 260]


COLUMNS = {
    "line": ["fire", "fire", "motor", "fire"],
    "date": [date(2020, 1, 2), date(2020, 5, 6), date(2021, 1, 1), date(2021, 3, 4)],
    "loss": [1.234, None, 9.0, 20.0],
}


def frames():
    table = pd.DataFrame(COLUMNS)
    stamps = table.assign(date=pd.to_datetime(table["date"]).dt.tz_localize("Europe/Oslo"))
    decimals = table.assign(loss=[Decimal("1.234"), None, Decimal(9), Decimal(20)])
    for frame in (table, stamps, stamps.set_index("date"), table.convert_dtypes(), decimals):
        yield frame[frame["line"] == "fire"]
    yield pl.DataFrame(COLUMNS).filter(pl.col("line") == "fire")


@pytest.mark.parametrize("frame", list(frames()))
def test_data_frames(frame):
    with pytest.raises(ValueError, match="DataFrame.*line 2: the amount is missing"):
        read_claims(frame)
    claims = read_claims(frame, skip="missing")
    assert claims.amounts.tolist() == [1.234, 20]
    assert claims.dates.astype(str).tolist() == ["2020-01-02", "2021-03-04"]


def test_frames_with_years_long_ids_or_nothing():
    ids = np.array([2**60, 2**60 + 1, 2**60])
    frame = pd.DataFrame({"claim_id": ids, "year": [2011, 2012, 2013], "paid": [1, 4, 8]})
    claims = read_claims(frame, claim_id="claim_id")
    assert (claims.amounts.tolist(), portfolio.observed_years(claims)) == ([9, 4], 2)
    for bad, message in [(frame[:0], "no rows"), ([1, 4], "a DataFrame or a Series")]:
        with pytest.raises(ValueError, match=message):
            read_claims(bad)


@pytest.mark.parametrize(("date_1904", "serial"), [(False, 43845), (True, 42383)])
def test_an_unformatted_serial_date_follows_its_workbook(tmp_path, date_1904, serial):
    with xlsxwriter.Workbook(tmp_path / "c.xlsx", {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["date", "loss"])
        sheet.write_row("A2", [serial, 5])
    assert str(read_claims(tmp_path / "c.xlsx").dates[0]) == "2020-01-15"
