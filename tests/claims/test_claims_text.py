"""read_claims on CSV and TSV files."""

import subprocess
import sys

import numpy as np
import pytest

from places import ROOT
from reinsurance.claims import _source, _text, read_claims

DANISH = ROOT / "data" / "danish_fire.csv"
AMOUNTS = [1234.5, 20.25, 0.0, 1000000.0]
DAYS = ["1980-01-03", "1980-02-14", "1980-03-31", "1981-12-01"]
BODY = "".join(f"{day},{amount}\n" for day, amount in zip(DAYS, AMOUNTS, strict=True))
CLEAN = "date,loss\n" + BODY
EUROPEAN = BODY.replace(",", ";").replace(".", ",")


def assert_clean(claims):
    assert claims.amounts.tolist() == AMOUNTS
    assert claims.dates.astype(str).tolist() == DAYS


def test_danish_file_reads_without_notes():
    claims = read_claims(DANISH)
    expected = np.loadtxt(DANISH, delimiter=",", skiprows=1, dtype="datetime64[D],float")
    np.testing.assert_array_equal(claims.dates, expected["f0"], strict=True)
    np.testing.assert_array_equal(claims.amounts, expected["f1"], strict=True)
    assert claims.notes == ()


def test_import_loads_no_parser():
    code = "import sys, reinsurance.claims; sys.exit('python_calamine' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("日期,赔款金额（元）\n" + BODY + "合计,1001254.75\n").encode("gbk"),
        ("Skadedato;Beløb\n" + EUROPEAN + "I alt;1.001.254,75\n").encode("cp1252"),
        ("Schadendatum;Schadenhöhe in €\n" + EUROPEAN + "Summe;1001254,75").encode("cp1252"),
        "Date du sinistre;Coût\n" + EUROPEAN + "Total général;1 001 254,75\n",
        "Dzień;Kwota\n" + EUROPEAN + "Razem;1001254,75\n",
        BODY,
        EUROPEAN,
        "Fire losses 1980\n\n" + BODY,
        "Fire losses, Copenhagen\nExported,2024-01-31\nClaims,4\n\n" + CLEAN,
        "Claim,Amount\n" + CLEAN,
        " DATE , LOSS \nyyyy-mm-dd,DKK\n" + BODY,
        "date,loss\n-,$\n" + BODY,
        "sep=|\n" + CLEAN.replace(",", "|"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\r\n,,\r\n"),
        CLEAN + ",1001254.75\n",
        CLEAN.replace("1980-03", "DATE,Loss\n1980-03"),
        CLEAN + "Total,1001254.75\nAverage,250313.69\n\nSource: the insurer\n",
        CLEAN.replace("1980-03", "Subtotal,1254.75\ndate,loss\n1980-03") + "Total,1001254.75",
        "note,date,loss\n" + "".join(f"a;1;b,{line}\n" for line in BODY.split()),
        "".join(f"{i},{line},1980\n" for i, line in enumerate(BODY.split())),
        "Claim,Date,Loss,PolicyNo\n"
        + "".join(f"{i * i},{x},881\n" for i, x in enumerate(BODY.split())),
    ],
)
def test_layouts_give_the_clean_claims(read, content):
    assert_clean(read(content))


@pytest.mark.parametrize(
    "cells",
    [
        ["1,234.50", "20.25", "0", "1,000,000"],
        ["1.234,50 €", "20,25 EUR", "0 €", "1.000.000 €"],
        ["kr. 1.234,5", "kr. 20,25", "kr. 0,-", "kr. 1.000.000,-"],
        ["1\u202f234,5", "20,25", "-0", "1\u00a0000\u00a0000"],
        ["CHF 1'234.50", "20.25", ".0", "1’000’000"],
        ["$1,234.50", "+$20.25", "0.", "1E+06"],
        ["１２３４．５元", "¥20.25", "0", "10,00,000"],
    ],
)
def test_number_spellings(read, cells):
    rows = [f"{day};{cell}" for day, cell in zip(DAYS, cells, strict=True)]
    assert_clean(read("\n".join(rows)))
    assert read("\n".join(["Loss", *cells])).amounts.tolist() == AMOUNTS


