import csv
import io
import pickle
from xml.etree import ElementTree

import matplotlib as mpl
import openpyxl
import pytest
from markdown_it import MarkdownIt
from matplotlib.figure import Figure
from PIL import Image

from reinsurance.report import Ledger, exhibits, new_figure, say, show_figure, significant, trend
from reinsurance.report.ledger import Severity, matches
from reinsurance.report.style import _STYLE
from reinsurance.report.tables import to_csv, to_latex, to_markdown
from reinsurance.report.workbook import Digits, write_workbook


@pytest.fixture
def building(monkeypatch, tmp_path):
    monkeypatch.setenv(exhibits.FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(
    ("value", "printed", "expected"),
    [
        (6.9349, "6.93", True),
        (6.9351, "6.93", False),
        (0.30506, "0.3050", False),
        (0.68, "1", False),
        (float("nan"), "1", False),
        (True, "T", True),
        (True, "1", False),
        (False, "holds", False),
        (28.26, "F", False),
        ("F", "28.26", False),
    ],
)
def test_the_printed_digits_set_the_tolerance(value, printed, expected):
    assert matches(value, printed) is expected


def test_verdicts_are_derived():
    ledger = Ledger("meng-wei-zhou")
    ledger.check("mwz-full-cession", 4.001, {"unused": 4}, "unused")
    ledger.check("mwz-gamma-mean", 2.3, {"near": 2.2, "exact": 2}, "unused")
    ledger.check("mwz-gamma-variance", 9, {"near": 8.2}, "open")
    rows = ledger.rows(("mwz-full", "mwz-gamma"))
    assert [(row.verdict, row.erratum, row.recomputed) for row in rows] == [
        ("agrees", "", "4.0010"),
        ("explained", "exact", "2.3000"),
        ("differs", "open", "9.0000"),
    ]


def test_the_build_refuses_a_forgotten_row_and_an_unknown_one(building):
    with pytest.raises(ValueError, match="no cell recomputes.*wr-sum"):
        Ledger("wang-rong").close("", "")
    with pytest.raises(ValueError, match="has no row wr-gone"):
        Ledger("wang-rong").check("wr-gone", 1)


def test_a_readers_notebook_reports_rows_that_came_or_went(capsys):
    ledger = Ledger("meng-wei-zhou")
    ledger.check("mwz-full-cession", 4)
    ledger.check("mwz-gone", 1)
    ledger.show("some", "Some rows.", "mwz-")
    ledger.close("A headline.", "Its detail.")
    shown = capsys.readouterr().out
    assert "We checked 1 of the paper's numbers and statements, and confirm all of them" in shown
    assert f"does not recompute {len(ledger.rows()) - 2} of the library" in shown
    assert "no printed value for mwz-gone" in shown


def test_the_score_counts_causes_and_sets_rounding_apart(capsys):
    causes = {"sign": Severity.RESULT, "digits": Severity.ROUNDING}
    ledger = Ledger("meng-wei-zhou", causes)
    ledger.check("mwz-full-cession", 5, erratum="sign")
    ledger.check("mwz-gamma-mean", 5, erratum="sign")
    ledger.check("mwz-gamma-variance", 5, erratum="digits")
    ledger.close("A headline.", "Its detail.")
    shown = capsys.readouterr().out
    assert "One other differs only by rounding" in shown
    assert "For 2 we reach a different answer, which we trace to a single cause." in shown


def test_other_inputs_withdraw_every_verdict_until_the_papers_are_back(capsys):
    ledger = Ledger("meng-wei-zhou", {"sign": Severity.RESULT})
    ledger.confirm_inputs({"INCOME": 3.8, "EXPONENTS": [0.25, 0.4], "unrelated": 1})
    ledger.check("mwz-full-cession", 5, erratum="sign")
    ledger.say("A sentence.")
    ledger.finding("sign", "A finding.")
    ledger.close("A headline.", "Its detail.")
    shown = capsys.readouterr().out
    assert "no longer the paper's inputs: you changed `EXPONENTS`." in shown
    assert not any(text in shown for text in ("A sentence", "A finding", "A headline"))
    assert (ledger.tally(), ledger.cell("mwz-full-cession")) == ({}, "5.0000")

    ledger.confirm_inputs({"INCOME": 1.9 * 2, "EXPONENTS": (0.25, 0.4, 0.45)})
    ledger.check("mwz-full-cession", 5, erratum="sign")
    assert ledger.cell("mwz-full-cession") == "4 → 5.00"


def test_the_build_refuses_inputs_that_are_not_the_papers(building):
    with pytest.raises(ValueError, match="you changed `M1`"):
        Ledger("wang-rong").confirm_inputs({"M1": 0.9})


def test_the_build_refuses_an_unexplained_row_and_contradicted_prose(building):
    ledger = Ledger("wang-rong")
    for row in ledger.rows():
        ledger.check(row.id, "something else")
    with pytest.raises(ValueError, match="cite no erratum"):
        ledger.close("", "")
    with pytest.raises(ValueError, match="contradict"):
        say("It rises.", holds=False)


@pytest.mark.parametrize(
    ("values", "word"),
    [([1, 1, 2], "rises"), ([2, 1], "falls"), ([1, 1 + 1e-15], "constant"), ([1, 2, 1], "mixed")],
)
def test_trend(values, word):
    assert trend(values) == word


def test_significant_digits_in_any_unit():
    values = [1234567, 0.000123456, 9.99996, 0]
    assert [significant(v) for v in values] == ["1,235,000", "0.0001235", "10.00", "0"]


def test_text_stays_text_in_every_format():
    cells = [["<b>x</b> | *y* [a](b) $z$"], ["=1+1"], ["-2.5"], [r"\input{x} 5%"]]
    page = MarkdownIt().enable("table").render(to_markdown(cells))
    page = page.replace("<span>$</span>", "$")  # shown as a plain dollar
    assert "&lt;b&gt;x&lt;/b&gt; | *y* [a](b) $z$" in page
    assert [row[0] for row in csv.reader(to_csv(cells).splitlines())][1:3] == ["'=1+1", "-2.5"]
    assert r"\input" not in to_latex(cells)
    assert r"5\%" in to_latex(cells)


def test_a_figure_exports_the_numbers_that_it_plots(building):
    figure, ax = new_figure(("time", "share"))
    ax.plot([0, 1], [0.25, 0.5], label="kept")
    show_figure(figure, "example", "A caption.", "A line.")
    rows = (building / "figures/example.csv").read_text().splitlines()
    assert rows[1:] == ["a,kept,0,0.25,time,share,A caption.", "a,kept,1,0.5,time,share,"]


def test_each_download_of_a_figure_carries_its_caption(building):
    (figure, _), (panel, _) = new_figure(("t", "k")), new_figure(("t", "k"))
    caption = "**The share k\\*.** With *our* guess C₁ = 7.8, k* < 1 & q* > 0."
    show_figure(figure, "whole", caption, "Alt.", papers_panel=panel, panel_caption="A panel.")
    expected = "The share k*. With our guess C₁ = 7.8, k* < 1 & q* > 0."
    files = building / "figures"
    assert Image.open(files / "whole.png").info["Description"] == expected
    assert Image.open(files / "whole-paper.png").info["Description"] == "A panel."
    assert ElementTree.parse(files / "whole.svg").findtext(".//{*}description") == expected
    assert expected.encode("utf-16-be") in (files / "whole.pdf").read_bytes()


def test_a_figure_leaves_the_users_own_settings_as_they_were(building):
    with mpl.rc_context({"font.size": 14, "lines.linewidth": 3}):
        before = mpl.rcParams.copy()
        figure, ax = new_figure(("time", "share"))
        ax.plot([0, 1], label="kept")
        assert mpl.rcParams.copy() == before
        with pytest.raises(ValueError, match="same first dimension"):
            ax.plot([0, 1], [0])
        show_figure(figure, "example", "A caption.", "A line.")
        assert mpl.rcParams.copy() == before
        (own_line,) = Figure().subplots().plot([0, 1])
        assert own_line.get_linewidth() == 3


def test_what_is_drawn_later_looks_as_if_the_style_were_global():
    def drawn(figure, ax):
        ax.plot([1e6, 1e6 + 1], marker="o", label="far from zero")
        ax.plot([1e6 + 1, 1e6], color="C2", label="a colour by its number")
        ax.annotate("a note", (0.5, 1e6))
        ax.legend(title="a title")
        ax.twinx().plot([1, 3, 2], label="on a second scale")
        figure.legend(loc="outside lower center")
        picture = io.BytesIO()
        figure.savefig(picture, format="svg", metadata={"Date": None})
        return picture.getvalue()

    ours, ax = new_figure(("time", "share"))
    with mpl.rc_context(_STYLE):
        plain = Figure(figsize=ours.get_size_inches(), layout="constrained")
        expected = drawn(plain, plain.add_subplot(xlabel="time", ylabel="share"))
    assert drawn(ours, ax) == expected


def test_a_figure_keeps_its_style_through_a_pickle():
    _, ax = pickle.loads(pickle.dumps(new_figure(("time", "share"))))
    (line,) = ax.plot([0, 1])
    assert line.get_linewidth() == _STYLE["lines.linewidth"] != mpl.rcParams["lines.linewidth"]


def test_a_workbook_keeps_text_as_text_and_digits_as_numbers(tmp_path):
    texts = ["=1+1", "θ₁ ≥ 0", "0.50", "https://example.org"]
    row = [*texts, Digits("1,067.90"), Digits("12.5%"), Digits("3 to 4")]
    write_workbook(tmp_path / "out.xlsx", {"Sheet": [["header"], row]})
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx")["Sheet"][2]
    assert [cell.value for cell in cells] == [*texts, 1067.9, 0.125, "3 to 4"]
    assert "".join(cell.data_type for cell in cells) == "ssssnns"
    assert cells[4].number_format == "#,##0.00"


def test_a_workbook_replaces_its_own_file_and_no_other(tmp_path):
    for text in ("first", "second"):
        write_workbook(tmp_path / "ours.xlsx", {"Sheet": [[text]]})
    assert openpyxl.load_workbook(tmp_path / "ours.xlsx")["Sheet"]["A1"].value == "second"
    openpyxl.Workbook().save(tmp_path / "claims.xlsx")
    before = (tmp_path / "claims.xlsx").read_bytes()
    with pytest.raises(ValueError, match="choose another name"):
        write_workbook(tmp_path / "claims.xlsx", {"Sheet": [["x"]]})
    assert (tmp_path / "claims.xlsx").read_bytes() == before
