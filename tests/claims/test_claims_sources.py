"""read_claims on open files, Series and the index of a DataFrame."""

import io

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from claims_messages import choices, pasted, stop
from reinsurance import read_claims
from reinsurance.claims import _source

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TEXT = "Skadedato;Beløb\n2020-01-15;5\n2021-02-16;7\n"
DAYS = pd.to_datetime(["2020-01-15", "2021-02-16"])


def assert_two_claims(claims):
    assert claims.amounts.tolist() == [5, 7]
    assert claims.dates.astype(str).tolist() == ["2020-01-15", "2021-02-16"]


def test_text_and_bytes_in_memory():
    assert_two_claims(read_claims(io.StringIO(TEXT), encoding="cp1252", column="Beløb"))
    assert_two_claims(read_claims(io.BytesIO(TEXT.encode("utf-16"))))


def test_a_workbook_in_memory():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet().write_column(0, 0, ["Loss", 5, 7])
    file.seek(0)
    assert read_claims(file).amounts.tolist() == [5, 7]


@pytest.mark.parametrize(
    "how", [{"mode": "rb"}, {"mode": "rb", "buffering": 0}, {"encoding": "utf-8"}]
)
def test_an_open_file_can_be_read_again_with_the_pasted_line(tmp_path, how):
    path = tmp_path / "fires.csv"
    path.write_text(TEXT + "2021-03-17;\n", "utf-8")
    with path.open(**how) as file:
        message = stop(file)
        assert message.startswith("fires.csv: ")
        assert_two_claims(read_claims(file, **pasted(message)))


def test_an_open_file_in_the_wrong_encoding_or_past_the_limit(monkeypatch):
    with pytest.raises(ValueError, match="not utf-8 text. Open the file with mode 'rb'"):
        read_claims(io.TextIOWrapper(io.BytesIO(TEXT.encode("cp1252")), "utf-8"))
    monkeypatch.setattr(_source, "MAX_FILE_BYTES", 3)
    with pytest.raises(ValueError, match="too large"):
        read_claims(io.StringIO(TEXT))


@pytest.mark.parametrize("name", [None, "loss", "x"])
def test_a_series(name):
    assert read_claims(pl.Series(name, [5, 7])).amounts.tolist() == [5, 7]
    assert read_claims(pd.Series([5, 7], name=name)).amounts.tolist() == [5, 7]
    assert_two_claims(read_claims(pd.Series([5, 7], index=DAYS, name=name)))


def test_a_position_that_two_releases_read_differently_warns_and_names_both_columns():
    frame = pd.DataFrame({"date": DAYS, "paid": [1, 2], "incurred": [5, 7]}).set_index("date")
    with pytest.warns(UserWarning, match="taken as 'incurred', but is 'paid' if the index counts"):
        claims = read_claims(frame, 1)
    assert_two_claims(claims)
    assert choices(claims.warnings[0]) == [{"column": "incurred"}, {"column": "paid"}]
    assert read_claims(frame, 0).amounts.tolist() == [1, 2]


def test_a_position_that_exists_only_if_the_index_counts():
    frame = pd.DataFrame({"date": DAYS, "loss": [5, 7]}).set_index("date")
    with pytest.warns(UserWarning, match="column=1 was taken as 'loss'"):
        assert_two_claims(read_claims(frame, 1))