@pytest.mark.parametrize(
    "cells",
    [
        ["03/01/1980", "14/02/1980", "31/03/1980", "01/12/1981"],
        ["1/3/80", "2/14/80", "3/31/80 4:05 PM", "12/1/81"],
        ["3.1.1980", "14.02.1980 12:00", "31-03-1980", "1. 12. 1981"],
        ["1980/1/3", "1980年2月14日", "1980-03-31T23:59:00+01:00", "19811201"],
        ["3 Jan 1980", "Thursday, February 14th, 1980", "31. März 1980", "1er déc. 1981"],
        ["03-Jan-80", "29265", "29311.5", "29921"],
    ],
)
def test_date_spellings(read, cells):
    rows = [f"{cell};{amount}" for cell, amount in zip(cells, AMOUNTS, strict=True)]
    assert_clean(read("\n".join(["date;loss", *rows])))


@pytest.mark.parametrize(
    ("content", "amounts"),
    [
        ("5\n7.5\n", [5, 7.5]),
        ("1,5\n2,05\n", [1.5, 2.05]),
        ("loss\n1,5\n2,25\n", [1.5, 2.25]),
        ("Schaden, EUR\n1,5\n2,25\n", [1.5, 2.25]),
        ("id,loss\n1,5\n2,25\n", [5, 25]),
        (",loss\n0,1.5\n1,4\n", [1.5, 4]),
        ("loss;id\n0,234;1\n1,234;2\n", [0.234, 1.234]),
        ("loss\n1\n2\n3\n", [1, 2, 3]),
        ("name,loss\nA,1\nB,2\nTotal SA,9\n", [1, 2, 9]),
        ("cause,loss\nFire,1\nTotal loss,9\nFlood,2\nTotal,12\n", [1, 9, 2]),
        ("Rows,2\n\ncustomer,amount\nA,1\nB,5\n", [1, 5]),
        ("date,name,loss\n2020-01-01,A,1\n2020-01-02,Total,7\n", [1, 7]),
        ("date,loss\n" + "".join(f"2020-01-0{n},{n}\n" for n in (1, 2, 3, 6)), [1, 2, 3, 6]),
    ],
)
def test_lookalikes(read, content, amounts):
    assert read(content).amounts.tolist() == amounts


@pytest.mark.parametrize(
    ("content", "options", "amounts"),
    [
        ("paid,incurred\n1,2\n", {"column": "INCURRED"}, [2]),
        ("loss,loss\n1,2\n", {"column": 1}, [2]),
        ("17;2.5\n4;3.5\n", {"column": 0}, [17, 4]),
        ("Kwota\n5\n", {"column": "Kwota"}, [5]),
        ('id,loss\n1,"1,234"\n2,"5,678"\n', {"decimal": "."}, [1234, 5678]),
        ("loss\n1,234\n5,678\n", {"decimal": ","}, [1.234, 5.678]),
        ("id;loss\n1;1.234\n", {"decimal": ","}, [1234]),
        ("1,5\n2,25\n3,7\n", {"delimiter": ","}, [5, 25, 7]),
        ("1,5\n2,25\n", {"decimal": ","}, [1.5, 2.25]),
        ("loss\n1\n2\n4\n7\n", {"totals": True}, [1, 2, 4]),
        ("loss\n1\n2\n4\n7\n", {"totals": False}, [1, 2, 4, 7]),
        ("name,loss\nA,1\nTotal,7\n", {"totals": False}, [1, 7]),
        ("date,loss\n01/02/2020,5\n", {"dayfirst": True}, [5]),
        ("date,loss\n2020-02-30,5\n", {"date_column": False}, [5]),
        ("opened,closed,loss\n2020-01-01,2020-02-02,5\n", {"date_column": "closed"}, [5]),
    ],
)
def test_ambiguity_names_the_argument_that_settles_it(read, content, options, amounts):
    with pytest.raises(ValueError, match=f"{next(iter(options))}="):
        read(content)
    assert read(content, **options).amounts.tolist() == amounts


