"""read_claims on workbooks."""

import zipfile
from datetime import date, datetime

import pytest
import xlsxwriter

from reinsurance.claims import _workbook, read_claims

ROWS = [("Date", "Loss"), (date(1980, 1, 3), 1.234), (datetime(1980, 2, 14, 9, 30), 20)]


@pytest.fixture
def save(tmp_path):
    def write(*sheets, edit=None, **options):
        path = tmp_path / "claims.xlsx"
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", **options}) as book:
            for rows in sheets:
                sheet = book.add_worksheet()
                for index, row in enumerate(rows):
                    sheet.write_row(index, 0, row)
            if edit:
                edit(sheet)
        return path

    return write


@pytest.mark.parametrize("date_1904", [False, True])
def test_native_dates_and_numbers(save, date_1904):
    claims = read_claims(save(ROWS, date_1904=date_1904))
    assert claims.amounts.tolist() == [1.234, 20]
    assert claims.dates.astype(str).tolist() == ["1980-01-03", "1980-02-14"]


def test_title_margin_text_cells_and_total(save):
    rows = [("Fire losses",), (), *ROWS, ("31.03.1980", "1.000,5 €"), ("Total", "=SUM(C4:C6)")]
    claims = read_claims(save([(None, *row) for row in rows]))
    assert claims.amounts.tolist() == [1.234, 20, 1000.5]
    assert len(claims.notes) == 2


def test_formula_with_a_saved_value(save):
    path = save([("loss",), (5,)], edit=lambda sheet: sheet.write_formula("A3", "=3+4", None, 7))
    assert read_claims(path).amounts.tolist() == [5, 7]


@pytest.mark.parametrize(
    ("value", "cause"), [("#DIV/0!", "error"), ("", "no saved value"), (0, "no saved value")]
)
def test_formula_without_a_number(save, value, cause):
    path = save([("loss",), (5,)], edit=lambda sheet: sheet.write_formula("A3", "=B1", None, value))
    with pytest.raises(ValueError, match=f"line 3: .*{cause}"):
        read_claims(path)


@pytest.mark.parametrize("cell", [-1, None, True, "n/a", date(2020, 1, 1)])
def test_bad_amount_is_reported_with_its_row(save, cell):
    with pytest.raises(ValueError, match="line 5: the amount"):
        read_claims(save([(), *ROWS, (date(1981, 1, 1), cell)]))


def test_sheets(save):
    assert read_claims(save([("Read me",)], [], ROWS)).amounts.tolist() == [1.234, 20]
    path = save(ROWS, [("loss",), (7,)])
    for sheet in ("sheet2", 1):
        assert read_claims(path, sheet=sheet).amounts.tolist() == [7]
    for sheet in (None, "Claims", 2):
        with pytest.raises(ValueError, match="(?s)sheet=.*Sheet1.*Sheet2"):
            read_claims(path, sheet=sheet)


def test_hidden_sheet_is_not_a_candidate(save):
    path = save(ROWS, [("loss",), (7,)], edit=lambda sheet: sheet.hide())
    assert read_claims(path).amounts.tolist() == [1.234, 20]


def test_far_off_value_is_refused(save):
    with pytest.raises(ValueError, match="too large.*A1:XFD1048576"):
        read_claims(save(ROWS, edit=lambda sheet: sheet.write("XFD1048576", 1)))


def test_far_off_formatting_is_harmless(save):
    path = save(ROWS, edit=lambda s: s.write_blank("XFD1048576", None, s.default_date_format))
    assert read_claims(path).amounts.tolist() == [1.234, 20]


def test_unpacked_size_limit(save, monkeypatch):
    monkeypatch.setattr(_workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ValueError, match="too large.*unpacked"):
        read_claims(save(ROWS))


def test_empty_truncated_and_foreign_archives(save):
    path = save([])
    with pytest.raises(ValueError, match="empty"):
        read_claims(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(ValueError, match="not a readable xlsx"):
        read_claims(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("claims.csv", "loss\n1\n")
    with pytest.raises(ValueError, match="not a readable xlsx"):
        read_claims(path)


def test_a_newer_error_in_an_unused_column_is_harmless(save, tmp_path):
    path = save(ROWS, edit=lambda sheet: sheet.write_formula("C2", "=A1:A9", None, "#N/A"))
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "spill.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"#N/A", b"#SPILL!"))
    assert read_claims(tmp_path / "spill.xlsx").amounts.tolist() == [1.234, 20]


def test_a_date_cell_that_holds_the_digits_of_a_date(save):
    path = save(ROWS, edit=lambda sheet: sheet.write("A2", 20200115, sheet.default_date_format))
    assert str(read_claims(path).dates[0]) == "2020-01-15"


def test_formulas_that_a_spreadsheet_calculated(save, tmp_path):
    def formulas(sheet):
        for cell, value in [("A3", 0), ("A4", "text"), ("A5", 777)]:
            sheet.write_formula(cell, "=B1", None, value)

    path, saved = save([("loss",), (5,)], edit=formulas), tmp_path / "saved.xlsx"

    def resave(last):
        with zipfile.ZipFile(path) as old, zipfile.ZipFile(saved, "w") as new:
            for name in old.namelist():
                xml = old.read(name).replace(b' fullCalcOnLoad="1"', b"").replace(b">text<", b"><")
                new.writestr(name, xml.replace(b"<v>777</v>", last))
        return saved

    assert read_claims(resave(b"<v>7</v>"), skip="missing").amounts.tolist() == [5, 0, 7]
    with pytest.raises(ValueError, match="line 5: .*no saved value"):
        read_claims(resave(b""), skip="missing")