@pytest.mark.parametrize(("dayfirst", "day"), [(True, "2020-02-01"), (False, "2020-01-02")])
def test_dayfirst(read, dayfirst, day):
    assert str(read("01/02/2020,5", dayfirst=dayfirst).dates[0]) == day


def test_named_column_in_another_code_page(read):
    content = ("Сумма\nДата;Сумма\n" + EUROPEAN).encode("cp1251")
    assert_clean(read(content, column="сумма", encoding="cp1251"))


def test_notes_show_what_was_passed_over(read):
    title, total = read("Fire losses\n" + CLEAN + "Total,5\n").notes
    assert "line 1" in title
    assert "line 7, a summary that is not the sum" in total
    claims = read("loss\n1\n\n5\n")
    assert (claims.dates, claims.notes) == (None, ("Lines that follow a gap: 4.",))


@pytest.mark.parametrize("header", ["date,loss\n", ""])
@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        *((cell, "negative") for cell in ("-5", "(5.00)", "$(5)", "−5", "5-")),
        *((cell, "not a number") for cell in ("NaN", "inf", "1e999", "abc", "1_0", "5%", "1.2.3")),
        ("", "missing"),
    ],
)
def test_bad_amount_is_reported_with_its_line(read, header, place, cell, cause):
    rows = BODY.split()
    rows.insert(place, f"1980-01-01,{cell}")
    with pytest.raises(ValueError, match=f"line {place + 1 + bool(header)}: .*{cause}"):
        read(header + "\n".join(rows))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("date,loss\n", "no claims"),
        ("Dear reader,\nthis is a letter.\n", "amounts"),
        ('{"loss": [1, 2]}', "not a table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0", "old xls"),
        ("n/a\n1\n5\n", "line 1"),
        ("12x\n1\n5\n", "line 1"),
        ("abc\n1\n5\n", "line 1"),
        ("loss\nabc\n1\n5\n", "line 2"),
        ('loss\n1\n""\n5\n', "line 3: the amount is missing"),
        ("Smith,\nJones,1\nBrown,5\n", "line 1: the amount is missing"),
        ("Smith,1\nJones,Total loss\nBrown,5\n", "line 2"),
        ("name,loss\nAdam,\nEve,5\n", "line 2: the amount is missing"),
        ("date,loss\nunknown,no loss\n" + BODY, "line 2"),
        ("id,loss,fee\n1,,7\n2,,8\n", "line 2: the amount is missing"),
        ("1;x\n2;y\n3;z\n", "column="),
        (CLEAN + "1982-01-01\n", "line 6: the amount is missing"),
        (CLEAN + ",17\n", "line 6: the date is missing"),
        (CLEAN + "1982-01-01,1,234\n", "line 6 has 3 cells"),
        ("date,loss,\n1982-01-01,1,234\n", "line 2 has digits after"),
        ("loss,note\n5,\n6,\n1,234,\n", "line 4 has 3 cells"),
        ('loss,note\n1,"open\n2,x\n', "line 2 is not valid CSV"),
        ('loss,note\n1,"two\nlines"\n-2,x\n', "line 4"),
        ("loss\n$5\n€6\n", "mixed currencies.*line 2.*line 3"),
        ("loss,currency\n5,USD\n6,EUR\n", "mixed currencies.*line 2.*line 3"),
        ("id;loss\n1;1.5\n2;2,5\n", "both decimal marks.*line 2.*line 3"),
        ("13/01/2020,1\n01/13/2020,5\n", "line 1 has the day first.*line 2"),
    ],
)
def test_bad_files(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        {"column": "paid"},
        {"column": 2},
        {"column": True},
        {"column": 0, "date_column": 0},
        {"decimal": ";"},
        {"delimiter": "tab"},
        {"dayfirst": "yes"},
        {"encoding": "klingon"},
        {"sheet": 0},
    ],
)
def test_bad_arguments(read, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read(CLEAN, **options)


def test_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_claims(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("module", "limit"), [(_source, "MAX_FILE_BYTES"), (_text, "MAX_LINES"), (_text, "MAX_CELLS")]
)
def test_size_limits(read, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(ValueError, match="too large.*limit is 3"):
        read(CLEAN)
